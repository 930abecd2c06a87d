//! The simplifier: reductions that unfold no function, and never add work.
//!
//! ```text
//! let y == 2 * x in (lambda [] => 0 | z :: zs => z) (y :: ys)   becomes   2 * x
//! ```
//!
//! It does no arithmetic, since `num` is a double, and moves no work under a lambda.

use rustc_hash::FxHashMap;
use treeless_ir::{Arm, Con, Expr, Global, Kind, Origin, Primitive, Shape, Test, Var};

use super::conditions::{fold_test, is_same_test, plain_test};
use super::occurrence::Occurrences;
use super::shape::{
    is_binding, is_cell, is_failure, is_lambda, is_tuple, spine, tails, tests_structure, truth,
    under_bindings, within_bindings,
};
use super::sharing::{Value, put_atom};
use super::workspace::Workspace;

/// Terms of up to this many nodes are copied into several branches rather than named.
const SMALL: usize = 8;
/// Each inlining simplifies again, so nested ones multiply, and with cyclic types applying lambdas
/// need not end. After this many visits for each node, the rest is left as it is.
const MOST_VISITS: usize = 64;

/// What the result is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Aim {
    /// Bring producers to their consumers, even at the price of text.
    Fuse,
    /// Keep the text short.
    Read,
}

impl Workspace<'_> {
    pub fn simplify(&mut self, expr: Expr, aim: Aim) -> Expr {
        let known = FxHashMap::default();
        Simplifier {
            workspace: self,
            aim,
            known,
            tested: Vec::new(),
            visits_left: MOST_VISITS * (expr.size() + 64),
        }
        .expr(expr)
    }
}

struct Simplifier<'w, 'a> {
    workspace: &'w mut Workspace<'a>,
    aim: Aim,
    /// Variables that are known to hold a constructor, whose fields are atoms.
    known: FxHashMap<Var, (Con, Vec<Expr>)>,
    /// The tests that have been made on the way here, with their outcomes.
    tested: Vec<(Expr, bool)>,
    visits_left: usize,
}

/// Each rule takes its first operand simplified, and the others as they were.
impl Simplifier<'_, '_> {
    fn expr(&mut self, expr: Expr) -> Expr {
        let Some(left) = self.visits_left.checked_sub(1) else {
            return expr;
        };
        self.visits_left = left;
        if left % 1024 == 0 {
            self.workspace.facts.unwind_if_cancelled();
        }
        let origin = expr.origin;
        match expr.kind {
            Kind::Let(var, value, body) => {
                let value = self.expr(*value);
                self.bind(var, value, *body, origin)
            }
            Kind::LetRec(var, value, body) if !value.mentions(var) => {
                self.expr(Expr::bind(var, *value, *body))
            }
            Kind::LetRec(var, value, body) => match self.expr(*body) {
                body if body.mentions(var) => {
                    Expr::bind_recursive(var, self.expr(*value), body).at(origin)
                }
                body => body,
            },
            Kind::Split(vars, pair, body) => {
                let pair = self.expr(*pair);
                self.split(vars, pair, *body, origin)
            }
            Kind::Case(scrutinee, arms) => {
                let scrutinee = self.expr(*scrutinee);
                self.case(scrutinee, arms, origin)
            }
            Kind::Apply(function, argument) => {
                let function = self.expr(*function);
                self.apply(function, *argument, origin)
            }
            Kind::Call(..) => {
                let call = expr.map_children(|child| self.expr(child));
                self.float_from_functions(call)
            }
            _ => fold_test(expr.map_children(|child| self.expr(child))),
        }
    }

