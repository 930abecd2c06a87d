//! Each diagnostic, with the text that it marks.

use expect_test::{Expect, expect};

use crate::fixture::Fixture;

fn check(text: &str, expected: Expect) {
    let line = |found: &treeless_ide::Diagnostic| {
        let rest = found
            .notes
            .iter()
            .chain(&found.help)
            .map(|more| format!("\n  {more}"));
        format!(
            "{} at `{}`: {}{}\n",
            found.code,
            &text[found.range],
            found.message,
            rest.collect::<String>()
        )
    };
    expected.assert_eq(
        &Fixture::new(text)
            .diagnostics()
            .iter()
            .map(line)
            .collect::<String>(),
    );
}

#[test]
fn errors_of_names() {
    check(
        "uses lsts;\nlater; sum [];\ndec later : nun;\ndec later : num;\nlater <= 1;\nf x <= x;\nlambda (x, x) => x;\ndisplay;",
        expect![[r#"
            unknown-module at `lsts`: there is no module `lsts`
              did you mean `lists`?
            unknown-name at `later`: `later` is not declared
              it is declared further down, but a name must be declared before it is used
            unknown-name at `sum`: `sum` is not declared
              the library has it: add `uses lists;`
            unknown-name at `nun`: there is no type `nun`
              did you mean `num`?
            duplicate at `later`: `later` is declared twice in this file
            missing-dec at `f`: `f` needs a `dec` above its first equation
            duplicate at `x`: `x` occurs twice in one pattern; to compare two values, use `=`
            skipped-command at `display`: Treeless skips `display`
              `display` and `save` work at the prompt, `treeless repl`
        "#]],
    );
}

#[test]
fn a_pasted_operator_has_no_error_but_its_spelling() {
    check(
        "dec f : alpha × num → list alpha;\ndec g : list num -> bool;\ng(x ∷ xs) ⇐ x + 1 ≤ 2;",
        expect![[r#"
        unknown-name at `×`: there is no type `×`
          Hope spells this `#`
        unknown-name at `→`: there is no type `→`
          Hope spells this `->`
        unknown-name at `∷`: there is no constructor `∷`
          Hope spells this `::`
        unknown-name at `≤`: `≤` is not declared
          Hope spells this `=<`
    "#]],
    );
}

#[test]
fn a_file_may_declare_a_pasted_operator() {
    let minus = "dec − : num # num -> num;\nx − y <= x - y;\n9 − 2 * 3;";
    assert_eq!(Fixture::new(minus).run(), ">> 3 : num\n");
    let tighter = format!("infix − : 7;\n{minus}");
    assert_eq!(Fixture::new(&tighter).run(), ">> 21 : num\n");
}

#[test]
fn errors_of_types() {
    check(
        "dec f : num # num -> alpha;\n--- f(x, y) <= x;\nf 1 2;\nif 1 then 2 else 3;\n1 + 2 :: [];\nabs (-1);\n[1, 'a'];",
        expect![[r#"
            type-error at `x`: `f` is declared to give `alpha` here, but this is `num`
              in the `dec`, `alpha` stands for any type that a caller may choose
            type-error at `f 1 2`: `f` takes one tuple, so its arguments go in one pair of brackets
              write `f(1, 2)`
            type-error at `1`: the condition of an `if` must be `bool`, but this is `num`
              a number is no truth value: compare it, as in `n /= 0`
            type-error at `2 :: []`: `+` takes `num` here, but this is `list num`
              `::` binds tighter than `+`: write `(x + y) :: rest`
            type-error at `-1`: Hope has no unary minus: a negative number is subtracted from zero
              write `(0 - 1)`
            type-error at `'a'`: the first element of this list makes the type here `num`, but this is `char`
        "#]],
    );
}

#[test]
fn missing_and_unreachable_cases_have_examples() {
    check(
        "dec f : list num # bool -> num;\nf([], true) <= 1;\nf(0 :: _, _) <= 2;\nf([], true) <= 3;\ndec g : num;\nlambda 'a' => 1;",
        expect![[r#"
        missing-case at `f([], true)`: no equation matches `f([], false)`, or 1 more
        unreachable-equation at `f([], true)`: this equation never wins: another takes all that it matches, such as `f([], true)`
          the most specific equation wins, and of equals the first
        missing-case at `g`: `g` has no equations
        missing-case at `'a'`: no rule matches `'b'`
    "#]],
    );
}

#[test]
fn a_loop_is_reported_only_if_it_is_certain() {
    check(
        "uses lists, range;\ndec f, g : num -> num;\nf x <= f x;\ng x <= if x = 0 then 1 else g(x - 1);\n!allow not-treeless\nlength(from 1);\nfrom 1;\n!allow not-treeless\nhead(from 1);",
        expect![[r#"
        never-ends at `f x`: this never ends: every way through `f` leads back to it
        never-ends at `length(from 1)`: this never ends: `length` needs the end of the endless list of `from`
        never-ends at `from 1`: this never ends: printing needs the end of the endless list of `from`
    "#]],
    );
}

#[test]
fn a_false_law_has_a_counterexample() {
    check(
        "uses lists;\n!law length(xs <> ys) <= length xs;\n!law reverse(reverse xs) <= xs;\n!law length xs <= xs;",
        expect![[r#"
        false-law at `!law length(xs <> ys) <= length xs;`: this law is false: with `xs = [2]` and `ys = [1]`, the left side gives `2`, but the right side gives `1`
          fusion does not use it
        type-error at `xs`: the left side of the law makes the type here `num`, but this is `list alpha`
    "#]],
    );
}

#[test]
fn numbers_and_written_out_data_raise_nothing_and_allow_silences() {
    check(
        "uses lists;\ndec f, g : list num -> num;\nf xs <= abs(sum xs) + sum [1, 2];\n!allow not-treeless\ng xs <= sum(map abs xs);",
        expect![[""]],
    );
}
