//! What the generated programs are made of.

use super::Ty::{self, *};

/// The modules beside each program.
pub const MODULES: [(&str, &str); 2] = [
    ("helpers", include_str!("helpers.hop")),
    ("stack", include_str!("stack.hop")),
];

/// All are true. The last is of a narrower type than its left side.
pub const LAWS: [&str; 3] = [
    "!law length(xs <> ys) <= length xs + length ys;\n",
    "!law size(xs <> ys) <= size xs + size ys;\n",
    "!law size(mirror xs) <= sum(map (lambda x => 1 + 0 * ord x) xs);\n",
];

pub const RESULTS: [Ty; 16] = [
    Num, Num, Num, Bool, List, List, List, List, List, Lists, Tree, Tree, Fresh, Pair, Flag, Text,
];
pub const SUBJECTS: [Ty; 10] = [List, List, List, List, Lists, Tree, Tree, Fresh, Num, Num];
pub const EXTRAS: [Ty; 12] = [
    Num, Num, List, List, List, Tree, Fresh, Map, Test, Spread, Text, Dict,
];

/// Templates, in which each `_` is an expression of the next type.
#[rustfmt::skip]
pub const LIBRARY: &[(Ty, &str, &[Ty])] = &[
    (Num, "sum _", &[List]), (Num, "length _", &[List]), (Num, "length _", &[Lists]), (Num, "(sum o map _) _", &[Map, List]),
    (Num, "foldl(_, (-)) _", &[Num, List]), (Num, "foldr(_, (-)) _", &[Num, List]), (Num, "head _", &[List]),
    (Bool, "any(map _ _)", &[Test, List]), (Bool, "member(_, _)", &[Num, List]),
    (List, "map _ _", &[Map, List]), (List, "filter _ _", &[Test, List]), (List, "_ <> _", &[List, List]), (List, "reverse _", &[List]),
    (List, "concat _", &[Lists]), (List, "front(3, _)", &[List]), (List, "map (*) (_ || _)", &[List, List]), (List, "_ .. 4", &[Num]),
    (List, "front_with _ _", &[Test, List]), (List, "tail _", &[List]), (List, "front(4, iterate _ _)", &[Map, Num]),
    (Lists, "map _ _", &[Spread, List]), (Lists, "tails _", &[List]), (Pair, "span _ _", &[Test, List]),
    // Tuples, written-out data, known functions, comparisons and knots.
    (Pair, "partition _ _", &[Test, List]), (List, "fst _", &[Pair]), (List, "snd _", &[Pair]), (Flag, "seek(_, _)", &[Test, List]),
    (Num, "let (ok, v) == _ in if ok then v else _", &[Flag, Num]), (Num, "let (q, r) == parted _ in q - r * r", &[Num]),
    (Num, "sum [_, _, _]", &[Num, Num, Num]), (Bool, "member(_, table)", &[Num]), (Num, "greatest(_ :: _)", &[Num, List]),
    (Num, "fst(foldl((0, _), lambda ((s, c), e) => (s - e, c + 1)) _)", &[Num, List]), (Bool, "_ = []", &[List]), (Bool, "_ /= _", &[List, List]),
    (List, "front(5, zs) whererec zs == _ :: map _ zs", &[Num, Map]), (List, "front(4, running _)", &[List]), (List, "walk _ _", &[Tree, List]),
    (List, "go _ whererec go == (lambda [] => _ | e :: es => (e + 1) :: go es)", &[List, List]),
    // Polymorphic and partial functions, text, an abstract type, functions in data, and guards.
    (List, "mirror _", &[List]), (Text, "mirror _", &[Text]), (Num, "last _", &[List]), (List, "after(_, _)", &[Num, List]), (Num, "size(mirror _)", &[List]),
    (Text, "concat(map num2str _)", &[List]), (Text, "filter (/= _) _", &[Char, Text]), (List, "map ord _", &[Text]), (Num, "length(words _)", &[Text]),
    (List, "contents _", &[Stack]), (Stack, "stacked _", &[List]), (Num, "use_twice(_, _)", &[Dict, Num]), (Num, "weigh(_, _)", &[Num, List]),
    (List, "if _ > 500 then _ else _", &[Num, List, List]), (Bool, "all(map _ (leaves _))", &[Test, Tree]), (List, "leaves _", &[Tree]),
    // A costly argument beside a producer that accumulates.
    (Num, "weigh(slow _, reverse _)", &[Num, List]),
];

#[rustfmt::skip]
pub const OPERATIONS: &[(Ty, &str, &[Ty])] = &[
    (Num, "_ + _", &[Num, Num]), (Num, "_ - _", &[Num, Num]), (Num, "_ * _", &[Num, Num]), (Num, "_ _", &[Map, Num]),
    (Bool, "_ < _", &[Num, Num]), (Bool, "_ mod 2 = 0", &[Num]), (Bool, "_ and _", &[Bool, Bool]), (Bool, "_ or _", &[Bool, Bool]), (Bool, "_ _", &[Test, Num]),
    (List, "_ :: _", &[Num, List]), (List, "_ :: _", &[Num, List]), (List, "_ :: _", &[Num, List]), (List, "[_]", &[Num]), (List, "_ _", &[Spread, Num]),
    (Lists, "_ :: _", &[List, Lists]), (Tree, "Leaf _", &[Num]), (Tree, "Fork(_, _)", &[Tree, Tree]), (Tree, "Fork(_, _)", &[Tree, Tree]), (Pair, "_, _", &[List, List]),
    (Num, "0 - _", &[Num]), (Flag, "_, _", &[Bool, Num]), (Text, "_ :: _", &[Char, Text]), (Text, "_ <> _", &[Text, Text]), (Dict, "Dict(_, _)", &[Map, Num]), (Dict, "shifted _", &[Num]),
];
