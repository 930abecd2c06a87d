//! Compiles equations to a tree of flat cases.
//!
//! The most specific matching equation wins, and of equals the first. Positions are forced left
//! to right. A position is forced if an equation tests it that is still in the running, and an
//! equation leaves the running when it fails, or when the equations *above* it have settled on a
//! winner that is at least as specific. That is the behaviour of Paterson's interpreter.

use crate::{
    Arm, Equation, Expr, Function, Global, Kind, Number, Origin, Pattern, Primitive, Shape,
    Substitution, Supply, Test, Type, Var,
};

/// The most nodes that a tree may add to its equations by copying them.
pub const MAX_GROWTH: usize = 200_000;

/// The tree of cases would pass [`MAX_GROWTH`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TooLarge;

impl Function {
    /// Every equation must have the same number of patterns. With no equations, the function is
    /// a constant that fails. The cases of the tree get `origin`.
    pub fn from_equations(
        id: Global,
        ty: Type,
        equations: Vec<Equation>,
        origin: Origin,
        supply: &mut Supply,
    ) -> Result<Function, TooLarge> {
        let shapes = shapes(&equations);
        let (parameters, body) = Compiler::new(&equations, origin, supply).compile(&shapes)?;
        Ok(Function {
            id,
            ty,
            shapes,
            parameters,
            body,
            equations,
        })
    }
}

/// How the arguments of a function with these equations are flattened.
pub fn shapes(equations: &[Equation]) -> Vec<Shape> {
    let arity = equations
        .first()
        .map_or(0, |equation| equation.patterns.len());
    let column = |index: usize| -> Vec<&Pattern> {
        equations
            .iter()
            .filter_map(|equation| equation.patterns.get(index))
            .collect()
    };
    (0..arity)
        .map(|index| Shape::of_patterns(&column(index)))
        .collect()
}

/// `lambda p => e | ...`, for rules of one pattern each.
pub fn lambda(rules: &[Equation], origin: Origin, supply: &mut Supply) -> Result<Expr, TooLarge> {
    let (parameters, body) = Compiler::new(rules, origin, supply).compile(&[Shape::One])?;
    Ok(parameters
        .into_iter()
        .rfold(body, |body, var| Expr::lambda(var, body))
        .at(origin))
}

/// `(lambda p => e | ...) argument`, and so `let`, with no function value and no call. A tuple
/// that is written out and at once taken apart is not built.
pub fn apply(
    rules: &[Equation],
    argument: Expr,
    origin: Origin,
    supply: &mut Supply,
) -> Result<Expr, TooLarge> {
    fn spread(wanted: Option<&Shape>, argument: Expr, parts: &mut Vec<Expr>) -> Shape {
        match (wanted, argument.kind) {
            (Some(Shape::Pair(left, right)), Kind::Con(con, fields)) if con.is_pair() => {
                let mut fields = fields.into_iter();
                let left = spread(Some(left), fields.next().unwrap_or_default(), parts);
                Shape::pair(
                    left,
                    spread(Some(right), fields.next().unwrap_or_default(), parts),
                )
            }
            (_, kind) => {
                parts.push(Expr {
                    kind,
                    origin: argument.origin,
                });
                Shape::One
            }
        }
    }
    let mut parts = Vec::new();
    let shape = spread(shapes(rules).first(), argument, &mut parts);
    let (parameters, body) = Compiler::new(rules, origin, supply).compile(&[shape])?;
    let bound = std::iter::zip(parameters, parts).rfold(body, |mut body, (var, part)| {
        let is_only_taken_apart = matches!(
            &body.kind,
            Kind::Case(head, _) | Kind::Split(_, head, _) if head.as_var() == Some(var)
        ) && !body.children().skip(1).any(|child| child.mentions(var));
        if is_only_taken_apart || (part.as_var().is_some() && var.name.is_empty()) {
            body.substitute(&[(var, part)].into_iter().collect());
            return body;
        }
        Expr::bind(var, part, body)
    });
    Ok(bound.at(origin))
}

