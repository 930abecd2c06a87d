//! Applies one rewrite to a draft.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use treeless_fusion::{Change, Rewrite, Site, Word};
use treeless_ir::{
    Equation, Expr, Function, Global, Kind, Origin, Pattern, Program, Role, Shape, Supply, Type,
    Var,
};

use super::{Added, Draft, FIRST_NEW_ORIGIN, Layer, reshape, synonyms};

impl Draft<'_> {
    /// The layer with `rewrite` in it, which was made for `site` in `function`. `host` and `item` say
    /// where its new functions stand. `None` if its equations are too large to compile.
    pub(crate) fn apply(
        self,
        function: &Function,
        site: &Site,
        rewrite: &Rewrite,
        (host, item): (Global, u32),
        can_name: &dyn Fn(&Type) -> bool,
    ) -> Option<Layer> {
        let mut layer = Layer {
            cache: Arc::default(),
            ..self.layer.clone()
        };
        let mut ids = FxHashMap::default();
        for new in &rewrite.functions {
            let words = self.expanded(&new.words);
            let id = Global {
                module: layer.module,
                name: crate::names::stem(&words, host),
                role: Role::Added(layer.next_function),
            };
            layer.next_function += 1;
            layer
                .added
                .insert(id, Arc::new(Added { words, host, item }));
            ids.insert(new.id, id);
        }
        let mut numbering = Numbering {
            ids: &ids,
            next_origin: layer.next_origin,
            supply: Supply::default(),
            vars: FxHashMap::default(),
        };
        let sources = rewrite
            .unfolded
            .iter()
            .filter(|id| id.module == host.module)
            .filter_map(|id| self.function(*id));
        let mut known = synonyms::among(
            &self,
            &sources
                .map(|source| source.ty.clone())
                .chain([function.ty.clone()])
                .collect::<Vec<_>>(),
        );
        known.retain(|(synonym, _)| can_name(synonym));
        // Each with the shapes by which the rewrite calls it.
        let mut all: Vec<(Global, Type, Vec<Shape>, Vec<Equation>)> = Vec::new();
        for new in &rewrite.functions {
            let shapes = Vec::from_iter((new.arity > 0).then(|| Shape::tuple(new.arity)));
            all.push((
                *ids.get(&new.id)?,
                synonyms::folded(&new.ty, new.arity, &known),
                shapes,
                numbering.equations(&new.equations),
            ));
        }
        match &rewrite.change {
            Change::Site(term) => {
                let equations = numbering.at_site(function, site, term)?;
                all.push((
                    function.id,
                    function.ty.clone(),
                    function.shapes.clone(),
                    equations,
                ));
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
struct Numbering<'a> {
    ids: &'a FxHashMap<Global, Global>,
    next_origin: u32,
    supply: Supply,
    vars: FxHashMap<u32, u32>,
}

impl Numbering<'_> {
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

    fn at_site(&mut self, function: &Function, site: &Site, term: &Expr) -> Option<Vec<Equation>> {
        self.supply = supply_after(&function.equations);
        self.vars.clear();
        let mut term = term.clone();
        self.expr(&mut term);
        let is_hole = site
            .holes
            .iter()
            .any(|(hole, _)| term.as_var() == Some(*hole));
        term.substitute(&site.holes.iter().cloned().collect());
        if is_hole {
            // It takes the origin of the site, and so no longer has text of its own.
            self.expr(&mut term);
        }
        let mut equations = function.equations.clone();
        let body = &mut equations.get_mut(site.equation)?.body;
        *site
            .path
            .iter()
            .try_fold(body, |expr, index| expr.children_mut().nth(*index))? =
            term.at(site.term.origin);
        Some(equations)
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
