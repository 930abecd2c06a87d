//! The loop between standard input and output and tower-lsp's service.
//!
//! It stands in for `tower_lsp::Server`, which ends at the first bad frame, outlives `exit`, hangs
//! on a panic, and starts handlers in no promised order. Here each handler runs up to its first
//! `await` before the next message is looked at. So changes apply in order, and a request sees the
//! text as it was when the request was sent.

use std::panic::AssertUnwindSafe;
use std::time::Duration;

use futures_util::{FutureExt, SinkExt, StreamExt};
use tokio::sync::mpsc;
use tokio::task::JoinSet;
use tower_lsp::jsonrpc::{Error, Request, Response};
use tower_lsp::{ClientSocket, LanguageServer, LspService};
use tower_service::Service;

use super::asking;
use super::frames::{self, Frame, Message};

/// How long requests that are under way may still take once the client has said its last.
const GRACE: Duration = Duration::from_secs(1);

/// Serves until `exit` or the end of the input. Returns whether `shutdown` came first.
pub async fn serve(mut service: LspService<impl LanguageServer>, socket: ClientSocket) -> bool {
    frames::widen_output();
    let (mut to_client, mut from_client) = socket.split();
    tokio::spawn(async move {
        while let Some(request) = to_client.next().await {
            Frame::new(&request).send();
        }
    });
    let mut messages = read_on_a_thread();
    let mut under_way = JoinSet::new();
    let mut is_shut_down = false;
    while let Some(message) = messages.recv().await {
        match message {
            Message::Invalid(reply) => Frame::new(&reply).send(),
            Message::Response(response) if asking::receive(&response) => {}
            Message::Response(response) => drop(from_client.send(response).await),
            Message::Request(request) if request.method() == "exit" => break,
            Message::Request(request) => {
                is_shut_down |= request.method() == "shutdown";
                let reply = answer(&mut service, request);
                let mut task = Box::pin(reply.map(|reply| {
                    reply.inspect(|reply| Frame::new(reply).send());
                }));
                if task.as_mut().now_or_never().is_none() {
                    under_way.spawn(task);
                }
                while under_way.try_join_next().is_some() {}
            }
        }
    }
    tokio::time::timeout(GRACE, under_way.join_all()).await.ok();
    is_shut_down
}

/// The queue has no bound, so that a client which writes before it reads is never stuck.
fn read_on_a_thread() -> mpsc::UnboundedReceiver<Message> {
    let (sender, receiver) = mpsc::unbounded_channel();
    std::thread::spawn(move || {
        let mut input = std::io::stdin().lock();
        std::iter::from_fn(|| frames::read(&mut input)).try_for_each(|one| sender.send(one).ok())
    });
    receiver
}

/// Every request gets a reply, whatever becomes of its handler.
fn answer<S: LanguageServer>(
    service: &mut LspService<S>,
    request: Request,
) -> impl Future<Output = Option<Response>> + use<S> {
    let id = request.id().cloned();
    let handler = AssertUnwindSafe(service.call(request)).catch_unwind();
    handler.map(|outcome| {
        let error = match outcome {
            Ok(Ok(Some(reply))) => return Some(reply),
            Ok(_) => Error::method_not_found(),
            Err(_) => Error::internal_error(),
        };
        Some(Response::from_error(id?, error))
    })
}

#[cfg(test)]
mod tests {
    use lsp_types::{InitializeParams, InitializeResult};
    use serde_json::json;
    use tower_lsp::jsonrpc::Result;

    use super::*;

    struct Faulty;

    #[tower_lsp::async_trait]
    impl LanguageServer for Faulty {
        async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
            assert!(params.process_id.is_none());
            Ok(InitializeResult::default())
        }

        async fn shutdown(&self) -> Result<()> {
            Ok(())
        }
    }

    #[tokio::test]
    async fn a_panic_in_a_handler_costs_that_request_only() {
        let (mut service, _socket) = LspService::new(|_| Faulty);
        let request = |id: i64, process: Option<u32>| {
            let params = json!({ "processId": process, "capabilities": {} });
            Request::build("initialize").id(id).params(params).finish()
        };
        let reply = answer(&mut service, request(1, Some(1))).await.unwrap();
        assert_eq!(reply.error(), Some(&Error::internal_error()));
        assert!(
            answer(&mut service, request(2, None))
                .await
                .unwrap()
                .is_ok()
        );
    }
}
