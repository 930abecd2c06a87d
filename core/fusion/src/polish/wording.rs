//! The last touches to a body: names for its variables, and the forms that a person writes.

use treeless_ir::{Equation, Expr, Kind, Pattern, Primitive, Type, Var};

use crate::terms::sharing::put_atom;
use crate::terms::workspace::Workspace;

pub fn as_source(workspace: &Workspace, expr: &mut Expr) {
    workspace.lower_arity(expr);
    add_literals(expr);
    use_connectives(expr);
    expr.visit_mut(&mut |part| {
        part.origin = Default::default();
        part.for_each_binder_mut(|var| *var = named(workspace, *var));
        if let Kind::Var(var) = &mut part.kind {
            *var = named(workspace, *var);
        }
    });
}

/// Writes `1 + 0` as `1`. The sum of two whole literals is the very double that a run would compute.
fn add_literals(expr: &mut Expr) {
    expr.for_each_child_mut(add_literals);
    if let Kind::Primitive(Primitive::Add, operands) = &expr.kind
        && let [Kind::Num(left), Kind::Num(right)] = operands
            .iter()
            .map(|operand| &operand.kind)
            .collect::<Vec<_>>()[..]
        && left.0.fract() == 0.0
        && right.0.fract() == 0.0
    {
        *expr = Expr::num(left.0 + right.0);
    }
}

/// Writes `_` for each variable of the left side that the right side does not use.
pub fn blank_unused(equation: &mut Equation) {
    fn blank(pattern: &mut Pattern, body: &Expr) {
        match pattern {
            Pattern::Var(var) if !body.mentions(*var) => *pattern = Pattern::Wildcard,
            Pattern::Pair(left, right) => {
                [left, right].into_iter().for_each(|half| blank(half, body))
            }
            Pattern::Con(_, arguments) => arguments
                .iter_mut()
                .for_each(|argument| blank(argument, body)),
            _ => {}
        }
    }
    equation
        .patterns
        .iter_mut()
        .for_each(|pattern| blank(pattern, &equation.body));
}

/// A list that has become a number should not go on being called `xs`, nor a list be called `x`.
pub fn name_by_type(parameters: &mut [Var], body: &mut Expr, ty: &Type) {
    let mut rest = ty.as_function().map(|(argument, _)| argument);
    let count = parameters.len();
    for (index, var) in parameters.iter_mut().enumerate() {
        let halves = rest.and_then(Type::as_pair).filter(|_| index + 1 < count);
        let own = halves.map(|(first, _)| first).or(rest);
        rest = halves.map(|(_, others)| others);
        let names_list = var.name == "rest"
            || var
                .name
                .get(1..)
                .is_some_and(|ending| ending.trim_end_matches('\'') == "s");
        let is_anonymous = var.name.is_empty() || ["x", "y", "z"].contains(&var.name.as_str());
        let name = own.and_then(|own| match own.arguments_of("list") {
            _ if names_list && (*own == Type::num() || *own == Type::bool()) => Some("acc"),
            Some([element]) if is_anonymous => Some(if element.arguments_of("list").is_some() {
                "xss"
            } else {
                "xs"
            }),
            _ => (is_anonymous && own.as_function().is_some()).then_some("f"),
        });
        if let Some(name) = name {
            let renamed = Var {
                name: name.into(),
                ..*var
            };
            put_atom(body, std::mem::replace(var, renamed), &renamed.into());
        }
    }
}

/// Only variables that fusion has made get a name here. Those of the site are known by their text.
pub fn named(workspace: &Workspace, var: Var) -> Var {
    let name = workspace
        .names
        .get(&var.number)
        .filter(|_| var.name.is_empty() && workspace.is_fresh(var));
    Var {
        name: name.copied().unwrap_or(var.name),
        ..var
    }
}

/// Writes `if a then true else b` as `a or b`, and the like.
fn use_connectives(expr: &mut Expr) {
    expr.for_each_child_mut(use_connectives);
    let Some((condition, then, otherwise)) = expr.as_conditional() else {
        return;
    };
    let known = |branch: &Expr| match &branch.kind {
        Kind::Con(con, _) => con.as_bool(),
        _ => None,
    };
    let with = |primitive, other: &Expr| {
        Expr::primitive(primitive, vec![condition.clone(), other.clone()])
    };
    *expr = match (known(then), known(otherwise)) {
        (Some(true), Some(false)) => condition.clone(),
        (Some(false), Some(true)) => Expr::primitive(Primitive::Not, vec![condition.clone()]),
        (Some(true), None) => with(Primitive::Or, otherwise),
        (None, Some(false)) => with(Primitive::And, then),
        _ => return,
    };
}
