//! `cargo xtask robustness`: the share of random cases that end in a verified stable equilibrium.

mod cases;
mod elements;
mod judge;
mod second_variation;
mod tally;
mod trial;

use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;

use anyhow::Context;
use rod_numeric::quantile;
use rod_text::{Align, Table};
use serde::Serialize;

use self::cases::{Cases, Family, Kind, scene_name, scene_names};
use self::judge::Verdict;
use self::trial::Attempt;
use crate::reach;

const TARGET_PERCENT: f64 = 99.9;
const TARGET_PERCENT_OF_SCENES: f64 = 99.0;
const TARGET_WEIGHTLESS_SECONDS: f64 = 5e-3;

/// Solve seeded random cases, afresh and as jumps, and check every answer independently.
///
/// Exits with 1 if any model panics, hangs or calls a wrong shape converged, if `exact` ends in a verified stable
/// equilibrium less than 99.9 % of the time, or if its median fresh solve of a weightless rod between clamps takes over 5 ms.
/// With the family of robots, inverse kinematics must also reach 98 % of up to 500 targets. Of scenes, 99 % must be verified.
#[derive(clap::Args)]
pub(crate) struct Args {
    /// How many fresh steps, and how many jumps along paths, in each family [default: 10000, and 2000 scenes]
    #[arg(long, value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    count: Option<u32>,
    /// The seed of the cases; a smaller count gives the first of the same cases
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// A family of cases; may be repeated
    #[arg(long = "family", value_name = "FAMILY", default_values = ["clamps", "supports", "robots", "scenes"])]
    families: Vec<Family>,
    /// How the cases are solved; may be repeated
    #[arg(long = "kind", value_name = "KIND", default_values = ["fresh", "jump"])]
    kinds: Vec<Kind>,
    /// Only the scenes of this kind among those counted; may be repeated
    #[arg(long = "scene", value_name = "SCENE", value_parser = scene_names())]
    scenes: Vec<String>,
    /// Only the case with this index, as in the name of a written file; a reduced model's refusals are then written too
    #[arg(long, conflicts_with = "count")]
    case: Option<u32>,
    /// The most problem files to write for a row
    #[arg(long, default_value_t = 50)]
    files: usize,
    /// A model to try; may be repeated
    #[arg(long = "model", default_values = ["exact", "interp", "interp:4", "gvs:4"])]
    models: Vec<String>,
    /// Where to write robustness.json, and the failing and the slowest cases as problem files
    #[arg(long, default_value = "target/robustness")]
    out: PathBuf,
}

/// One model on one kind of case.
#[derive(Serialize)]
struct Row {
    model: String,
    #[serde(flatten)]
    cases: Cases,
    count: usize,
    verified_percent: f64,
    unstable: usize,
    refused: usize,
    wrong: usize,
    crashed: usize,
    snapped: usize,
    median_weightless_seconds: Option<f64>,
    median_heavy_seconds: Option<f64>,
    max_seconds: Option<f64>,
    /// The largest gap among the verified shapes.
    max_gap: f64,
    meets_targets: bool,
    failures: Vec<Failure>,
    /// A problem whose last step took `max_seconds`.
    slowest: Option<PathBuf>,
}

#[derive(Serialize)]
struct Failure {
    /// A problem whose last step fails.
    file: PathBuf,
    cause: String,
}

