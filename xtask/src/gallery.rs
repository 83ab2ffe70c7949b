//! The README's picture: the problems of `data/gallery`, solved and drawn side by side.

mod view;

use std::f64::consts::TAU;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::ensure;
use rod_core::nalgebra::Point3;
use rod_core::{Outline, Shape};
use rod_files::{Problem, Settings, Solved};

use self::view::{Paint, View};

/// Each problem's file, its caption, and the azimuth that it is seen from, in degrees.
const PANELS: [(&str, &str, f64); 3] =
    [("robot", "A tendon robot", -103.0), ("cable", "A cable over a peg", -68.0), ("loop", "A twisted loop", -80.0)];
/// The width and the height of a panel, without its caption.
const PANEL: [f64; 2] = [300.0, 220.0];
const CAPTION_HEIGHT: f64 = 34.0;

const ROD: Paint = ["#3d97d3", "#0b3c5d"];
const METAL: Paint = ["#b4bcc4", "#49525b"];
const DISC: Paint = ["#dcebf6", "#0b3c5d"];
const WOOD: Paint = ["#e3c99c", "#7a5c2e"];
const TABLE: Paint = ["#f6efe2", "#cdbb9b"];
const TENDON: &str = "#d55e00";
const EARLIER: &str = "#c3dcee";

/// The places at which a rod is drawn, and the sections of a robot that get a disc.
const SAMPLES: usize = 121;
const DISCS: usize = 13;

/// Solve the problems in data/gallery and draw the README's picture
#[derive(clap::Args)]
pub(crate) struct Args {
    /// The file to write
    #[arg(long, value_name = "FILE.svg", default_value = "docs/gallery.svg")]
    out: PathBuf,
}

pub(crate) fn run(args: Args) -> anyhow::Result<ExitCode> {
    let [width, height] = [PANEL[0] * PANELS.len() as f64, PANEL[1] + CAPTION_HEIGHT];
    let mut svg = format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="Helvetica, Arial, sans-serif" font-size="15" text-anchor="middle" stroke-linejoin="round">
<rect width="{width}" height="{height}" rx="6" fill="#fff"/>
"##
    );
    for (i, (name, caption, azimuth)) in PANELS.into_iter().enumerate() {
        let left = i as f64 * PANEL[0];
        svg += &draw(&solve(name)?, azimuth).svg(left, PANEL);
        svg += &format!("<text x=\"{}\" y=\"{}\">{caption}</text>\n", left + PANEL[0] / 2.0, height - 16.0);
    }
    rod_text::write_atomic(&args.out, svg + "</svg>\n")?;
    Ok(ExitCode::SUCCESS)
}

/// The shapes along a problem's path. There is at least one.
fn solve(name: &str) -> anyhow::Result<Vec<Solved>> {
    let problem = Problem::read(rod_data::path(&format!("gallery/{name}.toml")))?;
    let records = problem.solve(&*rod_files::model("exact", None)?, &Settings::default())?;
    let shapes: Vec<_> = records.map(|record| record.outcome).collect::<Result<_, _>>()?;
    ensure!(shapes.iter().all(|solved| solved.solution.stable), "{name} has an unstable shape");
    Ok(shapes)
}

/// The last shape in full, before the pale centrelines of the others.
fn draw(path: &[Solved], azimuth: f64) -> View {
    let (last, earlier) = path.split_last().expect("a problem has a step");
    let (rig, shape, mut view) = (last.rig(), &last.shape, View::new(azimuth));
    let (length, radius) = (shape.length(), rig.contact_radius().unwrap_or_default());
    let axis = centreline(shape);
    for obstacle in rig.obstacles() {
        match obstacle.outline() {
            Outline::Plane { point, .. } => view.table(TABLE, &axis, point.z, 0.12 * length),
            Outline::Capsule { ends, radius, .. } => view.tube(WOOD, ends, *radius),
            _ => {}
        }
    }
    earlier.iter().for_each(|solved| view.backdrop(EARLIER, &centreline(&solved.shape)));
    let held = [(0.0, -1.0), (1.0, 1.0)].into_iter().take(1 + usize::from(last.step().tip().is_some()));
    for (tau, outward) in held {
        let ends = [0.016, 0.04].map(|share| shape.at(tau).pose * Point3::new(outward * share * length, 0.0, 0.0));
        view.tube(METAL, &ends, 0.016 * length);
    }
    if rig.tendons().is_empty() {
        view.tube(ROD, &axis, radius);
    } else {
        draw_robot(&mut view, last);
    }
    view
}

/// The backbone, the tendons, and some sections as discs that reach past the tendons.
fn draw_robot(view: &mut View, robot: &Solved) {
    let (tendons, length) = (robot.rig().tendons(), robot.shape.length());
    let sections: Vec<_> = robot.shape.samples(DISCS).map(|(tau, section)| (tau * length, section.pose)).collect();
    let rim = 1.25 * tendons.iter().map(|tendon| tendon.offset_at(0.0)[0].norm()).fold(0.0, f64::max);
    for (_, pose) in &sections {
        let turns = (0..=20).map(|i| (TAU * f64::from(i) / 20.0).sin_cos());
        view.face(DISC, &turns.map(|(sin, cos)| pose * Point3::new(0.0, rim * cos, rim * sin)).collect::<Vec<_>>());
    }
    for gap in sections.array_windows::<2>() {
        view.line(ROD[1], 2.4, &gap.map(|(_, pose)| pose * Point3::origin()));
        for tendon in tendons.iter().filter(|tendon| gap[0].0.midpoint(gap[1].0) < tendon.anchor()) {
            view.line(TENDON, 1.0, &gap.map(|(at, pose)| pose * Point3::from(tendon.offset_at(at)[0])));
        }
    }
}

fn centreline(shape: &Shape) -> Vec<Point3<f64>> {
    shape.samples(SAMPLES).map(|(_, section)| section.pose * Point3::origin()).collect()
}

#[cfg(test)]
mod tests {
    use rod_core::Touched;

    use super::*;

    #[test]
    fn the_shapes_are_what_their_captions_say() {
        let [robot, cable, twisted] = PANELS.map(|(name, ..)| solve(name).unwrap().pop().unwrap());
        let touches = |solved: &Solved, what| solved.contacts.iter().any(|contact| contact.with == what);
        assert!(robot.tendons.iter().any(|tendon| tendon.tension > 0.0));
        assert!(touches(&cable, Touched::Obstacle(0)) && touches(&cable, Touched::Obstacle(1)));
        assert!(touches(&twisted, Touched::Itself));
    }
}
