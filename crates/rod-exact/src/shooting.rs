//! The equations that join the intervals.
//!
//! The state is the orientation and the moment in the middle of each interval, and the force f. Neighbours must meet
//! in orientation and moment, and the spans must sum to the chord. A Newton step is solved for the turns of the
//! joints alone: each interval's stiffness turns its gaps in orientation into moments, and the step back into the middle.

use std::sync::Arc;

use rod_core::{Failure, Options};
use rod_lanes::{LANES, Lanes, Level, M3, Pack, Quat, Real, Simd, SimdBase, V3, dispatch};
use rod_solve::{
    Discretisation, Ends, Equations, Evaluation, Factors, Layout, Matrix, Mesher, ScaledResponse, ScaledRod,
    ScaledSection, Sketch, Want,
};

use crate::coefficients::{Coefficients, integral, value};
use crate::meshing::rate;
use crate::response::Response;
use crate::series::{INTEGRAL, MAX_TERMS, SectionSeries, Series, Setting, State, square};
use crate::stiffness::{Blocks, Stiffness, apply};
use crate::variation::{Linearised, Variation};

/// The numbers of one batch in the state: a quaternion and a moment, each component with its lanes together.
pub(crate) const STATE: usize = 7 * LANES;
/// Room for this many intervals is set aside.
const RESERVED: usize = 128;
/// The degrees of the linearised series: rough, fair and full.
const DEGREES: [usize; 3] = [7, 12, MAX_TERMS - 1];

/// Eight intervals, and what the last evaluation found there.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Batch {
    pub rod: Coefficients,
    pub series: Series,
    pub stiffness: Stiffness,
    middle: Quat<Pack>,
    /// R, and M less `couple`, at the start and at the end. That part of M does not jump at a point load.
    ends: [State<Pack>; 2],
    /// The turns that take the start to the base, for the first interval, and the end to the next start.
    gaps: [V3<Pack>; 2],
    span: V3<Pack>,
    /// The position where the batch starts.
    origin: V3,
    /// See [`Totals::tail`](crate::series::Totals::tail).
    pub tail: Pack,
    /// Half the length times the [`rate`].
    pub reach: Pack,
    /// The degree that the linearised series are to have.
    degree: usize,
}

#[derive(Clone, Debug)]
pub(crate) struct Shooting {
    pub rod: Arc<ScaledRod>,
    pub level: Level,
    pub tolerance: f64,
    pub setting: Setting,
    pub knots: Vec<f64>,
    pub state: Vec<f64>,
    pub batches: Vec<Batch>,
    pub mesher: Mesher,
    /// The state on a new mesh, while the old one is still in use.
    pub next_state: Vec<f64>,
    /// From the last evaluation: the largest gap in orientation.
    widest_gap: f64,
    scratch: Spare,
}

/// The kernels' working memory. Clearing as much on the stack would take a fifth of their time.
#[derive(Debug, Default)]
struct Scratch {
    series: SectionSeries,
    variation: Variation,
    blocks: Blocks,
}

/// A clone starts without the memory: most clones only serve to give sections.
#[derive(Debug, Default)]
struct Spare(Option<Box<Scratch>>);

impl Clone for Spare {
    fn clone(&self) -> Self {
        Self(None)
    }
}

impl Shooting {
    pub(crate) fn new(rod: Arc<ScaledRod>, options: &Options) -> Self {
        let state = || Vec::with_capacity(7 * RESERVED + 3);
        let setting = Setting {
            tip_force: V3::ZERO,
            rest_curvature: rod.rest_curvature(),
            extensible: rod.extensible(),
            couples: !rod.conservative(),
            // What is left out is about a quarter of the last term that is kept.
            truncation: 4.0 * options.tolerance(),
            least_terms: 0,
        };
        Self {
            rod,
            level: rod_lanes::level(options.portable()),
            tolerance: options.tolerance(),
            setting,
            knots: Vec::with_capacity(RESERVED + 1),
            state: state(),
            batches: Vec::with_capacity(RESERVED / LANES),
            mesher: Mesher::with_room(RESERVED),
            next_state: state(),
            widest_gap: 0.0,
            scratch: Spare(Some(Box::default())),
        }
    }

