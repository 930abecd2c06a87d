//! Renames on a copy first, and refuses if any name there means something else than before.

use rustc_hash::FxHashMap;
use treeless_ir::{Global, Symbol};
use treeless_semantics::{Database, Db, Entity, Mention, library};
use treeless_syntax::{Associativity, Fixity, SyntaxKind, TextRange, TextSize, is_name};

use crate::Edit;
use crate::edit::{above_comments, line_end_at};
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
    let old = file.text(file.token_range(mention.item, mention.token));
    let (file, mention) = bearer(file, mention, old, others).unwrap_or((file, mention));
    let (entity, found) = (
        file.meaning(mention.entity),
        occurrences(file, mention, others),
    );
    let plain = Renaming {
        old,
        new,
        entities: vec![entity],
        found,
        declaration: None,
    };
    // An `infix` that is not the name's own is renamed too, unless something else still needs it.
    let (foreign, added) = (plain.with_foreign_infix(), plain.with_new_infix());
    let mut ways = [foreign, Some(plain), added].into_iter().flatten();
    ways.find_map(|way| way.checked_edits(db, others))
        .ok_or_else(|| {
            format!("`{new}` is in use where `{old}` is, so the program would change its meaning")
        })
}

#[derive(Clone)]
struct Renaming<'db> {
    old: &'db str,
    new: &'db str,
    /// What is renamed, and then the names in the `infix` items that go with it.
    entities: Vec<Entity>,
    found: Vec<(File<'db>, Mention)>,
    /// An `infix` item to add, with its file and the item above which it goes.
    declaration: Option<(File<'db>, u32, String)>,
}

impl<'db> Renaming<'db> {
    /// `None` if no other module of the user's has an `infix` for it.
    fn with_foreign_infix(&self) -> Option<Renaming<'db>> {
        let (first, _) = self.found.first()?;
        self.entities.first()?.global()?;
        let in_sight = self
            .found
            .chunk_by(|a, b| a.0.id == b.0.id)
            .flat_map(|same| {
                let outline = same.first().map(|(file, _)| file.outline).into_iter();
                outline.flat_map(|outline| outline.imports().chain([outline]))
            });
        let mut wider = self.clone();
        for module in distinct(in_sight.map(|outline| outline.module)) {
            let (file, name) = (File::new(first.db, module), self.old.into());
            let operator = Entity::Operator(Global::declared(module, name));
            let mentions = file.outline.mentions.iter();
            let mut mentions = mentions
                .filter(|mention| mention.entity == operator)
                .peekable();
            let is_foreign = library::text(&module).is_none()
                && file.meaning(operator) == operator
                && !self.entities.contains(&operator);
            if is_foreign && mentions.peek().is_some() {
                wider.entities.push(operator);
                wider.found.extend(mentions.map(|mention| (file, *mention)));
            }
        }
        (wider.entities.len() > 1).then_some(wider)
    }

    /// `None` unless the name is an operator where it is first declared.
    fn with_new_infix(&self) -> Option<Renaming<'db>> {
        let home = self.entities.first()?.global()?.module;
        let (file, first) = self.found.iter().find(|(file, _)| file.id == home)?;
        let fixity = file.outline.scope(first.item).fixity(self.old.into())?;
        let word = match fixity.associativity {
            Associativity::Left => "infix",
            Associativity::Right => "infixr",
        };
        let text = format!("{word} {} : {};", self.new, fixity.precedence);
        Some(Renaming {
            declaration: Some((*file, first.item, text)),
            ..self.clone()
        })
    }

    /// `None` if any name would mean something else than before.
    fn checked_edits(&self, db: &Database, others: &[Symbol]) -> Option<Vec<(Symbol, Vec<Edit>)>> {
        let edits = self.edits();
        let mut copy = db.detached();
        for (id, edits) in &edits {
            copy.set_text(*id, Some(&Edit::apply(db.parse(*id).text(), edits)));
        }
        let is_global = self.entities.iter().any(|entity| entity.global().is_some());
        let users = others.iter().copied();
        let users = users.filter(|other| is_global && self.occurs_in(db.parse(*other).text()));
        distinct(edits.iter().map(|(id, _)| *id).chain(users))
            .into_iter()
            .all(|id| self.keeps_file(File::new(db, id), File::new(&copy, id)))
            .then_some(edits)
    }

    fn edits(&self) -> Vec<(Symbol, Vec<Edit>)> {
        let mut by_file: FxHashMap<Symbol, Vec<Edit>> = FxHashMap::default();
        if let Some((file, item, text)) = &self.declaration {
            let start = above_comments(file.parse, *item);
            let end = line_end_at(file.parse.text(), start);
            by_file.insert(file.id, vec![Edit::insert(start, format!("{text}{end}"))]);
        }
        for (file, mention) in &self.found {
            let range = file.token_range(mention.item, mention.token);
            let text = set_apart(file.parse.text(), range, self.new);
            by_file
                .entry(file.id)
                .or_default()
                .push(Edit::replace(range, text));
        }
        let files = distinct(self.found.iter().map(|(file, _)| file.id)).into_iter();
        let sorted = |file| {
            let mut edits = by_file.remove(&file).unwrap_or_default();
            edits.sort_by_key(|edit| (edit.range.start(), edit.range.end()));
            (file, edits)
        };
        files.map(sorted).collect()
    }

    fn occurs_in(&self, text: &str) -> bool {
        text.contains(self.old) || text.contains(self.new)
    }

    fn keeps_file(&self, before: File, after: File) -> bool {
        let added = self.declaration.as_ref();
        let added = added.filter(|(file, ..)| file.id == before.id);
        let moved = |item: u32| item + u32::from(added.is_some_and(|(_, at, _)| *at <= item));
        let count = before.parse.items().len() as u32;
        after.outline.problems.len() <= before.outline.problems.len()
            && after.parse.items().len() as u32 == moved(count)
            && (0..count)
                .filter(|item| self.occurs_in(before.text(before.item_range(*item))))
                .map(|item| [(before, item), (after, moved(item))])
                .all(|items| {
                    let [old, new] = items.map(|(file, item)| fixities(file, item));
                    old == new && self.keeps_meaning(items)
                })
    }

    fn keeps_meaning(&self, [(before, item), (after, moved)]: [(File, u32); 2]) -> bool {
        let (name, mentions) = (Symbol::from(self.new), after.mentions(moved));
        let expected = |mention: Mention| {
            let entity = match mention.entity {
                entity if !self.entities.contains(&before.meaning(entity)) => entity,
                Entity::Function(id) => Entity::Function(Global { name, ..id }),
                Entity::Constructor(id) => Entity::Constructor(Global { name, ..id }),
                Entity::Type(id) => Entity::Type(Global { name, ..id }),
                Entity::Operator(id) => Entity::Operator(Global { name, ..id }),
                Entity::TypeVariable(_)
                    if mentions.iter().any(|other| {
                        other.token == mention.token && other.entity == Entity::TypeVariable(name)
                    }) =>
                {
                    Entity::TypeVariable(name)
                }
                entity => entity,
            };
            Mention {
                entity,
                item: moved,
                ..mention
            }
        };
        let problems = |file: File, item| {
            let unit = file.outline.unit_at(item);
            unit.map(|unit| file.checked(unit).problems.len())
        };
        let variables = |mentions: &[Mention]| {
            let names = mentions.iter().filter_map(|mention| match mention.entity {
                Entity::TypeVariable(name) => Some(name),
                _ => None,
            });
            distinct(names).len()
        };
        let old = before.mentions(item);
        old.iter()
            .copied()
            .map(expected)
            .eq(mentions.iter().copied())
            && problems(after, moved) <= problems(before, item)
            && variables(&mentions) == variables(&old)
    }
}

