//! Multiple shooting as the engine sees it. The state is the orientation and the moment in the middle of each
//! interval, and then the force f.

use std::sync::Arc;

use rod_core::{Failure, Options};
use rod_lanes::{LANES, Level, Pack, SimdBase, V3, dispatch};
use rod_solve::{
    Boundary, Conditions, Discretisation, Ends, Equations, Evaluation, Factors, Jointed, Layout, Matrix, Mesher,
    ScaledResponse, ScaledRod, ScaledSection, Sections, Sketch, Want,
};

use crate::intervals::{Intervals, STATE};
use crate::joints::{Joints, packed};
use crate::polynomial::value;
use crate::response::Response;
use crate::scratch::Spare;
use crate::series::Setting;
use crate::stiffness::{ByTension, Pulled, Solutions};
use crate::tendons::route::RouteSeries;
use crate::tendons::series::Tendons;
use crate::thresholds::{RESERVED_INTERVALS, TRUNCATION};

#[derive(Clone, Debug)]
pub(crate) struct Shooting {
    pub rod: Arc<ScaledRod>,
    pub tolerance: f64,
    pub setting: Setting,
    pub knots: Vec<f64>,
    pub state: Vec<f64>,
    pub packs: Vec<Intervals>,
    pub mesher: Mesher,
    /// The state on a new mesh, while the old one is still in use.
    pub next_state: Vec<f64>,
    /// For each pack, each tendon. Clones share them until one changes its mesh.
    pub routes: Arc<Vec<RouteSeries>>,
    /// For each pack, the parts of its [`Pulled`].
    pub by_tension: Vec<ByTension>,
    pub lengths_by_tension: Vec<Pack>,
    /// From the last evaluation: the tendons' tensions and lengths, and the largest gap in orientation.
    pub tensions: Vec<f64>,
    lengths: Vec<f64>,
    widest_gap: f64,
    /// For each pack, from [`Discretisation::linearise`].
    solutions: Arc<[Solutions]>,
    open: [bool; 2],
    pub level: Level,
    scratch: Spare,
}

impl Shooting {
    pub(crate) fn new(rod: Arc<ScaledRod>, options: &Options) -> Self {
        let (packs, tendons, pulled) = (RESERVED_INTERVALS / LANES, rod.routes().len(), rod.pulled());
        let state = || Vec::with_capacity(packs * STATE + 3);
        let setting = Setting {
            tip_force: V3::ZERO,
            load_factor: 1.0,
            field: V3::ZERO,
            extensible: rod.extensible(),
            torsion_free: rod.torsion_free(),
            couples: rod.has_couples(),
            magnetised: rod.magnetised(),
            magnets: !rod.point_magnets().is_empty(),
            truncation: TRUNCATION * options.tolerance(),
        };
        Self {
            tolerance: options.tolerance(),
            setting,
            knots: Vec::with_capacity(RESERVED_INTERVALS + 1),
            state: state(),
            packs: Vec::with_capacity(packs),
            mesher: Mesher::with_capacity(RESERVED_INTERVALS),
            next_state: state(),
            routes: Arc::default(),
            by_tension: Vec::with_capacity(packs * pulled),
            lengths_by_tension: Vec::with_capacity(packs * pulled * pulled),
            tensions: vec![0.0; tendons],
            lengths: vec![0.0; tendons],
            widest_gap: 0.0,
            solutions: Arc::default(),
            open: rod.open_ends(),
            level: rod_lanes::level(options.portable()),
            scratch: Spare::new(tendons, pulled),
            rod,
        }
    }

    fn joints(&self) -> Joints {
        Joints::new(self.knots.len(), self.open)
    }

    pub(crate) fn take(&mut self, conditions: &Conditions) {
        (self.setting.load_factor, self.setting.field) = (conditions.load_factor, conditions.field);
        self.tensions.copy_from_slice(&conditions.tensions);
        for (pack, pushes) in self.packs.iter_mut().zip(conditions.pushes.chunks_exact(LANES)) {
            pack.rod.push = packed(pushes);
        }
    }

    /// Expands the series of every interval, and if a matrix is wanted, its stiffness.
    fn shoot(&mut self, want: Want) -> Evaluation {
        let (states, force) = self.state.as_chunks::<STATE>();
        self.setting.tip_force = V3::from_slice(force);
        let (setting, count, pulled) = (&self.setting, self.tensions.len(), self.rod.pulled());
        let scratch = self.scratch.get();
        let mut evaluation = Evaluation { tip_force: setting.tip_force, ..Evaluation::default() };
        self.lengths.fill(0.0);
        for (index, (pack, state)) in self.packs.iter_mut().zip(states).enumerate() {
            let routes = &self.routes[index * count..][..count];
            let tendons =
                Tendons { level: self.level, extensible: setting.extensible, routes, tensions: &self.tensions };
            let sums = pack.shoot(state, (setting, tendons), want, scratch, &mut self.lengths);
            (pack.origin, evaluation.gap) = (-evaluation.gap, evaluation.gap - sums.span);
            evaluation.elastic_energy += sums.elastic_energy;
            evaluation.lagrangian += sums.elastic_energy - sums.work;
            if want.matrix() {
                let lengths = &mut self.lengths_by_tension[index * pulled * pulled..][..pulled * pulled];
                let pulls = Pulled { tendons: &mut self.by_tension[index * pulled..][..pulled], lengths };
                evaluation.matrix_error += pack.linearise((setting, tendons), scratch, None, pulls);
            }
        }
        let (first, last) = (&self.packs[0], &self.packs[self.packs.len() - 1]);
        evaluation.base_moment = first.ends[0].moment.lane(0) + value(&first.rod.couple, 0, -1.0) * setting.load_factor;
        evaluation.tip_moment = last.ends[1].moment.lane(LANES - 1);
        evaluation
    }

