//! Expressions.

use std::hash::{Hash, Hasher};

use crate::{Con, Distinct, Global, Primitive, Var};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Expr {
    pub kind: Kind,
    pub origin: Origin,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Var(Var),
    Num(Number),
    Char(char),
    /// A constructor with all of its flat fields.
    Con(Con, Vec<Expr>),
    /// A top-level function with all of its flat parameters. A constant has none, and is
    /// evaluated again at each use.
    Call(Global, Vec<Expr>),
    Primitive(Primitive, Vec<Expr>),
    /// Forces the first expression and takes the first arm that matches. With none, it fails.
    Case(Box<Expr>, Vec<Arm>),
    /// `let x == value in body`: lazy, shared and not recursive.
    Let(Var, Box<Expr>, Box<Expr>),
    /// `letrec x == value in body`.
    LetRec(Var, Box<Expr>, Box<Expr>),
    /// `let (x, y) == value in body`. It forces nothing.
    Split([Var; 2], Box<Expr>, Box<Expr>),
    Lambda(Var, Box<Expr>),
    Apply(Box<Expr>, Box<Expr>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Arm {
    pub test: Test,
    pub body: Expr,
}

/// A flat pattern.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Test {
    Con(Con, Vec<Var>),
    Num(Number),
    /// `n + k`: matches whatever is not at most `k - 1`, and binds `n` to it less `k`.
    Plus(Var, u32),
    Char(char),
    Otherwise,
}

/// A double that is compared bit for bit.
#[derive(Clone, Copy, Debug)]
pub struct Number(pub f64);

/// The source expression that a node was lowered from, as an index into the source map of the
/// enclosing function, so that moving text changes no ir. Where one source expression lowers to
/// several nodes, the outermost has its origin, and so does the call inside.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Origin(pub Option<u32>);

impl PartialEq for Number {
    fn eq(&self, other: &Number) -> bool {
        self.0.to_bits() == other.0.to_bits()
    }
}

impl Eq for Number {}

impl Hash for Number {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.to_bits().hash(state);
    }
}

impl From<Kind> for Expr {
    fn from(kind: Kind) -> Expr {
        Expr {
            kind,
            origin: Origin::default(),
        }
    }
}

impl From<Var> for Expr {
    fn from(var: Var) -> Expr {
        Kind::Var(var).into()
    }
}

/// The number zero: what `std::mem::take` leaves behind.
impl Default for Expr {
    fn default() -> Expr {
        Expr::num(0.0)
    }
}

impl Test {
    /// Whether every value that passes `other` passes this test.
    pub fn covers(&self, other: &Test) -> bool {
        match (self, other) {
            (Test::Otherwise, _) => true,
            (Test::Con(a, _), Test::Con(b, _)) => a.tag() == b.tag(),
            (Test::Num(a), Test::Num(b)) => a.0 == b.0,
            (Test::Plus(_, k), Test::Num(n)) => n.0 > f64::from(*k) - 1.0,
            (Test::Plus(_, j), Test::Plus(_, k)) => j <= k,
            (Test::Char(a), Test::Char(b)) => a == b,
            _ => false,
        }
    }

    pub fn binders(&self) -> &[Var] {
        match self {
            Test::Con(_, vars) => vars,
            Test::Plus(var, _) => std::slice::from_ref(var),
            Test::Num(_) | Test::Char(_) | Test::Otherwise => &[],
        }
    }

    pub fn binders_mut(&mut self) -> &mut [Var] {
        match self {
            Test::Con(_, vars) => vars,
            Test::Plus(var, _) => std::slice::from_mut(var),
            Test::Num(_) | Test::Char(_) | Test::Otherwise => &mut [],
        }
    }
}

impl Expr {
    pub fn num(value: f64) -> Expr {
        Kind::Num(Number(value)).into()
    }

    pub fn con(con: Con, fields: Vec<Expr>) -> Expr {
        Kind::Con(con, fields).into()
    }

    pub fn pair(left: Expr, right: Expr) -> Expr {
        Expr::con(Con::pair(), vec![left, right])
    }

    pub fn list(elements: impl DoubleEndedIterator<Item = Expr>) -> Expr {
        let nil = Expr::con(Con::nil(), Vec::new());
        elements.rfold(nil, |rest, element| {
            Expr::con(Con::cons(), vec![element, rest])
        })
    }

    pub fn string(text: &str) -> Expr {
        Expr::list(text.chars().map(|c| Kind::Char(c).into()))
    }

