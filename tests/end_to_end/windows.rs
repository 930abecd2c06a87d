//! What Windows does differently: drives, backslashes, letter case, CRLF, and files that are held open.

use std::fs;
use std::os::windows::fs::OpenOptionsExt;

use lsp_types::Url;
use serde_json::json;

use crate::harness::{Client, Folder, Output};

const MODULE: &str = "dec x : num;\r\n--- x <= 42;\r\n";
const ANSWER: &str = ">> 42 : num\n";
const PIPELINE: &str = "uses lists, range;\r\n\r\n! Sums.\r\ndec f : num -> num;\r\n--- f n <= sum(map (* 2) (1..n));\r\n\r\nf   100;\r\n";

fn path(folder: &Folder, name: &str) -> String {
    folder.path(name).to_str().unwrap().to_owned()
}

/// As VS Code writes it: `file:///c%3A/…`.
fn with_small_drive(uri: &str) -> String {
    let (drive, rest) = uri
        .strip_prefix("file:///")
        .unwrap()
        .split_once(':')
        .unwrap();
    format!("file:///{}%3A{rest}", drive.to_lowercase())
}

#[test]
fn every_spelling_of_a_path_is_one_file() {
    let folder = Folder::with(&[
        ("my é\\a.hop", MODULE),
        ("my é\\main.hop", "uses a;\r\nx;\r\n"),
        ("my é\\bad.hop", "y;"),
    ]);
    let spellings = |name: &str| {
        let whole = path(&folder, &format!("my é\\{name}"));
        [
            format!("my é\\{name}"),
            format!(".\\my é/../my é\\{name}"),
            whole.replace('\\', "/"),
            whole.to_lowercase(),
            whole.to_uppercase(),
            format!("\\\\?\\{whole}"),
            whole[2..].to_owned(),
        ]
    };
    for spelling in spellings("main.hop") {
        assert_eq!(
            folder.run(&["run", &spelling]).success(),
            ANSWER,
            "{spelling}"
        );
    }
    let checked = Output::of(folder.command(&["check"]).args(spellings("bad.hop")), "");
    assert_eq!(
        checked.stdout.matches("error[unknown-name]").count(),
        1,
        "{checked:?}"
    );
    assert!(checked.stdout.contains("my é\\bad.hop:1:1"), "{checked:?}");
}

#[test]
fn a_wildcard_is_expanded_since_no_shell_does_it() {
    let folder = Folder::with(&[
        ("a.hop", "1  ;\n"),
        ("b.hop", "2  ;\n"),
        ("c.txt", "3  ;\n"),
    ]);
    folder.run(&["fmt", "*.hop"]).success();
    assert_eq!(
        ["a.hop", "b.hop", "c.txt"].map(|name| folder.read(name)),
        [&b"1;\n"[..], b"2;\n", b"3  ;\n"]
    );
}

#[test]
fn hopepath_is_split_at_semicolons() {
    let folder = Folder::with(&[
        ("one\\a.hop", "uses b;"),
        ("t w o\\b.hop", MODULE),
        ("main.hop", "uses a, b; x;"),
    ]);
    let folders = format!(
        "{};;\"{}\\\"",
        path(&folder, "one").to_lowercase(),
        path(&folder, "t w o")
    );
    let output = Output::of(
        folder
            .command(&["run", "main.hop"])
            .env("HOPEPATH", folders),
        "",
    );
    assert_eq!(output.success(), ANSWER);
}

#[test]
fn a_file_hides_a_module_of_the_library_only_if_its_case_is_the_same() {
    let folder = Folder::with(&[
        ("Sort.hop", "uses sort; sort [2, 1];"),
        ("range.hop", MODULE),
        ("main.hop", "uses range; x;"),
    ]);
    assert_eq!(
        folder.run(&["run", "Sort.hop"]).success(),
        ">> [1, 2] : list num\n"
    );
    assert_eq!(folder.run(&["run", "main.hop"]).success(), ANSWER);
}

#[test]
fn a_name_that_no_file_may_have_is_an_unknown_module() {
    let folder = Folder::with(&[("main.hop", "uses con, nul, aux, *, <>;")]);
    let checked = folder.run(&["check", "main.hop"]);
    assert_eq!(
        checked.stdout.matches("error[unknown-module]").count(),
        5,
        "{checked:?}"
    );
}

