//! The numbers that steer the engine, each with its reason.
//!
//! All are for the [scaled rod](crate::ScaledRod). "Of the loading" means relative to
//! [`Workspace::loading`](crate::workspace::Workspace::loading), and "of the softest" to the least angular stiffness.

/// Places closer than this are one place. A shorter interval would only lose digits.
pub(crate) const SAME_PLACE: f64 = 1e-9;
/// The greatest ratio of two angular stiffnesses of one rod: double precision then keeps seven digits of the softer.
pub(crate) const MAX_STIFFNESS_RATIO: f64 = 1e9;
/// The greatest force, moment or linear compliance. The finest mesh resolves the bends under about this tension.
pub(crate) const MAX_LOAD: f64 = 1e9;
/// The most breaks. Each takes an interval of its own, and the finest mesh has twice as many.
pub(crate) const MAX_BREAKS: usize = 8000;
/// A rod that stretches is taken to reach this many lengths. Its linear law means nothing long before.
pub(crate) const MAX_STRETCH: f64 = 2.0;
/// The most work for one step, in the tenths of a microsecond that `Workspace` counts: a few seconds.
pub(crate) const MAX_EFFORT: usize = 30_000_000;
/// The work that is still spent on a step that seems to have no equilibrium: some thousands of iterations.
pub(crate) const HOPELESS_EFFORT: usize = 500_000;
/// Buffers are reserved for this many intervals, so that following an ordinary rod allocates nothing.
pub(crate) const RESERVED_INTERVALS: usize = 256;

/// Supports and tendons.
pub(crate) mod supports {
    /// A diagonal entry that holds its unknown: beside it every other entry is lost in rounding.
    pub(crate) const HELD: f64 = 1e30;
    /// Directions this close are one direction, in radians: a quaternion that is rounded to three digits is as far off.
    pub(crate) const ROUNDED_ANGLE: f64 = 2e-3;
    /// Loads that cancel to this share of their size are in balance: about the rounding of numbers in a file.
    pub(crate) const BALANCED: f64 = 1e-6;
    /// The least shift of a matrix with open ends, of the softest. Its leading block can have a rigid motion that only
    /// the multipliers stop. This is the root of the rounding error, where the shift and the small pivot cost alike.
    pub(crate) const LEAST_SHIFT: f64 = 1e-8;
    /// A tendon that is nearer to the centreline is scaled as if it were this far from it.
    pub(crate) const LEAST_OFFSET: f64 = 1e-3;
    /// Compliance of every pulled tendon in the matrix alone, over its offset squared. With it, tendons that depend
    /// on each other give a huge step where they would give a zero pivot.
    pub(crate) const LEAST_COMPLIANCE: f64 = 1e-9;
    /// A tension that falls to this share of what it was is zero: a tendon that is let go must not keep a rounding error.
    pub(crate) const NO_TENSION: f64 = 1e-12;
    /// A pull that no shape meets counts as impossible from this many tolerances: several may share the excess.
    pub(crate) const OVERPULLED: f64 = 0.1;
    /// The chain's tendons really stretch by this much more, so that its errors cannot make a pull impossible.
    pub(crate) const CHAIN_COMPLIANCE: f64 = 1e-3;
}

/// The test of stability.
pub(crate) mod stability {
    /// The loading of a rod without loads: about π², the least eigenvalue between clamps.
    pub(crate) const LEAST_LOADING: f64 = 10.0;
    /// An eigenvalue is neutral within this much of the softest, well above the error that the tolerance leaves,
    pub(crate) const NEUTRAL: f64 = 1e-5;
    /// and this much of the loading, for the rounding of a matrix with great forces in it.
    pub(crate) const NEUTRAL_UNDER_LOAD: f64 = 1e-9;
    /// The least and the most Arnoldi vectors. About half as many eigenvalues converge.
    pub(crate) const ARNOLDI_VECTORS: [usize; 2] = [12, 64];
    /// The Arnoldi vectors span all motions once a new one shrinks by this much.
    pub(crate) const EXHAUSTED: f64 = 1e-9;
    /// Errors split a double eigenvalue by less than this share of it, along the real axis or across.
    pub(crate) const DOUBLE: f64 = 1e-3;
    /// The loads cannot make an eigenvalue negative that is larger than this much of the loading, over the softest.
    pub(crate) const FASTEST_GROWTH: f64 = 4.0;
}

