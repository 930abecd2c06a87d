//! From a name to its declaration, and to its uses.

use treeless_ir::Symbol;
use treeless_semantics::{Db, Entity, Mention};
use treeless_syntax::{SyntaxKind, TextSize};

use crate::Location;
use crate::file::File;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reference {
    pub location: Location,
    /// Whether it declares the name, or gives it an equation.
    pub is_definition: bool,
}

pub fn definition(db: &dyn Db, file: Symbol, offset: TextSize) -> Option<Location> {
    let file = File::new(db, file);
    let mention = file.mention_at(offset)?;
    match file.meaning(mention.entity) {
        Entity::Local(binder) => Some(file.location(file.token_range(mention.item, binder))),
        Entity::Module(module) => Some(Location {
            file: module,
            range: Default::default(),
        }),
        entity @ Entity::TypeVariable(_) => {
            let is_binder = |other: &&Mention| other.entity == entity && other.is_definition;
            let own = file
                .outline
                .mentions_in(mention.item)
                .iter()
                .find(is_binder)
                .map(|found| (file, found));
            let declared = |home: File<'_>| {
                home.outline
                    .mentions
                    .iter()
                    .filter(is_binder)
                    .find(|found| {
                        home.tree(found.item)
                            .is_some_and(|tree| tree.kind() == SyntaxKind::TypevarItem)
                    })
                    .map(|found| home.location(home.token_range(found.item, found.token)))
            };
            let mut homes = std::iter::once(file).chain(
                file.outline
                    .imports()
                    .map(|import| File::new(db, import.module)),
            );
            own.map(|(home, found)| home.location(home.token_range(found.item, found.token)))
                .or_else(|| homes.find_map(declared))
        }
        entity => declaration(db, entity),
    }
}

/// In `file`, the module that declares the name, and `others`.
pub fn references(
    db: &dyn Db,
    file: Symbol,
    offset: TextSize,
    others: &[Symbol],
) -> Vec<Reference> {
    let file = File::new(db, file);
    let found = file
        .mention_at(offset)
        .map(|mention| occurrences(file, mention, others))
        .unwrap_or_default();
    found.into_iter().map(reference).collect()
}

/// In `file` alone.
pub fn highlights(db: &dyn Db, file: Symbol, offset: TextSize) -> Vec<Reference> {
    let mut found = references(db, file, offset, &[]);
    found.retain(|reference| reference.location.file == file);
    found
}

pub(crate) fn declaration(db: &dyn Db, entity: Entity) -> Option<Location> {
    let id = entity.global()?;
    let home = File::new(db, id.module);
    let first_equation = || {
        let item = *home.outline.unit(id.name)?.items.first()?;
        Some((
            item,
            home.mentions(item)
                .iter()
                .find(|mention| mention.entity == entity)?
                .token,
        ))
    };
    let (item, token) = home
        .outline
        .declaration_of(entity)
        .or_else(first_equation)?;
    Some(home.location(home.token_range(item, token)))
}

/// Each mention of what `mention` means. An operator's `infix` item counts.
pub(crate) fn occurrences<'db>(
    file: File<'db>,
    mention: Mention,
    others: &[Symbol],
) -> Vec<(File<'db>, Mention)> {
    let entity = file.meaning(mention.entity);
    let name = file.text(file.token_range(mention.item, mention.token));
    if matches!(entity, Entity::Local(_) | Entity::TypeVariable(_)) {
        return file
            .mentions(mention.item)
            .into_iter()
            .filter(|other| other.entity == entity)
            .map(|other| (file, other))
            .collect();
    }
    let mut found = Vec::new();
    for id in distinct(
        [file.id]
            .into_iter()
            .chain(entity.global().map(|id| id.module))
            .chain(others.iter().copied()),
    ) {
        let Some(other) = file
            .db
            .parse(id)
            .text()
            .contains(name)
            .then(|| File::new(file.db, id))
        else {
            continue;
        };
        for item in (0..other.parse.items().len() as u32)
            .filter(|item| other.text(other.item_range(*item)).contains(name))
        {
            let same = other
                .mentions(item)
                .into_iter()
                .filter(|next| other.meaning(next.entity) == entity);
            found.extend(same.map(|next| (other, next)));
        }
    }
    found
}

pub(crate) fn distinct(files: impl Iterator<Item = Symbol>) -> Vec<Symbol> {
    let mut seen = rustc_hash::FxHashSet::default();
    files.filter(|file| seen.insert(*file)).collect()
}

fn reference((file, mention): (File, Mention)) -> Reference {
    Reference {
        location: file.location(file.token_range(mention.item, mention.token)),
        is_definition: mention.is_definition,
    }
}
