//! Shape servoing.

use pyo3::prelude::*;
use pyo3::types::PyDict;
use rod_control::{Grippers, ServoOptions, Target};
use rod_core::InputError;

use crate::arrays::{self, array, markers};
use crate::error::{choice, invalid, of_servo, unsolved};
use crate::rod::Rod;
use crate::shape::Shape;
use crate::tracker::{Held, State, Tracker, held, moved, state};

type Setter = fn(ServoOptions, f64) -> Result<ServoOptions, InputError>;

#[pyclass(module = "rod_statics._native")]
pub(crate) struct Servo(rod_control::Servo);

#[pymethods]
impl Servo {
    /// `numbers` are the tolerance and the limits on strain, curvature and twist.
    #[new]
    fn new(rod: &Rod, tracker: &Tracker, grippers: &str, numbers: [Option<f64>; 4]) -> PyResult<Self> {
        let setters: [Setter; 4] = [
            ServoOptions::with_tolerance,
            ServoOptions::with_max_strain,
            ServoOptions::with_max_curvature,
            ServoOptions::with_max_twist_rate,
        ];
        let mut options = ServoOptions::default().with_grippers(choice("grippers", grippers, Grippers::NAMES)?);
        for (set, number) in setters.into_iter().zip(numbers) {
            options = number.map_or(Ok(options), |number| set(options, number)).map_err(invalid)?;
        }
        rod_control::Servo::new(&rod.setup.rod, tracker.inner.solver(), &tracker.clamps, &options)
            .map(Self)
            .map_err(of_servo)
    }

    fn clamps<'py>(&self, py: Python<'py>) -> Held<'py> {
        held(py, self.0.clamps())
    }

    fn shape(&self) -> PyResult<Shape> {
        self.0.solver().shape().map(Shape).map_err(unsolved)
    }

    fn move_to<'py>(
        &mut self,
        tip: &Bound<'py, PyAny>,
        base: Option<&Bound<'py, PyAny>>,
        twist: Option<f64>,
    ) -> PyResult<State<'py>> {
        let clamps = moved(self.0.clamps(), tip, base, twist)?;
        Ok(state(tip.py(), &self.0.move_to(&clamps).map_err(unsolved)?))
    }

    fn reach<'py>(&self, tau: &Bound<'py, PyAny>, points: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyDict>> {
        let (py, target) = (tau.py(), Target::new(markers(tau, points)?).map_err(invalid)?);
        let plan = py.detach(|| self.0.reach(&target)).map_err(of_servo)?;
        let fields = PyDict::new(py);
        fields.set_item("reached", plan.reached)?;
        fields.set_item("distance", plan.distance)?;
        fields.set_item("distances", array(py, &[plan.distances.len()], plan.distances.clone()))?;
        fields.set_item("obstacle", plan.obstacle.map(|obstacle| obstacle.kind()))?;
        fields.set_item("limit_share", plan.limit_share)?;
        fields.set_item("path", plan.path.iter().map(|clamps| held(py, clamps)).collect::<Vec<_>>())?;
        fields.set_item("state", state(py, &plan.solution))?;
        fields.set_item("shape", Shape(plan.shape))?;
        Ok(fields)
    }

    fn step<'py>(
        &mut self,
        tau: &Bound<'py, PyAny>,
        points: &Bound<'py, PyAny>,
        seen: &Bound<'py, PyAny>,
        gain: f64,
    ) -> PyResult<Held<'py>> {
        let target = Target::new(markers(tau, points)?).map_err(invalid)?;
        let seen = arrays::points("seen", seen)?.into_iter();
        let seen: Vec<_> = seen.map(|point| Some(point).filter(|point| !point.iter().all(|x| x.is_nan()))).collect();
        Ok(held(tau.py(), &self.0.step(&target, &seen, gain).map_err(of_servo)?))
    }
}
