use std::path::PathBuf;
use std::process::ExitCode;

use rod_bench::{Entry, Scenario, Study};

/// Measure the models' errors and times on the paper's four scenarios, or on problem files of your own.
///
/// Exit status: 0 if every pose was scored; 1 if some were not, and the rest are still written; 2 for bad input.
#[derive(clap::Args)]
pub(crate) struct Args {
    /// Problem files, or bending, two-bending, torsion, bending-torsion [default: those four]
    #[arg(value_name = "SCENARIO")]
    scenarios: Vec<PathBuf>,
    #[command(flatten)]
    study: StudyArgs,
}

/// What `rod bench` and `rod score` share.
#[derive(clap::Args)]
pub(crate) struct StudyArgs {
    /// A built-in model to run; give it again for more [default: exact, and interp and gvs at several orders]
    #[arg(long = "model", value_name = "M")]
    models: Vec<String>,
    /// The basis of the gvs models named by --model: legendre (the default), monomial or chebyshev
    #[arg(long, value_name = "B", requires = "models")]
    basis: Option<String>,
    /// Print the results as JSON
    #[arg(long)]
    json: bool,
    /// Also write simulation.json, simulation.md, SVG figures and report.html to this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

pub(crate) fn run(args: Args) -> anyhow::Result<ExitCode> {
    args.study.run(&args.scenarios, &[])
}

impl StudyArgs {
    pub(crate) fn run(&self, scenarios: &[PathBuf], entries: &[Entry]) -> anyhow::Result<ExitCode> {
        let models = match &self.models[..] {
            [] => Study::standard_models(),
            names => {
                names.iter().map(|name| rod_files::model(name, self.basis.as_deref())).collect::<Result<_, _>>()?
            }
        };
        let scenarios = match scenarios {
            [] => Scenario::built_in(),
            names => names.iter().map(Scenario::find).collect::<Result<_, _>>()?,
        };
        let study = Study::run(&scenarios, &models, entries)?;
        for warning in study.warnings() {
            rod_text::note(format_args!("warning: {}", rod_text::escape::plain(warning)));
        }
        if let Some(folder) = &self.out {
            study.write(folder)?;
            rod_report::Report::new().with_study(&study).write(folder)?;
        }
        rod_text::print(if self.json { study.json() } else { study.text() })?;
        Ok(ExitCode::from(u8::from(!study.is_complete())))
    }
}
