//! The commands, their output and their exit status.

use std::io::Read;

use serde_json::{Value, json};

use crate::harness::{Folder, Output};

const PIPELINE: &str = "uses lists;\ndec f, g : list num -> num;\n--- f xs <= sum(map (+ 1) xs);\n--- g xs <= length(map (+ 1) xs);\nf [1, 2];\n";

#[test]
fn the_status_tells_success_from_errors_and_from_wrong_calls() {
    let folder = Folder::with(&[("good.hop", PIPELINE), ("bad.hop", "1 + 'a';\n2;\n")]);
    for command in ["check", "run", "fuse", "explain", "fmt"] {
        assert_eq!(
            ["good.hop", "bad.hop", "absent.hop", "--nonsense"]
                .map(|argument| folder.run(&[command, argument]).status),
            [0, 1, 2, 2],
            "{command}"
        );
    }
    assert_eq!(folder.run(&["run", "bad.hop"]).stdout, ">> 2 : num\n");
    assert_eq!(
        folder.run(&["fuse", "good.hop", "--function", "h"]).status,
        2
    );
    assert_eq!(
        folder
            .run(&["fuse", "good.hop", "--method", "magic"])
            .status,
        2
    );
}

#[test]
fn check_searches_folders_and_prints_json() {
    let folder = Folder::with(&[
        ("a/b/one.hop", "'é' + 1;"),
        ("a/two.hope", "2;"),
        ("a/notes.txt", "("),
    ]);
    let output = folder.run(&["check", "a", "--format", "json"]);
    let message = "`+` takes `num` here, but this is `char`";
    let file = ["a", "b", "one.hop"].join(std::path::MAIN_SEPARATOR_STR);
    let expected = json!([{ "file": file, "line": 1, "column": 1, "end_line": 1, "end_column": 4, "severity": "error", "code": "type-error", "message": message, "notes": [], "help": null, "related": [] }]);
    assert_eq!(
        serde_json::from_str::<Value>(&output.stdout).unwrap(),
        expected
    );
}

#[test]
fn fuse_prints_diffs_or_writes_and_can_keep_to_one_function() {
    let folder = Folder::with(&[("a.hop", PIPELINE), ("bad.hop", &format!("{PIPELINE}f 1;"))]);
    let diff = folder
        .run(&["fuse", "a.hop", "--diff", "--function", "g"])
        .success();
    assert!(
        diff.contains("\n---- g xs <= length")
            && diff.contains("\n+--- g [] <= 0;")
            && diff.contains("\n --- f xs <= sum"),
        "{diff}"
    );
    let printed = folder.run(&["fuse", "a.hop"]);
    assert!(printed.stderr.ends_with("Fused 2 pipelines\n"));
    assert_eq!(folder.run(&["fuse", "a.hop", "--write"]).success(), "");
    assert_eq!(folder.read("a.hop"), printed.stdout.as_bytes());
    assert_eq!(folder.run(&["fuse", "bad.hop", "--write"]).status, 1);
    assert!(folder.read("bad.hop").starts_with(PIPELINE.as_bytes()));
}

#[test]
fn fmt_checks_or_rewrites() {
    let folder = Folder::with(&[("a.hop", "dec  x:num; ! one\n---  x <= ( 1 );")]);
    assert_eq!(folder.run(&["fmt", "--check", "."]).status, 1);
    folder.run(&["fmt", "."]).success();
    assert_eq!(folder.read("a.hop"), b"dec x : num; ! one\n--- x <= (1);\n");
    folder.run(&["fmt", "--check", "."]).success();
}

#[test]
fn a_program_reads_its_arguments_files_and_input() {
    let folder = Folder::with(&[
        (
            "a.hop",
            "uses lists;\nwrite concat(map read argv) <> reverse input;",
        ),
        ("x", "é1"),
        ("y", "2"),
    ]);
    assert_eq!(
        Output::of(&mut folder.command(&["run", "a.hop", "x", "y"]), "ab\nç").success(),
        "é12ç\nba"
    );
    assert!(
        folder
            .run(&["run", "a.hop", "z"])
            .stderr
            .contains("cannot read z: there is no such file")
    );
}

#[test]
fn a_run_time_error_names_the_function_the_value_and_the_line() {
    let folder = Folder::with(&[(
        "a.hop",
        "dec f : num # list num -> num;\n--- f(0, xs) <= 1;\n\nf(3, [1]);\n",
    )]);
    let output = folder.run(&["run", "a.hop", "--stats"]);
    assert!(
        [
            "in `f`: no equation matches `f (3, [1])`",
            "a.hop:4:1",
            "2 | --- f(0, xs)"
        ]
        .iter()
        .all(|part| output.stderr.contains(part)),
        "{}",
        output.stderr
    );
    let last = serde_json::from_str::<Value>(output.stderr.lines().last().unwrap()).unwrap();
    assert_eq!(
        last,
        json!({ "steps": 2, "cells": 1, "closures": 0, "by_constructor": { "::": 1 }, "peak": 56 })
    );
}

#[test]
fn modules_are_sought_beside_the_file_then_on_hopepath_then_in_the_library() {
    let constant = |name: &str, value: u32| format!("dec {name} : num; {name} <= {value};");
    let files = [
        ("src/main.hop", "uses a, range, list; (x, y, length [1]);"),
        ("src/a.hop", &constant("x", 1)),
        ("lib/a.hop", &constant("x", 2)),
        ("lib/range.hop", &constant("y", 3)),
    ];
    let folder = Folder::with(&files);
    assert_eq!(
        Output::of(
            folder
                .command(&["run", "src/main.hop"])
                .env("HOPEPATH", "lib"),
            ""
        )
        .success(),
        ">> (1, 3, 1) : num # num # num\n"
    );
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let folder = Folder::with(&[("a.hop", "uses range; write from 1;")]);
    let mut child = folder.command(&["run", "a.hop"]).spawn().unwrap();
    child
        .stdout
        .take()
        .unwrap()
        .read_exact(&mut [0; 100])
        .unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr.len()), (Some(0), 0));
}

#[test]
fn help_version_and_completions_work() {
    let folder = Folder::with(&[]);
    assert!(
        folder
            .run(&["--help"])
            .success()
            .contains("Examples:\n  treeless check")
    );
    assert_eq!(
        folder.run(&["--version"]).success(),
        concat!("treeless ", env!("CARGO_PKG_VERSION"), "\n")
    );
    assert!(["bash", "zsh", "fish"].iter().all(|shell| {
        folder
            .run(&["completions", shell])
            .success()
            .contains("skeleton")
    }));
}
