//! What a file declares, and which of its items make up each unit.
//!
//! It is read from the file's skeleton, so an edit to the body of an equation leaves it alone.

mod builder;
mod data;
mod types;

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use treeless_ir::{Con, Global, Primitive, Shape, Symbol, Type, TypeDefinition};
use treeless_syntax::Fixity;

pub(crate) use types::TypeReader;

use crate::database::File;
use crate::maps::Polarity;
use crate::{Db, Entity, Mention, Problem};

#[derive(Default)]
pub struct Outline {
    pub module: Symbol,
    pub(crate) values: Table<Arc<Value>>,
    pub(crate) types: Table<Arc<TypeInfo>>,
    pub(crate) fixities: Table<Fixity>,
    pub(crate) type_variables: Table<()>,
    /// The item `private`, below which nothing is exported.
    pub(crate) private: Option<u32>,
    /// The modules in sight, each with the item that brings it. As in Paterson's interpreter, they
    /// stand in the order in which their loading starts, and a later one hides an earlier one.
    pub(crate) imports: Vec<(u32, Arc<Outline>)>,
    /// In the order of their first items.
    pub units: Vec<Unit>,
    unit_by_name: FxHashMap<Symbol, usize>,
    unit_by_item: FxHashMap<u32, usize>,
    pub problems: Vec<Problem>,
    /// The names in declarations, in the order of their items.
    pub mentions: Vec<Mention>,
}

/// For each name, its declarations from the top down.
pub(crate) type Table<T> = FxHashMap<Symbol, Vec<Declared<T>>>;

#[derive(Clone, Debug)]
pub struct Declared<T> {
    pub item: u32,
    pub token: u32,
    pub what: T,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Value {
    pub target: Target,
    /// `None` if its declaration has an error, or is missing.
    pub ty: Option<Type>,
    /// One for each curried argument that a call takes.
    pub shapes: Vec<Shape>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Target {
    Function(Global),
    Constructor(Con),
    Primitive(Primitive),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TypeInfo {
    pub id: Global,
    pub parameters: Arc<[Symbol]>,
    /// Whether its arguments are written as `t(a, b)` or `a t b`, and not as `t a b`.
    pub is_tupled: bool,
    pub fixity: Option<Fixity>,
    pub definition: TypeDefinition,
    /// Whether it is abstract outside its module.
    pub is_hidden: bool,
    pub(crate) is_faulty: bool,
    pub(crate) polarities: Vec<Polarity>,
}

/// What is checked as a whole.
#[derive(Clone, Debug)]
pub struct Unit {
    /// An expression or a law has a name that no function can have.
    pub id: Global,
    pub kind: UnitKind,
    /// The item and the token that declare it.
    pub declaration: Option<(u32, u32)>,
    /// Its equations, or its one item.
    pub items: Vec<u32>,
    pub value: Arc<Value>,
    /// The units among which any recursion through this one lies.
    pub(crate) cluster: Range<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnitKind {
    Function,
    /// The map function of the type with this name. With no equations, it is derived.
    Map(Symbol),
    Expression,
    Write,
    Law,
}

pub fn outline(db: &dyn Db, module: Symbol) -> &Arc<Outline> {
    outline_of(db, db.file(module))
}

/// It is never compared: the small queries that read it stop a change from spreading.
#[salsa::tracked(no_eq)]
fn outline_of(db: &dyn Db, file: File) -> Arc<Outline> {
    Arc::new(builder::build(db, file))
}

impl Outline {
    /// For a file of this many items, of which about half declare something.
    fn make_room(&mut self, items: usize) {
        self.values.reserve(items / 2);
        self.units.reserve(items / 2);
        self.unit_by_name.reserve(items / 2);
        self.unit_by_item.reserve(items);
    }

    pub fn unit(&self, name: Symbol) -> Option<&Unit> {
        self.units.get(*self.unit_by_name.get(&name)?)
    }

    /// The unit that has `item` as an equation, or as its one item.
    pub fn unit_at(&self, item: u32) -> Option<&Unit> {
        self.units.get(*self.unit_by_item.get(&item)?)
    }

    /// The last word on a type of this module: its definition, if it has an `abstype` too.
    pub fn type_named(&self, name: Symbol) -> Option<&Declared<Arc<TypeInfo>>> {
        self.types.get(&name)?.last()
    }

    /// The declaration of a function or a constructor of this module.
    pub fn value_of(&self, entity: Entity) -> Option<&Declared<Arc<Value>>> {
        let declarations = self.values.get(&entity.global()?.name)?;
        declarations
            .iter()
            .find(|declared| declared.what.entity() == entity)
    }

    /// The item and the token that first declare an entity of this module.
    pub fn declaration_of(&self, entity: Entity) -> Option<(u32, u32)> {
        fn first<T>(table: &Table<T>, name: Symbol) -> Option<(u32, u32)> {
            table
                .get(&name)?
                .first()
                .map(|declared| (declared.item, declared.token))
        }
        match entity {
            Entity::Type(id) => first(&self.types, id.name),
            Entity::Operator(id) => first(&self.fixities, id.name),
            _ => self
                .value_of(entity)
                .map(|declared| (declared.item, declared.token)),
        }
    }

    /// Whether this module declares `name` anywhere, as anything.
    pub fn declares(&self, name: Symbol) -> bool {
        self.values.contains_key(&name)
            || self.types.contains_key(&name)
            || self.fixities.contains_key(&name)
    }

    pub fn is_public(&self, item: u32) -> bool {
        self.private.is_none_or(|private| item < private)
    }

    /// Whether some type is abstract outside this module.
    pub fn hides_a_type(&self) -> bool {
        self.private.is_some()
            && self
                .types
                .values()
                .flatten()
                .any(|declared| declared.what.is_hidden)
    }

    /// The modules in sight at the end of this one.
    pub fn imports(&self) -> impl Iterator<Item = &Outline> {
        self.imports.iter().map(|(_, import)| &**import)
    }

    pub fn mentions_in(&self, item: u32) -> &[Mention] {
        let start = self.mentions.partition_point(|mention| mention.item < item);
        let end = self
            .mentions
            .partition_point(|mention| mention.item <= item);
        self.mentions.get(start..end).unwrap_or_default()
    }
}

impl Value {
    pub fn entity(&self) -> Entity {
        match &self.target {
            Target::Function(id) => {
                crate::maps::type_of_map(*id).map_or(Entity::Function(*id), Entity::Type)
            }
            Target::Primitive(primitive) => Entity::Function(Global::standard(primitive.name())),
            Target::Constructor(con) => Entity::Constructor(Global {
                name: con.name(),
                ..con.data().id
            }),
        }
    }
}

impl Unit {
    /// The first and the last item that have a part in it.
    pub fn extent(&self) -> (u32, u32) {
        let declaration = self.declaration.map(|(item, _)| item);
        let first = declaration
            .or(self.items.first().copied())
            .unwrap_or_default();
        (first, self.items.last().copied().unwrap_or(first))
    }
}
