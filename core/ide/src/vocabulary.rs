//! What names mean, for the printer: in a message, and in an edit.

use rustc_hash::FxHashMap;
use treeless_ir::{Expr, Global, Pattern, Shape, Symbol};
use treeless_semantics::{Db, Key, Scope, Target, checked, outline, written_name};
use treeless_syntax::Fixity;

use crate::print::{Meaning, Printer, Vocabulary};

/// For terms that are only read. It depends on no more of a module than the names that it is asked
/// about, so a message is not worked out again at each new declaration.
#[derive(Clone, Copy)]
pub(crate) struct ForReading<'db> {
    pub db: &'db dyn Db,
    pub module: Symbol,
}

/// For text that will stand at one place in a file.
pub(crate) struct ForEditing<'a> {
    pub db: &'a dyn Db,
    pub scope: Scope<'a>,
    /// The variables that hide top-level names there.
    pub locals: &'a [Symbol],
    /// The names of the functions that the edit adds.
    pub new: &'a FxHashMap<Global, Symbol>,
}

/// The name that the user knows a function by.
pub(crate) fn display_name(id: Global) -> Symbol {
    id.name
        .split(' ')
        .nth(1)
        .map_or_else(|| written_name(id), Symbol::from)
}

impl ForReading<'_> {
    pub fn term(self, expr: &Expr) -> String {
        Printer::new(&self).term(expr).text
    }

    /// A variable has the same name in all of them.
    pub fn terms<const N: usize>(self, exprs: [&Expr; N]) -> [String; N] {
        let mut printer = Printer::new(&self);
        exprs.map(|expr| printer.term(expr).text)
    }

    /// `id` applied to `patterns`, or with no `id` the one pattern.
    pub fn left_side(self, id: Option<Global>, patterns: &[Pattern]) -> String {
        Printer::new(&self).left_side(id.map(display_name), patterns)
    }

    fn role(&self, name: Symbol) -> (Option<Fixity>, bool) {
        *role_of_name(
            self.db,
            Key::new(self.db, Global::declared(self.module, name)),
        )
    }
}

#[salsa::tracked]
fn role_of_name<'db>(db: &'db dyn Db, key: Key<'db>) -> (Option<Fixity>, bool) {
    let Global { module, name, .. } = key.id(db);
    let scope = outline(db, module).last_scope();
    (scope.fixity(name), scope.is_constructor(name))
}

impl Vocabulary for ForReading<'_> {
    fn function(&self, id: Global) -> (Symbol, Option<Vec<Shape>>) {
        let is_written = !id.module.is_empty() && treeless_fusion::owner(id) == id;
        let function = is_written
            .then(|| checked(self.db, id).function.as_ref())
            .flatten();
        (
            display_name(id),
            function.map(|function| function.shapes.clone()),
        )
    }

    fn can_name(&self, _: Meaning) -> bool {
        true
    }

    fn fixity(&self, name: Symbol) -> Option<Fixity> {
        self.role(name).0
    }

    fn is_constructor(&self, name: Symbol) -> bool {
        self.role(name).1
    }
}

impl Vocabulary for ForEditing<'_> {
    fn function(&self, id: Global) -> (Symbol, Option<Vec<Shape>>) {
        if let Some(name) = self.new.get(&id) {
            return (*name, None);
        }
        let unit = (!id.module.is_empty())
            .then(|| outline(self.db, id.module).unit(id.name))
            .flatten();
        (written_name(id), unit.map(|unit| unit.value.shapes.clone()))
    }

    fn can_name(&self, meaning: Meaning) -> bool {
        let (name, target) = match meaning {
            Meaning::Function(id) if self.new.contains_key(&id) => return true,
            Meaning::Function(id) => (written_name(id), Target::Function(id)),
            Meaning::Primitive(primitive) => {
                (primitive.name().into(), Target::Primitive(primitive))
            }
            Meaning::Constructor(con) => (con.name(), Target::Constructor(con.clone())),
        };
        !self.locals.contains(&name)
            && self
                .scope
                .value(name)
                .is_some_and(|value| value.target == target)
    }

    fn fixity(&self, name: Symbol) -> Option<Fixity> {
        self.scope.fixity(name)
    }

    fn is_constructor(&self, name: Symbol) -> bool {
        self.scope.is_constructor(name)
    }
}
