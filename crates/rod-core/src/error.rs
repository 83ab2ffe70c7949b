use thiserror::Error;

use crate::Touched;

/// A value that cannot describe a rod, a load or a pose.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[error("{key} {cause}")]
pub struct InputError {
    key: String,
    cause: String,
}

impl InputError {
    /// An error that reads as one sentence: "`length`" + "must be positive, not -1".
    pub fn new(key: impl Into<String>, cause: impl Into<String>) -> Self {
        Self { key: key.into(), cause: cause.into() }
    }

    /// The name of the value at fault.
    pub fn key(&self) -> &str {
        &self.key
    }

    /// What is wrong with it.
    pub fn cause(&self) -> &str {
        &self.cause
    }
}

/// No physical size comes near this, and products of a few such numbers stay finite.
pub(crate) const HUGE: f64 = 1e40;

/// `value`, if it lies in `low..=high`.
pub(crate) fn within(key: &str, value: f64, low: f64, high: f64) -> Result<f64, InputError> {
    let cause = if (low..=high).contains(&value) {
        return Ok(value);
    } else if !value.is_finite() {
        "must be a finite number".to_owned()
    } else if low > 0.0 && value <= 0.0 {
        "must be positive".to_owned()
    } else if low == 0.0 && value < 0.0 {
        "must not be negative".to_owned()
    } else {
        format!("must be between {low:?} and {high:?}")
    };
    Err(InputError::new(key, format!("{cause}, not {value:?}")))
}

pub(crate) fn positive(key: &str, value: f64) -> Result<f64, InputError> {
    within(key, value, 1.0 / HUGE, HUGE)
}

pub(crate) fn finite<'a>(key: &str, values: impl IntoIterator<Item = &'a f64>) -> Result<(), InputError> {
    values.into_iter().try_for_each(|&value| within(key, value, -HUGE, HUGE).map(drop))
}

/// Checks the arc lengths of a stretch of rod.
pub(crate) fn stretch(from: f64, to: f64) -> Result<(), InputError> {
    if within("from", from, 0.0, HUGE)? >= within("to", to, 0.0, HUGE)? {
        return Err(InputError::new("to", format!("must be beyond from, {from}, not {to}")));
    }
    Ok(())
}

/// To nine digits: enough to show an excess over the tolerance, and too few to show rounding errors.
fn rounded(value: f64) -> f64 {
    format!("{value:.8e}").parse().unwrap_or(value)
}

