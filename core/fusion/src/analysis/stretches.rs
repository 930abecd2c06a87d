//! Cuts a very long chain of calls into stretches, each of which is searched and fused by itself.

use treeless_ir::{Expr, Kind, Supply};

use crate::terms::budget::MOST_STAGES;

/// Above the holes of a site.
const FIRST_STAND_IN: u32 = 3 << 26;

/// `body` and its further stretches, each with the way to it, and with a variable where it is cut.
/// Empty if nothing has to be cut, or it is too large for any analysis.
pub(super) fn of(body: &Expr) -> Vec<(Vec<usize>, Expr)> {
    if !is_too_long(body, 0) || body.size() > super::MOST_NODES {
        return Vec::new();
    }
    let mut cutter = Cutter {
        path: Vec::new(),
        supply: Supply::starting_at(FIRST_STAND_IN),
        found: Vec::new(),
    };
    let first = cutter.cut(body.clone(), 0);
    cutter.found.push((Vec::new(), first));
    cutter.found
}

/// How many calls hold a child of `expr` directly, if `above` hold `expr`.
fn calls_around(expr: &Expr, above: usize) -> usize {
    if matches!(expr.kind, Kind::Call(..)) {
        above + 1
    } else {
        0
    }
}

fn is_too_long(expr: &Expr, above: usize) -> bool {
    let around = calls_around(expr, above);
    around > MOST_STAGES + 1 || expr.children().any(|child| is_too_long(child, around))
}

struct Cutter {
    path: Vec<usize>,
    supply: Supply,
    found: Vec<(Vec<usize>, Expr)>,
}

impl Cutter {
    fn cut(&mut self, expr: Expr, above: usize) -> Expr {
        let (around, origin) = (calls_around(&expr, above), expr.origin);
        if around > MOST_STAGES && origin.0.is_some() {
            let stretch = self.cut(expr, 0);
            self.found.push((self.path.clone(), stretch));
            return Expr::from(self.supply.unnamed()).at(origin);
        }
        let mut index = 0;
        expr.map_children(|child| {
            self.path.push(index);
            let child = self.cut(child, around);
            self.path.pop();
            index += 1;
            child
        })
    }
}