/// The tree for equations whose every argument is one parameter.
pub(crate) fn unflattened(equations: &[Equation], arity: usize) -> Option<(Vec<Var>, Expr)> {
    let mut supply = Supply::default();
    Compiler::new(equations, Origin::default(), &mut supply)
        .compile(&vec![Shape::One; arity])
        .ok()
}

/// An equation, part of the way down the tree.
#[derive(Clone)]
struct Row<'a> {
    body: &'a Expr,
    specificity: u64,
    /// What is left to match, for each column.
    patterns: Vec<&'a Pattern>,
    /// What the variables matched so far stand for.
    bindings: Vec<(Var, Expr)>,
}

struct Compiler<'a> {
    equations: &'a [Equation],
    origin: Origin,
    supply: &'a mut Supply,
    nodes_left: usize,
}

static WILDCARD: Pattern = Pattern::Wildcard;

impl<'a> Compiler<'a> {
    fn new(equations: &'a [Equation], origin: Origin, supply: &'a mut Supply) -> Compiler<'a> {
        let written: usize = equations.iter().map(|equation| equation.body.size()).sum();
        Compiler {
            equations,
            origin,
            supply,
            nodes_left: written + MAX_GROWTH,
        }
    }

    fn compile(mut self, shapes: &[Shape]) -> Result<(Vec<Var>, Expr), TooLarge> {
        let row = |equation: &'a Equation| Row {
            body: &equation.body,
            specificity: equation
                .patterns
                .iter()
                .map(Pattern::specificity)
                .fold(0, u64::saturating_add),
            patterns: equation.patterns.iter().collect(),
            bindings: Vec::new(),
        };
        let mut rows: Vec<Row> = self.equations.iter().map(row).collect();
        let parameters = self.spread(shapes, 0, &mut rows);
        let body = self.tree(&parameters, rows)?;
        let failure = || Expr::no_match().at(self.origin);
        Ok((parameters, body.unwrap_or_else(failure)))
    }

    /// Replaces the columns from `at` on, one for each of `shapes`, by flat columns, and returns
    /// their variables.
    fn spread(&mut self, shapes: &[Shape], at: usize, rows: &mut [Row<'a>]) -> Vec<Var> {
        let mut vars = Vec::new();
        for shape in shapes {
            self.spread_column(shape, at + vars.len(), rows, &mut vars);
        }
        vars
    }

    fn spread_column(
        &mut self,
        shape: &Shape,
        at: usize,
        rows: &mut [Row<'a>],
        vars: &mut Vec<Var>,
    ) -> Expr {
        let Shape::Pair(left, right) = shape else {
            let name = rows.iter().find_map(|row| match row.pattern(at) {
                Pattern::Var(var) => Some(var.name),
                _ => None,
            });
            let var = self.supply.named(name.unwrap_or_default());
            vars.push(var);
            return var.into();
        };
        let mut wholes = Vec::new();
        for (index, row) in rows.iter_mut().enumerate() {
            match row.pattern(at) {
                Pattern::Pair(left, right) => row.replace(at, [&**left, &**right]),
                other => {
                    wholes.push((index, other));
                    row.replace(at, [&WILDCARD, &WILDCARD]);
                }
            }
        }
        let first = self.spread_column(left, at, rows, vars);
        let pair = Expr::pair(
            first,
            self.spread_column(right, at + left.width(), rows, vars),
        );
        for (index, pattern) in wholes {
            if let (Pattern::Var(var), Some(row)) = (pattern, rows.get_mut(index)) {
                row.bindings.push((*var, pair.clone()));
            }
        }
        pair
    }

    /// `None` where no equation matches.
    fn tree(&mut self, columns: &[Var], rows: Vec<Row<'a>>) -> Result<Option<Expr>, TooLarge> {
        let mut running: Vec<Row> = Vec::new();
        let mut next: Option<usize> = None;
        for row in rows {
            if next.is_none()
                && running
                    .last()
                    .is_some_and(|w| w.specificity >= row.specificity)
            {
                continue;
            }
            next = next.into_iter().chain(row.first_test()).min();
            running.push(row);
        }
        match next {
            Some(at) => self.test(columns, at, running),
            None => running
                .pop()
                .map(|winner| self.leaf(columns, winner))
                .transpose(),
        }
    }

    fn leaf(&mut self, columns: &[Var], mut row: Row<'a>) -> Result<Expr, TooLarge> {
        self.spend(row.body.size())?;
        let mut splits = Vec::new();
        let mut pending: Vec<(&Pattern, Var)> = row
            .patterns
            .iter()
            .copied()
            .zip(columns.iter().copied())
            .rev()
            .collect();
        while let Some((pattern, column)) = pending.pop() {
            match pattern {
                Pattern::Var(var) => row.bindings.push((*var, column.into())),
                Pattern::Pair(left, right) => {
                    let [a, b] = [left, right].map(|part| match **part {
                        Pattern::Var(var) => self.supply.like(var),
                        _ => self.supply.unnamed(),
                    });
                    splits.push(([a, b], column));
                    pending.extend([(&**right, b), (&**left, a)]);
                }
                _ => {}
            }
        }
        let (atoms, shared): (Vec<_>, Vec<_>) = row
            .bindings
            .into_iter()
            .partition(|(_, value)| value.is_atom());
        let mut body = row.body.clone();
        body.substitute(&atoms.into_iter().collect::<Substitution>());
        for (var, value) in shared {
            if body.mentions(var) {
                body = Expr::bind(var, value, body);
            }
        }
        Ok(splits.into_iter().rfold(body, |body, (vars, pair)| {
            Expr::split(vars, pair.into(), body)
        }))
    }

    fn test(
        &mut self,
        columns: &[Var],
        at: usize,
        mut rows: Vec<Row<'a>>,
    ) -> Result<Option<Expr>, TooLarge> {
        self.spend(1)?;
        let Some(&column) = columns.get(at) else {
            return Ok(None);
        };
        for row in &mut rows {
            if let Pattern::Var(var) = row.pattern(at) {
                row.bindings.push((*var, column.into()));
                row.replace(at, [&WILDCARD]);
            }
        }
        let with = |vars: &[Var]| -> Vec<Var> {
            let mut columns = columns.to_vec();
            columns.splice(at..=at, vars.iter().copied());
            columns
        };
        if rows
            .iter()
            .any(|row| matches!(row.pattern(at), Pattern::Pair(..)))
        {
            let halves = self.spread(&[Shape::tuple(2)], at, &mut rows);
            let (&[a, b], Some(body)) = (halves.as_slice(), self.tree(&with(&halves), rows)?)
            else {
                return Ok(None);
            };
            return Ok(Some(Expr::split([a, b], column.into(), body)));
        }
        let mut arms = Vec::new();
        for class in classes(&rows, at) {
            let (test, rows) = self.specialise(class, at, &rows);
            let fields = if matches!(test, Test::Con(..)) {
                test.binders()
            } else {
                &[]
            };
            if let Some(body) = self.tree(&with(fields), rows)? {
                arms.push(Arm { test, body });
            }
        }
        Ok(Some(Expr::case(column.into(), arms).at(self.origin)))
    }

    /// The test for the values of `class`, and the rows that these values leave in the running.
    fn specialise(&mut self, class: &Pattern, at: usize, rows: &[Row<'a>]) -> (Test, Vec<Row<'a>>) {
        let test = match class {
            Pattern::Con(con, _) => Test::Con(con.clone(), Vec::new()),
            Pattern::Num(number) => Test::Num(*number),
            Pattern::Char(c) => Test::Char(*c),
            Pattern::Plus(var, k) => Test::Plus(
                self.supply
                    .named(var.map(|var| var.name).unwrap_or_default()),
                *k,
            ),
            _ => Test::Otherwise,
        };
        let mut rows: Vec<Row> = rows
            .iter()
            .filter_map(|row| row.passing(&test, at))
            .collect();
        match test {
            Test::Con(con, _) => {
                let fields = self.spread(&con.declaration().shapes, at, &mut rows);
                (Test::Con(con, fields), rows)
            }
            test => (test, rows),
        }
    }

    fn spend(&mut self, nodes: usize) -> Result<(), TooLarge> {
        self.nodes_left = self.nodes_left.checked_sub(nodes).ok_or(TooLarge)?;
        Ok(())
    }
}

/// One pattern for each class of values that column `at` tells apart, in the order of testing.
fn classes<'a>(rows: &[Row<'a>], at: usize) -> Vec<&'a Pattern> {
    let mut classes: Vec<&Pattern> = Vec::new();
    for pattern in rows.iter().map(|row| row.pattern(at)) {
        let is_known = |class: &&Pattern| match (class, pattern) {
            (Pattern::Con(a, _), Pattern::Con(b, _)) => a.tag() == b.tag(),
            (Pattern::Plus(_, j), Pattern::Plus(_, k)) => j == k,
            (class, _) => *class == pattern,
        };
        if *pattern != Pattern::Wildcard && !classes.iter().any(is_known) {
            classes.push(pattern);
        }
    }
    classes.sort_by_key(|class| match class {
        Pattern::Plus(_, k) => Some(std::cmp::Reverse(*k)),
        _ => None,
    });
    let is_complete = matches!(
        classes.first(),
        Some(Pattern::Con(con, _)) if con.data().constructors.len() == classes.len()
    );
    if !is_complete {
        classes.push(&WILDCARD);
    }
    classes
}