pub(crate) fn run(args: Args) -> anyhow::Result<ExitCode> {
    let models = args.models.iter().map(|name| rod_files::model(name, None).map(Arc::from));
    let models: Vec<Arc<dyn rod_core::Model>> = models.collect::<Result<_, _>>()?;
    std::fs::create_dir_all(&args.out).with_context(|| format!("cannot create {}", args.out.display()))?;
    let (mut rows, mut tallies) = (Vec::new(), Vec::new());
    'models: for model in &models {
        for cases in args.cases().filter(|cases| cases.family != Family::Scenes || model.name() == judge::EXACT) {
            let wanted = |case| cases.family != Family::Scenes || args.has_scene(scene_name(case));
            let attempts =
                trial::run(model, cases, args.count(cases.family), args.case.map(|case| case as usize), wanted);
            let mut row = Row::new(model.name(), cases, &attempts);
            row.write_problems(&args, &attempts)?;
            rows.push(row);
            tallies.extend((cases.family == Family::Scenes).then(|| tally::text(&attempts)));
            // A solve that hangs keeps its thread.
            if attempts.iter().any(|attempt| attempt.verdict == Verdict::Hung) {
                break 'models;
            }
        }
    }

    let reaches = args.families.contains(&Family::Robots) && args.case.is_none();
    let reached = if reaches { reach::run(args.seed, args.count(Family::Robots)) } else { Vec::new() };

    let file = args.out.join("robustness.json");
    let report = serde_json::json!({ "format": 1, "seed": args.seed, "rows": rows, "reach": reached });
    rod_text::write_atomic(&file, format!("{report:#}\n"))?;
    rod_text::print(table(&rows).text())?;
    for tally in tallies {
        rod_text::print(format_args!("\n{tally}"))?;
    }
    if reaches {
        rod_text::print(format_args!("\n{}", reach::table(&reached).text()))?;
    }
    for failure in rows.iter().flat_map(|row| row.failures.iter().take(5)) {
        rod_text::note(format_args!("{}: {}", failure.file.display(), failure.cause));
    }
    rod_text::note(format_args!("wrote {}", file.display()));
    Ok(ExitCode::from(u8::from(!(rows.iter().all(|row| row.meets_targets) && reach::passes(&reached)))))
}

impl Args {
    fn cases(&self) -> impl Iterator<Item = Cases> {
        self.families.iter().flat_map(move |&family| {
            let kinds = if family == Family::Scenes { &[Kind::Jump] } else { &self.kinds[..] };
            kinds.iter().map(move |&kind| Cases { family, kind, seed: self.seed })
        })
    }

    fn has_scene(&self, name: &str) -> bool {
        self.scenes.is_empty() || self.scenes.iter().any(|scene| scene == name)
    }

    fn count(&self, family: Family) -> usize {
        self.count.unwrap_or(if family == Family::Scenes { 2000 } else { 10_000 }) as usize
    }
}

impl Row {
    fn new(model: String, cases: Cases, attempts: &[Attempt]) -> Self {
        let count = |which: fn(&Verdict) -> bool| attempts.iter().filter(|attempt| which(&attempt.verdict)).count();
        let seconds = |heavy: &[bool], share| {
            quantile(attempts.iter().filter(|attempt| heavy.contains(&attempt.heavy)).map(|a| a.seconds), share)
        };
        let gaps =
            attempts.iter().filter_map(|a| if let Verdict::Verified { gap } = a.verdict { Some(gap) } else { None });
        let verified_percent = 100.0 * gaps.clone().count() as f64 / attempts.len() as f64;
        let median_weightless_seconds = seconds(&[false], 0.5);
        let timed = (cases.family, cases.kind) == (Family::Clamps, Kind::Fresh);
        let fast = !timed || median_weightless_seconds.is_none_or(|s| s < TARGET_WEIGHTLESS_SECONDS);
        let target = if cases.family == Family::Scenes { TARGET_PERCENT_OF_SCENES } else { TARGET_PERCENT };
        Self {
            meets_targets: count(Verdict::is_fault) == 0
                && (model != judge::EXACT || (verified_percent >= target && fast)),
            model,
            cases,
            count: attempts.len(),
            verified_percent,
            unstable: count(|verdict| *verdict == Verdict::Unstable),
            refused: count(|verdict| matches!(verdict, Verdict::Refused(_))),
            wrong: count(|verdict| matches!(verdict, Verdict::Wrong(_))),
            crashed: count(|verdict| matches!(verdict, Verdict::Panicked | Verdict::Hung)),
            snapped: attempts.iter().filter(|attempt| attempt.snapped).count(),
            median_weightless_seconds,
            median_heavy_seconds: seconds(&[true], 0.5),
            max_seconds: seconds(&[false, true], 1.0),
            max_gap: gaps.fold(0.0, f64::max),
            failures: Vec::new(),
            slowest: None,
        }
    }

