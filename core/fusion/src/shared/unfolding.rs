//! One run of unfold and fold over a term: Chin's figure 2.
//!
//! Each composition is generalised to a [`Configuration`]. One that has been seen is folded. Any
//! other defines a new function, whose body is that configuration with one call unfolded. So each
//! call of a new function stands for a call of an old one, and folding can neither add a step nor
//! lose termination.
//!
//! Chin unfolds directly where he can. Here that step defines a function too, and clean-up inlines
//! it if that leaves the text no longer. Branches that meet again then share their code.

use rustc_hash::{FxHashMap, FxHashSet};
use treeless_ir::{Expr, Global, Kind, no_name};

use super::configuration::Configuration;
use super::drive::{Limits, Rules, Safety, Stop};
use super::laws::Laws;
use super::producers::result_of;
use super::simplify::Aim;
use super::term::{
    MADE, as_call, at_path, at_path_mut, count_calls, has_tails, is_bulky, is_lambda, is_structure,
    tests_structure, try_map_children,
};
use super::workspace::Workspace;
use crate::analysis::Flow;

pub struct Unfolder<'r, 'a> {
    pub workspace: &'r mut Workspace<'a>,
    rules: &'r mut dyn Rules,
    laws: Laws,
    limits: &'r Limits,
    table: FxHashMap<Expr, usize>,
    defined: Vec<Defined>,
    /// Configurations whose unfolding removes nothing.
    useless: FxHashSet<Expr>,
    /// The oldest useful function that has been folded into, since the current one was defined.
    oldest_fold: usize,
    /// The calls being unfolded, outermost first, and how many consumers waited for each.
    unfolding: Vec<(Global, usize)>,
    /// For each parameter on trial, the number of calls in its first argument.
    trials: FxHashMap<(Global, usize), usize>,
    /// The nodes that have been unfolded, and how many may be before the limit is worked out again.
    work: (usize, usize),
}

struct Defined {
    id: Global,
    is_useful: bool,
}

/// A configuration that is being built.
#[derive(Default)]
struct General {
    configuration: Configuration,
    /// Whether it keeps anything that is worth a new function.
    has_producer: bool,
    /// The parameters on trial that it keeps an argument of.
    trials: Vec<(Global, usize)>,
}

impl<'r, 'a> Unfolder<'r, 'a> {
    pub fn new(
        workspace: &'r mut Workspace<'a>,
        rules: &'r mut dyn Rules,
        laws: Laws,
        limits: &'r Limits,
    ) -> Self {
        Unfolder {
            workspace,
            rules,
            laws,
            limits,
            table: FxHashMap::default(),
            defined: Vec::new(),
            useless: FxHashSet::default(),
            oldest_fold: usize::MAX,
            unfolding: Vec::new(),
            trials: FxHashMap::default(),
            work: (0, limits.work),
        }
    }

    /// Chin's T.
    pub fn transform(&mut self, term: Expr) -> Result<Expr, Stop> {
        match &term.kind {
            Kind::Call(..) => self.composition(term),
            Kind::Case(scrutinee, arms)
                if tests_structure(arms) && self.is_producer(scrutinee, 0) =>
            {
                self.composition(term)
            }
            _ => self.skip(term),
        }
    }

    /// Rules 1 and 2, and the skip of rules 4 to 6.
    fn skip(&mut self, term: Expr) -> Result<Expr, Stop> {
        try_map_children(term, |child| self.transform(child))
    }

    fn composition(&mut self, term: Expr) -> Result<Expr, Stop> {
        if let Some(rewritten) = self.laws.rewrite(self.workspace, &term) {
            return self.transform(rewritten);
        }
        let general = self.generalise(&term)?;
        if !general.has_producer {
            return self.skip(term);
        }
        let path = self.focus(&general.configuration.term);
        if !path.is_empty() && at_path(&term, &path).is_some_and(has_tails) {
            let distributed = self.workspace.distribute(term, &path);
            self.spend(&distributed)?;
            let distributed = self.reduce(distributed);
            return self.transform(distributed);
        }
        let key = general.configuration.key();
        let function = match self.table.get(&key).copied() {
            Some(index) => self.fold(index, &general.configuration, &path),
            None if self.useless.contains(&key) => None,
            None => self.define_and_unfold(key, &general, &path)?,
        };
        let Some(function) = function else {
            return self.skip(term);
        };
        self.skip(Expr::call(function, general.configuration.arguments))
    }

