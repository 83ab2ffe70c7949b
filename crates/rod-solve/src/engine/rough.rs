//! The engine's [`Chain`], which it needs only to search and to fall.

use std::sync::Arc;

use rod_core::Options;

use crate::chain::Chain;
use crate::thresholds::supports::CHAIN_COMPLIANCE;
use crate::workspace::Workspace;
use crate::{Equations, ScaledRod};

/// A clone makes its own chain when it first needs one: most forks only follow a path.
pub(super) struct Rough(Options, Option<Box<Workspace<Chain>>>);

impl Rough {
    pub(super) fn new(rod: &Arc<ScaledRod>, options: &Options) -> Self {
        Self(*options, Some(make(rod, options)))
    }

    /// Does a job on the chain at the waypoint of `work`, and counts its iterations and its effort there.
    pub(super) fn beside<T>(
        &mut self,
        work: &mut Workspace<impl Equations>,
        job: impl FnOnce(&mut Workspace<Chain>) -> T,
    ) -> T {
        let chain = self.1.get_or_insert_with(|| make(&work.supports.rod, &self.0));
        chain.supports.impose(|at| at.copy_from(&work.supports.at));
        (chain.iterations, chain.effort) = (work.iterations, work.effort);
        let outcome = job(chain);
        (work.iterations, work.effort) = (chain.iterations, chain.effort);
        outcome
    }
}

impl Clone for Rough {
    fn clone(&self) -> Self {
        Self(self.0, None)
    }
}

fn make(rod: &Arc<ScaledRod>, options: &Options) -> Box<Workspace<Chain>> {
    let level = rod_lanes::level(options.portable());
    Box::new(Workspace::new(Chain::new(rod.clone(), level), rod, level, options.tolerance(), CHAIN_COMPLIANCE))
}
