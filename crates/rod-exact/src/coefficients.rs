//! The rod's properties and loads on each interval, as polynomials in σ ∈ [−1, 1].

use std::sync::LazyLock;

use nalgebra::SMatrix;
use rod_lanes::{LANES, Lanes, Pack, Simd, V3};
use rod_solve::{GAUSS, Local, ScaledRod};

use crate::polynomial::value;

/// The terms of a polynomial that follows a taper.
pub(crate) const TERMS: usize = LANES;

/// Takes values at the Gauss nodes to the coefficients of the polynomial through them.
static INTERPOLATE: LazyLock<SMatrix<f64, TERMS, TERMS>> = LazyLock::new(|| {
    let powers = SMatrix::<f64, TERMS, TERMS>::from_fn(|node, k| (2.0 * GAUSS.nodes[node] - 1.0).powi(k as i32));
    powers.try_inverse().expect("the nodes are distinct")
});

type Polynomial = [V3<Pack>; TERMS];

/// For eight intervals.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Coefficients {
    /// a: half the interval's length, so that τ = middle + a σ.
    pub half: Pack,
    /// c = K⁻¹, with zero for the twist of a torsion-free rod.
    pub angular: Polynomial,
    /// C.
    pub linear: Polynomial,
    /// κ̄.
    pub rest: [V3<Pack>; 2],
    pub load: Polynomial,
    /// What contact adds to the internal force.
    pub push: V3<Pack>,
    pub couple: [V3<Pack>; 2],
    /// The magnetic moment for each length, and that of a magnet at the interval's end.
    pub magnetisation: V3<Pack>,
    pub magnet: V3<Pack>,
    /// The fastest [winding](rod_solve::Route::winding) of a tendon.
    pub winding: Pack,
    /// How many terms of the compliances are in use.
    pub compliance_terms: usize,
    /// How many terms of the load are in use.
    pub load_terms: usize,
    /// About the relative error of the compliances' polynomials.
    pub misfit: Pack,
}

impl Coefficients {
    /// For the eight intervals between nine knots.
    pub(crate) fn new(rod: &ScaledRod, knots: &[f64]) -> Self {
        let mut all = Self { compliance_terms: 1, load_terms: 1, ..Self::default() };
        for (lane, &[from, to]) in knots.array_windows().enumerate() {
            let middle = (from + to) / 2.0;
            let (start, end) = (rod.at(from, middle), rod.at(to, middle));
            all.half[lane] = (to - from) / 2.0;
            all.couple[0].set_lane(lane, (end.couple + start.couple) * 0.5);
            all.couple[1].set_lane(lane, (end.couple - start.couple) * 0.5);
            all.rest[0].set_lane(lane, (end.rest_curvature + start.rest_curvature) * 0.5);
            all.rest[1].set_lane(lane, (end.rest_curvature - start.rest_curvature) * 0.5);
            all.magnetisation.set_lane(lane, start.magnetisation);
            if let Ok(found) = rod.point_magnets().binary_search_by(|magnet| magnet.0.total_cmp(&to)) {
                all.magnet.set_lane(lane, rod.point_magnets()[found].1);
            }
            all.winding[lane] = winding(rod, middle);
            if rod.tapers_at(middle) {
                all.follow_taper(lane, rod, from, to);
                continue;
            }
            all.angular[0].set_lane(lane, angular_compliance(rod, &start));
            all.linear[0].set_lane(lane, start.compliance);
            all.load[0].set_lane(lane, (end.load + start.load) * 0.5);
            all.load[1].set_lane(lane, (end.load - start.load) * 0.5);
            if end.load != start.load {
                all.load_terms = all.load_terms.max(2);
            }
        }
        all
    }

    /// The k-th terms of c and C.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn compliance<S: Simd>(&self, simd: S, k: usize) -> [V3<Lanes<S>>; 2] {
        [self.angular[k].load(simd), self.linear[k].load(simd)]
    }

    fn follow_taper(&mut self, lane: usize, rod: &ScaledRod, from: f64, to: f64) {
        let locals = GAUSS.nodes.0.map(|node| rod.at(from + (to - from) * node, (from + to) / 2.0));
        let angular = locals.map(|local| angular_compliance(rod, &local));
        let columns = [
            (&mut self.angular, angular),
            (&mut self.linear, locals.map(|local| local.compliance)),
            (&mut self.load, locals.map(|local| local.load)),
        ];
        for (polynomial, values) in columns {
            for (k, term) in polynomial.iter_mut().enumerate() {
                term.set_lane(lane, (0..TERMS).fold(V3::ZERO, |sum, node| sum + values[node] * INTERPOLATE[(k, node)]));
            }
        }
        (self.compliance_terms, self.load_terms) = (TERMS, TERMS);
        // Interpolation is at its worst at the ends.
        for (sigma, tau) in [(-1.0, from), (1.0, to)] {
            let (fitted, real) =
                (value(&self.angular, lane, sigma), angular_compliance(rod, &rod.at(tau, (from + to) / 2.0)));
            self.misfit[lane] = self.misfit[lane].max((fitted - real).norm() / real.norm());
        }
    }
}

pub(crate) fn angular_compliance(rod: &ScaledRod, local: &Local) -> V3 {
    let mut compliance = V3(local.stiffness.0.map(f64::recip));
    if rod.torsion_free() {
        compliance[0] = 0.0;
    }
    compliance
}

/// See [`Coefficients::winding`].
pub(crate) fn winding(rod: &ScaledRod, tau: f64) -> f64 {
    rod.routes().iter().filter(|route| tau < route.anchor()).map(|route| route.winding().abs()).fold(0.0, f64::max)
}
