//! The free variables of subexpressions, each worked out once however deep thunks nest.

use rustc_hash::FxHashMap;
use treeless_ir::{Expr, Kind, Var};

#[derive(Default)]
pub(super) struct Captures {
    by_address: FxHashMap<*const Expr, Vec<Var>>,
}

impl Captures {
    pub fn of(&mut self, expr: &Expr) -> &[Var] {
        let address = std::ptr::from_ref(expr);
        if !self.by_address.contains_key(&address) {
            let mut free = Vec::new();
            self.add_inside(expr, &mut free);
            free.sort_unstable_by_key(|var| var.number);
            free.dedup();
            expr.for_each_binder(|bound| free.retain(|var| *var != bound));
            self.by_address.insert(address, free);
        }
        &self.by_address[&address]
    }

    fn add_inside(&mut self, expr: &Expr, free: &mut Vec<Var>) {
        free.extend(expr.as_var());
        for child in expr.children() {
            match child.kind {
                Kind::Var(_) | Kind::Num(_) | Kind::Char(_) | Kind::Con(..) => {
                    self.add_inside(child, free)
                }
                _ => free.extend(self.of(child)),
            }
        }
    }
}
