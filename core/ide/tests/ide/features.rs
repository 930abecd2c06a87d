//! Hover, renaming, completion and the quick fixes.

use expect_test::{Expect, expect};
use treeless_ide::Edit;

use crate::fixture::Fixture;

fn hover(text: &str, expected: Expect) {
    let fixture = Fixture::new(text);
    expected.assert_eq(
        &treeless_ide::hover(&fixture.db, fixture.file, fixture.offset)
            .unwrap()
            .1
            .to_plain_text(),
    );
}

fn renamed(text: &str, new: &str) -> Option<String> {
    let fixture = Fixture::new(text);
    let edits = treeless_ide::rename(&fixture.db, fixture.file, fixture.offset, new, &[]).ok()?;
    Some(Edit::apply(fixture.text(), &edits[0].1))
}

#[track_caller]
fn fixes(text: &str, expected: &str) {
    let fixture = Fixture::new(text);
    let action = treeless_ide::quick_fixes(&fixture.db, fixture.file, fixture.cursor()).remove(0);
    let fixed = Edit::apply(fixture.text(), &action.edits.unwrap());
    assert_eq!(fixed, expected);
    assert_eq!(Fixture::new(&fixed).diagnostics(), []);
}

#[test]
fn hover_gives_each_verdict_its_reason() {
    hover(
        "! Odd.\ndec $0f : list num # list num # list num -> list num;\nf([], acc, ys) <= acc <> ys <> ys;\nf(x :: xs, acc, ys) <= f(xs, x :: acc, ys) <> [x];",
        expect![[r#"
            f : list num # list num # list num -> list num

            Odd.

            ---

            - Takes apart the list that it is still building (unsafe producer): in `f`, `f(xs, x :: acc, ys) <> [x]` consumes the recursive call `f(xs, x :: acc, ys)`.
            - Goes through argument 1 at most once (safe consumer).
            - Needs `acc` and `ys` to be really built (unsafe consumer): a recursive call passes `x :: acc` for `acc`; `ys` may be used more than once.
            - Has nothing inside to deforest (e-treeless).

            For this, fusion first prepares a copy of it: an element that it uses twice gets a `let` (linearisation; Chin, 8.1)."#]],
    );
    hover(
        "uses lists, range;\nsum(1 $0.. 9);",
        expect![[r#"
            .. : num # num -> list num
            infix .. : 4

            The numbers from the left one up to the right one, inclusive.

            From the module `range`.

            ---

            - Builds its list without taking any of it apart again (safe producer).
            - Takes no structure apart (safe consumer).
            - Has nothing inside to deforest (e-treeless).

            ---

            ⊕ marks `1 .. 9`: the list of `..` need not be built, since `sum` can use each part as it is made.

            "Fuse here" removes the list of `..`."#]],
    );
    hover("lambda x => $0x + 1;", expect!["x : num"]);
}

#[test]
fn hover_names_the_improvement_that_makes_a_function_safe() {
    hover(
        "dec $0f : list num -> list num;\nf [] <= [];\nf(x :: xs) <= (x * x) :: f xs;",
        expect![[r#"
            f : list num -> list num

            ---

            - Builds its list without taking any of it apart again (safe producer).
            - Goes through its argument at most once (safe consumer).
            - Has nothing inside to deforest (e-treeless).

            For this, fusion first prepares a copy of it: an element that it uses twice gets a `let` (linearisation; Chin, 8.1)."#]],
    );
}

#[test]
fn renaming_follows_meaning() {
    assert_eq!(
        renamed("dec f : num -> num; $0f x <= f x + (lambda f => f) 1;", "g").unwrap(),
        "dec g : num -> num; g x <= g x + (lambda f => f) 1;"
    );
    assert_eq!(
        renamed(
            "infix ** : 6; dec ** : num # num -> num; x ** y <= x; 1 $0** 2;",
            "by"
        )
        .unwrap(),
        "infix by : 6; dec by : num # num -> num; x by y <= x; 1 by 2;"
    );
    assert_eq!(
        renamed("data $0t == A t; t (A);", "u").unwrap(),
        "data u == A u; u (A);"
    );
    assert_eq!(
        renamed("lambda ($0x, y) => x;", "z").unwrap(),
        "lambda (z, y) => z;"
    );
}

#[test]
fn renaming_refuses_a_capture_a_clash_and_the_library() {
    let refused = [
        ("lambda $0x => lambda y => x;", "y"),
        ("lambda ($0x, y) => 1;", "y"),
        ("lambda $0x => 1;", "true"),
        ("dec $0f : num; f <= abs 1;", "abs"),
        ("dec $0f : num; f <= 1; lambda y => f;", "y"),
        ("dec $0f, g : num;", "g"),
        ("dec f : $0alpha -> beta;", "beta"),
        ("dec $0f : num;", "then"),
        ("$0abs 1;", "size"),
    ];
    refused
        .into_iter()
        .for_each(|(text, new)| assert_eq!(renamed(text, new), None, "{text}"));
}

#[test]
fn completion_offers_what_fits_the_place() {
    let names = |text: &str| {
        let fixture = Fixture::new(text);
        treeless_ide::completions(&fixture.db, fixture.file, fixture.offset, &Vec::new)
            .1
            .into_iter()
            .map(|found| found.name)
            .collect::<Vec<_>>()
    };
    assert_eq!(
        names("dec f : num -> num;\n--- f count <= 1 + c$0")[..2],
        ["count", "f"]
    );
    assert!(
        names("dec f : $0").contains(&"list".to_owned())
            && !names("dec f : $0").contains(&"abs".to_owned())
    );
    assert!(names("uses $0;").contains(&"range".to_owned()));
    assert!(!names("$0;\ndec later : num;").contains(&"later".to_owned()));
    assert!(names("1; ! a$0").is_empty() && names("\"a$0\";").is_empty());
}

#[test]
fn the_signature_marks_the_argument_being_written() {
    let active = |text: &str| {
        let fixture = Fixture::new(&format!("uses lists;\n{text}"));
        treeless_ide::signature(&fixture.db, fixture.file, fixture.offset)
            .map(|found| found.label[found.parameters[found.active].clone()].to_owned())
    };
    assert_eq!(active("foldr(0, $0").unwrap(), "(alpha # beta -> beta)");
    assert_eq!(active("foldr(0, (+)) $0").unwrap(), "list alpha");
    assert_eq!(active("front(1 + [2, 3$0").unwrap(), "num");
    assert_eq!(active("1 + $0"), None);
}

#[test]
fn each_quick_fix_leaves_nothing_to_report() {
    fixes(
        "! Twice.\n--- $0twice f x <= f(f x);",
        "! Twice.\ndec twice : (alpha -> alpha) -> alpha -> alpha;\n--- twice f x <= f(f x);",
    );
    fixes(
        "dec f : list num -> num;\n--- $0f [] <= 0; ! none",
        "dec f : list num -> num;\n--- f [] <= 0; ! none\n--- f(_ :: _) <= error \"not written yet\";",
    );
    fixes(
        "dec f : num -> num;\n--- $0f 0 <= 0;",
        "dec f : num -> num;\n--- f 0 <= 0;\n--- f _ <= error \"not written yet\";",
    );
    fixes(
        "dec $0f : num -> num;",
        "dec f : num -> num;\n--- f _ <= error \"not written yet\";",
    );
    fixes(
        "! Title.\n\n$0sum [1];",
        "! Title.\n\nuses lists;\n\nsum [1];",
    );
    fixes("lambda count => $0conut;", "lambda count => count;");
    fixes("if 1 $0<= 2 then 3 else 4;", "if 1 =< 2 then 3 else 4;");
    fixes(
        "dec f : num $0→ num;\nf x <= x;",
        "dec f : num -> num;\nf x <= x;",
    );
}
