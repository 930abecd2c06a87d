//! Modules that are open, on disk, changed, created and deleted.

use serde_json::json;

use crate::harness::{Client, Document, Folder};

fn wait_for(client: &mut Client, document: &Document, codes: &[&str]) {
    while client.codes(document) != codes {}
}

#[test]
fn a_file_follows_the_modules_that_it_uses() {
    let folder = Folder::with(&[]);
    let mut client = Client::start(&folder);
    assert_eq!(
        client.next("client/registerCapability")["registrations"][0]["method"],
        "workspace/didChangeWatchedFiles"
    );
    let main = client.open(&folder.uri("main.hop"), "uses a;\nx + 1;");
    assert_eq!(client.codes(&main), ["unknown-module", "unknown-name"]);
    let changed = |kind: u8| json!({ "changes": [{ "uri": folder.uri("a.hop"), "type": kind }] });

    folder.write("a.hop", "dec x : char; x <= 'a';");
    client.notify("workspace/didChangeWatchedFiles", changed(1));
    wait_for(&mut client, &main, &["type-error"]);

    let mut module = client.open(&folder.uri("a.hop"), "dec x : num; x <= 1;");
    wait_for(&mut client, &main, &[]);
    client.replace(&mut module, "dec", "uses main; dec");
    wait_for(&mut client, &main, &["import-cycle", "unknown-name"]);
    client.notify("textDocument/didClose", module.whole());
    wait_for(&mut client, &main, &["type-error"]);

    std::fs::remove_file(folder.path("a.hop")).unwrap();
    client.notify("workspace/didChangeWatchedFiles", changed(3));
    wait_for(&mut client, &main, &["unknown-module", "unknown-name"]);
}

#[test]
fn the_module_path_is_a_setting() {
    let folder = Folder::with(&[("lib/a.hop", "dec x : num; x <= 1;")]);
    let mut client = Client::start(&folder);
    let main = client.open(&folder.uri("main.hop"), "uses a;");
    assert_eq!(client.codes(&main), ["unknown-module"]);
    client.settings = json!({ "modulePath": ["lib"] });
    client.notify(
        "workspace/didChangeConfiguration",
        json!({ "settings": null }),
    );
    wait_for(&mut client, &main, &[]);
}

#[test]
fn a_definition_in_the_library_is_a_file_that_can_be_opened() {
    let folder = Folder::with(&[]);
    let mut client = Client::start(&folder);
    let main = client.open("untitled:a", "uses lists; sum [];");
    let found = client.request("textDocument/definition", main.at("sum"));
    let uri = found["uri"].as_str().unwrap();
    let library = client.open(
        uri,
        &std::fs::read_to_string(lsp_types::Url::parse(uri).unwrap().to_file_path().unwrap())
            .unwrap(),
    );
    assert_eq!(library.text_in(&found["range"]), "sum");
    assert!(
        client
            .hover(library.at("dec $0sum"))
            .contains("Adds the elements")
    );
}

#[test]
fn references_renaming_symbols_and_calls_reach_files_that_are_not_open() {
    let user = "uses a;\ndec g : num;\n--- g <= twice(twice 1);\n";
    let folder = Folder::with(&[
        ("user.hop", user),
        ("other.hop", "dec twice : num; twice <= 1;"),
    ]);
    let mut client = Client::start(&folder);
    let module = client.open(
        &folder.uri("a.hop"),
        "dec twice : num -> num;\n--- twice x <= 2 * x;\n",
    );
    let mut place = module.at("twice");
    assert_eq!(
        client.list("textDocument/references", place.clone()).len(),
        4
    );
    assert_eq!(
        client
            .list("workspace/symbol", json!({ "query": "twc" }))
            .len(),
        2
    );

    let item = client
        .list("textDocument/prepareCallHierarchy", place.clone())
        .remove(0);
    let incoming = client
        .list("callHierarchy/incomingCalls", json!({ "item": item }))
        .remove(0);
    assert_eq!(
        (
            &incoming["from"]["name"],
            incoming["fromRanges"].as_array().unwrap().len()
        ),
        (&json!("g"), 2)
    );
    assert_eq!(
        client.list(
            "callHierarchy/outgoingCalls",
            json!({ "item": incoming["from"] })
        )[0]["to"]["name"],
        "twice"
    );

    place["newName"] = json!("double");
    let edit = client.request("textDocument/rename", place.clone());
    assert_eq!(
        module.after_workspace_edit(&edit),
        module.text.replace("twice", "double")
    );
    let closed = Document {
        uri: folder.uri("user.hop"),
        text: user.to_owned(),
        version: 0,
    };
    assert_eq!(
        closed.after(&edit["documentChanges"][1]["edits"]),
        user.replace("twice", "double")
    );
    place["newName"] = json!("g");
    assert!(
        client.error("textDocument/rename", place)["message"]
            .as_str()
            .unwrap()
            .contains("change its meaning")
    );
}

#[test]
fn a_relative_module_path_follows_the_workspace_folders() {
    let folder = Folder::with(&[("two/lib/a.hop", "dec x : num; x <= 1;")]);
    let [one, two] = ["one", "two"].map(|name| json!({ "uri": folder.uri(name), "name": name }));
    let params = json!({ "workspaceFolders": [one], "capabilities": {}, "initializationOptions": { "modulePath": ["lib"] } });
    let mut client = Client::start_with(&folder, params);
    let main = client.open(&folder.uri("main.hop"), "uses a;");
    assert_eq!(client.codes(&main), ["unknown-module"]);
    let event = json!({ "event": { "added": [two], "removed": [one] } });
    client.notify("workspace/didChangeWorkspaceFolders", event);
    wait_for(&mut client, &main, &[]);
}

#[test]
fn a_folder_that_moves_takes_its_modules_along() {
    let folder = Folder::with(&[("lib/a.hop", "dec x : num; x <= 1;")]);
    let mut client = Client::start(&folder);
    client.settings = json!({ "modulePath": ["lib"] });
    let main = client.open(&folder.uri("main.hop"), "uses a; x;");
    wait_for(&mut client, &main, &[]);
    let missing = ["unknown-module", "unknown-name"];
    for (old, new, codes) in [("lib", "old", missing.as_slice()), ("old", "lib", &[])] {
        client.unread.clear();
        std::fs::rename(folder.path(old), folder.path(new)).unwrap();
        let changes =
            json!([{ "uri": folder.uri(old), "type": 3 }, { "uri": folder.uri(new), "type": 1 }]);
        client.notify(
            "workspace/didChangeWatchedFiles",
            json!({ "changes": changes }),
        );
        wait_for(&mut client, &main, codes);
    }
}

#[test]
fn a_change_in_a_used_module_refreshes_hints_lenses_and_colours() {
    let folder = Folder::with(&[]);
    let mut client = Client::start(&folder);
    let mut module = client.open(&folder.uri("a.hop"), "dec x : num; x <= 1;");
    client.diagnostics(&module);
    let mut main = client.open(&folder.uri("main.hop"), "uses a; x;");
    for (old, new) in [("x;", "x + 1;"), ("+ 1", "+ 2")] {
        client.diagnostics(&main);
        client.replace(&mut main, old, new);
    }
    client.diagnostics(&main);
    assert!(!format!("{:?}", client.unread).contains("/refresh"));
    client.replace(&mut module, "1", "2");
    for feature in ["inlayHint", "codeLens", "semanticTokens"] {
        client.next(&format!("workspace/{feature}/refresh"));
    }
}
