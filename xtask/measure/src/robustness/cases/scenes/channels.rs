//! Rods in channels. The base is on the axis, and points along it.

use std::f64::consts::TAU;

use rand::RngExt;
use rod_core::nalgebra::{UnitQuaternion, Vector3};
use serde_json::{Value, json};

use super::{Steps, perhaps_weigh, up_to, vector_up_to, weigh};
use crate::robustness::cases::draw::{Random, log_uniform, one_of};

/// Where a bent channel starts on the x axis, and where it leaves that.
const MOUTH: f64 = -0.05;
const LEAD_IN: f64 = 0.25;

/// A rod that buckles against the wall, or lies on it with a free tip.
pub(super) fn straight(random: &mut Random, problem: &mut Value, radius: f64) -> Steps {
    perhaps_weigh(random, problem, 1000.0);
    let room = log_uniform(random, 0.003, 0.03);
    problem["obstacles"] =
        json!([{ "kind": "channel", "points": [[-0.1, 0, 0], [1.1, 0, 0]], "radius": room + radius }]);
    let tips = [json!("clamped"), json!("pinned"), json!({ "slides": ["x"] }), json!("free")];
    let held = random.random_range(0..tips.len());
    problem["supports"] = json!({ "tip": tips[held] });
    Box::new(move |random| {
        // A helix under this force is shorter than the rod by a quarter of it times the room squared.
        let (force, unturned) = (log_uniform(random, 50.0, (0.3 / (room * room)).min(1500.0)), [0.0; 3]);
        match held {
            0 | 1 => json!({ "position": [1.0 - force * room * room / 4.0, 0.0, 0.0], "rotation_vector": unturned }),
            2 => json!({ "position": [1, 0, 0], "rotation_vector": unturned, "force": [-force, 0.0, 0.0] }),
            _ => json!({ "force": vector_up_to(random, 30.0) }),
        }
    })
}

/// A catheter, whose base is pushed in, drawn back and turned. Its tip may come out at the far end.
pub(super) fn bent(random: &mut Random, problem: &mut Value, radius: f64) -> Steps {
    perhaps_weigh(random, problem, 200.0);
    vessel(random, problem, radius);
    if random.random_ratio(1, 3) {
        problem["rod"]["rest_curvature"] = json!(vector_up_to(random, 2.0));
    }
    let most = one_of(random, &[0.0, 10.0]);
    Box::new(move |random| {
        let position = [random.random_range(0.0..0.6 * LEAD_IN), 0.0, 0.0];
        let base = json!({ "position": position, "rotation_vector": [up_to(random, 1.5), 0.0, 0.0] });
        json!({ "base": base, "force": vector_up_to(random, most) })
    })
}

/// A catheter whose tip starts in front of the channel, and is then fed in and drawn back by most of its length.
pub(super) fn insertion(random: &mut Random, problem: &mut Value, radius: f64) -> Steps {
    let room = vessel(random, problem, radius);
    // Its tip may sag, but not so far as to miss the mouth.
    if random.random() {
        weigh(problem, room * random.random_range(0.0..6.0));
    }
    let mut first = Some(-0.02 - radius);
    Box::new(move |random| {
        let depth = first.take().unwrap_or_else(|| random.random_range(0.2..1.1));
        json!({ "base": { "position": [MOUTH + depth - 1.0, 0.0, 0.0], "rotation_vector": [up_to(random, 1.5), 0.0, 0.0] } })
    })
}

/// Frees the tip, and adds a channel that starts along the x axis and then bends. Gives the room between it and the rod.
fn vessel(random: &mut Random, problem: &mut Value, radius: f64) -> f64 {
    let (sides, length) = (random.random_range(3..=24), random.random_range(0.6..1.2));
    let (bend, winding) = (random.random_range(0.5..2.5), one_of(random, &[0.0, 1.0]) * up_to(random, TAU));
    let mut heading = UnitQuaternion::from_scaled_axis(Vector3::x() * up_to(random, TAU));
    let mut points = vec![Vector3::x() * MOUTH, Vector3::x() * LEAD_IN];
    for _ in 0..sides {
        heading *= UnitQuaternion::from_scaled_axis(Vector3::new(winding, 0.0, bend) / f64::from(sides));
        points.push(points[points.len() - 1] + heading * Vector3::x() * length / f64::from(sides));
    }
    let points: Vec<_> = points.iter().map(Vector3::as_slice).collect();
    let room = log_uniform(random, 0.005, 0.04);
    problem["obstacles"] = json!([{ "kind": "channel", "points": points, "radius": room + radius }]);
    problem["supports"] = json!({ "tip": "free" });
    room
}