    /// The interval that holds τ: its batch, its lane and σ.
    pub(crate) fn locate(&self, tau: f64) -> (usize, usize, f64) {
        let i = self.knots.partition_point(|&at| at <= tau).clamp(1, self.knots.len() - 1) - 1;
        (i / LANES, i % LANES, 2.0 * (tau - self.knots[i]) / (self.knots[i + 1] - self.knots[i]) - 1.0)
    }

    /// Expands every interval by itself.
    #[inline(always)]
    fn shoot<S: Simd>(&mut self, simd: S, want: Want) -> Evaluation {
        let (states, force) = self.state.as_chunks::<STATE>();
        let mut evaluation = Evaluation { tip_force: V3::from_slice(force), ..Evaluation::default() };
        let mut origin = V3::ZERO;
        self.setting.tip_force = evaluation.tip_force;
        let scratch = self.scratch.0.get_or_insert_default();
        for (batch, state) in self.batches.iter_mut().zip(states) {
            let (middle, moment) = unpack(simd, state);
            let (middle, half) = (middle.normalised(), batch.rod.half.load(simd));
            let (rotation, couple) =
                (middle.matrix(), [batch.rod.couple[0].load(simd), batch.rod.couple[1].load(simd)]);
            let internal = [moment + couple[0], self.setting.force(simd, &batch.rod, 0)];
            let reach = half
                * rate(batch.rod.angular[0].load(simd), self.setting.rest_curvature.splat(simd), rotation, internal);
            batch.degree = match want {
                Want::Gradient => DEGREES[0],
                Want::RoughMatrix => DEGREES[usize::from(reach.reduce_max() > 0.9 || self.rod.torsion_free())],
                Want::Matrix => DEGREES[2],
            };
            let setting = Setting { least_terms: batch.degree, ..self.setting };
            let totals = batch.series.expand(
                simd,
                &batch.rod,
                &setting,
                State { rotation, moment: internal[0] },
                &mut scratch.series,
            );
            let [start, end] = batch.series.ends(simd);
            batch.ends[0] =
                State { rotation: start.rotation.pack(), moment: (start.moment - couple[0] + couple[1]).pack() };
            batch.ends[1] =
                State { rotation: end.rotation.pack(), moment: (end.moment - couple[0] - couple[1]).pack() };
            (batch.middle, batch.span, batch.origin) = (middle.pack(), totals.span.pack(), origin);
            (batch.tail, batch.reach) = (Pack::of(totals.tail), Pack::of(reach));
            origin += totals.span.sum();
            evaluation.elastic_energy += totals.elastic_energy.reduce_sum();
            evaluation.lagrangian += (totals.elastic_energy - totals.work).reduce_sum();
        }
        evaluation
    }

