//! What a control loop relies on, along the sweep that speeds are measured on.

use std::hint::black_box;

use rod_core::{Clamps, Options, SolveError};

use crate::random::{cases, for_all};
use crate::support::{MODELS, Rig, assert_below, distance, reference_problem};

fn sweep() -> (Rig, Vec<Clamps>) {
    let problem = reference_problem("speed-sweep");
    (Rig::of(&problem), problem.clamps().collect())
}

#[test]
fn following_allocates_nothing() {
    assert_eq!(allocation_counter::measure(|| drop(black_box(Box::new(1)))).count_total, 1);
    let (weightless, poses) = sweep();
    let loads = weightless.loads.clone().with_gravity([0.0, 0.0, -9.81]).unwrap().with_point_mass(0.4, 0.005).unwrap();
    let loaded = Rig { loads, ..weightless.clone() };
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
    let assert_agree = |rig: &Rig, poses: &[Clamps]| {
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
const ITERATIONS: [(&str, [usize; 3]); 4] = [
    ("exact", [199, 25, 1300]),
    ("interp", [192, 37, 1415]),
    ("interp:4", [205, 36, 1333]),
    ("gvs:4", [211, 45, 1402]),
];

#[test]
fn iteration_counts_are_as_recorded() {
    let count = |model, name| {
        let problem = reference_problem(name);
        let mut solver = Rig::of(&problem).solver_with(model, Options::default().with_portable(true));
        let step = |clamps| if problem.is_path() { solver.follow(&clamps) } else { solver.solve(&clamps) };
        let counts = problem.clamps().map(step).map(|outcome| outcome.map_or(0, |solution| solution.iterations));
        counts.skip(usize::from(problem.is_path())).sum::<usize>()
    };
    let now = MODELS
        .map(|model| (model, ["speed-sweep", "study-bending-torsion", "cold-nitinol"].map(|name| count(model, name))));
    assert_eq!(now, ITERATIONS);
}
