//! The derivatives of an equilibrium by the motions of its ends, by the implicit function theorem.

use std::sync::OnceLock;

use nalgebra::SMatrix;
use rod_lanes::{LANES, M3, Pack, Simd, V3, dispatch};
use rod_solve::{Factors, MOTIONS, Rates, ScaledResponse};

use crate::coefficients::{integral, value};
use crate::series::{MAX_TERMS, Terms};
use crate::shooting::Shooting;
use crate::stiffness::{Row, apply};
use crate::variation::{Linearised, Variation};

/// How eight intervals move under one motion of the ends.
#[derive(Clone, Copy, Default)]
struct Field {
    turn: Terms,
    velocity: Terms,
    /// The velocity of each interval's start.
    start: V3<Pack>,
}

pub(crate) struct Response {
    model: Shooting,
    /// The turn at every knot, and then the change of force: three rows each.
    rates: Vec<Rates>,
    /// For each motion and batch.
    fields: OnceLock<Vec<Field>>,
}

impl Response {
    pub(crate) fn new(model: &Shooting, factors: &Factors) -> Self {
        let (first, last) = (&model.batches[0].stiffness, &model.batches[model.batches.len() - 1].stiffness);
        let joints = model.knots.len() - 2;
        let mut rates = vec![Rates::default(); 3 * (joints + 3)];
        let mut put = |knot: usize, motion: usize, block: M3| {
            for (i, j) in (0..9).map(|k| (k / 3, k % 3)) {
                rates[3 * knot + i][3 * motion + j] = block[j][i];
            }
        };
        // The right-hand sides. Those of the constraint stand in the tip's rows, so that the unknowns are together.
        put(0, 0, M3::scalar(1.0));
        put(1, 0, -first.end_moment[0].lane(0));
        put(joints, 1, last.start_moment[1].lane(LANES - 1));
        put(joints + 1, 0, first.span[0].lane(0));
        put(joints + 1, 1, last.span[1].lane(LANES - 1));
        put(joints + 1, 2, M3::scalar(-1.0));
        put(joints + 2, 1, M3::scalar(1.0));
        factors.solve_rates(&mut rates[3..3 * (joints + 2)]);
        rates[3 * (joints + 1)..].rotate_left(3);
        Self { model: model.clone(), rates, fields: OnceLock::new() }
    }

    /// What a [`Row`] of an interval multiplies.
    fn inputs(&self, interval: usize, motion: usize) -> [V3; 3] {
        [3 * interval, 3 * interval + 3, self.rates.len() - 3]
            .map(|row| V3([0, 1, 2].map(|i| self.rates[row + i][motion])))
    }

    fn change(&self, row: &Row, interval: usize, motion: usize) -> V3 {
        row.iter()
            .zip(self.inputs(interval, motion))
            .fold(V3::ZERO, |sum, (block, input)| sum + block.lane(interval % LANES) * input)
    }

    #[inline(always)]
    fn expand<S: Simd>(&self, simd: S) -> Vec<Field> {
        let Shooting { batches, setting, .. } = &self.model;
        let mut fields = vec![Field::default(); MOTIONS * batches.len()];
        let mut positions = [V3::ZERO; MOTIONS];
        let mut variation = Box::<Variation>::default();
        for (index, batch) in batches.iter().enumerate() {
            let degree = batch.series.terms.min(MAX_TERMS - 1);
            let mut equations = Linearised::new(simd, &batch.rod, &batch.series, setting, degree, &mut variation);
            for motion in 0..MOTIONS {
                let field = &mut fields[MOTIONS * index + motion];
                let mut inputs = [V3::<Pack>::default(); 3];
                for lane in 0..LANES {
                    let interval = LANES * index + lane;
                    inputs
                        .iter_mut()
                        .zip(self.inputs(interval, motion))
                        .for_each(|(pack, input)| pack.set_lane(lane, input));
                    field.start.set_lane(lane, positions[motion]);
                    positions[motion] += self.change(&batch.stiffness.span, interval, motion);
                }
                let inputs = [inputs[0].load(simd), inputs[1].load(simd), inputs[2].load(simd)];
                let (turn, moment) = (
                    apply(simd, &batch.stiffness.middle_turn, inputs),
                    apply(simd, &batch.stiffness.middle_moment, inputs),
                );
                equations.solve([turn, moment, inputs[2]]);
                field.turn[..=degree].copy_from_slice(&equations.variation.turn[..=degree]);
                field.velocity[..degree].copy_from_slice(&equations.variation.velocity[..degree]);
            }
        }
        fields
    }
}

impl ScaledResponse for Response {
    fn wrench_rates(&self) -> SMatrix<f64, 9, MOTIONS> {
        let (batches, last) = (&self.model.batches, self.model.knots.len() - 2);
        let mut rates = SMatrix::<f64, 9, MOTIONS>::zeros();
        for motion in 0..MOTIONS {
            let base = self.change(&batches[0].stiffness.start_moment, 0, motion);
            let tip = self.change(&batches[last / LANES].stiffness.end_moment, last, motion);
            rates.column_mut(motion).copy_from_slice([base.0, tip.0, self.inputs(0, motion)[2].0].as_flattened());
        }
        rates
    }

    fn velocity(&self, tau: f64) -> SMatrix<f64, 6, MOTIONS> {
        let fields = self.fields.get_or_init(|| dispatch!(self.model.level, simd => self.expand(simd)));
        let (index, lane, sigma) = self.model.locate(tau);
        let half = self.model.batches[index].rod.half[lane];
        let mut velocity = SMatrix::<f64, 6, MOTIONS>::zeros();
        for (motion, field) in fields[MOTIONS * index..][..MOTIONS].iter().enumerate() {
            let linear = field.start.lane(lane) + integral(&field.velocity, lane, sigma) * half;
            velocity.column_mut(motion).copy_from_slice([value(&field.turn, lane, sigma).0, linear.0].as_flattened());
        }
        velocity
    }
}
