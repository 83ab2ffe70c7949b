//! Newton's equations of a rod whose knots have positions.
//!
//! With x the positions, n the force in an interval and s its span, the Lagrangian gains Σ n · (x₊ − x₋ − s). The change
//! of each n is eliminated, as δn = K (V δ + x₊ − x₋ − s): K is the interval's stiffness between ends that cannot turn,
//! and V δ is how much further the ends move apart than the span follows by their turns and the tensions. That leaves
//! the stiffness matrix of a beam, with six unknowns at each knot.

use rod_core::Failure;
use rod_lanes::{M3, Quat, V3};

use super::thresholds::{FORCE_GROWTH, FORCE_PER_INTERVAL, INDENT, STRETCH};
use super::track::Track;
use crate::slices::copy;
use crate::supports::Supports;
use crate::thresholds::path::NO_SLACK;
use crate::thresholds::stability::LEAST_LOADING;
use crate::{Boundary, Equations, Evaluation, Jointed, Layout, Matrix, ScaledRod, Want};

/// The unknowns of a knot: its turn, and its motion.
pub(super) const WIDTH: usize = 6;

/// One interval's part in the equations.
#[derive(Clone, Copy, Debug, Default)]
struct Element {
    /// The applied force beyond its middle, at a load factor of 1.
    load: V3,
    /// K, the derivatives of s by the turns of its ends, and x₊ − x₋ − s.
    stiffness: M3,
    by_turns: [M3; 2],
    defect: V3,
    /// δn, in the step that was last measured.
    force_step: V3,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Beam {
    pub(super) track: Track,
    /// The internal force in the middle of each interval.
    pub forces: Vec<V3>,
    /// The greatest of them, as a [loading](crate::workspace::Workspace::loading).
    pub force: f64,
    elements: Vec<Element>,
    /// The model's tangent at each knot.
    pub(super) tangents: Vec<V3>,
    /// What the model itself writes, and memory for its step.
    pub(super) evaluation: Evaluation,
    gradient: Vec<f64>,
    matrix: Matrix,
    step: (Vec<f64>, Vec<V3>),
}

impl Beam {
    /// Takes the model's knots, with a state that is yet to be loaded if they are new, and gives the shape of a step.
    pub(crate) fn take_knots(&mut self, knots: &[f64], rod: &ScaledRod) -> (Layout, Boundary) {
        let (last, tensions) = (knots.len().saturating_sub(1), rod.pulled());
        copy(&mut self.track.knots, knots);
        self.track.nodes.resize(knots.len(), Default::default());
        self.forces.resize(last, V3::ZERO);
        self.elements.clear();
        let middles = knots.array_windows().map(|[from, to]| (from + to) / 2.0);
        self.elements.extend(middles.map(|tau| Element { load: rod.at(tau, tau).load, ..Element::default() }));
        let turns = [0, 1].map(|end| rod.open_ends()[end].then_some(WIDTH * last * end));
        let layout =
            Layout { banded: WIDTH * knots.len(), reach: 2 * WIDTH - 1, dense: tensions, multipliers: tensions };
        (layout, Boundary { turns, in_world: true, force: None })
    }

    pub(crate) fn add_metric(&self, metric: &mut Matrix) {
        for (i, [from, to]) in self.track.knots.array_windows().enumerate() {
            (WIDTH * i..WIDTH * (i + 2)).for_each(|k| metric.add(k, k, (to - from) / 2.0));
        }
    }

    pub(crate) fn save(&self, state: &mut Vec<f64>) {
        state.extend(self.track.nodes.as_flattened().iter().chain(&self.forces).flat_map(|vector| vector.0));
    }

    /// The inverse of [`Beam::save`].
    pub(crate) fn load(&mut self, state: &[f64]) {
        let vectors = self.track.nodes.as_flattened_mut().iter_mut().chain(&mut self.forces);
        vectors.zip(state.as_chunks().0).for_each(|(vector, &saved)| *vector = V3(saved));
    }

    /// The position of the base.
    pub(crate) fn origin(&self) -> V3 {
        self.track.position(0)
    }

