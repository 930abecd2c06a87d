//! Gives an accumulator to a producer that recurses under an append or a `map`.
//!
//! ```text
//! --- backwards(x :: xs) <= backwards xs <> [x];
//! --- backwards_onto(x :: xs, rest) <= backwards_onto(xs, x :: rest);
//!
//! --- sums(x :: xs) <= x :: map (+ x) (sums xs);
//! --- sums_under(f, x :: xs) <= f x :: sums_under(lambda y => f(y + x), xs);
//! ```
//!
//! `f_onto(x, rest)` is `f x <> rest`, and `f_under(g, x)` is `map g (f x)`. That rests only on append
//! being associative, with `[]` on either side of it, and on `map` going through an append and through
//! another `map`. All are exact for partial and infinite lists, and reorder no arithmetic. The new
//! function is a builda, so [`super::shortcut`] can fuse any fold with it.

use treeless_ir::{Con, Expr, Global, Kind, Primitive, Var};

use super::{Place, shortcut};
use crate::analysis::space::builds_a_chain;
use crate::engines::Declined;
use crate::terms::shape::{
    as_call, has_tails, is_bulky, is_constant, is_failure, is_lambda, map_tails, tails, variables,
};
use crate::terms::sharing::Value;
use crate::terms::simplify::Aim;
use crate::terms::workspace::{Word, Workspace};

/// A function's parameters, and what is to be its whole body.
pub(crate) struct Wrapper {
    pub id: Global,
    pub parameters: Vec<Var>,
    pub body: Expr,
}

pub(super) fn fuse(workspace: &mut Workspace, term: &Expr) -> Result<Expr, Declined> {
    // With no append to take its place, the accumulator may copy the last piece of the list once
    // more. That copy goes if a fold is then fused.
    let mut trial = workspace.clone();
    let folded = give_accumulators(&mut trial, term, Start::Anywhere)
        .and_then(|(term, _)| shortcut::fuse(&mut trial, &term));
    if let Ok(fused) = folded {
        let is_left = |id: Global| {
            trial
                .annotation(id)
                .is_some_and(|left| left.accumulates && !workspace.made.contains(&id))
        };
        let consumes_one = |part: &Expr| {
            as_call(part).is_some()
                && part
                    .children()
                    .any(|argument| as_call(argument).is_some_and(|(id, _)| is_left(id)))
        };
        if !fused.any(consumes_one) {
            *workspace = trial;
            return Ok(fused);
        }
    }
    let mut trial = workspace.clone();
    let refusal = match give_accumulators(&mut trial, term, Start::Anywhere) {
        Ok((fused, None)) => {
            *workspace = trial;
            return Ok(fused);
        }
        Ok((_, Some(copier))) => Declined::CopiesLastPiece(copier),
        Err(refusal) => refusal,
    };
    let found = give_accumulators(workspace, term, Start::InContext);
    found.map(|(fused, _)| fused).map_err(|_| refusal)
}

/// The function of `place`, and the others of its group, as calls of their versions with accumulators.
pub(crate) fn as_wrappers(
    workspace: &mut Workspace,
    place: &Place,
) -> Result<Vec<Wrapper>, Declined> {
    let host = place.function.id;
    let own = workspace
        .annotation(host)
        .filter(|own| own.is_recursive() && own.raised.is_empty())
        .ok_or(Declined::NoAppend)?;
    let is_member = |workspace: &Workspace, id: Global| {
        workspace
            .annotation(id)
            .is_some_and(|other| other.shares_group_with(&own))
    };
    let call = |workspace: &Workspace, id: Global| {
        let parameters = workspace
            .definition(id)
            .map(|found| found.parameters.clone())
            .unwrap_or_default();
        (Expr::call(id, variables(&parameters)), parameters)
    };
    let is_own_link = place.site.links.iter().any(|link| {
        link.producer
            .function
            .is_some_and(|id| is_member(workspace, id))
    });
    let append = context_of(workspace, &call(workspace, host).0, Workspace::is_append)
        .filter(|_| is_own_link)
        .ok_or(Declined::NoAppend)?;
    let untouched = workspace.clone();
    let mut accumulators = Accumulators::new(Start::Anywhere);
    accumulators.append = Some(append);
    let (mut wrappers, mut pending) = (Vec::<Wrapper>::new(), vec![host]);
    while let Some(id) = pending.pop() {
        let (old, parameters) = call(workspace, id);
        let body = accumulators.push(workspace, old, Context::onto(nil()), true);
        wrappers.push(Wrapper {
            id,
            parameters,
            body,
        });
        let others = accumulators.table.iter().map(|(key, _)| key.0);
        let mut others = others.filter(|id| is_member(workspace, *id) && id.is_declared());
        pending.extend(others.find(|id| wrappers.iter().all(|wrapper| wrapper.id != *id)));
    }
    match accumulators.finish(workspace)? {
        Some(copier) => {
            *workspace = untouched;
            in_each_equation(workspace, host).ok_or(Declined::CopiesLastPiece(copier))
        }
        None => Ok(wrappers),
    }
}

