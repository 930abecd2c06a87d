//! Unification of regular types.
//!
//! There is no occurs check, since Hope's types may be cyclic: `lambda x => x x` has the type
//! `(mu alpha => alpha -> beta) -> beta`. Two types are merged before their arguments are compared,
//! so the comparison of cycles ends.
//!
//! A synonym is expanded when it is built. Its class keeps both the expansion, to compare, and the
//! name, to show.

use std::sync::{Arc, LazyLock};

use ena::unify::{InPlaceUnificationTable, NoError, UnifyKey, UnifyValue};
use rustc_hash::FxHashMap;

use crate::{Global, Program, Symbol, Type, TypeDefinition};

/// The most type constructors and variables that one type may have.
pub const MAX_TYPE_SIZE: usize = 10_000;

/// Room for the types of a short function.
const USUAL_SIZE: usize = 128;

/// A type under inference.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Ty(u32);

/// The two types cannot be made equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mismatch;

pub struct Unifier<'p> {
    program: &'p dyn Program,
    table: InPlaceUnificationTable<Key>,
    /// Apart from the classes, which are copied at each union.
    terms: Vec<Term>,
    /// The arguments of every [`Term`], end to end.
    arguments: Vec<Ty>,
    rigid_names: Vec<Symbol>,
    /// The synonyms expanded so far for the type that is being built.
    expansions: FxHashMap<(Global, Vec<Ty>), Ty>,
    nodes_left: usize,
    has_overflowed: bool,
}

/// Names the unknowns of one or more types in order of appearance.
pub struct Names {
    stems: Vec<Symbol>,
    issued: usize,
    unknowns: FxHashMap<Ty, Symbol>,
}

impl Names {
    /// When `stems` run out they are used again with primes.
    pub fn new(stems: &[Symbol]) -> Names {
        Names {
            stems: stems.to_vec(),
            issued: 0,
            unknowns: FxHashMap::default(),
        }
    }

    fn next(&mut self, taken: &[Symbol]) -> Symbol {
        loop {
            let count = self.stems.len().max(1);
            let stem = self.stems.get(self.issued % count);
            let stem = stem.map_or("alpha", Symbol::as_str);
            let name = format!("{stem}{}", "'".repeat(self.issued / count)).into();
            self.issued += 1;
            if !taken.contains(&name) {
                return name;
            }
        }
    }
}

static FUNCTION: LazyLock<Global> = LazyLock::new(|| Global::standard("->"));
static PAIR: LazyLock<Global> = LazyLock::new(|| Global::standard("#"));
static LIST: LazyLock<Global> = LazyLock::new(|| Global::standard("list"));
static NUM: LazyLock<Global> = LazyLock::new(|| Global::standard("num"));
/// The commonest types, none of which is a synonym.
static BUILT_IN: LazyLock<[Global; 6]> =
    LazyLock::new(|| ["num", "#", "->", "list", "bool", "char"].map(Global::standard));

