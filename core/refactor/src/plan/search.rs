//! Takes the rewrite that gains most, measures again, and stops when none is worth its price.
//!
//! To measure is to run the program, so that is put off. The profile bounds what a rewrite can save,
//! an older measure stands in for a new one, and only the most promising are run.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use rustc_hash::{FxHashMap, FxHashSet};
use treeless_eval::Cost;
use treeless_fusion::{Rewrite, Site, all_sites, first_that_applies};
use treeless_ir::{Expr, Function, Global, Program};

use super::crew::Crew;
use super::estimates::Estimates;
use super::measure::{Entry, Goal, Made, Measure, State};
use super::price::{Price, least_growth, most_growth};
use super::sweep::{self, sweep};
use super::{Choice, Record, Settings, Step};
use crate::candidate::{Bench, Refusal};
use crate::draft::Layer;
use crate::size::size;
use crate::workload::Run;

/// How many rewrites are measured side by side. It is fixed, so the plan is the same on any machine.
const BATCH: usize = 2;
/// How many rewrites that do not pay are tried for what they open.
const OPENERS: usize = 2;
/// A short program may always get a few helpers. In tokens.
const LEAST_ROOM: i64 = 120;

pub(super) struct Search<'a> {
    crew: Crew<'a>,
    state: State,
    price: Price,
    /// The sites of each function that has been looked at.
    hosts: BTreeMap<Global, Host>,
    /// What would be added to a function that the workload no longer reaches.
    orphans: FxHashMap<Global, i64>,
    estimates: Estimates,
    /// The version of the state from which all of `hosts` and `estimates` date.
    oldest: usize,
    /// How much the program may still grow.
    room: i64,
    is_out_of_room: bool,
    record: Record,
}

struct Host {
    function: Arc<Function>,
    /// With the rewrites for each, once they have been made.
    sites: Vec<(Arc<Site>, Option<Vec<Entry>>)>,
}

/// A function, one of its sites, and a rewrite for that.
type Index = (Global, usize, usize);

