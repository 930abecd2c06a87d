//! Files that cannot be read, files whose owners and links must last, and odd characters.
#![cfg(unix)]

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};

use crate::harness::{Folder, Output};

const UNTIDY: &str = "uses lists;  dec f : list num -> num; f xs <= sum(map (* 2) xs);";
const WRITERS: [&[&str]; 2] = [&["fmt", "a.hop"], &["fuse", "--write", "a.hop"]];
const NOBODY: u32 = 65_534;

fn is_root(folder: &Folder) -> bool {
    folder.path("").metadata().unwrap().uid() == 0
}

fn set_mode(folder: &Folder, name: &str, mode: u32) {
    fs::set_permissions(folder.path(name), Permissions::from_mode(mode)).unwrap();
}

/// Root may read and write anything, so it runs a copy of the binary as another user.
fn run_unprivileged(folder: &Folder, arguments: &[&str]) -> Output {
    if !is_root(folder) {
        return folder.run(arguments);
    }
    let (binary, copy) = (env!("CARGO_BIN_EXE_treeless"), folder.path(".treeless"));
    if !copy.exists() && fs::hard_link(binary, &copy).is_err() {
        Command::new("cp").arg(binary).arg(&copy).status().unwrap();
    }
    set_mode(folder, "", 0o777);
    let mut command = Command::new(copy);
    command.args(arguments).current_dir(folder.path(""));
    command.env_remove("HOPEPATH").uid(NOBODY).gid(NOBODY);
    command.stdin(Stdio::piped()).stdout(Stdio::piped());
    Output::of(command.stderr(Stdio::piped()), "")
}

#[test]
fn writing_keeps_hard_links_and_leaves_nothing_behind() {
    for command in WRITERS {
        // The text grows in one case, and shrinks in the other.
        for padding in [0, 500] {
            let text = UNTIDY.replace("dec", &(" ".repeat(padding) + "dec"));
            let plain = Folder::with(&[("a.hop", &text)]);
            plain.run(command).success();
            let linked = Folder::with(&[("a.hop", &text)]);
            fs::hard_link(linked.path("a.hop"), linked.path("b.hop")).unwrap();
            linked.run(command).success();
            assert_ne!(plain.read("a.hop"), text.as_bytes());
            assert_eq!(linked.read("b.hop"), plain.read("a.hop"));
            assert_eq!(linked.path("a.hop").metadata().unwrap().nlink(), 2);
            assert_eq!(fs::read_dir(linked.path("")).unwrap().count(), 2);
        }
    }
}

#[test]
fn writing_keeps_extended_attributes() {
    for command in WRITERS {
        let folder = Folder::with(&[("a.hop", UNTIDY)]);
        // Not every file system has them.
        let note = xattr::set(folder.path("a.hop"), "user.note", b"kept").ok();
        folder.run(command).success();
        assert_ne!(folder.read("a.hop"), UNTIDY.as_bytes());
        let kept = xattr::get(folder.path("a.hop"), "user.note").unwrap_or_default();
        assert_eq!(kept, note.map(|()| b"kept".to_vec()));
    }
}

#[test]
fn writing_needs_access_to_the_file_alone_and_keeps_its_owner() {
    for mode_of_folder in [0o777, 0o555] {
        let folder = Folder::with(&[("shared/a.hop", UNTIDY)]);
        set_mode(&folder, "shared/a.hop", 0o666);
        set_mode(&folder, "shared", mode_of_folder);
        if is_root(&folder) {
            chown(folder.path("shared/a.hop"), Some(1234), Some(4321)).unwrap();
        }
        let identity = || {
            let metadata = folder.path("shared/a.hop").metadata().unwrap();
            (metadata.uid(), metadata.gid(), metadata.mode())
        };
        let before = identity();
        run_unprivileged(&folder, &["fmt", "shared/a.hop"]).success();
        assert_ne!(folder.read("shared/a.hop"), UNTIDY.as_bytes());
        assert_eq!(identity(), before);
        set_mode(&folder, "shared", 0o755);
    }
}

#[test]
fn a_file_that_the_user_may_not_write_is_left_alone() {
    let folder = Folder::with(&[("a.hop", UNTIDY)]);
    // Someone may write it, but not this user.
    set_mode(&folder, "a.hop", 0o464);
    let output = run_unprivileged(&folder, &["fmt", "a.hop"]);
    assert_eq!(output.status, 2);
    assert!(
        output
            .stderr
            .contains("a.hop: cannot write: permission denied")
    );
    assert_eq!(folder.read("a.hop"), UNTIDY.as_bytes());
}

