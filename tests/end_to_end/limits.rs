//! Large programs work, and past a limit comes a refusal. Each runs under a cap on time and memory.
#![cfg(unix)]

use std::process::{Command, Stdio};

use crate::harness::{Folder, Output};

fn capped(arguments: &str, text: &str) -> Output {
    capped_at(6_000, arguments, text)
}

fn capped_at(megabytes: usize, arguments: &str, text: &str) -> Output {
    let folder = Folder::with(&[("a.hop", text)]);
    let script = format!("ulimit -t 240; ulimit -v {megabytes}000; exec \"$0\" {arguments} a.hop");
    let mut command = Command::new("sh");
    command
        .args(["-c", &script, env!("CARGO_BIN_EXE_treeless")])
        .current_dir(folder.path(""))
        .env_remove("HOPEPATH");
    Output::of(
        command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped()),
        "",
    )
}

#[track_caller]
fn works(text: &str, answer: &str) {
    assert_eq!(
        capped("run", text).success(),
        format!(">> {answer} : num\n")
    );
    for command in ["check", "fuse", "fmt"] {
        capped(command, text).success();
    }
}

#[track_caller]
fn is_refused(arguments: &str, text: &str) {
    let output = capped(arguments, text);
    assert!(
        output.status > 0 && format!("{}{}", output.stdout, output.stderr).contains("the limit of"),
        "{}",
        output.stderr
    );
}

#[test]
fn nesting_works_a_thousand_deep_and_is_refused_far_past_that() {
    let nested =
        |open: &str, close: &str, depth| format!("{}1{};", open.repeat(depth), close.repeat(depth));
    for (open, close) in [
        ("(", ")"),
        ("id(", ")"),
        ("if false then 0 else ", ""),
        ("let x == 2 in ", ""),
    ] {
        works(&nested(open, close, 1_000), "1");
        is_refused("check", &nested(open, close, 50_000));
    }
}

#[test]
fn a_long_list_and_a_long_chain_are_not_nesting() {
    works(
        &format!("uses lists; sum [{}1];", "1, ".repeat(49_999)),
        "50000",
    );
    works(&format!("{}1;", "1 + ".repeat(49_999)), "50000");
    works(
        &format!("uses lists; length({}[]);", "[1] <> ".repeat(20_000)),
        "20000",
    );
}

#[test]
fn a_long_pattern_takes_little_memory() {
    for element in ["_", "1", "(_, _)", "x#"] {
        let elements = (0..10_000).map(|index| element.replace('#', &index.to_string()));
        let pattern = elements.collect::<Vec<_>>().join(", ");
        let ty = if element.contains(',') {
            "(num # num)"
        } else {
            "num"
        };
        let text = format!("dec f : list {ty} -> num; f [{pattern}] <= 1; f _ <= 2; f [];");
        let output = capped_at(4_000, "run", &text);
        assert_eq!(output.success(), ">> 2 : num\n");
    }
    let text = format!(
        "dec f : list num -> num; f [{}_] <= 1;",
        "_, ".repeat(9_999)
    );
    let output = capped_at(4_000, "check", &text);
    assert!(output.stdout.contains("missing-case") && output.stdout.len() < 100_000);
}

/// Lengths go up in small steps, so that some come close to what the stack can hold.
#[test]
fn with_little_address_space_a_long_item_works_or_meets_the_limit() {
    let forms: [fn(usize) -> String; 7] = [
        |n| format!("{}1;", "1 + ".repeat(n)),
        |n| format!("{}[];", "1 :: ".repeat(n)),
        |n| format!("[{}1] = [];", "1, ".repeat(n)),
        |n| format!("\"{}\" = \"\";", "a".repeat(n)),
        |n| format!("{}1;", "id ".repeat(n)),
        |n| format!("(lambda \"{}\" => 1 | _ => 2) \"\";", "a".repeat(n)),
        |n| format!("{}1{};", "(lambda x => ".repeat(n), ") 1".repeat(n)),
    ];
    for form in forms {
        let mut lengths = std::iter::successors(Some(250), |n| Some(n * 3 / 2));
        let refused = lengths.find(|n| {
            let output = capped_at(800, "run", &form(*n));
            assert!(output.status == 0 || output.stderr.contains("[limit]"));
            output.status != 0
        });
        assert!(refused > Some(250));
    }
}

#[test]
fn huge_files_types_and_patterns_are_refused() {
    is_refused("check", &" ".repeat(33 << 20));
    let doubling: String = (0..40)
        .map(|index| format!("let x{} == (x{index}, x{index}) in ", index + 1))
        .collect();
    is_refused("check", &format!("let x0 == 1 in {doubling} x40;"));
    let row = |own: usize| {
        (0..40)
            .map(|index| if index % 20 == own { "true" } else { "_" })
            .collect::<Vec<_>>()
            .join(", ")
    };
    let equations: String = (0..20)
        .map(|own| format!("--- f({}) <= 1;\n", row(own)))
        .collect();
    is_refused(
        "check",
        &format!("dec f : {} -> num;\n{equations}", ["bool"; 40].join(" # ")),
    );
}

#[test]
fn evaluation_stops_at_its_fuel_and_its_memory() {
    is_refused("run --fuel 100000", "dec f : num -> num; f x <= f x; f 1;");
    is_refused(
        "run --memory 32",
        "dec f : num -> num; f x <= 1 + f x; f 1;",
    );
    is_refused("run --memory 32", "uses lists; many 1;");
}

/// `g` is a pipeline of this many stages, and each stage doubles the branches of their fusion.
fn branching_pipeline(stages: usize) -> String {
    let step = "dec f, g : list num -> list num;\nf [] <= [];\nf(x :: xs) <= if x > 0 then (x - 1) :: f xs else (x + 9) :: f xs;\n";
    format!(
        "{step}g xs <= {}xs{};\n",
        "f(".repeat(stages),
        ")".repeat(stages)
    )
}

#[test]
fn what_is_not_worth_its_lines_is_counted() {
    let expression = format!("{}[1]{};\n", "f(".repeat(100), ")".repeat(100));
    let text = branching_pipeline(100) + &expression;
    let output = capped("fuse --method promote", &text);
    assert!(
        output
            .stderr
            .contains("pipelines were not worth their lines"),
        "{}",
        output.stderr
    );
    assert!(output.success().len() < 4 * text.len());
}

#[test]
fn fusion_that_would_multiply_the_text_stays_small() {
    let text = branching_pipeline(16);
    for method in [
        "auto", "deforest", "promote", "shortcut", "skeleton", "generic",
    ] {
        let fused = capped(&format!("fuse --method {method}"), &text).success();
        assert!(fused != text && fused.len() < 6_000, "{method}: {fused}");
    }
}
