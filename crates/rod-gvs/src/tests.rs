//! The equations by themselves, without the engine.

use nalgebra::{DMatrix, DVector, SVector, Vector3};
use rod_core::{CrossSection, Deformation, Loads, Material, Options, Rod, Wrench};
use rod_lanes::{Quat, V3};
use rod_lie::kernel::exp;
use rod_solve::{Discretisation, Ends, Equations, Evaluation, Factors, MOTIONS, Matrix, Sketch, Want};

use crate::ritz::Ritz;
use crate::{Basis, Gvs};

const DEFORMATIONS: [Deformation; 4] = [
    Deformation::InextensibleKirchhoff,
    Deformation::Kirchhoff,
    Deformation::TorsionFreeKirchhoff,
    Deformation::Cosserat,
];

/// A stout, tapered, stepped and precurved ribbon under every kind of load, in a state that is no equilibrium.
fn awkward(deformation: Deformation, basis: Basis, couples: bool, options: Options) -> (Ritz, Ends) {
    let material = Material::new(1e5, 4e4).unwrap().with_density(30.0).unwrap();
    let section = |width| CrossSection::rectangle(width, 0.1, material).unwrap();
    let rod = Rod::varying([(0.0, section(0.16)), (0.5, section(0.12)), (0.5, section(0.1)), (0.8, section(0.1))]);
    let rod = rod.unwrap().with_rest_curvature([0.5, -1.0, 0.8]).unwrap().with_deformation(deformation).unwrap();
    let wrench = Wrench { moment: Vector3::new(0.3, -0.5, 0.4) * f64::from(couples), force: [1.0, 2.0, -1.0].into() };
    let loads = Loads::none().with_gravity([1.0, -2.0, -9.0]).unwrap().with_point_mass(0.2, 0.1).unwrap();
    let loads = loads.with_point_wrench(0.6, wrench).unwrap().with_distributed_wrench(0.1, 0.7, wrench).unwrap();
    let model = Gvs::per_strain([3, 5, 4, 2, 6, 1]).unwrap().with_basis(basis);
    let mut ritz = model.discretise(&rod, &loads, &options).unwrap();
    let angular = ritz.space().strains[2].slots.end..ritz.space().size();
    for (i, value) in ritz.state_mut().iter_mut().enumerate() {
        *value = (1.0 + 2.3 * i as f64).sin() * if angular.contains(&i) { 0.01 } else { 1.5 };
    }
    let mut ends = Ends { base: exp(V3([0.3, -1.1, 2.0])), tip: Quat::IDENTITY, chord: V3::ZERO };
    evaluate(&mut ritz, &ends);
    let tip = ritz.section(1.0);
    (ends.tip, ends.chord) = (tip.rotation, tip.position);
    settle_mesh(&mut ritz, &ends);
    (ritz, ends)
}

fn tight() -> Options {
    Options::default().with_tolerance(1e-12).unwrap()
}

fn evaluate(ritz: &mut Ritz, ends: &Ends) -> (Evaluation, DVector<f64>, Matrix) {
    let (mut gradient, mut matrix) = (DVector::zeros(ritz.layout().size()), Matrix::new(ritz.layout()));
    (ritz.evaluate(ends, Want::Matrix, gradient.as_mut_slice(), &mut matrix).unwrap(), gradient, matrix)
}

fn settle_mesh(ritz: &mut Ritz, ends: &Ends) {
    evaluate(ritz, ends);
    while ritz.mesh_by_error().unwrap() {
        evaluate(ritz, ends);
    }
}

fn newton(ritz: &mut Ritz, ends: &Ends) -> (Evaluation, Factors) {
    for _ in 0..30 {
        let (evaluation, mut step, matrix) = evaluate(ritz, ends);
        let mut factors = Factors::new(ritz.layout(), ritz.space().level);
        factors.factor(&matrix, 0.0, &matrix);
        if evaluation.residual < 1e-13 {
            return (evaluation, factors);
        }
        factors.solve(step.as_mut_slice());
        ritz.advance((-step).as_slice());
    }
    panic!("Newton's method did not converge");
}

