//! What the rod can touch at one waypoint.

use std::f64::consts::PI;
use std::sync::Arc;

use rod_core::{Rig, SolveError, Touched};
use rod_lanes::V3;

use super::neck::plugs;
use super::obstacle::Obstacle;
use super::thresholds::{GAP_ERROR, MAX_LOOKS, NOTCH, ON_THE_SURFACE};
use crate::rotation::unit;
use crate::supports::Supports;

#[derive(Clone, Debug)]
pub(crate) struct Scene {
    /// The rig's and then the [`plugs`], and for each the index that users are given.
    pub(super) obstacles: Arc<[Obstacle]>,
    names: Arc<[usize]>,
    pub(super) self_contact: bool,
    /// The contact radius, and the error that a gap may have.
    pub(super) radius: f64,
    pub gap_error: f64,
    /// The positions of the ends' poses, and which ends are held right there.
    pub(super) ends: [V3; 2],
    pub(super) held: [bool; 2],
    /// For each obstacle, how deep in it an end is held. The whole rod may go as deep.
    pub(super) leeway: Vec<f64>,
}

impl Scene {
    /// That of a rig with contact.
    pub(crate) fn new(rig: &Rig) -> Option<Self> {
        let length = rig.rod().length();
        let radius = rig.contact_radius().filter(|_| rig.has_contact())? / length;
        let own = rig.obstacles().iter().map(|surface| Obstacle::new(surface.outline(), length));
        let own: Vec<_> = own.collect::<Option<_>>()?;
        let plugs = plugs(&own, radius);
        let (obstacles, names): (Vec<_>, Vec<_>) = own.into_iter().zip(0..).chain(plugs).unzip();
        Some(Self {
            leeway: vec![0.0; obstacles.len()],
            obstacles: obstacles.into(),
            names: names.into(),
            self_contact: rig.self_contact(),
            radius,
            gap_error: (GAP_ERROR.0 * radius).min(GAP_ERROR.1),
            ends: [V3::ZERO; 2],
            held: [false; 2],
        })
    }

    /// What the user knows something as.
    pub(crate) fn name(&self, with: Touched) -> Touched {
        if let Touched::Obstacle(index) = with { Touched::Obstacle(self.names[index]) } else { with }
    }

    pub(crate) fn blocked(&self, by: Touched, cause: &'static str) -> SolveError {
        SolveError::blocked(self.name(by), cause)
    }

    /// Takes the ends of the waypoint that is imposed.
    ///
    /// # Errors
    /// If one is held where the rod cannot be.
    pub(crate) fn hold_ends(&mut self, supports: &Supports) -> Result<(), SolveError> {
        let base = supports.at.poses.origin * supports.rod.length().recip();
        self.ends = [base, base + supports.poses.chord];
        self.held = supports.kinds.map(|kind| !kind.slides().contains(&true));
        for (index, obstacle) in self.obstacles.iter().enumerate() {
            self.leeway[index] = 0.0;
            for end in (0..2).filter(|&end| self.held[end]) {
                let depth = self.radius - obstacle.distance(self.ends[end], V3::AXES[0], &mut 0).value;
                if depth > ON_THE_SURFACE * self.radius {
                    let causes = [
                        "the base is held inside it, or nearer to it than the rod's radius",
                        "the tip is held inside it, or nearer to it than the rod's radius",
                    ];
                    return Err(self.blocked(Touched::Obstacle(index), causes[end]));
                }
                self.leeway[index] = self.leeway[index].max(depth);
            }
        }
        Ok(())
    }

    /// For a waypoint that the user gave. One on the way between two may dip into a surface, or pass beside a channel.
    ///
    /// # Errors
    /// If an end is held so that no rod can be meant.
    pub(crate) fn check_ends(&self, supports: &Supports) -> Result<(), SolveError> {
        for end in (0..2).filter(|&end| self.held[end]) {
            let (at, inward) = (self.ends[end], supports.poses.rotations()[end].tangent() * [1.0, -1.0][end]);
            let refuse = |index, causes: [&'static str; 2]| Err(self.blocked(Touched::Obstacle(index), causes[end]));
            let is_aimed_at = |obstacle: &Obstacle| {
                let gap = obstacle.distance(at, V3::AXES[0], &mut 0).less(self.radius);
                supports.free_turns(end)[1..] == [false; 2]
                    && gap.value < self.gap_error
                    && gap.normal.dot(inward) < -NOTCH
            };
            if let Some(index) = self.obstacles.iter().position(is_aimed_at) {
                let causes = [
                    "the base is clamped on it, and aims the rod into it",
                    "the tip is clamped on it, and aims the rod into it",
                ];
                return refuse(index, causes);
            } else if let Some(index) = self.obstacles.iter().position(|obstacle| obstacle.channel().is_some())
                && self.obstacles.iter().filter_map(Obstacle::channel).all(|channel| channel.entry(at).is_none())
            {
                let causes = [
                    "the base is held outside its wall, and not in front of an open end",
                    "the tip is held outside its wall, and not in front of an open end",
                ];
                return refuse(index, causes);
            }
        }
        Ok(())
    }

    pub(crate) fn ends(&self) -> [V3; 2] {
        self.ends
    }

    /// # Errors
    /// If a held end would pass through an obstacle on its straight way here.
    pub(crate) fn check_way_from(&self, before: [V3; 2]) -> Result<(), SolveError> {
        let causes = ["the base would be moved through it", "the tip would be moved through it"];
        for end in (0..2).filter(|&end| self.held[end]) {
            let (way, mut side) = (self.ends[end] - before[end], 0);
            let (length, direction) = (way.norm(), unit(way).unwrap_or_default());
            // A plane cannot be passed through and left on the same side.
            for (index, obstacle) in
                self.obstacles.iter().enumerate().filter(|(_, obstacle)| obstacle.depth().is_finite())
            {
                let mut gone = 0.0;
                while gone < length {
                    let gap =
                        obstacle.distance(before[end] + direction * gone, direction, &mut side).value - self.radius;
                    if gap < -ON_THE_SURFACE * self.radius {
                        return Err(self.blocked(Touched::Obstacle(index), causes[end]));
                    }
                    gone += (gap + self.radius / 2.0).max(length / MAX_LOOKS as f64);
                }
            }
        }
        Ok(())
    }

    /// Whether two places of the rod are neighbours across its ends, as in a ring.
    pub(super) fn joined(&self, near_base: f64, near_tip: f64) -> bool {
        self.held == [true; 2] && near_base + (1.0 - near_tip) + (self.ends[1] - self.ends[0]).norm() < PI * self.radius
    }

    /// The gap at which the rod is on neither side of something, as a positive length.
    pub(super) fn depth(&self, with: Touched) -> f64 {
        self.radius + if let Touched::Obstacle(index) = with { self.obstacles[index].depth() } else { self.radius }
    }
}
