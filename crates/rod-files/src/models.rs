//! The built-in models by name.

use rod_core::{InputError, Model};

/// The model with this name: `exact`, `interp`, `interp:N`, `gvs`, `gvs:N`, or `gvs:` with a count for each strain.
/// `basis` is `legendre`, `monomial` or `chebyshev`, and matters to `gvs` alone.
///
/// # Errors
/// If there is no such model or basis.
pub fn model(name: &str, _basis: Option<&str>) -> Result<Box<dyn Model>, InputError> {
    Err(InputError::new("model", format!("`{name}` is not built yet")))
}
