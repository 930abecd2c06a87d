//! Clients as they behave.

use serde_json::{Value, json};

use crate::harness::{Client, Folder, capabilities};

const PIPELINE: &str = "uses lists;\ndec f : list num -> num;\n--- f xs <= sum(map (+ 1) xs);\n";

fn kinds(actions: &[Value]) -> Vec<&str> {
    let mut kinds: Vec<&str> = actions
        .iter()
        .map(|action| action["kind"].as_str().unwrap())
        .collect();
    kinds.dedup();
    kinds
}

#[test]
fn columns_count_the_agreed_encoding() {
    let folder = Folder::with(&[]);
    for (offered, chosen, column) in [
        (json!(null), "utf-16", 10),
        (json!(["utf-8", "utf-16"]), "utf-8", 13),
        (json!(["other", "utf-32"]), "utf-32", 9),
    ] {
        let mut client = Client::start_with(
            &folder,
            json!({ "capabilities": { "general": { "positionEncodings": offered } } }),
        );
        assert_eq!(client.server["capabilities"]["positionEncoding"], chosen);
        let mut document = client.open("untitled:Untitled-1", "(\"é😀\x0c\",\t x);");
        let range = client.diagnostics(&document)[0]["range"].clone();
        assert_eq!(range["start"], json!({ "line": 0, "character": column }));
        client.change(&mut document, json!({ "range": range, "text": "1" }));
        assert_eq!(client.codes(&document), [""; 0]);
    }
}

#[test]
fn every_request_takes_positions_past_the_end_and_unknown_documents() {
    let folder = Folder::with(&[]);
    let mut client = Client::start(&folder);
    client.open("untitled:a", PIPELINE);
    let far = json!({ "line": 4_000_000_000_u32, "character": 4_000_000_000_u32 });
    let methods = "hover definition references documentHighlight documentSymbol completion signatureHelp codeAction codeLens inlayHint foldingRange selectionRange semanticTokens/full semanticTokens/range prepareCallHierarchy formatting";
    for (uri, method) in ["untitled:a", "untitled:b", &folder.uri("absent.hop")]
        .into_iter()
        .flat_map(|uri| methods.split(' ').map(move |method| (uri, method)))
    {
        let context = json!({ "diagnostics": [], "includeDeclaration": true, "triggerKind": 1, "isRetrigger": false });
        let params = json!({ "textDocument": { "uri": uri }, "position": far, "positions": [far], "range": { "start": far, "end": far }, "context": context, "options": { "tabSize": 4, "insertSpaces": true } });
        let id = client.send_request(&format!("textDocument/{method}"), params);
        assert_eq!(client.reply(id).get("error"), None, "{method} on {uri}");
    }
}

#[test]
fn one_file_has_many_spellings_and_answers_use_the_clients() {
    let folder = Folder::with(&[("a b/c.hop", "dec x : char; x <= 'a';")]);
    let mut client = Client::start(&folder);
    let module = client.open(
        &folder.uri("a b/c.hop").replace("/c.hop", "/%63.hop"),
        "dec x : num; x <= 1;",
    );
    let main = client.open(&folder.uri("a b/main.hop"), "uses c; x + 1;");
    assert_eq!(client.codes(&main), [""; 0]);
    assert_eq!(
        client.request("textDocument/definition", main.at("x +"))["uri"],
        module.uri
    );
}

#[test]
fn only_the_kinds_that_are_asked_for_are_listed() {
    let folder = Folder::with(&[]);
    let mut client = Client::start(&folder);
    let document = client.open("untitled:a", PIPELINE);
    for (only, expected) in [
        ("quickfix", ["quickfix"].as_slice()),
        ("refactor", &["refactor.rewrite.fuse"]),
        ("source", &["source.fuse"]),
        ("source.organizeImports", &[]),
        ("refactor.re", &[]),
    ] {
        let mut params = document.at("sum");
        params["context"]["only"] = json!([only]);
        assert_eq!(
            kinds(&client.list("textDocument/codeAction", params)),
            expected
        );
    }
}

#[test]
fn a_client_with_no_capabilities_gets_plain_text_and_commands() {
    let folder = Folder::with(&[]);
    let mut client = Client::start_with(&folder, json!({ "capabilities": {} }));
    let document = client.open("untitled:a", PIPELINE);
    assert_eq!(
        client.request("textDocument/hover", document.at("sum"))["contents"]["kind"],
        "plaintext"
    );
    assert!(
        client.list("textDocument/documentSymbol", document.whole())[0]["location"].is_object()
    );
    let command = client
        .list("textDocument/codeAction", document.at("sum"))
        .remove(0);
    client.request("workspace/executeCommand", command);
    assert!(
        document
            .after_workspace_edit(&client.next("workspace/applyEdit")["edit"])
            .contains("--- f [] <= 0;")
    );
    assert!(
        client
            .unread
            .iter()
            .all(|message| message["method"] == "textDocument/publishDiagnostics")
    );
}

#[test]
fn a_client_that_resolves_nothing_gets_each_edit_at_once() {
    let (folder, mut capabilities) = (Folder::with(&[]), capabilities());
    capabilities["textDocument"]["codeAction"]["resolveSupport"] = Value::Null;
    let mut client = Client::start_with(&folder, json!({ "capabilities": capabilities }));
    let document = client.open("untitled:a", PIPELINE);
    let actions = client.list("textDocument/codeAction", document.at("sum"));
    assert_eq!(
        kinds(&actions),
        ["quickfix", "refactor.rewrite.fuse", "source.fuse"]
    );
    assert!(actions.iter().all(|action| action["edit"].is_object()));
}

#[test]
fn an_action_for_an_old_version_is_never_applied_to_new_text() {
    let folder = Folder::with(&[]);
    let mut client = Client::start(&folder);
    let mut document = client.open("untitled:a", PIPELINE);
    let actions = client.list("textDocument/codeAction", document.at("sum"));
    let lens = client
        .list("textDocument/codeLens", document.whole())
        .remove(0);
    client.replace(&mut document, "uses", "\nuses");
    assert_eq!(
        actions[0]["edit"]["documentChanges"][0]["textDocument"]["version"],
        1
    );
    assert_eq!(
        client.error("codeAction/resolve", actions.last().unwrap().clone())["code"],
        -32801
    );
    assert_eq!(
        client.error("workspace/executeCommand", lens["command"].clone())["code"],
        -32801
    );
}

#[test]
fn a_burst_of_changes_applies_in_order_and_no_diagnostics_are_older_than_the_last() {
    let folder = Folder::with(&[]);
    let mut client = Client::start(&folder);
    let mut document = client.open("untitled:a", "x;");
    (0..1_000).for_each(|index| client.replace(&mut document, ";", &format!("{};", index % 10)));
    assert_eq!(
        client.diagnostics(&document)[0]["message"],
        format!("`x{}` is not declared", "0123456789".repeat(100))
    );
    assert!(
        client
            .unread
            .iter()
            .filter_map(|message| message["params"]["version"].as_i64())
            .is_sorted()
    );
    client.unread.clear();
    client.notify("textDocument/didClose", document.whole());
    assert_eq!(
        client.next("textDocument/publishDiagnostics")["diagnostics"],
        json!([])
    );
}

#[test]
fn a_comment_stays_text_in_a_hover() {
    let folder = Folder::with(&[]);
    let mut client = Client::start(&folder);
    let document = client.open(
        "untitled:a",
        "! [run](command:x) <img src=y>\ndec f : num; f <= 1;",
    );
    assert!(
        client
            .hover(document.at("f :"))
            .contains(r"\[run\]\(command\:x\) \<img src\=y\>")
    );
}
