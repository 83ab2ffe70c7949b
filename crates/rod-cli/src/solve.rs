mod batches;
mod layout;
mod output;
pub(crate) mod progress;
mod relay;
mod summary;

use std::io;
use std::path::PathBuf;
use std::process::ExitCode;

use rod_core::Options;
use rod_files::{Problem, Record, Samples, Settings};
use rod_report::Drawing;

use self::batches::{batches, inspect, threads};
use self::layout::{Format, Layout};
use self::output::Output;
use self::progress::Progress;
use self::relay::relay;
use self::summary::Summary;

/// Compute the shape of a rod at each step of a problem file.
///
/// Exit status: 0 if every pose was solved; 1 if some were not, and the rest are still written; 2 for bad input.
#[derive(clap::Args)]
pub(crate) struct Args {
    /// A JSON or TOML problem file; `rod starter` prints one to begin with
    problem: PathBuf,
    /// exact, interp, interp:N (N cubic pieces), gvs:N (N coefficients a strain) or gvs:N,N,N (a count for each)
    #[arg(long, value_name = "M", default_value = "exact")]
    model: String,
    /// The basis of a gvs model: legendre (the default), monomial or chebyshev
    #[arg(long, value_name = "B")]
    basis: Option<String>,
    /// Even samples of each shape, both ends included, from 2 to 100000
    #[arg(long, value_name = "N", default_value_t = Samples::default().count(), allow_negative_numbers = true)]
    samples: usize,
    /// The residual to reach, in rod lengths and radians, from 1e-12 to 1e-3
    #[arg(long, value_name = "T", default_value = "1e-7", allow_hyphen_values = true)]
    tolerance: f64,
    /// Add each sample's internal wrench and tension to the JSON and the CSV
    #[arg(long)]
    wrenches: bool,
    /// Add to the JSON the tip's stiffness and compliance, and derivatives by its motion, the loads, tendons and field
    #[arg(long, conflicts_with = "csv")]
    sensitivity: bool,
    /// Also list the distinct stable shapes that a fresh search finds at each pose, least energy first
    #[arg(long)]
    stable_shapes: bool,
    /// Print the solutions as JSON
    #[arg(long, conflicts_with = "csv")]
    json: bool,
    /// Print the shapes as CSV, one line a sample
    #[arg(long)]
    csv: bool,
    /// Also write solutions.json and shapes.csv to this folder, or just the one file if it ends in .json or .csv
    #[arg(long, value_name = "PATH")]
    out: Option<PathBuf>,
    /// Also draw the shapes with their supports, loads, tendons, magnets and obstacles, from three sides
    #[arg(long, value_name = "FILE.svg")]
    figure: Option<PathBuf>,
}

pub(crate) fn run(args: Args) -> anyhow::Result<ExitCode> {
    let model = rod_files::model(&args.model, args.basis.as_deref())?;
    let samples = Samples::new(args.samples)?.with_wrenches(args.wrenches);
    let mut settings = Settings::default();
    settings.options = Options::default().with_tolerance(args.tolerance)?;
    (settings.sensitivity, settings.stable_shapes) = (args.sensitivity, args.stable_shapes);

    let problem = Problem::read(&args.problem)?;
    for warning in problem.warnings() {
        rod_text::note(format_args!("warning: {}: {warning}", problem.name()));
    }
    let runner = problem.runner(&*model, &settings)?;
    let printed = args.json.then_some(Format::Json).or(args.csv.then_some(Format::Csv));
    let layout = Layout {
        model: model.name(),
        samples,
        stable_shapes: args.stable_shapes,
        contact: problem.rig().has_contact(),
    };
    let mut output = Output::open(&layout, printed, args.out.as_deref(), &args.problem)?;
    if let Some(path) = &args.figure {
        output.draw(Drawing::new(&problem, &model.name()), path, &args.problem)?;
    }

    let (poses, formats) = (problem.steps().len(), output.formats());
    let (mut progress, mut summary) = (Progress::new(poses, "poses"), Summary::new(model.name(), problem.rig()));
    let prepare = |(first, records): (usize, Vec<Record>)| {
        let texts = formats.iter().map(|&format| Ok((format, layout.records(format, first, &records)?)));
        let texts = texts.collect::<io::Result<Vec<_>>>();
        records.iter().for_each(inspect);
        (records, texts)
    };
    let write = |(records, texts): (Vec<Record>, io::Result<Vec<_>>)| {
        output.write(&records, &texts?)?;
        records.iter().flat_map(|record| summary.add(record)).for_each(|line| progress.note(&line));
        progress.advance(records.len());
        anyhow::Ok(output.is_wanted())
    };
    relay(threads(samples).min(poses), batches(&problem, runner, samples), prepare, write)?;
    drop(progress);
    output.finish()?;
    summary.untold().for_each(rod_text::note);
    if printed.is_none() {
        rod_text::print(&summary)?;
        if args.wrenches && args.out.is_none() {
            rod_text::note("warning: wrenches are written with --json, --csv or --out");
        }
        if args.sensitivity && args.out.is_none() {
            rod_text::note("warning: sensitivities are written with --json or --out");
        }
    }
    Ok(ExitCode::from(u8::from(!summary.all_solved())))
}