    /// Finds the gaps between the intervals, and writes the gradient at the joints.
    #[inline(always)]
    fn join<S: Simd>(
        &mut self,
        simd: S,
        ends: &Ends,
        gradient: &mut [f64],
        evaluation: &mut Evaluation,
    ) -> Result<(), Failure> {
        let (joints, border) = gradient.split_at_mut(gradient.len() - 3);
        let (joints, count) = (joints.as_chunks_mut::<3>().0, self.batches.len());
        let (zero, base) = (Lanes::splat(simd, 0.0), ends.base.matrix());
        let (first_gap, first_trace) = gap(self.batches[0].ends[0].rotation.lane(0), base);
        self.batches[0].gaps[0].set_lane(0, first_gap);
        let (mut turn_square, mut moment_square, mut trace) =
            (zero + first_gap.dot(first_gap), zero, zero + first_trace);
        let mut alignment = zero + self.batches[0].middle.lane(0).dot(ends.base);
        let (mut chord_gap, mut chord_change, mut carried) = (ends.chord, V3::ZERO, V3::ZERO);
        for index in 0..count {
            let next = match self.batches.get(index + 1) {
                Some(next) => (next.ends[0].rotation.lane(0), next.ends[0].moment.lane(0)),
                None => (ends.tip.matrix(), self.batches[index].ends[1].moment.lane(LANES - 1)),
            };
            let next_middle = self.batches.get(index + 1).map_or(ends.tip, |next| next.middle.lane(0));
            let batch = &mut self.batches[index];
            let middle = batch.middle.load(simd);
            let next_middle =
                Quat { w: middle.w.shift_elements_left::<1>(next_middle.w), v: shifted(middle.v, next_middle.v) };
            alignment = alignment.min(middle.dot(next_middle));
            let (starts, start_moment, end_moment) =
                (batch.ends[0].rotation.load(simd), batch.ends[0].moment.load(simd), batch.ends[1].moment.load(simd));
            let following =
                M3([shifted(starts[0], next.0[0]), shifted(starts[1], next.0[1]), shifted(starts[2], next.0[2])]);
            let (end_gap, end_trace) = gap(batch.ends[1].rotation.load(simd), following);
            batch.gaps[1] = end_gap.pack();
            let jump = end_moment - shifted(start_moment, next.1);
            let typical = end_moment.dot_add(end_moment, zero + 1.0 + evaluation.tip_force.norm());
            turn_square = turn_square.max(end_gap.dot(end_gap));
            moment_square = moment_square.max(jump.dot(jump) / typical);
            trace = trace.min(end_trace);

            let closing = [batch.gaps[0].load(simd), end_gap, V3([zero; 3])];
            let start_moment = (start_moment + apply(simd, &batch.stiffness.start_moment, closing)).pack();
            let end_moment = (end_moment + apply(simd, &batch.stiffness.end_moment, closing)).pack();
            chord_gap -= batch.span.load(simd).sum();
            chord_change += apply(simd, &batch.stiffness.span, closing).sum();
            for lane in 0..LANES {
                if let Some(joint) = (LANES * index + lane).checked_sub(1) {
                    joints[joint] = (carried - start_moment.lane(lane)).0;
                }
                carried = end_moment.lane(lane);
            }
        }
        border.copy_from_slice(&(chord_gap - chord_change).0);
        self.widest_gap = turn_square.reduce_max().sqrt();
        evaluation.residual = self.widest_gap.max(moment_square.reduce_max().sqrt()).max(chord_gap.norm());
        evaluation.base_moment = self.batches[0].ends[0].moment.lane(0) + value(&self.batches[0].rod.couple, 0, -1.0);
        let last = &self.batches[count - 1];
        evaluation.tip_moment = last.ends[1].moment.lane(LANES - 1) + value(&last.rod.couple, LANES - 1, 1.0);
        // A gap is the sine of the angle, so it vanishes at half a turn too. And matrices cannot see a full turn slip out.
        if trace.reduce_min() > 1.0 && alignment.reduce_min() > 0.0 { Ok(()) } else { Err(Failure::Diverged) }
    }

    /// Updates a batch's stiffness, and gives its share of [`Evaluation::matrix_error`].
    fn linearise_batch(&mut self, index: usize, degree: usize) -> f64 {
        let (batch, scratch) = (&mut self.batches[index], self.scratch.0.get_or_insert_default());
        dispatch!(self.level, simd => batch.linearise(simd, &self.setting, degree, scratch))
    }

    fn assemble(&self, matrix: &mut Matrix) {
        let joints = self.knots.len() - 2;
        let mut corner = M3::default();
        // The end of the interval before: its moment by its own turn and by the force, and its span by that turn.
        let mut before = [M3::default(); 3];
        for (index, Batch { stiffness, .. }) in self.batches.iter().enumerate() {
            let Stiffness { start_moment, end_moment, span, .. } = stiffness;
            for lane in 0..LANES {
                if let Some(joint) = (LANES * index + lane).checked_sub(1) {
                    matrix.set_diagonal_block(joint, before[0] - start_moment[0].lane(lane));
                    matrix.set_border_blocks(
                        joint,
                        before[1] - start_moment[2].lane(lane),
                        -before[2] - span[0].lane(lane),
                    );
                    if joint + 1 < joints {
                        matrix.set_neighbour_blocks(joint, -start_moment[1].lane(lane), end_moment[0].lane(lane));
                    }
                }
                before = [end_moment[1].lane(lane), end_moment[2].lane(lane), span[1].lane(lane)];
                corner = corner - span[2].lane(lane);
            }
        }
        matrix.add_block(3 * joints, 3 * joints, corner);
    }

