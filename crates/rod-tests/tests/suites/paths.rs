//! Following a branch: through turns of twist, through snaps, and to and from the straight rod.

use std::f64::consts::TAU;

use rod_core::{Clamps, Options, Step};

use crate::support::{
    Clamped, MODELS, ROUND, assert_below, distance, follow, force, reference_problem, relative, solver, tip, tip_at,
};

fn bent(twist: f64) -> Clamps {
    tip([0.6, 0.0, 0.55], [0.0, -1.5, 0.0], twist)
}

fn straight(twist: f64) -> Clamps {
    tip([1.0, 0.0, 0.0], [0.0; 3], twist)
}

#[test]
fn many_turns_of_twist_are_kept_and_given_back() {
    // So soft in torsion that ten turns do not buckle it.
    const TORSION: f64 = 0.02;
    let (rig, twist) = (Clamped::unit([TORSION, 1.0, 1.0]), 10.0 * TAU);
    let mut solver = rig.solver("exact");
    let (_, start) = rig.follow("exact", &mut *solver, &bent(0.0));
    for step in 1..=50 {
        assert!(!solver.follow(&bent(twist * f64::from(step) / 50.0)).unwrap().snapped, "step {step}");
    }
    let (at_once, shape) = rig.solve("exact", &bent(twist));
    assert_below!(distance(&solver.shape().unwrap(), &shape), 1e-8, "in steps and at once");
    assert_below!(relative(at_once.base_wrench.moment.x, TORSION * twist), 0.01, "the torque");
    let (back, end) = rig.follow("exact", &mut *solver, &bent(0.0));
    assert!(!back.snapped);
    assert_below!(distance(&start, &end), 1e-8, "untwisted");
}

#[test]
fn the_reduced_models_count_turns_too() {
    let (rig, clamps) = (Clamped::unit([0.05, 1.0, 1.0]), bent(2.0 * TAU));
    let (exact, truth) = rig.solve("exact", &clamps);
    for model in ["interp:16", "gvs:16"] {
        let (solution, shape) = rig.solve(model, &clamps);
        assert_below!(distance(&shape, &truth), 1e-3, "{model}");
        assert_below!(relative(solution.elastic_energy, exact.elastic_energy), 1e-3, "{model}");
    }
}

#[test]
fn a_straight_rod_takes_any_twist() {
    let rig = Clamped::unit([0.8, 1.0, 1.0]);
    for model in ["exact", "interp:16", "gvs:4"] {
        let mut solver = rig.solver(model);
        for twist in [0.0, TAU, 5.0 * TAU, -3.0 * TAU] {
            let (solution, _) = rig.follow(model, &mut *solver, &straight(twist));
            assert_below!((solution.elastic_energy - 0.4 * twist * twist).abs(), 1e-7, "{model} at {twist}");
        }
    }
}

#[test]
fn a_rod_that_is_twisted_on_and_on_sheds_its_energy_in_snaps() {
    let rig = Clamped::unit([0.8, 1.0, 1.0]);
    let mut solver = rig.solver("exact");
    let (mut last, mut snaps) = (rig.follow("exact", &mut *solver, &bent(0.0)).0, 0);
    const STEP: f64 = 0.25;
    for step in 1..=150 {
        let (solution, _) = rig.follow("exact", &mut *solver, &bent(STEP * f64::from(step)));
        // Along a branch the energy changes by the work of the torque, which a uniform round rod has at both ends.
        let work = STEP * (last.base_wrench.moment.x + solution.base_wrench.moment.x) / 2.0;
        let lost = last.elastic_energy + work - solution.elastic_energy;
        assert!(solution.stable, "step {step}");
        assert_eq!(solution.snapped, lost.abs() > 0.05, "step {step} lost {lost}");
        (last, snaps) = (solution, snaps + usize::from(solution.snapped));
    }
    assert!(snaps > 0);
}

#[test]
fn an_arch_snaps_once_each_way_at_mirrored_poses() {
    let rig = Clamped::of(&reference_problem("rod-snap-through"));
    for model in ["exact", "interp:4", "gvs:8"] {
        let mut solver = rig.solver(model);
        let mut snaps = |steps: &mut dyn Iterator<Item = i32>| {
            let turned = |step| tip([0.45, 0.0, 0.0], [0.0, 0.1 * f64::from(step), 0.0], 0.0);
            steps.filter(|&step| rig.follow(model, &mut *solver, &turned(step)).0.snapped).collect::<Vec<_>>()
        };
        let (there, back) = (snaps(&mut (-24..=4).rev()), snaps(&mut (-24..=24)));
        assert!(there.len() == 1 && back == [-there[0]], "{model}: {there:?} and {back:?}");
    }
}

#[test]
fn a_path_leaves_the_straight_rod_on_the_best_branch_and_returns() {
    let rig = Clamped::unit([0.8, 1.0, 1.0]);
    for model in MODELS {
        let mut solver = rig.solver(model);
        let aside = tip([0.9, 0.2, -0.1], [0.3, 0.1, 0.5], 0.0);
        for (away, twist) in [(bent(0.0), 0.0), (aside, 0.0), (bent(1.0), 1.0), (bent(0.0), 1.0)] {
            let (solution, _) = rig.follow(model, &mut *solver, &straight(twist));
            assert!(!solution.axial_force_determined, "{model}");
            assert_below!((solution.elastic_energy - 0.4 * twist * twist).abs(), 1e-8, "{model}");
            let (solution, shape) = rig.follow(model, &mut *solver, &away);
            assert!(solution.stable && !solution.snapped, "{model} to {away:?}");
            assert_below!(distance(&shape, &rig.solve(model, &away).1), 1e-7, "{model} to {away:?}");
        }
    }
}

#[test]
fn few_coefficients_refuse_to_coil_and_many_reach_a_taut_pose() {
    let rig = Clamped::unit([0.8, 1.0, 1.0]);
    for (model, reaches) in [("gvs:4", false), ("gvs:32", true)] {
        let mut solver = rig.solver_with(model, Options::default());
        let outcomes = [0.7, 0.9, 0.97, 0.99].map(|x| solver.follow(&tip([0.0, x, 0.0], [0.3, 1.5, -0.5], 0.0)));
        assert_eq!(outcomes[3].is_ok(), reaches, "{model}: {outcomes:?}");
        // A coil would hold tens of thousands.
        outcomes.iter().flatten().for_each(|solution| assert_below!(solution.elastic_energy, 1000.0, "{model}"));
    }
}

#[test]
fn a_buckled_round_rod_keeps_its_side_along_a_fine_path() {
    let column: fn(f64) -> Step = |share| force([-3.0 - 2.0 * share, 0.0, 0.0]);
    let arch: fn(f64) -> Step = |share| tip_at([0.95 - 0.1 * share, 0.0, 0.0]);
    for (rig, step) in [(Clamped::unit(ROUND).with_free_tip(), column), (Clamped::unit(ROUND).rig(), arch)] {
        for model in ["exact", "interp:4", "gvs:4"] {
            let mut solver = solver(model, &rig);
            let mut side =
                |share| follow(model, &rig, &mut *solver, &step(share)).1.position(0.5).yz().coords.normalize();
            let first = side(0.0);
            (1..=300).for_each(|k| assert_below!((side(f64::from(k) / 300.0) - first).norm(), 0.01, "{model} at {k}"));
        }
    }
}
