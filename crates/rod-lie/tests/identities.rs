//! The groups' identities, and the maps against the series that define them.

use std::f64::consts::{PI, TAU};

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rod_lanes::{M3, V3};
use rod_lie::kernel::{self, Dual, Turning};
use rod_lie::nalgebra::{DMatrix, Matrix3, Quaternion, SMatrix, UnitQuaternion, Vector3, Vector6};
use rod_lie::{se3, so3};

fn vector() -> impl Strategy<Value = Vector3<f64>> {
    prop::array::uniform3(-1.0..1.0).prop_map(Vector3::from)
}

/// Angles of any size up to `limit`, crowded at zero, at π and on both sides of the cut-offs at 3 and 6.
fn rotation(limit: f64) -> impl Strategy<Value = Vector3<f64>> {
    let offset = (-17.0..0.0, any::<bool>()).prop_map(|(power, up)| 10f64.powf(power) * if up { 1.0 } else { -1.0 });
    let near = (prop::sample::select(vec![0.0, 3.0, PI, 6.0]), offset).prop_map(|(at, offset)| at + offset);
    let angle = prop_oneof![near, 0.0..limit, Just(0.0), Just(1e-200)];
    (vector(), angle).prop_map(move |(axis, angle): (_, f64)| axis.normalize() * angle.min(limit))
}

fn screw(limit: f64) -> impl Strategy<Value = Vector6<f64>> {
    (rotation(limit), vector()).prop_map(|(x, y)| Vector6::new(x.x, x.y, x.z, y.x, y.y, y.z))
}

fn dynamic<const N: usize>(m: SMatrix<f64, N, N>) -> DMatrix<f64> {
    DMatrix::from_column_slice(N, N, m.as_slice())
}

/// Σ mⁱ / i! and Σ mⁱ / (i + 1)!, summed at m / 8, where the terms do not cancel, and then doubled three times.
fn series(m: &DMatrix<f64>) -> [DMatrix<f64>; 2] {
    let identity = DMatrix::identity(m.nrows(), m.nrows());
    let mut dexp = (2..30).rev().fold(identity.clone(), |sum, i| &identity + m * sum / (8.0 * f64::from(i)));
    let mut exp = &identity + m * &dexp / 8.0;
    for _ in 0..3 {
        dexp = (&identity + &exp) * dexp / 2.0;
        exp = &exp * &exp;
    }
    [exp, dexp]
}

/// The rate of Σ mⁱ / (i + 1)! is a corner of the same series of [m 0; rate m].
fn series_rate(m: &DMatrix<f64>, rate: &DMatrix<f64>) -> DMatrix<f64> {
    let n = m.nrows();
    let mut double = DMatrix::identity(2, 2).kronecker(m);
    double.view_mut((n, 0), (n, n)).copy_from(rate);
    series(&double)[1].view((n, 0), (n, n)).into()
}

macro_rules! close {
    ($a:expr, $b:expr, $tolerance:expr) => {{
        let error = ($a - $b).amax();
        prop_assert!(error <= $tolerance, "{} is off by {error:e}", stringify!($a));
    }};
}

fn config() -> ProptestConfig {
    ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 1000, ..Default::default() }
}

macro_rules! seeded {
    ($($tests:tt)*) => {
        proptest! {
            #![proptest_config(config())]
            $($tests)*
        }
    };
}

