//! The rod at eight nodes of one piece: all that the integrals need and that does not depend on the shape.

use rod_lanes::{LANES, Pack, V3};
use rod_solve::{Channel, GAUSS, Panel, Route, ScaledRod};

use crate::cubic::hermite;
use crate::division::Division;
use crate::thresholds::NEGLIGIBLE;

/// Stiffnesses, loads and magnets are multiplied by the nodes' weights, and the compliance is divided by them.
#[derive(Clone, Copy, Default)]
pub(crate) struct Nodes {
    pub(crate) cubics: [Pack; 3],
    pub(crate) slopes: [Pack; 3],
    pub(crate) weight: Pack,
    /// Against the angular and the linear strains.
    pub(crate) stiffness: [V3<Pack>; 2],
    pub(crate) rest_curvature: V3<Pack>,
    pub(crate) load: V3<Pack>,
    pub(crate) compliance: V3<Pack>,
    pub(crate) couple: V3<Pack>,
    pub(crate) magnet: V3<Pack>,
    /// If given, the torque, whatever the strain.
    pub(crate) torque: Option<Pack>,
}

impl Nodes {
    /// The Gauss nodes between two values of τ in one piece, with no break between them.
    pub(crate) fn gauss(rod: &ScaledRod, division: &Division, piece: usize, [from, to]: [f64; 2]) -> Self {
        let panel = Panel::new(rod, from, to);
        let mut nodes = Self { weight: panel.weight, rest_curvature: panel.rest_curvature, ..Self::default() };
        for lane in 0..LANES {
            let weight = panel.weight[lane];
            let compliance = panel.compliance.lane(lane) * inverse_or_zero(weight);
            nodes.place(lane, division.share(piece, panel.tau[lane]), division.length(piece));
            nodes.stiffness[0].set_lane(lane, panel.stiffness.lane(lane) * weight);
            nodes.stiffness[1].set_lane(lane, V3(compliance.0.map(inverse_or_zero)));
            nodes.compliance.set_lane(lane, compliance);
            nodes.load.set_lane(lane, panel.load.lane(lane) * weight);
            nodes.couple.set_lane(lane, panel.couple.lane(lane) * weight);
            nodes.magnet.set_lane(lane, panel.magnetisation * weight);
        }
        nodes
    }

    /// One node that holds a point magnet and nothing else.
    pub(crate) fn point_magnet(division: &Division, tau: f64, moment: V3) -> Self {
        let (mut nodes, piece) = (Self::default(), division.piece_at(tau));
        nodes.place(0, division.share(piece, tau), division.length(piece));
        nodes.magnet.set_lane(0, moment);
        nodes
    }

    /// Puts one lane's node at a share of the piece's length.
    pub(crate) fn place(&mut self, lane: usize, share: f64, length: f64) {
        let [cubics, slopes] = hermite(share, length);
        for i in 0..3 {
            (self.cubics[i][lane], self.slopes[i][lane]) = (cubics[i], slopes[i]);
        }
    }
}

/// Zero stands for a strain that the rod does not have, or for a panel of no width.
fn inverse_or_zero(value: f64) -> f64 {
    if value > NEGLIGIBLE { value.recip() } else { 0.0 }
}

/// A tendon at the nodes, unless it is anchored before them.
pub(crate) type Passage = Option<Channel<Pack>>;

/// A tendon at the nodes of [`Nodes::gauss`].
pub(crate) fn passage(route: &Route, [from, to]: [f64; 2]) -> Passage {
    let mut channels = Channel::<Pack>::default();
    for lane in 0..LANES {
        let channel = route.at(from + (to - from) * GAUSS.nodes[lane], (from + to) / 2.0)?;
        channels.offset.set_lane(lane, channel.offset);
        channels.slope.set_lane(lane, channel.slope);
    }
    Some(channels)
}

/// A run of panels in one piece.
#[derive(Clone, Copy)]
pub(crate) struct Panels<'a> {
    pub(crate) nodes: &'a [Nodes],
    /// Of every tendon in the first panel, then in the second, and so on. Empty if tendons do not count here.
    pub(crate) passages: &'a [Passage],
}

impl<'a> Panels<'a> {
    /// Nodes that stand for single points, and so for no length of tendon.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub(crate) fn points(nodes: &'a [Nodes]) -> Self {
        Self { nodes, passages: &[] }
    }
}
