use std::time::Instant;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rod_control::nalgebra::{Point3, UnitQuaternion, Vector3};
use rod_control::{
    Clamps, CrossSection, Deformation, Grippers, Loads, Material, Model, Obstacle, Options, Plan, Pose, Rod, Servo,
    ServoError, ServoOptions, Solver, Target,
};
use rod_exact::Exact;

use crate::{circuit, fibreglass, gravity, models, solved};

const TAUS: [f64; 4] = [0.2, 0.4, 0.6, 0.8];

/// A rod at its start.
struct Bench {
    rod: Rod,
    loads: Loads,
    start: Clamps,
    solver: Box<dyn Solver>,
}

impl Bench {
    fn new(model: &dyn Model, rod: Rod, loads: Loads, start: Clamps) -> Self {
        Self { solver: solved(model, &rod, &loads, &start), rod, loads, start }
    }

    fn arch(model: &dyn Model) -> Self {
        Self::new(model, fibreglass(), gravity(), circuit(0.0))
    }

    fn servo(&self, options: ServoOptions) -> Servo {
        Servo::new(&self.rod, &*self.solver, &self.start, &options).unwrap()
    }

    /// The points of the shape that the rod follows to, if it gets there without a snap.
    fn target_at(&self, clamps: &Clamps) -> Option<Target> {
        let mut solver = self.solver.fork();
        solver.follow(clamps).ok().filter(|solution| solution.stable && !solution.snapped)?;
        Target::on(&solver.shape().unwrap(), TAUS).ok()
    }

    fn strain(&self, solver: &dyn Solver) -> f64 {
        rod_metrics::inspect(&self.rod, &self.loads, &solver.shape().unwrap()).peak_bending_strain.unwrap().value
    }

    /// Follows a plan with a solver of its own, in finer steps, and checks all that it promises. Gives the peak strain.
    fn replay(&self, plan: &Plan, target: &Target) -> f64 {
        assert_eq!(plan.path[0], self.start);
        let (mut solver, mut peak) = (self.solver.fork(), 0.0f64);
        for [from, to] in plan.path.array_windows() {
            for share in [0.5, 1.0] {
                let between =
                    Clamps::new(from.base().lerp_slerp(to.base(), share), from.tip().lerp_slerp(to.tip(), share));
                let solution = solver.follow(&between.unwrap().with_twist(to.twist()).unwrap()).unwrap();
                assert!(solution.stable && !solution.snapped);
                peak = peak.max(self.strain(&*solver));
            }
        }
        let errors = rod_metrics::marker_errors(&solver.shape().unwrap(), target.points().iter().copied());
        assert!((errors.max().unwrap() - plan.distance).abs() < 1e-5 * self.rod.length());
        peak
    }
}

/// The pose moved by up to `distance` and turned by up to 1 rad, evenly over both balls.
fn displaced(pose: &Pose, distance: f64, random: &mut ChaCha8Rng) -> Pose {
    let mut in_ball = || {
        let mut draws = std::iter::repeat_with(|| Vector3::from_fn(|_, _| random.random_range(-1.0..1.0)));
        draws.find(|vector: &Vector3<f64>| vector.norm() <= 1.0).unwrap()
    };
    let position = pose.translation.vector + distance * in_ball();
    Pose::from_parts(position.into(), UnitQuaternion::from_scaled_axis(in_ball()) * pose.rotation)
}

#[test]
fn it_reaches_95_percent_of_200_seeded_targets() {
    for model in models() {
        let mut random = ChaCha8Rng::seed_from_u64(6);
        let starts = [
            circuit(0.0),
            circuit(0.3),
            Clamps::tip_at([0.7, 0.0, 0.0], [0.0, 0.3, 0.2]).unwrap(),
            Clamps::tip_at([0.0, 0.6, 0.0], [0.0, 0.0, 3.0]).unwrap(),
        ];
        let (mut reached, mut seconds) = (0, Vec::new());
        for (start, loads) in starts.into_iter().flat_map(|start| [(start, Loads::none()), (start, gravity())]) {
            let bench = Bench::new(&*model, fibreglass(), loads, start);
            let goals = std::iter::repeat_with(|| displaced(start.tip(), 0.3, &mut random));
            for target in goals.filter_map(|tip| bench.target_at(&Clamps::new(*start.base(), tip).unwrap())).take(25) {
                let clock = Instant::now();
                let plan = bench.servo(ServoOptions::default()).reach(&target).unwrap();
                seconds.push(clock.elapsed().as_secs_f64());
                bench.replay(&plan, &target);
                assert_eq!(plan.reached, plan.distance <= 1e-4);
                reached += usize::from(plan.reached);
            }
        }
        seconds.sort_by(f64::total_cmp);
        println!("{}: reached {reached} of 200, median {:.2} ms a plan", model.name(), 1e3 * seconds[100]);
        assert!(reached >= 190);
    }
}

