//! Groups a flat run of operands and operators by their fixities.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Associativity {
    Left,
    Right,
}

/// The greater fixity binds tighter. As in Paterson's interpreter, `infixr` binds tighter than
/// `infix` of the same precedence, so `x + 1 :: xs` is `x + (1 :: xs)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Fixity {
    /// From 1 to 9.
    pub precedence: u8,
    pub associativity: Associativity,
}

impl Fixity {
    /// Whether in `a self b next c` the operand `b` belongs to `self`.
    pub fn binds_before(self, next: Fixity) -> bool {
        self > next || (self == next && self.associativity == Associativity::Left)
    }
}

/// One step of a grouped run, in postfix order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Piece {
    /// These places of the run hold a function and its arguments. They are none where an operator
    /// lacks an operand.
    Application(std::ops::Range<usize>),
    /// The operator at this place joins the two results before it.
    Operator(usize),
}

/// Groups a run, given for each of its places the fixity of the operator there, if it is one. The
/// last piece is the outermost.
pub fn group(fixities: impl IntoIterator<Item = Option<Fixity>>) -> Vec<Piece> {
    let mut pieces = Vec::new();
    let mut waiting: Vec<(usize, Fixity)> = Vec::new();
    let mut operands = 0..0;
    for fixity in fixities {
        let Some(fixity) = fixity else {
            operands.end += 1;
            continue;
        };
        let place = operands.end;
        pieces.push(Piece::Application(operands));
        while let Some((earlier, _)) = waiting.pop_if(|(_, earlier)| earlier.binds_before(fixity)) {
            pieces.push(Piece::Operator(earlier));
        }
        waiting.push((place, fixity));
        operands = place + 1..place + 1;
    }
    pieces.push(Piece::Application(operands));
    pieces.extend(waiting.iter().rev().map(|&(at, _)| Piece::Operator(at)));
    pieces
}
