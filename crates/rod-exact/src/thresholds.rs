//! The numbers that steer the shooting, each with its reason.

/// The most terms of a series. At the greatest reach the last one is then below rounding.
pub(crate) const MAX_TERMS: usize = 20;
/// The series stop at terms of this many tolerances: what is left out is about a quarter of the last one that is kept.
pub(crate) const TRUNCATION: f64 = 4.0;
/// The weight of the square of the term before the last. It counts because symmetry can make every other one vanish.
pub(crate) const EARLIER_TERM: f64 = 0.05;
/// The degrees of the linearised series for a rough matrix, which is then good to about a thousandth: of short
/// intervals, and of those whose reach is above [`LONG_REACH`].
pub(crate) const ROUGH_DEGREES: [usize; 2] = [7, 12];
pub(crate) const LONG_REACH: f64 = 0.9;
/// Far from the solution: the degree of the linearised series, and the terms at which the shape's stop.
pub(crate) const FAR: (usize, f64) = (4, 1e-2);
/// Added to an interval's compliance, which is singular if the rod is straight and torsion-free.
pub(crate) const LEAST_COMPLIANCE: f64 = 1e-12;

/// The most intervals. That holds a tension of about 10⁹ EI/L².
pub(crate) const MAX_INTERVALS: usize = 16_384;
/// Memory for this many is set aside, so that following an ordinary rod allocates nothing.
pub(crate) const RESERVED_INTERVALS: usize = 128;
/// The most intervals times tendons. Their series then take about 100 MB.
pub(crate) const MAX_TENDON_INTERVALS: usize = 200_000;
/// The greatest product of half an interval's length and its rate. Buckling would begin at π/2.
pub(crate) const MAX_REACH: f64 = 1.25;
/// A new mesh uses this share of what is allowed, so that it lasts.
pub(crate) const HEADROOM: f64 = 0.7;
/// Intervals for each length: just under one pack for the whole rod, which keeps an easy rod's intervals about even.
pub(crate) const LEAST_DENSITY: f64 = 6.0;
/// With tendons, an interval spans at most this many of a sketch's. Only a sketch that was refined after a failure has more.
pub(crate) const SKETCH_INTERVALS: f64 = 8.0;
/// The gaps past the first pack may sum to this many tolerances. Hundreds of small ones would bend the rod.
pub(crate) const SUMMED_GAPS: f64 = 4.0;
/// A magnet makes a gap count at most this many times. Its rounding error then stays below the least tolerance.
pub(crate) const MAX_LEVERAGE: f64 = 50.0;
/// A mesh may be coarsened once its mean reach is below this, and is if that saves a third of its intervals.
pub(crate) const IDLE_REACH: f64 = 0.2;
/// A mesh that is not to be coarsened keeps this share of its density everywhere, so that refining comes to an end.
pub(crate) const KEPT: f64 = 0.8;
/// One change of mesh divides an interval at most this far. The estimate means little beyond.
pub(crate) const GREATEST_EXCESS: f64 = 8.0;

/// The law of strain under tendons is solved once Newton's step is this small, since the next would be its square,
pub(crate) const LAW_STEP: f64 = 1e-8;
/// and given up after this many steps, as it is when a route folds.
pub(crate) const LAW_ITERATIONS: usize = 50;
/// It takes two to four, unless the tendons are far stiffer against twist than the rod. Those after this many are damped.
pub(crate) const UNDAMPED_LAW_STEPS: usize = 4;
/// What the terms that are left out of the tendons' stiffness may do to an eigenvalue: in a rough matrix, and in an
/// accurate one.
pub(crate) const LAW_TRUNCATION: [f64; 2] = [3e-3, 1e-10];
