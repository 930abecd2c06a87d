//! The methods: one for each paper, and those beyond them.

mod accumulate;
mod deforest;
mod dictionaries;
mod free_theorem;
mod generic;
mod promote;
mod shortcut;
mod skeleton;
mod written_out;

use treeless_ir::{Expr, Function, Global, Kind, Primitive};

use crate::analysis::{Idiom, Link, Site};
use crate::engines::laws::Laws;
use crate::engines::pairs::calls_group_of;
use crate::engines::{Declined, Scope};
use crate::terms::shape::{as_call, sources};
use crate::terms::sharing::copies_built;
use crate::terms::typing::fits_equation;
use crate::terms::workspace::Workspace;

pub(crate) use accumulate::{Wrapper, as_wrappers};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Method {
    Deforest,
    Promote,
    Shortcut,
    Skeleton,
    Generic,
    /// From no paper: an accumulator for a producer that recurses under an append or a `map`, and
    /// then [`Method::Shortcut`].
    Accumulate,
}

/// One way to go at a site.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Attempt {
    pub method: Method,
    pub scope: Scope,
    /// Whether the other methods follow it, until none applies.
    pub is_followed: bool,
    /// Whether the function that holds the site becomes a call of its own version with an accumulator.
    pub makes_wrapper: bool,
}

/// Where a pipeline stands.
#[derive(Clone, Copy)]
pub(crate) struct Place<'a> {
    pub function: &'a Function,
    pub site: &'a Site,
    /// That of the site, until a method has removed it.
    pub idiom: Option<Idiom>,
    pub scope: &'a Scope,
    pub laws: Laws<'a>,
}

impl Method {
    /// The methods that come from papers.
    pub const PUBLISHED: [Method; 5] = [
        Method::Deforest,
        Method::Promote,
        Method::Shortcut,
        Method::Skeleton,
        Method::Generic,
    ];
    /// Each can be asked for by its [name](Method::name).
    pub const ALL: [Method; 6] = [
        Method::Deforest,
        Method::Promote,
        Method::Shortcut,
        Method::Skeleton,
        Method::Generic,
        Method::Accumulate,
    ];
    /// Between them these do all that the six can do.
    pub(crate) const FOLLOWERS: [Method; 5] = [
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
    pub(crate) fn apply(
        self,
        workspace: &mut Workspace,
        term: &Expr,
        place: &Place,
    ) -> Result<Expr, Declined> {
        let mut trial = workspace.clone();
        let fused = self.own_rule(&mut trial, term, place)?;
        trial.lint(self.name(), &fused);
        if let Some(producer) =
            peeled_producer(&trial, &fused).or_else(|| place.peeled_host(&trial, &fused))
        {
            return Err(Declined::UnsafeProducer(producer));
        }
        // A law is matched with its types: one that is less general than this place does not hold here.
        if trial.laws_used.len() > workspace.laws_used.len() && !place.fits(&trial, &fused) {
            let lawless = Place {
                laws: Laws::default(),
                ..*place
            };
            return self.apply(workspace, term, &lawless);
        }
        *workspace = trial;
        Ok(fused)
    }

    fn own_rule(
        self,
        workspace: &mut Workspace,
        term: &Expr,
        place: &Place,
    ) -> Result<Expr, Declined> {
        match (self, place.idiom) {
            (Method::Deforest, None | Some(Idiom::Tuple)) => deforest::fuse(workspace, term, place),
            (Method::Deforest, Some(Idiom::WrittenOut)) => {
                written_out::fuse(workspace, term, place)
            }
            (Method::Generic, None) => generic::fuse(workspace, term, place),
            (Method::Generic, Some(Idiom::CallPattern | Idiom::KnownFunction | Idiom::Closure)) => {
                generic::specialise(workspace, term, place)
            }
            (_, Some(_)) => Err(Declined::NotItsKind),
            (Method::Promote, None) => promote::fuse(workspace, term),
            (Method::Shortcut, None) => shortcut::fuse(workspace, term),
            (Method::Skeleton, None) => skeleton::fuse(workspace, term, place),
            (Method::Accumulate, None) => accumulate::fuse(workspace, term),
        }
    }
}

impl Idiom {
    /// The method that removes it.
    pub fn method(self) -> Method {
        match self {
            Idiom::Tuple | Idiom::WrittenOut => Method::Deforest,
            Idiom::CallPattern | Idiom::KnownFunction | Idiom::Closure => Method::Generic,
        }
    }
}

impl Attempt {
    /// Each method on the whole of `site`. With no `method`, the others follow it.
    pub fn on_whole(site: &Site, method: Option<Method>) -> Vec<Attempt> {
        let attempt = |method, scope, makes_wrapper| Attempt {
            method,
            scope,
            is_followed: false,
            makes_wrapper,
        };
        let own = || {
            Scope::Only(
                site.links
                    .iter()
                    .map(|link| link.producer.term.origin)
                    .collect(),
            )
        };
        let mut all = Vec::new();
        for each in Method::ALL {
            if method.is_some_and(|wanted| wanted != each)
                || site.idiom.is_some_and(|idiom| idiom.method() != each)
            {
                continue;
            }
            let is_followed = method.is_none() && site.idiom.is_none();
            all.push(Attempt {
                is_followed,
                ..attempt(each, Scope::Everything, false)
            });
            match (each, site.idiom) {
                (Method::Deforest, None | Some(Idiom::Tuple))
                | (Method::Generic, Some(Idiom::CallPattern)) => {
                    all.push(attempt(each, own(), false))
                }
                (Method::Accumulate, _) => all.push(attempt(each, Scope::Everything, true)),
                _ => {}
            }
        }
        all
    }

