//! Checks a shape against the rod's equations, with an integrator that shares no code with the solvers.
//!
//! Along the arc length s, in the world's axes, with the position r, the orientation R, the internal moment m and
//! force n, the applied moment l and force f for each metre, the rest curvature κ̄ and the compliances C and D:
//!
//! ```text
//! r′ = R v      v = e₁ + D Rᵀn      n′ = −f
//! R′ = R κ^     κ = κ̄ + C Rᵀm       m′ = −r′ × n − l
//! ```
//!
//! An error in R and m grows e-fold over the rod's bending length, so one pass cannot hold a taut rod. These two
//! start again from the shape after each bending length. Nothing depends on r, and n depends on nothing, so those
//! two run from base to tip, and their errors add up however many intervals there are.

use nalgebra::{Quaternion, UnitQuaternion, Vector3, Vector6};
use ode_solvers::{Dop853, OutputType, SVector, System};
use rod_core::{Clamps, Loads, Pose, Rod, Section, Shape, Wrench};

/// The shape is compared in at least this many places, whatever its knots.
const LEAST_INTERVALS: usize = 16;
/// A shape with more bending lengths than this is not followed, and fails.
const MAX_BENDING_LENGTHS: f64 = 1e6;
/// In rod lengths. A shape may give either side of a jump this close to it.
const NEAR_A_JUMP: f64 = 1e-9;

/// How far a shape is from an equilibrium between its clamps, in rod lengths and radians.
///
/// A figure is infinite, never NaN, if the shape is not finite or the equations cannot be integrated along it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Verification {
    /// The largest distance or angle between a section and the integrated one.
    pub pose_gap: f64,
    /// The largest difference between the internal wrench and the integrated one, as about the angle that it would
    /// bend the rod by over its bending length. That is the length over which the wrench turns it by a radian.
    pub wrench_gap: f64,
    /// The largest difference between a section's strain and the one that its wrench causes, with curvatures
    /// taken over the bending length.
    pub strain_gap: f64,
    /// The largest distance or angle between an end and its clamp. Whole turns of twist are not counted.
    pub clamp_miss: f64,
}

impl Verification {
    /// The largest of the figures.
    pub fn worst(&self) -> f64 {
        self.pose_gap.max(self.wrench_gap).max(self.strain_gap).max(self.clamp_miss)
    }
}

/// Integrates the rod's equations along `shape` with an adaptive eighth-order method, and measures the differences.
///
/// The shape may come from any model; a reduced model's gaps show how far it is from the exact mechanics.
/// Stability is not tested.
pub fn verify(rod: &Rod, loads: &Loads, clamps: &Clamps, shape: &Shape) -> Verification {
    let tip = clamps.tip() * UnitQuaternion::from_axis_angle(&Vector3::x_axis(), clamps.twist());
    let miss = |tau, clamp| apart(&shape.at(tau).pose, clamp, rod.length());
    let clamp_miss = miss(0.0, clamps.base()).max(miss(1.0, &tip));
    let [pose_gap, wrench_gap, strain_gap] = gaps(rod, loads, shape).unwrap_or([f64::INFINITY; 3]);
    Verification { pose_gap, wrench_gap, strain_gap, clamp_miss }
}

/// The gaps in pose, wrench and strain.
fn gaps(rod: &Rod, loads: &Loads, shape: &Shape) -> Option<[f64; 3]> {
    let length = rod.length();
    let (mut pose_gap, mut wrench_gap, mut strain_gap) = (0.0_f64, 0.0_f64, 0.0_f64);
    // A load at the very base goes into the clamp, so start just beyond it.
    let (mut pose, mut wrench) = (shape.at(0.0).pose, shape.at(f64::MIN_POSITIVE).wrench);
    let (mut since_restart, mut bending_lengths) = (0.0, 0.0);

    for &[from, to] in breaks(rod, loads, shape).array_windows() {
        for load in loads.points().iter().filter(|load| load.at == from && from > 0.0) {
            wrench.moment -= load.wrench.moment;
            wrench.force -= load.wrench.force + load.mass * loads.gravity();
        }
        let span = Span::new(rod, loads, from, to);
        let rate = span.bending_rate(from, &wrench).max(span.bending_rate(to, &wrench));
        bending_lengths += (to - from) * rate;
        if bending_lengths.is_nan() || bending_lengths > MAX_BENDING_LENGTHS {
            return None;
        }
        let parts = ((to - from) * rate).ceil().max(1.0) as usize;
        let half = (to - from) / (2 * parts) as f64;
        for part in 0..parts {
            // Comparing between the breaks leaves no doubt about which side of a jump is meant.
            let middle = from + (2 * part + 1) as f64 * half;
            (pose, wrench) = span.integrate(middle - half, half, &pose, &wrench)?;
            if half > NEAR_A_JUMP * length {
                let section = shape.at(middle / length);
                pose_gap = pose_gap.max(apart(&pose, &section.pose, length));
                wrench_gap = wrench_gap.max(span.wrench_gap(middle, &wrench, &section.wrench));
                strain_gap = strain_gap.max(span.strain_gap(middle, &section));
                since_restart += 2.0 * half * rate;
                if since_restart > 0.5 {
                    (pose.rotation, wrench.moment, since_restart) = (section.pose.rotation, section.wrench.moment, 0.0);
                }
            }
            (pose, wrench) = span.integrate(middle, half, &pose, &wrench)?;
        }
    }
    Some([pose_gap.max(apart(&pose, &shape.at(1.0).pose, length)), wrench_gap, strain_gap])
}

