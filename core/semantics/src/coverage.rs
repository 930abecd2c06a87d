//! Finds the values that no equation matches, and the equations that never win.
//!
//! It compiles the patterns alone and walks the tree, so it agrees with the evaluator. Numbers are
//! taken to be natural: `0` and `n + 1` leave nothing out.

use rustc_hash::{FxHashMap, FxHashSet};
use treeless_ir::{
    Arm, Equation, Expr, Function, Global, Kind, Number, Origin, Pattern, Supply, Test, Type, Var,
    matching, no_name,
};
use treeless_syntax::Span;

const MOST_EXAMPLES: usize = 16;
/// Above the variables of the patterns.
const FIRST_VARIABLE: u32 = 1 << 26;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Gap {
    /// One of the unit's own items.
    pub item: u32,
    pub span: Span,
    pub kind: GapKind,
    /// Whether it concerns the rules of a lambda, and not the equations of the function.
    pub is_in_lambda: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum GapKind {
    /// Arguments that nothing matches: for each example, one pattern for each curried argument.
    Missing(Vec<Vec<Pattern>>),
    /// An example of what the rule would match, were there no others.
    Unreachable(Vec<Pattern>),
}

/// False if the function's own tree lists all constructors at each case, and has each right side once.
/// Only the right sides have origins.
pub fn may_have_gaps(function: &Function) -> bool {
    fn is_whole(tree: &Expr, leaves: &mut Vec<Origin>) -> bool {
        match &tree.kind {
            _ if tree.origin.0.is_some() => {
                leaves.push(tree.origin);
                true
            }
            Kind::Split(_, _, body) | Kind::Let(_, _, body) => is_whole(body, leaves),
            Kind::Case(_, arms) if !arms.is_empty() => arms.iter().all(|arm| {
                matches!(&arm.test, Test::Con(con, _) if con.data().constructors.len() == arms.len())
                    && is_whole(&arm.body, leaves)
            }),
            _ => false,
        }
    }
    let mut leaves = Vec::new();
    let sides = function
        .equations
        .iter()
        .map(|equation| equation.body.origin);
    let mut sides: Vec<Origin> = sides.collect();
    let is_whole = is_whole(&function.body, &mut leaves);
    leaves.sort_unstable();
    sides.sort_unstable();
    !is_whole || leaves != sides
}

/// Each gap, with the rule to which it belongs. What is missing belongs to the first.
pub fn gaps(rules: &[Equation], poll: &dyn Fn()) -> Vec<(usize, GapKind)> {
    if matches!(rules, [only] if only.patterns.iter().all(Pattern::is_irrefutable)) {
        return Vec::new();
    }
    let numbered = (0..).zip(rules).map(|(index, rule)| Equation {
        patterns: rule.patterns.clone(),
        body: Expr::num(f64::from(index)),
    });
    let id = Global::declared(no_name(), no_name());
    let mut supply = Supply::starting_at(FIRST_VARIABLE);
    let Ok(function) = matching::function(
        id,
        Type::Var(id.name),
        numbered.collect(),
        Origin::default(),
        &mut supply,
        poll,
    ) else {
        return Vec::new();
    };
    let mut walk = Walk {
        function: &function,
        found: FxHashMap::default(),
        is_reached: vec![false; rules.len()],
        missing: Vec::new(),
    };
    walk.tree(&function.body, true);
    let unreachable = std::iter::zip(rules, walk.is_reached)
        .enumerate()
        .filter(|(_, (_, is_reached))| !is_reached);
    let unreachable = unreachable.map(|(index, (rule, _))| {
        (
            index,
            GapKind::Unreachable(rule.patterns.iter().map(instance).collect()),
        )
    });
    let missing = (!walk.missing.is_empty()).then_some((0, GapKind::Missing(walk.missing)));
    missing.into_iter().chain(unreachable).collect()
}

/// A value that `pattern` matches, with a wildcard wherever anything will do.
fn instance(pattern: &Pattern) -> Pattern {
    match pattern {
        Pattern::Var(_) => Pattern::Wildcard,
        Pattern::Plus(_, k) => Pattern::Num(Number(f64::from(*k))),
        Pattern::Pair(left, right) => Pattern::pair(instance(left), instance(right)),
        Pattern::Con(con, arguments) => {
            Pattern::Con(con.clone(), arguments.iter().map(instance).collect())
        }
        _ => pattern.clone(),
    }
}

enum Found {
    Pair([Var; 2]),
    Test(Test),
}

struct Walk<'a> {
    function: &'a Function,
    found: FxHashMap<Var, Found>,
    is_reached: Vec<bool>,
    missing: Vec<Vec<Pattern>>,
}

