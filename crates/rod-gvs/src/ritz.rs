//! The model as the engine sees it. The unknowns are q, the force f at the tip, and the multiplier m of the [`Grip`]:
//!
//! ```text
//! 𝓛 = ½ qᵀKq − ∫ load · r′ dτ + f · (chord − r(1)) − m · c + ½ s |c|²
//! ```

use std::sync::Arc;

use nalgebra::DMatrix;
use rod_core::Failure;
use rod_lanes::{M3, Pack, Quat, V3, dispatch};
use rod_solve::{
    Discretisation, Ends, Equations, Evaluation, Factors, Layout, Matrix, ScaledResponse, ScaledRod, ScaledSection,
    Sketch, Want,
};

use crate::field::{Field, Frames};
use crate::grip::Grip;
use crate::mesh::{Mesh, refill};
use crate::scant::{COILED, TOO_FEW};
use crate::shape::{Configuration, Joint};
use crate::space::Space;

/// f and m.
const MULTIPLIERS: usize = 6;

/// What an evaluation keeps of one panel, at its nodes.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Nodes {
    /// The rotation from the panel's start.
    pub(crate) turn: Quat<Pack>,
    pub(crate) frames: Frames<Pack>,
    /// For an angular and for a linear strain: what the strain works against, in the section's frame, times the
    /// weights. These are RᵀM and Rᵀn.
    pub(crate) stress: [V3<Pack>; 2],
    /// The Hessian's kernels RᵀPᵀ and Rᵀn̂, times the weights.
    pub(crate) kernels: [M3<Pack>; 2],
    /// Θⱼ, for the degree in hand.
    pub(crate) turning: M3<Pack>,
    /// A kernel times Θⱼ.
    pub(crate) product: M3<Pack>,
}

#[derive(Clone, Debug)]
pub(crate) struct Ritz {
    /// q, f, m.
    pub(crate) state: Vec<f64>,
    /// The state that was last evaluated.
    pub(crate) shape: Configuration,
    pub(crate) grip: Grip,
    /// P(0), of the last evaluation with a matrix.
    pub(crate) base_kernel: M3,
    /// See [`Space::locks`], of the same evaluation.
    locked: bool,
    pub(crate) nodes: Vec<Nodes>,
    /// Room in which to plan a mesh.
    pub(crate) plan: Vec<f64>,
    /// How many checks of its error the mesh has passed.
    pub(crate) age: u8,
}

impl Ritz {
    pub(crate) fn new(space: Space) -> Self {
        let (state, mesh) = (vec![0.0; space.size() + MULTIPLIERS], Mesh::new(&space));
        let mut plan = Vec::new();
        refill(&mut plan, mesh.room(), mesh.cells().iter().copied());
        let field = Field::new(Arc::new(space));
        let shape = Configuration { field, mesh: Arc::new(mesh), joints: Vec::new(), tip_force: V3::ZERO };
        let mut ritz = Self {
            state,
            shape,
            grip: Grip::default(),
            base_kernel: M3::default(),
            locked: false,
            nodes: Vec::new(),
            plan,
            age: 0,
        };
        ritz.adopt_plan();
        ritz
    }

    pub(crate) fn rod(&self) -> &Arc<ScaledRod> {
        &self.space().rod
    }

    #[inline(always)]
    pub(crate) fn space(&self) -> &Space {
        &self.shape.field.space
    }

    /// Takes the planned knots, and tells whether they are new.
    pub(crate) fn adopt_plan(&mut self) -> bool {
        let Configuration { field, mesh, joints, .. } = &mut self.shape;
        if mesh.knots == self.plan {
            return false;
        }
        Arc::make_mut(mesh).set_knots(&field.space, &self.plan);
        refill(joints, mesh.room(), std::iter::repeat_n(Joint::default(), mesh.knots.len()));
        refill(&mut self.nodes, mesh.room(), std::iter::repeat_n(Nodes::default(), mesh.panels.len()));
        self.age = 0;
        true
    }
}