#[test]
fn a_module_that_cannot_be_read_is_named_and_not_replaced_by_the_library() {
    type Damage = fn(&Folder);
    let cases: [(Damage, &str); 4] = [
        (
            |folder| folder.write("sort.hop", b"\x7fELF\0\0"),
            "binary file",
        ),
        (
            |folder| folder.write("sort.hop", b"! \xc3\xa9\n! \xe9"),
            "line 2 has a byte",
        ),
        (
            |folder| folder.link("sort.hop", "gone.hop"),
            "leads to no file",
        ),
        (
            |folder| {
                folder.write("sort.hop", "");
                set_mode(folder, "sort.hop", 0);
            },
            "permission denied",
        ),
    ];
    for (damage, cause) in cases {
        let folder = Folder::with(&[("a.hop", "uses sort; sort [2, 1];")]);
        damage(&folder);
        for command in ["run", "check"] {
            let output = run_unprivileged(&folder, &[command, "a.hop"]);
            let text = output.stdout + &output.stderr;
            assert_eq!(output.status, 1, "{text}");
            assert!(
                text.contains("sort.hop`: ") && text.contains(cause),
                "{text}"
            );
            assert!(!text.contains("[1, 2]"), "{text}");
        }
    }
}

#[test]
fn a_folder_that_cannot_be_read_is_named() {
    let folder = Folder::with(&[("a.hop", "1;\n"), ("shut/b.hop", "1;\n")]);
    // The second can be listed, but not entered.
    for mode in [0o000, 0o444] {
        set_mode(&folder, "shut", mode);
        for arguments in [["check", "."], ["check", "shut"], ["fmt", "."]] {
            let output = run_unprivileged(&folder, &arguments);
            assert_eq!(output.status, 2, "{output:?}");
            assert!(output.stderr.contains("shut") && output.stderr.contains("permission denied"));
        }
    }
    set_mode(&folder, "shut", 0o755);
}

#[test]
fn a_search_passes_over_what_is_ignored_and_takes_each_file_once() {
    let folder = Folder::with(&[
        (".gitignore", "node_modules/\n"),
        ("src/.ignore", "old.hop\n"),
        ("src/a.hop", "1;"),
        ("src/old.hop", "wrong;"),
        ("node_modules/x/b.hop", "wrong;"),
    ]);
    folder.link("latest.hop", "src/a.hop");
    let output = folder.run(&["check", "."]);
    assert!(
        output.stderr.starts_with("Checked 1 file: 0 errors"),
        "{output:?}"
    );
    for named in ["src/old.hop", "node_modules"] {
        assert_eq!(folder.run(&["check", named]).status, 1);
    }
}

#[test]
fn a_module_is_sought_beside_a_link_and_then_beside_its_file() {
    let folder = Folder::with(&[
        ("real/main.hop", "uses a, b; (x, y);"),
        ("real/a.hop", "dec x : num; x <= 1;"),
        ("real/b.hop", "dec y : num; y <= 2;"),
        ("a.hop", "dec x : num; x <= 3;"),
    ]);
    folder.link("main.hop", "real/main.hop");
    let answer = |path| folder.run(&["run", path]).success();
    assert_eq!(answer("main.hop"), ">> (3, 2) : num # num\n");
    assert_eq!(answer("real/main.hop"), ">> (1, 2) : num # num\n");
}

#[test]
fn control_characters_do_not_reach_the_terminal() {
    let odd = "\x1b[2J\x07\u{9b}\x7f\u{202e}";
    let text = format!(
        "uses lists;\n! {odd}\ndec f : list num -> num;\n--- f xs <= length(map (lambda x => \"{odd}\") xs); ! {odd}\n\
         dec g : list char -> num; g \"{odd}\" <= 1; g \"{odd}\" <= 2;\nerror \"{odd}\" + 1;\n{odd};\n"
    );
    let name = format!("{odd}\n.hop");
    let folder = Folder::with(&[(&name, &text), (&format!("{odd}.hop"), "1  ;")]);
    let missing = format!("no{odd}.hop");
    let commands: [&[&str]; 8] = [
        &["explain", &name],
        &["profile", &name],
        &["fuse", "--write", &name],
        &["check", "."],
        &["check", "--format", "json", "."],
        &["check", &missing],
        &["run", &name],
        &["fmt", "--check", "."],
    ];
    for arguments in commands {
        let mut command = folder.command(arguments);
        // With colours on, nothing strips escapes on the way out.
        command.env_remove("NO_COLOR").env("CLICOLOR_FORCE", "1");
        let output = Output::of(&mut command, "");
        let text = output.stdout + &output.stderr;
        let is_raw =
            text.contains("\x1b[2J") || text.contains(['\x07', '\u{9b}', '\x7f', '\u{202e}']);
        assert!(!is_raw && text.contains("[2J"), "{arguments:?}: {text:?}");
    }
}

#[test]
fn a_mark_far_along_a_line_has_its_true_column() {
    let folder = Folder::with(&[("a.hop", &format!("{}wrong;", "1; ".repeat(300)))]);
    let output = folder.run(&["check", "a.hop"]);
    assert!(output.stdout.contains("a.hop:1:901\n"), "{output:?}");
}