#[test]
fn gradient_and_hessian_are_the_derivatives_of_the_lagrangian() {
    const STEP: f64 = 1e-5;
    for (deformation, couples) in DEFORMATIONS.into_iter().flat_map(|d| [(d, false), (d, true)]) {
        for basis in [Basis::Legendre, Basis::Monomial, Basis::Chebyshev] {
            let (mut ritz, mut ends) = awkward(deformation, basis, couples, tight());
            (ends.tip, ends.chord) = (exp(V3([0.9, -0.6, 1.2])) * ends.tip, ends.chord * 0.7);
            let (_, gradient, matrix) = evaluate(&mut ritz, &ends);
            let hessian = DMatrix::from_fn(gradient.len(), gradient.len(), |i, j| matrix.get(i, j));
            for j in 0..gradient.len() {
                let [ahead, behind] = [STEP, -STEP].map(|step| {
                    let mut moved = ritz.clone();
                    moved.state_mut()[j] += step;
                    evaluate(&mut moved, &ends)
                });
                let case = format!("{deformation:?} {basis:?}, couples {couples}, unknown {j}");
                let error = ((ahead.1 - behind.1) / (2.0 * STEP) - hessian.column(j)).amax();
                assert!(error < 1e-7, "{case}: {error:e}");
                let error = (ahead.0.lagrangian - behind.0.lagrangian) / (2.0 * STEP) - gradient[j];
                assert!(couples || error.abs() < 1e-7, "{case}: {error:e}");
            }
            assert_eq!((&hessian - hessian.transpose()).amax() > 1e-12, couples);
        }
    }
}

#[test]
fn responses_are_the_derivatives_of_the_equilibrium() {
    const STEP: f64 = 1e-5;
    for (deformation, couples) in DEFORMATIONS.into_iter().flat_map(|d| [(d, false), (d, true)]) {
        let (mut ritz, ends) = awkward(deformation, Basis::Legendre, couples, tight());
        let (_, factors) = newton(&mut ritz, &ends);
        let response = ritz.respond(&ends, &factors);
        for motion in 0..MOTIONS {
            let [ahead, behind] = [STEP, -STEP].map(|step| {
                let (mut moved, mut ends, change) = (ritz.clone(), ends, V3::AXES[motion % 3] * step);
                match motion / 3 {
                    0 => ends.base = exp(change) * ends.base,
                    1 => ends.tip = exp(change) * ends.tip,
                    _ => ends.chord += change,
                }
                let (found, _) = newton(&mut moved, &ends);
                let wrenches = [found.base_moment.0, found.tip_moment.0, found.tip_force.0];
                (SVector::<f64, 9>::from_row_slice(wrenches.as_flattened()), moved)
            });
            let rates = response.wrench_rates();
            let error = ((ahead.0 - behind.0) / (2.0 * STEP) - rates.column(motion)).amax() / rates.amax();
            assert!(error < 1e-6, "{deformation:?}, couples {couples}, motion {motion}: {error:e}");
            for tau in [0.0, 0.25, 0.41, 0.93, 1.0] {
                let (a, b) = (ahead.1.section(tau), behind.1.section(tau));
                let change = [(a.rotation * b.rotation.conjugate()).inverse_cayley().0, (a.position - b.position).0];
                let velocity = SVector::<f64, 6>::from_row_slice(change.as_flattened()) / (2.0 * STEP);
                let error = (velocity - response.velocity(tau).column(motion)).amax();
                assert!(error < 1e-6, "{deformation:?}, couples {couples}, motion {motion}, τ {tau}: {error:e}");
            }
        }
    }
}

#[test]
fn sections_obey_the_kinematics_and_the_balance_of_moments() {
    const STEP: f64 = 1e-5;
    let (mut ritz, ends) = awkward(Deformation::Cosserat, Basis::Chebyshev, true, tight());
    let (evaluation, ..) = evaluate(&mut ritz, &ends);
    assert!((ritz.section(0.0).moment - evaluation.base_moment).norm() < 1e-13);
    assert!((ritz.section(1.0).moment - evaluation.tip_moment).norm() < 1e-13);
    for tau in [0.05, 0.3, 0.51, 0.8, 0.99] {
        let [a, at, b] = [tau + STEP, tau, tau - STEP].map(|tau| ritz.section(tau));
        let (rate, slope) = (|change: V3| change * (0.5 / STEP), at.rotation.rotate(at.stretch));
        let couple = rate(ritz.rod().at(tau + STEP, tau).couple - ritz.rod().at(tau - STEP, tau).couple);
        assert!((rate((b.rotation.conjugate() * a.rotation).inverse_cayley()) - at.curvature).norm() < 1e-7);
        assert!((rate(a.position - b.position) - slope).norm() < 1e-7);
        assert!((rate(a.moment - b.moment) + slope.cross(at.force) - couple).norm() < 1e-7);
    }
}

