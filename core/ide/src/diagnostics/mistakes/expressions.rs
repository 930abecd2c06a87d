//! Expressions that other languages have, and other dialects of Hope.

use treeless_syntax::SyntaxKind::{
    Bar, Colon, Comma, DoubleEquals, ElseKeyword, EndKeyword, Gives, IfKeyword, InKeyword, Is,
    LambdaKeyword, LeftBracket, LetKeyword, LetrecKeyword, ThenKeyword, WhereKeyword,
    WhererecKeyword,
};
use treeless_syntax::TextRange;

use super::Mistake;
use super::item::{Item, Token};
use crate::Edit;

const ONE_BY_ONE: &str = "nest them, as in `let a == 1 in let b == 2 in ...`, or bind a tuple: `let (a, b) == (1, 2) in ...`";

fn is_arrow(token: Token) -> bool {
    token.kind == Gives || token.text == "->"
}

fn starts_binding(token: Token) -> bool {
    matches!(
        token.kind,
        LetKeyword | LetrecKeyword | WhereKeyword | WhererecKeyword
    )
}

fn is_binding_sign(token: Token) -> bool {
    token.kind == DoubleEquals || token.text == "="
}

/// Whether an operand cannot reach over it.
fn is_boundary(token: Token) -> bool {
    token.kind.is_keyword() || matches!(token.kind, Is | Gives | Bar | Comma | DoubleEquals)
}

/// The first token of the operands and operators that end just before `end`.
fn start_of_run(item: &Item, end: usize) -> usize {
    let depth = item.at(end).depth;
    let is_inside = |index: &usize| {
        let token = item.at(*index);
        token.depth > depth || (token.depth == depth && !is_boundary(token))
    };
    (0..end).rev().take_while(is_inside).last().unwrap_or(end)
}

/// `case xs of [] => 0 | x :: _ => x`, and `match xs with ...`.
pub(super) fn case(item: &Item) -> Option<Mistake> {
    let keyword = item.find(0, |_, token| {
        ["case", "match", "switch"].contains(&token.text)
    })?;
    let word = item.at(keyword);
    let of = item.find_beside(keyword + 1, |token| {
        ["of", "with", "in", ":", "{"].contains(&token.text)
    })?;
    let is_own =
        item.is_own_function(word.text) || (word.text != "case" && !item.is_foreign(word.text));
    if is_own
        || !item.is_code()
        || (item.at(of).kind == InKeyword && !item.has_error("syntax-error"))
    {
        return None;
    }
    let message = match word.text {
        "case" => {
            "some dialects of Hope have `case`, but not Paterson's, which Treeless reads".to_owned()
        }
        other => format!("Hope has no `{other}`"),
    };
    let mistake = Mistake::new(word.range, message)
        .help("apply a `lambda` with several rules, as in `(lambda [] => 0 | x :: _ => x) xs`, or write equations");
    Some(mistake.fix(
        "Write it as a `lambda`",
        case_as_lambda(item, keyword, of).unwrap_or_default(),
    ))
}

fn case_as_lambda(item: &Item, keyword: usize, of: usize) -> Option<Vec<Edit>> {
    let first = of + 1 + usize::from(item.at(of + 1).kind == Bar);
    let end = item.end_beside(first, |token| {
        token.kind == EndKeyword || token.text == "esac"
    });
    let rules: Vec<usize> = item
        .beside(first)
        .take_while(|index| *index < end)
        .collect();
    let is_nested = |index: &usize| {
        item.at(*index).kind == LambdaKeyword || item.at(*index).text == item.at(keyword).text
    };
    if item.at(of).text == "{"
        || item.at(first).text == "{"
        || rules.iter().any(is_nested)
        || !rules.iter().any(|index| is_arrow(item.at(*index)))
    {
        return None;
    }
    let (mut edits, mut has_bar, mut line) = (Vec::new(), true, None);
    for token in rules.iter().map(|index| item.at(*index)) {
        has_bar |= token.kind == Bar;
        line = if token.starts_line {
            Some(token.range.start())
        } else {
            line
        };
        if is_arrow(token) {
            if !has_bar {
                edits.push(Edit::insert(line?, "| "));
            }
            edits.push(Edit::replace(token.range, "=>"));
            (has_bar, line) = (false, None);
        }
    }
    let is_atom = item.at(keyword + 1).last + 1 == of;
    let value = item.text(keyword + 1, of);
    let closed = matches!(item.at(end).text, "end" | "esac").then(|| item.at(end).range.end());
    let last = item.before(end).range.end();
    let head = TextRange::new(item.at(keyword).range.start(), item.at(first).range.start());
    edits.push(Edit::replace(head, "(lambda "));
    let applied = if is_atom {
        format!(") {value}")
    } else {
        format!(") ({value})")
    };
    edits.push(Edit::replace(
        TextRange::new(last, closed.unwrap_or(last)),
        applied,
    ));
    Some(edits)
}

