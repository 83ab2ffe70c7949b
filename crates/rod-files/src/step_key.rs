use rod_core::nalgebra::Vector3;
use rod_core::{Drive, InputError, Step};

/// A key of a step that takes numbers: any but those of the poses.
///
/// It lets the numbers come from elsewhere than a problem file, such as a recording's columns or an array.
#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub struct StepKey {
    name: &'static str,
    size: Size,
    get: fn(&Step) -> Vec<f64>,
}

type Set<T> = fn(Step, T) -> Result<Step, InputError>;

#[derive(Clone, Copy, Debug)]
enum Size {
    One(Set<f64>),
    Three(Set<[f64; 3]>),
    EachTendon(Drive, fn(Step, &[f64]) -> Result<Step, InputError>),
}

impl StepKey {
    /// All of them.
    pub const ALL: &'static [Self] = &[
        Self { name: "twist", size: Size::One(Step::with_twist), get: |step| vec![step.twist()] },
        Self { name: "force", size: Size::Three(Step::with_force), get: |step| list(step.wrench().force) },
        Self { name: "moment", size: Size::Three(Step::with_moment), get: |step| list(step.wrench().moment) },
        Self {
            name: "follower_force",
            size: Size::Three(Step::with_follower_force),
            get: |step| list(step.follower().force),
        },
        Self {
            name: "follower_moment",
            size: Size::Three(Step::with_follower_moment),
            get: |step| list(step.follower().moment),
        },
        Self { name: "load_factor", size: Size::One(Step::with_load_factor), get: |step| vec![step.load_factor()] },
        Self { name: "field", size: Size::Three(Step::with_field), get: |step| list(step.field()) },
        Self {
            name: "tensions",
            size: Size::EachTendon(Drive::Tensions, Step::with_tensions),
            get: |step| step.tensions().to_vec(),
        },
        Self {
            name: "pulls",
            size: Size::EachTendon(Drive::Pulls, Step::with_pulls),
            get: |step| step.pulls().to_vec(),
        },
    ];

    /// As files spell it.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// How many numbers it takes, or `None` if that is one for each tendon.
    pub fn count(&self) -> Option<usize> {
        match self.size {
            Size::One(_) => Some(1),
            Size::Three(_) => Some(3),
            Size::EachTendon(..) => None,
        }
    }

    /// The drive that it implies, if it is for tendons.
    pub fn drive(&self) -> Option<Drive> {
        if let Size::EachTendon(drive, _) = self.size { Some(drive) } else { None }
    }

    /// Its numbers in a step. There are none for tensions or pulls that the step does not set.
    pub fn get(&self, step: &Step) -> Vec<f64> {
        (self.get)(step)
    }

    /// The step with this key set. [`Rig::check`](rod_core::Rig::check) says whether it fits a rig.
    ///
    /// # Errors
    /// If the numbers are not [`StepKey::count`] many, or the step refuses them.
    pub fn set(&self, step: Step, numbers: &[f64]) -> Result<Step, InputError> {
        let refuse = |wanted| Err(InputError::new(self.name, format!("must have {wanted}, not {}", numbers.len())));
        match (self.size, numbers) {
            (Size::One(set), &[number]) => set(step, number),
            (Size::Three(set), &[x, y, z]) => set(step, [x, y, z]),
            (Size::EachTendon(_, set), [_, ..]) => set(step, numbers),
            (Size::One(_), _) => refuse("one number"),
            (Size::Three(_), _) => refuse("three numbers"),
            (Size::EachTendon(..), _) => refuse("one number for each tendon"),
        }
    }
}

fn list(vector: Vector3<f64>) -> Vec<f64> {
    vector.as_slice().to_vec()
}
