//! The annotation of a function: all that its callers use of it.
//!
//! It holds verdicts and no terms, so most edits to a body leave it as it was. The evidence for
//! each verdict is worked out on demand, in [`crate::reasons()`].

use std::sync::Arc;

use treeless_ir::{Expr, Global, Kind, Program, Shape, Test, Var};

/// A program whose functions have been analysed. The caller keeps those results, so that an edit
/// repeats only the analyses that it touches.
pub trait Facts: Program {
    /// `None` for a function that must not be unfolded.
    fn definition(&self, id: Global) -> Option<Arc<Definition>>;

    /// `None` just when there is no definition.
    fn annotation(&self, id: Global) -> Option<Arc<Annotation>>;
}

/// A function after higher-order removal: what unfolding puts in the place of a call.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Definition {
    pub parameters: Vec<Var>,
    /// The curried arguments that uncurrying has added. Their parameters come last.
    pub(crate) raised: Vec<Shape>,
    pub(crate) body: Expr,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Annotation {
    pub parameters: Vec<Parameter>,
    /// The function whose body consumes a recursive call, which makes this an unsafe producer
    /// (Chin, definition 8): a member of its group, or of one whose result it hands on.
    pub obstructed_by: Option<Global>,
    /// What it took to make this function safe.
    pub improvements: Vec<Improvement>,
    /// The data type of which its result may be newly built.
    pub builds: Option<Global>,
    pub(crate) raised: Vec<Shape>,
    /// The first member of its group, if it is recursive.
    pub(crate) group: Option<Global>,
    /// The same, before its helpers were unfolded into it, which may split the group.
    pub(crate) written_group: Option<Global>,
    pub(crate) calls_itself: bool,
    /// Small plumbing for functions, such as `o`, which higher-order removal unfolds.
    pub(crate) is_combinator: bool,
    /// The parameter that it looks at before anything else: a g-type function has one.
    pub(crate) matches: Option<usize>,
    /// Whether a consumer that it is unfolded into will meet the cells that it builds.
    pub(crate) yields: bool,
    /// Whether it builds its result in an accumulator.
    pub(crate) accumulates: bool,
    /// Whether its result is a function, or holds one.
    pub(crate) gives_function: bool,
    /// Whether it hands a recursive call to a function argument, which may turn out to consume it.
    pub(crate) feeds_callback: bool,
    /// Whether its result may be a newly built tuple.
    pub(crate) gives_tuple: bool,
    pub(crate) ending: Ending,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Parameter {
    /// It, or a part of it of its own type, is used twice on some path (definition 6).
    pub is_repeated: bool,
    /// A recursive call passes more than a variable or a constant here (definition 7).
    pub is_accumulating: bool,
    /// Unfolding makes that argument ever deeper. Depth analysis finds that some accumulating
    /// parameters stay shallow.
    pub is_unbounded: bool,
    /// It is passed on to a parameter with this hazard.
    pub inherits: Option<Hazard>,
    /// It is a function, and is called.
    pub is_applied: bool,
    /// It is a structure, and is taken apart.
    pub is_inspected: bool,
    /// The same, with only safe parameters on the way.
    pub(crate) is_consumed: bool,
    pub(crate) flow: Flow,
    pub(crate) is_result_consumed: bool,
    pub(crate) result_flow: Flow,
    pub(crate) is_strict: bool,
    /// It is a tuple, and is taken apart.
    pub(crate) is_split: bool,
    /// How much deeper it may lie in the result, if that is bounded: `dep(F)` of depth analysis.
    pub(crate) depth: Option<i8>,
}

/// How a value reaches the result of a function.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Flow {
    #[default]
    No,
    /// A part of it does, or it becomes a part.
    Part,
    /// It may be the result.
    Whole,
}

/// Why a parameter is an unsafe consumer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hazard {
    Accumulating,
    NonLinear,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Improvement {
    /// Section 7: identity wrappers and the conditional style are unfolded.
    Wrappers,
    /// 8.1: an element that is used twice gets a `let`.
    Linearisation,
    /// 8.2: a selector in a strict context is unfolded.
    StrictSelectors,
    /// 8.3: needless mutual recursion is removed.
    MutualRecursion,
    /// 8.4: a recursive call is consumed, but where no consumer of the result will meet it.
    Reannotation,
}

