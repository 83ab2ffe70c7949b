//! A chain of links and springs: a rough, cheap rod on which every model's starting shapes settle.
//!
//! Its coordinates are the orientations at the knots. Springs between neighbours hold the elastic energy, and
//! a straight link through each knot carries the position, so the matrix is block tridiagonal with a border for f.

mod energy;
mod relax;

use std::sync::Arc;

use energy::{Link, Spring};
use rod_core::Failure;
use rod_lanes::{LANES, Lanes, Level, M3, Pack, Quat, Simd, SimdBase, V3, dispatch};

pub(crate) use self::relax::Resolution;
use crate::{Ends, Equations, Evaluation, Layout, Matrix, Mesher, ScaledRod, Sketch, Want};

/// Room for this many intervals is set aside.
const RESERVED: usize = 256;

/// Eight springs, and the links at their ends toward the tip.
#[derive(Clone, Copy, Debug, Default)]
struct Batch {
    length: Pack,
    /// K over the length.
    stiffness: V3<Pack>,
    link: Pack,
    compliance: V3<Pack>,
    load: V3<Pack>,
    /// The pure moment applied to the link.
    couple: V3<Pack>,
    /// From the last evaluation: the spring's moment in the frame of the link.
    moment: V3<Pack>,
}

#[derive(Clone, Debug)]
pub(crate) struct Chain {
    rod: Arc<ScaledRod>,
    level: Level,
    knots: Vec<f64>,
    /// The quaternion at every knot, and then f.
    state: Vec<f64>,
    batches: Vec<Batch>,
    /// The length, C and load of the link at the base.
    first_link: (f64, V3, V3),
    /// From the last evaluation: the greatest angle across a spring.
    sharpest: f64,
    mesher: Mesher,
    spacing: Vec<f64>,
}

impl Chain {
    pub(crate) fn new(rod: Arc<ScaledRod>, level: Level) -> Self {
        Self {
            rod,
            level,
            knots: Vec::with_capacity(RESERVED + 1),
            state: Vec::with_capacity(4 * RESERVED + 7),
            batches: Vec::with_capacity(RESERVED / LANES),
            first_link: Default::default(),
            sharpest: 0.0,
            mesher: Mesher::with_room(RESERVED),
            spacing: Vec::with_capacity(RESERVED),
        }
    }

    pub(crate) fn rotation(&self, knot: usize) -> Quat {
        Quat::from_slice(&self.state[4 * knot..][..4])
    }

    fn tip_force(&self) -> V3 {
        V3::from_slice(&self.state[4 * self.knots.len()..])
    }

    /// Samples the rod for the present knots. A torsion-free rod has the twisting stiffness `rigid`.
    fn sample_rod(&mut self, rigid: f64) {
        let (rod, knots) = (&*self.rod, &self.knots);
        let last = knots.len() - 1;
        let middle = |i: usize| if i < last { (knots[i] + knots[i + 1]) / 2.0 } else { 1.0 };
        let first = rod.mean(0.0, middle(0));
        self.first_link = (middle(0), first.compliance, first.load);
        self.batches.resize(last / LANES, Batch::default());
        let mut spring = rod.mean(0.0, knots[1]);
        for i in 0..last {
            let (batch, lane) = (&mut self.batches[i / LANES], i % LANES);
            let link = rod.mean(middle(i), middle(i + 1));
            let next = if i + 1 < last { rod.mean(knots[i + 1], knots[i + 2]) } else { spring };
            if rod.torsion_free() {
                spring.stiffness[0] = rigid * spring.stiffness[1].max(spring.stiffness[2]);
            }
            batch.length[lane] = knots[i + 1] - knots[i];
            batch.stiffness.set_lane(lane, spring.stiffness * batch.length[lane].recip());
            batch.link[lane] = middle(i + 1) - middle(i);
            batch.compliance.set_lane(lane, link.compliance);
            batch.load.set_lane(lane, link.load);
            batch.couple.set_lane(lane, spring.couple - next.couple);
            spring = next;
        }
    }

