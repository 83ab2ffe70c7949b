//! Gaussian elimination of a [`Matrix`]: LU factors of the band, and the inverse of what that leaves of the corner.
//!
//! There is no pivoting. That keeps the band, and in a symmetric matrix the signs of the pivots are then the signs of the
//! eigenvalues, so the factors that give a Newton step also tell whether the shape is stable.

mod joints;

use rod_lanes::{LANES, Lanes, Level, Pack, Real, Simd, SimdBase, dispatch};

use rod_numeric::{SparseFactors, Tile};

use crate::matrix::Entry;
use crate::slices::{add_scaled, copy};
use crate::{Layout, Matrix, Rates};

/// The least reach of a band.
const RECENT: usize = 5;

/// Runs `$body` with the sizes of the band of contact known to the compiler, which then unrolls its loops.
macro_rules! unrolled {
    ($layout:ident => $body:expr) => {
        if ($layout.reach, $layout.dense) == (11, 0) {
            let $layout = Layout { reach: 11, dense: 0, ..$layout };
            $body
        } else {
            $body
        }
    };
}

/// What it takes to solve with a [`Matrix`].
#[derive(Clone, Debug)]
pub struct Factors {
    /// With the reciprocals of the pivots on the diagonal.
    lu: Matrix,
    /// Row by row, each padded to whole packs.
    inverse: Vec<Pack>,
    /// The corner's part of a right-hand side.
    right: Vec<Pack>,
    /// In place of all three, if the layout [fits](joints::fits) them.
    joints: Vec<joints::Joint>,
    level: Level,
    /// Of a matrix with entries outside its band, if the last one had any, and the memory for those entries.
    sparse: (bool, SparseFactors, Vec<Tile>, Vec<Entry>),
}

impl Factors {
    /// Memory for the factors of a matrix of this layout.
    pub fn new(layout: Layout, level: Level) -> Self {
        Self {
            lu: Matrix::with_capacity(layout),
            inverse: Vec::with_capacity(layout.dense * layout.dense.div_ceil(LANES)),
            right: Vec::with_capacity(layout.dense.div_ceil(LANES)),
            joints: Vec::with_capacity(layout.banded / 3 + 1),
            level,
            sparse: Default::default(),
        }
    }

    /// [`Factors::factor`] of the symmetric part, for tiles that may lie anywhere. Each knot has `width` unknowns and is
    /// tied to the next one only, and the metric is diagonal.
    pub(crate) fn factor_sparse(
        &mut self,
        matrix: &Matrix,
        (shift, metric): (f64, &Matrix),
        (more, more_tiles): (&[&[Entry]], &[Tile]),
        width: usize,
    ) -> usize {
        let (layout, (in_use, factors, tiles, entries)) = (matrix.layout, &mut self.sparse);
        copy(tiles, more_tiles);
        for i in (0..layout.banded).step_by(3) {
            for j in (i..layout.banded.min((i / width + 2) * width)).step_by(3) {
                let mut mean = matrix.symmetric_block(i, j);
                (0..3).filter(|_| i == j).for_each(|k| mean[k][k] += shift * metric.get(i + k, i + k));
                tiles.push((i, j, mean));
            }
        }
        entries.clear();
        for j in layout.banded..layout.size() {
            entries.extend((0..=j).map(|i| (i, j, (matrix.get(i, j) + matrix.get(j, i)) / 2.0)));
        }
        more.iter().for_each(|more| entries.extend(more.iter().filter(|(row, column, _)| row <= column)));
        *in_use = true;
        factors.factor([layout.size(), layout.banded / width, width], tiles, entries)
    }

    /// Factors `matrix + shift · metric` with some more entries and tiles, and counts the pivots that are not positive.
    pub(crate) fn factor(
        &mut self,
        matrix: &Matrix,
        (shift, metric): (f64, &Matrix),
        (more, tiles): (&[&[Entry]], &[Tile]),
    ) -> usize {
        self.sparse.0 = false;
        let (layout, entries, inverse) = (matrix.layout, &mut self.lu.entries, &mut self.inverse);
        self.lu.layout = layout;
        // The spare entries let the corner's last row be read in whole packs.
        entries.resize(matrix.entries.len() + LANES, 0.0);
        // A NaN that a failed solve left there would survive the zeros that it is multiplied by.
        entries[matrix.entries.len()..][..LANES].fill(0.0);
        inverse.resize(layout.dense * layout.dense.div_ceil(LANES), Pack::default());
        self.right.resize(layout.dense.div_ceil(LANES), Pack::default());
        dispatch!(self.level, simd => {
            for ((sum, a), b) in entries.iter_mut().zip(&matrix.entries).zip(&metric.entries) {
                *sum = a + shift * b;
            }
            for &(row, column, value) in more.iter().copied().flatten() {
                entries[layout.locate(row, column).0] += value;
            }
            add_tiles(layout, tiles, entries);
            if joints::fits(layout) {
                self.joints.resize(layout.banded / 3 + 1, Default::default());
                return layout.size() - joints::eliminate(simd, entries, &mut self.joints);
            }
            let positive = if layout.banded > 0 { eliminate_band(layout, entries) } else { 0 };
            let corner = &entries[layout.banded * layout.record()..];
            layout.size() - positive - match layout.dense.div_ceil(LANES) {
                1 => invert(simd, corner, layout.dense, 1, inverse),
                2 => invert(simd, corner, layout.dense, 2, inverse),
                3 => invert(simd, corner, layout.dense, 3, inverse),
                packs => invert(simd, corner, layout.dense, packs, inverse),
            }
        })
    }

