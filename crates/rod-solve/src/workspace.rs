//! A model's equations under its supports and its drive, with the memory to iterate on them.

mod linear;
mod sizes;

use std::sync::Arc;

use rod_core::Failure;
use rod_lanes::{Level, Quat, V3};

use crate::boundary::Constraints;
use crate::contact::scene::Scene;
use crate::contact::system::Contacts;
use crate::pulls::Pulls;
use crate::slices::copy;
use crate::supports::Supports;
use crate::thresholds::RESERVED_INTERVALS;
use crate::{Equations, Evaluation, Factors, Layout, Matrix, ScaledRod, Sketch, Want};

/// `newton`, `descent` and `stability` add the methods that iterate.
#[derive(Clone)]
pub(crate) struct Workspace<E> {
    pub model: E,
    pub supports: Supports,
    pub constraints: Constraints,
    pub pulls: Pulls,
    /// With these, the layout and the equations are theirs.
    pub contacts: Option<Box<Contacts>>,
    pub layout: Layout,
    pub evaluation: Evaluation,
    /// Whether the loads of that evaluation have a potential, so that the matrix is symmetric.
    pub conservative: bool,
    pub gradient: Vec<f64>,
    pub step: Vec<f64>,
    pub matrix: Matrix,
    pub metric: Matrix,
    /// The symmetric part of a matrix that is not symmetric.
    pub symmetric: Matrix,
    pub factors: Factors,
    /// The shift of those factors, and whether they showed the second variation to be positive.
    pub shift: f64,
    pub convex: bool,
    /// Whether the state is a firm equilibrium, and the factors are from near it. If Newton's method has just ended
    /// there, `step` is the one that it did not take.
    pub settled: bool,
    /// Memory for vectors, which a method may use until it returns.
    pub spare: [Vec<f64>; 5],
    /// Since they were last cleared: the steps taken, and about the time in tenths of a microsecond.
    pub iterations: usize,
    pub effort: usize,
    /// What an evaluation or a factorisation adds to that.
    cost: usize,
    pub tolerance: f64,
    /// The least angular stiffness.
    pub softest: f64,
}

impl<E: Equations> Workspace<E> {
    /// `give` is that of [`Pulls::new`].
    pub(crate) fn new(model: E, rod: &Arc<ScaledRod>, level: Level, tolerance: f64, give: f64) -> Self {
        let reserved = Layout::joints(RESERVED_INTERVALS, rod.pulled());
        let vector = || Vec::with_capacity(2 * reserved.size());
        let supports = Supports::new(rod);
        let unsymmetric = supports.open || rod.has_couples();
        let mut workspace = Self {
            model,
            constraints: if supports.open {
                Constraints::with_capacity(reserved.size())
            } else {
                Constraints::default()
            },
            supports,
            pulls: Pulls::new(&rod.routes()[..rod.pulled()], give, tolerance),
            contacts: None,
            layout: Layout::default(),
            evaluation: Evaluation::default(),
            conservative: true,
            gradient: vector(),
            step: vector(),
            matrix: Matrix::with_capacity(reserved),
            metric: Matrix::with_capacity(reserved),
            symmetric: if unsymmetric { Matrix::with_capacity(reserved) } else { Matrix::default() },
            factors: Factors::new(reserved, level),
            shift: 0.0,
            convex: false,
            settled: false,
            spare: std::array::from_fn(|_| vector()),
            iterations: 0,
            effort: 0,
            cost: 0,
            tolerance,
            softest: rod.extremes.softest,
        };
        if workspace.model.jointed().is_some() {
            workspace.contacts = Scene::new(rod.rig()).map(|scene| Box::new(Contacts::new(scene)));
        }
        workspace.remeshed(0);
        workspace
    }

    /// Must follow every change of the model's knots.
    pub(crate) fn remeshed(&mut self, intervals: usize) {
        (self.layout, self.constraints.boundary) = match (&mut self.contacts, self.model.jointed()) {
            (Some(contacts), Some(model)) => contacts.beam.take_knots(model.joints(), &self.supports.rod),
            _ => (self.model.layout(), self.model.boundary()),
        };
        self.settled = false;
        self.gradient.resize(self.layout.size(), 0.0);
        self.step.resize(self.layout.size(), 0.0);
        self.write_metric(false);
        let (Layout { banded, reach, dense, .. }, tendons) = (self.layout, self.supports.rod.routes().len());
        self.cost = 8
            + banded * (reach + dense * dense / 8) / 16
            + intervals * (3 + tendons + dense * dense / 100) / 2
            + dense.pow(3) / 4000;
    }

    /// Writes [`Equations::metric`], or [`Equations::true_metric`].
    pub(crate) fn write_metric(&mut self, of_state: bool) {
        self.metric.reset(self.layout);
        match &self.contacts {
            Some(contacts) => contacts.beam.add_metric(&mut self.metric),
            None if of_state => self.model.true_metric(&mut self.metric),
            None => self.model.metric(&mut self.metric),
        }
    }

