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

use super::dictionaries::Dictionaries;
use super::{Declined, Place};
use crate::shared::drive::{Rules, Safety, drive};
use crate::shared::laws::Laws;
use crate::shared::simplify::Aim;
use crate::shared::term::is_lambda;
use crate::shared::workspace::Workspace;
use crate::{Annotation, Parameter};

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

/// Arity raising (section 4), for the function that is being defined. Its recursive calls are taken
/// to be partial applications, which holds if the fused body turns out to be a lambda.
fn raise_own_arity(workspace: &mut Workspace, term: &Expr, place: &Place) -> Option<Expr> {
    let (id, arity) = (place.function.id, place.function.shapes.len());
    let takes_more =
        place.is_whole_function && workspace.arrows(&place.function.ty, arity + 1) > arity;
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
    let fused = drive(workspace, term, &mut rules, &Laws::default())?.term;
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

    fn is_copied(&mut self, workspace: &mut Workspace, argument: &Expr) -> bool {
        is_lambda(argument) || self.dictionaries.copy(workspace, argument)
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
