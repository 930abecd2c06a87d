//! Artem Alimarine and Sjaak Smetsers, "Fusing generic functions".
//!
//! ```text
//! --- map_list f <= back (iso_arrow iso_list iso_list) (map_choice map_unit (map_prod f (map_list f)));
//! becomes
//! --- map_list f [] <= [];
//! --- map_list f (x :: xs) <= f x :: map_list f xs;
//! ```
//!
//! Each new function stands for a symbol tree (section 4): a consumer with the constructors, calls,
//! partial applications and dictionaries that it is given. A parameter must be active (6.1), and
//! its depth bounded (7). An improper producer is unfolded until it would grow (8). The functions
//! that are being defined are never unfolded.
//!
//! The paper ignores sharing. Here only what holds no work is ever copied: see [`super::dictionaries`].

use treeless_ir::{Expr, Global, Kind};

use super::Place;
use super::dictionaries::Dictionaries;
use crate::engines::Declined;
use crate::engines::call_patterns;
use crate::engines::drive::{Rules, Safety, drive};
use crate::engines::laws::Laws;
use crate::engines::tidy::tidy;
use crate::terms::annotation::{Annotation, Parameter};
use crate::terms::shape::is_lambda;
use crate::terms::sharing::Value;
use crate::terms::simplify::Aim;
use crate::terms::workspace::Workspace;

pub(super) fn fuse(
    workspace: &mut Workspace,
    term: &Expr,
    place: &Place,
) -> Result<Expr, Declined> {
    if let Some(raised) = raise_own_arity(workspace, term, place) {
        let mut trial = workspace.clone();
        if let Some(fused) = fuse_symbol_trees(&mut trial, &raised, place)
            .ok()
            .filter(is_lambda)
        {
            *workspace = trial;
            return Ok(fused);
        }
    }
    fuse_symbol_trees(workspace, term, place)
}

/// The symbol tree of one call, with no producer in it: see [`call_patterns`].
pub(super) fn specialise(
    workspace: &mut Workspace,
    term: &Expr,
    place: &Place,
) -> Result<Expr, Declined> {
    let link = place.site.links.first().ok_or(Declined::NoPair)?;
    let is_wanted = |call: &Expr| {
        call.origin == link.consumer.term.origin
            && std::mem::discriminant(&call.kind)
                == std::mem::discriminant(&link.consumer.term.kind)
    };
    let older = workspace.made.len();
    let specialised = call_patterns::specialise(workspace, term, &is_wanted, place.scope)?;
    if workspace.made.len() == older {
        return Err(link
            .consumer
            .function
            .map_or(Declined::NoPair, Declined::NotTakenApart));
    }
    workspace.removed.push(link.structure);
    workspace.lint("call patterns", &specialised);
    let specialised = tidy(workspace, specialised);
    (!workspace.is_too_large(&specialised))
        .then_some(specialised)
        .ok_or(Declined::TooLarge)
}

/// Arity raising (section 4), for the function that is being defined. Its recursive calls are taken
/// to be partial applications, which holds if the fused body turns out to be a lambda.
fn raise_own_arity(workspace: &mut Workspace, term: &Expr, place: &Place) -> Option<Expr> {
    let (id, arity) = (place.function.id, place.function.shapes.len());
    let takes_more =
        place.site.is_whole_function && workspace.arrows(&place.function.ty, arity + 1) > arity;
    if !takes_more || is_lambda(term) || !term.callees().contains(&id) {
        return None;
    }
    fn expand(workspace: &mut Workspace, expr: Expr, id: Global) -> Expr {
        let expr = expr.map_children(|child| expand(workspace, child, id));
        match &expr.kind {
            Kind::Call(callee, arguments)
                if *callee == id && arguments.iter().all(|a| a.is_atom() || is_lambda(a)) =>
            {
                let var = workspace.supply.unnamed();
                Expr::lambda(var, Expr::apply(expr, var.into()))
            }
            _ => expr,
        }
    }
    let raised = expand(workspace, term.clone(), id);
    let raised = workspace.simplify(raised, Aim::Fuse);
    workspace
        .derivation
        .record("arity raising", "expand", term, &raised);
    Some(raised)
}

fn fuse_symbol_trees(
    workspace: &mut Workspace,
    term: &Expr,
    place: &Place,
) -> Result<Expr, Declined> {
    let own = workspace
        .annotation(place.function.id)
        .and_then(|own| own.group);
    let mut rules = SymbolTrees {
        own_group: own,
        dictionaries: Dictionaries::new(own),
    };
    let fused = drive(workspace, term, &mut rules, &Laws::default(), place.scope)?.term;
    let mut callees = fused.callees().into_iter().chain(
        workspace
            .reachable(&fused)
            .into_iter()
            .flat_map(|id| workspace.callees(id)),
    );
    match callees.any(|id| rules.dictionaries.has_copied(id)) {
        true => Err(Declined::DictionaryRemains),
        false => Ok(fused),
    }
}

struct SymbolTrees {
    own_group: Option<Global>,
    dictionaries: Dictionaries,
}

impl Rules for SymbolTrees {
    fn name(&self, case: u8) -> &'static str {
        if case == 3 {
            "constructor"
        } else {
            "symbol tree"
        }
    }

    fn can_unfold(&self, _: Global, annotation: &Annotation) -> bool {
        !annotation.is_recursive() || annotation.group != self.own_group
    }

    fn consumer(&self, annotation: &Annotation, index: usize, _: bool) -> Safety {
        match annotation.parameters.get(index) {
            Some(parameter) if parameter.is_open() => Safety::Safe,
            _ => Safety::Unsafe,
        }
    }

    fn copy(&mut self, workspace: &mut Workspace, argument: &Expr) -> Option<Value> {
        self.dictionaries.copy(workspace, argument)
    }

    fn is_specialised_on(
        &mut self,
        workspace: &mut Workspace,
        parameter: Parameter,
        argument: &Expr,
    ) -> bool {
        let is_active = if is_lambda(argument) {
            parameter.is_applied
        } else {
            parameter.is_inspected
        };
        is_active
            && !parameter.is_unbounded
            && (is_lambda(argument) || self.dictionaries.is_dictionary(workspace, argument))
    }

    fn specialises_alone(&self) -> bool {
        true
    }

    fn reduce(&mut self, workspace: &mut Workspace, term: Expr) -> Expr {
        self.dictionaries.reduce(workspace, term)
    }
}
