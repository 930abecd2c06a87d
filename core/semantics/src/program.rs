//! The database as a [`Program`].

use std::sync::Arc;

use treeless_ir::{Function, Global, Program, Shape, Symbol, Type, TypeDefinition};

use crate::{Db, Key, TypeInfo, checked, outline, units};

/// All functions, and all types as one module sees them.
#[derive(Clone, Copy)]
pub struct View<'db> {
    pub db: &'db dyn Db,
    pub module: Symbol,
}

impl<'db> View<'db> {
    pub fn new(db: &'db dyn Db, module: Symbol) -> View<'db> {
        View { db, module }
    }

    pub fn type_info(&self, id: Global) -> Option<&'db Arc<TypeInfo>> {
        units::type_info(self.db, Key::new(self.db, id)).as_ref()
    }
}

impl Program for View<'_> {
    fn function(&self, id: Global) -> Option<Arc<Function>> {
        checked(self.db, id).function.clone()
    }

    fn signature(&self, id: Global) -> Option<(Type, Vec<Shape>)> {
        let value = &outline(self.db, id.module).unit(id.name)?.value;
        Some((value.ty.clone()?, value.shapes.clone()))
    }

    fn type_definition(&self, id: Global) -> TypeDefinition {
        let info = self
            .type_info(id)
            .filter(|info| !info.is_hidden || id.module == self.module);
        info.map_or(TypeDefinition::Abstract, |info| info.definition.clone())
    }

    fn unwind_if_cancelled(&self) {
        self.db.unwind_if_cancelled();
    }
}