    /// Evaluates the model, and writes all but the touches and the supports.
    pub(crate) fn evaluate(
        &mut self,
        model: &mut impl Equations,
        supports: &mut Supports,
        want: Want,
        gradient: &mut [f64],
        matrix: &mut Matrix,
    ) -> Result<Evaluation, Failure> {
        let (layout, conditions) = (model.layout(), &mut supports.conditions);
        let shared = V3::from_slice(model.force_mut());
        let push = |(force, element): (&V3, &Element)| *force - element.load * conditions.load_factor - shared;
        conditions.pushes.clear();
        conditions.pushes.extend(self.forces.iter().zip(&self.elements).map(push));
        self.gradient.resize(layout.size(), 0.0);
        if want.matrix() {
            self.matrix.reset(layout);
        }
        self.evaluation = model.evaluate(conditions, want, &mut self.gradient, &mut self.matrix)?;
        let model = jointed(model)?;
        if want.matrix() {
            let Evaluation { base_moment, tip_moment, .. } = self.evaluation;
            let forces = self.forces.iter().copied().chain([supports.tip_force()]);
            let greatest = forces.fold(0f64, |most, force| most.max(force.dot(force))).sqrt();
            self.force = LEAST_LOADING + greatest + (base_moment.dot(base_moment) + tip_moment.dot(tip_moment)) / 2.0;
            self.copy_joints(&supports.rod, matrix);
            self.add_stiffnesses(model, supports, matrix);
        }
        self.write_gradient(model, supports, gradient);
        Ok(self.evaluation)
    }

    /// The knots whose turns are the model's unknowns.
    fn joints(&self, rod: &ScaledRod) -> std::ops::Range<usize> {
        let [base, tip] = rod.open_ends().map(usize::from);
        1 - base..self.elements.len() + tip
    }

    /// Copies the model's own matrix of the turns and the tensions.
    fn copy_joints(&self, rod: &ScaledRod, matrix: &mut Matrix) {
        let (own, joints, pulled) = (&self.matrix, self.joints(rod), rod.pulled());
        let (own_tensions, tensions) = (own.layout.size() - pulled, matrix.layout.banded);
        for (joint, knot) in joints.clone().enumerate() {
            for other in joint.saturating_sub(1)..joints.len().min(joint + 2) {
                matrix.add_block(WIDTH * knot, WIDTH * (joints.start + other), own.block(3 * joint, 3 * other));
            }
            // The touches balance this moment, and their stiffness is that along exp(θ) R, as the model's is at an end.
            if 0 < knot && knot < self.elements.len() {
                matrix.add_block(
                    WIDTH * knot,
                    WIDTH * knot,
                    M3::hat(V3::from_slice(&self.gradient[3 * joint..]) * 0.5),
                );
            }
            for i in 0..pulled {
                let column = V3([0, 1, 2].map(|k| own.get(3 * joint + k, own_tensions + i)));
                matrix.add_column_and_row(WIDTH * knot, tensions + i, column, column);
            }
        }
        for (i, j) in (0..pulled * pulled).map(|k| (k / pulled, k % pulled)) {
            matrix.add(tensions + i, tensions + j, own.get(own_tensions + i, own_tensions + j));
        }
    }

    /// Adds Vᵀ K V for each interval, and the turning of a follower force.
    fn add_stiffnesses(&mut self, model: &dyn Jointed, supports: &Supports, matrix: &mut Matrix) {
        let (pulled, tensions) = (supports.rod.pulled(), matrix.layout.banded);
        // A straight rod has no tension to find, and must not take one from how little it sags between the knots.
        let slack = supports.slack().abs();
        let give =
            if slack <= NO_SLACK { STRETCH.0 } else { STRETCH.0.min(STRETCH.1 * slack.max(INDENT)) } / self.force;
        for (i, Element { stiffness, by_turns, .. }) in self.elements.iter_mut().enumerate() {
            let (span, start) = (model.span(i), WIDTH * i);
            let compliance = (span.by_force + span.by_force.transpose()).scale(0.5);
            *stiffness = compliance.plus_diagonal(give * self.track.knot(i).length).inverse();
            *by_turns = span.by_turns;
            let (first, last) = (by_turns[0].transpose() * *stiffness, by_turns[1].transpose() * *stiffness);
            let weighted = [-first, -*stiffness, -last, *stiffness];
            for (a, &row) in weighted.iter().enumerate() {
                matrix.add_blocks(start + 3 * a, start, [-(row * by_turns[0]), -row, -(row * by_turns[1]), row]);
            }
            for j in 0..pulled {
                let shortening = -model.span_by_tension(i, j);
                for (a, column) in weighted.map(|block| block * shortening).into_iter().enumerate() {
                    matrix.add_column_and_row(start + 3 * a, tensions + j, column, column);
                }
                let force = *stiffness * shortening;
                (0..pulled)
                    .for_each(|k| matrix.add(tensions + j, tensions + k, -force.dot(model.span_by_tension(i, k))));
            }
        }
        if supports.rod.open_ends()[1] {
            matrix.add_block(tensions - 3, tensions - WIDTH, M3::hat(supports.follower_force()));
        }
    }

