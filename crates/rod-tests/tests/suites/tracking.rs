//! What a control loop relies on, along the sweep that speeds are measured on.

use std::f64::consts::TAU;
use std::hint::black_box;

use rod_core::{Clamps, Drive, InputError, Magnet, Options, Rig, SolveError, Step, Tendon};

use crate::random::{cases, for_all};
use crate::support::{Clamped, MODELS, ROUND, assert_below, distance, named, reference_problem};

fn sweep() -> (Clamped, Vec<Clamps>) {
    let problem = reference_problem("speed-sweep");
    (Clamped::of(&problem), problem.clamps().collect())
}

#[test]
fn following_allocates_nothing() {
    assert_eq!(allocation_counter::measure(|| drop(black_box(Box::new(1)))).count_total, 1);
    let (weightless, poses) = sweep();
    let loads = weightless.loads.clone().with_gravity([0.0, 0.0, -9.81]).unwrap().with_point_mass(0.4, 0.005).unwrap();
    let loaded = Clamped { loads, ..weightless.clone() };
    for (model, rig) in MODELS.iter().flat_map(|model| [(model, &weightless), (model, &loaded)]) {
        for (portable, cap) in [(false, None), (true, None), (false, Some(50))] {
            let mut solver = rig.solver_with(model, Options::default().with_portable(portable));
            solver.solve(&poses[0]).unwrap();
            let counted = allocation_counter::measure(|| {
                for clamps in &poses[1..] {
                    let outcome =
                        if let Some(cap) = cap { solver.follow_within(clamps, cap) } else { solver.follow(clamps) };
                    black_box((outcome.unwrap(), solver.section(0.3).unwrap()));
                }
            });
            assert_eq!(counted.count_total, 0, "{model}, portable {portable}, cap {cap:?}, {:?}", rig.loads);
        }
    }
}

fn cantilever() -> Rig {
    Clamped::unit(ROUND).with_gravity([0.0, 0.0, -1.0]).with_free_tip()
}

/// The steps are a function of a point that goes once round the unit circle.
fn assert_allocates_nothing(rig: &Rig, path: fn(f64, f64) -> Result<Step, InputError>) {
    let angles = (0..=100).map(|i| f64::from(i) * TAU / 100.0);
    let steps: Vec<_> = angles.map(|angle| path(angle.cos(), angle.sin()).unwrap()).collect();
    for (model, cap) in MODELS.into_iter().flat_map(|model| [(model, None), (model, Some(50))]) {
        let mut solver = named(model).solver_for(rig, &Options::default()).unwrap();
        solver.solve_step(&steps[0], None).unwrap();
        let counted = allocation_counter::measure(|| {
            for step in &steps[1..] {
                black_box((solver.follow_step(step, cap).unwrap(), solver.section(0.3).unwrap(), solver.tendons()));
            }
        });
        assert_eq!(counted.count_total, 0, "{model}, cap {cap:?}, from {:?}", steps[0]);
    }
}

#[test]
fn a_cantilever_allocates_nothing() {
    assert_allocates_nothing(&cantilever(), |y, z| Step::new().with_force([0.0, 3.0 * y, 3.0 * z]));
}

#[test]
fn a_cantilever_allocates_nothing_under_follower_loads() {
    let path = |y, z| Step::new().with_follower_force([-1.0, 3.0 * y, z])?.with_follower_moment([y, z, 0.0]);
    assert_allocates_nothing(&cantilever(), path);
}

#[test]
fn tendons_allocate_nothing() {
    let offsets = [[0.03, 0.0], [0.0, 0.03], [-0.03, 0.0], [0.0, -0.03]];
    let tendons = offsets.map(|offset| Tendon::straight(offset, 1.0).unwrap().with_stiffness(2e4).unwrap());
    let [by_tensions, by_pulls] =
        [Drive::Tensions, Drive::Pulls].map(|drive| cantilever().with_tendons(tendons.clone(), drive).unwrap());
    assert_allocates_nothing(&by_tensions, |y, z| Step::new().with_tensions(&[y, z, -y, -z].map(|x| 30.0 + 30.0 * x)));
    // Each tendon is slack for a part of the way.
    assert_allocates_nothing(&by_pulls, |y, z| Step::new().with_pulls(&[y, z, -y, -z].map(|x| 0.04 * x - 1e-3)));
}