/// Increasing arc lengths between which the shape, the rod and the loads are all smooth.
fn breaks(rod: &Rod, loads: &Loads, shape: &Shape) -> Vec<f64> {
    let even = (0..=LEAST_INTERVALS).map(|i| i as f64 / LEAST_INTERVALS as f64);
    let mut breaks: Vec<f64> = (even.chain(shape.knots()).map(|tau| tau * rod.length()))
        .chain(rod.stations().map(|(at, _)| at))
        .chain(loads.points().iter().map(|load| load.at))
        .chain(loads.distributed().iter().flat_map(|load| [load.from, load.to]))
        .filter(|at| (0.0..=rod.length()).contains(at))
        .collect();
    breaks.sort_by(f64::total_cmp);
    breaks.dedup();
    breaks
}

/// The greater of the distance, in rod lengths, and the angle.
fn apart(a: &Pose, b: &Pose, length: f64) -> f64 {
    let turn = a.rotation.inverse() * b.rotation;
    let angle = 2.0 * turn.imag().norm().atan2(turn.w.abs());
    greater((a.translation.vector - b.translation.vector).norm() / length, angle)
}

/// Unlike `f64::max`, this does not let a NaN pass for small.
fn greater(a: f64, b: f64) -> f64 {
    if a.is_nan() || b.is_nan() { f64::INFINITY } else { a.max(b) }
}

/// A stretch of rod with no jump in its section or its loads.
struct Span<'a> {
    rod: &'a Rod,
    from: f64,
    to: f64,
    gravity: Vector3<f64>,
    /// l and f, without the rod's weight.
    applied: Wrench,
}

impl<'a> Span<'a> {
    fn new(rod: &'a Rod, loads: &Loads, from: f64, to: f64) -> Self {
        let mut applied = Wrench::default();
        for load in loads.distributed().iter().filter(|load| load.from <= from && from < load.to) {
            applied.moment += load.wrench.moment;
            applied.force += load.wrench.force;
        }
        Self { rod, from, to, gravity: loads.gravity(), applied }
    }

    /// The diagonals of C and D, and the mass for each metre.
    fn material(&self, at: f64) -> (Vector6<f64>, f64) {
        let section = self.rod.section_at(at.min(self.to.next_down()).max(self.from));
        let stiffness = [section.angular_stiffness(), section.linear_stiffness().unwrap_or([f64::INFINITY; 3])];
        let free = self.rod.deformation().free_strains();
        (Vector6::from_fn(|i, _| f64::from(free[i]) / stiffness[i / 3][i % 3]), section.mass_per_length())
    }

    /// κ and v.
    fn strain(&self, compliance: &Vector6<f64>, rotation: &UnitQuaternion<f64>, wrench: &Wrench) -> [Vector3<f64>; 2] {
        let [m, n] = [wrench.moment, wrench.force].map(|part| rotation.inverse_transform_vector(&part));
        [
            self.rod.rest_curvature() + compliance.fixed_rows::<3>(0).component_mul(&m),
            Vector3::x() + compliance.fixed_rows::<3>(3).component_mul(&n),
        ]
    }

    /// The lesser bending stiffness.
    fn bending_stiffness(&self, at: f64) -> f64 {
        1.0 / self.material(at).0.fixed_rows::<2>(1).max()
    }

    /// One over the bending length, which is at most the rod's.
    fn bending_rate(&self, at: f64, wrench: &Wrench) -> f64 {
        let stiffness = self.bending_stiffness(at);
        let by_wrench = wrench.moment.norm() / stiffness + (wrench.force.norm() / stiffness).sqrt();
        greater(1.0 / self.rod.length(), by_wrench + self.rod.rest_curvature().norm())
    }

