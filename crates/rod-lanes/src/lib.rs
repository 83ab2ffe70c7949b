//! Three-vectors, matrices and quaternions whose entries are one number or eight at once, so that a
//! formula is written once and runs on either.
//!
//! This crate is internal to the `rod` workspace. Its items are not part of the stable interface.
//!
//! A kernel is a function generic over [`Simd`], entered through [`dispatch!`], which picks the
//! processor's widest instructions at run time. Everything that a kernel calls must be
//! `#[inline(always)]`, closures included: code that is not inlined is compiled without those
//! instructions and runs many times slower. That rules out `array::map` and `array::from_fn` on lanes.

mod matrix;
mod quaternion;
mod real;
mod vector;

pub use fearless_simd::{Level, Simd, SimdBase, dispatch};
pub use matrix::M3;
pub use quaternion::Quat;
pub use real::{LANES, Lanes, Pack, Real};
pub use vector::V3;

/// The widest vector instructions of this processor, or only those that every processor of its kind has.
pub fn level(portable: bool) -> Level {
    if portable { Level::baseline() } else { Level::new() }
}
