//! Steps as files spell them.
//!
//! A file may give its supports after its steps, and may have millions of those. So a step is first read into bare
//! numbers, with a layout that says which key each belongs to, and is held to the rig afterwards.

use std::array::from_fn;

use rod_core::nalgebra::{Quaternion, UnitQuaternion, Vector3};
use rod_core::{Clamp, Drive, InputError, Pose, Rig, Step, Support, Turns};

use crate::error::within;
use crate::pose::NEEDS_ROTATION;
use crate::{Error, Node, StepKey};

impl Node<'_> {
    /// A step for this rig, as in an item of `path`. `base` is the base's pose unless the step gives its own. The table
    /// may have the `other` keys too, which are left to the caller.
    #[doc(hidden)]
    pub fn step(&self, rig: &Rig, base: Option<&Pose>, other: &[&str]) -> Result<Step, Error> {
        let mut numbers = Vec::new();
        let layout = Layout::read(self, other, &mut numbers)?;
        layout.step(&mut &numbers[..], rig, base).map_err(|error| self.fault(&error))
    }

    /// The pose of the rig's base, which needs only what the support holds.
    #[doc(hidden)]
    pub fn base(&self, rig: &Rig) -> Result<Pose, Error> {
        self.only(&Self::POSE_KEYS)?;
        let mut numbers = Vec::new();
        let pose = PoseLayout::read(self, &mut numbers)?.pose(&mut &numbers[..], rig, Clamp::Base, Vector3::zeros());
        pose.map_err(|error| self.fault(&error))
    }
}

/// Which keys a step gives.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Layout {
    base: Option<PoseLayout>,
    tip: PoseLayout,
    /// How many numbers it has for each of [`StepKey::ALL`].
    counts: [u8; StepKey::ALL.len()],
}

impl Layout {
    /// No key at all.
    pub(crate) const EMPTY: Self = Self { base: None, tip: PoseLayout::EMPTY, counts: [0; _] };

    /// Reads a step, and adds its numbers to the others.
    pub(crate) fn read(node: &Node<'_>, other: &[&str], numbers: &mut Vec<f64>) -> Result<Self, Error> {
        let names: [_; StepKey::ALL.len()] = from_fn(|i| StepKey::ALL[i].name());
        node.only(&[&Node::POSE_KEYS[..], &["base"], &names, other].concat())?;
        let base = node.optional("base", |base| base.only(&Node::POSE_KEYS).and(PoseLayout::read(base, numbers)))?;
        let mut layout = Self { base, tip: PoseLayout::read(node, numbers)?, ..Self::EMPTY };
        for (key, count) in StepKey::ALL.iter().zip(&mut layout.counts) {
            let start = numbers.len();
            match (node.get(key.name()), key.count()) {
                // With a twist in every pose, a path that twists now and then keeps one layout.
                (None, _) => numbers.extend((key.name() == "twist" && layout.tip.rotation).then_some(0.0)),
                (Some(value), Some(1)) => numbers.push(value.number()?),
                (Some(value), Some(_)) => numbers.extend(value.array::<3>()?),
                (Some(value), None) => numbers.extend(read_each_tendon(&value)?),
            }
            *count = (numbers.len() - start) as u8;
        }
        node.one_of(&["tensions", "pulls"])?;
        Ok(layout)
    }

    /// The key that it gives for tendons, if any, with its drive.
    pub(crate) fn drive(&self) -> Option<(&'static str, Drive)> {
        self.keys().find_map(|(key, _)| Some((key.name(), key.drive()?)))
    }

    /// The step whose numbers come next. An error's key is relative to the step, and empty for the step itself.
    pub(crate) fn step(&self, numbers: &mut &[f64], rig: &Rig, base: Option<&Pose>) -> Result<Step, InputError> {
        let own = self.base.map(|layout| layout.pose(numbers, rig, Clamp::Base, Vector3::zeros())).transpose();
        let base = own.map_err(|error| within("base", &error))?.or(base.copied());
        let mut step = base.map_or(Ok(Step::new()), |pose| Step::new().with_base(pose))?;
        if rig.support(Clamp::Tip) != Support::FREE || self.tip != PoseLayout::EMPTY {
            let base = base.unwrap_or_default();
            let straight_ahead = base.translation.vector + base.rotation * Vector3::x() * rig.rod().length();
            step = step.with_tip(self.tip.pose(numbers, rig, Clamp::Tip, straight_ahead)?)?;
        }
        for (key, count) in self.keys() {
            if key.drive().is_some() && rig.tendons().is_empty() {
                return Err(InputError::new(key.name(), "cannot be given without `tendons`"));
            }
            step = key.set(step, take(numbers, count))?;
        }
        rig.check(&step).map(|()| step)
    }

    fn keys(&self) -> impl Iterator<Item = (&'static StepKey, usize)> {
        StepKey::ALL.iter().zip(self.counts.map(usize::from)).filter(|&(_, count)| count > 0)
    }
}

fn read_each_tendon(node: &Node<'_>) -> Result<Vec<f64>, Error> {
    let numbers = node.one_or_more(Node::number)?;
    if !(1..=Rig::MAX_TENDONS).contains(&numbers.len()) {
        return Err(node.error(format_args!("must have one number for each tendon, not {}", numbers.len())));
    }
    Ok(numbers)
}

/// Which parts of a pose are given.
#[derive(Clone, Copy, Debug, PartialEq)]
struct PoseLayout {
    position: bool,
    rotation: bool,
}

impl PoseLayout {
    const EMPTY: Self = Self { position: false, rotation: false };

    fn read(node: &Node<'_>, numbers: &mut Vec<f64>) -> Result<Self, Error> {
        let (position, rotation) = (node.optional("position", Node::point)?, node.rotation()?);
        numbers.extend(position.iter().flatten().chain(rotation.iter().flat_map(|rotation| &rotation.coords)));
        Ok(Self { position: position.is_some(), rotation: rotation.is_some() })
    }

    /// The pose whose numbers come next. It is at `anywhere` if the support holds no position and none is given.
    fn pose(self, numbers: &mut &[f64], rig: &Rig, end: Clamp, anywhere: Vector3<f64>) -> Result<Pose, InputError> {
        let (support, name) = (rig.support(end), if end == Clamp::Base { "base" } else { "tip" });
        if support == Support::FREE {
            return Err(InputError::new("", format!("cannot give a pose, because supports.{name} is free")));
        }
        if !self.position && support.slides() != [true; 3] {
            let cause = format!("is missing; the {name} is held in place unless `supports` frees it");
            return Err(InputError::new("position", cause));
        }
        if !self.rotation && support.turns() == Turns::Held {
            return Err(InputError::new("", format!("{NEEDS_ROTATION}, unless `supports` lets the {name} turn")));
        }
        let position = self.position.then(|| Vector3::from_column_slice(take(numbers, 3)));
        let rotation = self.rotation.then(|| take(numbers, 4)).map(|q| Quaternion::new(q[3], q[0], q[1], q[2]));
        let rotation = rotation.map(UnitQuaternion::new_unchecked).unwrap_or_default();
        Ok(Pose::from_parts(position.unwrap_or(anywhere).into(), rotation))
    }
}

fn take<'a>(numbers: &mut &'a [f64], count: usize) -> &'a [f64] {
    numbers.split_off(..count).expect("a layout counts the numbers that were read with it")
}
