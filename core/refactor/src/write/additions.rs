//! Writes the added functions: above the `dec` and the comment of the function that they were made
//! for. One that calls that function back has only its `dec` in between, and its equations below.
//! One that is called further up has its `dec` there.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use treeless_fusion::groups;
use treeless_ir::{Global, Program, Symbol};
use treeless_semantics::Unit;
use treeless_syntax::{SyntaxKind, TextSize, tokenize};

use super::{Writer, formatted, laid_out};
use crate::edit::above_comments;
use crate::print::Printer;

/// The items of one function that stand together.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Block {
    /// Its `dec`, if that is directly above, or else `first`.
    top: u32,
    first: u32,
    last: u32,
}

impl Writer<'_> {
    pub(super) fn additions(&mut self) -> Result<(), Symbol> {
        let (file, layer) = (self.bench.file, self.bench.draft.layer);
        let mut blocks: BTreeMap<Block, Vec<Global>> = BTreeMap::new();
        for (id, added) in &layer.added {
            let unit = file.outline.unit(added.host.name).ok_or(added.host.name)?;
            blocks.entry(block(unit, added.item)).or_default().push(*id);
        }
        let first_calls = self.first_calls(&blocks);
        for (block, mut ids) in blocks {
            ids.sort_by_key(|id| id.role);
            let mut below = FxHashSet::default();
            for group in groups(&ids, |id| self.bench.draft.callees(id)) {
                let calls_below = group
                    .members
                    .iter()
                    .flat_map(|id| self.bench.draft.callees(*id))
                    .any(|id| below.contains(&id));
                let earlier = group
                    .members
                    .iter()
                    .filter_map(|id| first_calls.get(id).copied())
                    .min()
                    .filter(|top| *top < block.top);
                let above = (!calls_below && earlier.is_none())
                    .then(|| self.group(&group.members, block.top).ok())
                    .flatten();
                if let Some([decs, equations]) = above {
                    self.insertions.push((
                        above_comments(file.parse, block.top),
                        1,
                        format!("{decs}{equations}\n"),
                    ));
                    continue;
                }
                let [decs, equations] = self.group(&group.members, block.last)?;
                self.insertions.push((
                    above_comments(file.parse, earlier.unwrap_or(block.first)),
                    if earlier.is_some() { 0 } else { 2 },
                    decs,
                ));
                self.insertions.push((
                    self.end_of_line(block.last),
                    0,
                    format!("\n\n{}", equations.trim_end()),
                ));
                below.extend(group.members);
            }
        }
        Ok(())
    }

    /// For each function, the top of the first block whose new code calls it.
    fn first_calls(&self, added: &BTreeMap<Block, Vec<Global>>) -> FxHashMap<Global, u32> {
        let (bench, mut first) = (self.bench, FxHashMap::<Global, u32>::default());
        let mut note = |callees: Vec<Global>, top: u32| {
            for id in callees {
                first
                    .entry(id)
                    .and_modify(|old| *old = top.min(*old))
                    .or_insert(top);
            }
        };
        for (block, ids) in added {
            ids.iter()
                .for_each(|id| note(bench.draft.callees(*id), block.top));
        }
        for id in bench.draft.layer.changed.keys() {
            let Some((unit, function)) = bench
                .file
                .outline
                .unit(id.name)
                .zip(bench.draft.function(*id))
            else {
                continue;
            };
            for (index, equation) in function.equations.iter().enumerate() {
                note(
                    equation.body.callees(),
                    block(unit, bench.home(*id, index).1).top,
                );
            }
        }
        first
    }

    /// The `dec`s of a recursive group, and its equations, as they are written in the scope of `item`.
    fn group(&self, members: &[Global], item: u32) -> Result<[String; 2], Symbol> {
        let (file, vocabulary) = (self.bench.file, self.vocabulary(item));
        let mut printer = Printer::new(&vocabulary);
        let (mut decs, mut equations) = (String::new(), String::new());
        let mut members = members.to_vec();
        members.sort_by_key(|id| !self.meanings.contains_key(id));
        for id in members {
            let (name, function) = self
                .names
                .get(&id)
                .zip(self.bench.draft.function(id))
                .ok_or(id.name)?;
            decs.extend(
                self.meanings
                    .get(&id)
                    .and_then(|(meaning, _)| Some(format!("! {}\n", meaning.as_ref()?))),
            );
            decs += &self.allowances(id);
            decs += &formatted(&format!(
                "dec {name} : {};\n",
                file.view().write_type(&function.ty)
            ));
            equations.extend(
                function
                    .equations
                    .iter()
                    .map(|equation| laid_out(&printer.equation(*name, equation))),
            );
        }
        printer.unnameable.map_or(Ok([decs, equations]), Err)
    }

    /// Just after `item`, and after the comment that ends its line.
    fn end_of_line(&self, item: u32) -> TextSize {
        let (text, end) = (
            self.bench.file.parse.text(),
            self.bench.file.item_range(item).end(),
        );
        let rest = text[end.into()..]
            .split(['\n', '\r'])
            .next()
            .unwrap_or_default();
        let has_code = tokenize(rest)
            .any(|(kind, token)| kind != SyntaxKind::Comment && !rest[token].trim().is_empty());
        if has_code {
            end
        } else {
            end + TextSize::of(rest)
        }
    }
}

fn block(unit: &Unit, item: u32) -> Block {
    let is_own = |item: &u32| unit.items.binary_search(item).is_ok();
    let first = (0..=item).rev().take_while(is_own).last().unwrap_or(item);
    let declaration = unit
        .declaration
        .map(|(own, _)| own)
        .filter(|own| own + 1 == first);
    Block {
        top: declaration.unwrap_or(first),
        first,
        last: (item..).take_while(is_own).last().unwrap_or(item),
    }
}
