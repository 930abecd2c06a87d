//! Prints ir as the Hope that a person would write: patterns, `if`, operators, sections and list
//! syntax, with the fewest brackets that the fixities allow.
//!
//! What is printed lowers to ir of the same meaning and no greater cost. It is on one line; the
//! formatter breaks it.

mod expressions;
mod functions;
mod literals;
mod patterns;
mod text;
mod variables;

use rustc_hash::{FxHashMap, FxHashSet};
use treeless_ir::{
    Con, Equation, Expr, Global, Kind, Pattern, Primitive, Shape, Supply, Symbol, Var,
};
use treeless_syntax::Fixity;

pub(crate) use text::{Level, Text};

/// Above the numbers of the variables that lowering and fusion make.
const FIRST_VARIABLE: u32 = 5 << 29;

/// What names mean where the text will stand.
pub(crate) trait Vocabulary {
    /// The name of a function, and the shapes of its arguments if it has a definition.
    fn function(&self, id: Global) -> (Symbol, Option<Vec<Shape>>);

    /// Whether the name of `meaning` means that here.
    fn can_name(&self, meaning: Meaning) -> bool;

    /// Whether `if` has its usual meaning here. It calls the latest `if_then_else`.
    fn has_if(&self) -> bool {
        true
    }

    /// Whether a character from 128 to 255 is written as itself, and not in octal.
    fn is_spelt_out(&self, _: char) -> bool {
        true
    }

    fn fixity(&self, name: Symbol) -> Option<Fixity>;

    fn is_constructor(&self, name: Symbol) -> bool;
}

#[derive(Clone, Copy)]
pub(crate) enum Meaning<'a> {
    Function(Global),
    Primitive(Primitive),
    Constructor(&'a Con),
}

pub(crate) struct Printer<'v> {
    vocabulary: &'v dyn Vocabulary,
    /// How each variable in scope is written.
    variables: FxHashMap<Var, Text>,
    /// The names that a new variable may not take.
    taken: FxHashSet<Symbol>,
    supply: Supply,
    /// The first name that was printed although it means something else here, or nothing.
    pub unnameable: Option<Symbol>,
}

impl<'v> Printer<'v> {
    pub fn new(vocabulary: &'v dyn Vocabulary) -> Printer<'v> {
        Printer {
            vocabulary,
            variables: FxHashMap::default(),
            taken: FxHashSet::default(),
            supply: Supply::starting_at(FIRST_VARIABLE),
            unnameable: None,
        }
    }

    /// Has the free variable `var` written as `text`.
    pub fn write_as(&mut self, var: Var, text: Text) {
        self.variables.insert(var, text);
    }

    /// Keeps new variables from hiding `name`.
    pub fn reserve(&mut self, name: Symbol) {
        self.taken.insert(name);
    }

    /// A free variable that has been given no text is written with its own name, or gets one.
    pub fn term(&mut self, expr: &Expr) -> Text {
        self.reserve_functions_of(expr);
        let mut free = expr.free_variables();
        free.retain(|var| !self.variables.contains_key(var));
        free.sort_by_key(|var| var.name.is_empty());
        for var in free {
            self.bind(var, "v");
        }
        self.expression(expr)
    }

    /// `--- left <= right;`
    pub fn equation(&mut self, name: Symbol, equation: &Equation) -> String {
        self.scoped(|printer| {
            printer.reserve(name);
            printer.reserve_functions_of(&equation.body);
            let patterns = printer.patterns(&equation.patterns);
            let left = printer.applied(name, patterns);
            format!(
                "--- {} <= {};",
                left.text,
                printer.expression(&equation.body).text
            )
        })
    }

    /// `name` applied to `patterns`, or with no name the one pattern.
    pub fn left_side(&mut self, name: Option<Symbol>, patterns: &[Pattern]) -> String {
        let mut patterns = self.patterns(patterns);
        match name {
            Some(name) => self.applied(name, patterns).text,
            None => patterns
                .pop()
                .map(|pattern| pattern.text)
                .unwrap_or_default(),
        }
    }

    fn reserve_functions_of(&mut self, expr: &Expr) {
        expr.visit(&mut |part| match &part.kind {
            Kind::Call(id, _) => self.reserve(self.vocabulary.function(*id).0),
            Kind::Primitive(primitive, _) => self.reserve(primitive.name().into()),
            _ if part.is_no_match() => self.reserve(Primitive::Error.name().into()),
            _ => {}
        });
    }

    /// The names that `inside` takes are free again afterwards.
    fn scoped<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        let outside = self.taken.clone();
        let result = inside(self);
        self.taken = outside;
        result
    }

    fn name(&mut self, meaning: Meaning) -> Symbol {
        let name = match meaning {
            Meaning::Function(id) => self.vocabulary.function(id).0,
            Meaning::Primitive(primitive) => primitive.name().into(),
            Meaning::Constructor(con) => con.name(),
        };
        if self.unnameable.is_none() && !self.vocabulary.can_name(meaning) {
            self.unnameable = Some(name);
        }
        name
    }

    /// `name` with curried arguments. An operator stands inside its first, if that is a pair.
    fn applied(&self, name: Symbol, arguments: Vec<Text>) -> Text {
        let mut arguments = arguments.into_iter().peekable();
        let head = match self.vocabulary.fixity(name) {
            None => Text::atom(name.as_str()),
            Some(fixity) => match arguments
                .next_if(|first| first.halves.is_some())
                .and_then(|first| first.halves)
            {
                Some(halves) => Text::infix(halves.0, &name, fixity, halves.1),
                None => Text::atom(format!("({name})")),
            },
        };
        Text::application(head, arguments.collect())
    }
}
