//! The greatest value of a piecewise smooth function, located between its samples.

/// The greatest value of a quantity along the rod.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Peak {
    /// The value.
    pub value: f64,
    /// Where it is reached.
    pub tau: f64,
}

/// Rivals to the highest sample are followed up if they come within this share of it.
const RIVAL: f64 = 0.8;
/// More rivals than this mean a plateau or a regular wave, where any of them will do.
const MOST_RIVALS: usize = 6;

impl Peak {
    pub(crate) fn new(tau: f64, value: f64) -> Self {
        Self { value, tau }
    }

    /// The peak of `f` ≥ 0, from three or more samples on each piece where it is smooth.
    pub(crate) fn locate<'a, S: 'a>(
        pieces: impl Iterator<Item = &'a [S]>,
        read: impl Fn(&S) -> Self,
        f: impl Fn(f64) -> f64,
    ) -> Self {
        let mut rivals = Vec::new();
        for piece in pieces {
            let value = |i: usize| piece.get(i).map_or(f64::NEG_INFINITY, |sample| read(sample).value);
            for i in (0..piece.len()).filter(|&i| value(i) > value(i.wrapping_sub(1)) && value(i) >= value(i + 1)) {
                let middle = i.clamp(1, piece.len() - 2);
                let three = [middle - 1, middle, middle + 1].map(|j| read(&piece[j]));
                rivals.push((vertex(three).map_or(value(i), |top| top.value), three));
            }
        }
        rivals.sort_by(|a, b| b.0.total_cmp(&a.0));
        let least = rivals.first().map_or(0.0, |best| RIVAL * best.0);
        let close = rivals.into_iter().take(MOST_RIVALS).filter(|rival| rival.0 >= least);
        close.map(|(_, three)| climb(three, &f)).reduce(higher).unwrap_or_default()
    }
}

/// Successive parabolic interpolation, until a parabola promises next to nothing more.
fn climb(mut three: [Peak; 3], f: impl Fn(f64) -> f64) -> Peak {
    let highest = |[a, b, c]: [Peak; 3]| higher(higher(a, b), c);
    for _ in 0..12 {
        let Some(top) = vertex(three).filter(|top| top.value > highest(three).value * (1.0 + 1e-10)) else { break };
        let (new, [a, b, c]) = (Peak::new(top.tau, f(top.tau)), three);
        let [b, d] = if new.tau < b.tau { [new, b] } else { [b, new] };
        three = if higher(a, b).value >= higher(d, c).value { [a, b, d] } else { [b, d, c] };
    }
    highest(three)
}

fn higher(a: Peak, b: Peak) -> Peak {
    if b.value > a.value { b } else { a }
}

/// The top of the parabola through three points, if it has one between them.
fn vertex([a, b, c]: [Peak; 3]) -> Option<Peak> {
    let (left, right) = ((b.value - a.value) / (b.tau - a.tau), (c.value - b.value) / (c.tau - b.tau));
    let bend = (right - left) / (c.tau - a.tau);
    let slope = left + bend * (b.tau - a.tau);
    let step = -slope / (2.0 * bend);
    let top = Peak::new(b.tau + step, b.value + slope * step / 2.0);
    (bend < 0.0 && a.tau < top.tau && top.tau < c.tau).then_some(top)
}
