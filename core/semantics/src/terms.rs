//! Runs of operands and operators, grouped by the fixities in scope. Expressions, patterns and
//! types share this form.

use treeless_ir::{Shape, Symbol, symbol};
use treeless_syntax::{Element, Fixity, Piece, Span, SyntaxKind, group, unescape};

pub(crate) struct Term {
    pub form: Form,
    /// Without the brackets that only group it.
    pub span: Span,
    outer: Span,
}

/// A name, and its token.
#[derive(Clone, Copy)]
pub(crate) struct Name {
    pub text: Symbol,
    pub token: u32,
}

pub(crate) enum Form {
    Name(Name),
    Number(f64),
    Char(char),
    String(String),
    Apply(Box<Term>, Box<Term>),
    /// The term is the pair of the operands.
    Infix(Name, Fixity, Box<Term>),
    Pair(Box<Term>, Box<Term>),
    List(Vec<Term>),
    /// `(1 +)` has its operand first, and `(+ 1)` has not.
    Section {
        operator: Name,
        operand: Box<Term>,
        is_operand_first: bool,
    },
    Lambda(Vec<(Term, Term)>),
    If(Box<[Term; 3]>),
    /// The pattern, the value and the body of a `let` or a `where`.
    Let {
        is_recursive: bool,
        parts: Box<[Term; 3]>,
    },
    Mu(Box<Term>, Box<Term>),
    /// The operator that lacks this operand. With none, the parser has reported the gap.
    Missing(Option<Name>),
}

/// How firmly a piece of source holds together. Loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Tightness {
    /// A tuple, or what starts with a keyword or has a `where`.
    Loose,
    Infix(Fixity),
    Application,
    Atom,
}

impl Name {
    pub fn of(token: Element) -> Name {
        Name {
            text: symbol(token.text()),
            token: token.span.start,
        }
    }

    pub fn span(self) -> Span {
        Span::token(self.token)
    }
}

impl Term {
    pub fn read(element: Element, fixity: &dyn Fn(Symbol) -> Option<Fixity>) -> Term {
        let argument = Reader::term;
        Reader { fixity, argument }.term(element)
    }

    /// Enough of a call to tell what it calls, and which of its arguments are tuples.
    pub fn read_head(element: Element, fixity: &dyn Fn(Symbol) -> Option<Fixity>) -> Term {
        let argument = |_: &Reader, element: Element| pairs_of(element);
        Reader { fixity, argument }.term(element)
    }

    pub fn missing(span: Span) -> Term {
        Term::new(Form::Missing(None), span)
    }

    fn new(form: Form, span: Span) -> Term {
        Term {
            form,
            span,
            outer: span,
        }
    }

    fn pair(left: Term, right: Term) -> Term {
        let span = left.outer.cover(right.outer);
        Term::new(Form::Pair(Box::new(left), Box::new(right)), span)
    }

    /// What is applied, and each curried argument with the term that applies it.
    pub fn spine(&self) -> (&Term, Vec<(&Term, &Term)>) {
        let (mut head, mut arguments) = (self, Vec::new());
        while let Form::Apply(function, argument) = &head.form {
            arguments.push((&**argument, head));
            head = function;
        }
        if let Form::Infix(_, _, operands) = &head.form {
            arguments.push((operands, head));
        }
        arguments.reverse();
        (head, arguments)
    }

    /// The name that is applied, if it is one, and its curried arguments.
    pub fn as_call(&self) -> Option<(Name, Vec<&Term>)> {
        let (head, arguments) = self.spine();
        Some((
            head.head_name()?,
            arguments
                .into_iter()
                .map(|(argument, _)| argument)
                .collect(),
        ))
    }

    pub fn head_name(&self) -> Option<Name> {
        match self.form {
            Form::Name(name) | Form::Infix(name, ..) => Some(name),
            _ => None,
        }
    }

    /// At most `most` parts of a tuple, of which the last holds the rest.
    pub fn parts(&self, most: usize) -> Vec<&Term> {
        let (mut rest, mut parts) = (self, Vec::new());
        while let Form::Pair(left, right) = &rest.form
            && parts.len() + 1 < most
        {
            parts.push(&**left);
            rest = right;
        }
        parts.push(rest);
        parts
    }

    /// `shape`, spread further wherever this pattern is a pair.
    pub fn widen(&self, shape: &Shape) -> Shape {
        match (&self.form, shape) {
            (Form::Pair(left, right), Shape::Pair(a, b)) => {
                Shape::pair(left.widen(a), right.widen(b))
            }
            (Form::Pair(left, right), Shape::One) => {
                Shape::pair(left.widen(shape), right.widen(shape))
            }
            _ => shape.clone(),
        }
    }

