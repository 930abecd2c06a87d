//! What names mean, for the printer: in a message, and in an edit.

use rustc_hash::FxHashMap;
use treeless_ir::{Expr, Global, Pattern, Program, Shape, Symbol};
use treeless_semantics::{Db, IF_THEN_ELSE, Key, Scope, Target, checked, outline, written_name};
use treeless_syntax::{Fixity, SyntaxKind, tokenize};

use crate::file::File;
use crate::print::{Meaning, Printer, Vocabulary};

/// For terms that are only read. It depends on no more of a module than the names that it is asked
/// about, so a message is not worked out again at each new declaration.
#[derive(Clone, Copy)]
pub struct ForReading<'db> {
    pub db: &'db dyn Db,
    pub module: Symbol,
}

/// For text that will stand at one place in a file.
pub(crate) struct ForEditing<'a> {
    /// It knows how each function now takes its arguments.
    pub program: &'a dyn Program,
    pub file: File<'a>,
    pub scope: Scope<'a>,
    /// The names of the functions that the edit adds.
    pub new: &'a FxHashMap<Global, Symbol>,
}

/// The name that the user knows a function by. A local function goes by that of its owner.
pub fn display_name(id: Global) -> Symbol {
    written_name(id.owner())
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
        let function = id
            .is_declared()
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
        let name = self
            .new
            .get(&id)
            .copied()
            .unwrap_or_else(|| written_name(id));
        let declared = || {
            Some(
                outline(self.file.db, id.module)
                    .unit(id.name)?
                    .value
                    .shapes
                    .clone(),
            )
        };
        let shapes = self
            .program
            .function(id)
            .map(|function| function.shapes.clone());
        (name, shapes.or_else(declared))
    }

    fn can_name(&self, meaning: Meaning) -> bool {
        can_name(self.scope, meaning)
    }

    fn has_if(&self) -> bool {
        let meant = self.scope.value(*IF_THEN_ELSE);
        meant.is_none_or(|value| value.target == Target::Function(Global::standard(&IF_THEN_ELSE)))
    }

    /// Paterson's interpreter reads bytes, so a character keeps the spelling that the program gave it.
    fn is_spelt_out(&self, c: char) -> bool {
        let used = self
            .file
            .outline
            .imports()
            .map(|import| self.file.db.parse(import.module));
        used.chain([self.file.parse]).any(|parse| {
            let is_literal = |kind| matches!(kind, SyntaxKind::String | SyntaxKind::Char);
            let text = parse.text();
            text.contains(c)
                && tokenize(text).any(|(kind, range)| is_literal(kind) && text[range].contains(c))
        })
    }

    fn fixity(&self, name: Symbol) -> Option<Fixity> {
        self.scope.fixity(name)
    }

    fn is_constructor(&self, name: Symbol) -> bool {
        self.scope.is_constructor(name)
    }
}

/// Whether the name of `meaning` means that in `scope`. A function that a rewrite adds gets one that does.
pub(crate) fn can_name(scope: Scope, meaning: Meaning) -> bool {
    let (name, target) = match meaning {
        Meaning::Function(id) if !id.owner().is_declared() => return true,
        Meaning::Function(id) => (written_name(id), Target::Function(id)),
        Meaning::Primitive(primitive) => (primitive.name().into(), Target::Primitive(primitive)),
        Meaning::Constructor(con) => (con.name(), Target::Constructor(con.clone())),
    };
    scope
        .value(name)
        .is_some_and(|value| value.target == target)
}
