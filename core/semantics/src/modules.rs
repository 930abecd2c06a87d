//! Which file a `uses` means, and whether it leads back to its own.

use std::path::Path;

use rustc_hash::FxHashSet;
use treeless_ir::Symbol;
use treeless_syntax::SyntaxKind;

use crate::database::File;
use crate::{Db, library};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Use {
    pub item: u32,
    pub token: u32,
    pub name: Symbol,
    /// `None` if there is no such module.
    pub module: Option<Symbol>,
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

/// The way by which `used` leads back to `file`, if it does.
pub(crate) fn way_back(db: &dyn Db, file: File, used: File) -> Option<Vec<Symbol>> {
    fn search(
        db: &dyn Db,
        from: File,
        goal: File,
        seen: &mut FxHashSet<File>,
    ) -> Option<Vec<Symbol>> {
        if from == goal {
            return Some(Vec::new());
        }
        if !seen.insert(from) {
            return None;
        }
        uses(db, from).iter().find_map(|next| {
            let mut way = search(db, db.file(next.module?), goal, seen)?;
            way.insert(0, next.name);
            Some(way)
        })
    }
    reaches_cycle(db, used).then(|| search(db, used, file, &mut FxHashSet::default()))?
}

/// It spares a long chain of modules a search from each of them.
#[salsa::tracked(returns(copy), cycle_result = on_cycle)]
fn reaches_cycle(db: &dyn Db, file: File) -> bool {
    let mut used = uses(db, file).iter().filter_map(|next| next.module);
    used.any(|module| reaches_cycle(db, db.file(module)))
}

fn on_cycle(_db: &dyn Db, _id: salsa::Id, _file: File) -> bool {
    true
}

/// Where the modules that `user` names are sought, in order.
pub(crate) fn folders(db: &dyn Db, user: Symbol) -> Vec<&str> {
    let beside = Path::new(user.as_str())
        .parent()
        .filter(|folder| folder.is_absolute())
        .and_then(Path::to_str);
    let search_path = db.search_path().iter().map(String::as_str);
    beside.into_iter().chain(search_path).collect()
}

/// A module of the library sees only the library.
fn find(db: &dyn Db, user: Symbol, name: &str) -> Option<Symbol> {
    let built_in = library::text(name).map(|_| Symbol::from(name));
    // A name may be made of symbols, such as `../`, which must not leave the folder.
    let is_file_name = !name.contains(['/', '\\', ':']);
    if library::text(&user).is_some() || name == treeless_ir::Global::STANDARD || !is_file_name {
        return built_in;
    }
    let folders = folders(db, user).into_iter().map(Path::new);
    let paths = folders.flat_map(|folder| {
        ["hop", "hope"].map(|extension| folder.join(format!("{name}.{extension}")))
    });
    let mut modules = paths.map(|path| Symbol::from(path.to_string_lossy().as_ref()));
    modules
        .find(|module| db.file(*module).exists(db))
        .or(built_in)
}
