use rod_core::nalgebra::Vector3;
use rod_core::{Deformation, Loads, Rod, Wrench};

use crate::section::{arc_length, read_rod};
use crate::{Error, Node};

const DEFORMATIONS: [(&str, Deformation); 4] = [
    ("inextensible-kirchhoff", Deformation::InextensibleKirchhoff),
    ("kirchhoff", Deformation::Kirchhoff),
    ("torsion-free-kirchhoff", Deformation::TorsionFreeKirchhoff),
    ("cosserat", Deformation::Cosserat),
];

/// A rod and its loads: what problem, scenario and experiment files have in common.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Setup {
    /// From `rod` and `deformation`.
    pub rod: Rod,
    /// From `gravity`, `point_masses`, `point_wrenches` and `distributed_wrenches`.
    pub loads: Loads,
}

impl Setup {
    /// The top-level keys that it reads.
    pub const KEYS: &'static [&'static str] =
        &["rod", "deformation", "gravity", "point_masses", "point_wrenches", "distributed_wrenches"];

    /// A rod under loads.
    pub fn new(rod: Rod, loads: Loads) -> Self {
        Self { rod, loads }
    }

    /// Reads its keys from a document's root, and ignores the others.
    ///
    /// # Errors
    /// If they do not describe a rod and loads on it.
    pub fn from_node(root: &Node<'_>) -> Result<Self, Error> {
        let node = root.require("rod")?;
        let deformation = root.optional("deformation", |word| word.choice(&DEFORMATIONS))?.unwrap_or_default();
        let rod = node.check(read_rod(&node)?.with_deformation(deformation))?;
        Ok(Self { loads: read_loads(root, rod.length())?, rod })
    }

    /// What is allowed, but seldom meant.
    pub fn warnings(&self) -> Vec<String> {
        let gravity = self.loads.gravity() != Vector3::zeros();
        let point_mass = self.loads.points().iter().any(|load| load.mass > 0.0);
        let own_mass = self.rod.stations().any(|(_, section)| section.mass_per_length() > 0.0);
        let stout = self.rod.stations().any(|(_, section)| section.thickness() > Some(self.rod.length()));
        let warnings = [
            (
                gravity && !own_mass && !point_mass,
                "gravity has no effect, because nothing has mass; give rod.density or rod.mass_per_length",
            ),
            (point_mass && !gravity, "point_masses have no effect without gravity"),
            (stout, "the rod is thicker than it is long; sizes are in metres"),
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
