//! The derivatives of an equilibrium by the motions of its ends, in the terms of [`hessian`](crate::hessian).
//!
//! They are for a rod between two clamps, with no tendon or magnet, and so with one segment.
//! A turn of the base acts like one more angular coefficient, whose Θ is the identity all along the rod.

use std::sync::OnceLock;

use nalgebra::SMatrix;
use rod_lanes::{M3, Simd, V3, dispatch};
use rod_numeric::interval;
use rod_solve::{Factors, GAUSS, MOTIONS, Rates, ScaledResponse};

use crate::quadrature::{accumulate, backward, running, total};
use crate::ritz::Ritz;
use crate::shape::Configuration;
use crate::unknowns::{ANGULAR, LINEAR, Slots, Term};

/// The derivatives of a vector by the base's turning, the tip's turning and the chord.
type Triple = [M3; 3];

/// The angular velocity of a section, and the velocity of its position.
type Velocity = [Triple; 2];

const IDENTITY: M3 = M3(V3::AXES);
const ZERO: M3 = M3([V3::ZERO; 3]);

pub(crate) struct ByMotions {
    shape: Configuration,
    /// Of q, f and m.
    rates: Vec<Rates>,
    /// Of the moment at the base, the moment at the tip, and f.
    wrenches: [Triple; 3],
    /// The velocity at the start of each panel.
    starts: OnceLock<Vec<Velocity>>,
}

impl Ritz {
    pub(crate) fn differentiate(&self, factors: &Factors) -> ByMotions {
        let (unknowns, tip_rate, chord) = (self.unknowns(), self.tip.moment_rate(), self.shape.ends()[1].position);
        let [force, moment] = unknowns.multiplier_slots();

        // Minus the derivatives of the gradient. A coupling is also the transposed rate of M(0) by a block of q.
        let (mut rates, mut couplings) =
            (vec![[0.0; MOTIONS]; unknowns.count()], Vec::with_capacity(unknowns.coefficients));
        for kind in [ANGULAR, LINEAR] {
            for term in unknowns.terms(kind) {
                let coupling =
                    dispatch!(self.space().level, simd => self.weigh(simd, term, |nodes| &nodes.kernels[kind]));
                let mut by = [coupling, ZERO, ZERO];
                if kind == ANGULAR {
                    by[0] = coupling + self.coupling_by_couples(term);
                    by[1] = -(self.mean_rotation(term).transpose() * tip_rate);
                }
                write(&mut rates, unknowns.slots(kind, term), by);
                couplings.push((unknowns.slots(kind, term), coupling));
            }
        }
        write(&mut rates, force, [-M3::hat(chord), ZERO, -IDENTITY]);
        write(&mut rates, moment, [IDENTITY, -IDENTITY, ZERO]);
        factors.solve_rates(&mut rates);

        let (tip, force) = (read(&rates, moment), read(&rates, force));
        let mut base = [tip[0] + self.base_kernel, tip[1] - tip_rate, tip[2]];
        add_product(&mut base, M3::hat(chord), force);
        for (slots, coupling) in couplings {
            add_product(&mut base, coupling.transpose(), read(&rates, slots));
        }
        ByMotions { shape: self.shape.clone(), rates, wrenches: [base, tip, force], starts: OnceLock::new() }
    }

    /// λ ∫ φ Rᵀ ĉouple.
    fn coupling_by_couples(&self, term: Term) -> M3 {
        if !self.rod().has_couples() {
            return ZERO;
        }
        dispatch!(self.space().level, simd => {
            let ((panels, values), mut sum) = (self.shape.mesh.values(term), ZERO.splat(simd));
            for (p, phi) in panels.zip(values) {
                sum = accumulate(sum, self.couple_kernel(simd, p), phi.load(simd));
            }
            total(sum)
        })
    }
}

impl ByMotions {
    /// The velocity at τ, from that at the start of its panel `p`.
    fn carry(&self, p: usize, start: Velocity, tau: f64) -> Velocity {
        dispatch!(self.shape.space().level, simd => self.carry_in_lanes(simd, p, start, tau))
    }

    #[cfg_attr(not(unoptimised), inline(always))]
    fn carry_in_lanes<S: Simd>(&self, simd: S, p: usize, [mut angular, mut linear]: Velocity, tau: f64) -> Velocity {
        let (space, (part, frames, _)) = (self.shape.space(), self.shape.part(simd, p, tau));
        let weight = part.weight.load(simd);
        // r(τ) − r, at the start and at the nodes.
        let reach = (frames.slope * weight).sum();
        let [arm] =
            running(&GAUSS, &backward(tau - self.shape.mesh.knots[p]), &[frames.slope.pack()], [reach.splat(simd)]);
        let swing = M3::hat(-arm) * frames.rotation;
        add_product(&mut linear, M3::hat(-reach), angular);
        let mut values = space.polynomials.at(space.segments[0].x(part.tau.load(simd)));
        for degree in 0..space.degrees {
            let Some(phi) = values.next() else { break };
            let slots = |kind| space.unknowns.slots(kind, Term { segment: 0, degree });
            let (turning, stretching) = (read(&self.rates, slots(ANGULAR)), read(&self.rates, slots(LINEAR)));
            let mean = total(frames.rotation.times(phi * weight));
            add_product(&mut angular, mean, turning);
            add_product(&mut linear, total(swing.times(phi * weight)), turning);
            if degree < space.unknowns.degrees[LINEAR] {
                add_product(&mut linear, mean, stretching);
            }
        }
        [angular, linear]
    }
}

impl ScaledResponse for ByMotions {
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
        let p = interval(&mesh.knots, tau);
        stack(&self.carry(p, starts[p], tau))
    }
}

#[cfg_attr(not(unoptimised), inline(always))]
fn add_product(sum: &mut Triple, factor: M3, triple: Triple) {
    for motion in 0..3 {
        sum[motion] = sum[motion] + factor * triple[motion];
    }
}

#[cfg_attr(not(unoptimised), inline(always))]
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
