//! `treeless lsp`

use crate::failure::{Failure, Outcome};
use crate::{lsp, threads};

/// Serve the Language Server Protocol on standard input and output
#[derive(clap::Args)]
pub struct Arguments {
    /// Accepted for the clients that pass it; there is no other transport
    #[arg(long)]
    stdio: bool,
    /// Accepted and ignored; the server ends with its input
    #[arg(long = "clientProcessId", hide = true)]
    client_process_id: Option<String>,
}

impl Arguments {
    /// The protocol wants the status 1 for an end without `shutdown`.
    pub fn run(self) -> Outcome {
        threads::start_pool();
        let runtime = tokio::runtime::Builder::new_current_thread()
            .enable_time()
            .thread_stack_size(threads::stack_size())
            .max_blocking_threads(threads::MOST_OTHER_THREADS - 1)
            .build()?;
        let was_shut_down = runtime.block_on(lsp::serve());
        runtime.shutdown_background();
        was_shut_down.then_some(()).ok_or(Failure::Program)
    }
}
