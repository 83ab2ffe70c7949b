//! Eight intervals, each shot by itself from its middle.

use rod_lanes::{LANES, Lanes, M3, Pack, Quat, Real, Simd, SimdBase, V3, dispatch};
use rod_solve::Want;

use crate::coefficients::Coefficients;
use crate::polynomial::INTEGRAL;
use crate::rate::rate;
use crate::scratch::Scratch;
use crate::series::{SectionSeries, Series, Setting, State, square};
use crate::stiffness::{ByTension, Pulled, Solutions, Stiffness, apply};
use crate::tendons::series::Tendons;
use crate::thresholds::{FAR, LAW_TRUNCATION, LONG_REACH, MAX_TERMS, ROUGH_DEGREES};
use crate::variation::Linearised;

/// The numbers of eight intervals in the state: a quaternion and a moment, each component with its lanes together.
pub(crate) const STATE: usize = 7 * LANES;

/// Integrals over eight intervals.
pub(crate) struct Sums {
    pub span: V3,
    pub elastic_energy: f64,
    /// Of the loads and the field.
    pub work: f64,
}

/// The intervals' properties, and what the last evaluation found there.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Intervals {
    pub rod: Coefficients,
    pub series: Series,
    pub stiffness: Stiffness,
    pub middle: Quat<Pack>,
    /// R, and M less `couple`, at the start and at the end. That part of M does not jump at a point load.
    pub ends: [State<Pack>; 2],
    /// The turns that take the start to the base, for the first interval, and the end to the next start.
    pub gaps: [V3<Pack>; 2],
    pub span: V3<Pack>,
    /// The magnets at the ends, in the world's axes.
    pub magnet: V3<Pack>,
    /// The position where the first of them starts.
    pub origin: V3,
    /// See [`Totals::tail`](crate::series::Totals::tail).
    pub tail: Pack,
    /// Half the length times the [`rate`].
    pub reach: Pack,
    /// The degree that the linearised series are to have.
    pub degree: usize,
}

