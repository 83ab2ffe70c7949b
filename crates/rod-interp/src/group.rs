//! The group on which a rod is interpolated: rotations, or rigid motions if the rod shears.
//!
//! A formula on SO(3) holds on SE(3) for dual vectors: the screw (x, y) is x + ε y, the wrench (m, n) is n + ε m, and
//! the dual part of their product is the work. So the model is written once, over the group's kind of number.

use rod_lanes::{Real, V3};
use rod_lie::kernel::Dual;

/// A number that a solver can carry to another thread.
pub(crate) trait Entry: Real + Send + Sync + 'static {}

impl<T: Real + Send + Sync + 'static> Entry for T {}

/// An element of the group's algebra, or a wrench that acts on one.
pub(crate) type Screw<G, T = f64> = V3<<G as Group>::Number<T>>;

pub(crate) trait Group: Copy + Send + Sync + 'static {
    /// Whether positions are interpolated too. If not, the linear part of a screw is dropped, and reads as zero.
    const SHEARS: bool;
    /// The dimension.
    const SIZE: usize = if Self::SHEARS { 6 } else { 3 };

    type Number<T: Entry>: Entry;

    fn screw<T: Entry>(angular: V3<T>, linear: V3<T>) -> Screw<Self, T>;

    /// The angular and the linear part.
    fn parts<T: Entry>(screw: Screw<Self, T>) -> [V3<T>; 2];

    /// The part of a number that depends on rotations alone.
    fn real<T: Entry>(number: Self::Number<T>) -> T;

    #[cfg_attr(not(unoptimised), inline(always))]
    fn wrench<T: Entry>(moment: V3<T>, force: V3<T>) -> Screw<Self, T> {
        if Self::SHEARS { Self::screw(force, moment) } else { Self::screw(moment, force) }
    }

    #[cfg_attr(not(unoptimised), inline(always))]
    fn moment_and_force<T: Entry>(wrench: Screw<Self, T>) -> [V3<T>; 2] {
        let [first, second] = Self::parts(wrench);
        if Self::SHEARS { [second, first] } else { [first, second] }
    }

    /// The wrench of a moment alone.
    #[cfg_attr(not(unoptimised), inline(always))]
    fn couple<T: Entry>(moment: V3<T>) -> Screw<Self, T> {
        Self::wrench(moment, zero(moment))
    }

    #[cfg_attr(not(unoptimised), inline(always))]
    fn zero() -> Screw<Self> {
        Self::screw(V3::ZERO, V3::ZERO)
    }

    /// One of the [`SIZE`](Self::SIZE) unit screws.
    #[cfg_attr(not(unoptimised), inline(always))]
    fn unit(axis: usize) -> Screw<Self> {
        if axis < 3 { Self::screw(V3::AXES[axis], V3::ZERO) } else { Self::screw(V3::ZERO, V3::AXES[axis - 3]) }
    }

    /// The screw in the first [`SIZE`](Self::SIZE) numbers of a slice.
    #[cfg_attr(not(unoptimised), inline(always))]
    fn read(values: &[f64]) -> Screw<Self> {
        Self::screw(V3::from_slice(values), if Self::SHEARS { V3::from_slice(&values[3..]) } else { V3::ZERO })
    }
}

/// SO(3).
#[derive(Clone, Copy)]
pub(crate) struct Rotations;

impl Group for Rotations {
    const SHEARS: bool = false;
    type Number<T: Entry> = T;

    #[cfg_attr(not(unoptimised), inline(always))]
    fn screw<T: Entry>(angular: V3<T>, _: V3<T>) -> V3<T> {
        angular
    }
    #[cfg_attr(not(unoptimised), inline(always))]
    fn parts<T: Entry>(screw: V3<T>) -> [V3<T>; 2] {
        [screw, zero(screw)]
    }
    #[cfg_attr(not(unoptimised), inline(always))]
    fn real<T: Entry>(number: T) -> T {
        number
    }
}

/// SE(3).
#[derive(Clone, Copy)]
pub(crate) struct RigidMotions;

impl Group for RigidMotions {
    const SHEARS: bool = true;
    type Number<T: Entry> = Dual<T>;

    #[cfg_attr(not(unoptimised), inline(always))]
    fn screw<T: Entry>(angular: V3<T>, linear: V3<T>) -> V3<Dual<T>> {
        Dual::vector(angular, linear)
    }
    #[cfg_attr(not(unoptimised), inline(always))]
    fn parts<T: Entry>(screw: V3<Dual<T>>) -> [V3<T>; 2] {
        Dual::split(screw)
    }
    #[cfg_attr(not(unoptimised), inline(always))]
    fn real<T: Entry>(number: Dual<T>) -> T {
        number.real
    }
}

/// The zero vector of the same kind.
#[cfg_attr(not(unoptimised), inline(always))]
pub(crate) fn zero<T: Real>(like: V3<T>) -> V3<T> {
    V3([like[0].constant(0.0); 3])
}