/// `[f x | x <- xs]` and `[f(x) for x in xs]`.
pub(super) fn comprehension(item: &Item) -> Option<Mistake> {
    let generator = item.find(0, |index, token| {
        token.depth > 0
            && (token.text == "<-"
                || (token.text == "for" && item.at(item.at(index + 1).last + 1).kind == InKeyword))
    })?;
    let depth = item.at(generator).depth;
    let opener = (0..generator).rfind(|index| item.at(*index).depth < depth)?;
    item.find_beside(opener + 1, |token| token.kind == Bar || token.text == "for")?;
    (item.at(opener).kind == LeftBracket).then(|| {
        Mistake::new(item.span(opener, item.at(opener).last + 1), "Hope has no list comprehensions")
            .help("use `map` and `filter` from the module `lists`, as in `map (lambda x => x * x) (filter (> 0) xs)`")
    })
}

/// `elif`, `fn`, `return`, `while` and their like.
pub(super) fn foreign_keyword(item: &Item) -> Option<Mistake> {
    const WORDS: [&str; 14] = [
        "elif", "elsif", "elseif", "fn", "fun", "function", "return", "fi", "endif", "begin",
        "for", "while", "do", "loop",
    ];
    let after_let = item.find(1, |index, token| {
        ["rec", "val", "fun"].contains(&token.text)
            && starts_binding(item.before(index))
            && item.starts_operand(index + 1)
    });
    let stray_end = item.error_at("syntax-error").filter(|index| {
        *index > 0 && item.at(*index).kind == EndKeyword && item.follows_operand(*index)
    });
    let stray_end = stray_end.filter(|index| {
        !item.at(*index).is_in_pattern
            && !item.starts_operand(index + 1)
            && !item.is_infix(index + 1)
    });
    let stray_end = stray_end.filter(|_| {
        item.find(0, |_, token| {
            token.kind == IfKeyword || starts_binding(token)
        })
        .is_some()
    });
    let index = after_let
        .or_else(|| item.find_foreign(&WORDS))
        .or(stray_end)
        .filter(|_| item.is_code())?;
    let word = item.at(index);
    let all = |new: &str| -> Vec<Edit> {
        let same = item.tokens.iter().filter(|token| token.text == word.text);
        same.map(|token| Edit::replace(token.range, new)).collect()
    };
    let mistake = |message: &str| Mistake::new(word.range, message);
    let removal = |message: &str, range: TextRange| {
        mistake(message).fix(
            format!("Remove `{}`", word.text),
            [Edit::replace(range, "")],
        )
    };
    let with_space_before = TextRange::new(
        item.before(index).range.end().min(word.range.start()),
        word.range.end(),
    );
    Some(match word.text {
        "rec" => mistake("a recursive binding starts with one word in Hope, `letrec` or `whererec`")
            .fix("Join the two words", [Edit::replace(with_space_before, "rec")]),
        "val" | "fun" if after_let.is_some() => {
            removal("the pattern comes straight after `let` in Hope: `let x == 1 in x + x`", item.with_space(index))
        }
        "elif" | "elsif" | "elseif" => mistake(&format!("Hope has no `{}`; it is written `else if`", word.text))
            .fix("Write `else if`", all("else if")),
        "fn" | "fun" | "function" => {
            let arrow = item.find_beside(index, is_arrow)?;
            let head = if item.at(index + 1).kind == Bar { item.span(index, index + 2) } else { word.range };
            mistake(&format!("a function without a name starts with `lambda` in Hope, not with `{}`", word.text))
                .help("write `lambda x => x + 1`")
                .fix("Write `lambda`", [Edit::replace(head, "lambda"), Edit::replace(item.at(arrow).range, "=>")])
        }
        "return" => {
            let returns = (0..item.len()).filter(|index| item.at(*index).text == "return");
            mistake("Hope has no `return`: the right side of an equation is the result")
                .fix("Remove `return`", returns.map(|index| Edit::replace(item.with_space(index), "")))
        }
        "fi" | "endif" | "end" => removal(&format!("an `if` or a `let` needs no `{}` in Hope", word.text), with_space_before),
        "begin" => mistake("Hope has no blocks: an expression is grouped by round brackets"),
        // These could be the user's own functions, but not before a keyword that has no place.
        _ if !item.has_error("syntax-error") && word.text != "while" => return None,
        _ => mistake(&format!("Hope has no `{}` loops or statements", word.text))
            .help("write a function that calls itself, or use `map`, `filter` and `foldr` from the module `lists`")
            .covering(super::equations::block(item)),
    })
}

