//! Turns a tree of flat cases back into equations: the inverse of [`crate::matching`].
//!
//! Equations force their positions left to right and prefer the most specific, so not every tree
//! has them. Each guess is compiled again and kept only if it tests what the tree tests, in the
//! same order. Cases that cannot become patterns stay in the bodies.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::{
    ArmIndex, Equation, Expr, Kind, Pattern, Shape, Substitution, Test, Var, matching, no_name,
};

/// The equations of a function with this body, with one pattern for each of `shapes`.
pub fn equations_of(shapes: &[Shape], parameters: &[Var], body: &Expr) -> Vec<Equation> {
    let whole = || {
        let patterns = parameters.iter().map(|var| Pattern::Var(*var)).collect();
        vec![Equation {
            patterns,
            body: body.clone(),
        }]
    };
    let attempts = [
        (usize::MAX, true),
        (usize::MAX, false),
        (3, false),
        (2, false),
        (1, false),
    ];
    let flat = attempts
        .into_iter()
        .find_map(|(depth, allow_reuse)| {
            Reader::read(parameters, body, depth, allow_reuse).equations()
        })
        .unwrap_or_else(whole);
    let gathered = |Equation { patterns, body }| Equation {
        patterns: gather(shapes, patterns),
        body,
    };
    flat.into_iter().map(gathered).collect()
}

fn gather(shapes: &[Shape], flat: Vec<Pattern>) -> Vec<Pattern> {
    let mut flat = flat.into_iter();
    shapes
        .iter()
        .filter_map(|shape| shape.gather(&mut flat, &mut Pattern::pair))
        .collect()
}

/// The way from the parameters to a part of one: at each step, a constructor's tag and a field.
/// Along one path of a tree, their order is the order of forcing.
type Position = Vec<(u32, u32)>;

fn below(position: &Position, tag: u32, field: usize) -> Position {
    [position.as_slice(), &[(tag, field as u32)]].concat()
}

/// What a path through the tree has found at a position. The variables of a test are unused.
#[derive(Clone, PartialEq)]
enum Found {
    Pair,
    Test(Test),
}

enum Tree {
    Leaf(usize),
    Test(Position, Vec<(Test, Tree)>),
}

#[derive(Clone)]
struct Row {
    found: BTreeMap<Position, Found>,
    body: Expr,
    /// The leaves of the tree that this row stands for.
    leaves: Vec<usize>,
}

/// Reads the top of a body as a tree of tests, and gives each position one variable.
struct Reader {
    arity: usize,
    positions: BTreeMap<Var, Position>,
    variables: BTreeMap<Position, Var>,
    rows: Vec<Row>,
    /// Whether to take a case as a pattern although an arm uses its scrutinee. An equation can do
    /// that only by catching what more specific ones leave.
    allow_reuse: bool,
    tree: Tree,
}

impl Reader {
    fn read(parameters: &[Var], body: &Expr, depth: usize, allow_reuse: bool) -> Reader {
        let mut reader = Reader {
            arity: parameters.len(),
            positions: BTreeMap::new(),
            variables: BTreeMap::new(),
            rows: Vec::new(),
            allow_reuse,
            tree: Tree::Leaf(0),
        };
        reader.place(parameters, &Position::new(), 0);
        reader.tree = reader.tree(body, &BTreeMap::new(), &Position::new(), depth);
        let one_for_each: Substitution = (reader.positions.iter())
            .filter_map(|(var, position)| Some((*var, (*reader.variables.get(position)?).into())))
            .collect();
        reader
            .rows
            .iter_mut()
            .for_each(|row| row.body.substitute(&one_for_each));
        reader
    }

    fn place(&mut self, vars: &[Var], parent: &Position, tag: u32) {
        for (field, var) in vars.iter().enumerate() {
            let position = below(parent, tag, field);
            let known = self.variables.entry(position.clone()).or_insert(*var);
            if known.name.is_empty() {
                *known = *var;
            }
            self.positions.insert(*var, position);
        }
    }

