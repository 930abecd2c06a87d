//! The side conditions on space: on what is held, what piles up, and what is built before it is wanted.

use rustc_hash::FxHashSet;
use treeless_ir::{Expr, Function, Global, Kind, Primitive, Var};

use super::Site;
use crate::terms::annotation::{Flow, Parameter};
use crate::terms::occurrence::Occurrences;
use crate::terms::shape::{as_call, is_constant, tails};
use crate::terms::workspace::Workspace;

/// Whether a run of `functions` may force thunk after thunk, each for the value of the next. That
/// takes stack for all of a tree, where the consumer of a list took it for one path.
///
/// ```text
/// --- all_onto(Leaf x, rest) <= x > 0 and rest;
/// --- all_onto(Join(l, r), rest) <= all_onto(l, all_onto(r, rest));
/// ```
pub fn builds_a_chain(workspace: &Workspace, functions: &[Global]) -> bool {
    let chain = Chain::of(workspace, functions);
    let is_member = |expr: &Expr| as_call(expr).is_some_and(|(id, _)| functions.contains(&id));
    let is_nested = |call: &Expr| {
        is_member(call)
            && chain
                .returned_by(call)
                .any(|argument| chain.ends_in(argument, &is_member))
    };
    let shares_nested = |expr: &Expr| {
        matches!(&expr.kind, Kind::Let(var, value, body) if chain.ends_in(value, &is_member)
            && body.any(|call| is_member(call) && chain.returned_by(call).any(|argument| argument.as_var() == Some(*var))))
    };
    let mut definitions = functions.iter().filter_map(|id| workspace.definition(*id));
    definitions.any(|found| {
        found
            .body
            .any(|expr| is_nested(expr) || shares_nested(expr))
    })
}

/// Whether one of `functions` wraps its accumulator in a thunk that may only hand it on. To force
/// that takes stack for the whole list.
///
/// ```text
/// --- member_onto(x, y :: ys, acc) <= member_onto(x, ys, x = y or acc);
/// ```
pub fn piles_up(workspace: &Workspace, functions: &[Global]) -> bool {
    let chain = Chain::of(workspace, functions);
    chain.returned.iter().any(|(id, index)| {
        workspace.definition(*id).is_some_and(|found| {
            let is_own = |tail: &Expr| tail.as_var() == found.parameters.get(*index).copied();
            let wraps = |argument: &Expr| !argument.is_atom() && chain.ends_in(argument, &is_own);
            found.body.any(|call| {
                as_call(call).is_some_and(|(callee, _)| functions.contains(&callee))
                    && chain.returned_by(call).any(wraps)
            })
        })
    })
}

/// Whether a call that ended the function, and leads back to it, would wait in an argument of `fused`,
/// or in the `let` that names it for two branches. A loop would then take stack for each round.
pub fn delays_a_loop(
    workspace: &Workspace,
    function: &Function,
    site: &Site,
    fused: &Expr,
) -> bool {
    let Some(own) = workspace
        .annotation(function.id)
        .filter(|_| site.is_a_tail(function))
    else {
        return false;
    };
    let loops = |call: &&Expr| {
        workspace
            .callee(call)
            .is_some_and(|(callee, _)| callee.shares_group_with(&own))
    };
    site.holes.iter().any(|(var, hole)| {
        let is_hole = |expr: &&Expr| expr.as_var() == Some(*var);
        tails(hole).iter().any(loops)
            && tails(&site.term).iter().any(is_hole)
            && (Occurrences::of(*var, fused).written > 1
                || fused.any(|call| {
                    as_call(call).is_some() && call.children().any(|argument| is_hole(&argument))
                }))
    })
}

/// Whether `consumer` may end in its own recursion, and so give nothing for a cell. The cells of a
/// producer part the links of its chains, and such a consumer joins them.
pub fn passes_over_cells(workspace: &Workspace, consumer: Global) -> bool {
    let chain = Chain::of(workspace, &[]);
    let recurs = |call: &Expr| {
        let callee = workspace.callee(call).map(|(callee, _)| callee);
        (workspace.annotation(consumer).zip(callee))
            .is_some_and(|(own, callee)| own.shares_group_with(&callee))
    };
    (workspace.definition(consumer)).is_some_and(|found| chain.ends_in(&found.body, &recurs))
}

/// The cells and thunks that are built for `argument`, whether or not it is wanted. `of_var` tells
/// that for a variable.
pub fn built(argument: &Expr, of_var: &dyn Fn(Var) -> usize) -> usize {
    match &argument.kind {
        Kind::Var(var) => of_var(*var),
        _ if argument.is_atom() => 0,
        Kind::Con(_, fields) => {
            1 + fields
                .iter()
                .map(|field| built(field, of_var))
                .sum::<usize>()
        }
        _ => 1,
    }
}

