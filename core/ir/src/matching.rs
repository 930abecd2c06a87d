//! Compiles equations to a tree of flat cases.
//!
//! The most specific matching equation wins, and of equals the first. Positions are forced left
//! to right. A position is forced if an equation tests it that is still in the running, and an
//! equation leaves the running when it fails, or when the equations *above* it have settled on a
//! winner that is at least as specific. That is the behaviour of Paterson's interpreter.

mod rows;

use self::rows::{Classes, Row, Stack, WILDCARD};
use crate::{
    Arm, Equation, Expr, Function, Global, Kind, Origin, Pattern, Shape, Substitution, Supply,
    Test, Type, Var, no_name,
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
        function(id, ty, equations, origin, supply, &|| {})
    }
}

/// [`Function::from_equations`], with a call of `poll` for each node of the tree.
pub fn function(
    id: Global,
    ty: Type,
    equations: Vec<Equation>,
    origin: Origin,
    supply: &mut Supply,
    poll: &dyn Fn(),
) -> Result<Function, TooLarge> {
    let shapes = shapes(&equations);
    let (parameters, body) = Compiler::new(&equations, origin, supply, poll).compile(&shapes)?;
    Ok(Function {
        id,
        ty,
        shapes,
        parameters,
        body,
        equations,
    })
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
pub fn lambda(
    rules: &[Equation],
    origin: Origin,
    supply: &mut Supply,
    poll: &dyn Fn(),
) -> Result<Expr, TooLarge> {
    let (parameters, body) = Compiler::new(rules, origin, supply, poll).compile(&[Shape::One])?;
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
    poll: &dyn Fn(),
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
    let (parameters, body) = Compiler::new(rules, origin, supply, poll).compile(&[shape])?;
    let bound = std::iter::zip(parameters, parts).rfold(body, |mut body, (var, part)| {
        let is_only_taken_apart = matches!(
            &body.kind,
            Kind::Case(head, _) | Kind::Split(_, head, _) if head.as_var() == Some(var)
        ) && !body.children().skip(1).any(|child| child.mentions(var));
        if is_only_taken_apart || (part.as_var().is_some() && var.name.is_empty()) {
            body.substitute(&[(var, part)].into_iter().collect());
            // Its own text names `var`, and no longer says what it is.
            return if is_only_taken_apart {
                body.at(origin)
            } else {
                body
            };
        }
        Expr::bind(var, part, body)
    });
    Ok(bound.at(origin))
}

/// The tree for equations whose every argument is one parameter.
pub(crate) fn unflattened(equations: &[Equation], arity: usize) -> Option<(Vec<Var>, Expr)> {
    let mut supply = Supply::default();
    Compiler::new(equations, Origin::default(), &mut supply, &|| {})
        .compile(&vec![Shape::One; arity])
        .ok()
}

struct Compiler<'a> {
    equations: &'a [Equation],
    origin: Origin,
    supply: &'a mut Supply,
    poll: &'a dyn Fn(),
    nodes_left: usize,
}

