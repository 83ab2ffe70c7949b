//! Python's dicts and lists as JSON values, and results the other way, with lists of numbers as arrays.

use std::path::PathBuf;

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyFloat, PyInt, PyList, PyMapping, PyString, PyTuple};
use serde::Serialize;
use serde_json::{Number, Value};

use crate::arrays::array;
use crate::error::invalid;

/// No schema is this deep, and a list that holds itself is deeper.
const MAX_DEPTH: usize = 16;

/// `name` starts the message of an error, as a file's name would.
pub(crate) fn value(name: &str, object: &Bound<'_, PyAny>) -> PyResult<Value> {
    read(object, 0).map_err(|Fault { key, cause }| {
        let space = if key.is_empty() { "" } else { " " };
        invalid(format_args!("{name}: {}{space}{cause}", key.trim_start_matches('.')))
    })
}

struct Fault {
    key: String,
    cause: String,
}

impl Fault {
    fn new(cause: String) -> Self {
        Self { key: String::new(), cause }
    }

    fn under(self, parent: String) -> Self {
        Self { key: parent + &self.key, ..self }
    }
}

impl From<PyErr> for Fault {
    fn from(error: PyErr) -> Self {
        Self::new(format!("cannot be read: {error}"))
    }
}

fn read(object: &Bound<'_, PyAny>, depth: usize) -> Result<Value, Fault> {
    if depth > MAX_DEPTH {
        Err(Fault::new("is nested too deeply".into()))
    } else if object.is_none() {
        Ok(Value::Null)
    } else if let Ok(flag) = object.cast::<PyBool>() {
        Ok(flag.is_true().into())
    } else if object.is_instance_of::<PyFloat>() || object.is_instance_of::<PyInt>() {
        let number: f64 = object.extract()?;
        let whole = object.is_instance_of::<PyInt>().then(|| object.extract::<i64>().ok()).flatten();
        let finite = whole.map(Number::from).or_else(|| Number::from_f64(number));
        finite.map(Value::Number).ok_or_else(|| Fault::new(format!("must be a finite number, not {number}")))
    } else if object.is_instance_of::<PyString>() {
        Ok(object.extract::<String>()?.into())
    } else if object.is_instance_of::<PyList>() || object.is_instance_of::<PyTuple>() {
        let items = object.try_iter()?.enumerate();
        items.map(|(i, item)| read(&item?, depth + 1).map_err(|fault| fault.under(format!("[{i}]")))).collect()
    } else if let Ok(table) = object.cast::<PyMapping>() {
        let entry = |item: Bound<'_, PyAny>| {
            let key = item.get_item(0)?.to_string();
            let value = read(&item.get_item(1)?, depth + 1).map_err(|fault| fault.under(format!(".{key}")))?;
            Ok((key, value))
        };
        table.items()?.iter().map(entry).collect::<Result<_, _>>().map(Value::Object)
    } else if object.hasattr("tolist")? {
        read(&object.call_method0("tolist")?, depth + 1)
    } else if object.hasattr("__fspath__")? {
        Ok(object.extract::<PathBuf>()?.to_string_lossy().into())
    } else {
        Err(Fault::new(format!("must be a number, text, list or dict, not {}", object.get_type().name()?)))
    }
}

pub(crate) fn serialised(result: &impl Serialize) -> PyResult<Value> {
    serde_json::to_value(result).map_err(invalid)
}

/// In an array, null is NaN.
pub(crate) fn object<'py>(py: Python<'py>, value: &Value) -> PyResult<Bound<'py, PyAny>> {
    match value {
        Value::Null => Ok(py.None().into_bound(py)),
        Value::Bool(flag) => flag.into_bound_py_any(py),
        Value::Number(number) => match number.as_i64() {
            Some(whole) => whole.into_bound_py_any(py),
            None => number.as_f64().into_bound_py_any(py),
        },
        Value::String(text) => text.into_bound_py_any(py),
        Value::Array(items) => {
            let firsts = std::iter::successors(Some(items), |items| items.first()?.as_array());
            let (shape, mut numbers): (Vec<_>, _) = (firsts.map(Vec::len).collect(), Vec::new());
            if !items.is_empty() && flatten(value, &shape, &mut numbers) {
                return Ok(array(py, &shape, numbers).into_any());
            }
            items.iter().map(|item| object(py, item)).collect::<PyResult<Vec<_>>>()?.into_bound_py_any(py)
        }
        Value::Object(entries) => {
            let table = PyDict::new(py);
            entries
                .iter()
                .try_for_each(|(key, value)| table.set_item(PyString::intern(py, key), object(py, value)?))?;
            Ok(table.into_any())
        }
    }
}

/// Whether the value is a block of real numbers of this shape.
fn flatten(value: &Value, shape: &[usize], numbers: &mut Vec<f64>) -> bool {
    match (value, shape) {
        (Value::Array(items), [size, rest @ ..]) => {
            items.len() == *size && items.iter().all(|item| flatten(item, rest, numbers))
        }
        (_, []) if value.is_f64() || value.is_null() => {
            numbers.push(value.as_f64().unwrap_or(f64::NAN));
            true
        }
        _ => false,
    }
}
