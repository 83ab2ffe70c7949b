//! The kernels' working memory. Clearing as much on the stack would take a fifth of their time.

use std::cell::Cell;

use crate::series::SectionSeries;
use crate::stiffness::Blocks;
use crate::tendons::series::Cords;
use crate::tendons::tangent::Tangent;
use crate::variation::Variation;

/// Nothing in it lasts from one evaluation to the next.
#[derive(Debug, Default)]
pub(crate) struct Scratch {
    pub series: SectionSeries,
    pub variation: Variation,
    pub blocks: Blocks,
}

/// How many tendons there are, and how many of them are pulled.
type Size = [usize; 2];

thread_local! {
    /// What the last model to be dropped left behind. A batch makes a clone for each pose, and new memory would take
    /// longer than the solve.
    static LEFT: Cell<Option<(Size, Box<Scratch>)>> = const { Cell::new(None) };
}

/// One model's [`Scratch`]. A clone starts without: most clones only serve to give sections.
#[derive(Debug)]
pub(crate) struct Spare(Size, Option<Box<Scratch>>);

impl Spare {
    pub(crate) fn new(tendons: usize, pulled: usize) -> Self {
        let mut spare = Self([tendons, pulled], None);
        spare.get();
        spare
    }

    pub(crate) fn get(&mut self) -> &mut Scratch {
        self.1.get_or_insert_with(|| take(self.0))
    }
}

fn take(size: Size) -> Box<Scratch> {
    match LEFT.try_with(Cell::take) {
        Ok(Some((left, scratch))) if left == size => scratch,
        _ => make(size),
    }
}

// Apart from its caller, which would otherwise touch as much of the stack.
#[inline(never)]
fn make([tendons, pulled]: Size) -> Box<Scratch> {
    let mut scratch = Box::<Scratch>::default();
    (scratch.series.cords, scratch.variation.tangent) = (Cords::new(tendons), Tangent::new(tendons, pulled));
    scratch
}

impl Clone for Spare {
    fn clone(&self) -> Self {
        Self(self.0, None)
    }
}

impl Drop for Spare {
    fn drop(&mut self) {
        if let Some(scratch) = self.1.take() {
            // A thread that is ending has no use for it.
            let _ = LEFT.try_with(|left| left.set(Some((self.0, scratch))));
        }
    }
}
