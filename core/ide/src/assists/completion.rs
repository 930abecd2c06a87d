//! The names that could stand at the cursor.

use treeless_ir::Symbol;
use treeless_semantics::{Db, Entity, library, locals, outline};
use treeless_syntax::{KEYWORDS, SyntaxKind, TextRange, TextSize, tokenize};

use super::imports::Importer;
use crate::file::File;
use crate::reading::hover;
use crate::{Edit, NameKind, RichText};

/// A longer list is cut to the names that start as the typed one does, and has no comments.
const MOST_DESCRIBED: usize = 600;

#[derive(Debug)]
pub struct Completion {
    pub name: String,
    /// `None` for a keyword.
    pub kind: Option<NameKind>,
    pub detail: Option<String>,
    pub documentation: Option<RichText>,
}

/// A name of the library that needs a `uses`.
#[derive(Debug)]
#[non_exhaustive]
pub struct ImportingCompletion {
    pub completion: Completion,
    pub module: &'static str,
    /// It inserts the `uses`, at or above the typed part.
    pub import: Edit,
}

/// Nearest first, with the typed part that each replaces. `neighbours` are the modules beside the file.
pub fn completions(
    db: &dyn Db,
    file: Symbol,
    offset: TextSize,
    neighbours: &dyn Fn() -> Vec<String>,
) -> (TextRange, Vec<Completion>) {
    use SyntaxKind::*;
    let file = File::new(db, file);
    let (typed, item) = match cursor(file, offset) {
        Ok(place) => place,
        Err(typed) => return (typed, Vec::new()),
    };
    let scope = item.map_or_else(
        || file.scope_at(offset + TextSize::new(1)),
        |item| file.outline.scope(item),
    );
    let plain = |name: &str, kind| Completion {
        name: name.to_owned(),
        kind,
        detail: None,
        documentation: None,
    };
    let mut found = Vec::new();
    match item
        .and_then(|item| file.tree(item))
        .map(|tree| tree.kind())
    {
        Some(UsesItem) => found.extend(
            neighbours()
                .iter()
                .map(|name| name.as_str())
                .chain(library::NAMES.iter().skip(1).copied())
                .map(|name| plain(name, Some(NameKind::Module))),
        ),
        Some(DecItem | DataItem | TypeItem | AbstypeItem) => {
            let scope = item.map_or(scope, |item| file.outline.scope(item + 1));
            found.extend(scope.types().into_iter().map(|(name, info)| Completion {
                documentation: hover::describe(file, Entity::Type(info.id)),
                ..plain(&name, Some(NameKind::Type))
            }));
            found.extend(
                scope
                    .type_variables()
                    .iter()
                    .map(|name| plain(name, Some(NameKind::TypeVariable))),
            );
        }
        _ => {
            found.extend(
                item.map(|item| variables(file, item, typed))
                    .unwrap_or_default(),
            );
            let mut values = scope.values();
            values.sort_by_key(|(_, value)| {
                value
                    .entity()
                    .global()
                    .is_none_or(|id| id.module != file.id)
            });
            let is_short = values.len() <= MOST_DESCRIBED;
            let first = file.text(typed).chars().next().filter(|_| !is_short);
            found.extend(
                values
                    .into_iter()
                    .filter(|(name, _)| first.is_none_or(|first| name.starts_with(first)))
                    .map(|(name, value)| Completion {
                        detail: value.ty.as_ref().map(|ty| file.view().write_type(ty)),
                        documentation: is_short
                            .then(|| hover::describe(file, value.entity()))
                            .flatten(),
                        ..plain(&name, Some(NameKind::of(value.entity())))
                    }),
            );
            let obsolete = [
                "display", "edit", "exit", "infixrl", "module", "pubconst", "pubfun", "pubtype",
                "save", "to", "use",
            ];
            found.extend(
                KEYWORDS
                    .iter()
                    .filter(|word| !obsolete.contains(word))
                    .map(|word| plain(word, None)),
            );
        }
    }
    let mut seen = rustc_hash::FxHashSet::default();
    found.retain(|completion| seen.insert(completion.name.clone()));
    (typed, found)
}