    fn fold(
        &mut self,
        index: usize,
        configuration: &Configuration,
        path: &[usize],
    ) -> Option<Global> {
        let Defined { id, is_useful } = *self.defined.get(index)?;
        if is_useful {
            self.oldest_fold = self.oldest_fold.min(index);
        }
        let rule = self
            .rules
            .name(self.case_of_figure(&configuration.term, path));
        self.workspace.derivation.record(
            rule,
            "fold",
            &configuration.term,
            &configuration.head(id),
        );
        Some(id)
    }

    /// `None` if the new function would remove nothing.
    fn define_and_unfold(
        &mut self,
        key: Expr,
        general: &General,
        path: &[usize],
    ) -> Result<Option<Global>, Stop> {
        let configuration = &general.configuration;
        if configuration.term.size() > self.limits.term_size {
            return Err(Stop::TooLarge);
        }
        let (index, removed, steps) = (
            self.defined.len(),
            self.workspace.removed.len(),
            self.workspace.derivation.steps.len(),
        );
        let id = self.workspace.declare(&configuration.term);
        self.defined.push(Defined {
            id,
            is_useful: true,
        });
        self.table.insert(key.clone(), index);
        let case = self.case_of_figure(&configuration.term, path);
        self.workspace.derivation.record(
            self.rules.name(case),
            "define",
            &configuration.head(id),
            &configuration.term,
        );

        let unfolded = self.unfold(general, path)?;
        self.spend(&unfolded)?;
        self.workspace.derivation.record(
            self.rules.name(case),
            "unfold",
            &configuration.head(id),
            &unfolded,
        );
        let oldest_fold = std::mem::replace(&mut self.oldest_fold, usize::MAX);
        let body = self.transform(unfolded)?;
        self.unfolding.pop();

        let is_useful = self.workspace.removed.len() > removed || self.oldest_fold < index;
        self.oldest_fold = self.oldest_fold.min(oldest_fold);
        if !is_useful && case != 3 {
            self.defined.truncate(index);
            self.table.retain(|_, other| *other < index);
            self.useless.insert(key);
            self.workspace.derivation.steps.truncate(steps);
            return Ok(None);
        }
        if let Some(defined) = self.defined.get_mut(index) {
            defined.is_useful = is_useful;
        }
        self.workspace
            .define(id, configuration.parameters.clone(), body);
        Ok(Some(id))
    }

    /// Unfolds the call at `path`, and moves the consumers around it into its branches.
    fn unfold(&mut self, general: &General, path: &[usize]) -> Result<Expr, Stop> {
        let mut term = general.configuration.term.clone();
        let Some(call) = at_path_mut(&mut term, path) else {
            return Err(Stop::TooLarge);
        };
        let Some((id, _)) = as_call(call) else {
            return Err(Stop::TooLarge);
        };
        let is_improper = self
            .workspace
            .annotation(id)
            .is_some_and(|annotation| annotation.is_improper());
        if is_improper
            && self
                .unfolding
                .iter()
                .any(|(earlier, waiting)| *earlier == id && *waiting < path.len())
        {
            return Err(Stop::Producer(id));
        }
        self.unfolding.push((id, path.len()));
        let copied: Vec<Expr> = call
            .children()
            .filter(|argument| self.rules.is_copied(self.workspace, argument))
            .cloned()
            .collect();
        let body = self
            .workspace
            .unfold_copying(call, &|argument| copied.contains(argument));
        *call = self.reduce(body);
        let is_shared = |expr: &Expr| matches!(&expr.kind, Kind::Let(_, value, _) if as_call(value).is_some() && self.workspace.is_producer(value));
        if let Some((id, index)) = general
            .trials
            .iter()
            .find(|(consumer, _)| *consumer == id && call.any(is_shared))
        {
            return Err(Stop::Parameter(*id, *index));
        }
        if !path.is_empty() {
            term = self.workspace.distribute(term, path);
        }
        Ok(self.reduce(term))
    }

