//! Where solutions go while they are being made: standard output, and files that appear only when they are whole.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use rayon::prelude::*;
use rod_files::Record;
use rod_report::Drawing;
use rod_text::AtomicFile;

use super::layout::{Format, Layout};

pub(super) struct Output {
    layout: Layout,
    printed: Option<Format>,
    /// The reader of standard output has closed it.
    abandoned: bool,
    files: Vec<(Format, AtomicFile)>,
    figure: Option<(Drawing, AtomicFile)>,
    written: usize,
}

impl Output {
    pub(super) fn open(
        layout: Layout,
        printed: Option<Format>,
        out: Option<&Path>,
        input: &Path,
    ) -> anyhow::Result<Self> {
        let mut files = Vec::new();
        for (format, path) in out.into_iter().flat_map(destinations) {
            files.push((format, create("--out", &path, input)?));
        }
        let mut output = Self { layout, printed, abandoned: false, files, figure: None, written: 0 };
        output.send(|layout, format| Ok(layout.head(format).into()))?;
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

    pub(super) fn write(&mut self, records: &[Record]) -> anyhow::Result<()> {
        let first = self.written;
        self.written += records.len();
        if let Some((drawing, _)) = &mut self.figure {
            records.iter().for_each(|record| drawing.add(record));
        }
        self.send(|layout, format| {
            let parts = records.par_iter().enumerate().map(|(i, record)| layout.record(format, first + i, record));
            Ok(parts.collect::<io::Result<Vec<_>>>()?.concat())
        })
    }

    pub(super) fn finish(mut self) -> anyhow::Result<()> {
        self.send(|layout, format| Ok(layout.foot(format).into()))?;
        self.files.into_iter().try_for_each(|(_, file)| file.commit())?;
        if let Some((drawing, mut file)) = self.figure {
            file.write_all(drawing.svg().as_bytes())?;
            file.commit()?;
        }
        Ok(())
    }

    /// Makes the text once for each format in use, and sends it to all that take that format.
    fn send(&mut self, make: impl Fn(&Layout, Format) -> io::Result<Vec<u8>>) -> anyhow::Result<()> {
        for format in [Format::Json, Format::Csv] {
            let file = self.files.iter_mut().find(|(taken, _)| *taken == format);
            let print = self.printed == Some(format) && !self.abandoned;
            if file.is_none() && !print {
                continue;
            }
            let text = make(&self.layout, format)?;
            file.map_or(Ok(()), |(_, file)| file.write_all(&text))?;
            if print {
                match io::stdout().write_all(&text) {
                    Err(error) if error.kind() == io::ErrorKind::BrokenPipe => self.abandoned = true,
                    outcome => outcome.context("standard output cannot be written")?,
                }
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
