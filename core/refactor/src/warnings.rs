//! Which links are worth a warning, and the promise that a rewrite brings no new one.
//!
//! A function that is partial because its source was, or a link that was there and has to stay, gets
//! an `!allow`. Any other new warning marks a bad result.

use treeless_fusion::{
    Facts, Hazard, Link, Method, Site, Stage, Verdict, first_that_applies, loops, sites,
};
use treeless_ir::{Arm, ArmIndex, Expr, Function, Global, Kind, Law, Primitive, Test};

pub const UNSAFE_PRODUCER: &str = "unsafe-producer";
pub const ACCUMULATING: &str = "accumulating-parameter";
pub const NON_LINEAR: &str = "non-linear-parameter";
pub(crate) const MISSING_CASE: &str = "missing-case";
pub(crate) const NOT_TREELESS: &str = "not-treeless";
pub(crate) const NEVER_ENDS: &str = "never-ends";

/// What stands in the way of deforestation at a site.
pub struct Obstacle<'s> {
    pub link: &'s Link,
    /// Whether it is the function's own recursion, which is how that has to be written.
    pub is_own: bool,
}

/// `method` is the first that applies to `site`.
pub fn obstacle<'s>(
    facts: &dyn Facts,
    function: &Function,
    site: &'s Site,
    method: Option<Method>,
) -> Option<Obstacle<'s>> {
    let is_recursive = |term: &Expr| is_recursive_call(facts, function, term);
    let is_own = |link: &Link| {
        is_recursive(&link.consumer.term)
            || link.producer.term.any(is_recursive)
            || [&link.consumer, &link.producer]
                .into_iter()
                .any(|stage| is_local_recursion(function, stage))
    };
    // A function that hands a longer accumulator to itself is no pipeline that anyone wrote.
    // Nor is one call of such a function in the accumulator of the next.
    let is_chained = |link: &Link| {
        !link.is_inspected
            && link.producer.term.any(
                |part| matches!(part.kind, Kind::Call(id, _) if Some(id) == link.consumer.function),
            )
    };
    let is_own_loop = |link: &Link| !link.is_inspected && is_recursive(&link.consumer.term);
    let hazards = [
        Verdict::UnsafeProducer,
        Verdict::UnsafeConsumer(Hazard::Accumulating),
        Verdict::UnsafeConsumer(Hazard::NonLinear),
    ];
    let obstacle = hazards
        .into_iter()
        .chain(method.is_none().then_some(Verdict::InAccumulator))
        .flat_map(|verdict| {
            site.links
                .iter()
                .filter(move |link| link.verdict == verdict)
        })
        .filter(|link| {
            !is_comparison(function, &link.consumer)
                && !is_chained(link)
                && (method.is_some() || !is_own_loop(link))
        })
        .min_by_key(|link| {
            (
                link.verdict == Verdict::UnsafeConsumer(Hazard::NonLinear),
                is_own(link),
            )
        });
    obstacle
        .filter(|_| method != Some(Method::Deforest))
        .map(|link| Obstacle {
            link,
            is_own: is_own(link),
        })
}

pub fn code(link: &Link) -> &'static str {
    match link.verdict {
        Verdict::UnsafeProducer => UNSAFE_PRODUCER,
        Verdict::UnsafeConsumer(Hazard::NonLinear) => NON_LINEAR,
        _ => ACCUMULATING,
    }
}

pub fn is_recursive_call(facts: &dyn Facts, function: &Function, term: &Expr) -> bool {
    let annotation = |id: Global| facts.annotation(id);
    matches!(term.kind, Kind::Call(id, _) if id.module == function.id.module
        && annotation(id)
            .zip(annotation(function.id))
            .is_some_and(|(callee, caller)| callee.is_written_in_group_with(&caller)))
}

/// A comparison may be fused like a consumer, but whoever wrote it composed nothing.
fn is_comparison(function: &Function, stage: &Stage) -> bool {
    stage.function.is_none()
        && function.body.any(|expr| {
            expr.origin == stage.term.origin
                && matches!(
                    expr.kind,
                    Kind::Primitive(Primitive::Equal | Primitive::NotEqual, _)
                )
        })
}

/// Whether `stage` calls a local function from within the `letrec` that defines it.
fn is_local_recursion(function: &Function, stage: &Stage) -> bool {
    let is_call = stage.function.is_none()
        && stage.term.origin.0.is_some()
        && matches!(stage.term.kind, Kind::Call(..));
    let defines_it = |expr: &Expr| {
        matches!(&expr.kind, Kind::LetRec(_, value, _)
            if value.any(|part| part.origin == stage.term.origin))
    };
    is_call && function.body.any(defines_it)
}

/// A warning, and for a link the functions at its ends.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Warning {
    pub code: &'static str,
    pub ends: Option<[Option<Global>; 2]>,
}

pub(crate) fn warnings(
    facts: &dyn Facts,
    function: &Function,
    laws: &[Law],
    is_printed: bool,
) -> Vec<Warning> {
    let uncaused = |code| Warning { code, ends: None };
    let mut found: Vec<Warning> = loops(facts, function, is_printed)
        .iter()
        .map(|_| uncaused(NEVER_ENDS))
        .collect();
    let mut count_gaps = |expr: &Expr| {
        let gaps = usize::from(expr.any(is_partial));
        found.extend(std::iter::repeat_n(uncaused(MISSING_CASE), gaps));
    };
    function
        .equations
        .iter()
        .for_each(|equation| count_gaps(&equation.body));
    let is_missing = |(_, gap): &(usize, _)| matches!(gap, treeless_semantics::GapKind::Missing(_));
    found.extend(
        treeless_semantics::gaps(&function.equations, &|| facts.unwind_if_cancelled())
            .iter()
            .filter(|gap| is_missing(gap))
            .map(|_| uncaused(MISSING_CASE)),
    );
    for site in sites(facts, function) {
        let is_warned = |method| {
            obstacle(facts, function, &site, method)
                .filter(|found| !found.is_own && code(found.link) != NON_LINEAR)
        };
        let warned = is_warned(None)
            .and_then(|_| is_warned(first_that_applies(facts, function, &site, laws)));
        found.extend(warned.map(|Obstacle { link, .. }| Warning {
            code: code(link),
            ends: Some([link.producer.function, link.consumer.function]),
        }));
    }
    found
}

/// Whether `expr` is a case that leaves a value out. Numbers are taken to be natural.
fn is_partial(expr: &Expr) -> bool {
    let Kind::Case(_, arms) = &expr.kind else {
        return false;
    };
    let index = ArmIndex::of(arms.iter().map(|arm| &arm.test));
    let covers = |test: Test| {
        (index.first_for(&test).and_then(|place| arms.get(place)))
            .is_some_and(|arm| !arm.body.is_no_match() || expr.as_conditional().is_some())
    };
    match arms.first().map(|arm: &Arm| &arm.test) {
        None | Some(Test::Otherwise) => false,
        Some(Test::Con(con, _)) => !con
            .data()
            .cons()
            .all(|con| covers(Test::Con(con, Vec::new()))),
        Some(Test::Char(_)) => !covers(Test::Otherwise),
        Some(_) => {
            let numbers = (0..=arms.len()).map(|n| n as f64).chain([f64::MAX]);
            !numbers
                .into_iter()
                .all(|n| covers(Test::Num(treeless_ir::Number(n))))
        }
    }
}
