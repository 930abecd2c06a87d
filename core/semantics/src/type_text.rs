//! Types as text.

use treeless_ir::Type;
use treeless_syntax::Fixity;

use crate::{Tightness, View};

impl View<'_> {
    /// As Paterson's interpreter prints it: `list (list char)`.
    pub fn show_type(&self, ty: &Type) -> String {
        self.type_text(ty, " ").0
    }

    /// As a `dec` states it: `list(list char)`.
    pub fn write_type(&self, ty: &Type) -> String {
        self.type_text(ty, "").0
    }

    /// `gap` stands between a name and the bracket of its only argument.
    fn type_text(&self, ty: &Type, gap: &str) -> (String, Tightness) {
        let part = |ty: &Type, fits: &dyn Fn(Tightness) -> bool| match self.type_text(ty, gap) {
            (text, tightness) if fits(tightness) => text,
            (text, _) => format!("({text})"),
        };
        let (id, arguments) = match ty {
            Type::Var(name) => return (name.to_string(), Tightness::Atom),
            Type::Mu(name, body) => {
                return (
                    format!("mu {name} => {}", part(body, &|_| true)),
                    Tightness::Loose,
                );
            }
            Type::Named(id, arguments) => (id, &**arguments),
        };
        let (fixity, is_tupled) = self
            .type_info(*id)
            .map_or((None, false), |info| (info.fixity, info.is_tupled));
        if let (Some(fixity), [left, right]) = (fixity, arguments) {
            let operand = |ty, binds: &dyn Fn(Fixity) -> bool| {
                part(ty, &|tightness| match tightness {
                    Tightness::Infix(inner) => binds(inner),
                    _ => tightness > Tightness::Loose,
                })
            };
            let left = operand(left, &|inner| inner.binds_before(fixity));
            let right = operand(right, &|inner| !fixity.binds_before(inner));
            return (
                format!("{left} {} {right}", id.name),
                Tightness::Infix(fixity),
            );
        }
        let mut text = if fixity.is_some() {
            format!("({})", id.name)
        } else {
            id.name.to_string()
        };
        if is_tupled {
            let parts: Vec<String> = arguments
                .iter()
                .map(|argument| part(argument, &|_| true))
                .collect();
            return (
                format!("{text}{gap}({})", parts.join(", ")),
                Tightness::Application,
            );
        }
        for argument in arguments {
            let argument = part(argument, &|tightness| tightness == Tightness::Atom);
            text += if arguments.len() == 1 && argument.starts_with('(') {
                gap
            } else {
                " "
            };
            text += &argument;
        }
        (
            text,
            if arguments.is_empty() {
                Tightness::Atom
            } else {
                Tightness::Application
            },
        )
    }
}
