//! Synthetic recordings of the paper's five kinds of experiment, and their table.

mod capture;
mod trials;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use rod_experiment::{Evaluation, Experiment};
use rod_text::{Align, Table};
use serde_json::json;

const MODELS: [&str; 3] = ["exact", "interp", "gvs:4"];
const CAVEAT: &str = "These recordings are synthetic: the exact model with gravity, marker masses, 0.3 mm of noise and a \
                      base clamp that is tilted by 2°.\nThey are no reproduction of the paper's measurements. \
                      As in the paper, interp is solved without gravity.\n";

/// Make the synthetic recordings and their experiment files from the exact model.
#[derive(clap::Args)]
pub(crate) struct Args {
    /// Where to write them [default: data/experiments, or target/synthetic with --minutes]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// The seed of the noise
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Instead make one long recording, at 100 Hz with 13 markers, to time `rod evaluate` on
    #[arg(long, value_parser = clap::value_parser!(u16).range(1..=600))]
    minutes: Option<u16>,
}

pub(crate) fn run(args: Args) -> anyhow::Result<ExitCode> {
    let (trials, folder) = match args.minutes {
        Some(minutes) => (vec![trials::long(minutes.into())], checkout("target/synthetic")),
        None => (trials::paper(), checkout("data/experiments")),
    };
    let folder = args.out.unwrap_or(folder);
    for trial in &trials {
        capture::write(trial, args.seed, &folder)?;
        rod_text::note(format_args!("wrote {}.toml and its recording", folder.join(trial.name).display()));
    }
    Ok(ExitCode::SUCCESS)
}

/// The synthetic experiments of the checkout, each scored by the paper's three models.
pub(crate) fn evaluations() -> anyhow::Result<Vec<Evaluation>> {
    let models = MODELS.map(|name| rod_files::model(name, None)).into_iter().collect::<Result<Vec<_>, _>>()?;
    let file = |trial: &trials::Trial| checkout("data/experiments").join(trial.name).with_extension("toml");
    trials::paper().iter().map(|trial| Ok(Experiment::read(file(trial))?.evaluate(&models)?)).collect()
}

/// Writes `experiments.json` and `experiments.md`, and returns the table for a terminal.
pub(crate) fn write_table(evaluations: &[Evaluation], folder: &Path) -> anyhow::Result<String> {
    let numbers = ["frames solved", "max error (%)", "mean error (%)", "time (µs)"].map(|name| (name, Align::Right));
    let mut table =
        Table::new([("synthetic experiment", Align::Left), ("model", Align::Left)].into_iter().chain(numbers));
    let mut rows = Vec::new();
    for evaluation in evaluations {
        for row in &evaluation.rows {
            let micros = row.mean_seconds.map(|seconds| seconds * 1e6);
            let figures = [(row.max_position_error_percent, 2), (row.mean_position_error_percent, 2), (micros, 0)]
                .map(|(figure, decimals)| figure.map_or("-".to_owned(), |figure| format!("{figure:.decimals$}")));
            let solved = format!("{} of {}", row.frames_solved, evaluation.frames);
            table.push([evaluation.name.clone(), row.model.clone(), solved].into_iter().chain(figures));
            let mut row = serde_json::to_value(row)?;
            row["experiment"] = evaluation.name.as_str().into();
            rows.push(row);
        }
    }
    let json = json!({ "format": rod_files::FORMAT, "synthetic": true, "rows": rows });
    rod_text::write_atomic(&folder.join("experiments.json"), format!("{json:#}\n"))?;
    let page = format!("# Synthetic experiments\n\n{CAVEAT}\n{}", table.markdown());
    rod_text::write_atomic(&folder.join("experiments.md"), page)?;
    Ok(format!("{}\n{CAVEAT}", table.text()))
}

fn checkout(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name(path)
}

#[cfg(test)]
mod tests {
    use rod_mocap::{ReadOptions, Recording};

    use super::*;

    #[test]
    fn the_checkout_holds_what_the_default_seed_makes() {
        let folder = tempfile::tempdir().unwrap();
        for trial in trials::paper() {
            capture::write(&trial, 1, folder.path()).unwrap();
            let both = |ending| {
                [folder.path(), &checkout("data/experiments")].map(|f| f.join(trial.name).with_extension(ending))
            };
            let [made, kept] = both("toml").map(|file| rod_text::read_text(&file, 1 << 20).unwrap());
            assert_eq!(made, kept);
            let [made, kept] = both("csv").map(|file| Recording::read(file, &ReadOptions::default()).unwrap());
            assert_eq!((made.frames(), made.markers().len()), (kept.frames(), kept.markers().len()));
            for (made, kept) in made.markers().iter().zip(kept.markers()) {
                assert!(
                    made.seen().all(|(frame, point)| (kept.get(frame).unwrap() - point).norm() < 5e-6),
                    "{}",
                    trial.name
                );
            }
        }
    }

    #[test]
    fn every_model_solves_every_synthetic_frame_without_a_warning() {
        for evaluation in evaluations().unwrap() {
            assert!(evaluation.synthetic && evaluation.is_complete(), "{evaluation}");
            assert_eq!(evaluation.warnings, [""; 0]);
        }
    }
}
