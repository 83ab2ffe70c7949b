//! Sparse symmetric systems, by faer's LDLᵀ factors in an order of least degree.

use std::sync::Arc;

use faer::dyn_stack::PodStack;
use faer::sparse::linalg::amd;
use faer::sparse::linalg::cholesky::simplicial::{
    SimplicialLdltRef, SymbolicSimplicialCholesky, factorize_simplicial_numeric_ldlt,
    factorize_simplicial_numeric_ldlt_req, factorize_simplicial_symbolic, prefactorize_symbolic_cholesky,
};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use faer::{Conj, Parallelism};

/// 3 × 3 entries of a symmetric matrix, on or above its diagonal: the first row, the first column, and the columns.
pub type Tile = (usize, usize, [[f64; 3]; 3]);
type Entry = (usize, usize, f64);

/// The factors of a sparse symmetric matrix of square blocks, with a dense border. There is no pivoting, so the pivots'
/// signs are those of the eigenvalues.
///
/// A matrix that has no block that the one before had not is factored with the same analysis, and allocates nothing.
#[derive(Clone, Debug, Default)]
pub struct SparseFactors {
    /// The number of unknowns, that of blocks, and their width.
    sizes: [usize; 3],
    /// For each unknown: its place in the order of elimination, that of its block, and its place within the block.
    ranks: Vec<[usize; 3]>,
    /// The upper triangle in that order, by blocks and by entries. The border is one last block, under every other.
    blocks: Pattern,
    pattern: Pattern,
    values: Vec<f64>,
    analysis: Option<Arc<SymbolicSimplicialCholesky<usize>>>,
    factors: Vec<f64>,
    scratch: Vec<u8>,
    ordered: Vec<f64>,
}

/// Where a matrix has entries, column by column.
#[derive(Clone, Debug, Default)]
struct Pattern {
    starts: Vec<usize>,
    rows: Vec<usize>,
}

impl Pattern {
    /// The upper triangle that has the diagonal and these pairs of indices.
    fn upper(size: usize, pairs: impl Iterator<Item = (usize, usize)>) -> Self {
        let mut places: Vec<_> = pairs.chain((0..size).map(|i| (i, i))).map(|(a, b)| (a.max(b), a.min(b))).collect();
        places.sort_unstable();
        places.dedup();
        let starts = (0..=size).map(|column| places.partition_point(|place| place.0 < column)).collect();
        Self { starts, rows: places.into_iter().map(|place| place.1).collect() }
    }

    fn column(&self, column: usize) -> &[usize] {
        &self.rows[self.starts[column]..self.starts[column + 1]]
    }

    fn view(&self) -> SymbolicSparseColMatRef<'_, usize> {
        let size = self.starts.len() - 1;
        SymbolicSparseColMatRef::new_checked(size, size, &self.starts, None, &self.rows)
    }
}

impl SparseFactors {
    /// Factors the matrix whose upper triangle is the sum of the tiles and the entries (row, column, value), and counts
    /// the pivots that are not positive. Of its `size` unknowns, the first `blocks` × `width` are in blocks, and each
    /// tile is within one.
    pub fn factor(&mut self, [size, blocks, width]: [usize; 3], tiles: &[Tile], entries: &[Entry]) -> usize {
        if self.sizes != [size, blocks, width] || self.sum(tiles, entries).is_none() {
            self.sizes = [size, blocks, width];
            let places =
                tiles.iter().map(|tile| (tile.0, tile.1)).chain(entries.iter().map(|entry| (entry.0, entry.1)));
            self.analysis = self.analyse(places).and_then(|found| self.sum(tiles, entries).map(|()| Arc::new(found)));
        }
        let Some(analysis) = &self.analysis else {
            self.sizes = Default::default();
            return size;
        };
        self.factors.resize(analysis.len_values(), 0.0);
        let matrix = SparseColMatRef::<usize, f64>::new(self.pattern.view(), &self.values);
        let stack = PodStack::new(&mut self.scratch);
        factorize_simplicial_numeric_ldlt(&mut self.factors[..], matrix, Default::default(), analysis, stack);
        size - analysis.col_ptrs()[..size].iter().filter(|&&start| self.factors[start] > 0.0).count()
    }

    /// Replaces a right-hand side by the solution, or by NaN if there are no factors.
    pub fn solve(&mut self, x: &mut [f64]) {
        let Some(analysis) = &self.analysis else { return x.fill(f64::NAN) };
        self.ordered.resize(x.len(), 0.0);
        self.ranks.iter().zip(&*x).for_each(|(rank, &value)| self.ordered[rank[0]] = value);
        let right = faer::mat::from_column_major_slice_mut::<f64>(&mut self.ordered, x.len(), 1);
        let factors = SimplicialLdltRef::<usize, f64>::new(analysis, &self.factors);
        factors.solve_in_place_with_conj(Conj::No, right, Parallelism::None, PodStack::new(&mut []));
        self.ranks.iter().zip(x).for_each(|(rank, value)| *value = self.ordered[rank[0]]);
    }

