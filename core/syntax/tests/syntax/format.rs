//! The formatter's style, and what it keeps.

use expect_test::{Expect, expect};
use treeless_syntax::{Parse, format};

use crate::invariants::formatting_keeps_meaning_and_its_own_output;

fn formatted(text: &str) -> String {
    assert!(formatting_keeps_meaning_and_its_own_output(text));
    format(&Parse::new(text)).unwrap_or_default()
}

fn check(text: &str, expected: Expect) {
    expected.assert_eq(&formatted(text));
}

#[test]
fn spaces_items_and_operators() {
    check(
        "uses lists,range;data tree alpha==Tip++Node (tree alpha#alpha#tree alpha);
         dec size,(+++),nonop + :tree alpha->num;infixr +++ :5;
         ---size( Node(l,x,r) )<=size l+1+size r ;
         sum (map(*2)(1 .. 10));(1 .. n-1);foldr (0,(+))[ 1,2 ];filter(lambda x=>x>1);",
        expect![[r#"
            uses lists, range;
            data tree alpha == Tip ++ Node(tree alpha # alpha # tree alpha);
            dec size, (+++), nonop + : tree alpha -> num;
            infixr +++ : 5;
            --- size(Node(l, x, r)) <= size l + 1 + size r;
            sum(map (* 2) (1..10));
            (1 .. n - 1);
            foldr(0, (+)) [1, 2];
            filter (lambda x => x > 1);
        "#]],
    );
}

#[test]
fn an_operator_that_is_a_word_is_not_taken_for_a_function() {
    check(
        "a mod(b+1); times(2); infix times:6; a times(2);",
        expect![[r#"
            a mod (b + 1);
            times(2);
            infix times : 6;
            a times (2);
        "#]],
    );
}

#[test]
fn breaks_long_equations() {
    check(
        "--- grow(a, b) <= if a = b then Leaf a else (Join(grow(a, m), grow(m + 1, b)) where m == (a + b) div 2);
         --- sign n <= if n < 0 then \"a number below zero\" else if n = 0 then \"zero and nothing else\" else \"a number above zero\";
         --- boards(size, row + 1) <= concat(map (lambda ps => map (:: ps) (filter (lambda q => safe(q, 1, ps)) (1..size))) (boards(size, row)));
         --- is_valid date <= year date > 1582 and month date >= 1 and month date =< 12 and day date >= 1 and day date =< days_in(month date);
         --- sort(x :: xs) <= sort smaller <> [x] <> sort larger where smaller == filter (< x) xs where larger == filter (>= x) xs;
         --- area shape <= let width == right_edge shape - left_edge shape in let height == top_edge shape - bottom_edge shape in width * height;
         --- view <= lambda Word letter => Left letter | Prefix letter phrase => Right(letter, phrase) | Infix letter left right => Both(left, right);",
        expect![[r#"
            --- grow(a, b) <=
                    if a = b then Leaf a else (Join(grow(a, m), grow(m + 1, b)) where m == (a + b) div 2);
            --- sign n <= if n < 0 then "a number below zero"
                          else if n = 0 then "zero and nothing else"
                          else "a number above zero";
            --- boards(size, row + 1) <=
                    concat(map (lambda ps => map (:: ps) (filter (lambda q => safe(q, 1, ps)) (1..size)))
                               (boards(size, row)));
            --- is_valid date <= year date > 1582
                                 and month date >= 1
                                 and month date =< 12
                                 and day date >= 1
                                 and day date =< days_in(month date);
            --- sort(x :: xs) <= sort smaller <> [x] <> sort larger
                    where smaller == filter (< x) xs
                    where larger == filter (>= x) xs;
            --- area shape <= let width == right_edge shape - left_edge shape in
                              let height == top_edge shape - bottom_edge shape in width * height;
            --- view <= lambda Word letter => Left letter
                             | Prefix letter phrase => Right(letter, phrase)
                             | Infix letter left right => Both(left, right);
        "#]],
    );
}

#[test]
fn breaks_long_declarations_and_lists() {
    let numbers: Vec<_> = (1..50).map(|number| number.to_string()).collect();
    check(
        &format!(
            "data term == Variable(list char) ++ Apply(term # term) ++ Abstract(list char # term) ++ Constant num ++ Hole;
             dec map_both : (alpha -> list beta) -> (gamma -> list delta) -> product alpha gamma -> list(product beta delta);
             [{}];",
            numbers.join(",")
        ),
        expect![[r#"
            data term == Variable(list char)
                      ++ Apply(term # term)
                      ++ Abstract(list char # term)
                      ++ Constant num
                      ++ Hole;
            dec map_both : (alpha -> list beta) -> (gamma -> list delta) -> product alpha gamma ->
                           list(product beta delta);
            [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27,
             28, 29, 30, 31, 32, 33, 34, 35, 36, 37, 38, 39, 40, 41, 42, 43, 44, 45, 46, 47, 48, 49];
        "#]],
    );
}

#[test]
fn alternatives_that_the_author_set_apart_stay_apart() {
    check(
        "data side == Left ++\nRight; --- f x <= if x\nthen 1\nelse 2; --- g x <= y where\ny == x; f(\n1\n+ 2);",
        expect![[r#"
            data side == Left
                      ++ Right;
            --- f x <= if x then 1
                       else 2;
            --- g x <= y
                    where y == x;
            f(1 + 2);
        "#]],
    );
}

#[test]
fn uses_keeps_one_line_to_itself() {
    let line = format!("uses {};", ["a_module"; 20].join(", "));
    assert_eq!(
        formatted(&format!("1; {line} 2;")),
        format!("1;\n{line}\n2;\n")
    );
}

#[test]
fn keeps_comments_directives_and_single_blank_lines() {
    check(
        "#! /usr/bin/env hope\n\n\n  ! adds up  \n!allow not-treeless\n\
         --- f(a,b)<=a+b;     ! first\n--- g   x<=x;        ! second\n\n\n\
         !law f(a,b)<=f(b,a);\n--- h x<=! why\n! and how\nk(x,!one\ny)!two\n;\n\n! the end",
        expect![[r#"
            #! /usr/bin/env hope

            ! adds up
            !allow not-treeless
            --- f(a, b) <= a + b; ! first
            --- g x <= x;        ! second

            !law f(a,b)<=f(b,a);
            --- h x <= ! why
                    ! and how
                    k(x, !one
                      y) !two
                ;

            ! the end
        "#]],
    );
}

#[test]
fn each_line_keeps_its_end() {
    assert_eq!(formatted("1;2;\r\n\r\n3;"), "1;\r\n2;\r\n\r\n3;\r\n");
    assert_eq!(formatted("1 ;\r! a\r"), "1;\r! a\r");
    assert_eq!(formatted("1 ;\r\n2 ;\n3 ;\r"), "1;\r\n2;\n3;\r");
    assert_eq!(formatted("1;\r \n2;"), "1;\r\r2;\n");
}

#[test]
fn keeps_a_byte_order_mark_and_makes_other_space_plain() {
    assert_eq!(
        formatted("\u{feff}\u{c}größe\u{a0}\t\"é  🙂\";"),
        "\u{feff}größe \"é  🙂\";\n"
    );
    assert_eq!(formatted(" \n\n"), "");
}

#[test]
fn declines_text_with_a_syntax_error() {
    assert_eq!(format(&Parse::new("1+1; --- f x <= (x;")), None);
    assert_eq!(format(&Parse::new("1+1")), None);
}

#[test]
fn long_lists_and_chains_fill_their_lines() {
    for (open, separator, close) in [("[", ",", "];"), ("", "+", ";")] {
        let text = format!("{open}{}{close}", vec!["1"; 50_000].join(separator));
        let formatted = format(&Parse::new(&text)).unwrap_or_default();
        let widths: Vec<_> = formatted.lines().map(str::len).collect();
        let (_, full) = widths.split_last().unwrap();
        assert!(full.iter().all(|width| (90..=100).contains(width)));
    }
}

#[test]
fn deep_nesting_grows_by_a_constant_for_each_level() {
    const DEPTH: usize = 1_000;
    let levels = [
        ("f(", ")"),
        ("[0, ", "]"),
        ("if a then ", " else b"),
        ("if a then b else ", ""),
        ("lambda x => ", ""),
        ("let a == 1 in ", ""),
        ("", " where a == 1"),
    ];
    let check_all = move || {
        for (open, close) in levels {
            let text = format!("{}x{};", open.repeat(DEPTH), close.repeat(DEPTH));
            assert!(formatted(&text).len() < 200 * DEPTH, "{open}{close}");
        }
    };
    let thread = std::thread::Builder::new().stack_size(1 << 30);
    thread.spawn(check_all).unwrap().join().unwrap();
}
