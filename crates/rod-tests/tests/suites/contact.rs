//! Obstacles and self-contact: closed forms, the side that the rod is on, and refusals.

mod itself;
mod sides;

use std::f64::consts::{PI, TAU};

use rod_core::nalgebra::{Point3, UnitQuaternion};
use rod_core::{
    Axis, Contact, Drive, Guess, Input, Options, Pose, Rig, Shape, SolveError, Solver, Step, Support, Surface, Tendon,
    Touched,
};

use crate::support::{Clamped, MODELS, RIBBON, ROUND, assert_below, force, largest, named, relative, tip_at};

const RADIUS: f64 = 0.002;

fn among(rig: Rig, obstacles: impl IntoIterator<Item = Surface>) -> Rig {
    rig.with_contact_radius(RADIUS).and_then(|rig| rig.with_obstacles(obstacles)).unwrap()
}

/// The centreline can sink this far below the origin.
fn floor(depth: f64) -> Surface {
    Surface::plane([0.0, 0.0, -depth - RADIUS], [0.0, 0.0, 1.0]).unwrap()
}

/// Along y, and too long to go round.
fn peg(x: f64, z: f64, radius: f64) -> Surface {
    Surface::capsule([x, -2.0, z], [x, 2.0, z], radius).unwrap()
}

fn heavy(stiffness: [f64; 3], weight: f64) -> Clamped {
    Clamped::unit(stiffness).with_gravity([0.0, 0.0, -weight])
}

fn through(points: &[[f64; 3]]) -> Guess {
    Guess::through(&points.iter().copied().map(Point3::from).collect::<Vec<_>>()).unwrap()
}

/// A solver whose every shape must be stable, and verified to what contact promises.
struct Checked<'a> {
    rig: &'a Rig,
    solver: Box<dyn Solver>,
}

impl<'a> Checked<'a> {
    fn new(rig: &'a Rig) -> Self {
        Self { rig, solver: named("exact").solver_for(rig, &Options::default()).unwrap() }
    }

    /// Moves to a step, or solves it afresh from a guess.
    #[track_caller]
    fn go(&mut self, step: &Step, guess: Option<&Guess>) -> Shape {
        let Self { rig, solver } = self;
        let outcome = if guess.is_some() { solver.solve_step(step, guess) } else { solver.follow_step(step, None) };
        assert!(outcome.unwrap().stable, "unstable at {step:?}");
        let shape = solver.shape().unwrap();
        let found = rod_exact::verify_contact(rig, step, &shape, solver.tendons(), solver.contacts());
        assert_below!(found.penetration.max(found.contact_gap), 0.01 * rig.contact_radius().unwrap(), "{found:?}");
        assert_below!(found.centreline_gap.max(found.clamp_miss).max(found.tendon_gap), 1e-4, "{found:?}");
        assert_below!(found.worst(), 0.01, "{found:?}");
        shape
    }

    fn contacts(&self) -> &[Contact] {
        self.solver.contacts()
    }

    /// What the obstacles bear.
    fn lift(&self) -> f64 {
        self.contacts().iter().map(|contact| contact.force.z).sum()
    }
}

#[test]
fn a_heavy_strip_lifts_off_at_the_known_length() {
    for (height, length) in [(0.002, 0.3), (0.01, 0.6)] {
        let weight = 72.0 * height / f64::powi(length, 4);
        let rig = among(heavy(RIBBON, weight).with_free_tip(), [floor(height)]);
        let mut strip = Checked::new(&rig);
        let shape = strip.go(&Step::new(), None);
        let hanging = |s: f64| -height + height * (1.0 - s / length).max(0.0).powi(3) * (1.0 + 3.0 * s / length);
        assert_below!(largest(|s| shape.position(s).z - hanging(s)), 0.005 * height, "from {height}");
        // The gap opens as a cube, so the length shows better at the clamp, which bears wℓ²/6 and two thirds of what hangs.
        let by_the_moment = (6.0 * shape.at(0.0).wrench.moment.norm() / weight).sqrt();
        assert_below!(relative(by_the_moment, length), 0.005, "from {height}");
        assert_below!(relative(strip.lift(), weight * (1.0 - 2.0 * length / 3.0)), 0.01, "from {height}");
    }
}