    pub fn call(function: Global, arguments: Vec<Expr>) -> Expr {
        Kind::Call(function, arguments).into()
    }

    pub fn primitive(primitive: Primitive, arguments: Vec<Expr>) -> Expr {
        Kind::Primitive(primitive, arguments).into()
    }

    pub fn error(message: &str) -> Expr {
        Expr::primitive(Primitive::Error, vec![Expr::string(message)])
    }

    pub fn case(scrutinee: Expr, arms: Vec<Arm>) -> Expr {
        Kind::Case(Box::new(scrutinee), arms).into()
    }

    /// The failure of a match: a case with no arms.
    pub fn no_match() -> Expr {
        Expr::case(Expr::default(), Vec::new())
    }

    /// `if` is a case whose arms are `true` and then `false`.
    pub fn conditional(condition: Expr, then: Expr, otherwise: Expr) -> Expr {
        let arm = |value, body| Arm {
            test: Test::Con(Con::bool(value), Vec::new()),
            body,
        };
        Expr::case(condition, vec![arm(true, then), arm(false, otherwise)])
    }

    pub fn bind(var: Var, value: Expr, body: Expr) -> Expr {
        Kind::Let(var, Box::new(value), Box::new(body)).into()
    }

    pub fn bind_recursive(var: Var, value: Expr, body: Expr) -> Expr {
        Kind::LetRec(var, Box::new(value), Box::new(body)).into()
    }

    pub fn split(vars: [Var; 2], value: Expr, body: Expr) -> Expr {
        Kind::Split(vars, Box::new(value), Box::new(body)).into()
    }

    pub fn lambda(var: Var, body: Expr) -> Expr {
        Kind::Lambda(var, Box::new(body)).into()
    }

    pub fn apply(function: Expr, argument: Expr) -> Expr {
        Kind::Apply(Box::new(function), Box::new(argument)).into()
    }

    pub fn at(self, origin: Origin) -> Expr {
        Expr { origin, ..self }
    }

    pub fn as_var(&self) -> Option<Var> {
        match self.kind {
            Kind::Var(var) => Some(var),
            _ => None,
        }
    }

    pub fn is_no_match(&self) -> bool {
        matches!(&self.kind, Kind::Case(_, arms) if arms.is_empty())
    }

    /// The condition and the two branches, if this is a case on both booleans.
    pub fn as_conditional(&self) -> Option<(&Expr, &Expr, &Expr)> {
        let Kind::Case(condition, arms) = &self.kind else {
            return None;
        };
        let [first, second] = arms.as_slice() else {
            return None;
        };
        let Test::Con(con, _) = &first.test else {
            return None;
        };
        let (then, otherwise) = if con.as_bool()? {
            (first, second)
        } else {
            (second, first)
        };
        Some((condition, &then.body, &otherwise.body))
    }

    /// Whether copying this costs neither work nor memory.
    pub fn is_atom(&self) -> bool {
        match &self.kind {
            Kind::Var(_) | Kind::Num(_) | Kind::Char(_) => true,
            Kind::Con(_, fields) => fields.is_empty(),
            _ => false,
        }
    }

    /// The direct subexpressions, left to right.
    #[inline]
    pub fn children(&self) -> impl DoubleEndedIterator<Item = &Expr> {
        let (first, second, rest, arms): (_, _, &[Expr], &[Arm]) = match &self.kind {
            Kind::Var(_) | Kind::Num(_) | Kind::Char(_) => (None, None, &[], &[]),
            Kind::Con(_, all) | Kind::Call(_, all) | Kind::Primitive(_, all) => {
                (None, None, all, &[])
            }
            Kind::Case(scrutinee, arms) => (Some(&**scrutinee), None, &[], arms),
            Kind::Let(_, a, b)
            | Kind::LetRec(_, a, b)
            | Kind::Split(_, a, b)
            | Kind::Apply(a, b) => (Some(&**a), Some(&**b), &[], &[]),
            Kind::Lambda(_, body) => (Some(&**body), None, &[], &[]),
        };
        first
            .into_iter()
            .chain(second)
            .chain(rest)
            .chain(arms.iter().map(|arm| &arm.body))
    }

