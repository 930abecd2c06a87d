//! Tests each `!law`, and keeps those that it cannot refute.

use treeless_eval::{Limits, Machine, Sealed};
use treeless_ir::{Expr, Global, Law, Symbol};
use treeless_semantics::{Db, Key, UnitKind, View, checked, outline};

use crate::knowledge::module_key;
use crate::referee::counterexample;
use crate::vocabulary::ForReading;

#[derive(Debug, Default, PartialEq)]
pub struct Laws {
    pub ids: Vec<Global>,
    pub laws: Vec<Law>,
}

/// The laws of `module` and of the modules that it sees.
pub fn laws(db: &dyn Db, module: Symbol) -> &Laws {
    unrefuted_laws(db, module_key(db, module))
}

/// The counterexample to the law `id`, in words.
pub fn refutation(db: &dyn Db, id: Global) -> Option<&str> {
    test_law(db, Key::new(db, id)).as_deref()
}

#[salsa::tracked]
fn unrefuted_laws<'db>(db: &'db dyn Db, module: Key<'db>) -> Laws {
    let own = outline(db, module.id(db).module);
    let exported = own.imports().flat_map(|import| {
        public_laws(db, module_key(db, import.module))
            .iter()
            .copied()
    });
    let ids = own
        .units
        .iter()
        .filter(|unit| unit.kind == UnitKind::Law)
        .map(|unit| unit.id)
        .chain(exported);
    let (ids, laws) = ids
        .filter(|id| refutation(db, *id).is_none())
        .filter_map(|id| Some((id, checked(db, id).law.clone()?)))
        .unzip();
    Laws { ids, laws }
}

#[salsa::tracked]
fn public_laws<'db>(db: &'db dyn Db, module: Key<'db>) -> Vec<Global> {
    let outline = outline(db, module.id(db).module);
    let public = outline
        .units
        .iter()
        .filter(|unit| unit.kind == UnitKind::Law && outline.is_public(unit.extent().0));
    public
        .map(|unit| unit.id)
        .filter(|_| !outline.hides_a_type())
        .collect()
}

#[salsa::tracked]
fn test_law<'db>(db: &'db dyn Db, key: Key<'db>) -> Option<String> {
    const LIMITS: Limits = Limits {
        fuel: 100_000,
        memory: 1 << 20,
    };
    const LONGEST: usize = 80;
    let id = key.id(db);
    let (law, view) = (checked(db, id).law.as_ref()?, View::new(db, id.module));
    let values = counterexample(view, law)?;
    let bindings = || law.variables.iter().map(|(var, _)| *var).zip(&values);
    let [left, right] = [&law.left, &law.right].map(|side| {
        let closed = bindings().fold(side.clone(), |body, (var, value)| {
            Expr::bind(var, value.clone(), body)
        });
        match Machine::new(&view, &Sealed, LIMITS).show(&closed) {
            Ok(text) if text.len() <= LONGEST => format!("gives `{text}`"),
            Err(treeless_eval::Failure::Error { .. }) => "fails".to_owned(),
            _ => "gives something else".to_owned(),
        }
    });
    let reader = ForReading {
        db,
        module: id.module,
    };
    let given: Vec<String> = bindings()
        .map(|(var, value)| format!("`{} = {}`", var.name, reader.term(value)))
        .collect();
    let given = if given.is_empty() {
        String::new()
    } else {
        format!("with {}, ", given.join(" and "))
    };
    Some(format!(
        "{given}the left side {left}, but the right side {right}"
    ))
}
