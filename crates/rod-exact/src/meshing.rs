//! Chooses the intervals.
//!
//! An interval must be short enough for its series to converge, for a taper to be a polynomial, and to be stable by
//! itself between fixed orientations. The last is what lets the joints' matrix count all the unstable modes.

use rod_core::Failure;
use rod_lanes::{LANES, M3, Quat, Real, V3};
use rod_solve::{Discretisation, ScaledRod, Sketch};

use crate::batch::STATE;
use crate::coefficients::{Coefficients, TERMS, angular_compliance};
use crate::series::MAX_TERMS;
use crate::shooting::Shooting;

/// The most intervals. That holds a tension of about 10⁹ EI/L².
const MAX_INTERVALS: usize = 16_384;
/// The greatest product of half an interval's length and its [`rate`]. Buckling would begin at π/2.
const MAX_REACH: f64 = 1.25;
/// A new mesh uses this share of what is allowed, so that it lasts.
const HEADROOM: f64 = 0.7;

/// A bound on how fast, in radians per length, a section or a disturbance turns under a moment and a force.
#[inline(always)]
pub(crate) fn rate<T: Real>(
    compliance: V3<T>,
    rest_curvature: V3<T>,
    rotation: M3<T>,
    [moment, force]: [V3<T>; 2],
) -> T {
    let (m, bending) =
        (rotation.tr_mul(moment), (compliance[1] * compliance[1] + compliance[2] * compliance[2]).root() * 0.71);
    let curvature = compliance.times(m) + rest_curvature;
    // A moment about one axis couples the other two, as in lateral buckling.
    let coupled = V3([compliance[1] * compliance[2], compliance[0] * compliance[2], compliance[0] * compliance[1]]);
    // Tension cannot buckle the rod, and its exponentials converge fast, so it counts a quarter.
    let push = force.norm()
        - force.dot(rotation[0]) * 0.375
        - (force.dot(rotation[0]) * force.dot(rotation[0])).root() * 0.375;
    (curvature.dot(curvature) + m.times(coupled).dot(m) * 0.25 + push * bending).root()
}

impl Shooting {
    /// Takes the knots and the state from a sketch.
    pub(crate) fn mesh_sketch(&mut self, sketch: &Sketch) -> Result<(), Failure> {
        let (rod, old) = (&*self.rod, sketch.knots());
        let density = |i: usize| {
            let tau = (old[i] + old[i + 1]) / 2.0;
            let (local, section) = (rod.at(tau, tau), sketch.at(tau));
            let internal = [section.moment, sketch.tip_force() + local.load];
            let rate = rate(angular_compliance(rod, &local), rod.rest_curvature(), section.rotation.matrix(), internal);
            (rate.max(section.curvature.norm()) / (2.0 * MAX_REACH * HEADROOM)).max(LEAST_DENSITY)
        };
        let knots = self.mesher.place(old, density, rod.breaks(), MAX_INTERVALS)?;
        write_state(&mut self.next_state, rod, knots, sketch.tip_force(), |tau| {
            let section = sketch.at(tau);
            (section.rotation, section.moment)
        });
        self.take_new_mesh();
        Ok(())
    }

    /// See [`Discretisation::refine`].
    pub(crate) fn adapt_mesh(&mut self) -> Result<bool, Failure> {
        let (batches, tolerance) = (&self.batches, self.tolerance);
        let (mut enough, mut total_reach) = (true, 0.0);
        for batch in batches {
            for lane in 0..LANES {
                enough &= (batch.reach[lane] <= MAX_REACH)
                    & (batch.tail[lane] <= 1.0)
                    & (batch.rod.misfit[lane] <= tolerance);
                total_reach += batch.reach[lane];
            }
        }
        let count = self.knots.len() - 1;
        let least = (self.rod.breaks().len() - 1).next_multiple_of(LANES);
        if enough && (count == least || total_reach > 0.2 * count as f64) {
            return Ok(false);
        }
        let density = |i: usize| {
            let (batch, lane) = (&batches[i / LANES], i % LANES);
            // The terms fall off geometrically, at a ratio that is proportional to the interval's length.
            let allowed = batch.rod.half[lane] * self.setting.truncation + 1e-16;
            let ratio = (batch.tail[lane].sqrt() * allowed).powf(((batch.series.terms - 1) as f64).recip());
            let series = ratio / allowed.powf(((MAX_TERMS - 1) as f64).recip());
            let taper = (batch.rod.misfit[lane] / tolerance).powf((TERMS as f64).recip());
            let excess = series.max(taper).max(batch.reach[lane] / MAX_REACH).min(8.0);
            (excess / (2.0 * batch.rod.half[lane] * HEADROOM)).max(LEAST_DENSITY)
        };
        let new_count = self.mesher.place(&self.knots, density, self.rod.breaks(), MAX_INTERVALS)?.len() - 1;
        if enough && 3 * new_count > 2 * count {
            return Ok(false);
        }
        let mut state = std::mem::take(&mut self.next_state);
        write_state(&mut state, &self.rod, self.mesher.knots(), self.setting.tip_force, |tau| {
            let section = self.section(tau);
            (section.rotation, section.moment)
        });
        self.next_state = state;
        self.take_new_mesh();
        Ok(true)
    }

    fn take_new_mesh(&mut self) {
        self.knots.clear();
        self.knots.extend_from_slice(self.mesher.knots());
        std::mem::swap(&mut self.state, &mut self.next_state);
        self.sample_rod();
    }

    /// Must follow every change of the knots.
    pub(crate) fn sample_rod(&mut self) {
        let count = (self.knots.len() - 1) / LANES;
        self.state.resize(count * STATE + 3, 0.0);
        self.batches.resize_with(count, Default::default);
        for (index, batch) in self.batches.iter_mut().enumerate() {
            batch.rod = Coefficients::new(&self.rod, &self.knots[index * LANES..][..LANES + 1]);
        }
    }
}

/// Just under one batch for the whole rod, which keeps an easy rod's intervals about even.
const LEAST_DENSITY: f64 = 6.0;

/// The state whose middles have the given orientations and moments.
fn write_state(state: &mut Vec<f64>, rod: &ScaledRod, knots: &[f64], force: V3, at: impl Fn(f64) -> (Quat, V3)) {
    state.clear();
    state.resize((knots.len() - 1) / LANES * STATE, 0.0);
    for (i, [from, to]) in knots.array_windows().enumerate() {
        let tau = (from + to) / 2.0;
        let (rotation, moment) = at(tau);
        for (component, value) in rotation.wxyz().into_iter().chain((moment - rod.at(tau, tau).couple).0).enumerate() {
            state[i / LANES * STATE + component * LANES + i % LANES] = value;
        }
    }
    state.extend(force.0);
}
