//! The ordinary features, in the protocol's own terms.

use serde_json::json;

use crate::harness::{Client, Folder};

const TEXT: &str = "! Shapes.\n! Two kinds.\ndata shape == Dot ++ Box(num # num);\ndec area : shape -> num;\n--- area Dot <= 0;\n--- area(Box(w, h)) <=  w * h + 1;\n";

#[test]
fn a_file_is_outlined_coloured_folded_and_formatted() {
    let folder = Folder::with(&[]);
    let mut client = Client::start(&folder);
    let document = client.open("untitled:a", TEXT);
    let symbols = client.list("textDocument/documentSymbol", document.whole());
    assert_eq!(
        [
            &symbols[0]["name"],
            &symbols[0]["children"][1]["name"],
            &symbols[1]["detail"]
        ],
        ["shape", "Box", "shape -> num"]
    );

    let tokens =
        client.request("textDocument/semanticTokens/full", document.whole())["data"].clone();
    let legend = &client.server["capabilities"]["semanticTokensProvider"]["legend"]["tokenTypes"];
    let types: Vec<_> = tokens
        .as_array()
        .unwrap()
        .chunks(5)
        .map(|token| &legend[token[3].as_u64().unwrap() as usize])
        .collect();
    assert_eq!(
        types[..6],
        [
            "comment",
            "comment",
            "keyword",
            "type",
            "enumMember",
            "enumMember"
        ]
    );

    let folds = client.list("textDocument/foldingRange", document.whole());
    assert_eq!(
        json!(folds),
        json!([{ "startLine": 0, "endLine": 1, "kind": "comment" }, { "startLine": 3, "endLine": 5 }])
    );

    let selection = client
        .list("textDocument/selectionRange", document.at("w * $0h"))
        .remove(0);
    assert_eq!(
        [
            &selection,
            &selection["parent"],
            &selection["parent"]["parent"]
        ]
        .map(|one| document.text_in(&one["range"])),
        ["h", "w * h", "w * h + 1"]
    );

    let highlights = client.list("textDocument/documentHighlight", document.at("w * h"));
    assert_eq!(
        highlights
            .iter()
            .map(|one| &one["kind"])
            .collect::<Vec<_>>(),
        [3, 2]
    );

    let edits = client.request("textDocument/formatting", json!({ "textDocument": { "uri": document.uri }, "options": { "tabSize": 4, "insertSpaces": true } }));
    assert_eq!(document.after(&edits), TEXT.replace("<=  ", "<= "));
}

#[test]
fn completion_signatures_and_quick_fixes_help_with_a_new_line() {
    let folder = Folder::with(&[("near.hop", "")]);
    let mut client = Client::start(&folder);
    let document = client.open(
        &folder.uri("a.hop"),
        &format!("uses ne;\n{TEXT}aera(Box(1, 2));"),
    );
    assert_eq!(
        client.list("textDocument/completion", document.at("uses ne$0"))[0]["label"],
        "near"
    );
    let help = client.request("textDocument/signatureHelp", document.at("Box(1, $02"));
    assert_eq!(
        (&help["signatures"][0]["label"], &help["activeParameter"]),
        (&json!("Box : num # num -> shape"), &json!(1))
    );
    let fix = client
        .list("textDocument/codeAction", document.at("aera"))
        .remove(0);
    assert!(
        client
            .text_after(&document, &fix)
            .ends_with("\narea(Box(1, 2));")
    );
}
