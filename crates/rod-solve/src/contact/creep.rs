//! The iteration with contact.
//!
//! Each step is damped, as if the rod crept through a thick fluid, as much as it takes to make the matrix convex and the
//! step short. So the same iteration corrects a predicted shape in two or three steps, and takes a rod that has lost its
//! footing down to where it rests.

use rod_core::Failure;

use super::damping::{Damping, Solved};
use super::spacing::Fit;
use super::system::Contacts;
use super::thresholds::*;
use super::touch::Touch;
use crate::slices::{copy, dot};
use crate::stability::{Arnoldi, Stability};
use crate::thresholds::MAX_EFFORT;
use crate::thresholds::descent::GROWTH;
use crate::thresholds::newton::{FORCE_AS_ANGLE, LAST_STEP};
use crate::workspace::Workspace;
use crate::{Discretisation, Evaluation, Want};

/// Which of the workspace's spare vectors hold the state before the last step, and that step.
const STATE: usize = 2;
const LAST: usize = 3;

pub(crate) const NO_ROOM: Failure = Failure::Unrepresentable("the obstacles leave the rod too little room");

/// How far the rod may go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Way {
    /// To the equilibrium next to a shape that was predicted from one with this stability, in at most so many iterations.
    Stride(Stability, usize),
    /// The same on the way to another, so that it need not be found closely.
    Passing(Stability),
    /// To wherever it comes to rest.
    Fall,
}

/// How the iteration is getting on, on the present mesh.
struct Progress {
    /// The size of the last step without damping, and the least so far.
    residual: f64,
    least: f64,
    /// A step under this size that is no smaller than earlier ones has stalled, and how many have.
    bar: f64,
    stalls: usize,
    /// For how many iterations the matrix has been concave.
    concave: usize,
    /// That of the last step.
    turned: f64,
}

impl Progress {
    const START: Self =
        Self { residual: f64::INFINITY, least: f64::INFINITY, bar: STALLED[0], stalls: 0, concave: 0, turned: 0.0 };

    fn note(&mut self, solved: Solved) {
        self.residual = solved.undamped.unwrap_or(f64::INFINITY).max(FORCE_AS_ANGLE * solved.force);
        self.concave = if solved.undamped.is_some() { 0 } else { self.concave + 1 };
        if self.residual > self.least / 2.0 && self.residual < STALLED[1] {
            self.stalls += usize::from(self.residual < self.bar);
            self.bar = STALLED[1].min(self.bar * PATIENCE);
        }
        (self.least, self.turned) = (self.least.min(self.residual), solved.turned);
    }

    fn has_stalled(&self) -> bool {
        self.stalls >= STALLS && self.residual < self.bar
    }
}

