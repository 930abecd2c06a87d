//! Infers the most general `dec` of each made function, and the types of terms.
//!
//! A fold may call a function at another type than its own, as when two lists of different elements
//! trade places. So a group is typed by Mycroft's iteration: from the most general type there is,
//! until the bodies ask for nothing more.

use rustc_hash::FxHashMap;
use treeless_ir::unify::{Names, Ty, Unifier};
use treeless_ir::{Con, Expr, Function, Global, Kind, Pattern, Primitive, Shape, Test, Type, Var};

use super::shape::shapes_of_made;
use crate::terms::workspace::Workspace;

/// With cyclic types the iteration need not end. After this many rounds, recursion is monomorphic.
const MOST_ROUNDS: usize = 6;

type Types = FxHashMap<Global, Type>;

pub fn infer(workspace: &Workspace) -> Option<Types> {
    infer_some(workspace, &workspace.made)
}

/// The most general types of the free variables `vars` of `term`, and then of `term` itself.
pub fn of_term(workspace: &Workspace, vars: &[Var], term: &Expr) -> Option<(Vec<Type>, Type)> {
    let types = infer_some(workspace, &workspace.reachable(term))?;
    let mut inference = Inference::new(workspace, &types);
    let (own, result) = inference.open(vars, term)?;
    let mut names = Names::new(&stems());
    let result = inference.unifier.read(result, &mut names)?;
    let own = own
        .into_iter()
        .map(|ty| inference.unifier.read(ty, &mut names));
    Some((own.collect::<Option<_>>()?, result))
}

pub fn is_well_typed(workspace: &Workspace, term: &Expr) -> bool {
    infer_some(workspace, &workspace.reachable(term)).is_some_and(|types| {
        Inference::new(workspace, &types)
            .open(&term.free_variables(), term)
            .is_some()
    })
}

/// Whether `function` still has its declared type, if an equation with `patterns` gets `body`.
pub fn fits_equation(
    workspace: &Workspace,
    function: &Function,
    patterns: &[Pattern],
    body: &Expr,
) -> bool {
    let check = |types: Types| {
        let mut inference = Inference::new(workspace, &types);
        let mut result = inference.unifier.instantiate_rigid(&function.ty);
        for pattern in patterns {
            let argument;
            (argument, result) = inference.unifier.as_function(result)?;
            inference.pattern(pattern, argument)?;
        }
        inference.check(body, result)
    };
    infer_some(workspace, &workspace.reachable(body))
        .and_then(check)
        .is_some()
}

fn stems() -> [treeless_ir::Symbol; 3] {
    static STEMS: std::sync::LazyLock<[treeless_ir::Symbol; 3]> =
        std::sync::LazyLock::new(|| ["alpha", "beta", "gamma"].map(Into::into));
    *STEMS
}

fn infer_some(workspace: &Workspace, made: &[Global]) -> Option<Types> {
    let mut types = Types::default();
    for group in workspace.groups(made) {
        let mut rounds = 0..MOST_ROUNDS;
        loop {
            let is_monomorphic = rounds.next().is_none();
            let found = round(workspace, &types, &group.members, is_monomorphic)?;
            let is_settled = found.iter().all(|(id, ty)| types.get(id) == Some(ty));
            types.extend(found);
            if is_settled || is_monomorphic || !group.is_recursive {
                break;
            }
        }
    }
    Some(types)
}

/// Whether `function` still has its declared type with this body.
pub fn fits(
    workspace: &Workspace,
    function: &Function,
    shapes: &[Shape],
    parameters: &[Var],
    body: &Expr,
) -> bool {
    infer(workspace).is_some_and(|types| {
        let mut inference = Inference::new(workspace, &types);
        let declared = inference.unifier.instantiate_rigid(&function.ty);
        inference
            .function(declared, shapes, parameters, body)
            .is_some()
    })
}

/// The types of the flat parameters and of the result, for a function of type `ty`.
pub fn spread(unifier: &mut Unifier, mut ty: Ty, shapes: &[Shape]) -> Option<(Vec<Ty>, Ty)> {
    fn flatten(unifier: &mut Unifier, ty: Ty, shape: &Shape, flat: &mut Vec<Ty>) -> Option<()> {
        match shape {
            Shape::One => flat.push(ty),
            Shape::Pair(left, right) => {
                let (first, second) = unifier.as_pair(ty)?;
                flatten(unifier, first, left, flat)?;
                flatten(unifier, second, right, flat)?;
            }
        }
        Some(())
    }
    let mut flat = Vec::new();
    for shape in shapes {
        let argument;
        (argument, ty) = unifier.as_function(ty)?;
        flatten(unifier, argument, shape, &mut flat)?;
    }
    Some((flat, ty))
}