macro_rules! group_suite {
    ($name:ident, $group:ident, $element:ident) => {
        mod $name {
            use super::*;
            use $group::*;

            seeded! {
                #[test]
                fn maps_equal_their_series(x in $element(10.0), y in $element(1.0)) {
                    let [adjoint_series, dexp_series] = series(&dynamic(ad(&x)));
                    close!(dynamic(adjoint(&exp(&x))), adjoint_series, 1e-14);
                    close!(dynamic(dexp(&x)), dexp_series, 3e-15);
                    close!(dynamic(dexp_derivative(&x, &y)), series_rate(&dynamic(ad(&x)), &dynamic(ad(&y))), 3e-15);
                }

                #[test]
                fn inverse_inverts(x in $element(6.1), y in $element(1.0)) {
                    let inverse = dexp_inverse(&x);
                    let rounding = 3e-15 * inverse.amax();
                    close!(inverse * dexp(&x) * y, y, rounding);
                    let rate = dexp_inverse_derivative(&x, &y);
                    close!(rate * dexp(&x), -inverse * dexp_derivative(&x, &y), rounding + 3e-15 * rate.amax());
                }

                #[test]
                fn logarithms_invert_exp(short in $element(PI - 1e-14), long in $element(6.1)) {
                    close!(log(&exp(&short)), short, 1e-15 * short.amax() * 2.0);
                    close!(log_signed(&exp(&long)), long, 1e-14 * long.amax());
                    close!(adjoint(&exp(&log(&exp(&long)))), adjoint(&exp(&long)), 5e-15);
                }

                #[test]
                fn adjoints_are_bracket_and_conjugation(x in $element(10.0), y in $element(1.0)) {
                    prop_assert_eq!(vee(&hat(&x)), x);
                    close!(ad(&x) * y, vee(&(hat(&x) * hat(&y) - hat(&y) * hat(&x))), 4e-15);
                    let g = exp(&x);
                    close!(adjoint(&exp(&(adjoint(&g) * y))), adjoint(&(g * exp(&y) * g.inverse())), 1e-14);
                }
            }
        }
    };
}

group_suite!(rotations, so3, rotation);
group_suite!(motions, se3, screw);

seeded! {
    #[test]
    fn exp_is_the_matrix_exponential(x in screw(10.0)) {
        close!(dynamic(se3::exp(&x).to_homogeneous()), &series(&dynamic(se3::hat(&x)))[0], 1e-14);
    }

    #[test]
    fn kernels_hold_up_to_a_full_turn(x in rotation(TAU)) {
        let f = kernel::remainders(x.norm_squared());
        close!(Matrix3::from(Turning::exp(x.into(), &f).matrix()), so3::adjoint(&so3::exp(&x)), 4e-14);
        close!(Matrix3::from(Turning::dexp_of_minus(x.into(), &f).matrix()), so3::dexp(&-x), 1e-14);
        close!(UnitQuaternion::from(kernel::exp((2.0 * x).into())).coords, so3::exp(&(2.0 * x)).coords, 2e-14);
    }

    #[test]
    fn kernel_derivatives_equal_those_by_dual_numbers(x in rotation(TAU), m in vector(), u in vector(), d in vector()) {
        let x = Dual::vector(x.into(), d.into());
        let [m, u, d] = [m, u, d].map(|v| Dual::vector(v.into(), V3::ZERO));
        let value = |v: V3<Dual>| Vector3::from(Dual::split(v)[0]);
        let rate = |v: V3<Dual>| Vector3::from(Dual::split(v)[1]);
        for map in [Turning::exp, Turning::dexp, Turning::dexp_of_minus] {
            let map: Turning<Dual> = map(x, &kernel::remainders(x.dot(x)));
            let (hessian, jacobian): (_, M3<Dual>) = (map.hessian(m, u), map.jacobian(u));
            close!(value(map.apply(u)), value(map.matrix() * u), 1e-14);
            close!(value(map.apply_transposed(m)), value(map.matrix().tr_mul(m)), 1e-14);
            close!(value(jacobian * d), rate(map.apply(u)), 1e-13);
            close!(value(map.gradient(m, u)), value(jacobian.tr_mul(m)), 1e-14);
            close!(value(hessian.xx * d), rate(map.gradient(m, u)), 1e-13);
            close!(value(hessian.xu.tr_mul(d)), rate(map.apply_transposed(m)), 1e-13);
        }
    }
}

#[test]
fn the_sign_of_a_quaternion_tells_the_two_half_turns_apart() {
    let half_turn = |z| UnitQuaternion::new_unchecked(Quaternion::new(0.0, 0.0, 0.0, z));
    assert_eq!(so3::log_signed(&half_turn(1.0)), Vector3::z() * PI);
    assert_eq!(so3::log_signed(&half_turn(-1.0)), Vector3::z() * -PI);
    let full_turn = UnitQuaternion::new_unchecked(-Quaternion::identity());
    assert_eq!((so3::log(&full_turn), so3::log_signed(&full_turn)), (Vector3::zeros(), Vector3::x() * TAU));
}
