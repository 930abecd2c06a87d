//! Keeps one of each set of added functions that are the same, or differ only in constants.
//!
//! ```text
//! at_least_70 xs <> at_least_60 xs     becomes     at_least(70, xs) <> at_least(60, xs)
//! ```
//!
//! The one that stands first in the file is kept, so it is in sight of all the callers.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use treeless_fusion::MOST_PARAMETERS;
use treeless_ir::{Equation, Expr, Function, Global, Kind, Pattern, Shape, Test, Type, Var};

use super::Layer;
use super::apply::{compiled, supply_after};

impl Layer {
    pub(crate) fn merge_copies(&mut self) {
        if self.added.len() > 1 {
            self.merge_equal();
            self.merge_alike();
        }
    }

    /// In the order of the file. One that belongs to the layer below may have callers out of sight.
    fn mergeable(&self) -> Vec<Arc<Function>> {
        let is_own = |id: &Global| self.within.as_ref().is_none_or(|group| !group.contains(id));
        let mut all: Vec<_> = self.added.iter().filter(|(id, _)| is_own(id)).collect();
        all.sort_by_key(|(id, added)| (added.item, id.role));
        all.into_iter()
            .filter_map(|(id, _)| self.functions.get(id).cloned())
            .collect()
    }

    /// Functions are taken to be equal until their bodies show otherwise, so equal loops are found too.
    fn merge_equal(&mut self) {
        let all = self.mergeable();
        let Some(oldest) = all.first() else { return };
        let mut first_equal: FxHashMap<Global, Global> = all
            .iter()
            .map(|function| (function.id, oldest.id))
            .collect();
        loop {
            let mut firsts = FxHashMap::default();
            let refine = |function: &Arc<Function>| {
                let key = key(
                    function,
                    |id| first_equal.get(&id).copied().unwrap_or(id),
                    &mut |_| {},
                );
                (
                    function.id,
                    *firsts
                        .entry((first_equal.get(&function.id).copied(), key))
                        .or_insert(function.id),
                )
            };
            let refined: FxHashMap<Global, Global> = all.iter().map(refine).collect();
            if firsts.len() == all.len() {
                return;
            }
            if refined == std::mem::replace(&mut first_equal, refined.clone()) {
                break;
            }
        }
        first_equal.retain(|id, first| id != first);
        self.redirect(
            &first_equal
                .into_iter()
                .map(|(id, first)| (id, (first, Vec::new())))
                .collect(),
        );
    }

    fn merge_alike(&mut self) {
        let mut classes: FxHashMap<_, usize> = FxHashMap::default();
        let mut alike: Vec<Vec<Arc<Function>>> = Vec::new();
        for function in self
            .mergeable()
            .into_iter()
            .filter(|function| function.shapes.len() == 1)
        {
            let own = Global::standard("");
            let key = key(
                &function,
                |id| if id == function.id { own } else { id },
                &mut blank,
            );
            let class = *classes.entry(key).or_insert(alike.len());
            alike.extend((class == alike.len()).then(Vec::new));
            alike
                .get_mut(class)
                .into_iter()
                .for_each(|class| class.push(Arc::clone(&function)));
        }
        let mut redirected = FxHashMap::default();
        for class in alike.iter().filter(|class| class.len() > 1) {
            if let Some((general, given)) = generalised(class) {
                redirected.extend(
                    class
                        .iter()
                        .zip(given)
                        .map(|(function, given)| (function.id, (general.id, given))),
                );
                self.functions.insert(general.id, Arc::new(general));
            }
        }
        self.redirect(&redirected);
    }

    /// Has each call of a key call its function instead, with some more arguments in front.
    fn redirect(&mut self, redirected: &FxHashMap<Global, (Global, Vec<Expr>)>) {
        if redirected.is_empty() {
            return;
        }
        for function in self.functions.values_mut() {
            let own = function.id;
            // The general function already hands its own constants on.
            let is_due = |id: &Global| *id != own && redirected.contains_key(id);
            if !function.body.callees().iter().any(is_due) {
                continue;
            }
            let mut equations = function.equations.clone();
            for equation in &mut equations {
                equation.body.visit_mut(&mut |expr| {
                    if let Kind::Call(id, arguments) = &mut expr.kind
                        && let Some((new, given)) = redirected.get(id).filter(|_| is_due(id))
                    {
                        *id = *new;
                        arguments.splice(..0, given.iter().cloned());
                    }
                });
            }
            compiled(own, function.ty.clone(), equations)
                .into_iter()
                .for_each(|new| *function = Arc::new(new));
        }
        self.cache = Arc::default();
        self.drop_unused();
    }
}

