//! Printing that survives a reader who has left, where `println!` would panic.

use std::fmt::Display;
use std::io::{self, BufWriter, Write};

/// Writes to standard output, with no line end added. A closed pipe is no error.
///
/// # Errors
/// If the output fails in another way, such as a full disk.
pub fn print(text: impl Display) -> io::Result<()> {
    let mut out = BufWriter::new(io::stdout().lock());
    match write!(out, "{text}").and_then(|()| out.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        outcome => outcome,
    }
}

/// Writes a line to standard error, if anyone is reading it.
pub fn note(line: impl Display) {
    // There is nowhere left to report a failure.
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}
