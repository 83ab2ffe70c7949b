use std::f64::consts::TAU;
use std::path::Path;

use rod_core::nalgebra::{Point3, Vector3};
use rod_core::{Clamps, Guess, Pose};

use crate::syntax::Sink;
use crate::{Document, Error, Node, Setup};

const LISTS: [&str; 2] = ["path", "poses"];

/// A rod, its loads and the poses to solve it at.
#[derive(Clone, Debug, PartialEq)]
pub struct Problem {
    name: String,
    setup: Setup,
    base: Pose,
    tips: Tips,
    path: bool,
    guess: Option<Guess>,
}

impl Problem {
    /// The top-level keys that it reads besides [`Setup::KEYS`].
    pub const KEYS: &'static [&'static str] = &["base", "path", "poses", "guess"];
    /// The most poses in a problem.
    pub const MAX_POSES: usize = 10_000_000;

    /// Reads a problem file. It needs memory for the file's text, and 64 bytes for each pose.
    ///
    /// # Errors
    /// If the file cannot be read or breaks the schema.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let mut tips = Tips::default();
        let sink = Sink { keys: &LISTS, take: &mut |node| tips.push(node) };
        let document = Document::read_into(path.as_ref(), Some(sink))?;
        Self::assemble(&document, &[], tips)
    }

    /// The problem in a document, which may have the `other` top-level keys too.
    ///
    /// # Errors
    /// If the document breaks the schema.
    pub fn from_document(document: &Document, other: &[&str]) -> Result<Self, Error> {
        Self::assemble(document, other, Tips::default())
    }

    /// The name of its file.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The rod and its loads.
    pub fn setup(&self) -> &Setup {
        &self.setup
    }

    /// The clamps at each pose, in order. There is at least one.
    pub fn clamps(&self) -> impl ExactSizeIterator<Item = Clamps> + '_ {
        self.tips.poses.iter().map(|&(tip, twist)| {
            Clamps::new(self.base, tip).and_then(|clamps| clamps.with_twist(twist)).expect("checked when it was read")
        })
    }

    /// Whether each shape follows from the one before. If not, each is solved afresh.
    pub fn is_path(&self) -> bool {
        self.path
    }

    /// What picks the branch of a fresh solve.
    pub fn guess(&self) -> Option<&Guess> {
        self.guess.as_ref()
    }

    /// What is allowed, but seldom meant.
    pub fn warnings(&self) -> Vec<String> {
        let list = if self.path { "path" } else { "poses" };
        let degrees = self.tips.first_overturned.map(|index| {
            format!("{list}[{index}].rotation_vector is longer than a full turn; it is in radians, and only `twist` counts turns")
        });
        self.setup.warnings().into_iter().chain(degrees).collect()
    }

    /// `tips` are those that were taken out of the document while it was parsed.
    fn assemble(document: &Document, other: &[&str], mut tips: Tips) -> Result<Self, Error> {
        let root = document.root(&[Setup::KEYS, Self::KEYS, other].concat())?;
        let setup = Setup::from_node(&root)?;
        let base = root.optional("base", |node| node.pose(&[]))?.unwrap_or_default();
        let (key, list) = root.one_of(&LISTS)?.ok_or_else(|| root.error("needs `path` or `poses`"))?;
        list.items()?.try_for_each(|node| tips.push(&node))?;
        if tips.poses.is_empty() {
            return Err(list.error("must have at least one pose"));
        }
        let guess = root.optional("guess", |node| {
            node.check(Guess::through(&node.list(|point| point.point().map(Point3::from))?))
        })?;
        Ok(Self { name: document.name().into(), setup, base, tips, path: key == "path", guess })
    }
}

/// Tip poses with their twists, which take half the room of [`Clamps`].
#[derive(Clone, Debug, Default, PartialEq)]
struct Tips {
    poses: Vec<(Pose, f64)>,
    /// The first pose whose rotation vector looks like degrees.
    first_overturned: Option<usize>,
}

impl Tips {
    fn push(&mut self, node: &Node<'_>) -> Result<(), Error> {
        if self.poses.len() == Problem::MAX_POSES {
            return Err(node.error(format_args!("is past the limit of {} poses", Problem::MAX_POSES)));
        }
        let clamps = node.clamps(&Pose::identity())?;
        let angle = node.optional("rotation_vector", Node::array)?.map_or(0.0, |vector| Vector3::from(vector).norm());
        if angle > 1.001 * TAU {
            self.first_overturned.get_or_insert(self.poses.len());
        }
        self.poses.push((*clamps.tip(), clamps.twist()));
        Ok(())
    }
}
