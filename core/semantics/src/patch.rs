//! A file as it would be after some edits, checked without reading the rest of it again.
//!
//! The edits may add functions, and may change equations and expressions. Each new item sees what
//! is declared above it, exactly as it would in the edited file.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use treeless_ir::{Function, Global, Program, Shape, Symbol, TypeDefinition};
use treeless_syntax::{ItemTree, Parse, SyntaxKind, TextRange};

use crate::check::check;
use crate::outline::TypeReader;
use crate::terms::Term;
use crate::units::{Code, Environment, Meaning, Source, meanings};
use crate::{Outline, Target, UnitKind, Value, View, outline};

/// Where an item stands: at or above an item of the old file, and then among the new ones there.
type Position = (u32, usize);

/// The place of an old item among those at its position. What is inserted above it comes first.
const OLD: usize = usize::MAX / 2;

pub struct Patch<'db> {
    view: View<'db>,
    outline: &'db Outline,
    drafts: BTreeMap<Symbol, Draft>,
    functions: RefCell<FxHashMap<Global, Option<Arc<Function>>>>,
}

/// A unit that is new or changed.
#[derive(Clone)]
struct Draft {
    kind: UnitKind,
    /// `None` for a unit of the old file.
    declared_at: Option<Position>,
    value: Arc<Value>,
    items: BTreeMap<Position, Arc<ItemTree>>,
}

