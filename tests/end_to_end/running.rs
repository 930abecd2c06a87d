//! The request `treeless/run`.

use serde_json::{Value, json};

use crate::harness::{Client, Document, Folder};

const PROGRAM: &str = "\
uses lists, range;
dec wrong : num;
--- wrong <= 'é';
1..2000;
write \"one\\ntwo\" <> head [];
wrong;
1 + true;
write many 'é';
";

fn open(folder: &Folder) -> (Client, Document) {
    let mut client = Client::start(folder);
    let document = client.open(&folder.uri("a.hop"), PROGRAM);
    (client, document)
}

fn target(document: &Document, excerpt: &str) -> Value {
    let position = &document.at(excerpt)["position"];
    json!({ "uri": document.uri, "version": document.version, "position": position })
}

#[test]
fn a_file_gives_each_result_whole_with_its_cost_or_the_place_of_its_error() {
    let folder = Folder::with(&[]);
    let (mut client, document) = open(&folder);
    let results = client.list("treeless/run", json!({ "uri": document.uri }));
    let [long, failing, needy, faulty, endless] = &results[..] else {
        panic!("{} results", results.len());
    };
    assert_eq!(document.text_in(&long["range"]), "1..2000;");
    assert!(
        long["output"]
            .as_str()
            .unwrap()
            .ends_with("1999, 2000] : list num\n")
    );
    assert_eq!(
        (&long["cost"]["cells"], &long["error"]),
        (&json!(2000), &Value::Null)
    );

    assert_eq!(failing["output"], "one\ntwo");
    let place = &failing["error"]["related"][0]["location"];
    assert!(place["uri"].as_str().unwrap().ends_with("/lists.hop"));

    let place = &needy["error"]["related"][0]["location"];
    assert_eq!(document.text_in(&place["range"]), "'é'");

    assert_eq!(faulty["error"]["code"], "type-error");
    assert_eq!(document.text_in(&faulty["error"]["range"]), "true");

    assert_eq!(
        (&endless["cut"], &endless["error"]),
        (&json!(true), &Value::Null)
    );
    assert_eq!(endless["output"].as_str().unwrap().len(), 1 << 20);
}

#[test]
fn a_result_comes_as_progress_if_the_client_gives_a_token() {
    let folder = Folder::with(&[]);
    let (mut client, document) = open(&folder);
    let mut params = target(&document, "1..$02000");
    params["partialResultToken"] = json!("parts");
    assert_eq!(client.request("treeless/run", params), json!([]));
    let part = client.take(|message| message["params"]["token"] == "parts");
    assert_eq!(
        part["params"]["value"][0]["range"],
        document.range_of("1..2000;")
    );
}

#[test]
fn a_definition_or_an_old_version_is_refused() {
    let folder = Folder::with(&[]);
    let (mut client, mut document) = open(&folder);
    let refusal = client.error("treeless/run", target(&document, "--- wrong"));
    assert!(refusal.to_string().contains("no expression"));
    let old = target(&document, "1..2000");
    client.replace(&mut document, "2000", "3");
    assert!(
        client
            .error("treeless/run", old)
            .to_string()
            .contains("has changed")
    );
}
