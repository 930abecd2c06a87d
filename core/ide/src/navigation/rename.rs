//! Renames on a copy first, and refuses if any name there means something else than before.

use treeless_ir::{Global, Symbol};
use treeless_semantics::{Database, Db, Entity, Mention, library};
use treeless_syntax::{TextRange, TextSize, is_name};

use crate::Edit;
use crate::file::File;
use crate::navigation::references::{distinct, occurrences};

/// The name at `offset`, or why it cannot be renamed.
pub fn prepare_rename(db: &dyn Db, file: Symbol, offset: TextSize) -> Result<TextRange, String> {
    let file = File::new(db, file);
    renamable(file, offset).map(|mention| file.token_range(mention.item, mention.token))
}

/// The edits to each file that mentions the name, of `file`, its declaring module and `others`.
pub fn rename(
    db: &Database,
    file: Symbol,
    offset: TextSize,
    new: &str,
    others: &[Symbol],
) -> Result<Vec<(Symbol, Vec<Edit>)>, String> {
    let file = File::new(db, file);
    let mention = renamable(file, offset)?;
    if !is_name(new) || new == "_" {
        return Err(format!("`{new}` is not a name"));
    }
    let (entity, old) = (
        file.meaning(mention.entity),
        file.text(file.token_range(mention.item, mention.token)),
    );
    let found = occurrences(file, mention, others);
    let edits_to = |mentions: &[(File, Mention)]| {
        let edits = mentions.iter().map(|(file, mention)| {
            Edit::replace(file.token_range(mention.item, mention.token), new)
        });
        Some((mentions.first()?.0.id, edits.collect::<Vec<Edit>>()))
    };
    let edits: Vec<(Symbol, Vec<Edit>)> = found
        .chunk_by(|a, b| a.0.id == b.0.id)
        .filter_map(edits_to)
        .collect();
    let mut copy = db.detached();
    for (id, edits) in &edits {
        copy.set_text(*id, Some(&Edit::apply(db.parse(*id).text(), edits)));
    }
    let users = others
        .iter()
        .copied()
        .filter(|other| entity.global().is_some() && db.parse(*other).text().contains(new));
    for id in distinct(edits.iter().map(|(id, _)| *id).chain(users)) {
        let (before, after) = (File::new(db, id), File::new(&copy, id));
        let is_duplicate = after.outline.problems.len() > before.outline.problems.len();
        let mut items = (0..before.parse.items().len() as u32).filter(|item| {
            [old, new]
                .iter()
                .any(|name| before.text(before.item_range(*item)).contains(name))
        });
        if is_duplicate
            || before.parse.items().len() != after.parse.items().len()
            || !items.all(|item| keeps_meaning(before, after, item, entity, new))
        {
            return Err(format!(
                "`{new}` is in use where `{old}` is, so the program would change its meaning"
            ));
        }
    }
    Ok(edits)
}

fn renamable(file: File, offset: TextSize) -> Result<Mention, String> {
    let mention = file.mention_at(offset).ok_or("there is no name here")?;
    let name = file.text(file.token_range(mention.item, mention.token));
    match mention.entity {
        Entity::Module(_) => Err("a module is renamed by renaming its file".to_owned()),
        Entity::TypeVariable(_)
            if file
                .tree(mention.item)
                .is_some_and(|tree| tree.kind() == treeless_syntax::SyntaxKind::TypevarItem) =>
        {
            Err("a type variable is renamed in one declaration at a time".to_owned())
        }
        entity if library::text(&entity.global().map_or(file.id, |id| id.module)).is_some() => {
            Err(format!("`{name}` belongs to the library"))
        }
        _ => Ok(mention),
    }
}

fn keeps_meaning(before: File, after: File, item: u32, renamed: Entity, new: &str) -> bool {
    let expected = |mention: Mention| {
        let name = Symbol::from(new);
        let entity = match mention.entity {
            entity if before.meaning(entity) != renamed => entity,
            Entity::Function(id) => Entity::Function(Global { name, ..id }),
            Entity::Constructor(id) => Entity::Constructor(Global { name, ..id }),
            Entity::Type(id) => Entity::Type(Global { name, ..id }),
            Entity::Operator(id) => Entity::Operator(Global { name, ..id }),
            Entity::TypeVariable(_)
                if after.mentions(item).iter().any(|other| {
                    other.token == mention.token && other.entity == Entity::TypeVariable(name)
                }) =>
            {
                Entity::TypeVariable(name)
            }
            entity => entity,
        };
        Mention { entity, ..mention }
    };
    let problems = |file: File| {
        file.outline
            .unit_at(item)
            .map(|unit| file.checked(unit).problems.len())
    };
    let variables = |file: File| {
        distinct(file.mentions(item).iter().filter_map(|mention| {
            if let Entity::TypeVariable(name) = mention.entity {
                Some(name)
            } else {
                None
            }
        }))
        .len()
    };
    before
        .mentions(item)
        .into_iter()
        .map(expected)
        .eq(after.mentions(item))
        && problems(after) <= problems(before)
        && variables(after) == variables(before)
}
