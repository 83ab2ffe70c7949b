use nalgebra::Vector3;
use rod_numeric::interval;

use crate::error::{InputError, finite, within};
use crate::{Clamp, Drive, Loads, Magnet, Outline, Rod, Step, Support, Surface, Tendon};

/// An arc length may pass the tip by this share of the length, as rounding.
const ROUNDING: f64 = 1e-9;

/// A rod with all that holds it and acts on it. What changes from one equilibrium to the next is in a [`Step`].
#[derive(Clone, Debug, PartialEq)]
pub struct Rig {
    rod: Rod,
    loads: Loads,
    supports: [Support; 2],
    /// Arc lengths from 0 to the length, and the rest curvature at each.
    rest_places: Vec<f64>,
    rest_curvatures: Vec<Vector3<f64>>,
    tendons: Vec<Tendon>,
    drive: Drive,
    magnets: Vec<Magnet>,
    contact_radius: Option<f64>,
    obstacles: Vec<Surface>,
    self_contact: bool,
}

impl Rig {
    /// The most tendons.
    pub const MAX_TENDONS: usize = 100;
    /// The most obstacles.
    pub const MAX_OBSTACLES: usize = 1000;
    /// The least and the greatest contact radius, over the rod's length.
    const CONTACT_RADII: [f64; 2] = [1e-6, 0.25];

    /// A rod under loads, between two clamps.
    pub fn new(rod: Rod, loads: Loads) -> Self {
        Self {
            rest_places: vec![0.0, rod.length()],
            rest_curvatures: vec![rod.rest_curvature(); 2],
            rod,
            loads,
            supports: [Support::CLAMPED; 2],
            tendons: Vec::new(),
            drive: Drive::default(),
            magnets: Vec::new(),
            contact_radius: None,
            obstacles: Vec::new(),
            self_contact: false,
        }
    }

    /// Sets what holds the two ends.
    pub fn with_supports(self, base: Support, tip: Support) -> Self {
        Self { supports: [base, tip], ..self }
    }

    /// Puts a rest curvature that varies in place of the rod's own: twist and curvatures in 1/m at arc lengths from 0
    /// to the length, linear in between. Two at one place make a step.
    ///
    /// # Errors
    /// If the places are out of order, too many or do not span the rod, or a curvature is beyond [`Rod::MAX_REST_TURNING`].
    pub fn with_rest_curvatures(self, stations: impl IntoIterator<Item = (f64, [f64; 3])>) -> Result<Self, InputError> {
        let (places, curvatures): (Vec<_>, Vec<_>) = stations.into_iter().take(Rod::MAX_STATIONS + 1).unzip();
        finite("at", &places)?;
        let (length, count) = (self.rod.length(), places.len());
        let spans = count > 1 && places[0] == 0.0 && (places[count - 1] / length - 1.0).abs() <= ROUNDING;
        if !spans || count > Rod::MAX_STATIONS || !places.is_sorted() {
            let cause = format!("must have at most {} stations, in order from 0 to {length}", Rod::MAX_STATIONS);
            return Err(InputError::new("rest_curvature", cause));
        }
        let rest_curvatures: Vec<_> =
            curvatures.into_iter().map(|curvature| self.rod.admit_curvature(curvature)).collect::<Result<_, _>>()?;
        // One that turns out the same everywhere is the rod's own, which every model knows.
        let uniform = rest_curvatures.iter().all(|curvature| *curvature == rest_curvatures[0]);
        let rod = if uniform { self.rod.with_rest_curvature(rest_curvatures[0].into())? } else { self.rod };
        Ok(Self { rod, rest_places: places, rest_curvatures, ..self })
    }

    /// Sets the tendons, and what steps give for them.
    ///
    /// # Errors
    /// If there are too many, or one is anchored beyond the tip.
    pub fn with_tendons(self, tendons: impl IntoIterator<Item = Tendon>, drive: Drive) -> Result<Self, InputError> {
        let tendons = self.admit("tendons", tendons, Self::MAX_TENDONS, Tendon::anchor)?;
        Ok(Self { tendons, drive, ..self })
    }

