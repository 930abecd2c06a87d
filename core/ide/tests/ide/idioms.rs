//! What is built outside any pipeline: each kind is shown, explained and removed.

use expect_test::{Expect, expect};
use treeless_ide::{Limits, fuse_actions};

use crate::fixture::Fixture;

const PRELUDE: &str = "uses lists, range, products;\n";

/// Takes "Fuse here" at the cursor. What `question` builds must fall, and its answer stay.
fn check(before: &str, question: &str, after: Expect) {
    let fixture = Fixture::new(&format!("{PRELUDE}{before}\n"));
    let found = fuse_actions(&fixture.db, fixture.file, fixture.cursor());
    assert_eq!(found.bugs, Vec::<String>::new());
    let action = &found.actions[0];
    let fused = treeless_ide::Edit::apply(fixture.text(), action.edits.as_ref().unwrap());
    let code = action
        .fixes
        .as_ref()
        .map_or("no diagnostic", |diagnostic| diagnostic.code);
    after.assert_eq(&format!(
        "{code}\n{}\n{}",
        action.title,
        &fused[PRELUDE.len()..]
    ));
    let limits = Limits {
        fuel: 1_000_000,
        memory: 64 << 20,
    };
    let [(answer, old), (same, new)] = [fixture.text(), &fused]
        .map(|text| Fixture::new(&format!("{text}{question};")).run_within(limits));
    assert!(
        answer.starts_with(">> ") && answer == same,
        "{answer} and {same}"
    );
    assert!(
        new.cost.heap() < old.cost.heap() && new.cost.steps <= old.cost.steps,
        "{old:?} and {new:?}"
    );
}

macro_rules! idioms {
    ($($name:ident: $before:literal, $question:literal, $after:expr;)*) => {
        $(#[test]
        fn $name() {
            check($before, $question, $after);
        })*
    };
}

