//! A tracker that remembers its clamps, so that a step need name only what moves.

use std::hint::black_box;
use std::time::Instant;

use numpy::PyArray1;
use pyo3::prelude::*;
use rod_core::{Clamps, Guess, Options, Pose, Solution, SolveError};

use crate::arrays::{self, Array, array, matrix, over_tau};
use crate::batch::{self, Table};
use crate::error::{count, invalid, unsolved};
use crate::rod::Rod;
use crate::shape::{Sensitivity, Shape};

/// The arguments of the package's `State`.
pub(crate) type State<'py> = (bool, bool, usize, f64, f64, f64, bool, Bound<'py, PyArray1<f64>>);
/// The tip, the base and the twist.
pub(crate) type Held<'py> = (Array<'py>, Array<'py>, f64);

pub(crate) fn state<'py>(py: Python<'py>, s: &Solution) -> State<'py> {
    let wrenches = PyArray1::from_slice(py, wrenches(s).as_flattened());
    (
        s.stable,
        s.snapped,
        s.iterations,
        s.residual,
        s.elastic_energy,
        s.total_energy,
        s.axial_force_determined,
        wrenches,
    )
}

pub(crate) fn wrenches(Solution { base_wrench: base, tip_wrench: tip, .. }: &Solution) -> [[f64; 3]; 4] {
    [base.moment, base.force, tip.moment, tip.force].map(Into::into)
}

pub(crate) fn held<'py>(py: Python<'py>, clamps: &Clamps) -> Held<'py> {
    let [base, tip] = [clamps.base(), clamps.tip()].map(|pose| array(py, &[4, 4], matrix(pose).into()));
    (tip, base, clamps.twist())
}

pub(crate) fn clamps(base: Pose, tip: Pose, twist: f64) -> PyResult<Clamps> {
    Clamps::new(base, tip).and_then(|clamps| clamps.with_twist(twist)).map_err(invalid)
}

/// The clamps with a new tip, and with a new base and twist if those are given.
pub(crate) fn moved(
    from: &Clamps,
    tip: &Bound<'_, PyAny>,
    base: Option<&Bound<'_, PyAny>>,
    twist: Option<f64>,
) -> PyResult<Clamps> {
    let base = base.map_or(Ok(*from.base()), |base| arrays::pose("base", base))?;
    clamps(base, arrays::pose("tip", tip)?, twist.unwrap_or(from.twist()))
}

#[pyclass(module = "rod_statics._native")]
pub(crate) struct Tracker {
    pub inner: rod_control::Tracker,
    /// The last that the rod reached or is on its way to.
    pub clamps: Clamps,
    #[pyo3(get)]
    model: String,
}

#[pymethods]
impl Tracker {
    #[new]
    fn new(rod: &Rod, model: &str, basis: Option<&str>, tolerance: f64) -> PyResult<Self> {
        let model = rod_files::model(model, basis).map_err(invalid)?;
        let options = Options::default().with_tolerance(tolerance).map_err(invalid)?;
        let inner = rod_control::Tracker::new(&*model, &rod.setup.rod, &rod.setup.loads, &options).map_err(invalid)?;
        Ok(Self { inner, clamps: clamps(Pose::identity(), Pose::identity(), 0.0)?, model: model.name() })
    }

    fn max_iterations(&self) -> Option<usize> {
        self.inner.max_iterations()
    }

    fn set_max_iterations(&mut self, cap: Option<&Bound<'_, PyAny>>) -> PyResult<()> {
        self.inner.set_max_iterations(cap.map(|cap| count("max_iterations", cap)).transpose()?).map_err(invalid)
    }

    fn start<'py>(
        &mut self,
        tip: &Bound<'py, PyAny>,
        base: Option<&Bound<'py, PyAny>>,
        twist: f64,
        guess: Option<&Bound<'py, PyAny>>,
    ) -> PyResult<State<'py>> {
        let clamps = moved(&self.clamps, tip, base, Some(twist))?;
        let guess = guess.map(|guess| Guess::through(&arrays::points("guess", guess)?).map_err(invalid)).transpose()?;
        let outcome = tip.py().detach(|| match &guess {
            Some(guess) => self.inner.start_near(&clamps, guess),
            None => self.inner.start(&clamps),
        });
        self.arrive(tip.py(), clamps, outcome)
    }

    /// It keeps the interpreter's lock: getting that back from a busy thread takes a thousand steps' time.
    fn step<'py>(
        &mut self,
        tip: &Bound<'py, PyAny>,
        base: Option<&Bound<'py, PyAny>>,
        twist: Option<f64>,
    ) -> PyResult<State<'py>> {
        let clamps = moved(&self.clamps, tip, base, twist)?;
        let outcome = self.inner.step(&clamps);
        self.arrive(tip.py(), clamps, outcome)
    }

    fn catch_up<'py>(&mut self, py: Python<'py>) -> PyResult<State<'py>> {
        let outcome = py.detach(|| self.inner.catch_up(&self.clamps));
        self.arrive(py, self.clamps, outcome)
    }

    fn clamps<'py>(&self, py: Python<'py>) -> Held<'py> {
        held(py, &self.clamps)
    }

    fn positions<'py>(&self, tau: &Bound<'py, PyAny>) -> PyResult<Array<'py>> {
        over_tau(tau, &[3], |tau| Ok(<[f64; 3]>::from(self.inner.section(tau).map_err(unsolved)?.pose.translation)))
    }

    fn shape(&self) -> PyResult<Shape> {
        self.inner.shape().map(Shape).map_err(unsolved)
    }

    fn sensitivity(&mut self) -> PyResult<Sensitivity> {
        self.inner.sensitivity().map(Sensitivity).map_err(unsolved)
    }

    fn batch<'py>(&self, py: Python<'py>, request: batch::Request<'py>) -> PyResult<Table<'py>> {
        batch::solve(py, self.inner.solver(), &request)
    }

    /// The seconds that Rust alone takes to step through these tips: the benchmark's baseline, in the same binary.
    fn time_steps(&mut self, tips: &Bound<'_, PyAny>) -> PyResult<f64> {
        let path =
            arrays::poses("tips", tips)?.into_iter().map(|tip| clamps(*self.clamps.base(), tip, self.clamps.twist()));
        let (path, start) = (path.collect::<PyResult<Vec<_>>>()?, Instant::now());
        for clamps in path {
            black_box(self.inner.step(&clamps).map_err(unsolved)?);
            self.clamps = clamps;
        }
        Ok(start.elapsed().as_secs_f64())
    }
}

impl Tracker {
    fn arrive<'py>(
        &mut self,
        py: Python<'py>,
        clamps: Clamps,
        outcome: Result<Solution, SolveError>,
    ) -> PyResult<State<'py>> {
        if matches!(outcome, Ok(_) | Err(SolveError::Interrupted { .. })) {
            self.clamps = clamps;
        }
        Ok(state(py, &outcome.map_err(unsolved)?))
    }
}
