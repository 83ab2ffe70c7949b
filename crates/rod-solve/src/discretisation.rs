//! What the engine asks of a model.
//!
//! All quantities are those of the [`ScaledRod`](crate::ScaledRod), under given [`Conditions`]. With R the orientation,
//! κ = (RᵀR′)^∨ and ρ = Rᵀr′ the strains, f the internal force at the tip, n = f + λ `load` the internal force, ℓ the
//! length of a [tendon](crate::Channel) and m a magnet's moment, equilibria are the stationary points of
//!
//! ```text
//! 𝓛 = ∫ ½ (κ − κ̄)ᵀ K (κ − κ̄) + ½ (ρ − e₁)ᵀ C⁻¹ (ρ − e₁) − n · R ρ − B · R m dτ + Σ T ℓ − Σ B · R m + f · chord
//! ```
//!
//! A model restricts R to a finite family. It may eliminate ρ, or hold the tip's orientation by three more
//! multipliers. Pure moments have no potential: they add the virtual work ∫ λ `couple` · R δκ dτ, which is left out of
//! the Lagrangian's value but not of its gradient. Internal wrenches are those of the rod and its tendons together.
//!
//! A model knows nothing of supports. It only differentiates by more unknowns, its [`Boundary`], and the engine
//! holds some of those, loads others, and adds what acts right on the ends.

use nalgebra::SMatrix;
use rod_core::Failure;
use rod_lanes::{M3, Quat, V3};

use crate::{Conditions, Ends, Factors, Layout, MOTIONS, Matrix, Sketch};

/// How much an evaluation is to compute.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Want {
    /// [`Want::Gradient`] and [`Want::RoughMatrix`] far from the solution, where three digits are enough.
    FarGradient,
    /// See [`Want::FarGradient`].
    FarMatrix,
    /// No matrix: the factors of a nearby state will serve again.
    Gradient,
    /// No matrix, and no choice that depends on the state, such as where a series stops: differences will be taken.
    SmoothGradient,
    /// A matrix that may be off by [`Evaluation::matrix_error`].
    RoughMatrix,
    /// A matrix that is as accurate as the model can give.
    Matrix,
}

impl Want {
    /// Whether a matrix is wanted.
    #[inline(always)]
    pub fn matrix(self) -> bool {
        matches!(self, Self::FarMatrix | Self::RoughMatrix | Self::Matrix)
    }
}

/// Where a step has the unknowns that supports act on. Each is three numbers, all in the band or all in the border.
///
/// If the rod is [pulled](crate::ScaledRod::pulled), the last unknowns of all are the tensions. They count among the
/// multipliers, and their entries in the gradient are the lengths ℓ.
#[derive(Clone, Copy, Debug, Default)]
pub struct Boundary {
    /// The turns η of the base and of the tip, for each end that is [open](crate::ScaledRod::open_ends). They are
    /// coordinates, and the derivatives are those along R exp η: of the gradient, −RᵀM at the base and RᵀM at the tip.
    /// The engine turns [`Conditions::ends`] by them.
    pub turns: [Option<usize>; 2],
    /// Whether those turns are in the world's axes instead, along exp(η) R.
    pub in_world: bool,
    /// The multiplier f, in the world's axes. A model must have it if the tip is open.
    pub force: Option<usize>,
}

impl Boundary {
    /// That of a [layout of joints](Layout::joints) whose first and last are the ends, where those are open.
    pub fn of_joints(layout: Layout, open: [bool; 2], in_world: bool) -> Self {
        let turns = [open[0].then_some(0), open[1].then_some(layout.banded.saturating_sub(3))];
        Self { turns, in_world, force: Some(layout.banded) }
    }
}

/// What a model tells of its present state.
#[derive(Clone, Copy, Debug, Default)]
pub struct Evaluation {
    /// The largest defect of any equation but those of the [`Boundary`], in rod lengths and radians. Divide a defect of
    /// moment by a typical stiffness or moment, so that rounding leaves less than 1e-13.
    pub residual: f64,
    /// The chord, less the position of the tip.
    pub gap: V3,
    /// 𝓛. At an equilibrium it is the elastic energy plus the potential of the loads.
    pub lagrangian: f64,
    /// The energy of all the rod's strains.
    pub elastic_energy: f64,
    /// The internal moment at τ = 0.
    pub base_moment: V3,
    /// The internal moment at τ = 1.
    pub tip_moment: V3,
    /// f.
    pub tip_force: V3,
    /// The sum of the forces of contact. The engine sets it.
    pub contact_force: V3,
    /// A bound on the error of the matrix's eigenvalues, relative to the metric. Zero for an exact Hessian.
    pub matrix_error: f64,
}

