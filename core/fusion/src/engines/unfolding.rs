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
use treeless_ir::{Expr, Global, Kind};

use super::configuration::Configuration;
use super::drive::{Limits, Rules, Stop};
use super::generalise::General;
use super::laws::Laws;
use crate::analysis::tuples::needs_a_half;
use crate::terms::budget::MOST_STAGES;
use crate::terms::shape::{
    as_call, at_path, at_path_mut, has_tails, is_tuple, tails, tests_structure, try_map_children,
};
use crate::terms::simplify::Aim;
use crate::terms::workspace::Workspace;

pub struct Unfolder<'r, 'a> {
    pub workspace: &'r mut Workspace<'a>,
    pub(super) rules: &'r mut dyn Rules,
    pub(super) laws: Laws<'r>,
    pub(super) limits: &'r Limits<'r>,
    table: FxHashMap<Expr, usize>,
    defined: Vec<Defined>,
    /// Configurations whose unfolding removes nothing.
    useless: FxHashSet<Expr>,
    /// The oldest useful function that has been folded into, since the current one was defined.
    oldest_fold: usize,
    /// The calls being unfolded, outermost first, and how much waited for each.
    unfolding: Vec<(Global, usize)>,
    /// For each parameter on trial: how many calls its first argument had, and the outermost.
    pub(super) trials: FxHashMap<(Global, usize), (usize, Option<Global>)>,
}

struct Defined {
    id: Global,
    is_useful: bool,
}

impl<'r, 'a> Unfolder<'r, 'a> {
    pub fn new(
        workspace: &'r mut Workspace<'a>,
        rules: &'r mut dyn Rules,
        laws: Laws<'r>,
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
            Kind::Split(_, pair, _) if !is_tuple(pair) && self.is_tuple_producer(pair) => {
                self.tuple(term)
            }
            _ => self.skip(term),
        }
    }

    /// Beyond the paper: a tuple that is taken apart by `let` is a structure too.
    fn tuple(&mut self, term: Expr) -> Result<Expr, Stop> {
        if let Some(lesser) = self.workspace.without_tuple(&term) {
            self.spend(&lesser)?;
            let lesser = self.reduce(lesser);
            return self.transform(lesser);
        }
        match &term.kind {
            Kind::Split(halves, _, body) if needs_a_half(self.workspace, *halves, body) => {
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
        let (written, term) = (term.clone(), self.without_wrappers(term, MOST_STAGES));
        let general = self.generalise(&term)?;
        if !general.has_producer {
            return self.skip(written);
        }
        let path = self.focus(&general.configuration.term);
        if !path.is_empty() && at_path(&term, &path).is_some_and(has_tails) {
            let distributed = self.distribute(term, &path);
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
            return self.skip(written);
        };
        self.skip(Expr::call(function, general.configuration.arguments).at(term.origin))
    }

    /// Rule 4, at once, for a ⊕ argument that is only another name for a call: `scale(c, xs)` for
    /// `map (c *) xs`. Or the first round of the loop would get a function of its own.
    fn without_wrappers(&mut self, call: Expr, stages: usize) -> Expr {
        let Some((consumer, _)) = self.workspace.callee(&call).filter(|_| stages > 0) else {
            return call;
        };
        let mut parameters = consumer.parameters.iter();
        call.map_children(|mut argument| {
            let is_safe = parameters
                .next()
                .is_some_and(|parameter| parameter.is_consumed && parameter.hazard().is_none());
            if !is_safe || !self.is_producer(&argument, 0) {
                return argument;
            }
            while self
                .workspace
                .callee(&argument)
                .is_some_and(|(callee, _)| !callee.is_recursive() && callee.matches.is_none())
            {
                let body = self.workspace.unfold_on_lambdas(&argument);
                let body = self.workspace.simplify(body, Aim::Fuse);
                if as_call(&body).is_none() || !self.is_producer(&body, 0) {
                    break;
                }
                self.workspace
                    .derivation
                    .record(self.rules.name(4), "unfold", &argument, &body);
                argument = body;
            }
            self.without_wrappers(argument, stages - 1)
        })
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
        let rule = self.rules.name(self.case_of_figure(configuration, path));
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
        let case = self.case_of_figure(configuration, path);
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
        let callee = self.workspace.annotation(id).unwrap_or_default();
        // The `let` that waits for a tuple is one consumer, but grows if the producer has one of its own.
        let (may_grow, waiting) = match general.configuration.term.kind {
            Kind::Split(..) if callee.gives_tuple => {
                (callee.is_recursive(), general.configuration.term.size())
            }
            _ => (callee.is_improper(), path.len()),
        };
        if may_grow
            && self
                .unfolding
                .iter()
                .any(|earlier| earlier.0 == id && earlier.1 < waiting)
        {
            return Err(Stop::Producer(id));
        }
        self.unfolding.push((id, waiting));
        let copies = call
            .children()
            .map(|argument| self.rules.copy(self.workspace, argument))
            .collect();
        let body = self.workspace.unfold_copying(call, copies);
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
            term = self.distribute(term, path);
        }
        Ok(self.reduce(term))
    }

    fn reduce(&mut self, term: Expr) -> Expr {
        let term = self.workspace.simplify(term, Aim::Fuse);
        self.rules.reduce(self.workspace, term)
    }

    fn distribute(&mut self, term: Expr, path: &[usize]) -> Expr {
        let meets_tuple =
            at_path(&term, path).is_some_and(|inner| tails(inner).into_iter().any(is_tuple));
        self.workspace
            .removed
            .extend(meets_tuple.then(|| Global::standard("#")));
        self.workspace.distribute(term, path)
    }

    fn spend(&mut self, term: &Expr) -> Result<(), Stop> {
        self.workspace.facts.unwind_if_cancelled();
        self.workspace
            .budget
            .spend(term)
            .then_some(())
            .ok_or(Stop::TooLarge)
    }

    /// The way through the context to what must be unfolded next. Each step is into an argument that
    /// is matched before anything else, so the context is strict in its hole.
    fn focus(&self, mut term: &Expr) -> Vec<usize> {
        let mut path = Vec::new();
        loop {
            let matched = match &term.kind {
                Kind::Case(..) | Kind::Split(..) if path.is_empty() => Some(0),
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

    /// Which rule of the figure the call at `path` falls under.
    fn case_of_figure(&self, configuration: &Configuration, path: &[usize]) -> u8 {
        let callee =
            at_path(&configuration.term, path).and_then(|call| self.workspace.callee(call));
        let Some(matched) =
            callee.and_then(|(annotation, arguments)| arguments.get(annotation.matches?))
        else {
            return 4;
        };
        let was_generalised = std::iter::zip(&configuration.parameters, &configuration.arguments)
            .any(|(var, argument)| matched.as_var() == Some(*var) && argument.as_var().is_none());
        match matched.kind {
            Kind::Con(..) => 3,
            _ if was_generalised => 6,
            _ => 5,
        }
    }
}
