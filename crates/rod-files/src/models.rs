//! The built-in models by name.

use rod_core::{InputError, Model};
use rod_exact::Exact;
use rod_gvs::{Basis, Gvs};
use rod_interp::Interp;
use rod_text::suggestion;

use crate::error::excerpt;

const FAMILIES: [&str; 3] = ["exact", "interp", "gvs"];
const BASES: [(&str, Basis); 3] =
    [("legendre", Basis::Legendre), ("monomial", Basis::Monomial), ("chebyshev", Basis::Chebyshev)];

/// The model with this name: `exact`, `interp`, `interp:N`, `gvs` or `gvs:N`.
///
/// `gvs` also takes a count for each strain: six, or three for twist and bending, with the largest of them for stretch
/// and shear. `basis` is `legendre`, `monomial` or `chebyshev`, and matters to `gvs` alone.
///
/// # Errors
/// If there is no such model or basis, or a count is beyond the model's limits.
pub fn model(name: &str, basis: Option<&str>) -> Result<Box<dyn Model>, InputError> {
    let basis = basis.map(basis_named).transpose()?.unwrap_or_default();
    let refuse = |cause: String| InputError::new("model", format!("cannot be `{}`: {cause}", excerpt(name)));
    let lower = name.trim().to_lowercase();
    let (family, counts) = lower.split_once(':').map_or((&*lower, None), |(family, counts)| (family, Some(counts)));
    let counts: Result<Vec<usize>, _> =
        counts.iter().flat_map(|list| list.split(',')).map(|n| n.trim().parse()).collect();
    let gvs = |model: Result<Gvs, _>| model.map(|model| Box::new(model.with_basis(basis)) as Box<dyn Model>);
    let built = match (family, counts.as_deref()) {
        ("exact", Ok([])) => Ok(Box::new(Exact::new()) as _),
        ("interp", Ok([])) => Ok(Box::new(Interp::new()) as _),
        ("interp", Ok(&[pieces])) => Interp::with_pieces(pieces).map(|model| Box::new(model) as _),
        ("gvs", Ok([])) => gvs(Ok(Gvs::default())),
        ("gvs", Ok(&[count])) => gvs(Gvs::new(count)),
        ("gvs", Ok(&[a, b, c])) => {
            let most = a.max(b).max(c);
            gvs(Gvs::per_strain([a, b, c, most, most, most]))
        }
        ("gvs", Ok(&[a, b, c, d, e, f])) => gvs(Gvs::per_strain([a, b, c, d, e, f])),
        _ => {
            let meant = rod_text::nearest(family, FAMILIES).filter(|&meant| meant != family);
            let hint = meant.map(|meant| format!("did you mean `{meant}`? ")).unwrap_or_default();
            return Err(refuse(format!(
                "{hint}the models are exact, interp, interp:N with N from 1 to {}, and gvs:N or gvs:N,N,N with N from 1 to {}",
                Interp::MAX_PIECES,
                basis.max_coefficients()
            )));
        }
    };
    built.map_err(|error| refuse(error.to_string()))
}

fn basis_named(name: &str) -> Result<Basis, InputError> {
    let found = BASES.iter().find(|(known, _)| known.eq_ignore_ascii_case(name.trim()));
    found.map(|&(_, basis)| basis).ok_or_else(|| {
        let hint = suggestion(name, BASES.map(|(known, _)| known));
        InputError::new("basis", format!("cannot be `{}`; {hint}", excerpt(name)))
    })
}