    fn bind(&mut self, var: Var, value: Expr, body: Expr, origin: Origin) -> Expr {
        let uses = Occurrences::of(var, &body);
        if self.can_inline(&value, uses) {
            return self.inline(var, value, body, uses);
        }
        if is_binding(&value) && is_lambda(under_bindings(&value)) {
            let floated = within_bindings(value, |lambda| Expr::bind(var, lambda, body));
            return self.expr(floated);
        }
        if let Kind::Con(con, fields) = &value.kind {
            if fields.iter().all(Expr::is_atom) {
                self.known.insert(var, (con.clone(), fields.clone()));
            } else if uses.taken_apart > 0 {
                return self.bind_with_named_fields(var, value, body);
            }
        }
        let body = self.expr(body);
        self.known.remove(&var);
        let uses = Occurrences::of(var, &body);
        if self.can_inline(&value, uses) || self.would_wait(var, &value, &body, uses) {
            self.workspace
                .removed
                .extend(written_cell(&value).filter(|_| uses.written == 0));
            return self.inline(var, value, body, uses);
        }
        self.sink(var, value, body).at(origin)
    }

    /// Whether it is worth it. Whether it is sound is for [`super::sharing`] to say.
    fn can_inline(&self, value: &Expr, uses: Occurrences) -> bool {
        if uses.written == 0 || value.is_atom() {
            return true;
        }
        let is_short = uses.written == 1 || value.size() <= SMALL;
        let may_produce = !matches!(value.kind, Kind::Primitive(..));
        let is_wanted = is_short || (self.aim == Aim::Fuse && may_produce);
        let is_worth_copying = uses.applied == uses.written || uses.written == 1;
        is_wanted
            && (uses.is_linear() || is_worth_copying)
            && self.workspace.is_put_in(value, !is_lambda(value), uses)
    }

    /// Whether a `let` would only keep a new loop's call from being the last thing that `body` does.
    fn would_wait(&self, var: Var, value: &Expr, body: &Expr, uses: Occurrences) -> bool {
        let goes_round = |tail: &Expr| matches!(tail.kind, Kind::Call(id, _) if id.is_made());
        uses.is_linear()
            && tails(value).into_iter().any(goes_round)
            && tails(body).iter().any(|tail| tail.as_var() == Some(var))
            && self.workspace.is_put_in(value, true, uses)
    }

    fn inline(&mut self, var: Var, value: Expr, body: Expr, uses: Occurrences) -> Expr {
        if let Some(unnamed) = value
            .as_var()
            .filter(|other| other.name.is_empty() && !var.name.is_empty())
        {
            self.workspace
                .names
                .entry(unnamed.number)
                .or_insert(var.name);
        }
        let body = self
            .workspace
            .substitute_counted(var, Value::of(value), body, uses);
        self.expr(body)
    }

    /// Puts a binding inside the arms that use it, where it does not hide a case from the patterns.
    fn sink(&mut self, var: Var, value: Expr, mut body: Expr) -> Expr {
        let is_conditional = body.as_conditional().is_some();
        match &mut body.kind {
            Kind::Case(scrutinee, arms) if !scrutinee.mentions(var) => {
                let users = arms.iter().filter(|arm| arm.body.mentions(var)).count();
                if users > 1 && (is_conditional || value.size() > 2 * SMALL) {
                    return Expr::bind(var, value, body);
                }
                for arm in arms.iter_mut().filter(|arm| arm.body.mentions(var)) {
                    let inside = std::mem::take(&mut arm.body);
                    arm.body = match Occurrences::of(var, &inside) {
                        uses if self.can_inline(&value, uses) => {
                            self.inline(var, value.clone(), inside, uses)
                        }
                        _ => self.sink(var, value.clone(), inside),
                    };
                }
                body
            }
            Kind::Split(_, pair, inside) if pair.as_var().is_some_and(|pair| pair != var) => {
                **inside = self.sink(var, value, std::mem::take(inside));
                body
            }
            _ => Expr::bind(var, value, body),
        }
    }

