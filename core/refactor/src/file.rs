//! One file, and the ways between its text and what the queries know, which holds no offsets.

use rayon::prelude::*;
use treeless_ir::{Origin, Symbol};
use treeless_semantics::{
    Checked, Database, Db, Entity, Mention, Outline, Scope, Unit, View, checked, outline,
};
use treeless_syntax::{ItemTree, Parse, Span, SyntaxKind, TextRange, TextSize};

#[derive(Clone, Copy)]
pub struct File<'db> {
    pub db: &'db dyn Db,
    pub id: Symbol,
    pub parse: &'db Parse,
    pub outline: &'db Outline,
}

impl<'db> File<'db> {
    pub fn new(db: &'db dyn Db, id: Symbol) -> File<'db> {
        File {
            db,
            id,
            parse: db.parse(id),
            outline: outline(db, id),
        }
    }

    pub fn view(self) -> View<'db> {
        View::new(self.db, self.id)
    }

    pub fn text(self, range: TextRange) -> &'db str {
        &self.parse.text()[range]
    }

    pub fn tree(self, item: u32) -> Option<&'db ItemTree> {
        Some(self.parse.items().get(item as usize)?.tree())
    }

    pub fn item_range(self, item: u32) -> TextRange {
        self.parse
            .items()
            .get(item as usize)
            .map(|item| item.range())
            .unwrap_or_default()
    }

    pub fn range(self, item: u32, span: Span) -> TextRange {
        self.tree(item)
            .map(|tree| tree.range(span) + self.item_range(item).start())
            .unwrap_or_default()
    }

    pub fn token_range(self, item: u32, token: u32) -> TextRange {
        self.range(item, Span::token(token))
    }

    pub fn item_at(self, offset: TextSize) -> Option<u32> {
        self.parse.item_at(offset).map(|item| item as u32)
    }

    /// The scope of the item at `offset`, or of one that would stand there.
    pub fn scope_at(self, offset: TextSize) -> Scope<'db> {
        self.outline.scope(
            self.parse
                .items()
                .partition_point(|item| item.range().end() < offset) as u32,
        )
    }

    /// The name that touches `offset`, as an item and a token.
    pub fn name_at(self, offset: TextSize) -> Option<(u32, u32)> {
        let item = self.item_at(offset)?;
        let tree = self.tree(item)?;
        let after = tree.tokens_up_to(offset - self.item_range(item).start());
        let is_name = |token: &u32| {
            tree.token(*token)
                .is_some_and(|token| token.kind == SyntaxKind::Name)
        };
        let mut near = (after.saturating_sub(2)..after).rev().filter(is_name);
        Some((
            item,
            near.find(|token| self.token_range(item, *token).contains_inclusive(offset))?,
        ))
    }

    /// The unit that has the item at `offset` as an equation, or is the first that it declares.
    pub fn unit_around(self, offset: TextSize) -> Option<&'db Unit> {
        let item = self.item_at(offset)?;
        let declared = || {
            self.outline
                .units
                .iter()
                .find(|unit| unit.declaration.is_some_and(|(own, _)| own == item))
        };
        self.outline.unit_at(item).or_else(declared)
    }

    /// Whether `!allow code` stands above `item`, or above the `dec` of its function.
    pub fn allows(self, item: u32, code: &str) -> bool {
        let declaration = self.outline.unit_at(item).and_then(|unit| unit.declaration);
        let mut items = declaration.map(|(own, _)| own).into_iter().chain([item]);
        items.any(|item| self.parse.allows(item as usize, code))
    }

    pub fn checked(self, unit: &Unit) -> &'db Checked {
        checked(self.db, unit.id)
    }

    /// The item that holds an expression of `unit`, and its range.
    pub fn place(self, unit: &Unit, origin: Origin) -> Option<(u32, TextRange)> {
        let place = self.checked(unit).place(origin)?;
        let item = *unit.items.get(place.item as usize)?;
        Some((item, self.range(item, place.span)))
    }

    /// From the `dec` of `unit`, if that stands directly above, to its last equation.
    pub fn unit_range(self, unit: &Unit) -> TextRange {
        let (declaration, last) = unit.extent();
        let first = unit
            .items
            .first()
            .copied()
            .filter(|first| *first > declaration + 1)
            .unwrap_or(declaration);
        self.item_range(first).cover(self.item_range(last))
    }

    /// The names in `item` that mean something, in order. Each has the item's index in the file.
    pub fn mentions(self, item: u32) -> Vec<Mention> {
        let mut mentions = self.outline.mentions_in(item).to_vec();
        if let Some(unit) = self.outline.unit_at(item) {
            let own = unit.items.binary_search(&item).unwrap_or_default() as u32;
            let all = &self.checked(unit).mentions;
            let in_item = all
                .iter()
                .skip(all.partition_point(|mention| mention.item < own))
                .take_while(|mention| mention.item == own);
            mentions.extend(in_item.map(|mention| Mention { item, ..*mention }));
        }
        mentions.sort_by_key(|mention| mention.token);
        mentions.dedup_by_key(|mention| mention.token);
        mentions
    }

    /// What the name in an `infix` item goes on to mean, and any other entity as it is.
    pub fn meaning(self, entity: Entity) -> Entity {
        let Entity::Operator(id) = entity else {
            return entity;
        };
        let scope = outline(self.db, id.module).last_scope();
        let value = scope.value(id.name).map(|value| value.entity());
        value
            .or_else(|| Some(Entity::Type(scope.ty(id.name)?.id)))
            .filter(|meant| meant.global() == Some(id))
            .unwrap_or(entity)
    }

    pub fn mention_at(self, offset: TextSize) -> Option<Mention> {
        let (item, token) = self.name_at(offset)?;
        self.mentions(item)
            .into_iter()
            .find(|mention| mention.token == token)
    }
}

/// Does `work` for each of `all`, on every core if there are at least `least_parallel`.
pub fn map_on_cores<T: Sync, R: Send>(
    db: &Database,
    all: &[T],
    least_parallel: usize,
    work: impl Fn(&Database, &T) -> R + Sync,
) -> Vec<R> {
    if all.len() < least_parallel {
        return all.iter().map(|one| work(db, one)).collect();
    }
    all.par_iter()
        .with_max_len(all.len().div_ceil(64))
        .map_with(db.clone(), |db, one| work(db, one))
        .collect()
}
