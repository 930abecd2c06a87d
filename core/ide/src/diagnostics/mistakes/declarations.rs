//! Imports, signatures and data types, as other languages declare them.

use treeless_ir::Symbol;
use treeless_semantics::{Outline, library, outline};
use treeless_syntax::SyntaxKind::{
    Bar, Char, Colon, Comma, DataItem, DecItem, DoubleEquals, ModuleKeyword, Name, PlusPlus,
    TypeItem, UsesItem, WhereKeyword,
};
use treeless_syntax::TextRange;

use super::item::{Item, Token, abridged};
use super::types::{Translator, Written};
use super::{Hidden, Mistake};
use crate::Edit;

/// `import lists`, `open List`, `#include "lists.hop"`, `from lists import sum`, `uses "lists"`.
pub(super) fn import(item: &Item) -> Option<Mistake> {
    const WORDS: [&str; 8] = [
        "import", "open", "include", "require", "using", "load", "from", "Uses",
    ];
    let start = usize::from(item.at(0).text == "#");
    let (word, end) = (item.at(start), item.end_of_line(start));
    let from_import = item.find(start + 1, |index, token| {
        index < end && token.text == "import"
    });
    let is_import = match word.text {
        _ if item.kind == UsesItem => item.has_error("syntax-error") && item.len() > 1,
        "from" => from_import.is_some(),
        word => WORDS.contains(&word) && !item.is_declared(word) && item.kind != DecItem,
    };
    let is_defined = item
        .find(0, |index, token| index < end && token.text == "<=")
        .is_some();
    if !is_import || is_defined {
        return None;
    }
    let modules = module_names(item.text(start + 1, from_import.unwrap_or(end)));
    let (known, own): (Vec<&str>, Vec<&str>) = modules
        .iter()
        .map(String::as_str)
        .partition(|name| library::text(name).is_some());
    let text = format!("uses {}{}", modules.join(", "), item.semicolon_at(end));
    if modules.is_empty()
        || (item.kind == UsesItem && text.trim_end_matches(';') == item.text(0, end))
    {
        return None;
    }
    let message = match item.kind {
        UsesItem => "`uses` takes the bare names of modules, with commas between them".to_owned(),
        _ => format!(
            "a module is imported by `uses` in Hope, not by `{}`",
            item.text(0, start + 1)
        ),
    };
    let mistake = Mistake::new(item.span(0, end), message);
    let is_missing = |name: &&str| ["math", "stdio", "stdlib", "prelude"].contains(name);
    let mut mistake = match own.iter().any(is_missing) {
        true => mistake.help("arithmetic and printing need no import; lists need `uses lists;`"),
        false => mistake
            .rewrite(item.span(0, end), &text)
            .help(format!("write `uses {};`", modules.join(", "))),
    };
    let exported = known
        .iter()
        .flat_map(|name| outline(item.file.db, (*name).into()).exported_modules());
    let names = exported
        .flat_map(Outline::exported_values)
        .map(|(name, _)| name);
    mistake = mistake.hiding(names.chain(item.names_from(end)));
    if !own.iter().all(is_missing) {
        mistake.hides = Hidden::Anything;
    }
    Some(mistake)
}

/// Of `qualified Data.List (sum), "b.hop"` they are `lists` and `b`.
fn module_names(text: &str) -> Vec<String> {
    let text = text.split('(').next().unwrap_or_default();
    let words = text.split(|c: char| c.is_whitespace() || ",\"<>".contains(c));
    let words = words.take_while(|word| !["as", "hiding"].contains(word));
    let of_word = |word: &str| {
        let is_name = |part: &&str| !["", "hop", "hope", "h", "*"].contains(part);
        let name = word.rsplit(['.', '/']).find(is_name)?;
        let lower = name.to_lowercase();
        Some(match lower.as_str() {
            "qualified" => return None,
            "list" if name != "list" => "lists".to_owned(),
            "char" => "ctype".to_owned(),
            _ if lower == "prelude" || library::text(&lower).is_some() => lower,
            _ => Some(name.to_owned()).filter(|name| treeless_syntax::is_name(name))?,
        })
    };
    words.filter_map(of_word).collect()
}

