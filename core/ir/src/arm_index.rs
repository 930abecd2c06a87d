//! Finds the arm that a value takes, without trying each of a long case's arms in turn.

use rustc_hash::FxHashMap;

use crate::{Number, Test};

/// The tests of one case.
#[derive(Default)]
pub struct ArmIndex {
    /// For each value that has a test of its own, the first such.
    exact: FxHashMap<Exact, usize>,
    /// The tests that many values pass.
    wide: Vec<(usize, Test)>,
}

#[derive(PartialEq, Eq, Hash)]
enum Exact {
    Con(u32),
    Num(Number),
    Char(char),
}

impl Exact {
    fn of(test: &Test) -> Option<Exact> {
        match test {
            Test::Con(con, _) => Some(Exact::Con(con.tag())),
            // The sum has one zero where doubles have two.
            Test::Num(Number(n)) if !n.is_nan() => Some(Exact::Num(Number(n + 0.0))),
            Test::Char(c) => Some(Exact::Char(*c)),
            _ => None,
        }
    }
}

impl ArmIndex {
    pub fn of<'t>(tests: impl Iterator<Item = &'t Test>) -> ArmIndex {
        let mut index = ArmIndex::default();
        for (place, test) in tests.enumerate() {
            match Exact::of(test) {
                Some(value) => _ = index.exact.entry(value).or_insert(place),
                None => index.wide.push((place, test.clone())),
            }
        }
        index
    }

    /// The place of the first test that [covers](Test::covers) `class`.
    pub fn first_for(&self, class: &Test) -> Option<usize> {
        let exact = Exact::of(class).and_then(|value| self.exact.get(&value));
        let wide = self.wide.iter().find(|(_, test)| test.covers(class));
        let wide = wide.map(|(place, _)| place);
        exact.into_iter().chain(wide).min().copied()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Con, Supply};

    #[test]
    fn it_finds_what_a_search_in_order_finds() {
        let (num, var) = (|n| Test::Num(Number(n)), Supply::default().unnamed());
        let tests = [
            num(f64::NAN),
            num(3.0),
            Test::Plus(var, 2),
            num(5.0),
            num(-0.0),
            num(3.0),
            Test::Char('a'),
            Test::Con(Con::cons(), Vec::new()),
            Test::Otherwise,
        ];
        let others = [num(0.0), num(1.0), Test::Plus(var, 7), Test::Char('b')];
        for count in 0..=tests.len() {
            let own = || tests.iter().take(count);
            let index = ArmIndex::of(own());
            for class in tests.iter().chain(&others) {
                let searched = own().position(|test| test.covers(class));
                assert_eq!(index.first_for(class), searched, "{class:?} of {count}");
            }
        }
    }
}
