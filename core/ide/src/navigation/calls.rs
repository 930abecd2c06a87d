//! Who calls a function, and whom it calls.

use treeless_ir::Symbol;
use treeless_semantics::{Db, Entity, Mention, Unit};
use treeless_syntax::{TextRange, TextSize};

use crate::file::File;
use crate::navigation::references::{declaration, occurrences};
use crate::navigation::symbols::declared_by;
use crate::{Declaration, NameKind};

#[derive(Debug)]
pub struct Calls {
    /// The caller of an incoming call, and the callee of an outgoing one.
    pub other: Declaration,
    /// In the caller's file.
    pub ranges: Vec<TextRange>,
}

/// The function that is named at `offset`.
pub fn callable(db: &dyn Db, file: Symbol, offset: TextSize) -> Option<Declaration> {
    let file = File::new(db, file);
    function(db, file.meaning(file.mention_at(offset)?.entity))
}

pub fn incoming_calls(
    db: &dyn Db,
    file: Symbol,
    offset: TextSize,
    others: &[Symbol],
) -> Vec<Calls> {
    let file = File::new(db, file);
    let uses = file
        .mention_at(offset)
        .map(|mention| occurrences(file, mention, others))
        .unwrap_or_default();
    let calls = uses
        .into_iter()
        .filter(|(_, mention)| !mention.is_definition)
        .filter_map(|(file, mention)| {
            Some((
                caller(file, file.outline.unit_at(mention.item)?),
                file.token_range(mention.item, mention.token),
            ))
        });
    gather(calls)
}

pub fn outgoing_calls(db: &dyn Db, file: Symbol, offset: TextSize) -> Vec<Calls> {
    let file = File::new(db, file);
    let named = file
        .mention_at(offset)
        .filter(|mention| mention.is_definition)
        .and_then(|mention| file.outline.unit(mention.entity.global()?.name));
    let items = named
        .or_else(|| file.unit_around(offset))
        .into_iter()
        .flat_map(|unit| &unit.items);
    let uses = items
        .flat_map(|item| file.mentions(*item))
        .filter(|mention| !mention.is_definition);
    gather(uses.filter_map(|mention: Mention| {
        Some((
            function(db, mention.entity)?,
            file.token_range(mention.item, mention.token),
        ))
    }))
}

fn function(db: &dyn Db, entity: Entity) -> Option<Declaration> {
    let place = declaration(db, entity).filter(|_| matches!(entity, Entity::Function(_)))?;
    let home = File::new(db, place.file);
    Some(declared_by(home, home.mention_at(place.range.start())?))
}

/// A top-level expression goes by its first words.
fn caller(file: File, unit: &Unit) -> Declaration {
    function(file.db, unit.value.entity())
        .filter(|_| unit.declaration.is_some())
        .unwrap_or_else(|| {
            let whole = file.unit_range(unit);
            let name = file
                .text(whole)
                .lines()
                .next()
                .unwrap_or_default()
                .chars()
                .take(40)
                .collect();
            Declaration {
                name,
                kind: NameKind::Variable,
                detail: None,
                location: file.location(whole),
                whole,
                children: Vec::new(),
            }
        })
}

fn gather(calls: impl Iterator<Item = (Declaration, TextRange)>) -> Vec<Calls> {
    let (mut found, mut places) = (Vec::<Calls>::new(), rustc_hash::FxHashMap::default());
    for (other, range) in calls {
        let place = *places.entry(other.location).or_insert(found.len());
        match found.get_mut(place) {
            Some(known) => known.ranges.push(range),
            None => found.push(Calls {
                other,
                ranges: vec![range],
            }),
        }
    }
    found
}
