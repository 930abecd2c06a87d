//! One file, and the places in it.

use std::ops::Deref;

use treeless_ir::{Global, Origin, Symbol};
pub(crate) use treeless_refactor::file::map_on_cores;
use treeless_semantics::Db;
use treeless_syntax::TextRange;

use crate::Location;

#[derive(Clone, Copy)]
pub(crate) struct File<'db>(treeless_refactor::file::File<'db>);

impl<'db> File<'db> {
    pub fn new(db: &'db dyn Db, id: Symbol) -> File<'db> {
        File(treeless_refactor::file::File::new(db, id))
    }

    pub fn location(self, range: TextRange) -> Location {
        Location {
            file: self.id,
            range,
        }
    }
}

impl<'db> Deref for File<'db> {
    type Target = treeless_refactor::file::File<'db>;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

/// Where an expression of the function `id` stands.
pub(crate) fn locate(db: &dyn Db, id: Global, origin: Origin) -> Option<Location> {
    let file = File::new(
        db,
        origin
            .0
            .filter(|_| id.owner().is_declared())
            .map(|_| id.module)?,
    );
    let unit = file.outline.unit(id.name)?;
    Some(file.location(file.place(unit, origin)?.1))
}