impl<'db> Patch<'db> {
    /// No two edits touch one item, or insert at one place. It fails with the first error in the new text.
    pub fn new(view: View<'db>, edits: &[(TextRange, &str)]) -> Result<Patch<'db>, String> {
        let outline = outline(view.db, view.module);
        let mut patch = Patch {
            view,
            outline,
            drafts: BTreeMap::new(),
            functions: RefCell::default(),
        };
        for (old, text) in regions(view.db.parse(view.module), edits) {
            let new = Parse::new(&text);
            if let Some(error) = new.errors().next() {
                return Err(error.message);
            }
            let mut replaced = None;
            for item in old.clone() {
                let unit = outline
                    .unit_at(item)
                    .ok_or("the edit changes a declaration")?;
                replaced = Some(unit.id.name);
                patch
                    .draft(unit.id.name)
                    .ok_or("the edit changes a declaration")?
                    .items
                    .remove(&(item, OLD));
            }
            for (index, item) in new.items().iter().enumerate() {
                patch.add(
                    (old.start, if old.is_empty() { index } else { OLD + index }),
                    item.tree(),
                    replaced,
                )?;
            }
        }
        let drafts: Vec<(Symbol, Draft)> = patch
            .drafts
            .iter()
            .map(|(name, draft)| (*name, draft.clone()))
            .collect();
        for (name, draft) in drafts {
            let function = patch.check(name, &draft)?;
            patch
                .functions
                .get_mut()
                .insert(function.id, Some(function));
        }
        Ok(patch)
    }

    fn draft(&mut self, name: Symbol) -> Option<&mut Draft> {
        if !self.drafts.contains_key(&name) {
            self.drafts.insert(name, self.unchanged(name)?);
        }
        self.drafts.get_mut(&name)
    }

    fn unchanged(&self, name: Symbol) -> Option<Draft> {
        let (unit, parse) = (
            self.outline.unit(name)?,
            self.view.db.parse(self.view.module),
        );
        let items = unit.items.iter().filter_map(|item| {
            Some((
                (*item, OLD),
                Arc::clone(parse.items().get(*item as usize)?.tree()),
            ))
        });
        Some(Draft {
            kind: unit.kind,
            declared_at: None,
            value: Arc::clone(&unit.value),
            items: items.collect(),
        })
    }

    fn add(
        &mut self,
        at: Position,
        tree: &Arc<ItemTree>,
        replaced: Option<Symbol>,
    ) -> Result<(), String> {
        let scope = self.outline.scope(at.0);
        let first = tree
            .root()
            .nodes()
            .next()
            .map(|node| Term::read(node, &|name| scope.fixity(name)));
        let name = match (tree.kind(), &first) {
            (SyntaxKind::DecItem, Some(ty)) => return self.declare(at, tree, ty),
            (SyntaxKind::LawItem, _) => return Ok(()),
            (SyntaxKind::EquationItem, Some(left)) => {
                left.as_call()
                    .and_then(|(name, _)| match self.value(at, name.text)?.target {
                        Target::Function(id) if id.module == self.view.module => Some(id.name),
                        _ => None,
                    })
            }
            (SyntaxKind::ExpressionItem | SyntaxKind::WriteItem, _) => replaced,
            _ => None,
        };
        let draft = name
            .and_then(|name| self.draft(name))
            .ok_or("a new item belongs to no function of this file")?;
        draft.items.insert(at, Arc::clone(tree));
        if let Some((_, patterns)) = first
            .as_ref()
            .filter(|_| tree.kind() == SyntaxKind::EquationItem)
            .and_then(Term::as_call)
        {
            let before = if draft.items.len() == 1 {
                vec![Shape::One; patterns.len()]
            } else {
                draft.value.shapes.clone()
            };
            let shapes = std::iter::zip(patterns, &before)
                .map(|(pattern, shape)| pattern.widen(shape))
                .collect();
            draft.value = Arc::new(Value {
                shapes,
                ..Value::clone(&draft.value)
            });
        }
        Ok(())
    }

    fn declare(&mut self, at: Position, tree: &ItemTree, ty: &Term) -> Result<(), String> {
        let mut reader = TypeReader::new(self.outline.scope(at.0), at.0, None);
        let ty = reader.read(ty).ok_or_else(|| {
            reader
                .problems
                .pop()
                .map(|problem| problem.message)
                .unwrap_or_default()
        })?;
        for name in tree
            .root()
            .children()
            .filter(|token| token.kind == SyntaxKind::Name)
        {
            let name = Symbol::from(name.text());
            if self.outline.declares(name)
                || self.outline.last_scope().value(name).is_some()
                || self.drafts.contains_key(&name)
            {
                return Err(format!("`{name}` is taken"));
            }
            let target = Target::Function(Global::declared(self.view.module, name));
            let value = Arc::new(Value {
                target,
                ty: Some(ty.clone()),
                shapes: Vec::new(),
            });
            self.drafts.insert(
                name,
                Draft {
                    kind: UnitKind::Function,
                    declared_at: Some(at),
                    value,
                    items: BTreeMap::new(),
                },
            );
        }
        Ok(())
    }

    fn value(&self, at: Position, name: Symbol) -> Option<&Arc<Value>> {
        let old = self.outline.scope(at.0).value(name);
        let is_meant = |draft: &&Draft| match draft.declared_at {
            Some(declared) => declared < at,
            None => old.is_some_and(|old| old.target == draft.value.target),
        };
        self.drafts
            .get(&name)
            .filter(is_meant)
            .map(|draft| &draft.value)
            .or(old)
    }

    fn check(&self, name: Symbol, draft: &Draft) -> Result<Arc<Function>, String> {
        let source = Source {
            id: Global::declared(self.view.module, name),
            kind: draft.kind,
            is_declared: draft.value.ty.is_some(),
            value: Arc::clone(&draft.value),
            items: draft.items.values().cloned().map(Code).collect(),
        };
        let of_item = |(at, tree): (&Position, &Arc<ItemTree>)| {
            meanings(tree, |name| Meaning {
                value: self.value(*at, name).cloned(),
                fixity: self.outline.scope(at.0).fixity(name),
            })
        };
        let environment = Environment {
            items: draft.items.iter().map(of_item).collect(),
            type_variables: Vec::new(),
        };
        let mut checked = check(&self.view, &source, &environment, false);
        checked.function.ok_or_else(|| {
            checked
                .problems
                .pop()
                .map(|problem| problem.message)
                .unwrap_or_default()
        })
    }

    /// Whether the edit changes how the arguments of `id` are flattened.
    fn is_reshaped(&self, id: Global) -> bool {
        let both = self.drafts.get(&id.name).zip(self.outline.unit(id.name));
        id.module == self.view.module
            && both.is_some_and(|(draft, old)| draft.value.shapes != old.value.shapes)
    }
}

impl Program for Patch<'_> {
    fn function(&self, id: Global) -> Option<Arc<Function>> {
        if let Some(known) = self.functions.borrow().get(&id) {
            return known.clone();
        }
        let mut function = self.view.function(id);
        let is_stale = |old: &Function| {
            old.body
                .callees()
                .into_iter()
                .any(|callee| self.is_reshaped(callee))
        };
        if id.module == self.view.module && function.as_deref().is_some_and(is_stale) {
            function = self
                .unchanged(id.name)
                .and_then(|draft| self.check(id.name, &draft).ok());
        }
        self.functions.borrow_mut().insert(id, function.clone());
        function
    }

    fn type_definition(&self, id: Global) -> TypeDefinition {
        self.view.type_definition(id)
    }

    fn unwind_if_cancelled(&self) {
        self.view.unwind_if_cancelled();
    }
}

/// For each edit, the old items that it touches and the text that takes their place.
fn regions(parse: &Parse, edits: &[(TextRange, &str)]) -> Vec<(std::ops::Range<u32>, String)> {
    let items = parse.items();
    let mut edits = edits.to_vec();
    edits.sort_by_key(|(range, _)| (range.start(), range.end()));
    let region = |(range, text): (TextRange, &str)| {
        let first = items.partition_point(|item| item.range().end() <= range.start());
        let end = items
            .partition_point(|item| item.range().start() < range.end())
            .max(first);
        let touched = items.get(first..end).unwrap_or_default();
        let whole = touched
            .iter()
            .fold(range, |whole, item| whole.cover(item.range()));
        let [before, after] = [
            TextRange::new(whole.start(), range.start()),
            TextRange::new(range.end(), whole.end()),
        ]
        .map(|side| &parse.text()[side]);
        (first as u32..end as u32, format!("{before}{text}{after}"))
    };
    edits.into_iter().map(region).collect()
}
