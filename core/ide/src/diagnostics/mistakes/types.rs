//! Translates a type from the notation of Haskell, ML or Python.

use treeless_syntax::SyntaxKind::{
    Char, Comma, Gives, LeftBracket, LeftParen, Name, RightBracket, RightParen,
};
use treeless_syntax::TextRange;

use super::item::Item;

/// A longer type is left to the ordinary messages.
const MOST_TOKENS: usize = 200;
const VARIABLES: [&str; 3] = ["alpha", "beta", "gamma"];

/// What other languages call Hope's types.
pub(super) fn hope_type(name: &str) -> Option<&'static str> {
    Some(match name.to_lowercase().as_str() {
        "num" | "int" | "integer" | "nat" | "natural" | "float" | "double" | "real" | "number"
        | "long" => "num",
        "bool" | "boolean" => "bool",
        "char" | "character" => "char",
        "string" | "str" | "text" => "list char",
        "list" | "array" => "list",
        "maybe" | "option" | "optional" => "maybe",
        _ => return None,
    })
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Function,
    Product,
    Application,
    Atom,
}

#[derive(Clone)]
pub(super) struct Written {
    pub text: String,
    level: Level,
    /// It is a type constructor that still lacks its arguments.
    takes_arguments: bool,
}

impl Written {
    fn new(text: impl Into<String>, level: Level) -> Written {
        Written {
            text: text.into(),
            level,
            takes_arguments: false,
        }
    }

    /// What follows the name of a constructor that has `arguments`.
    pub fn as_arguments(arguments: &[Written]) -> String {
        match arguments {
            [only] if only.level < Level::Atom => format!("({})", only.text),
            _ => arguments
                .iter()
                .map(|one| format!(" {}", one.at_least(Level::Atom)))
                .collect(),
        }
    }

    fn at_least(&self, level: Level) -> String {
        match self.level >= level {
            true => self.text.clone(),
            false => format!("({})", self.text),
        }
    }

    fn applied(&self, arguments: &[Written]) -> Written {
        let arguments = Written::as_arguments(arguments);
        Written::new(self.text.clone() + &arguments, Level::Application)
    }
}

