use std::path::Path;

use rod_bench::Study;
use rod_experiment::Evaluation;
use rod_files::Error;

use crate::page::Page;
use crate::palette::Palette;
use crate::{evaluation, study};

/// Results to be written as SVG figures and one page.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Report<'a> {
    studies: Vec<&'a Study>,
    evaluations: Vec<&'a Evaluation>,
}

impl<'a> Report<'a> {
    /// A report of nothing yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds models compared on scenarios.
    pub fn with_study(mut self, study: &'a Study) -> Self {
        self.studies.push(study);
        self
    }

    /// Adds models compared with a recording.
    pub fn with_evaluation(mut self, evaluation: &'a Evaluation) -> Self {
        self.evaluations.push(evaluation);
        self
    }

    /// Writes `report.html`, which needs no other file, and each of its figures into `figures/`. It makes the
    /// folders if need be, and writes each file whole or not at all.
    ///
    /// # Errors
    /// If a file cannot be written.
    pub fn write(&self, folder: impl AsRef<Path>) -> Result<(), Error> {
        let studied = self.studies.iter().flat_map(|study| study.rows()).map(|row| &*row.model);
        let evaluated = self.evaluations.iter().flat_map(|evaluation| &evaluation.rows).map(|row| &*row.model);
        let (palette, mut page) = (Palette::new(studied.chain(evaluated)), Page::default());
        self.studies.iter().for_each(|results| study::show(&mut page, results, &palette));
        self.evaluations.iter().for_each(|results| evaluation::show(&mut page, results, &palette));
        for (name, svg) in page.figures() {
            write_file(&folder.as_ref().join("figures").join(name), svg)?;
        }
        write_file(&folder.as_ref().join("report.html"), &page.html())
    }
}

fn write_file(path: &Path, text: &str) -> Result<(), Error> {
    rod_text::write_atomic(path, text).map_err(|error| Error::new(error.path().display(), "", error.cause()))
}