    /// Sets the magnets.
    ///
    /// # Errors
    /// If there are more than [`Loads::MAX_COUNT`], or one lies beyond the tip.
    pub fn with_magnets(self, magnets: impl IntoIterator<Item = Magnet>) -> Result<Self, InputError> {
        let magnets = self.admit("magnets", magnets, Loads::MAX_COUNT, |magnet| magnet.extent()[1])?;
        Ok(Self { magnets, ..self })
    }

    /// Sets the radius of the tube that touches things. It is half the diameter unless it is set, so a rod with no one
    /// diameter needs it before it takes obstacles or self-contact.
    ///
    /// # Errors
    /// If it is outside 1e-6 to 0.25 of the rod's length, or does not fit in a channel.
    pub fn with_contact_radius(self, radius: f64) -> Result<Self, InputError> {
        Self { contact_radius: Some(radius), ..self }.admit_contact()
    }

    /// Sets the obstacles.
    ///
    /// # Errors
    /// If there are too many, or the rod has no [contact radius](Rig::with_contact_radius) that suits them.
    pub fn with_obstacles(self, obstacles: impl IntoIterator<Item = Surface>) -> Result<Self, InputError> {
        Self { obstacles: self.admit("obstacles", obstacles, Self::MAX_OBSTACLES, |_| 0.0)?, ..self }.admit_contact()
    }

    /// Sets whether the rod is kept from passing through itself.
    ///
    /// # Errors
    /// If it is, and has no [contact radius](Rig::with_contact_radius).
    pub fn with_self_contact(self, self_contact: bool) -> Result<Self, InputError> {
        Self { self_contact, ..self }.admit_contact()
    }

    /// The rod. Ask the rig, not the rod, for the rest curvature.
    pub fn rod(&self) -> &Rod {
        &self.rod
    }

    /// The loads that a step's load factor multiplies.
    pub fn loads(&self) -> &Loads {
        &self.loads
    }

    /// What holds one end.
    pub fn support(&self, end: Clamp) -> Support {
        self.supports[end as usize]
    }

    /// How many turns the two supports leave free, from 0 to 6.
    #[doc(hidden)]
    pub fn free_turns(&self) -> usize {
        self.supports.iter().flat_map(Support::turns_about).filter(|&free| free).count()
    }

