//! Lambdas, sections, partial applications, and the cases that could not become equations.

use treeless_ir::{Equation, Expr, Kind, Pattern, Shape, Test, Var, equations_of};

use super::expressions::binding;
use super::{Level, Printer, Text};

impl Printer<'_> {
    /// `lambda` is `lambda var => body`.
    pub(super) fn function(&mut self, lambda: &Expr, var: Var, body: &Expr) -> Text {
        if let Some(short) = self
            .partial_application(lambda)
            .or_else(|| self.section(var, body))
        {
            return short;
        }
        let rules = self.rules(&equations_of(&[Shape::One], &[var], body));
        lambda_of(rules)
    }

    /// A case or a split: `let p == e in body`, or a lambda of several rules that is applied at once.
    pub(super) fn matching(&mut self, expr: &Expr) -> Text {
        let whole = self.supply.unnamed();
        let mut on_whole = expr.clone();
        let value = on_whole
            .children_mut()
            .next()
            .map(|value| std::mem::replace(value, whole.into()));
        let value = self.expression(&value.unwrap_or_default());
        let mut rules = equations_of(&[Shape::One], &[whole], &on_whole);
        if rules.iter().any(|rule| rule.body.mentions(whole)) {
            rules = flat_rules(on_whole);
        }
        match <[(Text, Text); 1]>::try_from(self.rules(&rules)) {
            Ok([(pattern, body)]) => binding("let", pattern, value, body),
            Err(rules) => Text::application(lambda_of(rules), vec![value]),
        }
    }

    fn rules(&mut self, rules: &[Equation]) -> Vec<(Text, Text)> {
        let print = |rule: &Equation| {
            self.scoped(|printer| {
                let pattern = printer
                    .patterns(&rule.patterns)
                    .pop()
                    .unwrap_or(Text::atom("_"));
                (pattern, printer.expression(&rule.body))
            })
        };
        rules.iter().map(print).collect()
    }

    /// `map f` for `lambda xs => map f xs`. The arguments that stay must hold no work, or it would
    /// move out of the lambda.
    fn partial_application(&mut self, lambda: &Expr) -> Option<Text> {
        let (mut taken, mut parameters, mut body) = (Vec::new(), Vec::new(), lambda);
        while let Kind::Lambda(var, inside) = &body.kind {
            body = inside;
            taken.push(spread(*var, &mut body, &mut parameters));
        }
        let (meaning, shapes, flat) = self
            .head(body)
            .filter(|_| !matches!(&body.kind, Kind::Con(con, _) if con.is_pair()))?;
        let (given, missing) = flat.split_at_checked(flat.len().checked_sub(parameters.len())?)?;
        let is_value = |argument: &Expr| {
            (argument.is_atom() || matches!(argument.kind, Kind::Lambda(..)))
                && !parameters.iter().any(|var| argument.mentions(*var))
        };
        let given_shapes = shapes.strip_suffix(taken.as_slice())?;
        if !missing
            .iter()
            .map(Expr::as_var)
            .eq(parameters.iter().copied().map(Some))
            || !given.iter().all(is_value)
        {
            return None;
        }
        let arguments = self.arguments(given_shapes, given);
        let name = self.name(meaning);
        Some(self.applied(name, arguments))
    }

    /// `(+ 1)` and `(1 +)`.
    fn section(&mut self, var: Var, body: &Expr) -> Option<Text> {
        let (meaning, shapes, [left, right]) = self.head(body)? else {
            return None;
        };
        let is_first = left.as_var() == Some(var);
        let (other, own) = if is_first {
            (right, left)
        } else {
            (left, right)
        };
        let is_pair = matches!(&body.kind, Kind::Con(con, _) if con.is_pair());
        if is_pair
            || shapes != [Shape::tuple(2)]
            || own.as_var() != Some(var)
            || !other.is_atom()
            || other.mentions(var)
        {
            return None;
        }
        let (name, other) = (
            self.name(meaning),
            self.expression(other).at(Level::Application),
        );
        self.vocabulary.fixity(name)?;
        Some(Text::atom(if is_first {
            format!("({name} {other})")
        } else {
            format!("({other} {name})")
        }))
    }
}

fn lambda_of(rules: Vec<(Text, Text)>) -> Text {
    let level = if rules.len() == 1 {
        Level::Open
    } else {
        Level::Let
    };
    let rules: Vec<String> = rules
        .into_iter()
        .map(|(pattern, body)| format!("{} => {}", pattern.text, body.at(level)))
        .collect();
    Text::new(format!("lambda {}", rules.join(" | ")), Level::Open)
}

/// Steps over the splits with which `body` takes the tuple `var` apart, and gives their shape.
fn spread(var: Var, body: &mut &Expr, parameters: &mut Vec<Var>) -> Shape {
    match &body.kind {
        Kind::Split([first, second], pair, inside)
            if pair.as_var() == Some(var) && !inside.mentions(var) =>
        {
            *body = inside;
            Shape::pair(
                spread(*first, body, parameters),
                spread(*second, body, parameters),
            )
        }
        _ => {
            parameters.push(var);
            Shape::One
        }
    }
}

/// One rule for each arm of a case, or the one of a split.
fn flat_rules(expr: Expr) -> Vec<Equation> {
    let rule = |pattern, body| Equation {
        patterns: vec![pattern],
        body,
    };
    match expr.kind {
        Kind::Split([first, second], _, body) => vec![rule(
            Pattern::pair(Pattern::Var(first), Pattern::Var(second)),
            *body,
        )],
        Kind::Case(_, arms) => arms
            .into_iter()
            .map(|arm| rule(pattern_of(arm.test), arm.body))
            .collect(),
        _ => Vec::new(),
    }
}

fn pattern_of(test: Test) -> Pattern {
    match test {
        Test::Con(con, fields) => {
            let mut fields = fields.into_iter().map(Pattern::Var);
            let arguments = con
                .declaration()
                .shapes
                .iter()
                .filter_map(|shape| shape.gather(&mut fields, &mut Pattern::pair));
            Pattern::Con(con.clone(), arguments.collect())
        }
        Test::Num(number) => Pattern::Num(number),
        Test::Plus(var, k) => Pattern::Plus(Some(var), k),
        Test::Char(c) => Pattern::Char(c),
        Test::Otherwise => Pattern::Wildcard,
    }
}
