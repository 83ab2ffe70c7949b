use std::path::Path;

use rod_core::nalgebra::Point3;
use rod_core::{Clamps, Guess, Pose, Rig, Step, Support};

use crate::error::within;
use crate::idle::idle_loads;
use crate::steps::{MAX_STEPS, Steps};
use crate::syntax::Sink;
use crate::{Document, Error, Setup, StepKey};

const LISTS: [&str; 2] = ["path", "poses"];

/// A rig and the steps to solve it at.
#[derive(Clone, Debug, PartialEq)]
pub struct Problem {
    name: String,
    setup: Setup,
    rig: Rig,
    base: Option<Pose>,
    steps: Steps,
    path: bool,
    only_clamps: bool,
    guess: Option<Guess>,
}

impl Problem {
    /// The top-level keys that it reads besides [`Setup::KEYS`] and those of supports, tendons, magnets and contact.
    pub const KEYS: &'static [&'static str] = &["base", "path", "poses", "guess"];
    /// The most steps in a problem.
    pub const MAX_POSES: usize = MAX_STEPS;

    /// Reads a problem file. It needs memory for the file's text, 64 bytes for each pose, and 8 for each other number.
    ///
    /// # Errors
    /// If the file cannot be read or breaks the schema.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let mut steps = Steps::default();
        let sink = Sink { keys: &LISTS, limit: Self::MAX_POSES, take: &mut |node| steps.push(node) };
        let document = Document::read_into(path.as_ref(), Some(sink))?;
        Self::assemble(&document, &[], steps)
    }

    /// The problem in a document, which may have the `other` top-level keys too. Those are left to the caller.
    ///
    /// # Errors
    /// If the document breaks the schema.
    pub fn from_document(document: &Document, other: &[&str]) -> Result<Self, Error> {
        Self::assemble(document, other, Steps::default())
    }

    /// The name of its file.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its rod and loads.
    pub fn setup(&self) -> &Setup {
        &self.setup
    }

    /// The rod with all that holds it and acts on it.
    pub fn rig(&self) -> &Rig {
        &self.rig
    }

    /// Its steps, in order. There is at least one, and each fits the rig.
    pub fn steps(&self) -> impl ExactSizeIterator<Item = Step> + '_ {
        self.steps.iter(&self.rig, self.base.as_ref()).map(|step| step.expect("checked when it was read"))
    }

    /// The clamps at each step, in order, if they and the setup's `rod` and `loads` are the whole problem.
    ///
    /// If it has more, such as a free tip, a tendon or a force in a step, there are none: a program that knows only
    /// clamps then solves nothing, and not some other problem. [`Problem::steps`] serves every problem.
    pub fn clamps(&self) -> impl ExactSizeIterator<Item = Clamps> + '_ {
        let count = if self.only_clamps { usize::MAX } else { 0 };
        self.steps().take(count).map(|step| step.clamps().expect("checked when it was read"))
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
        let degrees =
            self.steps.first_overturned.iter().map(|key| {
                format!("{key} is longer than a full turn; it is in radians, and only `twist` counts turns")
            });
        self.setup.warnings().into_iter().chain(degrees).chain(idle_loads(&self.rig, self.steps())).collect()
    }

    /// `steps` are those that were taken out of the document while it was parsed.
    fn assemble(document: &Document, other: &[&str], mut steps: Steps) -> Result<Self, Error> {
        let mut step_keys = StepKey::ALL.iter().map(StepKey::name).filter(|key| !other.contains(key));
        if let Some((key, stray)) = step_keys.find_map(|key| Some((key, document.unchecked_root().get(key)?))) {
            return Err(stray.error(format_args!("belongs in a step, as in path = [{{ {key} = … }}]")));
        }
        let root = document.root(&[Setup::KEYS, Setup::RIG_KEYS, Self::KEYS, other].concat())?;
        let mut setup = Setup::read(&root, other)?;
        let key = match root.one_of(&LISTS)? {
            Some((key, list)) => {
                list.items()?.try_for_each(|node| steps.push(&node))?;
                if steps.is_empty() {
                    return Err(list.error("must have at least one pose"));
                }
                key
            }
            None if setup.supports[1] == Support::FREE => {
                steps = Steps::one_without_keys();
                "path"
            }
            None => return Err(root.error("needs `path` or `poses`, unless `supports` frees the tip")),
        };
        setup.drive = steps.drive();
        let rig = root.check(setup.rig())?;
        let base = root.optional("base", |node| node.base(&rig))?;
        let mut only_clamps = rig.beyond_clamps().is_none() && *rig.rod() == setup.rod;
        for (index, step) in steps.iter(&rig, base.as_ref()).enumerate() {
            let step = step.map_err(|error| root.fault(&within(&format!("{key}[{index}]"), &error)))?;
            only_clamps &= step.clamps().is_some();
        }
        let guess = root.optional("guess", |node| {
            node.check(Guess::through(&node.list(|point| point.point().map(Point3::from))?))
        })?;
        Ok(Self { name: document.name().into(), setup, rig, base, steps, path: key == "path", only_clamps, guess })
    }
}
