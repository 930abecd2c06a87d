//! The queries for one unit.
//!
//! [`source`] and [`environment`] are cheap, and run again after any edit that could matter. They
//! exist to come out equal, which spares [`checked`] and all that is built on it.

use std::sync::{Arc, LazyLock};

use rustc_hash::{FxBuildHasher, FxHashMap};
use treeless_ir::{Distinct, Global, Symbol, symbol};
use treeless_syntax::{Fixity, ItemTree, SyntaxKind};

use crate::check::{Checked, Local, check};
use crate::{Db, Key, TypeInfo, UnitKind, Value, View, outline};

/// As in Paterson's interpreter, `if` is a call of the latest function of this name.
pub static IF_THEN_ELSE: LazyLock<Symbol> = LazyLock::new(|| "if_then_else".into());

/// The code of a unit.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Source {
    pub id: Global,
    pub kind: UnitKind,
    pub is_declared: bool,
    pub value: Arc<Value>,
    pub items: Vec<Code>,
}

/// An item, which is equal to any that differs only in layout and comments.
#[derive(Clone, Debug)]
pub(crate) struct Code(pub Arc<ItemTree>);

/// What the names of one item mean outside it. Names with no meaning are left out.
pub(crate) type Meanings = FxHashMap<Symbol, Meaning>;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Meaning {
    pub value: Option<Arc<Value>>,
    pub fixity: Option<Fixity>,
}

#[derive(Debug, Default, PartialEq)]
pub(crate) struct Environment {
    pub items: Vec<Meanings>,
    /// The names for the variables of an inferred type. A declared function needs only the first three.
    pub type_variables: Vec<Symbol>,
}

impl PartialEq for Code {
    fn eq(&self, other: &Code) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self.0.has_same_code(&other.0)
    }
}

/// The types, the ir and the problems of a unit.
pub fn checked(db: &dyn Db, id: Global) -> &Checked {
    type_check(db, Key::new(db, id))
}

/// [`checked`] for each of `ids`. It is quicker to look up all their names first.
pub fn all_checked(db: &dyn Db, ids: impl Iterator<Item = Global>) -> Vec<&Checked> {
    let keys: Vec<Key> = ids.map(|id| Key::new(db, id)).collect();
    keys.iter().for_each(|key| _ = environment(db, *key));
    keys.into_iter().map(|key| type_check(db, key)).collect()
}

/// The variables of a unit with their types, which are not worth keeping.
pub fn locals(db: &dyn Db, id: Global) -> Vec<Local> {
    run_check(db, Key::new(db, id), true).locals
}

/// The functions among which any recursion through this one lies, itself included.
pub fn cluster<'db>(db: &'db dyn Db, key: Key<'db>) -> &'db [Global] {
    match first_of_cluster(db, key) {
        Some((only, true)) => std::slice::from_ref(only),
        Some((first, false)) => members_of_cluster(db, Key::new(db, *first)),
        None => &[],
    }
}

pub(crate) fn meanings(tree: &ItemTree, meaning: impl Fn(Symbol) -> Meaning) -> Meanings {
    /// Most items have no more names than this.
    const FEW: usize = 7;
    let mut meanings = Meanings::with_capacity_and_hasher(FEW, FxBuildHasher);
    let mut seen = Distinct::default();
    for token in tree.tokens() {
        let name = match token.kind {
            SyntaxKind::Name => symbol(token.text()),
            SyntaxKind::IfKeyword => *IF_THEN_ELSE,
            _ => continue,
        };
        let found = seen.insert(name).then(|| meaning(name));
        let found = found.filter(|found| found.value.is_some() || found.fixity.is_some());
        meanings.extend(found.map(|found| (name, found)));
    }
    meanings
}

#[salsa::tracked]
pub(crate) fn source<'db>(db: &'db dyn Db, key: Key<'db>) -> Option<Source> {
    let id = key.id(db);
    let unit = outline(db, id.module).unit(id.name)?;
    let code = db.file(id.module).code(db);
    let items = unit
        .items
        .iter()
        .filter_map(|item| code.get(*item as usize));
    Some(Source {
        id,
        kind: unit.kind,
        is_declared: unit.declaration.is_some(),
        value: Arc::clone(&unit.value),
        items: items.cloned().map(Code).collect(),
    })
}

#[salsa::tracked]
fn environment<'db>(db: &'db dyn Db, key: Key<'db>) -> Environment {
    let id = key.id(db);
    let outline = outline(db, id.module);
    let (Some(unit), Some(source)) = (outline.unit(id.name), source(db, key)) else {
        return Environment::default();
    };
    let of_item = |(item, code): (&u32, &Code)| {
        let scope = outline.scope(*item);
        meanings(&code.0, |name| Meaning {
            value: scope.value(name).cloned(),
            fixity: scope.fixity(name),
        })
    };
    Environment {
        items: std::iter::zip(&unit.items, &source.items)
            .map(of_item)
            .collect(),
        type_variables: match source.is_declared {
            true => Vec::new(),
            false => outline.scope(unit.extent().0).type_variables(),
        },
    }
}

#[salsa::tracked]
fn type_check<'db>(db: &'db dyn Db, key: Key<'db>) -> Checked {
    run_check(db, key, false)
}

fn run_check<'db>(db: &'db dyn Db, key: Key<'db>, keeps_locals: bool) -> Checked {
    let view = View::new(db, key.id(db).module);
    let source = source(db, key).as_ref();
    source
        .map(|source| check(&view, source, environment(db, key), keeps_locals))
        .unwrap_or_default()
}

#[salsa::tracked]
pub(crate) fn type_info<'db>(db: &'db dyn Db, key: Key<'db>) -> Option<Arc<TypeInfo>> {
    let id = key.id(db);
    Some(Arc::clone(
        &outline(db, id.module).type_named(id.name)?.what,
    ))
}

/// With whether it is the only one.
#[salsa::tracked]
fn first_of_cluster<'db>(db: &'db dyn Db, key: Key<'db>) -> Option<(Global, bool)> {
    let id = key.id(db);
    let outline = outline(db, id.module);
    let unit = outline
        .unit(id.name)
        .filter(|unit| unit.declaration.is_some())?;
    let members = outline.units.get(unit.cluster.clone())?;
    let first = members.iter().find(|member| member.declaration.is_some())?;
    Some((first.id, members.len() == 1))
}

#[salsa::tracked]
fn members_of_cluster<'db>(db: &'db dyn Db, first: Key<'db>) -> Vec<Global> {
    let id = first.id(db);
    let outline = outline(db, id.module);
    let members = outline
        .unit(id.name)
        .and_then(|unit| outline.units.get(unit.cluster.clone()));
    members
        .into_iter()
        .flatten()
        .filter(|unit| unit.declaration.is_some())
        .map(|unit| unit.id)
        .collect()
}