    fn reduce(&mut self, term: Expr) -> Expr {
        let term = self.workspace.simplify(term, Aim::Fuse);
        self.rules.reduce(self.workspace, term)
    }

    /// Large functions may take more work.
    fn spend(&mut self, term: &Expr) -> Result<(), Stop> {
        const WORK_PER_NODE_READ: usize = 16;
        self.workspace.facts.unwind_if_cancelled();
        let (done, allowed) = &mut self.work;
        *done += term.size();
        if done > allowed {
            let sources = self
                .workspace
                .unfolded
                .iter()
                .filter(|id| id.module != MADE);
            let read: usize = sources
                .filter_map(|id| self.workspace.definition(*id))
                .map(|found| found.body.size())
                .sum();
            *allowed = self.limits.work + WORK_PER_NODE_READ * read;
        }
        (done <= allowed).then_some(()).ok_or(Stop::TooLarge)
    }

    /// The way through the context to what must be unfolded next. Each step is into an argument that
    /// is matched before anything else, so the context is strict in its hole.
    fn focus(&self, mut term: &Expr) -> Vec<usize> {
        let mut path = Vec::new();
        loop {
            let matched = match &term.kind {
                Kind::Case(..) if path.is_empty() => Some(0),
                _ => self
                    .workspace
                    .callee(term)
                    .and_then(|(annotation, _)| annotation.matches),
            };
            let child = matched.and_then(|index| Some((index, term.children().nth(index)?)));
            match child {
                Some((index, child)) if as_call(child).is_some() || has_tails(child) => {
                    path.push(index);
                    term = child;
                }
                _ => return path,
            }
        }
    }

    /// Which rule of the figure the call at `path` falls under. By now rule 6 has become rule 5.
    fn case_of_figure(&self, term: &Expr, path: &[usize]) -> u8 {
        let callee = at_path(term, path).and_then(|call| self.workspace.callee(call));
        match callee.and_then(|(annotation, arguments)| arguments.get(annotation.matches?)) {
            Some(Expr {
                kind: Kind::Con(..),
                ..
            }) => 3,
            None => 4,
            Some(_) => 5,
        }
    }

    /// Replaces each ⊖ subterm by a fresh variable, and renames the variables apart.
    fn generalise(&mut self, term: &Expr) -> Result<General, Stop> {
        let mut general = General::default();
        general.configuration.term = match &term.kind {
            Kind::Case(scrutinee, arms) => {
                let scrutinee = self.keep(scrutinee, 0, &mut general)?;
                let context = Expr::case(Expr::default(), arms.clone());
                let context = general
                    .configuration
                    .keep(&context, &mut self.workspace.supply);
                general.has_producer = true;
                self.workspace.plug(&context, &[0], scrutinee)
            }
            _ if self.can_unfold(term) => self.generalise_call(term, false, 0, &mut general)?,
            _ => Expr::default(),
        };
        Ok(general)
    }

