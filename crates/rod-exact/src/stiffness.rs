//! How each interval answers to turns of its two ends, and to changes of the force and of the tensions.

use rod_lanes::{Lanes, M3, Pack, Simd, SimdBase, V3};

use crate::thresholds::LEAST_COMPLIANCE;
use crate::variation::{AtEnd, Linearised};

/// The derivatives of one vector by the turn at the start, the turn at the end, and the change of force.
pub(crate) type Row = [M3<Pack>; 3];

/// For eight intervals.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Stiffness {
    pub start_moment: Row,
    pub end_moment: Row,
    /// Of the vector from the start to the end.
    pub span: Row,
    pub middle_turn: Row,
    pub middle_moment: Row,
}

/// What a unit change of one tension does to eight intervals whose ends are held, and what changes that tendon's length.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct ByTension {
    pub start_moment: V3<Pack>,
    pub end_moment: V3<Pack>,
    pub span: V3<Pack>,
    pub middle_turn: V3<Pack>,
    pub middle_moment: V3<Pack>,
    /// The derivatives of the length by the turn at the start, the turn at the end, and the force.
    pub length: [V3<Pack>; 3],
    /// The turns of the ends in the solution that starts from nothing in the middle.
    drift: [V3<Pack>; 2],
}

/// The pulled tendons in eight intervals.
pub(crate) struct Pulled<'a> {
    pub tendons: &'a mut [ByTension],
    /// The derivative of each length by each tension, row by row.
    pub lengths: &'a mut [Pack],
}

/// The nine basic solutions at σ = 1: by the turn in the middle, by the moment there, and by the force.
#[derive(Clone, Debug, Default)]
pub(crate) struct Blocks {
    /// The even and the odd part.
    turn: [[M3<Pack>; 3]; 2],
    moment: [[M3<Pack>; 3]; 2],
    span: [M3<Pack>; 3],
    /// Of the even part of the turn by the turn.
    inverse: M3<Pack>,
}

/// The series of θ and δv of nine independent solutions, for evaluating sensitivities between the knots.
#[derive(Clone, Debug, Default)]
pub(crate) struct Solutions {
    degree: usize,
    turns: Vec<V3<Pack>>,
    velocities: Vec<V3<Pack>>,
    /// The changes of the middle's moment and of the force that the first three solutions have besides their turn.
    pub with_turn: [M3<Pack>; 2],
}

impl Solutions {
    pub(crate) fn turn(&self, solution: usize) -> &[V3<Pack>] {
        &self.turns[solution * (self.degree + 1)..][..=self.degree]
    }

    pub(crate) fn velocity(&self, solution: usize) -> &[V3<Pack>] {
        &self.velocities[solution * self.degree..][..self.degree]
    }

    /// Starts with the three rigid turns, if they are solutions.
    #[cfg_attr(not(unoptimised), inline(always))]
    fn begin<S: Simd>(&mut self, simd: S, equations: &Linearised<'_, S>, rigid: Option<&[M3<Lanes<S>>; 5]>) {
        self.degree = equations.degree;
        self.turns.reserve(9 * (self.degree + 1));
        self.velocities.reserve(9 * self.degree);
        let Some([moment, force, ..]) = rigid else { return };
        self.with_turn = [moment.pack(), force.pack()];
        for axis in V3::AXES {
            self.turns.push(axis.splat(simd).pack());
            self.turns.resize(self.turns.len() + self.degree, V3::default());
            for velocity in &equations.series.velocity[..self.degree] {
                self.velocities.push(axis.splat(simd).cross(velocity.load(simd)).pack());
            }
        }
    }
}

#[cfg_attr(not(unoptimised), inline(always))]
fn load<S: Simd>(simd: S, blocks: &[M3<Pack>; 3]) -> [M3<Lanes<S>>; 3] {
    [blocks[0].load(simd), blocks[1].load(simd), blocks[2].load(simd)]
}

