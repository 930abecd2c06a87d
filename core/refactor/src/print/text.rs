//! A piece of Hope, and how tightly it holds together.

use treeless_syntax::{Associativity, Fixity};

#[derive(Clone, Debug)]
pub(crate) struct Text {
    pub text: String,
    pub level: Level,
    /// If it is a tuple: its first part, and the rest.
    pub(super) halves: Option<Box<(Text, Text)>>,
}

/// Loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Level {
    /// A lambda, or whatever else may swallow what follows it.
    Open,
    Let,
    If,
    Infix(Fixity),
    Application,
    Atom,
}

impl Level {
    pub const LOOSEST_INFIX: Level = Level::Infix(Fixity {
        precedence: 1,
        associativity: Associativity::Left,
    });
}

impl Text {
    pub fn new(text: impl Into<String>, level: Level) -> Text {
        Text {
            text: text.into(),
            level,
            halves: None,
        }
    }

    pub fn atom(text: impl Into<String>) -> Text {
        Text::new(text, Level::Atom)
    }

    /// In brackets, unless it holds together at `level`.
    pub fn at(self, level: Level) -> String {
        if self.level >= level {
            self.text
        } else {
            format!("({})", self.text)
        }
    }

    /// As an operand of some operator, or as a condition.
    pub(super) fn closed(self) -> String {
        if self.level > Level::If {
            self.text
        } else {
            format!("({})", self.text)
        }
    }

    pub(super) fn pair(left: Text, right: Text) -> Text {
        let inside = right
            .halves
            .as_ref()
            // Two tuples of one width read as two: `((a, b), (c, d))`.
            .filter(|_| left.width() != right.width())
            .and_then(|_| right.text.strip_prefix('(')?.strip_suffix(')'));
        let rest = inside.map_or_else(|| right.clone().at(Level::If), str::to_owned);
        let text = format!("({}, {rest})", left.clone().at(Level::If));
        Text {
            text,
            level: Level::Atom,
            halves: Some(Box::new((left, right))),
        }
    }

    fn width(&self) -> usize {
        self.halves
            .as_ref()
            .map_or(1, |halves| 1 + halves.1.width())
    }

    pub(super) fn infix(left: Text, operator: &str, fixity: Fixity, right: Text) -> Text {
        let left = match left.level {
            // Few readers know that `*` binds tighter than `::`, and that `+` does not.
            Level::Infix(inner) if !inner.binds_before(fixity) || operator == "::" => {
                left.at(Level::Atom)
            }
            _ => left.closed(),
        };
        let right = match right.level {
            Level::Infix(inner) if fixity.binds_before(inner) => right.at(Level::Atom),
            _ => right.closed(),
        };
        Text::new(format!("{left} {operator} {right}"), Level::Infix(fixity))
    }

    /// `f x`, `f(x, y)` and `f (g x) y`.
    pub(super) fn application(head: Text, arguments: Vec<Text>) -> Text {
        if arguments.is_empty() {
            return head;
        }
        let is_simple =
            arguments.len() == 1 && head.level == Level::Atom && !head.text.ends_with(')');
        let mut text = head.at(Level::Application);
        for argument in arguments {
            let argument = argument.at(Level::Atom);
            text += if is_simple && argument.starts_with('(') {
                ""
            } else {
                " "
            };
            text += &argument;
        }
        Text::new(text, Level::Application)
    }

    pub(super) fn list(elements: impl Iterator<Item = Text>) -> Text {
        let elements: Vec<String> = elements.map(|element| element.at(Level::If)).collect();
        Text::atom(format!("[{}]", elements.join(", ")))
    }
}
