//! The Lagrangian's density and its gradient, at eight nodes at once.
//!
//! Vectors are in the axes of the piece's first section. With x the cubic and u = x′, a section has the orientation
//! E = exp x and the strain χ = (κ, ρ) = dexp(−x) u. On SO(3), ρ follows from the axial force instead. Here n is the
//! force that does work on the tangent t = E ρ, c is the couple, w the tendons' wrench, m a magnet and B the field.
//! The virtual work is
//!
//! ```text
//! δ𝓛 = σ · δχ − ρ · δ(Eᵀn) − m · δ(EᵀB),   with the unbalanced wrench σ = K (χ − χ̄) + w − Eᵀ(c, n).
//! ```

use rod_lanes::{Lanes, Level, M3, Pack, Simd, V3};
use rod_lie::kernel::{Turning, remainders};

use crate::cubic::Variables;
use crate::group::{Group, Screw, zero};
use crate::nodes::{Nodes, Passage};
use crate::tendons::{AtNodes, Tendons};

pub(crate) type Number<G, S> = <G as Group>::Number<Lanes<S>>;
pub(crate) type Vector<S> = V3<Lanes<S>>;

/// Which terms the density has, besides those of bending, forces and tendons.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Terms {
    pub(crate) stretch: bool,
    pub(crate) couples: bool,
    pub(crate) magnets: bool,
}

/// All that the density of one piece depends on, besides the nodes.
#[derive(Clone, Copy)]
pub(crate) struct Integrand<'a, G: Group> {
    pub(crate) level: Level,
    pub(crate) terms: Terms,
    pub(crate) state: &'a Variables<G>,
    /// Takes the rod's loads to the piece's axes, and multiplies them by the load factor.
    pub(crate) loading: M3,
    pub(crate) field: V3,
    pub(crate) tensions: &'a [f64],
}

/// The weighted derivatives of the density, or changes of them.
pub(crate) struct Density<G: Group, S: Simd> {
    pub(crate) by_x: Screw<G, Lanes<S>>,
    pub(crate) by_u: Screw<G, Lanes<S>>,
    /// By a rigid rotation of the piece: n × t + B × E m.
    pub(crate) by_spin: Vector<S>,
    /// Minus that by the force: t.
    pub(crate) tangent: Vector<S>,
}

/// The state of the sections. Forces and moments are weighted.
pub(crate) struct Sections<'a, G: Group, S: Simd> {
    pub(crate) simd: S,
    pub(crate) nodes: &'a Nodes,
    pub(crate) terms: Terms,
    pub(crate) tendons: AtNodes<'a, S>,
    /// dexp(−x).
    pub(crate) straining: Turning<Number<G, S>>,
    /// E.
    pub(crate) turning: Turning<Lanes<S>>,
    pub(crate) u: Screw<G, Lanes<S>>,
    /// σ.
    pub(crate) wrench: Screw<G, Lanes<S>>,
    pub(crate) curvature: Vector<S>,
    pub(crate) stretch: Vector<S>,
    pub(crate) tangent: Vector<S>,
    pub(crate) force: Vector<S>,
    pub(crate) couple: Vector<S>,
    pub(crate) field: &'a V3,
    /// θ² = x·x.
    pub(crate) square: Lanes<S>,
    pub(crate) elastic_energy: Lanes<S>,
}

