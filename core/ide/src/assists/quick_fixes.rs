//! The fixes for mistakes, for missing cases and for unused code.

use treeless_ir::{Pattern, Symbol};
use treeless_semantics::{Db, Fault, GapKind, Problem, Unit};
use treeless_syntax::{TextRange, TextSize};

use crate::diagnostics::mistakes::Mistake;
use crate::diagnostics::{
    ambiguous_types, as_shown, errors_of_units, of_bare_dec, of_gap, of_unit, suggestions, unused,
    variables,
};
use crate::edit::line_end_at;
use crate::file::File;
use crate::vocabulary::ForReading;
use crate::{Action, ActionKind, Diagnostic, Edit, Severity};

/// The most problems that get fixes in one request.
const MOST_PROBLEMS: usize = 20;

/// For the diagnostics that touch `range`.
pub fn quick_fixes(db: &dyn Db, file: Symbol, range: TextRange) -> Vec<Action> {
    let file = File::new(db, file);
    let mut actions = Vec::new();
    let all = touching(file, range).into_iter().filter_map(|mut found| {
        found
            .fixes
            .extend(plain_fixes(file, &found.diagnostic, found.fixes.is_empty()));
        (!found.fixes.is_empty()).then_some(found)
    });
    for Mistake {
        diagnostic, fixes, ..
    } in all.take(MOST_PROBLEMS)
    {
        for (index, (title, edits)) in fixes.into_iter().enumerate() {
            let mut action =
                Action::new(title, ActionKind::QuickFix, edits).fixing(diagnostic.clone());
            action.is_preferred = index == 0 && !diagnostic.marks_unused_code();
            actions.push(action);
        }
    }
    actions
}

/// The diagnostics that touch `range`, as they are shown. It reads the other units only where
/// there is a fault, since that may be the echo of one of theirs.
pub(super) fn touching(file: File, range: TextRange) -> Vec<Mistake> {
    let touches = |other: TextRange| other.intersect(range).is_some();
    let items = file.parse.items();
    let first = items.partition_point(|item| item.range().end() < range.start()) as u32;
    let end = items.partition_point(|item| item.range().start() <= range.end()) as u32;
    let is_near = |unit: &&Unit| unit.extent().0 < end && first <= unit.extent().1;
    let units = file.outline.units.iter();
    let mut fixable = unused::with_fixes(file, range);
    let mut found: Vec<Diagnostic> = fixable
        .iter()
        .map(|unused| unused.diagnostic.clone())
        .collect();
    for unit in units.clone().filter(is_near) {
        found.extend(of_unit(file, unit, file.checked(unit)));
    }
    let has_fault = !fixable.is_empty()
        || !file.outline.problems.is_empty()
        || file.parse.errors().next().is_some()
        || found
            .iter()
            .any(|one| one.severity == Severity::Error || one.code == "missing-case");
    if has_fault {
        found.extend(errors_of_units(file, units.filter(|unit| !is_near(unit))));
    }
    found.extend(ambiguous_types(file));
    let mut shown = as_shown(file, found);
    let is_touched = |diagnostic: &Diagnostic| {
        let repeats = diagnostic
            .related
            .iter()
            .filter(|_| diagnostic.severity == Severity::Error);
        touches(diagnostic.range)
            || repeats
                .into_iter()
                .any(|one| one.location.file == file.id && touches(one.location.range))
    };
    shown.retain(|one| is_touched(&one.diagnostic));
    for one in &mut shown {
        if let Some(own) = fixable
            .iter_mut()
            .find(|own| own.diagnostic == one.diagnostic)
        {
            one.fixes = std::mem::take(&mut own.fixes);
        }
    }
    shown
}

type Fix = (String, Vec<Edit>);

/// The fixes that need no knowledge of a habit. Some would only compete with those of one.
fn plain_fixes(file: File, diagnostic: &Diagnostic, has_none: bool) -> Vec<Fix> {
    let Some(item) = file.item_at(diagnostic.range.start()) else {
        return Vec::new();
    };
    let unit = file.unit_around(diagnostic.range.start());
    let is_at = |token| file.token_range(item, token) == diagnostic.range;
    match diagnostic.code {
        "syntax-error" if has_none => Vec::from_iter(mend(file, item, diagnostic)),
        "unknown-name" | "unknown-module" => near_misses(file, item, diagnostic),
        "missing-dec" => Vec::from_iter(add_dec(file, item, diagnostic)),
        "missing-case" => {
            let mut declared = file.outline.units.iter().filter(|unit| {
                unit.declaration
                    .is_some_and(|(own, token)| own == item && is_at(token))
            });
            Vec::from_iter(
                declared
                    .next()
                    .or(unit)
                    .and_then(|unit| add_equations(file, unit, diagnostic)),
            )
        }
        "unused-variable" | variables::MISSPELT => {
            Vec::from_iter(unit.and_then(|unit| variables::fix(file, unit, diagnostic)))
        }
        _ => Vec::new(),
    }
}