#[test]
fn a_turning_field_allocates_nothing() {
    let magnets = [Magnet::point(0.5, [1.0, 0.0, 0.0]), Magnet::distributed(0.6, 1.0, [2.0, 0.0, 0.0])];
    let rig = cantilever().with_magnets(magnets.map(Result::unwrap)).unwrap();
    assert_allocates_nothing(&rig, |y, z| Step::new().with_field([0.5, 2.0 * y, 2.0 * z]));
}

#[test]
fn capped_calls_arrive_at_the_same_shape() {
    let (rig, poses) = sweep();
    for model in MODELS {
        for cap in [1, 2, 5] {
            let mut solver = rig.solver_with(model, Options::default());
            assert_eq!(solver.follow_within(&poses[0], cap), Err(SolveError::Unsolved), "{model}");
            solver.solve(&poses[0]).unwrap();
            let mut uncapped = solver.fork();
            uncapped.follow(&poses[40]).unwrap();
            let arrival = (1..=500).find_map(|calls| match solver.follow_within(&poses[40], cap) {
                Err(SolveError::Interrupted { .. }) => None,
                outcome => Some((calls, outcome.unwrap())),
            });
            let (calls, solution) = arrival.unwrap_or_else(|| panic!("{model} never arrives under a cap of {cap}"));
            assert!(
                solution.iterations <= cap && (calls > 1 || cap > 2),
                "{model}, cap {cap}: {calls} calls, {solution:?}"
            );
            assert_below!(distance(&solver.shape().unwrap(), &uncapped.shape().unwrap()), 1e-6, "{model}, cap {cap}");
        }
    }
}

#[test]
fn the_portable_path_agrees_with_the_vector_path() {
    let assert_agree = |rig: &Clamped, poses: &[Clamps]| {
        for model in rig.models(&poses[0]) {
            let options = Options::default().with_tolerance(1e-11).unwrap();
            let mut solvers = [false, true].map(|portable| rig.solver_with(model, options.with_portable(portable)));
            for clamps in poses {
                let [(wide, a), (portable, b)] =
                    solvers.each_mut().map(|solver| rig.follow(model, &mut **solver, clamps));
                assert_below!(distance(&a, &b), 1e-9, "{model}");
                assert_eq!((wide.stable, wide.snapped), (portable.stable, portable.snapped), "{model}");
            }
        }
    };
    let (rig, poses) = sweep();
    assert_agree(&rig, &poses);
    for_all(12, cases(), |case| {
        let (rig, clamps) = case.plain();
        assert_agree(&rig, &[clamps]);
    });
}

/// The iterations of each model: along the sweep, along `study-bending-torsion`, and afresh on `cold-nitinol`.
/// They are of the portable path, which rounds alike on all processors of a kind.
/// When a solver changes on purpose, paste the table that the failure prints.
const ITERATIONS: [(&str, [usize; 3]); 4] =
    [("exact", [112, 28, 518]), ("interp", [48, 37, 1227]), ("interp:4", [96, 36, 1145]), ("gvs:4", [103, 42, 1214])];

#[test]
fn iteration_counts_are_as_recorded() {
    let count = |model, name| {
        let problem = reference_problem(name);
        let mut solver = Clamped::of(&problem).solver_with(model, Options::default().with_portable(true));
        let step = |clamps| if problem.is_path() { solver.follow(&clamps) } else { solver.solve(&clamps) };
        let counts = problem.clamps().map(step).map(|outcome| outcome.map_or(0, |solution| solution.iterations));
        counts.skip(usize::from(problem.is_path())).sum::<usize>()
    };
    let now = MODELS
        .map(|model| (model, ["speed-sweep", "study-bending-torsion", "cold-nitinol"].map(|name| count(model, name))));
    assert_eq!(now, ITERATIONS);
}