impl<'a> Compiler<'a> {
    fn new(
        equations: &'a [Equation],
        origin: Origin,
        supply: &'a mut Supply,
        poll: &'a dyn Fn(),
    ) -> Compiler<'a> {
        let written: usize = equations.iter().map(|equation| equation.body.size()).sum();
        Compiler {
            equations,
            origin,
            supply,
            poll,
            nodes_left: written + MAX_GROWTH,
        }
    }

    fn compile(mut self, shapes: &[Shape]) -> Result<(Vec<Var>, Expr), TooLarge> {
        let mut rows: Vec<Row> = self.equations.iter().map(Row::new).collect();
        let parameters = self.spread(shapes, &mut rows);
        let body = self.tree(Stack::default().below(&parameters), rows)?;
        let failure = || Expr::no_match().at(self.origin);
        Ok((parameters, body.unwrap_or_else(failure)))
    }

    /// Replaces the first columns, one for each of `shapes`, by flat columns, and returns their
    /// variables.
    fn spread(&mut self, shapes: &[Shape], rows: &mut [Row<'a>]) -> Vec<Var> {
        let mut flat = Vec::new();
        for shape in shapes {
            let column = rows.iter_mut().map(Row::pop).collect();
            self.spread_column(shape, column, rows, &mut flat);
        }
        for (_, column) in flat.iter().rev() {
            std::iter::zip(&mut *rows, column).for_each(|(row, pattern)| row.push(pattern));
        }
        flat.into_iter().map(|(var, _)| var).collect()
    }

    /// `column` has a pattern for each of `rows`.
    fn spread_column(
        &mut self,
        shape: &Shape,
        column: Vec<&'a Pattern>,
        rows: &mut [Row<'a>],
        flat: &mut Vec<(Var, Vec<&'a Pattern>)>,
    ) -> Expr {
        let Shape::Pair(left, right) = shape else {
            let name = column.iter().find_map(|pattern| match pattern {
                Pattern::Var(var) => Some(var.name),
                _ => None,
            });
            let var = self.supply.named(name.unwrap_or_else(no_name));
            flat.push((var, column));
            return var.into();
        };
        let halves = column.iter().map(|pattern| match pattern {
            Pattern::Pair(left, right) => (&**left, &**right),
            _ => (&WILDCARD, &WILDCARD),
        });
        let (lefts, rights) = halves.unzip();
        let first = self.spread_column(left, lefts, rows, flat);
        let pair = Expr::pair(first, self.spread_column(right, rights, rows, flat));
        for (row, pattern) in std::iter::zip(rows, column) {
            if let Pattern::Var(var) = pattern {
                row.bindings.push((*var, pair.clone()));
            }
        }
        pair
    }

    /// `None` where no equation matches.
    fn tree(
        &mut self,
        mut columns: Stack<Var>,
        rows: Vec<Row<'a>>,
    ) -> Result<Option<Expr>, TooLarge> {
        let mut running: Vec<Row> = Vec::new();
        let mut is_settled = true;
        for row in rows {
            let winner = running.last().filter(|_| is_settled);
            if winner.is_none_or(|winner| winner.specificity < row.specificity) {
                is_settled &= !row.has_test();
                running.push(row);
            }
        }
        if is_settled {
            return running
                .pop()
                .map(|winner| self.leaf(&columns, winner))
                .transpose();
        }
        // A column that no row tests now is never tested, since rows only leave.
        while let Some(column) = columns.pop() {
            if !running.iter().all(|row| row.first().is_irrefutable()) {
                return self.test(column, &columns, running);
            }
            running.iter_mut().for_each(|row| row.pass_over(column));
        }
        Ok(None)
    }

    fn leaf(&mut self, columns: &Stack<Var>, row: Row<'a>) -> Result<Expr, TooLarge> {
        self.spend(row.body.size())?;
        let mut splits = Vec::new();
        let mut pending = row.unmatched(columns);
        let mut bindings: Vec<(Var, Expr)> = row.bindings.iter().cloned().collect();
        bindings.reverse();
        while let Some((pattern, column)) = pending.pop() {
            match pattern {
                Pattern::Var(var) => bindings.push((*var, column.into())),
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
        let (atoms, shared): (Vec<_>, Vec<_>) =
            bindings.into_iter().partition(|(_, value)| value.is_atom());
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

    /// Tests the first column, which the `others` follow.
    fn test(
        &mut self,
        column: Var,
        others: &Stack<Var>,
        mut rows: Vec<Row<'a>>,
    ) -> Result<Option<Expr>, TooLarge> {
        self.spend(1)?;
        for row in &mut rows {
            if let Pattern::Var(var) = row.first() {
                row.bindings.push((*var, column.into()));
                row.pop();
                row.push(&WILDCARD);
            }
        }
        if rows
            .iter()
            .any(|row| matches!(row.first(), Pattern::Pair(..)))
        {
            let halves = self.spread(&[Shape::tuple(2)], &mut rows);
            let (&[a, b], Some(body)) =
                (halves.as_slice(), self.tree(others.below(&halves), rows)?)
            else {
                return Ok(None);
            };
            return Ok(Some(Expr::split([a, b], column.into(), body)));
        }
        let (classes, mut arms) = (Classes::of(&rows), Vec::new());
        for class in &classes.patterns {
            let (test, rows) = self.specialise(class, classes.candidates(class, &rows));
            let fields = if matches!(test, Test::Con(..)) {
                test.binders()
            } else {
                &[]
            };
            if let Some(body) = self.tree(others.below(fields), rows)? {
                arms.push(Arm { test, body });
            }
        }
        Ok(Some(Expr::case(column.into(), arms).at(self.origin)))
    }

    /// The test for the values of `class`, and the rows that these values leave in the running.
    fn specialise(&mut self, class: &Pattern, rows: Vec<&Row<'a>>) -> (Test, Vec<Row<'a>>) {
        let test = match class {
            Pattern::Con(con, _) => Test::Con(con.clone(), Vec::new()),
            Pattern::Num(number) => Test::Num(*number),
            Pattern::Char(c) => Test::Char(*c),
            Pattern::Plus(var, k) => Test::Plus(
                self.supply.named(var.map_or_else(no_name, |var| var.name)),
                *k,
            ),
            _ => Test::Otherwise,
        };
        let mut rows: Vec<Row> = rows.iter().filter_map(|row| row.passing(&test)).collect();
        match test {
            Test::Con(con, _) => {
                let fields = self.spread(&con.declaration().shapes, &mut rows);
                (Test::Con(con, fields), rows)
            }
            test => (test, rows),
        }
    }

    fn spend(&mut self, nodes: usize) -> Result<(), TooLarge> {
        (self.poll)();
        self.nodes_left = self.nodes_left.checked_sub(nodes).ok_or(TooLarge)?;
        Ok(())
    }
}