impl<D: Discretisation> Workspace<D> {
    /// Iterates to an equilibrium on a mesh that suits it, and leaves the model evaluated there.
    pub(crate) fn creep(&mut self, way: Way, arnoldi: &mut Arnoldi) -> Result<Stability, Failure> {
        let (most, mut travel, neutral) = match way {
            Way::Stride(before, most) => (most.min(MAX_ITERATIONS[1]), ALONG_A_PATH, before == Stability::Neutral),
            Way::Passing(before) => (MAX_ITERATIONS[0], ALONG_A_PATH, before == Stability::Neutral),
            Way::Fall => (MAX_ITERATIONS[1], f64::INFINITY, false),
        };
        let gap_error = self.contacts.as_ref().map_or(0.0, |contacts| contacts.scene.gap_error);
        let goal = LAST_STEP * self.tolerance.max(LEAST_TOLERANCE).min(gap_error / 10.0);
        let mut damping =
            Damping { shift: 0.0, radius: LONGEST_STEP, last: STALLED[0], neutral, doubt: 1.0, brake: 0.0 };
        let (mut progress, mut coarsen) = (Progress::START, true);
        // A stride that has found its branch may take long to drift along it.
        let mut arrived = way == Way::Fall;
        self.spare[STATE..=LAST].iter_mut().for_each(Vec::clear);
        for iteration in 0..=most {
            if let Err(failure) = self.evaluate(Want::RoughMatrix) {
                self.take_back(&mut damping).ok_or(failure)?;
                progress.residual = f64::INFINITY;
                continue;
            } else if self.effort > MAX_EFFORT || self.is_jammed(JAMMED[1]) {
                break;
            } else if (damping.last > NEARLY_AT_REST || way == Way::Fall) && self.fit_mesh(Fit::Moving)? {
                progress.residual = f64::INFINITY;
                self.evaluate(Want::RoughMatrix)?;
            }
            // The rod balances the forces of a step that it has taken whole, so it need only be where they act.
            let stalled = damping.shift == 0.0
                && if matches!(way, Way::Passing(_)) {
                    progress.residual < PASSING
                } else {
                    (progress.has_stalled() || (damping.neutral && progress.residual < SETTLED))
                        && progress.turned < TURNED_FORCE
                        && self.touches_hold()
                };
            damping.brake = if progress.has_stalled() {
                (GROWTH * damping.brake.max(self.doubtful(&damping))).min(self.loading())
            } else {
                0.0
            };
            let solved = if stalled { None } else { Some(self.damped_step(&mut damping)?) };
            solved.into_iter().for_each(|solved| progress.note(solved));
            if way != Way::Fall && self.contacts.as_ref().is_some_and(|contacts| contacts.wedging() > WEDGED) {
                break;
            }
            let done = stalled || progress.residual <= goal;
            let resting = done
                || (progress.residual < NEARLY_AT_REST && iteration > 3)
                || ((iteration + 1).is_multiple_of(FIT_EVERY) && damping.last < 10.0 * NEARLY_AT_REST);
            let stuck = !done && progress.stalls > STUCK.0;
            if resting && self.fit_mesh(if stuck { Fit::Stuck } else { Fit::Resting { coarsen: coarsen && done } })? {
                (coarsen, damping.last, damping.radius) = (false, STALLED[0], LONGEST_STEP);
                progress = Progress { bar: progress.bar, ..Progress::START };
                self.spare[STATE].clear();
                self.iterations += 1;
                continue;
            }
            let Some(solved) = solved else {
                self.contacts.iter_mut().for_each(|contacts| contacts.pressing.recall_earlier());
                return self.come_to_rest(progress.residual).map(|()| damping.stability());
            };
            if done {
                match self.verdict(damping.neutral, arnoldi) {
                    Stability::Falling if way == Way::Fall && self.conservative => progress.concave = 1,
                    stability => return self.come_to_rest(progress.residual).map(|()| stability),
                }
            }
            arrived |= progress.residual < PASSING;
            travel -= solved.size.min(damping.radius);
            if way != Way::Fall && progress.concave > SURELY_CONCAVE && solved.size < STALLED[0] {
                return Ok(Stability::Falling);
            } else if iteration == most || travel < 0.0 || (iteration >= MAX_ITERATIONS[0] && !arrived) {
                break;
            }
            self.iterations += 1;
            if !self.move_on(solved, &mut damping, if way == Way::Fall { progress.concave } else { 0 }) {
                progress.residual = f64::INFINITY;
            }
        }
        Err(Failure::IterationLimit(self.iterations))
    }