#[test]
fn a_replaced_file_keeps_its_crlf_and_its_name() {
    let folder = Folder::with(&[("Work\\Main.hop", PIPELINE)]);
    let answers = folder.run(&["run", "work\\main.hop"]).success();
    folder.run(&["fmt", "work\\main.hop"]).success();
    folder.run(&["fuse", "--write", "work\\main.hop"]).success();
    let text = String::from_utf8(folder.read("Work\\Main.hop")).unwrap();
    assert!(
        !text.contains("<= sum(map") && text.contains("f 100;"),
        "{text}"
    );
    assert_eq!(
        text.matches('\n').count(),
        text.matches("\r\n").count(),
        "{text:?}"
    );
    assert_eq!(folder.run(&["run", "work\\main.hop"]).success(), answers);
    let names = fs::read_dir(folder.path("Work"))
        .unwrap()
        .map(|entry| entry.unwrap().file_name());
    assert_eq!(names.collect::<Vec<_>>(), ["Main.hop"]);
}

#[test]
fn a_file_that_another_program_holds_is_replaced_only_if_that_allows_it() {
    const SHARE_READ: u32 = 1;
    const SHARE_WRITE: u32 = 2;
    let folder = Folder::with(&[("a.hop", "1  ;\r\n")]);
    let hold = |mode| {
        fs::File::options()
            .read(true)
            .share_mode(mode)
            .open(folder.path("a.hop"))
            .unwrap()
    };
    let held = hold(SHARE_READ);
    let refused = folder.run(&["fmt", "a.hop"]);
    assert!(
        refused.status != 0 && refused.stderr.contains("cannot write"),
        "{refused:?}"
    );
    assert_eq!(folder.read("a.hop"), b"1  ;\r\n");
    drop(held);
    let _held = hold(SHARE_READ | SHARE_WRITE);
    folder.run(&["fmt", "a.hop"]).success();
    assert_eq!(folder.read("a.hop"), b"1;\r\n");
}

#[test]
fn an_open_module_counts_however_its_uri_is_spelled() {
    let folder = Folder::with(&[
        ("Work\\Shapes.hop", "dec x : char;"),
        ("Work\\main.hop", ""),
    ]);
    let exact = folder.uri("Work\\Shapes.hop");
    for uri in [
        with_small_drive(&exact),
        folder.uri("WORK\\shapes.hop"),
        exact,
    ] {
        let mut client = Client::start(&folder);
        client.open(&uri, MODULE);
        let main = client.open(&folder.uri("Work\\main.hop"), "uses Shapes;\r\nx + 1;\r\n");
        assert_eq!(client.codes(&main), [""; 0], "{uri}");
        assert_eq!(
            client.request("textDocument/definition", main.at("x + 1"))["uri"],
            uri
        );
    }
}

#[test]
fn a_closed_module_is_renamed_once_from_a_small_drive_letter() {
    let folder = Folder::with(&[("a.hop", MODULE), ("main.hop", "uses a;\r\nx;\r\n")]);
    let mut client = Client::start_with(
        &folder,
        json!({ "rootUri": with_small_drive(&folder.uri("")), "capabilities": {} }),
    );
    let uri = with_small_drive(&folder.uri("main.hop"));
    let main = client.open(&uri, "uses a;\r\nx;\r\n");
    let mut place = main.at("x;");
    place["newName"] = json!("y");
    let changes = client.request("textDocument/rename", place)["changes"].take();
    assert_eq!(changes.as_object().unwrap().len(), 2, "{changes}");
    assert_eq!(main.after(&changes[&uri]), "uses a;\r\ny;\r\n");
    assert_eq!(
        changes[folder.uri("a.hop")].as_array().unwrap().len(),
        2,
        "{changes}"
    );
}

#[test]
fn the_library_is_copied_to_local_application_data() {
    let folder = Folder::with(&[]);
    let mut command = folder.command(&["lsp", "--stdio"]);
    command
        .env_remove("XDG_CACHE_HOME")
        .env("LOCALAPPDATA", folder.path("Local é"));
    let mut client = Client::of(&mut command);
    client.request("initialize", json!({ "capabilities": {} }));
    let main = client.open("untitled:a", "uses lists; sum [];");
    let uri = client.request("textDocument/definition", main.at("sum"))["uri"].take();
    let uri = uri.as_str().unwrap();
    let copy = Url::parse(uri).unwrap().to_file_path().unwrap();
    assert!(copy.starts_with(folder.path("Local é\\treeless")), "{uri}");
    assert!(copy.metadata().unwrap().permissions().readonly());
    let library = client.open(&with_small_drive(uri), &fs::read_to_string(copy).unwrap());
    let mut place = library.at("dec $0sum");
    place["context"] = json!({ "includeDeclaration": true });
    let references = client.list("textDocument/references", place);
    assert!(
        references.iter().any(|found| found["uri"] == "untitled:a"),
        "{references:?}"
    );
}
