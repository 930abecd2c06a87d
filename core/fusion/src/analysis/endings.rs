//! Finds expressions that certainly never give a value: `length(from 1)`, or `f x <= f x`.
//!
//! It runs the program on three abstract values. Whatever might end, or might fail at a missing
//! case or an `error`, is [`Ending::Unknown`], so a finding is never a guess.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use treeless_ir::{
    Arm, Equation, Expr, Function, Global, Kind, Origin, Pattern, Primitive, Shape, Test, Var,
};

use super::annotate::Member;
use super::strictness::strict_operands;
use super::{Annotation, MOST_NODES};
use crate::analysis::higher_order::ToMade;
use crate::terms::annotation::Ending;
use crate::terms::annotation::Facts;
use crate::terms::shape::as_call;
use crate::terms::workspace::Workspace;

/// The most bodies that are run for one question.
const MOST_CALLS: usize = 200;

/// An expression that never ends.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Loop {
    /// Every way through `callee` leads back to it.
    NoBaseCase { at: Origin, callee: Global },
    /// An equation needs its own left side.
    SameArguments { at: Origin },
    /// `consumer` needs the end of a list that has none. With no consumer, printing does.
    EndlessList {
        at: Origin,
        consumer: Option<Global>,
        producer: Option<Global>,
    },
}

/// The loops of `function`. With `is_printed`, its whole value is needed.
pub fn loops(facts: &dyn Facts, function: &Function, is_printed: bool) -> Vec<Loop> {
    let mut workspace = Workspace::new(facts);
    let mut found = Vec::new();
    for equation in function
        .equations
        .iter()
        .filter(|equation| equation.body.size() <= MOST_NODES)
    {
        let is_suspect = |expr: &Expr| match expr.kind {
            Kind::Call(id, _) => {
                (workspace.annotation(id)).is_some_and(|callee| callee.ending != Ending::Unknown)
            }
            _ => matches!(expr.kind, Kind::LetRec(..)),
        };
        if !equation.body.any(is_suspect) {
            found.extend(same_arguments(
                &workspace,
                function,
                equation,
                &equation.body,
            ));
            continue;
        }
        let body = workspace.remove_higher_order(equation.body.clone(), &mut ToMade);
        workspace.annotate(&workspace.made.clone());
        let own = workspace.annotation(function.id);
        let mut finder = Finder {
            runner: Runner::new(&workspace),
            own: own.as_deref(),
            is_printed,
            found: Vec::new(),
        };
        finder.search(&body);
        if is_printed && finder.found.is_empty() && finder.runner.run(&body) == Ending::Endless {
            let producer = as_call(&body).map(|(id, _)| id);
            finder.found.push(Loop::EndlessList {
                at: equation.body.origin,
                consumer: None,
                producer,
            });
        }
        let repeated = same_arguments(&workspace, function, equation, &equation.body)
            .filter(|_| finder.found.is_empty());
        found.extend(finder.found.into_iter().chain(repeated));
    }
    found
}

/// Gives the members of a group their endings: the least fixed point.
pub fn mark(workspace: &mut Workspace, members: &[Member]) {
    let set = |workspace: &mut Workspace, id: Global, ending: Ending| {
        let old = workspace.annotation(id).filter(|old| old.ending != ending);
        let new = old.map(|old| {
            Arc::new(Annotation {
                ending,
                ..Annotation::clone(&old)
            })
        });
        new.map(|new| workspace.set_annotation(id, Some(new)))
            .is_some()
    };
    for (id, _) in members {
        set(workspace, *id, Ending::Loops);
    }
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for (id, definition) in members.iter().rev() {
            let Some(old) = workspace
                .annotation(*id)
                .filter(|old| old.ending != Ending::Unknown)
            else {
                continue;
            };
            let ending = Runner::new(workspace).run(&definition.body).max(old.ending);
            has_changed |= set(workspace, *id, ending);
        }
    }
}

struct Runner<'w> {
    workspace: &'w Workspace<'w>,
    variables: FxHashMap<Var, Ending>,
    /// The calls that are being run, and what each is taken to give meanwhile.
    assumed: Vec<(Global, Vec<Ending>, Ending)>,
    calls_left: usize,
}

