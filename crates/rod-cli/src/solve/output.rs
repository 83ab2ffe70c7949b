//! Where solutions go while they are being made: standard output, and files that appear only when they are whole.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use rod_files::Record;
use rod_report::Drawing;
use rod_text::AtomicFile;

use super::layout::{Format, Layout};

pub(super) struct Output<'a> {
    layout: &'a Layout,
    printed: Option<Format>,
    /// The reader of standard output has closed it.
    abandoned: bool,
    files: Vec<(Format, AtomicFile)>,
    figure: Option<(Drawing, AtomicFile)>,
}

impl<'a> Output<'a> {
    pub(super) fn open(
        layout: &'a Layout,
        printed: Option<Format>,
        out: Option<&Path>,
        input: &Path,
    ) -> anyhow::Result<Self> {
        let mut files = Vec::new();
        for (format, path) in out.into_iter().flat_map(destinations) {
            files.push((format, create("--out", &path, input)?));
        }
        let mut output = Self { layout, printed, abandoned: false, files, figure: None };
        output.formats().into_iter().try_for_each(|format| output.send(format, layout.head(format).as_bytes()))?;
        Ok(output)
    }

    /// Also draws the solutions, into a file of their own.
    pub(super) fn draw(&mut self, drawing: Drawing, path: &Path, input: &Path) -> anyhow::Result<()> {
        let svg = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("svg"));
        ensure!(svg, "{}: --figure writes SVG, so the name must end in .svg", path.display());
        self.figure = Some((drawing, create("--figure", path, input)?));
        Ok(())
    }

    /// Whether there is any point in going on.
    pub(super) fn is_wanted(&self) -> bool {
        !(self.abandoned && self.files.is_empty() && self.figure.is_none())
    }

    /// Those that are printed or saved.
    pub(super) fn formats(&self) -> Vec<Format> {
        let used = |&format: &Format| self.printed == Some(format) || self.files.iter().any(|file| file.0 == format);
        [Format::Json, Format::Csv].into_iter().filter(used).collect()
    }

    /// Takes the next records, with their text in each of the formats.
    pub(super) fn write(&mut self, records: &[Record], texts: &[(Format, Vec<u8>)]) -> anyhow::Result<()> {
        if let Some((drawing, _)) = &mut self.figure {
            records.iter().for_each(|record| drawing.add(record));
        }
        texts.iter().try_for_each(|(format, text)| self.send(*format, text))
    }

    pub(super) fn finish(mut self) -> anyhow::Result<()> {
        self.formats().into_iter().try_for_each(|format| self.send(format, self.layout.foot(format).as_bytes()))?;
        self.files.into_iter().try_for_each(|(_, file)| file.commit())?;
        if let Some((drawing, mut file)) = self.figure {
            file.write_all(drawing.svg().as_bytes())?;
            file.commit()?;
        }
        Ok(())
    }

    /// Sends text to all that take its format.
    fn send(&mut self, format: Format, text: &[u8]) -> anyhow::Result<()> {
        let file = self.files.iter_mut().find(|(taken, _)| *taken == format);
        file.map_or(Ok(()), |(_, file)| file.write_all(text))?;
        if self.printed == Some(format) && !self.abandoned {
            match io::stdout().write_all(text) {
                Err(error) if error.kind() == io::ErrorKind::BrokenPipe => self.abandoned = true,
                outcome => outcome.context("standard output cannot be written")?,
            }
        }
        Ok(())
    }
}

fn create(flag: &str, path: &Path, input: &Path) -> anyhow::Result<AtomicFile> {
    let same = path.canonicalize().is_ok_and(|path| input.canonicalize().is_ok_and(|input| input == path));
    ensure!(!same, "{}: is the problem file, which {flag} would overwrite", path.display());
    Ok(AtomicFile::create(path)?)
}

fn destinations(out: &Path) -> Vec<(Format, PathBuf)> {
    match out.extension().and_then(|extension| extension.to_str()).map(str::to_lowercase).as_deref() {
        Some("json") => vec![(Format::Json, out.into())],
        Some("csv") => vec![(Format::Csv, out.into())],
        _ => vec![(Format::Json, out.join("solutions.json")), (Format::Csv, out.join("shapes.csv"))],
    }
}
