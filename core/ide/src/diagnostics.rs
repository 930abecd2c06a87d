//! All that is said about a file.

use treeless_ir::Symbol;
use treeless_semantics::{Database, Db, Fault, Gap, GapKind, Problem, Unit, UnitKind};
use treeless_syntax::{SyntaxError, SyntaxKind};

use crate::file::{File, map_on_cores};
use crate::fusion::findings::findings;
use crate::vocabulary::ForReading;
use crate::{Diagnostic, Severity, laws, suggestions};

/// Files with fewer units than this are checked on one core.
const LEAST_PARALLEL: usize = 200;

/// In the order of the text.
pub fn diagnostics(db: &Database, id: Symbol) -> Vec<Diagnostic> {
    let file = File::new(db, id);
    let chunks: Vec<&[Unit]> = file.outline.units.chunks(LEAST_PARALLEL / 4).collect();
    let of_units = map_on_cores(db, &chunks, 4, |db, units| {
        let (file, mut found) = (File::new(db, id), Vec::new());
        for unit in *units {
            found.extend(problems_of(file, unit));
            found.extend(warnings_of(file, unit));
        }
        found
    });
    let mut all: Vec<Diagnostic> = problems_outside_units(file).chain(of_units.into_iter().flatten()).collect();
    all.retain(|diagnostic| !is_allowed(file, diagnostic));
    all.sort_by_key(|diagnostic| diagnostic.range.start());
    all
}

/// The errors and the skipped commands alone. It runs no analysis of fusion.
pub fn errors(db: &dyn Db, file: Symbol) -> Vec<Diagnostic> {
    let file = File::new(db, file);
    let units = file.outline.units.iter().filter(|unit| unit.kind != UnitKind::Law);
    let mut all: Vec<Diagnostic> = problems_outside_units(file).chain(units.flat_map(|unit| problems_of(file, unit))).collect();
    all.retain(|diagnostic| !is_allowed(file, diagnostic));
    all.sort_by_key(|diagnostic| diagnostic.range.start());
    all
}

/// `!allow` holds for the item below it. Above a `dec`, it holds for the equations too.
pub(crate) fn is_allowed(file: File, diagnostic: &Diagnostic) -> bool {
    let Some(item) = file.item_at(diagnostic.range.start()).filter(|_| diagnostic.severity != Severity::Error) else { return false };
    let declaration = file.outline.unit_at(item).and_then(|unit| unit.declaration).map(|(declaration, _)| declaration);
    declaration.into_iter().chain([item]).any(|item| file.parse.allows(item as usize, diagnostic.code))
}

pub(crate) fn of_syntax_error(error: &SyntaxError) -> Diagnostic {
    let code = if error.message.contains("the limit of") { "limit" } else { "syntax-error" };
    Diagnostic::new(code, Severity::Error, error.range, &error.message)
}

pub(crate) fn of_problem(file: File, item: u32, problem: &Problem) -> Diagnostic {
    let code = match problem.fault {
        Fault::Syntax => "syntax-error",
        Fault::UnknownValue(_) | Fault::UnknownType(_) => "unknown-name",
        Fault::UnknownModule(_) => "unknown-module",
        Fault::ImportCycle => "import-cycle",
        Fault::Duplicate => "duplicate",
        Fault::MissingDec => "missing-dec",
        Fault::Type => "type-error",
        Fault::Limit => "limit",
        Fault::Skipped => "skipped-command",
    };
    let severity = match file.tree(item).map(|tree| tree.kind()) {
        _ if problem.fault == Fault::Skipped => Severity::Information,
        // A law is a comment to other interpreters, so the program stands without it.
        Some(SyntaxKind::LawItem) => Severity::Warning,
        _ => Severity::Error,
    };
    let help = suggestions::help(file, item, problem.fault).or_else(|| problem.help.clone());
    Diagnostic { help, ..Diagnostic::new(code, severity, file.range(item, problem.span), &problem.message) }
}

pub(crate) fn of_gap(file: File, unit: &Unit, gap: &Gap) -> Option<Diagnostic> {
    let range = file.range(*unit.items.get(gap.item as usize)?, gap.span);
    let example = |patterns| ForReading { db: file.db, module: file.id }.left_side((!gap.is_in_lambda).then_some(unit.id), patterns);
    let rule = if gap.is_in_lambda { "rule" } else { "equation" };
    Some(match &gap.kind {
        GapKind::Missing(all) => {
            let more = if all.len() > 1 { format!(", or {} more", all.len() - 1) } else { String::new() };
            Diagnostic::new("missing-case", Severity::Warning, range, format!("no {rule} matches `{}`{more}", example(all.first()?)))
        }
        GapKind::Unreachable(patterns) => {
            let message = format!("this {rule} never wins: another takes all that it matches, such as `{}`", example(patterns));
            Diagnostic::new("unreachable-equation", Severity::Warning, range, message).with_help(format!("the most specific {rule} wins, and of equals the first"))
        }
    })
}

/// A function that has a `dec` and nothing else.
pub(crate) fn of_bare_dec(file: File, unit: &Unit) -> Option<Diagnostic> {
    let (item, token) = unit.declaration.filter(|_| unit.kind == UnitKind::Function && unit.items.is_empty() && unit.value.ty.is_some())?;
    Some(Diagnostic::new("missing-case", Severity::Warning, file.token_range(item, token), format!("`{}` has no equations", unit.id.name)))
}

fn problems_outside_units(file: File) -> impl Iterator<Item = Diagnostic> {
    let syntax = file.parse.errors().map(|error| of_syntax_error(&error));
    syntax.chain(file.outline.problems.iter().map(move |problem| of_problem(file, problem.item, problem)))
}

fn problems_of<'a>(file: File<'a>, unit: &'a Unit) -> impl Iterator<Item = Diagnostic> {
    file.checked(unit).problems.iter().filter_map(move |problem| Some(of_problem(file, *unit.items.get(problem.item as usize)?, problem)))
}

fn warnings_of(file: File, unit: &Unit) -> Vec<Diagnostic> {
    let gaps = file.checked(unit).gaps.iter().filter_map(|gap| of_gap(file, unit, gap));
    let mut found: Vec<Diagnostic> = gaps.chain(of_bare_dec(file, unit)).collect();
    found.extend(findings(file.db, unit).iter().map(|finding| finding.diagnostic(file, unit)));
    if unit.kind == UnitKind::Law {
        let (item, range) = (unit.extent().0, file.unit_range(unit));
        let faults = file.tree(item).into_iter().flat_map(|tree| tree.errors()).map(of_syntax_error);
        found.extend(faults.map(|fault| Diagnostic { severity: Severity::Warning, range: fault.range + range.start(), ..fault }));
        let refuted = laws::refutation(file.db, unit.id).map(|why| Diagnostic::new("false-law", Severity::Warning, range, format!("this law is false: {why}")));
        found.extend(refuted.map(|diagnostic| diagnostic.with_help("fusion does not use it")));
    }
    found
}
