//! Messages to and from bytes.
//!
//! Reading never gives up: a frame that makes no sense gets an error in reply, and the next header
//! is sought in whatever follows it.

use std::borrow::Cow;
use std::io::{self, BufRead, Read, Write};

use lsp_types::notification::Notification;
use serde::Serialize;
use serde_json::Value;
use tower_lsp::jsonrpc::{Error, Id, Request, Response};

/// Room for the largest file, with every character escaped.
const MAX_FRAME_BYTES: u64 = 256 << 20;
const MAX_HEADER_BYTES: u64 = 1 << 20;

#[derive(Debug, PartialEq)]
pub enum Message {
    /// A request or a notification.
    Request(Request),
    Response(Response),
    /// Holds the reply.
    Invalid(Response),
}

/// Lets a pipe to the client hold a long file's diagnostics at once. Other outputs stay as they are.
pub fn widen_output() {
    #[cfg(target_os = "linux")]
    rustix::pipe::fcntl_setpipe_size(io::stdout(), 1 << 19).ok();
}

/// `None` at the end of the input.
pub fn read(input: &mut impl BufRead) -> Option<Message> {
    let length = read_headers(input)?;
    if length > MAX_FRAME_BYTES {
        return Some(invalid(Error::invalid_request()));
    }
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body).ok()?;
    if (body.len() as u64) < length {
        return None;
    }
    let body = String::from_utf8_lossy(&body);
    let json = serde_json::from_str(&body)
        .or_else(|_| serde_json::from_str(&without_lone_surrogates(&body)));
    Some(match json {
        Ok(json) => classify(json).unwrap_or_else(|| invalid(Error::invalid_request())),
        Err(_) => invalid(Error::parse_error()),
    })
}

/// A message that is ready to be sent. Making it is the costly part, which any thread may do.
#[derive(Hash)]
pub struct Frame(Vec<u8>);

impl Frame {
    pub fn new(message: &impl Serialize) -> Frame {
        Frame::of_size(message, 0)
    }

    fn of_size(message: &impl Serialize, known: usize) -> Frame {
        const ENVELOPE_BYTES: usize = 1 << 10;
        let mut bytes = Vec::with_capacity(known + ENVELOPE_BYTES);
        serde_json::to_writer(&mut bytes, message).expect("the protocol's types are JSON");
        Frame(bytes)
    }

    /// This skips the tree of JSON values that tower-lsp would build first, which for a file's
    /// diagnostics costs more than finding them.
    pub fn notification<N: Notification>(params: &N::Params) -> Frame {
        Frame::untyped_notification(N::METHOD, params, 0)
    }

    /// `known` is how many of its bytes the caller has counted.
    pub fn untyped_notification(method: &str, params: &impl Serialize, known: usize) -> Frame {
        #[derive(Serialize)]
        struct Envelope<'a, P> {
            jsonrpc: &'a str,
            method: &'a str,
            params: &'a P,
        }
        let jsonrpc = "2.0";
        Frame::of_size(
            &Envelope {
                jsonrpc,
                method,
                params,
            },
            known,
        )
    }

    /// A client that no longer reads is about to close the input, so errors are ignored.
    pub fn send(&self) {
        let mut output = io::stdout().lock();
        write!(output, "Content-Length: {}\r\n\r\n", self.0.len())
            .and_then(|()| output.write_all(&self.0))
            .and_then(|()| output.flush())
            .ok();
    }
}

/// The header may follow garbage on its line, such as the rest of a frame that understated its
/// length.
fn read_headers(input: &mut impl BufRead) -> Option<u64> {
    let mut length = None;
    loop {
        let mut line = Vec::new();
        let mut limited = input.take(MAX_HEADER_BYTES);
        (limited.read_until(b'\n', &mut line).ok()? > 0).then_some(())?;
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        if let Some((_, value)) = line.rsplit_once("content-length:") {
            length = value.trim().parse().ok();
        } else if line.trim().is_empty() && length.is_some() {
            return length;
        }
    }
}

fn classify(mut json: Value) -> Option<Message> {
    let fields = json.as_object_mut()?;
    let id = fields.remove("id").map(serde_json::from_value::<Id>);
    let id = id.transpose().ok()?;
    let Some(method) = fields.remove("method") else {
        let result = match (fields.remove("result"), fields.remove("error")) {
            (_, Some(error)) if !error.is_null() => {
                Err(serde_json::from_value(error).unwrap_or(Error::internal_error()))
            }
            (result, _) => Ok(result.unwrap_or_default()),
        };
        return Some(Message::Response(Response::from_parts(id?, result)));
    };
    let method = method.as_str()?;
    let mut request = Request::build(method.to_owned());
    // tower-lsp refuses `shutdown` with `null` or `{}` for parameters, and clients send both.
    if let Some(mut params) = fields.remove("params").filter(|_| method != "shutdown") {
        if method == "initialize" {
            super::capabilities::shield(&mut params);
        }
        request = request.params(params);
    }
    if let Some(id) = id {
        request = request.id(id);
    }
    Some(Message::Request(request.finish()))
}

fn invalid(error: Error) -> Message {
    Message::Invalid(Response::from_error(Id::Null, error))
}

/// An editor's buffer may hold half of a surrogate pair, and a Rust string may not. U+FFFD is as
/// wide, so the columns after it stay right.
fn without_lone_surrogates(json: &str) -> Cow<'_, str> {
    fn escaped_unit(text: &str) -> Option<u16> {
        u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok()
    }
    let mut mended = Cow::Borrowed(json);
    let mut at = 0;
    while let Some(ahead) = json.get(at..).and_then(|rest| rest.find('\\')) {
        at += ahead;
        let [first, second] = [at, at + 6].map(|at| json.get(at..).and_then(escaped_unit));
        match (first, second) {
            (Some(0xd800..0xdc00), Some(0xdc00..0xe000)) => at += 10,
            (Some(0xd800..0xe000), _) => mended.to_mut().replace_range(at..at + 6, "\\ufffd"),
            _ => {}
        }
        at += 2;
    }
    mended
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_unpaired_surrogates_are_replaced() {
        assert_eq!(
            without_lone_surrogates(r"\ud83d\ude00 \ud83d \ude00 \\ud83d \u00e9"),
            r"\ud83d\ude00 \ufffd \ufffd \\ud83d \u00e9"
        );
    }

    #[test]
    fn reading_goes_on_after_a_frame_that_understates_its_length() {
        let body = r#"{"method":"a"}"#;
        let input = format!("Content-Length: 3\r\n\r\n{body}content-length:14\nX: y\n\n{body}");
        let mut input = input.as_bytes();
        assert_eq!(read(&mut input), Some(invalid(Error::parse_error())));
        let request = Request::build("a").finish();
        assert_eq!(read(&mut input), Some(Message::Request(request)));
        assert_eq!(read(&mut input), None);
    }
}