impl<'a, G: Group, S: Simd> Sections<'a, G, S> {
    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn new(simd: S, nodes: &'a Nodes, passages: &'a [Passage], integrand: &'a Integrand<G>) -> Self {
        let Integrand { terms, state, tensions, .. } = *integrand;
        let (x, u) = (blend::<G, S>(simd, &nodes.cubics, state), blend::<G, S>(simd, &nodes.slopes, state));
        let f = remainders(x.dot(x));
        let square = G::real(x.dot(x));
        let mut real = [square; 8];
        for k in 0..8 {
            real[k] = G::real(f[k]);
        }
        let (straining, turning) = (Turning::dexp_of_minus(x, &f), Turning::exp(G::parts(x)[0], &real));
        let (loading, axis, weight) = (integrand.loading.splat(simd), V3::AXES[0].splat(simd), nodes.weight.load(simd));
        let force = loading.mul_add(nodes.load.load(simd), state.force.splat(simd) * weight);
        let tendons = AtNodes { simd, passages, tensions, weight };

        // Eqs. (3) and (10) of the paper. The latter prints dexp at +x, which agrees only in a plane.
        let [curvature, mut stretch] = G::parts(straining.apply(u));
        // Eq. (5), and the density of Eq. (11).
        let bend = curvature - nodes.rest_curvature.load(simd);
        let mut wrench = [nodes.stiffness[0].load(simd).times(bend), zero(axis)];
        let mut twice_energy = wrench[0].dot(bend);
        if G::SHEARS {
            let elastic = nodes.stiffness[1].load(simd).times(stretch - axis);
            twice_energy = elastic.dot_add(stretch - axis, twice_energy);
            wrench[1] = elastic - turning.apply_transposed(force);
        } else {
            stretch = axis;
            if terms.stretch {
                let (mut axial, compliance) = (turning.apply_transposed(force)[0], nodes.compliance[0].load(simd));
                if tendons.count() > 0 {
                    axial = tendons.axial_force(curvature, axial, compliance);
                }
                stretch[0] += compliance * axial;
                twice_energy += compliance * axial * axial;
            }
        }
        if tendons.count() > 0 {
            let [moment, force] = tendons.wrench(curvature, stretch);
            wrench = [wrench[0] + moment, wrench[1] + force];
        }
        if let Some(torque) = &nodes.torque {
            wrench[0][0] = torque.load(simd);
        }
        let mut couple = zero(axis);
        if terms.couples {
            couple = loading * nodes.couple.load(simd);
            wrench[0] -= turning.apply_transposed(couple);
        }
        Self {
            simd,
            nodes,
            terms,
            tendons,
            straining,
            turning,
            u,
            wrench: G::wrench(wrench[0], wrench[1]),
            curvature,
            stretch,
            tangent: turning.apply(stretch),
            force,
            couple,
            field: &integrand.field,
            square,
            elastic_energy: twice_energy * 0.5,
        }
    }

    /// The gradient, and the work n · t + B · E m, which the Lagrangian subtracts from the elastic energy.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn gradient(&self) -> (Density<G, S>, Lanes<S>) {
        let mut work_by_x = self.turning.gradient(self.force, self.stretch);
        let (mut work, mut by_spin) = (self.force.dot(self.tangent), self.force.cross(self.tangent));
        if self.terms.magnets {
            let (field, magnet) = (self.field.splat(self.simd), self.nodes.magnet.load(self.simd));
            let turned = self.turning.apply(magnet);
            work_by_x += self.turning.gradient(field, magnet);
            (work, by_spin) = (field.dot_add(turned, work), field.cross_add(turned, by_spin));
        }
        let density = Density {
            by_x: self.straining.gradient(self.wrench, self.u) - G::couple(work_by_x),
            by_u: self.straining.apply_transposed(self.wrench),
            by_spin,
            tangent: self.tangent * self.nodes.weight.load(self.simd),
        };
        (density, work)
    }
}

/// The sum of the three coefficients, each times its function.
#[cfg_attr(not(unoptimised), inline(always))]
pub(crate) fn blend<G: Group, S: Simd>(simd: S, functions: &[Pack; 3], of: &Variables<G>) -> Screw<G, Lanes<S>> {
    let mut sum = [V3::ZERO.splat(simd); 2];
    for i in 0..3 {
        let (parts, function) = (G::parts(of.coefficients[i]), functions[i].load(simd));
        for half in 0..2 {
            let term = parts[half].splat(simd);
            sum[half] = if i == 0 { term * function } else { term.mul_add(function, sum[half]) };
        }
    }
    G::screw(sum[0], sum[1])
}