/// The most cells and thunks that one call among `functions` builds for an argument of the next.
/// They are built even if only the head of the result is wanted.
pub fn built_ahead(workspace: &Workspace, functions: &[Global]) -> usize {
    let mut most = 0;
    for definition in functions.iter().filter_map(|id| workspace.definition(*id)) {
        definition.body.visit(&mut |expr| {
            let recursive = as_call(expr).filter(|(id, _)| functions.contains(id));
            most = recursive
                .into_iter()
                .flat_map(|(_, arguments)| arguments)
                .map(|argument| built(argument, &|_| 0))
                .fold(most, usize::max);
        });
    }
    most
}

/// Whether one of `producers` puts one part of its result in several places. The fold of that part
/// would be shared in its turn, and so held, where the consumer has made it anew and let it go.
///
/// ```text
/// --- grow(n + 1, t) <= grow(n, Fork(t, t));
/// ```
pub fn shares_a_part(workspace: &Workspace, producers: &[Global]) -> bool {
    let is_part = |parameter: &Parameter| {
        parameter.is_repeated && parameter.flow == Flow::Whole && !parameter.is_inspected
    };
    let mut annotations = producers.iter().filter_map(|id| workspace.annotation(*id));
    annotations.any(|found| found.parameters.iter().any(is_part))
        || shares_a_call(workspace, producers)
}

/// Whether one of `functions` names the result of one of them, and uses it twice.
pub fn shares_a_call(workspace: &Workspace, functions: &[Global]) -> bool {
    let is_member = |expr: &Expr| as_call(expr).is_some_and(|(id, _)| functions.contains(&id));
    let is_shared = |expr: &Expr| matches!(&expr.kind, Kind::Let(var, value, body) if is_member(value) && !Occurrences::of(*var, body).is_linear());
    let mut definitions = functions.iter().filter_map(|id| workspace.definition(*id));
    definitions.any(|found| found.body.any(is_shared))
}

/// How many cells are built together with `term`. `of_var` tells that for a variable.
pub fn row(term: &Expr, of_var: &dyn Fn(Var) -> usize) -> usize {
    match &term.kind {
        Kind::Var(var) => of_var(*var),
        Kind::Con(con, fields) if !fields.is_empty() => {
            usize::from(!con.is_pair())
                + fields
                    .iter()
                    .map(|field| row(field, of_var))
                    .max()
                    .unwrap_or(0)
        }
        _ => 0,
    }
}

/// It costs about what the thunk of a call does.
pub const SHORT_ROW: usize = 2;

/// Whether `fused` writes out more cells than its site did, where they may never be wanted. Such
/// cells are built at once, and a call would have waited.
///
/// ```text
/// first(n, map f "a long string")   is not   first_map(n, "a long string")
/// ```
pub fn builds_at_once(
    workspace: &Workspace,
    function: &Function,
    site: &Site,
    fused: &Expr,
) -> bool {
    let of_hole = |var: Var| {
        site.holes
            .iter()
            .find(|(hole, _)| *hole == var)
            .map_or(0, |(_, hole)| row(hole, &|_| 0))
    };
    let is_lazy = |call: &Expr, index: usize| is_lazy(workspace, call, index);
    let of_call = |call: &Expr, is_counted: &dyn Fn(&Expr, usize) -> bool| -> usize {
        let arguments = as_call(call)
            .into_iter()
            .flat_map(|(_, arguments)| arguments)
            .enumerate();
        arguments
            .filter(|(index, _)| is_counted(call, *index))
            .map(|(_, argument)| row(argument, &of_hole))
            .sum()
    };
    let at_first = |term: &Expr, is_counted: &dyn Fn(&Expr, usize) -> bool| {
        tails(term)
            .into_iter()
            .map(|tail| of_call(tail, is_counted))
            .max()
            .unwrap_or(0)
    };
    let anywhere = |term: &Expr| {
        let mut most = 0;
        term.visit(&mut |part| most = of_call(part, &is_lazy).max(most));
        most
    };
    let old = &site.term;
    let in_sources = || {
        workspace
            .sources()
            .map(|found| anywhere(&found.body))
            .fold(anywhere(old), usize::max)
    };
    let made = workspace.reachable_definitions(fused);
    let in_result =
        (made.iter().map(|found| anywhere(&found.body))).fold(anywhere(fused), usize::max);
    // A hole that is written twice gets a `let` around the whole.
    let is_named = |(var, _): &(Var, Expr)| {
        of_hole(*var) > SHORT_ROW && Occurrences::of(*var, fused).written > 1
    };
    // A few cells are little beside a whole pipeline, but a loop would build them at each turn.
    let own = workspace.annotation(function.id);
    let is_lazy_in_loop = |call: &Expr, index: usize| {
        let both = workspace.callee(call).zip(own.as_ref());
        both.is_some_and(|((callee, _), own)| callee.shares_group_with(own)) && is_lazy(call, index)
    };
    // Such a site may be a thunk that is never forced, so nothing is saved that would pay for a cell.
    let may_wait = !site.is_a_tail(function);
    site.holes.iter().any(is_named)
        || at_first(fused, &is_lazy_in_loop) > at_first(old, &|_, _| true)
        || at_first(fused, &is_lazy) > at_first(old, &|_, _| true) + SHORT_ROW
        || (in_result > SHORT_ROW && in_result > in_sources() + SHORT_ROW)
        || (may_wait
            && (row(fused, &of_hole) > row(old, &of_hole)
                || built(fused, &|_| 0) > built(old, &|_| 0)))
}

