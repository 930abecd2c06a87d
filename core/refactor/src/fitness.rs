//! Whether the code of a rewrite can be written where it has to stand, in Hope that Paterson's
//! interpreter loads too.

use treeless_fusion::{Change, Rewrite, Site};
use treeless_ir::{
    Equation, Expr, Function, Global, Kind, Pattern, Primitive, Symbol, Test, Type, TypeDefinition,
};
use treeless_semantics::{Scope, written_name};

use crate::file::File;
use crate::print::Meaning;
use crate::vocabulary::can_name;

/// Paterson's interpreter has room for 40 nested bindings and 80 variables, less a few of its own.
const MOST_BINDINGS: usize = 36;
const MOST_VARIABLES: usize = 72;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unfit {
    /// This name means something else there, or nothing.
    Hidden(Symbol),
    /// This function is written in terms of a type that is still abstract there.
    Abstract(Global),
    /// `input` belongs to a top-level expression.
    Input,
    TooDeep,
    /// The equations of this function would be replaced, and other items stand between them.
    Scattered(Global),
    /// The result would get a warning of this code.
    Warning(&'static str),
}

pub(crate) fn check(
    file: File,
    item: u32,
    function: &Function,
    site: &Site,
    rewrite: &Rewrite,
) -> Result<(), Unfit> {
    let scope = file.outline.scope(item);
    rewrite.unfolded.iter().try_for_each(|id| {
        is_open(file, item, *id)
            .then_some(())
            .ok_or(Unfit::Abstract(*id))
    })?;
    for new in &rewrite.functions {
        of_type(&new.ty, scope).map_err(Unfit::Hidden)?;
        new.equations
            .iter()
            .try_for_each(|equation| of_equation(equation, scope))?;
    }
    match &rewrite.change {
        Change::Equations(changed) => changed.iter().try_for_each(|(id, equations)| {
            let unit = id
                .is_declared()
                .then(|| file.outline.unit(id.name))
                .flatten();
            let items = unit.map_or(&[][..], |unit| &unit.items);
            if items
                .windows(2)
                .any(|pair| pair.first().map(|first| first + 1) != pair.last().copied())
            {
                return Err(Unfit::Scattered(*id));
            }
            let scope = items
                .first()
                .map_or(scope, |first| file.outline.scope(*first));
            equations
                .iter()
                .try_for_each(|equation| of_equation(equation, scope))
        }),
        Change::Site(term) => {
            let equation = function
                .equations
                .get(site.equation)
                .ok_or(Unfit::TooDeep)?;
            let mut around: Vec<Symbol> = equation
                .patterns
                .iter()
                .flat_map(Pattern::variables)
                .map(|var| var.name)
                .collect();
            let (mut expr, mut bindings) = (&equation.body, 0);
            for index in &site.path {
                expr.for_each_binder(|var| around.push(var.name));
                bindings += usize::from(binds(expr) > 0);
                expr = expr.children().nth(*index).ok_or(Unfit::TooDeep)?;
            }
            of_expr(term, scope, &around)?;
            let ((old, _), (new, variables)) = (depth(expr), depth(term));
            let is_too_deep =
                bindings + new > MOST_BINDINGS || around.len() + variables > MOST_VARIABLES;
            (new <= old || !is_too_deep)
                .then_some(())
                .ok_or(Unfit::TooDeep)
        }
    }
}

/// Whether no `abstype` of the file gets its definition between `item` and the equations of `id`.
fn is_open(file: File, item: u32, id: Global) -> bool {
    let unit = (id.is_declared() && id.module == file.id)
        .then(|| file.outline.unit(id.name))
        .flatten();
    let last = unit.map_or(0, |unit| unit.extent().1);
    last <= item
        || file.outline.scope(item).types().iter().all(|(name, info)| {
            let later = file
                .outline
                .type_named(*name)
                .filter(|later| later.what.id == info.id);
            later.is_none_or(|later| {
                !(item..last).contains(&later.item)
                    || later.what.definition == TypeDefinition::Abstract
            })
        })
}

fn of_equation(equation: &Equation, scope: Scope) -> Result<(), Unfit> {
    fn of_pattern(pattern: &Pattern, scope: Scope) -> Result<(), Unfit> {
        match pattern {
            Pattern::Pair(left, right) => {
                of_pattern(left, scope).and_then(|()| of_pattern(right, scope))
            }
            Pattern::Con(con, _)
                if !con.is_nil() && !can_name(scope, Meaning::Constructor(con)) =>
            {
                Err(Unfit::Hidden(con.name()))
            }
            Pattern::Con(_, arguments) => arguments
                .iter()
                .try_for_each(|argument| of_pattern(argument, scope)),
            Pattern::Plus(..) if !can_name(scope, Meaning::Primitive(Primitive::Add)) => {
                Err(Unfit::Hidden("+".into()))
            }
            _ => Ok(()),
        }
    }
    equation
        .patterns
        .iter()
        .try_for_each(|pattern| of_pattern(pattern, scope))?;
    of_expr(&equation.body, scope, &[])?;
    if equation
        .body
        .any(|part| matches!(part.kind, Kind::Primitive(Primitive::Input, _)))
    {
        return Err(Unfit::Input);
    }
    let (bindings, variables) = depth(&equation.body);
    let variables = variables
        + equation
            .patterns
            .iter()
            .flat_map(Pattern::variables)
            .count();
    (bindings <= MOST_BINDINGS && variables <= MOST_VARIABLES)
        .then_some(())
        .ok_or(Unfit::TooDeep)
}

/// `around` are the variables that hide top-level names there.
fn of_expr(expr: &Expr, scope: Scope, around: &[Symbol]) -> Result<(), Unfit> {
    let named = |meaning: Meaning, name: Symbol| {
        (can_name(scope, meaning) && !around.contains(&name))
            .then_some(())
            .ok_or(Unfit::Hidden(name))
    };
    let primitive =
        |primitive: Primitive| named(Meaning::Primitive(primitive), primitive.name().into());
    match &expr.kind {
        Kind::Call(id, _) if id.is_declared() => named(Meaning::Function(*id), written_name(*id))?,
        Kind::Primitive(own, _) => primitive(*own)?,
        Kind::Con(con, _) if !con.is_pair() && !con.is_nil() => {
            named(Meaning::Constructor(con), con.name())?
        }
        Kind::Case(..) if expr.is_no_match() => primitive(Primitive::Error)?,
        Kind::Case(_, arms) => arms.iter().try_for_each(|arm| match &arm.test {
            Test::Con(con, _) if !con.is_nil() => named(Meaning::Constructor(con), con.name()),
            Test::Plus(..) => primitive(Primitive::Add),
            _ => Ok(()),
        })?,
        _ => {}
    }
    expr.children()
        .try_for_each(|child| of_expr(child, scope, around))
}

/// The error is a name in `ty` that is hidden in `scope`.
pub(crate) fn of_type(ty: &Type, scope: Scope) -> Result<(), Symbol> {
    match ty {
        Type::Var(name)
            if !scope.is_type_variable(*name) && !name.starts_with(char::is_uppercase) =>
        {
            Err(*name)
        }
        Type::Var(_) => Ok(()),
        Type::Mu(_, body) => of_type(body, scope),
        Type::Named(id, _) if scope.ty(id.name).is_none_or(|info| info.id != *id) => Err(id.name),
        Type::Named(_, arguments) => arguments
            .iter()
            .try_for_each(|argument| of_type(argument, scope)),
    }
}

/// The most variables that `expr` binds around one of its children.
fn binds(expr: &Expr) -> usize {
    match &expr.kind {
        Kind::Case(..) if expr.as_conditional().is_some() => 0,
        Kind::Case(_, arms) => arms
            .iter()
            .map(|arm| arm.test.binders().len().max(1))
            .max()
            .unwrap_or(0),
        Kind::Split(..) => 2,
        Kind::Let(..) | Kind::LetRec(..) | Kind::Lambda(..) => 1,
        _ => 0,
    }
}

/// The most bindings, and the most variables, around any part of `expr`.
fn depth(expr: &Expr) -> (usize, usize) {
    let (bindings, variables) = expr
        .children()
        .map(depth)
        .fold((0, 0), |most, one| (one.0.max(most.0), one.1.max(most.1)));
    (
        bindings + usize::from(binds(expr) > 0),
        variables + binds(expr),
    )
}
