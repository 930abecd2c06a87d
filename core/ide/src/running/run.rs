//! Evaluates the top-level expressions of a file.

use std::collections::BTreeMap;

use treeless_eval::{Cost, Failure, Infix, Limits, Machine, Sealed, World};
use treeless_ir::{Expr, Global, Symbol};
use treeless_semantics::{Db, Unit, UnitKind};
use treeless_syntax::{Associativity, TextSize};

use crate::file::{File, locate};
use crate::vocabulary::display_name;
use crate::{Diagnostic, Severity};

/// For what the server runs on a user's behalf.
const EDITOR_LIMITS: Limits = Limits {
    fuel: 200_000_000,
    memory: 256 << 20,
};
const MOST_EDITOR_BYTES: usize = 4_000;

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
        for unit in &file.outline.units {
            match evaluate(file, unit, machine, &mut |text| console.print(text)) {
                Err(Failure::Closed) => break,
                Err(failure) => console.report(describe(file, unit, failure, limits)),
                Ok(()) => {}
            }
        }
        Statistics {
            cost: machine.cost(),
            by_constructor: machine.cells_by_constructor(),
        }
    })
}

/// What the expression at `offset` prints, or why it fails, and its cost. It can read nothing.
pub fn run_one(
    db: &dyn Db,
    file: Symbol,
    offset: TextSize,
) -> Option<(Result<String, String>, Cost)> {
    let file = File::new(db, file);
    let unit = file.unit_around(offset).filter(|unit| {
        matches!(unit.kind, UnitKind::Expression | UnitKind::Write)
            && file.checked(unit).function.is_some()
    })?;
    let mut output = String::new();
    let mut collect = |text: &str| {
        output += text;
        output.len() < MOST_EDITOR_BYTES
    };
    let (outcome, cost) = with_machine(file, &Sealed, EDITOR_LIMITS, |machine| {
        (evaluate(file, unit, machine, &mut collect), machine.cost())
    });
    output.truncate(output.floor_char_boundary(MOST_EDITOR_BYTES));
    let text = output.strip_prefix(">> ").unwrap_or(&output).trim_end();
    let result = match outcome {
        Ok(()) => Ok(text.to_owned()),
        Err(Failure::Closed) => Ok(format!("{text} …")),
        Err(failure) => Err(describe(file, unit, failure, EDITOR_LIMITS).message),
    };
    Some((result, cost))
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
        matches!(unit.kind, UnitKind::Expression | UnitKind::Write)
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
        Failure::Faulty(id) => error(
            "run-time-error",
            format!("this needs {}, which has an error", quoted(id)),
        ),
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
