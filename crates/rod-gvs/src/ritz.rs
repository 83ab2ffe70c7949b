//! The model's state and working memory. The unknowns are q, the force f at the tip, and the multiplier m of the
//! [`TipCondition`]:
//!
//! ```text
//! 𝓛 = ½ qᵀKq − ∫ λ load · r′ dτ + Σ T ℓ − B · (the sum of the magnets' moments) + f · (chord − r(1)) − m · c + ½ s |c|²
//! ```

use std::iter::repeat_n;
use std::sync::Arc;

use rod_lanes::{M3, Pack, Quat, V3};
use rod_solve::ScaledRod;

use crate::mesh::{Mesh, refill};
use crate::shape::{AtKnot, Configuration, Forces};
use crate::space::Space;
use crate::strains::{Frames, Strains};
use crate::tip::TipCondition;
use crate::unknowns::{TIP_MULTIPLIERS, Unknowns};

/// What an evaluation keeps of one panel, at its nodes.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Nodes {
    /// The rotation from the panel's start.
    pub(crate) turn: Quat<Pack>,
    pub(crate) frames: Frames<Pack>,
    /// What the angular and the linear strains work against, in the section's frame, times the weights.
    pub(crate) wrench: [V3<Pack>; 2],
    /// The Hessian's kernels RᵀPᵀ and Rᵀn̂, times the weights.
    pub(crate) kernels: [M3<Pack>; 2],
    /// Θⱼ, for the column in hand.
    pub(crate) turning: M3<Pack>,
    /// What the rows' polynomials multiply in that column, times the weights.
    pub(crate) product: M3<Pack>,
}

/// What an evaluation keeps of the tendons. It is empty if there are none.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tendons {
    /// T.
    pub(crate) tensions: Vec<f64>,
    /// ℓ.
    pub(crate) lengths: Vec<f64>,
    /// For each panel, the second derivatives of Σ T |u| by κκ, κρ and ρρ, times the weights.
    pub(crate) stiffness: Vec<[M3<Pack>; 3]>,
}

#[derive(Clone, Debug)]
pub(crate) struct Ritz {
    /// q, f, m.
    pub(crate) state: Vec<f64>,
    /// The state that was last evaluated.
    pub(crate) shape: Configuration,
    pub(crate) tip: TipCondition,
    pub(crate) tendons: Tendons,
    /// P(0), of the last evaluation with a matrix.
    pub(crate) base_kernel: M3,
    /// Whether the same evaluation showed too few coefficients for what the supports hold.
    pub(crate) locked: bool,
    pub(crate) nodes: Vec<Nodes>,
    /// The knots of a mesh that is being planned.
    pub(crate) plan: Vec<f64>,
    /// How many checks of its error the mesh has passed.
    pub(crate) age: u8,
}

impl Ritz {
    pub(crate) fn new(space: Space) -> Self {
        let (mesh, mut plan, zeros) = (Mesh::new(&space), Vec::new(), vec![0.0; space.rod.routes().len()]);
        refill(&mut plan, mesh.capacity(), mesh.cells().iter().copied());
        let mut ritz = Self {
            state: vec![0.0; space.unknowns.coefficients + TIP_MULTIPLIERS],
            shape: Configuration {
                strains: Strains::new(Arc::new(space)),
                mesh: Arc::new(mesh),
                at_knots: Vec::new(),
                forces: Forces::default(),
            },
            tip: TipCondition::default(),
            tendons: Tendons { tensions: zeros.clone(), lengths: zeros, stiffness: Vec::new() },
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

    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn space(&self) -> &Space {
        self.shape.space()
    }

    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn unknowns(&self) -> &Unknowns {
        &self.space().unknowns
    }

    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn has_tendons(&self) -> bool {
        !self.tendons.lengths.is_empty()
    }

    /// Takes the planned knots, and tells whether they are new.
    pub(crate) fn adopt_plan(&mut self) -> bool {
        let has_tendons = self.has_tendons();
        let Configuration { strains, mesh, at_knots, .. } = &mut self.shape;
        if mesh.knots == self.plan {
            return false;
        }
        Arc::make_mut(mesh).set_knots(&strains.space, &self.plan);
        refill(at_knots, mesh.capacity(), repeat_n(AtKnot::default(), mesh.knots.len()));
        refill(&mut self.nodes, mesh.capacity(), repeat_n(Nodes::default(), mesh.panels.len()));
        if has_tendons {
            refill(&mut self.tendons.stiffness, mesh.capacity(), repeat_n(Default::default(), mesh.panels.len()));
        }
        self.age = 0;
        true
    }
}
