//! The evidence for an annotation, in the user's own terms.

use treeless_ir::{Expr, Global, Kind, Origin, Substitution, Supply, Var};

use super::{Hazard, accumulation, flow, linearity};
use crate::terms::annotation::Facts;
use crate::terms::shape::{as_call, variables};
use crate::terms::sharing::for_display;
use crate::terms::workspace::Workspace;

/// Above the number of every variable of a source function or of a workspace.
const FIRST_PRIMED_VARIABLE: u32 = 1 << 31;

#[derive(Clone, Debug, Default)]
pub struct Reasons {
    pub obstruction: Option<Obstruction>,
    /// For each parameter that is not linear: the variable that is repeated, and its uses.
    pub repeated: Vec<Option<(Var, Vec<Origin>)>>,
    /// For each parameter that accumulates.
    pub growth: Vec<Option<Growth>>,
    /// For each parameter that inherits a hazard: the function that it is passed on to, and where.
    pub passed_on: Vec<Option<(Global, usize)>>,
}

/// A recursive call that is consumed.
#[derive(Clone, Debug)]
pub struct Obstruction {
    /// The function in whose body it stands.
    pub holder: Global,
    pub call: Expr,
    /// The expression around it that takes it apart.
    pub consumer: Expr,
    parameters: Vec<Var>,
}

/// A recursive call that makes an argument larger.
#[derive(Clone, Debug)]
pub struct Growth {
    pub holder: Global,
    pub call: Expr,
    pub argument: Expr,
    /// The parameter of the holder that grows, if the holder calls itself.
    parameter: Option<Var>,
}

pub fn reasons(facts: &dyn Facts, id: Global) -> Reasons {
    let workspace = Workspace::new(facts);
    let (Some(definition), Some(annotation)) = (workspace.definition(id), workspace.annotation(id))
    else {
        return Reasons::default();
    };
    let scan = flow::scan(&workspace, id, &definition, &annotation);
    let mut reasons = Reasons {
        obstruction: annotation
            .obstructed_by
            .and_then(|holder| obstruction(&workspace, holder)),
        ..Reasons::default()
    };
    for (index, (var, parameter)) in
        std::iter::zip(&definition.parameters, &annotation.parameters).enumerate()
    {
        reasons.repeated.push(
            linearity::repeated(*var, &definition.body).map(|(var, scope)| (var, uses(var, scope))),
        );
        reasons.growth.push(
            parameter
                .is_accumulating
                .then(|| growth(&workspace, id, index))
                .flatten(),
        );
        let mut calls = scan.passed_on.iter().filter(|(passed, _)| *passed == index);
        reasons.passed_on.push(
            calls.find_map(|(_, call)| {
                hazardous_parameter(&workspace, call, id, parameter.inherits?)
            }),
        );
    }
    reasons
}

impl Obstruction {
    /// What the first unfoldings leave: the call, the call in its consumer, and that in another.
    pub fn growing_terms(&self) -> [Expr; 3] {
        let mut supply = Supply::starting_at(FIRST_PRIMED_VARIABLE);
        let once = self.consumer.clone();
        let inner = primed(&once, &mut supply);
        let mut twice = once.clone();
        let mut is_done = false;
        twice.visit_mut(&mut |expr| {
            if !is_done && *expr == self.call {
                (*expr, is_done) = (inner.clone(), true);
            }
        });
        let start = match as_call(&self.call) {
            Some((id, _))
                if id == self.holder && self.parameters.iter().all(|var| !var.name.is_empty()) =>
            {
                Expr::call(id, variables(&self.parameters))
            }
            _ => self.call.clone(),
        };
        [start, once, twice]
    }
}

impl Growth {
    /// The recursive call after one and after two unfoldings, if it starts out with `start`.
    pub fn growing_terms(&self, start: &Expr) -> Vec<Expr> {
        let Some(parameter) = self.parameter.filter(|var| self.argument.mentions(*var)) else {
            return Vec::new();
        };
        let mut supply = Supply::starting_at(FIRST_PRIMED_VARIABLE);
        let with = |expr: &Expr, value: Expr| {
            for_display(expr, &[(parameter, value)].into_iter().collect())
        };
        let next = for_display(
            &self.call,
            &primes(&self.call, Some(parameter), &mut supply),
        );
        vec![
            with(&self.call, start.clone()),
            with(&next, with(&self.argument, start.clone())),
        ]
    }
}

fn primed(expr: &Expr, supply: &mut Supply) -> Expr {
    for_display(expr, &primes(expr, None, supply))
}

fn primes(expr: &Expr, except: Option<Var>, supply: &mut Supply) -> Substitution {
    let free = expr
        .free_variables()
        .into_iter()
        .filter(|var| Some(*var) != except && !var.name.is_empty());
    free.map(|var| (var, supply.named(format!("{}'", var.name).into()).into()))
        .collect()
}

fn obstruction(workspace: &Workspace, holder: Global) -> Option<Obstruction> {
    let (definition, annotation) = (workspace.definition(holder)?, workspace.annotation(holder)?);
    let (call, consumer) = flow::scan(workspace, holder, &definition, &annotation).obstruction?;
    Some(Obstruction {
        holder,
        call: call.clone(),
        consumer: consumer.clone(),
        parameters: definition.parameters.clone(),
    })
}

fn uses(var: Var, scope: &Expr) -> Vec<Origin> {
    let mut origins = Vec::new();
    scope.visit(&mut |expr| {
        origins.extend(
            expr.as_var()
                .filter(|found| *found == var)
                .map(|_| expr.origin),
        )
    });
    origins
}

/// Searches the group of `id`, itself first, for a call that makes its parameter `index` grow.
fn growth(workspace: &Workspace, id: Global, index: usize) -> Option<Growth> {
    let annotation = workspace.annotation(id)?;
    let mut members = vec![id];
    let mut searched = 0;
    while let Some(holder) = members.get(searched).copied() {
        searched += 1;
        let definition = workspace.definition(holder)?;
        let growing = |expr: &Expr| match &expr.kind {
            Kind::Call(callee, arguments) if *callee == id => arguments
                .get(index)
                .filter(|a| accumulation::grows(a))
                .cloned(),
            _ => None,
        };
        if let Some(call) = definition.body.find(&mut |expr| growing(expr).is_some()) {
            let parameter = definition
                .parameters
                .get(index)
                .copied()
                .filter(|_| holder == id);
            return Some(Growth {
                holder,
                call: call.clone(),
                argument: growing(call)?,
                parameter,
            });
        }
        for callee in definition.body.callees() {
            if !members.contains(&callee)
                && workspace
                    .annotation(callee)
                    .is_some_and(|a| a.shares_group_with(&annotation))
            {
                members.push(callee);
            }
        }
    }
    None
}

fn hazardous_parameter(
    workspace: &Workspace,
    call: &Expr,
    caller: Global,
    hazard: Hazard,
) -> Option<(Global, usize)> {
    let (id, _) = as_call(call).filter(|(id, _)| *id != caller)?;
    let (annotation, arguments) = workspace.callee(call)?;
    let is_hazardous = |(parameter, argument): (&super::Parameter, &Expr)| {
        parameter.hazard() == Some(hazard) && !argument.free_variables().is_empty()
    };
    Some((
        id,
        std::iter::zip(&annotation.parameters, arguments).position(is_hazardous)?,
    ))
}