/// The library's names that are not in sight, but for those whose `uses` would harm the file.
pub fn importing_completions(
    db: &dyn Db,
    file: Symbol,
    offset: TextSize,
) -> Vec<ImportingCompletion> {
    use SyntaxKind::*;
    let file = File::new(db, file);
    let Ok((typed, item)) = cursor(file, offset) else {
        return Vec::new();
    };
    let wants_type = match item
        .and_then(|item| file.tree(item))
        .map(|tree| tree.kind())
    {
        Some(UsesItem | InfixItem | TypevarItem) => return Vec::new(),
        _ if library::text(&file.id).is_some() => return Vec::new(),
        kind => matches!(kind, Some(DecItem | DataItem | TypeItem | AbstypeItem)),
    };
    let above = file
        .parse
        .items()
        .partition_point(|item| item.range().start() < typed.start());
    let item = item.unwrap_or(above as u32);
    let (scope, importer) = (file.outline.scope(item), Importer::ignoring(file, typed));
    let mut found = Vec::new();
    for module in library::NAMES.iter().skip(1).copied() {
        let exports = outline(db, module.into());
        let types = exports
            .exported_types()
            .into_iter()
            .filter(|(name, _)| wants_type && scope.ty(*name).is_none());
        let values = exports
            .exported_values()
            .into_iter()
            .filter(|(name, _)| !wants_type && scope.value(*name).is_none());
        let mut names = (types.map(|(name, info)| (name, Entity::Type(info.id), None)))
            .chain(values.map(|(name, value)| (name, value.entity(), value.ty.as_ref())))
            .peekable();
        let Some(import) = names.peek().and_then(|_| importer.edit(item, module).ok()) else {
            continue;
        };
        found.extend(names.map(|(name, entity, ty)| ImportingCompletion {
            completion: Completion {
                name: name.to_string(),
                kind: Some(NameKind::of(entity)),
                detail: ty.map(|ty| file.view().write_type(ty)),
                documentation: hover::describe(file, entity),
            },
            module,
            import: import.clone(),
        }));
    }
    found
}

/// The part of a name that has been typed, and its item. In a comment or a literal it fails.
fn cursor(file: File, offset: TextSize) -> Result<(TextRange, Option<u32>), TextRange> {
    use SyntaxKind::*;
    let before = file.text(TextRange::up_to(offset));
    let line = before.rsplit(['\n', '\r']).next().unwrap_or_default();
    let last = tokenize(line.trim_start().strip_prefix("!law ").unwrap_or(line)).last();
    let typed = last
        .filter(|(kind, _)| *kind == Name || kind.is_keyword())
        .map_or(TextSize::new(0), |(_, range)| range.len());
    let typed = TextRange::new(offset - typed, offset);
    if last.is_some_and(|(kind, _)| matches!(kind, Comment | String | Char | Number)) {
        return Err(typed);
    }
    // An item that lacks its `;` goes on over the space after it.
    let item = file
        .parse
        .items()
        .partition_point(|item| item.range().start() < typed.start())
        .checked_sub(1)
        .map(|item| item as u32);
    let item = item.filter(|item| {
        file.item_range(*item).end() > typed.start()
            || !file.text(file.item_range(*item)).ends_with(';')
    });
    Ok((typed, item))
}

/// Innermost first.
fn variables(file: File, item: u32, typed: TextRange) -> Vec<Completion> {
    let Some(unit) = file.outline.unit_at(item) else {
        return Vec::new();
    };
    let place = typed.start().min(file.item_range(item).end());
    let own = locals(file.db, unit.id)
        .into_iter()
        .filter(|local| unit.items.get(local.item as usize) == Some(&item));
    let in_sight = own.filter(|local| {
        file.range(item, local.scope).contains_inclusive(place)
            && !file.token_range(item, local.token).contains_range(typed)
    });
    let completion = |local: treeless_semantics::Local| Completion {
        name: local.name.to_string(),
        kind: Some(NameKind::Variable),
        detail: local.ty.map(|ty| file.view().write_type(&ty)),
        documentation: None,
    };
    in_sight.map(completion).collect()
}
