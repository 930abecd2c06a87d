//! Runs a search's work on one core, or on all.

use treeless_fusion::Facts;
use treeless_ir::Symbol;
use treeless_semantics::Database;

use super::Choice;
use super::measure::State;
use crate::candidate::Bench;
use crate::file::{File, map_on_cores};
use crate::knowledge::Knowledge;

/// Who does the work, and on which program.
#[derive(Clone, Copy)]
pub(super) enum Crew<'a> {
    Alone(File<'a>, &'a dyn Facts),
    Cores(&'a Database, Symbol),
}

impl Crew<'_> {
    pub fn map<T: Sync, R: Send>(
        self,
        state: &State,
        all: &[T],
        work: impl Fn(Bench, &T) -> R + Sync,
    ) -> Vec<R> {
        match self {
            Crew::Alone(..) => all
                .iter()
                .map(|one| self.with(state, |bench| work(bench, one)))
                .collect(),
            Crew::Cores(db, module) => map_on_cores(db, all, 2, |db, one| {
                Crew::Cores(db, module).with(state, |bench| work(bench, one))
            }),
        }
    }

    pub fn both<A: Send, B: Send>(
        self,
        state: &State,
        one: impl FnOnce(Bench) -> A + Send,
        other: impl FnOnce(Bench) -> B + Send,
    ) -> (A, B) {
        let Crew::Cores(db, module) = self else {
            return (self.with(state, one), self.with(state, other));
        };
        let (ours, theirs) = (db.clone(), db.clone());
        rayon::join(
            move || Crew::Cores(&ours, module).with(state, one),
            move || Crew::Cores(&theirs, module).with(state, other),
        )
    }

    pub fn with<R>(self, state: &State, work: impl FnOnce(Bench) -> R) -> R {
        let lints = cfg!(debug_assertions) || matches!(state.settings.choice, Choice::Untested(_));
        match self {
            Crew::Alone(file, below) => work(Bench {
                file,
                draft: state.layer.over(below),
                lints,
            }),
            Crew::Cores(db, module) => work(Bench {
                file: File::new(db, module),
                draft: state.layer.over(&Knowledge::new(db, module)),
                lints,
            }),
        }
    }
}