#[test]
fn it_moves_only_the_grippers_that_it_may() {
    let (bench, mut random) = (Bench::arch(&Exact::new()), ChaCha8Rng::seed_from_u64(2));
    let (base, tip) = (*bench.start.base(), *bench.start.tip());
    let moved_base = Clamps::new(displaced(&base, 0.1, &mut random), tip).unwrap();
    let far = Pose::translation(30.0, -20.0, 5.0);
    let moved_both = Clamps::new(far * moved_base.base(), far * displaced(&tip, 0.1, &mut random)).unwrap();
    for (grippers, goal) in [(Grippers::Base, moved_base), (Grippers::Both, moved_both)] {
        let target = bench.target_at(&goal).unwrap();
        let plan = bench.servo(ServoOptions::default().with_grippers(grippers)).reach(&target).unwrap();
        bench.replay(&plan, &target);
        assert!(plan.reached, "{grippers:?} misses by {}", plan.distance);
        let tip_stays = plan.path.iter().all(|clamps| (clamps.tip().to_matrix() - tip.to_matrix()).amax() < 1e-12);
        assert_eq!(tip_stays, grippers == Grippers::Base);
        assert!(!bench.servo(ServoOptions::default()).reach(&target).unwrap().reached);
    }
}

#[test]
fn a_point_out_of_reach_is_approached_as_far_as_the_rod_is_long() {
    for deformation in [Deformation::InextensibleKirchhoff, Deformation::Cosserat] {
        let rod = fibreglass().with_deformation(deformation).unwrap();
        let bench = Bench::new(&Exact::new(), rod, Loads::none(), circuit(0.0));
        let target = Target::new([(1.0, Point3::new(3.0, 0.0, 0.0))]).unwrap();
        let plan = bench.servo(ServoOptions::default()).reach(&target).unwrap();
        bench.replay(&plan, &target);
        assert!(!plan.reached && (2.0..2.001).contains(&plan.distance), "{}", plan.distance);
        assert_eq!(plan.obstacle, Some(Obstacle::Taut));
    }
}

#[test]
fn under_a_limit_on_curvature_the_nearest_shape_is_no_worse_than_an_arc() {
    // The target lies inside the tightest arc that the limit allows.
    let start = Clamps::tip_at([0.9, 0.3, 0.0], [0.0, 0.0, 0.7]).unwrap();
    let bench = Bench::new(&Exact::new(), fibreglass(), Loads::none(), start);
    let target = Target::new([(0.5, Point3::new(0.1, 0.45, 0.0))]).unwrap();
    let plan = bench.servo(ServoOptions::default().with_max_curvature(4.0).unwrap()).reach(&target).unwrap();
    let from_arc =
        |k: f64| (Point3::new((0.5 * k).sin(), 1.0 - (0.5 * k).cos(), 0.0) / k - target.points()[0].1).norm();
    assert!(bench.replay(&plan, &target) <= 0.004);
    assert_eq!(plan.obstacle, Some(Obstacle::Limit));
    assert!((from_arc(4.0) - 0.005..from_arc(0.99 * 4.0) + 1e-4).contains(&plan.distance), "{}", plan.distance);
}

#[test]
fn paths_to_any_target_keep_under_the_limit_on_strain() {
    for model in models() {
        let (bench, mut random) = (Bench::arch(&*model), ChaCha8Rng::seed_from_u64(3));
        let limit = 1.2 * bench.strain(&*bench.solver);
        let servo = bench.servo(ServoOptions::default().with_max_strain(limit).unwrap());
        let mut limited = 0;
        for _ in 0..4 {
            let mut anywhere = || Point3::from(Vector3::from_fn(|_, _| random.random_range(-0.4..0.4)));
            let target = Target::new([0.5, 0.9].map(|tau| (tau, anywhere()))).unwrap();
            let plan = servo.reach(&target).unwrap();
            let peak = bench.replay(&plan, &target);
            assert!(peak <= limit && (peak / limit - plan.limit_share).abs() < 0.01, "{}: {peak}", model.name());
            limited += usize::from(plan.obstacle == Some(Obstacle::Limit));
        }
        assert!(limited > 0);
    }
}

