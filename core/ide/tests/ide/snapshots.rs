//! Fusions, before and after. Each is also run, and fused again.

use expect_test::{Expect, expect};
use treeless_ide::Method;

use crate::fixture::Fixture;

const PRELUDE: &str = "uses lists, range, trees;
dec double : list num -> list num;
--- double [] <= [];
--- double(x :: xs) <= (2 * x) :: double xs;
";

const TREES: &str = "data tree alpha == Leaf alpha ++ Fork(tree alpha # tree alpha);
dec leaves : tree alpha -> list alpha; leaves(Leaf x) <= [x]; leaves(Fork(l, r)) <= leaves l <> leaves r;";
const SHELF: &str = "abstype bag; dec fill : num -> bag; dec spill : bag -> list num; dec scaled : list num -> list num;
private; type bag == list num; fill n <= [n, n]; spill b <= b; scaled xs <= list (* 3) xs;";
const TOOLS: &str =
    "dec triple : list num -> list num; private; dec thrice : num -> num; thrice x <= 3 * x;
triple [] <= []; triple(x :: xs) <= thrice x :: triple xs;";

fn check(method: Option<Method>, before: &str, question: &str, after: Expect) {
    let open = |text: &str| {
        Fixture::new(text)
            .with("shelf", SHELF)
            .with("tools", TOOLS)
            .with("trees", TREES)
    };
    let text = format!("{PRELUDE}{before}\n");
    let fused = open(&text).fused(method);
    after.assert_eq(fused.strip_prefix(PRELUDE).unwrap());
    let [old, new] = [&text, &fused].map(|text| open(&format!("{text}{question};")).run());
    assert!(old.starts_with(">> ") && old == new, "{old} and {new}");
    assert_eq!(open(&fused).fused(method), fused);
}

macro_rules! snapshots {
    ($($name:ident: $method:expr, $before:literal, $question:literal, $after:expr;)*) => {
        $(#[test]
        fn $name() {
            check($method, $before, $question, $after);
        })*
    };
}

const DEFOREST: Option<Method> = Some(Method::Deforest);

