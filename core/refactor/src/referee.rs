//! The second line of defence, and a source of figures: it runs a function, old and new, on the same
//! seeded inputs. What it passes is tested, not proved.

mod inputs;

use std::sync::OnceLock;

use treeless_eval::{Cost, Limits, Machine, Observation, Sealed};
use treeless_fusion::{Change, Rewrite};
use treeless_ir::calls::saturate;
use treeless_ir::{Expr, Function, Global, Kind, Law, Origin, Program, Test, Type, Var};
use treeless_semantics::View;

use inputs::Flavour::{self, Endless, Fractional, Partial, Plain};
use inputs::Inputs;

const MEMORY: usize = 32 << 20;
/// For each trial. A function without arguments has only one, and gets the fuel of all.
const FUEL: u64 = 12_000;
/// How many parts of an answer are compared.
const MOST_PARTS: usize = 300;
/// A cyclic type has no last argument.
const MOST_ARGUMENTS: usize = 8;
/// In bytes: twice the distance between two samples of a small heap.
const PEAK_RESOLUTION: usize = 2 << 10;

/// The flavour and the size of each trial that gives the figures.
const WEIGHING: [(Flavour, u32); 7] = [
    (Plain, 0),
    (Plain, 1),
    (Plain, 2),
    (Plain, 4),
    (Plain, 7),
    (Plain, 12),
    (Plain, 30),
];
/// Those that only a result which is about to be offered has to pass. The large one shows what grows.
const TESTING: [(Flavour, u32); 8] = [
    (Partial, 1),
    (Partial, 2),
    (Partial, 4),
    (Partial, 6),
    (Endless, 2),
    (Endless, 3),
    (Fractional, 5),
    (Plain, 120),
];
/// How many of a function's own numbers are tried as arguments, to get past its guards.
const MOST_GUARDS: usize = 3;

/// The costs on the trials whose inputs are finite and whole.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Saving {
    pub before: Cost,
    pub after: Cost,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Objection {
    MoreSteps,
    MoreHeap,
    /// Where only the outermost part of the result is wanted.
    MoreHeapForAPart,
    MoreSpace,
    AnswersDiffer,
    /// A law is a claim, so this is no bug.
    LawFails,
    /// The printed text has this error.
    Unreadable(String),
}

/// One function, and what it does before any rewrite.
#[derive(Clone)]
pub struct Referee {
    id: Global,
    types: Vec<Type>,
    weighing: Vec<Trial>,
    testing: OnceLock<Vec<Trial>>,
}

#[derive(Clone)]
struct Trial {
    inputs: Inputs,
    old: Observation,
}

impl Saving {
    /// `62% less heap, 33% fewer steps`
    pub fn describe(self) -> Option<String> {
        let share = |before: u64, after: u64, words: &str| {
            let percent = 100 * before.saturating_sub(after) / before.max(1);
            (percent > 0).then(|| format!("{percent}% {words}"))
        };
        let parts = [
            share(self.before.heap(), self.after.heap(), "less heap")
                .or_else(|| share(self.before.cells, self.after.cells, "fewer cells")),
            share(self.before.steps, self.after.steps, "fewer steps"),
        ];
        parts
            .into_iter()
            .flatten()
            .reduce(|heap, steps| format!("{heap}, {steps}"))
    }
}

impl Referee {
    pub fn new(program: &dyn Program, function: &Function) -> Referee {
        let mut referee = Referee {
            id: function.id,
            types: argument_types(program, &function.ty),
            weighing: Vec::new(),
            testing: OnceLock::new(),
        };
        let count = if referee.types.is_empty() {
            1
        } else {
            WEIGHING.len()
        };
        let all = (0..).zip(WEIGHING).take(count);
        referee.weighing = referee.trials(
            program,
            all.map(|(seed, (flavour, size))| {
                Inputs::new(program, &referee.types, flavour, size, seed)
            }),
        );
        referee
    }

