//! The equations that join the intervals.
//!
//! Neighbours must meet in orientation and moment, and the spans must sum to the chord. A Newton step is solved for
//! the turns of the joints and the force alone: each interval's stiffness turns its gaps in orientation into moments,
//! and the step back into a change of its middle.

use rod_core::Failure;
use rod_lanes::{LANES, Lanes, M3, Pack, Quat, Simd, SimdBase, V3};
use rod_solve::{Ends, Matrix};

use crate::batch::{Batch, STATE, gap};
use crate::stiffness::{Stiffness, apply};

/// The largest defects.
pub(crate) struct Defects {
    /// Of orientation.
    pub turn: f64,
    /// Of any kind.
    pub any: f64,
}

/// Finds the gaps between the intervals, and writes the gradient at the joints.
#[inline(always)]
pub(crate) fn join<S: Simd>(
    simd: S,
    batches: &mut [Batch],
    ends: &Ends,
    tip_force: V3,
    gradient: &mut [f64],
) -> Result<Defects, Failure> {
    let (joints, border) = gradient.split_at_mut(gradient.len() - 3);
    let (joints, zero) = (joints.as_chunks_mut::<3>().0, Lanes::splat(simd, 0.0));
    let (first_gap, first_trace) = gap(batches[0].ends[0].rotation.lane(0), ends.base.matrix());
    batches[0].gaps[0].set_lane(0, first_gap);
    let (mut turn_square, mut moment_square) = (zero + first_gap.dot(first_gap), zero);
    // A gap is the sine of the angle, so it vanishes at half a turn too, and matrices cannot see a full turn slip out.
    // This stays positive while neither happens.
    let mut aligned = zero + (first_trace - 1.0).min(batches[0].middle.lane(0).dot(ends.base));
    let (mut chord_gap, mut chord_change, mut carried) = (ends.chord, V3::ZERO, V3::ZERO);
    for index in 0..batches.len() {
        let (next_start, next_moment, next_middle) = match batches.get(index + 1) {
            Some(Batch { ends: [start, _], middle, .. }) => {
                (start.rotation.lane(0), start.moment.lane(0), middle.lane(0))
            }
            None => (ends.tip.matrix(), batches[index].ends[1].moment.lane(LANES - 1), ends.tip),
        };
        let Batch { ends: [start, end], middle, gaps, span, stiffness, .. } = &mut batches[index];
        let (middle, M3([x, y, z])) = (middle.load(simd), start.rotation.load(simd));
        let next_middle =
            Quat { w: middle.w.shift_elements_left::<1>(next_middle.w), v: shifted(middle.v, next_middle.v) };
        let next_start = M3([shifted(x, next_start[0]), shifted(y, next_start[1]), shifted(z, next_start[2])]);
        let (end_gap, trace) = gap(end.rotation.load(simd), next_start);
        gaps[1] = end_gap.pack();
        aligned = aligned.min(trace - 1.0).min(middle.dot(next_middle));

        let (start_moment, end_moment) = (start.moment.load(simd), end.moment.load(simd));
        let jump = end_moment - shifted(start_moment, next_moment);
        let typical = end_moment.dot_add(end_moment, zero + (1.0 + tip_force.norm()));
        turn_square = turn_square.max(end_gap.dot(end_gap));
        moment_square = moment_square.max(jump.dot(jump) / typical);
        chord_gap -= span.load(simd).sum();

        let closing = [gaps[0].load(simd), end_gap, V3([zero; 3])];
        let start_moment = (start_moment + apply(simd, &stiffness.start_moment, closing)).pack();
        let end_moment = (end_moment + apply(simd, &stiffness.end_moment, closing)).pack();
        chord_change += apply(simd, &stiffness.span, closing).sum();
        for lane in 0..LANES {
            if let Some(joint) = (LANES * index + lane).checked_sub(1) {
                joints[joint] = (carried - start_moment.lane(lane)).0;
            }
            carried = end_moment.lane(lane);
        }
    }
    border.copy_from_slice(&(chord_gap - chord_change).0);
    let turn = turn_square.reduce_max().sqrt();
    let any = turn.max(moment_square.reduce_max().sqrt()).max(chord_gap.norm());
    if aligned.reduce_min() > 0.0 { Ok(Defects { turn, any }) } else { Err(Failure::Diverged) }
}

/// Sums the intervals' stiffnesses at the joints.
pub(crate) fn assemble(batches: &[Batch], matrix: &mut Matrix) {
    let joints = LANES * batches.len() - 1;
    let mut corner = M3::default();
    // The end of the interval before: its moment by its own turn and by the force, and its span by that turn.
    let mut before = [M3::default(); 3];
    for (index, batch) in batches.iter().enumerate() {
        let Stiffness { start_moment, end_moment, span, .. } = &batch.stiffness;
        for lane in 0..LANES {
            if let Some(joint) = (LANES * index + lane).checked_sub(1) {
                let (by_force, of_chord) = (before[1] - start_moment[2].lane(lane), -before[2] - span[0].lane(lane));
                matrix.set_diagonal_block(joint, before[0] - start_moment[0].lane(lane));
                matrix.set_border_blocks(joint, by_force, of_chord);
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

/// Takes a step of the joints and the force.
#[inline(always)]
pub(crate) fn advance<S: Simd>(simd: S, batches: &[Batch], state: &mut [f64], step: &[f64]) {
    let (turns, force_step) = step.split_at(step.len() - 3);
    let turns = turns.as_chunks::<3>().0;
    let turn_at = |knot: usize| turns.get(knot.wrapping_sub(1)).map_or(V3::ZERO, |&turn| V3(turn));
    let (states, force) = state.as_chunks_mut::<STATE>();
    for (index, (batch, state)) in batches.iter().zip(states).enumerate() {
        let mut starts = V3::<Pack>::default();
        for lane in 0..LANES {
            starts.set_lane(lane, turn_at(LANES * index + lane));
        }
        let starts = starts.load(simd);
        let ends = shifted(starts, turn_at(LANES * (index + 1)));
        batch.advance(simd, state, [starts, ends, V3::from_slice(force_step).splat(simd)]);
    }
    force.iter_mut().zip(force_step).for_each(|(value, step)| *value += step);
}

/// Each lane takes the next one's vector, and the last takes `after`.
#[inline(always)]
fn shifted<S: Simd>(V3([x, y, z]): V3<Lanes<S>>, V3([a, b, c]): V3) -> V3<Lanes<S>> {
    V3([x.shift_elements_left::<1>(a), y.shift_elements_left::<1>(b), z.shift_elements_left::<1>(c)])
}
