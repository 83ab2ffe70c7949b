//! Starting shapes for any supports and poses. They move with the base, so a search does not depend on the world's axes.

mod centreline;
mod guide;
mod span;

use std::f64::consts::{PI, TAU};

use centreline::{Centreline, Template};
use guide::Guide;
use rod_core::Turns;
use rod_lanes::{Quat, V3};

use crate::Sketch;
use crate::rotation::{exp, unit};
use crate::supports::Supports;
use crate::thresholds::chain::LONGEST;
use crate::thresholds::search::LEAST_BENDING;

/// Which shapes a search is after.
#[derive(Clone, Copy)]
pub(crate) enum Search<'a> {
    /// The one of least energy.
    Lowest,
    /// The same, from seeds with half as many springs, lowest first, until this many in a row have led to known shapes.
    Likeliest(usize),
    /// The one of least energy with the tip's own sign, and about this twist.
    Twisted(f64),
    /// All.
    All,
    /// All, with more seeds along these points. They show the rod with the twist of its poses in it.
    Near(&'a [(f64, V3)]),
}

/// The seeds of a search.
pub(crate) fn seeds(supports: &Supports, search: Search<'_>) -> Vec<Sketch> {
    let rest_twist = supports.rod.mean(0.0, 1.0).rest_curvature[0];
    let twist = if let Search::Twisted(twist) = search { twist } else { rest_twist + supports.at.poses.twist };
    let mut seeds = Seeds { supports, search, twist, sketches: Vec::new() };
    if let Search::Near(points) = search {
        let guide = Guide::new(supports, points);
        let template = seeds.template([0.0, 1.0].map(|tau| guide.direction(tau)), guide.turning());
        // A centreline that turns far can hold turns of the stated twist as writhe.
        let writhe = (guide.turning() / PI).min(supports.at.poses.twist.abs() / TAU + 0.5) as usize;
        let centreline = template.through(|tau| guide.direction(tau));
        for turns in 0..=writhe {
            seeds.add(&template, &centreline, twist - (TAU * turns as f64).copysign(supports.at.poses.twist));
        }
    }
    if supports.open {
        seeds.add_supported();
    } else {
        seeds.add_clamped();
    }
    seeds.sketches
}

/// The rod at rest from the base's pose, or from the tip's if that holds more.
pub(crate) fn at_rest(supports: &Supports) -> Sketch {
    let rod = &*supports.rod;
    let intervals = (16 + 2 * rod.extremes.rest_curvature as usize).next_multiple_of(rod_lanes::LANES);
    let mut sketch = Sketch::sampled(intervals, |_| Quat::IDENTITY);
    for (i, &[from, to]) in sketch.knots.array_windows().enumerate() {
        sketch.rotations[i + 1] = sketch.rotations[i] * exp(rod.mean(from, to).rest_curvature * (to - from));
    }
    let from_tip = supports.kinds[0].turns() == Turns::All && supports.kinds[1].turns() != Turns::All;
    let start =
        if from_tip { supports.poses.tip * sketch.rotations[intervals].conjugate() } else { supports.poses.base };
    sketch.rotations.iter_mut().for_each(|rotation| *rotation = start * *rotation);
    sketch
}

/// The seeds of one search, as they are gathered.
struct Seeds<'a> {
    supports: &'a Supports,
    search: Search<'a>,
    twist: f64,
    sketches: Vec<Sketch>,
}

