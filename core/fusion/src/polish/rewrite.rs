//! What is asked of a fusion, and what comes of it.

use treeless_ir::{Equation, Expr, Function, Global, Kind, Law, Pattern, Role, Type};

use crate::analysis::Site;
use crate::methods::Method;
use crate::terms::workspace::Word;

/// One site to fuse, and the place where the result will stand.
pub struct Request<'a> {
    pub function: &'a Function,
    pub site: &'a Site,
    /// The laws that hold here.
    pub laws: &'a [Law],
    pub surroundings: Box<dyn Surroundings + 'a>,
    /// Whether the function is a top-level expression. That has no equations, and its type is printed.
    pub is_expression: bool,
    pub keeps_derivation: bool,
    /// Whether the lint follows each rule.
    pub lints: bool,
}

/// What is in sight where a rewrite will stand.
pub trait Surroundings {
    /// Whether its name means this function here.
    fn is_visible(&self, id: Global) -> bool;

    /// Whether all of its equations stand above this place.
    fn is_defined_above(&self, id: Global) -> bool;

    /// Functions of the program that may do just what a new one with these words does.
    fn namesakes(&self, words: &[Word]) -> Vec<Global>;
}

/// New functions and replaced bodies. It is a value, which can be weighed, applied or dropped.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rewrite {
    /// The method that began it, and those that followed.
    pub methods: Vec<Method>,
    pub change: Change,
    /// Callees first.
    pub functions: Vec<NewFunction>,
    /// The links of the site whose structures are no longer built.
    pub gone: Vec<usize>,
    /// The data types of which it builds fewer cells.
    pub removed: Vec<Global>,
    /// The functions whose bodies it has used.
    pub unfolded: Vec<Global>,
    /// The functions that it calls in place of new ones, having found them by name.
    pub borrowed: Vec<Global>,
    /// The laws of the request that it rests on.
    pub laws: Vec<usize>,
    /// Whether the budget on size kept it from fusing the whole pipeline at once.
    pub is_cut_short: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Change {
    /// A term for the site. It may use the site's free variables, and each of its holes once.
    Site(Expr),
    /// All the equations of these functions, which may now take more arguments.
    Equations(Vec<(Global, Vec<Equation>)>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NewFunction {
    /// What the other parts of the rewrite call it. It has yet to get a name.
    pub id: Global,
    /// Outermost first.
    pub words: Vec<Word>,
    pub ty: Type,
    /// It takes this many parameters, as one tuple.
    pub arity: usize,
    pub equations: Vec<Equation>,
}

impl Rewrite {
    /// All of its new code.
    pub fn bodies(&self) -> impl Iterator<Item = &Expr> {
        let term = match &self.change {
            Change::Site(term) => Some(term),
            Change::Equations(_) => None,
        };
        term.into_iter()
            .chain(self.equations().map(|equation| &equation.body))
    }

    /// Equal for two rewrites that differ only in their names.
    pub fn fingerprint(&self) -> Vec<Expr> {
        let own: Vec<_> = self
            .equations()
            .flat_map(|equation| &equation.patterns)
            .flat_map(Pattern::variables)
            .collect();
        let print = |body: &Expr| {
            let mut free = body.free_variables();
            free.retain(|var| own.contains(var));
            let mut body = body.canonical(&free);
            body.visit_mut(&mut |expr| {
                if let Kind::Call(id, _) = &mut expr.kind
                    && let Some(index) = self.functions.iter().position(|new| new.id == *id)
                {
                    *id = Global {
                        name: id.module,
                        role: Role::Made(index as u32),
                        ..*id
                    };
                }
            });
            body
        };
        self.bodies().map(print).collect()
    }

    fn equations(&self) -> impl Iterator<Item = &Equation> {
        let changed = match &self.change {
            Change::Site(_) => &[][..],
            Change::Equations(changed) => changed.as_slice(),
        };
        changed
            .iter()
            .map(|(_, equations)| equations)
            .chain(self.functions.iter().map(|new| &new.equations))
            .flatten()
    }
}

impl Change {
    pub(super) fn for_each_body(&mut self, mut change: impl FnMut(&mut Expr)) {
        match self {
            Change::Site(term) => change(term),
            Change::Equations(functions) => functions
                .iter_mut()
                .flat_map(|(_, equations)| equations)
                .for_each(|equation| change(&mut equation.body)),
        }
    }
}