/// One section. Vectors are in the world's axes, except for the strains.
#[derive(Clone, Copy, Debug, Default)]
pub struct ScaledSection {
    /// R, of unit length, and with a sign that is continuous from [`Ends::base`].
    pub rotation: Quat,
    /// From the base.
    pub position: V3,
    /// κ.
    pub curvature: V3,
    /// ρ = Rᵀ r′.
    pub stretch: V3,
    /// M, from the balance of forces: M′ = −r′ × n + λ `couple`′ − R m × B.
    pub moment: V3,
    /// n.
    pub force: V3,
}

/// The sections of a shape.
pub trait Sections: Send + Sync + 'static {
    /// Gives `take` the section at each τ with that τ's index, in any order.
    fn each(&self, taus: &[f64], take: impl FnMut(usize, ScaledSection));
}

impl<F: Fn(f64) -> ScaledSection + Send + Sync + 'static> Sections for F {
    fn each(&self, taus: &[f64], mut take: impl FnMut(usize, ScaledSection)) {
        taus.iter().enumerate().for_each(|(index, &tau)| take(index, self(tau)));
    }
}

/// The derivatives of an equilibrium by the [`MOTIONS`].
pub trait ScaledResponse: Send + Sync {
    /// Of [`Evaluation::base_moment`], [`Evaluation::tip_moment`] and [`Evaluation::tip_force`].
    fn wrench_rates(&self) -> SMatrix<f64, 9, MOTIONS>;
    /// The angular velocity of the section at τ, and the velocity of its position.
    fn velocity(&self, tau: f64) -> SMatrix<f64, 6, MOTIONS>;
}

/// A model's equations, and its present state.
///
/// The unknowns of a step are the coordinates, then the multipliers. The gradient and the matrix are the first and
/// second derivatives of 𝓛 along [`advance`](Self::advance), so that a Newton step solves `matrix · step = −gradient`,
/// and a shape is stable if the matrix has as many negative pivots as multipliers and no more.
pub trait Equations {
    /// The shape of the matrix.
    fn layout(&self) -> Layout;

    /// Where the ends' unknowns are.
    fn boundary(&self) -> Boundary;

    /// Adds the matrix of about ∫ |δθ|² + |δρ|² dτ, positive on every motion of the rod and zero in the multipliers.
    /// It may depend on the knots, but not on the state.
    fn metric(&self, metric: &mut Matrix);

    /// Adds the same for the state that was last evaluated with a matrix, if [`metric`](Self::metric) is far from it in
    /// a bent or twisted rod. Under loads that have no potential, stability depends on it.
    fn true_metric(&mut self, metric: &mut Matrix) {
        self.metric(metric);
    }

    /// Writes the gradient and, if wanted, adds to the matrix, which is zero on entry. The conditions may have changed
    /// since the last call, and the state may have been extrapolated, so quaternions in it need normalising.
    ///
    /// # Errors
    /// If the state is outside the model's domain.
    fn evaluate(
        &mut self,
        conditions: &Conditions,
        want: Want,
        gradient: &mut [f64],
        matrix: &mut Matrix,
    ) -> Result<Evaluation, Failure>;

    /// ℓ of each tendon, from the last evaluation.
    fn tendon_lengths(&self) -> &[f64];

    /// How far even the accurate matrix may be from the derivative of the gradient, relative to the forces in it.
    /// An eigenvalue within that of zero counts as neutral.
    fn inconsistency(&self) -> f64 {
        0.0
    }

    /// About the largest angle by which a step turns any section, or the largest change of linear strain. A
    /// [`Jointed`] model is also asked this of an empty step, for what closing its own gaps turns.
    fn size(&self, step: &[f64]) -> f64;

    /// Takes a step from the state that was last evaluated. The engine takes that of the [`Conditions`].
    fn advance(&mut self, step: &[f64]);

    /// All the model's numbers that a step changes. They vary smoothly along a path, and the engine saves, restores
    /// and extrapolates them.
    fn state(&self) -> &[f64];

    /// See [`state`](Self::state).
    fn state_mut(&mut self) -> &mut [f64];

    /// The three numbers of f in the state, if the [`Boundary`] has it. The engine sets them where an end slides.
    fn force_mut(&mut self) -> &mut [f64];

    /// The model as contact needs it, if it can take that.
    fn jointed(&mut self) -> Option<&mut dyn Jointed> {
        None
    }
}