idioms! {
    a_returned_tuple: "dec divide : num # num -> num # num;\n--- divide(a, b) <= (a div b, a mod b);\ndec f : num -> num;\n--- f n <= $0let (q, r) == divide(n, 7) in q + r;", "f 30", expect![[r#"
        avoidable-allocation
        Fuse here: remove the tuple of `divide` (100% less heap, 20% fewer steps, no more lines)
        dec divide : num # num -> num # num;
        --- divide(a, b) <= (a div b, a mod b);
        dec f : num -> num;
        --- f n <= n div 7 + n mod 7;
    "#]];
    a_flag_with_a_value: "dec seek : list num -> bool # num;\n--- seek [] <= (false, 0);\n--- seek(x :: xs) <= if x > 5 then (true, x) else seek xs;\ndec f : list num -> num;\n--- f xs <= $0let (found, x) == seek xs in if found then x else 1;", "f [1, 9]", expect![[r#"
        avoidable-allocation
        Fuse here: remove the tuple of `seek` (100% less heap, 17% fewer steps, 1 more line)
        dec seek : list num -> bool # num;
        --- seek [] <= (false, 0);
        --- seek(x :: xs) <= if x > 5 then (true, x) else seek xs;
        dec f : list num -> num;
        --- f [] <= 1;
        --- f(x :: xs) <= if x > 5 then x else f xs;
    "#]];
    the_unused_half_of_a_span: "dec f : list num -> list num;\n--- f xs <= $0fst(span (< 4) xs);", "f(1..9)", expect![[r#"
        avoidable-allocation
        Fuse here: remove the tuple of `span` (60% less heap, 12% fewer steps, 5 more lines)
        ! fst(span (< 4) xs)
        dec span_first : (alpha -> bool) # list alpha -> list alpha;
        --- span_first(_, []) <= [];
        --- span_first(p, x :: xs) <= if p x then x :: span_first(p, xs) else [];

        dec f : list num -> list num;
        --- f xs <= span_first((< 4), xs);
    "#]];
    a_tuple_in_each_cell: "dec f : list num -> num;\n--- f xs <= $0sum(map fst (map (lambda x => (x * x, x)) xs));", "f(1..9)", expect![[r#"
        not-treeless
        Fuse here: remove the list cells of `map` (100% less heap, 63% fewer steps, 1 more line)
        dec f : list num -> num;
        --- f [] <= 0;
        --- f(x :: xs) <= x * x + f xs;
    "#]];
    a_written_out_list: "dec f : num -> num;\n--- f x <= $0sum [x, x * 2, x * 3];", "f 1", expect![[r#"
        avoidable-allocation
        Fuse here: remove the list that is written out for `sum` (100% less heap, 40% fewer steps, no more lines)
        dec f : num -> num;
        --- f x <= x + (x * 2 + (x * 3 + 0));
    "#]];
    a_rebuilt_cell: "dec most : list num -> num;\n--- most [] <= 0;\n--- most [x] <= x;\n--- most(x :: y :: rest) <= $0most((if x < y then y else x) :: rest);", "most(1..9)", expect![[r#"
        avoidable-allocation
        Fuse here: remove the list cell that is built for `most` (50% less heap, 5 more lines)
        ! most((if x < y then y else x) :: rest)
        dec most_from : alpha # list alpha -> alpha;
        --- most_from(x, []) <= x;
        --- most_from(x, y :: rest) <= most_from(if x < y then y else x, rest);

        dec most : list num -> num;
        --- most [] <= 0;
        --- most [x] <= x;
        --- most(x :: y :: rest) <= most_from((if x < y then y else x), rest);
    "#]];
    a_known_function: "dec f : list num -> num;\n--- f xs <= $0foldl(0, lambda (h, c) => c + 31 * h) xs;", "f(1..9)", expect![[r#"
        avoidable-allocation
        Fuse here: remove the closure that is passed to `foldl` (52% less heap, 23% fewer steps, 5 more lines)
        ! foldl(0, lambda (h, c) => c + 31 * h) xs
        dec foldl_fused : num # list num -> num;
        --- foldl_fused(acc, []) <= acc;
        --- foldl_fused(acc, x :: xs) <= foldl_fused(x + 31 * acc, xs);

        dec f : list num -> num;
        --- f xs <= foldl_fused(0, xs);
    "#]];
    a_comparison: "dec f : list num -> bool;\n--- f xs <= $0filter (> 3) xs /= [];", "f(1..9)", expect![[r#"
        not-treeless
        Fuse here: remove the list of `filter` (100% less heap, 48% fewer steps, 1 more line)
        dec f : list num -> bool;
        --- f [] <= false;
        --- f(x :: xs) <= x > 3 or f xs;
    "#]];
    own_recursion_under_a_map: "dec sums : list num -> list num;\n--- sums [] <= [];\n--- sums(x :: xs) <= x :: $0map (+ x) (sums xs);", "sums(1..30)", expect![[r#"
        unsafe-producer
        Fuse here: remove the list of `sums` (60% less heap, 34% fewer steps, 5 more lines)
        ! map (+ x) (sums xs)
        dec sums_under : (num -> alpha) # list num -> list alpha;
        --- sums_under(_, []) <= [];
        --- sums_under(f, x :: xs) <= f x :: sums_under((lambda y => f(y + x)), xs);

        dec sums : list num -> list num;
        --- sums [] <= [];
        --- sums(x :: xs) <= x :: sums_under((+ x), xs);
    "#]];
    own_recursion_under_an_append: "dec back : list num -> list num;\n--- back [] <= [];\n--- back(x :: xs) <= $0back xs <> [x];", "back(1..9)", expect![[r#"
        unsafe-producer
        Fuse here: remove the list of `back` (94% less heap, 89% fewer steps, 3 more lines)
        dec back_onto : list alpha # list alpha -> list alpha;
        --- back_onto([], rest) <= rest;
        --- back_onto(x :: xs, rest) <= back_onto(xs, x :: rest);

        dec back : list num -> list num;
        --- back xs <= back_onto(xs, []);
    "#]];
    a_difference_list: "dec walk : num -> list num -> list num;\n--- walk n <= if n < 1 then id else walk(n - 1) o (n ::) o walk(n - 1);\ndec f : num -> list num;\n--- f n <= $0walk n [];", "f 3", expect![[r#"
        avoidable-allocation
        Fuse here: remove the closures of `walk` (79% less heap, 53% fewer steps, 4 more lines)
        dec walk : num -> list num -> list num;
        --- walk n <= if n < 1 then id else walk(n - 1) o (n ::) o walk(n - 1);
        ! walk n []
        dec walk_with : num # list num -> list num;
        --- walk_with(n, xs) <= if n < 1 then xs else walk_with(n - 1, n :: walk_with(n - 1, xs));

        dec f : num -> list num;
        --- f n <= walk_with(n, []);
    "#]];
    a_knot_with_one_consumer: "dec orbit : num -> list num;\n--- orbit c <= zs whererec zs == c :: map (* c) zs;\ndec f : num # num -> num;\n--- f(n, c) <= $0sum(front(n, orbit c));", "f(9, 2)", expect![[r#"
        not-treeless
        Fuse here: remove the list cells of `front` and `orbit` (100% less heap, 52% fewer steps, 5 more lines)
        dec orbit : num -> list num;
        --- orbit c <= zs whererec zs == c :: map (* c) zs;
        dec sum_orbit : num # num # num -> num;
        --- sum_orbit(0, _, _) <= 0;
        --- sum_orbit(n + 1, c, z) <= let w == z * c in w + sum_orbit(n, c, w);

        dec f : num # num -> num;
        --- f(0, _) <= 0;
        --- f(n + 1, c) <= c + sum_orbit(n, c, c);
    "#]];
}

#[test]
fn the_free_theorem_moves_the_consumer_onto_each_part_of_the_result() {
    let fixture = Fixture::new(
        "uses lists;\ndec f : list num # list num -> num;\n--- f(xs, ys) <= $0length(xs || ys);\n",
    );
    let shown = format!(
        "{:?}",
        treeless_ide::derivation(&fixture.db, fixture.file, fixture.offset).unwrap()
    );
    assert!(shown.contains("on_cons'(a, length b)"), "{shown}");
}

#[test]
fn a_test_is_not_made_twice() {
    let fused = Fixture::new(
        "uses lists, words, ctype;\ndec f : list char -> num;\n--- f text <= length(words text);\n",
    )
    .fused(None);
    assert_eq!(fused.matches("isspace").count(), 2, "{fused}");
}

#[test]
fn a_lambda_that_gives_a_large_element_stays_a_parameter() {
    check(
        "dec f : list num -> list(list num);\n--- f xs <= $0map (lambda x => [x + 1, x + 2, x + 3, x + 4, x + 5]) (filter (> 0) xs);",
        "length(f(1..9))",
        expect![[r#"
            not-treeless
            Fuse here: remove the list of `filter` (13% less heap, 10% fewer steps, 5 more lines)
            ! map (lambda x => [x + 1, x + 2, x + 3, x + 4, x + 5]) (filter (> 0) xs)
            dec map_filter : (alpha -> beta) # (alpha -> bool) # list alpha -> list beta;
            --- map_filter(_, _, []) <= [];
            --- map_filter(f, p, x :: xs) <= if p x then f x :: map_filter(f, p, xs) else map_filter(f, p, xs);

            dec f : list num -> list(list num);
            --- f xs <= map_filter((lambda x => [x + 1, x + 2, x + 3, x + 4, x + 5]), (> 0), xs);
        "#]],
    );
}

#[test]
fn a_closure_gets_no_hint_if_its_large_element_would_be_built_at_once() {
    let hints = |element: &str| {
        let text = format!(
            "dec each : (alpha -> beta) # list alpha -> list beta;\n--- each(_, []) <= [];\n--- each(f, x :: xs) <= f x :: each(f, xs);\ndec g : list num -> list(list num);\n--- g xs <= each(lambda x => {element}, xs);\n"
        );
        let found = Fixture::new(&text).diagnostics();
        Vec::from_iter(found.iter().map(|one| one.code))
    };
    assert_eq!(hints("[x, x, x, x]"), ["avoidable-allocation"]);
    assert_eq!(hints("[x, x, x, x, x]"), [""; 0]);
}
