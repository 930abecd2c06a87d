//! Which queries an edit runs again, and that the answers are those of a fresh database.

use std::sync::{Arc, Mutex};

use fastrand::Rng;
use treeless_semantics::Database;
use treeless_syntax::{TextRange, TextSize};

use crate::fixture::{Fixture, key};
use crate::random_programs::program;

const TEXT: &str = "uses lists;
! Doubles.
dec twice : list num -> list num;
--- twice [] <= [];
--- twice(x :: xs) <= (2 * x) :: twice xs;
dec caller : list num -> num;
--- caller xs <= sum(twice xs);
dec above : list num -> num;
--- above xs <= caller xs + 1;
dec apart : list num -> num;
--- apart xs <= length(map abs xs);
";

/// How often type checks, analyses and searches for findings run after the edit.
fn runs_after(old: &str, new: &str) -> [usize; 3] {
    let log = Arc::new(Mutex::new(Vec::new()));
    let writer = Arc::clone(&log);
    let mut db = Database::observed(move |query| writer.lock().unwrap().push(query.to_owned()));
    for text in [TEXT, &TEXT.replacen(old, new, 1)] {
        log.lock().unwrap().clear();
        db.set_text(key("main"), Some(text));
        treeless_ide::diagnostics(&db, key("main"));
    }
    ["type_check", "analysis", "find"].map(|wanted| {
        log.lock()
            .unwrap()
            .iter()
            .filter(|query| *query == wanted)
            .count()
    })
}

#[test]
fn an_edit_to_a_comment_or_to_layout_runs_nothing_again() {
    assert_eq!(runs_after("Doubles.", "Doubles\n! each one."), [0, 0, 0]);
    assert_eq!(runs_after("2 * x", "2 ! two\n * x"), [0, 0, 0]);
}

#[test]
fn an_edit_to_a_body_checks_that_function_and_leaves_its_callers_annotated() {
    assert_eq!(runs_after("2 * x", "3 * x"), [1, 1, 2]);
}

#[test]
fn a_caller_is_annotated_again_if_a_verdict_of_its_callee_changes() {
    let [checks, analyses, _] = runs_after("(2 * x) :: twice xs", "x :: twice(twice xs)");
    assert!(
        checks == 1 && (2..=3).contains(&analyses),
        "{checks}, {analyses}"
    );
}

#[test]
fn a_new_function_leaves_the_others_alone() {
    // Nothing calls it, so nothing asks for its analysis.
    assert_eq!(
        runs_after("! Doubles.", "dec one : num; one <= 1;"),
        [1, 0, 1]
    );
}

fn answers(fixture: &Fixture, random: &mut Rng) -> String {
    let (db, file, whole) = (
        &fixture.db,
        fixture.file,
        TextRange::up_to(TextSize::of(fixture.text())),
    );
    let at = |_| {
        let offset = TextSize::new(random.u32(..=u32::from(whole.end())));
        let actions = (
            treeless_ide::fuse_actions(db, file, TextRange::empty(offset)),
            treeless_ide::quick_fixes(db, file, TextRange::empty(offset)),
        );
        let help = (
            treeless_ide::signature(db, file, offset),
            treeless_ide::completions(db, file, offset, &Vec::new)
                .1
                .len(),
            treeless_ide::selections(db, file, offset),
        );
        format!(
            "{:?}",
            (
                treeless_ide::hover(db, file, offset),
                treeless_ide::references(db, file, offset, &[]),
                actions,
                help
            )
        )
    };
    let everywhere = (
        fixture.diagnostics(),
        treeless_ide::hints(db, file, whole),
        treeless_ide::colours(db, file, whole),
        treeless_ide::declarations(db, file),
    );
    format!("{everywhere:?}{}", (0..2).map(at).collect::<String>())
}

#[test]
fn after_random_edits_every_answer_is_that_of_a_fresh_database() {
    for seed in 0..10 {
        let (random, original) = (&mut Rng::with_seed(seed), program(seed).text);
        let (mut texts, mut fixture) = (
            [original.replace("range", "range, other"), TEXT.to_owned()],
            Fixture::new(""),
        );
        for step in 0..16 {
            let text = &mut texts[usize::from(step % 4 == 3)];
            let start = random.usize(..=text.len());
            let end = (start + random.usize(..6)).min(text.len());
            let line = format!(
                "\n{}\n",
                random.choice(original.lines().collect::<Vec<_>>()).unwrap()
            );
            text.replace_range(
                start..end,
                random
                    .choice([
                        "",
                        "1",
                        " xs ",
                        "; private; ",
                        "\n! ",
                        "(",
                        " sum(twice xs) ",
                        "; infix f0 : 5;",
                        &line,
                    ])
                    .unwrap(),
            );
            fixture = fixture.with("main", &texts[0]).with("other", &texts[1]);
            let fresh = Fixture::new(&texts[0]).with("other", &texts[1]);
            assert_eq!(
                answers(&fixture, &mut random.clone()),
                answers(&fresh, random),
                "seed {seed}, step {step}"
            );
        }
    }
}

#[test]
fn a_checkpoint_gives_the_diagnostics_of_a_fresh_database() {
    for seed in 0..12 {
        let (random, mut text) = (
            &mut Rng::with_seed(seed),
            program(seed).text + "!law sum(f0 [1]) <= 1;\n",
        );
        let (mut fixture, mut checkpoint) =
            (Fixture::new(&text), treeless_ide::Checkpoint::default());
        for step in 0..20 {
            let (at, _) = random
                .choice(text.match_indices("<= ").collect::<Vec<_>>())
                .unwrap();
            text.insert_str(
                at + 3,
                random
                    .choice([
                        " ",
                        "! note\n",
                        "id ",
                        "(lambda v => v) ",
                        "error \"\" where u == ",
                        "if true then error \"\" else ",
                    ])
                    .unwrap(),
            );
            fixture = fixture.with("main", &text);
            let found;
            (found, checkpoint) =
                treeless_ide::diagnostics_since(&fixture.db, fixture.file, &checkpoint);
            assert_eq!(
                found,
                Fixture::new(&text).diagnostics(),
                "seed {seed}, step {step}"
            );
        }
    }
}
