//! The numbers that steer contact, each with its reason. Lengths are over L, and "the force" is the greatest in the rod.

/// The error that the mesh may leave in a gap: this share of the contact radius, and at most this length.
pub(crate) const GAP_ERROR: (f64, f64) = (2e-3, 5e-6);
/// How deep the force presses a touch in. Less would leave the matrix too few digits for a rod that slides freely.
pub(crate) const INDENT: f64 = 1e-8;
/// A touch is taken up once it is pressed in this far. Less is rounding.
pub(crate) const SLIGHT: f64 = 1e-3 * INDENT;
/// In the matrix alone, the force stretches the rod by this much, or by this share of its slack if that is less. Each
/// iteration then leaves about that share of the error of the tension.
pub(crate) const STRETCH: (f64, f64) = (1e-5, 0.01);
/// The arch over an interval is as high as a gap's error, and at most this steep: a friction that a point feels as it slides.
pub(crate) const NOTCH: f64 = 2e-3;
/// A gap that is curved this many times as much as the arch is that of contact at a point.
pub(crate) const SHARPER: f64 = 10.0;
/// A knot whose gap has at most this slope is a touch too, since one step can make it the nearest place.
pub(crate) const GLANCING: f64 = 0.2;
/// Unless it is within this share of its interval from a touch that slides, and slants: it is then no touch.
pub(crate) const FLANK: f64 = 0.02;
/// A touch that has moved by this share of its interval leaves one behind, where the gap's slope is under this.
pub(crate) const MOVED: f64 = 0.05;
pub(crate) const LEFT_BEHIND: f64 = 0.01;
/// Half an interval is halved at most so often in search of least gaps that its ends do not show.
pub(crate) const HALVINGS: usize = 5;
/// The nearest place is found to this slope of the gap, or between places this close, which then enclose a ridge.
pub(crate) const LEVEL: f64 = 1e-10;
/// So many secants find it where the gap is smooth. At a ridge they crawl, and bisection takes over.
pub(crate) const SECANTS: usize = 10;
/// A ridge of a channel is given the curvature of one that is rounded over this depth.
pub(crate) const RIDGE: f64 = 1e-7;
/// Two places of the rod can meet only if it turns by this angle between them: a little under a half circle.
pub(crate) const TURNING_TO_MEET: f64 = 2.5;
/// An end may be held this share of the contact radius deep in an obstacle, as the rounding of one on its surface.
pub(crate) const ON_THE_SURFACE: f64 = 4e-3;
/// A rod at rest that is pressed in twice as deep, and deeper than this, has no room.
pub(crate) const SQUEEZED: f64 = 10.0 * INDENT;

/// A step ends at this clearance, which is 1 where two things touch and 0 where their middles meet.
pub(crate) const LEAST_CLEARANCE: f64 = 0.5;
/// A step that starts nearer than that ends at this share of its first clearance.
pub(crate) const CLOSING_IN: f64 = 0.7;
/// A rod that starts with less clearance than this is on neither side.
pub(crate) const NO_CLEARANCE: f64 = 0.05;
/// A rod that comes to have less clearance than this moves no more.
pub(crate) const LAST_CLEARANCE: f64 = 0.01;
/// The guard looks at the rod at least every so many radians, so that only a glancing place can become a touch between.
pub(crate) const TURN_PER_LOOK: f64 = 0.1;
/// The guard looks this far beyond the rod's own thickness. Further would find more touches than it saves looks.
pub(crate) const LOOK_AHEAD: f64 = 0.02;
/// Where the reaches of two obstacles overlap by o, the rod is at least 0.87 √(o m) from the line between their middles.
/// Here m is the lesser reach, and o counts up to that. A plug fills this many times that root.
pub(crate) const PLUG: f64 = 0.7;
/// So many necks are plugged for each sphere or capsule, the tightest first. Those of a cluster are mostly inside others.
pub(crate) const MAX_NECKS: usize = 8;
/// The most looks in one step.
pub(crate) const MAX_LOOKS: usize = 400;

/// The most that an interval turns: in a new mesh, and before the iteration stops for one.
pub(crate) const TURN_PER_INTERVAL: [f64; 2] = [0.5, 0.9];
/// The mesh may leave this share of an open gap as its error.
pub(crate) const OPEN_GAP_ERROR: f64 = 0.25;
/// How fast the intervals may lengthen along the rod. A touch can then slide a few intervals on one mesh.
pub(crate) const GRADING: f64 = 0.35;
/// A new mesh is tried this many times, each twice as fine, if it would take the track through something.
pub(crate) const MAX_HALVINGS: i32 = 5;
/// The mesh is fitted to the touches once a step is this small.
pub(crate) const NEARLY_AT_REST: f64 = 2e-3;
/// It is also fitted after every so many iterations of a fall, since on too coarse a mesh the rod may never be.
pub(crate) const FIT_EVERY: usize = 40;

