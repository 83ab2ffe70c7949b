use std::fmt;

/// A sign that a converged shape is not what a real rod would do.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Warning {
    /// The rod passes through itself.
    #[non_exhaustive]
    SelfContact {
        /// The two places of the first contact.
        tau: [f64; 2],
    },
    /// The model's strains are far from those that its own forces would cause: it locks, or has too few coefficients.
    #[non_exhaustive]
    PoorlyRepresented {
        /// See [`Inspection::strain_mismatch`](crate::Inspection::strain_mismatch).
        mismatch: f64,
    },
    /// The rod is torsion-free, and the model twists it all the same.
    #[non_exhaustive]
    RemainingTwist {
        /// The integral of the twist's size along the rod, in radians.
        angle: f64,
    },
    /// The model shears or stretches a rod that cannot do so.
    #[non_exhaustive]
    RemainingShear {
        /// The mean size of that strain.
        strain: f64,
    },
    /// A straight, inextensible rod cannot sag, and no finite tension holds it straight under a load across it.
    UnboundedTension,
}

impl Warning {
    /// A name for its kind that programs can rely on, such as `self-contact`.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::SelfContact { .. } => "self-contact",
            Self::PoorlyRepresented { .. } => "poorly-represented",
            Self::RemainingTwist { .. } => "remaining-twist",
            Self::RemainingShear { .. } => "remaining-shear",
            Self::UnboundedTension => "unbounded-tension",
        }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const REMEDY: &str = "use more pieces or coefficients, or the exact model";
        match *self {
            Self::SelfContact { tau: [first, second] } => {
                write!(f, "the rod passes through itself at τ = {first:.3} and {second:.3}; contact is not modelled")
            }
            Self::PoorlyRepresented { mismatch } => write!(
                f,
                "the model represents this case badly (locking, or too few coefficients): its strains are {:.0} % \
                 out of balance with its forces; {REMEDY}",
                100.0 * mismatch
            ),
            Self::RemainingTwist { angle } => {
                write!(f, "the model leaves {angle:.3} rad of twist in a torsion-free rod; {REMEDY}")
            }
            Self::RemainingShear { strain } => {
                write!(
                    f,
                    "the model leaves {:.1} % of shear or stretch in a rod that has none; {REMEDY}",
                    100.0 * strain
                )
            }
            Self::UnboundedTension => f.write_str(
                "a straight inextensible rod would need unbounded tension to carry a load across it; bring the \
                 clamps closer, or let it stretch with the deformation `kirchhoff`",
            ),
        }
    }
}
