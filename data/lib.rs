//! The project's data files, for the crates that need them. A packaged crate cannot reach outside its own folder,
//! so this folder is a crate, and each file has one copy.
//!
//! This crate is internal to the `rod` workspace. Its items are not part of the stable interface.

#![doc(hidden)]

use std::path::{Path, PathBuf};

/// The name and the problem file of each of the paper's scenarios.
pub const SCENARIOS: [(&str, &str); 4] = [
    ("bending", include_str!("scenarios/bending.json")),
    ("two-bending", include_str!("scenarios/two-bending.json")),
    ("torsion", include_str!("scenarios/torsion.json")),
    ("bending-torsion", include_str!("scenarios/bending-torsion.json")),
];

/// The same for the scenarios that need more than two clamps.
pub const SCENARIOS_BEYOND_CLAMPS: [(&str, &str); 6] = [
    ("cantilever", include_str!("scenarios/cantilever.json")),
    ("bend-45", include_str!("scenarios/bend-45.json")),
    ("roll-up", include_str!("scenarios/roll-up.json")),
    ("pinned-cable", include_str!("scenarios/pinned-cable.json")),
    ("tendon-robot", include_str!("scenarios/tendon-robot.json")),
    ("catheter", include_str!("scenarios/catheter.json")),
];

/// What the paper reports for its scenarios, as TOML.
pub const PAPER_FIGURES: &str = include_str!("paper/simulation.toml");

/// A path within this folder, where it was at compile time. For tests and the project's own tasks.
pub fn path(within: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(within)
}

/// The file of a reference problem. The problem `study-X` is the scenario `X`.
pub fn problem(name: &str) -> PathBuf {
    match name.strip_prefix("study-") {
        Some(scenario) => path(&format!("scenarios/{scenario}.json")),
        None => path(&format!("reference/{name}.json")),
    }
}

/// The file of an independent solver's results for a reference problem.
pub fn expected(name: &str) -> PathBuf {
    path(&format!("reference/{name}.expected.json"))
}