/// Why a solver gave no answer.
#[derive(Clone, Debug, Error, PartialEq)]
#[non_exhaustive]
pub enum SolveError {
    /// No shape of this rod joins the supports.
    #[error("the {} are {} m apart, and the rod reaches {} m", if *clamped { "clamps" } else { "supports" }, rounded(*distance), rounded(*reach))]
    #[non_exhaustive]
    Unreachable {
        /// The distance between the supports.
        distance: f64,
        /// The greatest distance that the rod spans.
        reach: f64,
        /// Whether the message calls the supports clamps.
        #[doc(hidden)]
        clamped: bool,
    },
    /// The supports are one rod length apart, where only a straight rod fits, and one of them does not point along it.
    #[error(
        "the supports are one rod length apart, so the rod is straight, but an end is held {angle:.3e} rad off its line"
    )]
    #[non_exhaustive]
    Kinked {
        /// The greater angle between a clamp's x axis and the line.
        angle: f64,
    },
    /// The supports cannot carry the loads, so the rod has no equilibrium.
    #[error("the supports cannot carry the loads: the rod is free to {motion}")]
    #[non_exhaustive]
    Loose {
        /// The motion that nothing stops, in words.
        #[doc(hidden)]
        motion: String,
    },
    /// No shape makes the routes as short as the pulls ask, and the tendons do not stretch.
    #[error("the pulls are impossible: {}", overpulled(tendons))]
    #[non_exhaustive]
    Overpulled {
        /// The indices of the tendons that are taut.
        tendons: Vec<usize>,
    },
    /// Something that the rod cannot pass through is in its way.
    #[error("{by} is in the way: {cause}")]
    #[non_exhaustive]
    Blocked {
        /// What is in the way.
        by: Touched,
        /// How, in words.
        #[doc(hidden)]
        cause: &'static str,
    },
    /// The step does not fit the rig, or is beyond a limit.
    #[error(transparent)]
    Input(#[from] InputError),
    /// A shape may exist, but the solver did not find one.
    #[error(transparent)]
    NotConverged(#[from] Failure),
    /// [`Solver::follow_within`](crate::Solver::follow_within) used up its iterations.
    #[error("stopped at the limit on iterations, {:.0} % of the way to the pose", 100.0 * progress)]
    #[non_exhaustive]
    Interrupted {
        /// The share of the move that was made. The solver holds the shape at that point.
        progress: f64,
        /// The branch ends just ahead. Only [`Solver::follow`](crate::Solver::follow) takes the rod through a snap.
        at_snap: bool,
    },
    /// The shape is not a differentiable function of the clamps' poses here.
    #[error("there are no sensitivities: {0}")]
    NotDifferentiable(&'static str),
    /// The model does not offer this operation.
    #[error("this model does not offer {0}")]
    Unsupported(&'static str),
    /// The call needs a solved shape, and the solver holds none.
    #[error("no pose has been solved yet")]
    Unsolved,
}

impl SolveError {
    /// A [`SolveError::Unreachable`], for a model to return.
    pub fn unreachable(distance: f64, reach: f64) -> Self {
        Self::Unreachable { distance, reach, clamped: true }
    }

    /// A [`SolveError::Kinked`], for a model to return.
    pub fn kinked(angle: f64) -> Self {
        Self::Kinked { angle }
    }

    /// A [`SolveError::Loose`], for a model to return.
    #[doc(hidden)]
    pub fn loose(motion: String) -> Self {
        Self::Loose { motion }
    }

    /// A [`SolveError::Overpulled`], for a model to return.
    #[doc(hidden)]
    pub fn overpulled(tendons: Vec<usize>) -> Self {
        Self::Overpulled { tendons }
    }

    /// A [`SolveError::Blocked`], for a model to return.
    #[doc(hidden)]
    pub fn blocked(by: Touched, cause: &'static str) -> Self {
        Self::Blocked { by, cause }
    }

    /// A [`SolveError::Interrupted`], for a model to return.
    pub fn interrupted(progress: f64, at_snap: bool) -> Self {
        Self::Interrupted { progress, at_snap }
    }

    /// Whether the step is at fault, not the solver: the rod has no equilibrium there.
    pub fn is_unreachable(&self) -> bool {
        matches!(
            self,
            Self::Unreachable { .. }
                | Self::Kinked { .. }
                | Self::Loose { .. }
                | Self::Overpulled { .. }
                | Self::Blocked { .. }
        )
    }
}

/// Why the search for an equilibrium stopped.
#[derive(Clone, Copy, Debug, Error, PartialEq)]
#[non_exhaustive]
pub enum Failure {
    /// The iteration moved away from a solution.
    #[error("the iteration diverged; the model may have no shape that fits this step")]
    Diverged,
    /// The iteration stopped gaining before it met the tolerance.
    #[error("the residual stayed at {residual:.1e}, above the tolerance {tolerance:.1e}")]
    Stalled {
        /// The last residual.
        residual: f64,
        /// What it had to reach.
        tolerance: f64,
    },
    /// The solver reached its own limit on the work for one pose.
    #[error("no equilibrium was reached in {0} iterations")]
    IterationLimit(usize),
    /// The shape has finer detail than the solver's limit on intervals can hold.
    #[error("the shape needs more than {0} intervals: the rod is too taut, too heavy or too twisted")]
    TooFine(usize),
    /// The model's family of shapes does not hold this one, for the reason given.
    #[error("{0}")]
    Unrepresentable(&'static str),
    /// The only shape that was found is crushed to no length somewhere.
    #[error("the rod would be turned inside out: it is compressed by its whole length, far beyond its linear law")]
    Inverted,
    /// The route of the tendon with this index runs backwards on the inside of a bend.
    #[error(
        "the rod bends so tightly that the route of tendon {0} folds over: its offset is beyond the radius of the bend"
    )]
    Folded(usize),
    /// Stable shapes were asked for, and every equilibrium that was found is unstable.
    #[error("no stable shape was found: every equilibrium that the search reached is unstable")]
    OnlyUnstable,
}

fn overpulled(tendons: &[usize]) -> String {
    match tendons {
        [one] => format!(
            "tendon {one} cannot stretch, and no shape shortens its route so much; pull less, or give it a stiffness"
        ),
        _ => format!(
            "tendons {tendons:?} pull against each other and cannot stretch; pull less, or give them a stiffness"
        ),
    }
}
