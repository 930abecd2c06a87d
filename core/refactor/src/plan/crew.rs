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
