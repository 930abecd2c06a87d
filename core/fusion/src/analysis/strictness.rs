//! Strictness, which is the side condition of moving a consumer into the branches of a producer.
//!
//! A failure and a loop count as the same here: fusion may change which error a program ends with.

use treeless_ir::{Expr, Kind, Primitive, Var};

use crate::terms::workspace::Workspace;

/// The variables without whose values an expression has none.
pub enum Forced {
    /// It has no value in any case.
    All,
    These(Vec<Var>),
}

impl Forced {
    pub fn has(&self, var: Var) -> bool {
        match self {
            Forced::All => true,
            Forced::These(vars) => vars.contains(&var),
        }
    }

    fn and(self, other: Forced) -> Forced {
        let (Forced::These(mut vars), Forced::These(more)) = (self, other) else {
            return Forced::All;
        };
        for var in more {
            vars.extend((!vars.contains(&var)).then_some(var));
        }
        Forced::These(vars)
    }

    fn or(self, other: Forced) -> Forced {
        match self {
            Forced::All => other,
            Forced::These(mut vars) => {
                vars.retain(|var| other.has(*var));
                Forced::These(vars)
            }
        }
    }
}

/// Whether `expr` has no value whenever `var` has none.
pub fn forces(workspace: &Workspace, expr: &Expr, var: Var) -> bool {
    forced(workspace, expr).has(var)
}

pub fn forced(workspace: &Workspace, expr: &Expr) -> Forced {
    let of = |expr: &Expr| forced(workspace, expr);
    match &expr.kind {
        Kind::Var(var) => Forced::These(vec![*var]),
        Kind::Primitive(Primitive::Error, _) => Forced::All,
        Kind::Case(scrutinee, arms) => of(scrutinee).and(
            arms.iter()
                .map(|arm| of(&arm.body))
                .fold(Forced::All, Forced::or),
        ),
        Kind::Let(_, value, body) | Kind::Split(_, value, body) => {
            let (mut inside, mut is_needed) = (of(body), false);
            expr.for_each_binder(|bound| {
                is_needed |= inside.has(bound);
                if let Forced::These(vars) = &mut inside {
                    vars.retain(|var| *var != bound);
                }
            });
            if is_needed {
                inside.and(of(value))
            } else {
                inside
            }
        }
        Kind::LetRec(_, _, body) => of(body),
        _ => strict_operands(workspace, expr)
            .into_iter()
            .map(of)
            .fold(Forced::These(Vec::new()), Forced::and),
    }
}

/// The operands that a call, a primitive or an application always evaluates.
pub fn strict_operands<'e>(workspace: &Workspace, expr: &'e Expr) -> Vec<&'e Expr> {
    match (&expr.kind, workspace.callee(expr)) {
        (Kind::Primitive(primitive, operands), _) => {
            operands.iter().take(primitive.strict_arguments()).collect()
        }
        (Kind::Apply(function, _), _) => vec![function],
        (_, Some((annotation, arguments))) => std::iter::zip(&annotation.parameters, arguments)
            .filter_map(|(parameter, argument)| parameter.is_strict.then_some(argument))
            .collect(),
        _ => Vec::new(),
    }
}
