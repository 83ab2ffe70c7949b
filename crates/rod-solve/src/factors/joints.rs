//! Elimination of the commonest matrix, that of [`Layout::joints`] with no tensions, three rows at a time.
//!
//! A joint makes a square of nine unknowns with the next joint and the force. Its three pivots are the same as in the
//! band's LU factors, but each also clears the rows above it, so that a whole column is one operation. The columns are
//! kept as they were when they were the pivot's. Their product would be the joint's inverse, which loses the stiff
//! direction of a torsion-free rod to rounding.

use rod_lanes::{Simd, SimdBase, SimdFloat, f64x4};

use crate::Layout;

/// Three rows of a column, and padding.
type Part<S> = f64x4<S>;

/// The factors of one joint. The force is eliminated as one more, with no neighbours.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(32))]
pub(super) struct Joint {
    /// For each pivot, what its unknown adds to the rows of this joint, of the next and of the force.
    pivots: [[[f64; 4]; 3]; 3],
    /// What each unknown of the next joint, and of the force, takes from this joint's.
    after: [[f64; 4]; 6],
}

/// The entries that a matrix stores for each row: eleven of the band, three to its right and three below it.
const RECORD: usize = 17;

/// Those of one joint.
struct Rows<'a, S>(S, &'a [f64; 3 * RECORD]);

impl<S: Simd> Rows<'_, S> {
    /// A column, counted from the first of the joint before.
    #[inline(always)]
    fn band(&self, column: usize) -> Part<S> {
        part(self.0, self.1, 2 + column, RECORD - 1)
    }

    /// A column of the force.
    #[inline(always)]
    fn right(&self, column: usize) -> Part<S> {
        part(self.0, self.1, 11 + column, RECORD)
    }

    /// The force's rows in one of the joint's own columns.
    #[inline(always)]
    fn below(&self, column: usize) -> Part<S> {
        part(self.0, self.1, column * RECORD + 14, 1)
    }
}

/// Whether the matrix is one of these.
pub(super) fn fits(layout: Layout) -> bool {
    layout == Layout::joints(layout.banded / 3, 0)
}

/// Factors a matrix's entries into one [`Joint`] more than it has joints, and counts the positive pivots.
#[inline(always)]
pub(super) fn eliminate<S: Simd>(simd: S, entries: &[f64], factors: &mut [Joint]) -> usize {
    let (joints, zero) = (factors.len() - 1, Part::splat(simd, 0.0));
    let (records, corner) = entries.split_at(joints * 3 * RECORD);
    let (records, mut positive) = (records.as_chunks().0, 0);
    let rows = |joint: usize| Rows(simd, records.get(joint).unwrap_or(&[0.0; 3 * RECORD]));
    // Column by column, and in each the rows of this joint, of the next and of the force.
    let mut square = [[zero; 3]; 9];
    for j in 0..3 {
        square[j] = [rows(0).band(3 + j), zero, rows(0).below(j)];
        square[6 + j] = [rows(0).right(j), zero, part(simd, corner, j, 3)];
    }
    for (joint, factor) in factors[..joints].iter_mut().enumerate() {
        let (own, next) = (rows(joint), rows(joint + 1));
        for j in 0..3 {
            (square[j][1], square[6 + j][1]) = (next.band(j), next.right(j));
            square[3 + j] = [own.band(6 + j), next.band(3 + j), next.below(j)];
        }
        positive += pivots(simd, &mut square, factor);
        for j in 0..3 {
            (factor.after[j], factor.after[3 + j]) = (square[3 + j][0].to_array(), square[6 + j][0].to_array());
            (square[j][0], square[j][2], square[6 + j][0]) = (square[3 + j][1], square[3 + j][2], square[6 + j][1]);
        }
    }
    let mut force = [[square[6][2], zero, zero], [square[7][2], zero, zero], [square[8][2], zero, zero]];
    positive + pivots(simd, &mut force, &mut factors[joints])
}