    /// Names each field of `cell` that is no atom, so that the cases on `var` can be resolved. They
    /// are gone before a field may be put back, or that would start all over again.
    fn bind_with_named_fields(&mut self, var: Var, cell: Expr, body: Expr) -> Expr {
        let mut bindings = Vec::new();
        let cell = cell.map_children(|field| {
            if field.is_atom() {
                return field;
            }
            let var = self.workspace.supply.unnamed();
            bindings.push((var, field));
            var.into()
        });
        let body = self.bind(var, cell, body, Origin::default());
        let (vars, fields): (Vec<Var>, Vec<Expr>) = bindings.into_iter().unzip();
        self.bind_all(&vars, fields, body)
    }

    /// The constructor that `value` is known to be, and its fields.
    fn constructor_of(&self, value: &Expr) -> Option<(Con, Vec<Expr>)> {
        match &value.kind {
            Kind::Con(con, fields) => Some((con.clone(), fields.clone())),
            Kind::Var(var) => self.known.get(var).cloned(),
            _ => None,
        }
    }

    fn bind_all(&mut self, vars: &[Var], values: Vec<Expr>, body: Expr) -> Expr {
        let bound = std::iter::zip(vars, values)
            .rfold(body, |body, (var, value)| Expr::bind(*var, value, body));
        self.expr(bound)
    }

    /// Simplifies `body` in the knowledge that `value` is `con` with these fields.
    fn knowing(&mut self, value: &Expr, con: &Con, fields: &[Var], mut body: Expr) -> Expr {
        let Some(var) = value.as_var() else {
            return self.expr(body);
        };
        if fields.is_empty() {
            put_atom(&mut body, var, &Expr::con(con.clone(), Vec::new()));
        }
        self.known
            .insert(var, (con.clone(), super::shape::variables(fields)));
        let body = self.expr(body);
        self.known.remove(&var);
        body
    }

    fn split(&mut self, vars: [Var; 2], pair: Expr, body: Expr, origin: Origin) -> Expr {
        if let Some((_, halves)) = self.constructor_of(&pair) {
            return self.bind_all(&vars, halves, body);
        }
        if is_binding(&pair) && matches!(under_bindings(&pair).kind, Kind::Con(..)) {
            return self.expr(within_bindings(pair, |pair| Expr::split(vars, pair, body)));
        }
        match self.knowing(&pair, &Con::pair(), &vars, body) {
            // Pairs are unlifted, so this is exact.
            body if self.aim == Aim::Read
                && pair.as_var().is_some()
                && is_tuple(&body)
                && body.children().map(Expr::as_var).eq(vars.map(Some)) =>
            {
                pair
            }
            body if vars.iter().any(|var| body.mentions(*var)) => {
                Expr::split(vars, pair, body).at(origin)
            }
            body => body,
        }
    }

    fn case(&mut self, scrutinee: Expr, arms: Vec<Arm>, origin: Origin) -> Expr {
        if is_failure(&scrutinee) {
            return scrutinee;
        }
        if is_binding(&scrutinee) {
            return self.expr(within_bindings(scrutinee, |inner| {
                Expr::case(inner, arms).at(origin)
            }));
        }
        if let Some((test, is_negated)) = plain_test(&scrutinee)
            && let Some((_, outcome)) = self
                .tested
                .iter()
                .find(|(made, _)| is_same_test(made, test))
        {
            return self.case(truth(*outcome != is_negated), arms, origin);
        }
        if let Some((con, fields)) = self.constructor_of(&scrutinee) {
            self.workspace.removed.extend(written_cell(&scrutinee));
            let class = Test::Con(con, Vec::new());
            return match arms.into_iter().find(|arm| arm.test.covers(&class)) {
                Some(Arm { test, body }) => self.bind_all(test.binders(), fields, body),
                None => Expr::no_match(),
            };
        }
        match scrutinee.kind {
            Kind::Num(_) | Kind::Char(_) => self.case_of_literal(&scrutinee, arms),
            Kind::Primitive(Primitive::Not, mut operands)
                if operands.iter().any(is_test_of_structure) =>
            {
                let negated = arms.into_iter().map(|arm| match &arm.test {
                    Test::Con(con, _) => Arm {
                        test: Test::Con(Con::bool(con.tag() == 0), Vec::new()),
                        ..arm
                    },
                    _ => arm,
                });
                self.case(
                    operands.pop().unwrap_or_default(),
                    negated.collect(),
                    origin,
                )
            }
            Kind::Case(..) if is_cheap_to_push(&scrutinee, &arms) => {
                let pushed = self
                    .workspace
                    .distribute(Expr::case(scrutinee, arms).at(origin), &[0]);
                self.expr(pushed)
            }
            _ => {
                let arms = self.arms(&scrutinee, arms);
                if arms.is_empty() {
                    Expr::no_match()
                } else {
                    Expr::case(scrutinee, arms).at(origin)
                }
            }
        }
    }

