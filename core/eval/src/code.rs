//! The instructions, and the tables to which they refer.
//!
//! A block is the code of one function, lambda or thunk. Jumps in it go only forwards. An
//! instruction that needs the value of a thunk suspends itself, and runs again once that is known.

use std::cmp::Ordering;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use treeless_ir::{Con, Function, Global, Origin, Primitive, Shape};

use crate::Account;
use crate::value::Value;

/// A slot of the current frame.
pub(crate) type Register = u32;

/// Some registers, in [`Code::operands`].
#[derive(Clone, Copy)]
pub(crate) struct Operands {
    pub start: u32,
    pub count: u32,
}

/// The outcomes of a comparison that pass a test.
#[derive(Clone, Copy)]
pub(crate) struct Outcomes(pub u8);

#[derive(Clone, Copy)]
pub(crate) enum Instruction {
    Constant {
        to: Register,
        value: Value,
    },
    Move {
        to: Register,
        from: Register,
    },
    Force {
        value: Register,
    },
    Cell2 {
        to: Register,
        constructor: u32,
        left: Register,
        right: Register,
    },
    Cell {
        to: Register,
        constructor: u32,
        fields: Operands,
    },
    /// `to` may be among the captures, which ties a knot.
    Thunk {
        to: Register,
        entry: u32,
        captures: Operands,
    },
    Function {
        to: Register,
        entry: u32,
        captures: Operands,
    },
    /// Puts one half of a pair in `to`, without forcing the pair.
    Half {
        to: Register,
        pair: Register,
        side: u32,
    },

    /// Puts the fields in the registers from `fields` on, or else jumps.
    Match {
        value: Register,
        constructor: u32,
        arity: u32,
        fields: Register,
        otherwise: u32,
    },
    MatchLiteral {
        value: Register,
        literal: Value,
        otherwise: u32,
    },
    MatchPlus {
        value: Register,
        k: u32,
        to: Register,
        otherwise: u32,
    },
    Branch {
        passes: Outcomes,
        left: Register,
        right: Register,
        otherwise: u32,
    },
    BranchNumber {
        passes: Outcomes,
        left: Register,
        right: f64,
        otherwise: u32,
    },
    Jump {
        target: u32,
    },

    Add {
        to: Register,
        left: Register,
        right: Register,
    },
    AddNumber {
        to: Register,
        left: Register,
        right: f64,
    },
    Multiply {
        to: Register,
        left: Register,
        right: Register,
    },
    Arithmetic {
        primitive: Primitive,
        to: Register,
        left: Register,
        right: Register,
    },
    Compare {
        to: Register,
        left: Register,
        right: Register,
    },
    /// Any other primitive. An argument that is text has been evaluated in full.
    Primitive {
        primitive: Primitive,
        to: Register,
        argument: Option<Register>,
    },

    Call {
        to: Register,
        function: u32,
        arguments: Operands,
        top: Register,
    },
    TailCall {
        function: u32,
        arguments: Operands,
        top: Register,
    },
    Apply {
        to: Register,
        function: Register,
        argument: Register,
        top: Register,
    },
    TailApply {
        function: Register,
        argument: Register,
    },
    Return {
        value: Register,
    },
    /// Nothing matches `values`, which are the function's arguments if `is_call`.
    NoMatch {
        values: Operands,
        is_call: bool,
    },
    StartCounting,
    /// Puts what the instruction before it has allocated on an account of the ledger.
    Charge {
        account: u32,
        cells: u32,
    },

    /// The whole of a block that returns a half of the pair in register 0.
    Select {
        side: u32,
    },
    /// The whole of a block that compares registers 0 and 1, with the pairs to come in register 2.
    CompareAll,
    /// The whole of a block that evaluates the text in register 0, with register 1 to spare.
    ForceText,
    /// The whole of a block that returns the rest of standard input.
    Input,
    Loop,
    FailAgain,
    Halt,
}

/// The entries of the blocks that are always there.
pub(crate) mod entry {
    pub const UNCOMPILED: u32 = 0;
    pub const HALT: u32 = 1;
    pub const FORCE: u32 = 2;
    pub const SELECT: u32 = 3;
    pub const COMPARE: u32 = 5;
    pub const FORCE_TEXT: u32 = 6;
    pub const INPUT: u32 = 7;
    /// The code of a thunk while it is being evaluated.
    pub const LOOP: u32 = 8;
    /// The code of a thunk whose evaluation has failed.
    pub const FAILED: u32 = 9;
}

