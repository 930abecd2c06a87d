//! Each mistake gets one message that names its cause, and its fix gives the program that was meant.

use expect_test::expect_file;
use treeless_ide::{Diagnostic, Edit, Severity};

use crate::fixture::Fixture;

const CASES: &str = include_str!("mistakes/cases.txt");

fn faults(fixture: &Fixture) -> Vec<Diagnostic> {
    let mut all = fixture.diagnostics();
    all.retain(|found| found.severity >= Severity::Warning);
    all
}

/// The text after the preferred fix of the first fault, if there is one.
fn mended(text: &str) -> Option<String> {
    let fixture = Fixture::new(text);
    let first = faults(&fixture).into_iter().next()?;
    let actions = treeless_ide::quick_fixes(&fixture.db, fixture.file, first.range);
    let mut own = actions
        .into_iter()
        .filter(|action| action.fixes.as_ref() == Some(&first));
    Some(Edit::apply(
        text,
        &own.find(|action| action.is_preferred)?.edits.unwrap(),
    ))
}

#[test]
fn a_mistake_gets_one_message_and_its_fix_works() {
    let (mut transcript, mut failures) = (String::new(), Vec::new());
    for case in CASES.split("!!! ").skip(1) {
        let (heading, text) = case.split_once('\n').unwrap();
        let (name, wanted) = heading.split_once(" says ").unwrap();
        let (words, value) = wanted
            .split_once(" gives ")
            .map_or((wanted, None), |(words, value)| (words, Some(value)));
        let say = |found: &Diagnostic| {
            let help = found.help.iter().map(|help| format!("\n  help: {help}"));
            let marked = &text[found.range];
            format!(
                "  {} at `{marked}`: {}{}\n",
                found.code,
                found.message,
                help.collect::<String>()
            )
        };
        let said: Vec<String> = faults(&Fixture::new(text)).iter().map(say).collect();
        transcript += &format!("{name}\n{}", said.concat());
        if said.len() != 1 || !said[0].split_once("`: ").unwrap().1.contains(words) {
            failures.push(format!("{heading}\n{}", said.concat()));
        }
        let fixed = std::iter::successors(mended(text), |text| mended(text))
            .take(4)
            .last();
        let output = fixed
            .as_ref()
            .map(|fixed| Fixture::new(fixed))
            .filter(|fixed| faults(fixed).is_empty())
            .map(|fixed| fixed.run());
        let last = output.as_ref().and_then(|output| {
            output
                .lines()
                .last()?
                .strip_prefix(">> ")?
                .rsplit_once(" : ")
        });
        if last.map(|(value, _)| value) != value || fixed.is_some() != value.is_some() {
            failures.push(format!(
                "{heading}\nis fixed as\n{}and gives {output:?}\n",
                fixed.unwrap_or_default()
            ));
        }
    }
    expect_file!["mistakes/messages.txt"].assert_eq(&transcript);
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn valid_programs_that_resemble_a_habit_are_left_alone() {
    for text in [
        "uses lists, diag; [1, 2] -- [1]; [1] // [2]; [1] || [2]; [1] @ 0; map (* 2) [1];",
        "uses case; case 1 (lambda x => x); map (-1) [1] where map == list;",
        "dec f : list num -> list num; --- f(a :: as) <= a :: as; --- f nil <= nil;",
        "dec f : num -> num;\n--- f x <=\nabs\nx; != a comment\n",
        "data t == Leaf num ++ Node(t # t); dec f : t # t -> t; --- f(leaf, Node2) <= Node2;",
        "data way == N ++ S; dec f : way -> num; --- f n <= 0;",
        "dec import, fn, return : num -> num; import x <= x; fn x <= x; return x <= fn x; import 1;",
    ] {
        assert_eq!(faults(&Fixture::new(text)), [], "in {text}");
    }
}

#[test]
fn a_habit_does_not_hide_the_mistakes_of_other_items() {
    let text = "-- a comment\ndec f : num -> num;\n--- f x <= x % 2;\nord 1;\nmissing;";
    let marked: Vec<&str> = faults(&Fixture::new(text))
        .iter()
        .map(|found| &text[found.range])
        .collect();
    assert_eq!(marked, ["--", "%", "1", "missing"]);
}

#[test]
fn an_unclosed_bracket_is_marked_where_it_opens() {
    let text = "dec f : num -> num;\n--- f x <= abs(x) + (x *\n  abs(x);";
    let found = faults(&Fixture::new(text));
    assert_eq!(
        usize::from(found[0].range.start()),
        text.find("(x *").unwrap()
    );
}

/// Mistakes come several at a time, and half typed.
#[test]
fn any_mixture_of_mistakes_has_messages_and_fixes_that_apply() {
    let lines: Vec<&str> = CASES
        .lines()
        .filter(|line| !line.starts_with("!!!"))
        .collect();
    let seeds = std::env::var("TREELESS_MIXTURES").map_or(300, |count| count.parse().unwrap());
    for seed in 0..seeds {
        let mut random = fastrand::Rng::with_seed(seed);
        let start = random.usize(..lines.len() - 4);
        let mut text = lines[start..start + 4].join("\n");
        for _ in 0..random.usize(..4) {
            let (at, other) = (random.usize(..=text.len()), *random.choice(&lines).unwrap());
            let from = random.usize(..=other.len());
            let piece = &other[from..random.usize(from..=other.len())];
            text.replace_range(at..(at + random.usize(..4)).min(text.len()), piece);
        }
        let outcome = std::panic::catch_unwind(|| {
            let fixture = Fixture::new(&text);
            for found in fixture.diagnostics() {
                assert!(
                    text.get(found.range.start().into()..found.range.end().into())
                        .is_some()
                );
                for action in treeless_ide::quick_fixes(&fixture.db, fixture.file, found.range) {
                    Edit::apply(&text, &action.edits.unwrap());
                }
            }
            let has_errors =
                |all: Vec<Diagnostic>| all.iter().any(|found| found.severity == Severity::Error);
            let is_broken = treeless_syntax::Parse::new(&text).errors().next().is_some();
            let is_copy = text.contains("abstype");
            assert!(
                !is_broken
                    || is_copy
                    || has_errors(treeless_ide::errors(&fixture.db, fixture.file))
            );
        });
        assert!(outcome.is_ok(), "seed {seed}:\n{text}");
    }
}
