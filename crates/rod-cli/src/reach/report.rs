//! A plan for people and as JSON.

use std::fmt;

use rod_control::{Plan, Target};
use rod_core::{Pose, Wrench};
use rod_files::{FORMAT, Samples};
use rod_metrics::Inspection;
use rod_text::{Align, Table, figure};
use serde_json::{Value, json};

pub(super) struct Report<'a> {
    pub model: String,
    pub target: &'a Target,
    pub plan: &'a Plan,
    pub inspection: Inspection,
}

impl Report<'_> {
    pub(super) fn json(&self, samples: Samples) -> impl serde::Serialize {
        #[derive(serde::Serialize)]
        struct Versioned {
            format: u32,
            #[serde(flatten)]
            rest: Value,
        }
        let (plan, shape) = (self.plan, &self.plan.shape);
        let targets = self.target.points().iter().zip(&plan.distances).map(|(&(tau, _), distance)| {
            json!({"at": tau * shape.length(), "position": <[f64; 3]>::from(shape.position(tau)), "distance": distance})
        });
        let path = plan.path.iter().map(|clamps| {
            let mut tip = pose(clamps.tip());
            tip["twist"] = clamps.twist().into();
            json!({"base": pose(clamps.base()), "tip": tip})
        });
        let sections = shape.samples(samples.count()).map(|(tau, section)| {
            (tau, <[f64; 3]>::from(section.pose.translation), wxyz(&section.pose), <[f64; 6]>::from(section.strain))
        });
        let (tau, position, quaternion, strain): (Vec<_>, Vec<_>, Vec<_>, Vec<_>) = sections.collect();
        let wrench = |Wrench { moment, force }| json!({"moment": moment.as_slice(), "force": force.as_slice()});
        let warnings = self.inspection.warnings.iter().map(|w| json!({"kind": w.kind(), "message": w.to_string()}));
        let rest = json!({
            "model": self.model,
            "reached": plan.reached,
            "distance": plan.distance,
            "obstacle": plan.obstacle.map(|obstacle| obstacle.kind()),
            "limit_share": plan.limit_share,
            "targets": targets.collect::<Value>(),
            "path": path.collect::<Value>(),
            "shape": {
                "elastic_energy": plan.solution.elastic_energy,
                "base_wrench": wrench(plan.solution.base_wrench),
                "tip_wrench": wrench(plan.solution.tip_wrench),
                "peak_bending_strain": self.inspection.peak_bending_strain.map(|peak| peak.value),
                "peak_curvature": self.inspection.peak_curvature.value,
                "warnings": warnings.collect::<Value>(),
                "tau": tau,
                "position": position,
                "quaternion_wxyz": quaternion,
                "strain": strain,
            },
        });
        Versioned { format: FORMAT, rest }
    }
}

fn pose(pose: &Pose) -> Value {
    json!({"position": pose.translation.vector.as_slice(), "quaternion_wxyz": wxyz(pose)})
}

fn wxyz(Pose { rotation: q, .. }: &Pose) -> [f64; 4] {
    [q.w, q.i, q.j, q.k]
}

impl fmt::Display for Report<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (plan, length) = (self.plan, self.plan.shape.length());
        let verdict = if plan.reached { "reached, to" } else { "not reached; the nearest shape misses by" };
        let obstacle = plan.obstacle.map(|obstacle| format!(", and {obstacle}")).unwrap_or_default();
        writeln!(f, "{}: {verdict} {} m{obstacle}", self.model, figure(plan.distance, 3))?;
        let share =
            (plan.limit_share > 0.0).then(|| format!(" and uses {:.0} % of the limit", 100.0 * plan.limit_share));
        writeln!(f, "The path takes {} steps{}; --json lists them.\n", plan.path.len() - 1, share.unwrap_or_default())?;

        let right = |heading| (heading, Align::Right);
        let headings = ["x (m)", "y", "z", "rotation x (rad)", "y", "z"].map(right);
        let mut grippers = Table::new([("ends at", Align::Left)].into_iter().chain(headings));
        let end = &plan.path[plan.path.len() - 1];
        // Four decimals for a rod of about a metre. Adding zero takes the sign off a negative zero.
        let fixed = |x: f64, decimals: f64| {
            let scale = 10f64.powf(decimals);
            format!("{:.*}", decimals as usize, (x * scale).round() / scale + 0.0)
        };
        let metres = |x: &f64| fixed(*x, (4.0 - length.log10().round()).clamp(0.0, 12.0));
        for (name, pose) in [("base", end.base()), ("tip", end.tip())] {
            let turn = <[f64; 3]>::from(pose.rotation.scaled_axis()).map(|x| fixed(x, 4.0));
            grippers.push([name.to_owned()].into_iter().chain(pose.translation.vector.iter().map(metres)).chain(turn));
        }
        let mut points = Table::new(["at (m)", "x (m)", "y", "z", "miss (m)"].map(right));
        for (&(tau, _), &distance) in self.target.points().iter().zip(&plan.distances) {
            let at = plan.shape.position(tau);
            points.push([tau * length, at.x, at.y, at.z].iter().map(metres).chain([figure(distance, 3)]));
        }
        write!(f, "{}\n{}", grippers.text(), points.text())
    }
}
