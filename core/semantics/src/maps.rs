//! The map function that each type constructor names, as in `list (+ 1) [1]`.

use treeless_ir::{
    Equation, Expr, Function, Global, Origin, Pattern, Shape, Supply, Symbol, Type, TypeDefinition,
    Var,
};

use crate::check::saturate;
use crate::{Key, Scope, TypeInfo, View, units};

/// No name of the user's ends in this, so a `dec` can take a type's name and leave its map alone.
const SUFFIX: &str = "()";

/// Where a parameter occurs in a type: in what its values give, and in what they take.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Polarity {
    is_positive: bool,
    is_negative: bool,
}

impl Polarity {
    /// What the name of a parameter of an `abstype` says.
    pub fn of_name(name: &str) -> Polarity {
        Polarity {
            is_positive: !matches!(name, "neg" | "none"),
            is_negative: !matches!(name, "pos" | "none"),
        }
    }

    fn within(self, outer: Polarity) -> Polarity {
        Polarity {
            is_positive: (self.is_positive && outer.is_positive)
                || (self.is_negative && outer.is_negative),
            is_negative: (self.is_positive && outer.is_negative)
                || (self.is_negative && outer.is_positive),
        }
    }
}

/// The name by which the source calls a function.
pub fn written_name(id: Global) -> Symbol {
    type_of_map(id).unwrap_or(id).name
}

pub(crate) fn map_of(ty: Global) -> Global {
    Global {
        name: format!("{}{SUFFIX}", ty.name).into(),
        ..ty
    }
}

pub(crate) fn type_of_map(id: Global) -> Option<Global> {
    Some(Global {
        name: id.name.strip_suffix(SUFFIX)?.into(),
        ..id
    })
}

/// The least polarities that fit the definition.
pub(crate) fn polarities(info: &TypeInfo, scope: Scope) -> Vec<Polarity> {
    fn visit(ty: &Type, at: Polarity, info: &TypeInfo, scope: Scope, found: &mut [Polarity]) {
        match ty {
            Type::Var(name) => {
                for (_, known) in info
                    .parameters
                    .iter()
                    .zip(found)
                    .filter(|(parameter, _)| *parameter == name)
                {
                    known.is_positive |= at.is_positive;
                    known.is_negative |= at.is_negative;
                }
            }
            Type::Mu(_, body) => visit(body, at, info, scope, found),
            Type::Named(id, arguments) => {
                let own = (*id == info.id).then(|| found.to_vec());
                let declared = scope
                    .ty(id.name)
                    .filter(|other| other.id == *id)
                    .map(|other| other.polarities.clone());
                let inner = own
                    .or(declared)
                    .unwrap_or_else(|| vec![Polarity::of_name("pos"); arguments.len()]);
                for (argument, polarity) in std::iter::zip(&**arguments, inner) {
                    visit(argument, polarity.within(at), info, scope, found);
                }
            }
        }
    }
    let parts: Vec<&Type> = match &info.definition {
        TypeDefinition::Data(data) => data
            .constructors
            .iter()
            .flat_map(|constructor| &constructor.fields)
            .collect(),
        TypeDefinition::Synonym { body, .. } => vec![body],
        TypeDefinition::Abstract => Vec::new(),
    };
    let mut found = vec![Polarity::default(); info.parameters.len()];
    loop {
        let before = found.clone();
        parts
            .iter()
            .for_each(|part| visit(part, Polarity::of_name("pos"), info, scope, &mut found));
        if found == before {
            return found;
        }
    }
}

pub(crate) fn map_type(info: &TypeInfo) -> Type {
    let mut names = (0..).flat_map(|primes| {
        ["alpha", "beta", "gamma"].map(|stem| format!("{stem}{}", "'".repeat(primes)))
    });
    let mut fresh = || Type::Var(names.next().unwrap_or_default().into());
    let (mut functions, mut from, mut to) = (Vec::new(), Vec::new(), Vec::new());
    for polarity in &info.polarities {
        let argument = fresh();
        let result = if polarity.is_positive && polarity.is_negative {
            argument.clone()
        } else {
            fresh()
        };
        functions.push(Type::function(argument.clone(), result.clone()));
        let ends = match (polarity.is_positive, polarity.is_negative) {
            (true, _) => (argument, result),
            (false, true) => (result, argument),
            (false, false) => (fresh(), fresh()),
        };
        from.push(ends.0);
        to.push(ends.1);
    }
    let whole = Type::function(
        Type::Named(info.id, from.into()),
        Type::Named(info.id, to.into()),
    );
    arguments_of(info, functions, Type::pair)
        .into_iter()
        .rfold(whole, |result, argument| Type::function(argument, result))
}

