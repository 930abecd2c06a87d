//! Finding, reading and replacing Hope files.

mod encoding;
mod replace;
mod search;

use std::fs;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use treeless_syntax::limits::MAX_FILE_BYTES;

use self::encoding::Encoding;
pub use self::search::{find_all, find_beside, find_in_workspace};
use crate::failure::{Failure, Outcome};

/// The extensions of Hope files.
pub const EXTENSIONS: [&str; 2] = ["hop", "hope"];

/// A file's text, and what it takes to write it back as it was saved.
pub struct Source {
    /// As it was given. `-` is standard input.
    pub path: PathBuf,
    pub text: String,
    encoding: Encoding,
}

impl Source {
    pub fn read(path: &Path) -> Outcome<Source> {
        Source::load(path).map_err(|cause| Failure::of_file(path, cause))
    }

    /// Fails with the cause alone.
    pub fn load(path: &Path) -> Result<Source, String> {
        if path.is_dir() && !is_standard_input(path) {
            return Err("this is a folder, not a Hope file".to_owned());
        }
        let bytes = read_bytes(path).map_err(|error| reason(&error))?;
        if bytes.len() > MAX_FILE_BYTES {
            let limit = MAX_FILE_BYTES >> 20;
            return Err(format!("this file is over the limit of {limit} MiB"));
        }
        if let Some(line) = encoding::line_of_stray_byte(&bytes) {
            return Err(format!(
                "this file is in UTF-8, but line {line} has a byte that is not; type that character again"
            ));
        }
        let (text, encoding) = Encoding::decode(&bytes)
            .ok_or("this is a binary file, not text in UTF-8, UTF-16 or Windows-1252")?;
        Ok(Source {
            path: path.to_owned(),
            text,
            encoding,
        })
    }

    /// Prints `text` in this file's encoding, so that it can be saved in the file's place.
    pub fn print(&self, text: &str) -> Outcome {
        let mut output = io::stdout().lock();
        output.write_all(&self.encode(text)?)?;
        Ok(output.flush()?)
    }

    /// Gives the file new text, and keeps its encoding, its owner, its attributes and its links.
    /// What came from standard input goes to standard output.
    pub fn replace(&self, text: &str) -> Outcome {
        if is_standard_input(&self.path) {
            return self.print(text);
        }
        if text == self.text {
            return Ok(());
        }
        let (old, new) = (self.encode(&self.text)?, self.encode(text)?);
        replace::replace(&self.path, &old, &new).map_err(|error| {
            Failure::of_file(&self.path, format!("cannot write: {}", reason(&error)))
        })
    }

    fn encode(&self, text: &str) -> Outcome<Vec<u8>> {
        let reason = "the new text does not fit in Windows-1252; save the file as UTF-8 first";
        let bytes = self.encoding.encode(text);
        bytes.ok_or_else(|| Failure::of_file(&self.path, reason))
    }
}

pub fn is_standard_input(path: &Path) -> bool {
    path == Path::new("-")
}

pub fn has_hope_extension(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    (EXTENSIONS.iter()).any(|known| extension.eq_ignore_ascii_case(known))
}

/// Stops just past the limit, so that an endless input ends.
fn read_bytes(path: &Path) -> io::Result<Vec<u8>> {
    let input: Box<dyn Read> = match is_standard_input(path) {
        true => Box::new(io::stdin()),
        false => Box::new(fs::File::open(path)?),
    };
    let mut bytes = Vec::new();
    input
        .take(MAX_FILE_BYTES as u64 + 1)
        .read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn reason(error: &io::Error) -> String {
    match error.kind() {
        io::ErrorKind::NotFound => "there is no such file".to_owned(),
        io::ErrorKind::PermissionDenied => "permission denied".to_owned(),
        _ => error.to_string(),
    }
}
