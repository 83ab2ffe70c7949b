//! Stiffness and mass of a cross-section, from its outline and material or given directly.

use std::f64::consts::PI;

use crate::error::{HUGE, InputError, positive, within};

/// An isotropic, linearly elastic material.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Material {
    youngs_modulus: f64,
    shear_modulus: f64,
    density: f64,
}

impl Material {
    /// A weightless material with the moduli E and G, in Pa.
    ///
    /// # Errors
    /// If a modulus is not positive.
    pub fn new(youngs_modulus: f64, shear_modulus: f64) -> Result<Self, InputError> {
        Ok(Self {
            youngs_modulus: positive("youngs_modulus", youngs_modulus)?,
            shear_modulus: positive("shear_modulus", shear_modulus)?,
            density: 0.0,
        })
    }

    /// Sets the density, in kg/m³.
    ///
    /// # Errors
    /// If it is negative.
    pub fn with_density(self, density: f64) -> Result<Self, InputError> {
        Ok(Self { density: within("density", density, 0.0, HUGE)?, ..self })
    }

    fn blend(self, other: Self, share: f64) -> Self {
        let [youngs_modulus, shear_modulus, density] = blend(
            [self.youngs_modulus, self.shear_modulus, self.density],
            [other.youngs_modulus, other.shear_modulus, other.density],
            share,
        );
        Self { youngs_modulus, shear_modulus, density }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    /// Outer and inner diameter; the inner one is zero for a solid rod.
    Ring([f64; 2], Material),
    /// Width along y and height along z.
    Rectangle([f64; 2], Material),
    Direct {
        angular: [f64; 3],
        linear: Option<[f64; 3]>,
    },
}

/// The cross-section of a rod at one place. Its y and z axes are principal axes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CrossSection {
    kind: Kind,
    /// Takes the place of density times area.
    mass_per_length: Option<f64>,
}

impl CrossSection {
    /// A solid round section.
    ///
    /// # Errors
    /// If the diameter is not positive.
    pub fn round(diameter: f64, material: Material) -> Result<Self, InputError> {
        Self::tube(diameter, 0.0, material)
    }

    /// A round tube.
    ///
    /// # Errors
    /// Unless 0 ≤ `inner_diameter` < `diameter`.
    pub fn tube(diameter: f64, inner_diameter: f64, material: Material) -> Result<Self, InputError> {
        let (outer, inner) = (size("diameter", diameter)?, within("inner_diameter", inner_diameter, 0.0, HUGE)?);
        if inner >= outer {
            return Err(InputError::new(
                "inner_diameter",
                format!("must be less than the diameter {outer}, not {inner}"),
            ));
        }
        Ok(Self::of(Kind::Ring([outer, inner], material)))
    }

    /// A rectangle, `width` along the section's y axis and `height` along z.
    ///
    /// # Errors
    /// If a side is not positive.
    pub fn rectangle(width: f64, height: f64, material: Material) -> Result<Self, InputError> {
        Ok(Self::of(Kind::Rectangle([size("width", width)?, size("height", height)?], material)))
    }

    /// A weightless section with the stiffnesses `[GJ, EI_y, EI_z]`, and `[EA, GA_y, GA_z]` if the rod is to stretch or shear.
    ///
    /// # Errors
    /// If a stiffness is not positive.
    pub fn from_stiffness(angular: [f64; 3], linear: Option<[f64; 3]>) -> Result<Self, InputError> {
        for &value in angular.iter().chain(linear.iter().flatten()) {
            positive("stiffness", value)?;
        }
        Ok(Self::of(Kind::Direct { angular, linear }))
    }

    /// Sets the mass, in kg/m, in place of the one that follows from the density.
    ///
    /// # Errors
    /// If it is negative.
    pub fn with_mass_per_length(self, mass: f64) -> Result<Self, InputError> {
        Ok(Self { mass_per_length: Some(within("mass_per_length", mass, 0.0, HUGE)?), ..self })
    }

    /// `[GJ, EI_y, EI_z]`, in N·m²: the angular part of K in the paper's Eq. (5), where Iₓ is the polar moment.
    pub fn angular_stiffness(&self) -> [f64; 3] {
        let ([polar, about_y, about_z], material) = match self.kind {
            Kind::Direct { angular, .. } => return angular,
            Kind::Ring([outer, inner], material) => {
                let inertia = PI / 64.0 * (outer.powi(4) - inner.powi(4));
                ([2.0 * inertia, inertia, inertia], material)
            }
            Kind::Rectangle([y, z], material) => {
                ([torsion_constant(y.max(z), y.min(z)), y * z.powi(3) / 12.0, z * y.powi(3) / 12.0], material)
            }
        };
        [material.shear_modulus * polar, material.youngs_modulus * about_y, material.youngs_modulus * about_z]
    }