pub(crate) fn map_shapes(info: &TypeInfo) -> Vec<Shape> {
    let functions = arguments_of(info, vec![Shape::One; info.parameters.len()], Shape::pair);
    [functions, vec![Shape::One]].concat()
}

/// The map function of a type that has no equations for it. That of an abstract type fails.
pub(crate) fn derive(view: &View, info: &TypeInfo, id: Global, ty: Type) -> Option<Function> {
    let mut deriver = Deriver {
        view,
        supply: Supply::default(),
        functions: Vec::new(),
    };
    deriver.functions = info
        .parameters
        .iter()
        .map(|name| (*name, deriver.supply.named("f".into())))
        .collect();
    let functions = deriver
        .functions
        .iter()
        .map(|(_, var)| Pattern::Var(*var))
        .collect();
    let functions = arguments_of(info, functions, Pattern::pair);
    let equation = |pattern, body| Equation {
        patterns: [functions.clone(), vec![pattern]].concat(),
        body,
    };
    let whole = deriver.supply.named("x".into());
    let equations = match &info.definition {
        _ if info.parameters.is_empty() => vec![equation(Pattern::Var(whole), whole.into())],
        TypeDefinition::Abstract => vec![equation(Pattern::Var(whole), Expr::no_match())],
        TypeDefinition::Synonym { body, .. } => vec![equation(
            Pattern::Var(whole),
            deriver.mapped(body, whole.into())?,
        )],
        TypeDefinition::Data(data) => {
            let mut equations = Vec::new();
            for con in data.cons() {
                let declaration = con.declaration();
                let vars: Vec<Var> = declaration
                    .fields
                    .iter()
                    .map(|_| deriver.supply.unnamed())
                    .collect();
                let mut parts = vars.iter().copied().map(Pattern::Var);
                let patterns = declaration
                    .shapes
                    .iter()
                    .filter_map(|shape| shape.gather(&mut parts, &mut Pattern::pair));
                let pattern = Pattern::Con(con.clone(), patterns.collect());
                let fields = std::iter::zip(&declaration.fields, vars)
                    .map(|(field, var)| deriver.mapped(field, var.into()));
                equations.push(equation(
                    pattern,
                    Expr::con(con.clone(), fields.collect::<Option<_>>()?),
                ));
            }
            equations
        }
    };
    Function::from_equations(id, ty, equations, Origin::default(), &mut deriver.supply).ok()
}

/// One thing for each parameter, as the curried arguments of the map function.
fn arguments_of<T>(info: &TypeInfo, each: Vec<T>, pair: fn(T, T) -> T) -> Vec<T> {
    match info.is_tupled {
        true => each
            .into_iter()
            .rev()
            .reduce(|right, left| pair(left, right))
            .into_iter()
            .collect(),
        false => each,
    }
}

struct Deriver<'a> {
    view: &'a View<'a>,
    supply: Supply,
    /// The function for each type variable in scope.
    functions: Vec<(Symbol, Var)>,
}

impl Deriver<'_> {
    fn mapped(&mut self, ty: &Type, value: Expr) -> Option<Expr> {
        match ty {
            _ if ty.variables().is_empty() => Some(value),
            Type::Var(_) => Some(Expr::apply(self.function(ty)?, value)),
            Type::Mu(name, body) => {
                let (itself, argument) = (self.supply.named("g".into()), self.supply.unnamed());
                self.functions.push((*name, itself));
                let function = Expr::lambda(argument, self.mapped(body, argument.into())?);
                self.functions.pop();
                Some(Expr::bind_recursive(
                    itself,
                    function,
                    Expr::apply(itself.into(), value),
                ))
            }
            Type::Named(id, arguments) => {
                let db = self.view.db;
                let map = &units::source(db, Key::new(db, map_of(*id))).as_ref()?.value;
                let functions = arguments
                    .iter()
                    .map(|argument| self.function(argument))
                    .collect::<Option<_>>()?;
                let arguments = arguments_of(self.view.type_info(*id)?, functions, Expr::pair)
                    .into_iter()
                    .chain([value]);
                let arguments = arguments
                    .map(|argument| (argument, Origin::default()))
                    .collect();
                Some(saturate(
                    map,
                    arguments,
                    Origin::default(),
                    &mut self.supply,
                ))
            }
        }
    }

    fn function(&mut self, ty: &Type) -> Option<Expr> {
        if let Type::Var(name) = ty {
            return self
                .functions
                .iter()
                .rfind(|(known, _)| known == name)
                .map(|(_, var)| (*var).into());
        }
        let argument = self.supply.unnamed();
        Some(Expr::lambda(argument, self.mapped(ty, argument.into())?))
    }
}
