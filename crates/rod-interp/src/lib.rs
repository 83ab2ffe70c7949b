//! Third-order strain interpolation of an elastic rod.
