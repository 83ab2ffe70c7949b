//! Banded matrices with a dense border, and their LU factors.
//!
//! There is no pivoting. That keeps the band, and the signs of the pivots are then the signs of the eigenvalues, so
//! the factors that give a Newton step also tell whether the shape is stable.

use rod_lanes::{Level, M3, V3, dispatch};

use crate::Rates;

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
    fn record(self) -> usize {
        2 * self.reach + 1 + 2 * self.dense
    }

    fn entries(self) -> usize {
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

/// The least reach of a band.
const RECENT: usize = 5;

/// The length of a record in a chain's matrix.
const CHAIN_RECORD: usize = 17;

/// Runs `$body` with the sizes of the commonest layouts known to the compiler, which then unrolls its loops.
macro_rules! unrolled {
    ($layout:ident => $body:expr) => {
        match ($layout.banded, $layout.reach, $layout.dense) {
            (_, 5, 3) => {
                let $layout = Layout { reach: 5, dense: 3, ..$layout };
                $body
            }
            (0, _, 9) => {
                let $layout = Layout { banded: 0, dense: 9, ..$layout };
                $body
            }
            _ => $body,
        }
    };
}

/// A square matrix with a [`Layout`].
#[derive(Clone, Debug, Default)]
pub struct Matrix {
    layout: Layout,
    entries: Vec<f64>,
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
        let Layout { banded, reach, .. } = self.layout;
        for (row, sum) in product.iter_mut().enumerate() {
            let band = if row < banded { row.saturating_sub(reach)..banded.min(row + reach + 1) } else { 0..banded };
            *sum = band.chain(banded..x.len()).map(|column| self.get(row, column) * x[column]).sum();
        }
    }

    /// The entries among the dense unknowns, row by row.
    #[inline(always)]
    pub fn corner_mut(&mut self) -> &mut [f64] {
        &mut self.entries[self.layout.banded * self.layout.record()..]
    }
}

/// The LU factors of a [`Matrix`], with the reciprocals of the pivots on the diagonal.
#[derive(Clone, Debug)]
pub struct Factors {
    lu: Matrix,
    level: Level,
}

impl Factors {
    /// Room for the factors of a matrix of this layout.
    pub fn new(layout: Layout, level: Level) -> Self {
        Self { lu: Matrix::with_room(layout), level }
    }

    /// Factors `matrix + shift · metric`, and counts the pivots that are not positive.
    pub fn factor(&mut self, matrix: &Matrix, shift: f64, metric: &Matrix) -> usize {
        let (layout, lu) = (matrix.layout, &mut self.lu);
        lu.layout = layout;
        lu.entries.resize(matrix.entries.len(), 0.0);
        dispatch!(self.level, _ => {
            for ((sum, a), b) in lu.entries.iter_mut().zip(&matrix.entries).zip(&metric.entries) {
                *sum = a + shift * b;
            }
        });
        unrolled!(layout => eliminate(layout, &mut lu.entries))
    }

    /// Replaces a right-hand side by the solution.
    pub fn solve(&self, x: &mut [f64]) {
        let layout = self.lu.layout;
        unrolled!(layout => substitute::<1>(layout, &self.lu.entries, x.as_chunks_mut().0));
    }

    /// Replaces nine right-hand sides, given row by row, by the solutions.
    pub fn solve_rates(&self, x: &mut [Rates]) {
        let layout = self.lu.layout;
        dispatch!(self.level, _ => unrolled!(layout => substitute(layout, &self.lu.entries, x)));
    }
}

/// `target -= factor · source`.
#[inline(always)]
fn subtract(target: &mut [f64], factor: f64, source: &[f64]) {
    for (t, s) in target.iter_mut().zip(source) {
        *t -= factor * s;
    }
}

#[inline(always)]
fn eliminate(layout: Layout, entries: &mut [f64]) -> usize {
    let (Layout { banded, reach, dense, .. }, record) = (layout, layout.record());
    let (records, corner) = entries.split_at_mut(banded * record);
    let (right, below) = (2 * reach + 1, 2 * reach + 1 + dense);
    let mut positive = 0;
    for k in 0..banded {
        let (pivot_row, later) = records[k * record..].split_at_mut(record);
        positive += usize::from(pivot_row[reach] > 0.0);
        let inverse = pivot_row[reach].recip();
        pivot_row[reach] = inverse;
        for j in 0..dense {
            pivot_row[below + j] *= inverse;
            subtract(&mut corner[j * dense..][..dense], pivot_row[below + j], &pivot_row[right..below]);
        }
        for (i, row) in (1..reach + 1).zip(later.chunks_exact_mut(record)) {
            let factor = row[reach - i] * inverse;
            row[reach - i] = factor;
            subtract(&mut row[reach - i + 1..][..reach], factor, &pivot_row[reach + 1..right]);
            subtract(&mut row[right..below], factor, &pivot_row[right..below]);
            subtract(&mut row[below..], pivot_row[reach + i], &pivot_row[below..]);
        }
    }
    let corner = &mut corner[..dense * dense];
    for k in 0..dense {
        let (pivot_row, later) = corner[k * dense..].split_at_mut(dense);
        positive += usize::from(pivot_row[k] > 0.0);
        let inverse = pivot_row[k].recip();
        pivot_row[k] = inverse;
        for row in later.chunks_exact_mut(dense) {
            row[k] *= inverse;
            let factor = row[k];
            subtract(&mut row[k + 1..], factor, &pivot_row[k + 1..]);
        }
    }
    layout.size() - positive
}