    #[inline]
    pub fn children_mut(&mut self) -> impl DoubleEndedIterator<Item = &mut Expr> {
        let (first, second, rest, arms): (_, _, &mut [Expr], &mut [Arm]) = match &mut self.kind {
            Kind::Var(_) | Kind::Num(_) | Kind::Char(_) => (None, None, &mut [], &mut []),
            Kind::Con(_, all) | Kind::Call(_, all) | Kind::Primitive(_, all) => {
                (None, None, all, &mut [])
            }
            Kind::Case(scrutinee, arms) => (Some(&mut **scrutinee), None, &mut [], arms),
            Kind::Let(_, a, b)
            | Kind::LetRec(_, a, b)
            | Kind::Split(_, a, b)
            | Kind::Apply(a, b) => (Some(&mut **a), Some(&mut **b), &mut [], &mut []),
            Kind::Lambda(_, body) => (Some(&mut **body), None, &mut [], &mut []),
        };
        first
            .into_iter()
            .chain(second)
            .chain(rest)
            .chain(arms.iter_mut().map(|arm| &mut arm.body))
    }

    /// Like a search of [`Expr::children`], and several times as quick.
    #[inline(always)]
    fn find_in_children<'a, T>(&'a self, mut find: impl FnMut(&'a Expr) -> Option<T>) -> Option<T> {
        match &self.kind {
            Kind::Var(_) | Kind::Num(_) | Kind::Char(_) => None,
            Kind::Con(_, all) | Kind::Call(_, all) | Kind::Primitive(_, all) => {
                all.iter().find_map(find)
            }
            Kind::Case(head, arms) => {
                find(head).or_else(|| arms.iter().find_map(|arm| find(&arm.body)))
            }
            Kind::Let(_, a, b)
            | Kind::LetRec(_, a, b)
            | Kind::Split(_, a, b)
            | Kind::Apply(a, b) => find(a).or_else(|| find(b)),
            Kind::Lambda(_, body) => find(body),
        }
    }

    /// Like [`Expr::children`], and several times as quick.
    #[inline(always)]
    pub fn for_each_child<'a>(&'a self, mut visitor: impl FnMut(&'a Expr)) {
        self.find_in_children(|child| {
            visitor(child);
            None::<()>
        });
    }

    #[inline(always)]
    pub fn for_each_child_mut(&mut self, mut visitor: impl FnMut(&mut Expr)) {
        match &mut self.kind {
            Kind::Var(_) | Kind::Num(_) | Kind::Char(_) => {}
            Kind::Con(_, all) | Kind::Call(_, all) | Kind::Primitive(_, all) => {
                all.iter_mut().for_each(visitor)
            }
            Kind::Case(head, arms) => {
                visitor(head);
                arms.iter_mut().for_each(|arm| visitor(&mut arm.body));
            }
            Kind::Let(_, a, b)
            | Kind::LetRec(_, a, b)
            | Kind::Split(_, a, b)
            | Kind::Apply(a, b) => {
                visitor(a);
                visitor(b);
            }
            Kind::Lambda(_, body) => visitor(body),
        }
    }

    /// Rebuilds this node with `change` applied to each direct subexpression.
    #[inline]
    pub fn map_children(mut self, mut change: impl FnMut(Expr) -> Expr) -> Expr {
        self.for_each_child_mut(|child| *child = change(std::mem::take(child)));
        self
    }

    /// Visits this expression and all inside it, outermost first.
    pub fn visit<'a>(&'a self, visitor: &mut impl FnMut(&'a Expr)) {
        visitor(self);
        self.for_each_child(|child| child.visit(visitor));
    }

    /// Visits outermost first. The children of a changed node are visited as changed.
    pub fn visit_mut(&mut self, visitor: &mut impl FnMut(&mut Expr)) {
        visitor(self);
        self.for_each_child_mut(|child| child.visit_mut(visitor));
    }

    /// The first subexpression that satisfies `wanted`, outermost first.
    pub fn find(&self, wanted: &mut impl FnMut(&Expr) -> bool) -> Option<&Expr> {
        if wanted(self) {
            return Some(self);
        }
        self.find_in_children(|child| child.find(wanted))
    }

    pub fn any(&self, mut wanted: impl FnMut(&Expr) -> bool) -> bool {
        self.find(&mut wanted).is_some()
    }

    /// The number of nodes.
    pub fn size(&self) -> usize {
        let mut size = 0;
        self.visit(&mut |_| size += 1);
        size
    }

    /// The top-level functions that this calls, each once, in order of first appearance.
    pub fn callees(&self) -> Vec<Global> {
        let mut callees = Distinct::default();
        self.visit(&mut |expr| {
            if let Kind::Call(callee, _) = expr.kind {
                callees.insert(callee);
            }
        });
        callees.into_vec()
    }
}
