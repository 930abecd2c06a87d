//! Answers that edit closed files or point into them, in workspaces with links and without events.

use serde_json::{Value, json};

use crate::harness::{Client, Document, Folder, capabilities};

const MODULE: &str = "dec twice : num -> num;\n--- twice x <= 2 * x;\n";
const USER: &str = "uses a;\ntwice 2;\n";

/// The URIs of the edited files, in order of name.
fn edited(edit: &Value) -> Vec<String> {
    let changes = edit["documentChanges"].as_array().into_iter().flatten();
    let uri = |change: &Value| change["textDocument"]["uri"].as_str().unwrap().to_owned();
    let mut uris: Vec<String> = changes.map(uri).collect();
    uris.sort();
    uris
}

/// The text of a closed file after `edit`.
fn after(folder: &Folder, name: &str, edit: &Value) -> String {
    let closed = Document {
        uri: folder.uri(name),
        text: String::from_utf8(folder.read(name)).unwrap(),
        version: 0,
    };
    let mut changes = edit["documentChanges"].as_array().unwrap().iter();
    let own = changes.find(|change| change["textDocument"]["uri"] == closed.uri);
    closed.after(&own.unwrap()["edits"])
}

fn rename(client: &mut Client, document: &Document) -> Value {
    let mut place = document.at("twice");
    place["newName"] = json!("double");
    client.request("textDocument/rename", place)
}

fn start(folder: &Folder, root: Option<&str>) -> Client {
    let root = root.map(|root| folder.uri(root));
    Client::start_with(
        folder,
        json!({ "rootUri": root, "capabilities": capabilities() }),
    )
}

fn move_file(client: &mut Client, folder: &Folder, old: &str, new: &str) -> Value {
    let files = json!([{ "oldUri": folder.uri(old), "newUri": folder.uri(new) }]);
    client.request("workspace/willRenameFiles", json!({ "files": files }))
}

#[test]
fn a_closed_file_is_read_again_though_no_event_comes() {
    let folder = Folder::with(&[("a.hop", MODULE), ("m.hop", USER)]);
    let mut client = Client::start(&folder);
    let module = client.open(&folder.uri("a.hop"), MODULE);
    // The second has the length of the first, and is written within the same tick of the clock.
    for text in [
        USER,
        "uses a; twice 2;\n",
        "! More.\nuses a;\n1 + twice(twice 2);",
    ] {
        folder.write("m.hop", text);
        let edit = rename(&mut client, &module);
        assert_eq!(
            after(&folder, "m.hop", &edit),
            text.replace("twice", "double")
        );
    }
    std::fs::rename(folder.path("m.hop"), folder.path("n.hop")).unwrap();
    let edit = rename(&mut client, &module);
    assert_eq!(edited(&edit), [folder.uri("a.hop"), folder.uri("n.hop")]);
}

#[test]
fn a_definition_points_into_the_file_as_it_is_now() {
    let folder = Folder::with(&[("a.hop", MODULE)]);
    let mut client = start(&folder, None);
    let user = client.open(&folder.uri("m.hop"), USER);
    for lines in [0, 3] {
        folder.write("a.hop", "\n".repeat(lines) + MODULE);
        let found = client.request("textDocument/definition", user.at("twice"));
        assert_eq!(found["range"]["start"]["line"], lines);
    }
}

#[test]
fn with_no_workspace_the_files_beside_a_document_count() {
    let folder = Folder::with(&[("a.hop", MODULE), ("m.hop", USER)]);
    let mut client = start(&folder, None);
    let module = client.open(&folder.uri("a.hop"), MODULE);
    let edit = rename(&mut client, &module);
    assert_eq!(after(&folder, "m.hop", &edit), "uses a;\ndouble 2;\n");
}

#[test]
fn the_workspace_leaves_out_what_is_ignored() {
    let folder = Folder::with(&[
        (".gitignore", "node_modules\n"),
        ("node_modules/x/a.hop", MODULE),
        ("src/a.hop", MODULE),
    ]);
    let found = Client::start(&folder).list("workspace/symbol", json!({ "query": "twice" }));
    let uris: Vec<&Value> = found.iter().map(|one| &one["location"]["uri"]).collect();
    assert_eq!(uris, [&json!(folder.uri("src/a.hop"))]);
}

#[cfg(unix)]
#[test]
fn a_file_with_two_names_is_edited_once() {
    let folder = Folder::with(&[("a.hop", MODULE), ("m.hop", USER), ("z/.keep", "")]);
    folder.link("latest.hop", "m.hop");
    folder.link("z/a.hop", "../a.hop");
    for name in ["n.hop", "z/m.hop"] {
        std::fs::hard_link(folder.path("m.hop"), folder.path(name)).unwrap();
    }
    let mut client = Client::start(&folder);
    let module = client.open(&folder.uri("a.hop"), MODULE);
    let edit = rename(&mut client, &module);
    assert_eq!(edited(&edit), [folder.uri("a.hop"), folder.uri("m.hop")]);

    let link = client.open(&folder.uri("latest.hop"), "uses a;\n\ntwice 3;");
    let edit = rename(&mut client, &module);
    assert_eq!(edited(&edit), [module.uri, link.uri.clone()]);
    assert_eq!(link.after_workspace_edit(&edit), "uses a;\n\ndouble 3;");
}