impl<'a> Search<'a> {
    pub fn new(
        crew: Crew<'a>,
        (layer, run): (Layer, Option<Run>),
        goal: Goal,
        settings: Settings,
        price: Price,
    ) -> Search<'a> {
        let state = State {
            layer,
            goal,
            settings,
            run: Run::default(),
            reached: Vec::new(),
            referee: OnceLock::new(),
            version: 0,
        };
        let mut search = Search {
            crew,
            state,
            price,
            hosts: BTreeMap::new(),
            oldest: 0,
            orphans: FxHashMap::default(),
            estimates: Estimates::default(),
            room: i64::MAX,
            is_out_of_room: false,
            record: Record::default(),
        };
        search.look_around(run);
        search
    }

    pub fn run(&mut self, progress: &dyn Fn()) {
        self.room = most_growth(self.crew.with(&self.state, |bench| {
            crate::size::tokens(bench.file.parse.text())
        }))
        .max(LEAST_ROOM);
        while self.step() {
            progress();
        }
    }

    /// Marks in the text what would pay, but for the budget. Or the next plan would take it.
    pub fn spare_the_rest(&mut self) {
        self.room = i64::MAX;
        while self.is_out_of_room
            && let Some(entry) = self.next()
        {
            let id = entry.function.id;
            self.state.layer.spare(id);
            self.hosts.entry(id).and_modify(|host| host.sites.clear());
            let (host, _) = self.crew.with(&self.state, |bench| bench.home(id, 0));
            self.record
                .left_alone
                .extend((!self.record.left_alone.contains(&host)).then_some(host));
        }
    }

    /// Tells whether it has taken a rewrite.
    pub fn step(&mut self) -> bool {
        if let Goal::Function(id) = self.state.goal
            && !matches!(self.state.settings.choice, Choice::Untested(_))
        {
            self.find_sites(&[id]);
            let sites = self.hosts.get(&id).into_iter().flat_map(|host| &host.sites);
            let sites = sites.map(|(site, _)| &**site);
            if self
                .crew
                .with(&self.state, |bench| sweep::is_due(bench, sites))
            {
                return self.sweep(id);
            }
        }
        self.next().map(|entry| self.take(&entry)).is_some()
    }

    fn sweep(&mut self, id: Global) -> bool {
        let Some(Host { function, sites }) = self.hosts.remove(&id) else {
            return false;
        };
        let sites: Vec<Site> = sites
            .into_iter()
            .map(|(site, _)| Arc::unwrap_or_clone(site))
            .collect();
        let terms = (self.state.settings, self.price);
        let after = self.crew.with(&self.state, |bench| {
            sweep(bench, &function, &sites, terms, &mut self.record)
        });
        after.map(|after| self.state.layer = after).is_some()
    }

    fn next(&mut self) -> Option<Entry> {
        let reached = self.state.reached.clone();
        let mut found = self.best(&reached, 0.0);
        // Before it gives up, it looks as a new plan would, so that one finds nothing either.
        if found.is_none() && self.oldest < self.state.version {
            (self.hosts, self.oldest) = (BTreeMap::new(), self.state.version);
            self.estimates.doubt();
            found = self.best(&reached, 0.0);
        }
        found.or_else(|| self.opener())
    }

    /// What the workload now costs.
    pub fn cost(&self) -> Cost {
        self.state.run.cost
    }

    pub fn finish(mut self) -> (Layer, Record) {
        self.record.passed_over = self.crew.with(&self.state, |bench| {
            let could_save =
                |host: &Host, (site, entries): &(Arc<Site>, Option<Vec<Entry>>)| match entries {
                    _ if site.idiom.is_some() => false,
                    Some(entries) => entries.iter().any(|entry| entry.saved > 0.0),
                    None => first_that_applies(&bench.draft, &host.function, site, &[]).is_some(),
                };
            self.hosts
                .values()
                .map(|host| {
                    host.sites
                        .iter()
                        .filter(|site| could_save(host, site))
                        .count()
                })
                .sum()
        });
        (self.state.layer, self.record)
    }

    /// `known` is the profile of the present layer, if that has been made.
    fn look_around(&mut self, known: Option<Run>) {
        let state = &self.state;
        (self.state.reached, self.state.run) = self.crew.with(state, |bench| {
            let reached = match &state.goal {
                Goal::Function(id) => vec![*id],
                Goal::Workload(workload) => bench.draft.reach(&workload.roots(), |_| true),
            };
            (
                reached,
                known.unwrap_or_else(|| state.profile(bench, &state.layer)),
            )
        });
        self.state.referee = OnceLock::new();
    }

    /// The rewrite within `hosts` that gains most, if that is above `least` and it passes every test.
    fn best(&mut self, hosts: &[Global], least: f64) -> Option<Entry> {
        self.find_sites(hosts);
        if hosts
            .iter()
            .all(|id| self.hosts.get(id).is_none_or(|host| host.sites.is_empty()))
        {
            return None;
        }
        let size = self.size();
        self.make_rewrites(hosts, size, least);
        loop {
            let mut ranked = self.ranked(hosts, size);
            ranked.retain(|(_, gain)| *gain > least);
            let count = ranked.len();
            ranked.retain(|(index, _)| self.has_room(*index));
            self.is_out_of_room |= ranked.len() < count;
            let (first, _) = *ranked.first()?;
            if self.is_measured(first) {
                let verdict = self.verify_and_profile(first)?;
                let entry = self.entry(first)?.clone();
                match verdict {
                    Ok(more) if more == entry.of_orphans => return Some(entry),
                    Ok(more) => self.entry_mut(first)?.of_orphans = more,
                    Err(refusal) => self.refuse(first, refusal),
                }
                continue;
            }
            let due = ranked
                .iter()
                .map(|(index, _)| *index)
                .filter(|index| !self.is_measured(*index));
            let due: Vec<Index> = due.take(BATCH).collect();
            self.measure(&due);
        }
    }

    /// A rewrite that does not pay by itself, and opens one that pays for both.
    fn opener(&mut self) -> Option<Entry> {
        if self.state.settings.choice != Choice::Worth
            || self.hosts.values().all(|host| host.sites.is_empty())
        {
            return None;
        }
        let (reached, size) = (self.state.reached.clone(), self.size());
        let mut ranked = self.ranked(&reached, size);
        ranked.retain(|(index, _)| {
            self.entry(*index).is_some_and(|entry| {
                // A step that is far from paying is no better for what follows it.
                let tripled = Entry {
                    saved: 3.0 * entry.saved,
                    ..entry.clone()
                };
                entry.measure.is_some() && entry.saved > 0.0 && self.gain(&tripled, size) > 0.0
            }) && self.has_room(*index)
        });
        let share = |index: Index| self.entry(index).map_or(0.0, |entry| entry.saved);
        ranked.sort_by(|a, b| share(b.0).total_cmp(&share(a.0)));
        let mut seen = FxHashSet::default();
        ranked.retain(|((id, site, _), _)| seen.insert((*id, *site)));
        for (index, _) in ranked.into_iter().take(OPENERS) {
            if !self.is_measured(index) {
                self.measure(&[index]);
            }
            let Some(entry) = self.entry(index).filter(|entry| entry.saved > 0.0).cloned() else {
                continue;
            };
            let Some(after) = entry.measure.as_ref().map(|measure| measure.after.clone()) else {
                continue;
            };
            let opened: Vec<Global> = after
                .touched()
                .filter(|id| after.differs(&self.state.layer, *id))
                .collect();
            let mut further = Search::new(
                self.crew,
                (after, None),
                self.state.goal.clone(),
                self.state.settings,
                self.price,
            );
            further.room = self.room.saturating_sub(entry.growth);
            further.estimates = self.estimates.clone();
            let opened: Vec<Global> = further
                .state
                .reached
                .iter()
                .copied()
                .filter(|id| opened.contains(id))
                .collect();
            if further.best(&opened, -self.gain(&entry, size)).is_some()
                && self.verify(&entry) == Ok(entry.of_orphans)
            {
                return Some(entry);
            }
        }
        None
    }

    fn take(&mut self, entry: &Entry) {
        let Some(Measure {
            after, saving, run, ..
        }) = entry.measure.clone()
        else {
            return;
        };
        let (host, _) = self
            .crew
            .with(&self.state, |bench| bench.home(entry.function.id, 0));
        self.record.steps.push(Step {
            host,
            site: Site::clone(&entry.site),
            rewrite: Rewrite::clone(&entry.rewrite),
            saving,
            is_of_workload: matches!(self.state.goal, Goal::Workload(_))
                && !self.state.run.is_cut_short(),
        });
        let before = std::mem::replace(&mut self.state.layer, after);
        let differs = |id: &Global| before.differs(&self.state.layer, *id);
        let changed: Vec<Global> = before
            .touched()
            .chain(self.state.layer.touched())
            .filter(differs)
            .collect();
        self.hosts.retain(|id, host| {
            let rewrites = host
                .sites
                .iter()
                .filter_map(|(_, entries)| entries.as_ref())
                .flatten();
            let mut used = rewrites.flat_map(|entry| {
                entry
                    .rewrite
                    .unfolded
                    .iter()
                    .copied()
                    .chain(entry.rewrite.bodies().flat_map(Expr::callees))
            });
            let is_reshaped =
                |callee: &Global| changed.contains(callee) && self.state.layer.is_reshaped(*callee);
            !changed.contains(id)
                && !host.function.body.callees().iter().any(is_reshaped)
                && !used.any(|id| changed.contains(&id))
        });
        let layer = &self.state.layer;
        self.record.steps.retain(|step| {
            layer.changed.contains_key(&step.host)
                || layer.added.values().any(|added| added.host == step.host)
        });
        self.state.version += 1;
        self.room = self.room.saturating_sub(entry.growth + entry.of_orphans);
        self.price = self.price.under_way();
        if matches!(self.state.goal, Goal::Workload(_)) {
            self.look_around(run);
        }
    }

    fn find_sites(&mut self, hosts: &[Global]) {
        let due: Vec<Global> = hosts
            .iter()
            .copied()
            .filter(|id| !self.hosts.contains_key(id))
            .collect();
        let found = self.crew.map(&self.state, &due, |bench, id| {
            let function = bench.draft.function(*id)?;
            let mut sites = all_sites(&bench.draft, &function);
            let is_allowed = |site: &Site| {
                bench.file.allows(
                    bench.home(*id, site.equation).1,
                    crate::warnings::NOT_TREELESS,
                )
            };
            sites.retain(|site| !is_allowed(site) && !bench.draft.layer.spared.contains(id));
            Some((
                *id,
                Host {
                    function,
                    sites: sites
                        .into_iter()
                        .map(|site| (Arc::new(site), None))
                        .collect(),
                },
            ))
        });
        self.hosts.extend(found.into_iter().flatten());
    }

    /// For each site that builds enough to pay for the least of edits.
    fn make_rewrites(&mut self, hosts: &[Global], size: usize, least: f64) {
        let (state, mut due) = (&self.state, Vec::new());
        for (id, host) in hosts.iter().filter_map(|id| self.hosts.get_key_value(id)) {
            for (index, (site, _)) in host
                .sites
                .iter()
                .enumerate()
                .filter(|(_, (_, entries))| entries.is_none())
            {
                let saved = state.bound(*id, site, None);
                if self
                    .price
                    .gain((saved, state.total()), (least_growth(site), size))
                    > least
                {
                    due.push((index, Arc::clone(&host.function), Arc::clone(site)));
                }
            }
        }
        // The longest work is started first.
        due.sort_by_cached_key(|(_, _, site)| std::cmp::Reverse(site.term.size()));
        let made = self.crew.map(state, &due, |bench, (_, function, site)| {
            state.entries(
                bench,
                function,
                site,
                self.estimates.too_large(function.id, site),
            )
        });
        for ((index, function, site), made) in std::iter::zip(due, made) {
            let Made {
                mut entries,
                bugs,
                too_large,
            } = made;
            self.estimates.note_too_large(function.id, &site, too_large);
            entries
                .iter_mut()
                .for_each(|entry| entry.saved = self.estimates.of(entry));
            self.record.bugs.extend(bugs);
            let site = self
                .hosts
                .get_mut(&function.id)
                .and_then(|host| host.sites.get_mut(index));
            site.into_iter()
                .for_each(|(_, own)| *own = Some(entries.clone()));
        }
    }

    fn measure(&mut self, due: &[Index]) {
        let (state, entries): (_, Vec<Entry>) = (
            &self.state,
            due.iter()
                .filter_map(|index| self.entry(*index).cloned())
                .collect(),
        );
        let measured = self
            .crew
            .map(state, &entries, |bench, entry| state.measured(bench, entry));
        for (index, measured) in std::iter::zip(due, measured) {
            if let Some(entry) = self
                .entry(*index)
                .filter(|_| matches!(self.state.goal, Goal::Workload(_)))
                .cloned()
            {
                self.estimates
                    .note(&entry, measured.as_ref().map_or(0.0, |new| new.saved));
            }
            match measured {
                Ok(new) => self
                    .entry_mut(*index)
                    .into_iter()
                    .for_each(|entry| *entry = new.clone()),
                Err(refusal) => self.refuse(*index, refusal),
            }
        }
    }

    fn verify(&mut self, entry: &Entry) -> Result<i64, Refusal> {
        let (state, orphans) = (&self.state, &mut self.orphans);
        self.crew
            .with(state, |bench| state.verify(bench, entry, orphans))
    }

    /// Most that get this far are taken, so the profile for the next step is made meanwhile.
    fn verify_and_profile(&mut self, index: Index) -> Option<Result<i64, Refusal>> {
        let (entry, state, orphans) = (self.entry(index)?.clone(), &self.state, &mut self.orphans);
        let Measure { after, run, .. } = entry.measure.as_ref()?;
        let profile = |bench: Bench| run.clone().unwrap_or_else(|| state.profile(bench, after));
        let (verdict, run) =
            self.crew
                .both(state, |bench| state.verify(bench, &entry, orphans), profile);
        self.entry_mut(index)?.measure.as_mut()?.run = Some(run);
        Some(verdict)
    }

    fn refuse(&mut self, index: Index, refusal: Refusal) {
        let Some(entry) = self.entry_mut(index) else {
            return;
        };
        (entry.saved, entry.measure) = (0.0, None);
        let method = entry
            .rewrite
            .methods
            .first()
            .copied()
            .filter(|_| refusal.is_bug());
        self.record
            .bugs
            .extend(method.map(|method| (index.0, method, refusal)));
    }

    /// By what each gains or may gain, most first.
    fn ranked(&self, hosts: &[Global], size: usize) -> Vec<(Index, f64)> {
        let mut all = Vec::new();
        for (id, host) in hosts.iter().filter_map(|id| self.hosts.get_key_value(id)) {
            for (site, entries) in host
                .sites
                .iter()
                .enumerate()
                .filter_map(|(index, (_, entries))| Some((index, entries.as_ref()?)))
            {
                all.extend(
                    entries
                        .iter()
                        .enumerate()
                        .map(|(index, entry)| ((*id, site, index), self.gain(entry, size))),
                );
            }
        }
        all.sort_by(|a, b| b.1.total_cmp(&a.1));
        all
    }

    fn gain(&self, entry: &Entry, size: usize) -> f64 {
        let total = match (&self.state.goal, &entry.measure) {
            (Goal::Function(_), Some(measure)) => measure.total,
            (Goal::Function(_), None) if entry.saved > 0.0 => return f64::INFINITY,
            _ => self.state.total(),
        };
        self.price.gain(
            (entry.saved, total),
            (entry.growth + entry.of_orphans, size),
        )
    }

    fn size(&self) -> usize {
        self.crew.with(&self.state, |bench| {
            self.state
                .reached
                .iter()
                .filter_map(|id| bench.draft.function(*id))
                .map(|function| size(&function))
                .sum()
        })
    }

    fn has_room(&self, index: Index) -> bool {
        self.entry(index)
            .is_some_and(|entry| entry.growth + entry.of_orphans <= self.room)
    }

    fn is_measured(&self, index: Index) -> bool {
        self.entry(index)
            .and_then(|entry| entry.measure.as_ref())
            .is_some_and(|measure| measure.version == self.state.version)
    }

    fn entry(&self, (id, site, index): Index) -> Option<&Entry> {
        self.hosts.get(&id)?.sites.get(site)?.1.as_ref()?.get(index)
    }

    fn entry_mut(&mut self, (id, site, index): Index) -> Option<&mut Entry> {
        self.hosts
            .get_mut(&id)?
            .sites
            .get_mut(site)?
            .1
            .as_mut()?
            .get_mut(index)
    }
}
