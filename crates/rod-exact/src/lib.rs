//! The exact static shape of an elastic rod clamped at both ends.
