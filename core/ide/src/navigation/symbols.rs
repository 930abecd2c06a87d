//! The declarations of a file, for an outline or a search.

use treeless_ir::Symbol;
use treeless_semantics::{Db, Entity, Mention};
use treeless_syntax::TextRange;

use crate::Location;
use crate::file::File;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NameKind {
    Function,
    Constructor,
    Type,
    TypeVariable,
    Variable,
    Module,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Declaration {
    pub name: String,
    pub kind: NameKind,
    /// Its type.
    pub detail: Option<String>,
    /// Of its name.
    pub location: Location,
    pub whole: TextRange,
    /// The constructors of a type.
    pub children: Vec<Declaration>,
}

impl NameKind {
    pub(crate) fn of(entity: Entity) -> NameKind {
        match entity {
            Entity::Function(_) | Entity::Operator(_) => NameKind::Function,
            Entity::Constructor(_) => NameKind::Constructor,
            Entity::Type(_) => NameKind::Type,
            Entity::Module(_) => NameKind::Module,
            Entity::Local(_) => NameKind::Variable,
            Entity::TypeVariable(_) => NameKind::TypeVariable,
        }
    }
}

pub fn declarations(db: &dyn Db, file: Symbol) -> Vec<Declaration> {
    let file = File::new(db, file);
    let mut found: Vec<Declaration> = Vec::new();
    for mention in file
        .outline
        .mentions
        .iter()
        .filter(|mention| mention.is_definition)
    {
        match (mention.entity, found.last_mut()) {
            (Entity::Constructor(_), Some(data)) if data.kind == NameKind::Type => {
                data.children.push(declared_by(file, *mention))
            }
            (Entity::Function(_) | Entity::Type(_), _) => found.push(declared_by(file, *mention)),
            _ => {}
        }
    }
    found
}

/// The declarations in `files` whose names have the letters of `query`, in order.
pub fn search_declarations(db: &dyn Db, files: &[Symbol], query: &str) -> Vec<Declaration> {
    const MOST: usize = 2_000;
    let query = query.to_lowercase();
    let matches = |declaration: &Declaration| {
        let mut letters = declaration.name.chars().flat_map(char::to_lowercase);
        query
            .chars()
            .all(|wanted| letters.any(|letter| letter == wanted))
    };
    let all = files
        .iter()
        .flat_map(|file| declarations(db, *file))
        .flat_map(|mut declaration| {
            let children = std::mem::take(&mut declaration.children);
            std::iter::once(declaration).chain(children)
        });
    let mut found: Vec<Declaration> = all.filter(matches).collect();
    found.sort_by_cached_key(|declaration| {
        (
            !declaration.name.to_lowercase().contains(&query),
            declaration.name.len(),
        )
    });
    found.truncate(MOST);
    found
}

pub(crate) fn declared_by(file: File, mention: Mention) -> Declaration {
    let (range, kind) = (
        file.token_range(mention.item, mention.token),
        NameKind::of(mention.entity),
    );
    let unit = mention
        .entity
        .global()
        .and_then(|id| file.outline.unit(id.name))
        .filter(|_| kind == NameKind::Function);
    let whole = match unit
        .map(|unit| file.unit_range(unit))
        .filter(|whole| whole.contains_range(range))
    {
        _ if kind == NameKind::Constructor => range,
        whole => whole.unwrap_or(file.item_range(mention.item)),
    };
    let ty = file
        .outline
        .value_of(mention.entity)
        .and_then(|declared| declared.what.ty.as_ref())
        .filter(|_| kind != NameKind::Type);
    Declaration {
        name: file.text(range).to_owned(),
        kind,
        detail: ty.map(|ty| file.view().write_type(ty)),
        location: file.location(range),
        whole,
        children: Vec::new(),
    }
}