    /// The state that was last evaluated.
    pub(crate) fn draw(&self, sketch: &mut Sketch) {
        sketch.clear();
        sketch.knots.extend_from_slice(&self.knots);
        sketch.rotations.extend((0..self.knots.len()).map(|i| self.rotation(i)));
        let moment = |i: usize| self.rotation(i + 1).rotate(self.batches[i / LANES].moment.lane(i % LANES));
        sketch.moments.extend((0..self.knots.len() - 1).map(moment));
        sketch.tip_force = self.tip_force();
    }

    #[inline(always)]
    fn assemble<S: Simd>(
        &mut self,
        simd: S,
        ends: &Ends,
        gradient: &mut [f64],
        mut matrix: Option<&mut Matrix>,
    ) -> Evaluation {
        let (force, border) = (self.tip_force(), gradient.len() - 3);
        let (length, compliance, load) = self.first_link;
        let first = Link::new(ends.base, length, compliance, force + load, V3::ZERO);
        let zero = Lanes::splat(simd, 0.0);
        let (mut lagrangian, mut energy, mut cosine) = (zero, zero, zero + 1.0);
        let (mut span, mut give) = (V3([zero; 3]), M3::scalar(zero));
        // What the last knot of the previous batch has gathered from the base's side.
        let (mut carried, mut carried_block) = (V3::ZERO, M3::default());
        for (index, batch) in self.batches.iter_mut().enumerate() {
            let (mut a, mut b) = (Quat::<Pack>::default(), Quat::<Pack>::default());
            let sections = &self.state[4 * LANES * index..][..4 * (LANES + 1)];
            for lane in 0..LANES {
                a.set_lane(lane, Quat::from_slice(&sections[4 * lane..]));
                b.set_lane(lane, Quat::from_slice(&sections[4 * lane + 4..]));
            }
            let rest_turn = self.rod.rest_curvature().splat(simd) * batch.length.load(simd);
            let spring = Spring::new(a.load(simd), b.load(simd), batch.stiffness.load(simd), rest_turn);
            let internal = batch.load.load(simd) + force.splat(simd);
            let link = Link::new(
                b.load(simd),
                batch.link.load(simd),
                batch.compliance.load(simd),
                internal,
                batch.couple.load(simd),
            );
            let ([by_a, by_b], [by_turn, by_force]) = (spring.gradients(), link.gradients());
            lagrangian += spring.energy + link.lagrangian;
            energy += spring.energy + link.energy;
            cosine = cosine.min(spring.relative.w);
            span += by_force;
            batch.moment = by_b.pack();
            let (by_a, by_b) = (by_a.pack(), (by_b + by_turn).pack());
            for lane in 0..LANES {
                if let Some(row) = (3 * (LANES * index + lane)).checked_sub(3) {
                    gradient[row..row + 3].copy_from_slice(&(carried + by_a.lane(lane)).0);
                }
                carried = by_b.lane(lane);
            }
            let Some(matrix) = matrix.as_deref_mut() else { continue };
            let ([aa, ab, bb], [turn, coupling, yielding]) = (spring.hessian(), link.hessian());
            give = give + yielding;
            let (aa, ab, bb, coupling) = (aa.pack(), ab.pack(), (bb + turn).pack(), coupling.pack());
            for lane in 0..LANES {
                let knot = LANES * index + lane;
                if knot > 0 {
                    matrix.set_diagonal_block(knot - 1, carried_block + aa.lane(lane));
                }
                carried_block = bb.lane(lane);
                if 3 * knot < border {
                    matrix.set_border_blocks(knot, coupling.lane(lane), coupling.lane(lane).transpose());
                    if knot > 0 {
                        matrix.set_neighbour_blocks(knot - 1, ab.lane(lane), ab.lane(lane).transpose());
                    }
                }
            }
        }
        let gap = ends.chord + first.gradients()[1] + span.sum();
        gradient[border..].copy_from_slice(&gap.0);
        if let Some(matrix) = matrix {
            matrix.add_block(border, border, give.sum() + first.hessian()[2]);
        }
        self.sharpest = 2.0 * cosine.reduce_min().max(-1.0).acos();
        Evaluation {
            residual: gap.norm(),
            lagrangian: lagrangian.reduce_sum() + first.lagrangian + force.dot(ends.chord),
            elastic_energy: energy.reduce_sum() + first.energy,
            tip_force: force,
            ..Evaluation::default()
        }
    }
}