/// Where a wrapper would copy a list that `id` now shares, its own equations stay, and all use the accumulator.
fn in_each_equation(workspace: &mut Workspace, id: Global) -> Option<Vec<Wrapper>> {
    let definition = workspace.definition(id)?;
    let (parameters, body) = workspace.fresh_body(&definition);
    let (body, _) = give_accumulators(workspace, &body, Start::InContext).ok()?;
    Some(vec![Wrapper {
        id,
        parameters,
        body,
    }])
}

/// With the function whose last piece is copied, if any is.
fn give_accumulators(
    workspace: &mut Workspace,
    term: &Expr,
    start: Start,
) -> Result<(Expr, Option<Global>), Declined> {
    let mut accumulators = Accumulators::new(start);
    let rewritten = accumulators.rewrite(workspace, term.clone());
    let copier = accumulators.finish(workspace)?;
    Ok((workspace.simplify(rewritten, Aim::Read), copier))
}

/// Which calls get an accumulator.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Start {
    /// Those under an append or a `map`.
    InContext,
    /// Also those under any other consumer, with `[]` for it.
    Anywhere,
}

/// `map each [ ] <> rest`, or a part of that.
#[derive(Clone, Default)]
struct Context {
    each: Option<Var>,
    rest: Option<Expr>,
}

struct Accumulators {
    start: Start,
    /// A function, whether it is under a `map` and whether under an append, and its new version.
    table: Vec<((Global, bool, bool), Global)>,
    append: Option<Global>,
    map: Option<Global>,
    /// A function in which a list of any length ends the result, and now has `rest` appended.
    copier: Option<Global>,
}

impl Context {
    fn onto(rest: Expr) -> Context {
        Context {
            each: None,
            rest: Some(rest),
        }
    }
}

impl Accumulators {
    fn new(start: Start) -> Accumulators {
        Accumulators {
            start,
            table: Vec::new(),
            append: None,
            map: None,
            copier: None,
        }
    }

    fn finish(&self, workspace: &mut Workspace) -> Result<Option<Global>, Declined> {
        let ((first, ..), _) = self.table.first().ok_or(Declined::NoAppend)?;
        let made: Vec<Global> = self.table.iter().map(|(_, made)| *made).collect();
        if workspace.budget.is_spent() {
            return Err(Declined::TooLarge);
        }
        workspace.annotate(&made);
        let stays_unsafe = |id: &Global| {
            let calls_old = workspace
                .callees(*id)
                .iter()
                .any(|callee| self.table.iter().any(|(key, _)| key.0 == *callee));
            calls_old
                || workspace
                    .annotation(*id)
                    .is_none_or(|new| new.obstructed_by.is_some())
        };
        if made.iter().any(stays_unsafe) {
            return Err(Declined::StaysObstructed(*first));
        }
        if builds_a_chain(workspace, &made) {
            return Err(Declined::ChainOfThunks(self.append.unwrap_or(*first)));
        }
        workspace.removed.push(Con::cons().data().id);
        Ok(self.copier)
    }

    fn rewrite(&mut self, workspace: &mut Workspace, term: Expr) -> Expr {
        let Some((annotation, _)) = workspace.callee(&term) else {
            return term.map_children(|child| self.rewrite(workspace, child));
        };
        if as_context(workspace, &term).is_some_and(|inside| leads_to_obstructed(workspace, inside))
        {
            let origin = term.origin;
            return self
                .push(workspace, term, Context::default(), false)
                .at(origin);
        }
        let mut parameters = annotation.parameters.iter();
        term.map_children(|argument| {
            let is_consumed = parameters
                .next()
                .is_some_and(|parameter| parameter.is_inspected);
            match context_of(workspace, &argument, Workspace::is_append)
                .filter(|_| is_consumed && self.start == Start::Anywhere)
            {
                Some(append) => {
                    self.append = Some(append);
                    self.push(workspace, argument, Context::onto(nil()), true)
                }
                None => self.rewrite(workspace, argument),
            }
        })
    }

