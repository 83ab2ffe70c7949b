//! The pieces, and the panels of eight Gauss nodes that integrate over them.
//!
//! The pieces are equally long and define the model. The panels only make its integrals accurate.

use std::sync::Arc;

use rod_lanes::{LANES, Level, Pack, V3};
use rod_solve::{Panel, ScaledRod};

use crate::twist;

/// A break this close to the end of a piece needs no panel of its own.
const SAME_PLACE: f64 = 1e-12;
/// Room is kept for this many more panels, besides one more for each piece.
const SPARE_PANELS: usize = 14;

/// The greatest value of a slope's cubic, over the piece's length.
pub(crate) const SLOPE_PEAK: f64 = 4.0 / 27.0;

/// The cubics that multiply x(1), x′ at the start and x′ at the end of a piece, at the share `s` of its length.
/// Then their derivatives by τ.
pub(crate) fn hermite(s: f64, length: f64) -> [[f64; 3]; 2] {
    let rest = 1.0 - s;
    [
        [s * s * (3.0 - 2.0 * s), length * s * rest * rest, -length * s * s * rest],
        [6.0 * s * rest / length, rest * (1.0 - 3.0 * s), s * (3.0 * s - 2.0)],
    ]
}

/// All that does not depend on the shape, at eight nodes within one piece. Stiffnesses and loads are multiplied by the
/// nodes' weights, and the compliance is divided by them.
#[derive(Clone, Copy, Default)]
pub(crate) struct Nodes {
    pub(crate) cubics: [Pack; 3],
    pub(crate) slopes: [Pack; 3],
    pub(crate) weight: Pack,
    /// Against the angular and the linear strains.
    pub(crate) stiffness: [V3<Pack>; 2],
    pub(crate) compliance: V3<Pack>,
    pub(crate) load: V3<Pack>,
    pub(crate) couple: V3<Pack>,
    /// If given, the stress of twist, whatever the strain.
    pub(crate) torque: Option<Pack>,
}

impl Nodes {
    /// Puts one lane's node at a share of the piece's length.
    pub(crate) fn place(&mut self, lane: usize, share: f64, length: f64) {
        let [cubics, slopes] = hermite(share, length);
        for i in 0..3 {
            (self.cubics[i][lane], self.slopes[i][lane]) = (cubics[i], slopes[i]);
        }
    }
}

/// What the kernel needs to know of the whole rod.
#[derive(Clone, Copy)]
pub(crate) struct Traits {
    pub(crate) level: Level,
    pub(crate) rest_curvature: V3,
    pub(crate) extensible: bool,
    pub(crate) has_couples: bool,
}

impl Traits {
    /// Whether the rod neither stretches nor carries couples.
    pub(crate) fn is_plain(&self) -> bool {
        !self.extensible && !self.has_couples
    }
}

#[derive(Clone)]
pub(crate) struct Mesh {
    pub(crate) rod: Arc<ScaledRod>,
    pub(crate) traits: Traits,
    pub(crate) pieces: usize,
    /// Of one piece.
    pub(crate) length: f64,
    /// The greatest stiffness against any strain, which sets the size of rounding errors.
    pub(crate) stiffest: f64,
    pub(crate) greatest_load: f64,
    /// Against stretch.
    pub(crate) greatest_compliance: f64,
    /// The applied moment beyond the base.
    pub(crate) base_couple: V3,
    /// Against the twist of a torsion-free rod. It is the same in each piece.
    pub(crate) penalty: Option<Nodes>,
    knots: Vec<f64>,
    panels: Vec<Nodes>,
    /// The index of each piece's first panel, and then the number of panels.
    first: Vec<usize>,
}

impl Mesh {
    /// The width of the panels that a solve starts with. One panel seldom holds a single cubic to 1e-7, and two do.
    pub(crate) const FIRST_WIDTH: f64 = 0.5;

    pub(crate) fn new(rod: Arc<ScaledRod>, pieces: usize, level: Level) -> Self {
        let length = (pieces as f64).recip();
        let ends = || rod.breaks().array_windows().flat_map(|&[from, to]| [rod.at(from, from), rod.at(to, from)]);
        let bending = ends().map(|local| local.stiffness[1].max(local.stiffness[2])).fold(0.0, f64::max);
        let twist = if rod.torsion_free() { twist::PENALTY * bending * pieces as f64 } else { 0.0 };
        let shears = rod.deformation().free_strains()[4];
        let linear = ends().filter(|_| shears).flat_map(|local| local.compliance.0.map(f64::recip));
        let mut mesh = Self {
            traits: Traits {
                level,
                rest_curvature: rod.rest_curvature(),
                extensible: rod.extensible(),
                has_couples: !rod.conservative(),
            },
            pieces,
            length,
            stiffest: ends().flat_map(|local| local.stiffness.0).chain(linear).fold(twist, f64::max),
            greatest_load: ends().map(|local| local.load.norm()).fold(0.0, f64::max),
            greatest_compliance: ends().map(|local| local.compliance[0]).fold(0.0, f64::max),
            base_couple: rod.at(0.0, 0.0).couple,
            penalty: rod.torsion_free().then(|| twist::penalty(twist, length)),
            knots: Vec::new(),
            panels: Vec::new(),
            first: Vec::new(),
            rod,
        };
        mesh.divide(Self::FIRST_WIDTH);
        mesh.with_room()
    }

