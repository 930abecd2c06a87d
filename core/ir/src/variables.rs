//! Binding: free variables, substitution and renaming.

use rustc_hash::FxHashMap;

use crate::{Distinct, Expr, Kind, Origin, Supply, Var, no_name};

pub type Substitution = FxHashMap<Var, Expr>;

impl Expr {
    /// Visits the variables that this node itself binds.
    pub fn for_each_binder(&self, mut visitor: impl FnMut(Var)) {
        match &self.kind {
            Kind::Let(var, ..) | Kind::LetRec(var, ..) | Kind::Lambda(var, _) => visitor(*var),
            Kind::Split(vars, ..) => vars.iter().copied().for_each(visitor),
            Kind::Case(_, arms) => {
                arms.iter()
                    .flat_map(|arm| arm.test.binders())
                    .copied()
                    .for_each(visitor);
            }
            _ => {}
        }
    }

    pub fn for_each_binder_mut(&mut self, mut visitor: impl FnMut(&mut Var)) {
        match &mut self.kind {
            Kind::Let(var, ..) | Kind::LetRec(var, ..) | Kind::Lambda(var, _) => visitor(var),
            Kind::Split(vars, ..) => vars.iter_mut().for_each(visitor),
            Kind::Case(_, arms) => {
                arms.iter_mut()
                    .flat_map(|arm| arm.test.binders_mut())
                    .for_each(visitor);
            }
            _ => {}
        }
    }

    /// The free variables, each once, in order of first appearance.
    pub fn free_variables(&self) -> Vec<Var> {
        // Nothing is shadowed, so a variable that is bound anywhere is free nowhere.
        let mut seen = Distinct::default();
        let mut free = Vec::new();
        self.visit(&mut |expr| match expr.kind {
            Kind::Var(var) if seen.insert(var) => free.push(var),
            _ => expr.for_each_binder(|var| {
                seen.insert(var);
            }),
        });
        free
    }

    pub fn mentions(&self, var: Var) -> bool {
        self.any(|expr| expr.as_var() == Some(var))
    }

    /// Replaces free variables. Nothing bound here may be free in a replacement, and a replacement
    /// that binds variables is copied as it is: see [`Expr::instantiate`] for the general case.
    pub fn substitute(&mut self, substitution: &Substitution) {
        match self.kind {
            Kind::Var(var) => {
                if let Some(replacement) = substitution.get(&var) {
                    let origin = replacement
                        .origin
                        .0
                        .map_or(self.origin, |_| replacement.origin);
                    *self = replacement.clone().at(origin);
                }
            }
            _ => self.for_each_child_mut(|child| child.substitute(substitution)),
        }
    }

    /// A copy with free variables replaced and every binder fresh, also in each copy of a
    /// replacement. The numbers of this expression need not come from `supply`; those of the
    /// replacements must.
    pub fn instantiate(&self, substitution: &Substitution, supply: &mut Supply) -> Expr {
        let mut copy = self.clone();
        copy.refresh(substitution, &mut FxHashMap::default(), supply);
        copy
    }

    /// A copy in which every binder is fresh.
    pub fn fresh_copy(&self, supply: &mut Supply) -> Expr {
        self.instantiate(&Substitution::default(), supply)
    }

    /// A form that is equal for two expressions just when they differ only in their origins and in
    /// the names of their binders and of `parameters`.
    pub fn canonical(&self, parameters: &[Var]) -> Expr {
        const FIRST: u32 = 3 << 30;
        let mut supply = Supply::starting_at(FIRST);
        let numbered = parameters
            .iter()
            .map(|var| (*var, supply.unnamed().into()))
            .collect();
        let mut copy = self.instantiate(&numbered, &mut supply);
        copy.visit_mut(&mut |expr| {
            expr.origin = Origin::default();
            expr.for_each_binder_mut(|var| var.name = no_name());
            match &mut expr.kind {
                Kind::Var(var) if var.number >= FIRST => var.name = no_name(),
                _ => {}
            }
        });
        copy
    }

    fn refresh(
        &mut self,
        substitution: &Substitution,
        renamed: &mut FxHashMap<Var, Var>,
        supply: &mut Supply,
    ) {
        let mut rename = |var: &mut Var, renamed: &mut FxHashMap<Var, Var>| {
            let fresh = supply.like(*var);
            renamed.insert(*var, fresh);
            *var = fresh;
        };
        match &mut self.kind {
            Kind::Var(var) => match (renamed.get(var), substitution.get(var)) {
                (Some(fresh), _) => *var = *fresh,
                (None, Some(replacement)) => *self = replacement.fresh_copy(supply),
                (None, None) => {}
            },
            // Copies of one subexpression may bind the same numbers in scopes that lie apart, so
            // each scope is renamed just before it is entered.
            Kind::Case(scrutinee, arms) => {
                scrutinee.refresh(substitution, renamed, supply);
                for arm in arms {
                    for var in arm.test.binders_mut() {
                        let fresh = supply.like(*var);
                        renamed.insert(std::mem::replace(var, fresh), fresh);
                    }
                    arm.body.refresh(substitution, renamed, supply);
                }
            }
            _ => {
                self.for_each_binder_mut(|var| rename(var, renamed));
                self.for_each_child_mut(|child| child.refresh(substitution, renamed, supply));
            }
        }
    }
}
