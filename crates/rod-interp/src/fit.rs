//! The state that comes closest to a sketch.
//!
//! The joints take the sketch's poses. Each piece's slopes are fitted to the sketch by least squares, and where two
//! pieces meet, the strain is the mean of theirs.

use rod_core::Failure;
use rod_lanes::V3;
use rod_lie::kernel::{Turning, remainders};
use rod_solve::{Ends, Sketch};

use crate::group::{Group, Screw};
use crate::mesh::hermite;
use crate::piece::{FULL_TURN, Frame, MAX_TURN};
use crate::unknowns::Unknowns;

/// The least number of samples of a piece.
const LEAST_SAMPLES: usize = 4;
/// The greatest angle between two samples. They cannot then miss a full turn.
const SAMPLE_TURN: f64 = 0.3;

/// # Errors
/// If the sketch comes near a full turn within one piece.
pub(crate) fn fit<G: Group>(
    unknowns: Unknowns<G>,
    state: &mut [f64],
    sketch: &Sketch,
    ends: &Ends,
) -> Result<(), Failure> {
    let middles = sketch.knots().array_windows().map(|[from, to]| (from + to) / 2.0);
    let sharpest = middles.map(|tau| sketch.at(tau).curvature.norm()).fold(4.0, f64::max).min(1e3);
    let length = (unknowns.pieces as f64).recip();
    let samples = LEAST_SAMPLES.max((sharpest * length / SAMPLE_TURN) as usize + 1);
    let mut walk = Walk::<G>::new(sketch, ends, samples * unknowns.pieces);
    let mut before = None;
    state.fill(0.0);
    for piece in 0..unknowns.pieces {
        let start = walk.frame;
        let (p, [a, b]) = fit_piece(&mut walk, samples, length)?;
        if piece > 0 {
            unknowns.set_inner_frame(state, piece, start);
        }
        unknowns.set_strain(state, piece, before.map_or(a, |before: Screw<G>| (before + a).scale(0.5)));
        unknowns.set_strain(state, unknowns.pieces, b);
        before = Some(Turning::dexp_of_minus(p, &remainders(p.dot(p))).apply(b));
    }
    unknowns.set_force(state, sketch.tip_force());
    Ok(())
}

/// The coefficients p and [a, b] of the next piece of a walk.
fn fit_piece<G: Group>(walk: &mut Walk<G>, samples: usize, length: f64) -> Result<(Screw<G>, [Screw<G>; 2]), Failure> {
    let (start, mut x) = (walk.frame, G::zero());
    let (mut products, mut projections) = ([[0.0; 3]; 2], [G::zero(); 2]);
    for sample in 1..=samples {
        x = start.toward::<G>(walk.step());
        if G::real(x.dot(x)) > MAX_TURN * MAX_TURN {
            return Err(FULL_TURN);
        }
        let [cubics, _] = hermite(sample as f64 / samples as f64, length);
        for i in 0..2 {
            projections[i] += x.scale(cubics[1 + i]);
            products[i] = [0, 1, 2].map(|j| products[i][j] + cubics[1 + i] * cubics[j]);
        }
    }
    let [[ap, aa, ab], [bp, _, bb]] = products;
    let (on_a, on_b) = (projections[0] - x.scale(ap), projections[1] - x.scale(bp));
    let slopes = [on_a.scale(bb) - on_b.scale(ab), on_b.scale(aa) - on_a.scale(ab)];
    Ok((x, slopes.map(|slope| slope.scale((aa * bb - ab * ab).recip()))))
}

/// The poses of a sketch at even steps. Positions are kept only on SE(3).
struct Walk<'a, G> {
    sketch: &'a Sketch,
    frame: Frame,
    steps: usize,
    taken: usize,
    /// An even stretch in the world's axes, which takes the last step to the tip.
    drift: V3,
    group: std::marker::PhantomData<G>,
}

impl<'a, G: Group> Walk<'a, G> {
    fn new(sketch: &'a Sketch, ends: &Ends, steps: usize) -> Self {
        let frame = Frame { rotation: ends.base, position: V3::ZERO };
        let start = || Self { sketch, frame, steps, taken: 0, drift: V3::ZERO, group: std::marker::PhantomData };
        let mut trial = start();
        while G::SHEARS && trial.taken < steps {
            trial.step();
        }
        Self { drift: ends.chord - trial.frame.position, ..start() }
    }

    fn step(&mut self) -> &Frame {
        let width = (self.steps as f64).recip();
        let at = |share: f64| self.sketch.at((self.taken as f64 + share) * width).rotation;
        let rotation = at(1.0);
        if G::SHEARS {
            let simpson = self.frame.rotation.tangent() + at(0.5).tangent() * 4.0 + rotation.tangent();
            self.frame.position += (simpson * (1.0 / 6.0) + self.drift) * width;
        }
        (self.frame.rotation, self.taken) = (rotation, self.taken + 1);
        &self.frame
    }
}
