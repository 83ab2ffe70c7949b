use rod_core::Failure;
use rod_lanes::Level;

use crate::{Ends, Equations, Evaluation, Factors, Layout, Matrix, ScaledRod, Want};

/// Buffers have room for this much from the start, so that refining the mesh of an ordinary rod allocates nothing.
const RESERVED: Layout = Layout { banded: 768, reach: 5, dense: 3, multipliers: 3 };

/// A set of equations with the memory to iterate on them. `newton` and `descent` add the methods that do.
#[derive(Clone)]
pub(crate) struct Workspace<E> {
    pub model: E,
    pub layout: Layout,
    pub evaluation: Evaluation,
    pub gradient: Vec<f64>,
    pub step: Vec<f64>,
    pub matrix: Matrix,
    pub metric: Matrix,
    pub factors: Factors,
    /// For the descent: the state and gradient that a line search starts from, its trial step,
    /// the gradient that it expects there, and an amendment to the step.
    pub spare: [Vec<f64>; 5],
    /// The steps taken since the count was last cleared.
    pub iterations: usize,

    /// See [`ScaledRod::softest`].
    pub softest: f64,
    pub conservative: bool,
    /// The mean size of the applied force beyond a section.
    load: f64,
}

impl<E: Equations> Workspace<E> {
    pub(crate) fn new(model: E, rod: &ScaledRod, level: Level) -> Self {
        let vector = || Vec::with_capacity(2 * RESERVED.size());
        let mut workspace = Self {
            model,
            layout: Layout::default(),
            evaluation: Evaluation::default(),
            gradient: vector(),
            step: vector(),
            matrix: Matrix::with_room(RESERVED),
            metric: Matrix::with_room(RESERVED),
            factors: Factors::new(RESERVED, level),
            spare: std::array::from_fn(|_| vector()),
            iterations: 0,

            softest: rod.softest(),
            conservative: rod.conservative(),
            load: rod.mean(0.0, 1.0).load.norm(),
        };
        workspace.remeshed();
        workspace
    }

    /// Must follow every change of the model's knots.
    pub(crate) fn remeshed(&mut self) {
        self.layout = self.model.layout();
        self.gradient.resize(self.layout.size(), 0.0);
        self.step.resize(self.layout.size(), 0.0);
        self.metric.reset(self.layout);
        self.model.metric(&mut self.metric);
    }

    pub(crate) fn evaluate(&mut self, ends: &Ends, want: Want) -> Result<Evaluation, Failure> {
        if want != Want::Gradient {
            self.matrix.reset(self.layout);
        }
        let evaluation = self.model.evaluate(ends, want, &mut self.gradient, &mut self.matrix)?;
        self.evaluation = evaluation;
        if (evaluation.residual + evaluation.lagrangian).is_finite() { Ok(evaluation) } else { Err(Failure::Diverged) }
    }

    /// Factors the shifted matrix, and tells whether the second variation is then positive on the admissible motions.
    pub(crate) fn factor(&mut self, shift: f64) -> bool {
        self.factors.factor(&self.matrix, shift, &self.metric) == self.layout.multipliers
    }

    /// Puts the Newton step in `step`, and gives its size: in radians, or a hundredth of the relative change of force.
    pub(crate) fn newton_step(&mut self) -> Result<f64, Failure> {
        for (step, gradient) in self.step.iter_mut().zip(&self.gradient) {
            *step = -gradient;
        }
        self.factors.solve(&mut self.step);
        let force = 0.01 * norm(self.multipliers(&self.step)) / self.stress();
        // Every unknown feeds the first one in the back substitution, so a NaN anywhere shows there.
        let finite = self.step.first().is_none_or(|first| first.is_finite());
        if finite { Ok(self.model.size(&self.step).max(force)) } else { Err(Failure::Diverged) }
    }

    /// About how long an iteration takes on a mesh of this many intervals, in tenths of a microsecond.
    pub(crate) fn cost(&self, intervals: usize) -> usize {
        let Layout { banded, reach, dense, .. } = self.layout;
        banded * reach / 8 + intervals * (3 + dense * dense / 100) + dense.pow(3) / 2000
    }

    /// How fast the eigenvalues of the second variation change as the sections turn.
    pub(crate) fn stress(&self) -> f64 {
        let Evaluation { base_moment, tip_moment, tip_force, .. } = self.evaluation;
        10.0 + tip_force.norm() + self.load + (base_moment.dot(base_moment) + tip_moment.dot(tip_moment)) / 2.0
    }

    /// An eigenvalue nearer to zero than this is neutral. That of an unloaded rod is at least π² `softest`.
    pub(crate) fn neutral(&self) -> f64 {
        1e-5 * self.softest + (1e-9 + self.model.inconsistency()) * self.stress()
    }

    /// The multipliers' part of a step, or the constraints' part of a gradient.
    pub(crate) fn multipliers<'a>(&self, vector: &'a [f64]) -> &'a [f64] {
        &vector[vector.len() - self.layout.multipliers..]
    }
}

pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub(crate) fn norm(a: &[f64]) -> f64 {
    dot(a, a).sqrt()
}

/// Copies without allocating, if the target has the room.
pub(crate) fn copy<T: Copy>(target: &mut Vec<T>, source: &[T]) {
    target.clear();
    target.extend_from_slice(source);
}