impl Equations for Chain {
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
        let matrix = (want != Want::Gradient).then_some(matrix);
        let evaluation = dispatch!(self.level, simd => self.assemble(simd, ends, gradient, matrix));
        // Past this a spring's moment falls, and at a full turn it would let the turn slip out.
        if self.sharpest < 4.0 { Ok(evaluation) } else { Err(Failure::Diverged) }
    }

    fn size(&self, step: &[f64]) -> f64 {
        Layout::largest_turn(step)
    }

    fn advance(&mut self, step: &[f64]) {
        let (turns, force) = step.split_at(step.len() - 3);
        let (sections, tip_force) = self.state.split_at_mut(4 * self.knots.len());
        for (section, turn) in sections[4..].as_chunks_mut::<4>().0.iter_mut().zip(turns.as_chunks::<3>().0) {
            *section = (Quat::from_slice(section) * Quat::cayley(V3(*turn))).wxyz();
        }
        tip_force.iter_mut().zip(force).for_each(|(value, step)| *value += step);
    }

    fn state(&self) -> &[f64] {
        &self.state
    }

    fn state_mut(&mut self) -> &mut [f64] {
        &mut self.state
    }
}

#[cfg(test)]
mod tests {
    use rod_core::{CrossSection, Deformation, Loads, Rod};

    use super::*;
    use crate::sketch::exp;
    use crate::workspace::Workspace;

    #[test]
    fn derivatives_agree_with_differences_of_the_lagrangian() {
        let section = CrossSection::from_stiffness([0.7, 1.0, 2.0], Some([50.0, 30.0, 20.0])).unwrap();
        let rod = Rod::new(1.0, section.with_mass_per_length(1.0).unwrap()).unwrap();
        let rod = rod.with_rest_curvature([0.5, -1.0, 2.0]).unwrap().with_deformation(Deformation::Cosserat).unwrap();
        let rod = Arc::new(ScaledRod::new(&rod, &Loads::none().with_gravity([1.0, 2.0, -9.0]).unwrap()).unwrap());
        let mut sketch = Sketch::sampled(16, |tau| exp(V3([3.0 * tau, (4.0 * tau).sin(), 5.0 * tau * tau])));
        sketch.tip_force = V3([3.0, -7.0, 2.0]);
        let ends = Ends { base: sketch.rotations[0], tip: sketch.rotations[16], chord: V3([0.3, 0.2, 0.1]) };
        let mut work = Workspace::new(Chain::new(rod.clone(), Level::new()), &rod, Level::new());
        work.take(&sketch, Resolution::COARSEST);
        let centre = work.evaluate(&ends, Want::Matrix).unwrap().lagrangian;
        for frequency in [0.3, 1.1, 2.9] {
            let step: Vec<f64> = (0..work.step.len()).map(|i| 1e-4 * (frequency * (i * i) as f64).cos()).collect();
            let [ahead, behind] = [1.0, -1.0].map(|sign| {
                let mut moved = work.clone();
                moved.model.advance(&step.iter().map(|s| sign * s).collect::<Vec<_>>());
                moved.evaluate(&ends, Want::Gradient).unwrap().lagrangian
            });
            let mut product = step.clone();
            work.matrix.multiply(&step, &mut product);
            let dot = crate::workspace::dot;
            assert!(((ahead - behind) / 2.0 - dot(&work.gradient, &step)).abs() < 1e-9);
            assert!((ahead + behind - 2.0 * centre - dot(&product, &step)).abs() < 1e-11);
        }
    }
}
