//! The analyses of fusion, as queries.
//!
//! A recursive group is analysed as a whole. A caller reads only the small [`annotation`] of each
//! callee, so it is analysed again only if a verdict changes, or a body that it has unfolded.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use treeless_fusion::{Analysed, Annotation, Definition, Facts, analyse, groups};
use treeless_ir::{Function, Global, Program, Shape, Symbol, Type, TypeDefinition, no_name};
use treeless_semantics::{Db, Key, View, checked, cluster, outline};

/// All that fusion may know, as one module sees it.
#[derive(Clone, Copy)]
pub struct Knowledge<'db>(View<'db>);

impl<'db> Knowledge<'db> {
    pub fn new(db: &'db dyn Db, module: Symbol) -> Knowledge<'db> {
        Knowledge(View::new(db, module))
    }

    /// Unfolding a function of a module with an abstract type could open that type.
    fn key(&self, id: Global) -> Option<Key<'db>> {
        let db = self.0.db;
        (id.owner().is_declared()
            && (id.module == self.0.module || !*hides_a_type(db, module_key(db, id.module))))
        .then(|| Key::new(db, id))
    }
}

impl Program for Knowledge<'_> {
    fn function(&self, id: Global) -> Option<Arc<Function>> {
        id.is_declared().then(|| self.0.function(id))?
    }

    fn signature(&self, id: Global) -> Option<(Type, Vec<Shape>)> {
        id.is_declared().then(|| self.0.signature(id))?
    }

    fn type_definition(&self, id: Global) -> TypeDefinition {
        self.0.type_definition(id)
    }

    fn unwind_if_cancelled(&self) {
        self.0.unwind_if_cancelled();
    }
}

impl Facts for Knowledge<'_> {
    fn definition(&self, id: Global) -> Option<Arc<Definition>> {
        definition(self.0.db, self.key(id)?).clone()
    }

    fn annotation(&self, id: Global) -> Option<Arc<Annotation>> {
        annotation(self.0.db, self.key(id)?).clone()
    }
}

/// The key of a query about a whole module.
pub fn module_key(db: &dyn Db, module: Symbol) -> Key<'_> {
    Key::new(db, Global::declared(module, no_name()))
}

#[salsa::tracked]
fn hides_a_type<'db>(db: &'db dyn Db, module: Key<'db>) -> bool {
    outline(db, module.id(db).module).hides_a_type()
}

#[salsa::tracked]
fn annotation<'db>(db: &'db dyn Db, key: Key<'db>) -> Option<Arc<Annotation>> {
    analysed(db, key).map(|found| Arc::clone(&found.annotation))
}

#[salsa::tracked]
fn definition<'db>(db: &'db dyn Db, key: Key<'db>) -> Option<Arc<Definition>> {
    analysed(db, key).map(|found| Arc::clone(&found.definition))
}

fn analysed<'db>(db: &'db dyn Db, key: Key<'db>) -> Option<&'db Analysed> {
    let id = key.id(db);
    let key_of = |other: Global| {
        if other == id {
            key
        } else {
            Key::new(db, other)
        }
    };
    let first = *group_of(db, key_of(id.owner())).first()?;
    analysis(db, key_of(first))
        .iter()
        .find(|found| found.id == id)
}

#[salsa::tracked]
fn analysis<'db>(db: &'db dyn Db, first: Key<'db>) -> Vec<Analysed> {
    analyse(
        &Knowledge::new(db, first.id(db).module),
        group_of(db, first),
    )
}

/// The recursive group of `id`, or `id` alone.
pub fn group(db: &dyn Db, id: Global) -> &[Global] {
    group_of(db, Key::new(db, id))
}

fn group_of<'db>(db: &'db dyn Db, key: Key<'db>) -> &'db [Global] {
    match cluster(db, key) {
        alone @ ([] | [_]) => alone,
        _ => group_in_cluster(db, key),
    }
}

#[salsa::tracked]
fn group_in_cluster<'db>(db: &'db dyn Db, key: Key<'db>) -> Vec<Global> {
    let id = key.id(db);
    let all = cluster(db, key)
        .first()
        .map(|first| groups_of_cluster(db, Key::new(db, *first)));
    all.into_iter()
        .flatten()
        .find(|members| members.contains(&id))
        .cloned()
        .unwrap_or_default()
}

#[salsa::tracked]
fn groups_of_cluster<'db>(db: &'db dyn Db, first: Key<'db>) -> Vec<Vec<Global>> {
    let found = groups(cluster(db, first), |id| {
        callees(db, Key::new(db, id)).clone()
    });
    found.into_iter().map(|group| group.members).collect()
}

#[salsa::tracked]
fn callees<'db>(db: &'db dyn Db, key: Key<'db>) -> Vec<Global> {
    checked(db, key.id(db))
        .function
        .as_ref()
        .map(|function| function.body.callees())
        .unwrap_or_default()
}

/// The units of its own module that call `id`.
pub(crate) fn callers(db: &dyn Db, id: Global) -> &[Global] {
    let all = callers_in(db, module_key(db, id.module));
    all.get(&id).map_or(&[], Vec::as_slice)
}

#[salsa::tracked]
fn callers_in<'db>(db: &'db dyn Db, module: Key<'db>) -> FxHashMap<Global, Vec<Global>> {
    let mut all: FxHashMap<Global, Vec<Global>> = FxHashMap::default();
    for unit in &outline(db, module.id(db).module).units {
        for callee in callees(db, Key::new(db, unit.id)) {
            all.entry(*callee).or_default().push(unit.id);
        }
    }
    all
}