/// `a if c else b`
pub(super) fn postfix_if(item: &Item) -> Option<Mistake> {
    let ends_condition = |token: Token| matches!(token.kind, ThenKeyword | ElseKeyword | IfKeyword);
    let is_postfix = |index: usize, token: Token| {
        token.kind == IfKeyword
            && (item.follows_operand(index)
                || (item.before(index).kind == Comma && token.depth == 0))
            && item.at(item.end_beside(index + 1, ends_condition)).kind != ThenKeyword
    };
    let first = item
        .find(1, is_postfix)
        .filter(|_| item.has_error("syntax-error"))?;
    let (mut edits, mut done) = (Vec::new(), 0);
    for keyword in (first..item.len()).filter(|index| is_postfix(*index, item.at(*index))) {
        let (start, end) = (
            start_of_run(item, keyword),
            item.end_beside(keyword + 1, ends_condition),
        );
        if item.at(end).kind == ElseKeyword && start >= done && start < keyword {
            let text = format!(
                "if {} then {}",
                item.text(keyword + 1, end),
                item.text(start, keyword)
            );
            edits.push(Edit::replace(item.span(start, end), text));
            done = end;
        }
    }
    let message = "this is a postfix `if`, which some dialects of Hope have, but not Paterson's, which Treeless reads";
    let mistake = Mistake::new(item.at(first).range, message)
        .help("the condition comes first: `if c then a else b`");
    Some(mistake.fix("Put the condition first", edits))
}

/// `c ? a : b`, and an `if` without its `then`.
pub(super) fn conditional_operator(item: &Item) -> Option<Mistake> {
    let help = "write `if c then a else b`";
    if let Some(mark) = item.find_foreign(&["?"]) {
        let colon = item.find_beside(mark, |token| token.kind == Colon)?;
        let start = item.at(start_of_run(item, mark)).range.start();
        let spaced = |index: usize, word: &str| {
            let range = TextRange::new(
                item.before(index).range.end(),
                item.at(index + 1).range.start(),
            );
            Edit::replace(range, format!(" {word} "))
        };
        let edits = [
            Edit::insert(start, "if "),
            spaced(mark, "then"),
            spaced(colon, "else"),
        ];
        let mistake = Mistake::new(
            item.at(mark).range,
            "Hope has no `?` and `:`; it chooses with `if`",
        );
        return Some(mistake.help(help).fix("Write it with `if`", edits));
    }
    let ends_condition =
        |token: Token| matches!(token.kind, ThenKeyword | ElseKeyword | IfKeyword | Colon);
    let keyword = item.find(0, |index, token| {
        token.kind == IfKeyword
            && matches!(
                item.at(item.end_beside(index + 1, ends_condition)).kind,
                ElseKeyword | Colon
            )
    })?;
    let has_then = item
        .find_beside(keyword, |token| token.kind == ThenKeyword)
        .is_some();
    (!has_then).then(|| {
        Mistake::new(
            item.at(keyword).range,
            "this `if` has no `then` after its condition",
        )
        .help(help)
    })
}

/// `lambda x: e`, `lambda x. e` and `lambda x y => e`.
pub(super) fn lambda_head(item: &Item) -> Option<Mistake> {
    (0..item.len()).filter(|index| item.at(*index).kind == LambdaKeyword).find_map(|keyword| {
        let ends_pattern = |token: Token| is_arrow(token) || token.kind == Colon || token.text == "." || token.kind == LambdaKeyword;
        let sign = item.find_beside(keyword + 1, ends_pattern).filter(|sign| item.at(*sign).kind != LambdaKeyword)?;
        let patterns = item.operands(keyword + 1);
        let is_curried = patterns.len() > 1
            && !item.is_constructor(keyword + 1)
&& !item.at(keyword + 1).text.starts_with(char::is_uppercase)
            && item.at(keyword + 1).text != "succ"
            && item.at(*patterns.last()?).last + 1 == sign;
        let space = if item.is_glued(sign - 1) { " " } else { "" };
        let arrow = Edit::replace(item.at(sign).range, format!("{space}=>"));
        if is_curried {
            let inner = patterns.iter().skip(1).map(|index| Edit::insert(item.at(*index).range.start(), "=> lambda "));
            let mistake = Mistake::new(item.span(keyword + 1, sign), "a `lambda` takes one pattern in Hope");
            let help = "write `lambda x => lambda y => ...` for curried arguments, or `lambda (x, y) => ...` for a pair";
            let parts: Vec<&str> = patterns.iter().map(|index| item.operand_text(*index)).collect();
            let tuple = Edit::replace(item.span(keyword + 1, sign), format!("({})", parts.join(", ")));
            return Some(mistake.help(help).fix("Take the arguments one by one", inner.chain([arrow.clone()])).fix("Take the arguments as a tuple", [tuple, arrow]));
        }
        let has_arrow = item.at(item.end_beside(sign, |token| is_arrow(token) || token.kind == LambdaKeyword)).kind == Gives;
        (!is_arrow(item.at(sign)) && !has_arrow).then(|| {
            Mistake::new(item.at(sign).range, "the pattern of a `lambda` is followed by `=>` in Hope").fix("Write `=>`", [arrow])
        })
    })
}