    /// `depth` counts the recursive functions around `call`.
    fn generalise_call(
        &mut self,
        call: &Expr,
        is_consumed: bool,
        depth: usize,
        general: &mut General,
    ) -> Result<Expr, Stop> {
        let (Some((id, arguments)), Some((annotation, _))) =
            (as_call(call), self.workspace.callee(call))
        else {
            return Ok(general
                .configuration
                .extract(call, no_name(), &mut self.workspace.supply));
        };
        let depth = depth + usize::from(annotation.is_recursive());
        let mut kept = Vec::new();
        for (index, (parameter, argument)) in
            std::iter::zip(&annotation.parameters, arguments).enumerate()
        {
            let safety = match self.limits.parameters.contains(&(id, index)) {
                true => Safety::Unsafe,
                false => self
                    .rules
                    .consumer(&annotation, index, !self.laws.is_empty()),
            };
            let is_wanted = parameter.is_consumed || (is_consumed && parameter.flow != Flow::No);
            let is_plus = match safety {
                Safety::Safe => is_wanted && self.is_producer(argument, depth),
                Safety::OnTrial => {
                    self.is_producer(argument, depth)
                        && self.try_parameter(id, index, argument, general)?
                }
                Safety::Unsafe => false,
            };
            kept.push(
                if self
                    .rules
                    .is_specialised_on(self.workspace, *parameter, argument)
                {
                    let builds_for_callee = parameter.is_result_consumed
                        && self.workspace.is_producer(result_of(argument));
                    general.has_producer |= builds_for_callee || self.rules.specialises_alone();
                    general
                        .configuration
                        .keep(argument, &mut self.workspace.supply)
                } else if is_plus {
                    general.has_producer = true;
                    self.keep(argument, depth, general)?
                } else {
                    let definition = self.workspace.definition(id);
                    let name = definition
                        .and_then(|found| Some(found.parameters.get(index)?.name))
                        .unwrap_or_else(no_name);
                    general
                        .configuration
                        .extract(argument, name, &mut self.workspace.supply)
                },
            );
        }
        Ok(Expr::call(id, kept))
    }

    /// Generalises the inside of a ⊕ term.
    fn keep(&mut self, producer: &Expr, depth: usize, general: &mut General) -> Result<Expr, Stop> {
        match &producer.kind {
            Kind::Call(..) => self.generalise_call(producer, true, depth, general),
            Kind::Con(con, fields) => {
                let mut kept = Vec::new();
                for field in fields {
                    // An element may be taken apart or applied in its turn.
                    let is_plus = match &field.kind {
                        Kind::Con(inner, _) => {
                            (is_structure(inner) || inner.data().constructors.len() == 1)
                                && !is_bulky(field)
                        }
                        _ => is_lambda(field) || self.is_producer(field, depth),
                    };
                    kept.push(match is_plus {
                        true => self.keep(field, depth, general)?,
                        false => general.configuration.extract(
                            field,
                            no_name(),
                            &mut self.workspace.supply,
                        ),
                    });
                }
                Ok(Expr::con(con.clone(), kept))
            }
            _ => Ok(general
                .configuration
                .keep(producer, &mut self.workspace.supply)),
        }
    }

    /// 8.7: an unsafe parameter is taken as safe for as long as its argument does not grow.
    fn try_parameter(
        &mut self,
        id: Global,
        index: usize,
        argument: &Expr,
        general: &mut General,
    ) -> Result<bool, Stop> {
        let calls = spine_calls(argument);
        if calls == 0 && !self.trials.contains_key(&(id, index)) {
            return Ok(false);
        }
        if calls > *self.trials.entry((id, index)).or_insert(calls) {
            return Err(Stop::Parameter(id, index));
        }
        general.trials.push((id, index));
        Ok(true)
    }

    fn is_producer(&self, term: &Expr, depth: usize) -> bool {
        let is_barred = match (as_call(term), self.workspace.callee(term)) {
            (Some((id, _)), Some((annotation, _))) => {
                !self.can_unfold(term)
                    || self.limits.producers.contains(&id)
                    || (annotation.is_recursive() && depth >= self.limits.depth)
            }
            _ => false,
        };
        !is_barred && self.workspace.is_producer(term)
    }

    fn can_unfold(&self, call: &Expr) -> bool {
        let callee = as_call(call).zip(self.workspace.callee(call));
        callee.is_some_and(|((id, _), (annotation, _))| self.rules.can_unfold(id, &annotation))
    }
}

/// The calls in `term`, but for those in its function arguments.
fn spine_calls(term: &Expr) -> usize {
    match term.kind {
        Kind::Lambda(..) | Kind::Primitive(..) => 0,
        Kind::Call(..) | Kind::Con(..) => {
            usize::from(as_call(term).is_some()) + term.children().map(spine_calls).sum::<usize>()
        }
        _ => count_calls(term),
    }
}
