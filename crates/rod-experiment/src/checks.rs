//! Where the data contradict the set-up. Each test is of a median over frames, so a stray frame sets none off.

use rod_core::nalgebra::{Point3, Vector3};
use rod_files::Setup;
use rod_mocap::Format;

use crate::experiment::{Frame, clamp_poses};
use crate::{Experiment, median, spread};

const FRAMES_SAMPLED: usize = 200;

/// A marker or a clamp, with where it is in each sampled frame.
struct Station {
    name: String,
    at: f64,
    places: Vec<Option<Point3<f64>>>,
}

impl Station {
    fn distance(&self, other: &Self) -> Option<f64> {
        median(self.places.iter().zip(&other.places).filter_map(|(a, b)| Some(((*a)? - (*b)?).norm())))
    }
}

pub(crate) fn contradictions(experiment: &Experiment, format: Format) -> Vec<String> {
    let (plan, data) = (&experiment.plan, &experiment.data);
    let mut warnings = Setup::new(plan.setup.rod.clone(), plan.loads(true).unwrap_or_default()).warnings();
    for warning in &mut warnings {
        if plan.setup.loads.points().is_empty() {
            *warning = warning.replace("point_masses", "the markers' masses");
        }
    }
    let gravity = plan.setup.loads.gravity();
    if format == Format::MotiveCsv && gravity.z.abs() > gravity.y.abs() {
        warnings.push("gravity is along z, but Motive has y up unless it was set otherwise".to_owned());
    }
    if data.skipped > 0 {
        warnings.push(format!("frames skipped because a gripper is missing or out of shape: {}", data.skipped));
    }

    let frames: Vec<_> = spread(&data.frames, FRAMES_SAMPLED).collect();
    let mut markers = Vec::new();
    for (marker, (track, _)) in plan.markers.iter().zip(&data.markers) {
        let places: Vec<_> = frames.iter().map(|frame| track.get(frame.index)).collect();
        if places.iter().any(Option::is_some) {
            markers.push(Station { name: format!("`{}`", marker.name), at: marker.at, places });
        } else if data.frames.iter().all(|frame| track.get(frame.index).is_none()) {
            warnings.push(format!("the marker `{}` is not seen in any chosen frame", marker.name));
        }
    }
    markers.sort_by(|a, b| a.at.total_cmp(&b.at));
    let clamps = [("the base", 0), ("the tip", 1)].map(|(name, end)| Station {
        name: name.to_owned(),
        at: end as f64 * plan.length(),
        places: frames.iter().map(|frame| Some(clamp_poses(plan, frame)[end].translation.vector.into())).collect(),
    });
    let chain: Vec<_> = [&clamps[0]].into_iter().chain(&markers).chain([&clamps[1]]).collect();

    // Each fault would set off the tests after it too.
    if let Some(warning) = scale(&chain).or_else(|| order(&chain, plan.length())) {
        warnings.push(warning);
    } else {
        let ends = if plan.fits_tip() { 0..1 } else { 0..2 };
        warnings.extend(ends.filter_map(|end| tangent(experiment, &frames, &markers, end)));
    }
    warnings
}

fn scale(chain: &[&Station]) -> Option<String> {
    // A clamp's place may come from the experiment file, and so be in other units than the markers.
    let chain = if chain.len() > 3 { &chain[1..chain.len() - 1] } else { chain };
    let ratios =
        chain.array_windows().filter(|[a, b]| b.at > a.at).filter_map(|[a, b]| Some(a.distance(b)? / (b.at - a.at)));
    let ratio = median(ratios)?;
    let cause = match ratio {
        300.0.. => "millimetres may have been taken for metres",
        30.0.. => "centimetres may have been taken for metres",
        6.0.. => "millimetres may have been taken for centimetres",
        ..0.003 => "metres may have been taken for millimetres",
        ..0.12 => "the recording's unit may be larger than was assumed",
        _ => return None,
    };
    let ratio = if ratio > 1.0 { format!("{ratio:.0}") } else { format!("{ratio:.4}") };
    Some(format!(
        "the markers are {ratio} times as far apart as their arc lengths: {cause}; check `units`, `rod.length` and `at`"
    ))
}

/// No two points of a rod are farther apart than the arc between them.
fn order(chain: &[&Station], length: f64) -> Option<String> {
    let excesses = chain.array_windows().filter_map(|[a, b]| {
        let (distance, arc) = (a.distance(b)?, b.at - a.at);
        (distance > 1.1 * arc + 0.01 * length).then_some((a, b, distance, arc))
    });
    let (a, b, distance, arc) = excesses.max_by(|x, y| (x.2 - x.3).total_cmp(&(y.2 - y.3)))?;
    Some(format!(
        "{} and {} are {distance:.3} m apart, with only {arc:.3} m of rod between them: \
         the markers may be out of order, or an `at` or a clamp's position wrong",
        a.name, b.name
    ))
}

/// The rod leaves a clamp toward the nearest marker, give or take its bending on the way.
fn tangent(experiment: &Experiment, frames: &[&Frame], markers: &[Station], end: usize) -> Option<String> {
    const MOST_DEGREES: f64 = 60.0;
    let length = experiment.plan.length();
    let reach = |marker: &Station| (marker.at / length - end as f64).abs();
    let near = markers.iter().filter(|marker| (0.01..0.35).contains(&reach(marker)));
    let marker = near.min_by(|a, b| reach(a).total_cmp(&reach(b)))?;
    let directions = frames.iter().zip(&marker.places).filter_map(|(frame, place)| {
        let local = clamp_poses(&experiment.plan, frame)[end].inverse_transform_point(place.as_ref()?);
        local.coords.try_normalize(0.0).map(|direction| if end == 0 { direction } else { -direction })
    });
    let degrees = median(directions.clone().map(|direction| direction.angle(&Vector3::x()).to_degrees()))?;
    let mean: Vector3<f64> = directions.sum();
    let axis = mean.iamax();
    let (clamp, sign) = (["base", "tip"][end], if mean[axis] < 0.0 { '-' } else { '+' });
    (degrees > MOST_DEGREES).then(|| {
        format!(
            "the rod's tangent at the {clamp} is {degrees:.0}° from that clamp's x axis, and nearest to its {sign}{}: \
             turn the rotation or the `offset` of `{clamp}` so that x points along the rod from base to tip",
            ["x", "y", "z"][axis]
        )
    })
}