/// `let square x == x * x in ...`
pub(super) fn local_function(item: &Item) -> Option<Mistake> {
    (0..item.len())
        .filter(|index| starts_binding(item.at(*index)))
        .find_map(|keyword| {
            let (name, operands) = (item.at(keyword + 1), item.operands(keyword + 1));
            let sign = item.at(*operands.last()?).last + 1;
            let is_function = name.is_word()
                && name.text != "succ"
                && !name.text.starts_with(char::is_uppercase)
                && !item.is_constructor(keyword + 1);
            if operands.len() < 2 || !is_function || !is_binding_sign(item.at(sign)) {
                return None;
            }
            let lambdas = operands
                .iter()
                .skip(1)
                .map(|index| format!(" lambda {} =>", item.operand_text(*index)));
            let end = item.end_beside(sign, |token| token.kind == InKeyword);
            let is_recursive = (sign..end).any(|index| item.at(index).text == name.text);
            let word = item.at(keyword).text;
            let suffix = if is_recursive && !word.ends_with("rec") {
                "rec"
            } else {
                ""
            };
            let text = format!(
                "{word}{suffix} {} =={}",
                name.text,
                lambdas.collect::<String>()
            );
            let mistake = Mistake::new(
                item.span(keyword + 1, sign),
                "a local function is bound to a `lambda` in Hope",
            );
            Some(mistake.rewrite(item.span(keyword, sign + 1), &text))
        })
}

/// `let a == 1, b == 2 in ...`, and `where a == 1 and b == 2`.
pub(super) fn several_bindings(item: &Item) -> Option<Mistake> {
    let keyword = item.find(0, |_, token| starts_binding(token))?;
    let sign = item.find_beside(keyword, is_binding_sign)?;
    let end = item.end_beside(sign, |token| {
        token.kind == InKeyword || starts_binding(token)
    });
    let mut names = item
        .beside(sign + 2)
        .take_while(|index| *index < end)
        .filter(|index| {
            let (name, before) = (item.at(*index), item.before(*index));
            let is_parted = before.kind == Comma
                || before.text == "and"
                || (name.starts_line && item.follows_operand(*index));
            is_parted && name.is_word() && item.at(index + 1).text == item.at(sign).text
        });
    let second = names
        .next()
        .filter(|index| item.is_foreign(item.at(*index).text))?;
    let message = format!("a `{}` has one binding in Hope", item.at(keyword).text);
    Some(Mistake::new(item.span(second, second + 2), message).help(ONE_BY_ONE))
}

/// `let a == 1; b == 2 in ...`
pub(super) fn bindings_with_semicolons(item: &Item) -> Option<Mistake> {
    let surplus = |item: &Item| -> isize {
        let change = |token: &Token| {
            isize::from(matches!(token.kind, LetKeyword | LetrecKeyword))
                - isize::from(token.kind == InKeyword)
        };
        item.tokens.iter().map(change).sum()
    };
    let is_binding = |next: &Item| next.at(0).is_word() && is_binding_sign(next.at(1));
    let later = (item.index + 1..).map(|index| Item::new(item.file, index, &[]));
    let last = later
        .take_while(|next| surplus(item) > 0 && is_binding(next))
        .find(|next| surplus(next) < 0)?;
    let semicolon = TextRange::new(item.end(), item.range.end());
    Some(
        Mistake::new(
            semicolon,
            "a `let` has one binding in Hope, and a `;` ends the item",
        )
        .help(ONE_BY_ONE)
        .covering(last.range),
    )
}