impl Annotation {
    pub(crate) fn blank(definition: &Definition) -> Annotation {
        Annotation {
            parameters: vec![Parameter::default(); definition.parameters.len()],
            raised: definition.raised.clone(),
            ..Annotation::default()
        }
    }

    pub fn is_recursive(&self) -> bool {
        self.group.is_some()
    }

    /// In how many ways it can stand in the way of a caller's pipeline.
    pub fn hazards(&self) -> usize {
        let parameters = self
            .parameters
            .iter()
            .filter(|parameter| parameter.hazard() == Some(Hazard::Accumulating));
        parameters.count()
            + usize::from(self.obstructed_by.is_some() || (self.accumulates && !self.yields))
            + usize::from(self.ending != Ending::Unknown)
    }

    /// Whether the two call one another in the source.
    pub fn is_written_in_group_with(&self, other: &Annotation) -> bool {
        self.written_group.is_some() && self.written_group == other.written_group
    }

    pub(crate) fn shares_group_with(&self, other: &Annotation) -> bool {
        self.is_recursive() && self.group == other.group
    }

    /// Whether unfolding it under a consumer may leave ever more consumers waiting.
    pub(crate) fn is_improper(&self) -> bool {
        self.is_recursive() && (self.obstructed_by.is_some() || self.feeds_callback)
    }
}

impl Parameter {
    /// Why this is an unsafe consumer, if it is one. A function is specialised on, however often
    /// it is used (section 6).
    pub fn hazard(self) -> Option<Hazard> {
        let matters = |hazard: &Hazard| {
            !self.is_consumed && (!self.is_applied || *hazard != Hazard::NonLinear)
        };
        self.own_hazard().or(self.inherits.filter(matters))
    }

    pub(crate) fn own_hazard(self) -> Option<Hazard> {
        match self {
            Parameter {
                is_accumulating: true,
                ..
            } => Some(Hazard::Accumulating),
            Parameter {
                is_repeated: true,
                is_applied: false,
                ..
            } => Some(Hazard::NonLinear),
            _ => None,
        }
    }

    /// Whether any method can carry a producer through this parameter.
    pub(crate) fn is_open(self) -> bool {
        !self.is_repeated && !self.is_unbounded
    }
}

impl Flow {
    /// The flow of a value that reaches, by `inner`, something that has this flow.
    pub(crate) fn through(self, inner: Flow) -> Flow {
        self.min(inner)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Ending {
    /// It has no value.
    Loops,
    /// It has none, or is a list that never reaches `[]`.
    Endless,
    #[default]
    Unknown,
}

impl Definition {
    /// With only the arm that `arguments` take, if they write out what it matches first.
    pub(crate) fn for_constructor(&self, arguments: &[Expr]) -> Option<Definition> {
        let Kind::Case(scrutinee, arms) = &self.body.kind else {
            return None;
        };
        let index = self
            .parameters
            .iter()
            .position(|var| scrutinee.as_var() == Some(*var))?;
        let Kind::Con(con, _) = &arguments.get(index)?.kind else {
            return None;
        };
        let class = Test::Con(con.clone(), Vec::new());
        let arm = arms.iter().find(|arm| arm.test.covers(&class))?;
        Some(Definition {
            parameters: self.parameters.clone(),
            raised: self.raised.clone(),
            body: Expr::case(Expr::clone(scrutinee), vec![arm.clone()]).at(self.body.origin),
        })
    }

    /// The raised arguments that a call with `given` flat ones has yet to get.
    pub(crate) fn raised_after(&self, given: usize) -> &[Shape] {
        let mut missing = self.parameters.len().saturating_sub(given);
        let is_missing = |shape: &&Shape| {
            missing
                .checked_sub(shape.width())
                .map(|rest| missing = rest)
                .is_some()
        };
        let count = self.raised.iter().rev().take_while(is_missing).count();
        self.raised.split_at(self.raised.len() - count).1
    }
}
