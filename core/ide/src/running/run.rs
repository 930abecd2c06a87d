//! Evaluates the top-level expressions of a file.

use std::collections::BTreeMap;

use treeless_eval::{Cost, Failure, Infix, Limits, Machine, Sealed, World};
use treeless_ir::{Expr, Global, Symbol};
use treeless_semantics::{Db, Unit, UnitKind};
use treeless_syntax::{Associativity, TextRange, TextSize};

use crate::file::{File, locate};
use crate::vocabulary::display_name;
use crate::{Diagnostic, Severity, errors};

/// For what the server runs on a user's behalf.
const EDITOR_LIMITS: Limits = Limits {
    fuel: 200_000_000,
    memory: 256 << 20,
};
const MOST_OUTPUT_BYTES: usize = 1 << 20;
const MOST_MESSAGE_BYTES: usize = 4_000;

/// Where the results of a run go.
pub trait Console {
    /// Says whether it takes more.
    fn print(&self, text: &str) -> bool;

    fn report(&self, error: Diagnostic);
}

#[derive(Debug, Default)]
pub struct Statistics {
    pub cost: Cost,
    pub by_constructor: BTreeMap<Symbol, u64>,
}

/// What came of one expression.
#[derive(Debug)]
pub struct Evaluation {
    pub range: TextRange,
    /// As [`run`] prints it, up to any error.
    pub output: String,
    /// Whether it was stopped for printing too much.
    pub is_cut: bool,
    /// Why it failed, or could not start.
    pub error: Option<Diagnostic>,
    pub cost: Cost,
}

/// Runs each expression that has no error, until the console takes no more.
pub fn run(
    db: &dyn Db,
    file: Symbol,
    limits: Limits,
    world: &dyn World,
    console: &dyn Console,
) -> Statistics {
    let file = File::new(db, file);
    with_machine(file, world, limits, |machine| {
        run_all(file, machine, console)
    })
}

/// Like [`run`], and slower. It also gives the most bytes of live heap and stack, which are the same
/// on every run.
pub fn run_with_peak(
    db: &dyn Db,
    file: Symbol,
    limits: Limits,
    world: &dyn World,
    console: &dyn Console,
) -> (Statistics, usize) {
    let file = File::new(db, file);
    with_machine(file, world, limits, |machine| {
        machine.watch_peak();
        (run_all(file, machine, console), machine.peak())
    })
}

fn run_all(file: File, machine: &mut Machine, console: &dyn Console) -> Statistics {
    for unit in &file.outline.units {
        match evaluate(file, unit, machine, &mut |text| console.print(text)) {
            Err(Failure::Closed) => break,
            Err(failure) => console.report(describe(file, unit, failure, machine.limits)),
            Ok(()) => {}
        }
    }
    Statistics {
        cost: machine.cost(),
        by_constructor: machine.cells_by_constructor(),
    }
}

/// Where each top-level expression starts, with an error or without.
pub fn expressions(db: &dyn Db, file: Symbol) -> Vec<TextSize> {
    let file = File::new(db, file);
    let units = file.outline.units.iter().filter(|unit| is_expression(unit));
    units.map(|unit| file.unit_range(unit).start()).collect()
}

/// Runs the expression at `offset` within the editor's limits. It can read nothing.
pub fn run_sealed(db: &dyn Db, file: Symbol, offset: TextSize) -> Option<Evaluation> {
    let file = File::new(db, file);
    let unit = file
        .unit_around(offset)
        .filter(|unit| is_expression(unit))?;
    Some(sealed(file, unit, MOST_OUTPUT_BYTES))
}

/// The start of what the expression at `offset` prints, or why it fails, and its cost. It can read
/// nothing.
pub fn run_one(
    db: &dyn Db,
    file: Symbol,
    offset: TextSize,
) -> Option<(Result<String, String>, Cost)> {
    let file = File::new(db, file);
    let unit = file
        .unit_around(offset)
        .filter(|unit| is_expression(unit) && file.checked(unit).function.is_some())?;
    let evaluation = sealed(file, unit, MOST_MESSAGE_BYTES);
    let output = &evaluation.output;
    let text = output.strip_prefix(">> ").unwrap_or(output).trim_end();
    let result = match evaluation.error {
        Some(error) => Err(error.message),
        None if evaluation.is_cut => Ok(format!("{text} …")),
        None => Ok(text.to_owned()),
    };
    Some((result, evaluation.cost))
}

fn is_expression(unit: &Unit) -> bool {
    matches!(unit.kind, UnitKind::Expression | UnitKind::Write)
}

