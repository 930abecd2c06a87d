//! Evaluates dictionaries at fusion time (Alimarine and Smetsers, 9.1).
//!
//! A dictionary is a constructor that holds functions, or a call that comes to one with no work
//! left in it. So it may be copied to each of its uses, as long as none of the copies survives.
//!
//! ```text
//! let r == iso_each e in lambda xs => back r xs   becomes   lambda xs => each_back e (iso_each e) xs
//! ```

use rustc_hash::{FxHashMap, FxHashSet};
use treeless_ir::{Expr, Global, Kind};

use crate::terms::shape::{as_call, is_lambda};
use crate::terms::sharing::Value;
use crate::terms::simplify::Aim;
use crate::terms::workspace::Workspace;

pub struct Dictionaries {
    own_group: Option<Global>,
    /// A call that is being looked into counts as a dictionary meanwhile: that is the one unfolding
    /// of an improper producer (section 8).
    known: FxHashMap<Expr, bool>,
    /// The keys of `known`, in the order in which they were asked.
    asked: Vec<Expr>,
    copied: FxHashSet<Global>,
}

impl Dictionaries {
    pub fn new(own_group: Option<Global>) -> Dictionaries {
        Dictionaries {
            own_group,
            known: FxHashMap::default(),
            copied: FxHashSet::default(),
            asked: Vec::new(),
        }
    }

    pub fn has_copied(&self, id: Global) -> bool {
        self.copied.contains(&id)
    }

    /// `term`, if it is a lambda or a dictionary. It is about to be copied.
    pub fn copy(&mut self, workspace: &mut Workspace, term: &Expr) -> Option<Value> {
        if is_lambda(term) {
            return Some(Value::of(term.clone()));
        }
        self.is_dictionary(workspace, term).then(|| {
            self.note_copy(term);
            Value::dictionary(term.clone())
        })
    }

    fn note_copy(&mut self, term: &Expr) {
        self.copied.extend(as_call(term).map(|(id, _)| id));
        term.children()
            .filter(|part| !is_lambda(part))
            .for_each(|part| self.note_copy(part));
    }

    pub fn is_dictionary(&mut self, workspace: &mut Workspace, term: &Expr) -> bool {
        let may_be = match (&term.kind, workspace.callee(term)) {
            (Kind::Con(con, fields), _) => {
                !con.is_pair() && fields.iter().any(is_lambda) && con.data().constructors.len() == 1
            }
            (_, Some((callee, _))) => {
                callee.gives_function
                    && callee.builds.is_some()
                    && (!callee.is_recursive() || callee.group != self.own_group)
            }
            _ => false,
        };
        may_be
            && term.children().all(|part| {
                part.is_atom() || is_lambda(part) || self.is_dictionary(workspace, part)
            })
            && (as_call(term).is_none() || self.comes_to_dictionary(workspace, term))
    }

    fn comes_to_dictionary(&mut self, workspace: &mut Workspace, call: &Expr) -> bool {
        let key = call.canonical(&call.free_variables());
        if let Some(known) = self.known.get(&key) {
            return *known;
        }
        if !workspace.budget.spend(call) {
            return false;
        }
        self.known.insert(key.clone(), true);
        self.asked.push(key.clone());
        let (removed, copied, asked) = (
            workspace.removed.len(),
            self.copied.clone(),
            self.asked.len(),
        );
        let body = self.unfold(workspace, call);
        let body = self.reduce(workspace, body);
        let answer = self.is_dictionary(workspace, &body);
        workspace.removed.truncate(removed);
        self.copied = copied;
        if !answer {
            // What was found meanwhile has rested on the guess, which is now refuted.
            for later in self.asked.drain(asked..) {
                if self.known.get(&later) == Some(&true) {
                    self.known.remove(&later);
                }
            }
        }
        self.known.insert(key, answer);
        answer
    }

    /// Copies lambdas and dictionaries to their uses, and selects from the dictionaries.
    pub fn reduce(&mut self, workspace: &mut Workspace, mut term: Expr) -> Expr {
        // A selector may lead back to itself through a dictionary, until the budget is spent.
        loop {
            let mut has_changed = false;
            term = self.step(workspace, term, &mut has_changed);
            term = workspace.unfold_combinators(term, &mut has_changed);
            term = workspace.simplify(term, Aim::Fuse);
            if !has_changed || !workspace.budget.spend(&term) {
                return term;
            }
        }
    }

    fn step(&mut self, workspace: &mut Workspace, term: Expr, has_changed: &mut bool) -> Expr {
        let term = term.map_children(|child| self.step(workspace, child, has_changed));
        let reduced = match &term.kind {
            Kind::Let(var, value, body)
                if workspace.copies_lambdas
                    && let Some(copy) = self.copy(workspace, value) =>
            {
                workspace.substitute(*var, copy, Expr::clone(body))
            }
            Kind::Case(scrutinee, arms)
                if as_call(scrutinee).is_some() && self.is_dictionary(workspace, scrutinee) =>
            {
                Expr::case(self.unfold(workspace, scrutinee), arms.clone())
            }
            Kind::Call(..) if self.is_selection(workspace, &term) => self.unfold(workspace, &term),
            _ => return term,
        };
        *has_changed = true;
        reduced
    }

    fn unfold(&mut self, workspace: &mut Workspace, call: &Expr) -> Expr {
        let copies = call
            .children()
            .map(|part| self.copy(workspace, part))
            .collect();
        workspace.unfold_copying(call, copies)
    }

    /// Whether `call` first matches on a dictionary or a unit, and does not recurse.
    fn is_selection(&mut self, workspace: &mut Workspace, call: &Expr) -> bool {
        let matched = as_call(call).and_then(|(id, arguments)| {
            arguments.get(
                workspace
                    .annotation(id)
                    .filter(|callee| !callee.is_recursive())?
                    .matches?,
            )
        });
        matched.is_some_and(|matched| match &matched.kind {
            Kind::Con(con, fields) if fields.is_empty() => con.data().constructors.len() == 1,
            _ => self.is_dictionary(workspace, matched),
        })
    }
}
