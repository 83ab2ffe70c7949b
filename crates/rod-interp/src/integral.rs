//! The Lagrangian of one piece and its derivatives, summed over panels in vector lanes.

use rod_lanes::{LANES, Lanes, M3, Pack, Simd, SimdBase, V3, dispatch};

use crate::group::{Group, Screw};
use crate::mesh::{Nodes, Traits};
use crate::node::{Density, Sections};

/// What a piece's Lagrangian depends on, in the axes of its first section. The same fields hold a change of these, and
/// the derivatives by them.
#[derive(Clone, Copy)]
pub(crate) struct Local<G: Group> {
    /// x at the piece's end, and x′ at its start and its end.
    pub(crate) coefficients: [Screw<G>; 3],
    /// A rigid rotation of the piece, which is zero in a state.
    pub(crate) spin: V3,
    /// f. The derivative by it is held with the opposite sign, as ∫ t dτ.
    pub(crate) force: V3,
}

impl<G: Group> Default for Local<G> {
    #[inline(always)]
    fn default() -> Self {
        Self { coefficients: [G::zero(); 3], spin: V3::ZERO, force: V3::ZERO }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Integral<G: Group> {
    pub(crate) gradient: Local<G>,
    pub(crate) elastic_energy: f64,
    /// ∫ n · t dτ.
    pub(crate) work: f64,
    /// The greatest x·x.
    pub(crate) square: f64,
}

/// Integrates over two lists of panels, and replaces each of `changes` by the change that it makes to the gradient.
/// `to_local` takes the world's axes to the piece's.
#[inline(always)]
pub(crate) fn integrate<G: Group, const N: usize>(
    traits: &Traits,
    panels: [&[Nodes]; 2],
    (state, to_local): (&Local<G>, &M3),
    changes: &mut [Local<G>; N],
    count: usize,
) -> Integral<G> {
    let mut tallies = [Tally::default(); N];
    let integral = sum(traits, panels, state, to_local, &changes[..count], &mut tallies);
    for (change, tally) in changes.iter_mut().zip(&tallies).take(count) {
        *change = tally.read();
    }
    integral
}

/// The kernel. It is compiled once for each group and instruction set, whatever the number of changes.
#[inline(never)]
fn sum<G: Group>(
    traits: &Traits,
    panels: [&[Nodes]; 2],
    state: &Local<G>,
    to_local: &M3,
    changes: &[Local<G>],
    tallies: &mut [Tally],
) -> Integral<G> {
    dispatch!(traits.level, simd => {
        let mut totals = Totals::new(simd);
        for list in panels {
            for nodes in list {
                let sections = Sections::new(simd, nodes, traits, state, *to_local);
                totals.add(simd, nodes, &sections);
                if !changes.is_empty() {
                    let linearised = sections.linearised();
                    for (change, tally) in changes.iter().zip(&mut *tallies) {
                        tally.add(simd, nodes, &linearised.vary(change));
                    }
                }
            }
        }
        totals.read()
    })
}

/// The running sums of an [`Integral`].
pub(crate) struct Totals<S: Simd> {
    gradient: Tally,
    elastic_energy: Lanes<S>,
    work: Lanes<S>,
    square: Lanes<S>,
}

impl<S: Simd> Totals<S> {
    #[inline(always)]
    pub(crate) fn new(simd: S) -> Self {
        let zero = Lanes::splat(simd, 0.0);
        Self { gradient: Tally::default(), elastic_energy: zero, work: zero, square: zero }
    }

    #[inline(always)]
    pub(crate) fn add<G: Group>(&mut self, simd: S, nodes: &Nodes, sections: &Sections<G, S>) {
        self.gradient.add(simd, nodes, &sections.gradient());
        self.elastic_energy += sections.elastic_energy;
        self.work += sections.work();
        self.square = self.square.max(sections.square);
    }

    #[inline(always)]
    pub(crate) fn read<G: Group>(&self) -> Integral<G> {
        let (elastic_energy, work) = (self.elastic_energy.reduce_sum(), self.work.reduce_sum());
        Integral { gradient: self.gradient.read(), elastic_energy, work, square: self.square.reduce_max() }
    }
}

/// The running sums of a [`Local`]. Its lanes are the force, the spin, three moments and on SE(3) three forces.
#[derive(Clone, Copy, Default)]
struct Tally(V3<Pack>);

impl Tally {
    #[inline(always)]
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

    #[inline(always)]
    fn read<G: Group>(&self) -> Local<G> {
        Local {
            coefficients: [self.wrench::<G>(2), self.wrench::<G>(3), self.wrench::<G>(4)],
            spin: self.0.lane(1),
            force: self.0.lane(0),
        }
    }

    #[inline(always)]
    fn wrench<G: Group>(&self, lane: usize) -> Screw<G> {
        G::wrench(self.0.lane(lane), self.0.lane(lane + 3))
    }
}

/// Adds the sum of each term's lanes to one lane of `sums`. Summing eight together takes half the shuffles.
#[inline(always)]
pub(crate) fn add_sums<S: Simd>(simd: S, sums: &mut Pack, [a, b, c, d, e, f, g, h]: [Lanes<S>; LANES]) {
    let halves = [pairwise(pairwise(a, b), pairwise(c, d)), pairwise(pairwise(e, f), pairwise(g, h))];
    *sums = Pack::of(sums.load(simd) + pairwise(halves[0], halves[1]));
}

/// The sums of neighbouring lanes of `a`, then of `b`.
#[inline(always)]
fn pairwise<S: Simd>(a: Lanes<S>, b: Lanes<S>) -> Lanes<S> {
    let (even, odd) = a.deinterleave(b);
    even + odd
}