fn round(
    workspace: &Workspace,
    types: &Types,
    members: &[Global],
    is_monomorphic: bool,
) -> Option<Vec<(Global, Type)>> {
    let mut inference = Inference::new(workspace, types);
    let own: Vec<(Global, Ty)> = members
        .iter()
        .map(|id| (*id, inference.unifier.fresh()))
        .collect();
    if is_monomorphic {
        inference.monomorphic.clone_from(&own);
    }
    for (id, ty) in &own {
        let definition = workspace.definition(*id)?;
        inference.function(
            *ty,
            &shapes_of_made(definition.parameters.len()),
            &definition.parameters,
            &definition.body,
        )?;
    }
    let stems = stems();
    own.into_iter()
        .map(|(id, ty)| Some((id, inference.unifier.read(ty, &mut Names::new(&stems))?)))
        .collect()
}

struct Inference<'w> {
    workspace: &'w Workspace<'w>,
    unifier: Unifier<'w>,
    types: &'w Types,
    monomorphic: Vec<(Global, Ty)>,
    variables: FxHashMap<Var, Ty>,
}

impl<'w> Inference<'w> {
    fn new(workspace: &'w Workspace<'w>, types: &'w Types) -> Inference<'w> {
        let unifier = Unifier::new(workspace.facts);
        Inference {
            workspace,
            unifier,
            types,
            monomorphic: Vec::new(),
            variables: FxHashMap::default(),
        }
    }

    fn function(
        &mut self,
        ty: Ty,
        shapes: &[Shape],
        parameters: &[Var],
        body: &Expr,
    ) -> Option<()> {
        let (flat, result) = spread(&mut self.unifier, ty, shapes)?;
        self.variables.extend(parameters.iter().copied().zip(flat));
        self.check(body, result)
    }

    fn open(&mut self, vars: &[Var], term: &Expr) -> Option<(Vec<Ty>, Ty)> {
        let own = vars.iter().map(|var| self.bind(*var)).collect();
        let result = self.unifier.fresh();
        self.check(term, result).map(|()| (own, result))
    }

    fn pattern(&mut self, pattern: &Pattern, ty: Ty) -> Option<()> {
        match pattern {
            Pattern::Var(var) | Pattern::Plus(Some(var), _) => _ = self.variables.insert(*var, ty),
            Pattern::Pair(left, right) => {
                let (first, second) = self.unifier.as_pair(ty)?;
                self.pattern(left, first)?;
                self.pattern(right, second)?;
            }
            Pattern::Con(con, arguments) => {
                let (fields, own) = self.constructor(con);
                self.unifier.unify(own, ty).ok()?;
                let mut fields = fields.into_iter();
                for (shape, argument) in std::iter::zip(&con.declaration().shapes, arguments) {
                    let whole = shape.gather(&mut fields, &mut |a, b| self.unifier.pair(a, b))?;
                    self.pattern(argument, whole)?;
                }
            }
            _ => {}
        }
        Some(())
    }

    fn check(&mut self, expr: &Expr, wanted: Ty) -> Option<()> {
        let (operands, result) = match &expr.kind {
            Kind::Var(var) => (Vec::new(), *self.variables.get(var)?),
            Kind::Num(_) => (Vec::new(), self.unifier.num()),
            Kind::Char(_) => (Vec::new(), self.unifier.instantiate(&Type::char())),
            Kind::Con(con, _) => self.constructor(con),
            Kind::Call(id, arguments) => self.callee(*id, arguments.len())?,
            Kind::Primitive(primitive, _) => {
                let ty = self.unifier.instantiate(&type_of(*primitive));
                spread(&mut self.unifier, ty, &shapes_of_made(primitive.arity()))?
            }
            Kind::Case(_, arms) if arms.is_empty() => return Some(()),
            Kind::Case(_, arms) => {
                let scrutinee = self.unifier.fresh();
                arms.iter()
                    .try_for_each(|arm| self.test(&arm.test, scrutinee))?;
                (
                    [scrutinee]
                        .into_iter()
                        .chain(arms.iter().map(|_| wanted))
                        .collect(),
                    wanted,
                )
            }
            Kind::Let(var, ..) | Kind::LetRec(var, ..) => (vec![self.bind(*var), wanted], wanted),
            Kind::Split([first, second], ..) => {
                let halves = (self.bind(*first), self.bind(*second));
                (vec![self.unifier.pair(halves.0, halves.1), wanted], wanted)
            }
            Kind::Lambda(var, _) => {
                let (argument, result) = (self.bind(*var), self.unifier.fresh());
                (vec![result], self.unifier.function(argument, result))
            }
            Kind::Apply(..) => {
                let argument = self.unifier.fresh();
                (
                    vec![self.unifier.function(argument, wanted), argument],
                    wanted,
                )
            }
        };
        self.unifier.unify(result, wanted).ok()?;
        expr.children()
            .zip(operands)
            .try_for_each(|(child, ty)| self.check(child, ty))
    }

    fn bind(&mut self, var: Var) -> Ty {
        let ty = self.unifier.fresh();
        self.variables.insert(var, ty);
        ty
    }

    fn test(&mut self, test: &Test, scrutinee: Ty) -> Option<()> {
        let (fields, ty) = match test {
            Test::Con(con, _) => self.constructor(con),
            Test::Num(_) | Test::Plus(..) => (vec![self.unifier.num()], self.unifier.num()),
            Test::Char(_) => (Vec::new(), self.unifier.instantiate(&Type::char())),
            Test::Otherwise => return Some(()),
        };
        self.variables
            .extend(test.binders().iter().copied().zip(fields));
        self.unifier.unify(ty, scrutinee).ok()
    }

    fn constructor(&mut self, con: &Con) -> (Vec<Ty>, Ty) {
        let data = con.data();
        let arguments: Vec<Ty> = data
            .parameters
            .iter()
            .map(|_| self.unifier.fresh())
            .collect();
        let mut variables = data
            .parameters
            .iter()
            .copied()
            .zip(arguments.iter().copied())
            .collect();
        let fields = con
            .declaration()
            .fields
            .iter()
            .map(|field| self.unifier.instantiate_with(field, &mut variables));
        (fields.collect(), self.unifier.named(data.id, &arguments))
    }

    fn callee(&mut self, id: Global, given: usize) -> Option<(Vec<Ty>, Ty)> {
        if id.is_made() {
            let monomorphic = self
                .monomorphic
                .iter()
                .find(|(other, _)| *other == id)
                .map(|(_, ty)| *ty);
            let assumed =
                monomorphic.or_else(|| Some(self.unifier.instantiate(self.types.get(&id)?)));
            let ty = assumed.unwrap_or_else(|| self.unifier.fresh());
            return spread(&mut self.unifier, ty, &shapes_of_made(given));
        }
        let Some(function) = (id.owner() == id)
            .then(|| self.workspace.facts.function(id))
            .flatten()
        else {
            if let Some((ty, shapes)) = self.workspace.facts.signature(id) {
                let ty = self.unifier.instantiate(&ty);
                return spread(&mut self.unifier, ty, &shapes);
            }
            // A local function has no `dec`, and one with an error may have none. Any type will do.
            return Some((
                (0..given).map(|_| self.unifier.fresh()).collect(),
                self.unifier.fresh(),
            ));
        };
        let raised = self
            .workspace
            .annotation(id)
            .filter(|_| given > function.parameters.len())
            .map(|found| found.raised.clone());
        let ty = self.unifier.instantiate(&function.ty);
        spread(
            &mut self.unifier,
            ty,
            &[function.shapes.clone(), raised.unwrap_or_default()].concat(),
        )
    }
}

fn type_of(primitive: Primitive) -> Type {
    use Primitive::*;
    let (text, any) = (|| Type::list(Type::char()), || Type::Var("alpha".into()));
    let (operand, result) = match primitive {
        Argv => return Type::list(text()),
        Input => return text(),
        Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual => (any(), Type::bool()),
        Compare => (any(), Type::standard("relation", [])),
        And | Or | Not => (Type::bool(), Type::bool()),
        Ord => (Type::char(), Type::num()),
        Chr => (Type::num(), Type::char()),
        NumToStr => (Type::num(), text()),
        StrToNum => (text(), Type::num()),
        Error => (text(), any()),
        Read => (text(), text()),
        _ => (Type::num(), Type::num()),
    };
    Type::function(
        if primitive.arity() == 2 {
            Type::pair(operand.clone(), operand)
        } else {
            operand
        },
        result,
    )
}
