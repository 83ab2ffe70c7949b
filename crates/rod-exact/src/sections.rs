//! Sections from the intervals' series, one in each of eight intervals at once.

mod polynomials;

use std::array::from_fn;
use std::ops::Range;
use std::sync::Arc;

use rod_lanes::{LANES, Level, Pack, V3, dispatch};
use rod_numeric::interval;
use rod_solve::{ScaledRod, ScaledSection, Sections};

use self::polynomials::{Copied, Polynomials, Values};
use crate::series::Setting;
use crate::shooting::Shooting;
use crate::tendons::law::{self, Pair};

/// What all the intervals share.
struct Whole<'a> {
    rod: &'a ScaledRod,
    setting: &'a Setting,
    knots: &'a [f64],
    tensions: &'a [f64],
    level: Level,
}

/// As much of a [`Shooting`] as a shape needs.
pub(crate) struct Kept {
    rod: Arc<ScaledRod>,
    setting: Setting,
    knots: Vec<f64>,
    tensions: Vec<f64>,
    level: Level,
    packs: Vec<Copied>,
}

impl Shooting {
    pub(crate) fn one_section(&self, tau: f64) -> ScaledSection {
        let (Self { rod, setting, knots, tensions, level, .. }, mut found) = (self, ScaledSection::default());
        let whole = Whole { rod, setting, knots, tensions, level: *level };
        whole.each(|pack| self.packs[pack].polynomials(), &[tau], |_, section| found = section);
        found
    }

    pub(crate) fn keep(&self) -> Kept {
        let (knots, tensions) = (self.knots.clone(), self.tensions.clone());
        let packs = self.packs.iter().map(|pack| pack.polynomials().copied()).collect();
        Kept { rod: self.rod.clone(), setting: self.setting, knots, tensions, level: self.level, packs }
    }
}

impl Sections for Kept {
    fn each(&self, taus: &[f64], take: impl FnMut(usize, ScaledSection)) {
        let Self { rod, setting, knots, tensions, level, .. } = self;
        Whole { rod, setting, knots, tensions, level: *level }.each(|pack| self.packs[pack].polynomials(), taus, take);
    }
}

impl Whole<'_> {
    /// [`Sections::each`], from the polynomials of each pack.
    fn each<'a>(
        &self,
        polynomials: impl Fn(usize) -> Polynomials<'a>,
        taus: &[f64],
        mut take: impl FnMut(usize, ScaledSection),
    ) {
        let mut next = 0;
        while next < taus.len() {
            let (pack, mut queues) = self.share_out(taus, &mut next);
            let (polynomials, knots) = (polynomials(pack), &self.knots[pack * LANES..][..=LANES]);
            let starts = polynomials.starts();
            while queues.iter().any(|queue| !queue.is_empty()) {
                let mut sigma = Pack::default();
                for (lane, queue) in queues.iter().enumerate().filter(|(_, queue)| !queue.is_empty()) {
                    sigma[lane] = 2.0 * (taus[queue.start] - knots[lane]) / (knots[lane + 1] - knots[lane]) - 1.0;
                }
                let values = self.evaluate(&polynomials, &sigma);
                for (lane, queue) in queues.iter_mut().enumerate() {
                    let Some(index) = queue.next() else { continue };
                    let middle = (knots[lane] + knots[lane + 1]) / 2.0;
                    take(index, self.section(&values, lane, starts[lane], [taus[index], middle]));
                }
            }
        }
    }

    /// The pack of the `next` τ, and for each of its lanes a run of those that follow. `next` moves past them.
    fn share_out(&self, taus: &[f64], next: &mut usize) -> (usize, [Range<usize>; LANES]) {
        let pack = interval(self.knots, taus[*next]) / LANES;
        let queues = from_fn(|lane| {
            let (index, first) = (pack * LANES + lane, *next);
            let before = |tau| index > 0 && tau < self.knots[index];
            let beyond = |tau| index + 2 < self.knots.len() && tau >= self.knots[index + 1];
            *next += taus[first..].iter().take_while(|&&tau| !before(tau) && !beyond(tau)).count();
            first..*next
        });
        (pack, queues)
    }

    #[inline(never)]
    fn evaluate(&self, polynomials: &Polynomials<'_>, sigma: &Pack) -> Values {
        dispatch!(self.level, simd => polynomials.at(simd, self.setting, sigma.load(simd)))
    }

    #[cfg_attr(not(unoptimised), inline(always))]
    fn section(&self, values: &Values, lane: usize, start: V3, place: [f64; 2]) -> ScaledSection {
        let pair = |[angular, linear]: &Pair<Pack>| [angular.lane(lane), linear.lane(lane)];
        let ([moment, force], mut strain) = (pair(&values.wrench), pair(&values.strain));
        if !self.tensions.is_empty() {
            strain = self.strain_with_tendons(strain, pair(&values.compliance), place);
        }
        let (rotation, position) = (values.rotation.lane(lane), start + values.position.lane(lane));
        ScaledSection { rotation, position, curvature: strain[0], stretch: V3::AXES[0] + strain[1], moment, force }
    }

    #[inline(never)]
    fn strain_with_tendons(&self, free: Pair<f64>, compliance: Pair<f64>, [tau, middle]: [f64; 2]) -> Pair<f64> {
        let tendon = |i: usize| {
            self.rod.routes()[i].at(tau, middle).map_or_else(Default::default, |channel| (channel, self.tensions[i]))
        };
        law::solve(free, compliance, self.setting.extensible, (self.tensions.len(), tendon), |square| square).strain
    }
}
