use rod_lanes::{Quat, V3};

/// The clamps of a [`ScaledRod`](crate::ScaledRod). The origin is at the base and the axes are the world's.
///
/// The quaternions' signs count: a shape's quaternion runs continuously from `base` to `tip`, not to `-tip`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Ends {
    /// The orientation at τ = 0.
    pub base: Quat,
    /// The orientation at τ = 1, twist included.
    pub tip: Quat,
    /// The position of the tip.
    pub chord: V3,
}
