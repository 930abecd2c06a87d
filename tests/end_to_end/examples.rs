//! Every example checks, runs, and survives every action that is offered on it.

use std::collections::BTreeSet;

use crate::harness::{Client, Folder, Output, files_in};

#[test]
fn every_action_at_every_position_keeps_the_types_and_the_answers() {
    let folder = Folder::with(&[]);
    let run = |text: &str| Output::of(&mut folder.command(&["run", "-"]), text).success();
    let check = |path: std::path::PathBuf| {
        let text = std::fs::read_to_string(&path).unwrap();
        let mut client = Client::start(&folder);
        let document = client.open(&folder.uri("example.hop"), &text);
        let (mut results, mut resolved) = (BTreeSet::new(), BTreeSet::new());
        for (offset, _) in text.char_indices() {
            for action in client.list("textDocument/codeAction", document.at_offset(offset)) {
                let line = &action["data"]["position"]["line"];
                if action.get("disabled").is_none()
                    && (action.get("edit").is_some() || resolved.insert(line.to_string()))
                {
                    results.insert(client.text_after(&document, &action));
                }
            }
        }
        let answers = run(&text);
        assert!(
            !results.is_empty() && !answers.is_empty(),
            "{}",
            path.display()
        );
        results
            .iter()
            .for_each(|result| assert_eq!(run(result), answers, "{result}"));
        assert!(
            client
                .unread
                .iter()
                .all(|message| message["method"] != "window/logMessage"),
            "{:?}",
            client.unread
        );
    };
    std::thread::scope(|scope| {
        files_in("examples", "hop")
            .into_iter()
            .for_each(|path| drop(scope.spawn(|| check(path))))
    });
}

#[test]
fn fusing_an_example_again_changes_nothing() {
    let folder = Folder::with(&[]);
    for path in files_in("examples", "hop") {
        let fused = folder.run(&["fuse", path.to_str().unwrap()]).success();
        assert_ne!(fused, std::fs::read_to_string(&path).unwrap());
        assert_eq!(
            Output::of(&mut folder.command(&["fuse", "-"]), &fused).success(),
            fused
        );
    }
}

#[test]
fn a_generic_map_loses_its_dictionaries() {
    let arguments = ["fuse", "examples/generic.hop", "--method", "generic"];
    let fused = Folder::with_examples().run(&arguments).success();
    let plain = "--- map_list _ [] <= [];\n--- map_list f (x :: xs) <= f x :: map_list f xs;\n";
    assert!(fused.contains(plain), "{fused}");
}