/// Newton's method.
pub(crate) mod newton {
    /// The longest step, in radians. A rotation is far from linear beyond it.
    pub(crate) const LONGEST_STEP: f64 = 0.5;
    /// A change of force by the whole loading counts as a step of this many radians.
    pub(crate) const FORCE_AS_ANGLE: f64 = 0.01;
    /// A step of this many tolerances is not taken: the shape is then about as near as the residual says.
    pub(crate) const LAST_STEP: f64 = 3.0;
    /// An iteration makes progress if its step falls to this share of the last,
    pub(crate) const STEP_SHRINKS: f64 = 0.6;
    /// or its residual to this share. Either is better than the half at which Newton's method nears a fold.
    pub(crate) const RESIDUAL_SHRINKS: f64 = 0.3;
    /// Old factors serve while each step falls to this share of the last. A new matrix is then no faster.
    pub(crate) const REUSE_WHILE: f64 = 0.1;
    /// The remaining steps are taken to sum to at most this many residuals.
    pub(crate) const STEPS_TO_COME: f64 = 4.0;
    /// They are taken for this many more, since the defects of many joints can add up, while that
    /// adds no more to the margin than this, of the softest.
    pub(crate) const SHORT_STEPS: (f64, f64) = (60.0, 0.005);
    /// After a step this long the solution is still about its square away, and a model may be rough.
    pub(crate) const FAR: f64 = 0.07;
    /// Once a step is known, it and all later ones are taken to sum to at most this many times its size.
    pub(crate) const REST_OF_THE_WAY: f64 = 1.5;
    /// The greatest margin, of the softest. It slows the iteration by its ratio to the least eigenvalue.
    pub(crate) const GREATEST_MARGIN: f64 = 0.1;
    /// The greatest margin that gets factors of its own, of the softest: the least eigenvalue between clamps.
    pub(crate) const WIDEST_MARGIN: f64 = 10.0;
    /// Below this residual a rough matrix gives way to an accurate one,
    pub(crate) const NEAR: f64 = 1e-3;
    /// if its own error is within this factor of the error that the residual causes.
    pub(crate) const MATRIX_ERROR_MATTERS: f64 = 10.0;
    /// A shape that seems unstable is solved this closely before the verdict: a neutral eigenvalue is off by the residual.
    pub(crate) const POLISHED: f64 = 1e-11;
    /// An iteration that stops gaining below this residual has stalled in rounding, not diverged.
    pub(crate) const STALLED: f64 = 1e-6;
    /// One that stops gaining within this many tolerances may be held up by where the model cuts its series short.
    pub(crate) const HOVERING: f64 = 10.0;
    /// The chord is met if the gap is under this share of the slack, which is what sets a taut rod's shape.
    pub(crate) const SPANNED: f64 = 1e-3;
    /// The first shift for a neutral direction, as a share of what the residual can do to an eigenvalue,
    pub(crate) const NEUTRAL_SHIFT: f64 = 0.05;
    /// and at least this share of a neutral eigenvalue's bound.
    pub(crate) const LEAST_NEUTRAL_SHIFT: f64 = 1e-4;
    /// From a predicted start: the most radians and iterations. More would risk arriving on another branch.
    pub(crate) const ALONG_A_PATH: (f64, usize) = (0.45, 12);
    /// From a sketch: the most radians, iterations and steps that fail to shrink.
    pub(crate) const FROM_A_SKETCH: (f64, usize, usize) = (3.0, 40, 5);
    /// The most changes of mesh in one solve. Each can multiply the intervals by four or more.
    pub(crate) const MAX_REFINEMENTS: usize = 16;
}

/// Descent.
pub(crate) mod descent {
    /// A descent from a seed takes ten to forty.
    pub(crate) const MAX_ITERATIONS: usize = 400;
    /// The longest step, in radians.
    pub(crate) const LONGEST_STEP: f64 = 1.0;
    /// The first shift, of the softest: three times the least eigenvalue between clamps.
    pub(crate) const FIRST_SHIFT: f64 = 30.0;
    /// The factor by which the shift and the trusted radius change.
    pub(crate) const GROWTH: f64 = 3.0;
    /// The greatest shift that is spent on shortening a step, of the loading,
    pub(crate) const GREATEST_DAMPING: f64 = 100.0;
    /// and the one past which no shift will make the matrix convex.
    pub(crate) const HOPELESS_SHIFT: f64 = 1e12;
    /// A step that damping leaves above this share of its length is one that the constraints call for.
    pub(crate) const UNDAMPED: f64 = 0.7;
    /// The forces have settled when a step changes them by this share of the loading.
    pub(crate) const SETTLED_FORCE: f64 = 0.01;
    /// A state is stationary enough to be a saddle when a step gains this share of the energy,
    pub(crate) const ON_A_SADDLE: f64 = 1e-4;
    /// and the negative curvature is this many times what the step could change it by.
    pub(crate) const SURELY_NEGATIVE: f64 = 10.0;
    /// The step off a saddle, in radians: long enough to gain more than rounding, and short enough to stay near.
    pub(crate) const OFF_A_SADDLE: f64 = 0.3;
    /// Inverse iterations for the lowest mode. It need only lead downhill.
    pub(crate) const MODE_ITERATIONS: usize = 8;
    /// The relative rounding error of the Lagrangian.
    pub(crate) const ROUNDING: f64 = 1e-15;
    /// A constraint that is met this well is met to rounding.
    pub(crate) const FEASIBLE: f64 = 1e-13;
    /// Armijo's rule: a step must gain this share of what its slope promises.
    pub(crate) const ENOUGH_GAIN: f64 = 0.1;
    /// A step that is refused is cut to this share, this many times: to 1e-8 in all.
    pub(crate) const BACKTRACK: (f64, usize) = (0.4, 20);
    /// A step is bent this many times at most, while each bend is under this share of the last.
    pub(crate) const BENDS: (usize, f64) = (4, 0.7);
    /// A model's descent aims at these shares of the energy: first enough for Newton's method, then all that can be had.
    pub(crate) const PRECISIONS: [f64; 2] = [1e-7, 1e-13];
}

