use rod_control::{Batch, Clamps, Options, Section, Solution, SolveError, Solver};

use crate::{circuit, fibreglass, gravity, models, solved};

type Outcome = Result<(Solution, Section), SolveError>;

fn read(solution: Solution, solver: &mut dyn Solver) -> Outcome {
    Ok((solution, solver.section(0.4)?))
}

/// Poses in no order, one of them out of reach.
fn poses(count: u32) -> Vec<Clamps> {
    let mut poses: Vec<_> = (0..count).map(|i| circuit(0.1 * f64::from(i * i).sin())).collect();
    poses[3] = Clamps::tip_at([1.0, 1.0, 0.0], [0.0; 3]).unwrap();
    poses
}

fn assert_on_any_pool<T: PartialEq + Send>(expected: &T, run: impl Fn() -> T + Sync) {
    for threads in [1, 2, 5] {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        assert!(pool.install(&run) == *expected, "on {threads} threads");
    }
}

#[test]
fn poses_near_a_shape_equal_single_solves_to_the_bit() {
    for model in models() {
        let (known, poses) = (solved(&*model, &fibreglass(), &gravity(), &circuit(0.0)), poses(150));
        let single = |clamps| {
            let mut solver = known.fork();
            read(solver.follow(clamps)?, &mut *solver)
        };
        let expected: Vec<_> = poses.iter().map(single).collect();
        assert_eq!(expected.iter().filter(|outcome| outcome.is_err()).count(), 1);
        assert_on_any_pool(&expected, || Batch::new(&*known).near(&poses, read));
    }
}

#[test]
fn fresh_poses_equal_single_solves_to_the_bit() {
    for model in models() {
        let (new, poses) = (|| model.solver(&fibreglass(), &gravity(), &Options::default()).unwrap(), poses(8));
        let single = |clamps| {
            let mut solver = new();
            read(solver.solve(clamps)?, &mut *solver)
        };
        let expected: Vec<_> = poses.iter().map(single).collect();
        assert_on_any_pool(&expected, || Batch::new(&*new()).fresh(&poses, read));
        assert_on_any_pool(&expected, || Batch::new(&*new()).near(&poses, read));
    }
}

#[test]
fn paths_go_on_after_a_pose_that_fails() {
    for model in models() {
        let known = solved(&*model, &fibreglass(), &gravity(), &circuit(0.0));
        let paths = [poses(20), Vec::new(), poses(5), poses(40).split_off(10)];
        let single = |path: &Vec<Clamps>| -> Vec<_> {
            let mut solver = known.fork();
            path.iter().map(|clamps| read(solver.follow(clamps)?, &mut *solver)).collect()
        };
        let expected: Vec<_> = paths.iter().map(single).collect();
        assert!(expected[0][3].is_err() && expected[0][4].is_ok());
        assert_on_any_pool(&expected, || Batch::new(&*known).paths(&paths, read));
    }
}
