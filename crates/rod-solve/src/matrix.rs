//! Banded matrices with a dense border.

use rod_lanes::{M3, V3};

use crate::slices::{add_scaled, dot};

/// An entry to add to a matrix: its row, column and value.
pub(crate) type Entry = (usize, usize, f64);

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
    /// Three turns at each of some joints that are tied to their neighbours, then f and some tensions.
    #[inline(always)]
    pub fn joints(joints: usize, tensions: usize) -> Self {
        Self { banded: 3 * joints, reach: 5, dense: 3 + tensions, multipliers: 3 + tensions }
    }

    /// The largest of the joints' turns in a step.
    pub fn largest_turn(self, step: &[f64]) -> f64 {
        let squares = step[..self.banded.min(step.len())].as_chunks().0.iter().map(|&turn| V3(turn).dot(V3(turn)));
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

    /// The rows and columns that are stored, on and above the diagonal.
    pub(crate) fn upper_triangle(self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.size()).flat_map(move |row| {
            let band = row..self.banded.min(row + self.reach + 1);
            band.chain(row.max(self.banded)..self.size()).map(move |column| (row, column))
        })
    }

    /// Where an entry is stored, and how far on are the entries below it and to its right.
    #[inline(always)]
    pub(crate) fn locate(self, row: usize, column: usize) -> (usize, usize, usize) {
        let (n, record, band) = (self.banded, self.record(), 2 * self.reach + 1);
        match (row < n, column < n) {
            (true, true) => (row * record + self.reach + column - row, record - 1, 1),
            (true, false) => (row * record + band + column - n, record, 1),
            (false, true) => (column * record + band + self.dense + row - n, 1, record),
            (false, false) => (n * record + (row - n) * self.dense + column - n, self.dense, 1),
        }
    }
}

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
    pub(crate) fn with_capacity(layout: Layout) -> Self {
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

    /// The 3 × 3 block with this upper left entry, as for [`Matrix::add_block`].
    #[inline(always)]
    pub(crate) fn block(&self, row: usize, column: usize) -> M3 {
        let (start, down, right) = self.layout.locate(row, column);
        let (entries, mut block) = (&self.entries[start..=start + 2 * (down + right)], M3::scalar(0.0));
        for i in 0..3 {
            for j in 0..3 {
                block.0[j][i] = entries[i * down + j * right];
            }
        }
        block
    }

    /// The columns of such a block of the symmetric part, within the band.
    #[inline(always)]
    pub(crate) fn symmetric_block(&self, row: usize, column: usize) -> [[f64; 3]; 3] {
        let ((upper, down, _), (lower, ..)) = (self.layout.locate(row, column), self.layout.locate(column, row));
        let (upper, lower) = (&self.entries[upper..][..2 * down + 3], &self.entries[lower..][..2 * down + 3]);
        let mut columns = [[0.0; 3]; 3];
        for i in 0..3 {
            for j in 0..3 {
                columns[j][i] = (upper[i * down + j] + lower[j * down + i]) / 2.0;
            }
        }
        columns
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

    /// Adds four blocks that lie side by side within the band.
    #[inline(always)]
    pub(crate) fn add_blocks(&mut self, row: usize, column: usize, blocks: [M3; 4]) {
        let (start, down, _) = self.layout.locate(row, column);
        for i in 0..3 {
            for (k, entry) in self.entries[start + i * down..][..12].iter_mut().enumerate() {
                *entry += blocks[k / 3][k % 3][i];
            }
        }
    }

    /// Sets the block of one of the [joints](Layout::joints).
    #[inline(always)]
    pub fn set_diagonal_block(&mut self, joint: usize, block: M3) {
        self.set_joint_block(joint, 5, 1, block);
    }

    /// Sets the blocks that tie a joint to the next one, and the next one to it.
    #[inline(always)]
    pub fn set_neighbour_blocks(&mut self, joint: usize, upper: M3, lower: M3) {
        self.set_joint_block(joint, 8, 1, upper);
        self.set_joint_block(joint + 1, 2, 1, lower);
    }

    /// Sets the blocks that tie a joint to f, and f to it.
    #[inline(always)]
    pub fn set_border_blocks(&mut self, joint: usize, right: M3, below: M3) {
        self.set_joint_block(joint, 11, 0, right);
        self.set_joint_block(joint, 11 + self.layout.dense, 0, below.transpose());
    }

    /// Writes a block's rows into a joint's three records, each `skew` places earlier than the one before.
    #[inline(always)]
    fn set_joint_block(&mut self, joint: usize, start: usize, skew: usize, block: M3) {
        let record = self.layout.record();
        for i in 0..3 {
            let row = &mut self.entries[(3 * joint + i) * record + start - i * skew..][..3];
            (row[0], row[1], row[2]) = (block[0][i], block[1][i], block[2][i]);
        }
    }

    /// Adds three entries down a column, and three along the row that mirrors it.
    #[inline(always)]
    pub fn add_column_and_row(&mut self, start: usize, other: usize, column: V3, row: V3) {
        for i in 0..3 {
            self.add(start + i, other, column[i]);
            self.add(other, start + i, row[i]);
        }
    }

    /// Adds the metric of joints at the knots: from the base if that is open, and otherwise from the next.
    pub fn add_lumped_masses(&mut self, knots: &[f64], open_base: bool) {
        let last = knots.len().saturating_sub(1);
        for (joint, knot) in (usize::from(!open_base)..(self.layout.banded / 3 + usize::from(!open_base))).enumerate() {
            let mass = (knots[last.min(knot + 1)] - knots[knot.saturating_sub(1)]) / 2.0;
            self.add_block(3 * joint, 3 * joint, M3::scalar(mass));
        }
    }

    /// Expresses three unknowns, and their equations, in other orthonormal axes.
    pub(crate) fn turn_unknowns(&mut self, start: usize, axes: M3) {
        let Layout { banded, reach, .. } = self.layout;
        let band =
            if start < banded { (start + 2).saturating_sub(reach)..banded.min(start + reach + 1) } else { 0..banded };
        for along_rows in [false, true] {
            for other in band.clone().chain(banded..self.layout.size()) {
                let (first, down, right) =
                    if along_rows { self.layout.locate(other, start) } else { self.layout.locate(start, other) };
                let places = [0, 1, 2].map(|i| first + i * if along_rows { right } else { down });
                let turned = axes.tr_mul(V3(places.map(|place| self.entries[place])));
                (0..3).for_each(|i| self.entries[places[i]] = turned[i]);
            }
        }
    }

    /// Becomes the symmetric part of another matrix.
    pub(crate) fn symmetrise(&mut self, other: &Self) {
        let layout = other.layout;
        self.reset(layout);
        for (row, column) in layout.upper_triangle() {
            let (upper, lower) = (layout.locate(row, column).0, layout.locate(column, row).0);
            let mean = (other.entries[upper] + other.entries[lower]) / 2.0;
            (self.entries[upper], self.entries[lower]) = (mean, mean);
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
            add_scaled(border_product, x[i], below);
        }
    }

    /// The entries among the dense unknowns, row by row.
    #[inline(always)]
    pub fn corner_mut(&mut self) -> &mut [f64] {
        &mut self.entries[self.layout.banded * self.layout.record()..]
    }
}