/// The numbers of the constructors that the machine itself has to know.
pub(crate) mod known {
    pub const FALSE: u32 = 0;
    pub const TRUE: u32 = 1;
    pub const NIL: u32 = 2;
    pub const CONS: u32 = 3;
    pub const PAIR: u32 = 4;
    /// `EQUAL` and `GREATER` follow it.
    pub const LESS: u32 = 5;
}

/// The function that stands for [`entry::FORCE_TEXT`].
pub(crate) const FORCE_TEXT: u32 = 0;

pub(crate) struct Block {
    pub end: u32,
    pub function: Global,
    pub shapes: Vec<Shape>,
}

#[derive(Default)]
pub(crate) struct Code {
    pub instructions: Vec<Instruction>,
    /// For each instruction, the first register that it and those after it do not rely on.
    pub tops: Vec<Register>,
    pub origins: Vec<Origin>,
    pub operands: Vec<Register>,
    pub blocks: Vec<Block>,
    /// The most registers that any block needs.
    pub largest_frame: usize,

    pub entries: Vec<u32>,
    /// Each with the account that it is called on, if there is a ledger.
    pub functions: Vec<(Global, Option<Account>)>,
    function_numbers: FxHashMap<(Global, Option<Account>), u32>,
    pub sources: FxHashMap<Global, Option<Arc<Function>>>,

    /// Those of one type are consecutive, and in order.
    pub constructors: Vec<Con>,
    pub arities: Vec<u32>,
    first_constructors: FxHashMap<Global, u32>,
}

impl Outcomes {
    pub fn of(ordering: Ordering) -> Outcomes {
        Outcomes(1 << (ordering as i8 + 1))
    }

    pub fn has(self, ordering: Ordering) -> bool {
        self.0 & Outcomes::of(ordering).0 != 0
    }
}

impl Code {
    pub fn new() -> Code {
        use Instruction::*;
        let mut code = Code {
            largest_frame: 4,
            ..Code::default()
        };
        let nobody = Global::standard("");
        let built_in = [
            Halt,
            Halt,
            Return { value: 0 },
            Select { side: 0 },
            Select { side: 1 },
            CompareAll,
            ForceText,
            Input,
            Loop,
            FailAgain,
        ];
        for instruction in built_in {
            code.push(instruction, 3, Origin::default());
            code.blocks.push(Block {
                end: code.next(),
                function: nobody,
                shapes: Vec::new(),
            });
        }
        code.function(nobody, None);
        code.entries[FORCE_TEXT as usize] = entry::FORCE_TEXT;
        for con in [
            Con::bool(false),
            Con::nil(),
            Con::pair(),
            Con::relation(Ordering::Less),
        ] {
            code.constructor(&con);
        }
        code
    }

    /// The position of the next instruction to be added.
    pub fn next(&self) -> u32 {
        self.instructions.len() as u32
    }

    pub fn push(&mut self, instruction: Instruction, top: Register, origin: Origin) {
        self.instructions.push(instruction);
        self.tops.push(top);
        self.origins.push(origin);
    }

    pub fn add_operands(&mut self, registers: &[Register]) -> Operands {
        let start = self.operands.len() as u32;
        self.operands.extend(registers);
        Operands {
            start,
            count: registers.len() as u32,
        }
    }

    pub fn registers(&self, operands: Operands) -> &[Register] {
        &self.operands[operands.start as usize..][..operands.count as usize]
    }

    pub fn block_at(&self, position: u32) -> &Block {
        &self.blocks[self.blocks.partition_point(|block| block.end <= position)]
    }

    pub fn function(&mut self, id: Global, account: Option<Account>) -> u32 {
        *self
            .function_numbers
            .entry((id, account))
            .or_insert_with(|| {
                self.functions.push((id, account));
                self.entries.push(entry::UNCOMPILED);
                self.functions.len() as u32 - 1
            })
    }

    pub fn constructor(&mut self, con: &Con) -> u32 {
        let first = self
            .first_constructors
            .entry(con.data().id)
            .or_insert_with(|| {
                let first = self.constructors.len() as u32;
                self.constructors.extend(con.data().cons());
                self.arities
                    .extend(con.data().cons().map(|con| con.arity() as u32));
                first
            });
        *first + con.tag()
    }
}