pub(super) struct Translator<'a> {
    item: &'a Item<'a>,
    next: usize,
    end: usize,
    /// Each type variable, and what it is in Hope.
    variables: Vec<(&'a str, String)>,
    /// The first thing that Hope writes otherwise: where it is, its code, and the message.
    pub habit: Option<(TextRange, &'static str, String)>,
}

impl<'a> Translator<'a> {
    pub fn new(item: &'a Item<'a>) -> Translator<'a> {
        Translator {
            item,
            next: 0,
            end: 0,
            variables: Vec::new(),
            habit: None,
        }
    }

    /// The parameter of a type that is being defined keeps its name.
    pub fn keep(&mut self, name: &'a str) {
        self.variables
            .push((name, name.trim_start_matches('\'').to_owned()));
    }

    /// `None` unless the tokens `start..end` are a type, all of whose names are known.
    pub fn read(&mut self, start: usize, end: usize) -> Option<Written> {
        (self.next, self.end) = (start, end);
        if end > start + MOST_TOKENS {
            return None;
        }
        let arrow = self.item.find_beside(start, |token| token.kind == Gives);
        let is_class = |index| {
            let token = self.item.at(index);
            token.text.starts_with(char::is_uppercase) && self.item.at(index + 1).is_word()
        };
        if let Some(arrow) =
            arrow.filter(|arrow| *arrow < end && (is_class(start) || is_class(start + 1)))
        {
            let message = "Hope has no type classes: `=` and `<` work on every type";
            self.note(self.item.span(start, arrow + 1), "syntax-error", message);
            self.next = arrow + 1;
        }
        self.function().filter(|_| self.next == end)
    }

    fn note(&mut self, range: TextRange, code: &'static str, message: impl Into<String>) {
        self.habit
            .get_or_insert_with(|| (range, code, message.into()));
    }

    fn eat(&mut self, spellings: &[&str]) -> Option<TextRange> {
        let token = self.item.at(self.next);
        let is_there = self.next < self.end && spellings.contains(&token.text);
        self.next += usize::from(is_there);
        is_there.then_some(token.range)
    }

    fn function(&mut self) -> Option<Written> {
        let left = self.product()?;
        if let Some(arrow) = self.eat(&["=>"]) {
            self.note(
                arrow,
                "syntax-error",
                "the type of a function is written with `->`",
            );
        } else if self.eat(&["->"]).is_none() {
            return Some(left);
        }
        let text = format!(
            "{} -> {}",
            left.at_least(Level::Product),
            self.function()?.text
        );
        Some(Written::new(text, Level::Function))
    }

    fn product(&mut self) -> Option<Written> {
        let left = self.application()?;
        if let Some(star) = self.eat(&["*", ","]) {
            let is_tuple =
                self.item.at(self.next).depth > 0 && self.item.before(self.next).kind == Comma;
            if !is_tuple {
                let code = if self.item.before(self.next).kind == Name {
                    "unknown-name"
                } else {
                    "syntax-error"
                };
                self.note(star, code, "the type of a pair is written with `#` in Hope");
            }
        } else if self.eat(&["#", "X"]).is_none() {
            return Some(left);
        }
        let right = self.product()?;
        let text = format!("{} # {}", left.at_least(Level::Application), right.text);
        Some(Written::new(text, Level::Product))
    }

    fn application(&mut self) -> Option<Written> {
        let mut head = self.atom()?;
        let mut arguments = Vec::new();
        if head.takes_arguments
            && self.item.is_glued(self.next - 1)
            && let Some(opener) = self.eat(&["<", "["])
        {
            self.note(
                opener,
                "syntax-error",
                "a type's argument follows it without brackets in Hope",
            );
            let argument = self.function()?;
            self.eat(&[">", "]"])?;
            return Some(head.applied(&[argument]));
        }
        while self.next < self.end && self.item.starts_operand(self.next) {
            let (range, next) = (self.item.at(self.next).range, self.atom()?);
            if head.takes_arguments {
                arguments.push(next);
            } else if next.takes_arguments {
                self.note(
                    range,
                    "type-error",
                    format!("`{}` stands before its argument in Hope", next.text),
                );
                head = next.applied(&[head]);
            } else {
                return None;
            }
        }
        Some(if arguments.is_empty() {
            head
        } else {
            head.applied(&arguments)
        })
    }

    fn atom(&mut self) -> Option<Written> {
        let (start, token) = (self.next, self.item.at(self.next));
        self.next += 1;
        match token.kind {
            _ if start >= self.end => None,
            LeftParen => {
                let inside = self.function()?;
                self.next += 1;
                (self.item.before(self.next).kind == RightParen).then_some(inside)
            }
            LeftBracket => {
                let range = self.item.span(start, token.last + 1);
                self.note(
                    range,
                    "syntax-error",
                    "the type of a list is written with `list` in Hope",
                );
                let inside = self.function()?;
                self.next += 1;
                let list = Written::new("list", Level::Atom).applied(&[inside]);
                (self.item.before(self.next).kind == RightBracket).then_some(list)
            }
            Char if !token.text.ends_with('\'') => {
                self.variable(token.text, token.range, "syntax-error")
            }
            Name => self.name(token.text, token.range),
            _ => None,
        }
    }

    fn name(&mut self, name: &'a str, range: TextRange) -> Option<Written> {
        let scope = self.item.file.outline.scope(self.item.index + 1);
        let is_capital = name.len() == 1 && name.starts_with(char::is_uppercase);
        let is_own = self.item.kind != treeless_syntax::SyntaxKind::DecItem
            && self
                .item
                .tokens
                .iter()
                .take(4)
                .any(|token| token.text == name)
            && name.len() > 2
            && hope_type(name).is_none();
        let (text, takes_arguments) =
            if let Some((_, known)) = self.variables.iter().find(|(own, _)| *own == name) {
                (known.as_str(), false)
            } else if let Some(info) = scope.ty(name.into()) {
                (name, !info.parameters.is_empty())
            } else if name == "int" {
                ("num", false)
            } else if let Some(meant) = hope_type(name)
                .filter(|meant| *meant != "maybe" || scope.ty("maybe".into()).is_some())
            {
                self.note(
                    range,
                    "unknown-name",
                    format!("there is no type `{name}`; in Hope that is `{meant}`"),
                );
                if meant.contains(' ') {
                    return Some(Written::new(meant, Level::Application));
                }
                (meant, ["list", "maybe"].contains(&meant))
            } else if scope.is_type_variable(name.into()) || is_capital {
                (name, false)
            } else if is_own {
                (name, !self.variables.is_empty())
            } else {
                let rest = name.strip_prefix(char::is_lowercase)?;
                let is_short = rest.chars().all(|c| c.is_ascii_digit() || c == '\'');
                return is_short.then(|| self.variable(name, range, "unknown-name"))?;
            };
        Some(Written {
            takes_arguments,
            ..Written::new(text, Level::Atom)
        })
    }

    /// Only a `dec` may have a variable that nothing binds.
    fn variable(&mut self, name: &'a str, range: TextRange, code: &'static str) -> Option<Written> {
        if let Some((_, known)) = self.variables.iter().find(|(own, _)| *own == name) {
            return Some(Written::new(known, Level::Atom));
        }
        if ["data", "type", "datatype"].contains(&self.item.at(0).text) {
            return None;
        }
        let message = format!(
            "`{name}` is no type variable; Hope's are `alpha`, `beta` and `gamma`, and those of a `typevar`"
        );
        self.note(range, code, message);
        let primed =
            (0..).flat_map(|primes| VARIABLES.map(|stem| stem.to_owned() + &"'".repeat(primes)));
        let mut free = primed.filter(|new| {
            self.variables.iter().all(|(_, taken)| taken != new)
                && (self.next.saturating_sub(MOST_TOKENS)..self.end)
                    .all(|index| self.item.at(index).text != new)
        });
        let new = free.next()?;
        self.variables.push((name, new.clone()));
        Some(Written::new(new, Level::Atom))
    }
}
