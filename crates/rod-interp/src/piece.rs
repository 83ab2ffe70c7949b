//! One cubic between two joints, and the chain rule from its coefficients to the joints' unknowns.
//!
//! A joint has a pose H, which moves by H ← H exp η, and a strain χ. With A = dexp(−p), the coefficients are
//! p = log(H₀⁻¹H₁), a = χ₀ and b = A⁻¹χ₁, so that δp = A⁻¹η₁ − A⁻ᵀη₀. No strain has to match a segment's end,
//! so there the unknown is b itself, and a single cubic is linear in its unknowns.

use rod_core::Failure;
use rod_lanes::{M3, Quat, V3};
use rod_lie::kernel::{Derivatives, Turning, exp, remainders};

use crate::cubic::{Variables, hermite};
use crate::density::Integrand;
use crate::frame::Frame;
use crate::group::{Group, Screw};
use crate::integral::{Integral, OfTendons, integrate};
use crate::nodes::Panels;
use crate::thresholds::MAX_TURN;

pub(crate) const FULL_TURN: Failure = Failure::Unrepresentable(
    "a cubic piece would come near a full turn, which it cannot describe: use more pieces (interp:N)",
);

/// A change of a piece's unknowns, or the derivatives of the Lagrangian by them.
#[derive(Clone, Copy)]
pub(crate) struct Joints<G: Group> {
    /// η₀, χ₀, η₁ and χ₁, each in its own section's axes.
    pub(crate) screws: [Screw<G>; 4],
    /// f, in the world's axes.
    pub(crate) force: V3,
}