impl<'w> Runner<'w> {
    fn new(workspace: &'w Workspace<'w>) -> Runner<'w> {
        Runner {
            workspace,
            variables: FxHashMap::default(),
            assumed: Vec::new(),
            calls_left: MOST_CALLS,
        }
    }

    fn run(&mut self, expr: &Expr) -> Ending {
        match &expr.kind {
            Kind::Var(var) => self.variables.get(var).copied().unwrap_or_default(),
            Kind::Con(con, fields) if con.is_cons() => fields
                .last()
                .map_or(Ending::Unknown, |rest| self.run(rest).max(Ending::Endless)),
            Kind::Call(id, arguments) => self.call(expr, *id, arguments),
            Kind::Case(scrutinee, arms) => self.case(scrutinee, arms),
            Kind::Let(_, _, body) | Kind::LetRec(_, _, body) | Kind::Split(_, _, body) => {
                self.bind(expr);
                self.run(body)
            }
            Kind::Primitive(Primitive::Error, _) => Ending::Unknown,
            _ => match strict_operands(self.workspace, expr)
                .iter()
                .any(|operand| self.run(operand) == Ending::Loops)
            {
                true => Ending::Loops,
                false => Ending::Unknown,
            },
        }
    }

    fn bind(&mut self, binding: &Expr) {
        let (Kind::Let(var, value, _) | Kind::LetRec(var, value, _)) = &binding.kind else {
            return;
        };
        let mut assumed = Ending::Loops;
        loop {
            self.variables.insert(*var, assumed);
            let found = self.run(value).max(assumed);
            if std::mem::replace(&mut assumed, found) == found
                || matches!(binding.kind, Kind::Let(..))
            {
                self.variables.insert(*var, found);
                return;
            }
        }
    }

    fn case(&mut self, scrutinee: &Expr, arms: &[Arm]) -> Ending {
        let ending = self.run(scrutinee);
        match ending {
            Ending::Loops => Ending::Loops,
            Ending::Endless => {
                let cell = Test::Con(treeless_ir::Con::cons(), Vec::new());
                let Some(arm) = arms.iter().find(|arm| arm.test.covers(&cell)) else {
                    return Ending::Unknown;
                };
                self.variables
                    .extend(arm.test.binders().last().map(|rest| (*rest, ending)));
                self.run(&arm.body)
            }
            Ending::Unknown if !is_exhaustive(arms) => Ending::Unknown,
            Ending::Unknown => {
                let mut most = Ending::Loops;
                for arm in arms {
                    self.variables
                        .extend(arm.test.binders().iter().map(|var| (*var, Ending::Unknown)));
                    if most != Ending::Unknown {
                        most = most.max(self.run(&arm.body));
                    }
                }
                most
            }
        }
    }

    fn call(&mut self, call: &Expr, id: Global, arguments: &[Expr]) -> Ending {
        let Some((annotation, _)) = self.workspace.callee(call) else {
            return Ending::Unknown;
        };
        let given: Vec<Ending> = arguments
            .iter()
            .map(|argument| self.run(argument))
            .collect();
        if annotation.ending == Ending::Loops
            || given.iter().all(|ending| *ending == Ending::Unknown)
        {
            return annotation.ending;
        }
        if let Some((.., ending)) = self
            .assumed
            .iter()
            .find(|(other, with, _)| *other == id && *with == given)
        {
            return *ending;
        }
        let Some(definition) = self.workspace.definition(id) else {
            return Ending::Unknown;
        };
        let mut assumed = Ending::Loops;
        while assumed != Ending::Unknown && self.calls_left > 0 {
            self.calls_left -= 1;
            let inner = definition
                .parameters
                .iter()
                .copied()
                .zip(given.iter().copied())
                .collect();
            let outer = std::mem::replace(&mut self.variables, inner);
            self.assumed.push((id, given.clone(), assumed));
            let found = self.run(&definition.body);
            self.assumed.pop();
            self.variables = outer;
            if found <= assumed {
                return assumed;
            }
            assumed = found;
        }
        annotation.ending
    }
}

fn is_exhaustive(arms: &[Arm]) -> bool {
    match arms.last().map(|arm| &arm.test) {
        Some(Test::Otherwise) => true,
        Some(Test::Con(con, _)) => arms.len() == con.data().constructors.len(),
        _ => false,
    }
}

