//! Finding, reading and replacing Hope files.

mod encoding;

use std::fs;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use treeless_syntax::limits::MAX_FILE_BYTES;

use self::encoding::Encoding;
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
        let fail = |reason: &str| Failure::of_file(path, reason);
        if path.is_dir() && !is_standard_input(path) {
            return Err(fail("this is a folder, not a Hope file"));
        }
        let bytes = read_bytes(path).map_err(|error| fail(&reason(&error)))?;
        if bytes.len() > MAX_FILE_BYTES {
            let limit = MAX_FILE_BYTES >> 20;
            return Err(fail(&format!("this file is over the limit of {limit} MiB")));
        }
        if let Some(line) = encoding::line_of_stray_byte(&bytes) {
            return Err(fail(&format!(
                "this file is in UTF-8, but line {line} has a byte that is not; type that character again"
            )));
        }
        let (text, encoding) = Encoding::decode(&bytes).ok_or_else(|| {
            fail("this is a binary file, not text in UTF-8, UTF-16 or Windows-1252")
        })?;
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

    /// Replaces the file atomically, and keeps its encoding, its permissions and any link to it.
    /// What came from standard input goes to standard output.
    pub fn replace(&self, text: &str) -> Outcome {
        if is_standard_input(&self.path) {
            return self.print(text);
        }
        if text == self.text {
            return Ok(());
        }
        replace_bytes(&self.path, &self.encode(text)?).map_err(|error| {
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

/// `path` itself, or if it is a folder the Hope files below it, in order of name. Hidden folders
/// and links to folders are passed over.
pub fn find(path: &Path) -> Vec<PathBuf> {
    if !path.is_dir() || is_standard_input(path) {
        return vec![path.to_owned()];
    }
    let is_hidden = |entry: &walkdir::DirEntry| {
        entry.depth() > 0 && entry.file_name().as_encoded_bytes().starts_with(b".")
    };
    let entries = walkdir::WalkDir::new(path).sort_by_file_name().into_iter();
    let entries = entries.filter_entry(|entry| !is_hidden(entry)).flatten();
    let paths = entries.map(walkdir::DirEntry::into_path);
    paths
        .filter(|path| has_hope_extension(path) && path.is_file())
        .collect()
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

fn replace_bytes(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let path = path.canonicalize()?;
    let metadata = path.metadata()?;
    if metadata.permissions().readonly() || !metadata.is_file() {
        return Err(io::Error::other("the file is read-only"));
    }
    let mut file = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(&path))?;
    file.write_all(bytes)?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Only a privileged user may keep another's ownership.
        fchown(file.as_file(), Some(metadata.uid()), Some(metadata.gid())).ok();
    }
    file.as_file().set_permissions(metadata.permissions())?;
    file.as_file().sync_all()?;
    file.persist(&path)?;
    Ok(())
}

fn reason(error: &io::Error) -> String {
    match error.kind() {
        io::ErrorKind::NotFound => "there is no such file".to_owned(),
        io::ErrorKind::PermissionDenied => "permission denied".to_owned(),
        _ => error.to_string(),
    }
}