/// Equal for two functions that differ only in their variables, and in what `change` hides.
fn key(
    function: &Function,
    rename: impl Fn(Global) -> Global,
    change: &mut impl FnMut(&mut Expr),
) -> (Type, Vec<Shape>, Expr) {
    let mut body = function.body.clone();
    body.visit_mut(&mut |expr| match &mut expr.kind {
        Kind::Call(id, _) => *id = rename(*id),
        Kind::Case(_, arms) => arms.sort_by_key(|arm| match &arm.test {
            Test::Con(con, _) => con.tag(),
            _ => u32::MAX,
        }),
        _ => change(expr),
    });
    (
        function.ty.clone(),
        function.shapes.clone(),
        body.canonical(&function.parameters),
    )
}

fn blank(expr: &mut Expr) {
    match &mut expr.kind {
        Kind::Num(number) => number.0 = 0.0,
        Kind::Char(c) => *c = ' ',
        _ => {}
    }
}

fn is_literal(expr: &Expr) -> bool {
    matches!(expr.kind, Kind::Num(_) | Kind::Char(_))
}

/// The first of `class`, with a parameter for each constant that varies, and what each member gives it.
fn generalised(class: &[Arc<Function>]) -> Option<(Function, Vec<Vec<Expr>>)> {
    let first = class.first()?;
    let outline = |function: &Function| -> Vec<Expr> {
        let shape = |equation: &Equation| {
            let mut body = equation.body.canonical(
                &equation
                    .patterns
                    .iter()
                    .flat_map(Pattern::variables)
                    .collect::<Vec<_>>(),
            );
            body.visit_mut(&mut |expr| match &mut expr.kind {
                Kind::Call(id, _) if *id == function.id => *id = first.id,
                _ => blank(expr),
            });
            body
        };
        function.equations.iter().map(shape).collect()
    };
    if class
        .iter()
        .any(|function| outline(function) != outline(first))
    {
        return None;
    }
    let literals = |function: &Arc<Function>| {
        let mut found = Vec::new();
        for equation in &function.equations {
            equation.body.visit(&mut |expr| {
                found.extend(is_literal(expr).then(|| Expr::from(expr.kind.clone())))
            });
        }
        found
    };
    let rows: Vec<Vec<Expr>> = class.iter().map(literals).collect();
    let column = |index: usize| -> Vec<Expr> {
        rows.iter()
            .filter_map(|row| row.get(index).cloned())
            .collect()
    };
    let mut supply = supply_after(&first.equations);
    let mut varying: Vec<(Vec<Expr>, Var)> = Vec::new();
    let mut places: Vec<Option<Var>> = Vec::new();
    for values in (0..rows.first()?.len()).map(column) {
        if values.iter().any(|value| Some(value) != values.first())
            && varying.iter().all(|(known, _)| *known != values)
        {
            let name = if matches!(values.first()?.kind, Kind::Char(_)) {
                "c"
            } else {
                "k"
            };
            varying.push((values.clone(), supply.named(name.into())));
        }
        places.push(
            varying
                .iter()
                .find(|(known, _)| *known == values)
                .map(|(_, var)| *var),
        );
    }
    if varying.is_empty() || first.parameters.len() + varying.len() > MOST_PARAMETERS {
        return None;
    }
    let (mut equations, mut places) = (first.equations.clone(), places.into_iter());
    for equation in &mut equations {
        equation.body.visit_mut(&mut |expr| match &mut expr.kind {
            Kind::Call(id, arguments) if *id == first.id => {
                _ = arguments.splice(..0, varying.iter().map(|(_, var)| (*var).into()))
            }
            Kind::Num(_) | Kind::Char(_) => {
                expr.kind = places.next().flatten().map_or(expr.kind.clone(), Kind::Var)
            }
            _ => {}
        });
        let own = equation.patterns.pop()?;
        let pattern = |var: Var| {
            if equation.body.mentions(var) {
                Pattern::Var(var)
            } else {
                Pattern::Wildcard
            }
        };
        let all = varying
            .iter()
            .rfold(own, |rest, (_, var)| Pattern::pair(pattern(*var), rest));
        equation.patterns.push(all);
    }
    let (argument, result) = first.ty.as_function()?;
    let argument = varying.iter().rfold(argument.clone(), |rest, (values, _)| {
        Type::pair(
            if values
                .iter()
                .all(|value| matches!(value.kind, Kind::Char(_)))
            {
                Type::char()
            } else {
                Type::num()
            },
            rest,
        )
    });
    let given = (0..class.len()).map(|member| {
        varying
            .iter()
            .filter_map(|(values, _)| values.get(member).cloned())
            .collect()
    });
    Some((
        compiled(
            first.id,
            Type::function(argument, result.clone()),
            equations,
        )?,
        given.collect(),
    ))
}