fn sealed(file: File, unit: &Unit, most_bytes: usize) -> Evaluation {
    let mut output = String::new();
    let mut collect = |text: &str| {
        output += text;
        output.len() <= most_bytes
    };
    let (outcome, cost) = with_machine(file, &Sealed, EDITOR_LIMITS, |machine| {
        (evaluate(file, unit, machine, &mut collect), machine.cost())
    });
    output.truncate(output.floor_char_boundary(most_bytes));
    let is_cut = outcome == Err(Failure::Closed);
    let error = match outcome {
        Ok(()) if file.checked(unit).function.is_none() => Some(why_faulty(file, unit)),
        Ok(()) | Err(Failure::Closed) => None,
        Err(failure) => Some(describe(file, unit, failure, EDITOR_LIMITS)),
    };
    Evaluation {
        range: file.unit_range(unit),
        output,
        is_cut,
        error,
        cost,
    }
}

/// The first error in a unit that cannot run. It has none if the fault is in a `dec` that it needs.
pub(super) fn why_faulty(file: File, unit: &Unit) -> Diagnostic {
    let items = unit.declaration.map(|(item, _)| item).into_iter();
    let items: Vec<u32> = items.chain(unit.items.iter().copied()).collect();
    let is_own = |error: &Diagnostic| {
        let item = file.item_at(error.range.start());
        error.severity == Severity::Error && item.is_some_and(|item| items.contains(&item))
    };
    let own = errors(file.db, file.id).into_iter().find(is_own);
    own.unwrap_or_else(|| {
        let message = "this needs a declaration that has an error";
        let range = file.unit_range(unit);
        Diagnostic::new("run-time-error", Severity::Error, range, message)
    })
}

pub(super) fn with_machine<T>(
    file: File,
    world: &dyn World,
    limits: Limits,
    work: impl FnOnce(&mut Machine) -> T,
) -> T {
    let view = file.view();
    let fixities = |name| {
        let fixity = file.outline.last_scope().fixity(name)?;
        Some(Infix {
            precedence: fixity.precedence,
            is_right: fixity.associativity == Associativity::Right,
        })
    };
    work(&mut Machine::new(&view, world, limits).with_fixities(&fixities))
}

pub(super) fn evaluate(
    file: File,
    unit: &Unit,
    machine: &mut Machine,
    print: &mut dyn FnMut(&str) -> bool,
) -> Result<(), Failure> {
    let call = Expr::call(unit.id, Vec::new());
    match (
        unit.kind,
        is_expression(unit)
            .then(|| file.checked(unit).function.as_ref())
            .flatten(),
    ) {
        (UnitKind::Write, Some(_)) => machine.write(&call, print),
        (_, Some(function)) => {
            let line = format!(
                ">> {} : {}\n",
                machine.show(&call)?,
                file.view().show_type(&function.ty)
            );
            print(&line).then_some(()).ok_or(Failure::Closed)
        }
        (_, None) => Ok(()),
    }
}

pub(super) fn describe(file: File, unit: &Unit, failure: Failure, limits: Limits) -> Diagnostic {
    let error = |code, message: String| {
        Diagnostic::new(code, Severity::Error, file.unit_range(unit), message)
    };
    match failure {
        Failure::Error {
            function, message, ..
        } if function == unit.id || function.name.is_empty() => error("run-time-error", message),
        Failure::Error {
            function,
            origin,
            message,
        } => {
            let whole = || {
                let home = File::new(file.db, function.module);
                let own = home.outline.unit(function.name)?;
                Some(home.location(
                    home.item_range(own.items.first().copied().unwrap_or(own.extent().0)),
                ))
            };
            let diagnostic = error(
                "run-time-error",
                format!("in {}: {message}", quoted(function)),
            );
            locate(file.db, function, origin)
                .or_else(whole)
                .into_iter()
                .fold(diagnostic, |diagnostic, place| {
                    diagnostic.with_related(place, "it fails here")
                })
        }
        Failure::Faulty(id) => {
            let message = format!("this needs {}, which has an error", quoted(id));
            let (diagnostic, home) = (
                error("run-time-error", message),
                File::new(file.db, id.module),
            );
            match home.outline.unit(id.name).map(|own| why_faulty(home, own)) {
                Some(fault) => diagnostic.with_related(home.location(fault.range), fault.message),
                None => diagnostic,
            }
        }
        Failure::OutOfFuel | Failure::Closed => error(
            "limit",
            format!("this was stopped at the limit of {} steps", limits.fuel),
        ),
        Failure::OutOfMemory => error(
            "limit",
            format!(
                "this was stopped at the limit of {} MiB of memory",
                limits.memory >> 20
            ),
        ),
    }
}

fn quoted(id: Global) -> String {
    format!("`{}`", display_name(id))
}
