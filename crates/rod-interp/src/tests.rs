//! The analytic derivatives against central differences, far from equilibrium.

use std::sync::Arc;

use nalgebra::{DMatrix, DVector, Vector3};
use rod_core::{CrossSection, Deformation, Loads, Material, Options, Rod, Wrench};
use rod_lanes::V3;
use rod_lie::kernel::exp;
use rod_solve::{Discretisation, Ends, Equations, Matrix, ScaledRod, Sketch, Want};

use crate::chain::Chain;
use crate::group::{Group, Motions, Rotations};

const STEP: f64 = 1e-5;

/// A stout, tapered and precurved ribbon under every kind of load.
fn awkward_rod(deformation: Deformation, couples: bool) -> Arc<ScaledRod> {
    let material = Material::new(1e6, 4e5).unwrap().with_density(1e3).unwrap();
    let section = |width| CrossSection::rectangle(width, 0.02, material).unwrap();
    let rod = Rod::varying([(0.0, section(0.04)), (0.07, section(0.03)), (0.2, section(0.025))]).unwrap();
    let rod = rod.with_rest_curvature([2.0, -3.0, 1.0]).unwrap().with_deformation(deformation).unwrap();
    let moment = if couples { Vector3::new(0.1, -0.2, 0.15) } else { Vector3::zeros() };
    let wrench = Wrench { moment, force: Vector3::new(1.0, 2.0, -1.5) };
    let loads = Loads::none().with_gravity([1.0, -2.0, -9.0]).unwrap().with_point_wrench(0.15, wrench).unwrap();
    Arc::new(ScaledRod::new(&rod, &loads.with_distributed_wrench(0.02, 0.11, wrench).unwrap()).unwrap())
}

fn awkward_chain<G: Group>(rod: Arc<ScaledRod>, pieces: usize, portable: bool) -> (Chain<G>, Ends) {
    let rotation = |tau: f64| exp(V3([0.4, -1.1, 0.7])) * exp(V3([1.5 * tau * tau, 2.0 * tau, (4.0 * tau).sin()]));
    let ends = Ends { base: rotation(0.0), tip: rotation(1.0), chord: V3([0.1, 0.6, 0.3]) };
    let mut chain = Chain::new(rod, pieces, &Options::default().with_portable(portable));
    chain.fit(&Sketch::sampled(32, rotation), &ends).unwrap();
    let (size, coordinates) = (chain.layout().size(), chain.unknowns.coordinates());
    let step = (0..size).map(|i| (i as f64 * 1.7).sin() * if i < coordinates { 0.05 } else { 20.0 });
    chain.advance(&step.collect::<Vec<_>>());
    // A step of nothing makes the foreseen torques the true ones.
    evaluate(&mut chain, &ends, Want::Gradient);
    chain.advance(&vec![0.0; size]);
    (chain, ends)
}

fn evaluate<G: Group>(chain: &mut Chain<G>, ends: &Ends, want: Want) -> (f64, DVector<f64>, DMatrix<f64>) {
    let size = chain.layout().size();
    let (mut gradient, mut matrix) = (DVector::zeros(size), Matrix::new(chain.layout()));
    let evaluation = chain.evaluate(ends, want, gradient.as_mut_slice(), &mut matrix).unwrap();
    (evaluation.lagrangian, gradient, DMatrix::from_fn(size, size, |i, j| matrix.get(i, j)))
}

fn check_derivatives<G: Group>(deformation: Deformation) {
    for (pieces, couples) in [(1, false), (1, true), (2, true), (3, false), (4, true)] {
        let case = format!("{deformation:?}, {pieces} pieces, couples: {couples}");
        let (mut chain, ends) = awkward_chain::<G>(awkward_rod(deformation, couples), pieces, false);
        let (_, gradient, hessian) = evaluate(&mut chain, &ends, Want::Matrix);
        let poses: Vec<_> = (0..pieces).filter_map(|piece| chain.unknowns.slots(piece)[2]).collect();
        for column in 0..gradient.len() {
            let [ahead, behind] = [STEP, -STEP].map(|length| {
                let (mut moved, mut step) = (chain.clone(), vec![0.0; gradient.len()]);
                step[column] = length;
                moved.advance(&step);
                let (lagrangian, mut gradient, _) = evaluate(&mut moved, &ends, Want::Gradient);
                // Back from the axes of the moved joints to the coordinates of the step.
                for &row in &poses {
                    let part = |row: usize| V3::from_slice(&gradient.as_slice()[row..]);
                    let wrench = G::wrench(part(row), part(row + G::SIZE - 3));
                    let pulled = G::moment_and_force(wrench + G::read(&step[row..]).cross(wrench).scale(0.5));
                    (0..G::SIZE).for_each(|i| gradient[row + i] = pulled[i / 3][i % 3]);
                }
                (lagrangian, gradient)
            });
            let error = ((ahead.1 - behind.1) / (2.0 * STEP) - hessian.column(column)).amax();
            assert!(error < 1e-8 * hessian.amax(), "{case}: column {column} is off by {error:e}");
            let error = ((ahead.0 - behind.0) / (2.0 * STEP) - gradient[column]).abs();
            assert!(couples || error < 1e-8 * gradient.amax(), "{case}: gradient {column} is off by {error:e}");
        }
        let asymmetry = (&hessian - hessian.transpose()).amax() / hessian.amax();
        assert_eq!(asymmetry > 1e-13, couples, "{case}: asymmetry {asymmetry:e}");

        let (mut portable, _) = awkward_chain::<G>(awkward_rod(deformation, couples), pieces, true);
        assert!((evaluate(&mut portable, &ends, Want::Matrix).2 - &hessian).amax() < 1e-13 * hessian.amax(), "{case}");
    }
}

#[test]
fn derivatives_on_rotations() {
    check_derivatives::<Rotations>(Deformation::InextensibleKirchhoff);
    check_derivatives::<Rotations>(Deformation::Kirchhoff);
    check_derivatives::<Rotations>(Deformation::TorsionFreeKirchhoff);
}

#[test]
fn derivatives_on_motions() {
    check_derivatives::<Motions>(Deformation::Cosserat);
}

#[test]
fn a_sketch_of_constant_curvature_is_fitted_exactly() {
    let curvature = V3([1.0, -4.0, 3.0]);
    let ends = Ends { base: exp(V3::ZERO), tip: exp(curvature), chord: V3::ZERO };
    for pieces in [1, 2, 7] {
        let rod = awkward_rod(Deformation::InextensibleKirchhoff, false);
        let mut chain = Chain::<Rotations>::new(rod, pieces, &Options::default());
        chain.fit(&Sketch::sampled(16, |tau| exp(curvature * tau)), &ends).unwrap();
        evaluate(&mut chain, &ends, Want::Gradient);
        for tau in [0.0, 0.3, 0.5, 1.0] {
            assert!((chain.section(tau).curvature - curvature).norm() < 1e-12, "{pieces} pieces at {tau}");
        }
    }
}
