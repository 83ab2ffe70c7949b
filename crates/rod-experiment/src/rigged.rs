//! What figures need of a solved frame.

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use rod_core::{Contact, Rig, Shape, Step, TendonState};

/// One model's equilibrium in one frame. The rig lacks the markers' masses.
#[doc(hidden)]
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Rigged {
    pub rig: Arc<Rig>,
    pub step: Step,
    pub shape: Shape,
    pub tendons: Vec<TendonState>,
    pub contacts: Vec<Contact>,
}

/// Shapes cannot be compared, and a snapshot has their centrelines.
impl PartialEq for Rigged {
    fn eq(&self, other: &Self) -> bool {
        (&self.rig, &self.step, &self.tendons) == (&other.rig, &other.step, &other.tendons)
    }
}

// A shape's curve is only read, so an evaluation may be used across `catch_unwind`.
impl UnwindSafe for Rigged {}
impl RefUnwindSafe for Rigged {}