    /// `front` in `context`, with that moved as far into it as it will go. With `is_last`, the source
    /// may have had nothing after `front`.
    fn push(
        &mut self,
        workspace: &mut Workspace,
        front: Expr,
        context: Context,
        is_last: bool,
    ) -> Expr {
        let has_context = context.each.is_some() || context.rest.is_some();
        match (&front.kind, as_call(&front)) {
            _ if is_failure(&front) => front,
            (_, Some((id, [first, second]))) if workspace.is_append(id) => {
                self.append = Some(id);
                let each = context.each;
                let rest = self.push(workspace, second.clone(), context, is_last);
                self.push(
                    workspace,
                    first.clone(),
                    Context {
                        each,
                        rest: Some(rest),
                    },
                    false,
                )
            }
            (_, Some((id, [function, list])))
                if workspace.is_map(id) && leads_to_obstructed(workspace, list) =>
            {
                self.map = Some(id);
                self.under(workspace, function, list.clone(), context)
            }
            _ if !has_context => self.rewrite(workspace, front),
            _ if has_tails(&front) => {
                let var = workspace.supply.named("rest".into());
                let inside = Context {
                    rest: context.rest.as_ref().map(|_| var.into()),
                    ..context
                };
                let pushed = map_tails(front, &mut |tail| {
                    self.push(workspace, tail, inside.clone(), is_last)
                });
                context
                    .rest
                    .into_iter()
                    .fold(pushed, |body, rest| Expr::bind(var, rest, body))
            }
            (Kind::Con(con, fields), _) if !is_bulky(&front) => match fields.as_slice() {
                [head, tail] => {
                    let head = context
                        .each
                        .iter()
                        .fold(head.clone(), |head, each| Expr::apply((*each).into(), head));
                    Expr::con(
                        con.clone(),
                        vec![head, self.push(workspace, tail.clone(), context, is_last)],
                    )
                }
                _ => context.rest.unwrap_or(front),
            },
            (_, Some((id, arguments))) if is_obstructed(workspace, &front) => {
                let function = self.function(workspace, id, &context, is_last);
                let each = context.each.into_iter().map(Expr::from);
                Expr::call(
                    function,
                    each.chain(arguments.iter().cloned())
                        .chain(context.rest)
                        .collect(),
                )
            }
            (_, Some((id, arguments)))
                if hides_obstructed(workspace, &front) && workspace.budget.spend(&front) =>
            {
                let body = workspace.unfold(id, arguments.to_vec()).unwrap_or_default();
                let body = workspace.simplify(body, Aim::Fuse);
                self.push(workspace, body, context, is_last)
            }
            _ => self.around(workspace, front, context, is_last),
        }
    }

    /// `map function list` in `context`.
    fn under(
        &mut self,
        workspace: &mut Workspace,
        function: &Expr,
        list: Expr,
        context: Context,
    ) -> Expr {
        let [inner, each, element] =
            ["g", "f", "y"].map(|name| workspace.supply.named(name.into()));
        let composed = context
            .each
            .iter()
            .fold(inner.into(), |inner: Expr, outer| {
                Expr::lambda(
                    element,
                    Expr::apply((*outer).into(), Expr::apply(inner, element.into())),
                )
            });
        let pushed = self.push(
            workspace,
            list,
            Context {
                each: Some(each),
                ..context
            },
            false,
        );
        let whole = Expr::bind(each, composed, pushed);
        match is_lambda(function) {
            true => workspace.substitute(inner, Value::of(function.clone()), whole),
            false => Expr::bind(inner, function.clone(), whole),
        }
    }

    /// `context` as it is written, around a list that it cannot go into.
    fn around(
        &mut self,
        workspace: &mut Workspace,
        front: Expr,
        context: Context,
        is_last: bool,
    ) -> Expr {
        if is_last && context.rest.is_some() && !is_short(workspace, &front) {
            self.copier = self.copier.or(self.table.first().map(|(key, _)| key.0));
        }
        let mapped = match context.each.zip(self.map) {
            Some((each, map)) => Expr::call(map, vec![each.into(), front]),
            None => front,
        };
        match context.rest.zip(self.append) {
            Some((rest, append)) => Expr::call(append, vec![mapped, rest]),
            None => mapped,
        }
    }