    /// Deforestation of one link of `site` at a time, and of its last two and three together.
    /// A link is tried alone only if it `matters`.
    pub fn on_parts(site: &Site, matters: impl Fn(&Link) -> bool) -> Vec<Attempt> {
        // Each attempt reads the whole pipeline.
        const MOST_SINGLES: usize = 8;
        let origins: Vec<_> = site
            .links
            .iter()
            .map(|link| link.producer.term.origin)
            .collect();
        let singles = origins
            .chunks(1)
            .zip(&site.links)
            .filter(|(_, link)| origins.len() > 1 && matters(link))
            .map(|(origin, _)| origin)
            .take(MOST_SINGLES);
        let stretches = (2..origins.len())
            .take(2)
            .filter_map(|count| origins.get(..count));
        let attempt = |origins: &[_]| Attempt {
            method: Method::Deforest,
            scope: Scope::Only(origins.to_vec()),
            is_followed: false,
            makes_wrapper: false,
        };
        singles.chain(stretches).map(attempt).collect()
    }
}

impl Place<'_> {
    /// The function itself, if it feeds a consumer with its own recursion, and so does a new function.
    /// That has only gone round once more, and the next fusion would go round again.
    fn peeled_host(&self, workspace: &Workspace, fused: &Expr) -> Option<Global> {
        let host = self.function.id;
        let is_host = |call: &Expr| calls_group_of(workspace, call, host);
        let comes_up = |link: &Link, expr: &Expr| match (&expr.kind, link.consumer.function) {
            (Kind::Call(id, arguments), Some(consumer)) if *id == consumer => {
                let mut given = arguments.get(link.parameter).into_iter().flat_map(sources);
                given.any(|source| {
                    is_host(source) || as_call(source).is_some_and(|(id, _)| id.is_made())
                })
            }
            (Kind::Primitive(Primitive::Equal | Primitive::NotEqual, operands), None) => {
                operands.iter().any(is_host)
            }
            _ => false,
        };
        // A consumer that is no loop looks at the top of the result alone, and is done.
        let is_loop = |id: Global| {
            workspace
                .annotation(id)
                .is_some_and(|found| found.is_recursive())
        };
        let mut own = self.site.links.iter().filter(|link| {
            link.is_inspected
                && is_host(&link.producer.term)
                && link.consumer.function.is_none_or(is_loop)
        });
        let is_peeled = own.any(|link| {
            let definitions = workspace.reachable_definitions(fused);
            definitions
                .iter()
                .any(|found| found.body.any(|expr| comes_up(link, expr)))
        });
        (is_peeled && self.idiom.is_none()).then_some(host)
    }

    /// Whether the function has its type with `term` in the place of the site.
    pub fn fits(&self, workspace: &Workspace, term: &Expr) -> bool {
        let equation = self.function.equations.get(self.site.equation);
        let both = equation.zip(self.site.in_equation(self.function, term));
        both.is_some_and(|(equation, body)| {
            fits_equation(workspace, self.function, &equation.patterns, &body)
        })
    }
}

/// Whether a call may build more than the one closure that is allowed, of lambdas that were shared.
pub(crate) fn copies_lambdas(workspace: &Workspace, fused: &Expr) -> bool {
    let definitions = workspace.reachable_definitions(fused);
    let mut bodies = definitions.iter().map(|found| &found.body).chain([fused]);
    bodies.any(|body| copies_built(body) > 1)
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
    for definition in workspace.reachable_definitions(fused) {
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