#[cfg(unix)]
#[test]
fn two_buffers_of_one_file_keep_their_own_texts() {
    let folder = Folder::with(&[("a.hop", MODULE), ("m.hop", USER)]);
    folder.link("b.hop", "a.hop");
    let mut client = Client::start(&folder);
    let first = client.open(&folder.uri("a.hop"), MODULE);
    let second = client.open(&folder.uri("b.hop"), &format!("wrong;\n{MODULE}"));
    assert_eq!(client.codes(&second), ["unknown-name"]);
    assert_eq!(client.codes(&first), [""; 0]);
    for document in [&first, &second] {
        let edit = rename(&mut client, document);
        assert_eq!(edited(&edit), [document.uri.clone(), folder.uri("m.hop")]);
        let expected = document.text.replace("twice", "double");
        assert_eq!(document.after_workspace_edit(&edit), expected);
    }
}

#[cfg(unix)]
#[test]
fn importers_are_found_behind_links_and_named_as_the_client_does() {
    let folder = Folder::with(&[("store/one.hop", MODULE), ("real/m.hop", USER)]);
    folder.link("real/a.hop", "../store/one.hop");
    folder.link("link", "real");
    for (root, opened, user) in [
        (Some("link"), "link/a.hop", "link/m.hop"),
        (Some("link"), "store/one.hop", "link/m.hop"),
        (Some("real"), "link/a.hop", "real/m.hop"),
        (None, "link/a.hop", "link/m.hop"),
    ] {
        let mut client = start(&folder, root);
        let module = client.open(&folder.uri(opened), MODULE);
        let mut expected = [folder.uri(opened), folder.uri(user)];
        expected.sort();
        assert_eq!(edited(&rename(&mut client, &module)), expected);
    }
    let mut client = start(&folder, Some("link"));
    let user = client.open(&folder.uri("link/m.hop"), USER);
    let found = client.request("textDocument/definition", user.at("twice"));
    assert_eq!(found["uri"], folder.uri("link/a.hop"));
}

#[cfg(unix)]
#[test]
fn a_copy_of_the_library_is_known_by_its_real_path() {
    let folder = Folder::with(&[("elsewhere/.keep", "")]);
    folder.link(".cache", "elsewhere");
    let mut client = Client::start(&folder);
    let main = client.open(&folder.uri("main.hop"), "id 1;");
    let found = client.request("textDocument/definition", main.at("id"));
    let uri = found["uri"]
        .as_str()
        .unwrap()
        .replace(".cache", "elsewhere");
    let path = lsp_types::Url::parse(&uri).unwrap().to_file_path().unwrap();
    let standard = client.open(&uri, &std::fs::read_to_string(path).unwrap());
    let refusal = client.error("textDocument/prepareRename", standard.at("dec $0id"));
    assert_eq!(refusal["message"], "`id` belongs to the library");
    assert!(
        client
            .list("workspace/symbol", json!({ "query": "id" }))
            .is_empty()
    );
}

#[test]
fn renaming_a_file_updates_the_uses_that_mean_it() {
    let folder = Folder::with(&[
        ("a.hop", MODULE),
        ("m.hop", "uses lists, a;\ntwice 2;\n"),
        ("other/a.hop", MODULE),
        ("other/m.hop", USER),
    ]);
    for root in [Some(""), None] {
        let mut client = start(&folder, root);
        let offer = &client.server["capabilities"]["workspace"]["fileOperations"];
        assert!(offer["willRename"]["filters"].is_array());
        let edit = move_file(&mut client, &folder, "a.hop", "doubling.hope");
        assert_eq!(edited(&edit), [folder.uri("m.hop")]);
        assert_eq!(
            after(&folder, "m.hop", &edit),
            "uses lists, doubling;\ntwice 2;\n"
        );
        assert_eq!(
            move_file(&mut client, &folder, "a.hop", "a.hope"),
            Value::Null
        );
    }
}

#[test]
fn the_user_hears_of_a_uses_that_cannot_follow_its_file() {
    let folder = Folder::with(&[("a.hop", MODULE), ("m.hop", USER), ("b.hop", "")]);
    let mut client = Client::start(&folder);
    for (new, words) in [
        ("my-a.hop", "`my-a` is not a name"),
        ("b.hope", "`uses b` means"),
        ("away/a.hop", "will not find"),
    ] {
        assert_eq!(move_file(&mut client, &folder, "a.hop", new), Value::Null);
        let message = client.next("window/showMessage")["message"].to_string();
        assert!(message.contains(words), "{message}");
    }
}
