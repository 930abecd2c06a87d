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

use crate::shared::simplify::{Aim, replace};
use crate::shared::term::{as_call, is_lambda};
use crate::shared::workspace::Workspace;

/// A selector may lead back to itself through a dictionary. These bound the work on one term.
const MOST_ROUNDS: usize = 32;
const MOST_NODES: usize = 4_000;
const MOST_NESTED_QUESTIONS: usize = 12;

pub struct Dictionaries {
    own_group: Option<Global>,
    /// A call that is being looked into counts as a dictionary meanwhile: that is the one unfolding
    /// of an improper producer (section 8).
    known: FxHashMap<Expr, bool>,
    copied: FxHashSet<Global>,
    nested_questions: usize,
}

impl Dictionaries {
    pub fn new(own_group: Option<Global>) -> Dictionaries {
        Dictionaries {
            own_group,
            known: FxHashMap::default(),
            copied: FxHashSet::default(),
            nested_questions: 0,
        }
    }

    pub fn has_copied(&self, id: Global) -> bool {
        self.copied.contains(&id)
    }

    /// Whether `term` is a dictionary. If so, it is about to be copied.
    pub fn copy(&mut self, workspace: &mut Workspace, term: &Expr) -> bool {
        let is_dictionary = self.is_dictionary(workspace, term);
        if is_dictionary {
            self.note_copy(term);
        }
        is_dictionary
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
        if self.nested_questions == MOST_NESTED_QUESTIONS {
            return false;
        }
        self.known.insert(key.clone(), true);
        self.nested_questions += 1;
        let (removed, copied) = (workspace.removed.len(), self.copied.clone());
        let body = workspace.unfold_copying(call, &|_| true);
        let body = self.reduce(workspace, body);
        let answer = self.is_dictionary(workspace, &body);
        workspace.removed.truncate(removed);
        self.copied = copied;
        self.nested_questions -= 1;
        self.known.insert(key, answer);
        answer
    }

    /// Copies lambdas and dictionaries to their uses, and selects from the dictionaries.
    pub fn reduce(&mut self, workspace: &mut Workspace, mut term: Expr) -> Expr {
        for _ in 0..MOST_ROUNDS {
            let mut has_changed = false;
            term = self.step(workspace, term, &mut has_changed);
            term = workspace.unfold_combinators(term, &mut has_changed);
            term = workspace.simplify(term, Aim::Fuse);
            if !has_changed || term.size() > MOST_NODES {
                break;
            }
        }
        term
    }

    fn step(&mut self, workspace: &mut Workspace, term: Expr, has_changed: &mut bool) -> Expr {
        let term = term.map_children(|child| self.step(workspace, child, has_changed));
        let reduced = match &term.kind {
            Kind::Let(var, value, body) if is_lambda(value) || self.copy(workspace, value) => {
                let mut body = Expr::clone(body);
                replace(&mut body, *var, &mut || {
                    value.fresh_copy(&mut workspace.supply)
                });
                body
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
        let copied: Vec<&Expr> = call
            .children()
            .filter(|part| is_lambda(part) || self.copy(workspace, part))
            .collect();
        workspace.unfold_copying(call, &|part| copied.contains(&part))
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