    /// The moment and the force that bend the rod by about a radian over its bending length.
    fn wrench_units(&self, at: f64, wrench: &Wrench) -> [f64; 2] {
        let rate = self.bending_rate(at, wrench);
        [rate, rate * rate].map(|unit| unit * self.bending_stiffness(at))
    }

    fn wrench_gap(&self, at: f64, a: &Wrench, b: &Wrench) -> f64 {
        let [moment, force] = self.wrench_units(at, a);
        greater((a.moment - b.moment).norm() / moment, (a.force - b.force).norm() / force)
    }

    fn strain_gap(&self, at: f64, section: &Section) -> f64 {
        let [kappa, v] = self.strain(&self.material(at).0, &section.pose.rotation, &section.wrench);
        let angular = (section.strain.fixed_rows::<3>(0) - kappa).norm() / self.bending_rate(at, &section.wrench);
        greater(angular, (section.strain.fixed_rows::<3>(3) - v).norm())
    }

    /// The pose and the wrench `step` further on.
    fn integrate(&self, start: f64, step: f64, pose: &Pose, wrench: &Wrench) -> Option<(Pose, Wrench)> {
        const TOLERANCE: f64 = 1e-13;
        const MAX_STEPS: u32 = 2000;
        let shot = Shot { span: self, start, step, units: self.wrench_units(start, wrench) };
        let first = shot.pack(0.0, &Vector3::zeros(), pose.rotation.quaternion(), wrench);
        // Sparse output, because the dense output can end on a wrong point. The step control is the default one.
        #[rustfmt::skip]
        let mut integrator = Dop853::from_param(
            shot, 0.0, 1.0, 1.0, first, TOLERANCE, TOLERANCE,
            0.9, 0.0, 0.333, 6.0, 1.0, 1.0, MAX_STEPS, MAX_STEPS + 1, OutputType::Sparse,
        );
        integrator.integrate().ok()?;
        let (_, shift, rotation, wrench) = shot.unpack(integrator.y_out().last()?);
        Some((
            Pose::from_parts((pose.translation.vector + shift).into(), UnitQuaternion::new_normalize(rotation)),
            wrench,
        ))
    }
}

/// The share of the step, then the change of r, R's quaternion, m and n, each scaled to about 1.
/// The share is in the state because `Dop853` passes a wrong abscissa at two of its stages.
type State = SVector<f64, 14>;

/// The equations over one step, for the integrator.
#[derive(Clone, Copy)]
struct Shot<'a> {
    span: &'a Span<'a>,
    start: f64,
    step: f64,
    units: [f64; 2],
}

impl Shot<'_> {
    fn pack(&self, share: f64, shift: &Vector3<f64>, q: &Quaternion<f64>, wrench: &Wrench) -> State {
        let (r, m, n) = (shift / self.span.rod.length(), wrench.moment / self.units[0], wrench.force / self.units[1]);
        State::from([share, r.x, r.y, r.z, q.w, q.i, q.j, q.k, m.x, m.y, m.z, n.x, n.y, n.z])
    }

    fn unpack(&self, y: &State) -> (f64, Vector3<f64>, Quaternion<f64>, Wrench) {
        let vector = |i: usize, unit: f64| Vector3::new(y[i], y[i + 1], y[i + 2]) * unit;
        let wrench = Wrench { moment: vector(8, self.units[0]), force: vector(11, self.units[1]) };
        (y[0], vector(1, self.span.rod.length()), Quaternion::new(y[4], y[5], y[6], y[7]), wrench)
    }
}

impl System<f64, State> for Shot<'_> {
    fn system(&self, _: f64, y: &State, rate: &mut State) {
        let (span, (share, _, q, wrench)) = (self.span, self.unpack(y));
        let rotation = UnitQuaternion::new_normalize(q);
        let (compliance, mass) = span.material(self.start + share * self.step);
        let [kappa, v] = span.strain(&compliance, &rotation, &wrench);
        let dr = rotation * v;
        let dq = q * Quaternion::from_imag(kappa / 2.0);
        let (dm, dn) = (-dr.cross(&wrench.force) - span.applied.moment, -span.applied.force - mass * span.gravity);
        *rate = self.pack(0.0, &dr, &dq, &Wrench { moment: dm, force: dn }) * self.step;
        rate[0] = 1.0;
    }
}

#[cfg(test)]
mod tests;
