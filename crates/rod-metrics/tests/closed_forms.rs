//! The metrics on shapes whose errors, strains and contacts are known in closed form.

use std::f64::consts::{PI, TAU};

use rod_core::nalgebra::{Point3, Vector3, Vector6};
use rod_core::*;
use rod_metrics::*;

struct Formula<F>(F);

impl<F: Fn(f64) -> Section + Send + Sync> Curve for Formula<F> {
    fn section(&self, tau: f64) -> Section {
        self.0(tau)
    }
}

/// A shape of unit length.
fn shape(section: impl Fn(f64) -> Section + Send + Sync + 'static) -> Shape {
    Shape::new(1.0, Formula(section))
}

fn strain(curvature: [f64; 3]) -> Vector6<f64> {
    Vector6::new(curvature[0], curvature[1], curvature[2], 1.0, 0.0, 0.0)
}

/// A line along x, displaced along y and rolled about x by functions of τ.
fn line(offset: fn(f64) -> f64, roll: fn(f64) -> f64) -> Shape {
    let pose = move |tau| Pose::new(Vector3::new(tau, offset(tau), 0.0), Vector3::x() * roll(tau));
    shape(move |tau| Section::new(pose(tau), strain([0.0; 3]), Wrench::default()))
}

/// A helix about z that turns by `angle` and rises by `rise`.
fn helix(angle: f64, rise: f64) -> Shape {
    let (radius, slope) = ((1.0 - rise * rise).sqrt() / angle, rise.asin());
    shape(move |tau| {
        let (sin, cos) = (angle * tau).sin_cos();
        let turn = Pose::new(Vector3::new(radius * sin, radius * (1.0 - cos), rise * tau), Vector3::z() * angle * tau);
        let curvature = [angle * rise, 0.0, angle * slope.cos()];
        let pose = turn * Pose::rotation(Vector3::y() * -slope);
        let moment =
            pose.rotation * Vector3::from(round(0.002).angular_stiffness()).component_mul(&Vector3::from(curvature));
        Section::new(pose, strain(curvature), Wrench { moment, force: Vector3::zeros() })
    })
}

fn round(diameter: f64) -> CrossSection {
    CrossSection::round(diameter, Material::new(1e9, 4e8).unwrap().with_density(1000.0).unwrap()).unwrap()
}

fn warnings(rod: &Rod, loads: &Loads, shape: &Shape) -> Vec<&'static str> {
    inspect(rod, loads, shape).warnings.iter().map(Warning::kind).collect()
}

fn contact(section: CrossSection, shape: &Shape) -> Option<[f64; 2]> {
    let found = inspect(&Rod::new(1.0, section).unwrap(), &Loads::none(), shape).warnings;
    found.iter().find_map(|warning| if let Warning::SelfContact { tau, .. } = warning { Some(*tau) } else { None })
}

#[test]
fn integrals_cross_kinks_and_peaks_lie_between_samples() {
    let error = compare(&line(|tau| (20.0 * tau).sin(), |tau| tau * (1.0 - tau * tau)), &line(|_| 0.0, |_| 0.0));
    assert!((error.position.integral - (13.0 - (20.0 - 6.0 * PI).cos()) / 20.0).abs() < 1e-5);
    assert!((error.position.max.value - 1.0).abs() < 1e-8);
    let (tau, angle) = (1.0 / 3.0_f64.sqrt(), 2.0 / 27.0_f64.sqrt());
    assert!((error.angle.max.tau - tau).abs() < 1e-4 && (error.angle.max.value - angle).abs() < 1e-9);
    assert!((error.orientation.max.value - (1.0 - angle.cos())).abs() < 1e-9);
    assert!((error.angle.integral - 0.25).abs() < 1e-9);
}

#[test]
fn angles_are_accurate_near_zero_and_half_a_turn() {
    for angle in [1e-12, 1.0, PI - 1e-9, PI] {
        let error = SectionError::between(&Pose::rotation(Vector3::y() * angle), &Pose::identity());
        assert!((error.angle / angle - 1.0).abs() < 1e-15);
        assert!((error.orientation / (2.0 * (angle / 2.0).sin().powi(2)) - 1.0).abs() < 1e-15);
    }
    assert_eq!(compare(&helix(3.0, 0.1), &helix(3.0, 0.1)).position, Profile::default());
}