    /// The arc lengths and values between which the rest curvature is linear.
    pub fn rest_curvatures(&self) -> impl Iterator<Item = (f64, Vector3<f64>)> + '_ {
        self.rest_places.iter().copied().zip(self.rest_curvatures.iter().copied())
    }

    /// The rest curvature at an arc length, or at the nearer end if that is off the rod. At a step it is the one
    /// toward the tip.
    #[inline]
    pub fn rest_curvature_at(&self, arc_length: f64) -> Vector3<f64> {
        let (at, i) = (arc_length.max(0.0), interval(&self.rest_places, arc_length.max(0.0)));
        let (from, to, values) = (self.rest_places[i], self.rest_places[i + 1], &self.rest_curvatures);
        if at >= to { values[i + 1] } else { values[i] + (values[i + 1] - values[i]) * ((at - from) / (to - from)) }
    }

    /// The tendons.
    pub fn tendons(&self) -> &[Tendon] {
        &self.tendons
    }

    /// What steps give for the tendons.
    pub fn drive(&self) -> Drive {
        self.drive
    }

    /// The magnets.
    pub fn magnets(&self) -> &[Magnet] {
        &self.magnets
    }

    /// The radius of the tube that touches things, if it was set or the rod has one diameter.
    pub fn contact_radius(&self) -> Option<f64> {
        let mut diameters = self.rod.stations().map(|(_, section)| section.diameter());
        let first = diameters.next().flatten();
        self.contact_radius.or(first.filter(|_| diameters.all(|other| other == first)).map(|diameter| diameter / 2.0))
    }

    /// The obstacles.
    pub fn obstacles(&self) -> &[Surface] {
        &self.obstacles
    }

    /// Whether the rod is kept from passing through itself.
    pub fn self_contact(&self) -> bool {
        self.self_contact
    }

    /// Whether it has obstacles or self-contact.
    pub fn has_contact(&self) -> bool {
        self.self_contact || !self.obstacles.is_empty()
    }

    /// The name of something in the rig that its [`Rod`] and [`Loads`] between two clamps leave out, if there is any.
    pub fn beyond_clamps(&self) -> Option<&'static str> {
        let features = [
            (self.supports != [Support::CLAMPED; 2], "supports"),
            (self.rest_curvatures.iter().any(|&value| value != self.rod.rest_curvature()), "rest_curvature"),
            (!self.tendons.is_empty(), "tendons"),
            (!self.magnets.is_empty(), "magnets"),
            (!self.obstacles.is_empty(), "obstacles"),
            (self.self_contact, "self_contact"),
        ];
        features.into_iter().find_map(|(present, key)| present.then_some(key))
    }

    /// Checks that a step fits the rig.
    ///
    /// # Errors
    /// If it has a pose for a free end or none for a held tip, a twist that the tip does not hold, or a list that does
    /// not match the tendons.
    pub fn check(&self, step: &Step) -> Result<(), InputError> {
        let [base, tip] = self.supports;
        let refuse = |key: &str, cause: &str| Err(InputError::new(key, cause));
        if base == Support::FREE && step.base().is_some() {
            return refuse("base", "is free, so it takes no pose");
        }
        if (tip == Support::FREE) == step.tip().is_some() {
            let cause =
                if tip == Support::FREE { "is free, so it takes no pose" } else { "is held, so it needs a pose" };
            return refuse("tip", cause);
        }
        if tip.swivels() && step.twist() != 0.0 {
            return refuse("twist", "cannot be held by a tip that turns freely about its own axis");
        }
        for (key, drive, values) in
            [("tensions", Drive::Tensions, step.tensions()), ("pulls", Drive::Pulls, step.pulls())]
        {
            let (given, count) = (values.len(), self.tendons.len());
            if given != 0 && given != count {
                return refuse(key, &format!("must have one number for each tendon: {count}, not {given}"));
            }
            if given != 0 && drive != self.drive {
                return refuse(
                    key,
                    "cannot be given: a rig is driven either by tensions or by pulls, and this by the other",
                );
            }
        }
        Ok(())
    }

    fn admit_contact(self) -> Result<Self, InputError> {
        if !self.has_contact() && self.contact_radius.is_none() {
            return Ok(self);
        }
        let missing = || InputError::new("contact_radius", "must be given, because the rod has no one diameter");
        let [least, most] = Self::CONTACT_RADII.map(|share| share * self.rod.length());
        let own = within("contact_radius", self.contact_radius().ok_or_else(missing)?, least, most)?;
        for (i, obstacle) in self.obstacles.iter().enumerate() {
            if let Outline::Channel { radius, .. } = *obstacle.outline()
                && radius <= own
            {
                let cause = format!("must be wider than the rod: its radius is {radius}, and the rod's {own}");
                return Err(InputError::new(format!("obstacles[{i}]"), cause));
            }
        }
        Ok(self)
    }

    /// The items, if there are few enough and each ends on the rod.
    fn admit<T>(
        &self,
        key: &str,
        items: impl IntoIterator<Item = T>,
        limit: usize,
        end: impl Fn(&T) -> f64,
    ) -> Result<Vec<T>, InputError> {
        let (items, length): (Vec<_>, _) = (items.into_iter().take(limit + 1).collect(), self.rod.length());
        if items.len() > limit {
            return Err(InputError::new(key, format!("must number at most {limit}")));
        }
        match items.iter().map(end).enumerate().find(|&(_, at)| at > length * (1.0 + ROUNDING)) {
            Some((i, at)) => Err(InputError::new(
                format!("{key}[{i}]"),
                format!("must end on the rod, at most at {length}, not {at}"),
            )),
            None => Ok(items),
        }
    }
}