    /// Replaces a right-hand side by the solution.
    pub fn solve(&mut self, x: &mut [f64]) {
        let Self { lu: Matrix { layout, entries }, inverse, right, joints, level, sparse } = self;
        if sparse.0 {
            return sparse.1.solve(x);
        } else if joints::fits(*layout) {
            return dispatch!(*level, simd => joints::solve::<_, 1>(simd, joints, x.as_chunks_mut().0));
        }
        let (layout, (x, border)) = (*layout, x.split_at_mut(layout.banded));
        let records = &entries[..layout.banded * layout.record()];
        unrolled!(layout => forward::<1>(layout, records, x.as_chunks_mut().0, border.as_chunks_mut().0));
        dispatch!(*level, simd => {
            for (pack, values) in right.iter_mut().zip(border.chunks(LANES)) {
                *pack = Pack::padded(values);
            }
            for (value, row) in border.iter_mut().zip(inverse.chunks_exact(right.len().max(1))) {
                let mut sum = Lanes::splat(simd, 0.0);
                for (a, b) in row.iter().zip(&*right) {
                    sum = a.load(simd).fma(b.load(simd), sum);
                }
                *value = sum.reduce_sum();
            }
        });
        unrolled!(layout => backward::<1>(layout, records, x.as_chunks_mut().0, border.as_chunks().0));
    }

    /// Replaces nine right-hand sides, given row by row, by the solutions.
    pub fn solve_rates(&self, x: &mut [Rates]) {
        if joints::fits(self.lu.layout) {
            return dispatch!(self.level, simd => joints::solve(simd, &self.joints, x));
        }
        let (layout, (x, border)) = (self.lu.layout, x.split_at_mut(self.lu.layout.banded));
        let records = &self.lu.entries[..layout.banded * layout.record()];
        dispatch!(self.level, _ => {
            unrolled!(layout => forward(layout, records, x, border));
            let right = border.to_vec();
            for (rates, row) in border.iter_mut().zip(self.inverse.chunks_exact(self.right.len().max(1))) {
                let mut sum = Rates::default();
                for (j, term) in right.iter().enumerate() {
                    subtract(&mut sum, -row[j / LANES][j % LANES], term);
                }
                *rates = sum;
            }
            unrolled!(layout => backward(layout, records, x, border));
        });
    }
}

/// Adds tiles within the band, and their mirror images.
fn add_tiles(layout: Layout, tiles: &[Tile], entries: &mut [f64]) {
    for &(row, column, tile) in tiles {
        let ((upper, down, _), (lower, ..)) = (layout.locate(row, column), layout.locate(column, row));
        for k in 0..3 {
            add_scaled(&mut entries[lower + k * down..][..3], 1.0, &tile[k]);
            if row != column {
                add_scaled(&mut entries[upper + k * down..][..3], 1.0, &tile.map(|column| column[k]));
            }
        }
    }
}

/// `target -= factor · source`.
#[inline(always)]
fn subtract(target: &mut [f64], factor: f64, source: &[f64]) {
    add_scaled(target, -factor, source);
}

/// Factors the band in place, leaves its Schur complement in the corner, and counts the positive pivots.
// Wide instructions would only slow this down: they would load across rows that were just stored.
#[inline(never)]
fn eliminate_band(layout: Layout, entries: &mut [f64]) -> usize {
    unrolled!(layout => {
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
        positive
    })
}

