//! One model carried from frame to frame.

use rod_core::{Clamps, Pose, Shape, SolveError, Solver};
use rod_metrics::MarkerErrors;

use crate::branch::{Branch, measure};
use crate::experiment::Sighting;
use crate::plan::Plan;
use crate::{orient, taut};

/// A clamp that moves by more than this, in rod lengths or in five times as many radians, has jumped.
const JUMP: f64 = 0.1;
/// So has a rod whose mean error, in rod lengths, grows to twice the usual one and this much more.
const SURPRISE: f64 = 0.005;

/// A rival is given up once its errors sum to this much more than those of the held branch, in rod lengths,
const DECIDED: f64 = 0.2;
/// or after this many frames.
const LONGEST_RIVALRY: usize = 2000;

/// The branch that a search turned down. One frame can mislead, as when a turn makes up for a tilted clamp, so both
/// are followed until the frames agree.
struct Rival {
    branch: Branch,
    /// The sum of its errors less those of the held branch.
    deficit: f64,
    frames: usize,
}

/// A solved frame.
pub(crate) struct Step {
    pub(crate) shape: Shape,
    /// One for each sighting.
    pub(crate) errors: MarkerErrors,
    pub(crate) taut: bool,
    pub(crate) work: Work,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Work {
    pub(crate) iterations: usize,
    pub(crate) snapped: bool,
    /// The markers chose the branch.
    pub(crate) searched: bool,
}

pub(crate) struct Tracker<'a> {
    plan: &'a Plan,
    unsolved: Box<dyn Solver>,
    held: Option<Branch>,
    rival: Option<Rival>,
    /// The error that the last search settled for. It sinks slowly toward smaller ones, so that an error that
    /// merely swings sets off few searches.
    usual_error: Option<f64>,
    /// The last failure, its clamps, and how many frames in a row have failed.
    failure: Option<(SolveError, Clamps, usize)>,
}

impl<'a> Tracker<'a> {
    pub(crate) fn new(plan: &'a Plan, unsolved: Box<dyn Solver>) -> Self {
        Self { plan, unsolved, held: None, rival: None, usual_error: None, failure: None }
    }

    pub(crate) fn step(&mut self, clamps: &Clamps, seen: &[Sighting]) -> Result<Step, SolveError> {
        let clamps = if self.plan.fits_tip() { orient::estimate(clamps, seen) } else { *clamps };
        let mut work = Work::default();
        let (shape, taut) = taut::line_or(&self.plan.setup.rod, &clamps, || self.bend(&clamps, seen, &mut work))?;
        let errors = match &mut self.held {
            Some(held) if !taut => std::mem::take(&mut held.errors),
            _ => measure(&shape, seen),
        };
        Ok(Step { shape, errors, taut, work })
    }

    /// A failure costs a thousand warm solves, so a model that keeps failing is tried again only once the clamps
    /// have moved, and now and then.
    fn bend(&mut self, clamps: &Clamps, seen: &[Sighting], work: &mut Work) -> Result<Shape, SolveError> {
        if let Some((error, failed, count)) = &mut self.failure {
            *count += 1;
            let nearby = motion(failed, clamps, self.plan.length()) < JUMP / 10.0;
            if nearby && *count > 10 && *count % 50 != 0 && !error.is_unreachable() {
                return Err(error.clone());
            }
        }
        let outcome = self.solve(clamps, seen, work);
        let count = self.failure.take().map_or(1, |(_, _, count)| count);
        self.failure = outcome.as_ref().err().map(|error| (error.clone(), *clamps, count));
        outcome
    }