/// Looks for the innermost calls that loop, among those that a body may need.
struct Finder<'w> {
    runner: Runner<'w>,
    own: Option<&'w Annotation>,
    is_printed: bool,
    found: Vec<Loop>,
}

impl Finder<'_> {
    fn search(&mut self, expr: &Expr) {
        let before = self.found.len();
        self.runner.bind(expr);
        let needed = match &expr.kind {
            Kind::Case(..) => expr.children().collect(),
            Kind::Con(..) if self.is_printed => expr.children().collect(),
            Kind::Let(var, value, body)
                if super::strictness::forces(self.runner.workspace, body, *var) =>
            {
                vec![&**value, body]
            }
            Kind::Let(_, _, body) | Kind::LetRec(_, _, body) | Kind::Split(_, _, body) => {
                vec![&**body]
            }
            _ => strict_operands(self.runner.workspace, expr),
        };
        needed.into_iter().for_each(|child| self.search(child));
        if self.found.len() == before {
            self.runner.calls_left = MOST_CALLS;
            let found = self.looping_call(expr);
            self.found.extend(found);
        }
    }

    fn looping_call(&mut self, call: &Expr) -> Option<Loop> {
        let (id, arguments) = as_call(call).filter(|_| self.runner.run(call) == Ending::Loops)?;
        let callee = self.runner.workspace.annotation(id)?;
        if callee.ending == Ending::Loops {
            // A function that is meant to loop is reported once, and not at each of its uses.
            let is_own = self.own.is_some_and(|own| own.shares_group_with(&callee));
            return (is_own || self.is_printed).then_some(Loop::NoBaseCase {
                at: call.origin,
                callee: id,
            });
        }
        let endless = arguments
            .iter()
            .find(|argument| self.runner.run(argument) == Ending::Endless)?;
        Some(Loop::EndlessList {
            at: call.origin,
            consumer: Some(id),
            producer: as_call(endless).map(|(id, _)| id),
        })
    }
}

/// A call that `expr` always needs, and that is the left side of `equation` again.
fn same_arguments(
    workspace: &Workspace,
    function: &Function,
    equation: &Equation,
    expr: &Expr,
) -> Option<Loop> {
    if let Some((_, arguments)) = as_call(expr).filter(|(id, _)| *id == function.id) {
        let mut flat = arguments.iter();
        if std::iter::zip(&function.shapes, &equation.patterns)
            .all(|(shape, pattern)| rebuilds(shape, pattern, &mut flat))
        {
            return Some(Loop::SameArguments { at: expr.origin });
        }
    }
    let needed = match &expr.kind {
        // The same arguments take the same branch again.
        Kind::Case(..) => expr.children().collect(),
        Kind::Let(_, _, body) | Kind::LetRec(_, _, body) | Kind::Split(_, _, body) => vec![&**body],
        Kind::Primitive(Primitive::Error, _) => Vec::new(),
        _ => strict_operands(workspace, expr),
    };
    needed
        .into_iter()
        .find_map(|child| same_arguments(workspace, function, equation, child))
}

/// Whether the next of `flat` are just what `pattern` has matched.
fn rebuilds<'e>(shape: &Shape, pattern: &Pattern, flat: &mut std::slice::Iter<'e, Expr>) -> bool {
    match (shape, pattern) {
        (Shape::Pair(left, right), Pattern::Pair(first, second)) => {
            rebuilds(left, first, flat) && rebuilds(right, second, flat)
        }
        (Shape::Pair(..), _) => false,
        (Shape::One, _) => match (pattern, flat.next().map(|argument| &argument.kind)) {
            (Pattern::Var(var), Some(Kind::Var(other))) => var == other,
            (Pattern::Num(number), Some(Kind::Num(other))) => number == other,
            (Pattern::Char(c), Some(Kind::Char(other))) => c == other,
            (Pattern::Con(con, patterns), Some(Kind::Con(other, fields))) if con == other => {
                let mut fields = fields.iter();
                std::iter::zip(&con.declaration().shapes, patterns)
                    .all(|(shape, pattern)| rebuilds(shape, pattern, &mut fields))
            }
            _ => false,
        },
    }
}