    pub(crate) fn evaluate(&mut self, want: Want) -> Result<Evaluation, Failure> {
        let Self { model, supports, gradient, matrix, .. } = self;
        (self.effort, self.settled) = (self.effort + self.cost, false);
        if want.matrix() {
            matrix.reset(self.layout);
        }
        if supports.open {
            self.constraints.enforce(supports, model);
        }
        let mut evaluation = match &mut self.contacts {
            Some(contacts) => {
                contacts.scene.hold_ends(supports).map_err(|_| Failure::Diverged)?;
                contacts.beam.evaluate(model, supports, want, gradient, matrix)?
            }
            None => model.evaluate(&supports.conditions, want, gradient, matrix)?,
        };
        // A NaN must show in the residual, and `max` would drop it.
        let finite = (evaluation.residual + evaluation.lagrangian + evaluation.gap.dot(evaluation.gap)).is_finite();
        evaluation.residual = evaluation.residual.max(supports.slides.held(evaluation.gap).norm());
        if supports.open {
            let imbalance = self.constraints.apply(supports, &evaluation, gradient, want.matrix().then_some(matrix));
            evaluation.residual = evaluation.residual.max(imbalance);
        }
        if let Some(contacts) = &mut self.contacts {
            contacts.touch(supports, &mut self.constraints, gradient, want.matrix().then_some(matrix));
            evaluation = contacts.evaluation(supports);
        }
        if supports.rod.driven() {
            let at_rest = supports.rod.routes().iter().zip(&supports.conditions.tensions);
            evaluation.lagrangian +=
                supports.magnet_energy() - at_rest.map(|(route, tension)| tension * route.rest_length).sum::<f64>();
            self.pulls.apply(supports, model.tendon_lengths(), &mut evaluation, gradient);
        }
        self.conservative = supports.conservative();
        if !self.conservative && want.matrix() {
            self.symmetric.symmetrise(&self.matrix);
        }
        self.evaluation = evaluation;
        if finite { Ok(evaluation) } else { Err(Failure::Diverged) }
    }

    /// Takes a step from the state that was last evaluated.
    pub(crate) fn advance(&mut self, step: &[f64]) {
        self.advance_part(step, [1.0; 2]);
    }

    /// Takes the step in `step`.
    pub(crate) fn take_step(&mut self) {
        self.take_part_of_step([1.0; 2]);
    }

    /// With contact, only a part of a step may be taken: see [`Contacts::advance`].
    pub(crate) fn take_part_of_step(&mut self, parts: [f64; 2]) {
        let step = std::mem::take(&mut self.step);
        self.advance_part(&step, parts);
        self.step = step;
    }

    fn advance_part(&mut self, step: &[f64], parts: [f64; 2]) {
        let own = if self.supports.open { self.constraints.in_model_axes(step) } else { step };
        match (&mut self.contacts, self.model.jointed()) {
            (Some(contacts), Some(model)) => contacts.advance(model, &self.supports.rod, own, parts),
            _ => self.model.advance(own),
        }
        if self.supports.open {
            self.constraints.turn_ends(&mut self.supports, parts[1]);
        }
        self.pulls.advance(&mut self.supports.conditions.tensions, step, parts[1]);
    }

    /// The position of the rod's base, in metres.
    pub(crate) fn origin(&self) -> V3 {
        match &self.contacts {
            Some(contacts) => contacts.beam.origin() * self.supports.rod.length(),
            None => self.supports.origin(&self.evaluation),
        }
    }

    /// Writes all numbers that a step changes: the model's, the ends', the tensions and those of contact.
    pub(crate) fn save(&self, state: &mut Vec<f64>) {
        let conditions = &self.supports.conditions;
        copy(state, self.model.state());
        if self.supports.open {
            state.extend_from_slice(conditions.ends.rotations().map(Quat::wxyz).as_flattened());
        }
        state.extend_from_slice(&conditions.tensions[..self.pulls.len()]);
        self.contacts.iter().for_each(|contacts| contacts.beam.save(state));
    }

    /// Takes the ends and the tensions of a sketch.
    pub(crate) fn take_ends_and_tensions(&mut self, sketch: &Sketch) {
        self.supports.take(sketch);
        self.pulls.take(&self.supports.conditions.tensions);
    }

    /// The inverse of [`Workspace::save`].
    pub(crate) fn load(&mut self, state: &[f64]) {
        let (own, mut rest) = state.split_at(self.model.state().len());
        self.model.state_mut().copy_from_slice(own);
        let conditions = &mut self.supports.conditions;
        if self.supports.open {
            (conditions.ends.base, conditions.ends.tip) = (Quat::from_slice(rest), Quat::from_slice(&rest[4..]));
            rest = &rest[8..];
        }
        let (tensions, rest) = rest.split_at(self.pulls.len());
        for (tension, saved) in conditions.tensions.iter_mut().zip(tensions) {
            *tension = saved.max(0.0);
        }
        self.contacts.iter_mut().for_each(|contacts| contacts.beam.load(rest));
    }
}