/// What the parser has taken the text for, at each place of the item with the same message.
fn mend(file: File, item: u32, diagnostic: &Diagnostic) -> Option<Fix> {
    let errors = file.tree(item)?.errors().iter();
    let edits: Vec<Edit> = errors
        .filter(|error| error.message == diagnostic.message)
        .filter_map(|error| {
            Some(Edit::replace(
                error.range + file.item_range(item).start(),
                error.replacement.as_ref()?,
            ))
        })
        .collect();
    let first = edits.first()?;
    let title = match (file.text(first.range), first.text.trim()) {
        ("", new) => format!("Insert `{new}`"),
        (old, "") => format!("Remove `{old}`"),
        (old, new) => format!("Replace `{old}` by `{new}`"),
    };
    Some((title, edits))
}

fn near_misses(file: File, item: u32, diagnostic: &Diagnostic) -> Vec<Fix> {
    let name = file.text(diagnostic.range);
    let is_missing = |problem: &Problem| problem.fault == Fault::UnknownModule(name.into());
    let fault = match diagnostic.code {
        // A module that cannot be read is there, and so was not misspelt.
        "unknown-module" if !file.outline.problems.iter().any(is_missing) => return Vec::new(),
        "unknown-module" => Fault::UnknownModule(name.into()),
        _ if file.outline.unit_at(item).is_some() => Fault::UnknownValue(name.into()),
        _ => Fault::UnknownType(name.into()),
    };
    let repeats = diagnostic
        .related
        .iter()
        .map(|related| related.location.range);
    let places: Vec<TextRange> = std::iter::once(diagnostic.range).chain(repeats).collect();
    let replace = |new: Symbol| {
        let edits = places
            .iter()
            .map(|range| Edit::replace(*range, new.as_str()));
        (format!("Replace `{name}` by `{new}`"), edits.collect())
    };
    let is_pasted = treeless_syntax::ascii_spelling(name).is_some();
    let near = suggestions::near_misses(file, item, fault).into_iter();
    near.filter(|_| !is_pasted).map(replace).collect()
}

fn add_dec(file: File, item: u32, diagnostic: &Diagnostic) -> Option<Fix> {
    let name = file.text(diagnostic.range);
    let ty = file.checked(file.outline.unit_at(item)?).inferred.as_ref();
    let ty = ty.filter(|_| !file.outline.scope(item).is_constructor(name.into()))?;
    let dec = format!("dec {name} : {};", file.view().write_type(ty));
    let end = line_end_at(file.parse.text(), diagnostic.range.start());
    let edit = Edit::insert(file.item_range(item).start(), format!("{dec}{end}"));
    Some((format!("Add `{dec}`"), vec![edit]))
}

fn add_equations(file: File, unit: &Unit, fixed: &Diagnostic) -> Option<Fix> {
    let mut gaps = file
        .checked(unit)
        .gaps
        .iter()
        .filter(|gap| !gap.is_in_lambda);
    let missing = gaps.find_map(|gap| {
        if let GapKind::Missing(examples) = &gap.kind {
            Some((gap, examples.clone()))
        } else {
            None
        }
    });
    let (diagnostic, mut examples) = match missing {
        Some((gap, examples)) => (of_gap(file, unit, gap)?, examples),
        None => {
            let arrows =
                std::iter::successors(unit.value.ty.as_ref()?.as_function(), |(_, result)| {
                    result.as_function()
                })
                .count();
            (
                of_bare_dec(file, unit)?,
                vec![vec![Pattern::Wildcard; arrows]],
            )
        }
    };
    if diagnostic.range != fixed.range {
        return None;
    }
    // One example stands for all the numbers or characters that are left out.
    if examples.iter().flatten().any(has_literal) {
        examples = vec![vec![Pattern::Wildcard; unit.value.shapes.len()]];
    }
    let last = file.item_range(unit.extent().1).end();
    let rest = file.parse.text().get(last.into()..).unwrap_or_default();
    let rest_of_line = rest
        .split(['\n', '\r'])
        .next()
        .filter(|rest| rest.trim().is_empty() || rest.trim().starts_with('!'))
        .unwrap_or_default();
    let (reader, end) = (
        ForReading {
            db: file.db,
            module: file.id,
        },
        line_end_at(file.parse.text(), last),
    );
    let equations = examples.iter().map(|patterns| {
        format!(
            "{end}--- {} <= error \"not written yet\";",
            reader.left_side(Some(unit.id), patterns)
        )
    });
    let title = format!(
        "Add the missing equation{}",
        if examples.len() == 1 { "" } else { "s" }
    );
    let edit = Edit::insert(
        last + TextSize::of(rest_of_line),
        equations.collect::<String>(),
    );
    Some((title, vec![edit]))
}

fn has_literal(pattern: &Pattern) -> bool {
    match pattern {
        Pattern::Num(_) | Pattern::Char(_) => true,
        Pattern::Pair(left, right) => has_literal(left) || has_literal(right),
        Pattern::Con(_, arguments) => arguments.iter().any(has_literal),
        _ => false,
    }
}
