//! `profile`, and what `fuse` makes of whole files and folders.

use serde_json::{Value, json};

use crate::harness::{Client, Folder};

const PROGRAM: &str = "uses lists, range;
dec hot, cold : num -> num;
--- hot n <= 1 + sum(map (* 2) (1..n));
--- cold n <= 1 + length(filter (> 2) (1..n));
hot 5000 + cold 3;
";

#[test]
fn the_profile_ranks_functions_and_pipelines() {
    let folder = Folder::with(&[("a.hop", PROGRAM)]);
    let profile: Value = serde_json::from_str(
        &folder
            .run(&["profile", "a.hop", "--format", "json"])
            .success(),
    )
    .unwrap();
    let costs: Value =
        serde_json::from_str(&folder.run(&["run", "--stats", "a.hop"]).stderr).unwrap();
    assert_eq!(
        profile["heap"],
        costs["cells"].as_u64().unwrap() + costs["closures"].as_u64().unwrap()
    );
    assert_eq!(
        (&profile["functions"][0]["name"], &profile["stopped"]),
        (&json!("hot"), &Value::Null)
    );
    assert_eq!(profile["pipelines"][0]["term"], "sum(map (* 2) (1..n))");
    let human = folder.run(&["profile", "a.hop"]).success();
    assert!(
        human.contains("sum(map (* 2) (1..n)), in hot") && human.contains("fusing it saves 100.0%"),
        "{human}"
    );
}

#[test]
fn a_profile_is_sealed_and_bounded() {
    let folder = Folder::with(&[
        ("secret", "hidden"),
        ("a.hop", "read \"secret\";"),
        ("b.hop", PROGRAM),
    ]);
    for arguments in [&["a.hop"][..], &["b.hop", "--fuel", "1000"]] {
        let output = folder.run(&[&["profile", "--format", "json"], arguments].concat());
        let profile: Value = serde_json::from_str(&output.stdout).unwrap();
        assert!(profile["stopped"].is_string(), "{profile}");
    }
}

#[test]
fn after_a_profile_a_lens_gives_its_share_of_the_run() {
    let folder = Folder::with(&[]);
    let mut client = Client::start(&folder);
    let document = client.open(&folder.uri("a.hop"), PROGRAM);
    let profile = client.request("treeless/profile", document.whole());
    assert!(
        profile["lines"]
            .as_array()
            .unwrap()
            .iter()
            .any(|line| line["line"] == 2 && line["share"].as_f64() > Some(0.9)),
        "{profile}"
    );
    let lenses = client.list("textDocument/codeLens", document.whole());
    let titles: Vec<Value> = lenses
        .into_iter()
        .map(|lens| client.request("codeLens/resolve", lens)["command"]["title"].clone())
        .collect();
    let titles = format!("{titles:?}");
    assert!(
        titles.contains("100% of the program's heap")
            && titles.contains("under 1% of the program's heap"),
        "{titles}"
    );
}

#[test]
fn the_summary_counts_what_was_not_worth_its_lines() {
    let folder = Folder::with(&[("a.hop", PROGRAM)]);
    let output = folder.run(&["fuse", "a.hop"]);
    for words in [
        "1 pipeline was not worth its lines",
        "The whole program: ",
        " times the text",
    ] {
        assert!(output.stderr.contains(words), "{}", output.stderr);
    }
    assert!(output.success().contains("<= 1 + length(filter"));
    assert!(
        !folder
            .run(&["fuse", "a.hop", "--all"])
            .success()
            .contains("<= 1 + length(filter")
    );
}

#[test]
fn the_helpers_of_two_modules_get_different_names() {
    let module = |name: &str, k: u32| {
        format!(
            "uses lists;\ndec {name} : list num -> num;\n--- {name} xs <= 1 + sum(map (* {k}) xs);\n"
        )
    };
    let folder = Folder::with(&[
        ("a.hop", &module("f", 2)),
        ("b.hop", &module("g", 3)),
        ("main.hop", "uses a, b;\n(f [1], g [1]);\n"),
    ]);
    let answer = folder.run(&["run", "main.hop"]).success();
    folder.run(&["fuse", ".", "--write"]).success();
    let helper = |name: &str| {
        let text = String::from_utf8(folder.read(name)).unwrap();
        text.lines()
            .find(|line| line.starts_with("dec "))
            .unwrap()
            .split(' ')
            .nth(1)
            .unwrap()
            .to_owned()
    };
    assert_ne!(helper("a.hop"), helper("b.hop"));
    assert_eq!(folder.run(&["run", "main.hop"]).success(), answer);
}

#[test]
fn hover_explains_what_is_built_outside_a_pipeline() {
    let folder = Folder::with(&[]);
    let mut client = Client::start(&folder);
    let document = client.open(
        &folder.uri("a.hop"),
        "uses lists;\ndec f : num -> num;\n--- f x <= sum [x, x * 2, x * 3];\n",
    );
    assert_eq!(client.codes(&document), ["avoidable-allocation"]);
    let hover = client.hover(document.at("su$0m [x"));
    assert!(hover.contains("need not be built"), "{hover}");
}
