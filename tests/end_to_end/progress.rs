//! What clients say of themselves, and the progress and the end of long work.

use serde_json::{Value, json};

use crate::harness::{Client, Document, Folder};

const ENDLESS: &str = "dec f : num -> num;\n--- f x <= if x = 1 then f x else 0;\nf 1;\n";

fn start_run(client: &mut Client, document: &Document) -> i64 {
    let position = &document.at("f 1;")["position"];
    let target = json!({ "uri": document.uri, "version": document.version, "position": position });
    let command = json!({ "command": "treeless.server.run", "arguments": [target] });
    client.send_request("workspace/executeCommand", command)
}

fn is_progress(message: &Value) -> bool {
    message["method"] == "$/progress"
}

#[test]
fn values_that_are_new_to_the_protocol_are_no_obstacle() {
    let capabilities = json!({
        "general": { "positionEncodings": ["utf-7", "utf-8"] },
        "workspace": { "workspaceEdit": { "resourceOperations": ["copy"], "failureHandling": "retry" } },
        "textDocument": {
            "foldingRange": { "foldingRangeKind": { "valueSet": ["comment", "function"] } },
            "hover": { "contentFormat": ["asciidoc", "markdown"] },
            "semanticTokens": { "formats": ["absolute"] },
        },
    });
    let folder = Folder::with(&[]);
    let params = json!({ "capabilities": capabilities, "trace": "compact" });
    let mut client = Client::start_with(&folder, params);
    assert_eq!(client.server["capabilities"]["positionEncoding"], "utf-8");
    let document = client.open("untitled:a", "id 1;");
    let hover = client.request("textDocument/hover", document.at("id"));
    assert_eq!(hover["contents"]["kind"], "markdown");
}

#[test]
fn progress_is_sent_only_on_a_token_that_the_client_has_accepted() {
    for accepts_tokens in [false, true] {
        let folder = Folder::with(&[]);
        let mut client = Client::start(&folder);
        client.accepts_tokens = accepts_tokens;
        let document = client.open(&folder.uri("a.hop"), &ENDLESS.replace("x = 1", "x = 2"));
        let id = start_run(&mut client, &document);
        let token = client.next("window/workDoneProgress/create")["token"].clone();
        assert!(!client.unread.iter().any(is_progress));
        assert!(client.reply(id)["result"].is_object());
        client.hover(document.at("f 1"));
        if accepts_tokens {
            for kind in ["begin", "end"] {
                let progress = client.next("$/progress");
                assert_eq!(
                    (&progress["token"], &progress["value"]["kind"]),
                    (&token, &json!(kind))
                );
            }
        }
        assert!(!client.unread.iter().any(is_progress));
    }
}

#[test]
fn a_run_outlives_typing_elsewhere_and_says_when_its_own_file_ends_it() {
    let folder = Folder::with(&[]);
    let mut client = Client::start(&folder);
    let mut document = client.open(&folder.uri("a.hop"), ENDLESS);
    let mut other = client.open(&folder.uri("b.hop"), "1;");
    let id = start_run(&mut client, &document);
    client.replace(&mut other, "1", "2");
    client.diagnostics(&other);
    client.notify("$/cancelRequest", json!({ "id": id }));
    assert_eq!(client.reply(id)["error"]["code"], -32800);

    let id = start_run(&mut client, &document);
    client.replace(&mut document, "f 1;", "f 2;");
    assert_eq!(client.reply(id)["error"]["code"], -32801);
    assert_eq!(
        client.next("window/showMessage")["message"],
        "Running has stopped, since the file has changed."
    );
}

#[test]
fn many_runs_leave_room_for_a_hover() {
    let folder = Folder::with(&[]);
    let mut client = Client::start(&folder);
    let document = client.open(&folder.uri("a.hop"), ENDLESS);
    let runs: Vec<i64> = (0..10).map(|_| start_run(&mut client, &document)).collect();
    assert!(client.hover(document.at("f 1")).contains("num -> num"));
    for id in runs {
        client.notify("$/cancelRequest", json!({ "id": id }));
        assert_eq!(client.reply(id)["error"]["code"], -32800);
    }
}
