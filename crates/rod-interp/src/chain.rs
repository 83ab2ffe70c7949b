//! The chain of pieces, as the engine sees it.

use std::sync::Arc;

use rod_core::{Failure, Options};
use rod_lanes::V3;
use rod_solve::{Discretisation, Ends, Factors, ScaledResponse, ScaledRod, ScaledSection, Sketch};

use crate::accuracy::Watch;
use crate::fit::fit;
use crate::group::Group;
use crate::integral::Integral;
use crate::mesh::Mesh;
use crate::piece::{Joints, Piece};
use crate::response::Response;
use crate::twist;
use crate::unknowns::Unknowns;

/// A piece as it was last evaluated, with what the pieces before it add up to.
#[derive(Clone, Copy)]
pub(crate) struct Link<G: Group> {
    pub(crate) piece: Piece<G>,
    /// See [`twist`].
    pub(crate) torques: [f64; 2],
    /// Of its first section.
    pub(crate) position: V3,
    /// ∫ n × t dτ from the base, without the f of a rod that shears.
    pub(crate) leverage: V3,
}

impl<G: Group> Link<G> {
    /// [`Piece::differentiate`] over all of the piece, which is the mesh's at `index`.
    #[inline(always)]
    pub(crate) fn differentiate<const N: usize>(
        &self,
        mesh: &Mesh,
        index: usize,
        changes: &mut [Joints<G>; N],
        count: usize,
    ) -> Integral<G> {
        let penalty = twist::foreseen(&mesh.penalty, self.torques);
        self.piece.differentiate(&mesh.traits, [mesh.panels(index), penalty.as_slice()], changes, count)
    }
}

pub(crate) struct Chain<G: Group> {
    /// Shared with the sensitivities that were taken from this chain, until it changes.
    pub(crate) mesh: Arc<Mesh>,
    pub(crate) unknowns: Unknowns<G>,
    pub(crate) tolerance: f64,
    pub(crate) state: Vec<f64>,
    pub(crate) links: Vec<Link<G>>,
    /// These three are from the last [`Evaluation`](rod_solve::Evaluation).
    pub(crate) base_moment: V3,
    pub(crate) tip_force: V3,
    pub(crate) elastic_energy: f64,
    /// What a defect of moment was divided by, to count as an angle.
    pub(crate) moment_scale: f64,
    pub(crate) watch: Watch,
}

impl<G: Group> Clone for Chain<G> {
    /// The clone has a mesh of its own, so that it too can refine it without allocating.
    fn clone(&self) -> Self {
        let mesh = Arc::new(Mesh::clone(&self.mesh).with_room());
        Self { mesh, state: self.state.clone(), links: self.links.clone(), watch: self.watch.clone(), ..*self }
    }
}

impl<G: Group> Chain<G> {
    pub(crate) fn new(rod: Arc<ScaledRod>, pieces: usize, options: &Options) -> Self {
        let unknowns = Unknowns::new(pieces);
        let link = Link { piece: Piece::point(), torques: [0.0; 2], position: V3::ZERO, leverage: V3::ZERO };
        let torques = if rod.torsion_free() { twist::POINTS.len() * pieces } else { 0 };
        Self {
            mesh: Arc::new(Mesh::new(rod, pieces, rod_lanes::level(options.portable()))),
            unknowns,
            tolerance: options.tolerance(),
            state: vec![0.0; unknowns.state_size() + torques],
            links: vec![link; pieces],
            base_moment: V3::ZERO,
            tip_force: V3::ZERO,
            elastic_energy: 0.0,
            moment_scale: 1.0,
            watch: Watch::new(pieces),
        }
    }

    /// Makes the panels no wider than `width`, and no more than that takes. Tells whether they changed.
    pub(crate) fn divide(&mut self, width: f64) -> bool {
        let mesh = &self.mesh;
        let changes = Mesh::knots_for(&mesh.rod, mesh.pieces, width).ne(mesh.knots().iter().copied());
        if changes {
            Arc::make_mut(&mut self.mesh).divide(width);
            self.watch.forget();
        }
        changes
    }
}

impl<G: Group> Discretisation for Chain<G> {
    const DESCENDS: bool = true;

    fn fit(&mut self, sketch: &Sketch, ends: &Ends) -> Result<(), Failure> {
        self.divide(Mesh::FIRST_WIDTH);
        self.watch.forget();
        fit(self.unknowns, &mut self.state, sketch, ends)
    }

    fn knots(&self) -> &[f64] {
        self.mesh.knots()
    }

    fn set_knots(&mut self, knots: &[f64]) {
        if knots != self.mesh.knots() {
            Arc::make_mut(&mut self.mesh).set_knots(knots);
            self.watch.forget();
        }
    }

    fn refine(&mut self) -> Result<bool, Failure> {
        if self.adapt()? { Ok(true) } else { self.check_locking().map(|()| false) }
    }

    fn section(&self, tau: f64) -> ScaledSection {
        let (mesh, index) = (&*self.mesh, self.mesh.piece_at(tau));
        let Link { piece, position, leverage, .. } = &self.links[index];
        let (whole, remainder) = mesh.panels_up_to(index, tau);
        let so_far = piece.integrate(&mesh.traits, [whole, &remainder]).gradient;
        let position = *position + piece.to_local.tr_mul(so_far.force);
        let mut leverage = *leverage + piece.to_local.tr_mul(so_far.spin);

        let (rotation, strain) = piece.section(mesh.share(index, tau), mesh.length);
        let local = mesh.rod.at(tau, tau);
        let ([curvature, mut stretch], force) = (G::parts(strain), self.tip_force + local.load);
        if G::SHEARS {
            leverage += self.tip_force.cross(position);
        } else {
            stretch = V3::AXES[0] + local.compliance.times(rotation.conjugate().rotate(force));
        }
        let moment = self.base_moment + leverage + local.couple - mesh.base_couple;
        ScaledSection { rotation, position, curvature, stretch, moment, force }
    }

    fn respond(&self, ends: &Ends, factors: &Factors) -> Box<dyn ScaledResponse> {
        Box::new(Response::new(self, ends, factors))
    }
}
