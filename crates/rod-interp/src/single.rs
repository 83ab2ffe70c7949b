//! The Hessian of the commonest case, a single inextensible cubic between clamps, under forces alone.
//!
//! Its unknowns are its coefficients a and b, and the matrix is symmetric. Building it block by block takes a sixth of
//! the operations of varying the gradient along each unknown, as the general case does.

use rod_lanes::{M3, Pack, Simd, V3, dispatch};
use rod_solve::Matrix;

use crate::density::{Integrand, Sections, Terms};
use crate::group::Group;
use crate::integral::{Integral, Totals, add_sums};
use crate::linearised::{Blocks, Linearised};
use crate::nodes::Nodes;

/// Integrates the piece, and adds the Hessian by a, b and f to the matrix. `to_piece` takes the world's axes to its own.
#[inline(never)]
pub(crate) fn integrate<G: Group>(
    integrand: &Integrand<G>,
    panels: &[Nodes],
    to_piece: &M3,
    matrix: &mut Matrix,
) -> Integral<G> {
    let mut sums = [Pack::default(); 5];
    let integral = dispatch!(integrand.level, simd => {
        // Given as a constant, so that the other terms are not compiled a second time.
        let integrand = Integrand { terms: Terms::default(), ..*integrand };
        let mut totals = Totals::new(simd);
        for nodes in panels {
            let sections = Sections::new(simd, nodes, &[], &integrand);
            totals.add(simd, nodes, &sections);
            add_panel(simd, nodes, &Linearised::new(&sections).blocks(), &mut sums);
        }
        totals.read()
    });
    let rows = &mut matrix.corner_mut().as_chunks_mut::<9>().0[..9];
    let entry = |index: usize| sums[index / 8][index % 8];
    for j in 0..6 {
        for i in 0..6 {
            rows[i][j] += entry(triangle(i.min(j), i.max(j)));
        }
        let chord = to_piece.tr_mul(V3([entry(CHORD + 3 * j), entry(CHORD + 3 * j + 1), entry(CHORD + 3 * j + 2)]));
        for i in 0..3 {
            rows[6 + i][j] -= chord[i];
            rows[j][6 + i] -= chord[i];
        }
    }
    integral
}

/// Where an entry of the upper triangle is among the sums.
#[cfg_attr(not(unoptimised), inline(always))]
const fn triangle(row: usize, column: usize) -> usize {
    column * (column + 1) / 2 + row
}

/// After the triangle come the derivatives of ∫ t dτ, column by column.
const CHORD: usize = triangle(0, 6);

#[cfg_attr(not(unoptimised), inline(always))]
fn add_panel<S: Simd>(simd: S, nodes: &Nodes, blocks: &Blocks<S>, sums: &mut [Pack; 5]) {
    let cubics = [nodes.cubics[1].load(simd), nodes.cubics[2].load(simd)];
    let slopes = [nodes.slopes[1].load(simd), nodes.slopes[2].load(simd)];
    let (weight, ux) = (nodes.weight.load(simd), blocks.xu.transpose());
    let mut terms = [weight; 40];
    // Unrolled by hand, so that every index is a constant and the terms stay in registers.
    macro_rules! columns {
        ($($column:literal)*) => {$({
            let (unknown, axis) = ($column / 3, $column % 3);
            let by_x = blocks.xx[axis].mul_add(cubics[unknown], blocks.xu[axis] * slopes[unknown]);
            let by_u = ux[axis].mul_add(cubics[unknown], blocks.uu[axis] * slopes[unknown]);
            let rows = [by_x.mul_add(cubics[0], by_u * slopes[0]), by_x.mul_add(cubics[1], by_u * slopes[1])];
            for row in 0..$column + 1 {
                terms[triangle(row, $column)] = rows[row / 3][row % 3];
            }
            let chord = blocks.tangent_by_x[axis] * (cubics[unknown] * weight);
            for row in 0..3 {
                terms[CHORD + 3 * $column + row] = chord[row];
            }
        })*};
    }
    columns!(0 1 2 3 4 5);
    let eights = terms.as_chunks::<8>().0;
    add_sums(simd, &mut sums[0], eights[0]);
    add_sums(simd, &mut sums[1], eights[1]);
    add_sums(simd, &mut sums[2], eights[2]);
    add_sums(simd, &mut sums[3], eights[3]);
    add_sums(simd, &mut sums[4], eights[4]);
}
