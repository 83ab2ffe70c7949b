use rod_lanes::{M3, Real, V3};

/// A bound on how fast, in radians per length, a section or a disturbance turns under a moment and a force.
/// `more` is the square of that rate from other causes.
#[cfg_attr(not(unoptimised), inline(always))]
pub(crate) fn rate<T: Real>(
    compliance: V3<T>,
    rest_curvature: V3<T>,
    rotation: M3<T>,
    [moment, force]: [V3<T>; 2],
    more: T,
) -> T {
    let (m, bending) =
        (rotation.tr_mul(moment), (compliance[1] * compliance[1] + compliance[2] * compliance[2]).root() * 0.71);
    let curvature = compliance.times(m) + rest_curvature;
    // A moment about one axis couples the other two, as in lateral buckling.
    let coupled = V3([compliance[1] * compliance[2], compliance[0] * compliance[2], compliance[0] * compliance[1]]);
    // Tension cannot buckle the rod, and its exponentials converge fast, so it counts a quarter.
    let push = force.norm()
        - force.dot(rotation[0]) * 0.375
        - (force.dot(rotation[0]) * force.dot(rotation[0])).root() * 0.375;
    (curvature.dot(curvature) + m.times(coupled).dot(m) * 0.25 + push * bending + more).root()
}
