//! Small questions about terms.

use treeless_ir::{Arm, Con, Expr, Global, Kind, Origin, Primitive, Test, Type, Var};

pub fn as_call(expr: &Expr) -> Option<(Global, &[Expr])> {
    match &expr.kind {
        Kind::Call(id, arguments) => Some((*id, arguments)),
        _ => None,
    }
}

pub fn variables(vars: &[Var]) -> Vec<Expr> {
    vars.iter().map(|var| Expr::from(*var)).collect()
}

pub fn is_lambda(expr: &Expr) -> bool {
    matches!(expr.kind, Kind::Lambda(..))
}

/// Whether this is `error ...` or a failed match.
pub fn is_failure(expr: &Expr) -> bool {
    expr.is_no_match() || matches!(expr.kind, Kind::Primitive(Primitive::Error, _))
}

/// Whether values of this constructor's type can take up cells. Booleans and other enumerations
/// cannot, and nobody calls a pair intermediate data.
pub fn is_structure(con: &Con) -> bool {
    !con.is_pair()
        && con
            .data()
            .constructors
            .iter()
            .any(|other| !other.fields.is_empty())
}

pub fn is_cell(con: &Con) -> bool {
    con.arity() > 0 && !con.is_pair()
}

pub fn tests_structure(arms: &[Arm]) -> bool {
    arms.iter()
        .any(|arm| matches!(&arm.test, Test::Con(con, _) if is_structure(con)))
}

/// For each field of `con`, whether it has the type that `con` builds.
pub fn recursive_fields(con: &Con) -> impl Iterator<Item = bool> {
    let is_own = |field: &Type| match field {
        Type::Named(id, arguments) if *id == con.data().id => {
            let parameters = con.data().parameters.iter().map(|name| Type::Var(*name));
            arguments.iter().cloned().eq(parameters)
        }
        _ => false,
    };
    con.declaration().fields.iter().map(is_own)
}

/// The parts of `expr` that give its value: the arms of a case, the body of a binding.
pub fn tails(expr: &Expr) -> Vec<&Expr> {
    match &expr.kind {
        Kind::Case(_, arms) => arms.iter().flat_map(|arm| tails(&arm.body)).collect(),
        Kind::Let(_, _, body) | Kind::LetRec(_, _, body) | Kind::Split(_, _, body) => tails(body),
        _ => vec![expr],
    }
}

/// Rebuilds `expr` with `change` applied to each of its [`tails`].
pub fn map_tails(mut expr: Expr, change: &mut impl FnMut(Expr) -> Expr) -> Expr {
    if !has_tails(&expr) {
        return change(expr);
    }
    for child in expr.children_mut().skip(1) {
        *child = map_tails(std::mem::take(child), change);
    }
    expr
}

/// Whether this is a case or a binding: a tail context, in Ohori and Sasano's words.
pub fn has_tails(expr: &Expr) -> bool {
    matches!(
        expr.kind,
        Kind::Case(..) | Kind::Let(..) | Kind::LetRec(..) | Kind::Split(..)
    )
}

pub fn is_binding(expr: &Expr) -> bool {
    matches!(
        expr.kind,
        Kind::Let(..) | Kind::LetRec(..) | Kind::Split(..)
    )
}

/// What is left of `expr` inside its outermost bindings.
pub fn under_bindings(expr: &Expr) -> &Expr {
    match &expr.kind {
        Kind::Let(_, _, body) | Kind::LetRec(_, _, body) | Kind::Split(_, _, body) => {
            under_bindings(body)
        }
        _ => expr,
    }
}

/// Moves the outermost bindings of `expr` around whatever `inside` makes of the rest.
pub fn within_bindings(mut expr: Expr, inside: impl FnOnce(Expr) -> Expr) -> Expr {
    match &mut expr.kind {
        Kind::Let(_, _, body) | Kind::LetRec(_, _, body) | Kind::Split(_, _, body) => {
            **body = within_bindings(std::mem::take(body), inside);
        }
        _ => return inside(expr),
    }
    expr
}