/// The change of a row's vector.
#[cfg_attr(not(unoptimised), inline(always))]
pub(crate) fn apply<S: Simd>(simd: S, row: &Row, [start, end, force]: [V3<Lanes<S>>; 3]) -> V3<Lanes<S>> {
    row[0].load(simd).mul_add(start, row[1].load(simd).mul_add(end, row[2].load(simd) * force))
}

impl Stiffness {
    /// From the linearised equations.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn update<S: Simd>(
        &mut self,
        simd: S,
        mut equations: Linearised<'_, S>,
        blocks: &mut Blocks,
        mut keep: Option<&mut Solutions>,
        pulls: &mut Pulled<'_>,
    ) {
        let (half, rigid) = (equations.rod.half.load(simd), equations.rigid_turn());
        if let Some(solutions) = &mut keep {
            solutions.begin(simd, &equations, rigid.as_ref());
        }
        let count = pulls.tendons.len();
        for column in if rigid.is_some() { 3..9 } else { 0..9 + count } {
            let (by, axis, tendon) = (column / 3, column % 3, column.checked_sub(9));
            let mut start = [V3::ZERO; 3];
            if tendon.is_none() {
                start[by][axis] = 1.0;
            }
            // A moment turns the section at first order and a force at second, unless tendons couple it with bending.
            let first_turn = if equations.coupled || tendon.is_some() { 0 } else { by };
            let start = [start[0].splat(simd), start[1].splat(simd), start[2].splat(simd)];
            let end = equations.solve(start, first_turn, tendon);
            for i in 0..count {
                let lengthening = Pack::of(equations.lengthening(i));
                *tendon.map_or_else(|| &mut pulls.tendons[i].length[by][axis], |j| &mut pulls.lengths[i * count + j]) =
                    lengthening;
            }
            if let Some(j) = tendon {
                pulls.tendons[j].begin(end);
                continue;
            }
            for parity in 0..2 {
                blocks.turn[parity][by][axis] = end.turn[parity].pack();
                blocks.moment[parity][by][axis] = end.moment[parity].pack();
            }
            blocks.span[by][axis] = end.span.pack();
            if let Some(solutions) = &mut keep {
                solutions.turns.extend_from_slice(&equations.variation.turn[..=solutions.degree]);
                solutions.velocities.extend_from_slice(&equations.variation.velocity[..solutions.degree]);
            }
        }

        // A turn of the middle alone is a rigid turn, less the changes of moment and force that go with it.
        if let Some([moment, force, even, odd, span]) = rigid {
            let (Blocks { turn: [even_turn, odd_turn], moment: [even_moment, odd_moment], span: spans, .. }, zero) =
                (&mut *blocks, Lanes::splat(simd, 0.0));
            (even_turn[0], odd_turn[0]) = (M3::scalar(zero + 1.0).pack(), M3::default());
            (even_moment[0], odd_moment[0], spans[0]) = (even.pack(), odd.pack(), span.pack());
            for [by_turn, by_moment, by_force] in [even_turn, odd_turn, even_moment, odd_moment, spans] {
                for axis in 0..3 {
                    // A rigid turn about an axis changes only the other two components.
                    let mut column = by_turn[axis].load(simd);
                    for other in [(axis + 1) % 3, (axis + 2) % 3] {
                        column = by_moment[other].load(simd).mul_add(-moment[axis][other], column);
                        column = by_force[other].load(simd).mul_add(-force[axis][other], column);
                    }
                    by_turn[axis] = column.pack();
                }
            }
        }

        // The even part of the turn is the mean of the ends' turns, and the odd part is half their difference.
        let [even, odd] = [load(simd, &blocks.turn[0]), load(simd, &blocks.turn[1])];
        let inverse = even[0].inverse();
        let coupling = odd[0] * inverse;
        let stiffness = (odd[1] - coupling * even[1]).plus_diagonal(half * LEAST_COMPLIANCE).inverse();
        let (direct, coupled) = (stiffness.scale(0.5), (stiffness * coupling).scale(0.5));
        self.middle_moment =
            [(-direct - coupled).pack(), (direct - coupled).pack(), (stiffness * (coupling * even[2] - odd[2])).pack()];
        blocks.inverse = inverse.pack();
        // Column by column: a whole matrix of lanes does not fit in the registers of AVX2.
        for (by, axis) in (0..9).map(|column| (column / 3, column % 3)) {
            let (moment, [_, by_moment, by_force]) = (self.middle_moment[by][axis].load(simd), &blocks.turn[0]);
            let given = if by < 2 { (V3::AXES[axis] * 0.5).splat(simd) } else { -by_force[axis].load(simd) };
            let middle = [blocks.inverse.load(simd) * (given - by_moment.load(simd) * moment), moment];
            self.middle_turn[by][axis] = middle[0].pack();
            self.span[by][axis] = chain(simd, &blocks.span, middle, by, axis).pack();
            let mean = chain(simd, &blocks.moment[0], middle, by, axis);
            let difference = chain(simd, &blocks.moment[1], middle, by, axis);
            (self.start_moment[by][axis], self.end_moment[by][axis]) =
                ((mean - difference).pack(), (mean + difference).pack());
        }
        self.hold_ends(simd, pulls);
    }

    /// Takes the tendons' derivatives from those by the middle to those by the ends.
    #[cfg_attr(not(unoptimised), inline(always))]
    fn hold_ends<S: Simd>(&self, simd: S, Pulled { tendons, lengths }: &mut Pulled<'_>) {
        for own in tendons.iter_mut() {
            let [by_turn, by_moment, by_force] =
                [own.length[0].load(simd), own.length[1].load(simd), own.length[2].load(simd)];
            for by in 0..3 {
                let through = self.middle_turn[by]
                    .load(simd)
                    .tr_mul_add(by_turn, self.middle_moment[by].load(simd).tr_mul(by_moment));
                own.length[by] = if by == 2 { through + by_force } else { through }.pack();
            }
            let back = [-own.drift[0].load(simd), -own.drift[1].load(simd), V3::ZERO.splat(simd)];
            for (change, row) in [
                (&mut own.start_moment, &self.start_moment),
                (&mut own.end_moment, &self.end_moment),
                (&mut own.span, &self.span),
                (&mut own.middle_turn, &self.middle_turn),
                (&mut own.middle_moment, &self.middle_moment),
            ] {
                *change = (change.load(simd) + apply(simd, row, back)).pack();
            }
        }
        for (row, own) in lengths.chunks_exact_mut(tendons.len().max(1)).zip(&**tendons) {
            for (entry, other) in row.iter_mut().zip(&**tendons) {
                *entry = Pack::of(entry.load(simd) - own.lengthening(simd, &other.drift));
            }
        }
    }
}

