//! Fusion as an editor sees it.

use serde_json::{Value, json};

use crate::harness::{Client, Document, Folder, Output, repository};

fn open(name: &str) -> (Folder, Client, Document) {
    let folder = Folder::with_examples();
    let mut client = Client::start(&folder);
    let name = format!("examples/{name}.hop");
    let document = client.open(
        &folder.uri(&name),
        &std::fs::read_to_string(repository().join(name)).unwrap(),
    );
    (folder, client, document)
}

fn titled<'a>(actions: &'a [Value], start: &str) -> &'a Value {
    actions
        .iter()
        .find(|action| action["title"].as_str().unwrap().starts_with(start))
        .unwrap_or_else(|| panic!("no {start} in {actions:?}"))
}

#[test]
fn a_pipeline_is_seen_explained_and_fused() {
    let (folder, mut client, mut document) = open("squares");
    let diagnostics = client.diagnostics(&document);
    assert_eq!(
        (
            diagnostics.len(),
            &diagnostics[0]["code"],
            &diagnostics[0]["severity"]
        ),
        (1, &json!("not-treeless"), &json!(3))
    );
    assert_eq!(
        document.text_in(&diagnostics[0]["range"]),
        "total(squares(between(1, n)))"
    );

    let hover = client.hover(document.at("total(sq$0uares"));
    assert!(
        [
            "**safe producer**",
            "**safe consumer**",
            "**e-treeless**",
            "⊕"
        ]
        .iter()
        .all(|part| hover.contains(part)),
        "{hover}"
    );

    let actions = client.list("textDocument/codeAction", document.at("betw$0een(1, n)"));
    assert_eq!(
        (
            &actions[0]["kind"],
            &actions[0]["isPreferred"],
            &actions[0]["diagnostics"]
        ),
        (&json!("quickfix"), &json!(true), &json!(diagnostics))
    );
    let title = actions[0]["title"].as_str().unwrap();
    assert!(
        title.starts_with("Fuse here: remove the list cells of `squares` and `between` (")
            && title.contains("% fewer steps"),
        "{title}"
    );
    let fused = client.text_after(&document, &actions[0]);
    assert!(
        fused.contains(
            "--- total_squares(a, n) <= if a > n then 0 else a * a + total_squares(a + 1, n);\n"
        ),
        "{fused}"
    );

    let [before, after] = [&document.text, &fused]
        .map(|text| Output::of(&mut folder.command(&["run", "--stats", "-"]), text));
    assert_eq!(
        [before.stdout.as_str(), &after.stdout],
        [">> 338350 : num\n"; 2]
    );
    assert!(before.stderr.contains(r#""cells": 200"#) && after.stderr.contains(r#""cells": 0"#));
    for title in ["Fuse all in function", "Fuse all in file"] {
        assert_eq!(client.text_after(&document, titled(&actions, title)), fused);
    }
    client.set_text(&mut document, &fused);
    assert_eq!(client.codes(&document), [""; 0]);
}

#[test]
fn a_termination_warning_shows_the_growing_terms_and_carries_the_fix() {
    let (_folder, mut client, document) = open("warnings");
    let diagnostics = client.diagnostics(&document);
    let codes: Vec<(&str, i64)> = diagnostics
        .iter()
        .map(|one| {
            (
                one["code"].as_str().unwrap(),
                one["severity"].as_i64().unwrap(),
            )
        })
        .collect();
    assert_eq!(
        codes,
        [
            ("unsafe-producer", 2),
            ("accumulating-parameter", 2),
            ("non-linear-parameter", 4)
        ]
    );
    let message = diagnostics[0]["message"].as_str().unwrap();
    assert!(message.contains("would not terminate"), "{message}");
    let cause = diagnostics[0]["relatedInformation"][0]["message"]
        .as_str()
        .unwrap();
    assert!(
        cause.contains("digits_value((mirror xs' <> [x']) <> [x])"),
        "{cause}"
    );
    assert_eq!(
        document.text_in(&diagnostics[0]["relatedInformation"][0]["location"]["range"]),
        "mirror xs <> [x]"
    );
    let actions = client.list("textDocument/codeAction", document.at("mirror $0ds"));
    assert_eq!(actions[0]["diagnostics"][0], diagnostics[0]);
    let actions = client.list("textDocument/codeAction", document.at("mean(1$0..n)"));
    assert!(titled(&actions, "Fuse here")["disabled"]["reason"].is_string());
}

#[test]
fn an_error_costs_only_its_own_function() {
    let (_folder, mut client, mut document) = open("squares");
    client.replace(
        &mut document,
        "sum_of_squares 100;",
        "dec half : num -> num;\n--- half n <= total(squares [n,",
    );
    assert_eq!(client.codes(&document), ["not-treeless", "syntax-error"]);
    assert!(
        client
            .hover(document.at("dec $0squares"))
            .contains("safe producer")
    );
    assert!(
        client.list("textDocument/codeAction", document.at("total(squares(b"))[0]["edit"]
            .is_object()
    );
    let actions = client.list("textDocument/codeAction", document.at("total(squares [n"));
    assert_eq!(
        titled(&actions, "Fuse here")["disabled"]["reason"],
        "this code has an error"
    );
}

#[test]
fn hints_and_lenses_follow_the_settings() {
    let (_folder, mut client, document) = open("squares");
    let hints = client.list("textDocument/inlayHint", document.whole());
    assert_eq!(
        hints.iter().map(|hint| &hint["label"]).collect::<Vec<_>>(),
        ["⊕ between", "⊕ squares"]
    );
    assert!(
        hints[0]["tooltip"]["value"]
            .as_str()
            .unwrap()
            .contains("`between` is a safe producer")
    );
    let lenses = client.list("textDocument/codeLens", document.whole());
    assert!(
        lenses[0]["command"]["title"]
            .as_str()
            .unwrap()
            .contains("% less heap")
    );

    assert_eq!(
        client.request("workspace/executeCommand", lenses[1]["command"].clone())["value"],
        "338350 : num"
    );
    assert!(
        client.next("window/showMessage")["message"]
            .as_str()
            .unwrap()
            .contains("200 cells")
    );
    client.request("workspace/executeCommand", lenses[0]["command"].clone());
    assert!(
        document
            .after_workspace_edit(&client.next("workspace/applyEdit")["edit"])
            .contains("dec total_squares")
    );
    assert_eq!(client.next("$/progress")["value"]["cancellable"], true);

    let settings = json!({ "inlayHints": { "enable": false }, "lens": { "fuse": false, "run": false }, "diagnostics": { "severity": { "not-treeless": "error" } } });
    client.notify(
        "workspace/didChangeConfiguration",
        json!({ "settings": { "treeless": settings } }),
    );
    client.take(|message| message["params"]["diagnostics"][0]["severity"] == 1);
    assert_eq!(
        client
            .list("textDocument/inlayHint", document.whole())
            .len()
            + client.list("textDocument/codeLens", document.whole()).len(),
        0
    );
}

#[test]
fn the_preview_and_the_derivation_describe_the_best_fusion() {
    let (_folder, mut client, document) = open("squares");
    let place = document.at("total(squares");
    assert!(
        client.request("treeless/preview", place.clone())["text"]
            .as_str()
            .unwrap()
            .contains("dec total_squares")
    );
    let derivation = client.request("treeless/derivation", place);
    assert_eq!(
        derivation["stages"],
        json!([{ "name": "total" }, { "name": "squares" }, { "name": "between" }])
    );
    assert!(
        derivation["links"]
            .as_array()
            .unwrap()
            .iter()
            .all(|link| link["safe"] == true && link["removed"] == true)
    );
    let (best, last) = (&derivation["methods"][0], &derivation["methods"][5]);
    assert_eq!(
        (
            &best["best"],
            &best["cost"]["after"]["cells"],
            &best["steps"][0]["action"]
        ),
        (&json!(true), &json!(0), &json!("define"))
    );
    assert!(last["declined"].is_string());
}