impl<'a> Seeds<'a> {
    /// The template whose ends point as nearly in two directions as their supports allow.
    fn template(&self, directions: [V3; 2], turning: f64) -> Template<'a> {
        let (supports, poses) = (self.supports, self.supports.poses.rotations());
        let aimed = |end: usize| unit(directions[end]).map_or(poses[end], |to| supports.aim(end, poses[end], to));
        let longest = LONGEST * if matches!(self.search, Search::Likeliest(_)) { 2.0 } else { 1.0 };
        Template::new(supports, [aimed(0), aimed(1)], self.twist.abs() + turning, longest)
    }

    /// Adds a centreline with each twist near `twist` that is worth a descent.
    fn add(&mut self, template: &Template<'_>, centreline: &Centreline, twist: f64) {
        let least = centreline.twist_near(twist, TAU);
        // A flat or curved rod that spins at an end can lie either way up.
        let flipped = (!self.supports.rod.round).then_some(PI);
        let spins_and_twists = match (self.supports.kinds.map(|kind| kind.swivels()), self.search) {
            ([true, true], _) => [Some((0.0, twist)), flipped.map(|spin| (spin, twist))],
            ([false, true], _) => [Some((0.0, twist)), flipped.map(|more| (0.0, twist + more))],
            ([true, false], _) => {
                [Some((least - twist, twist)), flipped.map(|more| (least - twist - more, twist + more))]
            }
            (_, Search::Twisted(_)) => [Some((0.0, centreline.twist_near(twist, 2.0 * TAU))), None],
            // A turn more or less than was stated is another problem, however well it fits the points.
            (_, Search::Near(_)) if self.supports.at.poses.twist != 0.0 => {
                let other = least - TAU.copysign(least - twist);
                [Some((0.0, least)), ((other - twist).abs() < 0.75 * TAU).then_some((0.0, other))]
            }
            _ => [Some((0.0, least)), Some((0.0, least - TAU.copysign(least - twist)))],
        };
        for (spin, twist) in spins_and_twists.into_iter().flatten() {
            let mut sketch = Sketch::default();
            template.draw(centreline, spin, twist, &mut sketch);
            self.sketches.push(sketch);
        }
    }

    /// Directions to bulge in from a line: four across it, of which the first lie in the base's planes, and two along it.
    fn bulges(&self, along: V3) -> [V3; 6] {
        let across = |axis: usize| {
            let v = self.supports.poses.base.rotate(V3::AXES[axis]);
            v - along * along.dot(v)
        };
        let up = unit(if across(2).norm() > 0.5 { across(2) } else { across(0) }).unwrap_or(along);
        let side = up.cross(along);
        [up, -up, side, -side, along + (up + side) * 0.2, -along - (up - side) * 0.2]
    }

    /// Centrelines that bulge out in every direction, and the rod's own at rest if that is curved.
    fn add_clamped(&mut self) {
        let (template, rod) = (self.template([V3::ZERO; 2], 0.0), &*self.supports.rod);
        let along = unit(template.chord).unwrap_or(template.ends.base.tangent());
        let bulges = self.bulges(along);
        for bulge in bulges {
            self.add(&template, &template.waving(bulge, V3::ZERO), self.twist);
        }
        if rod.curved {
            let rest = at_rest(self.supports);
            self.add(&template, &template.through(|tau| rest.at(tau).rotation.tangent()), self.twist);
        }
        // A flat or curved rod has many more stable shapes than a round one.
        for wave in bulges.into_iter().take(if rod.round { 0 } else { 4 }) {
            self.add(&template, &template.waving(wave.cross(along) * 0.3, wave), self.twist);
        }
    }

    /// The rod at rest, and arches that head along the chord. Where that is free, some head with the loads.
    fn add_supported(&mut self) {
        let (supports, rest) = (self.supports, at_rest(self.supports));
        let (slides, slack) = (&supports.slides, supports.slack());
        let rest_tangents = rest.end_rotations().map(Quat::tangent);
        if slides.count == 3 && supports.kinds.iter().any(|kind| kind.turns() == Turns::All) {
            self.sketches.push(rest);
        } else if supports.rod.curved || slides.count > 0 {
            let template = self.template(rest_tangents, 0.0);
            self.add(&template, &template.through(|tau| rest.at(tau).rotation.tangent()), self.twist);
        }
        let chord = slides.held(supports.poses.chord);
        let load = slides.force(supports.applied_forces()) + supports.rod.at(0.5, 0.5).load * supports.at.loads.factor;
        let heading = |toward: V3| {
            let free = unit(toward - slides.held(toward))?;
            unit(chord + free * (1.0 - chord.dot(chord)).max(0.0).sqrt())
        };
        let ahead = heading(rest_tangents[0]).or(unit(chord)).unwrap_or(rest_tangents[0]);
        // The slope at the ends of an arch with this slack.
        let steepness = if slides.count > 0 { 0.5 } else { 2.0 } * slack.clamp(LEAST_BENDING, 1.0).sqrt();
        for (along, count) in [(heading(load), 4), (Some(ahead), if slides.count == 3 { 4 } else { 6 })] {
            let Some(along) = along else { continue };
            for bulge in self.bulges(along).into_iter().take(count) {
                let template = self.template([along + bulge * steepness, along - bulge * steepness], 0.0);
                let loose_ends = supports.turns(0) && supports.turns(1);
                self.add(
                    &template,
                    &template.waving(bulge * if loose_ends { steepness.min(1.0) * 0.3 } else { 1.0 }, V3::ZERO),
                    self.twist,
                );
            }
        }
    }
}
