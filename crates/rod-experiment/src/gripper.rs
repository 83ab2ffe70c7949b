//! Where a clamp is in each frame.

use rod_core::nalgebra::UnitQuaternion;
use rod_core::{Clamps, Pose};
use rod_files::{Error, Node};
use rod_mocap::{Body, Marker, Recording};

use crate::rigid::Cluster;

/// What carries a clamp.
#[derive(Clone, Debug, Default)]
pub(crate) enum Gripper {
    /// The world.
    #[default]
    Fixed,
    Body(String),
    Markers(Vec<String>),
    /// A marker gives the position, and the orientation is fitted to the markers `fit` on the rod.
    Point {
        marker: String,
        fit: Vec<String>,
    },
}

/// A clamp on its gripper.
#[derive(Clone, Debug, Default)]
pub(crate) struct Mount {
    pub(crate) gripper: Gripper,
    pub(crate) gripper_from_clamp: Pose,
    /// A twist that the file states, so that markers need not choose the number of turns.
    pub(crate) twist: Option<f64>,
}

impl Mount {
    const MAX_MARKERS: usize = 100;

    pub(crate) fn read(node: &Node<'_>, is_tip: bool) -> Result<Self, Error> {
        let twist_key: &[_] = if is_tip { &["twist"] } else { &[] };
        let point_keys: &[_] = if is_tip { &["marker", "fit"] } else { &[] };
        node.only(&[&Node::POSE_KEYS[..], &["body", "markers", "offset"], twist_key, point_keys].concat())?;
        let twist = node.optional("twist", Node::number)?;
        node.check(Clamps::tip_at([0.0; 3], [0.0; 3]).and_then(|clamps| clamps.with_twist(twist.unwrap_or(0.0))))?;
        let names = |list: &Node<'_>, least| match list.list(|name| name.text().map(str::to_owned))? {
            names if (least..=Self::MAX_MARKERS).contains(&names.len()) => Ok(names),
            _ => Err(list.error(format_args!("must name between {least} and {} markers", Self::MAX_MARKERS))),
        };
        let Some((key, value)) = node.one_of(&["position", "body", "markers", "marker"])? else {
            return Err(node.error("needs a fixed `position` and rotation, a `body`, or three or more `markers`"));
        };
        let (gripper, others) = match key {
            "position" => {
                return Ok(Self { gripper: Gripper::Fixed, gripper_from_clamp: node.pose(twist_key)?, twist });
            }
            "body" => (Gripper::Body(value.text()?.to_owned()), ["offset", "twist"]),
            "markers" => (Gripper::Markers(names(&value, 3)?), ["offset", "twist"]),
            _ => {
                let fit = names(&node.require("fit")?, 1)?;
                (Gripper::Point { marker: value.text()?.to_owned(), fit }, ["fit"; 2])
            }
        };
        for stray in Node::POSE_KEYS.into_iter().chain(["offset", "twist", "fit"]) {
            if let Some(value) = node.get(stray).filter(|_| !others.contains(&stray)) {
                let advice =
                    if Node::POSE_KEYS.contains(&stray) { "; a pose relative to it goes in `offset`" } else { "" };
                return Err(value.error(format_args!("cannot be given together with `{key}`{advice}")));
            }
        }
        Ok(Self { gripper, gripper_from_clamp: node.optional("offset", offset)?.unwrap_or_default(), twist })
    }
}

/// A pose of which the position or the rotation may be left out.
fn offset(node: &Node<'_>) -> Result<Pose, Error> {
    node.only(&Node::POSE_KEYS)?;
    let position = node.optional("position", Node::point)?.unwrap_or_default();
    Ok(Pose::from_parts(position.into(), node.rotation()?.unwrap_or_default()))
}

/// A gripper found in a recording.
pub(crate) enum Tracked<'a> {
    Fixed,
    Body(&'a Body),
    Cluster(Cluster<'a>),
    Point(&'a Marker),
}

impl<'a> Tracked<'a> {
    /// An error is a key of the clamp's table with its cause.
    pub(crate) fn find(gripper: &Gripper, recording: &'a Recording) -> Result<Self, (&'static str, String)> {
        let unknown = |key| move |cause| (key, format!("is not usable: {cause}"));
        Ok(match gripper {
            Gripper::Fixed => Self::Fixed,
            Gripper::Body(name) => Self::Body(recording.body(name).map_err(unknown("body"))?),
            Gripper::Point { marker, .. } => Self::Point(recording.marker(marker).map_err(unknown("marker"))?),
            Gripper::Markers(names) => {
                let markers: Result<_, _> = names.iter().map(|name| recording.marker(name)).collect();
                let cluster = Cluster::new(markers.map_err(unknown("markers"))?);
                Self::Cluster(cluster.map_err(|cause| ("markers", cause.to_owned()))?)
            }
        })
    }

    pub(crate) fn pose(&self, frame: usize) -> Option<Pose> {
        match self {
            Self::Fixed => Some(Pose::identity()),
            Self::Body(body) => body.get(frame),
            Self::Cluster(cluster) => cluster.pose(frame),
            Self::Point(marker) => Some(Pose::from_parts(marker.get(frame)?.into(), UnitQuaternion::identity())),
        }
    }
}
