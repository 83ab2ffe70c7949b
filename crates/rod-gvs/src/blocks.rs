//! Filling the dense matrix, three rows and three columns at a time.

use nalgebra::DMatrix;
use rod_lanes::M3;

use crate::unknowns::Slots;

/// Whether a block's transpose also goes across the diagonal.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mirror {
    No,
    Yes,
}

/// A square matrix, row by row.
pub(crate) struct Blocks<'a> {
    pub(crate) entries: &'a mut [f64],
    pub(crate) size: usize,
}

impl Blocks<'_> {
    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn subtract(&mut self, rows: Slots, columns: Slots, block: M3, mirror: Mirror) {
        for j in 0..3 {
            for i in 0..3 {
                if let (Some(row), Some(column)) = (rows[i], columns[j]) {
                    self.entries[row * self.size + column] -= block[j][i];
                    if mirror == Mirror::Yes {
                        self.entries[column * self.size + row] -= block[j][i];
                    }
                }
            }
        }
    }

    /// Adds a symmetric block of any size on the diagonal.
    pub(crate) fn add_on_diagonal(&mut self, start: usize, block: &DMatrix<f64>) {
        for (i, row) in block.as_slice().chunks_exact(block.nrows().max(1)).enumerate() {
            let entries = &mut self.entries[(start + i) * self.size + start..];
            entries.iter_mut().zip(row).for_each(|(entry, value)| *entry += value);
        }
    }

    pub(crate) fn row_mut(&mut self, row: usize) -> &mut [f64] {
        &mut self.entries[row * self.size..][..self.size]
    }
}
