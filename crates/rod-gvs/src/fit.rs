//! The state nearest to a sketch.

use rod_lanes::{LANES, Quat, V3};
use rod_lie::kernel::exp;
use rod_solve::{GAUSS, Sketch};

use crate::ritz::Ritz;

impl Ritz {
    /// Takes the polynomials nearest to the sketch's strains, and the sketch's wrench at the tip.
    pub(crate) fn project(&mut self, sketch: &Sketch) {
        let (space, state) = (&*self.shape.field.space, &mut self.state);
        let (rod, rest) = (&space.rod, space.rod.rest_curvature());
        state.fill(0.0);
        // A rod that cannot twist keeps the sketch's centreline by bending about axes that are rolled against the sketch's.
        let (mut roll, mut previous) = (Quat::IDENTITY, 0.0);
        for &[from, to] in sketch.knots().array_windows() {
            let parts = ((to - from) * space.polynomials.count() as f64).ceil() as usize;
            let width = (to - from) / parts as f64;
            for (part, lane) in (0..parts * LANES).map(|i| (i / LANES, i % LANES)) {
                let tau = from + width * (part as f64 + GAUSS.nodes[lane]);
                let (section, local) = (sketch.at(tau), rod.at(tau, tau));
                if rod.torsion_free() {
                    roll = roll * exp(V3::AXES[0] * ((section.curvature[0] - rest[0]) * (tau - previous)));
                    previous = tau;
                }
                let force = (roll * section.rotation.conjugate()).rotate(sketch.tip_force() + local.load);
                let strains = [roll.rotate(section.curvature) - rest, force.times(local.compliance)];
                for (k, strain) in space.strains.iter().enumerate() {
                    let weighted = strains[k / 3][k % 3] * width * GAUSS.weights[lane];
                    for (sum, phi) in state[strain.slots.clone()].iter_mut().zip(space.polynomials.at(tau)) {
                        *sum += phi * weighted;
                    }
                }
            }
        }
        space.strains.iter().for_each(|strain| strain.project(state));
        state[space.size()..].copy_from_slice([sketch.tip_force().0, sketch.at(1.0).moment.0].as_flattened());
    }
}
