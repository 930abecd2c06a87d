//! All that is said about a file.

mod ambiguity;
mod diagnostic;
pub(crate) mod findings;
pub(crate) mod mistakes;
pub(crate) mod obstacles;
mod recheck;
pub(crate) mod suggestions;
pub(crate) mod unused;
pub(crate) mod variables;

pub use diagnostic::{Diagnostic, Location, Related, Severity};
pub use recheck::Checkpoint;

use treeless_ir::Symbol;
use treeless_semantics::{
    Checked, Database, Db, Fault, Gap, GapKind, Mention, Problem, Unit, UnitKind, library,
};
use treeless_syntax::{SyntaxError, SyntaxKind};

use crate::diagnostics::findings::findings;
use crate::diagnostics::mistakes::Mistake;
use crate::file::File;
use crate::laws;
use crate::vocabulary::ForReading;

/// In the order of the text.
pub fn diagnostics(db: &Database, file: Symbol) -> Vec<Diagnostic> {
    diagnostics_since(db, file, &Checkpoint::default()).0
}

/// The same, and quicker if little has changed since `checkpoint`.
pub fn diagnostics_since(
    db: &Database,
    file: Symbol,
    checkpoint: &Checkpoint,
) -> (Vec<Diagnostic>, Checkpoint) {
    let (mut found, checkpoint) = checkpoint.advance(db, file);
    let file = File::new(db, file);
    found.extend(ambiguous_types(file));
    let shown = as_shown(file, found).into_iter();
    let mut all: Vec<Diagnostic> = shown.map(|mistake| mistake.diagnostic).collect();
    obstacles::warn_once_for_each_cause(&mut all);
    (all, checkpoint)
}

/// The errors and the skipped commands alone. It runs no analysis of fusion.
pub fn errors(db: &dyn Db, file: Symbol) -> Vec<Diagnostic> {
    let file = File::new(db, file);
    let found = errors_of_units(file, file.outline.units.iter());
    let shown = as_shown(file, found).into_iter();
    shown.map(|mistake| mistake.diagnostic).collect()
}

pub(crate) fn errors_of_units<'db>(
    file: File<'db>,
    units: impl Iterator<Item = &'db Unit>,
) -> Vec<Diagnostic> {
    units
        .filter(|unit| unit.kind != UnitKind::Law)
        .flat_map(|unit| problems_of(file, unit, file.checked(unit)))
        .collect()
}

pub(crate) fn ambiguous_types(file: File) -> Vec<Diagnostic> {
    ambiguity::among(file, file.outline.mentions.iter().copied())
}

/// `!allow` holds for the item below it. Above a `dec`, it holds for the equations too.
pub(crate) fn is_allowed(file: File, diagnostic: &Diagnostic) -> bool {
    let Some(item) = file
        .item_at(diagnostic.range.start())
        .filter(|_| diagnostic.severity != Severity::Error)
    else {
        return false;
    };
    file.allows(item, diagnostic.code)
}

pub(crate) fn of_syntax_error(error: &SyntaxError) -> Diagnostic {
    let code = if error.message.contains("the limit of") {
        "limit"
    } else {
        "syntax-error"
    };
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
    let at_the_prompt = "`display` and `save` work at the prompt, `treeless repl`";
    let help = help.or_else(|| (problem.fault == Fault::Skipped).then(|| at_the_prompt.to_owned()));
    Diagnostic {
        help,
        ..Diagnostic::new(
            code,
            severity,
            file.range(item, problem.span),
            &problem.message,
        )
    }
}

pub(crate) fn of_gap(file: File, unit: &Unit, gap: &Gap) -> Option<Diagnostic> {
    let range = file.range(*unit.items.get(gap.item as usize)?, gap.span);
    let example = |patterns| {
        ForReading {
            db: file.db,
            module: file.id,
        }
        .left_side((!gap.is_in_lambda).then_some(unit.id), patterns)
    };
    let rule = if gap.is_in_lambda { "rule" } else { "equation" };
    Some(match &gap.kind {
        GapKind::Missing(all) => {
            let more = if all.len() > 1 {
                format!(", or {} more", all.len() - 1)
            } else {
                String::new()
            };
            Diagnostic::new(
                "missing-case",
                Severity::Warning,
                range,
                format!("no {rule} matches `{}`{more}", example(all.first()?)),
            )
        }
        GapKind::Unreachable(patterns) => {
            let message = format!(
                "this {rule} never wins: another takes all that it matches, such as `{}`",
                example(patterns)
            );
            Diagnostic::new("unreachable-equation", Severity::Warning, range, message).with_help(
                format!("the most specific {rule} wins, and of equals the first"),
            )
        }
    })
}

