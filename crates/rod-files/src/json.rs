//! A record in the layout of `rod solve --json`.

use std::array::from_fn;

use rod_core::nalgebra::Matrix6;
use rod_core::{Clamp, Wrench};
use serde::Serialize;

use crate::{Record, Samples, Solved};

impl Record {
    /// The record as one of the `solutions` of `rod solve --json`.
    pub fn sampled(&self, samples: Samples) -> impl Serialize + use<> {
        let listed = self.stable_shapes.as_ref().map(Result::as_ref);
        let sampled = |solved| SolvedJson::new(solved, samples);
        RecordJson {
            status: self.status(),
            message: self.outcome.as_ref().err().map(ToString::to_string),
            seconds: self.seconds,
            solved: self.outcome.as_ref().ok().map(sampled),
            stable_shapes: listed.map(|list| list.into_iter().flatten().map(sampled).collect()),
            stable_shapes_message: listed.and_then(Result::err).map(ToString::to_string),
        }
    }
}

#[derive(Serialize)]
struct RecordJson {
    status: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    message: Option<String>,
    seconds: f64,
    #[serde(flatten)]
    solved: Option<SolvedJson>,
    #[serde(skip_serializing_if = "Option::is_none")]
    stable_shapes: Option<Vec<SolvedJson>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    stable_shapes_message: Option<String>,
}

#[derive(Serialize)]
struct SolvedJson {
    stable: bool,
    snapped: bool,
    iterations: usize,
    residual: f64,
    elastic_energy: f64,
    total_energy: f64,
    base_wrench: WrenchJson,
    tip_wrench: WrenchJson,
    axial_force_determined: bool,
    peak_bending_strain: Option<f64>,
    peak_curvature: f64,
    peak_tau: f64,
    strain_mismatch: f64,
    warnings: Vec<WarningJson>,
    tau: Vec<f64>,
    position: Vec<[f64; 3]>,
    quaternion_wxyz: Vec<[f64; 4]>,
    strain: Vec<[f64; 6]>,
    #[serde(flatten)]
    sensitivity: Option<SensitivityJson>,
}

#[derive(Serialize)]
struct WrenchJson {
    moment: [f64; 3],
    force: [f64; 3],
}

#[derive(Serialize)]
struct WarningJson {
    kind: &'static str,
    message: String,
}

#[derive(Serialize)]
struct SensitivityJson {
    shape_jacobian: Option<Vec<[[f64; 6]; 3]>>,
    tip_stiffness: Option<[[f64; 6]; 6]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    sensitivity_message: Option<String>,
}

impl SolvedJson {
    fn new(solved: &Solved, samples: Samples) -> Self {
        let (solution, inspection) = (&solved.solution, solved.inspection());
        let columns = solved.shape.samples(samples.count()).map(|(tau, section)| {
            let (position, q) = (section.pose.translation.vector, section.pose.rotation);
            (tau, <[f64; 3]>::from(position), [q.w, q.i, q.j, q.k], <[f64; 6]>::from(section.strain))
        });
        let (tau, position, quaternion_wxyz, strain): (Vec<_>, _, _, _) = columns.collect();
        let sensitivity = solved.sensitivity.as_ref().map(Result::as_ref).map(|found| SensitivityJson {
            shape_jacobian: found.ok().map(|s| tau.iter().map(|&tau| rows(s.jacobian(tau, Clamp::Tip), 3)).collect()),
            tip_stiffness: found.ok().map(|s| rows(s.stiffness(Clamp::Tip, Clamp::Tip), 0)),
            sensitivity_message: found.err().map(ToString::to_string),
        });
        let wrench = |Wrench { moment, force }| WrenchJson { moment: moment.into(), force: force.into() };
        let warnings = inspection.warnings.iter().map(|w| WarningJson { kind: w.kind(), message: w.to_string() });
        Self {
            stable: solution.stable,
            snapped: solution.snapped,
            iterations: solution.iterations,
            residual: solution.residual,
            elastic_energy: solution.elastic_energy,
            total_energy: solution.total_energy,
            base_wrench: wrench(solution.base_wrench),
            tip_wrench: wrench(solution.tip_wrench),
            axial_force_determined: solution.axial_force_determined,
            peak_bending_strain: inspection.peak_bending_strain.map(|peak| peak.value),
            peak_curvature: inspection.peak_curvature.value,
            peak_tau: inspection.peak_bending_strain.unwrap_or(inspection.peak_curvature).tau,
            strain_mismatch: inspection.strain_mismatch,
            warnings: warnings.collect(),
            tau,
            position,
            quaternion_wxyz,
            strain,
            sensitivity,
        }
    }
}

fn rows<const N: usize>(matrix: Matrix6<f64>, first: usize) -> [[f64; 6]; N] {
    from_fn(|row| from_fn(|column| matrix[(first + row, column)]))
}
