//! The layout of expressions, patterns and types.

use pretty::DocAllocator;

use super::layout::{Doc, Glue, Layout, between};
use crate::SyntaxKind::*;
use crate::lexer::is_symbol;
use crate::{Element, Span};

const INDENT: usize = 4;
/// The arguments of a function with a longer name are indented, and not set under the first.
const LONGEST_ALIGNED_NAME: usize = 16;

impl<'a> Layout<'a> {
    pub fn element(self, element: Element<'a>) -> Doc<'a> {
        if element.is_token() {
            return self.arena.text(element.text());
        }
        let parts: Vec<_> = element.children().collect();
        match (element.kind, parts.as_slice()) {
            (Run, _) => self.run(&parts),
            (Tuple, _) => self.hang(0, self.commas(&parts)).group(),
            (Paren | List, [open, inside @ .., close]) => self.brackets(*open, inside, *close),
            (If, _) => self.conditional(element),
            (Lambda, [keyword, first, rest @ ..]) => self.lambda(*keyword, *first, rest),
            (Rule | Mu, [left @ .., body]) => self.words(left) + self.here_or_below(INDENT, *body),
            (Let, [left @ .., value, keyword, body]) => {
                let binding = self.binding(left, *value) + self.after(Glue::Space, *keyword);
                let body = self.after(self.between_alternatives([*keyword]), *body);
                self.hang(0, binding + body).group()
            }
            (Where, _) => {
                let (value, clauses) = self.where_clauses(element);
                self.hang(0, self.element(value) + clauses).group()
            }
            _ => self.words(&parts),
        }
    }

    /// What is left of an expression without its `where` clauses, and those.
    pub fn where_clauses(self, mut expression: Element<'a>) -> (Element<'a>, Doc<'a>) {
        let mut clauses = Vec::new();
        while expression.kind == Where
            && let Some([inner, keyword, pattern, sign, value]) = exactly(expression)
        {
            clauses.push((keyword, self.binding(&[keyword, pattern, sign], value)));
            expression = inner;
        }
        let glue = self.between_alternatives(clauses.iter().map(|(keyword, _)| *keyword));
        let clauses = clauses.into_iter().rev();
        let clauses = clauses.map(|(keyword, binding)| self.gap(glue, keyword) + binding);
        (expression, self.arena.concat(clauses))
    }

    fn binding(self, left: &[Element<'a>], value: Element<'a>) -> Doc<'a> {
        self.words(left) + self.here_or_below(INDENT, value)
    }

    /// Breaks at the loosest operators first: before them in an expression, after them in a type.
    fn run(self, parts: &[Element<'a>]) -> Doc<'a> {
        let precedence = |part: &Element| self.precedences.of(*part);
        let Some(loosest) = parts.iter().filter_map(precedence).min() else {
            return self.application(parts);
        };
        let is_loosest = |part: &Element| precedence(part) == Some(loosest);
        let mut operands = parts.split(is_loosest);
        let mut left = operands.next().unwrap_or_default();
        let mut doc = self.run(left);
        let operators = parts.iter().copied().filter(is_loosest);
        for (index, (operator, right)) in operators.zip(operands).enumerate() {
            let (before, after) = self.around(left, operator, right);
            if index > 0 || !left.is_empty() {
                doc += self.gap(before, operator);
            }
            doc += self.element(operator);
            if let Some(&next) = right.first() {
                doc += (self.gap(after, next) + self.run(right)).group();
            }
            left = right;
        }
        self.hang(0, doc).group()
    }

    fn around(self, left: &[Element], operator: Element, right: &[Element]) -> (Glue, Glue) {
        let is_type = matches!(
            self.tree.kind(),
            DecItem | TypeItem | DataItem | AbstypeItem
        );
        let is_plain = |side: &[Element]| match side {
            [only] => only.is_token() && !only.text().starts_with(is_symbol),
            _ => false,
        };
        match (cover(left), cover(right)) {
            _ if operator.text() == ".." && is_plain(left) && is_plain(right) => {
                (Glue::Tight, Glue::Tight)
            }
            (Some(_), Some(_)) if is_type => (Glue::Space, Glue::Line),
            (Some(left), Some(right)) => (between(left, right), Glue::Space),
            _ => (Glue::Space, Glue::Space),
        }
    }

    /// `f(x + 1)` and `f(a, b) c`, but `f (x + 1) y` and `map (+ 1)`.
    fn application(self, parts: &[Element<'a>]) -> Doc<'a> {
        let [function, first, rest @ ..] = parts else {
            return self.words(parts);
        };
        let is_named = function.kind == Name;
        let is_only_value = rest.is_empty() && !self.holds_function(*first);
        let is_tight =
            is_named && first.kind == Paren && (is_only_value || first.child(Tuple).is_some());
        let later = parts.array_windows().skip(1);
        let later = later.map(|[left, right]| self.after(between(left.span, right.span), *right));
        let arguments = self.element(*first) + self.arena.concat(later);
        let arguments = if is_tight {
            self.gap(Glue::Tight, *first) + arguments
        } else if is_named && function.text().chars().count() <= LONGEST_ALIGNED_NAME {
            self.gap(Glue::Space, *first) + self.hang(0, arguments)
        } else {
            self.gap(between(function.span, first.span), *first) + arguments
        };
        self.hang(INDENT, self.element(*function) + arguments)
            .group()
    }

    /// Whether these are parentheses around a section or a lambda.
    fn holds_function(self, parentheses: Element) -> bool {
        parentheses.child(Run).is_some_and(|run| {
            let is_operator = |part| self.precedences.of(part).is_some();
            let (first, last) = (run.children().next(), run.children().last());
            first.is_some_and(|first| first.kind == Lambda || is_operator(first))
                || last.is_some_and(is_operator)
        })
    }

    fn brackets(self, open: Element<'a>, inside: &[Element<'a>], close: Element<'a>) -> Doc<'a> {
        let start = inside.first().map(|first| self.inside_bracket(*first));
        let doc = self.element(open) + start + self.commas(inside) + self.after(Glue::Tight, close);
        self.hang(1, doc).group()
    }

    fn commas(self, parts: &[Element<'a>]) -> Doc<'a> {
        let first = parts.first().map(|first| self.element(*first));
        let rest = parts
            .array_windows()
            .step_by(2)
            .map(|[left, comma, right]| {
                self.after(Glue::Tight, *comma) + self.after(between(left.span, right.span), *right)
            });
        self.arena.concat(first.into_iter().chain(rest))
    }

    /// A chain of `else if` is one list of alternatives.
    fn conditional(self, mut rest: Element<'a>) -> Doc<'a> {
        let mut branches = Vec::new();
        while let Some(next) = only_conditional(rest)
            && let Some([keyword, test, then, yes, otherwise, no]) = exactly(next)
        {
            let branch = self.words(&[keyword, test])
                + self.gap(Glue::Line, then)
                + self.words(&[then, yes]);
            branches.push((branch.group(), otherwise, no));
            rest = no;
        }
        let glue = self.between_alternatives(branches.iter().map(|(_, keyword, _)| *keyword));
        let branches = branches.into_iter().map(|(branch, otherwise, no)| {
            branch + self.after(glue, otherwise) + self.indent(INDENT, self.gap(Glue::Space, no))
        });
        self.hang(0, self.arena.concat(branches) + self.element(rest))
            .group()
    }

    /// Each `|` stands so that the patterns are under one another.
    fn lambda(self, keyword: Element<'a>, first: Element<'a>, rest: &[Element<'a>]) -> Doc<'a> {
        let bars = rest.iter().copied().filter(|part| part.kind == Bar);
        let glue = self.between_alternatives(bars.clone());
        let offset = match bars.count() {
            0 => 0,
            _ => keyword.text().chars().count() - 1,
        };
        let rest = rest.iter().map(|&part| match part.kind {
            Bar => self.after(glue, part),
            _ => self.after(Glue::Space, part),
        });
        let rules = self.after(Glue::Space, first) + self.arena.concat(rest);
        self.hang(offset, self.element(keyword) + rules).group()
    }
}

fn exactly<const COUNT: usize>(node: Element) -> Option<[Element; COUNT]> {
    node.children().collect::<Vec<_>>().try_into().ok()
}

fn only_conditional(expression: Element) -> Option<Element> {
    let [only] = match expression.kind {
        Run => exactly(expression)?,
        _ => [expression],
    };
    (only.kind == If).then_some(only)
}

fn cover(parts: &[Element]) -> Option<Span> {
    Some(parts.first()?.span.cover(parts.last()?.span))
}
