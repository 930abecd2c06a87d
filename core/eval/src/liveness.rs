//! Which registers a suspended block will still read. Only those are roots, so a function that
//! waits for a call does not keep alive the list that it passed on.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::code::{Code, Instruction, Register};

/// Worked out only for the positions at which a collection finds a frame.
#[derive(Default)]
pub(crate) struct Liveness {
    by_position: FxHashMap<u32, Vec<Register>>,
}

impl Liveness {
    pub fn at(&mut self, code: &Code, position: u32) -> &[Register] {
        self.by_position
            .entry(position)
            .or_insert_with(|| live_at(code, position))
    }
}

fn live_at(code: &Code, position: u32) -> Vec<Register> {
    use Instruction::*;
    let rest = position..code.block_at(position).end;
    let jump = |position: u32| { code.instructions[position as usize] }.jump_mut().copied();
    let mut at_targets: FxHashMap<u32, BTreeSet<Register>> = rest
        .clone()
        .filter_map(jump)
        .map(|target| (target, BTreeSet::new()))
        .collect();
    let mut live = BTreeSet::new();
    for position in rest.rev() {
        let list = |operands| code.registers(operands).to_vec();
        let one = |register: Register| Some(register..register + 1);
        // What it writes, or `None` if it does not go on to the next instruction; and what it reads.
        let (written, read) = match code.instructions[position as usize] {
            Constant { to, .. } => (one(to), vec![]),
            Move { to, from: value }
            | Half {
                to, pair: value, ..
            }
            | MatchPlus { to, value, .. }
            | AddNumber {
                to, left: value, ..
            } => (one(to), vec![value]),
            Force { value } | MatchLiteral { value, .. } | BranchNumber { left: value, .. } => {
                (Some(0..0), vec![value])
            }
            Cell2 {
                to, left, right, ..
            }
            | Add { to, left, right }
            | Multiply { to, left, right }
            | Arithmetic {
                to, left, right, ..
            }
            | Compare { to, left, right }
            | Apply {
                to,
                function: left,
                argument: right,
                ..
            } => (one(to), vec![left, right]),
            Cell {
                to,
                fields: operands,
                ..
            }
            | Call {
                to,
                arguments: operands,
                ..
            } => (one(to), list(operands)),
            Thunk { to, captures, .. } | Function { to, captures, .. } => (
                one(to),
                list(captures)
                    .into_iter()
                    .filter(|capture| *capture != to)
                    .collect(),
            ),
            Match {
                value,
                arity,
                fields,
                ..
            } => (Some(fields..fields + arity), vec![value]),
            Branch { left, right, .. } => (Some(0..0), vec![left, right]),
            Primitive { to, argument, .. } => (one(to), argument.into_iter().collect()),
            StartCounting | Charge { .. } => (Some(0..0), vec![]),
            TailCall {
                arguments: operands,
                ..
            }
            | NoMatch {
                values: operands, ..
            } => (None, list(operands)),
            TailApply { function, argument } => (None, vec![function, argument]),
            Return { value } => (None, vec![value]),
            Select { .. } | ForceText => (None, vec![0]),
            CompareAll => (None, vec![0, 1, 2]),
            Jump { .. } | Input | Loop | FailAgain | Halt => (None, vec![]),
        };
        match written {
            Some(written) => written.for_each(|register| _ = live.remove(&register)),
            None => live.clear(),
        }
        live.extend(read);
        live.extend(jump(position).iter().flat_map(|target| &at_targets[target]));
        at_targets
            .entry(position)
            .and_modify(|known| known.clone_from(&live));
    }
    live.into_iter().collect()
}