    pub fn tightness(&self) -> Tightness {
        match &self.form {
            Form::Apply(..) => Tightness::Application,
            Form::Infix(_, fixity, _) => Tightness::Infix(*fixity),
            Form::Pair(..) | Form::Lambda(_) | Form::If(_) | Form::Let { .. } | Form::Mu(..) => {
                Tightness::Loose
            }
            _ => Tightness::Atom,
        }
    }
}

struct Reader<'a> {
    fixity: &'a dyn Fn(Symbol) -> Option<Fixity>,
    /// Reads what a function is applied to.
    argument: fn(&Reader<'a>, Element) -> Term,
}

/// A place in a run.
struct Slot<'t> {
    element: Element<'t>,
    name: Option<Name>,
    fixity: Option<Fixity>,
}

impl Reader<'_> {
    fn term(&self, element: Element) -> Term {
        let has = |kind| element.child(kind).is_some();
        let form = match element.kind {
            SyntaxKind::Run => return self.run(&self.slots(element), element.span),
            SyntaxKind::Paren => return self.bracketed(element),
            SyntaxKind::Tuple => return tuple(element, |part| self.term(part)),
            SyntaxKind::Nonop => element
                .child(SyntaxKind::Name)
                .map_or(Form::Missing(None), |name| Form::Name(Name::of(name))),
            SyntaxKind::Number => element
                .text()
                .parse()
                .map_or(Form::Missing(None), Form::Number),
            SyntaxKind::Char => unescape(element.text())
                .chars()
                .next()
                .map_or(Form::Missing(None), Form::Char),
            SyntaxKind::String => Form::String(unescape(element.text())),
            SyntaxKind::List => Form::List(element.nodes().map(|part| self.term(part)).collect()),
            SyntaxKind::Lambda => Form::Lambda(
                element
                    .nodes()
                    .map(|rule| self.parts::<2>(rule).into())
                    .collect(),
            ),
            SyntaxKind::If => Form::If(Box::new(self.parts(element))),
            SyntaxKind::Let => Form::Let {
                is_recursive: has(SyntaxKind::LetrecKeyword),
                parts: Box::new(self.parts(element)),
            },
            SyntaxKind::Where => {
                let [body, pattern, value] = self.parts(element);
                Form::Let {
                    is_recursive: has(SyntaxKind::WhererecKeyword),
                    parts: Box::new([pattern, value, body]),
                }
            }
            SyntaxKind::Mu => {
                let [first, second] = self.parts(element);
                match element.child(SyntaxKind::Name) {
                    Some(name) => Form::Mu(
                        Box::new(Term::new(Form::Name(Name::of(name)), name.span)),
                        Box::new(first),
                    ),
                    None => Form::Mu(Box::new(first), Box::new(second)),
                }
            }
            _ => Form::Missing(None),
        };
        Term::new(form, element.span)
    }

    fn parts<const N: usize>(&self, element: Element) -> [Term; N] {
        let mut nodes = element.nodes();
        std::array::from_fn(|_| {
            nodes
                .next()
                .map_or_else(|| Term::missing(element.span), |node| self.term(node))
        })
    }

    fn slots<'t>(&self, run: Element<'t>) -> Vec<Slot<'t>> {
        let slot = |element: Element<'t>| {
            let name = (element.kind == SyntaxKind::Name).then(|| Name::of(element));
            Slot {
                element,
                name,
                fixity: name.and_then(|name| (self.fixity)(name.text)),
            }
        };
        /// Few runs are longer.
        const USUAL_LENGTH: usize = 8;
        let mut slots = Vec::with_capacity(USUAL_LENGTH);
        slots.extend(run.children().map(slot));
        slots
    }

    fn bracketed(&self, brackets: Element) -> Term {
        let Some(inside) = brackets.nodes().next() else {
            return Term::missing(brackets.span);
        };
        if inside.kind != SyntaxKind::Run {
            return Term {
                outer: brackets.span,
                ..self.term(inside)
            };
        }
        let section = |operator: Name, operand: &[Slot], is_operand_first| {
            let operand = Box::new(self.run(operand, inside.span));
            Term::new(
                Form::Section {
                    operator,
                    operand,
                    is_operand_first,
                },
                brackets.span,
            )
        };
        match self.slots(inside).as_slice() {
            [
                Slot {
                    name: Some(name),
                    fixity: Some(_),
                    ..
                },
            ] => Term::new(Form::Name(*name), brackets.span),
            [
                Slot {
                    name: Some(name),
                    fixity: Some(_),
                    ..
                },
                operand @ ..,
            ] => section(*name, operand, false),
            [
                operand @ ..,
                Slot {
                    name: Some(name),
                    fixity: Some(_),
                    ..
                },
            ] => section(*name, operand, true),
            slots => Term {
                outer: brackets.span,
                ..self.run(slots, inside.span)
            },
        }
    }

    fn run(&self, slots: &[Slot], span: Span) -> Term {
        if slots.iter().all(|slot| slot.fixity.is_none()) {
            return self.application(slots).unwrap_or(Term::missing(span));
        }
        let mut operands: Vec<Option<Term>> = Vec::new();
        for piece in group(slots.iter().map(|slot| slot.fixity)) {
            let term = match piece {
                Piece::Application(places) => {
                    self.application(slots.get(places).unwrap_or_default())
                }
                Piece::Operator(place) => slots.get(place).and_then(|slot| {
                    let (name, fixity) = slot.name.zip(slot.fixity)?;
                    let mut operand = || {
                        operands
                            .pop()
                            .flatten()
                            .unwrap_or(Term::new(Form::Missing(Some(name)), name.span()))
                    };
                    let right = operand();
                    let both = Term::pair(operand(), right);
                    let span = both.span;
                    Some(Term::new(Form::Infix(name, fixity, Box::new(both)), span))
                }),
            };
            operands.push(term);
        }
        operands.pop().flatten().unwrap_or(Term::missing(span))
    }

    fn application(&self, slots: &[Slot]) -> Option<Term> {
        let operand = |(place, slot): (usize, &Slot)| match slot.name {
            Some(name) => Term::new(Form::Name(name), name.span()),
            None if place == 0 => self.term(slot.element),
            None => (self.argument)(self, slot.element),
        };
        (slots.iter().enumerate().map(operand)).reduce(|function, argument| {
            let span = function.outer.cover(argument.outer);
            Term::new(Form::Apply(Box::new(function), Box::new(argument)), span)
        })
    }
}