    pub(crate) fn advance_pushed(&mut self, step: &[f64], pushes: &[V3]) {
        let (joints, step) = (self.joints(), (step, pushes));
        dispatch!(self.level, simd => joints.advance(simd, &self.packs, &self.by_tension, &mut self.state, step));
    }

    /// Writes the tendons' lengths as they will be once the gaps are closed.
    fn write_lengths(&self, gradient: &mut [f64]) {
        gradient.copy_from_slice(&self.lengths);
        dispatch!(self.level, simd => for (pack, tendons) in self.packs.iter().zip(self.by_tension.chunks_exact(gradient.len())) {
            for (length, tendon) in gradient.iter_mut().zip(tendons) {
                *length += tendon.lengthening(simd, &pack.gaps).reduce_sum();
            }
        });
    }
}

impl Equations for Shooting {
    fn layout(&self) -> Layout {
        Layout::joints(self.joints().count, self.rod.pulled())
    }

    fn boundary(&self) -> Boundary {
        Boundary::of_joints(self.layout(), self.open, true)
    }

    fn metric(&self, metric: &mut Matrix) {
        metric.add_lumped_masses(&self.knots, self.open[0]);
    }

    fn evaluate(
        &mut self,
        conditions: &Conditions,
        want: Want,
        gradient: &mut [f64],
        matrix: &mut Matrix,
    ) -> Result<Evaluation, Failure> {
        self.take(conditions);
        let (mut evaluation, joints) = (self.shoot(want), self.joints());
        evaluation.gap += conditions.ends.chord;
        let by_tendons: f64 = self.tensions.iter().zip(&self.lengths).map(|(tension, length)| tension * length).sum();
        evaluation.lagrangian += evaluation.tip_force.dot(evaluation.gap) + by_tendons;
        let (packs, given) = (&mut self.packs, (&conditions.ends, &self.setting));
        self.widest_gap = dispatch!(self.level, simd => joints.join(simd, packs, given, &mut evaluation, gradient))?;
        if want.matrix() {
            joints.assemble(&self.packs, &self.setting, &evaluation, matrix);
        }
        if !self.by_tension.is_empty() {
            self.write_lengths(&mut gradient[3 * joints.count + 3..]);
            if want.matrix() {
                joints.assemble_tensions(self.lengths.len(), &self.by_tension, &self.lengths_by_tension, matrix);
            }
        }
        Ok(evaluation)
    }

    fn tendon_lengths(&self) -> &[f64] {
        &self.lengths
    }

    fn size(&self, step: &[f64]) -> f64 {
        self.layout().largest_turn(step).max(self.widest_gap)
    }

    fn advance(&mut self, step: &[f64]) {
        self.advance_pushed(step, &[]);
    }

    fn state(&self) -> &[f64] {
        &self.state
    }

    fn state_mut(&mut self) -> &mut [f64] {
        &mut self.state
    }

    fn force_mut(&mut self) -> &mut [f64] {
        self.state.as_chunks_mut::<STATE>().1
    }

    fn jointed(&mut self) -> Option<&mut dyn Jointed> {
        Some(self)
    }
}

impl Discretisation for Shooting {
    const DESCENDS: bool = false;
    const STATE_ON_MESH: bool = true;

    fn fit(&mut self, sketch: &Sketch, conditions: &Conditions) -> Result<(), Failure> {
        self.take(conditions);
        self.mesh_sketch(sketch, &[])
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
        self.adapt_mesh(&[], false, true)
    }

    fn section(&self, tau: f64) -> ScaledSection {
        self.one_section(tau)
    }

    fn sections(&self) -> impl Sections + use<> {
        self.keep()
    }

    fn linearise(&mut self, _: &Conditions, _gradient: &mut [f64], matrix: &mut Matrix) -> Result<(), Failure> {
        for pack in &mut self.packs {
            pack.degree = pack.accurate_degree(self.tolerance);
        }
        if self.setting.torsion_free || self.packs.iter().any(|pack| pack.degree > pack.series.terms) {
            self.shoot(Want::SmoothGradient);
        }
        let mut solutions = vec![Solutions::default(); self.packs.len()];
        let (setting, scratch) = (&self.setting, self.scratch.get());
        let none = Tendons { level: self.level, extensible: setting.extensible, routes: &[], tensions: &[] };
        for (pack, keep) in self.packs.iter_mut().zip(&mut solutions) {
            pack.linearise((setting, none), scratch, Some(keep), Pulled { tendons: &mut [], lengths: &mut [] });
        }
        self.joints().assemble(&self.packs, &self.setting, &Evaluation::default(), matrix);
        self.solutions = solutions.into();
        Ok(())
    }

    fn respond(&self, _ends: &Ends, factors: &Factors) -> Box<dyn ScaledResponse> {
        Box::new(Response::new(&self.knots, &self.packs, self.solutions.clone(), factors))
    }
}