/// The longest step, in radians or half lengths. The track is then longer than the rod by a few hundredths.
pub(crate) const LONGEST_STEP: f64 = 0.25;
/// A step pushes the rod at most this far out of an obstacle. Further would crumple it against its damping.
pub(crate) const DEEPEST_PUSH: f64 = 0.02;
/// A step changes a force by at most this many times the force.
pub(crate) const FORCE_GROWTH: f64 = 3.0;
/// Touches are sought within this many times the last step's motion, and at least within this length.
pub(crate) const SIGHT: (f64, f64) = (4.0, 0.004);
/// The least tolerance with contact. The gaps' own error is far greater.
pub(crate) const LEAST_TOLERANCE: f64 = 1e-8;
/// Small steps that no longer shrink are along a neutral direction, or among shapes that are all as near as the mesh can
/// tell. A few of them end the iteration. What counts as small grows by a factor with each, from one size to another.
pub(crate) const STALLS: usize = 2;
pub(crate) const PATIENCE: f64 = 1.2;
pub(crate) const STALLED: [f64; 2] = [2e-4, 2e-3];
/// After this many that have not ended it, the intervals at the touches shrink to this share.
pub(crate) const STUCK: (usize, f64) = (40, 0.8);
/// A rod with a neutral direction has stalled after any step this small. More would only move it among equal shapes.
pub(crate) const SETTLED: f64 = 5e-5;
/// A stalled iteration ends only if each force is this near to the normals of the rod, in radians.
pub(crate) const SLANT: f64 = 2.0 * NOTCH;
/// Nor unless the rod balances the touches' forces to this share of the force. That leaves it about 2e-5 out of place.
pub(crate) const TURNED_FORCE: f64 = 5e-5;
/// An eigenvalue is neutral within this share of the force: the rounding of [`INDENT`], summed over many touches.
pub(crate) const FLAT: f64 = 1e-6;
/// The forces are iterated to this share, so a neutral eigenvalue can be as negative, up to this share of the softest.
pub(crate) const MARGINAL: (f64, f64) = (1e-4, 0.1);
/// After a step it is in doubt by this many times the step and the force, up to this share of the force. Less lets a
/// drift along a family feed itself.
pub(crate) const DOUBT: (f64, f64) = (4.0, 0.02);
/// A step that repeats this share of the last one is a drift down a slight slope, which that doubt only slows.
pub(crate) const STEADY: f64 = 0.8;
/// The first shift of a concave matrix, of the softest: about the least eigenvalue of a cantilever.
pub(crate) const FIRST_SHIFT: f64 = 2.0;
/// A matrix that stays concave for more iterations than this is not so from a poor prediction.
pub(crate) const SURELY_CONCAVE: usize = 2;
/// A step that undoes this share of the last one halves the radius. Any other widens it by a factor.
pub(crate) const TURNED_BACK: f64 = 0.5;
pub(crate) const WIDENING: f64 = 1.5;
/// The first and the greatest step off a saddle, in radians. A small one does not undo a slide over a bump.
pub(crate) const OFF_A_SADDLE: [f64; 2] = [1e-3, 0.05];
/// A step changes an interval's force by at most this much over its squared length. It buckles by itself at π².
pub(crate) const FORCE_PER_INTERVAL: f64 = 4.0;
/// The most changes of the set of pressing touches in one step. One that needs more is damped instead.
pub(crate) const MAX_PIVOTS: usize = 60;
/// After this many pivots in a row that let go of a touch, all that pull go at once. Along a line there may be hundreds.
pub(crate) const ONE_BY_ONE: usize = 4;
/// The most iterations: for a stride along a path to find its branch, and in all.
pub(crate) const MAX_ITERATIONS: [usize; 2] = [20, 1500];
/// A stride that others follow ends with a step of this size, which leaves about its square. Less is mostly
/// spent on a slow drift, which the next stride takes up anyway.
pub(crate) const PASSING: f64 = 0.02;
/// A stride that wedges the rod this hard is given up. Its next step would throw the rod out of the groove.
pub(crate) const WEDGED: f64 = 1e3;
/// A stride doubles after one that took at most this many iterations.
pub(crate) const EASY: usize = 9;
/// One that took more than this many has passed a corner of the branch.
pub(crate) const SMOOTH: usize = 6;
/// The most radians on a stride along a path.
pub(crate) const ALONG_A_PATH: f64 = 0.6;
/// A move of the base counts as at most this many radians, so that a long way through free space takes few strides.
pub(crate) const LONGEST_CARRY: f64 = 30.0;
/// A branch that cannot be followed by this stride has ended. Each new touch is a corner of it, so less tells nothing.
pub(crate) const SHORTEST_STRIDE: f64 = 2e-3;
/// A strand that presses on another and bends by this much over its own thickness is drawn tight round it.
pub(crate) const TIGHT_BEND: f64 = 0.5;
/// With the force far beyond the loads, an iteration that fails above the first of these has done so because the rod
/// cannot get to where it must, and one that reaches the second is given up.
pub(crate) const JAMMED: [f64; 2] = [1e5, 1e7];

/// A fresh solve starts from at most this many shapes of the rod without contact.
pub(crate) const MAX_STARTS: usize = 6;
/// In τ. Closer points of a guess would show their noise.
pub(crate) const CLOSEST_POINTS: f64 = 2e-3;
/// A start that fails is tried again with its middle turned this far about the chord.
pub(crate) const TILT: f64 = 1.2;
/// A start in a channel takes up its slack in a coil that fills this share of the room, with at most this many radians.
pub(crate) const COIL: (f64, f64) = (0.9, 200.0);
/// A guess passes through an obstacle if its curve has less clearance than this.
pub(crate) const THROUGH: f64 = 0.3;
/// So does one with a point this deep in an obstacle. A rough guess may cut a corner by less.
pub(crate) const BURIED: f64 = 0.02;
