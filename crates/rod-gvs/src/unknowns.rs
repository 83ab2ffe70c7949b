//! The order of the unknowns: q, the turn of each open end, f, m, and the tensions of pulled tendons.
//!
//! The coordinates q are the coefficients of the twist, segment by segment, then those of the bending about y, and so on.

use std::ops::Range;

use rod_solve::{Boundary, Layout, ScaledRod};

/// The two kinds of strain, as indices.
pub(crate) const ANGULAR: usize = 0;
pub(crate) const LINEAR: usize = 1;

/// The components of f and m.
pub(crate) const TIP_MULTIPLIERS: usize = 6;

/// The places of a vector's components among the unknowns; `None` where there is no such unknown.
pub(crate) type Slots = [Option<usize>; 3];

/// One polynomial on one segment.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Term {
    pub(crate) segment: usize,
    pub(crate) degree: usize,
}

/// Three unknowns that turn the sections: the angular coefficients of a term, or with none the turn of an open base.
#[derive(Clone, Copy)]
pub(crate) struct Column {
    pub(crate) slots: Slots,
    pub(crate) term: Option<Term>,
    /// The first segment whose sections turn.
    pub(crate) segment: usize,
}

#[derive(Debug)]
pub(crate) struct Unknowns {
    /// For each kind and axis, the place of the strain's first coefficient, and how many it has on a segment.
    strains: [[(usize, usize); 3]; 2],
    pub(crate) segments: usize,
    /// The most coefficients on a segment, of an angular strain and of a linear one.
    pub(crate) degrees: [usize; 2],
    /// The length of q.
    pub(crate) coefficients: usize,
    /// The first place of the base's turn, and of the tip's.
    pub(crate) turns: [Option<usize>; 2],
    /// The first place of f.
    pub(crate) force: usize,
    pub(crate) tensions: Range<usize>,
}

impl Unknowns {
    pub(crate) fn new(rod: &ScaledRod, counts: [usize; 6], segments: usize) -> Self {
        let mut next = 0;
        let mut take = |count: usize| {
            next += count;
            next - count
        };
        let strains = [0, 3].map(|first| [0, 1, 2].map(|i| (take(segments * counts[first + i]), counts[first + i])));
        let coefficients = take(0);
        let turns = rod.open_ends().map(|open| open.then(|| take(3)));
        let (force, tensions) = (take(TIP_MULTIPLIERS), take(rod.pulled())..take(0));
        let degrees = strains.map(|[x, y, z]| x.1.max(y.1).max(z.1));
        Self { strains, segments, degrees, coefficients, turns, force, tensions }
    }

    /// How many there are.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn count(&self) -> usize {
        self.tensions.end
    }

    pub(crate) fn layout(&self) -> Layout {
        Layout { banded: 0, reach: 0, dense: self.count(), multipliers: self.count() - self.force }
    }

    pub(crate) fn boundary(&self) -> Boundary {
        Boundary { turns: self.turns, in_world: false, force: Some(self.force) }
    }

    /// The places of all the coefficients of one of the six strains.
    pub(crate) fn of_strain(&self, strain: usize) -> Range<usize> {
        let (start, count) = self.strains.as_flattened()[strain];
        start..start + self.segments * count
    }

    /// The coefficients of one term in the three strains of a kind.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn slots(&self, kind: usize, Term { segment, degree }: Term) -> Slots {
        let slot = |(start, count): (usize, usize)| (degree < count).then_some(start + segment * count + degree);
        let [x, y, z] = self.strains[kind];
        [slot(x), slot(y), slot(z)]
    }

    /// f and m.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn multiplier_slots(&self) -> [Slots; 2] {
        [vector(self.force), vector(self.force + 3)]
    }

    /// The column with this index, if there are so many.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn column(&self, index: usize) -> Option<Column> {
        let term = Term { segment: index / self.degrees[ANGULAR], degree: index % self.degrees[ANGULAR] };
        if term.segment < self.segments {
            return Some(Column { slots: self.slots(ANGULAR, term), term: Some(term), segment: term.segment });
        }
        let base = self.turns[0].filter(|_| index == self.segments * self.degrees[ANGULAR])?;
        Some(Column { slots: vector(base), term: None, segment: 0 })
    }

    /// All the terms of a kind.
    pub(crate) fn terms(&self, kind: usize) -> impl Iterator<Item = Term> + use<> {
        let degrees = self.degrees[kind];
        (0..self.segments).flat_map(move |segment| (0..degrees).map(move |degree| Term { segment, degree }))
    }
}

/// Three places in a row.
#[cfg_attr(not(unoptimised), inline(always))]
pub(crate) fn vector(first: usize) -> Slots {
    [Some(first), Some(first + 1), Some(first + 2)]
}
