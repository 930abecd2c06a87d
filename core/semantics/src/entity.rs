//! What a name in the text refers to.

use treeless_ir::{Global, Symbol};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Entity {
    /// A primitive is a function of Standard.
    Function(Global),
    Constructor(Global),
    /// A type, or the map function that it names.
    Type(Global),
    Module(Symbol),
    /// A variable, by the token of its own item that binds it.
    Local(u32),
    TypeVariable(Symbol),
    /// A name in an `infix` item, which holds for functions, constructors and types alike.
    Operator(Global),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mention {
    /// In an outline, an item of the file. In a unit, one of that unit's own items.
    pub item: u32,
    pub token: u32,
    pub entity: Entity,
    /// Whether this declares the entity, or gives it an equation.
    pub is_definition: bool,
}

impl Entity {
    pub fn global(self) -> Option<Global> {
        match self {
            Entity::Function(id)
            | Entity::Constructor(id)
            | Entity::Type(id)
            | Entity::Operator(id) => Some(id),
            Entity::Module(_) | Entity::Local(_) | Entity::TypeVariable(_) => None,
        }
    }
}
