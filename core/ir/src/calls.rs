//! Lowers curried applications to saturated calls, with their tuples flattened.

use crate::{Expr, Kind, Origin, Shape, Supply, Var};

/// A binding that has to stand outside a call.
pub enum Outside {
    Let(Var, Expr),
    Split([Var; 2], Expr),
}

/// A function of these `shapes`, applied to curried arguments, each with the origin of the term that
/// applies it. With too few, it is a lambda, outside which the given ones are computed.
pub fn saturate(
    shapes: &[Shape],
    call: impl FnOnce(Vec<Expr>) -> Expr,
    arguments: Vec<(Expr, Origin)>,
    whole: Origin,
    supply: &mut Supply,
) -> Expr {
    let is_partial = arguments.len() < shapes.len();
    let mut flat = Vec::with_capacity(shapes.iter().map(Shape::width).sum());
    let mut outside = Vec::new();
    let mut origin = if arguments.is_empty() || is_partial {
        whole
    } else {
        Origin::default()
    };
    let given = arguments.len();
    let mut arguments = arguments.into_iter();
    for (shape, (argument, at)) in shapes.iter().zip(arguments.by_ref().take(shapes.len())) {
        spread(shape, argument, &mut flat, &mut outside, supply);
        origin = at;
    }
    if is_partial {
        flat = flat
            .into_iter()
            .map(|argument| shared(argument, &mut outside, supply))
            .collect();
    }
    let mut parameters = Vec::new();
    for shape in shapes.iter().skip(given) {
        let (var, mut splits) = (supply.unnamed(), Vec::new());
        spread(shape, var.into(), &mut flat, &mut splits, supply);
        parameters.push((var, splits));
    }
    let call = call(flat);
    let function = parameters
        .into_iter()
        .rfold(call.at(origin), |body, (var, splits)| {
            Expr::lambda(var, wrap(splits, body))
        });
    apply_all(wrap(outside, function).at(origin), arguments)
}

pub fn apply_all(function: Expr, arguments: impl IntoIterator<Item = (Expr, Origin)>) -> Expr {
    arguments
        .into_iter()
        .fold(function, |function, (argument, origin)| {
            Expr::apply(function, argument).at(origin)
        })
}

fn spread(
    shape: &Shape,
    argument: Expr,
    flat: &mut Vec<Expr>,
    outside: &mut Vec<Outside>,
    supply: &mut Supply,
) {
    let Shape::Pair(left, right) = shape else {
        return flat.push(argument);
    };
    let halves = match argument.kind {
        Kind::Con(con, halves) if con.is_pair() => halves,
        kind => {
            let halves = [supply.unnamed(), supply.unnamed()];
            outside.push(Outside::Split(
                halves,
                Expr {
                    kind,
                    origin: argument.origin,
                },
            ));
            halves.map(Expr::from).into()
        }
    };
    for (shape, half) in [left, right].into_iter().zip(halves) {
        spread(shape, half, flat, outside, supply);
    }
}

/// `value`, or a variable for it that is bound `outside`.
pub fn shared(value: Expr, outside: &mut Vec<Outside>, supply: &mut Supply) -> Expr {
    if value.is_atom() {
        return value;
    }
    let var = supply.unnamed();
    outside.push(Outside::Let(var, value));
    var.into()
}

pub fn wrap(outside: Vec<Outside>, body: Expr) -> Expr {
    outside
        .into_iter()
        .rfold(body, |body, binding| match binding {
            Outside::Let(var, value) => Expr::bind(var, value, body),
            Outside::Split(halves, value) => Expr::split(halves, value, body),
        })
}
