//! Takes one site through a method and the polish.

use std::cell::Cell;
use std::rc::Rc;

use treeless_ir::{Expr, Function, Law};

use crate::analysis::Site;
use crate::engines::Declined;
use crate::engines::laws::{self, Laws, Prepared};
use crate::engines::tidy::tidy;
use crate::methods::{Attempt, Method, Place, as_wrappers, copies_lambdas};
use crate::polish::{Request, Rewrite, finish, finish_wrappers};
use crate::repeats::{Next, Trodden, Way};
use crate::terms::annotation::Facts;
use crate::terms::budget::Budget;
use crate::terms::derivation::Derivation;
use crate::terms::shape::count_calls;
use crate::terms::workspace::Workspace;

#[derive(Clone, Debug)]
pub struct Outcome {
    pub result: Result<Rewrite, Declined>,
    pub derivation: Derivation,
}

/// One site, ready for any number of attempts.
pub struct Fusion<'a> {
    request: Request<'a>,
    start: Start<'a>,
    trodden: Option<Trodden>,
}

impl<'a> Fusion<'a> {
    pub fn new(facts: &'a dyn Facts, request: Request<'a>) -> Fusion<'a> {
        Fusion {
            start: Start::for_request(facts, &request, true),
            request,
            trodden: None,
        }
    }

    /// Has an attempt given up as soon as it can only arrive at the rewrite of an earlier one.
    pub fn without_repeats(self) -> Fusion<'a> {
        let trodden = Some(Trodden::default());
        Fusion { trodden, ..self }
    }

    pub fn attempt(&self, attempt: &Attempt) -> Outcome {
        let way = || Way::new(self.trodden.as_ref());
        let outcome = self.start.outcome(&self.request, attempt, way());
        match outcome.result {
            // A lambda that stays a parameter is built once, and each call of it can wait.
            Err(Declined::CopiesLambda | Declined::BuildsElements) => Start::for_request(
                self.start.workspace.facts,
                &self.request,
                false,
            )
            .outcome(&self.request, attempt, way()),
            _ => outcome,
        }
    }
}

/// A site in first-order form.
pub(crate) struct Start<'a> {
    pub workspace: Workspace<'a>,
    pub term: Expr,
    pub laws: Vec<Prepared>,
}

impl<'a> Start<'a> {
    fn for_request(facts: &'a dyn Facts, request: &Request, copies_lambdas: bool) -> Start<'a> {
        let mut workspace = Workspace::new(facts);
        workspace.derivation.is_kept = request.keeps_derivation;
        workspace.copies_lambdas = copies_lambdas;
        workspace.takes_in_numbers = !request.is_expression;
        workspace.linter = request
            .lints
            .then(|| Rc::new((request.site.term.free_variables(), Cell::new(None))));
        Start::new(workspace, request.function, request.site, request.laws)
    }

    pub fn new(
        mut workspace: Workspace<'a>,
        function: &Function,
        site: &Site,
        laws: &[Law],
    ) -> Start<'a> {
        let term = workspace.prepare(site.term.clone());
        if workspace.derivation.is_kept && term.canonical(&[]) != site.term.canonical(&[]) {
            workspace
                .derivation
                .record("higher-order removal", "simplify", &site.term, &term);
        }
        workspace.lint("higher-order removal", &term);
        let older = workspace.made.len();
        let laws = laws::prepare(&mut workspace, laws, &term, function.id);
        workspace.annotate_since(older);
        workspace.combinators = std::mem::take(&mut workspace.unfolded);
        Start {
            workspace,
            term,
            laws,
        }
    }

    fn outcome(&self, request: &Request, attempt: &Attempt, way: Way) -> Outcome {
        let mut workspace = self.workspace.clone();
        workspace.budget = Budget::for_site(&self.term);
        workspace.linter = workspace
            .linter
            .map(|linter| Rc::new((linter.0.clone(), linter.1.clone())));
        let place = Place {
            function: request.function,
            site: request.site,
            idiom: request.site.idiom,
            scope: &attempt.scope,
            laws: Laws(&self.laws),
        };
        let result = match attempt.makes_wrapper {
            true => as_wrappers(&mut workspace, &place)
                .and_then(|wrappers| finish_wrappers(&mut workspace, wrappers, request)),
            false => self.rewrite(&mut workspace, request, attempt, place, way),
        };
        let fault = workspace.linter.as_ref().and_then(|linter| linter.1.get());
        Outcome {
            result: fault.map_or(result, |fault| Err(Declined::Lint(fault))),
            derivation: workspace.derivation.condensed(),
        }
    }

    fn rewrite(
        &self,
        workspace: &mut Workspace,
        request: &Request,
        attempt: &Attempt,
        place: Place,
        mut way: Way,
    ) -> Result<Rewrite, Declined> {
        let fused = attempt.method.apply(workspace, &self.term, &place)?;
        let mut fused = tidy(workspace, fused);
        let mut methods = vec![attempt.method];
        let place = Place {
            idiom: None,
            ..place
        };
        while attempt.is_followed && can_follow(workspace, &fused) {
            way.pass(workspace, &fused, Next::Followers)?;
            let Some((follower, further)) = follow(workspace, &fused, &place) else {
                break;
            };
            fused = tidy(workspace, further);
            methods.push(follower);
        }
        if copies_lambdas(workspace, &fused) {
            return Err(Declined::CopiesLambda);
        }
        way.pass(workspace, &fused, Next::Polish)?;
        finish(workspace, fused, request, methods).inspect(|_| way.arrive())
    }
}

fn can_follow(workspace: &mut Workspace, term: &Expr) -> bool {
    !workspace.is_cut_short && count_calls(term) >= 2 && workspace.budget.spend(term)
}

fn follow(workspace: &mut Workspace, term: &Expr, place: &Place) -> Option<(Method, Expr)> {
    workspace.annotate(&workspace.reachable(term));
    let mut followers = Method::FOLLOWERS.into_iter();
    followers.find_map(|method| Some((method, method.apply(workspace, term, place).ok()?)))
}
