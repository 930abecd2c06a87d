//! The methods, and the chooser that lets them follow one another.

mod accumulate;
mod deforest;
mod dictionaries;
mod free_theorem;
mod generic;
mod promote;
mod shortcut;
mod skeleton;

use treeless_ir::{Expr, Function, Global, Law, Symbol};

use crate::finish::{Fusion, finish, tidy};
use crate::shared::derivation::Derivation;
use crate::shared::higher_order::ToMade;
use crate::shared::laws::Laws;
use crate::shared::producers::sources;
use crate::shared::simplify::Aim;
use crate::shared::term::{as_call, count_calls};
use crate::shared::workspace::Workspace;
use crate::{Facts, Site};

/// The most methods that follow the first on one pipeline.
const MOST_FOLLOWERS: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Method {
    Deforest,
    Promote,
    Shortcut,
    Skeleton,
    Generic,
    /// From no paper, and so never asked for by name: an accumulator for a producer that recurses
    /// under an append, and then [`Method::Shortcut`].
    Accumulate,
}

/// One pipeline to fuse, and the place where the result will stand.
pub struct Request<'a> {
    pub function: &'a Function,
    pub site: &'a Site,
    /// The laws that hold here.
    pub laws: &'a [Law],
    /// Whether its name means this function here.
    pub is_visible: &'a dyn Fn(Global) -> bool,
    /// The visible functions that have a name which a function of these stages would be given.
    pub namesakes: &'a dyn Fn(&[Symbol]) -> Vec<Global>,
    pub keeps_derivation: bool,
}

#[derive(Clone, Debug)]
pub struct Outcome {
    pub method: Method,
    pub result: Result<Fusion, Declined>,
    pub derivation: Derivation,
}

/// Why a method leaves a pipeline as it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Declined {
    /// No safe producer lies in a safe consumer.
    NoSafePair,
    /// No call is the argument of a call that takes it apart.
    NoPair,
    UnsafeProducer(Global),
    /// The argument of this consumer grows.
    Grows(Global),
    /// Only the first cells would go.
    OnlyPeels,
    /// A new function would do nothing but call itself.
    OnlyLoops,
    TooLarge,
    NotStrict(Global),
    /// The consumer never meets the producer's recursive call.
    NoFixedPoint(Global),
    NoFold(Global),
    NoBuild(Global),
    InspectsAccumulator(Global),
    /// Both sides accumulate, which would give a chain of closures.
    ConsumerAccumulates(Global),
    InverseRemains(Global),
    /// A dictionary would be built again at each use.
    DictionaryRemains,
    NoAppend,
    /// The result would call this function, which can be neither named nor copied.
    Hidden(Global),
    /// A new function has no type that a `dec` can state.
    NoType,
}

impl Method {
    /// The published methods, which can be asked for by name.
    pub const PUBLISHED: [Method; 5] = [
        Method::Deforest,
        Method::Promote,
        Method::Shortcut,
        Method::Skeleton,
        Method::Generic,
    ];
    /// Between them these do all that the six can do.
    const FOLLOWERS: [Method; 5] = [
        Method::Deforest,
        Method::Shortcut,
        Method::Accumulate,
        Method::Skeleton,
        Method::Generic,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Method::Deforest => "deforest",
            Method::Promote => "promote",
            Method::Shortcut => "shortcut",
            Method::Skeleton => "skeleton",
            Method::Generic => "generic",
            Method::Accumulate => "accumulate",
        }
    }

    /// Leaves `workspace` as it was, if it declines.
    fn apply(
        self,
        workspace: &mut Workspace,
        term: &Expr,
        place: &Place,
    ) -> Result<Expr, Declined> {
        let mut trial = workspace.clone();
        let fused = match self {
            Method::Deforest => deforest::fuse(&mut trial, term, place),
            Method::Promote => promote::fuse(&mut trial, term),
            Method::Shortcut => shortcut::fuse(&mut trial, term),
            Method::Skeleton => skeleton::fuse(&mut trial, term, place),
            Method::Generic => generic::fuse(&mut trial, term, place),
            Method::Accumulate => accumulate::fuse(&mut trial, term),
        }?;
        if let Some(producer) = peeled_producer(&trial, &fused) {
            return Err(Declined::UnsafeProducer(producer));
        }
        *workspace = trial;
        Ok(fused)
    }
}

