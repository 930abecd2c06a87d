//! Chooses a set of rewrites, by what each saves for the text that it adds.
//!
//! The file's top-level expressions are its workload, and a rewrite is worth its share of their run.
//! A function that they do not reach is judged on generated inputs, against its own size. Each choice
//! depends on the present program alone, so planning the result again changes nothing.

mod alone;
mod crew;
mod depth;
mod estimates;
mod measure;
mod price;
mod search;
mod sweep;

use rustc_hash::FxHashSet;
use treeless_eval::Failure;
use treeless_fusion::{Method, Rewrite, Site};
use treeless_ir::{Function, Global, Symbol};
use treeless_semantics::{Database, UnitKind};

use crate::candidate::Refusal;
use crate::draft::Layer;
use crate::file::{File, map_on_cores};
use crate::knowledge::{Knowledge, group};
use crate::referee::Saving;
use crate::size::size;
use crate::workload::Workload;
use alone::{by_levels, on_own_inputs};
use crew::Crew;
use measure::{Goal, WORKLOAD_LIMITS};
use price::Price;
use search::Search;

/// A shorter run is an example of a call. It mostly builds its own input, and says nothing of what matters.
const LEAST_STEPS: u64 = 300;

#[derive(Clone, Copy, Debug, Default)]
pub struct Settings {
    /// With none, every method is tried.
    pub method: Option<Method>,
    pub choice: Choice,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Choice {
    /// What is worth its lines.
    #[default]
    Worth,
    /// All that saves.
    All,
    /// Whatever applies, with the referee off and the lint on, which tests the methods themselves.
    /// The number picks among the results for a site.
    Untested(usize),
}

pub struct Plan {
    pub layer: Layer,
    pub record: Record,
    /// Of the workload, if it has run to its end.
    pub saving: Option<Saving>,
}

/// What happened on the way.
#[derive(Clone, Default)]
pub struct Record {
    pub steps: Vec<Step>,
    /// How many pipelines were not worth their lines.
    pub passed_over: usize,
    /// The functions in which each fusion would lead on to another, and multiply the text.
    pub left_alone: Vec<Global>,
    /// The wrong results, each with its function. There should be none.
    pub bugs: Vec<(Global, Method, Refusal)>,
}

#[derive(Clone)]
pub struct Step {
    /// The declared function or the expression that it was taken for.
    pub host: Global,
    pub site: Site,
    pub rewrite: Rewrite,
    /// On generated inputs, or with `is_of_workload` in the whole run.
    pub saving: Option<Saving>,
    pub is_of_workload: bool,
}

impl Record {
    fn extend(&mut self, other: Record) {
        self.steps.extend(other.steps);
        self.passed_over += other.passed_over;
        self.left_alone.extend(other.left_alone);
        self.bugs.extend(other.bugs);
    }
}

/// Whether the plan for `function` alone is sure to take something, given a rewrite of it that has passed every test.
pub fn is_worth_alone(function: &Function, saving: Saving, growth: i64) -> bool {
    Price::ALONE.pays(saving, growth, size(function))
}

/// The plan for one function or expression, and for the functions that fusing it makes.
pub fn for_unit(file: File, id: Global, settings: Settings) -> Plan {
    let knowledge = Knowledge::new(file.db, file.id);
    let members = group(file.db, id).iter().copied().chain([id]).collect();
    let mut layer = Layer::new(file.id, Some(members), 0);
    let record = on_own_inputs(file, &knowledge, &mut layer, &[id], settings, Price::ALONE);
    Plan {
        layer,
        record,
        saving: None,
    }
}

/// `progress` is told how many functions are done, and how many there are.
pub fn for_file(
    db: &Database,
    module: Symbol,
    settings: Settings,
    progress: &(dyn Fn(usize, usize) + Sync),
) -> Plan {
    let (file, knowledge) = (File::new(db, module), Knowledge::new(db, module));
    let units = file
        .outline
        .units
        .iter()
        .filter(|unit| !matches!(unit.kind, UnitKind::Law | UnitKind::Map(_)));
    let ids: Vec<Global> = units.map(|unit| unit.id).collect();
    map_on_cores(db, &Vec::from_iter(ids.chunks(64)), 2, |db, ids| {
        treeless_semantics::all_checked(db, ids.iter().copied());
    });
    let mut plan = Plan {
        layer: Layer::new(module, None, 0),
        record: Record::default(),
        saving: None,
    };
    let mut workload = Workload::of(file);
    let mut first = crate::workload::Run::default();
    if !matches!(settings.choice, Choice::Untested(_)) {
        first = workload.run(&knowledge, WORKLOAD_LIMITS, true);
        // One that fails, or needs the outside, says nothing of what matters.
        let fails = |id: &Global| {
            first.failures.iter().any(|(own, failure)| {
                own == id && matches!(failure, Failure::Error { .. } | Failure::Faulty(_))
            })
        };
        workload.0.retain(|(id, _)| !fails(id));
    }
    let is_weighed = !workload.0.is_empty() && first.cost.steps >= LEAST_STEPS;
    // To take all is to go on from what matters most, so that no lesser rewrite stands in its way.
    let takes_all = settings.choice == Choice::All;
    let (mut reached, mut cost) = (FxHashSet::default(), None);
    if is_weighed {
        let mut search = Search::new(
            Crew::Cores(db, module),
            (plan.layer, first.failures.is_empty().then(|| first.clone())),
            Goal::Workload(workload.clone()),
            Settings {
                choice: Choice::Worth,
                ..settings
            },
            Price::OF_WORKLOAD,
        );
        search.run(&|| progress(0, ids.len()));
        if !takes_all {
            search.spare_the_rest();
            cost = Some(search.cost());
        }
        (plan.layer, plan.record) = search.finish();
        if takes_all {
            plan.record.passed_over = 0;
        }
        reached.extend((plan.layer.over(&knowledge)).reach(&workload.roots(), |_| true));
    }
    let others: Vec<Global> = ids
        .iter()
        .chain(plan.layer.added.keys())
        .copied()
        .filter(|id| takes_all || !reached.contains(id))
        .collect();
    // Runs that do not finish cannot be compared, so they veto nothing.
    if !first.failures.is_empty() {
        reached.clear();
    }
    let price = if is_weighed {
        Price::BESIDE_WORKLOAD
    } else {
        Price::ALONE
    };
    let veto = (&workload, &reached);
    by_levels(db, &mut plan, &others, (settings, price), veto, &|done| {
        progress(done, others.len())
    });
    plan.layer.drop_unused();
    let unmerged = plan.layer.added.len();
    plan.layer.merge_copies();
    if !workload.0.is_empty() && first.failures.is_empty() && first.cost.steps > 0 {
        let run = || {
            workload
                .run(&plan.layer.over(&knowledge), WORKLOAD_LIMITS, false)
                .cost
        };
        let after = cost
            .filter(|_| plan.layer.added.len() == unmerged)
            .unwrap_or_else(run);
        plan.saving = Some(Saving {
            before: first.cost,
            after,
        });
    }
    plan
}
