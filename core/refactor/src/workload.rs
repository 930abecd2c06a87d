//! Runs the top-level expressions of a file, sealed and under fuel, and counts what each place allocates.

use std::hash::Hasher;

use rustc_hash::{FxHashSet, FxHasher};
use treeless_eval::{Account, Cost, Failure, Limits, Machine, Place, Sealed};
use treeless_fusion::{Link, Rewrite, Site};
use treeless_ir::{Expr, Global, Origin, Program};
use treeless_semantics::UnitKind;

use crate::file::File;

/// The expressions of a file that have no error.
#[derive(Clone)]
pub struct Workload(pub Vec<(Global, UnitKind)>);

#[derive(Clone, Default)]
pub struct Run {
    pub cost: Cost,
    pub peak: usize,
    /// Of all that was printed.
    pub digest: u64,
    /// The expressions that gave no value.
    pub failures: Vec<(Global, Failure)>,
    /// Empty unless they were asked for.
    pub accounts: Vec<(Account, Cost)>,
}

impl Workload {
    pub fn of(file: File) -> Workload {
        let units = file
            .outline
            .units
            .iter()
            .filter(|unit| matches!(unit.kind, UnitKind::Expression | UnitKind::Write));
        Workload(
            units
                .filter(|unit| file.checked(unit).function.is_some())
                .map(|unit| (unit.id, unit.kind))
                .collect(),
        )
    }

    pub fn roots(&self) -> Vec<Global> {
        self.0.iter().map(|(id, _)| *id).collect()
    }

    /// The fuel is for all the expressions together.
    pub fn run(&self, program: &dyn Program, limits: Limits, keeps_accounts: bool) -> Run {
        let mut machine = Machine::new(program, &Sealed, limits);
        if let Some((first, _)) = self.0.first().filter(|_| keeps_accounts) {
            machine = machine.with_ledger(first.module);
        }
        let (mut digest, mut failures) = (FxHasher::default(), Vec::new());
        for (id, kind) in &self.0 {
            machine.limits.fuel = limits.fuel.saturating_sub(machine.cost().steps);
            let (call, mut room) = (Expr::call(*id, Vec::new()), limits.memory);
            let outcome = match kind {
                UnitKind::Write => machine.write(&call, &mut |text| {
                    digest.write(text.as_bytes());
                    room = room.saturating_sub(text.len() * size_of::<u64>());
                    room > 0
                }),
                _ => machine
                    .show(&call)
                    .map(|text| digest.write(text.as_bytes())),
            };
            failures.extend(outcome.err().map(|failure| (*id, failure)));
        }
        Run {
            cost: machine.cost(),
            peak: machine.peak(),
            digest: digest.finish(),
            failures,
            accounts: machine.accounts(),
        }
    }
}

impl Run {
    pub fn is_cut_short(&self) -> bool {
        self.failures
            .iter()
            .any(|(_, failure)| !matches!(failure, Failure::Error { .. } | Failure::Faulty(_)))
    }

    /// What `site` allocates: at its own places, and in the functions that it calls from them.
    pub fn heap_of(&self, function: Global, site: &Site) -> u64 {
        self.heap_where(function, &origins(&site.term), |_| false)
    }

    /// The most that `rewrite` can save: what the ends of its links, the lambdas of its site and the
    /// functions that it unfolds allocate. With no `rewrite`, the most that any can.
    pub(crate) fn heap_within(
        &self,
        function: Global,
        site: &Site,
        rewrite: Option<&Rewrite>,
    ) -> u64 {
        let (own, mut origins) = (site.term.callees(), origins(&site.term));
        let unfolded = rewrite.map_or(&own, |rewrite| &rewrite.unfolded);
        if let Some(rewrite) = rewrite {
            let is_touched = |origin| {
                rewrite
                    .gone
                    .iter()
                    .filter_map(|index| site.links.get(*index))
                    .any(|link| {
                        [&link.producer, &link.consumer]
                            .iter()
                            .any(|end| end.term.origin == origin)
                    })
            };
            let left = site
                .links
                .iter()
                .map(|link| link.producer.term.origin)
                .filter(|origin| !is_touched(*origin) && !rewrite.gone.is_empty());
            left.for_each(|origin| _ = origins.remove(&origin));
        }
        let is_unfolded = |place: Place| unfolded.contains(&place.function);
        self.heap_where(function, &origins, |account| {
            account.caller.is_some_and(is_unfolded)
                || (is_unfolded(account.place)
                    && (account.place.function == function
                        || !own.contains(&account.place.function)))
        })
    }

    /// What the producer of `link` allocates, with the functions that it calls.
    pub(crate) fn heap_of_link(&self, function: Global, link: &Link) -> u64 {
        let origins = [link.producer.term.origin].into_iter().collect();
        self.heap_where(function, &origins, |account| {
            account
                .caller
                .is_some_and(|caller| Some(caller.function) == link.producer.function)
        })
    }

    fn heap_where(
        &self,
        function: Global,
        origins: &FxHashSet<Origin>,
        also: impl Fn(&Account) -> bool,
    ) -> u64 {
        let is_in_site =
            |place: Place| place.function == function && origins.contains(&place.origin);
        let own = self.accounts.iter().filter(|(account, _)| {
            is_in_site(account.place) || account.caller.is_some_and(is_in_site) || also(account)
        });
        own.map(|(_, cost)| cost.heap()).sum()
    }
}

fn origins(term: &Expr) -> FxHashSet<Origin> {
    let mut origins = FxHashSet::default();
    term.visit(&mut |expr| origins.extend(expr.origin.0.map(|_| expr.origin)));
    origins
}