fn tuple(element: Element, read: impl Fn(Element) -> Term) -> Term {
    let parts: Vec<Term> = element.nodes().map(read).collect();
    let pairs = (parts.into_iter().rev()).reduce(|right, left| Term::pair(left, right));
    pairs.unwrap_or(Term::missing(element.span))
}

/// The tuples that `element` is made of, with nothing in their other parts.
fn pairs_of(element: Element) -> Term {
    let is_wrapper = match element.kind {
        SyntaxKind::Tuple => return tuple(element, pairs_of),
        SyntaxKind::Run => element.children().nth(1).is_none(),
        kind => kind == SyntaxKind::Paren,
    };
    let inside = is_wrapper.then(|| element.nodes().next()).flatten();
    inside.map_or(Term::missing(element.span), pairs_of)
}

/// The complaint about an operator that lacks an operand.
pub(crate) fn lacks_operand(item: u32, operator: Name) -> crate::Problem {
    let name = operator.text;
    let help = match name.as_str() {
        "-" => "Hope has no unary minus: write `0 - x`".to_owned(),
        _ => format!("to pass the operator itself, write `({name})`"),
    };
    let message = format!("`{name}` is an infix operator, and needs an operand on each side");
    crate::Problem::new(item, operator.span(), crate::Fault::Syntax, message).with_help(help)
}

#[cfg(test)]
mod tests {
    use treeless_syntax::{Associativity, Parse};

    use super::*;

    #[test]
    fn a_head_has_the_name_and_the_tuples_of_the_whole_left_side() {
        let fixity = |name: Symbol| {
            ["::", "<>"].contains(&name.as_str()).then_some(Fixity {
                precedence: 5,
                associativity: Associativity::Right,
            })
        };
        let call = |term: Term| {
            let (name, patterns) = term.as_call()?;
            let shapes = patterns.iter().map(|pattern| pattern.widen(&Shape::One));
            Some((name.text, Vec::from_iter(shapes)))
        };
        let text = "
            --- f <= 0; --- f () <= 0; --- f (a, b) c (x :: xs) <= 0; --- f (((a, (b, c))), d) <= 0;
            --- (f (a, b)) ((c, d) :: e, C (g, h), [(i, j)]) <= 0; --- ((a, b) <> C (c, d)) (e, g) <= 0;
            --- (<>) (a, b) <= 0; --- f ((a, b) <>) (<> (a, b)) <= 0; --- f (a, , b <= 0;";
        let parse = Parse::new(text);
        assert_eq!(parse.items().len(), 9);
        for item in parse.items() {
            let left = item.tree().root().nodes().next().expect("a left side");
            let whole = call(Term::read(left, &fixity));
            assert!(whole.is_some() || item.tree().has_errors());
            assert_eq!(call(Term::read_head(left, &fixity)), whole);
        }
    }
}