impl<'a> Row<'a> {
    fn pattern(&self, at: usize) -> &'a Pattern {
        self.patterns.get(at).copied().unwrap_or(&WILDCARD)
    }

    fn replace(&mut self, at: usize, patterns: impl IntoIterator<Item = &'a Pattern>) {
        if at < self.patterns.len() {
            self.patterns.splice(at..=at, patterns);
        }
    }

    fn first_test(&self) -> Option<usize> {
        self.patterns
            .iter()
            .position(|pattern| !pattern.is_irrefutable())
    }

    /// This row once column `at` has passed `test`, unless that rules it out.
    fn passing(&self, test: &Test, at: usize) -> Option<Row<'a>> {
        let mut arguments: Vec<&Pattern> = Vec::new();
        let mut binding = None;
        match (self.pattern(at), test) {
            (Pattern::Wildcard, Test::Con(con, _)) => {
                arguments = vec![&WILDCARD; con.declaration().shapes.len()];
            }
            (Pattern::Wildcard, _) => {}
            (Pattern::Con(a, inner), Test::Con(b, _)) if a.tag() == b.tag() => {
                arguments = inner.iter().collect();
            }
            (Pattern::Num(a), Test::Num(b)) if a == b => {}
            (Pattern::Char(a), Test::Char(b)) if a == b => {}
            (Pattern::Plus(var, j), Test::Num(Number(n))) if *n > f64::from(*j) - 1.0 => {
                binding = var.map(|var| (var, Expr::num(n - f64::from(*j))));
            }
            (Pattern::Plus(var, j), Test::Plus(less, k)) if j <= k => {
                let value = match k - j {
                    0 => Expr::from(*less),
                    more => Expr::primitive(
                        Primitive::Add,
                        vec![Expr::from(*less), Expr::num(more.into())],
                    ),
                };
                binding = var.map(|var| (var, value));
            }
            _ => return None,
        }
        let mut row = self.clone();
        row.replace(at, arguments);
        row.bindings.extend(binding);
        Some(row)
    }
}