impl<'p> Unifier<'p> {
    pub fn new(program: &'p dyn Program) -> Unifier<'p> {
        let mut table = InPlaceUnificationTable::new();
        table.reserve(USUAL_SIZE);
        Unifier {
            program,
            table,
            terms: Vec::with_capacity(USUAL_SIZE),
            arguments: Vec::with_capacity(USUAL_SIZE),
            rigid_names: Vec::new(),
            expansions: FxHashMap::default(),
            nodes_left: 0,
            has_overflowed: false,
        }
    }

    pub fn fresh(&mut self) -> Ty {
        self.class(Class::default())
    }

    /// A variable that is equal only to itself, as those of a `dec` are inside its equations.
    pub fn rigid(&mut self, name: Symbol) -> Ty {
        self.rigid_names.push(name);
        self.term(Head::Rigid(name), &[])
    }

    pub fn named(&mut self, id: Global, arguments: &[Ty]) -> Ty {
        self.start_building();
        self.apply(id, arguments)
    }

    pub fn standard(&mut self, name: &str, arguments: &[Ty]) -> Ty {
        self.named(Global::standard(name), arguments)
    }

    pub fn function(&mut self, argument: Ty, result: Ty) -> Ty {
        self.term(Head::Named(*FUNCTION), &[argument, result])
    }

    pub fn pair(&mut self, left: Ty, right: Ty) -> Ty {
        self.term(Head::Named(*PAIR), &[left, right])
    }

    pub fn list(&mut self, element: Ty) -> Ty {
        self.term(Head::Named(*LIST), &[element])
    }

    pub fn num(&mut self) -> Ty {
        self.term(Head::Named(*NUM), &[])
    }

    /// `ty` with a fresh unknown for each of its variables.
    pub fn instantiate(&mut self, ty: &Type) -> Ty {
        self.instantiate_with(ty, &mut Vec::new())
    }

    pub fn instantiate_rigid(&mut self, ty: &Type) -> Ty {
        let names = ty.variables().into_iter();
        let mut variables = names.map(|name| (name, self.rigid(name))).collect();
        self.instantiate_with(ty, &mut variables)
    }

    /// `ty` with its variables as in `variables`, to which those that it lacks are added as unknowns.
    pub fn instantiate_with(&mut self, ty: &Type, variables: &mut Vec<(Symbol, Ty)>) -> Ty {
        self.start_building();
        self.build(ty, variables)
    }

    /// Whether a type with its synonyms expanded has passed [`MAX_TYPE_SIZE`]. Nothing unifies with
    /// the part that was left out.
    pub fn has_overflowed(&self) -> bool {
        self.has_overflowed
    }

    /// Makes the two equal, or else changes nothing.
    pub fn unify(&mut self, a: Ty, b: Ty) -> Result<(), Mismatch> {
        let snapshot = self.table.snapshot();
        let outcome = self.merge(a, b);
        match outcome {
            Ok(()) => self.table.commit(snapshot),
            Err(Mismatch) => self.table.rollback_to(snapshot),
        }
        outcome
    }

    /// The argument and result. An unknown becomes a function type.
    pub fn as_function(&mut self, ty: Ty) -> Option<(Ty, Ty)> {
        self.as_binary(*FUNCTION, ty)
    }

    /// The two halves. An unknown becomes a pair type.
    pub fn as_pair(&mut self, ty: Ty) -> Option<(Ty, Ty)> {
        self.as_binary(*PAIR, ty)
    }

    pub fn is_unknown(&mut self, ty: Ty) -> bool {
        self.table.probe_value(Key(ty)).structure.is_none()
    }

    /// `None` if the type is larger than [`MAX_TYPE_SIZE`].
    pub fn read(&mut self, ty: Ty, names: &mut Names) -> Option<Type> {
        self.nodes_left = MAX_TYPE_SIZE;
        let tree = self.unroll(ty, &mut FxHashMap::default())?;
        Some(self.name(tree, names, &mut FxHashMap::default()))
    }

    fn class(&mut self, class: Class) -> Ty {
        self.table.new_key(class).0
    }

    fn store(&mut self, head: Head, arguments: &[Ty]) -> Stored {
        let start = self.arguments.len() as u32;
        self.arguments.extend_from_slice(arguments);
        self.terms.push(Term {
            head,
            start,
            end: self.arguments.len() as u32,
        });
        Stored(self.terms.len() as u32 - 1)
    }

    fn load(&self, term: Option<Stored>) -> Option<Term> {
        self.terms.get(term?.0 as usize).copied()
    }

    fn term(&mut self, head: Head, arguments: &[Ty]) -> Ty {
        let structure = Some(self.store(head, arguments));
        self.class(Class {
            structure,
            ..Class::default()
        })
    }

    fn argument(&self, index: u32) -> Option<Ty> {
        self.arguments.get(index as usize).copied()
    }

    fn start_building(&mut self) {
        self.expansions.clear();
        self.nodes_left = MAX_TYPE_SIZE;
    }

    fn build(&mut self, ty: &Type, variables: &mut Vec<(Symbol, Ty)>) -> Ty {
        if self.nodes_left == 0 {
            self.has_overflowed = true;
            return self.term(Head::Rigid("...".into()), &[]);
        }
        self.nodes_left -= 1;
        match ty {
            Type::Var(name) => match variables.iter().rfind(|(known, _)| known == name) {
                Some(&(_, ty)) => ty,
                None => {
                    let unknown = self.fresh();
                    variables.push((*name, unknown));
                    unknown
                }
            },
            Type::Named(id, arguments) => match &**arguments {
                [] => self.apply(*id, &[]),
                [only] => {
                    let only = self.build(only, variables);
                    self.apply(*id, &[only])
                }
                [left, right] => {
                    let both = [self.build(left, variables), self.build(right, variables)];
                    self.apply(*id, &both)
                }
                many => {
                    let many: Vec<Ty> = many.iter().map(|ty| self.build(ty, variables)).collect();
                    self.apply(*id, &many)
                }
            },
            Type::Mu(name, body) => {
                let (place, itself) = (variables.len(), self.fresh());
                variables.push((*name, itself));
                let body = self.build(body, variables);
                variables.remove(place);
                self.tie(itself, body)
            }
        }
    }

    fn apply(&mut self, id: Global, arguments: &[Ty]) -> Ty {
        if BUILT_IN.contains(&id) {
            return self.term(Head::Named(id), arguments);
        }
        let TypeDefinition::Synonym { parameters, body } = self.program.type_definition(id) else {
            return self.term(Head::Named(id), arguments);
        };
        let key = (id, arguments.to_vec());
        if let Some(&known) = self.expansions.get(&key) {
            return known;
        }
        let itself = self.fresh();
        self.expansions.insert(key, itself);
        let mut variables =
            std::iter::zip(parameters.iter().copied(), arguments.to_vec()).collect();
        let body = self.build(&body, &mut variables);
        let is_alias = |argument: &Ty| self.table.unioned(Key(*argument), Key(body));
        if !arguments.iter().any(is_alias) {
            let named = Class {
                structure: None,
                synonym: Some(self.store(Head::Named(id), arguments)),
                depth: self.table.probe_value(Key(body)).depth + 1,
            };
            self.table.union_value(Key(body), named);
        }
        self.tie(itself, body)
    }

    /// Closes a cycle. `mu s => s` has no values, and is equal only to its like.
    fn tie(&mut self, itself: Ty, mut body: Ty) -> Ty {
        if self.table.unioned(Key(itself), Key(body)) {
            body = self.term(Head::Void, &[]);
        }
        self.table.union(Key(itself), Key(body));
        itself
    }

    fn merge(&mut self, a: Ty, b: Ty) -> Result<(), Mismatch> {
        let (a, left) = self.table.inlined_probe_key_value(Key(a));
        let (b, right) = self.table.inlined_probe_key_value(Key(b));
        if a == b {
            return Ok(());
        }
        self.table.union(a, b);
        let (Some(left), Some(right)) = (self.load(left.structure), self.load(right.structure))
        else {
            return Ok(());
        };
        if left.head != right.head || matches!(left.head, Head::Rigid(_)) {
            return Err(Mismatch);
        }
        for (i, j) in std::iter::zip(left.start..left.end, right.start..right.end) {
            let (a, b) = self.argument(i).zip(self.argument(j)).ok_or(Mismatch)?;
            self.merge(a, b)?;
        }
        Ok(())
    }

    fn as_binary(&mut self, id: Global, ty: Ty) -> Option<(Ty, Ty)> {
        let structure = self.table.probe_value(Key(ty)).structure;
        match self.load(structure) {
            Some(term) if term.head == Head::Named(id) => {
                self.argument(term.start).zip(self.argument(term.start + 1))
            }
            Some(_) => None,
            None => {
                let (left, right) = (self.fresh(), self.fresh());
                let both = self.term(Head::Named(id), &[left, right]);
                self.table.union(Key(ty), Key(both));
                Some((left, right))
            }
        }
    }

    /// `open` holds the classes that enclose this one, and whether each has been met inside itself.
    fn unroll(&mut self, ty: Ty, open: &mut FxHashMap<Ty, bool>) -> Option<Tree> {
        self.nodes_left = self.nodes_left.checked_sub(1)?;
        let (Key(root), class) = self.table.inlined_probe_key_value(Key(ty));
        if let Some(is_cyclic) = open.get_mut(&root) {
            *is_cyclic = true;
            return Some(Tree::Again(root));
        }
        let Some(term) = self.load(class.synonym.or(class.structure)) else {
            return Some(Tree::Unknown(root));
        };
        Some(match term.head {
            Head::Rigid(name) => Tree::Rigid(name),
            Head::Void => Tree::Mu(root, Box::new(Tree::Again(root))),
            Head::Named(id) => {
                open.insert(root, false);
                let arguments = (term.start..term.end)
                    .map(|index| self.unroll(self.argument(index)?, open))
                    .collect::<Option<_>>()?;
                match open.remove(&root) {
                    Some(true) => Tree::Mu(root, Box::new(Tree::Named(id, arguments))),
                    _ => Tree::Named(id, arguments),
                }
            }
        })
    }

    fn name(&self, tree: Tree, names: &mut Names, bound: &mut FxHashMap<Ty, Symbol>) -> Type {
        match tree {
            Tree::Rigid(name) => Type::Var(name),
            Tree::Again(root) => Type::Var(bound.get(&root).copied().unwrap_or_default()),
            Tree::Unknown(root) => {
                let known = names.unknowns.get(&root).copied();
                let name = known.unwrap_or_else(|| names.next(&self.rigid_names));
                names.unknowns.insert(root, name);
                Type::Var(name)
            }
            Tree::Mu(root, body) => {
                let name = names.next(&self.rigid_names);
                bound.insert(root, name);
                Type::Mu(name, Arc::new(self.name(*body, names, bound)))
            }
            Tree::Named(id, arguments) => {
                let arguments = arguments.into_iter();
                let arguments = arguments.map(|tree| self.name(tree, names, bound));
                Type::Named(id, arguments.collect())
            }
        }
    }
}

/// What is known of a set of types that have been made equal.
#[derive(Clone, Copy, Debug, Default)]
struct Class {
    /// `None` for an unknown.
    structure: Option<Stored>,
    synonym: Option<Stored>,
    /// How many synonyms lie between `synonym` and `structure`. The deepest is the one to show.
    depth: u32,
}

/// The place of a [`Term`].
#[derive(Clone, Copy, Debug)]
struct Stored(u32);

#[derive(Clone, Copy, Debug)]
struct Term {
    head: Head,
    start: u32,
    end: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Head {
    Named(Global),
    Rigid(Symbol),
    Void,
}

/// A type whose cycles are found but whose variables have no names yet.
enum Tree {
    Unknown(Ty),
    Rigid(Symbol),
    Named(Global, Vec<Tree>),
    Mu(Ty, Box<Tree>),
    Again(Ty),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Key(Ty);

impl UnifyKey for Key {
    type Value = Class;

    fn index(&self) -> u32 {
        self.0.0
    }

    fn from_index(index: u32) -> Key {
        Key(Ty(index))
    }

    fn tag() -> &'static str {
        "Ty"
    }
}

impl UnifyValue for Class {
    type Error = NoError;

    fn unify_values(a: &Class, b: &Class) -> Result<Class, NoError> {
        let deeper = if a.depth >= b.depth { a } else { b };
        Ok(Class {
            structure: a.structure.or(b.structure),
            ..*deeper
        })
    }
}
