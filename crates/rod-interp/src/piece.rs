//! One cubic between two joints, and the chain rule from its coefficients to the joints' unknowns.
//!
//! A joint has a pose H, which moves by H ← H exp η, and a strain χ. With A = dexp(−p), the coefficients are
//! p = log(H₀⁻¹H₁), a = χ₀ and b = A⁻¹χ₁, so that δp = A⁻¹η₁ − A⁻ᵀη₀. No strain has to match the last piece's end,
//! so there the unknown is b itself, and a single cubic is linear in its unknowns.

use std::f64::consts::TAU;

use rod_core::Failure;
use rod_lanes::{M3, Quat, V3};
use rod_lie::kernel::{Derivatives, Turning, exp, remainders};
use rod_lie::so3;

use crate::group::{Group, Screw};
use crate::integral::{Integral, Local, integrate};
use crate::mesh::{Nodes, Traits, hermite};

/// The greatest angle between a piece's ends. At a full turn A is singular and the logarithm jumps.
pub(crate) const MAX_TURN: f64 = 0.95 * TAU;

pub(crate) const FULL_TURN: Failure = Failure::Unrepresentable(
    "a cubic piece would come near a full turn, which it cannot describe: use more pieces (interp:N)",
);

/// The pose of a section, with the base at the origin.
#[derive(Clone, Copy, Default)]
pub(crate) struct Frame {
    pub(crate) rotation: Quat,
    pub(crate) position: V3,
}

impl Frame {
    /// log(self⁻¹ other).
    #[inline]
    pub(crate) fn toward<G: Group>(&self, other: &Self) -> Screw<G> {
        let back = self.rotation.conjugate();
        let turn = so3::log_signed(&(back * other.rotation).into());
        let shift = || so3::dexp_inverse(&turn) * nalgebra::Vector3::from(back.rotate(other.position - self.position));
        G::screw(turn.into(), if G::SHEARS { shift().into() } else { V3::ZERO })
    }

    /// self exp(screw).
    pub(crate) fn moved<G: Group>(&self, screw: Screw<G>) -> Self {
        let [turn, shift] = G::parts(screw).map(nalgebra::Vector3::from);
        let shift = if G::SHEARS { self.rotation.rotate((so3::dexp(&turn) * shift).into()) } else { V3::ZERO };
        Self { rotation: self.rotation * Quat::from(so3::exp(&turn)), position: self.position + shift }
    }
}

/// A change of a piece's unknowns, or the derivatives of the Lagrangian by them.
#[derive(Clone, Copy)]
pub(crate) struct Joints<G: Group> {
    /// η₀, χ₀, η₁ and χ₁, each in its own section's axes.
    pub(crate) screws: [Screw<G>; 4],
    /// f, in the world's axes.
    pub(crate) force: V3,
}

