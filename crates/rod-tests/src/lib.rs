//! The tests that span the rod models are in `tests/`. This library runs the examples of the manual.

#[cfg(doctest)]
#[doc = include_str!("../../../README.md")]
mod readme {}