impl Walk<'_> {
    /// `is_natural` is false below an arm that only negative or fractional numbers reach.
    fn tree(&mut self, tree: &Expr, is_natural: bool) {
        let subject = tree.children().next().and_then(Expr::as_var);
        match (&tree.kind, subject) {
            (Kind::Num(index), _) => self
                .is_reached
                .get_mut(index.0 as usize)
                .into_iter()
                .for_each(|reached| *reached = true),
            (Kind::Split(halves, _, body), Some(var)) => {
                self.given(var, Found::Pair(*halves), |walk| {
                    walk.tree(body, is_natural)
                })
            }
            (Kind::Case(_, arms), Some(var)) => {
                for (index, arm) in arms.iter().enumerate() {
                    let earlier = arms.get(..index).unwrap_or_default();
                    let value = match &arm.test {
                        Test::Otherwise => left_out(earlier).into_iter().next(),
                        Test::Plus(_, k) => least_number(earlier, *k),
                        test => Some(test.clone()),
                    };
                    let is_natural = is_natural && value.is_some();
                    self.given(var, Found::Test(value.unwrap_or(Test::Otherwise)), |walk| {
                        walk.tree(&arm.body, is_natural)
                    });
                }
                for value in left_out(arms).into_iter().filter(|_| is_natural) {
                    self.given(var, Found::Test(value), Walk::record);
                }
            }
            _ => {}
        }
    }

    fn given(&mut self, var: Var, found: Found, inside: impl FnOnce(&mut Self)) {
        self.found.insert(var, found);
        inside(self);
        self.found.remove(&var);
    }

    fn record(&mut self) {
        if self.missing.len() < MOST_EXAMPLES {
            let mut flat = self.function.parameters.iter().map(|var| self.value(*var));
            let example = self
                .function
                .shapes
                .iter()
                .filter_map(|shape| shape.gather(&mut flat, &mut Pattern::pair))
                .collect();
            self.missing.push(example);
        }
    }

    fn value(&self, var: Var) -> Pattern {
        match self.found.get(&var) {
            Some(Found::Pair([left, right])) => {
                Pattern::pair(self.value(*left), self.value(*right))
            }
            Some(Found::Test(Test::Num(number))) => Pattern::Num(*number),
            Some(Found::Test(Test::Char(c))) => Pattern::Char(*c),
            Some(Found::Test(Test::Con(con, fields))) => {
                let mut flat = fields
                    .iter()
                    .map(|field| self.value(*field))
                    .chain(std::iter::repeat(Pattern::Wildcard));
                let arguments = con
                    .declaration()
                    .shapes
                    .iter()
                    .filter_map(|shape| shape.gather(&mut flat, &mut Pattern::pair));
                Pattern::Con(con.clone(), arguments.collect())
            }
            _ => Pattern::Wildcard,
        }
    }
}

/// Values that pass none of `arms`: each such constructor, or one number or character.
fn left_out(arms: &[Arm]) -> Vec<Test> {
    let passes_none = passes_none(arms);
    match arms.first().map(|arm| &arm.test) {
        _ if arms.last().is_some_and(|arm| arm.test == Test::Otherwise) => Vec::new(),
        Some(Test::Con(con, _)) => con
            .data()
            .cons()
            .map(|con| Test::Con(con, Vec::new()))
            .filter(passes_none)
            .collect(),
        Some(Test::Char(_)) => ('a'..)
            .map(Test::Char)
            .find(passes_none)
            .into_iter()
            .collect(),
        _ => least_number(arms, 0).into_iter().collect(),
    }
}

fn least_number(arms: &[Arm], least: u32) -> Option<Test> {
    let numbers = (least..=u32::MAX)
        .take(arms.len() + 1)
        .map(|n| Test::Num(Number(f64::from(n))));
    numbers.into_iter().find(passes_none(arms))
}

/// Tells whether a constructor, a number or a character passes none of `arms`.
fn passes_none(arms: &[Arm]) -> impl Fn(&Test) -> bool {
    let key = |test: &Test| match test {
        Test::Con(con, _) => Some(u64::from(con.tag())),
        Test::Num(number) => Some(number.0.to_bits()),
        Test::Char(c) => Some(u64::from(*c)),
        Test::Plus(..) | Test::Otherwise => None,
    };
    let tests = || arms.iter().map(|arm| &arm.test);
    let exact: FxHashSet<u64> = tests().filter_map(key).collect();
    // The tests for many values come last, and the widest of them last of all.
    let widest = tests().next_back().filter(|test| key(test).is_none());
    move |value| {
        !key(value).is_some_and(|key| exact.contains(&key))
            && !widest.is_some_and(|test| test.covers(value))
    }
}
