//! Fusion as a user meets it: verdicts in words, edits, actions and derivations.

pub(crate) mod actions;
mod attempts;
pub(crate) mod derivation;
pub(crate) mod lenses;
mod profile;
mod rules;
pub(crate) mod whole;
pub(crate) mod words;

pub use actions::{FuseActions, fuse_actions, fuse_actions_with_worth};
pub use derivation::{
    Derivation, DerivedLink, DerivedMethod, DerivedStep, Explanation, derivation, explain,
};
pub use lenses::{Lens, fuse_lens_title, fuse_lens_title_in, lenses};
pub use profile::{Profile, ProfiledFunction, ProfiledPipeline, profile, shares_of_run};
pub use rules::describe_rule;
pub use whole::{
    Change, Extent, Fused, Options, Report, Take, count_fusible, find_function, fuse_all,
    fuse_planned, pays_to_fuse,
};

use std::sync::Arc;

use treeless_fusion::{Site, all_sites, sites};
use treeless_ir::{Function, Symbol};
use treeless_semantics::{Unit, UnitKind};
use treeless_syntax::TextRange;

use crate::facts::Knowledge;
use crate::file::File;

/// A site, and where it stands.
pub(crate) struct Pipeline<'db> {
    pub file: File<'db>,
    pub unit: &'db Unit,
    pub function: &'db Arc<Function>,
    pub site: Site,
    pub item: u32,
    pub range: TextRange,
}

impl<'db> Pipeline<'db> {
    /// Equation by equation, and outermost first. A unit with an error has none.
    pub fn all_in(file: File<'db>, unit: &'db Unit) -> Vec<Pipeline<'db>> {
        Pipeline::found_by(file, unit, sites)
    }

    /// The same, and after those of each equation its idioms.
    pub fn with_idioms(file: File<'db>, unit: &'db Unit) -> Vec<Pipeline<'db>> {
        Pipeline::found_by(file, unit, all_sites)
    }

    fn found_by(
        file: File<'db>,
        unit: &'db Unit,
        search: fn(&dyn treeless_fusion::Facts, &Function) -> Vec<Site>,
    ) -> Vec<Pipeline<'db>> {
        let function = file
            .checked(unit)
            .function
            .iter()
            .filter(|_| !matches!(unit.kind, UnitKind::Map(_)));
        let sites =
            function.flat_map(|function| search(&Knowledge::new(file.db, file.id), function));
        sites
            .filter_map(|site| Pipeline::at(file, unit, site))
            .collect()
    }

    pub fn at(file: File<'db>, unit: &'db Unit, site: Site) -> Option<Pipeline<'db>> {
        let (item, range) = file.place(unit, site.term.origin)?;
        Some(Pipeline {
            file,
            unit,
            function: file.checked(unit).function.as_ref()?,
            site,
            item,
            range,
        })
    }

    /// Those that touch `range`, innermost first and idioms last; or else all of the equation that it starts in.
    pub fn near(file: File<'db>, range: TextRange) -> Vec<Pipeline<'db>> {
        let start = file
            .parse
            .items()
            .partition_point(|item| item.range().end() < range.start()) as u32;
        let item = file
            .item_at(range.start())
            .or(Some(start).filter(|next| file.item_range(*next).intersect(range).is_some()));
        let mut all = item
            .and_then(|item| file.outline.unit_at(item))
            .map(|unit| Pipeline::with_idioms(file, unit))
            .unwrap_or_default();
        all.retain(|pipeline| Some(pipeline.item) == item);
        let touches = |pipeline: &Pipeline| pipeline.range.intersect(range).is_some();
        if all.iter().any(touches) {
            all.retain(touches);
            all.sort_by_key(|pipeline| (pipeline.site.idiom.is_some(), pipeline.range.len()));
        }
        all
    }

    pub fn knowledge(&self) -> Knowledge<'db> {
        Knowledge::new(self.file.db, self.file.id)
    }
}

/// `None` for a top-level expression.
fn function_name(unit: &Unit) -> Option<Symbol> {
    unit.declaration.map(|_| unit.id.name)
}
