//! The exponential and its relatives on SO(3) and SE(3).
