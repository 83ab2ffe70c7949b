//! Eight intervals, each shot by itself from its middle.

use rod_lanes::{LANES, Lanes, M3, Pack, Quat, Real, Simd, SimdBase, V3};
use rod_solve::{ScaledSection, Want};

use crate::coefficients::{Coefficients, integral, value};
use crate::meshing::rate;
use crate::series::{INTEGRAL, MAX_TERMS, SectionSeries, Series, Setting, State, Totals, square};
use crate::stiffness::{Basis, Blocks, Stiffness, apply};
use crate::variation::{Linearised, Variation};

/// The numbers of one batch in the state: a quaternion and a moment, each component with its lanes together.
pub(crate) const STATE: usize = 7 * LANES;

/// The degrees of the linearised series for a rough matrix: of short intervals, and of those with a long reach.
const ROUGH: [usize; 2] = [7, 12];
const LONG_REACH: f64 = 0.9;

/// The kernels' working memory. Clearing as much on the stack would take a fifth of their time.
#[derive(Debug, Default)]
pub(crate) struct Scratch {
    series: SectionSeries,
    variation: Variation,
    blocks: Blocks,
}

/// The intervals' properties, and what the last evaluation found there.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Batch {
    pub rod: Coefficients,
    pub series: Series,
    pub stiffness: Stiffness,
    pub middle: Quat<Pack>,
    /// R, and M less `couple`, at the start and at the end. That part of M does not jump at a point load.
    pub ends: [State<Pack>; 2],
    /// The turns that take the start to the base, for the first interval, and the end to the next start.
    pub gaps: [V3<Pack>; 2],
    pub span: V3<Pack>,
    /// The position where the batch starts.
    pub origin: V3,
    /// See [`Totals::tail`].
    pub tail: Pack,
    /// Half the length times the [`rate`].
    pub reach: Pack,
    /// The degree that the linearised series are to have.
    pub degree: usize,
}

impl Batch {
    /// Expands the series from a state.
    #[inline(always)]
    pub(crate) fn shoot<S: Simd>(
        &mut self,
        simd: S,
        state: &[f64; STATE],
        setting: &Setting,
        want: Want,
        scratch: &mut Scratch,
    ) -> Totals<Lanes<S>> {
        let (middle, moment) = unpack(simd, state);
        let (middle, rod) = (middle.normalised(), &self.rod);
        let (couple, couple_rate) = (rod.couple[0].load(simd), rod.couple[1].load(simd));
        let at_middle = State { rotation: middle.matrix(), moment: moment + couple };
        let (compliance, rest) = (rod.angular[0].load(simd), setting.rest_curvature.splat(simd));
        let wrench = [at_middle.moment, setting.force(simd, rod, 0)];
        let reach = rod.half.load(simd) * rate(compliance, rest, at_middle.rotation, wrench);
        self.degree = match want {
            Want::Gradient => ROUGH[0],
            Want::RoughMatrix => ROUGH[usize::from(reach.reduce_max() > LONG_REACH || setting.torsion_free)],
            Want::Matrix => MAX_TERMS - 1,
        };
        let totals = self.series.expand(simd, rod, setting, self.degree, at_middle, &mut scratch.series);
        let [start, end] = self.series.ends(simd);
        self.ends[0] = State { rotation: start.rotation.pack(), moment: (start.moment - couple + couple_rate).pack() };
        self.ends[1] = State { rotation: end.rotation.pack(), moment: (end.moment - couple - couple_rate).pack() };
        (self.middle, self.span) = (middle.pack(), totals.span.pack());
        (self.tail, self.reach) = (Pack::of(totals.tail), Pack::of(reach));
        totals
    }

    /// Updates the stiffness, and gives this batch's share of the [matrix's error](rod_solve::Evaluation::matrix_error).
    #[inline(always)]
    pub(crate) fn linearise<S: Simd>(
        &mut self,
        simd: S,
        setting: &Setting,
        scratch: &mut Scratch,
        keep: Option<&mut Basis>,
    ) -> f64 {
        let equations = Linearised::new(simd, &self.rod, &self.series, setting, self.degree, &mut scratch.variation);
        self.stiffness.update(simd, equations, &mut scratch.blocks, keep);
        // The first terms left out are about as large as the last ones of R, or as those of a straight rod's exponentials.
        let straight = exponential_term(self.reach.load(simd), self.degree + 1);
        let bent = square(self.series.rotation[self.degree.min(self.series.terms - 1)].load(simd)).root();
        // An error ε in an interval's turn is one of ε / a² in an eigenvalue, weighted by the interval's length.
        ((bent + straight * 0.1) / self.rod.half.load(simd)).reduce_sum()
    }