/// `module Main where`
pub(super) fn module_header(item: &Item) -> Option<Mistake> {
    let keyword = item.find_beside(0, |token| token.kind == WhereKeyword);
    let keyword = keyword.filter(|_| item.at(0).kind == ModuleKeyword)?;
    let range = item.span(0, keyword + 1);
    let mistake = Mistake::new(
        range,
        "a module has no header in Hope: its name is that of its file",
    );
    let mistake = mistake.help("all that stands above `private;` is exported");
    Some(
        mistake
            .fix("Remove the header", [Edit::replace(range, "")])
            .hiding(item.names_from(keyword)),
    )
}

/// `double :: Int -> Int`, and `val double : int -> int`.
pub(super) fn signature(item: &Item) -> Option<Mistake> {
    let start = usize::from(item.at(0).text == "val" && item.at(1).is_word());
    let sign = item.find_beside(start, |token| token.text == "::" || token.kind == Colon)?;
    let is_list_of_names = (start..sign).step_by(2).all(|index| {
        item.at(index).is_word() && (index + 1 == sign || item.at(index + 1).kind == Comma)
    });
    let is_single = start == 0 && sign == 1 && item.at(sign).kind == Colon;
    if !item.is_code() || sign == start || !is_list_of_names || is_single {
        return None;
    }
    // A type goes on over the lines that start with an operator.
    let starts_item = |index, token: Token| {
        token.starts_line && item.follows_operand(index) && !item.is_infix(index)
    };
    let end = item.find(sign + 1, starts_item).unwrap_or(item.len());
    let has_arrow = (sign..end).any(|index| item.at(index).text == "->");
    let read = Translator::new(item).read(sign + 1, end);
    let is_plain_list =
        !has_arrow && item.is_declared(item.at(0).text) && !item.is_own_function(item.at(0).text);
    let ty = match read {
        Some(ty)
            if !is_plain_list
                && (has_arrow || item.at(sign + 1).text.len() > 1 || end > sign + 2) =>
        {
            ty.text
        }
        None if has_arrow => item.text(sign + 1, end).to_owned(),
        _ => return None,
    };
    let text = format!("dec {} : {ty}", item.text(start, sign));
    let mistake = Mistake::new(
        item.span(0, sign + 1),
        "a type is declared by `dec` and one colon in Hope",
    )
    .rewrite(
        item.span(0, end),
        &format!("{text}{}", item.semicolon_at(end)),
    );
    let names = (start..sign).map(|index| Symbol::from(item.at(index).text));
    Some(
        mistake
            .help(format!("write `{};`", abridged(&text)))
            .hiding(names),
    )
}

/// `dec f : [a] -> Int * String`
pub(super) fn foreign_type(item: &Item) -> Option<Mistake> {
    let mut translator = Translator::new(item);
    let sign = match item.kind {
        DecItem => item.find_beside(0, |token| token.kind == Colon || token.text == "::")?,
        TypeItem => item.find_beside(0, is_definition_sign)?,
        _ => return None,
    };
    if item.kind == TypeItem {
        (2..sign).for_each(|index| translator.keep(item.at(index).text));
    }
    let ty = translator.read(sign + 1, item.len())?;
    let (range, code, message) = translator.habit?;
    let spelling = if item.kind == DecItem { ":" } else { "==" };
    let edits = [
        Edit::replace(item.at(sign).range, spelling),
        Edit::replace(
            item.span(sign + 1, item.len()),
            format!("{}{}", ty.text, item.semicolon_at(item.len())),
        ),
    ];
    let mistake = Mistake::new(range, message)
        .coded(code)
        .help(format!("write `{}`", ty.text));
    Some(mistake.fix(format!("Write `{}`", ty.text), edits))
}

fn is_definition_sign(token: Token) -> bool {
    token.kind == DoubleEquals || token.text == "="
}

