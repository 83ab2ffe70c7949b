use std::fmt;

/// A sign that a converged shape is not what a real rod would do.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Warning {
    /// The rod passes through itself, in a rig without [self-contact](rod_core::Rig::with_self_contact).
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
    /// The rod stretches or shears so much that its linear law does not hold.
    #[non_exhaustive]
    LargeStrain {
        /// The greatest stretch or shear, as a share.
        strain: f64,
        /// Where it is reached.
        tau: f64,
    },
    /// On the way to this shape the rod shed turns, through itself or round a clamp.
    #[non_exhaustive]
    LostTwist {
        /// How many: two for each passage.
        turns: usize,
        /// Whether self-contact was on, which leaves only the way round a clamp.
        #[doc(hidden)]
        self_contact: bool,
    },
    /// See [`Solution::tensions_open`](rod_core::Solution::tensions_open), which a shape alone does not show.
    OpenTensions,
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
            Self::LargeStrain { .. } => "large-strain",
            Self::LostTwist { .. } => "lost-twist",
            Self::OpenTensions => "open-tensions",
        }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const REMEDY: &str = "use more pieces or coefficients, or the exact model";
        const HOLD_APART: &str = "`self_contact = true` keeps the exact model from passing through itself";
        match *self {
            Self::SelfContact { tau: [first, second] } => {
                write!(f, "the rod passes through itself at τ = {first:.3} and {second:.3}; {HOLD_APART}")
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
                 supports closer, or let it stretch with the deformation `kirchhoff`",
            ),
            Self::LargeStrain { strain, tau } => write!(
                f,
                "the rod stretches or shears by {:.0} % at τ = {tau:.3}, where no real material follows its linear law",
                100.0 * strain
            ),
            Self::LostTwist { turns, self_contact: true } => write!(
                f,
                "on the way to this pose the rod shed {turns} turns of twist round a clamp; if a real clamp's arm \
                 would stop it, add that to `obstacles`"
            ),
            Self::LostTwist { turns, .. } => write!(
                f,
                "on the way to this pose the rod shed {turns} turns of twist, through itself or round a clamp; \
                 {HOLD_APART}"
            ),
            Self::OpenTensions => f.write_str(
                "tendons that do not stretch are taut against each other, so the pulls leave their tensions open, and \
                 the least are given; give the tendons a `stiffness`",
            ),
        }
    }
}