    /// Sets memory aside for narrower panels.
    pub(crate) fn with_room(mut self) -> Self {
        self.knots.reserve_exact(self.pieces + SPARE_PANELS);
        self.panels.reserve_exact(self.pieces + SPARE_PANELS);
        self
    }

    /// The ends of the panels.
    pub(crate) fn knots(&self) -> &[f64] {
        &self.knots
    }

    /// The value of τ where a piece starts.
    pub(crate) fn start(&self, piece: usize) -> f64 {
        piece as f64 / self.pieces as f64
    }

    /// How far `tau` is along a piece, from 0 to 1.
    pub(crate) fn share(&self, piece: usize, tau: f64) -> f64 {
        tau * self.pieces as f64 - piece as f64
    }

    pub(crate) fn piece_at(&self, tau: f64) -> usize {
        self.first.partition_point(|&panel| self.knots[panel] <= tau).clamp(1, self.pieces) - 1
    }

    #[inline]
    pub(crate) fn panels(&self, piece: usize) -> &[Nodes] {
        &self.panels[self.first[piece]..self.first[piece + 1]]
    }

    /// The ends of one piece's panels.
    pub(crate) fn knots_of(&self, piece: usize) -> &[f64] {
        &self.knots[self.first[piece]..=self.first[piece + 1]]
    }

    /// A piece's whole panels before `tau`, and one for the remainder.
    pub(crate) fn panels_up_to(&self, piece: usize, tau: f64) -> (&[Nodes], [Nodes; 1]) {
        let (knots, panels) = (self.knots_of(piece), self.panels(piece));
        let whole = knots.partition_point(|&knot| knot <= tau).clamp(1, panels.len()) - 1;
        (&panels[..whole], [self.sample(piece, knots[whole], tau)])
    }

    /// The nodes between two values of τ in one piece, with no break between them.
    pub(crate) fn sample(&self, piece: usize, from: f64, to: f64) -> Nodes {
        let panel = Panel::new(&self.rod, from, to);
        let mut nodes = Nodes { weight: panel.weight, ..Nodes::default() };
        for lane in 0..LANES {
            let weight = panel.weight[lane];
            let compliance = panel.compliance.lane(lane) * inverse_or_zero(weight);
            nodes.place(lane, self.share(piece, panel.tau[lane]), self.length);
            nodes.stiffness[0].set_lane(lane, panel.stiffness.lane(lane) * weight);
            nodes.stiffness[1].set_lane(lane, V3(compliance.0.map(inverse_or_zero)));
            nodes.compliance.set_lane(lane, compliance);
            nodes.load.set_lane(lane, panel.load.lane(lane) * weight);
            nodes.couple.set_lane(lane, panel.couple.lane(lane) * weight);
        }
        nodes
    }

    pub(crate) fn widest(&self) -> f64 {
        self.knots.array_windows().map(|[from, to]| to - from).fold(0.0, f64::max)
    }

    /// The knots of the fewest panels no wider than `width` that stop at every break and at the end of every piece.
    pub(crate) fn knots_for(rod: &ScaledRod, pieces: usize, width: f64) -> impl Iterator<Item = f64> {
        let mut breaks = rod.breaks().iter().copied().peekable();
        let (mut from, mut piece) = (0.0, 1);
        let spans = std::iter::from_fn(move || {
            let end = piece as f64 / pieces as f64;
            while breaks.next_if(|&at| at < from + SAME_PLACE).is_some() {}
            let to = breaks.peek().map(|&at| if at < end - SAME_PLACE { at } else { end })?;
            piece += usize::from(to == end);
            Some((std::mem::replace(&mut from, to), to))
        });
        let divided = spans.flat_map(move |(from, to)| {
            let count = ((to - from) / width * (1.0 - 1e-9)).ceil();
            (0..count as usize).map(move |i| from + (to - from) * i as f64 / count)
        });
        divided.chain([1.0])
    }

    pub(crate) fn divide(&mut self, width: f64) {
        self.knots.clear();
        self.knots.extend(Self::knots_for(&self.rod, self.pieces, width));
        self.build();
    }

    pub(crate) fn set_knots(&mut self, knots: &[f64]) {
        knots.clone_into(&mut self.knots);
        self.build();
    }

    fn build(&mut self) {
        self.panels.clear();
        self.first.clear();
        for (index, &[from, to]) in self.knots.array_windows().enumerate() {
            if from == self.start(self.first.len()) {
                self.first.push(index);
            }
            self.panels.push(self.sample(self.first.len() - 1, from, to));
        }
        self.first.push(self.panels.len());
    }
}

/// Zero stands for a strain that the rod does not have, or for a panel of no width.
fn inverse_or_zero(value: f64) -> f64 {
    if value > 1e-100 { value.recip() } else { 0.0 }
}
