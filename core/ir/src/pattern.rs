//! Nested patterns, as equations and lambdas have them.

use crate::{Con, Number, Shape, Var};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Pattern {
    Wildcard,
    Var(Var),
    Pair(Box<Pattern>, Box<Pattern>),
    /// A constructor with one pattern for each *curried* argument: `x :: xs` has one, a pair.
    Con(Con, Vec<Pattern>),
    Num(Number),
    /// `n + k` for a `k` above zero, where `n` is a variable or a wildcard. See [`Pattern::plus`].
    Plus(Option<Var>, u32),
    Char(char),
}

impl Pattern {
    pub fn pair(left: Pattern, right: Pattern) -> Pattern {
        Pattern::Pair(Box::new(left), Box::new(right))
    }

    pub fn cons(head: Pattern, tail: Pattern) -> Pattern {
        Pattern::Con(Con::cons(), vec![Pattern::pair(head, tail)])
    }

    /// `self + k`, which for a `k` of one is `succ self`. Only a number pattern can be added to.
    pub fn plus(self, k: u32) -> Pattern {
        match self {
            pattern if k == 0 => pattern,
            Pattern::Wildcard => Pattern::Plus(None, k),
            Pattern::Var(var) => Pattern::Plus(Some(var), k),
            Pattern::Plus(var, j) => Pattern::Plus(var, j.saturating_add(k)),
            Pattern::Num(Number(n)) => Pattern::Num(Number(n + f64::from(k))),
            ill_typed => ill_typed,
        }
    }

    /// How specific this is: the number of its constructors, where a number k counts k + 1. As in
    /// Paterson's interpreter, only the last argument of a curried constructor is counted.
    pub fn specificity(&self) -> u64 {
        match self {
            Pattern::Wildcard | Pattern::Var(_) => 0,
            Pattern::Pair(left, right) => left.specificity().saturating_add(right.specificity()),
            Pattern::Con(_, arguments) => arguments
                .last()
                .map_or(0, Pattern::specificity)
                .saturating_add(1),
            Pattern::Num(Number(n)) => (*n as u64).saturating_add(1),
            Pattern::Plus(_, k) => u64::from(*k),
            Pattern::Char(_) => 1,
        }
    }

    /// Whether this is made of pairs and variables only, and so forces nothing.
    pub fn is_irrefutable(&self) -> bool {
        match self {
            Pattern::Wildcard | Pattern::Var(_) => true,
            Pattern::Pair(left, right) => left.is_irrefutable() && right.is_irrefutable(),
            _ => false,
        }
    }

    /// The variables, left to right.
    pub fn variables(&self) -> Vec<Var> {
        let (mut found, mut pending) = (Vec::new(), vec![self]);
        while let Some(pattern) = pending.pop() {
            match pattern {
                Pattern::Var(var) | Pattern::Plus(Some(var), _) => found.push(*var),
                Pattern::Pair(left, right) => pending.extend([&**right, left]),
                Pattern::Con(_, arguments) => pending.extend(arguments.iter().rev()),
                _ => {}
            }
        }
        found
    }
}

impl Shape {
    /// The shape that spreads each pair that any of `patterns` takes apart.
    pub fn of_patterns(patterns: &[&Pattern]) -> Shape {
        let (lefts, rights): (Vec<&Pattern>, Vec<&Pattern>) = patterns
            .iter()
            .filter_map(|pattern| match pattern {
                Pattern::Pair(left, right) => Some((&**left, &**right)),
                _ => None,
            })
            .unzip();
        if lefts.is_empty() {
            return Shape::One;
        }
        Shape::pair(Shape::of_patterns(&lefts), Shape::of_patterns(&rights))
    }
}
