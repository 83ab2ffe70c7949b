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

#[doc(hidden)]
pub use fearless_simd::dispatch as dispatch_any;
pub use fearless_simd::{Level, Simd, SimdBase, SimdFloat, f64x4};
pub use matrix::M3;
pub use quaternion::Quat;
pub use real::{LANES, Lanes, Pack, Real};
pub use vector::V3;

/// Whether this build has the kernels for AVX-512. See `build.rs`.
pub const HAS_AVX512: bool = !cfg!(without_avx512);
/// The same for AVX2.
pub const HAS_AVX2: bool = !cfg!(without_avx2);
/// The same for SSE2, which are the portable ones.
pub const HAS_SSE2: bool = !cfg!(without_sse2);

/// The widest vector instructions of this processor, or only those that every processor of its kind has.
pub fn level(portable: bool) -> Level {
    if portable && HAS_SSE2 { Level::baseline() } else { Level::new() }
}

/// Evaluates `$kernel` with the instructions of `$level`, which it sees as `$simd`.
///
/// Each set of instructions is one more copy of every kernel to compile. So on x86-64 there are three, and
/// SSE4.2, which adds nothing that the kernels use, is not among them.
#[macro_export]
macro_rules! dispatch {
    ($level:expr, $simd:pat => $kernel:expr) => {{
        let level: $crate::Level = $level;
        #[cfg(target_arch = "x86_64")]
        let output = match (level.as_avx512(), level.as_avx2(), level.as_sse2()) {
            (Some(simd), ..) if $crate::HAS_AVX512 => $crate::dispatch!(@ simd, $simd => $kernel),
            (_, Some(simd), _) if $crate::HAS_AVX2 => $crate::dispatch!(@ simd, $simd => $kernel),
            (.., Some(simd)) if $crate::HAS_SSE2 => $crate::dispatch!(@ simd, $simd => $kernel),
            _ => panic!("this program was built with `native-only` for another processor"),
        };
        #[cfg(not(target_arch = "x86_64"))]
        let output = $crate::dispatch_any!(level, $simd => $kernel);
        output
    }};
    (@ $token:expr, $simd:pat => $kernel:expr) => {{
        let token = $token;
        let $simd = token;
        $crate::Simd::vectorize(token, #[inline(always)] || $kernel)
    }};
}

/// A loop that adds to several independent sums, in a kernel for the instructions `$simd`.
///
/// Where [`Lanes`] take one register each, the sums share the loop and hide each other's latency. In narrower registers
/// they would not fit together, so each gets a loop of its own.
#[macro_export]
macro_rules! sums {
    ($simd:ty, $index:ident in $range:expr => { $($sum:ident = $next:expr;)+ }) => {
        if <<$simd as $crate::Simd>::f64s as $crate::SimdBase<$simd>>::LEN == $crate::LANES {
            for $index in $range {
                $($sum = $next;)+
            }
        } else {
            $(for $index in $range {
                $sum = $next;
            })+
        }
    };
}
