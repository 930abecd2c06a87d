//! Keeps each `uses` on its module when that module's file gets another name.

use std::path::Path;

use treeless_ir::Symbol;
use treeless_semantics::{Database, Db, Entity, Mention};
use treeless_syntax::is_name;

use crate::Edit;
use crate::file::File;

/// The edits to each of `others` that uses a file which is about to move, and a warning for each
/// `uses` that no edit can keep. `moved` gives the new path, if any, of a path.
pub fn rename_modules(
    db: &Database,
    moved: &dyn Fn(Symbol) -> Option<Symbol>,
    others: &[Symbol],
) -> (Vec<(Symbol, Vec<Edit>)>, Vec<String>) {
    let (mut all, mut warnings) = (Vec::new(), Vec::new());
    for user in others.iter().map(|other| File::new(db, *other)) {
        let mut edits = Vec::new();
        for mention in &user.outline.mentions {
            match follow(db, user, mention, moved) {
                Some(Ok(edit)) => edits.push(edit),
                Some(Err(warning)) => warnings.push(warning),
                None => {}
            }
        }
        all.extend((!edits.is_empty()).then_some((user.id, edits)));
    }
    warnings.sort();
    warnings.dedup();
    (all, warnings)
}

/// `None` if `mention` can stay as it is.
fn follow(
    db: &Database,
    user: File,
    mention: &Mention,
    moved: &dyn Fn(Symbol) -> Option<Symbol>,
) -> Option<Result<Edit, String>> {
    let Entity::Module(module) = mention.entity else {
        return None;
    };
    let range = user.token_range(mention.item, mention.token);
    let old = user.text(range);
    let mut places = db.places_of(user.id, old).into_iter();
    let target = moved(places.find(|path| db.resolve(*path) == module)?)?;
    let path = Path::new(target.as_str());
    let (new, file) = (path.file_stem()?.to_str()?, path.file_name()?.to_str()?);
    if !is_name(new) {
        return Some(Err(format!(
            "`uses {old}` cannot follow `{file}`, since `{new}` is not a name."
        )));
    }
    // The user may be moving too.
    let home = moved(db.name_of(user.id)).unwrap_or(user.id);
    let stays = |path: &Symbol| db.text(db.resolve(*path)).is_some() && moved(*path).is_none();
    let is_target = |path: &Symbol| db.resolve(*path) == db.resolve(target);
    let first = db
        .places_of(home, new)
        .into_iter()
        .find(|path| is_target(path) || stays(path));
    match first {
        Some(path) if !is_target(&path) => Some(Err(format!(
            "`uses {old}` cannot follow `{file}`, since `uses {new}` means `{path}`."
        ))),
        Some(_) => (new != old).then(|| Ok(Edit::replace(range, new))),
        None => Some(Err(format!(
            "`uses {old}` will not find `{target}`: a module is a `.hop` or `.hope` file beside its user, or on the module path."
        ))),
    }
}
