//! The derivatives of an equilibrium by the motions of its ends, in the terms of [`hessian`](crate::hessian).
//!
//! A turn of the base acts like one more angular coefficient, whose Θ is the identity all along the rod.

use std::sync::OnceLock;

use nalgebra::SMatrix;
use rod_lanes::{M3, Pack, Simd, V3, dispatch};
use rod_solve::{Factors, GAUSS, MOTIONS, Rates, ScaledResponse};

use crate::hessian::couple_kernel;
use crate::quadrature::{accumulate, running, total};
use crate::ritz::Ritz;
use crate::shape::Configuration;
use crate::space::Slots;

/// The derivatives of a vector by the base's turning, the tip's turning and the chord.
type Triple = [M3; 3];

/// The angular velocity of a section, and the velocity of its position.
type Velocity = [Triple; 2];

const IDENTITY: M3 = M3(V3::AXES);
const ZERO: M3 = M3([V3::ZERO; 3]);

pub(crate) struct Derivatives {
    shape: Configuration,
    /// Of q, f and m.
    rates: Vec<Rates>,
    /// Of the moment at the base, the moment at the tip, and f.
    wrenches: [Triple; 3],
    /// The velocity at the start of each panel.
    starts: OnceLock<Vec<Velocity>>,
}

impl Ritz {
    #[inline(always)]
    pub(crate) fn differentiate<S: Simd>(&self, simd: S, factors: &Factors) -> Derivatives {
        let (size, terms, grip) = (self.space().size(), self.space().terms, self.grip.moment_rate());
        let [force, moment] = self.space().multiplier_slots();
        let chord = self.shape.joints[self.nodes.len()].position;

        // Minus the derivatives of the gradient. A lever is also the transposed rate of the base's moment by a block of q.
        let (mut rates, mut levers) = (vec![[0.0; MOTIONS]; self.state.len()], Vec::with_capacity(size));
        for kind in 0..2 {
            for degree in 0..terms[kind] {
                let lever = self.weigh(simd, degree, |nodes| &nodes.kernels[kind]);
                let mut by = [lever, ZERO, ZERO];
                if kind == 0 {
                    by[0] = lever + self.couple_lever(simd, degree);
                    by[1] = -(self.mean_rotation(simd, degree).transpose() * grip);
                }
                write(&mut rates, self.space().slots(kind, degree), by);
                levers.push((self.space().slots(kind, degree), lever));
            }
        }
        write(&mut rates, force, [-M3::hat(chord), ZERO, -IDENTITY]);
        write(&mut rates, moment, [IDENTITY, -IDENTITY, ZERO]);
        factors.solve_rates(&mut rates);

        let (tip, force) = (read(&rates, moment), read(&rates, force));
        let mut base = [tip[0] + self.base_kernel, tip[1] - grip, tip[2]];
        add_product(&mut base, M3::hat(chord), force);
        for (slots, lever) in levers {
            add_product(&mut base, lever.transpose(), read(&rates, slots));
        }
        Derivatives { shape: self.shape.clone(), rates, wrenches: [base, tip, force], starts: OnceLock::new() }
    }

    /// ∫ φ Rᵀ ĉouple.
    #[inline(always)]
    fn couple_lever<S: Simd>(&self, simd: S, degree: usize) -> M3 {
        if self.rod().conservative() {
            return ZERO;
        }
        let (mesh, mut sum) = (&*self.shape.mesh, ZERO.splat(simd));
        for ((nodes, panel), phi) in self.nodes.iter().zip(&mesh.panels).zip(mesh.values(degree)) {
            sum = accumulate(sum, couple_kernel(simd, nodes, panel), phi.load(simd));
        }
        total(sum)
    }
}

impl Derivatives {
    /// The velocity at τ, from that at the start of its panel `p`.
    fn carry(&self, p: usize, start: Velocity, tau: f64) -> Velocity {
        dispatch!(self.shape.field.space.level, simd => self.carry_in_lanes(simd, p, start, tau))
    }

    #[inline(always)]
    fn carry_in_lanes<S: Simd>(&self, simd: S, p: usize, [mut angular, mut linear]: Velocity, tau: f64) -> Velocity {
        let (space, (part, frames, _)) = (&*self.shape.field.space, self.shape.part(simd, p, tau));
        let weight = part.weight.load(simd);
        // r(τ) − r, at the start and at the nodes.
        let reach = (frames.slope * weight).sum();
        let backward = Pack([self.shape.mesh.knots[p] - tau; _]);
        let [arm] = running(&GAUSS, &backward, &[frames.slope.pack()], [reach.splat(simd)]);
        let swing = M3::hat(-arm) * frames.rotation;
        add_product(&mut linear, M3::hat(-reach), angular);
        for (degree, phi) in space.polynomials.at(part.tau.load(simd)).enumerate() {
            let [turning, stretching] = [0, 1].map(|kind| read(&self.rates, space.slots(kind, degree)));
            let mean = total(frames.rotation.times(phi * weight));
            add_product(&mut angular, mean, turning);
            add_product(&mut linear, total(swing.times(phi * weight)), turning);
            if degree < space.terms[1] {
                add_product(&mut linear, mean, stretching);
            }
        }
        [angular, linear]
    }
}

impl ScaledResponse for Derivatives {
    fn wrench_rates(&self) -> SMatrix<f64, 9, MOTIONS> {
        stack(&self.wrenches)
    }

    fn velocity(&self, tau: f64) -> SMatrix<f64, 6, MOTIONS> {
        let mesh = &self.shape.mesh;
        let starts = self.starts.get_or_init(|| {
            let mut starts = vec![[[IDENTITY, ZERO, ZERO], [ZERO; 3]]];
            for p in 0..mesh.panels.len() - 1 {
                starts.push(self.carry(p, starts[p], mesh.knots[p + 1]));
            }
            starts
        });
        let p = mesh.locate(tau);
        stack(&self.carry(p, starts[p], tau))
    }
}

#[inline(always)]
fn add_product(sum: &mut Triple, factor: M3, triple: Triple) {
    for motion in 0..3 {
        sum[motion] = sum[motion] + factor * triple[motion];
    }
}

#[inline(always)]
fn read(rates: &[Rates], rows: Slots) -> Triple {
    let mut triple = [ZERO; 3];
    for (i, row) in rows.into_iter().enumerate() {
        for (motion, &rate) in row.map_or(&[0.0; MOTIONS], |row| &rates[row]).iter().enumerate() {
            triple[motion / 3][motion % 3][i] = rate;
        }
    }
    triple
}

fn write(rates: &mut [Rates], rows: Slots, triple: Triple) {
    for (i, row) in rows.into_iter().enumerate() {
        if let Some(row) = row {
            rates[row] = std::array::from_fn(|motion| triple[motion / 3][motion % 3][i]);
        }
    }
}

fn stack<const ROWS: usize>(triples: &[Triple]) -> SMatrix<f64, ROWS, MOTIONS> {
    SMatrix::from_fn(|row, motion| triples[row / 3][motion / 3][motion % 3][row % 3])
}
