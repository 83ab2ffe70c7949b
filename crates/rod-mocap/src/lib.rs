//! Motion capture exports read into SI units.