    /// The costs before and after `rewrite`, which has led to `after`. `None` if no trial finishes.
    pub fn weigh(
        &self,
        after: &dyn Program,
        rewrite: &Rewrite,
    ) -> Result<Option<Saving>, Objection> {
        self.compare(
            &self.weighing,
            (after, &mut self.machine(after, 1)),
            rewrite,
        )
    }

    /// The other trials: partial, endless, fractional and large inputs, and those beyond a guard.
    pub fn test(
        &self,
        before: &dyn Program,
        after: &dyn Program,
        rewrite: &Rewrite,
    ) -> Result<(), Objection> {
        let trials = self.testing.get_or_init(|| {
            let usual = (100..).zip(TESTING).map(|(seed, (flavour, size))| {
                Inputs::new(before, &self.types, flavour, size, seed)
            });
            let guarded = self
                .guards(before)
                .into_iter()
                .map(|number| Inputs::beyond(before, &self.types, number));
            self.trials(
                before,
                usual.chain(guarded).filter(|_| !self.types.is_empty()),
            )
        });
        let mut machine = self.machine(after, 1);
        trials.chunks(1).try_for_each(|trial| {
            self.compare(trial, (after, &mut machine), rewrite)
                .map(|_| ())
        })
    }

    /// What `after` costs beside the program as it was, over many rewrites.
    pub fn saving(&self, after: &dyn Program) -> Option<Saving> {
        let (function, mut machine) = (after.function(self.id)?, self.machine(after, 8));
        let mut saving = Saving::default();
        for trial in self.weighing.iter().filter(|trial| has_value(&trial.old)) {
            saving.before += trial.old.cost;
            saving.after += observe(&mut machine, &function, &trial.inputs).cost;
        }
        (saving != Saving::default()).then_some(saving)
    }

    fn fuel(&self) -> u64 {
        match self.types.is_empty() {
            true => FUEL * (WEIGHING.len() + TESTING.len()) as u64,
            false => FUEL,
        }
    }

    fn machine<'p>(&self, program: &'p dyn Program, factor: u64) -> Machine<'p> {
        let mut machine = Machine::new(
            program,
            &Sealed,
            Limits {
                fuel: self.fuel() * factor,
                memory: MEMORY,
            },
        );
        machine.watch_peak();
        machine
    }

    fn trials(&self, program: &dyn Program, all: impl Iterator<Item = Inputs>) -> Vec<Trial> {
        let Some(function) = program.function(self.id) else {
            return Vec::new();
        };
        let mut machine = self.machine(program, 1);
        all.map(|inputs| Trial {
            old: observe(&mut machine, &function, &inputs),
            inputs,
        })
        .collect()
    }

    fn compare(
        &self,
        trials: &[Trial],
        (after, machine): (&dyn Program, &mut Machine),
        rewrite: &Rewrite,
    ) -> Result<Option<Saving>, Objection> {
        // An added function may have given way to its twin.
        let Some(function) = after.function(self.id) else {
            return Ok(None);
        };
        let (fuel, rests_on_a_law) = (self.fuel(), !rewrite.laws.is_empty());
        let (mut saving, mut runs) = (Saving::default(), 0);
        // A law is a claim about exact arithmetic.
        for Trial { inputs, old } in trials
            .iter()
            .filter(|trial| !trial.old.is_blank())
            .filter(|trial| !rests_on_a_law || trial.inputs.flavour != Fractional)
        {
            machine.limits.fuel = if has_value(old) { 8 * fuel } else { fuel };
            let new = observe(machine, &function, inputs);
            if !old.agrees_with(&new) {
                return Err(if rests_on_a_law {
                    Objection::LawFails
                } else {
                    Objection::AnswersDiffer
                });
            }
            if !has_value(old) || inputs.flavour != Plain {
                continue;
            }
            if !new.is_finished {
                return Err(Objection::MoreSteps);
            }
            if new.peak > 2 * old.peak + PEAK_RESOLUTION {
                return Err(Objection::MoreSpace);
            }
            if new.first_cost.heap()
                > 2 * old.first_cost.heap() + function.parameters.len() as u64 + 8
            {
                return Err(Objection::MoreHeapForAPart);
            }
            saving.before += old.cost;
            saving.after += new.cost;
            runs += 1;
        }
        // A wrapper is one call more, and where each cell gives way to a thunk, so does the first accumulator.
        let is_wrapper = matches!(rewrite.change, Change::Equations(_))
            && rewrite.methods == [treeless_fusion::Method::Accumulate];
        let Saving { before, after } = saving;
        if after.steps > before.steps + runs * u64::from(is_wrapper) {
            return Err(Objection::MoreSteps);
        }
        if after.heap() > before.heap() + runs {
            return Err(Objection::MoreHeap);
        }
        Ok((runs > 0).then_some(saving))
    }

    /// The largest numbers that the function and its callees compare with, or match.
    fn guards(&self, program: &dyn Program) -> Vec<f64> {
        let own = program.function(self.id);
        let callees = own
            .iter()
            .flat_map(|own| own.body.callees())
            .filter(|id| id.module == self.id.module);
        let mut numbers = Vec::new();
        for function in callees
            .filter_map(|id| program.function(id))
            .chain(own.clone())
        {
            function.body.visit(&mut |expr| {
                let Kind::Case(condition, arms) = &expr.kind else {
                    return;
                };
                condition.visit(&mut |part| {
                    if let Kind::Num(number) = part.kind {
                        numbers.push(number.0)
                    }
                });
                numbers.extend(arms.iter().filter_map(|arm| {
                    if let Test::Num(number) = arm.test {
                        Some(number.0)
                    } else {
                        None
                    }
                }));
            });
        }
        numbers.retain(|number| WEIGHING.iter().all(|(_, size)| *number >= f64::from(*size)));
        numbers.sort_by(|a, b| b.total_cmp(a));
        numbers.dedup();
        numbers
            .into_iter()
            .flat_map(|number| [number + 1.0, number])
            .take(MOST_GUARDS)
            .collect()
    }
}