#[test]
fn it_leaves_a_straight_rod_and_a_symmetric_one_at_any_scale() {
    for (length, reach) in [(0.005, 1.0), (50.0, 1.0), (1.0, 0.8)] {
        let rod = Rod::new(length, CrossSection::round(0.002 * length, Material::new(5e10, 2e10).unwrap()).unwrap());
        let at = |position: [f64; 3], turn| Clamps::tip_at(position.map(|x| x * length), turn).unwrap();
        let bench = Bench::new(&Exact::new(), rod.unwrap(), Loads::none(), at([reach, 0.0, 0.0], [0.0; 3]));
        let goal = solved(&Exact::new(), &bench.rod, &bench.loads, &at([0.7, -0.5, 0.2], [0.0, -0.3, -1.2]));
        let target = Target::on(&goal.shape().unwrap(), TAUS).unwrap();
        let mut servo = bench.servo(ServoOptions::default());
        let plan = servo.reach(&target).unwrap();
        bench.replay(&plan, &target);
        assert!(plan.reached, "a rod of {length} m misses by {}", plan.distance);
        let seen = TAUS.map(|tau| Some(bench.solver.shape().unwrap().position(tau)));
        assert_ne!(servo.step(&target, &seen, 0.5).unwrap(), bench.start);
    }
}

#[test]
fn a_loop_on_a_wrong_model_converges_with_markers_hidden_in_turn() {
    let mut plant = Bench::arch(&Exact::new());
    let target = plant.target_at(&circuit(0.1)).unwrap();
    let model = rod_interp::Interp::new().solver(&plant.rod, &Loads::none(), &Options::default()).unwrap();
    let mut servo = Servo::new(&plant.rod, &*model, &plant.start, &ServoOptions::default()).unwrap();
    let miss = |solver: &dyn Solver| {
        rod_metrics::marker_errors(&solver.shape().unwrap(), target.points().iter().copied()).max().unwrap()
    };
    let mut open_loop = plant.solver.fork();
    servo.reach(&target).unwrap().path.iter().for_each(|clamps| _ = open_loop.follow(clamps).unwrap());
    for tick in 0..400 {
        let mut seen = TAUS.map(|tau| Some(plant.solver.section(tau).unwrap().pose.translation.vector.into()));
        seen[tick % 4] = None;
        assert!(!plant.solver.follow(&servo.step(&target, &seen, 0.5).unwrap()).unwrap().snapped);
    }
    assert!(miss(&*plant.solver) < 0.1 * miss(&*open_loop), "{} of {}", miss(&*plant.solver), miss(&*open_loop));
    let before = *servo.clamps();
    assert_eq!(servo.step(&target, &[None; 4], 0.5).unwrap(), before);
}

#[test]
fn a_start_over_the_limit_has_no_plan_and_a_loop_eases_it_back() {
    let bench = Bench::arch(&Exact::new());
    let limit = 0.8 * bench.strain(&*bench.solver);
    let mut servo = bench.servo(ServoOptions::default().with_max_strain(limit).unwrap());
    let target = bench.target_at(&bench.start).unwrap();
    assert!(matches!(servo.reach(&target), Err(ServoError::OverLimit { share, .. }) if (share - 1.25).abs() < 1e-3));
    for _ in 0..60 {
        let seen = TAUS.map(|tau| Some(servo.solver().shape().unwrap().position(tau)));
        servo.step(&target, &seen, 0.5).unwrap();
    }
    assert!((0.97 * limit..limit).contains(&bench.strain(servo.solver())));
}

#[test]
fn bad_input_is_refused_by_name() {
    let key = |outcome: Result<Clamps, ServoError>| match outcome {
        Err(ServoError::Input(error)) => error.key().to_owned(),
        other => panic!("{other:?}"),
    };
    let (bench, nan) = (Bench::arch(&Exact::new()), Point3::new(0.0, f64::NAN, 0.0));
    let (mut servo, target) = (bench.servo(ServoOptions::default()), bench.target_at(&bench.start).unwrap());
    assert_eq!(key(servo.step(&target, &[None; 3], 0.5)), "seen");
    assert_eq!(key(servo.step(&target, &[Some(nan); 4], 0.5)), "seen");
    assert_eq!(key(servo.step(&target, &[None; 4], f64::NAN)), "gain");
    assert_eq!(Target::new([]).unwrap_err().key(), "targets");
    assert_eq!(Target::new([(0.5, nan)]).unwrap_err().key(), "targets");
    assert_eq!(Target::new([(1.5, Point3::origin())]).unwrap_err().key(), "tau");
    assert_eq!(ServoOptions::default().with_max_strain(2.0).unwrap_err().key(), "max_strain");
    assert_eq!(ServoOptions::default().with_tolerance(0.0).unwrap_err().key(), "tolerance");
    let bare = Rod::new(1.0, CrossSection::from_stiffness([1.0; 3], None).unwrap()).unwrap();
    let options = ServoOptions::default().with_max_strain(0.01).unwrap();
    assert_eq!(key(Servo::new(&bare, &*bench.solver, &bench.start, &options).map(|_| bench.start)), "max_strain");
}