/// The vector from the start of an interval to its end, as it will be once the model has closed its own gaps.
#[derive(Clone, Copy, Debug)]
pub struct Span {
    /// The vector.
    pub vector: V3,
    /// Its derivatives by the turns of the two ends, and by the internal force.
    pub by_turns: [M3; 2],
    /// See `by_turns`.
    pub by_force: M3,
    /// The x axis of the section at the start.
    pub first_tangent: V3,
}

/// A model with a [layout of joints](Layout::joints) at its knots, which turn in the world's axes, and whose intervals
/// take [`Conditions::pushes`].
pub trait Jointed {
    /// See [`Discretisation::knots`].
    fn joints(&self) -> &[f64];

    /// From the last evaluation, with the derivatives of the last one that had a matrix.
    fn span(&self, interval: usize) -> Span;

    /// The derivative of a span by the tension of a pulled tendon.
    fn span_by_tension(&self, interval: usize, tendon: usize) -> V3;

    /// [`Equations::advance`], with a change of each interval's push.
    fn advance_with(&mut self, step: &[f64], pushes: &[V3]);

    /// [`Discretisation::fit`], with intervals no longer than the `spacing` on each of the sketch's.
    ///
    /// # Errors
    /// As that.
    fn fit_spaced(&mut self, sketch: &Sketch, conditions: &Conditions, spacing: &[f64]) -> Result<(), Failure>;

    /// [`Discretisation::refine`], with new intervals no longer than the `spacing` on each of the present ones. The
    /// mesh is changed if that is `needed` or the model needs it, and if `coarsen`, also where it is far too fine.
    ///
    /// # Errors
    /// As that.
    fn remesh(&mut self, spacing: &[f64], needed: bool, coarsen: bool) -> Result<bool, Failure>;
}

/// A model: equations on a mesh, and the shape that they describe.
///
/// Reserve memory for a fine mesh at construction: only [`respond`](Self::respond) should allocate in ordinary use.
/// A [`Shape`](rod_core::Shape) holds a clone, so keep clones cheap.
pub trait Discretisation: Equations + Clone + Send + Sync + 'static {
    /// Whether [`Evaluation::lagrangian`] holds away from equilibrium too, so that the engine can descend on it.
    const DESCENDS: bool;

    /// Whether the state's numbers belong to places on the mesh, and so mean something else on another.
    const STATE_ON_MESH: bool = false;

    /// Takes the state, and the knots, that come closest to a sketch. The sketch has the orientations of the
    /// conditions' ends, and spans their chord unless an end slides.
    ///
    /// # Errors
    /// If the model has no such state.
    fn fit(&mut self, sketch: &Sketch, conditions: &Conditions) -> Result<(), Failure>;

    /// The ends of the mesh's intervals, from 0 to 1.
    fn knots(&self) -> &[f64];

    /// Goes back to earlier knots. The engine then restores the state that went with them.
    fn set_knots(&mut self, knots: &[f64]);

    /// Changes the mesh if, by an estimate at the last evaluation, it is too coarse for the tolerance or far too
    /// fine, keeps the shape, and tells whether it did. It runs after every solve, so the answer no must be cheap.
    ///
    /// # Errors
    /// If the mesh would be beyond the model's limit.
    fn refine(&mut self) -> Result<bool, Failure>;

    /// The section at τ of the state that was last evaluated, under the conditions of that evaluation.
    fn section(&self, tau: f64) -> ScaledSection;

    /// [`section`](Self::section) for a shape to keep, whatever becomes of the model.
    fn sections(&self) -> impl Sections + use<Self> {
        let model = self.clone();
        move |tau: f64| model.section(tau)
    }

    /// Adds the matrix of the state that was last evaluated, accurate to about the tolerance, for [`respond`](Self::respond).
    ///
    /// # Errors
    /// As [`evaluate`](Equations::evaluate).
    fn linearise(&mut self, conditions: &Conditions, gradient: &mut [f64], matrix: &mut Matrix) -> Result<(), Failure> {
        self.evaluate(conditions, Want::Matrix, gradient, matrix).map(drop)
    }

    /// Differentiates the equilibrium that was last [linearised](Self::linearise); `factors` are of that matrix.
    /// Work that only [`ScaledResponse::velocity`] needs is best left until it is called.
    ///
    /// This is the fast way for two clamps, and is asked only of a rod with no open end, tendon or magnet. The engine
    /// finds all other derivatives from the gradient alone.
    fn respond(&self, ends: &Ends, factors: &Factors) -> Box<dyn ScaledResponse>;
}
