//! Curves and points on two axes.

use crate::scale::{Measure, Scale, is_drawable, range};
use crate::svg::{Anchor, EM, GRID, Label, Pen, Pixel, RULE, Rect, Svg, Symbol};

/// A series with more points than this has no symbols.
const MAX_SYMBOLS: usize = 30;
/// A series with more points than this is drawn as that many means and ranges.
const COLUMNS: usize = 240;
/// The height of a row of crosses.
const ROW: f64 = 7.0;
const MAX_ROWS: usize = 5;

/// An axis's title, with its unit, and its kind.
pub(crate) type Axis = (&'static str, Measure);

pub(crate) const TIME: Axis = ("time (µs)", Measure::Log { floor: 1e-3 });
pub(crate) const ITERATIONS: Axis = ("iterations", Measure::Count);

/// A y that is NaN is a gap.
pub(crate) enum Layer {
    Line(Vec<[f64; 2]>),
    Symbols(Vec<[f64; 2]>),
    /// For each x, the least and the greatest y.
    Band(Vec<[f64; 3]>),
    /// The same, as error bars.
    Bars(Vec<[f64; 3]>),
    /// A y that has no x.
    Level(f64),
    /// The x at which there should be a result and is none.
    Misses(Vec<f64>),
}

pub(crate) struct Chart {
    pub(crate) title: String,
    axes: [Axis; 2],
    layers: Vec<(Pen, Layer)>,
}

impl Chart {
    pub(crate) fn new(title: &str, x: Axis, y: Axis) -> Self {
        Self { title: title.into(), axes: [x, y], layers: Vec::new() }
    }

    pub(crate) fn add(&mut self, pen: Pen, layer: Layer) {
        self.layers.push((pen, layer));
    }

    /// Makes the axes hold a point that is not drawn.
    pub(crate) fn hold(&mut self, point: [f64; 2]) {
        self.add(RULE, Layer::Symbols(vec![point]));
    }

    /// Results in the order of x, of any number, and the x of those that were not solved.
    pub(crate) fn series(&mut self, pen: Pen, points: &[[f64; 2]], misses: &[f64]) {
        let mut line = points.to_vec();
        if points.len() > COLUMNS {
            let (means, ranges) = columns(points, |point| point[0]).map(summarise).unzip();
            line = means;
            self.add(Pen { width: 0.0, opacity: 0.2, fill: pen.colour, ..pen.plain() }, Layer::Band(ranges));
        }
        let lone = runs(&line).filter(|run| run.len() == 1 || points.len() <= MAX_SYMBOLS);
        let symbols = lone.flatten().copied().collect();
        self.add(pen, Layer::Line(line));
        self.add(pen, Layer::Symbols(symbols));
        if !misses.is_empty() {
            let misses = columns(misses, |&x| x).map(|column| column[0]).collect();
            self.add(Pen { symbol: Some(Symbol::Cross), ..pen }, Layer::Misses(misses));
        }
    }

    pub(crate) fn draw(&self, svg: &mut Svg, cell: Rect) {
        let points: Vec<_> = self.layers.iter().flat_map(|(_, layer)| layer.extremes()).collect();
        let values = |axis: usize| points.iter().map(move |point| point[axis]);
        let (names, empty) = (matches!(self.axes[0].1, Measure::Names(_)), range(values(1)).is_none());
        let x = Scale::new(&self.axes[0].1, values(0), (cell.size.x / 60.0).min(8.0));
        let mut y = Scale::new(&self.axes[1].1, values(1), 5.0);
        y.ticks.retain(|_| !empty);

        let left = (y.widest_label() + 32.0).max(66.0);
        let slanted = names && (x.widest_label() + 6.0) * x.ticks.len() as f64 > cell.size.x - left - 16.0;
        let labels = if slanted { 0.71 * x.widest_label() + EM } else { EM };
        let rows = self.layers.iter().filter(|(_, layer)| matches!(layer, Layer::Misses(_))).count().min(MAX_ROWS);
        let frame = cell.inset(left, 6.0, 16.0, labels + 34.0);
        // The crosses get a strip of their own, where they cannot be taken for values.
        let plot = frame.inset(0.0, if rows > 0 { ROW * rows as f64 + 6.0 } else { 0.0 }, 0.0, 0.0);

        let mut taken = f64::NEG_INFINITY;
        for (value, label) in &x.ticks {
            let foot = plot.at(x.share(*value), 0.0);
            svg.line(GRID, &[foot, plot.at(x.share(*value), 1.0)]);
            if slanted {
                svg.slanted(foot + Pixel::y() * 9.0, Anchor::End, label, 45.0);
            } else if foot.x - label.width / 2.0 > taken + 2.0 {
                svg.text(foot + Pixel::y() * 13.0, Anchor::Middle, label, "");
                taken = foot.x + label.width / 2.0;
            }
        }
        for (value, label) in &y.ticks {
            let start = plot.at(0.0, y.share(*value));
            svg.line(GRID, &[start, plot.at(1.0, y.share(*value))]);
            svg.text(start - Pixel::x() * 7.0, Anchor::End, label, "");
        }
        svg.line(RULE, &[plot.at(0.0, 1.0), plot.at(0.0, 0.0), plot.at(1.0, 0.0)]);
        svg.text(plot.at(0.5, 0.0) + Pixel::y() * (labels + 18.0), Anchor::Middle, &self.axes[0].0.into(), "");
        let beside = plot.at(0.0, 0.5) - Pixel::x() * (y.widest_label() + 19.0);
        svg.slanted(beside, Anchor::Middle, &self.axes[1].0.into(), 90.0);
        if empty {
            svg.text(plot.at(0.5, 0.5), Anchor::Middle, &Label::from("no values"), "");
        }

        let place = |point: &[f64; 2]| plot.at(x.share(point[0]), y.share(point[1]));
        let placed = |points: &[[f64; 2]]| points.iter().map(place).collect::<Vec<_>>();
        let mut row = 0;
        // Symbols lie over every line, so that both of two models that agree can be seen.
        let mut layers: Vec<_> = self.layers.iter().collect();
        layers.sort_by_key(|(_, layer)| matches!(layer, Layer::Symbols(_)));
        for &(pen, ref layer) in layers {
            match layer {
                Layer::Line(points) => runs(points).for_each(|run| svg.line(pen, &placed(run))),
                Layer::Symbols(points) => runs(points).for_each(|run| svg.symbols(pen, &placed(run))),
                Layer::Band(ranges) => runs(ranges).for_each(|run| {
                    let (low, high) = (run.iter().map(|r| [r[0], r[1]]), run.iter().map(|r| [r[0], r[2]]));
                    svg.line(pen, &placed(&low.chain(high.rev()).collect::<Vec<_>>()));
                }),
                Layer::Bars(ranges) => runs(ranges).flatten().for_each(|&[at, low, high]| {
                    let ([low, high], cap) = ([low, high].map(|y| place(&[at, y])), Pixel::x() * 2.5);
                    svg.line(pen, &[low - cap, low + cap, low, high, high - cap, high + cap]);
                }),
                Layer::Level(level) => svg.line(pen, &[0.0, 1.0].map(|side| plot.at(side, y.share(*level)))),
                Layer::Misses(places) => {
                    let down = Pixel::y() * ROW * (row % MAX_ROWS) as f64;
                    svg.symbols(pen, &places.iter().map(|&at| frame.at(x.share(at), 1.0) + down).collect::<Vec<_>>());
                    row += 1;
                }
            }
        }
    }
}

impl Layer {
    /// Points that the axes must hold.
    fn extremes(&self) -> Vec<[f64; 2]> {
        match self {
            Self::Line(points) | Self::Symbols(points) => points.clone(),
            Self::Band(ranges) | Self::Bars(ranges) => {
                ranges.iter().flat_map(|r| [[r[0], r[1]], [r[0], r[2]]]).collect()
            }
            Self::Level(y) => vec![[f64::NAN, *y]],
            Self::Misses(places) => places.iter().map(|&x| [x, f64::NAN]).collect(),
        }
    }
}

/// What a series' caption must say if it has this many points.
pub(crate) fn how_summarised(count: usize) -> &'static str {
    if count > COLUMNS { " Each line is the mean of neighbouring results, and its band is their range." } else { "" }
}