    /// Sums the tiles and the entries in `values`, unless one has no place there.
    fn sum(&mut self, tiles: &[Tile], entries: &[Entry]) -> Option<()> {
        self.values.clear();
        self.values.resize(self.pattern.rows.len(), 0.0);
        for &(row, column, tile) in tiles {
            let (own_column, depth, mirrored) = self.locate(row, column)?;
            for (j, &start) in self.pattern.starts[own_column..][..3].iter().enumerate() {
                let values = if mirrored { tile.map(|column| column[j]) } else { tile[j] };
                let sums = &mut self.values[start + depth..][..if row == column { j + 1 } else { 3 }];
                sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += value);
            }
        }
        for &(row, column, value) in entries {
            let (column, depth, _) = self.locate(row, column)?;
            self.values[self.pattern.starts[column] + depth] += value;
        }
        Some(())
    }

    /// An entry's column in the order of elimination, its place among that column's values, and whether that order
    /// swaps its row and its column.
    fn locate(&self, row: usize, column: usize) -> Option<(usize, usize, bool)> {
        let (a, b) = (self.ranks[row], self.ranks[column]);
        let ([_, block, within], [column, of_column, _]) = if a[0] > b[0] { (b, a) } else { (a, b) };
        let above = self.blocks.column(of_column).iter().position(|&other| other == block)?;
        Some((column, above * self.sizes[2] + within, a[0] > b[0]))
    }

    /// Chooses the order, and finds where the factors have entries. It fails only for want of memory.
    fn analyse(&mut self, places: impl Iterator<Item = (usize, usize)>) -> Option<SymbolicSimplicialCholesky<usize>> {
        let [size, blocks, width] = self.sizes;
        let mut pairs: Vec<_> = places.map(|(row, column)| (row / width, column / width)).collect();
        pairs.retain(|&(row, column)| row < column && column < blocks);
        pairs.dedup();
        let graph = Pattern::upper(blocks, pairs.into_iter());
        let ordering = amd::order_req::<usize>(blocks, graph.rows.len()).ok()?;
        let needed = ordering.or(factorize_simplicial_numeric_ldlt_req::<usize, f64>(size).ok()?);
        self.scratch.resize(needed.unaligned_bytes_required(), 0);
        let (mut order, mut ranks) = (vec![0; blocks], vec![0; blocks]);
        amd::order(&mut order, &mut ranks, graph.view(), Default::default(), PodStack::new(&mut self.scratch)).ok()?;

        let rank =
            |i: usize| ranks.get(i / width).map_or((blocks, i - (blocks * width).min(i)), |&block| (block, i % width));
        self.ranks = (0..size).map(rank).map(|(block, within)| [block * width + within, block, within]).collect();
        let ranked = (0..blocks).flat_map(|column| graph.column(column).iter().map(move |&row| (row, column)));
        let border = (0..blocks).map(|block| (block, blocks));
        self.blocks = Pattern::upper(blocks + 1, ranked.map(|(row, column)| (ranks[row], ranks[column])).chain(border));
        self.pattern = Pattern { starts: vec![0], rows: Vec::new() };
        for (column, own) in (0..size).map(|column| (column, blocks.min(column / width))) {
            let rows = |&block: &usize| block * width..if block == own { column + 1 } else { (block + 1) * width };
            self.pattern.rows.extend(self.blocks.column(own).iter().flat_map(rows));
            self.pattern.starts.push(self.pattern.rows.len());
        }

        let (mut tree, mut counts, pattern) = (vec![0; size], vec![0; size], self.pattern.view());
        let tree = prefactorize_symbolic_cholesky(&mut tree, &mut counts, pattern, PodStack::new(&mut self.scratch));
        factorize_simplicial_symbolic(pattern, tree, &counts, PodStack::new(&mut self.scratch)).ok()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ring_with_a_border_is_solved_and_its_negative_eigenvalues_counted() {
        let mut factors = SparseFactors::default();
        for (blocks, negative) in [(7, 1), (7, 3), (40, 2)] {
            let (n, mut entries) = (3 * blocks + 1, Vec::new());
            // The diagonal dominates, so its signs are those of the eigenvalues.
            entries.extend((0..n).map(|i| (i, i, if i + negative < n { 9.0 } else { -9.0 })));
            entries.extend((0..n - 1).flat_map(|i| [(i, i + 1, 0.5), (i, i + 1, 0.25), (i, n - 1, 0.05)]));
            entries.extend((0..blocks / 2).map(|i| (i, n - 2 - 3 * i, 1.0)));
            let columns = [[0.1, 0.2, 0.3], [-0.1, 0.4, 0.0], [0.5, -0.3, 0.2]];
            let tiles: Vec<Tile> = (0..blocks / 2).map(|i| (3 * i, 3 * (blocks - 1 - i), columns)).collect();
            assert_eq!(factors.factor([n, blocks, 3], &tiles, &entries), negative);
            for (row, column, _) in tiles {
                entries.extend((0..9).map(|k| (row + k % 3, column + k / 3, columns[k / 3][k % 3])));
            }
            let mut x: Vec<f64> = (0..n).map(|i| i as f64).collect();
            factors.solve(&mut x);
            let mut product = vec![0.0; n];
            for &(row, column, value) in &entries {
                product[row] += value * x[column];
                product[column] += if row == column { 0.0 } else { value * x[row] };
            }
            assert!(product.iter().enumerate().all(|(i, value)| (value - i as f64).abs() < 1e-11));
        }
    }
}
