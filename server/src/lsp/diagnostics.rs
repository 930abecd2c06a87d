//! Publishes diagnostics. Starting anew stops the work before it, which then sends nothing more.
//! So what is sent is never older than what was sent before.

mod converter;

pub use converter::Converter;

use std::hash::BuildHasher;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};
use std::time::Duration;

use lsp_types::notification::{Notification, PublishDiagnostics};
use lsp_types::*;
use rustc_hash::{FxBuildHasher, FxHashMap};
use serde::Serialize;
use serde_json::value::RawValue;
use treeless_ide::{Checkpoint, Symbol};
use treeless_semantics::Stop;

use super::frames::Frame;
use super::refresh::Watch;
use super::snapshot::Snapshot;
use converter::Converted;

/// The answer to a request that comes with a change, such as a hover, gets this long to reach the
/// client first, which takes a while to read a long file's diagnostics.
const HEAD_START: Duration = Duration::from_micros(600);

pub struct Publisher {
    current: Stop,
    sent: Sent,
    /// Whether a request has come since the last start.
    gives_way: Arc<AtomicBool>,
    /// Each with the document to start with.
    jobs: mpsc::Sender<(Snapshot, Option<Symbol>)>,
}

/// For each document, a hash of the last message, and what it came from.
#[derive(Clone, Default)]
struct Sent(Arc<Mutex<FxHashMap<Symbol, (u64, Sources)>>>);

#[derive(Clone, Default)]
struct Sources {
    checkpoint: Checkpoint,
    diagnostics: Arc<[Arc<Converted>]>,
}

impl Sent {
    fn lock(&self) -> MutexGuard<'_, FxHashMap<Symbol, (u64, Sources)>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn publish(&self, snapshot: &Snapshot, first: Option<Symbol>, gives_way: &AtomicBool) {
        let give_way = || {
            if gives_way.swap(false, Ordering::Relaxed) {
                std::thread::sleep(HEAD_START);
            }
        };
        // This thread may have woken on the core of the one that reads the next message.
        std::thread::yield_now();
        give_way();
        let open = snapshot.context.open.keys().copied();
        let others = open.filter(|file| Some(*file) != first);
        let files = first.into_iter().chain(others);
        for file in files.take_while(|_| !snapshot.stop.is_raised()) {
            let (_, old) = self.lock().get(&file).cloned().unwrap_or_default();
            let Ok(Some((frame, new))) =
                snapshot.attempt(&|snapshot| Ok(message(snapshot, file, &old)))
            else {
                continue;
            };
            give_way();
            let (hash, mut sent) = (FxBuildHasher.hash_one(&frame), self.lock());
            if !snapshot.stop.is_raised()
                && sent
                    .insert(file, (hash, new))
                    .is_none_or(|(last, _)| last != hash)
            {
                frame.send();
            }
        }
    }
}

impl Default for Publisher {
    /// It keeps to one thread, because the allocator holds on to what each thread has once needed.
    fn default() -> Publisher {
        let (jobs, queue) = mpsc::channel();
        let (sent, gives_way) = (Sent::default(), Arc::<AtomicBool>::default());
        let shared = (sent.clone(), Arc::clone(&gives_way));
        tokio::task::spawn_blocking(move || {
            let mut watch = Watch::default();
            for (snapshot, first) in queue {
                watch.follow(&snapshot);
                watch.check(&snapshot);
                shared.0.publish(&snapshot, first, &shared.1);
            }
        });
        Publisher {
            current: Stop::default(),
            sent,
            gives_way,
            jobs,
        }
    }
}

impl Publisher {
    pub fn start(&mut self, snapshot: Snapshot, first: Option<Symbol>) {
        std::mem::replace(&mut self.current, Stop::clone(&snapshot.stop)).raise();
        self.gives_way.store(false, Ordering::Relaxed);
        self.jobs.send((snapshot, first)).ok();
    }

    /// A request has come, whose answer should get a head start.
    pub fn give_way(&self) {
        self.gives_way.store(true, Ordering::Relaxed);
    }

    /// Has the next diagnostics of `file` sent, even if they are the same as the last.
    pub fn forget(&self, file: Symbol) {
        self.current.raise();
        self.sent.lock().remove(&file);
    }

    pub fn clear(&self, uri: Url) {
        self.current.raise();
        // What is being sent just now must come first.
        let _sent = self.sent.lock();
        let params = PublishDiagnosticsParams::new(uri, Vec::new(), None);
        Frame::notification::<PublishDiagnostics>(&params).send();
    }
}

fn message(snapshot: &Snapshot, file: Symbol, old: &Sources) -> Option<(Frame, Sources)> {
    #[derive(Serialize)]
    struct Params<'a> {
        uri: Url,
        diagnostics: Vec<&'a RawValue>,
        #[serde(skip_serializing_if = "Option::is_none")]
        version: Option<i32>,
    }
    let mut converter = Converter::new(snapshot, file);
    let (found, checkpoint) = treeless_ide::diagnostics_since(&snapshot.db, file, &old.checkpoint);
    let diagnostics: Arc<[_]> = converter.all(found, &old.diagnostics).into();
    let params = Params {
        uri: snapshot.uri(file)?,
        diagnostics: diagnostics.iter().map(|one| &*one.json).collect(),
        version: snapshot.version(file),
    };
    let size = params
        .diagnostics
        .iter()
        .map(|json| json.get().len() + 1)
        .sum();
    let frame = Frame::untyped_notification(PublishDiagnostics::METHOD, &params, size);
    Some((
        frame,
        Sources {
            checkpoint,
            diagnostics,
        },
    ))
}
