//! Banded matrices with a dense border.

use rod_lanes::{M3, V3};

use crate::workspace::dot;

/// The shape of a [`Matrix`]: `banded` rows and columns with entries near the diagonal only, then `dense` full ones.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Layout {
    /// The number of banded unknowns.
    pub banded: usize,
    /// The greatest distance from the diagonal of an entry among them: at least 5.
    pub reach: usize,
    /// The number of dense unknowns.
    pub dense: usize,
    /// How many of the last unknowns are multipliers.
    pub multipliers: usize,
}

impl Layout {
    /// The layout of a chain: three turns at each of its inner joints, and the three multipliers f.
    #[inline(always)]
    pub fn chain(joints: usize) -> Self {
        Self { banded: 3 * joints, reach: 5, dense: 3, multipliers: 3 }
    }

    /// The largest of the turns in a chain's step.
    pub fn largest_turn(step: &[f64]) -> f64 {
        let squares = step[..step.len() - 3].as_chunks().0.iter().map(|&turn| V3(turn).dot(V3(turn)));
        squares.fold(0.0, |largest, square| if square > largest { square } else { largest }).sqrt()
    }

    /// The number of unknowns.
    pub fn size(self) -> usize {
        self.banded + self.dense
    }

    /// A banded unknown stores its row of the band, its row of the right border, and its column of the lower border.
    #[inline(always)]
    pub(crate) fn record(self) -> usize {
        2 * self.reach + 1 + 2 * self.dense
    }

    pub(crate) fn entries(self) -> usize {
        self.banded * self.record() + self.dense * self.dense
    }

    /// Where an entry is stored, and how far on are the entries below it and to its right.
    #[inline(always)]
    fn locate(self, row: usize, column: usize) -> (usize, usize, usize) {
        let (n, record, band) = (self.banded, self.record(), 2 * self.reach + 1);
        match (row < n, column < n) {
            (true, true) => (row * record + self.reach + column - row, record - 1, 1),
            (true, false) => (row * record + band + column - n, record, 1),
            (false, true) => (column * record + band + self.dense + row - n, 1, record),
            (false, false) => (n * record + (row - n) * self.dense + column - n, self.dense, 1),
        }
    }
}

/// The length of a record in a chain's matrix.
const CHAIN_RECORD: usize = 17;

/// A square matrix with a [`Layout`].
#[derive(Clone, Debug, Default)]
pub struct Matrix {
    pub(crate) layout: Layout,
    /// The records of the banded unknowns, then the dense corner row by row.
    pub(crate) entries: Vec<f64>,
}

impl Matrix {
    /// A zero matrix.
    pub fn new(layout: Layout) -> Self {
        Self { layout, entries: vec![0.0; layout.entries()] }
    }

    /// An empty matrix with the memory for one of this layout.
    pub(crate) fn with_room(layout: Layout) -> Self {
        Self { layout: Layout::default(), entries: Vec::with_capacity(layout.entries()) }
    }

    /// Becomes a zero matrix, in the same memory if it fits.
    pub fn reset(&mut self, layout: Layout) {
        self.layout = layout;
        self.entries.clear();
        self.entries.resize(layout.entries(), 0.0);
    }

    /// One entry; zero outside the band.
    pub fn get(&self, row: usize, column: usize) -> f64 {
        let outside = row.max(column) < self.layout.banded && row.abs_diff(column) > self.layout.reach;
        if outside { 0.0 } else { self.entries[self.layout.locate(row, column).0] }
    }

    /// Adds to one entry.
    #[inline(always)]
    pub fn add(&mut self, row: usize, column: usize, value: f64) {
        self.entries[self.layout.locate(row, column).0] += value;
    }

    /// Adds to the 3 × 3 block with this upper left entry. The block must not straddle the edge of the border.
    #[inline(always)]
    pub fn add_block(&mut self, row: usize, column: usize, block: M3) {
        let (start, down, right) = self.layout.locate(row, column);
        let entries = &mut self.entries[start..=start + 2 * (down + right)];
        for i in 0..3 {
            for j in 0..3 {
                entries[i * down + j * right] += block[j][i];
            }
        }
    }

    /// Sets the block of one joint of a [chain](Layout::chain).
    #[inline(always)]
    pub fn set_diagonal_block(&mut self, joint: usize, block: M3) {
        self.set_chain_block(joint, 5, [CHAIN_RECORD - 1, 1], block);
    }

    /// Sets the blocks of a chain that tie a joint to the next one, and the next one to it.
    #[inline(always)]
    pub fn set_neighbour_blocks(&mut self, joint: usize, upper: M3, lower: M3) {
        self.set_chain_block(joint, 8, [CHAIN_RECORD - 1, 1], upper);
        self.set_chain_block(joint + 1, 2, [CHAIN_RECORD - 1, 1], lower);
    }

    /// Sets the blocks of a chain that tie a joint to the multipliers, and the multipliers to it.
    #[inline(always)]
    pub fn set_border_blocks(&mut self, joint: usize, right: M3, below: M3) {
        self.set_chain_block(joint, 11, [CHAIN_RECORD, 1], right);
        self.set_chain_block(joint, 14, [1, CHAIN_RECORD], below);
    }

    #[inline(always)]
    fn set_chain_block(&mut self, joint: usize, start: usize, [down, right]: [usize; 2], block: M3) {
        let records = &mut self.entries[3 * CHAIN_RECORD * joint..][..3 * CHAIN_RECORD];
        for i in 0..3 {
            for j in 0..3 {
                records[start + i * down + j * right] = block[j][i];
            }
        }
    }

    /// Adds the metric of a chain with joints at the inner knots.
    pub fn add_lumped_masses(&mut self, knots: &[f64]) {
        for (joint, [before, _, after]) in knots.array_windows().enumerate() {
            self.add_block(3 * joint, 3 * joint, M3::scalar((after - before) / 2.0));
        }
    }

    /// `product = self · x`.
    pub(crate) fn multiply(&self, x: &[f64], product: &mut [f64]) {
        let Layout { banded, reach, dense, .. } = self.layout;
        let (records, corner) = self.entries.split_at(banded * self.layout.record());
        let ((x, border), (product, border_product)) = (x.split_at(banded), product.split_at_mut(banded));
        for (i, sum) in border_product.iter_mut().enumerate() {
            *sum = dot(&corner[i * dense..][..dense], border);
        }
        for (i, record) in records.chunks_exact(self.layout.record()).enumerate() {
            let (band, sides) = record.split_at(2 * reach + 1);
            let (right, below) = sides.split_at(dense);
            product[i] = dot(&band[reach.saturating_sub(i)..], &x[i.saturating_sub(reach)..]) + dot(right, border);
            border_product.iter_mut().zip(below).for_each(|(sum, entry)| *sum += entry * x[i]);
        }
    }

    /// The entries among the dense unknowns, row by row.
    #[inline(always)]
    pub fn corner_mut(&mut self) -> &mut [f64] {
        &mut self.entries[self.layout.banded * self.layout.record()..]
    }
}
