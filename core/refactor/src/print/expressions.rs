//! Expressions other than functions.

use treeless_ir::{Con, Expr, Kind, Shape, Var};

use super::{Level, Meaning, Printer, Text, literals};

impl Printer<'_> {
    pub(super) fn expression(&mut self, expr: &Expr) -> Text {
        if let Some((condition, then, otherwise)) =
            expr.as_conditional().filter(|_| self.vocabulary.has_if())
        {
            let [condition, then, otherwise] =
                [condition, then, otherwise].map(|part| self.expression(part));
            let text = format!(
                "if {} then {} else {}",
                condition.closed(),
                then.closed(),
                otherwise.at(Level::If)
            );
            return Text::new(text, Level::If);
        }
        match &expr.kind {
            Kind::Var(var) => self
                .variables
                .get(var)
                .cloned()
                .unwrap_or_else(|| Text::atom(var.name.as_str())),
            Kind::Num(number) => literals::number(number.0),
            Kind::Char(c) => self.character(*c),
            Kind::Con(con, _) if con.is_nil() || con.is_cons() => self.list(expr),
            Kind::Con(con, halves) if con.is_pair() => self
                .arguments(&[Shape::tuple(2)], halves)
                .pop()
                .unwrap_or(Text::atom("")),
            Kind::Con(..) | Kind::Call(..) | Kind::Primitive(..) | Kind::Apply(..) => {
                self.call(expr)
            }
            Kind::Case(..) if expr.is_no_match() => {
                self.expression(&Expr::error("no equation matches"))
            }
            Kind::Case(..) => self.matching(expr),
            Kind::Split(..) => self
                .call_on_tuples(expr)
                .unwrap_or_else(|| self.matching(expr)),
            Kind::Lambda(var, body) => self.function(expr, *var, body),
            Kind::Let(var, value, body) | Kind::LetRec(var, value, body) => {
                self.scoped(|printer| {
                    let name = printer.bind(
                        *var,
                        if matches!(value.kind, Kind::Lambda(..)) {
                            "f"
                        } else {
                            "y"
                        },
                    );
                    let keyword = if matches!(expr.kind, Kind::Let(..)) {
                        "let"
                    } else {
                        "letrec"
                    };
                    binding(
                        keyword,
                        name,
                        printer.expression(value),
                        printer.expression(body),
                    )
                })
            }
        }
    }

    fn call(&mut self, mut expr: &Expr) -> Text {
        let mut further = Vec::new();
        while let Kind::Apply(function, argument) = &expr.kind {
            further.insert(0, &**argument);
            expr = function;
        }
        let head = self
            .head(expr)
            .filter(|_| !matches!(&expr.kind, Kind::Con(con, _) if con.is_cons() || con.is_pair()));
        let Some((meaning, shapes, flat)) = head else {
            let function = self.expression(expr);
            return Text::application(
                function,
                further
                    .into_iter()
                    .map(|argument| self.expression(argument))
                    .collect(),
            );
        };
        let mut arguments = self.arguments(&shapes, flat);
        arguments.extend(
            further
                .into_iter()
                .map(|argument| self.expression(argument)),
        );
        let name = self.name(meaning);
        self.applied(name, arguments)
    }

    /// `f p` for `let (a, b) == p in f(a, b)`.
    fn call_on_tuples(&mut self, expr: &Expr) -> Option<Text> {
        let (mut splits, mut call) = (Vec::new(), expr);
        while let Kind::Split(halves, pair, body) = &call.kind {
            splits.push((halves.map(Some), &**pair));
            call = body;
        }
        let (meaning, shapes, flat) = self.head(call).filter(|_| match &call.kind {
            Kind::Con(con, _) => !con.is_cons() && !con.is_pair(),
            kind => matches!(kind, Kind::Call(..)),
        })?;
        let whole = |left: Option<Var>, right: Option<Var>| {
            let found = splits.iter().find(|(halves, _)| *halves == [left, right]);
            found.map(|(_, pair)| *pair)
        };
        let (mut joined, mut vars) = (0, flat.iter().map(Expr::as_var));
        for shape in &shapes {
            shape.gather(&mut vars, &mut |left, right| {
                whole(left, right).inspect(|_| joined += 1)?.as_var()
            });
        }
        let is_written_once = |half: Option<Var>| {
            let mut uses = 0;
            expr.visit(&mut |part| uses += usize::from(part.as_var() == half));
            uses == 1
        };
        let mut halves = splits.iter().flat_map(|(halves, _)| *halves);
        if joined != splits.len() || !halves.all(is_written_once) {
            return None;
        }
        let mut part = |expr: &Expr| (expr.as_var(), self.expression(expr));
        let mut parts = flat.iter().map(&mut part).collect::<Vec<_>>().into_iter();
        let mut join = |left: (Option<Var>, Text), right: (Option<Var>, Text)| {
            whole(left.0, right.0).map_or_else(|| (None, Text::pair(left.1, right.1)), &mut part)
        };
        let arguments = shapes
            .iter()
            .filter_map(|shape| Some(shape.gather(&mut parts, &mut join)?.1))
            .collect();
        let name = self.name(meaning);
        Some(self.applied(name, arguments))
    }

    /// What `expr` calls, the shapes of that one's curried arguments, and the flat arguments.
    pub(super) fn head<'e>(&self, expr: &'e Expr) -> Option<(Meaning<'e>, Vec<Shape>, &'e [Expr])> {
        let one_tuple = |width: usize| {
            (width > 0)
                .then(|| Shape::tuple(width))
                .into_iter()
                .collect()
        };
        match &expr.kind {
            Kind::Con(con, fields) => Some((
                Meaning::Constructor(con),
                con.declaration().shapes.clone(),
                fields,
            )),
            Kind::Primitive(primitive, operands) => Some((
                Meaning::Primitive(*primitive),
                one_tuple(operands.len()),
                operands,
            )),
            Kind::Call(id, arguments) => {
                let mut shapes = self
                    .vocabulary
                    .function(*id)
                    .1
                    .unwrap_or_else(|| one_tuple(arguments.len()));
                // In a derivation, a call may have the arguments that uncurrying has added.
                let width: usize = shapes.iter().map(Shape::width).sum();
                shapes.extend((width..arguments.len()).map(|_| Shape::One));
                Some((Meaning::Function(*id), shapes, arguments))
            }
            _ => None,
        }
    }

    pub(super) fn arguments(&mut self, shapes: &[Shape], flat: &[Expr]) -> Vec<Text> {
        let mut flat = flat.iter().map(|argument| self.expression(argument));
        shapes
            .iter()
            .filter_map(|shape| shape.gather(&mut flat, &mut Text::pair))
            .collect()
    }

    fn list(&mut self, mut expr: &Expr) -> Text {
        let mut elements = Vec::new();
        while let Kind::Con(con, fields) = &expr.kind
            && let (true, [head, tail]) = (con.is_cons(), fields.as_slice())
        {
            elements.push(head);
            expr = tail;
        }
        let is_closed = matches!(&expr.kind, Kind::Con(con, _) if con.is_nil());
        let characters = elements.iter().map(|element| match element.kind {
            Kind::Char(c) => Some(c),
            _ => None,
        });
        if let Some(characters) = characters
            .collect::<Option<Vec<char>>>()
            .filter(|all| is_closed && !all.is_empty())
        {
            return self.string(characters);
        }
        let elements = elements
            .into_iter()
            .map(|element| self.expression(element))
            .collect();
        let rest = (!is_closed).then(|| self.expression(expr));
        self.cells(elements, rest)
    }

    /// `a :: b :: rest`, or with no rest `[a, b]`.
    pub(super) fn cells(&mut self, elements: Vec<Text>, rest: Option<Text>) -> Text {
        let Some(rest) = rest else {
            return Text::list(elements.into_iter());
        };
        elements.into_iter().rfold(rest, |rest, element| {
            let cons = self.name(Meaning::Constructor(&Con::cons()));
            self.applied(cons, vec![Text::pair(element, rest)])
        })
    }
}

pub(super) fn binding(keyword: &str, pattern: Text, value: Text, body: Text) -> Text {
    Text::new(
        format!(
            "{keyword} {} == {} in {}",
            pattern.text,
            value.at(Level::If),
            body.at(Level::Let)
        ),
        Level::Let,
    )
}
