//! Contact without friction, with obstacles and of the rod with itself.
//!
//! Without contact the internal force is known but for one vector f, and positions are no unknowns. With it, each
//! interval of a [`Jointed`](crate::Jointed) model bears a force of its own, and each knot has a position. Those
//! positions and the tangents make the `track`, a cubic spline that is all that obstacles see of the rod.
//!
//! | File | Its part of one iteration |
//! |---|---|
//! | `survey` | Finds the `touch`es: where the gap to an `obstacle`, or to another strand, is least |
//! | `beam` | Writes Newton's equations in the turns and the positions of the knots |
//! | `pressing` | Finds which touches press after the step, as for slack and taut tendons |
//! | `damping` | Shifts the matrix until it is convex and the step is short |
//! | `guard` | Cuts the step short where it would pass through something, or through a `neck` between two things |
//! | `spacing` | Tells how fine the mesh must be |
//! | `creep` | Iterates, with as much damping as it takes to come to a stable shape |
//!
//! The track moves only as far as the guard lets it, so a knot stays a knot whatever the iteration does.

mod beam;
pub(crate) mod creep;
mod damping;
mod guard;
mod neck;
mod obstacle;
mod pressing;
pub(crate) mod scene;
mod spacing;
pub(crate) mod start;
mod survey;
pub(crate) mod system;
pub(crate) mod thresholds;
pub(crate) mod touch;
mod track;
