//! The program as some rewrites leave it, in ir. No text is made or read here.
//!
//! A [`Layer`] holds the functions that differ from those below it. A [`Draft`] is the whole program
//! seen through a layer, and analyses again what the layer affects. So the next rewrite starts from
//! just what the text would give.

mod apply;
mod cache;
mod merge;
mod reshape;
mod synonyms;

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::{FxHashMap, FxHashSet};
use treeless_fusion::{Analysed, Annotation, Definition, Facts, Word, analyse, groups};
use treeless_ir::{
    Expr, Function, Global, Kind, Origin, Program, Role, Shape, Symbol, Type, TypeDefinition, Var,
};

pub(crate) use apply::Part;
use cache::Cache;

/// The nodes that a rewrite has made are numbered from here. They are in no source map.
pub(crate) const FIRST_NEW_ORIGIN: u32 = 1 << 30;

#[derive(Clone)]
pub struct Layer {
    module: Symbol,
    /// The declared functions that can lead to a changed one, if that is known.
    within: Option<Arc<FxHashSet<Global>>>,
    functions: FxHashMap<Global, Arc<Function>>,
    pub(crate) added: BTreeMap<Global, Arc<Added>>,
    pub(crate) changed: BTreeMap<Global, Arc<Changed>>,
    /// For a function that takes its arguments in another way now: how it did below, and how it does.
    reshaped: FxHashMap<Global, [Vec<Shape>; 2]>,
    /// The functions whose pipelines are to be marked as left alone.
    pub(crate) spared: Vec<Global>,
    next_function: u32,
    next_origin: u32,
    /// Shared by the copies of a layer, until one is changed.
    cache: Arc<Mutex<Cache>>,
}

pub(crate) struct Added {
    pub words: Vec<Word>,
    /// The declared function or the expression for which it was made, and the item that it stands by.
    pub host: Global,
    pub item: u32,
}

/// What has to be written anew of a declared function.
#[derive(Clone, Default)]
pub(crate) struct Changed {
    pub is_whole: bool,
    /// The source expressions that have been replaced.
    pub origins: FxHashSet<Origin>,
    /// For a variable that they use, a place where the source names it.
    pub spellings: FxHashMap<Var, Origin>,
}

#[derive(Clone, Copy)]
pub struct Draft<'a> {
    pub below: &'a dyn Facts,
    pub layer: &'a Layer,
}