/// Following a path. Lengths are in about radians of bending.
pub(crate) mod path {
    /// The longest stride. An unpredicted one is then within [`ALONG_A_PATH`](super::newton::ALONG_A_PATH).
    pub(crate) const LONGEST_STRIDE: f64 = 0.25;
    /// A branch that cannot be followed by this much has ended.
    pub(crate) const SHORTEST_STRIDE: f64 = 1e-6;
    /// A stride that fails is cut to this share. It is no half, so that doubling does not return to the same failure.
    pub(crate) const CUT: f64 = 0.4;
    /// A stride doubles after one that took at most this many iterations.
    pub(crate) const EASY: usize = 5;
    /// A stride is stretched by this factor to reach the end, rather than leave a sliver.
    pub(crate) const STRETCH_TO_END: f64 = 1.01;
    /// How far past the end of a branch the rod is let fall. Just at the end, the descent would crawl.
    pub(crate) const OVERSHOOT: f64 = 0.01;
    /// The turns along an unstable mode from which a new branch is sought. That lies about √OVERSHOOT away, or much
    /// nearer if bending stretches the rod, and Newton's method finds it only from beyond.
    pub(crate) const BRANCH_OFF: [f64; 2] = [0.03, 0.2];
    /// A fall is a snap if it turns the rod by this many overshoots. Otherwise it was the iteration that failed.
    pub(crate) const SNAP: f64 = 3.0;
    /// A chord's change by one length bends a slack rod by about this many radians.
    pub(crate) const BEND_PER_CHORD: f64 = 3.0;
    /// With less slack than this, a rod changes its whole shape over a move as short as the slack.
    pub(crate) const TAUT: f64 = 0.1;
    /// A force of this size bends a cantilever by about a radian. A greater one counts by its relative change.
    pub(crate) const BENDING_FORCE: f64 = 2.0;
    /// The slack at which a path leaves or joins the straight rod.
    pub(crate) const NEARLY_STRAIGHT: f64 = 1e-3;
    /// With less slack than this, the buckled rod is within 1e-6 of the straight one.
    pub(crate) const NO_SLACK: f64 = 1e-12;
    /// The most that the predictor's secant is drawn back or on, in lengths of the last move.
    pub(crate) const SECANT_RANGE: [f64; 2] = [-1.0, 3.0];
    /// An order of prediction is used while the square of the state's difference falls to this share of the one before.
    pub(crate) const CONVERGING: f64 = 0.5;
    /// A prediction is of use if the square of its miss of the waypoint is under this share of that of the move.
    pub(crate) const FORESEEN: f64 = 0.1;
    /// A squared miss of the waypoint that is rounding alone.
    pub(crate) const NO_MISS: f64 = 1e-24;
    /// Loads that are raised from zero start at this size, of the softest: enough to choose among shapes that are
    /// alike without them, and too little to change one.
    pub(crate) const FIRST_LOAD: f64 = 0.01;
}

