//! Applies rewrites to a draft.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use treeless_fusion::{Change, Rewrite, Site, Word};
use treeless_ir::{
    Equation, Expr, Function, Global, Kind, Origin, Pattern, Program, Role, Shape, Supply, Type,
    Var,
};

use super::{Added, Draft, FIRST_NEW_ORIGIN, Layer, reshape, synonyms};

/// A rewrite for a site, and the item by which its new functions stand.
#[derive(Clone, Copy)]
pub(crate) struct Part<'a> {
    pub site: &'a Site,
    pub rewrite: &'a Rewrite,
    pub item: u32,
}

impl Draft<'_> {
    /// The layer with the rewrites of `parts` in it, which were made for sites of `function`,
    /// innermost first. Their new functions are for `host`. `None` if the equations are too large to compile.
    pub(crate) fn apply(
        self,
        function: &Function,
        parts: &[Part],
        host: Global,
        can_name: &dyn Fn(&Type, u32) -> bool,
    ) -> Option<Layer> {
        let mut layer = Layer {
            cache: Arc::default(),
            ..self.layer.clone()
        };
        let mut numbering = Numbering {
            ids: FxHashMap::default(),
            next_origin: layer.next_origin,
            supply: Supply::default(),
            vars: FxHashMap::default(),
        };
        // Each with the shapes by which the rewrite calls it.
        let mut all: Vec<(Global, Type, Vec<Shape>, Vec<Equation>)> = Vec::new();
        let mut own: Option<(Vec<Equation>, Supply)> = None;
        for &Part {
            site,
            rewrite,
            item,
        } in parts
        {
            numbering.ids = rewrite
                .functions
                .iter()
                .map(|new| {
                    (
                        new.id,
                        layer.add(Added {
                            words: self.expanded(&new.words),
                            host,
                            item,
                        }),
                    )
                })
                .collect();
            let sources = rewrite
                .unfolded
                .iter()
                .filter(|id| id.module == host.module)
                .filter_map(|id| self.function(*id));
            let types: Vec<Type> = sources
                .map(|source| source.ty.clone())
                .chain([function.ty.clone()])
                .collect();
            let mut known = synonyms::among(&self, &types);
            known.retain(|(synonym, _)| can_name(synonym, item));
            for new in &rewrite.functions {
                let shapes = Vec::from_iter((new.arity > 0).then(|| Shape::tuple(new.arity)));
                all.push((
                    *numbering.ids.get(&new.id)?,
                    synonyms::folded(&new.ty, new.arity, &known),
                    shapes,
                    numbering.equations(&new.equations),
                ));
            }
            match &rewrite.change {
                Change::Site(term) => {
                    let (equations, supply) = own.get_or_insert_with(|| {
                        (
                            function.equations.clone(),
                            supply_after(&function.equations),
                        )
                    });
                    numbering.at_site(equations, supply, (site, parts.len() > 1), term)?;
                    layer.note_site(function.id, site);
                }
                Change::Equations(changed) => {
                    for (id, equations) in changed {
                        let old = self.function(*id)?;
                        all.push((
                            *id,
                            old.ty.clone(),
                            old.shapes.clone(),
                            numbering.equations(equations),
                        ));
                        if id.is_declared() {
                            Arc::make_mut(layer.changed.entry(*id).or_default()).is_whole = true;
                        }
                    }
                }
            }
        }
        all.extend(own.map(|(equations, _)| {
            (
                function.id,
                function.ty.clone(),
                function.shapes.clone(),
                equations,
            )
        }));
        layer.next_origin = numbering.next_origin;
        let mut reshaped = FxHashMap::default();
        for (id, ty, called_as, equations) in all {
            let new = compiled(id, ty, equations)?;
            reshaped
                .extend((new.shapes != called_as).then(|| (id, [called_as, new.shapes.clone()])));
            layer.functions.insert(id, Arc::new(new));
        }
        layer.reshape(reshaped);
        layer.drop_unused();
        layer.merge_copies();
        Some(layer)
    }

    /// An added function may not last, so its own words stand in for it.
    fn expanded(self, words: &[Word]) -> Vec<Word> {
        let expand = |word: &Word| match word {
            Word::Stage(id) | Word::Applied(id) => self
                .layer
                .added
                .get(id)
                .map_or(vec![*word], |added| added.words.clone()),
            _ => vec![*word],
        };
        words.iter().flat_map(expand).collect()
    }
}

impl Layer {
    fn add(&mut self, added: Added) -> Global {
        let id = Global {
            module: self.module,
            name: crate::names::stem(&added.words, added.host),
            role: Role::Added(self.next_function),
        };
        self.next_function += 1;
        self.added.insert(id, Arc::new(added));
        id
    }

    fn note_site(&mut self, id: Global, site: &Site) {
        if id.is_declared() {
            let changed = Arc::make_mut(self.changed.entry(id).or_default());
            changed.origins.insert(site.term.origin);
            let written = site
                .free
                .iter()
                .filter(|(_, origin)| origin.0 < Some(FIRST_NEW_ORIGIN));
            for (var, origin) in written {
                changed.spellings.entry(*var).or_insert(*origin);
            }
        }
    }

