//! A call is saturated and flat, by the patterns of its callee's equations. When those change, each
//! call is lowered again, as its unchanged text would be.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use treeless_ir::calls::saturate;
use treeless_ir::{Expr, Function, Global, Kind, Origin, Shape, Supply};

use super::apply::{compiled, supply_after};

type Reshaped = FxHashMap<Global, [Vec<Shape>; 2]>;

pub(super) fn calls_in(function: Arc<Function>, reshaped: &Reshaped) -> Arc<Function> {
    let is_stale =
        |expr: &Expr| matches!(expr.kind, Kind::Call(id, _) if reshaped.contains_key(&id));
    if !function.body.any(is_stale) {
        return function;
    }
    let (mut equations, mut supply) = (
        function.equations.clone(),
        supply_after(&function.equations),
    );
    for equation in &mut equations {
        equation.body = lower(std::mem::take(&mut equation.body), reshaped, &mut supply);
    }
    compiled(function.id, function.ty.clone(), equations).map_or(function, Arc::new)
}

fn lower(expr: Expr, reshaped: &Reshaped, supply: &mut Supply) -> Expr {
    let (whole, mut head, mut further) = (expr.origin, &expr, Vec::new());
    while let Kind::Apply(function, argument) = &head.kind {
        further.insert(0, (Expr::clone(argument), head.origin));
        head = function;
    }
    let (Kind::Call(id, flat), Some([old, new])) = (
        &head.kind,
        match head.kind {
            Kind::Call(id, _) => reshaped.get(&id),
            _ => None,
        },
    ) else {
        return expr.map_children(|child| lower(child, reshaped, supply));
    };
    let mut flat = flat.iter().cloned();
    let own = old
        .iter()
        .filter_map(|shape| Some((shape.gather(&mut flat, &mut Expr::pair)?, head.origin)));
    let arguments: Vec<(Expr, Origin)> = own
        .chain(further)
        .map(|(argument, at)| (lower(argument, reshaped, supply), at))
        .collect();
    saturate(new, |flat| Expr::call(*id, flat), arguments, whole, supply)
}
