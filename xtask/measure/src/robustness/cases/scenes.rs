//! Rods that touch things. Every scene is fair: held ends stay clear of the obstacles on the way between any two steps,
//! and the rod is long enough to go round them.

mod channels;
mod obstacles;
mod tangles;

use rand::RngExt;
use serde_json::{Value, json};

use super::draw::{self, Random, log_uniform};

const CONTACT_RADII: [f64; 2] = [1e-3, 1e-2];

/// Adds to a problem whose rod has this contact radius, and gives what draws its steps.
type Scene = fn(&mut Random, &mut Value, f64) -> Steps;
type Steps = Box<dyn FnMut(&mut Random) -> Value>;

/// The cases take these in turn.
const SCENES: [(&str, Scene); 13] = [
    ("table", obstacles::table),
    ("cable", obstacles::cable),
    ("walls", obstacles::walls),
    ("robot", obstacles::robot),
    ("balls", obstacles::balls),
    ("pegs", obstacles::pegs),
    ("slalom", obstacles::slalom),
    ("straight-channel", channels::straight),
    ("bent-channel", channels::bent),
    ("ring", tangles::ring),
    ("ply", tangles::ply),
    ("knot", tangles::knot),
    ("insertion", channels::insertion),
];

pub(in crate::robustness) fn names() -> [&'static str; SCENES.len()] {
    SCENES.map(|(name, _)| name)
}

pub(in crate::robustness) fn name(case: usize) -> &'static str {
    SCENES[case % SCENES.len()].0
}

pub(super) fn case(random: &mut Random, case: usize, steps: usize) -> (Value, Vec<Value>) {
    let (mut problem, radius) = (draw::rod(random), log_uniform(random, CONTACT_RADII[0], CONTACT_RADII[1]));
    problem["rod"]["contact_radius"] = json!(radius);
    let mut step = SCENES[case % SCENES.len()].1(random, &mut problem, radius);
    (problem, (0..steps).map(|_| step(random)).collect())
}

/// Gives the rod this weight, along −z.
fn weigh(problem: &mut Value, weight: f64) {
    problem["rod"]["mass_per_length"] = json!(weight);
    problem["gravity"] = json!([0.0, 0.0, -1.0]);
}

/// Half of the rods stay weightless.
fn perhaps_weigh(random: &mut Random, problem: &mut Value, most: f64) {
    if random.random() {
        weigh(problem, log_uniform(random, 1.0, most));
    }
}

fn up_to(random: &mut Random, most: f64) -> f64 {
    most * random.random_range(-1.0..1.0)
}

fn vector_up_to(random: &mut Random, most: f64) -> [f64; 3] {
    let size = most * random.random::<f64>();
    draw::vector(random, size)
}
