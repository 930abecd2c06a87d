//! Patterns.

use treeless_ir::{Pattern, Type, Var};

use super::{Meaning, Printer, Text, literals};

impl Printer<'_> {
    /// Binds the variables of `patterns`. Those that the user has named come first.
    pub(super) fn patterns(&mut self, patterns: &[Pattern]) -> Vec<Text> {
        for var in patterns.iter().flat_map(Pattern::variables) {
            match var.name.is_empty() {
                true => self.variables.remove(&var),
                false => Some(self.bind(var, "")),
            };
        }
        patterns
            .iter()
            .map(|pattern| self.pattern(pattern, "x"))
            .collect()
    }

    fn pattern(&mut self, pattern: &Pattern, role: &str) -> Text {
        match pattern {
            Pattern::Wildcard => Text::atom("_"),
            Pattern::Var(var) => self.variable(*var, role),
            Pattern::Pair(left, right) => {
                Text::pair(self.pattern(left, role), self.pattern(right, role))
            }
            Pattern::Num(number) => literals::number(number.0),
            Pattern::Char(c) => self.character(*c),
            Pattern::Plus(var, k) => {
                let var = var.unwrap_or_else(|| self.supply.unnamed());
                let sum = Text::pair(self.variable(var, "n"), literals::number(f64::from(*k)));
                let plus = self.name(Meaning::Primitive(treeless_ir::Primitive::Add));
                self.applied(plus, vec![sum])
            }
            Pattern::Con(con, _) if con.is_nil() || con.is_cons() => self.list_pattern(pattern),
            Pattern::Con(con, arguments) => {
                let is_tree = con
                    .declaration()
                    .fields
                    .iter()
                    .all(|field| matches!(field, Type::Named(id, _) if *id == con.data().id));
                let arguments = arguments
                    .iter()
                    .map(|argument| self.pattern(argument, if is_tree { "t" } else { "x" }))
                    .collect();
                let name = self.name(Meaning::Constructor(con));
                self.applied(name, arguments)
            }
        }
    }

    fn variable(&mut self, var: Var, role: &str) -> Text {
        self.variables
            .get(&var)
            .cloned()
            .unwrap_or_else(|| self.bind(var, role))
    }

    fn list_pattern(&mut self, mut pattern: &Pattern) -> Text {
        let mut elements = Vec::new();
        while let Pattern::Con(con, arguments) = pattern
            && let (true, [Pattern::Pair(head, tail)]) = (con.is_cons(), arguments.as_slice())
        {
            elements.push(&**head);
            pattern = tail;
        }
        let rest = match pattern {
            Pattern::Con(con, _) if con.is_nil() => None,
            _ => Some(pattern),
        };
        let characters = elements.iter().map(|element| match element {
            Pattern::Char(c) => Some(*c),
            _ => None,
        });
        if let Some(characters) = characters
            .collect::<Option<Vec<char>>>()
            .filter(|all| rest.is_none() && !all.is_empty())
        {
            return self.string(characters);
        }
        let elements: Vec<Text> = elements
            .into_iter()
            .map(|element| self.pattern(element, "x"))
            .collect();
        let rest = rest.map(|rest| match rest {
            Pattern::Con(con, cell) => {
                let cell = cell.iter().map(|cell| self.pattern(cell, "cell")).collect();
                self.applied(con.name(), cell)
            }
            _ => self.pattern(rest, "xs"),
        });
        self.cells(elements, rest)
    }
}
