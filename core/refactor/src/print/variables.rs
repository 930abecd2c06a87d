//! Names for variables: the user's own, or where that is taken, the one that a person would reach for.

use treeless_ir::{Symbol, Var};
use treeless_syntax::KEYWORDS;

use super::{Printer, Text};

/// The letters that follow one another by custom. `xs` goes on to `ys`.
const FAMILIES: [&str; 6] = ["xyzwuv", "abcde", "nmk", "ijk", "fgh", "pq"];

impl Printer<'_> {
    /// Gives `var` a name that hides no other. `role` stands in for a name that it lacks.
    pub(super) fn bind(&mut self, var: Var, role: &str) -> Text {
        let wanted = if var.name.is_empty() {
            role
        } else {
            var.name.as_str()
        };
        let name = alternatives(wanted)
            .map(|name| Symbol::from(&name))
            .find(|name| self.is_free(*name))
            .unwrap_or(var.name);
        self.taken.insert(name);
        let text = Text::atom(name.as_str());
        self.variables.insert(var, text.clone());
        text
    }

    fn is_free(&self, name: Symbol) -> bool {
        !self.taken.contains(&name)
            && !KEYWORDS.contains(&name.as_str())
            && self.vocabulary.fixity(name).is_none()
            && !self.vocabulary.is_constructor(name)
    }
}

/// `wanted`, then its neighbours, then `wanted` with primes and with numbers.
fn alternatives(wanted: &str) -> impl Iterator<Item = String> {
    // A variable may be named by symbols, which take no primes.
    let wanted = if wanted.starts_with(|c: char| c.is_alphabetic() || c == '_') {
        wanted
    } else {
        "f"
    };
    let stem = wanted.trim_end_matches('\'');
    let (letter, plural) = stem
        .split_at_checked(1)
        .filter(|(_, rest)| rest.chars().all(|c| c == 's'))
        .unwrap_or_default();
    let family = FAMILIES
        .into_iter()
        .find_map(|family| family.split_once(letter).filter(|_| !letter.is_empty()));
    let (earlier, later) = family.unwrap_or_default();
    let neighbours = later
        .chars()
        .chain(earlier.chars())
        .map(move |letter| format!("{letter}{plural}"));
    let primed = ["'", "''"]
        .into_iter()
        .map(move |primes| format!("{stem}{primes}"));
    std::iter::once(wanted.to_owned())
        .chain(neighbours)
        .chain(primed)
        .chain((1..).map(move |number| format!("{stem}{number}")))
}
