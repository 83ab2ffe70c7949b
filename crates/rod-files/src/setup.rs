use rod_core::nalgebra::Vector3;
use rod_core::{Deformation, Drive, InputError, Loads, Magnet, Rig, Rod, Support, Surface, Tendon, Wrench};

use crate::fittings::{read_magnet, read_supports, read_tendon};
use crate::obstacle::read_obstacle;
use crate::section::{arc_length, read_rest_curvatures, read_rod};
use crate::{Error, Node};

const DEFORMATIONS: [(&str, Deformation); 4] = [
    ("inextensible-kirchhoff", Deformation::InextensibleKirchhoff),
    ("kirchhoff", Deformation::Kirchhoff),
    ("torsion-free-kirchhoff", Deformation::TorsionFreeKirchhoff),
    ("cosserat", Deformation::Cosserat),
];

/// A rod with what holds, loads, drives and stops it: what problem, scenario and experiment files have in common.
///
/// `rod` and `loads` alone describe a rod between two clamps. [`Problem::rig`](crate::Problem::rig) is the whole of it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Setup {
    /// From `rod` and `deformation`.
    pub rod: Rod,
    /// From `gravity`, `point_masses`, `point_wrenches` and `distributed_wrenches`.
    pub loads: Loads,
    /// At the base and at the tip.
    pub(crate) supports: [Support; 2],
    /// From `rod.sections`: arc lengths and the rest curvature at each. If there are none, the rod's own holds.
    pub(crate) rest_curvatures: Vec<(f64, [f64; 3])>,
    /// From `tendons`.
    pub(crate) tendons: Vec<Tendon>,
    /// No key gives this. Whoever reads the steps sets it, by whether they have `tensions` or `pulls`.
    #[doc(hidden)]
    pub drive: Drive,
    /// From `magnets`.
    pub(crate) magnets: Vec<Magnet>,
    /// From `rod.contact_radius`.
    pub(crate) contact_radius: Option<f64>,
    /// From `obstacles`.
    pub(crate) obstacles: Vec<Surface>,
    /// From `self_contact`.
    pub(crate) self_contact: bool,
}