    fn function(
        &mut self,
        workspace: &mut Workspace,
        id: Global,
        context: &Context,
        is_last: bool,
    ) -> Global {
        let key = (id, context.each.is_some(), context.rest.is_some());
        if let Some((_, made)) = self.table.iter().find(|(old, _)| *old == key) {
            return *made;
        }
        let manners = [key.1.then_some("under"), key.2.then_some("onto")]
            .into_iter()
            .flatten();
        let made = workspace.declare_stages(
            workspace
                .stages(id)
                .into_iter()
                .chain(manners.map(Word::Manner))
                .collect(),
        );
        self.table.push((key, made));
        let own = workspace
            .definition(id)
            .map(|found| workspace.fresh_like(&found.parameters))
            .unwrap_or_default();
        let [each, rest] = [(key.1, "f"), (key.2, "rest")]
            .map(|(has_it, name)| has_it.then(|| workspace.supply.named(name.into())));
        let inside = Context {
            each,
            rest: rest.map(Expr::from),
        };
        let parameters: Vec<Var> = each
            .into_iter()
            .chain(own.iter().copied())
            .chain(rest)
            .collect();
        let head = Expr::call(made, variables(&parameters));
        let meaning = self.around(
            workspace,
            Expr::call(id, variables(&own)),
            inside.clone(),
            false,
        );
        workspace
            .derivation
            .record("accumulator", "define", &head, &meaning);
        let body = workspace.unfold(id, variables(&own)).unwrap_or_default();
        let body = workspace.simplify(body, Aim::Fuse);
        workspace.budget.spend(&body);
        // One version serves the calls in last place too.
        let body = self.push(
            workspace,
            body,
            inside,
            is_last || self.start == Start::Anywhere,
        );
        let body = workspace.simplify(body, Aim::Read);
        workspace
            .derivation
            .record("accumulator", "reassociate", &head, &body);
        workspace.define(made, parameters, body);
        made
    }
}

fn nil() -> Expr {
    Expr::list(std::iter::empty())
}

/// The list that `term` copies, if it is an append or a `map`.
fn as_context<'e>(workspace: &Workspace, term: &'e Expr) -> Option<&'e Expr> {
    match as_call(term)? {
        (id, [front, _]) if workspace.is_append(id) => Some(front),
        (id, [_, list]) if workspace.is_map(id) => Some(list),
        _ => None,
    }
}

fn leads_to_obstructed(workspace: &Workspace, list: &Expr) -> bool {
    is_obstructed(workspace, list)
        || as_context(workspace, list).is_some_and(|inside| leads_to_obstructed(workspace, inside))
}

fn is_obstructed(workspace: &Workspace, call: &Expr) -> bool {
    context_of(workspace, call, |workspace, id| {
        workspace.is_append(id) || workspace.is_map(id)
    })
    .is_some()
}

/// Whether `call` is a helper that may only hand a recursive call on: `bracket(needed, show e)`.
fn hides_obstructed(workspace: &Workspace, call: &Expr) -> bool {
    let is_helper = workspace
        .callee(call)
        .is_some_and(|(callee, _)| !callee.is_recursive());
    is_helper
        && call.children().any(|argument| {
            leads_to_obstructed(workspace, argument)
                || as_context(workspace, argument).is_some()
                    && argument.any(|part| is_obstructed(workspace, part))
        })
}

/// The append or `map` that makes `call` an unsafe producer.
fn context_of<'a>(
    workspace: &Workspace<'a>,
    call: &Expr,
    is_wanted: impl Fn(&Workspace<'a>, Global) -> bool,
) -> Option<Global> {
    let (callee, _) = workspace
        .callee(call)
        .filter(|(callee, _)| callee.builds == Some(Con::cons().data().id))?;
    workspace
        .callees(callee.obstructed_by?)
        .into_iter()
        .find(|id| is_wanted(workspace, *id))
}

/// Whether the length of `list` is bounded by the text of the program.
fn is_short(workspace: &mut Workspace, list: &Expr) -> bool {
    tails(list)
        .into_iter()
        .all(|tail| match (&tail.kind, workspace.callee(tail)) {
            _ if is_constant(tail) || is_failure(tail) => true,
            (Kind::Primitive(Primitive::NumToStr, _), _) => true,
            (Kind::Con(_, fields), _) => fields.last().is_none_or(|rest| is_short(workspace, rest)),
            (Kind::Call(id, parts), _) if workspace.is_append(*id) => {
                parts.iter().all(|part| is_short(workspace, part))
            }
            (Kind::Call(id, arguments), Some((callee, _))) if !callee.is_recursive() => {
                let mut trial = workspace.clone();
                let body = trial.unfold(*id, arguments.clone()).unwrap_or_default();
                let body = trial.simplify(body, Aim::Fuse);
                trial.budget.spend(&body) && is_short(&mut trial, &body)
            }
            _ => false,
        })
}
