//! What a student meets first: a correct program, the codes' explanations, faded code, and completion.

use serde_json::{Value, json};

use crate::harness::{Client, Folder, Output, capabilities, repository};

const COURSEWORK: &str = include_str!("coursework.hop");

fn start(folder: &Folder) -> Client {
    let mut all = capabilities();
    all["textDocument"]["publishDiagnostics"]["codeDescriptionSupport"] = json!(true);
    Client::start_with(folder, json!({ "capabilities": all }))
}

#[test]
fn coursework_is_warned_of_its_one_fault_and_its_one_unsafe_pair() {
    let folder = Folder::with(&[]);
    let output = Output::of(
        &mut folder.command(&["check", "--format", "json", "-"]),
        COURSEWORK,
    );
    let all: Vec<Value> = serde_json::from_str(&output.success()).unwrap();
    let warnings = all.iter().filter(|found| found["severity"] == "warning");
    let messages: Vec<&Value> = warnings.map(|found| &found["message"]).collect();
    assert_eq!(
        messages,
        [
            "no equation matches `lookup(_, [])`",
            "the list of `vars` cannot be deforested: unfolding it would not terminate"
        ]
    );
}

#[test]
fn a_code_links_to_a_file_with_its_explanation() {
    let folder = Folder::with(&[]);
    let mut client = start(&folder);
    let document = client.open("untitled:a", "lambda 0 => 1;");
    let link = client.diagnostics(&document)[0]["codeDescription"]["href"].clone();
    let path = lsp_types::Url::parse(link.as_str().unwrap())
        .unwrap()
        .to_file_path()
        .unwrap();
    let text = std::fs::read_to_string(path).unwrap();
    assert!(text.starts_with("# `missing-case`"), "{text}");
    assert_eq!(folder.run(&["why", "missing-case"]).success(), text);
}

#[test]
fn every_code_in_the_sources_has_an_explanation() {
    let folder = Folder::with(&[]);
    let sources = walkdir::WalkDir::new(repository().join("core/ide/src/diagnostics"));
    let paths = sources.into_iter().map(|entry| entry.unwrap().into_path());
    let paths = paths.chain(
        [
            "core/ide/src/diagnostics.rs",
            "core/refactor/src/warnings.rs",
        ]
        .map(|path| repository().join(path)),
    );
    let text: String = paths
        .filter_map(|path| std::fs::read_to_string(path).ok())
        .collect();
    let is_code = |word: &&str| {
        word.contains('-')
            && word
                .split('-')
                .all(|part| part.len() > 1 && part.bytes().all(|byte| byte.is_ascii_lowercase()))
    };
    let codes: std::collections::BTreeSet<&str> = text.split('"').filter(is_code).collect();
    assert!(codes.contains("unsafe-producer") && codes.contains("unused-import"));
    for code in codes {
        assert!(folder.run(&["why", code]).success().contains(code));
    }
}

#[test]
fn allow_is_the_last_quick_fix_and_silences_the_warning() {
    let folder = Folder::with(&[]);
    let mut client = start(&folder);
    let mut document = client.open("untitled:a", COURSEWORK);
    let actions = client.list("textDocument/codeAction", document.at("length(va$0rs f)"));
    assert!(
        actions[0]["title"]
            .as_str()
            .unwrap()
            .starts_with("Fuse here")
    );
    let mut fixes = actions.iter().filter(|action| action["kind"] == "quickfix");
    let allow = fixes.next_back().unwrap();
    assert_eq!(allow["title"], "Add `!allow unsafe-producer`");
    let text = client.text_after(&document, allow);
    client.set_text(&mut document, &text);
    let all = client.diagnostics(&document);
    assert_eq!(all.iter().filter(|found| found["severity"] == 2).count(), 1);
}

#[test]
fn unused_code_is_faded_and_follows_the_edits() {
    let folder = Folder::with(&[]);
    let mut client = start(&folder);
    let mut document = client.open(
        "untitled:a",
        "uses sort;\ndec f : list num -> list num;\n--- f xs <= [];\n",
    );
    let all = client.diagnostics(&document);
    let shown: Vec<_> = all
        .iter()
        .map(|found| {
            (
                document.text_in(&found["range"]),
                &found["severity"],
                &found["tags"],
            )
        })
        .collect();
    assert_eq!(
        shown,
        [
            ("sort", &json!(4), &json!([1])),
            ("xs", &json!(4), &json!([1]))
        ]
    );
    client.replace(&mut document, "[];", "sort xs;");
    assert_eq!(client.codes(&document), [""; 0]);
}

#[test]
fn completing_a_library_name_adds_its_import() {
    let folder = Folder::with(&[]);
    let mut client = start(&folder);
    for (text, place, expected) in [
        ("1 + su [2];\n", "su$0", "uses lists;\n\n1 + sum [2];\n"),
        ("su [2];\n", "su$0", "uses lists;\n\nsum [2];\n"),
    ] {
        let document = client.open(&format!("untitled:{}", text.len()), text);
        let items = client.list("textDocument/completion", document.at(place));
        let item = items.iter().find(|item| item["label"] == "sum").unwrap();
        let mut edits = item["additionalTextEdits"]
            .as_array()
            .cloned()
            .unwrap_or_default();
        edits.push(item["textEdit"].clone());
        assert_eq!(document.after(&json!(edits)), expected);
    }
}