    fn tree(
        &mut self,
        expr: &Expr,
        found: &BTreeMap<Position, Found>,
        last: &Position,
        depth: usize,
    ) -> Tree {
        let head = expr.children().next().and_then(Expr::as_var);
        let position = head.and_then(|var| self.positions.get(&var)).cloned();
        let is_reused = |body: &Expr| head.is_some_and(|var| body.mentions(var));
        let with = |position: &Position, more: Found| {
            let mut found = found.clone();
            found.insert(position.clone(), more);
            found
        };
        match (&expr.kind, position) {
            (Kind::Split(vars, _, body), Some(position)) if !is_reused(body) => {
                self.place(vars, &position, 0);
                self.tree(body, &with(&position, Found::Pair), last, depth)
            }
            (Kind::Case(_, arms), Some(position))
                if depth > 0
                    && position > *last
                    && !arms.is_empty()
                    && !is_predecessor(&position, found)
                    && (self.allow_reuse
                        || arms
                            .iter()
                            .all(|arm| arm.test == Test::Otherwise || !is_reused(&arm.body))) =>
            {
                let mut branches = Vec::new();
                for arm in arms {
                    self.place(arm.test.binders(), &position, tag(&arm.test));
                    let found = with(&position, Found::Test(without_variables(&arm.test)));
                    branches.push((
                        arm.test.clone(),
                        self.tree(&arm.body, &found, &position, depth - 1),
                    ));
                }
                Tree::Test(position, branches)
            }
            _ => {
                let leaves = vec![self.rows.len()];
                self.rows.push(Row {
                    found: found.clone(),
                    body: expr.clone(),
                    leaves,
                });
                Tree::Leaf(self.rows.len() - 1)
            }
        }
    }

    /// The rows as they are or, where that keeps the meaning, with equal bodies in one row.
    fn equations(&self) -> Option<Vec<Equation>> {
        const MOST_ROWS_TO_MERGE: usize = 64;
        // Each merge compiles all the rows again.
        const MOST_TESTS_TO_MERGE: usize = 320;
        let mut rows = self.rows.clone();
        let mut best = self.checked(&rows);
        let tests: usize = rows.iter().map(|row| row.found.len()).sum();
        if rows.len() > MOST_ROWS_TO_MERGE || tests > MOST_TESTS_TO_MERGE {
            return best;
        }
        let keys: Vec<Expr> = rows.iter().map(|row| row.body.canonical(&[])).collect();
        for (index, key) in keys.iter().enumerate() {
            if keys.iter().position(|other| other == key) != Some(index) {
                continue;
            }
            let (equal, mut merged): (Vec<Row>, Vec<Row>) = (rows.iter().cloned())
                .partition(|row| row.leaves.iter().any(|leaf| keys.get(*leaf) == Some(key)));
            if equal.len() < 2 {
                continue;
            }
            merged.extend(equal.into_iter().reduce(|mut all, row| {
                all.found
                    .retain(|position, found| row.found.get(position) == Some(found));
                all.leaves.extend(row.leaves);
                all
            }));
            let checked = self.checked(&merged);
            if checked.is_some() || best.is_none() {
                (rows, best) = (merged, checked);
            }
        }
        best
    }

    fn checked(&self, rows: &[Row]) -> Option<Vec<Equation>> {
        let patterns = |row: &Row| -> Option<Vec<Pattern>> {
            let used = row.body.free_variables();
            let patterns = self.patterns(row, &used, &Position::new(), 0, self.arity);
            let bound: Vec<Var> = patterns.iter().flat_map(Pattern::variables).collect();
            let is_bound = |var: &Var| bound.contains(var) || !self.positions.contains_key(var);
            used.iter().all(is_bound).then_some(patterns)
        };
        let mut equations = Vec::new();
        for (index, row) in rows.iter().enumerate() {
            equations.push(Equation {
                patterns: patterns(row)?,
                body: Expr::num(index as f64),
            });
        }
        let (parameters, compiled) = matching::unflattened(&equations, self.arity)?;
        let again = Reader::read(&parameters, &compiled, usize::MAX, true);
        let row_of_leaf: FxHashMap<usize, usize> = (rows.iter().enumerate())
            .flat_map(|(index, row)| row.leaves.iter().map(move |leaf| (*leaf, index)))
            .collect();
        let same_leaf = |ours: usize, theirs: usize| {
            let row = row_of_leaf.get(&ours).copied();
            let number = |row: &Row| {
                row.body
                    .find(&mut |expr| matches!(expr.kind, Kind::Num(_)))
                    .cloned()
            };
            again.rows.get(theirs).and_then(number) == row.map(|row| Expr::num(row as f64))
        };
        same_tests(&self.tree, &again.tree, &same_leaf).then(|| {
            std::iter::zip(equations, rows)
                .map(|(equation, row)| Equation {
                    body: row.body.clone(),
                    ..equation
                })
                .collect()
        })
    }