    /// The degree at which the linearised series are accurate to about the tolerance. That is the degree of the
    /// shape's own series, unless the rod is nearly straight and its disturbances are not.
    pub(crate) fn accurate_degree(&self, tolerance: f64) -> usize {
        let reach = self.reach.0.into_iter().fold(0.0, f64::max);
        let enough = |degree: &usize| exponential_term(reach, degree + 1) < 10.0 * tolerance;
        (self.series.terms - 1..MAX_TERMS).find(enough).unwrap_or(MAX_TERMS - 1)
    }

    /// Moves the state by the turns of the joints at the intervals' starts and ends, and a change of the force.
    #[inline(always)]
    pub(crate) fn advance<S: Simd>(&self, simd: S, state: &mut [f64; STATE], [start, end, force]: [V3<Lanes<S>>; 3]) {
        let change = [start + self.gaps[0].load(simd), end + self.gaps[1].load(simd), force];
        let middle = Quat::cayley(apply(simd, &self.stiffness.middle_turn, change)) * self.middle.load(simd);
        let moment = unpack(simd, state).1 + apply(simd, &self.stiffness.middle_moment, change);
        let components = [middle.w, middle.v[0], middle.v[1], middle.v[2], moment[0], moment[1], moment[2]];
        for (i, component) in components.iter().enumerate() {
            component.store_slice(&mut state[i * LANES..][..LANES]);
        }
    }

    pub(crate) fn section(&self, setting: &Setting, lane: usize, sigma: f64) -> ScaledSection {
        let Self { rod, series, .. } = self;
        let terms = series.rotation[..series.terms].iter().rev();
        let rotation = terms.fold(M3::default(), |sum, term| sum.scale(sigma) + term.lane(lane));
        // An interval turns by much less than half a turn, so the quaternion from its middle is well conditioned.
        let (turn, trace) = gap(series.rotation[0].lane(lane), rotation);
        let rotation = (Quat { w: (1.0 + trace) / 2.0, v: turn } * self.middle.lane(lane)).normalised();
        let moment = value(&series.moment[..series.terms], lane, sigma);
        let force = setting.tip_force + value(&rod.load[..rod.load_terms], lane, sigma);
        let strain = |compliance: &[V3<Pack>], stress: V3| {
            value(&compliance[..rod.compliance_terms], lane, sigma).times(rotation.conjugate().rotate(stress))
        };
        let start = (0..lane).fold(self.origin, |sum, earlier| sum + self.span.lane(earlier));
        ScaledSection {
            rotation,
            position: start + integral(&series.velocity[..series.terms], lane, sigma) * rod.half[lane],
            curvature: setting.rest_curvature + strain(&rod.angular, moment),
            stretch: V3::AXES[0] + strain(&rod.linear, force),
            moment,
            force,
        }
    }
}

/// A bound on the k-th term of the disturbances of a straight interval with the given reach.
#[inline(always)]
fn exponential_term<T: Real>(reach: T, k: usize) -> T {
    let mut term = reach.constant(1.0);
    for factor in INTEGRAL.iter().take(k) {
        term = term * (reach * (2.0 * factor));
    }
    term
}

#[inline(always)]
fn unpack<S: Simd>(simd: S, state: &[f64; STATE]) -> (Quat<Lanes<S>>, V3<Lanes<S>>) {
    let mut c = [Lanes::splat(simd, 0.0); 7];
    for i in 0..7 {
        c[i] = Lanes::from_slice(simd, &state[i * LANES..][..LANES]);
    }
    (Quat { w: c[0], v: V3([c[1], c[2], c[3]]) }, V3([c[4], c[5], c[6]]))
}

/// The small turn from one orientation to another, and the trace of that rotation.
#[inline(always)]
pub(crate) fn gap<T: Real>(from: M3<T>, to: M3<T>) -> (V3<T>, T) {
    let twice = from[0].cross_add(to[0], from[1].cross_add(to[1], from[2].cross(to[2])));
    (twice.scale(0.5), from[0].dot_add(to[0], from[1].dot_add(to[1], from[2].dot(to[2]))))
}