#[test]
fn a_rod_that_is_pushed_in_a_channel_winds_into_a_helix_of_the_known_pitch() {
    let (room, push) = (0.002, 3000.0);
    let channel = Surface::channel([[-0.1, 0.0, 0.0], [1.1, 0.0, 0.0]], room + RADIUS).unwrap();
    let rig = among(Clamped::unit(ROUND).held_by(Support::CLAMPED, Support::CLAMPED.with_slide(Axis::X)), [channel]);
    let shape = Checked::new(&rig).go(&tip_at([1.0, 0.0, 0.0]).with_force([-push, 0.0, 0.0]).unwrap(), None);
    // Away from the ends, where it leaves the wall.
    let points: Vec<_> = (30..=70).map(|i| shape.position(f64::from(i) / 100.0)).collect();
    let angle: f64 = points.array_windows().map(|[a, b]| (a.y * b.z - a.z * b.y).atan2(a.y * b.y + a.z * b.z)).sum();
    let pitch = (points[40].x - points[0].x) * TAU / angle.abs();
    assert_below!(relative(pitch, (8.0 * PI * PI / push).sqrt()), 0.1, "a pitch of {pitch}");
}

#[test]
fn a_rod_that_is_clamped_on_a_surface_lies_on_it_and_peels_off() {
    let rig = among(heavy(ROUND, 50.0).with_free_tip(), [floor(0.0)]);
    let mut rod = Checked::new(&rig);
    let shape = rod.go(&Step::new(), None);
    assert_below!(largest(|s| shape.position(s).z), 0.01 * RADIUS, "lying");
    // A force F raises the length 2F/w, and its tip by 2F⁴/3w³EI.
    let shape = rod.go(&force([0.0, 0.0, 5.0]), None);
    assert_below!((shape.position(1.0).z - 2.0 * 5_f64.powi(4) / (3.0 * 50_f64.powi(3))).abs(), 1e-4, "peeled");
}

#[test]
fn a_clamp_on_a_surface_may_dip_into_it_between_two_steps() {
    let rig = among(heavy(ROUND, 50.0).with_free_tip(), [floor(0.0)]);
    let turned = UnitQuaternion::from_euler_angles(0.0, 0.0, PI / 6.0);
    for roll in [-0.2, 0.2] {
        let base = Pose::from_parts([0.0; 3].into(), turned * UnitQuaternion::from_euler_angles(roll, 0.0, 0.0));
        let mut rod = Checked::new(&rig);
        rod.go(&Step::new(), None);
        let shape = rod.go(&Step::new().with_base(base).unwrap(), None);
        assert_below!((shape.position(1.0).y - 0.5).abs(), 1e-3, "rolled by {roll}");
    }
}

#[test]
fn a_long_cable_is_lowered_onto_a_floor() {
    let rig = among(heavy(ROUND, 12_500.0).with_free_tip(), [floor(0.0)]);
    let [high, low] = [0.375, 0.125].map(|height| Step::new().with_base(Pose::from([0.0, 0.0, height])).unwrap());
    let (mut moved, mut afresh) = (Checked::new(&rig), Checked::new(&rig));
    moved.go(&high, None);
    assert_below!(
        (moved.go(&low, None).position(1.0).x - afresh.go(&low, None).position(1.0).x).abs(),
        1e-4,
        "the tip"
    );
    assert_below!(relative(moved.lift(), afresh.lift()), 0.01, "what the floor bears");
}

#[test]
fn a_cable_hangs_over_the_rim_of_a_sheath() {
    for length in [0.1, 0.2, 0.3, 0.4, 0.5] {
        let sheath = Surface::channel([[0.0; 3], [length, 0.0, 0.0]], 2.0 * RADIUS).unwrap();
        let rig = among(heavy(ROUND, 196.0).with_free_tip(), [sheath]);
        let mut cable = Checked::new(&rig);
        cable.go(&Step::new(), None);
        let last = cable.contacts().last().unwrap();
        assert!((last.at - length).abs() < RADIUS && last.force.z > 0.0, "{length}: {last:?}");
    }
}

#[test]
fn a_free_rod_drops_on_a_table() {
    let rig = among(heavy(ROUND, 20.0).held_by(Support::FREE, Support::FREE), [floor(0.1)]);
    let mut rod = Checked::new(&rig);
    let shape = rod.go(&Step::new(), None);
    assert_below!(largest(|s| shape.position(s).z + 0.1), 0.01 * RADIUS, "its height");
    assert_below!(relative(rod.lift(), 20.0), 0.01, "its weight");
}