impl Layer {
    /// Layers that will be joined have different `series`, which number their new functions.
    pub fn new(module: Symbol, within: Option<FxHashSet<Global>>, series: u32) -> Layer {
        const PER_SERIES: u32 = 1 << 11;
        Layer {
            module,
            within: within.map(Arc::new),
            functions: FxHashMap::default(),
            added: BTreeMap::new(),
            changed: BTreeMap::new(),
            reshaped: FxHashMap::default(),
            spared: Vec::new(),
            next_function: series * PER_SERIES,
            next_origin: FIRST_NEW_ORIGIN,
            cache: Arc::default(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.functions.is_empty()
    }

    pub fn over<'a>(&'a self, below: &'a dyn Facts) -> Draft<'a> {
        Draft { below, layer: self }
    }

    /// An empty layer to lie on this one, for the functions of one recursive group.
    pub(crate) fn above(&self, group: &[Global], series: u32) -> Layer {
        let own = self
            .added
            .iter()
            .filter(|_| group.iter().any(|id| !id.is_declared()));
        let own = own.filter(|(id, _)| group.contains(id));
        let held = |id: &Global| Some((*id, Arc::clone(self.functions.get(id)?)));
        let changed = |id: &Global| Some((*id, Arc::clone(self.changed.get(id)?)));
        Layer {
            added: own.map(|(id, added)| (*id, Arc::clone(added))).collect(),
            functions: group.iter().filter_map(held).collect(),
            changed: group.iter().filter_map(changed).collect(),
            next_origin: self.next_origin,
            ..Layer::new(self.module, Some(group.iter().copied().collect()), series)
        }
    }

    /// The same, and its changes reach each function of the file.
    pub(crate) fn widened(&self) -> Cow<'_, Layer> {
        match self.within {
            None => Cow::Borrowed(self),
            Some(_) => Cow::Owned(Layer {
                within: None,
                cache: Arc::default(),
                ..self.clone()
            }),
        }
    }

    /// Takes in a layer from [`Layer::above`].
    pub(crate) fn join(&mut self, upper: Layer) {
        let mut cache = self.cache();
        cache.forget(upper.functions.keys().copied().collect());
        if !upper.reshaped.is_empty() {
            cache.reshaped.clear();
        }
        drop(cache);
        self.functions.extend(upper.functions);
        self.added.extend(upper.added);
        self.changed.extend(upper.changed);
        self.next_origin = self.next_origin.max(upper.next_origin);
        for (id, [old, new]) in upper.reshaped {
            self.reshaped.entry(id).or_insert([old, Vec::new()])[1] = new;
        }
    }

    /// Puts back each declared function that is not `wanted`, as it is below.
    pub(crate) fn restore(&mut self, is_wanted: impl Fn(Global) -> bool) {
        let unwanted: Vec<Global> = self
            .changed
            .keys()
            .copied()
            .filter(|id| !is_wanted(*id))
            .collect();
        if unwanted.is_empty() {
            return;
        }
        for id in unwanted {
            self.changed.remove(&id);
            self.functions.remove(&id);
            self.reshaped.remove(&id);
        }
        self.cache = Arc::default();
        self.drop_unused();
    }

    pub(crate) fn spare(&mut self, id: Global) {
        self.spared.push(id);
        if id.is_declared() {
            self.changed.entry(id).or_default();
        }
    }

    pub(crate) fn is_reshaped(&self, id: Global) -> bool {
        self.reshaped.contains_key(&id)
    }

    /// Those that it has added or changed.
    pub(crate) fn touched(&self) -> impl Iterator<Item = Global> {
        self.changed.keys().chain(self.added.keys()).copied()
    }

    /// Whether `id` is another function in `other` than here.
    pub(crate) fn differs(&self, other: &Layer, id: Global) -> bool {
        match (self.functions.get(&id), other.functions.get(&id)) {
            (Some(ours), Some(theirs)) => !Arc::ptr_eq(ours, theirs),
            (ours, theirs) => ours.is_some() || theirs.is_some(),
        }
    }

    fn may_affect(&self, id: Global) -> bool {
        let is_within = self.within.as_ref().is_none_or(|group| group.contains(&id));
        !self.is_empty() && id.module == self.module && (is_within || self.added.contains_key(&id))
    }

    fn cache(&self) -> MutexGuard<'_, Cache> {
        self.cache.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Draft<'_> {
    /// The functions of the file that `id` calls.
    pub fn callees(self, id: Global) -> Vec<Global> {
        let mut callees = self
            .function(id)
            .map(|function| function.body.callees())
            .unwrap_or_default();
        callees.retain(|callee| callee.module == self.layer.module);
        callees
    }

    /// `roots`, and all that they lead to by way of `is_followed` functions of the file.
    pub fn reach(self, roots: &[Global], is_followed: impl Fn(Global) -> bool) -> Vec<Global> {
        let mut seen: FxHashSet<Global> = roots.iter().copied().collect();
        let (mut found, mut done) = (roots.to_vec(), 0);
        while let Some(id) = found.get(done).copied() {
            done += 1;
            found.extend(
                self.callees(id)
                    .into_iter()
                    .filter(|callee| is_followed(*callee) && seen.insert(*callee)),
            );
        }
        found
    }

    /// Equal for two drafts in which `roots` and their added functions differ only in names.
    pub(crate) fn fingerprint(self, roots: &[Global]) -> Vec<Expr> {
        let all = self.reach(roots, |id| !id.is_declared());
        let places: FxHashMap<Global, u32> = all.iter().copied().zip(0..).collect();
        let nameless = |function: Arc<Function>| {
            let mut body = function.body.canonical(&function.parameters);
            body.visit_mut(&mut |expr| {
                if let Kind::Call(id, _) = &mut expr.kind
                    && let Some(place) = places.get(id)
                {
                    *id = Global::unwritten(Role::Added(*place), "");
                }
            });
            body
        };
        all.iter()
            .filter_map(|id| self.function(*id))
            .map(nameless)
            .collect()
    }

    fn analysed<T>(
        self,
        id: Global,
        part: impl Fn(&Analysed) -> T,
        below: impl Fn() -> Option<T>,
    ) -> Option<T> {
        let owner = id.owner();
        if !self.layer.may_affect(owner) {
            return below();
        }
        if self.layer.cache().analysis(owner).is_none() {
            self.analyse_from(owner);
        }
        let analysis = self.layer.cache().analysis(owner).cloned().flatten();
        analysis.map_or_else(below, |group| {
            group.iter().find(|found| found.id == id).map(part)
        })
    }

    fn analyse_from(self, root: Global) {
        let is_due = |id| self.layer.may_affect(id) && self.layer.cache().analysis(id).is_none();
        for mut group in groups(&self.reach(&[root], is_due), |id| self.callees(id)) {
            group.members.sort();
            let calls_of = |id: &Global| std::iter::repeat(*id).zip(self.callees(*id));
            let calls: Vec<(Global, Global)> = group.members.iter().flat_map(calls_of).collect();
            let is_analysed_here =
                |id: Global| self.layer.cache().analysis(id).is_some_and(Option::is_some);
            let is_affected = group
                .members
                .iter()
                .any(|id| self.layer.functions.contains_key(id))
                || calls.iter().any(|(_, callee)| is_analysed_here(*callee));
            let analysis = is_affected.then(|| Arc::new(analyse(&self, &group.members)));
            self.layer.cache().keep(&group.members, &calls, &analysis);
        }
    }
}

impl Program for Draft<'_> {
    fn function(&self, id: Global) -> Option<Arc<Function>> {
        if let Some(own) = self.layer.functions.get(&id) {
            return Some(Arc::clone(own));
        }
        if self.layer.reshaped.is_empty() || id.module != self.layer.module {
            return self.below.function(id);
        }
        if let Some(known) = self.layer.cache().reshaped.get(&id) {
            return known.clone();
        }
        let found = self
            .below
            .function(id)
            .map(|function| reshape::calls_in(function, &self.layer.reshaped));
        self.layer.cache().reshaped.insert(id, found.clone());
        found
    }

    fn signature(&self, id: Global) -> Option<(Type, Vec<Shape>)> {
        self.below.signature(id)
    }

    fn type_definition(&self, id: Global) -> TypeDefinition {
        self.below.type_definition(id)
    }

    fn unwind_if_cancelled(&self) {
        self.below.unwind_if_cancelled();
    }
}

impl Facts for Draft<'_> {
    fn definition(&self, id: Global) -> Option<Arc<Definition>> {
        self.analysed(
            id,
            |found| Arc::clone(&found.definition),
            || self.below.definition(id),
        )
    }

    fn annotation(&self, id: Global) -> Option<Arc<Annotation>> {
        self.analysed(
            id,
            |found| Arc::clone(&found.annotation),
            || self.below.annotation(id),
        )
    }
}