    fn write_gradient(&mut self, model: &dyn Jointed, supports: &Supports, gradient: &mut [f64]) {
        let (conditions, joints) = (&supports.conditions, self.joints(&supports.rod));
        let (knots, lengths) = gradient.split_at_mut(WIDTH * self.track.knots.len());
        lengths.copy_from_slice(&self.gradient[self.gradient.len() - lengths.len()..]);
        knots.fill(0.0);
        let mut add = |part: usize, vector: V3| (0..3).for_each(|k| knots[3 * part + k] += vector[k]);
        joints.zip(self.gradient.as_chunks().0).for_each(|(knot, &moment)| add(2 * knot, V3(moment)));
        self.tangents.clear();
        for (i, element) in self.elements.iter_mut().enumerate() {
            let span = model.span(i);
            self.tangents.push(if i == 0 { conditions.ends.base.tangent() } else { span.first_tangent });
            element.defect = self.track.position(i + 1) - self.track.position(i) - span.vector;
            // The applied forces between the ends act through the model's spans, and on the base.
            let (closing, push) =
                (element.stiffness * element.defect, self.forces[i] - element.load * conditions.load_factor);
            for (end, sign) in [(0, -1.0), (1, 1.0)] {
                add(2 * (i + end), -element.by_turns[end].tr_mul(closing));
                add(2 * (i + end) + 1, (closing + push) * sign);
            }
            lengths.iter_mut().enumerate().for_each(|(j, length)| *length -= model.span_by_tension(i, j).dot(closing));
        }
        self.tangents.push(conditions.ends.tip.tangent());
        let [on_base, on_tip] = supports.applied_forces();
        add(1, -on_base);
        add(2 * self.elements.len() + 1, -on_tip);
    }

    /// Finds δn for a step in the world's axes that closes a `share` of the defects, and gives the step's greatest turn,
    /// motion and change of force. The last counts for more in an interval that is long for the force.
    pub(super) fn measure(&mut self, model: &dyn Jointed, step: &[f64], share: f64) -> [f64; 3] {
        let (knots, tensions) = step.split_at(WIDTH * self.track.knots.len());
        let (parts, mut squares) = (knots.as_chunks::<3>().0, [0f64; 3]);
        let mut note = |k: usize, vector: V3| squares[k] = squares[k].max(vector.dot(vector));
        for (i, element) in self.elements.iter_mut().enumerate() {
            let part = |a: usize| V3(parts[2 * i + a]);
            let followed = element.by_turns[0] * part(0) + element.by_turns[1] * part(2);
            let mut apart = element.defect * share + (part(3) - part(1)) - followed;
            tensions.iter().enumerate().for_each(|(j, change)| apart -= model.span_by_tension(i, j) * *change);
            element.force_step = element.stiffness * apart;
            let length = self.track.knot(i).length;
            note(2, element.force_step * (self.force * length * length * FORCE_GROWTH / FORCE_PER_INTERVAL).max(1.0));
        }
        parts.iter().enumerate().for_each(|(k, &part)| note(k % 2, V3(part)));
        self.tangents.iter().zip(&self.track.nodes).for_each(|(&own, [tangent, _])| note(0, (own - *tangent) * share));
        squares.map(f64::sqrt)
    }

    /// Draws where such a step takes the track.
    pub(super) fn aim(&self, step: &[f64], share: f64, target: &mut Track) {
        copy(&mut target.knots, &self.track.knots);
        target.nodes.clear();
        for ((&[tangent, position], &own), step) in
            self.track.nodes.iter().zip(&self.tangents).zip(step.chunks_exact(WIDTH))
        {
            let turned = Quat::cayley(V3::from_slice(step)).rotate(tangent + (own - tangent) * share);
            target.nodes.push([turned, position + V3::from_slice(&step[3..])]);
        }
    }

    /// Changes the forces and the model by a part of the step that was last measured.
    pub(super) fn advance(&mut self, model: &mut dyn Jointed, rod: &ScaledRod, step: &[f64], part: f64) {
        let (joints, tensions) = (self.joints(rod), &step[WIDTH * self.track.knots.len()..]);
        let (own, pushes) = &mut self.step;
        own.clear();
        own.extend(
            joints
                .flat_map(|knot| &step[WIDTH * knot..][..3])
                .chain(&[0.0; 3])
                .chain(tensions)
                .map(|value| value * part),
        );
        pushes.clear();
        pushes.extend(self.elements.iter().map(|element| element.force_step * part));
        self.forces.iter_mut().zip(&*pushes).for_each(|(force, &change)| *force += change);
        model.advance_with(own, pushes);
    }
}

/// A rig with contact is given only to a model that is jointed.
pub(super) fn jointed(model: &mut impl Equations) -> Result<&mut dyn Jointed, Failure> {
    model.jointed().ok_or(Failure::Unrepresentable("this model cannot take contact"))
}