impl ByTension {
    #[cfg_attr(not(unoptimised), inline(always))]
    fn begin<S: Simd>(&mut self, AtEnd { turn, moment, span }: AtEnd<Lanes<S>>) {
        (self.start_moment, self.end_moment, self.span) =
            ((moment[0] - moment[1]).pack(), (moment[0] + moment[1]).pack(), span.pack());
        self.drift = [(turn[0] - turn[1]).pack(), (turn[0] + turn[1]).pack()];
        (self.middle_turn, self.middle_moment) = Default::default();
    }

    /// The change of the length as the intervals' starts and ends turn.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn lengthening<S: Simd>(&self, simd: S, [start, end]: &[V3<Pack>; 2]) -> Lanes<S> {
        self.length[0].load(simd).dot_add(start.load(simd), self.length[1].load(simd).dot(end.load(simd)))
    }
}

/// The chain rule: from derivatives by the middle's turn, its moment and the force, to one column of entry `by` of a [`Row`].
#[cfg_attr(not(unoptimised), inline(always))]
fn chain<S: Simd>(simd: S, by_middle: &Row, [turn, moment]: [V3<Lanes<S>>; 2], by: usize, axis: usize) -> V3<Lanes<S>> {
    let direct = if by == 2 { by_middle[2][axis].load(simd) } else { V3::ZERO.splat(simd) };
    by_middle[0].load(simd).mul_add(turn, by_middle[1].load(simd).mul_add(moment, direct))
}