/// For the name in an `infix` item of a module that does not declare it: a mention of a
/// function, constructor or type that is written with that fixity.
fn bearer<'db>(
    file: File<'db>,
    mention: Mention,
    name: &str,
    others: &[Symbol],
) -> Option<(File<'db>, Mention)> {
    let Entity::Operator(operator) = file.meaning(mention.entity) else {
        return None;
    };
    let sees_it = |other: &File| {
        other.id == file.id
            || other
                .outline
                .imports()
                .any(|import| import.module == file.id)
    };
    let users = others.iter().copied().chain([file.id]);
    let users = users.filter(|other| file.db.parse(*other).text().contains(name));
    let users = users.map(|other| File::new(file.db, other)).filter(sees_it);
    let mut mentions = users.flat_map(|user| {
        let items = 0..user.parse.items().len() as u32;
        items
            .filter(move |item| user.text(user.item_range(*item)).contains(name))
            .flat_map(move |item| user.mentions(item))
            .map(move |mention| (user, mention))
    });
    mentions.find(|(_, mention)| {
        !matches!(mention.entity, Entity::Operator(_))
            && mention
                .entity
                .global()
                .is_some_and(|id| id.name == operator.name && library::text(&id.module).is_none())
    })
}

/// `new`, with a space at each side where it might run into its neighbour, as `plus` in `a+b` would.
fn set_apart(text: &str, range: TextRange, new: &str) -> String {
    let is_word = |c: char| c.is_alphanumeric() || matches!(c, '_' | '\'');
    let (before, rest) = text.split_at(range.start().into());
    let (old, after) = rest.split_at(range.len().into());
    let changes_class = old.starts_with(is_word) != new.starts_with(is_word);
    let space = |next: Option<char>, may_join: bool| {
        let touches = next.is_some_and(|c| !c.is_whitespace() && !"()[],;".contains(c));
        if touches && may_join { " " } else { "" }
    };
    let ends_at_prime = old.ends_with('\'') && after.starts_with(is_word);
    format!(
        "{}{new}{}",
        space(before.chars().next_back(), changes_class),
        space(after.chars().next(), changes_class || ends_at_prime)
    )
}

/// How each name of an item groups. Those of an `infix` item do not.
fn fixities(file: File, item: u32) -> Vec<Option<Fixity>> {
    let scope = file.outline.scope(item);
    let tree = file
        .tree(item)
        .filter(|tree| tree.kind() != SyntaxKind::InfixItem);
    let tokens = tree.into_iter().flat_map(|tree| tree.tokens());
    tokens
        .filter(|token| token.kind == SyntaxKind::Name)
        .map(|token| scope.fixity(token.text().into()))
        .collect()
}

fn renamable(file: File, offset: TextSize) -> Result<Mention, String> {
    let mention = file.mention_at(offset).ok_or("there is no name here")?;
    let name = file.text(file.token_range(mention.item, mention.token));
    match mention.entity {
        Entity::Module(_) => Err("a module is renamed by renaming its file".to_owned()),
        Entity::TypeVariable(_)
            if file
                .tree(mention.item)
                .is_some_and(|tree| tree.kind() == SyntaxKind::TypevarItem) =>
        {
            Err("a type variable is renamed in one declaration at a time".to_owned())
        }
        entity if library::text(&entity.global().map_or(file.id, |id| id.module)).is_some() => {
            Err(format!("`{name}` belongs to the library"))
        }
        _ => Ok(mention),
    }
}
