//! The equations on their way down the tree of cases.
//!
//! Only the first column is ever tested, and a row shares all the rest with the row that it came
//! from. So a test costs the same however long the patterns are.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::{Equation, Expr, Number, Pattern, Primitive, Test, Var};

pub(super) static WILDCARD: Pattern = Pattern::Wildcard;

/// A stack whose copies share their elements.
pub(super) struct Stack<T>(Option<Rc<(T, Stack<T>)>>);

impl<T> Default for Stack<T> {
    fn default() -> Stack<T> {
        Stack(None)
    }
}

impl<T> Clone for Stack<T> {
    fn clone(&self) -> Stack<T> {
        Stack(self.0.clone())
    }
}

impl<T> Stack<T> {
    pub fn push(&mut self, top: T) {
        self.0 = Some(Rc::new((top, std::mem::take(self))));
    }

    /// From the top down.
    pub fn iter(&self) -> impl Iterator<Item = &T> {
        std::iter::successors(self.0.as_deref(), |(_, rest)| rest.0.as_deref()).map(|(top, _)| top)
    }
}

impl<T: Copy> Stack<T> {
    pub fn pop(&mut self) -> Option<T> {
        let (top, rest) = self.0.as_deref()?.clone();
        *self = rest;
        Some(top)
    }

    /// This stack below `more`, whose first is the new top.
    pub fn below(&self, more: &[T]) -> Stack<T> {
        let mut all = self.clone();
        more.iter().rev().for_each(|one| all.push(*one));
        all
    }
}

/// An equation, part of the way down the tree.
#[derive(Clone)]
pub(super) struct Row<'a> {
    pub body: &'a Expr,
    pub specificity: u64,
    /// What is left to match in each column, and whether it or any that follows needs a test.
    patterns: Stack<(&'a Pattern, bool)>,
    /// The variables and pairs of the columns that needed no test, the latest on top.
    passed_over: Stack<(&'a Pattern, Var)>,
    /// What the variables matched so far stand for, the latest on top.
    pub bindings: Stack<(Var, Expr)>,
}

impl<'a> Row<'a> {
    pub fn new(equation: &'a Equation) -> Row<'a> {
        let patterns = equation.patterns.iter();
        let mut row = Row {
            body: &equation.body,
            specificity: patterns
                .clone()
                .map(Pattern::specificity)
                .fold(0, u64::saturating_add),
            patterns: Stack::default(),
            passed_over: Stack::default(),
            bindings: Stack::default(),
        };
        patterns.rev().for_each(|pattern| row.push(pattern));
        row
    }

    pub fn first(&self) -> &'a Pattern {
        let first = self.patterns.iter().next();
        first.map_or(&WILDCARD, |(pattern, _)| pattern)
    }

    pub fn has_test(&self) -> bool {
        matches!(self.patterns.iter().next(), Some((_, true)))
    }

    pub fn push(&mut self, pattern: &'a Pattern) {
        let has_test = self.has_test() || !pattern.is_irrefutable();
        self.patterns.push((pattern, has_test));
    }

    pub fn pop(&mut self) -> &'a Pattern {
        self.patterns.pop().map_or(&WILDCARD, |(first, _)| first)
    }

    /// Drops the first column, whose variable is `column`, without a test.
    pub fn pass_over(&mut self, column: Var) {
        match self.pop() {
            Pattern::Wildcard => {}
            pattern => self.passed_over.push((pattern, column)),
        }
    }

    /// Each pattern that has not been tested, with its variable, from right to left.
    pub fn unmatched(&self, columns: &Stack<Var>) -> Vec<(&'a Pattern, Var)> {
        let ahead = std::iter::zip(self.patterns.iter(), columns.iter());
        let mut all: Vec<_> = ahead.map(|((one, _), column)| (*one, *column)).collect();
        all.reverse();
        all.extend(self.passed_over.iter());
        all
    }

    /// This row once its first column has passed `test`, unless that rules it out.
    pub fn passing(&self, test: &Test) -> Option<Row<'a>> {
        let mut row = self.clone();
        match (row.pop(), test) {
            (Pattern::Wildcard, Test::Con(con, _)) => {
                let shapes = con.declaration().shapes.iter();
                shapes.for_each(|_| row.push(&WILDCARD));
            }
            (Pattern::Wildcard, _) => {}
            (Pattern::Con(a, inner), Test::Con(b, _)) if a.tag() == b.tag() => {
                inner.iter().rev().for_each(|pattern| row.push(pattern));
            }
            (Pattern::Num(a), Test::Num(b)) if a == b => {}
            (Pattern::Char(a), Test::Char(b)) if a == b => {}
            (Pattern::Plus(var, j), Test::Num(Number(n))) if *n > f64::from(*j) - 1.0 => {
                row.bind(*var, Expr::num(n - f64::from(*j)));
            }
            (Pattern::Plus(var, j), Test::Plus(less, k)) if j <= k => {
                let value = match k - j {
                    0 => Expr::from(*less),
                    more => Expr::primitive(
                        Primitive::Add,
                        vec![Expr::from(*less), Expr::num(more.into())],
                    ),
                };
                row.bind(*var, value);
            }
            _ => return None,
        }
        Some(row)
    }

    fn bind(&mut self, var: Option<Var>, value: Expr) {
        if let Some(var) = var {
            self.bindings.push((var, value));
        }
    }
}

