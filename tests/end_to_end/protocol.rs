//! Bad frames, unknown methods, cancellation and the ways to end.

use serde_json::{Value, json};

use crate::harness::{Client, Folder};

const ENDLESS: &str = "dec f : num -> num;\n--- f x <= if x > 0 then f(x + 1) else 0;\nf 1;\n";

fn start_endless_run(client: &mut Client, folder: &Folder) -> (crate::harness::Document, i64) {
    let document = client.open(&folder.uri("a.hop"), ENDLESS);
    let lens = client
        .list("textDocument/codeLens", document.whole())
        .remove(0);
    (
        document,
        client.send_request("workspace/executeCommand", lens["command"].clone()),
    )
}

#[test]
fn a_bad_frame_or_an_unknown_method_costs_that_request_only() {
    let folder = Folder::with(&[]);
    let mut client = Client::start(&folder);
    let document = client.open(&folder.uri("a.hop"), "id 1;");
    for (frame, code) in [
        (b"{ nonsense".as_slice(), -32700),
        (b"\xff\xfe", -32700),
        (b"[1]", -32600),
    ] {
        client.send_frame(frame);
        client.take(|message| message["error"]["code"] == code);
    }
    client.send_bytes(b"no header\r\n\r\n");
    assert_eq!(
        client.error("textDocument/nonsense", json!({}))["code"],
        -32601
    );
    assert_eq!(
        client.error("textDocument/hover", json!({ "position": 7 }))["code"],
        -32602
    );
    client.notify("textDocument/didChange", json!({}));
    assert!(client.hover(document.at("id")).contains("alpha -> alpha"));
}

#[test]
fn a_lone_surrogate_keeps_its_column() {
    let folder = Folder::with(&[]);
    let mut client = Client::start(&folder);
    client.send_frame(br#"{"jsonrpc":"2.0","method":"textDocument/didOpen","params":{"textDocument":{"uri":"untitled:a","languageId":"hope","version":1,"text":"(\"\ud83d\", x);"}}}"#);
    assert_eq!(
        client.next("textDocument/publishDiagnostics")["diagnostics"][0]["range"]["start"]["character"],
        6
    );
}

#[test]
fn exit_exits_while_the_input_is_open_and_so_does_a_closed_input() {
    let folder = Folder::with(&[]);
    for (shuts_down, closes, status) in [
        (true, false, 0),
        (false, false, 1),
        (true, true, 0),
        (false, true, 1),
    ] {
        let mut client = Client::start(&folder);
        start_endless_run(&mut client, &folder);
        if shuts_down {
            assert_eq!(client.request("shutdown", Value::Null), Value::Null);
        }
        if closes {
            client.close_input()
        } else {
            client.notify("exit", Value::Null)
        }
        assert_eq!(client.exit_status(), Some(status));
    }
}

#[test]
fn a_request_before_initialize_is_refused() {
    assert_eq!(
        Client::uninitialized(&Folder::with(&[])).error("workspace/symbol", json!({ "query": "" }))
            ["code"],
        -32002
    );
}

#[test]
fn a_run_ends_when_it_is_cancelled_in_any_way() {
    let folder = Folder::with(&[]);
    let mut client = Client::start(&folder);
    let (_, id) = start_endless_run(&mut client, &folder);
    client.notify("$/cancelRequest", json!({ "id": id }));
    assert_eq!(client.reply(id)["error"]["code"], -32800);

    client.unread.clear();
    let (_, id) = start_endless_run(&mut client, &folder);
    let token = client.next("window/workDoneProgress/create")["token"].clone();
    client.notify("window/workDoneProgress/cancel", json!({ "token": token }));
    assert_eq!(client.reply(id)["error"]["code"], -32800);

    let (mut document, id) = start_endless_run(&mut client, &folder);
    client.replace(&mut document, "f 1;", "f 2;");
    assert_eq!(client.reply(id)["error"]["code"], -32801);
    assert_eq!(client.codes(&document), [""; 0]);
}

#[test]
fn the_server_lets_no_program_read_or_write() {
    let folder = Folder::with(&[("secret", "hidden")]);
    let mut client = Client::start(&folder);
    let text = "!law read \"secret\" <= \"\";\nread \"secret\";\ninput;\nwrite \"x\" to \"out\";\nsave out;\n";
    let document = client.open(&folder.uri("a.hop"), text);
    assert!(!format!("{:?}", client.diagnostics(&document)).contains("hidden"));
    let lenses = client.list("textDocument/codeLens", document.whole());
    assert_eq!(lenses.len(), 2);
    for lens in lenses {
        assert!(
            client.request("workspace/executeCommand", lens["command"].clone())["error"]
                .as_str()
                .unwrap()
                .ends_with("works under `treeless run` only")
        );
    }
    assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 1);
}