    fn solve(&mut self, clamps: &Clamps, seen: &[Sighting], work: &mut Work) -> Result<Shape, SolveError> {
        let mut followed = false;
        if let Some(held) = &mut self.held {
            let tip = if self.plan.fits_tip() { held.clamps.tip().rotation } else { clamps.tip().rotation };
            let target = Clamps::new(*clamps.base(), Pose::from_parts(clamps.tip().translation, tip));
            let target = target.map_or(*clamps, |target| held.turned(target));
            let jumped = motion(&held.clamps, &target, self.plan.length()) > JUMP;
            followed = held.follow(&target, seen).is_ok();
            self.rival =
                self.rival.take().filter(|_| followed && !jumped).and_then(|rival| rival.contest(held, clamps, seen));
            if followed {
                *work = Work { iterations: held.solution.iterations, snapped: held.solution.snapped, searched: false };
                if self.plan.fits_tip() {
                    orient::fit(held, seen, &self.plan.setup.rod, &mut work.iterations);
                }
                if seen.is_empty() {
                    self.usual_error = self.usual_error.filter(|_| !jumped && !work.snapped);
                    return Ok(held.shape.clone());
                }
                let expected = |usual: &f64| !jumped && !work.snapped && held.error() < 2.0 * usual + SURPRISE;
                if let Some(usual) = self.usual_error.filter(expected).or(held.is_close().then(|| held.error())) {
                    self.usual_error = Some(usual.min(0.99 * usual + 0.01 * held.error()));
                    return Ok(held.shape.clone());
                }
            }
        }

        work.searched = true;
        let found = self.search(clamps, seen, &mut work.iterations);
        let (best, second) = match (self.held.take_if(|_| followed), found) {
            (Some(held), Ok((found, _))) if found.is_clearly_better_than(&held) => (found, Some(held)),
            (Some(held), _) => (held, None),
            (None, found) => found?,
        };
        if let Some(branch) = second.filter(|_| !self.plan.fits_tip()) {
            self.rival = Some(Rival { deficit: branch.error() - best.error(), branch, frames: 0 });
        }
        self.usual_error = (!seen.is_empty()).then(|| best.error());
        Ok(self.held.insert(best).shape.clone())
    }

    /// The branch nearest the markers, and the one that the rod would take by itself if that is another.
    fn search(
        &self,
        clamps: &Clamps,
        seen: &[Sighting],
        iterations: &mut usize,
    ) -> Result<(Branch, Option<Branch>), SolveError> {
        let mut found = Branch::nearest(&*self.unsolved, clamps, seen)?;
        *iterations += found.solution.iterations;
        if self.plan.fits_tip() {
            orient::fit(&mut found, seen, &self.plan.setup.rod, iterations);
        } else if self.plan.mounts[1].twist.is_none()
            && let Some(turned) = found.better_turned(seen, iterations)
        {
            return Ok((turned, Some(found)));
        }
        let lower = if self.plan.fits_tip() || seen.is_empty() { None } else { found.lower(&*self.unsolved, seen) };
        Ok((found, lower))
    }
}

impl Rival {
    /// Follows one frame, and changes places with `held` on getting ahead. Gives what is still a rival.
    fn contest(mut self, held: &mut Branch, clamps: &Clamps, seen: &[Sighting]) -> Option<Self> {
        self.branch.follow(&self.branch.turned(*clamps), seen).ok()?;
        self.deficit += self.branch.error() - held.error();
        self.frames += 1;
        if self.deficit < 0.0 {
            std::mem::swap(held, &mut self.branch);
            self.deficit = -self.deficit;
        }
        (self.deficit < DECIDED && self.frames < LONGEST_RIVALRY && !self.branch.solution.snapped).then_some(self)
    }
}

/// How far the tip has moved relative to the base, or either has turned, in the units of [`JUMP`].
fn motion(from: &Clamps, to: &Clamps, length: f64) -> f64 {
    let turns = [(from.base(), to.base()), (from.tip(), to.tip())].map(|(a, b)| a.rotation.angle_to(&b.rotation));
    ((taut::chord(to) - taut::chord(from)).norm() / length).max(turns[0].max(turns[1]) / 5.0)
}
