//! Files as people save them.

use crate::harness::{Folder, Output};

const CLEAN: &str = "uses lists;\n! café\ndec carré : list num -> num;\n--- carré xs <=\tsum(map (* 2) xs) + 1;\n(carré [1, 2], \"é\");\n";
const ANSWER: &str = ">> (7, \"é\") : num # list char\n";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{feff}{text}")
        .encode_utf16()
        .flat_map(bytes)
        .collect()
}

#[test]
fn each_encoding_and_line_end_gives_the_same_result_and_is_kept() {
    let encodings: [fn(&str) -> Vec<u8>; 6] = [
        |text| format!("\u{feff}{text}").into_bytes(),
        |text| utf16(text, u16::to_le_bytes),
        |text| utf16(text, u16::to_be_bytes),
        |text| text.chars().map(|c| c as u8).collect(),
        |text| text.replace('\n', "\r\n").into_bytes(),
        |text| text.replace('\n', "\r").into_bytes(),
    ];
    let folder = Folder::with(&[]);
    for command in [["fuse", "--write"].as_slice(), &["fmt"]] {
        let change = |bytes: Vec<u8>| {
            folder.write("a.hop", bytes);
            assert_eq!(folder.run(&["run", "a.hop"]).success(), ANSWER);
            folder.run(&[command, &["a.hop"]].concat()).success();
            folder.read("a.hop")
        };
        let expected = String::from_utf8(change(CLEAN.into())).unwrap();
        assert_ne!(expected, CLEAN);
        encodings
            .iter()
            .for_each(|encode| assert_eq!(change(encode(CLEAN)), encode(&expected), "{command:?}"));
    }
}

#[test]
fn odd_spaces_mixed_line_ends_and_emoji_are_read() {
    let text = "dec 🦀\u{a0}: num;\r\x0c--- 🦀 <= 1; ! 🦀\r\n(🦀, \"🦀\")\n;";
    assert_eq!(
        Output::of(&mut Folder::with(&[]).command(&["run", "-"]), text).success(),
        ">> (1, \"🦀\") : num # list char\n"
    );
}

#[test]
fn symbols_pasted_from_a_paper_are_read_or_named() {
    let folder = Folder::with(&[]);
    for (text, spelling) in [
        ("dec f : num → num; f x <= x; f 1;", "->"),
        ("dec f : num; --- f ⇐ 1; f;", "<="),
        ("“ab”;", "\""),
        ("‘a’;", "'"),
    ] {
        let output = Output::of(&mut folder.command(&["run", "-"]), text);
        assert!(
            output.status == 0
                || output
                    .stderr
                    .lines()
                    .any(|line| (line.starts_with("error") || line.contains("help:"))
                        && line.contains(spelling)),
            "{}",
            output.stderr
        );
    }
}

#[test]
fn a_binary_file_a_stray_byte_and_a_folder_get_a_plain_message() {
    let folder = Folder::with(&[("a/b.hop", "")]);
    folder.write("picture.hop", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0");
    folder.write("mixed.hop", b"\"\xc3\xa9\";\n\"\xe9\";");
    for (path, words) in [
        ("picture.hop", "binary file"),
        ("mixed.hop", "line 2 has a byte"),
        ("a", "a folder"),
    ] {
        let output = folder.run(&["run", path]);
        assert!(
            output.status == 2 && output.stderr.contains(words),
            "{output:?}"
        );
    }
}

#[cfg(unix)]
#[test]
fn writing_keeps_permissions_and_links() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = Folder::with(&[("a.hop", CLEAN)]);
    std::fs::set_permissions(folder.path("a.hop"), PermissionsExt::from_mode(0o751)).unwrap();
    symlink("a.hop", folder.path("link.hop")).unwrap();
    folder.run(&["fuse", "--write", "link.hop"]).success();
    assert!(folder.path("link.hop").is_symlink() && folder.read("a.hop") != CLEAN.as_bytes());
    assert_eq!(
        folder
            .path("a.hop")
            .metadata()
            .unwrap()
            .permissions()
            .mode()
            & 0o777,
        0o751
    );
}