fn has_value(observation: &Observation) -> bool {
    observation.is_finished && !observation.has_failure()
}

/// Finite values for the variables of `law`, on which its sides differ.
pub(crate) fn counterexample(view: View, law: &Law) -> Option<Vec<Expr>> {
    const ROUNDS: u64 = 8;
    let types: Vec<Type> = law.variables.iter().map(|(_, ty)| ty.clone()).collect();
    let mut machine = Machine::new(
        &view,
        &Sealed,
        Limits {
            fuel: FUEL,
            memory: MEMORY,
        },
    );
    let sizes = [0, 1, 2, 3, 4, 6, 9]
        .into_iter()
        .flat_map(|size| (0..ROUNDS).map(move |round| (size, ROUNDS * u64::from(size) + round)));
    sizes
        .map(|(size, seed)| Inputs::new(&view, &types, Flavour::Plain, size, seed).closed())
        .find(|values| {
            let inputs: Vec<(Var, &Expr)> = law
                .variables
                .iter()
                .map(|(var, _)| *var)
                .zip(values)
                .collect();
            let [left, right] =
                [&law.left, &law.right].map(|side| machine.observe(&inputs, side, MOST_PARTS));
            !left.agrees_with(&right)
        })
}

fn argument_types(program: &dyn Program, ty: &Type) -> Vec<Type> {
    let ends = |ty: &Type| {
        ty.expand(program)
            .as_function()
            .map(|(argument, result)| (argument.clone(), result.clone()))
    };
    let all = std::iter::successors(ends(ty), |(_, result)| ends(result));
    all.map(|(argument, _)| argument)
        .take(MOST_ARGUMENTS)
        .collect()
}

fn observe(machine: &mut Machine, function: &Function, inputs: &Inputs) -> Observation {
    let arguments = inputs
        .arguments
        .iter()
        .map(|argument| (argument.clone(), Origin::default()))
        .collect();
    let call = saturate(
        &function.shapes,
        |flat| Expr::call(function.id, flat),
        arguments,
        Origin::default(),
        &mut inputs.supply.clone(),
    );
    let values: Vec<(Var, &Expr)> = inputs
        .values
        .iter()
        .map(|(var, value)| (*var, value))
        .collect();
    machine.observe(&values, &call, MOST_PARTS)
}