    fn reshape(&mut self, reshaped: FxHashMap<Global, [Vec<Shape>; 2]>) {
        self.reshape_calls(
            &reshaped,
            &self.functions.keys().copied().collect::<Vec<_>>(),
        );
        for (id, [old, new]) in reshaped {
            self.reshaped.entry(id).or_insert([old, Vec::new()])[1] = new;
        }
    }

    /// Brings `callers`, which this layer holds, in line with how `upper` has functions take their arguments.
    pub(crate) fn follow(&mut self, upper: &Layer, callers: &[Global]) {
        self.reshape_calls(&upper.reshaped, callers);
    }

    fn reshape_calls(&mut self, reshaped: &FxHashMap<Global, [Vec<Shape>; 2]>, callers: &[Global]) {
        for id in callers.iter().filter(|_| !reshaped.is_empty()) {
            if let Some(function) = self.functions.get_mut(id) {
                *function = reshape::calls_in(Arc::clone(function), reshaped);
            }
        }
    }

    /// Drops the added functions that nothing calls any more.
    pub(crate) fn drop_unused(&mut self) {
        let is_root = |id: &Global| {
            id.is_declared() || self.within.as_ref().is_some_and(|group| group.contains(id))
        };
        let mut pending: Vec<Global> = self.functions.keys().copied().filter(is_root).collect();
        let mut used: rustc_hash::FxHashSet<Global> = pending.iter().copied().collect();
        while let Some(id) = pending.pop() {
            let callees = self
                .functions
                .get(&id)
                .map(|function| function.body.callees())
                .unwrap_or_default();
            pending.extend(callees.into_iter().filter(|callee| used.insert(*callee)));
        }
        self.added.retain(|id, _| used.contains(id));
        self.functions.retain(|id, _| used.contains(id));
    }
}

pub(super) fn compiled(id: Global, ty: Type, equations: Vec<Equation>) -> Option<Function> {
    let mut supply = supply_after(&equations);
    Function::from_equations(id, ty, equations, Origin::default(), &mut supply).ok()
}

/// Variables that `equations` do not have.
pub(super) fn supply_after(equations: &[Equation]) -> Supply {
    let mut next = 0;
    let mut note = |var: Var| next = next.max(var.number + 1);
    for equation in equations {
        equation
            .patterns
            .iter()
            .flat_map(Pattern::variables)
            .for_each(&mut note);
        equation
            .body
            .visit(&mut |expr| expr.for_each_binder(&mut note));
    }
    Supply::starting_at(next)
}

/// Makes new code look as lowered source does: small variables, and an origin for each node.
struct Numbering {
    ids: FxHashMap<Global, Global>,
    next_origin: u32,
    supply: Supply,
    vars: FxHashMap<u32, u32>,
}

impl Numbering {
    fn equations(&mut self, equations: &[Equation]) -> Vec<Equation> {
        self.supply = Supply::default();
        let number = |equation: &Equation| {
            self.vars.clear();
            let mut equation = equation.clone();
            equation
                .patterns
                .iter_mut()
                .for_each(|pattern| self.pattern(pattern));
            self.expr(&mut equation.body);
            equation
        };
        equations.iter().map(number).collect()
    }

    fn at_site(
        &mut self,
        equations: &mut [Equation],
        supply: &mut Supply,
        (site, has_company): (&Site, bool),
        term: &Expr,
    ) -> Option<()> {
        self.supply = supply.clone();
        self.vars.clear();
        let mut term = term.clone();
        self.expr(&mut term);
        let is_hole = site
            .holes
            .iter()
            .any(|(hole, _)| term.as_var() == Some(*hole));
        let body = &mut equations.get_mut(site.equation)?.body;
        let place = site
            .path
            .iter()
            .try_fold(body, |expr, index| expr.children_mut().nth(*index))?;
        // A site within a hole may have been replaced already.
        let current = |(var, hole): &(Var, Expr)| {
            (
                *var,
                place
                    .find(&mut |part| part.origin == hole.origin)
                    .filter(|_| has_company)
                    .unwrap_or(hole)
                    .clone(),
            )
        };
        term.substitute(&site.holes.iter().map(current).collect());
        if is_hole {
            // It takes the origin of the site, and so no longer has text of its own.
            self.expr(&mut term);
        }
        *supply = self.supply.clone();
        *place = term.at(site.term.origin);
        Some(())
    }

    fn expr(&mut self, expr: &mut Expr) {
        expr.visit_mut(&mut |part| {
            part.origin = Origin(Some(self.next_origin));
            self.next_origin += 1;
            part.for_each_binder_mut(|var| self.bind(var));
            match &mut part.kind {
                Kind::Var(var) => {
                    var.number = self.vars.get(&var.number).copied().unwrap_or(var.number)
                }
                Kind::Call(id, _) => *id = self.ids.get(id).copied().unwrap_or(*id),
                _ => {}
            }
        });
    }

    fn pattern(&mut self, pattern: &mut Pattern) {
        match pattern {
            Pattern::Var(var) | Pattern::Plus(Some(var), _) => self.bind(var),
            Pattern::Pair(left, right) => [left, right]
                .into_iter()
                .for_each(|half| self.pattern(half)),
            Pattern::Con(_, arguments) => arguments
                .iter_mut()
                .for_each(|argument| self.pattern(argument)),
            _ => {}
        }
    }

    fn bind(&mut self, var: &mut Var) {
        var.number = *self
            .vars
            .entry(var.number)
            .or_insert_with(|| self.supply.unnamed().number);
    }
}