#[test]
fn markers_are_measured_at_their_own_places() {
    let seen = [(0.25, Point3::new(0.25, 0.3, 0.4)), (0.5, Point3::new(0.75, 0.0, 0.0))];
    let errors = marker_errors(&line(|_| 0.0, |_| 0.0), seen);
    assert_eq!(
        (errors.each(), errors.sum(), errors.mean(), errors.max()),
        (&[0.5, 0.25][..], 0.75, Some(0.375), Some(0.5))
    );
}

#[test]
fn peak_strain_counts_from_the_rest_shape_and_finds_the_thick_side_of_a_step() {
    let stations = [(0.0, 0.002), (0.37, 0.004), (0.37, 0.001), (1.0, 0.001)].map(|(at, size)| (at, round(size)));
    let rod = Rod::varying(stations).unwrap().with_rest_curvature([0.0, 0.0, 1.0]).unwrap();
    let peak = inspect(&rod, &Loads::none(), &helix(3.0, 0.0)).peak_bending_strain.unwrap();
    assert!((peak.value - 0.004).abs() < 1e-11 && peak.tau == 0.37, "{peak:?}");

    let wave = shape(|tau| Section::new(Pose::identity(), strain([0.0, (4.0 * tau).sin(), 0.0]), Wrench::default()));
    let bare = Rod::new(1.0, CrossSection::from_stiffness([1.0; 3], None).unwrap()).unwrap();
    let found = inspect(&bare, &Loads::none(), &wave);
    assert!((found.peak_curvature.value - 1.0).abs() < 1e-7 && (found.peak_curvature.tau - PI / 8.0).abs() < 1e-4);
    assert_eq!(found.peak_bending_strain, None);
}

#[test]
fn coils_touch_when_their_pitch_is_under_the_thickness() {
    for turns in [1.3, 2.0, 40.0] {
        let coil = |pitch: f64| helix(turns * TAU, turns * pitch);
        let [first, second] = contact(round(0.002), &coil(0.0019)).unwrap();
        assert!(((second - first) * turns - 1.0).abs() < 0.05);
        assert_eq!(contact(round(0.002), &coil(0.0021)), None);
    }
}

#[test]
fn a_steep_helix_keeps_the_turns_that_its_coils_hold() {
    // Swung onto its chord, a helix of whole coils turns once in each. Its twist is only `rise` of that.
    let rig = Rig::new(Rod::new(1.0, round(0.002)).unwrap(), Loads::none());
    for (coils, rise) in [(10.0, 0.6), (-10.0, 0.6), (4.0, 0.5), (4.0, 0.3)] {
        let coiled = helix(coils * TAU, rise);
        let [base, tip] = [0.0, 1.0].map(|tau| coiled.at(tau).pose);
        let step = |twist| Step::from(Clamps::new(base, tip).unwrap().with_twist(twist).unwrap());
        let lost = |after: &Shape, twist: f64| match lost_twist(&rig, (&step(0.0), &coiled), (&step(twist), after)) {
            Some(Warning::LostTwist { turns, .. }) => turns,
            _ => 0,
        };
        assert_eq!([lost(&coiled, 0.0), lost(&coiled, 2.0 * TAU)], [0, 2]);
        assert_eq!(lost(&helix((coils + 6.0) * TAU, rise), 0.0), 6, "{coils} coils that rise by {rise}");
    }
}

#[test]
fn a_closed_ring_is_no_contact_but_an_overlapping_one_is() {
    for section in [round(0.05), round(0.002), CrossSection::from_stiffness([1.0; 3], None).unwrap()] {
        for angle in [PI, 0.999 * TAU, TAU] {
            assert_eq!(contact(section, &helix(angle, 0.0)), None);
        }
        assert!(contact(section, &helix(1.03 * TAU, 0.0)).is_some());
    }
}

