//! The language, by what its programs print.

use expect_test::{Expect, expect};
use treeless_ide::Limits;

use crate::fixture::Fixture;

fn check(text: &str, expected: Expect) {
    let fixture = Fixture::new(text);
    assert_eq!(treeless_ide::errors(&fixture.db, fixture.file), []);
    expected.assert_eq(&fixture.run());
}

#[test]
fn values_print_as_in_patersons_interpreter() {
    check(
        r#"infixr ^^ : 5; data t alpha == N ++ Y alpha ++ alpha ^^ t alpha ++ P alpha alpha;
        Y(Y(0 - 1)); Y "ab"; Y [1]; Y(1, 2); (1 ^^ N) ^^ N ^^ N; P [N] []; ((1, 2), 3, 4);
        ['a', '\n', chr 1]; [""]; 1e15; 1 / 3; id; write [1, 2]; write "text\n";"#,
        expect![[r#"
            >> Y (Y -1) : t (t num)
            >> Y ("ab") : t (list char)
            >> Y ([1]) : t (list num)
            >> Y (1, 2) : t (num # num)
            >> (1 ^^ N) ^^ N ^^ N : t (t num)
            >> P ([N]) nil : t (list (t alpha))
            >> ((1, 2), 3, 4) : (num # num) # num # num
            >> "a\n\001" : list char
            >> [nil] : list (list char)
            >> 1e+15 : num
            >> 0.333333333333333 : num
            >> <function> : alpha -> alpha
            1
            2
            text
        "#]],
    );
}

#[test]
fn the_most_specific_equation_wins_and_forces_no_more_than_it_must() {
    check(
        r#"dec f : list num # num -> num;
        f(xs, n) <= 1; f(x :: xs, n) <= 2; f(x :: xs, 0) <= 3; f([], n + 2) <= n;
        (f([], 1), f([5], 1), f([5], 0), f([], 7), f([], 0 - 1));
        dec g : bool # bool -> num; g(true, _) <= 1; g(false, true) <= 2;
        g(true, error "unused"); g(false, false);
        let (a, b) == error "pair" in 1; (1, error "x") = (2, 3);"#,
        expect![[r#"
            >> (1, 2, 3, 5, 1) : num # num # num # num # num
            >> 1 : num
            in `g`: no equation matches `g (false, false)`
            >> 1 : num
            >> false : bool
        "#]],
    );
}

#[test]
fn types_may_be_cyclic_and_name_their_maps() {
    check(
        "type stream alpha == alpha # stream alpha; data rose alpha == Rose(alpha # list(rose alpha));
        dec ones : mu s => num # s; ones <= (1, ones);
        let (_, x, _) == stream (+ 1) ones in x; rose chr (Rose(97, [Rose(98, [])])); lambda x => x x;",
        expect![[r#"
            >> 2 : num
            >> Rose ('a', [Rose ('b', nil)]) : rose char
            >> <function> : (mu alpha => alpha -> beta) -> beta
        "#]],
    );
}

#[test]
fn chins_notation_is_read() {
    check(
        "dec take : (list A, int) -> list A; take(xs, 0) <= nil; take(x :: xs, n + 1) <= x :: take(xs, n); take([1, 2], 1);",
        expect![[r#"
        >> [1] : list num
    "#]],
    );
}

#[test]
fn each_failure_says_what_failed() {
    check(
        r#"1 div 0; chr(0 - 1); id = id; letrec x == x + 1 in x; (lambda [] => 1) "abc"; error "mine"; read "file"; 2;"#,
        expect![[r#"
            `1 div 0` divides by zero
            `chr -1`: no character has this code
            functions cannot be compared
            a value depends on itself
            no pattern matches `"abc"`
            mine
            `read` works under `treeless run` only
            >> 2 : num
        "#]],
    );
}

#[test]
fn modules_export_down_to_private_and_hide_abstract_types() {
    let stack = "uses range; abstype stack; dec new : stack; private; uses list; type stack == list num; dec secret : num; secret <= 1; new <= [secret];";
    let fixture = Fixture::new("uses stack;\nnew;\n1..2;\nsecret;\nlength [];\n1 :: new;")
        .with("stack", stack);
    assert_eq!(fixture.run(), ">> [1] : stack\n>> [1, 2] : list num\n");
    assert_eq!(
        fixture
            .diagnostics()
            .iter()
            .map(|found| found.code)
            .collect::<Vec<_>>(),
        ["unknown-name", "unknown-name", "type-error"]
    );
}

#[test]
fn a_shared_value_is_computed_once_and_a_constant_each_time() {
    let cost = |text: &str| {
        let fixture = Fixture::new(&format!(
            "uses lists, range; dec c : num; c <= sum(1..100); {text};"
        ));
        fixture
            .run_within(Limits {
                fuel: 10_000,
                memory: 1 << 20,
            })
            .1
            .cost
            .cells
    };
    assert_eq!(
        ["let x == c in x + x", "c + c", "let x == c in 1"].map(cost),
        [100, 200, 0]
    );
}

#[test]
fn recursion_a_million_deep_needs_no_native_stack() {
    let text = "uses lists, range; sum(1..1000000); foldl(0, (+)) (1..1000000); (1..1000000) = (1..1000000);";
    assert_eq!(
        Fixture::new(text).run(),
        ">> 500000500000 : num\n>> 500000500000 : num\n>> true : bool\n"
    );
}

#[test]
fn garbage_is_reclaimed_even_if_it_is_circular_or_behind_a_pair() {
    let within_two_mebibytes = |text: &str| {
        Fixture::new(&format!("uses lists, range; {text};"))
            .run_within(Limits {
                fuel: 50_000_000,
                memory: 2 << 20,
            })
            .0
    };
    assert_eq!(
        within_two_mebibytes("all(map (lambda n => many n @ 2 = n) (1..300000))"),
        ">> true : bool\n"
    );
    assert_eq!(
        within_two_mebibytes("let (a, b) == span (< 300000) (from 1) in last a + head b"),
        ">> 599999 : num\n"
    );
    assert_eq!(
        within_two_mebibytes("write map (lambda n => chr(97 + n mod 2)) (1..300000)").len(),
        300_000
    );
}
