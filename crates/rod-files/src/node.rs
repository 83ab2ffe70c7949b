use std::fmt::Display;

use rod_core::InputError;
use rod_text::{nearest, suggestion};
use serde_json::Value;

use crate::Error;
use crate::error::{excerpt, within};

/// Read in the wrong order, a quaternion is still a rotation, so a hint that names one order would mislead.
pub(crate) const BOTH_ORDERS: &str = "a quaternion's key says its order: `quaternion_wxyz` has the scalar first, as in MATLAB, \
                           MuJoCo and Drake, and `quaternion_xyzw` has it last, as in ROS, SciPy and PyBullet";

/// A value in a [`Document`](crate::Document), which knows its file and key for the sake of errors.
///
/// Every reading method fails with an [`Error`] that says what the value must be and what it is.
#[derive(Clone, Debug)]
pub struct Node<'a> {
    file: &'a str,
    key: String,
    value: &'a Value,
}

impl<'a> Node<'a> {
    pub(crate) fn new(file: &'a str, key: String, value: &'a Value) -> Self {
        Self { file, key, value }
    }

    /// The value as it was parsed.
    pub fn value(&self) -> &'a Value {
        self.value
    }

    /// An error about this value. `cause` continues the sentence that its key begins.
    pub fn error(&self, cause: impl Display) -> Error {
        Error::new(self.file, &self.key, cause)
    }

    /// Places the refusal of a value in the file: at the key that it names if this table has it, and otherwise here.
    pub fn check<T>(&self, outcome: Result<T, InputError>) -> Result<T, Error> {
        outcome.map_err(|error| match self.get(error.key()) {
            Some(child) => child.error(error.cause()),
            None if self.key.rsplit('.').next() == Some(error.key()) => self.error(error.cause()),
            None => self.error(format_args!("is not valid: {error}")),
        })
    }

    /// Checks that this is a table with no keys but these.
    pub fn only(&self, keys: &[&str]) -> Result<(), Error> {
        let table = self.value.as_object().ok_or_else(|| self.mismatch("a table of keys and values"))?;
        let Some((key, value)) = table.iter().find(|(key, _)| !keys.contains(&key.as_str())) else { return Ok(()) };
        let hint =
            if is_quaternion(key, value, keys) { BOTH_ORDERS.into() } else { suggestion(key, keys.iter().copied()) };
        let cause = format!("is not a known key; {hint}");
        Err(Error::new(self.file, self.key_of(&excerpt(key)), cause))
    }

    /// The value at a key of this table, unless it is absent or null.
    pub fn get(&self, key: &str) -> Option<Self> {
        let value = self.value.get(key).filter(|value| !value.is_null())?;
        Some(Self::new(self.file, self.key_of(key), value))
    }

    /// The value at a key that this table must have.
    pub fn require(&self, key: &str) -> Result<Self, Error> {
        self.get(key).ok_or_else(|| {
            let cause = if self.value.get(key).is_some() { "must have a value, not null" } else { "is missing" };
            Error::new(self.file, self.key_of(key), cause)
        })
    }

    /// Reads the value at a key if there is one, as in `node.optional("mass", Node::number)`.
    pub fn optional<T>(&self, key: &str, read: impl FnOnce(&Self) -> Result<T, Error>) -> Result<Option<T>, Error> {
        self.get(key).as_ref().map(read).transpose()
    }

    /// Which of these keys the table has, if any, with its value. It may not have two.
    pub fn one_of<'k>(&self, keys: &[&'k str]) -> Result<Option<(&'k str, Self)>, Error> {
        let mut found = keys.iter().filter_map(|&key| Some((key, self.get(key)?)));
        match (found.next(), found.next()) {
            (Some((first, _)), Some((_, second))) => {
                Err(second.error(format_args!("cannot be given together with `{first}`; keep one")))
            }
            (first, _) => Ok(first),
        }
    }

    /// A number, which is finite.
    pub fn number(&self) -> Result<f64, Error> {
        self.value.as_f64().ok_or_else(|| self.mismatch("a number"))
    }

    /// A whole number that is not negative.
    pub fn count(&self) -> Result<usize, Error> {
        let whole = self.value.as_f64().filter(|value| value.fract() == 0.0 && (0.0..1e15).contains(value));
        whole.map(|value| value as usize).ok_or_else(|| self.mismatch("a whole number from 0 up"))
    }

    /// True or false.
    pub fn flag(&self) -> Result<bool, Error> {
        self.value.as_bool().ok_or_else(|| self.mismatch("true or false"))
    }

    /// Text.
    pub fn text(&self) -> Result<&'a str, Error> {
        self.value.as_str().ok_or_else(|| self.mismatch("text in quotes"))
    }

    /// The meaning of one of these words, in either letter case.
    pub fn choice<T: Copy>(&self, words: &[(&str, T)]) -> Result<T, Error> {
        let text = self.text()?;
        let found = words.iter().find(|(word, _)| word.eq_ignore_ascii_case(text.trim()));
        found.map(|&(_, meaning)| meaning).ok_or_else(|| {
            let hint = suggestion(text, words.iter().map(|&(word, _)| word));
            self.error(format_args!("cannot be `{}`; {hint}", excerpt(text)))
        })
    }

    /// A list of exactly `N` numbers.
    pub fn array<const N: usize>(&self) -> Result<[f64; N], Error> {
        let list = self.value.as_array().filter(|list| list.len() == N);
        let list = list.ok_or_else(|| self.mismatch(format_args!("a list of {N} numbers")))?;
        let mut numbers = [0.0; N];
        for (index, value) in list.iter().enumerate() {
            numbers[index] = value.as_f64().ok_or_else(|| self.item(index, value).mismatch("a number"))?;
        }
        Ok(numbers)
    }

    /// The items of a list. A lone table counts as a list of one, which is how MATLAB writes that.
    pub fn items(&self) -> Result<impl ExactSizeIterator<Item = Self> + use<'a>, Error> {
        let list = match self.value {
            Value::Array(list) => list.as_slice(),
            Value::Object(_) => std::slice::from_ref(self.value),
            _ => return Err(self.mismatch("a list")),
        };
        let parent = self.clone();
        Ok(list.iter().enumerate().map(move |(index, value)| parent.item(index, value)))
    }

    /// Reads every item of a list, as in `node.list(Node::number)`.
    pub fn list<T>(&self, mut read: impl FnMut(&Self) -> Result<T, Error>) -> Result<Vec<T>, Error> {
        self.items()?.map(|item| read(&item)).collect()
    }

    /// [`Node::list`], where a lone number or word counts as a list of one, which is how MATLAB writes that.
    #[doc(hidden)]
    pub fn one_or_more<T>(&self, read: impl Fn(&Self) -> Result<T, Error>) -> Result<Vec<T>, Error> {
        if self.value.is_array() { self.list(read) } else { read(self).map(|item| vec![item]) }
    }

    /// The way to it from the root, such as `path[2].position`.
    pub(crate) fn key(&self) -> &str {
        &self.key
    }

    /// Places an error whose key is relative to this table, whether or not the table has that key.
    pub(crate) fn fault(&self, error: &InputError) -> Error {
        Error::new(self.file, within(&self.key, error).key(), error.cause())
    }

    fn item(&self, index: usize, value: &'a Value) -> Self {
        Self::new(self.file, format!("{}[{index}]", self.key), value)
    }

    fn key_of(&self, child: &str) -> String {
        if self.key.is_empty() { child.into() } else { [&self.key, ".", child].concat() }
    }

    pub(crate) fn mismatch(&self, wanted: impl Display) -> Error {
        let found = match self.value {
            Value::Array(list) => format!("a list of {}", list.len()),
            Value::Object(_) => "a table".into(),
            Value::String(text) => format!("the text \"{}\"", excerpt(text)),
            scalar => scalar.to_string(),
        };
        self.error(format_args!("must be {wanted}, not {found}"))
    }
}

/// Whether a key that is none of a table's `keys` was meant for the quaternion of a pose.
fn is_quaternion(key: &str, value: &Value, keys: &[&str]) -> bool {
    let meant = nearest(key, keys.iter().copied()).unwrap_or_default();
    let four_parts =
        value.as_array().is_some_and(|list| list.len() == 4 && list[0].is_number()) || value.get("w").is_some();
    let named = key.to_lowercase().starts_with("quat") || meant.starts_with("quat");
    keys.contains(&"quaternion_wxyz") && (named || (four_parts && !["tensions", "pulls"].contains(&meant)))
}