#[test]
fn a_planar_crossing_is_found_however_thin_the_rod() {
    // The cubic (u² − 1, u³ − u) crosses itself at u = ±1.
    let looped = shape(|tau| {
        let u = 3.1 * tau - 1.4;
        let velocity = Vector3::new(2.0 * u, 3.0 * u * u - 1.0, 0.0) * 0.31;
        let point = Vector3::new(u * u - 1.0, u * u * u - u, 0.0) * 0.1;
        let strain = Vector6::new(0.0, 0.0, 0.0, velocity.norm(), 0.0, 0.0);
        Section::new(Pose::new(point, Vector3::z() * velocity.y.atan2(velocity.x)), strain, Wrench::default())
    });
    for section in [round(1e-7), CrossSection::from_stiffness([1.0; 3], None).unwrap()] {
        let [first, second] = contact(section, &looped).unwrap();
        assert!((first - 0.4 / 3.1).abs() < 1e-3 && (second - 2.4 / 3.1).abs() < 1e-3);
    }
}

#[test]
fn strains_that_break_the_rods_laws_are_reported() {
    let (rod, none) = (Rod::new(1.0, round(0.002)).unwrap(), Loads::none());
    assert!(inspect(&rod, &none, &helix(3.0, 0.5)).strain_mismatch < 1e-12);
    // Twice the diameter needs sixteen times the moment that the helix carries.
    let stiffer = inspect(&Rod::new(1.0, round(0.004)).unwrap(), &none, &helix(3.0, 0.5));
    assert!((stiffer.strain_mismatch - 15.0 / 16.0).abs() < 1e-6);
    assert_eq!(stiffer.warnings[0].kind(), "poorly-represented");
    let torsion_free = rod.with_deformation(Deformation::TorsionFreeKirchhoff).unwrap();
    assert_eq!(warnings(&torsion_free, &none, &helix(3.0, 0.5)), ["remaining-twist"]);
}

#[test]
fn only_a_load_across_a_straight_inextensible_rod_needs_unbounded_tension() {
    let (rod, straight) = (Rod::new(1.0, round(0.002)).unwrap(), line(|_| 0.0, |_| 0.0));
    let gravity = |vector| Loads::none().with_gravity(vector).unwrap();
    assert_eq!(warnings(&rod, &gravity([0.0, 0.0, -9.81]), &straight), ["unbounded-tension"]);
    assert!(warnings(&rod, &gravity([9.81, 0.0, 0.0]), &straight).is_empty());
    let extensible = rod.with_deformation(Deformation::Kirchhoff).unwrap();
    assert!(warnings(&extensible, &gravity([0.0, 0.0, -9.81]), &straight).is_empty());
}

fn kinds(rig: &Rig, step: Result<Step, InputError>, shape: &Shape) -> Vec<&'static str> {
    inspect_step(rig, &step.unwrap(), shape, &[]).warnings.iter().map(Warning::kind).collect()
}

#[test]
fn a_straight_rod_needs_unbounded_tension_only_if_both_ends_hold_it_so() {
    let (rod, straight) = (Rod::new(1.0, round(0.002)).unwrap(), line(|_| 0.0, |_| 0.0));
    let heavy = Rig::new(rod, Loads::none().with_gravity([0.0, 0.0, -9.81]).unwrap());
    let magnetic = heavy.with_magnets(Magnet::point(0.5, [1.0, 0.0, 0.0])).unwrap();
    let (slider, weightless) =
        (|axis| Support::CLAMPED.with_slide(axis), || Step::new().with_load_factor(0.0).unwrap());
    for (tip, step, unbounded) in [
        (Support::PINNED, Ok(Step::new()), true),
        (Support::PINNED, Ok(weightless()), false),
        (Support::FREE, Step::new().with_load_factor(1e-15), false),
        (slider(Axis::X), Step::new().with_load_factor(1e-15), false),
        (slider(Axis::Y), weightless().with_force([0.0, 1.0, 0.0]), true),
        (slider(Axis::Y), weightless().with_force([1.0, 0.0, 1.0]), false),
        (Support::PINNED, weightless().with_follower_moment([0.0, 1.0, 0.0]), true),
        (Support::CLAMPED, weightless().with_field([0.0, 1.0, 0.0]), true),
        (Support::CLAMPED, weightless().with_field([1.0, 0.0, 0.0]), false),
    ] {
        let found = kinds(&magnetic.clone().with_supports(Support::CLAMPED, tip), step.clone(), &straight);
        assert_eq!(found, Vec::from_iter(unbounded.then_some("unbounded-tension")), "{tip:?} at {step:?}");
    }
}