snapshots! {
    the_enclosing_function_becomes_the_loop: DEFOREST, "dec f : list num -> num;\n--- f xs <= sum(double xs);", "f [1, 2]", expect![[r#"
        dec f : list num -> num;
        --- f [] <= 0;
        --- f(x :: xs) <= 2 * x + f xs;
    "#]];
    three_lists_are_appended_in_one_pass: DEFOREST, "dec f : list alpha # list alpha # list alpha -> list alpha;\n--- f(xs, ys, zs) <= (xs <> ys) <> zs;", "f([1], [2], [3])", expect![[r#"
        dec f : list alpha # list alpha # list alpha -> list alpha;
        --- f([], ys, zs) <= ys <> zs;
        --- f(x :: xs, ys, zs) <= x :: f(xs, ys, zs);
    "#]];
    both_sides_of_a_zip_are_fused: DEFOREST, "dec f : list num # list num -> num;\n--- f(xs, ys) <= sum(map (*) (map (+ 1) xs || double ys));", "f([1, 2], [3])", expect![[r#"
        dec f : list num # list num -> num;
        --- f(x :: xs, y :: ys) <= (x + 1) * (2 * y) + f(xs, ys);
        --- f(_, _) <= 0;
    "#]];
    a_point_free_definition_gets_its_argument: DEFOREST, "dec f : list num -> num;\n--- f <= sum o map (* 3) o filter (> 10);", "f [1, 20]", expect![[r#"
        dec f : list num -> num;
        --- f [] <= 0;
        --- f(x :: xs) <= if x > 10 then x * 3 + f xs else f xs;
    "#]];
    a_where_that_is_used_once_is_seen_through: DEFOREST, "dec f : list num -> num;\n--- f xs <= sum big where big == filter (> 5) xs;", "f [1, 20]", expect![[r#"
        dec f : list num -> num;
        --- f [] <= 0;
        --- f(x :: xs) <= if x > 5 then x + f xs else f xs;
    "#]];
    an_element_used_twice_is_computed_once: DEFOREST, "dec f : list num -> list num;\n--- f xs <= map (lambda y => y * y) (map sqrt xs);", "f [4]", expect![[r#"
        dec f : list num -> list num;
        --- f [] <= [];
        --- f(x :: xs) <= let y == sqrt x in (y * y) :: f xs;
    "#]];
    nested_ranges_become_two_loops: DEFOREST, "dec f : num -> num;\n--- f n <= sum(concat(map (lambda i => map (i *) (1..i)) (1..n)));", "f 4", expect![[r#"
        ! sum(concat(map (lambda i => map (i *) (1..i)) (1..n)))
        dec sum_concat : num # num -> num;
        dec sum_append : num # num # num # num -> num;
        --- sum_concat(i, n) <= if i > n then 0 else sum_append(i, 1, i + 1, n);
        --- sum_append(i, j, k, n) <=
                if j > i then sum_concat(k, n) else i * j + sum_append(i, j + 1, k, n);

        dec f : num -> num;
        --- f n <= sum_concat(1, n);
    "#]];
    an_endless_producer_stays_lazy: DEFOREST, "dec f : num # num -> list num;\n--- f(n, start) <= front(n, from start);", "f(2, 5)", expect![[r#"
        dec f : num # num -> list num;
        --- f(0, _) <= [];
        --- f(n + 1, start) <= start :: f(n, start + 1);
    "#]];
    a_local_worker_is_lifted: DEFOREST, "dec f : list num -> num;\n--- f xs <= go(double xs) whererec go == (lambda [] => 0 | y :: ys => y - go ys);", "f [1, 2]", expect![[r#"
        dec f : list num -> num;
        --- f [] <= 0;
        --- f(x :: xs) <= 2 * x - f xs;
    "#]];
    a_law_gets_past_an_unsafe_producer: DEFOREST, "!law length(xs <> ys) <= length xs + length ys;\ndec f : tree alpha -> num;\n--- f t <= length(leaves t);", "f(Fork(Leaf 1, Leaf 2))", expect![[r#"
        !law length(xs <> ys) <= length xs + length ys;
        dec f : tree alpha -> num;
        --- f(Leaf _) <= 1;
        --- f(Fork(l, r)) <= f l + f r;
    "#]];
    an_unsafe_producer_stops_deforestation: DEFOREST, "dec f : tree alpha -> num;\n--- f t <= length(leaves t);", "f(Leaf 1)", expect![[r#"
        dec f : tree alpha -> num;
        --- f t <= length(leaves t);
    "#]];
    comments_and_other_text_stay: None, "! Above.\ndec f : list num # num -> num;\n--- f(xs, sum_double) <= 1 +  sum( ! inside\n    double(xs ! own\n    <> xs)) * sum_double; ! after", "f([1], 2)", expect![[r#"
        dec sum_double_rest : list num -> num;
        --- sum_double_rest [] <= 0;
        --- sum_double_rest(x :: xs) <= 2 * x + sum_double_rest xs;

        dec sum_append : list num # list num -> num;
        --- sum_append([], ys) <= sum_double_rest ys;
        --- sum_append(x :: xs, ys) <= 2 * x + sum_append(xs, ys);

        ! Above.
        dec f : list num # num -> num;
        --- f(xs, sum_double) <= 1 +  ! inside
                ! own
                sum_append(xs, xs) * sum_double; ! after
    "#]];
    work_stays_outside_the_lambda: None, "dec f : num # list num -> num;\n--- f(n, xs) <= sum(map (let rate == sqrt n in lambda x => x * rate) xs);", "f(4, [1])", expect![[r#"
        ! sum(map (let rate == sqrt n in lambda x => x * rate) xs)
        dec sum_map : num # list num -> num;
        --- sum_map(_, []) <= 0;
        --- sum_map(y, x :: xs) <= x * y + sum_map(y, xs);

        dec f : num # list num -> num;
        --- f(n, xs) <= sum_map(sqrt n, xs);
    "#]];
    a_list_that_is_used_twice_stays: None, "dec f : list num -> num;\n--- f xs <= sum ys / length ys where ys == double xs;", "f [1]", expect![[r#"
        dec f : list num -> num;
        --- f xs <= sum ys / length ys where ys == double xs;
    "#]];
    one_new_function_serves_two_places: None, "dec f, g : list num -> num;\n--- f xs <= 1 + sum(double xs);\n--- g xs <= 2 + sum(double xs);", "f [1] + g [1]", expect![[r#"
        ! sum(double xs)
        dec sum_double : list num -> num;
        --- sum_double [] <= 0;
        --- sum_double(x :: xs) <= 2 * x + sum_double xs;

        dec f, g : list num -> num;
        --- f xs <= 1 + sum_double xs;
        --- g xs <= 2 + sum_double xs;
    "#]];
    a_private_helper_is_never_named: None, "uses tools;\ndec f : list num -> num;\n--- f xs <= sum(triple xs);", "f [1]", expect![[r#"
        uses tools;
        dec f : list num -> num;
        --- f [] <= 0;
        --- f(x :: xs) <= 3 * x + f xs;
    "#]];
    an_abstract_type_is_not_opened: None, "uses shelf;\ndec f : num -> num;\n--- f n <= sum(spill(fill n));", "f 1", expect![[r#"
        uses shelf;
        dec f : num -> num;
        --- f n <= sum(spill(fill n));
    "#]];
    a_shadowed_name_is_not_used: None, "dec g : list num -> list num;\n--- g [] <= [];\n--- g(x :: xs) <= id x :: length xs :: g xs;\ndec length : num;\n--- length <= 0;\ndec f : list num -> num;\n--- f xs <= sum(g xs);", "f [1, 2]", expect![[r#"
        dec g : list num -> list num;
        --- g [] <= [];
        --- g(x :: xs) <= id x :: length xs :: g xs;
        dec length : num;
        --- length <= 0;
        dec length_fused : list alpha -> num;
        --- length_fused [] <= 0;
        --- length_fused(_ :: xs) <= length_fused xs + 1;

        dec f : list num -> num;
        --- f [] <= 0;
        --- f(x :: xs) <= x + (length_fused xs + f xs);
    "#]];
    promotion_fuses_one_function_twice: Some(Method::Promote), "dec f : list num -> list num;\n--- f xs <= double(double xs);", "f [1]", expect![[r#"
        dec f : list num -> list num;
        --- f [] <= [];
        --- f(x :: xs) <= (2 * (2 * x)) :: f xs;
    "#]];
    a_shortcut_folds_the_accumulator: Some(Method::Shortcut), "dec f : list num -> num;\n--- f xs <= sum(reverse xs);", "f [0.1, 0.2, 0.3] - 0.6", expect![[r#"
        ! sum(reverse xs)
        dec sum_reverse_onto : list num # num -> num;
        --- sum_reverse_onto([], acc) <= acc;
        --- sum_reverse_onto(x :: xs, acc) <= sum_reverse_onto(xs, x + acc);

        dec f : list num -> num;
        --- f xs <= sum_reverse_onto(xs, 0);
    "#]];
    the_skeleton_law_fuses_a_zip: Some(Method::Skeleton), "dec f : list num # list num -> num;\n--- f(xs, ys) <= length(xs || ys);", "f([1], [2, 3])", expect![[r#"
        dec f : list num # list num -> num;
        --- f(_ :: xs, _ :: ys) <= f(xs, ys) + 1;
        --- f(_, _) <= 0;
    "#]];
    a_producer_under_an_append_gets_an_accumulator: None, "dec f : tree num -> num;\n--- f t <= sum(leaves t);", "f(Fork(Fork(Leaf 0.1, Leaf 0.2), Leaf 0.3)) - 0.6", expect![[r#"
        ! sum(leaves t)
        dec sum_leaves : tree num # num -> num;
        --- sum_leaves(Leaf x, acc) <= x + acc;
        --- sum_leaves(Fork(l, r), acc) <= sum_leaves(l, sum_leaves(r, acc));

        dec f : tree num -> num;
        --- f t <= sum_leaves(t, 0);
    "#]];
    a_selector_meets_its_pair: None, "uses products;\ndec f : list num -> num;\n--- f xs <= sum(map snd (from 0 || xs));", "f [1, 2]", expect![[r#"
        uses products;
        dec f : list num -> num;
        --- f [] <= 0;
        --- f(y :: ys) <= y + f ys;
    "#]];
    a_tuple_is_passed_whole: None, "dec g : num # num # num -> num;\n--- g(a, b, c) <= a * b + c;\ndec f : list(num # num # num) -> num;\n--- f ps <= sum(map g ps);", "f [(1, 2, 3)]", expect![[r#"
        dec g : num # num # num -> num;
        --- g(a, b, c) <= a * b + c;
        dec f : list(num # num # num) -> num;
        --- f [] <= 0;
        --- f(x :: xs) <= g x + f xs;
    "#]];
    parameters_that_start_and_stay_equal_become_one: None, "dec f : num -> num;\n--- f n <= last(scan(0, (+)) (1..n));", "f 3", expect![[r#"
        ! last(scan(0, (+)) (1..n))
        dec last_of_range : num # num # num -> num;
        --- last_of_range(i, n, acc) <= if i > n then acc else last_of_range(i + 1, n, acc + i);

        dec f : num -> num;
        --- f n <= last_of_range(1, n, 0);
    "#]];
    methods_follow_one_another: None, "dec f : num -> num;\n--- f n <= sum(double(reverse(double(1..n))));", "f 3", expect![[r#"
        ! sum(double(reverse(double(1..n))))
        dec sum_double : num # num # num -> num;
        --- sum_double(i, n, acc) <= if i > n then acc else sum_double(i + 1, n, 2 * (2 * i) + acc);

        dec f : num -> num;
        --- f n <= sum_double(1, n, 0);
    "#]];
}