impl<G: Group> Default for Joints<G> {
    #[cfg_attr(not(unoptimised), inline(always))]
    fn default() -> Self {
        Self { screws: [G::zero(); 4], force: V3::ZERO }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Piece<G: Group> {
    /// The orientation of the first section.
    pub(crate) rotation: Quat,
    /// Takes the world's axes to that section's.
    pub(crate) to_piece: M3,
    pub(crate) state: Variables<G>,
    ends_segment: bool,
    /// A and A⁻¹.
    map: Turning<G::Number<f64>>,
    inverse: M3<G::Number<f64>>,
}

impl<G: Group> Piece<G> {
    /// A piece with no turn and no strain, to stand in until the first evaluation.
    pub(crate) fn point() -> Self {
        let map = Turning::dexp_of_minus(G::zero(), &remainders(G::zero()[0]));
        let (rotation, to_piece) = (Quat::IDENTITY, M3(V3::AXES));
        Self { rotation, to_piece, state: Variables::default(), ends_segment: true, map, inverse: map.matrix() }
    }

    /// # Errors
    /// If the frames are nearly a full turn apart.
    #[inline]
    pub(crate) fn new(
        frames: [&Frame; 2],
        strains: [Screw<G>; 2],
        force: V3,
        ends_segment: bool,
    ) -> Result<Self, Failure> {
        let p = frames[0].toward::<G>(frames[1]);
        if G::real(p.dot(p)) > MAX_TURN * MAX_TURN {
            return Err(FULL_TURN);
        }
        let map = Turning::dexp_of_minus(p, &remainders(p.dot(p)));
        let (inverse, rotation) = (map.matrix().inverse(), frames[0].rotation);
        let to_piece = rotation.conjugate().matrix();
        // Eq. (4) of the paper gives b, with dexp at −p as in Eq. (9), not at +p as Eq. (4) prints it.
        let coefficients = [p, strains[0], if ends_segment { strains[1] } else { inverse * strains[1] }];
        let state = Variables { coefficients, rigid_turn: V3::ZERO, force: to_piece * force };
        Ok(Self { rotation, to_piece, state, ends_segment, map, inverse })
    }

    /// Integrates the piece, and replaces the first `count` changes by what they do to [`Piece::gradient`].
    pub(crate) fn differentiate<const N: usize>(
        &self,
        integrand: &Integrand<G>,
        runs: &[Panels],
        (changes, count): (&mut [Joints<G>; N], usize),
        of_tendons: OfTendons,
    ) -> Integral<G> {
        let end_by_p = self.end_by_p();
        let mut own = [Variables::default(); N];
        for (own, change) in own.iter_mut().zip(&*changes).take(count) {
            *own = self.own_change(change, &end_by_p);
        }
        let mut responses = own;
        let integral = integrate(integrand, runs, (&mut responses, count), of_tendons);
        let second_order = SecondOrder::new(self, &integral.gradient, end_by_p);
        for i in 0..count {
            changes[i] = second_order.vary(self, &own[i], &responses[i]);
        }
        integral
    }

    /// The derivatives by the joints' unknowns, from those by the piece's own.
    #[inline]
    pub(crate) fn gradient(&self, own: &Variables<G>) -> Joints<G> {
        let (by_end, by_p) = self.eliminate_end(own);
        self.spread(own, by_end, [by_p; 2], own.force)
    }

    /// The orientation and the strain at the share `s` of the piece's length: Eqs. (1) and (3) of the paper.
    pub(crate) fn section(&self, s: f64, length: f64) -> (Quat, Screw<G>) {
        let [x, u] = hermite(s, length).map(|weights| self.state.blend(weights));
        let strain = Turning::dexp_of_minus(x, &remainders(x.dot(x))).apply(u);
        (self.rotation * exp(G::parts(x)[0]), strain)
    }

    /// From a change of the piece's own variables to the turn of that section, in the world's axes, and the change of
    /// its strain, both to first order.
    pub(crate) fn section_rates(&self, s: f64, length: f64) -> impl Fn(&Variables<G>) -> (V3, Screw<G>) {
        let [cubics, slopes] = hermite(s, length);
        let (x, u) = (self.state.blend(cubics), self.state.blend(slopes));
        let map = Turning::dexp_of_minus(x, &remainders(x.dot(x)));
        let (by_x, by_u) = (map.jacobian(u), map.matrix());
        move |change| {
            let x = change.blend(cubics);
            let turn = self.to_piece.tr_mul(change.rigid_turn + G::parts(by_u.tr_mul(x))[0]);
            (turn, by_x.mul_add(x, by_u * change.blend(slopes)))
        }
    }

    /// What changes of the joints do to the piece's own variables.
    pub(crate) fn own_changes<const N: usize>(&self, changes: &[Joints<G>; N]) -> [Variables<G>; N] {
        let end_by_p = self.end_by_p();
        changes.each_ref().map(|change| self.own_change(change, &end_by_p))
    }

    /// The derivative of A b by p.
    #[inline]
    fn end_by_p(&self) -> M3<G::Number<f64>> {
        self.map.jacobian(self.state.coefficients[2])
    }

    #[cfg_attr(not(unoptimised), inline(always))]
    fn own_change(&self, change: &Joints<G>, end_by_p: &M3<G::Number<f64>>) -> Variables<G> {
        let [first, start, second, end] = change.screws;
        let p = self.inverse * second - self.inverse.tr_mul(first);
        let b = if self.ends_segment { end } else { self.inverse * (end - *end_by_p * p) };
        Variables { coefficients: [p, start, b], rigid_turn: G::parts(first)[0], force: self.to_piece * change.force }
    }

    /// The derivatives by χ₁, and by p at fixed χ₁.
    #[cfg_attr(not(unoptimised), inline(always))]
    fn eliminate_end(&self, own: &Variables<G>) -> (Screw<G>, Screw<G>) {
        let [by_p, _, by_b] = own.coefficients;
        if self.ends_segment {
            return (by_b, by_p);
        }
        let by_end = self.inverse.tr_mul(by_b);
        (by_end, by_p - self.map.gradient(by_end, self.state.coefficients[2]))
    }

    #[cfg_attr(not(unoptimised), inline(always))]
    fn spread(&self, own: &Variables<G>, by_end: Screw<G>, by_p: [Screw<G>; 2], chord: V3) -> Joints<G> {
        let first = G::couple(own.rigid_turn) - self.inverse * by_p[0];
        let screws = [first, own.coefficients[1], self.inverse.tr_mul(by_p[1]), by_end];
        Joints { screws, force: -self.to_piece.tr_mul(chord) }
    }
}

/// What the second derivatives of the coefficients, by the joints' unknowns, add to the second variation.
struct SecondOrder<G: Group> {
    end_by_p: M3<G::Number<f64>>,
    /// The second derivatives of (∂𝓛/∂χ₁) · A b, unless b is an unknown itself.
    end: Option<Derivatives<G::Number<f64>>>,
    /// The derivatives by p of A m₀ and Aᵀm₁, where both products are ∂𝓛/∂p.
    wrenches_by_p: [M3<G::Number<f64>>; 2],
    chord: V3,
}

impl<G: Group> SecondOrder<G> {
    fn new(piece: &Piece<G>, gradient: &Variables<G>, end_by_p: M3<G::Number<f64>>) -> Self {
        let ((by_end, by_p), Piece { map, inverse, .. }) = (piece.eliminate_end(gradient), piece);
        Self {
            end_by_p,
            end: (!piece.ends_segment).then(|| map.hessian(by_end, piece.state.coefficients[2])),
            wrenches_by_p: [map.jacobian(*inverse * by_p), map.transposed().jacobian(inverse.tr_mul(by_p))],
            chord: gradient.force,
        }
    }

    /// The change of [`Piece::gradient`], from a change of the piece's own unknowns and that of its own gradient.
    #[cfg_attr(not(unoptimised), inline(always))]
    fn vary(&self, piece: &Piece<G>, change: &Variables<G>, response: &Variables<G>) -> Joints<G> {
        let ([p, _, b], [mut by_p, _, mut by_end]) = (change.coefficients, response.coefficients);
        if let Some(end) = &self.end {
            by_end = piece.inverse.tr_mul(by_end - end.xu.tr_mul(p));
            by_p -= self.end_by_p.tr_mul_add(by_end, end.xx.mul_add(p, end.xu * b));
        }
        let by_p = [by_p - self.wrenches_by_p[0] * p, by_p - self.wrenches_by_p[1] * p];
        piece.spread(response, by_end, by_p, change.rigid_turn.cross_add(self.chord, response.force))
    }
}
