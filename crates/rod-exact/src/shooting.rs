//! Multiple shooting as the engine sees it. The state is the orientation and the moment in the middle of each
//! interval, and then the force f.

use std::sync::Arc;

use rod_core::{Failure, Options};
use rod_lanes::{LANES, Level, SimdBase, V3, dispatch};
use rod_solve::{
    Discretisation, Ends, Equations, Evaluation, Factors, Layout, Matrix, Mesher, ScaledResponse, ScaledRod,
    ScaledSection, Sketch, Want,
};

use crate::batch::{Batch, STATE, Scratch};
use crate::coefficients::value;
use crate::joints;
use crate::response::Response;
use crate::series::Setting;
use crate::stiffness::Basis;

/// Room for this many intervals is set aside.
const RESERVED: usize = 128;

#[derive(Clone, Debug)]
pub(crate) struct Shooting {
    pub rod: Arc<ScaledRod>,
    pub tolerance: f64,
    pub setting: Setting,
    pub knots: Vec<f64>,
    pub state: Vec<f64>,
    pub batches: Vec<Batch>,
    pub mesher: Mesher,
    /// The state on a new mesh, while the old one is still in use.
    pub next_state: Vec<f64>,
    /// For each batch, from [`Discretisation::linearise`].
    pub bases: Option<Arc<[Basis]>>,
    level: Level,
    /// From the last evaluation: the largest gap in orientation.
    widest_gap: f64,
    scratch: Spare,
}

/// A clone starts without the memory: most clones only serve to give sections.
#[derive(Debug)]
struct Spare(Option<Box<Scratch>>);

impl Clone for Spare {
    fn clone(&self) -> Self {
        Self(None)
    }
}

impl Shooting {
    pub(crate) fn new(rod: Arc<ScaledRod>, options: &Options) -> Self {
        let state = || Vec::with_capacity(RESERVED / LANES * STATE + 3);
        let setting = Setting {
            tip_force: V3::ZERO,
            rest_curvature: rod.rest_curvature(),
            extensible: rod.extensible(),
            torsion_free: rod.torsion_free(),
            couples: !rod.conservative(),
            // What is left out is about a quarter of the last term that is kept.
            truncation: 4.0 * options.tolerance(),
        };
        Self {
            rod,
            tolerance: options.tolerance(),
            setting,
            knots: Vec::with_capacity(RESERVED + 1),
            state: state(),
            batches: Vec::with_capacity(RESERVED / LANES),
            mesher: Mesher::with_room(RESERVED),
            next_state: state(),
            bases: None,
            level: rod_lanes::level(options.portable()),
            widest_gap: 0.0,
            scratch: Spare(Some(Box::default())),
        }
    }

    /// Expands the series of every interval.
    fn shoot(&mut self, want: Want) -> Evaluation {
        let (states, force) = self.state.as_chunks::<STATE>();
        self.setting.tip_force = V3::from_slice(force);
        let (setting, scratch) = (&self.setting, self.scratch.0.get_or_insert_default());
        let mut evaluation = Evaluation { tip_force: setting.tip_force, ..Evaluation::default() };
        let mut origin = V3::ZERO;
        dispatch!(self.level, simd => for (batch, state) in self.batches.iter_mut().zip(states) {
            let totals = batch.shoot(simd, state, setting, want, scratch);
            (batch.origin, origin) = (origin, origin + totals.span.sum());
            evaluation.elastic_energy += totals.elastic_energy.reduce_sum();
            evaluation.lagrangian += (totals.elastic_energy - totals.work).reduce_sum();
        });
        let moment = |batch: &Batch, lane: usize, end: usize| {
            batch.ends[end].moment.lane(lane) + value(&batch.rod.couple, lane, [-1.0, 1.0][end])
        };
        evaluation.base_moment = moment(&self.batches[0], 0, 0);
        evaluation.tip_moment = moment(&self.batches[self.batches.len() - 1], LANES - 1, 1);
        evaluation
    }

    /// Writes the matrix, and gives [`Evaluation::matrix_error`]. Each batch that has one in `bases` fills it.
    fn stiffen(&mut self, matrix: &mut Matrix, bases: &mut [Basis]) -> f64 {
        let (setting, scratch) = (&self.setting, self.scratch.0.get_or_insert_default());
        let mut error = 0.0;
        dispatch!(self.level, simd => for (index, batch) in self.batches.iter_mut().enumerate() {
            error += batch.linearise(simd, setting, scratch, bases.get_mut(index));
        });
        joints::assemble(&self.batches, matrix);
        error
    }
}

/// The interval that holds τ, and σ there.
pub(crate) fn locate(knots: &[f64], tau: f64) -> (usize, f64) {
    let i = knots.partition_point(|&at| at <= tau).clamp(1, knots.len() - 1) - 1;
    (i, 2.0 * (tau - knots[i]) / (knots[i + 1] - knots[i]) - 1.0)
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
        let mut evaluation = self.shoot(want);
        if want != Want::Gradient {
            evaluation.matrix_error = self.stiffen(matrix, &mut []);
        }
        let (batches, force) = (&mut self.batches, evaluation.tip_force);
        let defects = dispatch!(self.level, simd => joints::join(simd, batches, ends, force, gradient))?;
        (self.widest_gap, evaluation.residual) = (defects.turn, defects.any);
        Ok(evaluation)
    }

    fn size(&self, step: &[f64]) -> f64 {
        Layout::largest_turn(step).max(self.widest_gap)
    }

    fn advance(&mut self, step: &[f64]) {
        dispatch!(self.level, simd => joints::advance(simd, &self.batches, &mut self.state, step));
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
        let (interval, sigma) = locate(&self.knots, tau);
        self.batches[interval / LANES].section(&self.setting, interval % LANES, sigma)
    }

    fn linearise(&mut self, _ends: &Ends, _gradient: &mut [f64], matrix: &mut Matrix) -> Result<(), Failure> {
        for batch in &mut self.batches {
            batch.degree = batch.accurate_degree(self.tolerance);
        }
        if self.setting.torsion_free || self.batches.iter().any(|batch| batch.degree > batch.series.terms) {
            self.shoot(Want::Matrix);
        }
        let mut bases = vec![Basis::default(); self.batches.len()];
        self.stiffen(matrix, &mut bases);
        self.bases = Some(bases.into());
        Ok(())
    }

    fn respond(&self, _ends: &Ends, factors: &Factors) -> Box<dyn ScaledResponse> {
        Box::new(Response::new(self, factors))
    }
}
