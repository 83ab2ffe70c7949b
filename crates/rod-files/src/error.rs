use std::borrow::Cow;
use std::fmt;

use rod_core::InputError;
use rod_text::{FileError, escape};

/// What is wrong with a file, and where. It reads "wire.toml: rod.length must be positive, not -1.0".
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    file: String,
    key: String,
    cause: String,
}

impl Error {
    /// An error about the value at `key`, or about the whole file if that is empty. `cause` continues the sentence.
    pub fn new(file: impl fmt::Display, key: impl Into<String>, cause: impl fmt::Display) -> Self {
        Self { file: file.to_string(), key: key.into(), cause: cause.to_string() }
    }

    /// The name of the file.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// The way to the value at fault, such as `path[2].position`. It is empty if the whole file is at fault.
    pub fn key(&self) -> &str {
        &self.key
    }

    /// What is wrong.
    pub fn cause(&self) -> &str {
        &self.cause
    }

    pub(crate) fn of_file(error: &FileError) -> Self {
        Self::new(error.path().display(), "", error.cause())
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let space = if self.key.is_empty() { "" } else { " " };
        f.write_str(&escape::plain(&format!("{}: {}{space}{}", self.file, self.key, self.cause)))
    }
}

impl std::error::Error for Error {}

/// The same error, with its key relative to the table that holds `parent`.
pub(crate) fn within(parent: &str, error: &InputError) -> InputError {
    let dot = if parent.is_empty() || error.key().is_empty() { "" } else { "." };
    InputError::new([parent, dot, error.key()].concat(), error.cause())
}

/// The start of a user's text, short enough for a message.
pub(crate) fn excerpt(text: &str) -> Cow<'_, str> {
    const MOST: usize = 60;
    text.char_indices().nth(MOST).map_or_else(|| text.into(), |(end, _)| format!("{}…", &text[..end]).into())
}