impl Setup {
    /// The top-level keys that [`Setup::from_node`] reads.
    pub const KEYS: &'static [&'static str] =
        &["rod", "deformation", "gravity", "point_masses", "point_wrenches", "distributed_wrenches"];
    /// The top-level keys that [`Setup::from_rig_node`] reads besides those.
    #[doc(hidden)]
    pub const RIG_KEYS: &'static [&'static str] = &["supports", "tendons", "magnets", "obstacles", "self_contact"];

    /// A rod under loads, between two clamps.
    pub fn new(rod: Rod, loads: Loads) -> Self {
        Self {
            rod,
            loads,
            supports: [Support::CLAMPED; 2],
            rest_curvatures: Vec::new(),
            tendons: Vec::new(),
            drive: Drive::Tensions,
            magnets: Vec::new(),
            contact_radius: None,
            obstacles: Vec::new(),
            self_contact: false,
        }
    }

    /// Reads [`Setup::KEYS`] from a document's root, and ignores the others. `rod` and `loads` are then the whole setup.
    ///
    /// # Errors
    /// If they do not describe a rod and loads on it, or a section has a rest curvature of its own.
    pub fn from_node(root: &Node<'_>) -> Result<Self, Error> {
        let setup = Self::read(root, Self::RIG_KEYS)?;
        if !setup.rest_curvatures.is_empty() {
            let cause = "cannot have a `rest_curvature` here; give one for the whole rod";
            return Err(root.require("rod")?.require("sections")?.error(cause));
        }
        Ok(setup)
    }

    /// Reads [`Setup::KEYS`] and [`Setup::RIG_KEYS`] from a document's root, and ignores the others.
    ///
    /// # Errors
    /// If they do not describe a rig.
    #[doc(hidden)]
    pub fn from_rig_node(root: &Node<'_>) -> Result<Self, Error> {
        Self::read(root, &[])
    }

    /// The rig that its fields describe.
    ///
    /// # Errors
    /// If they were changed and do not fit together, as when the rod is cut short of a tendon's anchor.
    #[doc(hidden)]
    pub fn rig(&self) -> Result<Rig, InputError> {
        let [base, tip] = self.supports;
        let mut rig = Rig::new(self.rod.clone(), self.loads.clone()).with_supports(base, tip);
        if !self.rest_curvatures.is_empty() {
            rig = rig.with_rest_curvatures(self.rest_curvatures.iter().copied())?;
        }
        if let Some(radius) = self.contact_radius {
            rig = rig.with_contact_radius(radius)?;
        }
        rig = rig.with_tendons(self.tendons.iter().cloned(), self.drive)?.with_magnets(self.magnets.iter().copied())?;
        rig.with_obstacles(self.obstacles.iter().cloned())?.with_self_contact(self.self_contact)
    }

    /// Those of [`Setup::RIG_KEYS`] that are among the `other` keys are the caller's.
    pub(crate) fn read(root: &Node<'_>, other: &[&str]) -> Result<Self, Error> {
        let node = root.require("rod")?;
        let deformation = root.optional("deformation", |word| word.choice(&DEFORMATIONS))?.unwrap_or_default();
        let rod = node.check(read_rod(&node)?.with_deformation(deformation))?;
        let (length, own) = (rod.length(), |key| root.get(key).filter(|_| !other.contains(&key)));
        let setup = Self {
            loads: read_loads(root, length)?,
            supports: own("supports").map_or(Ok([Support::CLAMPED; 2]), |node| read_supports(&node))?,
            rest_curvatures: read_rest_curvatures(&node, &rod)?,
            tendons: own("tendons").map_or(Ok(Vec::new()), |list| list.list(|item| read_tendon(item, length)))?,
            drive: Drive::Tensions,
            magnets: own("magnets").map_or(Ok(Vec::new()), |list| list.list(|item| read_magnet(item, length)))?,
            contact_radius: node.optional("contact_radius", Node::number)?,
            obstacles: own("obstacles").map_or(Ok(Vec::new()), |list| list.list(read_obstacle))?,
            self_contact: own("self_contact").map_or(Ok(false), |flag| flag.flag())?,
            rod,
        };
        match setup.rig() {
            Ok(_) => Ok(setup),
            Err(error) => Err(if error.key() == "contact_radius" { &node } else { root }.fault(&error)),
        }
    }

    /// What is allowed, but seldom meant.
    pub fn warnings(&self) -> Vec<String> {
        let gravity = self.loads.gravity() != Vector3::zeros();
        let point_mass = self.loads.points().iter().any(|load| load.mass > 0.0);
        let own_mass = self.rod.stations().any(|(_, section)| section.mass_per_length() > 0.0);
        let stout = self.rod.stations().any(|(_, section)| section.thickness() > Some(self.rod.length()));
        let far_out = self.tendons.iter().flat_map(Tendon::route).any(|(_, [y, z])| y.hypot(z) > self.rod.length());
        let warnings = [
            (
                gravity && !own_mass && !point_mass,
                "gravity has no effect, because nothing has mass; give rod.density or rod.mass_per_length",
            ),
            (point_mass && !gravity, "point_masses have no effect without gravity"),
            (stout, "the rod is thicker than it is long; sizes are in metres"),
            (far_out, "a tendon's offset is greater than the rod's length; offsets are in metres"),
            (
                self.contact_radius.is_some() && self.obstacles.is_empty() && !self.self_contact,
                "rod.contact_radius has no effect without `obstacles` or `self_contact`",
            ),
        ];
        warnings.into_iter().filter(|&(holds, _)| holds).map(|(_, text)| text.into()).collect()
    }
}

fn read_loads(root: &Node<'_>, length: f64) -> Result<Loads, Error> {
    let items = |key| root.optional(key, Node::items).map(|items| items.into_iter().flatten());
    let place = |node: &Node<'_>| arc_length(node, length);
    let mut loads =
        root.check(Loads::none().with_gravity(root.optional("gravity", Node::array)?.unwrap_or_default()))?;
    for item in items("point_masses")? {
        item.only(&["at", "mass"])?;
        loads = item.check(loads.with_point_mass(place(&item.require("at")?)?, item.require("mass")?.number()?))?;
    }
    for item in items("point_wrenches")? {
        item.only(&["at", "moment", "force"])?;
        loads = item.check(loads.with_point_wrench(place(&item.require("at")?)?, read_wrench(&item)?))?;
    }
    for item in items("distributed_wrenches")? {
        item.only(&["from", "to", "moment", "force"])?;
        let (from, to) = (item.optional("from", place)?.unwrap_or(0.0), item.optional("to", place)?.unwrap_or(length));
        loads = item.check(loads.with_distributed_wrench(from, to, read_wrench(&item)?))?;
    }
    Ok(loads)
}

fn read_wrench(node: &Node<'_>) -> Result<Wrench, Error> {
    match (node.optional("moment", Node::array)?, node.optional("force", Node::array)?) {
        (None, None) => Err(node.error("needs `force`, `moment` or both")),
        (moment, force) => {
            Ok(Wrench { moment: moment.unwrap_or_default().into(), force: force.unwrap_or_default().into() })
        }
    }
}