/// Fresh solves.
pub(crate) mod search {
    /// How far the chain's energy can be from that of the exact rod, and of a reduced model, over the elastic energy.
    pub(crate) const DOUBT: [f64; 2] = [0.04, 0.5];
    /// For a rod whose bending stiffnesses differ by at most the first number, a search may end once the second number
    /// of seeds in a row have led to no new shape that contends. Flatter rods have too many stable shapes,
    pub(crate) const PATIENCE: [(f64, usize); 2] = [(1.01, 4), (3.0, 7)];
    /// and so have rods under a greater load than this,
    pub(crate) const LIGHT: f64 = 10.0;
    /// or that are stiffer than this against twist.
    pub(crate) const STIFF_TWIST: f64 = 2.0;
    /// Ends that are closer than this let a loop lie almost any way, and take twice the patience.
    pub(crate) const SHORT_CHORD: f64 = 0.3;
    /// A shape contends if its energy is within this share of the lowest one's elastic energy.
    pub(crate) const CONTENDS: f64 = 0.1;
    /// Energies are equal within this share of the elastic energy: of the chain, and of a model.
    pub(crate) const EQUAL_ENERGY: [f64; 2] = [1e-4, 1e-6];
    /// They are also equal within this share of the whole energy, which is what a long sum loses to rounding.
    pub(crate) const ENERGY_ROUNDING: f64 = 1e-13;
    /// Two shapes of a list are one if their energies agree to this share,
    pub(crate) const SAME_ENERGY: f64 = 1e-5;
    /// and their sections to this share of their bending.
    pub(crate) const SAME_SHAPE: f64 = 0.02;
    /// Shapes are equally near to a guess, or to the poses, within this factor. A guess is not more precise.
    pub(crate) const EQUALLY_NEAR: f64 = 1.02;
    /// Energies and distances below this are rounding.
    pub(crate) const NOTHING: f64 = 1e-7;
    /// A descent ends in a known shape once it is within this share of that shape's bending,
    pub(crate) const BASIN: f64 = 0.5;
    /// whose square counts up to this.
    pub(crate) const GREATEST_BENDING: f64 = 0.25;
    /// It counts as at least this, the rounding error of a slack,
    pub(crate) const LEAST_BENDING: f64 = 1e-14;
    /// and as this much more where the chord is free, so that a straight cantilever has a basin too.
    pub(crate) const BENDING_OF_A_FREE_ROD: f64 = 1e-4;
    /// The finest level of the chain. Its critical loads are then within about 1e-5 of the rod's.
    pub(crate) const FINEST: i32 = 6;
    /// A shape is moved along its family by at most this many radians at a time, this many times: over two turns.
    pub(crate) const ALONG_A_FAMILY: (f64, usize) = (0.3, 60);
    /// The turn along a family that shows how points move: nearly linear, and far above the error of an evaluation.
    pub(crate) const FAMILY_PROBE: f64 = 1e-4;
}

/// The chain of links and springs, at its coarsest level.
pub(crate) mod chain {
    /// The angle across a spring, in radians. The energy is then within a few hundredths of the rod's.
    pub(crate) const ANGLE: f64 = 0.6;
    /// The longest spring: two packs of lanes for an easy rod.
    pub(crate) const LONGEST: f64 = 1.0 / 16.0;
    /// How fast the springs may lengthen along the rod. The bend at a taut rod's clamp dies away about as fast.
    pub(crate) const GROWTH: f64 = 0.5;
    /// The twisting stiffness, over the bending stiffness, that stands in for a torsion-free rod's. More would
    /// narrow the valleys of the descent.
    pub(crate) const RIGID: f64 = 30.0;
    /// The share of the energy that a descent may leave: well under the chain's own error.
    pub(crate) const PRECISION: f64 = 1e-4;
    /// A descent stops for a new mesh once its sharpest spring has grown by this factor,
    pub(crate) const SHARPENS: f64 = 1.3;
    /// but not below the first of these angles, and always at the second: a spring's moment falls off past half a turn.
    pub(crate) const KINK: [f64; 2] = [1.6, 2.5];
    /// A spring is refused past this angle. At a full turn it would let the turn slip out.
    pub(crate) const BROKEN: f64 = 4.0;
    /// A descent is given up after this many steps with a route about to fold. Its length has a corner there, and it crawls.
    pub(crate) const AT_A_FOLD: usize = 20;
    /// The most meshes for one descent. Each can cut the shortest spring to a third.
    pub(crate) const MAX_MESHES: usize = 12;
    /// The most springs.
    pub(crate) const MAX_INTERVALS: usize = 8192;
}

/// The checks that a shape is one that a rod can have.
pub(crate) mod validity {
    /// Sections are looked at only if a bound on the compression, or on a route's shortening, is above this share.
    pub(crate) const SUSPECT: f64 = 0.5;
    /// A branch that ends with a route shortened to this share has ended at the fold.
    pub(crate) const NEARLY_FOLDED: f64 = 0.1;
    /// The sections that are looked at in each interval. It turns by under three radians.
    pub(crate) const SAMPLES: usize = 4;
    /// The first and the last are this share inside its ends, where the strain may jump.
    pub(crate) const INSIDE: f64 = 1e-6;
}

/// The length of a difference, in radians: the cube root of the rounding error, which balances it with truncation.
pub(crate) const DIFFERENCE: f64 = 1e-5;
