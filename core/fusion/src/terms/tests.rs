//! The rules that every method rests on, on bare ir.

use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;

use treeless_ir::{Expr, Function, Global, Kind, Primitive, Program, TypeDefinition, Var};

use super::annotation::{Annotation, Definition, Facts};
use super::budget::Budget;
use super::sharing::{Value, copies_built};
use super::simplify::Aim;
use super::workspace::Workspace;

struct Nothing;

impl Program for Nothing {
    fn function(&self, _: Global) -> Option<Arc<Function>> {
        None
    }

    fn type_definition(&self, _: Global) -> TypeDefinition {
        TypeDefinition::Abstract
    }
}

impl Facts for Nothing {
    fn definition(&self, _: Global) -> Option<Arc<Definition>> {
        None
    }

    fn annotation(&self, _: Global) -> Option<Arc<Annotation>> {
        None
    }
}

fn start() -> (Workspace<'static>, [Var; 3]) {
    let mut workspace = Workspace::new(&Nothing);
    let vars = ["x", "y", "n"].map(|name| workspace.supply.named(name.into()));
    (workspace, vars)
}

fn add(left: impl Into<Expr>, right: impl Into<Expr>) -> Expr {
    Expr::primitive(Primitive::Add, vec![left.into(), right.into()])
}

#[test]
fn work_that_is_used_once_on_each_path_is_put_in() {
    let (mut workspace, [x, y, n]) = start();
    let body = |one: Expr| Expr::conditional(y.into(), one.clone(), add(one, n));
    assert_eq!(
        workspace.substitute(x, Value::of(add(n, n)), body(x.into())),
        body(add(n, n))
    );
}

#[test]
fn work_that_is_used_twice_or_under_a_lambda_gets_a_let() {
    let (mut workspace, [x, y, n]) = start();
    for body in [add(x, x), Expr::lambda(y, add(x, y))] {
        let shared = Expr::bind(x, add(n, n), body.clone());
        assert_eq!(workspace.substitute(x, Value::of(add(n, n)), body), shared);
        let simplified = workspace.simplify(shared, Aim::Fuse);
        assert!(matches!(simplified.kind, Kind::Let(..)), "{simplified:?}");
    }
}

#[test]
fn an_atom_goes_anywhere() {
    let (mut workspace, [x, y, n]) = start();
    let body = |var| Expr::lambda(y, add(var, var));
    assert_eq!(
        workspace.substitute(x, Value::of(n.into()), body(x)),
        body(n)
    );
}

#[test]
fn a_lambda_that_is_copied_is_marked_or_stays_shared() {
    let (mut workspace, [x, y, n]) = start();
    let (lambda, body) = (Expr::lambda(y, add(y, n)), Expr::pair(x.into(), x.into()));
    assert_eq!(
        copies_built(&workspace.substitute(x, Value::of(lambda.clone()), body.clone())),
        2
    );
    workspace.copies_lambdas = false;
    assert_eq!(
        workspace.substitute(x, Value::of(lambda.clone()), body.clone()),
        Expr::bind(x, lambda, body)
    );
}

#[test]
fn the_simplifier_applies_a_lambda_and_does_no_arithmetic() {
    let (mut workspace, [x, _, n]) = start();
    let applied = Expr::apply(Expr::lambda(x, add(x, Expr::num(0.0))), n.into());
    assert_eq!(
        workspace.simplify(applied, Aim::Fuse),
        add(n, Expr::num(0.0))
    );
}

#[test]
fn the_lint_names_the_first_rule_that_goes_wrong() {
    let (mut workspace, [x, y, n]) = start();
    let faults = [
        (add(n, n), None),
        (add(n, x), Some("a variable is unbound")),
        (
            Expr::lambda(y, Expr::lambda(y, y.into())),
            Some("a variable is shadowed"),
        ),
        (
            Expr::primitive(Primitive::Add, vec![n.into()]),
            Some("a call has too few or too many arguments"),
        ),
        (add(n, Expr::string("a")), Some("the result is ill-typed")),
    ];
    for (term, expected) in faults {
        let linter = Rc::new((vec![n], Cell::new(None)));
        workspace.linter = Some(Rc::clone(&linter));
        workspace.lint("first", &term);
        workspace.lint("second", &term);
        let found = linter.1.get().map(|fault| (fault.rule, fault.what));
        assert_eq!(found, expected.map(|what| ("first", what)));
    }
}

#[test]
fn a_trial_spends_the_one_budget_and_leaves_half() {
    let term = Expr::num(1.0);
    let whole = Budget::for_site(&term);
    let spend = |budget: Budget| {
        std::iter::repeat_with(|| budget.spend(&term))
            .take_while(|has_more| *has_more)
            .count()
    };
    let (by_trial, afterwards) = (spend(whole.half()), spend(whole.clone()));
    assert!(by_trial > 0 && by_trial.abs_diff(afterwards) <= 1);
    assert!(whole.is_spent());
}