    fn case_of_literal(&mut self, literal: &Expr, arms: Vec<Arm>) -> Expr {
        let class = match literal.kind {
            Kind::Num(number) => Test::Num(number),
            Kind::Char(c) => Test::Char(c),
            _ => Test::Otherwise,
        };
        match (arms.into_iter().find(|arm| arm.test.covers(&class)), class) {
            (
                Some(Arm {
                    test: Test::Plus(var, k),
                    body,
                }),
                Test::Num(n),
            ) if n.0 < f64::from(k) => {
                // The difference is negative, and Hope has no literal for that.
                let difference = vec![literal.clone(), Expr::num(k.into())];
                self.bind_all(
                    &[var],
                    vec![Expr::primitive(Primitive::Subtract, difference)],
                    body,
                )
            }
            (
                Some(Arm {
                    test: Test::Plus(var, k),
                    body,
                }),
                Test::Num(n),
            ) => self.bind_all(&[var], vec![Expr::num(n.0 - f64::from(k))], body),
            (Some(arm), _) => self.expr(arm.body),
            (None, _) => Expr::no_match(),
        }
    }

    fn arms(&mut self, scrutinee: &Expr, mut arms: Vec<Arm>) -> Vec<Arm> {
        if let Some(con) = last_constructor(&arms) {
            let fields = (0..con.arity())
                .map(|_| self.workspace.supply.unnamed())
                .collect();
            if let Some(last) = arms.last_mut() {
                last.test = Test::Con(con, fields);
            }
        }
        for arm in &mut arms {
            let body = std::mem::take(&mut arm.body);
            arm.body = match &arm.test {
                Test::Con(con, _)
                    if let Some(outcome) = con.as_bool()
                        && let Some((test, is_negated)) = plain_test(scrutinee) =>
                {
                    self.tested.push((test.clone(), outcome != is_negated));
                    let body = self.expr(body);
                    self.tested.pop();
                    body
                }
                Test::Con(con, fields) => self.knowing(scrutinee, con, fields, body),
                _ => self.expr(body),
            };
        }
        // An arm that only fails can go, unless a later arm would then catch its values.
        let catches = |arm: &Arm| {
            matches!(arm.test, Test::Otherwise | Test::Plus(..)) && !arm.body.is_no_match()
        };
        let is_if = matches!(arms.first(), Some(Arm { test: Test::Con(con, _), .. }) if con.as_bool().is_some());
        if !is_if && !arms.iter().any(catches) {
            arms.retain(|arm| !arm.body.is_no_match());
        }
        arms
    }

    fn apply(&mut self, function: Expr, argument: Expr, origin: Origin) -> Expr {
        if is_failure(&function) {
            return function;
        }
        if is_binding(&function) {
            return self.expr(within_bindings(function, |inner| {
                Expr::apply(inner, argument).at(origin)
            }));
        }
        match function.kind {
            Kind::Lambda(var, body) => {
                let argument = self.expr(argument);
                self.bind(var, argument, *body, origin)
            }
            Kind::Case(..) => {
                let var = self.workspace.supply.unnamed();
                let pushed =
                    super::shape::map_tails(function, &mut |tail| Expr::apply(tail, var.into()));
                self.expr(Expr::bind(var, argument, pushed))
            }
            _ => {
                let application = Expr::apply(function, self.expr(argument)).at(origin);
                match self.saturate(&application) {
                    Some(call) => self.expr(call),
                    None => application,
                }
            }
        }
    }