/// `start − Σ factors[i] · terms[i]`. The term that was found last must come last: the sum waits for it.
#[inline(always)]
fn less<'a, const N: usize>(mut start: [f64; N], products: impl Iterator<Item = (&'a f64, &'a [f64; N])>) -> [f64; N] {
    for (&factor, term) in products {
        subtract(&mut start, factor, term);
    }
    start
}

#[inline(always)]
fn substitute<const N: usize>(layout: Layout, entries: &[f64], x: &mut [[f64; N]]) {
    let (Layout { banded, reach, dense, .. }, record) = (layout, layout.record());
    let (records, corner) = entries.split_at(banded * record);
    let (right, below) = (2 * reach + 1, 2 * reach + 1 + dense);
    let (x, border) = x[..banded + dense].split_at_mut(banded);
    let (corner, border) = (&corner[..dense * dense], &mut border[..dense]);
    // The last few unknowns stay in registers: loading them just after they were stored would stall the processor.
    let mut recent = [[0.0; N]; RECENT];
    for (k, row) in records.chunks_exact(record).enumerate() {
        let (far, near) = row[..reach].split_at(reach - RECENT);
        let start = less(x[k], far.iter().rev().zip(x[..k.saturating_sub(RECENT)].iter().rev()));
        let found = less(start, near.iter().zip(&recent));
        (x[k], recent) = (found, [recent[1], recent[2], recent[3], recent[4], found]);
    }
    for k in 0..dense {
        let carried = less(border[k], records.chunks_exact(record).map(|row| &row[below + k]).zip(&*x));
        border[k] = less(carried, corner[k * dense..][..k].iter().zip(&border[..k]));
    }
    for k in (0..dense).rev() {
        let row = &corner[k * dense..][..dense];
        border[k] = scaled(less(border[k], row[k + 1..].iter().zip(&border[k + 1..]).rev()), row[k]);
    }
    let mut recent = [[0.0; N]; RECENT];
    for (k, row) in records.chunks_exact(record).enumerate().rev() {
        let (near, far) = row[reach + 1..right].split_at(RECENT);
        let start = less(x[k], row[right..below].iter().zip(&*border));
        let start = less(start, far.iter().zip(x.iter().skip(k + 1 + RECENT)));
        let found = scaled(less(start, near.iter().rev().zip(&recent)), row[reach]);
        (x[k], recent) = (found, [recent[1], recent[2], recent[3], recent[4], found]);
    }
}

#[inline(always)]
fn scaled<const N: usize>(mut values: [f64; N], factor: f64) -> [f64; N] {
    for value in &mut values {
        *value *= factor;
    }
    values
}

#[cfg(test)]
mod tests {
    use nalgebra::{DMatrix, DVector};

    use super::*;

    #[test]
    fn factors_solve_and_count_negative_eigenvalues() {
        for (banded, reach, dense) in [(12, 5, 3), (0, 0, 9), (0, 0, 14), (20, 11, 0), (2, 7, 2)] {
            let layout = Layout { banded, reach, dense, multipliers: 0 };
            let (n, mut matrix) = (layout.size(), Matrix::new(layout));
            for (i, j) in (0..n * n).map(|k| (k / n, k % n)) {
                if i.max(j) >= banded || i.abs_diff(j) <= reach {
                    matrix.add(i, j, ((i * j + 3 * (i + j) + 1) as f64).sin());
                }
            }
            let full = DMatrix::from_fn(n, n, |i, j| matrix.get(i, j));
            let mut factors = Factors::new(layout, Level::new());
            let negative = full.symmetric_eigenvalues().iter().filter(|&&value| value < 0.0).count();
            assert_eq!(factors.factor(&matrix, 0.0, &matrix), negative);
            let right = DVector::from_fn(n, |i, _| (i as f64).cos());
            let mut x = right.clone();
            factors.solve(x.as_mut_slice());
            assert!((&full * x - right).norm() < 1e-8, "{layout:?}");
        }
    }
}
