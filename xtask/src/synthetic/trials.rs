//! The rods, and how their tips move.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use rod_core::Pose;
use rod_core::nalgebra::Vector3;

const NITINOL: &str = include_str!("../../../data/experiments/rods/nitinol.toml");
const FIBREGLASS: &str = include_str!("../../../data/experiments/rods/fibreglass.toml");

pub(super) struct Trial {
    pub(super) name: &'static str,
    /// The keys `rod`, `gravity` and `markers`, in TOML.
    pub(super) rod: String,
    /// The tip's poses, with positions in rod lengths.
    pub(super) tips: Vec<Pose>,
    /// Frames a second.
    pub(super) rate: u32,
    /// The gripper is recorded as three markers, not as a rigid body.
    pub(super) gripper_markers: bool,
}

/// As many snapshots of each kind as the paper has, and five where it has one.
pub(super) fn paper() -> Vec<Trial> {
    let nitinol = |name, frames, tip: fn(f64) -> Pose| Trial {
        name,
        rod: NITINOL.to_owned(),
        tips: (0..frames).map(|i| tip(f64::from(i) / f64::from(frames - 1))).collect(),
        rate: 1,
        gripper_markers: false,
    };
    // Frequencies that share no period visit poses of no special kind.
    let generic =
        |t: f64| arc(1.7 + 0.6 * (9.0 * t).sin(), 0.9 * (5.0 * t).cos(), 0.2 * (7.0 * t).sin(), 0.4 * (11.0 * t).sin());
    vec![
        nitinol("nitinol-straight", 5, |_| Pose::translation(1.0 - 1e-4, 0.0, 0.0)),
        nitinol("nitinol-uniform-bending", 5, |t| arc(FRAC_PI_2 * (1.0 + t), 0.0, 0.0, 0.0)),
        nitinol("nitinol-two-bending", 5, |t| {
            Pose::translation(-0.05, 0.4 * (t - 0.5), 0.0) * arc(FRAC_PI_2, 0.0, 0.0, 0.0)
        }),
        // From a buckled shape to the half circle. Twist alone hardly moves an evenly bent rod.
        nitinol("nitinol-bending-torsion", 17, |t| {
            let tip = arc(PI * (0.3 + 0.7 * t), 0.5 * (1.0 - t), PI * (PI * t).sin(), 0.0);
            Pose::from_parts((tip.translation.vector * (0.75 + 0.25 * t)).into(), tip.rotation)
        }),
        Trial { rod: FIBREGLASS.to_owned(), gripper_markers: true, ..nitinol("fibreglass-generic", 13, generic) },
    ]
}

/// The nitinol rod with 13 markers, its tip wandering with periods of some seconds.
pub(super) fn long(minutes: u32) -> Trial {
    const RATE: u32 = 100;
    let markers =
        (1..=13).map(|i| format!("    {{ name = \"m{i}\", at = {:.3}, mass = 0.0017 }},\n", 0.068 * f64::from(i)));
    let (head, _) = NITINOL.split_once("markers = ").unwrap_or_default();
    let tip = |frame| {
        let [a, b, c, d] =
            [11.0, 17.0, 13.0, 7.0].map(|period| (TAU * f64::from(frame) / f64::from(RATE) / period).sin());
        arc(2.3 + 0.5 * a, 0.6 * b, 1.0 * c, 0.3 * d)
    };
    Trial {
        name: "long",
        rod: format!("{head}markers = [\n{}]\n", markers.collect::<String>()),
        tips: (0..minutes * 60 * RATE).map(tip).collect(),
        rate: RATE,
        gripper_markers: false,
    }
}

/// The end of a circular arc of unit length that turns by `bend` in a plane that `leans` from the vertical,
/// then twisted about its tangent and swung about its own z axis.
fn arc(bend: f64, leans: f64, twist: f64, swing: f64) -> Pose {
    let lean = Pose::rotation(Vector3::x() * leans);
    let upright = Pose::new(Vector3::new(bend.sin(), 0.0, 1.0 - bend.cos()) / bend, Vector3::y() * -bend);
    lean * upright * lean.inverse() * Pose::rotation(Vector3::z() * swing) * Pose::rotation(Vector3::x() * twist)
}
