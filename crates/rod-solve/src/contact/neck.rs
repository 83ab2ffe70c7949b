//! Closes the gaps between obstacles that are too narrow for the rod.
//!
//! An iteration may sink the rod well into each obstacle, and so could squeeze it between two. Each such neck is plugged
//! with a capsule from the middle of one to the middle of the other. A rod that is clear of both never touches it.

use rod_lanes::V3;

use super::obstacle::Obstacle;
use super::thresholds::{MAX_NECKS, ON_THE_SURFACE, PLUG};

/// The plugs for a rod of this radius, each with the index of an obstacle that it stands for.
pub(super) fn plugs(obstacles: &[Obstacle], radius: f64) -> Vec<(Obstacle, usize)> {
    let mut plugs = Vec::new();
    for (index, obstacle) in obstacles.iter().enumerate() {
        let &Obstacle::Capsule { ends: [from, to], radius: own } = obstacle else { continue };
        let (axis, reach, mut necks) = (to - from, own + 2.0 * radius, Vec::new());
        let is_new = |(k, other): &(usize, &Obstacle)| *k > index || !matches!(other, Obstacle::Capsule { .. });
        for (_, other) in obstacles.iter().enumerate().filter(is_new) {
            let distance = |share: f64| other.distance(from + axis * share, V3::AXES[0], &mut 0);
            if distance(0.5).value > reach + axis.norm() / 2.0 {
                continue;
            }
            // A capsule may come near at both ends, as where it lies on a table or spans a channel.
            let mut shares = vec![0.0, where_least(|share| distance(share).normal.dot(axis)), 1.0];
            shares.dedup_by(|next, kept| (*next - *kept) * axis.norm() < ON_THE_SURFACE * radius);
            for share in shares {
                let (core, gap, lesser) = (from + axis * share, distance(share), radius + own.min(other.depth()));
                let overlap = reach - gap.value;
                if overlap > 5.0 * ON_THE_SURFACE * radius {
                    // A plane has no middle, and the rod cannot dive by more than its length.
                    let depth = if other.depth().is_finite() { other.depth() } else { 1.0 };
                    let ends = [core, core - gap.normal * (gap.value + depth)];
                    let radius = PLUG * (overlap.min(lesser) * lesser).sqrt() - radius;
                    necks.push((overlap, Obstacle::Capsule { ends, radius }));
                }
            }
        }
        necks.sort_by(|a, b| b.0.total_cmp(&a.0));
        plugs.extend(necks.into_iter().take(MAX_NECKS).map(|(_, plug)| (plug, index)));
    }
    plugs
}

/// Where between 0 and 1 a function with this slope is least.
fn where_least(slope: impl Fn(f64) -> f64) -> f64 {
    let halve = |share: f64, round: i32| share - 0.5f64.powi(round).copysign(slope(share));
    (2..40).fold(0.5, halve)
}
