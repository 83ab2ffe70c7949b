//! What a planner relies on: the short cuts for poses that come in no order give what the long ways give.

use std::f64::consts::PI;

use rod_core::nalgebra::Vector3;
use rod_core::{Clamps, Options, Pose};

use crate::random::{for_all, vectors};
use crate::support::{Clamped, MODELS, ROUND, assert_below, distance, relative, tip};

#[test]
fn a_fresh_solve_finds_the_lowest_of_the_stable_shapes() {
    for stiffness in [ROUND, [0.16, 1.0, 1.0], [1.5, 1.0, 3.0]] {
        for_all(60, (vectors(0.55), vectors(PI)), |(position, turn)| {
            let clamps = tip(position.into(), turn.into(), 0.0);
            let mut solver = Clamped::unit(stiffness).solver_with("exact", Options::default());
            let lowest = solver.stable_shapes(&clamps).unwrap()[0].solution.total_energy;
            assert_below!(solver.solve(&clamps).unwrap().total_energy / lowest, 1.0 + 1e-5, "{stiffness:?}");
        });
    }
}

#[test]
fn a_jump_ends_where_short_steps_do() {
    let start = Pose::new(Vector3::new(0.6, 0.0, 0.4), Vector3::y() * -0.7);
    for_all(12, (vectors(0.1), vectors(0.5)), |(shift, turn)| {
        let end = Pose::new(start.translation.vector + shift, start.rotation.scaled_axis() + turn);
        let at = |share: f64| Clamps::new(Pose::identity(), start.lerp_slerp(&end, share)).unwrap();
        for model in MODELS {
            let mut stepped = Clamped::unit(ROUND).solver_with(model, Options::default());
            stepped.solve(&at(0.0)).unwrap();
            let mut jumped = stepped.fork();
            let by_jump = jumped.follow(&at(1.0)).unwrap();
            let by_steps = (1..=40).map(|i| stepped.follow(&at(f64::from(i) / 40.0)).unwrap()).last().unwrap();
            assert!(by_jump.stable && !by_jump.snapped, "{model}");
            assert_below!(relative(by_jump.total_energy, by_steps.total_energy), 1e-5, "{model}");
            assert_below!(distance(&jumped.shape().unwrap(), &stepped.shape().unwrap()), 2e-6, "{model}");
        }
    });
}

/// A planar arch stays an equilibrium as its ends close, but gives way sideways before they meet.
/// Factors from before the jump must not vouch for it.
#[test]
fn a_jump_past_the_loss_of_stability_leaves_the_plane() {
    let (rod, at) = (Clamped::unit([0.8, 1.0, 1.5]), |x: f64| tip([x, 0.0, 0.0], [0.0; 3], 0.0));
    let sideways = |from: f64, to: f64, steps: u32| {
        let mut solver = rod.solver_with("exact", Options::default());
        solver.solve(&at(from)).unwrap();
        for i in 1..=steps {
            assert!(solver.follow(&at(from + (to - from) * f64::from(i) / f64::from(steps))).unwrap().stable);
        }
        solver.section(0.25).unwrap().pose.translation.y.abs()
    };
    assert_below!(sideways(0.7, 0.6, 1), 1e-7, "still stable");
    let left = sideways(0.7, 0.1, 200);
    assert!(left > 0.01, "{left}");
    for steps in [1, 2, 5, 12] {
        assert_below!((sideways(0.7, 0.1, steps) - left).abs(), 1e-5, "{steps} steps");
    }
}
