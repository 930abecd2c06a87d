//! Has the client ask again for the hints, lenses and colours of files that have not changed
//! themselves.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHasher};
use treeless_ide::Symbol;
use treeless_semantics::{Db, library, outline};

use super::asking;
use super::capabilities::Capabilities;
use super::snapshot::Snapshot;

pub fn request(capabilities: &Capabilities) {
    for feature in ["codeLens", "inlayHint", "semanticTokens"] {
        if capabilities.has(&format!("/workspace/{feature}/refreshSupport")) {
            asking::ask(&format!("workspace/{feature}/refresh"));
        }
    }
}

/// Notices when the modules that an open document uses have changed.
#[derive(Default)]
pub struct Watch(FxHashMap<Symbol, Seen>);

#[derive(Clone, Copy)]
struct Seen {
    /// The count of writes to other files.
    outside: u64,
    /// A hash of the used modules then. `None` if a change came before it was known.
    used: Option<u64>,
}

impl Watch {
    /// Takes note of new documents, also for a snapshot whose work has been stopped.
    pub fn follow(&mut self, snapshot: &Snapshot) {
        let open = &snapshot.context.open;
        self.0.retain(|file, _| open.contains_key(file));
        for file in open.keys() {
            self.0.entry(*file).or_insert(Seen {
                outside: snapshot.db.writes_outside(*file),
                used: None,
            });
        }
    }

    /// Requests a refresh if one is due. A document's own changes need none.
    pub fn check(&mut self, snapshot: &Snapshot) {
        let mut is_due = false;
        for (file, seen) in &mut self.0 {
            let outside = snapshot.db.writes_outside(*file);
            let Ok(used) = snapshot.attempt(&|snapshot| Ok(hash_of_used(snapshot, *file))) else {
                break;
            };
            let used = Some(used);
            is_due |= seen.outside != outside && seen.used != used;
            *seen = Seen { outside, used };
        }
        if is_due {
            request(&snapshot.context.capabilities);
        }
    }
}

fn hash_of_used(snapshot: &Snapshot, file: Symbol) -> u64 {
    let mut hasher = FxHasher::default();
    for import in outline(&snapshot.db, file).imports() {
        import.module.hash(&mut hasher);
        if library::text(&import.module).is_none() {
            snapshot.db.parse(import.module).text().hash(&mut hasher);
        }
    }
    hasher.finish()
}
