//! Ctrl-C, which stops the work under way and nothing else.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Mutex, MutexGuard, PoisonError};

use treeless_semantics::Stop;

use crate::failure::{Failure, Outcome};

/// As a shell reports a program that Ctrl-C has ended.
const INTERRUPTED: i32 = 130;

static WORK: Mutex<Option<Stop>> = Mutex::new(None);

pub enum Halt {
    Interrupted,
    Panicked,
}

/// Without a terminal, Ctrl-C ends a prompt that is waiting for input.
pub fn listen(is_interactive: bool) -> Outcome {
    let on_signal = move || match &*work() {
        Some(stop) => stop.raise(),
        None if is_interactive => {}
        None => std::process::exit(INTERRUPTED),
    };
    ctrlc::set_handler(on_signal).map_err(|error| Failure::Call(error.to_string()))
}

/// For a Ctrl-C that came as a key, and so raised no signal.
pub fn raise() {
    work().as_ref().inspect(|stop| stop.raise());
}

/// Does `job`, which unwinds once the stop that it is given is raised.
pub fn guard(job: impl FnOnce(Stop)) -> Result<(), Halt> {
    let stop = Stop::default();
    *work() = Some(stop.clone());
    let outcome = catch_unwind(AssertUnwindSafe(|| job(stop.clone())));
    *work() = None;
    outcome.map_err(|_| {
        if stop.is_raised() {
            Halt::Interrupted
        } else {
            Halt::Panicked
        }
    })
}

fn work() -> MutexGuard<'static, Option<Stop>> {
    WORK.lock().unwrap_or_else(PoisonError::into_inner)
}
