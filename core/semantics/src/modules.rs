//! Which file a `uses` means, and whether it leads back to its own.

use std::path::Path;

use rustc_hash::FxHashSet;
use treeless_ir::Symbol;
use treeless_syntax::SyntaxKind;

use crate::database::{File, Status};
use crate::{Db, library};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Use {
    pub item: u32,
    pub token: u32,
    pub name: Symbol,
    pub module: Result<Symbol, Lack>,
}

/// Why a `uses` brings nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Lack {
    Missing,
    Unreadable { path: Symbol, cause: Symbol },
}

#[salsa::tracked]
pub(crate) fn uses(db: &dyn Db, file: File) -> Vec<Use> {
    let items = (0..).zip(file.skeleton(db));
    let items = items.take_while(|(_, tree)| tree.kind() != SyntaxKind::ExitItem);
    let mut uses = Vec::new();
    for (item, tree) in items.filter(|(_, tree)| tree.kind() == SyntaxKind::UsesItem) {
        for name in tree
            .root()
            .children()
            .filter(|token| token.kind == SyntaxKind::Name)
        {
            let module = find(db, file.module(db), name.text());
            uses.push(Use {
                item,
                token: name.span.start,
                name: name.text().into(),
                module,
            });
        }
    }
    uses
}

/// The way by which `used` leads back to `file`, if it does. `dead_ends` holds the modules that are
/// known not to, and is kept from one `uses` of `file` to the next.
///
/// It is no query, since that would have to recover from its own cycles.
pub(crate) fn way_back(
    db: &dyn Db,
    file: File,
    used: Symbol,
    dead_ends: &mut FxHashSet<Symbol>,
) -> Option<Vec<Symbol>> {
    fn search(
        db: &dyn Db,
        from: Symbol,
        goal: Symbol,
        seen: &mut FxHashSet<Symbol>,
    ) -> Option<Vec<Symbol>> {
        if from == goal {
            return Some(Vec::new());
        }
        if !seen.insert(from) {
            return None;
        }
        uses(db, db.file(from)).iter().find_map(|next| {
            let mut way = search(db, next.module.ok()?, goal, seen)?;
            way.push(next.name);
            Some(way)
        })
    }
    let mut way = search(db, used, file.module(db), dead_ends)?;
    dead_ends.clear();
    way.reverse();
    Some(way)
}

/// The folder of the name by which `module` was reached, and that of the file itself.
pub(crate) fn own_folders(db: &dyn Db, module: Symbol) -> Vec<&'static str> {
    let paths = [db.file(module).name(db), module].map(|path| Path::new(path.as_str()));
    let folders = paths.into_iter().filter(|path| path.is_absolute());
    let mut folders: Vec<&str> = folders.filter_map(|path| path.parent()?.to_str()).collect();
    folders.dedup();
    folders
}

/// The paths at which the module `name` is sought for `user`, in order. A module of the library
/// sees only the library.
pub(crate) fn places(db: &dyn Db, user: Symbol, name: &str) -> Vec<Symbol> {
    // A name may be made of symbols, such as `../`, which must not leave the folder.
    let is_file_name = !name.contains(['/', '\\', ':']);
    if library::text(&user).is_some() || name == treeless_ir::Global::STANDARD || !is_file_name {
        return Vec::new();
    }
    let own = own_folders(db, user).into_iter().map(Path::new);
    let folders = own.chain(db.search_path().iter().map(Path::new));
    let paths = folders.flat_map(|folder| {
        ["hop", "hope"].map(|extension| folder.join(format!("{name}.{extension}")))
    });
    paths
        .map(|path| Symbol::from(path.to_string_lossy().as_ref()))
        .collect()
}

/// A file that cannot be read ends the search: a module further on is not the one that was meant.
fn find(db: &dyn Db, user: Symbol, name: &str) -> Result<Symbol, Lack> {
    for path in places(db, user, name) {
        let module = db.resolve(path);
        match db.file(module).status(db) {
            Status::Present => return Ok(module),
            Status::Unreadable(cause) => return Err(Lack::Unreadable { path, cause }),
            Status::Missing | Status::Alias(_) => {}
        }
    }
    library::text(name)
        .map(|_| Symbol::from(name))
        .ok_or(Lack::Missing)
}
