//! How often a variable is used.

use treeless_ir::{Expr, Kind, Var};

#[derive(Clone, Copy, Debug, Default)]
pub struct Occurrences {
    /// In the text.
    pub written: usize,
    /// On the path through the cases that has most. A use under a lambda counts as many.
    pub on_a_path: usize,
    /// In the text, as the function of an application.
    pub applied: usize,
    /// In the text, as what a case or a split takes apart.
    pub taken_apart: usize,
}

impl Occurrences {
    pub fn of(var: Var, expr: &Expr) -> Occurrences {
        let mut found = Occurrences::default();
        found.on_a_path = found.count(var, expr);
        found
    }

    /// Chin's definition 6, for each branch by itself: `filter` names its tail in both arms of an
    /// `if`, and is linear.
    pub fn is_linear(self) -> bool {
        self.on_a_path <= 1
    }

    fn count(&mut self, var: Var, expr: &Expr) -> usize {
        match &expr.kind {
            Kind::Var(other) if *other == var => {
                self.written += 1;
                return 1;
            }
            Kind::Lambda(_, body) => return 2 * self.count(var, body).min(1),
            Kind::Case(scrutinee, arms) => {
                self.taken_apart += usize::from(scrutinee.as_var() == Some(var));
                let most = arms.iter().map(|arm| self.count(var, &arm.body)).max();
                return self.count(var, scrutinee) + most.unwrap_or(0);
            }
            Kind::Split(_, pair, _) => self.taken_apart += usize::from(pair.as_var() == Some(var)),
            Kind::Apply(function, _) => self.applied += usize::from(function.as_var() == Some(var)),
            _ => {}
        }
        expr.children().map(|child| self.count(var, child)).sum()
    }
}
