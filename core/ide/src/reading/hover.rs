//! What a name is: its type, its comment, and what fusion knows of it.

use treeless_ir::{Global, Symbol};
use treeless_semantics::{Db, Entity, locals};
use treeless_syntax::{Associativity, TextRange, TextSize};

use crate::RichText;
use crate::file::File;
use crate::reading::hints::hover_on_call;
use crate::reading::verdicts::Judge;

const MOST_DECLARATION_BYTES: usize = 2_000;

pub fn hover(db: &dyn Db, file: Symbol, offset: TextSize) -> Option<(TextRange, RichText)> {
    let file = File::new(db, file);
    let mention = file.mention_at(offset)?;
    let range = file.token_range(mention.item, mention.token);
    let mut text = RichText::default();
    match file.meaning(mention.entity) {
        Entity::Local(binder) => {
            let unit = file.outline.unit_at(mention.item)?;
            let local = locals(db, unit.id).into_iter().find(|local| {
                local.token == binder && unit.items.get(local.item as usize) == Some(&mention.item)
            })?;
            text.code(format!(
                "{} : {}",
                local.name,
                file.view().write_type(&local.ty?)
            ));
        }
        Entity::TypeVariable(name) => _ = text.code(format!("typevar {name}")),
        Entity::Module(module) => {
            text.code(format!("uses {}", file.text(range)));
            let lines = db
                .parse(module)
                .text()
                .lines()
                .map_while(|line| line.strip_prefix("! "));
            Some(lines.collect::<Vec<_>>().join("\n"))
                .filter(|header| !header.is_empty())
                .map(|header| text.paragraph(header));
        }
        entity => {
            text = describe(file, entity)?;
            if let Entity::Function(id) = entity {
                text.section(Judge::new(db, file.id).function(id));
                text.section(
                    hover_on_call(file, range)
                        .filter(|_| !mention.is_definition)
                        .unwrap_or_default(),
                );
            }
        }
    }
    Some((range, text))
}

/// The declaration of a top-level name, its comment, and its module if that is not `file`.
pub(crate) fn describe(file: File, entity: Entity) -> Option<RichText> {
    let id @ Global { module, name, .. } = entity.global()?;
    let home = File::new(file.db, module);
    let item = home.outline.declaration_of(entity).map(|(item, _)| item);
    let declared = home
        .outline
        .value_of(entity)
        .and_then(|declared| declared.what.ty.as_ref());
    let inferred = || home.checked(home.outline.unit(name)?).inferred.as_ref();
    let mut code = match entity {
        Entity::Type(_) | Entity::Operator(_) => {
            let source = home.text(home.item_range(item?)).trim_end_matches(';');
            source
                .split_at(source.floor_char_boundary(MOST_DECLARATION_BYTES))
                .0
                .to_owned()
        }
        _ => format!(
            "{name} : {}",
            file.view().write_type(declared.or_else(inferred)?)
        ),
    };
    if let Some(fixity) = home
        .outline
        .last_scope()
        .fixity(name)
        .filter(|_| entity != Entity::Operator(id))
    {
        let keyword = if fixity.associativity == Associativity::Right {
            "infixr"
        } else {
            "infix"
        };
        code += &format!("\n{keyword} {name} : {}", fixity.precedence);
    }
    let mut text = RichText::default();
    text.code(code);
    item.and_then(|item| home.parse.leading_comment(item as usize))
        .map(|comment| text.paragraph(comment));
    if module != file.id && module != Global::STANDARD {
        let stem = std::path::Path::new(module.as_str())
            .file_stem()
            .unwrap_or_default();
        text.paragraph(format!("From the module `{}`.", stem.to_string_lossy()));
    }
    Some(text)
}
