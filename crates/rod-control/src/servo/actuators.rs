use rod_core::InputError;

/// Something in a [`Step`](rod_core::Step), other than a pose, that a [`Servo`](crate::Servo) can set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Actuator {
    /// The tensions or the pulls, whichever drive the rig.
    Tendons,
    /// The magnetic field.
    Field,
    /// The force on the tip that is fixed in the world.
    Force,
    /// The moment on the tip that is fixed in the world.
    Moment,
}

impl Actuator {
    /// Each with its name in files and scripts.
    #[doc(hidden)]
    pub const NAMES: &'static [(&'static str, Self)] =
        &[("tendons", Self::Tendons), ("field", Self::Field), ("force", Self::Force), ("moment", Self::Moment)];

    pub(super) fn name(self) -> &'static str {
        Self::NAMES[self as usize].0
    }
}

/// An end of an actuator's range. Tensions and pulls can both be bounded, whichever of them drives the rig.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Bound {
    /// In newtons. Without it a tendon may go slack.
    MinTension,
    /// In newtons.
    MaxTension,
    /// In metres. A negative pull is paid out.
    MinPull,
    /// In metres.
    MaxPull,
    /// The field's magnitude, in tesla.
    MaxField,
    /// The force's magnitude, in newtons.
    MaxForce,
    /// The moment's magnitude, in N·m.
    MaxMoment,
}

impl Bound {
    /// Each with its name in files and scripts.
    #[doc(hidden)]
    pub const NAMES: &'static [(&'static str, Self)] = &[
        ("min_tension", Self::MinTension),
        ("max_tension", Self::MaxTension),
        ("min_pull", Self::MinPull),
        ("max_pull", Self::MaxPull),
        ("max_field", Self::MaxField),
        ("max_force", Self::MaxForce),
        ("max_moment", Self::MaxMoment),
    ];

    /// Its name in files and scripts.
    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize].0
    }

    pub(super) fn actuator(self) -> Actuator {
        match self {
            Self::MinTension | Self::MaxTension | Self::MinPull | Self::MaxPull => Actuator::Tendons,
            Self::MaxField => Actuator::Field,
            Self::MaxForce => Actuator::Force,
            Self::MaxMoment => Actuator::Moment,
        }
    }

    pub(super) fn is_on_pull(self) -> bool {
        matches!(self, Self::MinPull | Self::MaxPull)
    }

    /// 1 for an upper bound, and −1 for a lower one.
    pub(super) fn sign(self) -> f64 {
        if matches!(self, Self::MinTension | Self::MinPull) { -1.0 } else { 1.0 }
    }
}

/// Which actuators a [`Servo`](crate::Servo) sets, and within which bounds.
///
/// By default they are the rig's tendons, and the field if it has magnets, with no bound except that tendons never push.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Actuators {
    pub(super) chosen: Option<Vec<Actuator>>,
    pub(super) bounds: Vec<(Bound, Vec<f64>)>,
}

impl Actuators {
    /// These and no others.
    pub fn only(actuators: impl IntoIterator<Item = Actuator>) -> Self {
        Self { chosen: Some(actuators.into_iter().collect()), bounds: Vec::new() }
    }

    /// Sets a bound to one number, or for tendons to one number each.
    ///
    /// # Errors
    /// If a number is not finite, one that is no pull is negative, or there are several for a bound that takes one.
    pub fn with_bound(mut self, bound: Bound, values: &[f64]) -> Result<Self, InputError> {
        let refuse = |cause: String| Err(InputError::new(bound.name(), cause));
        if let Some(value) = values.iter().find(|value| !value.is_finite()) {
            return refuse(format!("must be a finite number, not {value}"));
        } else if let Some(value) = values.iter().find(|&&value| value < 0.0 && !bound.is_on_pull()) {
            return refuse(format!("must not be negative, not {value:?}"));
        } else if values.len() != 1 && bound.actuator() != Actuator::Tendons {
            return refuse(format!("must be one number, the greatest magnitude, not {}", values.len()));
        }
        self.bounds.retain(|(earlier, _)| *earlier != bound);
        self.bounds.push((bound, values.to_vec()));
        Ok(self)
    }
}