    /// Takes as much of the step as the radius, the growth of the forces and the guard allow, and adapts the radius.
    /// Tells whether that was all of it. The rod is free to buckle if it has been `concave` for any iterations.
    fn move_on(&mut self, solved: Solved, damping: &mut Damping, concave: usize) -> bool {
        let mut share = (damping.radius / solved.size).min(FORCE_GROWTH / solved.force).min(1.0);
        // Symmetry can hold a rod on a saddle, and it can keep one that is pushed head on from giving way.
        let strained = share * solved.force > FORCE_GROWTH / 2.0;
        let nudge = OFF_A_SADDLE[0] * if strained { f64::INFINITY } else { GROWTH.powi(concave.min(9) as i32 - 1) };
        let nudge = nudge.min(OFF_A_SADDLE[1]).min(damping.radius);
        let stuck = concave > 0 && share * solved.size < nudge / 10.0 && damping.last < nudge / 2.0;
        share *= if stuck && strained { 0.0 } else { 1.0 };
        self.step.iter_mut().for_each(|step| *step *= share);
        let (last, step) = (&self.spare[LAST], &self.step[..self.layout.banded]);
        let [along, square] = if last.len() == step.len() { [dot(last, step), dot(last, last)] } else { [0.0, 1.0] };
        let (turned_back, kept_on) =
            (along < -TURNED_BACK * square, along / square.max((square * dot(step, step)).sqrt()));
        damping.doubt = if kept_on > STEADY { damping.doubt / 2.0 } else { (damping.doubt * 2.0).min(1.0) };
        // No shift stops steps that go to and fro across a corner of the branch, but one from half way does.
        let halved = turned_back && damping.brake > 0.0;
        if halved {
            share /= 2.0;
            self.step.iter_mut().for_each(|step| *step /= 2.0);
        }
        copy(&mut self.spare[LAST], if stuck || halved { &[] } else { &self.step[..self.layout.banded] });
        if stuck {
            self.leave_saddle(nudge);
        }
        let Self { contacts: Some(contacts), constraints, step, .. } = self else { return false };
        let taken = contacts.safe_part(constraints.in_model_axes(step), share);
        contacts.pressing.sight = SIGHT.0 * solved.motion.min(damping.radius);
        // The next matrix is to have about the forces that the touches have got to, not those that they were heading for.
        if share * taken < 1.0 {
            contacts.pressing.limit_forces(FORCE_GROWTH * contacts.beam.force);
        }
        let mut state = std::mem::take(&mut self.spare[STATE]);
        self.save(&mut state);
        self.spare[STATE] = state;
        self.take_part_of_step([share, taken]);
        damping.last = taken * if stuck { nudge } else { share * solved.size };
        damping.radius = match (turned_back, taken < 1.0) {
            (false, false) => LONGEST_STEP.min(WIDENING * damping.radius),
            (true, _) => (damping.last / 2.0).max(damping.radius / 8.0).max(STALLED[1]),
            (false, true) => damping.last.max(damping.radius / 8.0).max(STALLED[1]),
        };
        share * taken == 1.0 && !stuck
    }

    /// Undoes a step that has led out of the model's domain, unless there is none or it was short already.
    fn take_back(&mut self, damping: &mut Damping) -> Option<()> {
        let state = std::mem::take(&mut self.spare[STATE]);
        let possible = !state.is_empty() && damping.last > STALLED[1];
        if possible {
            self.load(&state);
            damping.radius = damping.last / (GROWTH * GROWTH);
        }
        self.spare[STATE] = state;
        self.spare[STATE].clear();
        possible.then_some(())
    }

    /// Whether the force is past a limit that the loads cannot account for, as where the rod cannot get to where it must.
    pub(crate) fn is_jammed(&self, limit: f64) -> bool {
        let loads = self.supports.at.size(&self.supports.rod);
        self.loading() > limit + 100.0 * loads * (1.0 + loads.sqrt())
    }

    /// Whether the touches have all the forces of the last step, across the rod, with their gaps closed and none pressed in.
    fn touches_hold(&self) -> bool {
        self.contacts.iter().all(|own| {
            let (now, before) = (own.pressing.touches(), &own.pressing.earlier);
            let sum = |touches: &[Touch]| touches.iter().map(|touch| touch.force).sum::<f64>();
            let off =
                |touch: &Touch| if touch.force > 0.0 { touch.distance.value.abs() } else { -touch.distance.value };
            sum(now) >= sum(before) * (1.0 - 1e-9)
                && before.iter().all(|touch| touch.slant(&own.beam.track) < SLANT)
                && now.iter().all(|touch| off(touch) < own.scene.gap_error)
        })
    }

    /// The stability of a rod at rest. Unless it seemed `neutral`, the last factors were those less a margin.
    fn verdict(&mut self, neutral: bool, arnoldi: &mut Arnoldi) -> Stability {
        let flat = self.flat();
        if (!neutral && self.convex && self.shift < 0.0) || self.factor(-flat) {
            Stability::Firm
        } else if self.factor(self.marginal()) {
            Stability::Neutral
        } else if self.conservative {
            // The step off the saddle takes its direction from these factors.
            self.factor(self.softest + self.marginal());
            Stability::Falling
        } else {
            self.stability(arnoldi)
        }
    }

    fn come_to_rest(&mut self, residual: f64) -> Result<(), Failure> {
        if self.contacts.as_deref().is_some_and(Contacts::is_squeezed) {
            return Err(NO_ROOM);
        }
        // The touches have their forces only now. The Lagrangian has the tendons' part besides, and does not change.
        let pressed = self.contacts.as_ref().map_or(self.evaluation, |contacts| contacts.evaluation(&self.supports));
        self.evaluation = Evaluation { residual, lagrangian: self.evaluation.lagrangian, ..pressed };
        self.check_validity(0.0)
    }
}
