//! A correct program looks correct: who is warned of an unsafe pair, and what the verdicts say.

use treeless_ide::Severity::{self, *};
use treeless_syntax::{TextRange, TextSize};

use crate::fixture::Fixture;

const REV: &str = "uses lists, range;
dec rev : list alpha -> list alpha;
--- rev [] <= [];
--- rev(x :: xs) <= rev xs <> [x];
";

fn about_unsafe_pairs(text: &str) -> Vec<(Severity, &str)> {
    let found = Fixture::new(text).diagnostics().into_iter();
    found
        .filter(|found| found.code != "not-treeless" && !found.marks_unused_code())
        .map(|found| (found.severity, &text[found.range]))
        .collect()
}

fn hover(text: &str) -> String {
    let fixture = Fixture::new(text);
    let (_, text) = treeless_ide::hover(&fixture.db, fixture.file, fixture.offset).unwrap();
    text.to_plain_text()
}

#[test]
fn own_recursion_gets_one_note_if_it_has_a_fix() {
    let show = "data e == Lit num ++ Add(e # e) ++ Mul(e # e);
        dec show : e -> list char;
        --- show(Lit n) <= num2str n;
        --- show(Add(a, b)) <= \"(\" <> show a <> \"+\" <> show b <> \")\";
        --- show(Mul(a, b)) <= show a <> \"*\" <> show b;";
    assert_eq!(about_unsafe_pairs(show), [(Information, "show a")]);
    let fixture = Fixture::new(show);
    let fusible =
        treeless_ide::count_fusible(&fixture.db, fixture.file, treeless_ide::Extent::File);
    assert!(fusible > 1, "each pipeline keeps its fix");
}

#[test]
fn own_recursion_gets_one_hint_if_it_has_none() {
    let sort = "dec insert : num # list num -> list num;
        --- insert(x, []) <= [x];
        --- insert(x, y :: ys) <= if x < y then x :: y :: ys else y :: insert(x, ys);
        dec isort : list num -> list num;
        --- isort [] <= [];
        --- isort(x :: xs) <= insert(x, isort xs);";
    assert_eq!(about_unsafe_pairs(sort), [(Hint, "isort xs")]);
}

#[test]
fn a_local_function_is_not_warned_of_its_own_recursion() {
    let local = "dec f : list num -> list num;
        --- f ys <= letrec go == lambda [] => [] | x :: xs => go xs <> [x] in go ys;";
    let found = about_unsafe_pairs(local);
    assert!(
        matches!(found[..], [(Hint | Information, "go xs")]),
        "{found:?}"
    );
}

#[test]
fn only_the_first_caller_is_warned_of_one_cause() {
    let callers = "dec f, g : list num -> num;\n--- f a <= sum(rev a);\n--- g b <= length(rev b);";
    assert_eq!(
        about_unsafe_pairs(&format!("{REV}{callers}")),
        [(Information, "rev xs"), (Warning, "rev a"), (Hint, "rev b")]
    );
    let allowed = callers.replace("--- f", "!allow unsafe-producer\n--- f");
    assert_eq!(
        about_unsafe_pairs(&format!("{REV}{allowed}")),
        [(Information, "rev xs"), (Warning, "rev b")]
    );
}

#[test]
fn the_growing_terms_are_in_the_related_place_and_in_the_hover() {
    let text = format!("{REV}dec f : list num -> num;\n--- f ys <= sum($0rev ys);");
    let warning = Fixture::new(&text).diagnostics().pop().unwrap();
    let term = "sum((rev xs' <> [x']) <> [x])";
    assert_eq!(
        warning.message,
        "the list of `rev` cannot be deforested: unfolding it would not terminate"
    );
    assert!(!warning.notes.concat().contains(term));
    assert!(warning.related[0].label.contains(term));
    let hover = hover(&text);
    assert!(hover.contains(term), "{hover}");
    assert_eq!(hover.matches("unsafe producer").count(), 1, "{hover}");
}

#[test]
fn a_filtered_argument_is_not_said_to_be_larger() {
    let text = "uses lists, range;
        dec sieve : list num -> list num;
        --- sieve [] <= [];
        --- sieve(p :: xs) <= p :: sieve(filter (lambda x => x mod p > 0) xs);
        dec primes : num -> list num;
        --- primes n <= sieve(2..n);";
    let warning = Fixture::new(text).diagnostics().pop().unwrap();
    let label = &warning.related[0].label;
    assert!(
        label.contains("wraps this argument in one more `filter`"),
        "{label}"
    );
}

#[test]
fn numbers_truth_values_and_characters_are_never_unsafe() {
    let text = hover(
        "type count == num;
        dec $0f : count # bool # char -> (num # num) -> list char;
        --- f(n, b, c) p <= if b and b and p = p then [c, c] else c :: f(n + n, not b, chr n) p;",
    );
    assert!(
        !text.contains("unsafe") && text.contains("(safe consumer)"),
        "{text}"
    );
}

#[test]
fn a_mark_names_its_term() {
    let text = format!("{REV}dec f : num -> num;\n--- f n <= sum(map abs (1..n));");
    let fixture = Fixture::new(&text);
    let whole = TextRange::up_to(TextSize::of(&text));
    let marks = treeless_ide::marks(&fixture.db, fixture.file, whole);
    let marks: Vec<_> = marks
        .iter()
        .map(|mark| (mark.label.as_str(), &text[mark.term]))
        .collect();
    assert_eq!(
        marks,
        [
            ("⊖ rev", "rev xs"),
            ("⊕ (..)", "1..n"),
            ("⊕ map", "map abs (1..n)")
        ]
    );
}
