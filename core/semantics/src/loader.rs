//! How the database learns of the files that it has not been told about.

/// Gives the text of a file that the database has not been told about.
pub trait Loader: Send + Sync {
    fn read(&self, path: &str) -> Option<String>;

    /// Like [`Loader::read`], for a loader that can say why there is no text.
    fn load(&self, path: &str) -> Found {
        self.read(path).map_or(Found::Nothing, Found::Text)
    }

    /// The paths of the Hope files that lie directly in `folders`, or anywhere in the workspace.
    /// A long search calls `poll`, which may unwind.
    fn list(&self, _folders: &[&str], _poll: &dyn Fn()) -> Vec<String> {
        Vec::new()
    }
}

/// What lies at a path.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Found {
    Nothing,
    Text(String),
    /// The path is another name for this one, which is the module's key.
    Alias(String),
    /// A file that cannot be read, and the cause.
    Unreadable(String),
}

/// A loader that finds nothing.
pub struct NoFiles;

impl Loader for NoFiles {
    fn read(&self, _path: &str) -> Option<String> {
        None
    }
}
