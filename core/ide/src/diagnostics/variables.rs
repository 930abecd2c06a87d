//! Variables that are never used, and those that were meant as constructors.
//!
//! Any name in a pattern that is no constructor is a variable. So `name Gren <= 2` is valid, and
//! matches every colour.

use treeless_ir::{DataType, Global, Symbol};
use treeless_semantics::{Checked, Entity, OddVariable, Unit, UnitKind};
use treeless_syntax::{Element, SyntaxKind, TextRange};

use crate::file::File;
use crate::fusion::words::enumerate;
use crate::{Diagnostic, Edit, Severity};

pub(crate) const MISSPELT: &str = "misspelt-constructor";

pub(crate) fn of_unit(file: File, unit: &Unit, checked: &Checked) -> Vec<Diagnostic> {
    let of_variable = |variable: &OddVariable| {
        let item = *unit.items.get(variable.item as usize)?;
        let range = file.token_range(item, variable.token);
        // A misspelt use leaves its variable unused.
        let has_error = checked
            .problems
            .iter()
            .any(|problem| problem.item == variable.item);
        misspelt(file, item, variable, range).or_else(|| {
            (!variable.is_used && !has_error).then(|| {
                let message = format!("`{}` is never used", variable.name);
                Diagnostic::new("unused-variable", Severity::Hint, range, message)
            })
        })
    };
    let variables = checked.odd_variables().iter();
    variables
        .filter(|_| unit.kind != UnitKind::Law)
        .filter_map(of_variable)
        .collect()
}

/// The title and the edits of the fix for one of the diagnostics of `unit`.
pub(crate) fn fix(file: File, unit: &Unit, diagnostic: &Diagnostic) -> Option<(String, Vec<Edit>)> {
    let item = file.item_at(diagnostic.range.start())?;
    let variable = file.checked(unit).odd_variables().iter().find(|variable| {
        unit.items.get(variable.item as usize) == Some(&item)
            && file.token_range(item, variable.token) == diagnostic.range
    })?;
    if diagnostic.code != MISSPELT {
        return removal(file, item, variable);
    }
    let (meant, _) =
        nearest(variable, variable.data.as_ref()?).filter(|(_, has_fields)| !has_fields)?;
    let places = file
        .mentions(item)
        .into_iter()
        .filter(|mention| mention.entity == Entity::Local(variable.token));
    let edits =
        places.map(|mention| Edit::replace(file.token_range(item, mention.token), meant.as_str()));
    Some((
        format!("Replace `{}` by `{meant}`", variable.name),
        edits.collect(),
    ))
}

fn misspelt(file: File, item: u32, variable: &OddVariable, range: TextRange) -> Option<Diagnostic> {
    use SyntaxKind::{LetKeyword, LetrecKeyword, MuKeyword, WhereKeyword, WhererecKeyword};
    let (name, data) = (variable.name, variable.data.as_ref()?);
    let before = file.tree(item)?.token(variable.token.checked_sub(1)?)?.kind;
    if matches!(
        before,
        LetKeyword | LetrecKeyword | WhereKeyword | WhererecKeyword | MuKeyword
    ) {
        return None;
    }
    let meant = nearest(variable, data);
    let looks_like_one = name.starts_with(char::is_uppercase) && name.chars().count() > 2;
    if meant.is_none() && (variable.is_used || !looks_like_one) {
        return None;
    }
    let message = format!(
        "`{name}` is no constructor of `{}`, so it is a variable here, and matches every value",
        data.id.name
    );
    let help = match meant {
        Some((meant, false)) => format!("did you mean `{meant}`?"),
        Some((meant, true)) => format!("did you mean `{meant}`, with its arguments?"),
        None => {
            let all = data
                .constructors
                .iter()
                .map(|constructor| format!("`{}`", constructor.name));
            format!(
                "the constructors are {}; for any value, write `_`",
                enumerate(all)
            )
        }
    };
    Some(Diagnostic::new(MISSPELT, Severity::Warning, range, message).with_help(help))
}

/// The constructor that was meant, and whether it has fields. A variable in lower case is often
/// named after a constructor with fields, as `node` or `leaf` is, so that alone proves nothing.
fn nearest(variable: &OddVariable, data: &DataType) -> Option<(Symbol, bool)> {
    let (name, length) = (variable.name.to_lowercase(), variable.name.chars().count());
    // What Haskell and ML call the empty value.
    let name = match name.as_str() {
        "nothing" | "none" if data.id == Global::declared("maybe".into(), "maybe".into()) => {
            "no".to_owned()
        }
        _ => name,
    };
    let is_capitalised = variable.name.starts_with(char::is_uppercase);
    let most = match (is_capitalised, variable.is_used) {
        (true, false) => (length / 3).clamp(1, 3),
        (true, true) => usize::from(length > 2),
        (false, _) => usize::from(length > 3),
    };
    let distances = data.constructors.iter().filter_map(|constructor| {
        let has_fields = !constructor.fields.is_empty();
        let distance = strsim::osa_distance(&name, &constructor.name.to_lowercase());
        let is_likely = !has_fields || (is_capitalised && !variable.is_used);
        let is_plural = name.strip_suffix('s') == Some(&constructor.name.to_lowercase());
        (distance <= most && is_likely && (is_capitalised || !is_plural)).then_some((
            distance,
            constructor.name,
            has_fields,
        ))
    });
    distances
        .min()
        .map(|(_, name, has_fields)| (name, has_fields))
}

/// The binding goes, if it has nothing but this variable; otherwise the variable becomes `_`.
fn removal(file: File, item: u32, variable: &OddVariable) -> Option<(String, Vec<Edit>)> {
    let tree = file.tree(item)?;
    let holds = |element: &Element| element.span.contains(variable.token);
    let path: Vec<Element> =
        std::iter::successors(Some(tree.root()), |node| node.nodes().find(holds)).collect();
    if let [.., around, binding, pattern] = path.as_slice()
        && pattern.span.end == pattern.span.start + 1
        && let [first, second, third] = binding.nodes().collect::<Vec<_>>().as_slice()
        && let Some(body) = match binding.kind {
            SyntaxKind::Let if first.span == pattern.span => Some(third),
            SyntaxKind::Where if second.span == pattern.span => Some(first),
            _ => None,
        }
    {
        let is_alone = binding.kind == SyntaxKind::Where
            || (around.span == binding.span && body.kind == SyntaxKind::Run);
        let (whole, kept) = (file.range(item, binding.span), file.range(item, body.span));
        let [opener, closer] = if is_alone { ["", ""] } else { ["(", ")"] };
        let edits = vec![
            Edit::replace(TextRange::new(whole.start(), kept.start()), opener),
            Edit::replace(TextRange::new(kept.end(), whole.end()), closer),
        ];
        return Some((format!("Remove the binding of `{}`", variable.name), edits));
    }
    // `_` is a variable like any other, so a new one could capture a use of an older.
    let is_wildcard_used = (file.mentions(item).iter()).any(|mention| {
        tree.token(mention.token)
            .is_some_and(|token| token.text() == "_")
    });
    let edit = Edit::replace(file.token_range(item, variable.token), "_");
    (!is_wildcard_used).then(|| (format!("Replace `{}` by `_`", variable.name), vec![edit]))
}