#[test]
fn a_pulled_tendon_presses_the_tip_on_a_wall() {
    let (offset, depth, bend) = (0.02, 0.01, 0.04);
    let robot = Clamped::unit(RIBBON).with_free_tip().with_tendons(Tendon::straight([0.0, -offset], 1.0), Drive::Pulls);
    let rig = among(robot.unwrap(), [floor(depth)]);
    let mut robot = Checked::new(&rig);
    robot.go(&Step::new().with_pulls(&[bend * offset]).unwrap(), None);
    // The tendon's moment M and the wall's force F turn the tip by M − F/2, and lower it by M/2 − F/3.
    let pressure = 6.0 * bend - 12.0 * depth;
    assert_below!(relative(robot.lift(), pressure), 0.01, "the force");
    assert_below!(relative(robot.solver.tendons()[0].tension * offset, bend + pressure / 2.0), 0.01, "the tension");
}

#[test]
fn sensitivities_on_a_peg_are_the_central_differences() {
    const NUDGE: f64 = 0.02;
    let slanting = Surface::capsule([0.44, -0.6, -0.1], [0.56, 0.6, -0.1], 0.04).unwrap();
    let (rig, load) = (among(Clamped::unit(ROUND).with_free_tip(), [slanting]), [-0.5, 0.3, -4.0]);
    let mut rod = Checked::new(&rig);
    rod.go(&force(load), None);
    assert!(rod.lift() > 1.0);
    let sensitivity = rod.solver.sensitivity().unwrap();
    for axis in 0..3 {
        let [less, more] = [-NUDGE, NUDGE].map(|nudge| {
            let mut load = load;
            load[axis] += nudge;
            rod.go(&force(load), None)
        });
        for tau in [0.3, 1.0] {
            let given = sensitivity.jacobian_by(tau, Input::Wrench).unwrap();
            let found = (more.position(tau) - less.position(tau)) / (2.0 * NUDGE);
            let error = (given.fixed_view::<3, 1>(3, 3 + axis) - found).norm();
            assert_below!(error, 0.01 * given.fixed_view::<3, 3>(3, 3).norm(), "at {tau}, along {axis}");
        }
    }
}

#[test]
fn what_is_in_the_way_is_named() {
    let rig = among(Clamped::unit(ROUND).rig(), [floor(2.0), peg(0.4, 0.0, 0.2)]);
    let straight = through(&[[0.0; 3], [0.4, 0.0, 0.0], [0.8, 0.0, 0.0]]);
    for (chord, guess, words) in
        [(0.55, None, "tip is held inside"), (0.8, Some(&straight), "guess passes through"), (0.97, None, "too short")]
    {
        let error = Checked::new(&rig).solver.solve_step(&tip_at([chord, 0.0, 0.0]), guess).unwrap_err();
        assert!(matches!(error, SolveError::Blocked { by: Touched::Obstacle(1), .. }), "{error}");
        assert!(error.to_string().contains("obstacles[1]") && error.to_string().contains(words), "{error}");
    }
    let buried = tip_at([0.8, 0.0, 0.0]).with_base(Pose::from([0.3, 0.0, 0.0])).unwrap();
    let error = Checked::new(&rig).solver.solve_step(&buried, None).unwrap_err();
    assert!(error.to_string().contains("base is held inside"), "{error}");
}

#[test]
fn a_rod_that_cannot_lie_as_it_is_held_is_refused() {
    let roof = Surface::plane([0.0; 3], [0.0, 0.0, -1.0]).unwrap();
    let sliding = Clamped::unit(ROUND).held_by(Support::CLAMPED.with_slide(Axis::Z), Support::FREE);
    let ramp = Surface::plane([0.0, 0.0, -RADIUS], [-0.01, 0.0, 1.0]).unwrap();
    for (rig, words) in [
        (among(sliding, [floor(0.0), roof]), "too little room"),
        (among(Clamped::unit(ROUND).with_free_tip(), [ramp]), "aims the rod into it"),
    ] {
        let error = Checked::new(&rig).solver.solve_step(&Step::new(), None).unwrap_err();
        assert!(matches!(error, SolveError::Blocked { .. }) && error.to_string().contains(words), "{error}");
    }
}

#[test]
fn the_reduced_models_refuse_contact_in_words() {
    let bare = among(Clamped::unit(ROUND).rig(), []);
    let rigs =
        [(among(bare.clone(), [floor(0.1)]), "obstacles"), (bare.with_self_contact(true).unwrap(), "self_contact")];
    for ((rig, key), model) in rigs.iter().flat_map(|rig| MODELS[1..].iter().map(move |model| (rig, model))) {
        let error = named(model).solver_for(rig, &Options::default()).err().map(|error| error.to_string());
        assert!(
            error.as_ref().is_some_and(|error| error.contains(key) && error.contains("exact")),
            "{model}: {error:?}"
        );
    }
}