    /// `[EA, GA_y, GA_z]` in N, with no shear correction factor, if they are known.
    pub fn linear_stiffness(&self) -> Option<[f64; 3]> {
        if let Kind::Direct { linear, .. } = self.kind {
            return linear;
        }
        self.solid().map(|(area, m)| [m.youngs_modulus * area, m.shear_modulus * area, m.shear_modulus * area])
    }

    /// The mass, in kg/m.
    pub fn mass_per_length(&self) -> f64 {
        self.mass_per_length.or_else(|| self.solid().map(|(area, material)| area * material.density)).unwrap_or(0.0)
    }

    /// The outer diameter, if the outline is round.
    #[doc(hidden)]
    pub fn diameter(&self) -> Option<f64> {
        self.thickness().filter(|_| matches!(self.kind, Kind::Ring(..)))
    }

    /// The least width of the outline, if the outline is known.
    pub fn thickness(&self) -> Option<f64> {
        match self.kind {
            Kind::Ring([outer, _], _) => Some(outer),
            Kind::Rectangle([y, z], _) => Some(y.min(z)),
            Kind::Direct { .. } => None,
        }
    }

    /// The strain of the outermost fibre when the curvatures about y and z change by these amounts, if the outline is known.
    pub fn bending_strain(&self, about_y: f64, about_z: f64) -> Option<f64> {
        match self.kind {
            Kind::Ring([outer, _], _) => Some(outer / 2.0 * about_y.hypot(about_z)),
            Kind::Rectangle([y, z], _) => Some((z * about_y.abs() + y * about_z.abs()) / 2.0),
            Kind::Direct { .. } => None,
        }
    }

    /// The section `share` of the way to `other`, if the two are of one kind.
    pub(crate) fn blend(&self, other: &Self, share: f64) -> Option<Self> {
        let kind = match (self.kind, other.kind) {
            (Kind::Ring(a, m), Kind::Ring(b, n)) => Kind::Ring(blend(a, b, share), m.blend(n, share)),
            (Kind::Rectangle(a, m), Kind::Rectangle(b, n)) => Kind::Rectangle(blend(a, b, share), m.blend(n, share)),
            (Kind::Direct { angular: a, linear: m }, Kind::Direct { angular: b, linear: n }) => {
                Kind::Direct { angular: blend(a, b, share), linear: m.zip(n).map(|(m, n)| blend(m, n, share)) }
            }
            _ => return None,
        };
        let given = self.mass_per_length.or(other.mass_per_length);
        let mass_per_length = given.map(|_| blend([self.mass_per_length()], [other.mass_per_length()], share)[0]);
        Some(Self { kind, mass_per_length })
    }

    fn of(kind: Kind) -> Self {
        Self { kind, mass_per_length: None }
    }

    /// The area and the material.
    fn solid(&self) -> Option<(f64, Material)> {
        match self.kind {
            Kind::Ring([outer, inner], material) => Some((PI / 4.0 * (outer * outer - inner * inner), material)),
            Kind::Rectangle([y, z], material) => Some((y * z, material)),
            Kind::Direct { .. } => None,
        }
    }
}

/// A length in metres, from an atom's to a continent's.
pub(crate) fn size(key: &str, value: f64) -> Result<f64, InputError> {
    within(key, value, 1e-10, 1e7)
}

fn blend<const N: usize>(a: [f64; N], b: [f64; N], share: f64) -> [f64; N] {
    std::array::from_fn(|i| a[i] + share * (b[i] - a[i]))
}

/// Saint-Venant's series for a rectangle.
fn torsion_constant(long: f64, short: f64) -> f64 {
    // Σ tanh(x) / n⁵ over odd n is Σ 1 / n⁵ less a sum whose terms fall off exponentially.
    const SUM_OF_ODD_FIFTH_POWERS: f64 = 1.004_523_762_795_139_6;
    let shortfall = |n: f64| (1.0 - (n * PI * long / (2.0 * short)).tanh()) / n.powi(5);
    let series = SUM_OF_ODD_FIFTH_POWERS - [1.0, 3.0, 5.0, 7.0, 9.0].map(shortfall).iter().sum::<f64>();
    long * short.powi(3) * (1.0 / 3.0 - 64.0 / PI.powi(5) * short / long * series)
}
