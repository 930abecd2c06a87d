//! Makes a comparison of a structure into a consumer of it.
//!
//! ```text
//! filter p xs /= []     becomes   (lambda [] => false | _ => true) (filter p xs)
//! map f xs = ys         becomes   equal(map f xs, ys)
//! ```
//!
//! Both force what `=` forces, in its order, and `equal` takes no more steps for a cell than `=` does.

use treeless_ir::{Arm, Con, Expr, Global, Kind, Primitive, Test, TypeDefinition, Var};

use crate::terms::shape::{is_structure, recursive_fields, truth, variables};
use crate::terms::workspace::{Word, Workspace};

impl Workspace<'_> {
    pub(super) fn comparisons_as_consumers(&mut self, mut expr: Expr) -> Expr {
        expr.visit_mut(&mut |part| {
            if let Some(consumer) = self.as_consumer(part) {
                *part = consumer;
            }
        });
        expr
    }

    fn as_consumer(&mut self, expr: &Expr) -> Option<Expr> {
        let Kind::Primitive(primitive @ (Primitive::Equal | Primitive::NotEqual), operands) =
            &expr.kind
        else {
            return None;
        };
        let is_built =
            |operand: &&Expr| self.is_producer(operand) && self.builds(operand).is_some();
        let built = operands.iter().find(is_built)?;
        let is_equal = *primitive == Primitive::Equal;
        if let Some(Kind::Con(con, _)) = operands
            .iter()
            .find(|other| other.is_atom())
            .map(|other| &other.kind)
        {
            return Some(is_constructor(built.clone(), con, is_equal).at(expr.origin));
        }
        let equal = self.equality(self.builds(built)?)?;
        let call = Expr::call(equal, operands.clone()).at(expr.origin);
        Some(if is_equal {
            call
        } else {
            Expr::primitive(Primitive::Not, vec![call])
        })
    }

    /// `=` on a data type, written out.
    fn equality(&mut self, data: Global) -> Option<Global> {
        let TypeDefinition::Data(data) = self.facts.type_definition(data) else {
            return None;
        };
        if !data.cons().all(|con| is_structure(&con)) {
            return None;
        }
        let id = self.declare_stages(vec![Word::Local("=".into())]);
        let [left, right] = ["xs", "ys"].map(|name| self.supply.named(name.into()));
        let arms = data
            .cons()
            .map(|con| self.equal_cells(id, con, right))
            .collect();
        self.define(id, vec![left, right], Expr::case(left.into(), arms));
        self.annotate(&[id]);
        Some(id)
    }

    fn equal_cells(&mut self, equal: Global, con: Con, right: Var) -> Arm {
        let [ours, theirs]: [Vec<Var>; 2] =
            [(); 2].map(|()| (0..con.arity()).map(|_| self.supply.unnamed()).collect());
        let fields = std::iter::zip(&ours, &theirs).zip(recursive_fields(&con));
        let tests: Vec<Expr> = fields
            .map(|((a, b), is_spine)| match is_spine {
                true => Expr::call(equal, variables(&[*a, *b])),
                false => Expr::primitive(Primitive::Equal, variables(&[*a, *b])),
            })
            .collect();
        let all = tests
            .into_iter()
            .rev()
            .reduce(|rest, test| Expr::primitive(Primitive::And, vec![test, rest]));
        let mut arms = vec![Arm {
            test: Test::Con(con.clone(), theirs),
            body: all.unwrap_or(truth(true)),
        }];
        arms.extend((con.data().constructors.len() > 1).then(|| Arm {
            test: Test::Otherwise,
            body: truth(false),
        }));
        Arm {
            test: Test::Con(con, ours),
            body: Expr::case(right.into(), arms),
        }
    }
}

/// `xs = nil` looks at the first cell of `xs` and no further, just as a pattern does.
pub(super) fn is_constructor(value: Expr, con: &Con, is_equal: bool) -> Expr {
    let arm = |test, outcome| Arm {
        test,
        body: truth(outcome),
    };
    Expr::case(
        value,
        vec![
            arm(Test::Con(con.clone(), Vec::new()), is_equal),
            arm(Test::Otherwise, !is_equal),
        ],
    )
}
