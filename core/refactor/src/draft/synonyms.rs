//! Writes the type of a new function with the user's synonyms: `list worked`, not `list(sum_tree # num)`.

use treeless_ir::{Program, Type, TypeDefinition};

/// The synonyms for tuples and lists of tuples that `types` mention, each with what it stands for.
/// A name for a plain list says what its elements mean, which a type cannot tell.
pub(super) fn among(program: &dyn Program, types: &[Type]) -> Vec<(Type, Type)> {
    let (mut found, mut pending): (Vec<(Type, Type)>, Vec<Type>) = (Vec::new(), types.to_vec());
    while let Some(ty) = pending.pop() {
        let Type::Named(id, arguments) = &ty else {
            continue;
        };
        pending.extend(arguments.iter().cloned());
        if let TypeDefinition::Synonym { parameters, body } = program.type_definition(*id)
            && parameters.is_empty()
            && has_tuple(&body)
            && found.iter().all(|(known, _)| *known != ty)
        {
            pending.push(body.clone());
            found.push((ty, body));
        }
    }
    found
}

/// `ty` with the synonyms in it. Its first `arity` parameters stay apart.
pub(super) fn folded(ty: &Type, arity: usize, synonyms: &[(Type, Type)]) -> Type {
    match ty.as_function().filter(|_| arity > 0) {
        Some((argument, result)) => Type::function(
            parameters(argument, arity, synonyms),
            whole(result, synonyms),
        ),
        None => whole(ty, synonyms),
    }
}

fn parameters(ty: &Type, count: usize, synonyms: &[(Type, Type)]) -> Type {
    match ty.as_pair().filter(|_| count > 1) {
        Some((first, rest)) => Type::pair(
            whole(first, synonyms),
            parameters(rest, count - 1, synonyms),
        ),
        None => whole(ty, synonyms),
    }
}

fn whole(ty: &Type, synonyms: &[(Type, Type)]) -> Type {
    let Type::Named(id, arguments) = ty else {
        return ty.clone();
    };
    let inside = Type::Named(
        *id,
        arguments
            .iter()
            .map(|argument| whole(argument, synonyms))
            .collect(),
    );
    let mut fitting = synonyms
        .iter()
        .filter(|(_, body)| body == ty || *body == inside);
    match (fitting.next(), fitting.next()) {
        (Some((synonym, _)), None) => synonym.clone(),
        _ => inside,
    }
}

fn has_tuple(ty: &Type) -> bool {
    matches!(ty, Type::Named(_, arguments) if ty.as_pair().is_some() || arguments.iter().any(has_tuple))
}
