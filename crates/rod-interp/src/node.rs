//! The Lagrangian's density and its derivatives, at eight nodes at once.
//!
//! Vectors are in the axes of the piece's first section. With x the cubic and u = x′, a section has the orientation
//! E = exp x and the strain χ = (κ, ρ) = dexp(−x) u. On SO(3) the stretch is ρ = e₁ + C Eᵀn instead. Here n is the
//! force that does work on the tangent t = E ρ, and c is the couple. The virtual work is
//!
//! ```text
//! δ𝓛 = σ · δχ − ρ · δ(Eᵀn),   with the stress σ = K (χ − χ̄) − Eᵀ(c, n).
//! ```

use rod_lanes::{Lanes, M3, Pack, Simd, V3};
use rod_lie::kernel::{Derivatives, Turning, remainders};

use crate::group::{Group, Screw, zero};
use crate::integral::Local;
use crate::mesh::{Nodes, Traits};

type Number<G, S> = <G as Group>::Number<Lanes<S>>;
type Vector<S> = V3<Lanes<S>>;

/// The weighted derivatives of the density, or changes of them.
pub(crate) struct Density<G: Group, S: Simd> {
    pub(crate) by_x: Screw<G, Lanes<S>>,
    pub(crate) by_u: Screw<G, Lanes<S>>,
    /// By a rigid rotation of the piece: n × t.
    pub(crate) by_spin: Vector<S>,
    /// Minus that by the force: t.
    pub(crate) tangent: Vector<S>,
}

/// The state of the sections. Forces and stresses are weighted.
pub(crate) struct Sections<'a, G: Group, S: Simd> {
    simd: S,
    nodes: &'a Nodes,
    traits: &'a Traits,
    /// dexp(−x).
    straining: Turning<Number<G, S>>,
    /// E.
    turning: Turning<Lanes<S>>,
    u: Screw<G, Lanes<S>>,
    stress: Screw<G, Lanes<S>>,
    stretch: Vector<S>,
    tangent: Vector<S>,
    force: Vector<S>,
    couple: Vector<S>,
    /// θ² = x·x.
    pub(crate) square: Lanes<S>,
    pub(crate) elastic_energy: Lanes<S>,
}

impl<'a, G: Group, S: Simd> Sections<'a, G, S> {
    /// `to_local` takes the world's axes to the piece's.
    #[inline(always)]
    pub(crate) fn new(simd: S, nodes: &'a Nodes, traits: &'a Traits, state: &Local<G>, to_local: M3) -> Self {
        let (x, u) = (blend::<G, S>(simd, &nodes.cubics, state), blend::<G, S>(simd, &nodes.slopes, state));
        let f = remainders(x.dot(x));
        let square = G::real(x.dot(x));
        let mut real = [square; 8];
        for k in 0..8 {
            real[k] = G::real(f[k]);
        }
        let (straining, turning) = (Turning::dexp_of_minus(x, &f), Turning::exp(G::parts(x)[0], &real));
        let (to_local, axis) = (to_local.splat(simd), V3::AXES[0].splat(simd));
        let force = to_local.mul_add(nodes.load.load(simd), state.force.splat(simd) * nodes.weight.load(simd));

        let [curvature, mut stretch] = G::parts(straining.apply(u));
        let bend = curvature - traits.rest_curvature.splat(simd);
        let mut stress = [nodes.stiffness[0].load(simd).times(bend), zero(axis)];
        let mut twice_energy = stress[0].dot(bend);
        let mut couple = zero(axis);
        if G::SHEARS {
            let elastic = nodes.stiffness[1].load(simd).times(stretch - axis);
            twice_energy = elastic.dot_add(stretch - axis, twice_energy);
            stress[1] = elastic - turning.apply_transposed(force);
        } else if traits.extensible {
            let pull = turning.apply_transposed(force);
            let extension = nodes.compliance.load(simd).times(pull);
            stretch = axis + extension;
            twice_energy = extension.dot_add(pull, twice_energy);
        } else {
            stretch = axis;
        }
        if let Some(torque) = &nodes.torque {
            stress[0][0] = torque.load(simd);
        }
        if traits.has_couples {
            couple = to_local * nodes.couple.load(simd);
            stress[0] -= turning.apply_transposed(couple);
        }
        let (stress, tangent) = (G::wrench(stress[0], stress[1]), turning.apply(stretch));
        let elastic_energy = twice_energy * 0.5;
        Self {
            simd,
            nodes,
            traits,
            straining,
            turning,
            u,
            stress,
            stretch,
            tangent,
            force,
            couple,
            square,
            elastic_energy,
        }
    }

    /// n · t, which the Lagrangian subtracts from the elastic energy.
    #[inline(always)]
    pub(crate) fn work(&self) -> Lanes<S> {
        self.force.dot(self.tangent)
    }

    #[inline(always)]
    pub(crate) fn gradient(&self) -> Density<G, S> {
        let pulled = self.turning.gradient(self.force, self.stretch);
        Density {
            by_x: self.straining.gradient(self.stress, self.u) - G::couple(pulled),
            by_u: self.straining.apply_transposed(self.stress),
            by_spin: self.force.cross(self.tangent),
            tangent: self.tangent * self.nodes.weight.load(self.simd),
        }
    }

