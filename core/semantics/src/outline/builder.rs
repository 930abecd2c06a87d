//! Reads the items of a file from the top down. Types have a file of their own, [`super::data`].

use std::sync::Arc;

use rustc_hash::FxHashSet;
use treeless_ir::{Global, Primitive, Shape, Symbol, Type};
use treeless_syntax::{Associativity, Element, Fixity, ItemTree, Span, SyntaxKind};

use super::{Declared, Outline, Target, TypeReader, Unit, UnitKind, Value, outline};
use crate::database::File;
use crate::modules::{Lack, Use, uses, way_back};
use crate::terms::{Name, Term};
use crate::{Db, Entity, Fault, Mention, Problem, Scope};

pub(super) struct Builder {
    pub outline: Outline,
    pub item: u32,
    /// The parser has reported an item with a syntax error, and all else about it would be an echo.
    pub is_quiet: bool,
    imported: FxHashSet<Symbol>,
    /// The modules that are known not to use this one.
    dead_ends: FxHashSet<Symbol>,
    unnamed: usize,
    /// Units that stand for what a later item defines: a map function, with the definition of its
    /// type, and equations that have no `dec`, with the `dec` that takes their name over.
    pub definitions: Vec<(usize, u32)>,
}

pub(super) fn build(db: &dyn Db, file: File) -> Outline {
    let module = file.module(db);
    let mut builder = Builder {
        outline: Outline {
            module,
            ..Outline::default()
        },
        item: 0,
        is_quiet: false,
        imported: FxHashSet::default(),
        dead_ends: FxHashSet::default(),
        unnamed: 0,
        definitions: Vec::new(),
    };
    builder.outline.make_room(file.skeleton(db).len());
    if module != Global::STANDARD {
        builder.see(0, outline(db, Global::STANDARD.into()));
    }
    let mut uses = uses(db, file).iter().peekable();
    for (item, tree) in (0..).zip(file.skeleton(db)) {
        if tree.kind() == SyntaxKind::ExitItem {
            break;
        }
        db.unwind_if_cancelled();
        (builder.item, builder.is_quiet) = (item, tree.has_errors());
        while let Some(used) = uses.next_if(|used| used.item == item) {
            builder.import(db, file, used);
        }
        builder.read(tree);
    }
    builder.find_clusters();
    builder.shape_early_calls();
    builder.outline
}

impl Builder {
    fn read(&mut self, tree: &ItemTree) {
        let root = tree.root();
        match tree.kind() {
            SyntaxKind::PrivateItem => {
                self.outline.private = self.outline.private.or(Some(self.item))
            }
            SyntaxKind::InfixItem => self.operators(root),
            SyntaxKind::TypevarItem => names(root).for_each(|name| {
                let declared = self.declared(name, ());
                self.outline
                    .type_variables
                    .entry(name.text)
                    .or_default()
                    .push(declared);
                self.define(name, Entity::TypeVariable(name.text));
            }),
            SyntaxKind::AbstypeItem => root.nodes().for_each(|head| self.abstract_type(head)),
            SyntaxKind::TypeItem => self.synonym(root),
            SyntaxKind::DataItem => self.data(root),
            SyntaxKind::DecItem => self.functions(root),
            SyntaxKind::EquationItem => self.equation(root),
            SyntaxKind::ExpressionItem => self.unnamed(UnitKind::Expression),
            SyntaxKind::WriteItem => self.unnamed(UnitKind::Write),
            SyntaxKind::LawItem => self.unnamed(UnitKind::Law),
            SyntaxKind::CommandItem => {
                let word = tree.text(Span::token(0));
                let command = if word == "write" {
                    "write ... to"
                } else {
                    word
                };
                self.report(
                    Span::token(0),
                    Fault::Skipped,
                    format!("Treeless skips `{command}`"),
                );
            }
            _ => {}
        }
    }

    fn import(&mut self, db: &dyn Db, file: File, used: &Use) {
        let (name, span) = (used.name, Span::token(used.token));
        let module = match used.module {
            Ok(module) => module,
            Err(lack) => return self.add(lacks_module(self.item, used, lack)),
        };
        let entity = Entity::Module(module);
        self.outline.mentions.push(Mention {
            item: self.item,
            token: used.token,
            entity,
            is_definition: false,
        });
        if let Some(way) = way_back(db, file, module, &mut self.dead_ends) {
            let way: String = way
                .iter()
                .map(|name| format!(", which uses `{name}`"))
                .collect();
            return self.report(
                span,
                Fault::ImportCycle,
                format!("this module uses itself: it uses `{name}`{way}"),
            );
        }
        let import = outline(db, module);
        self.see(self.item + 1, import);
        for (item, further) in &import.imports {
            if import.private.is_none_or(|private| *item <= private) {
                self.see(self.item + 1, further);
            }
        }
    }

    /// Brings a module into sight for the items from `first` on.
    fn see(&mut self, first: u32, import: &Arc<Outline>) {
        if self.imported.insert(import.module) {
            self.outline.imports.push((first, Arc::clone(import)));
        }
    }

