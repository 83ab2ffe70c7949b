//! The second derivatives of the [density](crate::density), at eight nodes at once.

use rod_core::Rig;
use rod_lanes::{Lanes, M3, Pack, Simd, SimdBase};
use rod_lie::kernel::Derivatives;
use rod_solve::Matrix;

use crate::cubic::Variables;
use crate::density::{Density, Number, Sections, Vector, blend};
use crate::group::{Group, zero};
use crate::tendons::Tendons;

/// The derivatives of [`Sections`] that the second variation is made of.
pub(crate) struct Linearised<'a, G: Group, S: Simd> {
    at: &'a Sections<'a, G, S>,
    strain_by_x: M3<Number<G, S>>,
    strain_by_u: M3<Number<G, S>>,
    /// Of σ · χ − n · t − B · E m, at fixed σ, n and ρ.
    geometric: Derivatives<Number<G, S>>,
    /// At fixed ρ.
    tangent_by_x: M3<Lanes<S>>,
    /// Of Eᵀn and Eᵀc.
    force_by_x: M3<Lanes<S>>,
    couple_by_x: M3<Lanes<S>>,
    /// E m, and its derivative.
    magnet: Option<(Vector<S>, M3<Lanes<S>>)>,
    /// See [`Tendons::stiffness`].
    tendons: Option<[M3<Lanes<S>>; 3]>,
    /// Against stretch, of the rod and its tendons together.
    compliance: Lanes<S>,
}

/// The second derivatives of a density that has only bending and forces.
pub(crate) struct Blocks<S: Simd> {
    pub(crate) xx: M3<Lanes<S>>,
    pub(crate) xu: M3<Lanes<S>>,
    pub(crate) uu: M3<Lanes<S>>,
    pub(crate) tangent_by_x: M3<Lanes<S>>,
}

impl<'a, G: Group, S: Simd> Linearised<'a, G, S> {
    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn new(at: &'a Sections<'a, G, S>) -> Self {
        let Sections { simd, nodes, terms, straining, turning, .. } = at;
        let (mut work, mut magnet) = (turning.hessian(at.force, at.stretch), None);
        if terms.magnets {
            let moment = nodes.magnet.load(*simd);
            work.xx = work.xx + turning.hessian(at.field.splat(*simd), moment).xx;
            magnet = Some((turning.apply(moment), turning.jacobian(moment)));
        }
        let mut geometric = straining.hessian(at.wrench, at.u);
        for j in 0..3 {
            geometric.xx[j] -= G::couple(work.xx[j]);
        }
        let (mut compliance, mut tendons) = (nodes.compliance[0].load(*simd), None);
        if at.tendons.count() > 0 {
            let stiffness = at.tendons.stiffness(at.curvature, at.stretch);
            (compliance, tendons) = (compliance / (compliance * stiffness[2][0][0] + 1.0), Some(stiffness));
        }
        let none = M3([zero(at.force); 3]);
        Self {
            at,
            strain_by_x: straining.jacobian(at.u),
            strain_by_u: straining.matrix(),
            geometric,
            tangent_by_x: turning.jacobian(at.stretch),
            force_by_x: if terms.stretch { work.xu.transpose() } else { none },
            couple_by_x: if terms.couples { turning.transposed().jacobian(at.couple) } else { none },
            magnet,
            tendons,
            compliance,
        }
    }

    #[cfg_attr(not(unoptimised), inline(always))]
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

    #[cfg_attr(not(unoptimised), inline(always))]
    fn real(m: &M3<Number<G, S>>) -> M3<Lanes<S>> {
        M3([G::parts(m[0])[0], G::parts(m[1])[0], G::parts(m[2])[0]])
    }

