//! What a layer has worked out, and what each result rests on.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use treeless_fusion::Analysed;
use treeless_ir::{Function, Global};

/// `None` for a function whose analysis is that of the program below.
type Analysis = Option<Arc<Vec<Analysed>>>;

#[derive(Default)]
pub(super) struct Cache {
    /// The functions of the program below, with their calls brought in line.
    pub reshaped: FxHashMap<Global, Option<Arc<Function>>>,
    analyses: FxHashMap<Global, Analysis>,
    /// For each function, those that have been analysed as its callers.
    readers: FxHashMap<Global, Vec<Global>>,
}

impl Cache {
    pub fn analysis(&self, id: Global) -> Option<&Analysis> {
        self.analyses.get(&id)
    }

    /// `members` are one recursive group.
    pub fn keep(&mut self, members: &[Global], calls: &[(Global, Global)], analysis: &Analysis) {
        for (caller, callee) in calls {
            self.readers.entry(*callee).or_default().push(*caller);
        }
        self.analyses
            .extend(members.iter().map(|id| (*id, analysis.clone())));
    }

    /// Forgets the analyses of `changed`, and of all that lead to them.
    pub fn forget(&mut self, mut changed: Vec<Global>) {
        while let Some(id) = changed.pop() {
            self.analyses.remove(&id);
            changed.extend(self.readers.remove(&id).into_iter().flatten());
        }
    }
}
