//! Counts what each place of one module allocates.
//!
//! A machine that keeps a ledger compiles a function once for each account that it works for, with
//! a charge after each allocation. So a thunk needs no record of who made it, and a machine that
//! keeps no ledger runs the same code as ever.

use rustc_hash::FxHashMap;
use treeless_ir::{Global, Origin, Symbol};

use crate::{Cost, Machine};

/// An expression of a function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    pub function: Global,
    pub origin: Origin,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Account {
    /// What allocates, or calls the function of another module that does.
    pub place: Place,
    /// The call by which the function of `place` was entered from another.
    pub caller: Option<Place>,
}

pub(crate) struct Ledger {
    module: Symbol,
    numbers: FxHashMap<Account, u32>,
    pub accounts: Vec<(Account, Cost)>,
    /// The machine's count of closures at the last charge.
    pub closures: u64,
}

impl Ledger {
    /// Who pays for `origin` in `function`, which was called on the account `given`.
    pub fn payer(
        &self,
        function: Global,
        origin: Origin,
        given: Option<Account>,
    ) -> Option<Account> {
        if function.module != self.module {
            return given;
        }
        Some(Account {
            place: Place { function, origin },
            caller: given.map(|given| given.place),
        })
    }

    /// The account to call `callee` on, where `payer` pays for the call.
    pub fn for_callee(&self, callee: Global, payer: Account) -> Option<Account> {
        let place = match callee {
            _ if callee.module != self.module => return Some(payer),
            _ if callee == payer.place.function => payer.caller?,
            _ => payer.place,
        };
        Some(Account {
            place,
            caller: None,
        })
    }

    pub fn number(&mut self, account: Account) -> u32 {
        *self.numbers.entry(account).or_insert_with(|| {
            self.accounts.push((account, Cost::default()));
            self.accounts.len() as u32 - 1
        })
    }

    /// `closures` is the machine's count.
    pub fn charge(&mut self, account: u32, cells: u64, closures: u64) {
        let cost = &mut self.accounts[account as usize].1;
        cost.cells += cells;
        cost.closures += closures.saturating_sub(self.closures);
        self.closures = closures;
    }
}

impl Machine<'_> {
    /// Has what is allocated charged to the places of `module`.
    pub fn with_ledger(mut self, module: Symbol) -> Self {
        self.ledger = Some(Ledger {
            module,
            numbers: FxHashMap::default(),
            accounts: Vec::new(),
            closures: 0,
        });
        self
    }

    /// The cells and closures of each account that has any.
    pub fn accounts(&self) -> Vec<(Account, Cost)> {
        let all = self.ledger.iter().flat_map(|ledger| &ledger.accounts);
        all.filter(|(_, cost)| cost.heap() > 0).copied().collect()
    }
}
