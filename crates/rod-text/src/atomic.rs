//! Result files that are either whole or untouched.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use crate::FileError;

/// A buffered file that takes its name only at [`AtomicFile::commit`]. Dropped before, it leaves no trace.
#[derive(Debug)]
pub struct AtomicFile {
    path: PathBuf,
    writer: BufWriter<File>,
    /// The draft and the file that it will replace. A device or a pipe has none, and is written directly.
    draft: Option<(TempPath, PathBuf)>,
}

impl AtomicFile {
    /// Starts a file, and makes its folder if need be.
    ///
    /// # Errors
    /// If nothing can be written there.
    pub fn create(path: &Path) -> Result<Self, FileError> {
        Self::open(path).map_err(|error| unwritable(path, &error))
    }

    /// Puts the finished file in place.
    ///
    /// # Errors
    /// If it cannot be written.
    pub fn commit(mut self) -> Result<(), FileError> {
        let outcome = self.writer.flush().and_then(|()| match self.draft {
            Some((draft, target)) => self.writer.get_ref().sync_all().and_then(|()| Ok(draft.persist(target)?)),
            None => Ok(()),
        });
        outcome.map_err(|error| unwritable(&self.path, &error))
    }

    fn open(path: &Path) -> io::Result<Self> {
        let existing = fs::metadata(path).ok();
        let (file, draft) = if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
            (File::create(path)?, None)
        } else {
            // A link keeps pointing at the result.
            let target = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
            let folder = target.parent().unwrap_or(&target);
            fs::create_dir_all(folder)?;
            let draft = tempfile::Builder::new().prefix(".rod-").make_in(folder, |name| File::create_new(name))?;
            let (file, draft) = draft.into_parts();
            if let Some(metadata) = existing {
                file.set_permissions(metadata.permissions())?;
            }
            (file, Some((draft, target)))
        };
        Ok(Self { path: path.into(), writer: BufWriter::with_capacity(1 << 16, file), draft })
    }
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes).map_err(|error| io::Error::new(error.kind(), unwritable(&self.path, &error)))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush().map_err(|error| io::Error::new(error.kind(), unwritable(&self.path, &error)))
    }
}

/// Writes a whole file or leaves it as it was, and makes its folder if need be.
///
/// # Errors
/// If it cannot be written.
pub fn write_atomic(path: &Path, contents: impl AsRef<[u8]>) -> Result<(), FileError> {
    let mut file = AtomicFile::create(path)?;
    file.writer.write_all(contents.as_ref()).map_err(|error| unwritable(path, &error))?;
    file.commit()
}

fn unwritable(path: &Path, error: &io::Error) -> FileError {
    FileError::new(path, format_args!("cannot be written: {error}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_abandoned_file_leaves_the_old_one_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("new/result.json");
        write_atomic(&path, "old").unwrap();
        let mut file = AtomicFile::create(&path).unwrap();
        file.write_all(b"half").and_then(|()| file.flush()).unwrap();
        drop(file);
        assert_eq!(fs::read_to_string(&path).unwrap(), "old");
        assert_eq!(fs::read_dir(path.parent().unwrap()).unwrap().count(), 1);
        write_atomic(&path, "new").unwrap();
        assert_eq!(fs::read_to_string(&path).unwrap(), "new");
    }

    #[test]
    fn a_folder_is_not_replaced() {
        let folder = tempfile::tempdir().unwrap();
        assert!(write_atomic(folder.path(), "x").unwrap_err().cause().starts_with("cannot be written"));
    }
}
