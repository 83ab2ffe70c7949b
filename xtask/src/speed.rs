//! `cargo xtask speed`: every figure of the performance page, from one run.

mod baseline;
mod batch;
mod fresh;
mod sweep;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::Context;
use rod_text::{Align, Table};
use serde::Serialize;

use self::sweep::{Sweep, Timing};

/// Time the models against a textbook solver, side by side, and compare the ratios with the project's targets.
///
/// Run it on a quiet machine. A missed target is marked, and does not change the exit status.
#[derive(clap::Args)]
pub(crate) struct Args {
    /// How often to repeat each measurement; the median counts
    #[arg(long, default_value_t = 31, value_parser = clap::value_parser!(u32).range(1..=10_000))]
    rounds: u32,
    /// Where to write speed.json
    #[arg(long, default_value = "target/speed")]
    out: PathBuf,
}

/// The models with targets, and how many times as fast as the baseline each should be.
const MODELS: [(&str, f64); 3] = [("exact", 15.0), ("interp", 40.0), ("gvs:4", 12.0)];
/// The models that show how cost grows with size.
const SIZES: [&str; 10] =
    ["interp:2", "interp:4", "interp:8", "interp:16", "interp:32", "gvs:3", "gvs:6", "gvs:8", "gvs:12", "gvs:16"];

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "snake_case")]
enum Target {
    AtLeast(f64),
    AtMost(f64),
}

#[derive(Serialize)]
struct Figure {
    model: &'static str,
    what: &'static str,
    value: f64,
    target: Option<Target>,
    met: Option<bool>,
}

impl Figure {
    fn new(model: &'static str, what: &'static str, value: f64, target: Option<Target>) -> Self {
        let met = target.map(|target| match target {
            Target::AtLeast(limit) => value >= limit,
            Target::AtMost(limit) => value <= limit,
        });
        Self { model, what, value, target, met }
    }
}

pub(crate) fn run(args: Args) -> anyhow::Result<ExitCode> {
    std::fs::create_dir_all(&args.out).with_context(|| format!("cannot create {}", args.out.display()))?;
    let rounds = args.rounds as usize;
    let sweep = Sweep::load()?;
    let names = MODELS.map(|(name, _)| name);
    let variants =
        names.into_iter().flat_map(|name| [(name, false), (name, true)]).chain(SIZES.map(|name| (name, false)));
    let timings = sweep.race(&variants.collect::<Vec<_>>(), rounds)?;

    let mut figures = Vec::new();
    for (model, speed_up) in MODELS {
        let timing = timings.iter().find(|timing| timing.model == model && !timing.portable).context("not timed")?;
        let for_exact = |limit| (model == "exact").then_some(Target::AtMost(limit));
        let measured = [
            ("times as fast as the baseline", timing.speed_up, Some(Target::AtLeast(speed_up))),
            ("centreline error, in L", timing.centreline_error, for_exact(1e-6)),
            ("99th percentile over median", sweep.jitter(model, rounds)?, Some(Target::AtMost(3.0))),
            ("sensitivities, in warm solves", sweep.sensitivity_cost(model, rounds)?, Some(Target::AtMost(1.0))),
            ("batch, two threads over one", batch::speed_up(&sweep, model, rounds)?, Some(Target::AtLeast(1.8))),
            (
                "median fresh solve, in ms",
                1e3 * fresh::median_seconds(model, rounds.min(5))?,
                Some(Target::AtMost(1.0)),
            ),
        ];
        figures.extend(measured.map(|(what, value, target)| Figure::new(model, what, value, target)));
    }

    let file = args.out.join("speed.json");
    let report = serde_json::json!({ "format": 1, "rounds": rounds, "sweep": timings, "figures": figures });
    rod_text::write_atomic(&file, format!("{report:#}\n"))?;
    rod_text::print(format_args!("{}\n{}", timing_table(&timings).text(), figure_table(&figures).text()))?;
    rod_text::note(format_args!("wrote {}", file.display()));
    Ok(ExitCode::SUCCESS)
}

/// The least value that `share` of the values do not exceed, if there are any.
pub(crate) fn quantile(values: impl IntoIterator<Item = f64>, share: f64) -> Option<f64> {
    let mut values: Vec<_> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    values.get(((share * values.len() as f64).ceil() as usize).saturating_sub(1)).copied()
}

/// The median of what each of `count` contenders returns. They take turns, so that a change in the machine's
/// speed touches all alike.
fn medians(count: usize, rounds: usize, mut run: impl FnMut(usize) -> anyhow::Result<f64>) -> anyhow::Result<Vec<f64>> {
    let mut results = vec![Vec::new(); count];
    for turn in 0..count * rounds {
        results[turn % count].push(run(turn % count)?);
    }
    results.into_iter().map(|values| quantile(values, 0.5).context("nothing was measured")).collect()
}

fn reference_file(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../data/reference").join(name)
}

fn timing_table(timings: &[Timing]) -> Table {
    let numbers = ["µs a pose", "speed-up", "iterations", "error / L"].map(|heading| (heading, Align::Right));
    let mut table = Table::new([("solver", Align::Left)].into_iter().chain(numbers));
    for timing in timings {
        table.push([
            format!("{}{}", timing.model, if timing.portable { ", portable" } else { "" }),
            format!("{:.2}", 1e6 * timing.seconds),
            format!("{:.1}", timing.speed_up),
            format!("{:.2}", timing.iterations),
            format!("{:.1e}", timing.centreline_error),
        ]);
    }
    table
}

fn figure_table(figures: &[Figure]) -> Table {
    use Align::{Left, Right};
    let mut table = Table::new([("model", Left), ("figure", Left), ("value", Right), ("target", Right), ("", Left)]);
    for figure in figures {
        let value =
            if figure.value.abs() < 0.1 { format!("{:.1e}", figure.value) } else { format!("{:.2}", figure.value) };
        let target = figure.target.map_or(String::new(), |target| match target {
            Target::AtLeast(limit) => format!("≥ {limit:?}"),
            Target::AtMost(limit) => format!("≤ {limit:?}"),
        });
        let met = figure.met.map_or("", |met| if met { "met" } else { "MISSED" });
        table.push([figure.model, figure.what, &value, &target, met]);
    }
    table
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantiles_are_by_nearest_rank() {
        let of_200 = |share| quantile((1..=200).rev().map(f64::from), share);
        assert_eq!([0.0, 0.5, 0.99, 1.0].map(of_200), [1.0, 100.0, 198.0, 200.0].map(Some));
        assert_eq!(quantile([], 0.5), None);
    }
}
