//! Steers a simulated rod to a shape with a model that is wrong, from noisy synthetic markers.
//!
//! The controller has `interp`, no gravity and the nominal stiffness. The plant is `exact`, sags under its weight, and
//! is 20 % softer in bending than the controller thinks. Its torsional stiffness is as nominal, so the error in
//! stiffness changes its shapes even apart from gravity.

use std::error::Error;
use std::time::Instant;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rand_distr::{Distribution, Normal};
use rod_control::nalgebra::{Point3, Vector3};
use rod_control::{
    Clamps, CrossSection, InputError, Loads, Material, Model, Options, Rod, Servo, ServoOptions, Target, Tracker,
};

const MARKERS: [f64; 4] = [0.2, 0.4, 0.6, 0.8];
/// The deviation of each measured coordinate, in metres.
const NOISE: f64 = 0.5e-3;
const GAIN: f64 = 0.2;
const TICKS: usize = 600;

fn fibreglass(youngs_modulus: f64) -> Result<Rod, InputError> {
    Rod::new(1.0, CrossSection::round(0.002, Material::new(youngs_modulus, 3e9)?.with_density(1900.0)?)?)
}

fn main() -> Result<(), Box<dyn Error>> {
    let (start, options) = (Clamps::tip_at([0.6, 0.0, 0.4], [0.0, -0.7, 0.0])?, Options::default());
    let gravity = Loads::none().with_gravity([0.0, 0.0, -9.81])?;
    let mut plant = Tracker::new(&rod_exact::Exact::new(), &fibreglass(0.8 * 36.5e9)?, &gravity, &options)?;
    plant.start(&start)?;

    // The target is a shape that the plant can take. The controller is not told the pose that gives it.
    let mut goal = plant.solver().fork();
    goal.follow(&Clamps::tip_at([0.5, 0.2, 0.5], [0.3, -1.0, 0.5])?)?;
    let target = Target::on(&goal.shape()?, MARKERS)?;

    let nominal = fibreglass(36.5e9)?;
    let model = rod_interp::Interp::new().solver(&nominal, &Loads::none(), &options)?;
    let mut servo = Servo::new(&nominal, &*model, &start, &ServoOptions::default().with_max_strain(0.01)?)?;

    let mut open_loop = plant.solver().fork();
    for clamps in &servo.reach(&target)?.path {
        open_loop.follow(clamps)?;
    }
    let open_loop = open_loop.shape()?;
    println!("open loop: {:.2} mm", 1e3 * error(&target, &MARKERS.map(|tau| open_loop.position(tau))));

    let (mut random, noise) = (ChaCha8Rng::seed_from_u64(1), Normal::new(0.0, NOISE)?);
    let (mut errors, mut seconds) = (Vec::new(), Vec::new());
    for tick in 0..TICKS {
        let shape = plant.shape()?;
        let markers = MARKERS.map(|tau| shape.position(tau));
        errors.push(error(&target, &markers));
        if tick % 10 == 0 && tick <= 60 {
            println!("step {tick:2}: {:6.2} mm", 1e3 * errors[tick]);
        }
        let seen = markers.map(|marker| Some(marker + Vector3::from_fn(|_, _| noise.sample(&mut random))));

        let clock = Instant::now();
        let command = servo.step(&target, &seen, GAIN)?;
        seconds.push(clock.elapsed().as_secs_f64());

        plant.step(&command)?;
    }

    let (settled, floor) = (root_mean_square(&errors[TICKS / 2..]), 3f64.sqrt() * NOISE);
    seconds.sort_by(f64::total_cmp);
    println!("settled: {:.2} mm from the target, with markers that are {:.2} mm off", 1e3 * settled, 1e3 * floor);
    println!(
        "a step: median {:.0} µs, 99th percentile {:.0} µs",
        1e6 * seconds[TICKS / 2],
        1e6 * seconds[TICKS * 99 / 100]
    );
    if settled < floor { Ok(()) } else { Err("the loop did not settle at the level of the noise".into()) }
}

/// The root mean square of the true distances from the target.
fn error(target: &Target, markers: &[Point3<f64>]) -> f64 {
    let distances: Vec<_> = target.points().iter().zip(markers).map(|((_, wanted), at)| (at - wanted).norm()).collect();
    root_mean_square(&distances)
}

fn root_mean_square(values: &[f64]) -> f64 {
    (values.iter().map(|value| value * value).sum::<f64>() / values.len() as f64).sqrt()
}

#[test]
fn the_loop_settles_at_the_level_of_the_noise() {
    main().unwrap();
}