    fn operators(&mut self, root: Element) {
        let written = root
            .child(SyntaxKind::Number)
            .and_then(|number| number.text().parse::<f64>().ok());
        let is_right = root.child(SyntaxKind::InfixrKeyword).is_some();
        let fixity = Fixity {
            precedence: written.unwrap_or(9.0).clamp(1.0, 9.0) as u8,
            associativity: if is_right {
                Associativity::Right
            } else {
                Associativity::Left
            },
        };
        for name in names(root) {
            let declared = self.declared(name, fixity);
            self.outline
                .fixities
                .entry(name.text)
                .or_default()
                .push(declared);
            self.define(name, Entity::Operator(self.global(name.text)));
        }
    }

    fn functions(&mut self, root: Element) {
        let ty = root
            .nodes()
            .next()
            .and_then(|ty| self.read_type(&self.term(ty), None));
        for name in names(root) {
            let primitive = (self.outline.module == Global::STANDARD)
                .then(|| Primitive::from_name(&name.text))
                .flatten();
            let Some(primitive) = primitive else {
                if self.is_new_value(name) {
                    self.function(name, ty.clone(), true);
                }
                self.define(name, Entity::Function(self.global(name.text)));
                continue;
            };
            let shapes = (primitive.arity() > 0)
                .then(|| Shape::tuple(primitive.arity()))
                .into_iter()
                .collect();
            let value = Value {
                target: Target::Primitive(primitive),
                ty: ty.clone(),
                shapes,
            };
            self.define(name, value.entity());
            self.add_value(name, Arc::new(value));
        }
    }

    /// A `dec` that follows equations without one takes them over, and they keep their error.
    fn function(&mut self, name: Name, ty: Option<Type>, is_declared: bool) -> usize {
        let id = self.global(name.text);
        let value = Arc::new(Value {
            target: Target::Function(id),
            ty,
            shapes: Vec::new(),
        });
        if is_declared || self.scope().value(name.text).is_none() {
            self.add_value(name, Arc::clone(&value));
        }
        let declaration = is_declared.then_some((self.item, name.token));
        if let Some(early) = self
            .outline
            .unit_by_name
            .get(&id.name)
            .and_then(|early| self.outline.units.get_mut(*early))
        {
            early.id.name = format!("({})", name.text).into();
            let renamed = early.id.name;
            let index = self.outline.unit_by_name.remove(&id.name);
            // The calls in between reach the new function, though it is declared below them.
            self.definitions
                .extend(index.map(|index| (index, self.item)));
            self.outline
                .unit_by_name
                .extend(index.map(|index| (renamed, index)));
        }
        self.add_unit(id, UnitKind::Function, declaration, value)
    }

    fn equation(&mut self, root: Element) {
        let head = |left| Term::read_head(left, &|name| self.scope().fixity(name));
        let left = root.nodes().next().map_or(Term::missing(root.span), head);
        let Some((name, patterns)) = left.as_call() else {
            return self.unnamed(UnitKind::Function);
        };
        let own = match self.scope().value(name.text).map(|value| &value.target) {
            Some(Target::Function(id)) if id.module == self.outline.module => id.name,
            _ => name.text,
        };
        let known = self.outline.unit_by_name.get(&own).copied();
        let index = known.unwrap_or_else(|| self.function(name, None, false));
        self.outline.unit_by_item.insert(self.item, index);
        let Some(unit) = self.outline.units.get_mut(index) else {
            return;
        };
        let before = if unit.items.is_empty() {
            vec![Shape::One; patterns.len()]
        } else {
            unit.value.shapes.clone()
        };
        unit.items.push(self.item);
        if before.len() != patterns.len() {
            return;
        }
        let shapes: Vec<Shape> = std::iter::zip(patterns, &before)
            .map(|(pattern, shape)| pattern.widen(shape))
            .collect();
        if shapes != unit.value.shapes {
            let value = Value {
                shapes,
                ..Value::clone(&unit.value)
            };
            self.replace_value(index, name.text, value);
        }
    }

    fn unnamed(&mut self, kind: UnitKind) {
        self.unnamed += 1;
        let id = self.global(format!("({})", self.unnamed).into());
        let value = Arc::new(Value {
            target: Target::Function(id),
            ty: None,
            shapes: Vec::new(),
        });
        let index = self.add_unit(id, kind, None, value);
        self.outline.unit_by_item.insert(self.item, index);
        self.outline
            .units
            .get_mut(index)
            .into_iter()
            .for_each(|unit| unit.items.push(self.item));
    }

    /// Calls between equations and the `dec` that takes them over must fit the function that they reach.
    fn shape_early_calls(&mut self) {
        for all in self.outline.values.values_mut() {
            if let [early, .., last] = all.as_mut_slice()
                && early.what.target == last.what.target
                && early.what.shapes != last.what.shapes
            {
                Arc::make_mut(&mut early.what)
                    .shapes
                    .clone_from(&last.what.shapes);
            }
        }
    }