/// The classes of values that the first column tells apart.
pub(super) struct Classes<'a> {
    /// One for each class, in the order of testing.
    pub patterns: Vec<&'a Pattern>,
    /// The rows that ask for each class.
    own: FxHashMap<Class, Vec<usize>>,
    /// The rows that take values of more classes than one.
    wide: Vec<usize>,
}

#[derive(PartialEq, Eq, Hash)]
enum Class {
    Con(u32),
    Num(Number),
    Char(char),
    Plus(u32),
}

impl Class {
    fn of(pattern: &Pattern) -> Option<Class> {
        match pattern {
            Pattern::Con(con, _) => Some(Class::Con(con.tag())),
            Pattern::Num(number) => Some(Class::Num(*number)),
            Pattern::Char(c) => Some(Class::Char(*c)),
            Pattern::Plus(_, k) => Some(Class::Plus(*k)),
            _ => None,
        }
    }
}

impl<'a> Classes<'a> {
    pub fn of(rows: &[Row<'a>]) -> Classes<'a> {
        let (mut patterns, mut wide) = (Vec::new(), Vec::new());
        let mut own: FxHashMap<Class, Vec<usize>> = FxHashMap::default();
        for (index, pattern) in rows.iter().map(Row::first).enumerate() {
            let asking = Class::of(pattern).map(|class| {
                own.entry(class).or_insert_with(|| {
                    patterns.push(pattern);
                    Vec::new()
                })
            });
            match asking {
                Some(asking) if !matches!(pattern, Pattern::Plus(..)) => asking.push(index),
                _ => wide.push(index),
            }
        }
        patterns.sort_by_key(|class| match class {
            Pattern::Plus(_, k) => Some(std::cmp::Reverse(*k)),
            _ => None,
        });
        let is_complete = matches!(
            patterns.first(),
            Some(Pattern::Con(con, _)) if con.data().constructors.len() == patterns.len()
        );
        patterns.extend((!is_complete).then_some(&WILDCARD));
        Classes {
            patterns,
            own,
            wide,
        }
    }

    /// Those of `rows` that the values of `class` may match, in order.
    pub fn candidates<'r>(&self, class: &Pattern, rows: &'r [Row<'a>]) -> Vec<&'r Row<'a>> {
        let own = Class::of(class).and_then(|class| self.own.get(&class));
        let mut all: Vec<usize> = own
            .into_iter()
            .flatten()
            .chain(&self.wide)
            .copied()
            .collect();
        all.sort();
        all.into_iter()
            .filter_map(|index| rows.get(index))
            .collect()
    }
}