/// What `method` makes of a pipeline. With no method: what each one makes of it, when the others
/// follow it until none applies.
pub fn fuse(facts: &dyn Facts, request: &Request, method: Option<Method>) -> Vec<Outcome> {
    let mut start = Workspace::new(facts);
    start.derivation.is_kept = request.keeps_derivation;
    let (term, place) = prepare(&mut start, request.function, request.site, request.laws);
    let all = Method::PUBLISHED.into_iter().chain([Method::Accumulate]);
    let outcome = |first: Method| {
        let mut workspace = start.clone();
        let result = first
            .apply(&mut workspace, &term, &place)
            .and_then(|fused| {
                let mut fused = tidy(&mut workspace, fused);
                let mut methods = vec![first];
                while method.is_none()
                    && methods.len() <= MOST_FOLLOWERS
                    && let Some((follower, further)) = follow(&mut workspace, &fused, &place)
                {
                    fused = tidy(&mut workspace, further);
                    methods.push(follower);
                }
                finish(&mut workspace, fused, request, methods)
            });
        Outcome {
            method: first,
            result,
            derivation: workspace.derivation.condensed(),
        }
    };
    all.filter(|first| method.is_none_or(|wanted| wanted == *first))
        .map(outcome)
        .collect()
}

/// The first method that can remove something from a pipeline. It is quicker than [`fuse`].
pub fn first_that_applies(
    facts: &dyn Facts,
    function: &Function,
    site: &Site,
    laws: &[Law],
) -> Option<Method> {
    let mut workspace = Workspace::new(facts);
    workspace.is_probe = true;
    let (term, place) = prepare(&mut workspace, function, site, laws);
    let mut methods = Method::FOLLOWERS.into_iter().chain([Method::Promote]);
    methods.find(|method| method.apply(&mut workspace, &term, &place).is_ok())
}

/// Where a pipeline stands.
struct Place<'a> {
    function: &'a Function,
    /// Whether the pipeline is all that the function does.
    is_whole_function: bool,
    laws: Laws,
}

fn prepare<'a>(
    workspace: &mut Workspace,
    function: &'a Function,
    site: &Site,
    laws: &[Law],
) -> (Expr, Place<'a>) {
    let term = workspace.remove_higher_order(site.term.clone(), &mut ToMade);
    let term = workspace.simplify(term, Aim::Fuse);
    if workspace.derivation.is_kept && term.canonical(&[]) != site.term.canonical(&[]) {
        workspace
            .derivation
            .record("higher-order removal", "simplify", &site.term, &term);
    }
    let laws = Laws::new(workspace, laws);
    workspace.annotate(&workspace.made.clone());
    workspace.unfolded.clear();
    (
        term,
        Place {
            function,
            is_whole_function: site.is_whole_function,
            laws,
        },
    )
}

/// An unsafe producer that has been unfolded, and whose result a new function still consumes. Only
/// its first round has gone, and the next fusion would take the next.
fn peeled_producer(workspace: &Workspace, fused: &Expr) -> Option<Global> {
    let is_peeled = |id: &Global| {
        workspace.unfolded.contains(id)
            && workspace
                .annotation(*id)
                .is_some_and(|found| found.is_improper() && found.obstructed_by.is_some())
    };
    let mut found = None;
    for definition in workspace
        .reachable(fused)
        .into_iter()
        .filter_map(|id| workspace.definition(id))
    {
        definition.body.visit(&mut |call| {
            let arguments = as_call(call)
                .into_iter()
                .flat_map(|(_, arguments)| arguments);
            let producers = arguments
                .flat_map(sources)
                .filter_map(as_call)
                .map(|(id, _)| id);
            found = found.or(producers.into_iter().find(is_peeled));
        });
    }
    found
}

fn follow(workspace: &mut Workspace, term: &Expr, place: &Place) -> Option<(Method, Expr)> {
    if workspace.is_cut_short || count_calls(term) < 2 {
        return None;
    }
    workspace.annotate(&workspace.reachable(term));
    let mut followers = Method::FOLLOWERS.into_iter();
    followers.find_map(|method| Some((method, method.apply(workspace, term, place).ok()?)))
}
