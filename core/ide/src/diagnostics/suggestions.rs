//! What a name that is not declared may have been meant as.

use treeless_ir::Symbol;
use treeless_semantics::{Fault, library, locals, outline};
use treeless_syntax::ascii_spelling;

use crate::file::File;

/// A file with thousands of unknown names is not searched for each of them.
const MOST_COMPARED: usize = 2_000;

pub(crate) fn help(file: File, item: u32, fault: Fault) -> Option<String> {
    if let Fault::UnknownValue(name) | Fault::UnknownType(name) = fault {
        if let Some(spelling) = ascii_spelling(&name) {
            return Some(format!("Hope spells this `{spelling}`"));
        }
        if file.outline.declares(name)
            && matches!(fault, Fault::UnknownType(_)) == file.outline.type_named(name).is_some()
        {
            return Some(
                "it is declared further down, but a name must be declared before it is used"
                    .to_owned(),
            );
        }
    }
    if let Some(module) = modules_with(fault, file).first() {
        return Some(format!("the library has it: add `uses {module};`"));
    }
    let is_small = file.outline.units.len() < MOST_COMPARED;
    is_small.then(|| {
        near_misses(file, item, fault)
            .first()
            .map(|name| format!("did you mean `{name}`?"))
    })?
}

/// The modules of the library that declare the missing name.
pub(crate) fn modules_with(fault: Fault, file: File) -> Vec<&'static str> {
    let (Fault::UnknownValue(name) | Fault::UnknownType(name)) = fault else {
        return Vec::new();
    };
    let declares = |module: &&str| {
        let outline = outline(file.db, (*module).into());
        let (id, is_type) = (
            treeless_ir::Global::declared(outline.module, name),
            matches!(fault, Fault::UnknownType(_)),
        );
        let entities = [
            treeless_semantics::Entity::Function(id),
            treeless_semantics::Entity::Constructor(id),
            treeless_semantics::Entity::Type(id),
        ];
        let mut declarations = entities
            .into_iter()
            .skip(if is_type { 2 } else { 0 })
            .filter_map(|entity| outline.declaration_of(entity));
        declarations.any(|(item, _)| outline.is_public(item))
    };
    let mentions =
        |module: &&str| library::text(module).is_some_and(|text| text.contains(name.as_str()));
    library::NAMES
        .iter()
        .copied()
        .skip(1)
        .filter(mentions)
        .filter(declares)
        .collect()
}

/// The names in sight that differ little from the missing one, nearest first.
pub(crate) fn near_misses(file: File, item: u32, fault: Fault) -> Vec<Symbol> {
    let scope = file.outline.scope(item);
    let (name, known): (Symbol, Vec<Symbol>) = match fault {
        Fault::UnknownValue(name) => {
            let unit = file.outline.unit_at(item);
            let variables = unit.into_iter().flat_map(|unit| {
                locals(file.db, unit.id)
                    .into_iter()
                    .filter(|local| unit.items.get(local.item as usize) == Some(&item))
            });
            // Each type names its map function too, which is hardly ever what was meant.
            let values = (scope.values().into_iter()).filter(|(_, value)| {
                !matches!(value.entity(), treeless_semantics::Entity::Type(_))
            });
            (
                name,
                variables
                    .map(|local| local.name)
                    .chain(values.map(|(name, _)| name))
                    .collect(),
            )
        }
        Fault::UnknownType(name) => (
            name,
            scope
                .types()
                .into_iter()
                .map(|(name, _)| name)
                .chain(scope.type_variables())
                .collect(),
        ),
        Fault::UnknownModule(name) => (
            name,
            library::NAMES
                .iter()
                .map(|name| Symbol::from(name))
                .collect(),
        ),
        _ => return Vec::new(),
    };
    let (most, lower) = ((name.chars().count() / 3).clamp(1, 3), name.to_lowercase());
    let is_word = |name: &str| name.starts_with(|c: char| c.is_alphabetic() || c == '_');
    let alike = known.into_iter().filter(|other| {
        *other != name
            && other.len().abs_diff(name.len()) <= most
            && is_word(other) == is_word(&name)
    });
    let distances = alike.map(|other| (strsim::osa_distance(&lower, &other.to_lowercase()), other));
    let mut near: Vec<(usize, Symbol)> = distances
        .filter(|(distance, _)| *distance <= most && *distance < name.len())
        .collect();
    near.sort_by_key(|(distance, _)| *distance);
    near.dedup();
    near.into_iter().take(3).map(|(_, name)| name).collect()
}
