//! What each name means at one place in a file.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use treeless_ir::Symbol;
use treeless_syntax::{Fixity, ascii_spelling};

use crate::outline::Table;
use crate::{Declared, Outline, Target, TypeInfo, Value};

/// The scope just above an item. A file's own names hide those that it imports.
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    outline: &'a Outline,
    item: u32,
}

impl Outline {
    pub fn scope(&self, item: u32) -> Scope<'_> {
        Scope {
            outline: self,
            item,
        }
    }

    /// What an importer sees of this module, and of those that it hands on.
    pub fn exported_modules(&self) -> impl Iterator<Item = &Outline> {
        let is_public = |item: u32| self.private.is_none_or(|private| item <= private);
        let further = self
            .imports
            .iter()
            .filter(move |(item, _)| is_public(*item));
        std::iter::once(self).chain(further.map(|(_, import)| &**import))
    }

    /// The item and the token that declare `name` for importers.
    pub fn export(&self, name: Symbol, is_type: bool) -> Option<(u32, u32)> {
        fn first<T>(table: &Table<T>, name: Symbol) -> Option<(u32, u32)> {
            let declared = table.get(&name)?.first()?;
            Some((declared.item, declared.token))
        }
        let place = match is_type {
            true => first(&self.types, name),
            false => first(&self.values, name),
        };
        place.filter(|(item, _)| self.is_public(*item))
    }

    pub fn exported_values(&self) -> Vec<(Symbol, &Arc<Value>)> {
        self.exported(&self.values)
    }

    pub fn exported_types(&self) -> Vec<(Symbol, &Arc<TypeInfo>)> {
        self.exported(&self.types)
    }

    pub fn exported_operators(&self) -> Vec<(Symbol, &Fixity)> {
        self.exported(&self.fixities)
    }

    pub fn exports_type_variable(&self, name: Symbol) -> bool {
        let stem = name.trim_end_matches('\'');
        let exported = self.exported(&self.type_variables);
        exported
            .iter()
            .any(|(own, ())| *own == name || *own == stem)
    }

    /// By name.
    fn exported<'a, T>(&self, table: &'a Table<T>) -> Vec<(Symbol, &'a T)> {
        let latest = |(name, all): (&Symbol, &'a Vec<Declared<T>>)| {
            let declared = all.iter().rfind(|declared| self.is_public(declared.item))?;
            Some((*name, &declared.what))
        };
        let mut found: Vec<_> = table.iter().filter_map(latest).collect();
        found.sort_by_key(|(name, _)| *name);
        found
    }

    /// The scope below the last item.
    pub fn last_scope(&self) -> Scope<'_> {
        self.scope(u32::MAX)
    }
}

impl<'a> Scope<'a> {
    pub fn value(self, name: Symbol) -> Option<&'a Arc<Value>> {
        self.find(name, |outline| &outline.values)
    }

    pub fn ty(self, name: Symbol) -> Option<&'a Arc<TypeInfo>> {
        self.find(name, |outline| &outline.types)
    }

    /// With no `infix` of its own, `→` groups as `->` does, so that its spelling is the only error.
    pub fn fixity(self, name: Symbol) -> Option<Fixity> {
        let declared = |name| self.find(name, |outline| &outline.fixities).copied();
        declared(name).or_else(|| declared(ascii_spelling(&name)?.into()))
    }

    pub fn is_constructor(self, name: Symbol) -> bool {
        self.value(name)
            .is_some_and(|value| matches!(value.target, Target::Constructor(_)))
    }

    /// Declaring `alpha` declares `alpha'` too.
    pub fn is_type_variable(self, name: Symbol) -> bool {
        let stem = if name.ends_with('\'') {
            name.trim_end_matches('\'').into()
        } else {
            name
        };
        [name, stem]
            .into_iter()
            .any(|name| self.find(name, |outline| &outline.type_variables).is_some())
    }

    /// Every imported module in sight that exports `name`, as a type or as a value. The first wins.
    pub fn exporters(self, name: Symbol, is_type: bool) -> impl Iterator<Item = &'a Outline> {
        let imports = self.modules().skip(1).map(|(outline, _)| outline);
        imports.filter(move |outline| outline.export(name, is_type).is_some())
    }

    /// The functions and constructors in sight, by name.
    pub fn values(self) -> Vec<(Symbol, &'a Arc<Value>)> {
        self.all(|outline| &outline.values)
    }

    pub fn types(self) -> Vec<(Symbol, &'a Arc<TypeInfo>)> {
        self.all(|outline| &outline.types)
    }

    /// In order of declaration.
    pub fn type_variables(self) -> Vec<Symbol> {
        let mut found = Vec::new();
        for (outline, limit) in self.modules().rev() {
            let all = outline
                .type_variables
                .iter()
                .filter_map(|(name, all)| Some((all.first()?, *name)));
            let mut own: Vec<_> = all
                .filter(|(declared, name)| declared.item < limit && !found.contains(name))
                .collect();
            own.sort_by_key(|(declared, _)| (declared.item, declared.token));
            found.extend(own.into_iter().map(|(_, name)| name));
        }
        found
    }

    /// The modules in sight, nearest first, each with the item from which it is hidden.
    fn modules(self) -> impl DoubleEndedIterator<Item = (&'a Outline, u32)> {
        let imports = self
            .outline
            .imports
            .iter()
            .rev()
            .filter(move |(item, _)| *item <= self.item);
        let imports = imports.map(|(_, import)| (&**import, import.private.unwrap_or(u32::MAX)));
        std::iter::once((self.outline, self.item)).chain(imports)
    }

    fn find<T>(self, name: Symbol, table: impl Fn(&Outline) -> &Table<T>) -> Option<&'a T> {
        self.modules().find_map(|(outline, limit)| {
            let declared = table(outline)
                .get(&name)?
                .iter()
                .rfind(|declared| declared.item < limit)?;
            Some(&declared.what)
        })
    }

    fn all<T: 'a>(self, table: impl Fn(&Outline) -> &Table<T>) -> Vec<(Symbol, &'a T)> {
        let mut seen = FxHashSet::default();
        let mut found = Vec::new();
        for (outline, limit) in self.modules() {
            for (name, all) in table(outline) {
                let latest = all.iter().rfind(|declared| declared.item < limit);
                found.extend(
                    latest
                        .filter(|_| seen.insert(*name))
                        .map(|declared| (*name, &declared.what)),
                );
            }
        }
        found.sort_by_key(|(name, _)| *name);
        found
    }
}