impl Intervals {
    /// Expands the series from a state, and adds to the tendons' `lengths`.
    #[inline(never)]
    pub(crate) fn shoot(
        &mut self,
        state: &[f64; STATE],
        (setting, tendons): (&Setting, Tendons<'_>),
        want: Want,
        scratch: &mut Scratch,
        lengths: &mut [f64],
    ) -> Sums {
        let mut sums = dispatch!(tendons.level, simd => self.expand(simd, state, (setting, tendons), want, scratch));
        if !lengths.is_empty() {
            let SectionSeries { cords, strain, .. } = &scratch.series;
            sums.elastic_energy -= cords.integrate(tendons, &self.rod, strain, self.series.terms, lengths);
        }
        sums
    }

    #[cfg_attr(not(unoptimised), inline(always))]
    fn expand<S: Simd>(
        &mut self,
        simd: S,
        state: &[f64; STATE],
        (setting, tendons): (&Setting, Tendons<'_>),
        want: Want,
        scratch: &mut Scratch,
    ) -> Sums {
        let (middle, moment) = unpack(simd, state);
        let (middle, rod) = (middle.normalised(), &self.rod);
        let (couple, couple_rate) = (setting.couple(simd, rod, 0), setting.couple(simd, rod, 1));
        let at_middle = State { rotation: middle.matrix(), moment: moment + couple };
        let (compliance, mut bent) = (rod.angular[0].load(simd), rod.rest[0].load(simd));
        let mut more =
            rod.rest[1].load(simd).dot_add(rod.rest[1].load(simd), rod.winding.load(simd) * rod.winding.load(simd));
        for (i, route) in tendons.routes.iter().enumerate() {
            bent +=
                compliance.times(V3::AXES[0].splat(simd).cross(route.offset[0].load(simd))) * tendons.tension(simd, i);
        }
        if setting.magnetised {
            more += rod.magnetisation.load(simd).norm() * setting.field.norm();
        }
        let wrench = [at_middle.moment, setting.force(simd, rod, 0)];
        let reach = rod.half.load(simd) * rate(compliance, bent, at_middle.rotation, wrench, more);
        let long = reach.reduce_max() > LONG_REACH || setting.torsion_free;
        let far = matches!(want, Want::FarGradient | Want::FarMatrix) && !long && tendons.routes.is_empty();
        self.degree = match want {
            _ if far => FAR.0,
            Want::Gradient | Want::FarGradient => ROUGH_DEGREES[0],
            Want::RoughMatrix | Want::FarMatrix => ROUGH_DEGREES[usize::from(long)],
            Want::Matrix | Want::SmoothGradient => MAX_TERMS - 1,
        };
        let least_terms = self.degree + usize::from(want == Want::SmoothGradient);
        let stop = (least_terms, if far { FAR.1.max(setting.truncation) } else { setting.truncation });
        let totals = self.series.expand(simd, (rod, tendons), setting, stop, at_middle, &mut scratch.series);
        let [start, end] = self.series.ends(simd);
        self.ends[0] = State { rotation: start.rotation.pack(), moment: (start.moment - couple + couple_rate).pack() };
        self.ends[1] = State { rotation: end.rotation.pack(), moment: (end.moment - couple - couple_rate).pack() };
        (self.middle, self.span) = (middle.pack(), totals.span.pack());
        (self.tail, self.reach) = (Pack::of(totals.tail), Pack::of(reach));
        Sums {
            span: totals.span.sum(),
            elastic_energy: totals.elastic_energy.reduce_sum(),
            work: totals.work.reduce_sum(),
        }
    }

    /// Updates the stiffness, and gives these intervals' share of the [matrix's error](rod_solve::Evaluation::matrix_error).
    /// With tendons, it must come right after [`Intervals::shoot`].
    #[inline(never)]
    pub(crate) fn linearise(
        &mut self,
        (setting, tendons): (&Setting, Tendons<'_>),
        scratch: &mut Scratch,
        keep: Option<&mut Solutions>,
        mut pulls: Pulled<'_>,
    ) -> f64 {
        let mut error = 0.0;
        if !tendons.routes.is_empty() {
            let (tangent, cords) = (&mut scratch.variation.tangent, &scratch.series.cords);
            // A relative error of the compliance is one of the elastic part of an eigenvalue, which matters where the loads cancel it.
            let elastic =
                10.0 + (0..LANES).map(|lane| (self.reach[lane] / self.rod.half[lane]).powi(2)).fold(0.0, f64::max);
            let enough = LAW_TRUNCATION[usize::from(self.degree == MAX_TERMS - 1)] / elastic;
            error = elastic * tangent.expand(tendons, &self.rod, cords, self.degree, enough);
            if !pulls.tendons.is_empty() {
                tangent.expand_pulls(tendons, cords, &self.series.rotation, self.degree);
            }
        }
        dispatch!(tendons.level, simd => {
            let equations = Linearised::new(simd, &self.rod, &self.series, setting, self.degree, &mut scratch.variation);
            self.stiffness.update(simd, equations, &mut scratch.blocks, keep, &mut pulls);
            // The first terms left out are about as large as the last ones of R, or as those of a straight rod's exponentials.
            let straight = exponential_term(self.reach.load(simd), self.degree + 1);
            let bent = square(self.series.rotation[self.degree.min(self.series.terms - 1)].load(simd)).root();
            // An error ε in an interval's turn is one of ε / a² in an eigenvalue, weighted by the interval's length.
            error + ((bent + straight * 0.1) / self.rod.half.load(simd)).reduce_sum()
        })
    }

    /// The degree at which the linearised series are accurate to about the tolerance. That is the degree of the
    /// shape's own series, unless the rod is nearly straight and its disturbances are not.
    pub(crate) fn accurate_degree(&self, tolerance: f64) -> usize {
        let reach = self.reach.0.into_iter().fold(0.0, f64::max);
        let enough = |degree: &usize| exponential_term(reach, degree + 1) < 10.0 * tolerance;
        (self.series.terms - 1..MAX_TERMS).find(enough).unwrap_or(MAX_TERMS - 1)
    }

    /// Moves the state by the turns of the joints at the intervals' starts and ends, and changes of the force and the tensions.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn advance<S: Simd>(
        &self,
        simd: S,
        state: &mut [f64; STATE],
        [start, end, force]: [V3<Lanes<S>>; 3],
        (tendons, tensions): (&[ByTension], &[f64]),
    ) {
        let change = [start + self.gaps[0].load(simd), end + self.gaps[1].load(simd), force];
        let mut turn = apply(simd, &self.stiffness.middle_turn, change);
        let mut moment = unpack(simd, state).1 + apply(simd, &self.stiffness.middle_moment, change);
        for (tendon, &tension) in tendons.iter().zip(tensions) {
            turn += tendon.middle_turn.load(simd).scale(tension);
            moment += tendon.middle_moment.load(simd).scale(tension);
        }
        let middle = Quat::cayley(turn) * self.middle.load(simd);
        let components = [middle.w, middle.v[0], middle.v[1], middle.v[2], moment[0], moment[1], moment[2]];
        for (i, component) in components.iter().enumerate() {
            component.store_slice(&mut state[i * LANES..][..LANES]);
        }
    }
}

/// A bound on the k-th term of the disturbances of a straight interval with the given reach.
#[cfg_attr(not(unoptimised), inline(always))]
fn exponential_term<T: Real>(reach: T, k: usize) -> T {
    let mut term = reach.constant(1.0);
    for factor in INTEGRAL.iter().take(k) {
        term = term * (reach * (2.0 * factor));
    }
    term
}

#[cfg_attr(not(unoptimised), inline(always))]
fn unpack<S: Simd>(simd: S, state: &[f64; STATE]) -> (Quat<Lanes<S>>, V3<Lanes<S>>) {
    let mut c = [Lanes::splat(simd, 0.0); 7];
    for i in 0..7 {
        c[i] = Lanes::from_slice(simd, &state[i * LANES..][..LANES]);
    }
    (Quat { w: c[0], v: V3([c[1], c[2], c[3]]) }, V3([c[4], c[5], c[6]]))
}

/// The small turn from one orientation to another, and the trace of that rotation.
///
/// The turn is the residual in orientation of the paper's end conditions, before Eq. (21). It also vanishes half a turn
/// from the target, where the trace is −1 and not 3.
#[cfg_attr(not(unoptimised), inline(always))]
pub(crate) fn gap<T: Real>(from: M3<T>, to: M3<T>) -> (V3<T>, T) {
    let twice = from[0].cross_add(to[0], from[1].cross_add(to[1], from[2].cross(to[2])));
    (twice.scale(0.5), from[0].dot_add(to[0], from[1].dot_add(to[1], from[2].dot(to[2]))))
}
