//! A set that keeps its order, and is quick while it is small.

use std::hash::Hash;

use rustc_hash::FxHashSet;

/// Up to this many are quicker to search than to hash.
const FEW: usize = 16;

pub struct Distinct<T> {
    all: Vec<T>,
    /// Those after the first few.
    others: FxHashSet<T>,
}

impl<T> Default for Distinct<T> {
    fn default() -> Distinct<T> {
        Distinct {
            all: Vec::new(),
            others: FxHashSet::default(),
        }
    }
}

impl<T: Copy + Eq + Hash> Distinct<T> {
    /// Tells whether it is new.
    pub fn insert(&mut self, value: T) -> bool {
        let is_new = !self.all.iter().take(FEW).any(|known| *known == value)
            && (self.all.len() < FEW || self.others.insert(value));
        if is_new {
            self.all.reserve(FEW * usize::from(self.all.is_empty()));
            self.all.push(value);
        }
        is_new
    }

    pub fn contains(&self, value: T) -> bool {
        self.all.iter().take(FEW).any(|known| *known == value) || self.others.contains(&value)
    }

    /// In the order in which they came.
    pub fn into_vec(self) -> Vec<T> {
        self.all
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_keeps_each_once_in_order_at_any_size() {
        let mut set = Distinct::default();
        let fresh = (0..40)
            .rev()
            .chain(0..40)
            .filter(|n| set.insert(*n))
            .count();
        assert!(set.contains(0) && set.contains(39) && !set.contains(40));
        assert_eq!((fresh, set.into_vec()), (40, (0..40).rev().collect()));
    }
}