impl<G: Group> Default for Joints<G> {
    #[inline(always)]
    fn default() -> Self {
        Self { screws: [G::zero(); 4], force: V3::ZERO }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Piece<G: Group> {
    /// The orientation of the first section.
    pub(crate) rotation: Quat,
    pub(crate) to_local: M3,
    pub(crate) state: Local<G>,
    last: bool,
    /// A and A⁻¹.
    map: Turning<G::Number<f64>>,
    inverse: M3<G::Number<f64>>,
}

impl<G: Group> Piece<G> {
    /// A piece with no turn and no strain, to stand in until the first evaluation.
    pub(crate) fn point() -> Self {
        let map = Turning::dexp_of_minus(G::zero(), &remainders(G::zero()[0]));
        let (rotation, to_local) = (Quat::IDENTITY, M3(V3::AXES));
        Self { rotation, to_local, state: Local::default(), last: true, map, inverse: map.matrix() }
    }

    /// # Errors
    /// If the frames are nearly a full turn apart.
    #[inline]
    pub(crate) fn new(frames: [&Frame; 2], strains: [Screw<G>; 2], force: V3, last: bool) -> Result<Self, Failure> {
        let p = frames[0].toward::<G>(frames[1]);
        if G::real(p.dot(p)) > MAX_TURN * MAX_TURN {
            return Err(FULL_TURN);
        }
        let map = Turning::dexp_of_minus(p, &remainders(p.dot(p)));
        let (inverse, rotation) = (map.matrix().inverse(), frames[0].rotation);
        let to_local = rotation.conjugate().matrix();
        let coefficients = [p, strains[0], if last { strains[1] } else { inverse * strains[1] }];
        let state = Local { coefficients, spin: V3::ZERO, force: to_local * force };
        Ok(Self { rotation, to_local, state, last, map, inverse })
    }

    #[inline]
    pub(crate) fn integrate(&self, traits: &Traits, panels: [&[Nodes]; 2]) -> Integral<G> {
        integrate(traits, panels, (&self.state, &self.to_local), &mut [], 0)
    }

    /// [`Piece::integrate`], which also replaces the first `count` of `changes` by what they do to [`Piece::gradient`].
    pub(crate) fn differentiate<const N: usize>(
        &self,
        traits: &Traits,
        panels: [&[Nodes]; 2],
        changes: &mut [Joints<G>; N],
        count: usize,
    ) -> Integral<G> {
        let end_by_p = self.map.jacobian(self.state.coefficients[2]);
        let mut local = [Local::default(); N];
        for (local, change) in local.iter_mut().zip(&*changes).take(count) {
            *local = self.localise(change, &end_by_p);
        }
        let mut responses = local;
        let integral = integrate(traits, panels, (&self.state, &self.to_local), &mut responses, count);
        let curvature = Curvature::new(self, &integral.gradient, end_by_p);
        for i in 0..count {
            changes[i] = curvature.vary(self, &local[i], &responses[i]);
        }
        integral
    }

    /// The derivatives by the joints' unknowns, from those by the piece's own.
    #[inline]
    pub(crate) fn gradient(&self, local: &Local<G>) -> Joints<G> {
        let (by_end, by_p) = self.eliminate_end(local);
        self.spread(local, by_end, [by_p; 2], local.force)
    }

    /// The orientation and the strain at the share `s` of the piece's length.
    pub(crate) fn section(&self, s: f64, length: f64) -> (Quat, Screw<G>) {
        let [x, u] = hermite(s, length).map(|weights| blend(&self.state, weights));
        let strain = Turning::dexp_of_minus(x, &remainders(x.dot(x))).apply(u);
        (self.rotation * exp(G::parts(x)[0]), strain)
    }

    /// The strain of that section after a change, to first order.
    pub(crate) fn strain_after(&self, s: f64, length: f64, change: &Joints<G>) -> Screw<G> {
        let change = self.localise(change, &self.map.jacobian(self.state.coefficients[2]));
        let [cubics, slopes] = hermite(s, length);
        let (x, u) = (blend(&self.state, cubics), blend(&self.state, slopes));
        let map = Turning::dexp_of_minus(x, &remainders(x.dot(x)));
        map.jacobian(u).mul_add(blend(&change, cubics), map.apply(u + blend(&change, slopes)))
    }

    /// The angular velocity of that section, in the world's axes, for each change.
    pub(crate) fn spins<const N: usize>(&self, s: f64, length: f64, changes: &[Joints<G>; N]) -> [V3; N] {
        let [weights, _] = hermite(s, length);
        let [x, _] = G::parts(blend(&self.state, weights));
        let map = Turning::dexp(x, &remainders(x.dot(x)));
        let end_by_p = self.map.jacobian(self.state.coefficients[2]);
        changes.each_ref().map(|change| {
            let local = self.localise(change, &end_by_p);
            self.to_local.tr_mul(local.spin + map.apply(G::parts(blend(&local, weights))[0]))
        })
    }

    #[inline(always)]
    fn localise(&self, change: &Joints<G>, end_by_p: &M3<G::Number<f64>>) -> Local<G> {
        let [first, start, second, end] = change.screws;
        let p = self.inverse * second - self.inverse.tr_mul(first);
        let b = if self.last { end } else { self.inverse * (end - *end_by_p * p) };
        Local { coefficients: [p, start, b], spin: G::parts(first)[0], force: self.to_local * change.force }
    }

    /// The derivatives by χ₁, and by p at fixed χ₁.
    #[inline(always)]
    fn eliminate_end(&self, local: &Local<G>) -> (Screw<G>, Screw<G>) {
        let [by_p, _, by_b] = local.coefficients;
        if self.last {
            return (by_b, by_p);
        }
        let by_end = self.inverse.tr_mul(by_b);
        (by_end, by_p - self.map.gradient(by_end, self.state.coefficients[2]))
    }

    #[inline(always)]
    fn spread(&self, local: &Local<G>, by_end: Screw<G>, by_p: [Screw<G>; 2], reach: V3) -> Joints<G> {
        let first = G::couple(local.spin) - self.inverse * by_p[0];
        let screws = [first, local.coefficients[1], self.inverse.tr_mul(by_p[1]), by_end];
        Joints { screws, force: -self.to_local.tr_mul(reach) }
    }
}

/// What the second derivatives of the coefficients, by the joints' unknowns, add to the second variation.
struct Curvature<G: Group> {
    /// The derivative of A b by p.
    end_by_p: M3<G::Number<f64>>,
    /// The second derivatives of (∂𝓛/∂χ₁) · A b, unless b is an unknown itself.
    end: Option<Derivatives<G::Number<f64>>>,
    /// The derivatives by p of A m₀ and Aᵀm₁, where both products are ∂𝓛/∂p.
    wrenches_by_p: [M3<G::Number<f64>>; 2],
    reach: V3,
}

impl<G: Group> Curvature<G> {
    fn new(piece: &Piece<G>, gradient: &Local<G>, end_by_p: M3<G::Number<f64>>) -> Self {
        let ((by_end, by_p), Piece { map, inverse, .. }) = (piece.eliminate_end(gradient), piece);
        Self {
            end_by_p,
            end: (!piece.last).then(|| map.hessian(by_end, piece.state.coefficients[2])),
            wrenches_by_p: [map.jacobian(*inverse * by_p), map.transposed().jacobian(inverse.tr_mul(by_p))],
            reach: gradient.force,
        }
    }

    /// The change of [`Piece::gradient`], from a change of the piece's own unknowns and that of its own gradient.
    #[inline(always)]
    fn vary(&self, piece: &Piece<G>, change: &Local<G>, response: &Local<G>) -> Joints<G> {
        let ([p, _, b], [mut by_p, _, mut by_end]) = (change.coefficients, response.coefficients);
        if let Some(end) = &self.end {
            by_end = piece.inverse.tr_mul(by_end - end.xu.tr_mul(p));
            by_p -= self.end_by_p.tr_mul_add(by_end, end.xx.mul_add(p, end.xu * b));
        }
        let by_p = [by_p - self.wrenches_by_p[0] * p, by_p - self.wrenches_by_p[1] * p];
        piece.spread(response, by_end, by_p, change.spin.cross_add(self.reach, response.force))
    }
}

fn blend<G: Group>(local: &Local<G>, weights: [f64; 3]) -> Screw<G> {
    let [p, a, b] = local.coefficients;
    p.scale(weights[0]) + a.scale(weights[1]) + b.scale(weights[2])
}