    /// A function can call only what is declared above its last equation. So the members of a
    /// recursive group have extents that overlap, and most functions are alone in their cluster.
    fn find_clusters(&mut self) {
        let units = &mut self.outline.units;
        let mut extents: Vec<(u32, u32)> = units.iter().map(Unit::extent).collect();
        for (index, item) in &self.definitions {
            extents
                .get_mut(*index)
                .into_iter()
                .for_each(|(_, last)| *last = (*last).max(*item));
        }
        let (mut start, mut reach) = (0, 0);
        for (index, (_, last)) in extents.iter().enumerate() {
            reach = reach.max(*last);
            if extents.get(index + 1).is_none_or(|(next, _)| *next > reach) {
                let cluster = start..index + 1;
                units
                    .get_mut(cluster.clone())
                    .into_iter()
                    .flatten()
                    .for_each(|unit| unit.cluster = cluster.clone());
                start = index + 1;
            }
        }
    }

    pub fn add_unit(
        &mut self,
        id: Global,
        kind: UnitKind,
        declaration: Option<(u32, u32)>,
        value: Arc<Value>,
    ) -> usize {
        let index = self.outline.units.len();
        self.outline.unit_by_name.insert(id.name, index);
        self.outline.units.push(Unit {
            id,
            kind,
            declaration,
            items: Vec::new(),
            value,
            cluster: 0..0,
        });
        index
    }

    /// Changes what the unit `index` is, also under the `name` by which it is known.
    pub fn replace_value(&mut self, index: usize, name: Symbol, value: Value) {
        let value = Arc::new(value);
        let declarations = self.outline.values.get_mut(&name).into_iter().flatten();
        for declared in declarations.filter(|declared| declared.what.target == value.target) {
            declared.what = Arc::clone(&value);
        }
        self.outline
            .units
            .get_mut(index)
            .into_iter()
            .for_each(|unit| unit.value = Arc::clone(&value));
    }

    pub fn add_value(&mut self, name: Name, value: Arc<Value>) {
        let declared = self.declared(name, value);
        self.outline
            .values
            .entry(name.text)
            .or_default()
            .push(declared);
    }

    /// Reports `name` if this file has declared it already. A type's map function may be hidden.
    pub fn is_new_value(&mut self, name: Name) -> bool {
        let is_declared = |earlier: &Declared<Arc<Value>>| match earlier.what.entity() {
            Entity::Function(id) => self
                .outline
                .unit(id.name)
                .is_none_or(|unit| unit.declaration.is_some()),
            entity => matches!(entity, Entity::Constructor(_)),
        };
        let is_taken = self
            .outline
            .values
            .get(&name.text)
            .into_iter()
            .flatten()
            .any(is_declared);
        if is_taken {
            self.report(
                name.span(),
                Fault::Duplicate,
                format!("`{}` is declared twice in this file", name.text),
            );
        }
        !is_taken
    }

    /// With `parameters`, the type is part of a definition and may have no other variables.
    pub fn read_type(&mut self, term: &Term, parameters: Option<&[Symbol]>) -> Option<Type> {
        let mut reader = TypeReader::new(self.outline.scope(self.item + 1), self.item, parameters);
        let ty = reader.read(term);
        let TypeReader {
            problems, mentions, ..
        } = reader;
        self.outline.mentions.extend(mentions);
        problems.into_iter().for_each(|problem| self.add(problem));
        ty
    }

    pub fn scope(&self) -> Scope<'_> {
        self.outline.scope(self.item + 1)
    }

    pub fn term(&self, element: Element) -> Term {
        Term::read(element, &|name| self.scope().fixity(name))
    }

    pub fn global(&self, name: Symbol) -> Global {
        Global::declared(self.outline.module, name)
    }

    pub fn declared<T>(&self, name: Name, what: T) -> Declared<T> {
        Declared {
            item: self.item,
            token: name.token,
            what,
        }
    }

    pub fn define(&mut self, name: Name, entity: Entity) {
        self.outline.mentions.push(Mention {
            item: self.item,
            token: name.token,
            entity,
            is_definition: true,
        });
    }

    pub fn report(&mut self, span: Span, fault: Fault, message: impl Into<String>) {
        self.add(Problem::new(self.item, span, fault, message));
    }

    fn add(&mut self, problem: Problem) {
        self.outline
            .problems
            .extend((!self.is_quiet).then_some(problem));
    }
}

fn lacks_module(item: u32, used: &Use, lack: Lack) -> Problem {
    let (name, span) = (used.name, Span::token(used.token));
    match lack {
        Lack::Missing => {
            let message = format!("there is no module `{name}`");
            Problem::new(item, span, Fault::UnknownModule(name), message).with_help(format!(
                "`{name}.hop` is sought beside this file, then on `HOPEPATH`, then in the library"
            ))
        }
        Lack::Unreadable { path, cause } => {
            let message = format!("the module `{name}` cannot be read from `{path}`: {cause}");
            Problem::new(item, span, Fault::UnknownModule(path), message)
        }
    }
}

fn names(item: Element) -> impl Iterator<Item = Name> {
    item.children()
        .filter(|token| token.kind == SyntaxKind::Name)
        .map(Name::of)
}
