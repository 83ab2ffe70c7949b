//! The Lagrangian of one piece and its derivatives, summed over panels in vector lanes.

use rod_lanes::{LANES, Lanes, Pack, Simd, SimdBase, V3, dispatch};
use rod_solve::Matrix;

use crate::cubic::Variables;
use crate::density::{Density, Integrand, Sections};
use crate::group::{Group, Screw};
use crate::linearised::Linearised;
use crate::nodes::{Nodes, Panels};

#[derive(Clone, Copy)]
pub(crate) struct Integral<G: Group> {
    /// Its `force` is the position of the last section from the first: the paper's quadrature for r, with the e₁ that
    /// is left out there.
    pub(crate) gradient: Variables<G>,
    /// Eq. (11) of the paper.
    pub(crate) elastic_energy: f64,
    /// Of the forces and the field.
    pub(crate) work: f64,
    /// The greatest x·x.
    pub(crate) square: f64,
}

/// What an integral is to tell of the tendons. By default it is nothing.
#[derive(Default)]
pub(crate) struct OfTendons<'a> {
    /// Their lengths are added here.
    pub(crate) lengths: &'a mut [f64],
    /// The first change also raises this tendon's tension by one, the second the next tendon's, and so on.
    pub(crate) raised: Option<usize>,
    /// The arguments of [`Linearised::add_shortening`].
    pub(crate) shortening: Option<(&'a mut Matrix, usize)>,
}

/// Integrates over runs of panels, and replaces the first `count` changes by the change that each makes to the gradient.
#[cfg_attr(not(unoptimised), inline(always))]
pub(crate) fn integrate<G: Group, const N: usize>(
    integrand: &Integrand<G>,
    runs: &[Panels],
    (changes, count): (&mut [Variables<G>; N], usize),
    mut of_tendons: OfTendons,
) -> Integral<G> {
    let mut all_sums = [Sums::default(); N];
    let integral = sum(integrand, runs, &changes[..count], &mut all_sums, &mut of_tendons);
    for (change, sums) in changes.iter_mut().zip(&all_sums).take(count) {
        *change = sums.read();
    }
    integral
}

/// The kernel. It is compiled once for each group and instruction set, whatever the number of changes.
#[inline(never)]
fn sum<G: Group>(
    integrand: &Integrand<G>,
    runs: &[Panels],
    changes: &[Variables<G>],
    all_sums: &mut [Sums],
    of_tendons: &mut OfTendons,
) -> Integral<G> {
    let tendons = integrand.tensions.len();
    dispatch!(integrand.level, simd => {
        let mut totals = Totals::new(simd);
        for run in runs {
            for (panel, nodes) in run.nodes.iter().enumerate() {
                let passages = run.passages.get(panel * tendons..(panel + 1) * tendons).unwrap_or_default();
                let sections = Sections::new(simd, nodes, passages, integrand);
                totals.add(simd, nodes, &sections);
                sections.tendons.add_lengths(sections.curvature, sections.stretch, of_tendons.lengths);
                if changes.is_empty() {
                    continue;
                }
                let linearised = Linearised::new(&sections);
                for (i, (change, sums)) in changes.iter().zip(&mut *all_sums).enumerate() {
                    sums.add(simd, nodes, &linearised.vary(change, of_tendons.raised.map(|first| first + i)));
                }
                if let (false, Some((matrix, slot))) = (G::SHEARS, &mut of_tendons.shortening) {
                    linearised.add_shortening(matrix, *slot);
                }
            }
        }
        totals.read()
    })
}

/// The running sums of an [`Integral`].
pub(crate) struct Totals<S: Simd> {
    gradient: Sums,
    elastic_energy: Lanes<S>,
    work: Lanes<S>,
    square: Lanes<S>,
}

impl<S: Simd> Totals<S> {
    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn new(simd: S) -> Self {
        let zero = Lanes::splat(simd, 0.0);
        Self { gradient: Sums::default(), elastic_energy: zero, work: zero, square: zero }
    }

    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn add<G: Group>(&mut self, simd: S, nodes: &Nodes, sections: &Sections<G, S>) {
        let (gradient, work) = sections.gradient();
        self.gradient.add(simd, nodes, &gradient);
        self.elastic_energy += sections.elastic_energy;
        self.work += work;
        self.square = self.square.max(sections.square);
    }

    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn read<G: Group>(&self) -> Integral<G> {
        let (elastic_energy, work) = (self.elastic_energy.reduce_sum(), self.work.reduce_sum());
        Integral { gradient: self.gradient.read(), elastic_energy, work, square: self.square.reduce_max() }
    }
}

/// The running sums of [`Variables`]. Its lanes are the force, the rigid turn, three moments and on SE(3) three forces.
#[derive(Clone, Copy, Default)]
struct Sums(V3<Pack>);

impl Sums {
    #[cfg_attr(not(unoptimised), inline(always))]
    fn add<G: Group, S: Simd>(&mut self, simd: S, nodes: &Nodes, density: &Density<G, S>) {
        let (by_x, by_u) = (G::moment_and_force(density.by_x), G::moment_and_force(density.by_u));
        let mut terms = [density.tangent; 8];
        terms[1] = density.by_spin;
        for half in 0..G::SIZE / 3 {
            for i in 0..3 {
                let through_u = by_u[half] * nodes.slopes[i].load(simd);
                terms[2 + 3 * half + i] = by_x[half].mul_add(nodes.cubics[i].load(simd), through_u);
            }
        }
        for axis in 0..3 {
            let [a, b, c, d, e, f, g, h] = &terms;
            add_sums(simd, &mut self.0[axis], [a[axis], b[axis], c[axis], d[axis], e[axis], f[axis], g[axis], h[axis]]);
        }
    }

    #[cfg_attr(not(unoptimised), inline(always))]
    fn read<G: Group>(&self) -> Variables<G> {
        Variables {
            coefficients: [self.wrench::<G>(2), self.wrench::<G>(3), self.wrench::<G>(4)],
            rigid_turn: self.0.lane(1),
            force: self.0.lane(0),
        }
    }

    #[cfg_attr(not(unoptimised), inline(always))]
    fn wrench<G: Group>(&self, lane: usize) -> Screw<G> {
        G::wrench(self.0.lane(lane), self.0.lane(lane + 3))
    }
}

/// Adds the sum of each term's lanes to one lane of `sums`. Summing eight together takes half the shuffles.
#[cfg_attr(not(unoptimised), inline(always))]
pub(crate) fn add_sums<S: Simd>(simd: S, sums: &mut Pack, [a, b, c, d, e, f, g, h]: [Lanes<S>; LANES]) {
    let halves = [pairwise(pairwise(a, b), pairwise(c, d)), pairwise(pairwise(e, f), pairwise(g, h))];
    *sums = Pack::of(sums.load(simd) + pairwise(halves[0], halves[1]));
}

/// The sums of neighbouring lanes of `a`, then of `b`.
#[cfg_attr(not(unoptimised), inline(always))]
fn pairwise<S: Simd>(a: Lanes<S>, b: Lanes<S>) -> Lanes<S> {
    let (even, odd) = a.deinterleave(b);
    even + odd
}
