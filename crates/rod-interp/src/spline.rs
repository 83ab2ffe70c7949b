//! The pieces of a rod with their state. The files that build on this one add the methods that the engine calls.

use std::sync::Arc;

use rod_core::{InputError, Options};
use rod_lanes::V3;
use rod_solve::{Conditions, Ends, Evaluation, ScaledRod};

use crate::density::Integrand;
use crate::group::Group;
use crate::integral::{Integral, OfTendons, integrate};
use crate::mesh::Mesh;
use crate::nodes::Panels;
use crate::piece::{Joints, Piece};
use crate::twist::{self, Torques};
use crate::unknowns::Unknowns;

/// A piece as it was last evaluated, with what the pieces before it add up to.
#[derive(Clone, Copy)]
pub(crate) struct Placed<G: Group> {
    pub(crate) index: usize,
    pub(crate) piece: Piece<G>,
    /// See [`twist`].
    pub(crate) torques: Torques,
    /// Of its first section.
    pub(crate) position: V3,
    /// What forces and magnets add to the internal moment from the base. It leaves out an f that is no unknown.
    pub(crate) added_moment: V3,
}

impl<G: Group> Placed<G> {
    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn integrand<'a>(&'a self, mesh: &Mesh, conditions: &'a Conditions) -> Integrand<'a, G> {
        let Piece { to_piece, state, .. } = &self.piece;
        let (loading, field) = (to_piece.scale(conditions.load_factor), *to_piece * conditions.field);
        Integrand { level: mesh.level, terms: mesh.terms, state, loading, field, tensions: &conditions.tensions }
    }

    /// Integrates over runs of the piece's panels, and adds to the tendons' `lengths`, which may be empty.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn integrate(
        &self,
        mesh: &Mesh,
        conditions: &Conditions,
        runs: &[Panels],
        lengths: &mut [f64],
    ) -> Integral<G> {
        integrate(&self.integrand(mesh, conditions), runs, (&mut [], 0), OfTendons { lengths, ..OfTendons::default() })
    }

    /// The penalty on twist, if there is one.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn penalty<'a>(&self, mesh: &'a Mesh) -> Panels<'a> {
        Panels::points(mesh.penalties.get(self.index..=self.index).unwrap_or_default())
    }

    /// [`Piece::differentiate`] over all of the piece.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn differentiate<const N: usize>(
        &self,
        mesh: &Mesh,
        conditions: &Conditions,
        changes: (&mut [Joints<G>; N], usize),
        of_tendons: OfTendons,
    ) -> Integral<G> {
        let penalty = mesh.penalties.get(self.index).map(|penalty| twist::foreseen(penalty, self.torques));
        let runs = [mesh.panels(self.index), mesh.magnets(self.index), Panels::points(penalty.as_slice())];
        self.piece.differentiate(&self.integrand(mesh, conditions), &runs, changes, of_tendons)
    }
}

/// The shape whose quadrature was last found good.
#[derive(Clone)]
pub(crate) struct Checked {
    /// The angular coefficients of each piece, in radians.
    pub(crate) coefficients: Vec<[V3; 3]>,
    /// How far a coefficient may move from there, unless the panels have changed since.
    pub(crate) drift: Option<f64>,
}

pub(crate) struct Spline<G: Group> {
    /// Shared with the sensitivities that were taken from this spline, until it changes.
    pub(crate) mesh: Arc<Mesh>,
    pub(crate) unknowns: Arc<Unknowns<G>>,
    pub(crate) tolerance: f64,
    /// The numbers of the [`Unknowns`], and then for a torsion-free rod each piece's [`Torques`].
    pub(crate) state: Vec<f64>,
    pub(crate) checked: Checked,
    /// This and the rest are from the last evaluation.
    pub(crate) conditions: Conditions,
    pub(crate) evaluation: Evaluation,
    pub(crate) placed: Vec<Placed<G>>,
    pub(crate) tendon_lengths: Vec<f64>,
    /// What a defect of moment was divided by, to count as an angle.
    pub(crate) moment_scale: f64,
}

impl<G: Group> Clone for Spline<G> {
    /// The clone has a mesh of its own, so that it too can refine it without allocating.
    fn clone(&self) -> Self {
        Self {
            mesh: Arc::new(Mesh::clone(&self.mesh).with_reserve()),
            unknowns: self.unknowns.clone(),
            state: self.state.clone(),
            checked: self.checked.clone(),
            conditions: self.conditions.clone(),
            placed: self.placed.clone(),
            tendon_lengths: self.tendon_lengths.clone(),
            ..*self
        }
    }
}

impl<G: Group> Spline<G> {
    /// # Errors
    /// Those of [`Mesh::new`].
    pub(crate) fn new(rod: Arc<ScaledRod>, pieces: usize, options: &Options) -> Result<Self, InputError> {
        let mesh = Mesh::new(rod, pieces, rod_lanes::level(options.portable()))?;
        let unknowns = Unknowns::new(&mesh.rod, &mesh.division);
        let (pieces, tendons) = (unknowns.pieces(), mesh.rod.routes().len());
        let placed =
            Placed { index: 0, piece: Piece::point(), torques: [0.0; _], position: V3::ZERO, added_moment: V3::ZERO };
        Ok(Self {
            tolerance: options.tolerance(),
            state: vec![0.0; unknowns.state_size() + placed.torques.len() * mesh.penalties.len()],
            checked: Checked { coefficients: vec![[V3::ZERO; 3]; pieces], drift: None },
            conditions: Conditions { tensions: vec![0.0; tendons], ..Conditions::between(Ends::default()) },
            evaluation: Evaluation::default(),
            placed: (0..pieces).map(|index| Placed { index, ..placed }).collect(),
            tendon_lengths: vec![0.0; tendons],
            moment_scale: 1.0,
            mesh: Arc::new(mesh),
            unknowns: Arc::new(unknowns),
        })
    }

    /// Keeps the conditions for the calls that do not bring them. It allocates nothing.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn remember(&mut self, conditions: &Conditions) {
        let kept = &mut self.conditions;
        (kept.ends, kept.load_factor, kept.field) = (conditions.ends, conditions.load_factor, conditions.field);
        kept.tensions.iter_mut().zip(&conditions.tensions).for_each(|(kept, tension)| *kept = *tension);
    }

    /// Makes the panels no wider than `width`, and no more than that takes. Tells whether they changed.
    pub(crate) fn divide(&mut self, width: f64) -> bool {
        let changes = self.mesh.knots_for(width).ne(self.mesh.knots().iter().copied());
        if changes {
            Arc::make_mut(&mut self.mesh).divide(width);
            self.checked.drift = None;
        }
        changes
    }
}
