//! Shapes, their metrics and their sensitivities.

use pyo3::prelude::*;
use rod_core::nalgebra::Matrix6;
use rod_core::{Clamp, Section};
use serde_json::json;

use crate::arrays::{Array, array, markers, matrix, over_tau};
use crate::error::choice;
use crate::rod::Rod;
use crate::tree;

const CLAMPS: [(&str, Clamp); 2] = [("base", Clamp::Base), ("tip", Clamp::Tip)];
/// The length of [`columns`].
pub(crate) const COLUMNS: usize = 19;

/// The position, the quaternion with w first, the strain, the moment and the force.
pub(crate) fn columns(Section { pose, strain, wrench, .. }: Section) -> impl Iterator<Item = f64> {
    let (r, q) = (pose.translation, pose.rotation);
    let wrench = <[f64; 3]>::from(wrench.moment).into_iter().chain(<[f64; 3]>::from(wrench.force));
    [r.x, r.y, r.z, q.w, q.i, q.j, q.k].into_iter().chain(<[f64; 6]>::from(strain)).chain(wrench)
}

#[pyclass(frozen, module = "rod_statics._native")]
pub(crate) struct Shape(pub rod_core::Shape);

#[pymethods]
impl Shape {
    #[getter]
    fn length(&self) -> f64 {
        self.0.length()
    }

    fn sections<'py>(&self, tau: &Bound<'py, PyAny>) -> PyResult<Array<'py>> {
        over_tau(tau, &[COLUMNS], |tau| Ok(columns(self.0.at(tau))))
    }

    fn poses<'py>(&self, tau: &Bound<'py, PyAny>) -> PyResult<Array<'py>> {
        over_tau(tau, &[4, 4], |tau| Ok(matrix(&self.0.at(tau).pose)))
    }

    fn compare<'py>(&self, py: Python<'py>, reference: &Self) -> PyResult<Bound<'py, PyAny>> {
        let error = rod_metrics::compare(&self.0, &reference.0);
        let [position, orientation, angle] = [error.position, error.orientation, error.angle]
            .map(|profile| json!({"max": profile.max.value, "max_tau": profile.max.tau, "integral": profile.integral}));
        tree::object(py, &json!({"position": position, "orientation": orientation, "angle": angle}))
    }

    fn marker_errors<'py>(&self, tau: &Bound<'py, PyAny>, points: &Bound<'py, PyAny>) -> PyResult<Array<'py>> {
        let errors = rod_metrics::marker_errors(&self.0, markers(tau, points)?);
        Ok(array(tau.py(), &[errors.each().len()], errors.each().into()))
    }

    fn inspect<'py>(&self, py: Python<'py>, rod: &Rod) -> PyResult<Bound<'py, PyAny>> {
        let found = rod_metrics::inspect(&rod.setup.rod, &rod.setup.loads, &self.0);
        let warnings =
            found.warnings.iter().map(|warning| json!({"kind": warning.kind(), "message": warning.to_string()}));
        let fields = json!({
            "peak_bending_strain": found.peak_bending_strain.map(|peak| peak.value),
            "peak_curvature": found.peak_curvature.value,
            "peak_tau": found.peak_bending_strain.unwrap_or(found.peak_curvature).tau,
            "strain_mismatch": found.strain_mismatch,
            "warnings": warnings.collect::<Vec<_>>(),
        });
        tree::object(py, &fields)
    }
}

#[pyclass(frozen, module = "rod_statics._native")]
pub(crate) struct Sensitivity(pub rod_core::Sensitivity);

#[pymethods]
impl Sensitivity {
    fn jacobian<'py>(&self, tau: &Bound<'py, PyAny>, moved: &str) -> PyResult<Array<'py>> {
        let moved = choice("moved", moved, &CLAMPS)?;
        over_tau(tau, &[6, 6], |tau| Ok(rows(self.0.jacobian(tau, moved))))
    }

    fn stiffness<'py>(&self, py: Python<'py>, at: &str, moved: &str) -> PyResult<Array<'py>> {
        let stiffness = self.0.stiffness(choice("at", at, &CLAMPS)?, choice("moved", moved, &CLAMPS)?);
        Ok(array(py, &[6, 6], rows(stiffness).collect()))
    }
}

fn rows(matrix: Matrix6<f64>) -> impl Iterator<Item = f64> {
    (0..36).map(move |k| matrix[(k / 6, k % 6)])
}