    #[inline(always)]
    fn step_middles<S: Simd>(&mut self, simd: S, step: &[f64]) {
        let (turns, force_step) = step.split_at(step.len() - 3);
        let turns = turns.as_chunks::<3>().0;
        let (states, force) = self.state.as_chunks_mut::<STATE>();
        for (index, (batch, state)) in self.batches.iter().zip(states).enumerate() {
            let turn_at = |knot: usize| turns.get(knot.wrapping_sub(1)).map_or(V3::ZERO, |&turn| V3(turn));
            let mut at_start = V3::<Pack>::default();
            for lane in 0..LANES {
                at_start.set_lane(lane, turn_at(LANES * index + lane));
            }
            let at_start = at_start.load(simd);
            let at_end = shifted(at_start, turn_at(LANES * (index + 1)));
            let change = [
                at_start + batch.gaps[0].load(simd),
                at_end + batch.gaps[1].load(simd),
                V3::from_slice(force_step).splat(simd),
            ];
            let middle = Quat::cayley(apply(simd, &batch.stiffness.middle_turn, change)) * batch.middle.load(simd);
            let moment = unpack(simd, state).1 + apply(simd, &batch.stiffness.middle_moment, change);
            let components = [middle.w, middle.v[0], middle.v[1], middle.v[2], moment[0], moment[1], moment[2]];
            for (i, component) in components.iter().enumerate() {
                component.store_slice(&mut state[i * LANES..][..LANES]);
            }
        }
        force.iter_mut().zip(force_step).for_each(|(value, step)| *value += step);
    }
}