    /// A reduced model may refuse a step; `exact` is meant to solve them all.
    fn write_problems(&mut self, args: &Args, attempts: &[Attempt]) -> anyhow::Result<()> {
        let faults = attempts.iter().filter(|attempt| attempt.verdict.is_fault());
        let misses = attempts.iter().filter(|a| matches!(a.verdict, Verdict::Refused(_) | Verdict::Unstable));
        let misses = misses.filter(|_| self.model == judge::EXACT || args.case.is_some());
        let write = |attempt: &Attempt| {
            let name = format!("{} {} {} {} {}.json", self.model, self.cases, args.seed, attempt.case, attempt.step);
            let file = args.out.join(name.replace(':', "").replace(' ', "-"));
            rod_text::write_atomic(&file, format!("{}\n", self.cases.problem(attempt.case, attempt.step + 1)))?;
            anyhow::Ok(file)
        };
        for attempt in faults.chain(misses).take(args.files) {
            self.failures.push(Failure { file: write(attempt)?, cause: attempt.verdict.to_string() });
        }
        self.slowest = attempts.iter().max_by(|a, b| a.seconds.total_cmp(&b.seconds)).map(write).transpose()?;
        Ok(())
    }
}

fn table(rows: &[Row]) -> Table {
    let words = ["model", "cases"].map(|heading| (heading, Align::Left));
    let numbers = ["verified %", "unstable", "refused", "wrong", "crashed", "weightless ms", "heavy ms", "slowest ms"];
    let mut table =
        Table::new(words.into_iter().chain(numbers.map(|h| (h, Align::Right))).chain([("targets", Align::Left)]));
    for row in rows {
        let first = [row.model.clone(), format!("{} {}", row.count, row.cases), format!("{:.2}", row.verified_percent)];
        let counts = [row.unstable, row.refused, row.wrong, row.crashed].map(|count| count.to_string());
        let times = [row.median_weightless_seconds, row.median_heavy_seconds, row.max_seconds]
            .map(|seconds| seconds.map_or(String::new(), |seconds| format!("{:.2}", 1e3 * seconds)));
        let targets = if row.meets_targets { "met" } else { "MISSED" };
        table.push(first.into_iter().chain(counts).chain(times).chain([targets.to_owned()]));
    }
    table
}

#[cfg(test)]
mod tests {
    use super::*;

    fn scene(seed: u64, case: usize) -> Attempt {
        let model = rod_files::model(judge::EXACT, None).unwrap().into();
        let cases = Cases { family: Family::Scenes, kind: Kind::Jump, seed };
        let attempt = trial::run(&model, cases, 1, Some(case), |_| true).remove(0);
        assert!(matches!(attempt.verdict, Verdict::Verified { .. }), "case {case} of seed {seed}: {}", attempt.verdict);
        attempt
    }

    #[test]
    fn a_knot_of_the_mesh_does_not_catch_on_a_corner_of_a_channel() {
        assert!(scene(2, 1451).touched && scene(3, 242).touched);
    }

    #[test]
    fn a_step_is_damped_further_if_its_pivots_turn_concave() {
        assert!(scene(7, 983).touched && scene(3, 1724).touched);
    }

    #[test]
    fn in_a_channel_a_fork_is_no_snap_and_a_small_jump_is_one() {
        assert!(!scene(7, 2334).snapped && !scene(7, 1645).snapped);
        assert!(scene(7, 3660).snapped);
    }

    #[test]
    fn only_exact_must_solve_and_no_model_may_be_wrong() {
        let meets = |model: &str, odd_one: Verdict, count: usize, seconds: f64| {
            let verdicts = std::iter::repeat_n(Verdict::Verified { gap: 0.0 }, count - 1).chain([odd_one]);
            let attempt =
                |verdict| Attempt { case: 0, step: 0, heavy: false, snapped: false, touched: false, seconds, verdict };
            let cases = Cases { family: Family::Clamps, kind: Kind::Fresh, seed: 1 };
            Row::new(model.into(), cases, &verdicts.map(attempt).collect::<Vec<_>>()).meets_targets
        };
        assert!(meets("exact", Verdict::Unstable, 1000, 1e-3));
        assert!(!meets("exact", Verdict::Unstable, 999, 1e-3));
        assert!(!meets("exact", Verdict::Unstable, 1000, 6e-3));
        assert!(meets("interp", Verdict::Refused(String::new()), 2, 1.0));
        for fault in [Verdict::Wrong(String::new()), Verdict::Panicked, Verdict::Hung] {
            assert!(!meets("interp", fault, 10_000, 1e-3));
        }
    }
}