    fn patterns(
        &self,
        row: &Row,
        used: &[Var],
        parent: &Position,
        tag: u32,
        count: usize,
    ) -> Vec<Pattern> {
        (0..count)
            .map(|field| self.pattern(row, used, &below(parent, tag, field)))
            .collect()
    }

    fn pattern(&self, row: &Row, used: &[Var], position: &Position) -> Pattern {
        let var = self.variables.get(position).copied();
        match (var, row.found.get(position)) {
            (Some(var), _) if used.contains(&var) => Pattern::Var(var),
            (_, Some(Found::Pair)) => {
                let halves = self.patterns(row, used, position, 0, 2);
                gather(&[Shape::tuple(2)], halves)
                    .pop()
                    .unwrap_or(Pattern::Wildcard)
            }
            (_, Some(Found::Test(Test::Con(con, _)))) => {
                let fields = self.patterns(row, used, position, con.tag(), con.arity());
                Pattern::Con(con.clone(), gather(&con.declaration().shapes, fields))
            }
            (_, Some(Found::Test(Test::Plus(_, k)))) => {
                self.pattern(row, used, &below(position, *k, 0)).plus(*k)
            }
            (_, Some(Found::Test(Test::Num(number)))) => Pattern::Num(*number),
            (_, Some(Found::Test(Test::Char(c)))) => Pattern::Char(*c),
            (Some(var), _) if !var.name.is_empty() => Pattern::Var(var),
            _ => Pattern::Wildcard,
        }
    }
}

/// Whether `position` is the `n` of an `n + k`. A pattern there would merge with its parent.
fn is_predecessor(position: &Position, found: &BTreeMap<Position, Found>) -> bool {
    let parent = position
        .split_last()
        .and_then(|(_, parent)| found.get(parent));
    matches!(parent, Some(Found::Test(Test::Plus(..))))
}

fn tag(test: &Test) -> u32 {
    match test {
        Test::Con(con, _) => con.tag(),
        Test::Plus(_, k) => *k,
        _ => 0,
    }
}

fn without_variables(test: &Test) -> Test {
    let mut test = test.clone();
    test.binders_mut().fill(Var {
        number: 0,
        name: no_name(),
    });
    test
}

/// Whether two trees force the same positions in the same order and reach the same leaves.
fn same_tests(ours: &Tree, theirs: &Tree, same_leaf: &impl Fn(usize, usize) -> bool) -> bool {
    match (ours, theirs) {
        (Tree::Leaf(a), Tree::Leaf(b)) => same_leaf(*a, *b),
        (Tree::Test(p, ours), Tree::Test(q, theirs)) if p == q => {
            let mut classes: Vec<Test> = ours
                .iter()
                .chain(theirs)
                .map(|(test, _)| test.clone())
                .collect();
            match classes.iter().find(|test| matches!(test, Test::Con(..))) {
                Some(Test::Con(con, _)) => {
                    classes = con
                        .data()
                        .cons()
                        .map(|con| Test::Con(con, Vec::new()))
                        .collect();
                }
                _ => classes.push(Test::Otherwise),
            }
            let (ours, theirs) = (branches(ours), branches(theirs));
            classes
                .iter()
                .all(|class| match (ours(class), theirs(class)) {
                    (Some(a), Some(b)) => same_tests(a, b, same_leaf),
                    (a, b) => a.is_none() && b.is_none(),
                })
        }
        _ => false,
    }
}

/// Gives the branch for a class of values.
fn branches<'a>(all: &'a [(Test, Tree)]) -> impl Fn(&Test) -> Option<&'a Tree> {
    let index = ArmIndex::of(all.iter().map(|(test, _)| test));
    move |class| all.get(index.first_for(class)?).map(|(_, tree)| tree)
}