/// Whether this is written-out data that a consumer should not be unrolled over: a constant such
/// as a string, or a long list.
pub fn is_bulky(expr: &Expr) -> bool {
    const MOST_CELLS: usize = 8;
    let mut cells = 0;
    let mut rest = Some(expr);
    while let Some(Kind::Con(con, fields)) =
        rest.filter(|_| cells <= MOST_CELLS).map(|rest| &rest.kind)
    {
        cells += usize::from(recursive_fields(con).any(|is_spine| is_spine));
        rest = fields.last();
    }
    let is_nested = || {
        expr.children().any(|field| matches!(&field.kind, Kind::Con(con, inner) if !con.is_pair() && !inner.is_empty()))
    };
    cells > MOST_CELLS || (cells > 0 && is_nested() && is_constant(expr))
}

/// The subexpression that `path` leads to, by the index of a child at each step.
pub fn at_path<'e>(expr: &'e Expr, path: &[usize]) -> Option<&'e Expr> {
    path.iter()
        .try_fold(expr, |expr, index| expr.children().nth(*index))
}

pub fn at_path_mut<'e>(expr: &'e mut Expr, path: &[usize]) -> Option<&'e mut Expr> {
    path.iter()
        .try_fold(expr, |expr, index| expr.children_mut().nth(*index))
}

/// Like [`Expr::map_children`], for a change that can fail.
pub fn try_map_children<E>(
    mut expr: Expr,
    mut change: impl FnMut(Expr) -> Result<Expr, E>,
) -> Result<Expr, E> {
    for child in expr.children_mut() {
        *child = change(std::mem::take(child))?;
    }
    Ok(expr)
}

pub fn count_calls(expr: &Expr) -> usize {
    let mut count = 0;
    expr.visit(&mut |part| count += usize::from(matches!(part.kind, Kind::Call(..))));
    count
}

/// Whether this is data made of literals alone, such as a string.
pub fn is_constant(expr: &Expr) -> bool {
    !expr.any(|part| !matches!(part.kind, Kind::Con(..) | Kind::Num(_) | Kind::Char(_)))
}

/// What a function gives once it has all of its arguments.
pub fn result_of(function: &Expr) -> &Expr {
    match &function.kind {
        Kind::Lambda(_, body) => result_of(body),
        _ => function,
    }
}

/// The parts of `term` that its spine comes from: its tails, and theirs inside the cells among them.
pub fn sources(term: &Expr) -> Vec<&Expr> {
    let mut found = Vec::new();
    let mut pending = vec![term];
    while let Some(term) = pending.pop() {
        for tail in tails(term) {
            found.push(tail);
            if let Kind::Con(con, fields) = &tail.kind {
                pending.extend(
                    fields
                        .iter()
                        .zip(recursive_fields(con))
                        .filter_map(|(field, is_spine)| is_spine.then_some(field)),
                );
            }
        }
    }
    found
}

/// Says of the [`sources`] of `term` that they build the structure of the call at `origin`.
pub fn mark_sources(term: &mut Expr, origin: Origin) {
    if has_tails(term) {
        return term
            .children_mut()
            .skip(1)
            .for_each(|tail| mark_sources(tail, origin));
    }
    match &mut term.kind {
        Kind::Con(con, fields) => std::iter::zip(fields, recursive_fields(con))
            .filter(|(_, is_spine)| *is_spine)
            .for_each(|(field, _)| mark_sources(field, origin)),
        Kind::Call(..) => {}
        _ => return,
    }
    term.origin = origin;
}

/// The function that `expr` applies, and the arguments, in order.
pub fn spine(mut expr: &Expr) -> (&Expr, Vec<&Expr>) {
    let mut arguments = Vec::new();
    while let Kind::Apply(function, argument) = &expr.kind {
        arguments.insert(0, &**argument);
        expr = function;
    }
    (expr, arguments)
}

pub fn is_tuple(expr: &Expr) -> bool {
    matches!(&expr.kind, Kind::Con(con, _) if con.is_pair())
}

pub fn truth(value: bool) -> Expr {
    Expr::con(Con::bool(value), Vec::new())
}

/// A made function takes all of its parameters as one tuple.
pub fn shapes_of_made(arity: usize) -> Vec<treeless_ir::Shape> {
    Vec::from_iter((arity > 0).then(|| treeless_ir::Shape::tuple(arity)))
}

/// `expr` with each call of `old` made a call of `new`.
pub fn redirected(mut expr: Expr, old: Global, new: Global) -> Expr {
    expr.visit_mut(&mut |part| match &mut part.kind {
        Kind::Call(id, _) if *id == old => *id = new,
        _ => {}
    });
    expr
}
