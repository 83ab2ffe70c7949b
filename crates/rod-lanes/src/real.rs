use std::ops::{Add, AddAssign, Div, Index, IndexMut, Mul, Neg, Sub, SubAssign};

use fearless_simd::{ExtractToken, Simd, SimdBase, SimdFloat, f64x8};

/// How many numbers a kernel works on at once. It is the same on every processor, so that all take the same steps.
pub const LANES: usize = 8;

/// Eight numbers in vector registers.
pub type Lanes<S> = f64x8<S>;

/// Eight numbers in memory.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(align(64))]
pub struct Pack(pub [f64; LANES]);

impl Pack {
    /// The first eight numbers, or all with zeros after them.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn padded(values: &[f64]) -> Self {
        if let Some(first) = values.first_chunk() {
            return Self(*first);
        }
        let mut pack = Self::default();
        for lane in 0..LANES {
            pack[lane] = values.get(lane).copied().unwrap_or(0.0);
        }
        pack
    }

    /// Into registers.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn load<S: Simd>(&self, simd: S) -> Lanes<S> {
        Lanes::load_array_ref(simd, &self.0)
    }

    /// Out of registers.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn of<S: Simd>(lanes: Lanes<S>) -> Self {
        Self(lanes.to_array())
    }
}

impl Index<usize> for Pack {
    type Output = f64;
    #[cfg_attr(not(unoptimised), inline(always))]
    fn index(&self, lane: usize) -> &f64 {
        &self.0[lane]
    }
}

impl IndexMut<usize> for Pack {
    #[cfg_attr(not(unoptimised), inline(always))]
    fn index_mut(&mut self, lane: usize) -> &mut f64 {
        &mut self.0[lane]
    }
}

/// What formulas are generic over: one number, or [`Lanes`].
pub trait Real:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + AddAssign
    + SubAssign
    + Add<f64, Output = Self>
    + Sub<f64, Output = Self>
    + Mul<f64, Output = Self>
{
    /// `value` as a number of the same kind as `self`.
    fn constant(self, value: f64) -> Self;
    /// `self * b + c`, fused where the processor can.
    fn fma(self, b: Self, c: Self) -> Self;
    /// `self * b - c`, likewise. Negating `c` for [`Real::fma`] can cost an instruction.
    #[cfg_attr(not(unoptimised), inline(always))]
    fn fms(self, b: Self, c: Self) -> Self {
        self.fma(b, -c)
    }
    /// The square root.
    fn root(self) -> Self;
}

impl Real for f64 {
    #[cfg_attr(not(unoptimised), inline(always))]
    fn constant(self, value: f64) -> Self {
        value
    }
    #[cfg_attr(not(unoptimised), inline(always))]
    fn fma(self, b: Self, c: Self) -> Self {
        // `mul_add` is a slow library call in code that is not compiled for fused instructions.
        self * b + c
    }
    #[cfg_attr(not(unoptimised), inline(always))]
    fn root(self) -> Self {
        self.sqrt()
    }
}

impl<S: Simd> Real for Lanes<S> {
    #[cfg_attr(not(unoptimised), inline(always))]
    fn constant(self, value: f64) -> Self {
        Self::splat(self.token(), value)
    }
    #[cfg_attr(not(unoptimised), inline(always))]
    fn fma(self, b: Self, c: Self) -> Self {
        self.mul_add(b, c)
    }
    #[cfg_attr(not(unoptimised), inline(always))]
    fn fms(self, b: Self, c: Self) -> Self {
        self.mul_sub(b, c)
    }
    #[cfg_attr(not(unoptimised), inline(always))]
    fn root(self) -> Self {
        self.sqrt()
    }
}
