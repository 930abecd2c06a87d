//! Names and operators of other languages, in an item that is otherwise Hope.

use rustc_hash::FxHashMap;
use treeless_ir::Symbol;
use treeless_semantics::Fault;
use treeless_syntax::ascii_spelling;

use super::Mistake;
use super::item::{Item, is_word};
use crate::assists::imports::Importer;
use crate::diagnostics::suggestions;
use crate::{Diagnostic, Edit};

enum Meant {
    /// It goes in the same place.
    Name(&'static str),
    Advice(&'static str),
}

fn meant(name: &str) -> Option<Meant> {
    use Meant::*;
    Some(match name {
        "&&" | "andalso" | "AND" => Name("and"),
        "||" | "orelse" | "OR" => Name("or"),
        "NOT" => Name("not"),
        "%" | "rem" | "MOD" => Name("mod"),
        "//" | "quot" | "DIV" => Name("div"),
        "**" => Name("^"),
        "===" => Name("="),
        "=/=" | "\\=" | "~=" | "><" | "/==" => Name("/="),
        "+++" => Name("<>"),
        "True" | "TRUE" | "otherwise" => Name("true"),
        "False" | "FALSE" => Name("false"),
        "Just" | "Some" | "SOME" => Name("Yes"),
        "Nothing" | "None" | "NONE" => Name("No"),
        "len" | "size" => Name("length"),
        "hd" | "car" => Name("head"),
        "tl" | "cdr" => Name("tail"),
        "rev" | "reversed" => Name("reverse"),
        "sorted" => Name("sort"),
        "takeWhile" => Name("front_with"),
        "dropWhile" => Name("after_with"),
        "toUpper" => Name("toupper"),
        "toLower" => Name("tolower"),
        "show" | "str" | "toString" | "string_of_int" => Name("num2str"),
        "ceiling" => Name("ceil"),
        "$" | "<|" | "|>" => Advice("put the argument in brackets instead: `f(g x)`"),
        ":=" | "+=" | "-=" | "*=" | "<-" => {
            Advice("a variable never changes in Hope: `let x == 1 in ...` names a value")
        }
        "{" => Advice(
            "Hope has no braces: a list is `[1, 2]`, and an expression is grouped by round brackets",
        ),
        "take" => Advice("in Hope that is `front(n, xs)`, from the module `lists`"),
        "drop" => Advice("in Hope that is `after(n, xs)`, from the module `lists`"),
        "elem" => Advice("in Hope that is `member(x, xs)`, from the module `lists`"),
        "replicate" => Advice("in Hope that is `repeat(n, x)`, from the module `lists`"),
        "zip" => Advice("in Hope that is `xs || ys`, from the module `lists`"),
        "reduce" => Advice("in Hope that is `foldl(start, f) xs`, from the module `lists`"),
        "range" => Advice("in Hope that is `a..b`, with both ends, from the module `range`"),
        "append" => Advice("two lists are joined by `xs <> ys`"),
        "cons" | "Cons" => Advice("an element is put before a list by `x :: xs`"),
        "null" | "isEmpty" => {
            Advice("the empty list is `[]`, and is tested for by `xs = []` or by a pattern")
        }
        "print" | "println" | "printf" | "putStr" | "putStrLn" | "puts" => {
            Advice("an expression on its own prints its value, and `write \"text\";` prints text")
        }
        "undefined" | "raise" | "throw" | "failwith" => Advice("in Hope that is `error \"why\"`"),
        "min" | "max" | "even" | "odd" => {
            Advice("Hope's library does not have it: define it above, with a `dec` and equations")
        }
        _ => return None,
    })
}

/// `f(from, to)`
pub(super) fn reserved_word(item: &Item) -> Option<Mistake> {
    let word = item.at(item.error_at("syntax-error")?);
    let is_grammar = [
        "if", "then", "else", "let", "letrec", "in", "where", "whererec", "lambda", "nonop",
    ]
    .contains(&word.text);
    (word.kind.is_keyword() && is_word(word.text) && !is_grammar && word.range != item.at(0).range)
        .then(|| {
            let new = format!("{}'", word.text);
            let same = item
                .tokens
                .iter()
                .skip(1)
                .filter(|token| token.text == word.text && word.is_in_pattern);
            let is_free = item.tokens.iter().all(|token| token.text != new)
                && !word.starts_line
                && item.before(item.index_of(word.range)).text != "---";
            Mistake::new(
                word.range,
                format!("`{}` is a reserved word, so it cannot be a name", word.text),
            )
            .help(format!(
                "choose another, such as `{new}`; if it starts an item, a `;` is missing before it"
            ))
            .fix(
                format!("Rename it to `{new}`"),
                same.filter(|_| is_free)
                    .map(|token| Edit::replace(token.range, &new)),
            )
        })
}

/// The errors of an item that shows no habit as a whole: each once, and without their echoes.
pub(super) fn refine(item: &Item, importer: &Importer) -> Vec<Mistake> {
    // Hope reads `a plus b` as `a` applied to two arguments, which is then a type error too.
    let has_unknown_operator = item.errors.iter().any(|error| {
        let index = item.index_of(error.range);
        error.code == "unknown-name"
            && (!item.at(index).is_word()
                || item.follows_operand(index)
                || item.at(index).is_in_pattern)
    });
    let is_echo = |error: &Diagnostic| match error.code {
        "type-error" => has_unknown_operator,
        "unknown-name" => {
            is_taken_for_constructor(item, error) || item.file.text(error.range) == "}"
        }
        _ => false,
    };
    let mut kept: Vec<Diagnostic> = Vec::new();
    let mut by_subject: FxHashMap<&str, usize> = FxHashMap::default();
    for error in item.errors.iter().filter(|error| !is_echo(error)) {
        let subject = match error.code {
            "unknown-name" => item.file.text(error.range),
            _ => &error.message,
        };
        let first = *by_subject.entry(subject).or_insert(kept.len());
        match kept.get_mut(first) {
            Some(first) => first.related.push(crate::Related {
                location: item.file.location(error.range),
                label: "here too".to_owned(),
            }),
            None => kept.push(error.clone()),
        }
    }
    let explain = |error: Diagnostic| match error.code {
        "unknown-name" => unknown_name(item, importer, error),
        "type-error" => respelt(item, error),
        _ => error.into(),
    };
    kept.into_iter().map(explain).collect()
}

/// In the pattern `x ++ y` the unknown operator makes `x` look applied, and leaves it unbound.
fn is_taken_for_constructor(item: &Item, error: &Diagnostic) -> bool {
    let name = item.file.text(error.range);
    let is_left_operand = |index: usize, token: super::item::Token| {
        let next = item.at(index + 1);
        token.is_in_pattern
            && token.text == name
            && !is_word(next.text)
            && item
                .errors
                .iter()
                .any(|other| other.code == "unknown-name" && other.range == next.range)
    };
    is_word(name) && item.find(0, is_left_operand).is_some()
}

fn unknown_name(item: &Item, importer: &Importer, error: Diagnostic) -> Mistake {
    let (file, name) = (item.file, item.file.text(error.range));
    let fault = |name: &str| match item.is_code() {
        true => Fault::UnknownValue(name.into()),
        false => Fault::UnknownType(name.into()),
    };
    let places: Vec<_> = std::iter::once(error.range)
        .chain(error.related.iter().map(|related| related.location.range))
        .collect();
    let replace = |new: &str| -> (String, Vec<Edit>) {
        let edit = |range: &_| item.respell(item.index_of(*range), new);
        (
            format!("Replace `{name}` by `{new}`"),
            places.iter().map(edit).collect(),
        )
    };
    let mut mistake = Mistake::from(error.clone());
    if let Some(spelling) = ascii_spelling(name) {
        mistake.fixes.push(replace(spelling));
        return mistake;
    }
    let is_declared_below = file.outline.declares(name.into());
    let index = item.index_of(error.range);
    let habit = match name {
        _ if is_declared_below => None,
        "x" if !item.is_code() && item.follows_operand(index) && item.starts_operand(index + 1) => {
            Some(Meant::Name("#"))
        }
        _ if !item.is_code() && name.len() == 1 && is_word(name) => Some(Meant::Advice(
            "Hope's type variables are `alpha`, `beta` and `gamma`; a `data` or `type` names its own after its name, as in `data tree alpha == ...`",
        )),
        _ if !item.is_code() => super::types::hope_type(name)
            .filter(|new| *new != name && !new.contains(' '))
            .map(Meant::Name),
        "." if !item.is_glued(index) => Some(Meant::Name("o")),
        "&" if is_about_truth(item) => Some(Meant::Name("and")),
        "||" | "AND" | "OR" if !is_about_truth(item) => None,
        _ if is_slip_of_own_name(item, name) => None,
        "@" | "^"
            if item.at(index + 1).text.starts_with(['[', '"'])
                || item.before(index).text.ends_with('"') =>
        {
            Some(Meant::Name("<>"))
        }
        _ => meant(name),
    };
    let mut help = None;
    match habit {
        Some(Meant::Advice(advice)) => help = Some(advice.to_owned()),
        Some(Meant::Name(new)) => {
            let is_known = if item.is_code() {
                item.is_declared(new)
            } else {
                item.scope.ty(new.into()).is_some()
            };
            let module = suggestions::modules_with(fault(new), file)
                .into_iter()
                .next()
                .filter(|_| !is_known);
            let from = module.map(|module| format!(", with `uses {module};`"));
            help = Some(format!(
                "in Hope that is `{new}`{}",
                from.unwrap_or_default()
            ));
            let (title, mut edits) = replace(new);
            if let Ok(import) = module
                .map(|module| importer.edit(item.index, module))
                .transpose()
            {
                edits.splice(0..0, import);
                mistake.fixes.push((title, edits));
            }
        }
        None => {}
    }
    let mut refusal = None;
    for module in suggestions::modules_with(fault(name), file) {
        match importer.edit(item.index, module) {
            Ok(edit) => {
                help.get_or_insert_with(|| format!("the library has it: add `uses {module};`"));
                mistake
                    .fixes
                    .push((format!("Add `uses {module};`"), vec![edit]));
            }
            Err(why) => refusal = Some(format!("the library's `{module}` has it, but {why}")),
        }
    }
    if let Some(help) = help.or(refusal).filter(|_| !is_declared_below) {
        mistake.diagnostic.help = Some(help);
    }
    mistake
}

/// Whether the item compares, or its function is declared with `bool`.
fn is_about_truth(item: &Item) -> bool {
    const SIGNS: [&str; 12] = [
        "=", "/=", "<", "=<", ">", ">=", "if", "true", "false", "not", "and", "filter",
    ];
    let declared = item
        .file
        .outline
        .unit_at(item.index)
        .and_then(|unit| unit.value.ty.as_ref());
    item.tokens.iter().any(|token| SIGNS.contains(&token.text))
        || declared.is_some_and(|ty| {
            ["bool", "truval"]
                .iter()
                .any(|name| item.file.view().write_type(ty).contains(name))
        })
}

/// `size` is more likely the user's `sizes` than another language's `length`.
fn is_slip_of_own_name(item: &Item, name: &str) -> bool {
    let is_own = |near: &Symbol| item.is_own_function(near) || !item.is_declared(near);
    let near = || suggestions::near_misses(item.file, item.index, Fault::UnknownValue(name.into()));
    is_word(name)
        && name.len() > 2
        && matches!(meant(name), Some(Meant::Name(_)))
        && near().iter().any(is_own)
}

/// The type checker may have found the operator that was meant.
fn respelt(item: &Item, error: Diagnostic) -> Mistake {
    let unit = item.file.outline.unit_at(item.index);
    let respelling = unit.and_then(|unit| {
        let mut all = item.file.checked(unit).respellings().iter();
        all.find(|one| unit.items.get(one.item as usize) == Some(&item.index))
    });
    let Some(respelling) = respelling else {
        return error.into();
    };
    let (old, new) = (item.file.text(error.range), respelling.operator);
    let edits = respelling
        .tokens
        .iter()
        .map(|token| item.respell(*token as usize, new));
    Mistake::from(error).fix(format!("Replace `{old}` by `{new}`"), edits)
}
