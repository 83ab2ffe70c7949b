use rod_control::{Clamps, Loads, Model, Options, SolveError, Tracker};

use crate::{circuit, fibreglass, gap, gravity, models, solved};

fn started(model: &dyn Model, loads: &Loads, cap: Option<usize>, clamps: &Clamps) -> Tracker {
    let mut tracker = Tracker::new(model, &fibreglass(), loads, &Options::default()).unwrap();
    tracker.set_max_iterations(cap).unwrap();
    tracker.start(clamps).unwrap();
    tracker
}

#[test]
fn steps_allocate_nothing() {
    let beyond = Clamps::tip_at([2.0, 0.0, 0.0], [0.0; 3]).unwrap();
    for model in models() {
        for (loads, cap, ticks) in [(Loads::none(), None, 400), (gravity(), None, 7), (gravity(), Some(4), 50)] {
            let mut tracker = started(&*model, &loads, cap, &circuit(0.0));
            let counted = allocation_counter::measure(|| {
                for tick in 1..=ticks {
                    let outcome = tracker.step(&circuit(f64::from(tick) / f64::from(ticks)));
                    assert!(matches!(outcome, Ok(_) | Err(SolveError::Interrupted { .. })));
                    assert!(tracker.section(0.3).is_ok());
                }
                assert!(tracker.step(&beyond).is_err());
            });
            assert_eq!(counted.count_total, 0, "{} with the cap {cap:?}", model.name());
            assert!(allocation_counter::measure(|| drop(tracker.shape())).count_total > 0, "the counter must count");
        }
    }
}

#[test]
fn a_change_of_mesh_allocates_nothing() {
    let pulled = |slack: f64| Clamps::tip_at([1.0 - slack, 0.0, 0.0], [0.0, 0.4, 0.0]).unwrap();
    let mut tracker = started(&rod_exact::Exact::new(), &gravity(), None, &pulled(0.2));
    let knots = tracker.shape().unwrap().knots().len();
    let counted = allocation_counter::measure(|| {
        for tick in 1..=60 {
            tracker.step(&pulled(0.2 * 0.9f64.powi(tick))).unwrap();
        }
    });
    assert!(tracker.shape().unwrap().knots().len() > knots);
    assert_eq!(counted.count_total, 0);
}

#[test]
fn capped_steps_reach_a_far_pose_on_the_same_branch() {
    for model in models() {
        for cap in [Tracker::MIN_ITERATIONS, 6] {
            let mut tracker = started(&*model, &gravity(), Some(cap), &circuit(0.0));
            let mut calls = 1;
            let solution = loop {
                match tracker.step(&circuit(0.3)) {
                    Ok(solution) => break solution,
                    Err(SolveError::Interrupted { at_snap: false, .. }) if calls < 200 => calls += 1,
                    Err(error) => panic!("{}, call {calls} under the cap {cap}: {error:?}", model.name()),
                }
            };
            assert!(calls > 1 && solution.iterations <= cap);
            let mut free = solved(&*model, &fibreglass(), &gravity(), &circuit(0.0));
            free.follow(&circuit(0.3)).unwrap();
            assert!(gap(tracker.solver(), &*free) < 1e-6);
        }
    }
}

#[test]
fn a_capped_tracker_stops_before_a_snap_and_can_catch_up() {
    let wound = |twist| circuit(0.0).with_twist(twist).unwrap();
    let mut tracker = started(&rod_exact::Exact::new(), &Loads::none(), Some(20), &wound(0.0));
    let at_snap = |outcome| matches!(outcome, Err(SolveError::Interrupted { at_snap: true, .. }));
    let twist = (1..4000).map(|tick| 0.05 * f64::from(tick)).find(|&twist| at_snap(tracker.step(&wound(twist))));
    assert!(tracker.catch_up(&wound(twist.expect("the rod must snap"))).unwrap().snapped);
}

#[test]
fn it_refuses_a_useless_cap_and_a_capped_first_step() {
    let mut tracker = Tracker::new(&*models()[0], &fibreglass(), &Loads::none(), &Options::default()).unwrap();
    assert_eq!(tracker.set_max_iterations(Some(0)).unwrap_err().key(), "max_iterations");
    tracker.set_max_iterations(Some(5)).unwrap();
    assert_eq!(tracker.step(&circuit(0.0)), Err(SolveError::Unsolved));
}