impl Equations for Ritz {
    fn layout(&self) -> Layout {
        Layout { banded: 0, reach: 0, dense: self.state.len(), multipliers: MULTIPLIERS }
    }

    fn metric(&self, metric: &mut Matrix) {
        for strain in &self.space().strains {
            add_on_diagonal(metric.corner_mut(), self.state.len(), strain.slots.start, &strain.metric);
        }
    }

    fn evaluate(
        &mut self,
        ends: &Ends,
        want: Want,
        gradient: &mut [f64],
        matrix: &mut Matrix,
    ) -> Result<Evaluation, Failure> {
        let level = self.space().level;
        let evaluation = dispatch!(level, simd => self.gradient(simd, ends, gradient))?;
        if want != Want::Gradient {
            dispatch!(level, simd => self.hessian(simd, matrix.corner_mut()));
            self.locked = self.space().locks(matrix.corner_mut());
        }
        Ok(evaluation)
    }

    fn inconsistency(&self) -> f64 {
        // The gradient's frames come from Magnus steps, and the Hessian integrates their derivatives by the Gauss rule.
        // In Euler buckling, whose neutral direction shows the difference, it stays under ten times the mesh's tolerance.
        30.0 * self.space().tolerance
    }

    fn size(&self, step: &[f64]) -> f64 {
        let mut square = 0.0;
        for strain in &self.space().strains {
            let step = &step[strain.slots.clone()];
            square += products(&strain.metric, step).zip(step).map(|(a, b)| a * b).sum::<f64>();
        }
        // The peak of a wave is √2 times its root mean square.
        (2.0 * square.abs()).sqrt()
    }

    fn advance(&mut self, step: &[f64]) {
        self.state.iter_mut().zip(step).for_each(|(value, change)| *value += change);
    }

    fn state(&self) -> &[f64] {
        &self.state
    }

    fn state_mut(&mut self) -> &mut [f64] {
        &mut self.state
    }
}

impl Discretisation for Ritz {
    const DESCENDS: bool = true;

    fn fit(&mut self, sketch: &Sketch, _ends: &Ends) -> Result<(), Failure> {
        if self.space().size() < MULTIPLIERS {
            return Err(TOO_FEW);
        }
        self.project(sketch);
        self.mesh_by_curvature()
    }

    fn knots(&self) -> &[f64] {
        &self.shape.mesh.knots
    }

    fn set_knots(&mut self, knots: &[f64]) {
        refill(&mut self.plan, 0, knots.iter().copied());
        self.adopt_plan();
    }

    fn refine(&mut self) -> Result<bool, Failure> {
        if self.locked {
            Err(TOO_FEW)
        } else if self.shape.is_forced_coil() {
            Err(COILED)
        } else {
            self.mesh_by_error()
        }
    }

    fn section(&self, tau: f64) -> ScaledSection {
        self.shape.section(tau)
    }

    fn respond(&self, _ends: &Ends, factors: &Factors) -> Box<dyn ScaledResponse> {
        Box::new(dispatch!(self.space().level, simd => self.differentiate(simd, factors)))
    }
}

/// The entries of a symmetric matrix times a vector.
#[inline(always)]
pub(crate) fn products<'a>(matrix: &'a DMatrix<f64>, x: &'a [f64]) -> impl Iterator<Item = f64> + 'a {
    matrix.as_slice().chunks_exact(x.len().max(1)).map(move |row| row.iter().zip(x).map(|(a, b)| a * b).sum())
}

/// Adds a symmetric block on the diagonal of a matrix with `size` columns.
#[inline(always)]
pub(crate) fn add_on_diagonal(entries: &mut [f64], size: usize, start: usize, block: &DMatrix<f64>) {
    for (i, row) in block.as_slice().chunks_exact(block.nrows().max(1)).enumerate() {
        entries[(start + i) * size + start..].iter_mut().zip(row).for_each(|(entry, value)| *entry += value);
    }
}