/// `data T = A | B [Int] deriving Show`, and `datatype 'a t = A | B of 'a * int`.
pub(super) fn data_type(item: &Item) -> Option<Mistake> {
    let keyword = item.at(0);
    let sign = item.find_beside(0, is_definition_sign);
    if ["enum", "struct", "class", "instance", "typedef", "record"].contains(&keyword.text)
        && item.at(1).is_word()
        && item.is_foreign(keyword.text)
    {
        let message = format!("Hope has no `{}`: a type is made by `data`", keyword.text);
        let mistake = Mistake::new(keyword.range, message).covering(super::equations::block(item));
        let help = "for example, `data shape == Dot ++ Box(num # num);`";
        return Some(mistake.help(help).hiding(item.names_from(1)));
    }
    let sign = sign?;
    let is_separator = |token: Token| matches!(token.kind, Bar | PlusPlus);
    let is_data = match item.kind {
        DataItem => true,
        TypeItem => item
            .find_beside(sign, |token| is_separator(token) || token.text == "of")
            .is_some(),
        _ => ["datatype", "newtype"].contains(&keyword.text),
    };
    if !is_data {
        return None;
    }
    let (mut translator, mut edits) = (Translator::new(item), Vec::new());
    let is_postfix = item.at(1).kind == Char
        || item.at(item.at(1).last + 1).kind == Name && item.at(2).kind == Char;
    let name = if is_postfix { sign - 1 } else { 1 };
    let parameters = (1..sign)
        .filter(|index| *index != name)
        .map(|index| item.at(index));
    let parameters: Vec<Token> = parameters
        .filter(|token| matches!(token.kind, Name | Char))
        .collect();
    parameters
        .iter()
        .for_each(|token| translator.keep(token.text));
    if is_postfix {
        let names = parameters.iter().map(|token| token.text.replace('\'', " "));
        let head = item.at(name).text.to_owned() + &names.collect::<String>();
        edits.push(Edit::replace(item.span(1, sign), head));
    }
    let deriving = item.find_beside(sign, |token| token.text == "deriving");
    let end = deriving.unwrap_or(item.len());
    let mut foreign: Vec<(TextRange, &str)> =
        vec![(keyword.range, "data"), (item.at(sign).range, "==")];
    let mut start = sign + 1;
    if item.at(start).kind == Bar {
        foreign.push((item.with_space(start), ""));
        start += 1;
    }
    while start < end {
        let next = item.end_beside(start, is_separator).min(end);
        edits.extend(constructor(item, &mut translator, start, next));
        foreign.extend(is_separator(item.at(next)).then(|| (item.at(next).range, "++")));
        start = next + 1;
    }
    foreign
        .extend(deriving.map(|at| (TextRange::new(item.before(at).range.end(), item.end()), "")));
    foreign.retain(|(range, text)| item.file.text(*range) != *text);
    let of = item
        .find_beside(sign, |token| token.text == "of")
        .map(|of| item.at(of).range);
    let (range, code, message) = match (foreign.first(), of, translator.habit) {
        (Some((range, "")), ..) if deriving.is_some() && foreign.len() == 1 => (
            item.span(end, item.len())
                .cover(TextRange::empty(range.end())),
            "syntax-error",
            "Hope needs no `deriving`: every type can be compared and printed".to_owned(),
        ),
        (Some((range, _)), ..) => (
            *range,
            "syntax-error",
            "a type is defined by `data` and `==` in Hope, with `++` between its constructors"
                .to_owned(),
        ),
        (None, Some(range), _) => (
            range,
            "syntax-error",
            "a constructor's argument follows it without `of` in Hope".to_owned(),
        ),
        (None, None, habit) => habit?,
    };
    edits.extend(
        foreign
            .into_iter()
            .map(|(range, text)| Edit::replace(range, text)),
    );
    edits.push(Edit::insert(item.end(), item.semicolon_at(item.len())));
    let mistake = Mistake::new(range, message)
        .coded(code)
        .hiding(item.names_from(1));
    Some(
        mistake
            .help(format!("write `{}`", item.edited(&edits)))
            .fix("Write it as Hope does", edits),
    )
}

/// The edit to the arguments of the constructor `start..end`, if they can be read.
fn constructor(item: &Item, translator: &mut Translator, start: usize, end: usize) -> Option<Edit> {
    let arguments = match item.at(start + 1).text {
        _ if start + 1 >= end => return None,
        "of" => vec![translator.read(start + 2, end)?],
        _ => {
            let operands = item.beside(start + 1).take_while(|index| *index < end);
            let read = operands.map(|index| translator.read(index, item.at(index).last + 1));
            read.collect::<Option<_>>()?
        }
    };
    let range = TextRange::new(item.at(start).range.end(), item.before(end).range.end());
    Some(Edit::replace(range, Written::as_arguments(&arguments)))
}