#[test]
fn a_full_turn_of_the_tip_is_no_match() {
    let (mut ritz, ends) = awkward(Deformation::InextensibleKirchhoff, Basis::Legendre, false, tight());
    for angle in [std::f64::consts::PI, std::f64::consts::TAU - 0.1] {
        let turned = Ends { tip: ends.tip * exp(V3::AXES[0] * angle), ..ends };
        assert!(evaluate(&mut ritz, &turned).0.residual >= angle);
    }
}

#[test]
fn portable_instructions_agree_with_the_widest() {
    let [wide, portable] = [false, true].map(|portable| {
        let options = Options::default().with_portable(portable);
        let (mut ritz, ends) = awkward(Deformation::Cosserat, Basis::Legendre, true, options);
        let (_, gradient, mut matrix) = evaluate(&mut ritz, &ends);
        DVector::from_vec([gradient.as_slice(), matrix.corner_mut()].concat())
    });
    assert!((wide - portable).amax() < 1e-12);
}

#[test]
fn the_mesh_holds_the_shape_to_the_tolerance() {
    let rod = Rod::new(1.0, CrossSection::from_stiffness([1.0; 3], None).unwrap()).unwrap();
    let ends = Ends { base: Quat::IDENTITY, tip: Quat::IDENTITY, chord: V3::ZERO };
    for tolerance in [1e-3, 1e-5, 1e-7, 1e-10, 1e-12] {
        for (count, size) in [1, 2, 3, 4, 7, 12, 30].into_iter().flat_map(|n| [(n, 0.5), (n, 5.0), (n, 40.0)]) {
            let options = Options::default().with_tolerance(tolerance).unwrap();
            let mut ritz = Gvs::new(count).unwrap().discretise(&rod, &Loads::none(), &options).unwrap();
            for (i, value) in ritz.state_mut().iter_mut().enumerate() {
                *value = size * (0.7 + 1.9 * (i * i) as f64).sin() / (1 + i % count) as f64;
            }
            settle_mesh(&mut ritz, &ends);
            let mut fine = ritz.clone();
            fine.set_knots(&(0..=1000).map(|i| f64::from(i) / 1000.0).collect::<Vec<_>>());
            evaluate(&mut fine, &ends);
            let errors = (0..=23).map(|i| f64::from(i) / 23.0).map(|tau| {
                let (a, b) = (ritz.section(tau), fine.section(tau));
                (a.position - b.position).norm().max((a.rotation * b.rotation.conjugate()).inverse_cayley().norm())
            });
            let error = errors.fold(0.0, f64::max);
            assert!(error < tolerance, "{count} coefficients of size {size}: {error:e} at {tolerance:e}");
        }
    }
}

#[test]
fn fitting_recovers_a_helix_and_unrolls_it_for_a_rod_that_cannot_twist() {
    let curvature = V3([1.5, 2.0, -3.0]);
    let sketch = Sketch::sampled(16, |tau| exp(curvature * tau));
    let ends = Ends { base: Quat::IDENTITY, tip: exp(curvature), chord: V3::ZERO };
    for deformation in DEFORMATIONS {
        let rod = Rod::new(1.0, CrossSection::from_stiffness([1.0; 3], Some([1e3; 3])).unwrap()).unwrap();
        let (rod, model) =
            (rod.with_deformation(deformation).unwrap(), Gvs::new(8).unwrap().with_basis(Basis::Monomial));
        let mut ritz = model.discretise(&rod, &Loads::none(), &Options::default()).unwrap();
        ritz.fit(&sketch, &ends).unwrap();
        evaluate(&mut ritz, &ends);
        for tau in [0.3, 1.0] {
            let error = (ritz.section(tau).rotation.tangent() - exp(curvature * tau).tangent()).norm();
            assert!(error < 1e-6, "{deformation:?}: {error:e}");
        }
    }
}