#[test]
fn a_straight_rod_needs_no_tension_for_a_weight_that_obstacles_bear() {
    // Forces of contact at points leave some moment between them.
    let wrench = Wrench { moment: Vector3::y() * 1e-3, ..Wrench::default() };
    let straight = shape(move |tau| Section::new(Pose::translation(tau, 0.0, 0.0), strain([0.0; 3]), wrench));
    let rod = Rod::new(1.0, round(0.002)).unwrap();
    let heavy = Rig::new(rod, Loads::none().with_gravity([0.0, 0.0, -9.81]).unwrap());
    let table = |depth: f64| Surface::plane([0.0, 0.0, -depth], [0.0, 0.0, 1.0]).unwrap();
    let slope = |side: f64| Surface::plane([0.0, -0.0006 * side, -0.0008], [0.0, 0.6 * side, 0.8]).unwrap();
    let rail = |to: f64| Surface::capsule([0.0, 0.0, -0.011], [to, 0.0, -0.011], 0.01).unwrap();
    let pipe = Surface::channel([[0.0, 0.0, 0.009], [1.0, 0.0, 0.009]], 0.01).unwrap();
    for (obstacles, factor, unbounded) in [
        (vec![table(0.001)], 1.0, false),
        (vec![table(0.001)], -1.0, true),
        (vec![table(0.002)], 1.0, true),
        (vec![slope(1.0)], 1.0, true),
        (vec![slope(1.0), slope(-1.0)], 1.0, false),
        (vec![slope(1.0), slope(-1.0)], -1.0, true),
        (vec![rail(1.0)], 1.0, false),
        (vec![rail(0.5)], 1.0, true),
        (vec![pipe], 1.0, false),
    ] {
        let rig = heavy.clone().with_obstacles(obstacles.clone()).unwrap();
        let found = kinds(&rig, Step::new().with_load_factor(factor), &straight);
        assert_eq!(found, Vec::from_iter(unbounded.then_some("unbounded-tension")), "{obstacles:?} at {factor}");
    }
}

#[test]
fn a_rest_curvature_or_a_tendon_accounts_for_a_bend() {
    let bent = shape(|tau| {
        let (angle, curvature) = (3.0 * tau.min(0.37), if tau < 0.37 { 3.0 } else { 0.0 });
        let pose = Pose::new(Vector3::x() * tau, Vector3::z() * angle);
        Section::new(pose, strain([0.0, 0.0, curvature]), Wrench::default())
    });
    let bare =
        Rig::new(Rod::new(1.0, round(0.002)).unwrap(), Loads::none()).with_supports(Support::CLAMPED, Support::FREE);
    assert_eq!(kinds(&bare, Ok(Step::new()), &bent), ["poorly-represented"]);

    let stations = [(0.0, 3.0), (0.37, 3.0), (0.37, 0.0), (1.0, 0.0)].map(|(at, z)| (at, [0.0, 0.0, z]));
    let curved = inspect_step(&bare.clone().with_rest_curvatures(stations).unwrap(), &Step::new(), &bent, &[]);
    assert_eq!((curved.strain_mismatch, curved.peak_curvature.value, curved.warnings.len()), (0.0, 0.0, 0));

    let (robot, mut state) =
        (bare.with_tendons(Tendon::straight([0.01, 0.0], 0.37), Drive::Pulls), TendonState::default());
    state.tension = 3.0 * round(0.002).angular_stiffness()[2] / 0.01;
    let pulled = inspect_step(&robot.unwrap(), &Step::new(), &bent, &[state]);
    assert!(pulled.strain_mismatch < 1e-12 && pulled.warnings.is_empty() && pulled.peak_curvature.value == 3.0);
}

#[test]
fn stretch_or_shear_past_a_fifth_is_large() {
    let rod = Rod::new(1.0, round(0.002)).unwrap().with_deformation(Deformation::Cosserat).unwrap();
    for (component, size, large) in [(3, 0.19, false), (3, 0.21, true), (3, -0.21, true), (5, 0.21, true)] {
        let strained = shape(move |tau| {
            let mut strain = strain([0.0; 3]);
            strain[component] += size * (3.0 * tau).sin();
            Section::new(Pose::translation(tau, 0.0, 0.0), strain, Wrench::default())
        });
        assert_eq!(warnings(&rod, &Loads::none(), &strained).contains(&"large-strain"), large);
    }
}