/// Replaces `N` right-hand sides, given row by row, by the solutions.
#[inline(always)]
pub(super) fn solve<S: Simd, const N: usize>(simd: S, factors: &[Joint], x: &mut [[f64; N]]) {
    let (zero, (x, border)) = (Part::splat(simd, 0.0), x.as_chunks_mut::<3>().0.split_at_mut(factors.len() - 1));
    for n in 0..N {
        let (mut carried, mut force) = (zero, part(simd, border[0].as_flattened(), n, N));
        for (factor, rows) in factors.iter().zip(&mut *x) {
            let own;
            [own, carried, force] =
                factor.forward(simd, [part(simd, rows.as_flattened(), n, N) + carried, zero, force]);
            (rows[0][n], rows[1][n], rows[2][n]) = (own[0], own[1], own[2]);
        }
        let ([force, ..], mut next) = (factors[x.len()].forward(simd, [force, zero, zero]), zero);
        (border[0][0][n], border[0][1][n], border[0][2][n]) = (force[0], force[1], force[2]);
        for (factor, rows) in factors.iter().zip(&mut *x).rev() {
            let mut own = part(simd, rows.as_flattened(), n, N);
            // The next joint comes last: the sum waits for it.
            for (first, known) in [(3, force), (0, next)] {
                for j in 0..3 {
                    own = Part::load_array_ref(simd, &factor.after[first + j]).mul_add(-known[j], own);
                }
            }
            (rows[0][n], rows[1][n], rows[2][n], next) = (own[0], own[1], own[2], own);
        }
    }
}

impl Joint {
    #[inline(always)]
    fn forward<S: Simd>(&self, simd: S, mut column: [Part<S>; 3]) -> [Part<S>; 3] {
        for k in 0..3 {
            let [own, next, force] = &self.pivots[k];
            let load = Part::load_array_ref;
            column = clear(simd, column, k, [load(simd, own), load(simd, next), load(simd, force)]);
        }
        column
    }
}

/// Eliminates the first three of some columns from the others, and counts the positive pivots.
#[inline(always)]
fn pivots<S: Simd, const N: usize>(simd: S, columns: &mut [[Part<S>; 3]; N], factor: &mut Joint) -> usize {
    pivot::<S, N, 0>(simd, columns, factor)
        + pivot::<S, N, 1>(simd, columns, factor)
        + pivot::<S, N, 2>(simd, columns, factor)
}

#[inline(always)]
fn pivot<S: Simd, const N: usize, const K: usize>(
    simd: S,
    columns: &mut [[Part<S>; 3]; N],
    factor: &mut Joint,
) -> usize {
    let [own, next, force] = columns[K];
    let (scale, others) = (-own[K].recip(), all_but(simd, K));
    let pivot = [own.mul_add(others, others - 1.0) * scale, next * scale, force * scale];
    factor.pivots[K] = [pivot[0].to_array(), pivot[1].to_array(), pivot[2].to_array()];
    for j in K + 1..N {
        columns[j] = clear(simd, columns[j], K, pivot);
    }
    usize::from(own[K] > 0.0)
}

/// Divides row k of a column by its pivot, and takes it from the other rows.
#[inline(always)]
fn clear<S: Simd>(simd: S, [own, next, force]: [Part<S>; 3], k: usize, pivot: [Part<S>; 3]) -> [Part<S>; 3] {
    let row = Part::splat(simd, own[k]);
    [pivot[0].mul_add(row, own * all_but(simd, k)), pivot[1].mul_add(row, next), pivot[2].mul_add(row, force)]
}

#[inline(always)]
fn all_but<S: Simd>(simd: S, k: usize) -> Part<S> {
    Part::load_array_ref(simd, &[[0.0, 1.0, 1.0, 1.0], [1.0, 0.0, 1.0, 1.0], [1.0, 1.0, 0.0, 1.0]][k])
}

/// Three entries that lie `apart`.
#[inline(always)]
fn part<S: Simd>(simd: S, entries: &[f64], first: usize, apart: usize) -> Part<S> {
    Part::load_array_ref(simd, &[entries[first], entries[first + apart], entries[first + 2 * apart], 0.0])
}
