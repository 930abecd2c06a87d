//! Generalisation and renaming (Chin, 4.2): makes of a term the body of a new function.
//!
//! ```text
//! rev_onto(double xs, double ws)   becomes   rev_onto(double v1, v2)   with   xs, double ws
//! ```
//!
//! What is taken out becomes an argument, and each variable that stays is renamed apart, so that
//! terms which differ only in those have one key.

use treeless_ir::{Expr, Global, Supply, Symbol, Var};

use crate::terms::shape::variables;
use crate::terms::sharing::renamed;

#[derive(Default)]
pub struct Configuration {
    pub term: Expr,
    pub parameters: Vec<Var>,
    /// What each parameter stands for.
    pub arguments: Vec<Expr>,
}

impl Configuration {
    /// Takes `part` out. Its variable is called `name`, unless `part` has a more telling one.
    pub fn extract(&mut self, part: &Expr, name: Symbol, supply: &mut Supply) -> Expr {
        let own = part.as_var().map(|var| var.name).filter(|own| {
            !own.is_empty()
                && own.len() >= name.len().min(3) - usize::from(name.ends_with('s'))
                && (name.is_empty() || self.parameters.iter().all(|other| other.name != *own))
        });
        let var = supply.named(own.unwrap_or(name));
        self.parameters.push(var);
        self.arguments.push(part.clone());
        var.into()
    }

    /// Keeps `part` as it is, but for its variables.
    pub fn keep(&mut self, part: &Expr, supply: &mut Supply) -> Expr {
        let free = part.free_variables().into_iter();
        let names: Vec<(Var, Var)> = free
            .filter_map(|var| Some((var, self.extract(&var.into(), var.name, supply).as_var()?)))
            .collect();
        renamed(part, names, supply)
    }

    /// Equal for two configurations just when one can be folded into the function of the other.
    pub fn key(&self) -> Expr {
        self.term.canonical(&self.parameters)
    }

    /// The left side of the function `id` for this configuration.
    pub fn head(&self, id: Global) -> Expr {
        Expr::call(id, variables(&self.parameters))
    }
}
