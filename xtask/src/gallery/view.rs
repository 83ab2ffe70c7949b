//! Solids seen without perspective, and painted from the back to the front.

use rod_core::nalgebra::{Matrix3, Point3, Vector3};

/// The colours of a solid and of its edge.
pub(super) type Paint = [&'static str; 2];

/// How far above the horizon the eye is, in degrees.
const ELEVATION: f64 = 20.0;
/// In pixels.
const MARGIN: f64 = 14.0;
const EDGE: f64 = 1.0;
/// The sides of a tube that are painted at one depth. A piece must be too short to cross itself.
const PIECE: usize = 4;

enum Kind {
    Face(Paint),
    /// With its width in pixels.
    Line(&'static str, f64),
    /// With its radius in metres, and whether it is an end of the tube.
    Tube(Paint, f64, bool),
}

struct Mark {
    kind: Kind,
    /// To the right, down, and toward the eye.
    points: Vec<Vector3<f64>>,
    depth: f64,
}

pub(super) struct View {
    turn: Matrix3<f64>,
    marks: Vec<Mark>,
}

impl View {
    /// With the eye at this many degrees about z from x.
    pub(super) fn new(azimuth: f64) -> Self {
        let ((sin_a, cos_a), (sin_e, cos_e)) = (azimuth.to_radians().sin_cos(), ELEVATION.to_radians().sin_cos());
        let (right, eye) = (Vector3::new(-sin_a, cos_a, 0.0), Vector3::new(cos_e * cos_a, cos_e * sin_a, sin_e));
        Self { turn: Matrix3::from_columns(&[right, right.cross(&eye), eye]).transpose(), marks: Vec::new() }
    }

    pub(super) fn face(&mut self, paint: Paint, outline: &[Point3<f64>]) {
        self.add(Kind::Face(paint), outline);
    }

    pub(super) fn line(&mut self, colour: &'static str, width: f64, points: &[Point3<f64>]) {
        self.add(Kind::Line(colour, width), points);
    }

    pub(super) fn tube(&mut self, paint: Paint, axis: &[Point3<f64>], radius: f64) {
        // The pieces overlap by a side, or the edge would gape at each bend.
        for first in (0..axis.len() - 1).step_by(PIECE) {
            self.add(Kind::Tube(paint, radius, false), &axis[first..axis.len().min(first + PIECE + 2)]);
        }
        for end in [axis[0], axis[axis.len() - 1]] {
            self.add(Kind::Tube(paint, radius, true), &[end; 2]).depth -= 2.0 * radius;
        }
    }

    /// A line behind all solids.
    pub(super) fn backdrop(&mut self, colour: &'static str, points: &[Point3<f64>]) {
        let sparse: Vec<_> = points.iter().step_by(2).copied().collect();
        self.add(Kind::Line(colour, 2.5), &sparse).depth = f64::MIN;
    }

    /// A level rectangle under some points, with their shadow, behind all else.
    pub(super) fn table(&mut self, paint: Paint, under: &[Point3<f64>], height: f64, border: f64) {
        let [low, high] = bounds(under.iter().map(|point| (point.coords, border)));
        let corners = [[low.x, low.y], [high.x, low.y], [high.x, high.y], [low.x, high.y], [low.x, low.y]];
        self.add(Kind::Face(paint), &corners.map(|[x, y]| Point3::new(x, y, height))).depth = f64::NEG_INFINITY;
        let shadow: Vec<_> = under.iter().step_by(8).map(|point| Point3::new(point.x, point.y, height)).collect();
        self.add(Kind::Line(paint[1], 3.0), &shadow).depth = f64::NEG_INFINITY;
    }

    /// SVG elements that fill a panel of this size.
    pub(super) fn svg(mut self, left: f64, [width, height]: [f64; 2]) -> String {
        let [low, high] = bounds(self.marks.iter().flat_map(|mark| {
            let radius = if let Kind::Tube(_, radius, _) = mark.kind { radius } else { 0.0 };
            mark.points.iter().map(move |&point| (point, radius))
        }));
        let (size, middle) = (high - low, (low + high) / 2.0);
        let scale = ((width - 2.0 * MARGIN) / size.x).min((height - 2.0 * MARGIN) / size.y);
        let pixel = |point: &Vector3<f64>| {
            let (x, y) = (left + width / 2.0 + scale * (point.x - middle.x), scale * (point.y - high.y));
            format!("{x:.1} {:.1}", height - MARGIN + y)
        };
        self.marks.sort_by(|a, b| a.depth.total_cmp(&b.depth));
        let elements = self.marks.iter().map(|mark| {
            let points = mark.points.iter().map(pixel).collect::<Vec<_>>().join(" ");
            let path = |fill: &str, stroke: &str, width: f64, round: bool| {
                let cap = if round { r#" stroke-linecap="round""# } else { "" };
                format!(
                    "<path d=\"M{points}\" fill=\"{fill}\" stroke=\"{stroke}\" stroke-width=\"{width:.1}\"{cap}/>\n"
                )
            };
            match mark.kind {
                Kind::Face([body, edge]) => path(body, edge, EDGE, false),
                Kind::Line(colour, width) => path("none", colour, width, true),
                // The edge stops square, so that it draws no line across the next piece.
                Kind::Tube([body, edge], radius, is_end) => {
                    let across = 2.0 * radius * scale;
                    path("none", edge, across + EDGE, is_end) + &path("none", body, across - EDGE, true)
                }
            }
        });
        elements.collect()
    }

    fn add(&mut self, kind: Kind, points: &[Point3<f64>]) -> &mut Mark {
        let points: Vec<_> = points.iter().map(|point| self.turn * point.coords).collect();
        let depth = points.iter().map(|point| point.z).sum::<f64>() / points.len() as f64;
        self.marks.push_mut(Mark { kind, points, depth })
    }
}

/// The corners of the box round some balls, each a centre and a radius.
fn bounds(balls: impl Iterator<Item = (Vector3<f64>, f64)>) -> [Vector3<f64>; 2] {
    let empty = [f64::INFINITY, f64::NEG_INFINITY].map(Vector3::repeat);
    balls.fold(empty, |[low, high], (at, radius)| [low.inf(&at.add_scalar(-radius)), high.sup(&at.add_scalar(radius))])
}
