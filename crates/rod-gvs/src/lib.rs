//! The Geometric Variable Strain model of an elastic rod.