impl Batch {
    #[inline(always)]
    fn linearise<S: Simd>(&mut self, simd: S, setting: &Setting, degree: usize, scratch: &mut Scratch) -> f64 {
        let equations = Linearised::new(simd, &self.rod, &self.series, setting, degree, &mut scratch.variation);
        self.stiffness.update(simd, equations, &mut scratch.blocks);
        // The first terms left out are about as large as the last ones of R, or as those of a straight rod's exponentials.
        let straight = exponential_term(self.reach.load(simd), degree + 1);
        let bent = square(self.series.rotation[degree.min(self.series.terms - 1)].load(simd)).root();
        // An error ε in an interval's turn is one of ε / a² in an eigenvalue, weighted by the interval's length.
        ((bent + straight * 0.1) / self.rod.half.load(simd)).reduce_sum()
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

/// Each lane takes the next one's vector, and the last takes `after`.
#[inline(always)]
fn shifted<S: Simd>(v: V3<Lanes<S>>, after: V3) -> V3<Lanes<S>> {
    V3([
        v[0].shift_elements_left::<1>(after[0]),
        v[1].shift_elements_left::<1>(after[1]),
        v[2].shift_elements_left::<1>(after[2]),
    ])
}

/// The small turn from one orientation to another, and the trace of that rotation.
#[inline(always)]
fn gap<T: Real>(from: M3<T>, to: M3<T>) -> (V3<T>, T) {
    let twice = from[0].cross_add(to[0], from[1].cross_add(to[1], from[2].cross(to[2])));
    (twice.scale(0.5), from[0].dot_add(to[0], from[1].dot_add(to[1], from[2].dot(to[2]))))
}

impl Equations for Shooting {
    fn layout(&self) -> Layout {
        Layout::chain(self.knots.len().saturating_sub(2))
    }

    fn metric(&self, metric: &mut Matrix) {
        metric.add_lumped_masses(&self.knots);
    }

    fn evaluate(
        &mut self,
        ends: &Ends,
        want: Want,
        gradient: &mut [f64],
        matrix: &mut Matrix,
    ) -> Result<Evaluation, Failure> {
        let mut evaluation = dispatch!(self.level, simd => self.shoot(simd, want));
        if want != Want::Gradient {
            for index in 0..self.batches.len() {
                evaluation.matrix_error += self.linearise_batch(index, self.batches[index].degree);
            }
            self.assemble(matrix);
        }
        dispatch!(self.level, simd => self.join(simd, ends, gradient, &mut evaluation))?;
        Ok(evaluation)
    }

    fn size(&self, step: &[f64]) -> f64 {
        Layout::largest_turn(step).max(self.widest_gap)
    }

    fn advance(&mut self, step: &[f64]) {
        dispatch!(self.level, simd => self.step_middles(simd, step));
    }

    fn state(&self) -> &[f64] {
        &self.state
    }

    fn state_mut(&mut self) -> &mut [f64] {
        &mut self.state
    }
}

impl Discretisation for Shooting {
    const DESCENDS: bool = false;
    const STATE_ON_MESH: bool = true;

    fn fit(&mut self, sketch: &Sketch, _ends: &Ends) -> Result<(), Failure> {
        self.mesh_sketch(sketch)
    }

    fn knots(&self) -> &[f64] {
        &self.knots
    }

    fn set_knots(&mut self, knots: &[f64]) {
        self.knots.clear();
        self.knots.extend_from_slice(knots);
        self.sample_rod();
    }

    fn refine(&mut self) -> Result<bool, Failure> {
        self.adapt_mesh()
    }

    fn section(&self, tau: f64) -> ScaledSection {
        let (index, lane, sigma) = self.locate(tau);
        let Batch { rod, series, middle, span, origin, .. } = &self.batches[index];
        let rotation = series.rotation[..series.terms]
            .iter()
            .rev()
            .fold(M3::default(), |sum, term| sum.scale(sigma) + term.lane(lane));
        // An interval turns by much less than half a turn, so the quaternion from its middle is well conditioned.
        let (turn, trace) = gap(series.rotation[0].lane(lane), rotation);
        let rotation = (Quat { w: (1.0 + trace) / 2.0, v: turn } * middle.lane(lane)).normalised();
        let moment = value(&series.moment[..series.terms], lane, sigma);
        let force = self.setting.tip_force + value(&rod.load[..rod.load_terms], lane, sigma);
        let strain = |compliance: &[V3<Pack>], stress: V3| {
            value(&compliance[..rod.compliance_terms], lane, sigma).times(rotation.conjugate().rotate(stress))
        };
        let start = (0..lane).fold(*origin, |sum, earlier| sum + span.lane(earlier));
        ScaledSection {
            rotation,
            position: start + integral(&series.velocity[..series.terms], lane, sigma) * rod.half[lane],
            curvature: self.setting.rest_curvature + strain(&rod.angular, moment),
            stretch: V3::AXES[0] + strain(&rod.linear, force),
            moment,
            force,
        }
    }

    fn linearise(&mut self, ends: &Ends, gradient: &mut [f64], matrix: &mut Matrix) -> Result<(), Failure> {
        // The series of the shape are as long as their own accuracy takes. A straight rod's are too short for its disturbances.
        let long_enough = |batch: &Batch| {
            batch.reach.0.iter().all(|&reach| exponential_term(reach, batch.series.terms + 1) < self.tolerance)
        };
        if self.rod.torsion_free() || !self.batches.iter().all(long_enough) {
            return self.evaluate(ends, Want::Matrix, gradient, matrix).map(drop);
        }
        for index in 0..self.batches.len() {
            self.linearise_batch(index, self.batches[index].series.terms);
        }
        self.assemble(matrix);
        Ok(())
    }

    fn respond(&self, _ends: &Ends, factors: &Factors) -> Box<dyn ScaledResponse> {
        Box::new(Response::new(self, factors))
    }
}