    /// The change of [`Sections::gradient`] with a change of state, and a unit more tension in the tendon `raised`.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn vary(&self, change: &Variables<G>, raised: Option<usize>) -> Density<G, S> {
        let at @ Sections { simd, nodes, terms, turning, force, tangent, .. } = self.at;
        let (simd, weight) = (*simd, nodes.weight.load(*simd));
        let (x, u) = (blend::<G, S>(simd, &nodes.cubics, change), blend::<G, S>(simd, &nodes.slopes, change));
        let (turn, rigid_turn) = (G::parts(x)[0], change.rigid_turn.splat(simd));
        let more_force = force.cross_add(rigid_turn, change.force.splat(simd) * weight);

        let [curvature, mut stretch] = G::parts(self.strain_by_x.mul_add(x, self.strain_by_u * u));
        let mut wrench = [nodes.stiffness[0].load(simd).times(curvature), zero(turn)];
        if let Some([bending, mixed, _]) = &self.tendons {
            if let Some(tendon) = raised {
                let [moment, force] = at.tendons.unit_wrench(tendon, at.curvature, at.stretch);
                wrench = [wrench[0] + moment, force];
            }
            wrench = [bending.mul_add(curvature, wrench[0]), mixed.tr_mul_add(curvature, wrench[1])];
        }
        let (mut more_tangent, mut work_by_x) = (self.tangent_by_x * turn, self.tangent_by_x.tr_mul(more_force));
        if G::SHEARS || terms.stretch {
            let own_force = self.force_by_x.mul_add(turn, turning.apply_transposed(more_force)) - wrench[1];
            if G::SHEARS {
                wrench[1] = nodes.stiffness[1].load(simd).times(stretch) - own_force;
            } else {
                stretch[0] = self.compliance * own_force[0];
            }
            if let Some([_, mixed, stretching]) = &self.tendons {
                wrench = [mixed.mul_add(stretch, wrench[0]), stretching.mul_add(stretch, wrench[1])];
            }
            more_tangent += turning.apply(stretch);
            work_by_x = self.force_by_x.tr_mul_add(stretch, work_by_x);
        }
        if terms.couples {
            wrench[0] -= self.couple_by_x.mul_add(turn, turning.apply_transposed(at.couple.cross(rigid_turn)));
        }
        let mut by_spin = force.cross_add(more_tangent, more_force.cross(*tangent));
        if let Some((magnet, magnet_by_x)) = &self.magnet {
            let field = at.field.splat(simd);
            let more_field = field.cross(rigid_turn);
            work_by_x = magnet_by_x.tr_mul_add(more_field, work_by_x);
            by_spin = field.cross_add(*magnet_by_x * turn, more_field.cross_add(*magnet, by_spin));
        }
        let wrench = G::wrench(wrench[0], wrench[1]);
        let geometric = self.geometric.xx.mul_add(x, self.geometric.xu.mul_add(u, -G::couple(work_by_x)));
        Density {
            by_x: self.strain_by_x.tr_mul_add(wrench, geometric),
            by_u: self.strain_by_u.tr_mul_add(wrench, self.geometric.xu.tr_mul(x)),
            by_spin,
            tangent: more_tangent * weight,
        }
    }

    /// Adds the derivatives of the tendons' lengths by their tensions, which start at `slot` in the matrix. They come
    /// from the stretch that is eliminated on SO(3): one tendon shortens the rod, and so the routes of all.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn add_shortening(&self, matrix: &mut Matrix, slot: usize) {
        let Sections { simd, tendons, curvature, stretch, .. } = self.at;
        let mut axial = [Pack::default(); Rig::MAX_TENDONS];
        for i in 0..tendons.count() {
            let force = tendons.unit_wrench(i, *curvature, *stretch)[1][0];
            axial[i] = Pack::of(force);
            for j in 0..=i {
                let entry = -(force * self.compliance * axial[j].load(*simd)).reduce_sum();
                matrix.add(slot + i, slot + j, entry);
                if j < i {
                    matrix.add(slot + j, slot + i, entry);
                }
            }
        }
    }
}
