//! The second line of defence, and the source of the figures: it checks an edited copy of the file,
//! and runs old and new on the same seeded inputs. What it passes is tested, not proved.

mod inputs;

use treeless_eval::{Cost, Limits, Machine, Observation, Sealed};
use treeless_ir::{Expr, Function, Global, Kind, Law, Program, Shape, Supply, Type, Var};
use treeless_semantics::{Patch, View};

use crate::Edit;
use inputs::{Flavour, Inputs};

const MEMORY: usize = 32 << 20;
/// For each trial. A function without arguments has only one, and gets all of the fuel.
const FUEL: u64 = 12_000;
/// How many parts of an answer are compared.
const MOST_PARTS: usize = 300;
const MOST_ARGUMENTS: usize = 8;

/// The flavour and the size of each trial.
const TRIALS: [(Flavour, u32); 18] = {
    use Flavour::*;
    [
        (Plain, 0),
        (Plain, 1),
        (Plain, 2),
        (Plain, 3),
        (Plain, 5),
        (Plain, 8),
        (Plain, 12),
        (Plain, 12),
        (Plain, 30),
        (Plain, 30),
        (Partial, 1),
        (Partial, 2),
        (Partial, 3),
        (Partial, 4),
        (Partial, 6),
        (Endless, 2),
        (Endless, 3),
        (Fractional, 5),
    ]
};

/// The costs on the trials whose inputs are finite and whole.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Saving {
    pub before: Cost,
    pub after: Cost,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Objection {
    Dearer(Saving),
    IllTyped(String),
    AnswersDiffer,
}

/// `None` if no trial shows a difference in cost.
pub(crate) type Verdict = Result<Option<Saving>, Objection>;

/// One function, and what it does before any edit.
pub(crate) struct Referee<'db> {
    view: View<'db>,
    id: Global,
    fuel: u64,
    trials: Vec<(Inputs, Observation)>,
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

impl<'db> Referee<'db> {
    pub fn new(view: View<'db>, function: &Function) -> Referee<'db> {
        let types = argument_types(&view, &function.ty);
        let count = if types.is_empty() { 1 } else { TRIALS.len() };
        let fuel = FUEL * (TRIALS.len() / count) as u64;
        let mut machine = Machine::new(
            &view,
            &Sealed,
            Limits {
                fuel,
                memory: MEMORY,
            },
        );
        let run = |(seed, (flavour, size))| {
            let inputs = Inputs::new(&view, &types, flavour, size, seed);
            let observation = observe(&mut machine, function, &inputs);
            (inputs, observation)
        };
        Referee {
            view,
            id: function.id,
            fuel,
            trials: (0..).zip(TRIALS).take(count).map(run).collect(),
        }
    }

    /// A law is a claim about exact arithmetic, so an edit that `rests_on_a_law` is not tried on
    /// fractions.
    pub fn judge(&self, edits: &[Edit], rests_on_a_law: bool) -> Verdict {
        let edits: Vec<_> = edits
            .iter()
            .map(|edit| (edit.range, edit.text.as_str()))
            .collect();
        let patch = Patch::new(self.view, &edits).map_err(Objection::IllTyped)?;
        let function = patch
            .function(self.id)
            .ok_or_else(|| Objection::IllTyped(String::new()))?;
        let mut machine = Machine::new(
            &patch,
            &Sealed,
            Limits {
                fuel: self.fuel,
                memory: MEMORY,
            },
        );
        let (mut saving, mut runs) = (Saving::default(), 0);
        for (inputs, old) in self
            .trials
            .iter()
            .filter(|(inputs, _)| !rests_on_a_law || inputs.flavour != Flavour::Fractional)
        {
            let has_value = old.is_finished && !old.has_failure();
            machine.limits.fuel = if has_value { 8 * self.fuel } else { self.fuel };
            let new = observe(&mut machine, &function, inputs);
            if !old.agrees_with(&new) || (has_value && !new.is_finished) {
                return Err(Objection::AnswersDiffer);
            }
            if has_value && inputs.flavour == Flavour::Plain {
                saving.before += old.cost;
                saving.after += new.cost;
                runs += 1;
            }
        }
        // Where each cell gives way to a thunk, the first accumulator is one thunk more.
        let allowance = if saving.after.cells + runs < saving.before.cells {
            runs
        } else {
            0
        };
        if saving.after.steps > saving.before.steps
            || saving.after.heap() > saving.before.heap() + allowance
        {
            return Err(Objection::Dearer(saving));
        }
        Ok((saving.before != saving.after).then_some(saving))
    }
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
    let (mut flat, mut splits, mut supply) = (Vec::new(), Vec::new(), inputs.supply.clone());
    let mut arguments = inputs.arguments.iter().cloned();
    for shape in &function.shapes {
        spread(
            shape,
            arguments.next().unwrap_or_else(Expr::no_match),
            &mut flat,
            &mut splits,
            &mut supply,
        );
    }
    let call = arguments.fold(Expr::call(function.id, flat), Expr::apply);
    let call = splits
        .into_iter()
        .rfold(call, |body, (halves, pair)| Expr::split(halves, pair, body));
    let values: Vec<(Var, &Expr)> = inputs
        .values
        .iter()
        .map(|(var, value)| (*var, value))
        .collect();
    machine.observe(&values, &call, MOST_PARTS)
}

fn spread(
    shape: &Shape,
    argument: Expr,
    flat: &mut Vec<Expr>,
    splits: &mut Vec<([Var; 2], Expr)>,
    supply: &mut Supply,
) {
    let Shape::Pair(left, right) = shape else {
        return flat.push(argument);
    };
    let halves = match argument.kind {
        Kind::Con(_, halves) => halves,
        _ => {
            let halves = [supply.unnamed(), supply.unnamed()];
            splits.push((halves, argument));
            halves.map(Expr::from).into()
        }
    };
    std::iter::zip([left, right], halves)
        .for_each(|(shape, half)| spread(shape, half, flat, splits, supply));
}