fn is_lazy(workspace: &Workspace, call: &Expr, index: usize) -> bool {
    let parameter = workspace
        .callee(call)
        .and_then(|(callee, _)| callee.parameters.get(index).copied());
    parameter.is_none_or(|parameter| !parameter.is_strict)
}

/// Whether a new function passes a long constant that no source has. It has been put together from
/// pieces, which waited in a thunk.
pub fn joins_constants(workspace: &Workspace, site: &Site, fused: &Expr) -> bool {
    let is_new = |constant: &Expr| {
        let form = constant.canonical(&[]);
        let holds = |body: &Expr| {
            body.any(|part| {
                is_constant(part) && part.size() == form.size() && part.canonical(&[]) == form
            })
        };
        !holds(&site.term) && !workspace.sources().any(|found| holds(&found.body))
    };
    workspace.reachable_definitions(fused).iter().any(|found| {
        found.body.any(|call| {
            let arguments = as_call(call)
                .into_iter()
                .flat_map(|(_, arguments)| arguments);
            arguments.enumerate().any(|(index, argument)| {
                row(argument, &|_| 0) > SHORT_ROW
                    && is_constant(argument)
                    && is_lazy(workspace, call, index)
                    && is_new(argument)
            })
        })
    })
}

struct Chain<'w> {
    workspace: &'w Workspace<'w>,
    /// The parameters that their functions may give, with nothing built around them.
    returned: FxHashSet<(Global, usize)>,
}

impl<'w> Chain<'w> {
    fn of(workspace: &'w Workspace<'w>, functions: &[Global]) -> Chain<'w> {
        let defined = |id: &Global| Some((*id, workspace.definition(*id)?));
        let definitions: Vec<_> = functions.iter().filter_map(defined).collect();
        let mut chain = Chain {
            workspace,
            returned: FxHashSet::default(),
        };
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for (id, definition) in &definitions {
                for (index, var) in definition.parameters.iter().enumerate() {
                    if chain.ends_in(&definition.body, &|tail| tail.as_var() == Some(*var)) {
                        has_changed |= chain.returned.insert((*id, index));
                    }
                }
            }
        }
        chain
    }

    /// Whether the value of `expr` may be that of a `wanted` part of it.
    fn ends_in(&self, expr: &Expr, wanted: &dyn Fn(&Expr) -> bool) -> bool {
        match &expr.kind {
            _ if wanted(expr) => true,
            Kind::Let(var, value, body) => {
                self.ends_in(body, wanted)
                    || (self.ends_in(value, wanted)
                        && self.ends_in(body, &|tail| tail.as_var() == Some(*var)))
            }
            Kind::Case(..)
            | Kind::LetRec(..)
            | Kind::Split(..)
            | Kind::Primitive(Primitive::And | Primitive::Or, _) => expr
                .children()
                .skip(1)
                .any(|tail| self.ends_in(tail, wanted)),
            _ => self
                .returned_by(expr)
                .any(|argument| self.ends_in(argument, wanted)),
        }
    }

    fn returned_by<'e>(&self, call: &'e Expr) -> impl Iterator<Item = &'e Expr> {
        let is_returned = move |index: usize| match as_call(call) {
            Some((id, [front, _])) if self.workspace.is_append(id) => {
                index == 1 && !is_never_empty(front)
            }
            found => found.is_some_and(|(id, _)| self.returned.contains(&(id, index))),
        };
        call.children()
            .enumerate()
            .filter_map(move |(index, argument)| is_returned(index).then_some(argument))
    }
}

fn is_never_empty(list: &Expr) -> bool {
    matches!(list.kind, Kind::Primitive(Primitive::NumToStr, _))
        || (is_constant(list) && !list.is_atom())
}