/// A function that has a `dec` and nothing else.
pub(crate) fn of_bare_dec(file: File, unit: &Unit) -> Option<Diagnostic> {
    let (item, token) = unit.declaration.filter(|_| {
        unit.kind == UnitKind::Function && unit.items.is_empty() && unit.value.ty.is_some()
    })?;
    Some(Diagnostic::new(
        "missing-case",
        Severity::Warning,
        file.token_range(item, token),
        format!("`{}` has no equations", unit.id.name),
    ))
}

/// Adds the errors outside units, names the causes, and drops their echoes and what is allowed.
pub(crate) fn as_shown(file: File, of_units: Vec<Diagnostic>) -> Vec<Mistake> {
    let syntax = file.parse.errors().map(|error| of_syntax_error(&error));
    let declarations = file
        .outline
        .problems
        .iter()
        .map(|problem| of_problem(file, problem.item, problem));
    let mut all: Vec<Diagnostic> = syntax.chain(declarations).chain(of_units).collect();
    if library::text(&file.id).is_some() {
        all.retain(|found| !found.marks_unused_code());
    } else if all.iter().any(|found| found.severity == Severity::Error) {
        all.retain(|found| !unused::CODES.contains(&found.code));
    }
    all.sort_by_key(|diagnostic| diagnostic.range.start());
    let mut shown = mistakes::name_causes(file, all);
    if file.parse.may_allow() {
        shown.retain(|mistake| !is_allowed(file, &mistake.diagnostic));
    }
    shown
}

fn problems_of<'a>(
    file: File<'a>,
    unit: &'a Unit,
    checked: &'a Checked,
) -> impl Iterator<Item = Diagnostic> {
    checked.problems.iter().filter_map(move |problem| {
        Some(of_problem(
            file,
            *unit.items.get(problem.item as usize)?,
            problem,
        ))
    })
}

pub(crate) fn of_unit(file: File, unit: &Unit, checked: &Checked) -> Vec<Diagnostic> {
    let variables = variables::of_unit(file, unit, checked);
    // A misspelt constructor matches everything, and so distorts the cases.
    let is_misspelt = (variables.iter()).any(|found| found.code == variables::MISSPELT);
    let mentions = checked.mentions.iter().filter_map(|mention| {
        let item = *unit.items.get(mention.item as usize)?;
        Some(Mention { item, ..*mention })
    });
    let gaps = checked
        .gaps
        .iter()
        .filter(|_| !is_misspelt)
        .filter_map(|gap| of_gap(file, unit, gap));
    let mut found: Vec<Diagnostic> = problems_of(file, unit, checked)
        .chain(gaps)
        .chain(of_bare_dec(file, unit))
        .chain(variables)
        .chain(ambiguity::among(file, mentions))
        .collect();
    found.extend(
        findings(file.db, unit)
            .iter()
            .filter(|finding| !finding.is_repeat)
            .map(|finding| finding.diagnostic(file, unit)),
    );
    if unit.kind == UnitKind::Law {
        let (item, range) = (unit.extent().0, file.unit_range(unit));
        let faults = file
            .tree(item)
            .into_iter()
            .flat_map(|tree| tree.errors())
            .map(of_syntax_error);
        found.extend(faults.map(|fault| Diagnostic {
            severity: Severity::Warning,
            range: fault.range + range.start(),
            ..fault
        }));
        let refuted = laws::refutation(file.db, unit.id).map(|why| {
            Diagnostic::new(
                "false-law",
                Severity::Warning,
                range,
                format!("this law is false: {why}"),
            )
        });
        found.extend(refuted.map(|diagnostic| diagnostic.with_help("fusion does not use it")));
    }
    found
}