    #[inline(always)]
    pub(crate) fn linearised(&self) -> Linearised<'_, G, S> {
        let mut geometric = self.straining.hessian(self.stress, self.u);
        let pulled = self.turning.hessian(self.force, self.stretch);
        for j in 0..3 {
            geometric.xx[j] -= G::couple(pulled.xx[j]);
        }
        let none = M3([zero(self.force); 3]);
        Linearised {
            at: self,
            strain_by_x: self.straining.jacobian(self.u),
            strain_by_u: self.straining.matrix(),
            geometric,
            tangent_by_x: self.turning.jacobian(self.stretch),
            pull_by_x: if self.traits.extensible { pulled.xu.transpose() } else { none },
            couple_by_x: if self.traits.has_couples { self.turning.transposed().jacobian(self.couple) } else { none },
        }
    }
}

/// The derivatives of [`Sections`] that the second variation is made of.
pub(crate) struct Linearised<'a, G: Group, S: Simd> {
    at: &'a Sections<'a, G, S>,
    strain_by_x: M3<Number<G, S>>,
    strain_by_u: M3<Number<G, S>>,
    /// Of σ · χ − n · t, at fixed σ, n and ρ.
    geometric: Derivatives<Number<G, S>>,
    /// At fixed ρ.
    tangent_by_x: M3<Lanes<S>>,
    /// Of Eᵀn and Eᵀc.
    pull_by_x: M3<Lanes<S>>,
    couple_by_x: M3<Lanes<S>>,
}

/// The second derivatives of the density of a rod that neither stretches nor carries couples.
pub(crate) struct Blocks<S: Simd> {
    pub(crate) xx: M3<Lanes<S>>,
    pub(crate) xu: M3<Lanes<S>>,
    pub(crate) uu: M3<Lanes<S>>,
    pub(crate) tangent_by_x: M3<Lanes<S>>,
}

impl<G: Group, S: Simd> Linearised<'_, G, S> {
    #[inline(always)]
    pub(crate) fn blocks(&self) -> Blocks<S> {
        let stiffness = self.at.nodes.stiffness[0].load(self.at.simd);
        let (by_x, by_u) = (Self::real(&self.strain_by_x), Self::real(&self.strain_by_u));
        let (mut xx, mut xu, mut uu) = (Self::real(&self.geometric.xx), Self::real(&self.geometric.xu), by_u);
        for j in 0..3 {
            xx[j] = by_x.tr_mul_add(stiffness.times(by_x[j]), xx[j]);
            xu[j] = by_x.tr_mul_add(stiffness.times(by_u[j]), xu[j]);
            uu[j] = by_u.tr_mul(stiffness.times(by_u[j]));
        }
        Blocks { xx, xu, uu, tangent_by_x: self.tangent_by_x }
    }

    #[inline(always)]
    fn real(m: &M3<Number<G, S>>) -> M3<Lanes<S>> {
        M3([G::parts(m[0])[0], G::parts(m[1])[0], G::parts(m[2])[0]])
    }

    /// The change of [`Sections::gradient`] with a change of state.
    #[inline(always)]
    pub(crate) fn vary(&self, change: &Local<G>) -> Density<G, S> {
        let Sections { simd, nodes, traits, turning, force, tangent, .. } = self.at;
        let (simd, weight) = (*simd, nodes.weight.load(*simd));
        let (x, u) = (blend::<G, S>(simd, &nodes.cubics, change), blend::<G, S>(simd, &nodes.slopes, change));
        let (turn, spin) = (G::parts(x)[0], change.spin.splat(simd));
        let more_force = force.cross_add(spin, change.force.splat(simd) * weight);

        let [curvature, mut stretch] = G::parts(self.strain_by_x.mul_add(x, self.strain_by_u * u));
        let mut stress = [nodes.stiffness[0].load(simd).times(curvature), zero(turn)];
        let (mut more_tangent, mut pulled) = (self.tangent_by_x * turn, self.tangent_by_x.tr_mul(more_force));
        if G::SHEARS || traits.extensible {
            let pull = self.pull_by_x.mul_add(turn, turning.apply_transposed(more_force));
            if G::SHEARS {
                stress[1] = nodes.stiffness[1].load(simd).times(stretch) - pull;
            } else {
                stretch = nodes.compliance.load(simd).times(pull);
            }
            more_tangent += turning.apply(stretch);
            pulled = self.pull_by_x.tr_mul_add(stretch, pulled);
        }
        if traits.has_couples {
            stress[0] -= self.couple_by_x.mul_add(turn, turning.apply_transposed(self.at.couple.cross(spin)));
        }
        let stress = G::wrench(stress[0], stress[1]);
        let geometric = self.geometric.xx.mul_add(x, self.geometric.xu.mul_add(u, -G::couple(pulled)));
        Density {
            by_x: self.strain_by_x.tr_mul_add(stress, geometric),
            by_u: self.strain_by_u.tr_mul_add(stress, self.geometric.xu.tr_mul(x)),
            by_spin: force.cross_add(more_tangent, more_force.cross(*tangent)),
            tangent: more_tangent * weight,
        }
    }
}

/// The sum of the state's three coefficients, each times its function.
#[inline(always)]
fn blend<G: Group, S: Simd>(simd: S, functions: &[Pack; 3], state: &Local<G>) -> Screw<G, Lanes<S>> {
    let mut sum = [V3::ZERO.splat(simd); 2];
    for i in 0..3 {
        let (parts, function) = (G::parts(state.coefficients[i]), functions[i].load(simd));
        for half in 0..2 {
            let term = parts[half].splat(simd);
            sum[half] = if i == 0 { term * function } else { term.mul_add(function, sum[half]) };
        }
    }
    G::screw(sum[0], sum[1])
}
