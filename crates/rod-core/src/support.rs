/// An axis of an end's pose. The rod's tangent is x.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Axis {
    /// Along the rod.
    X,
    /// The section's first principal axis.
    Y,
    /// Its second.
    Z,
}

/// How a support lets its end turn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Turns {
    /// Not at all.
    #[default]
    Held,
    /// About one axis of the end's pose: a swivel about x, or a hinge about y or z.
    About(Axis),
    /// Every way, as in a ball joint.
    All,
}

/// What holds one end of the rod. It has no friction. The default is a clamp.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Support {
    turns: Turns,
    slides: [bool; 3],
}

impl Support {
    /// Holds the position and the orientation.
    pub const CLAMPED: Self = Self { turns: Turns::Held, slides: [false; 3] };
    /// A ball joint, which holds the position alone.
    pub const PINNED: Self = Self { turns: Turns::All, slides: [false; 3] };
    /// Holds nothing.
    pub const FREE: Self = Self { turns: Turns::All, slides: [true; 3] };

    /// Sets how the end turns.
    pub const fn with_turns(self, turns: Turns) -> Self {
        Self { turns, ..self }
    }

    /// Also lets the end move along an axis of its pose.
    pub const fn with_slide(mut self, axis: Axis) -> Self {
        self.slides[axis as usize] = true;
        self
    }

    /// How the end turns.
    pub fn turns(&self) -> Turns {
        self.turns
    }

    /// Whether it turns freely about x, y and z of its pose.
    #[doc(hidden)]
    pub fn turns_about(&self) -> [bool; 3] {
        [Axis::X, Axis::Y, Axis::Z].map(|axis| self.turns == Turns::All || self.turns == Turns::About(axis))
    }

    /// Whether it moves freely along x, y and z of its pose.
    pub fn slides(&self) -> [bool; 3] {
        self.slides
    }

    /// Whether the end turns freely about its own tangent, so that it holds no twist.
    #[doc(hidden)]
    pub fn swivels(&self) -> bool {
        matches!(self.turns, Turns::All | Turns::About(Axis::X))
    }
}
