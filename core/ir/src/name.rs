//! Names: interned text, top-level names and variables.

use std::cell::Cell;
use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::LazyLock;

use rustc_hash::FxBuildHasher;

/// Interned text. Its order and its hash depend on the text alone, so they are deterministic.
pub type Symbol = ustr::Ustr;

/// The empty symbol. `Symbol::default` takes a lock that all threads share.
pub fn no_name() -> Symbol {
    static EMPTY: LazyLock<Symbol> = LazyLock::new(Symbol::default);
    *EMPTY
}

/// Like `Symbol::from`, but a name that this thread has lately met takes no lock.
pub fn symbol(text: &str) -> Symbol {
    const SLOTS: usize = 512;
    thread_local! {
        static RECENT: [Cell<Option<Symbol>>; SLOTS] = const { [const { Cell::new(None) }; SLOTS] };
    }
    RECENT.with(|recent| {
        let slot = recent.get(FxBuildHasher.hash_one(text) as usize % SLOTS);
        let known = slot.and_then(Cell::get).filter(|known| *known == text);
        let symbol = known.unwrap_or_else(|| text.into());
        slot.inspect(|slot| slot.set(Some(symbol)));
        symbol
    })
}

/// A top-level function or type.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Global {
    /// A key that is unique to the declaring module.
    pub module: Symbol,
    pub name: Symbol,
    pub role: Role,
}

/// Where a function comes from. Only a declared one is known to the database.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Role {
    Declared,
    /// Lifted out of the function that [`Global::owner`] gives.
    Local(u32),
    /// Made by a method, and known to one fusion alone.
    Made(u32),
    /// Added to a program by a rewrite. It gets its name when it is printed.
    Added(u32),
    /// Fegaras' inverse of a consumer, which has to cancel.
    Inverse,
    /// Fegaras' skeleton of a producer, as a derivation shows it.
    Skeleton,
}

impl Global {
    /// The key of the module that every file sees.
    pub const STANDARD: &'static str = "Standard";

    pub fn new(module: &str, name: &str) -> Global {
        Global::declared(module.into(), name.into())
    }

    pub fn declared(module: Symbol, name: Symbol) -> Global {
        Global {
            module,
            name,
            role: Role::Declared,
        }
    }

    /// A function that belongs to no file. `name` is for people alone.
    pub fn unwritten(role: Role, name: &str) -> Global {
        Global {
            module: no_name(),
            name: symbol(name),
            role,
        }
    }

    pub fn standard(name: &str) -> Global {
        static MODULE: LazyLock<Symbol> = LazyLock::new(|| Global::STANDARD.into());
        Global::declared(*MODULE, symbol(name))
    }

    /// The top-level function that holds this one: itself, unless it is local.
    pub fn owner(self) -> Global {
        match self.role {
            Role::Local(_) => Global::declared(self.module, self.name),
            _ => self,
        }
    }

    pub fn is_declared(self) -> bool {
        self.role == Role::Declared
    }

    pub fn is_made(self) -> bool {
        matches!(self.role, Role::Made(_))
    }

    pub fn is_standard(self, name: &str) -> bool {
        self.name == name && self.module == Global::STANDARD
    }
}

impl fmt::Debug for Global {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)
    }
}

/// A local variable. Its number identifies it; its name is for people, and is empty where the
/// source gave none. No binder shadows another with the same number.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Var {
    pub number: u32,
    pub name: Symbol,
}

impl Hash for Var {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.number.hash(state);
    }
}

impl fmt::Debug for Var {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}%{}", self.name, self.number)
    }
}

/// A source of fresh variables. Each function is numbered from zero, so that equal text lowers to
/// equal ir.
#[derive(Clone, Debug, Default)]
pub struct Supply {
    next: u32,
}

impl Supply {
    pub fn starting_at(next: u32) -> Supply {
        Supply { next }
    }

    pub fn named(&mut self, name: Symbol) -> Var {
        self.next += 1;
        Var {
            number: self.next - 1,
            name,
        }
    }

    pub fn unnamed(&mut self) -> Var {
        self.named(no_name())
    }

    /// A fresh variable with the name of `var`.
    pub fn like(&mut self, var: Var) -> Var {
        self.named(var.name)
    }
}
