//! Names that two of the user's own modules define apart. The later import wins, without a word
//! from the language, so a new function in one module can change what an importer computes.

use std::path::Path;

use rustc_hash::FxHashSet;
use treeless_semantics::{Entity, Mention, Outline, library};

use crate::file::File;
use crate::{Diagnostic, Severity};

/// One for each name in each item. The items of `mentions` are those of the file.
pub(super) fn among(file: File, mentions: impl Iterator<Item = Mention>) -> Vec<Diagnostic> {
    if file
        .outline
        .imports()
        .filter(|import| is_own(import))
        .nth(1)
        .is_none()
    {
        return Vec::new();
    }
    let mut seen = FxHashSet::default();
    mentions
        .filter(|mention| seen.insert((mention.item, mention.entity)))
        .filter_map(|mention| of_mention(file, mention))
        .collect()
}

fn of_mention(file: File, mention: Mention) -> Option<Diagnostic> {
    let id = mention
        .entity
        .global()
        .filter(|id| id.module != file.id && library::text(&id.module).is_none())?;
    let is_type = matches!(mention.entity, Entity::Type(_));
    let mut exporters = file.outline.scope(mention.item).exporters(id.name, is_type);
    let winner = exporters
        .next()
        .filter(|winner| winner.module == id.module)?;
    // A module that sees a name and declares it anew does so on purpose.
    let is_apart = |other: &&Outline| winner.imports().all(|seen| seen.module != other.module);
    let loser = exporters.filter(|other| is_own(other)).find(is_apart)?;
    let (name, [first, second]) = (id.name, [loser, winner].map(module_name));
    let message = format!(
        "`{name}` is defined in both `{first}` and `{second}`; here it means that of `{second}`"
    );
    let range = file.token_range(mention.item, mention.token);
    let mut diagnostic = Diagnostic::new("ambiguous-import", Severity::Warning, range, message)
        .with_help(
            "the module that is loaded later wins: rename one of the two, or make it private",
        );
    for (module, label) in [(winner, "this one is meant"), (loser, "this one is hidden")] {
        let (home, (item, token)) = (
            File::new(file.db, module.module),
            module.export(name, is_type)?,
        );
        diagnostic = diagnostic.with_related(home.location(home.token_range(item, token)), label);
    }
    Some(diagnostic)
}

fn is_own(module: &Outline) -> bool {
    library::text(&module.module).is_none()
}

fn module_name(module: &Outline) -> String {
    let stem = Path::new(module.module.as_str()).file_stem();
    stem.unwrap_or_default().to_string_lossy().into_owned()
}