/// Inverts `size` rows by Gauss-Jordan elimination, and counts the positive pivots.
#[inline(always)]
fn invert<S: Simd>(simd: S, entries: &[f64], size: usize, packs: usize, inverse: &mut [Pack]) -> usize {
    const ALL_BUT: [Pack; LANES] = {
        let (mut masks, mut lane) = ([Pack([1.0; LANES]); LANES], 0);
        while lane < LANES {
            masks[lane].0[lane] = 0.0;
            lane += 1;
        }
        masks
    };
    // The padding holds the start of the next row. It takes no part in the other columns, and is then multiplied by zeros.
    for i in 0..size {
        for p in 0..packs {
            inverse[i * packs + p] = Pack::padded(&entries[i * size + p * LANES..][..LANES]);
        }
    }
    let mut positive = 0;
    for k in 0..size {
        let (home, lane) = (k / LANES, k % LANES);
        let (above, rest) = inverse.split_at_mut(k * packs);
        let (pivot_row, below) = rest.split_at_mut(packs);
        let pivot = pivot_row[home][lane];
        positive += usize::from(pivot > 0.0);
        // The pivot's column becomes a column of the inverse, so it starts afresh from a column of the identity.
        let (others, scale) = (ALL_BUT[lane].load(simd), pivot.recip());
        for (p, pack) in pivot_row.iter_mut().enumerate() {
            let values = pack.load(simd);
            *pack = Pack::of(if p == home { values.fma(others, -others + 1.0) } else { values } * scale);
        }
        for rows in [above, below] {
            for row in rows.chunks_exact_mut(packs) {
                let factor = Lanes::splat(simd, -row[home][lane]);
                for p in 0..packs {
                    let values = row[p].load(simd);
                    row[p] =
                        Pack::of(pivot_row[p].load(simd).fma(factor, if p == home { values * others } else { values }));
                }
            }
        }
    }
    positive
}

/// `start − Σ factor · term`. The term that was found last must come last: the sum waits for it.
#[inline(always)]
fn less<'a, const N: usize>(mut start: [f64; N], products: impl Iterator<Item = (&'a f64, &'a [f64; N])>) -> [f64; N] {
    for (&factor, term) in products {
        subtract(&mut start, factor, term);
    }
    start
}

#[inline(always)]
fn forward<const N: usize>(layout: Layout, records: &[f64], x: &mut [[f64; N]], border: &mut [[f64; N]]) {
    let (Layout { reach, dense, .. }, record) = (layout, layout.record());
    // The last few unknowns stay in registers: loading them just after they were stored would stall the processor.
    let mut recent = [[0.0; N]; RECENT];
    for (k, row) in records.chunks_exact(record).enumerate() {
        let (far, near) = row[..reach].split_at(reach - RECENT);
        let start = less(x[k], far.iter().rev().zip(x[..k.saturating_sub(RECENT)].iter().rev()));
        let found = less(start, near.iter().zip(&recent));
        (x[k], recent) = (found, [recent[1], recent[2], recent[3], recent[4], found]);
        for (sum, &factor) in border[..dense].iter_mut().zip(&row[record - dense..]) {
            subtract(sum, factor, &found);
        }
    }
}

#[inline(always)]
fn backward<const N: usize>(layout: Layout, records: &[f64], x: &mut [[f64; N]], border: &[[f64; N]]) {
    let (Layout { reach, dense, .. }, record) = (layout, layout.record());
    let mut recent = [[0.0; N]; RECENT];
    for (k, row) in records.chunks_exact(record).enumerate().rev() {
        let (near, far) = row[reach + 1..2 * reach + 1].split_at(RECENT);
        let start = less(x[k], row[2 * reach + 1..][..dense].iter().zip(&border[..dense]));
        let start = less(start, far.iter().zip(x.iter().skip(k + 1 + RECENT)));
        let mut found = less(start, near.iter().rev().zip(&recent));
        for value in &mut found {
            *value *= row[reach];
        }
        (x[k], recent) = (found, [recent[1], recent[2], recent[3], recent[4], found]);
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::{DMatrix, DVector};

    use super::*;

    #[test]
    fn factors_solve_and_count_negative_eigenvalues() {
        let bands = [(12, 5, 3), (0, 0, 9), (0, 0, 14), (20, 11, 0), (2, 7, 2)];
        let bands = bands.map(|(banded, reach, dense)| Layout { banded, reach, dense, multipliers: 0 });
        for layout in bands.into_iter().chain([0, 1, 2, 7].map(|joints| Layout::joints(joints, 0))) {
            let (n, mut matrix) = (layout.size(), Matrix::new(layout));
            for (i, j) in (0..n * n).map(|k| (k / n, k % n)) {
                let near =
                    if joints::fits(layout) { (i / 3).abs_diff(j / 3) <= 1 } else { i.abs_diff(j) <= layout.reach };
                if i.max(j) >= layout.banded || near {
                    matrix.add(i, j, ((i * j + 3 * (i + j) + 1) as f64).sin());
                }
            }
            let full = DMatrix::from_fn(n, n, |i, j| matrix.get(i, j));
            let mut factors = Factors::new(layout, Level::new());
            let negative = full.symmetric_eigenvalues().iter().filter(|&&value| value < 0.0).count();
            assert_eq!(factors.factor(&matrix, (0.0, &matrix), (&[], &[])), negative);
            let right = DVector::from_fn(n, |i, _| (i as f64).cos());
            let mut x = right.clone();
            factors.solve(x.as_mut_slice());
            assert!((&full * x - right).norm() < 1e-8, "{layout:?}");
        }
    }
}
