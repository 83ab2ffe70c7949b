//! Which side of an obstacle the rod comes to rest on.

use super::*;

#[test]
fn a_rod_that_is_balanced_on_a_small_ball_slides_off() {
    let ball = Surface::sphere([0.6, 0.0, -0.03], 0.01).unwrap();
    let (rig, step) = (among(Clamped::unit(ROUND).with_free_tip(), [ball.clone()]), force([0.0, 0.0, -3.0]));
    let free = Checked::new(&Clamped::unit(ROUND).with_free_tip().with_contact_radius(RADIUS).unwrap()).go(&step, None);
    let (mut afresh, mut moved) = (Checked::new(&rig), Checked::new(&rig));
    moved.go(&Step::new(), None);
    for rod in [&mut afresh, &mut moved] {
        let shape = rod.go(&step, None);
        assert_below!((shape.position(1.0) - free.position(1.0)).norm(), 1e-4, "{:?}", rod.contacts());
    }
    // A ribbon that is stiff sideways stays on it under a light load.
    let rig = among(Clamped::unit(RIBBON).with_free_tip(), [ball]);
    let mut ribbon = Checked::new(&rig);
    ribbon.go(&force([0.0, 0.0, -0.5]), None);
    assert!(ribbon.lift() > 0.5);
}

#[test]
fn a_jump_does_not_pass_through_a_thin_peg() {
    let rig = among(Clamped::unit(ROUND).with_free_tip(), [peg(0.4, -0.02, 1e-4)]);
    let mut rod = Checked::new(&rig);
    rod.go(&force([0.0, 0.0, 30.0]), None);
    let shape = rod.go(&force([0.0, 0.0, -30.0]), None);
    assert!(rod.lift() > 30.0 && shape.position(0.39).z > -0.02, "{:?}", rod.contacts());
}

#[test]
fn a_guess_picks_the_side() {
    let rig = among(heavy(RIBBON, 2000.0).rig(), [peg(0.45, 0.0, 0.02)]);
    for side in [1.0, -1.0] {
        let (mut rod, guess) = (Checked::new(&rig), through(&[[0.0; 3], [0.45, 0.0, 0.15 * side], [0.9, 0.0, 0.0]]));
        let shape = rod.go(&tip_at([0.9, 0.0, 0.0]), Some(&guess));
        let nearest = shape.samples(201).map(|(_, section)| section.pose.translation);
        let nearest = nearest.min_by(|a, b| (a.x - 0.45).abs().total_cmp(&(b.x - 0.45).abs())).unwrap();
        assert!(side * nearest.z > 0.02, "{side}: {nearest:?}");
        assert_eq!(rod.contacts().is_empty(), side < 0.0);
    }
}

#[test]
fn no_move_squeezes_the_rod_between_two_obstacles() {
    let ball = |centre, radius| Surface::sphere(centre, radius).unwrap();
    let bar = |y: f64| Surface::capsule([0.6, y, -0.08], [0.6, 50.0 * y, -0.08], 0.02).unwrap();
    let slot = |width: f64| [-1.0, 1.0].map(|side| ball([0.6, side * (0.02 + width / 2.0), -0.08], 0.02));
    let rail = |y: f64| Surface::capsule([-1.0, y, -0.15], [2.0, y, -0.15], 0.01).unwrap();
    let (down, aside) = ([0.0, 0.0, -6.0], [0.0, 3.0, 0.0]);
    for (obstacles, load) in [
        (slot(0.0), down),
        (slot(1.8 * RADIUS), down),
        ([bar(0.012), bar(-0.012)], down),
        ([floor(0.0), ball([0.6, 0.12, 0.06 - RADIUS], 0.06)], aside),
        ([rail(-0.009), rail(0.011)], [0.0, 0.0, -2.0]),
        ([floor(0.0), ball([0.6, 0.12, 0.04], 0.05)], aside),
    ] {
        let rig = among(Clamped::unit(ROUND).with_free_tip(), obstacles);
        let [jumped, crept] = [1, 100].map(|steps| {
            let mut rod = Checked::new(&rig);
            let tip =
                (0..=steps).map(|k| rod.go(&force(load.map(|part| part * f64::from(k) / f64::from(steps))), None));
            let tip = tip.last().unwrap().position(1.0);
            assert!(rod.contacts().iter().any(|contact| contact.force.norm() > 0.5), "it is free of {rig:?}");
            tip
        });
        assert_below!((jumped - crept).norm(), 1e-3, "{rig:?}");
    }
}

#[test]
fn a_rod_enters_the_mouth_that_it_faces() {
    let bend = (0..=12).map(|k| (f64::from(k) * PI / 12.0).sin_cos());
    let bend = bend.map(|(sin, cos)| [0.7 + 0.1 * sin, 0.1 - 0.1 * cos, 0.0]);
    for back_to in [-0.1, 0.1] {
        let points: Vec<_> = [[0.3, 0.0, 0.0]].into_iter().chain(bend.clone()).chain([[back_to, 0.2, 0.0]]).collect();
        let rig = among(Clamped::unit(ROUND).with_free_tip(), [Surface::channel(points, 0.012).unwrap()]);
        let shape = Checked::new(&rig).go(&Step::new(), None);
        assert!(shape.position(0.5).y.abs() < 0.012 && shape.position(1.0).y > 0.15, "back to {back_to}");
    }
}