/// The stretches between gaps.
fn runs<const N: usize>(points: &[[f64; N]]) -> impl Iterator<Item = &[[f64; N]]> {
    points.split(|point| !point.iter().copied().all(is_drawable)).filter(|run| !run.is_empty())
}

/// Items in the order of x, in at most [`COLUMNS`] groups of equal width.
fn columns<T>(items: &[T], x: fn(&T) -> f64) -> impl Iterator<Item = &[T]> {
    let [first, last] = range(items.iter().map(x)).unwrap_or_default();
    let column = move |item: &T| (((x(item) - first) / (last - first) * COLUMNS as f64) as usize).min(COLUMNS - 1);
    items.chunk_by(move |a, b| column(a) == column(b))
}

/// A column's mean and range, which are gaps if it has no values.
fn summarise(column: &[[f64; 2]]) -> ([f64; 2], [f64; 3]) {
    let (x, values) = (column[0][0].midpoint(column[column.len() - 1][0]), || runs(column).flatten().map(|p| p[1]));
    let [low, high] = range(values()).unwrap_or([f64::NAN; 2]);
    ([x, values().sum::<f64>() / values().count() as f64], [x, low, high])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_series_keeps_its_spike_and_its_gap_in_few_points() {
        let value = |i| match i {
            123_456 => 9.0,
            500_000..600_000 => f64::NAN,
            _ => 1.0,
        };
        let points: Vec<_> = (0..1_000_000).map(|i| [f64::from(i), value(i)]).collect();
        let mut chart = Chart::new("", ITERATIONS, ITERATIONS);
        chart.series(RULE, &points, &[]);
        let [(_, band), (_, Layer::Line(line)), _] = &chart.layers[..] else { panic!("no band and line") };
        assert_eq!(range(band.extremes().iter().map(|point| point[1])), Some([1.0, 9.0]));
        assert_eq!((line.len(), runs(line).count()), (COLUMNS, 2));
    }
}