    /// The call that `application` is, if it gives a function with a raised arity its last argument.
    fn saturate(&mut self, application: &Expr) -> Option<Expr> {
        let (head, extra) = spine(application);
        let Kind::Call(id, given) = &head.kind else {
            return None;
        };
        let annotation = self.workspace.annotation(*id)?;
        let width: usize = annotation.raised.iter().map(Shape::width).sum();
        if annotation.raised.len() != extra.len()
            || given.len() + width != annotation.parameters.len()
        {
            return None;
        }
        let mut arguments = given.clone();
        let mut splits = Vec::new();
        for (shape, argument) in std::iter::zip(&annotation.raised, extra) {
            self.workspace
                .spread(shape, argument.clone(), &mut arguments, &mut splits);
        }
        let call = Expr::call(*id, arguments).at(Origin(application.origin.0.or(head.origin.0)));
        Some(
            splits
                .into_iter()
                .rfold(call, |body, (vars, pair)| Expr::split(vars, pair, body)),
        )
    }

    /// `map (let k == e in lambda x => k * x) xs` shows its lambda once the binding is outside.
    fn float_from_functions(&mut self, mut call: Expr) -> Expr {
        let hides_lambda =
            |argument: &Expr| is_binding(argument) && is_lambda(under_bindings(argument));
        let Some(index) = call.children().position(hides_lambda) else {
            return call;
        };
        let argument = call
            .children_mut()
            .nth(index)
            .map(std::mem::take)
            .unwrap_or_default();
        within_bindings(argument, |lambda| {
            call.children_mut()
                .skip(index)
                .take(1)
                .for_each(|hole| *hole = lambda.clone());
            self.float_from_functions(call)
        })
    }
}

fn written_cell(expr: &Expr) -> Option<Global> {
    match &expr.kind {
        Kind::Con(con, _) if is_cell(con) => Some(con.data().id),
        _ => None,
    }
}

pub fn is_test_of_structure(expr: &Expr) -> bool {
    matches!(&expr.kind, Kind::Case(_, arms) if tests_structure(arms))
}

/// The only constructor that a final catch-all arm can see.
fn last_constructor(arms: &[Arm]) -> Option<Con> {
    let (
        [
            Arm {
                test: Test::Con(con, _),
                ..
            },
            ..,
        ],
        Test::Otherwise,
    ) = (arms, &arms.last()?.test)
    else {
        return None;
    };
    let is_taken = |con: &Con| {
        arms.iter()
            .any(|arm| matches!(&arm.test, Test::Con(c, _) if c.tag() == con.tag()))
    };
    (con.data().constructors.len() == arms.len())
        .then(|| con.data().cons().find(|con| !is_taken(con)))?
}

/// Whether the `outer` arms can go into the tails of `inner`, meet constructors there, and be
/// copied little or not at all.
fn is_cheap_to_push(inner: &Expr, outer: &[Arm]) -> bool {
    let tails: Vec<&Expr> = tails(inner)
        .into_iter()
        .filter(|tail| !is_failure(tail))
        .collect();
    let reaches = |arm: &Arm, tail: &Expr| match &tail.kind {
        Kind::Con(con, _) => {
            let class = Test::Con(con.clone(), Vec::new());
            outer
                .iter()
                .find(|arm| arm.test.covers(&class))
                .is_some_and(|first| std::ptr::eq(first, arm))
        }
        _ => true,
    };
    let is_copied_little = |arm: &Arm| {
        tails.iter().filter(|tail| reaches(arm, tail)).count() <= 1
            || (arm.body.size() <= 2 * SMALL && inner.any(is_test_of_structure))
    };
    (tails.len() == 1 || tails.iter().any(|tail| matches!(tail.kind, Kind::Con(..))))
        && outer.iter().all(is_copied_little)
}
