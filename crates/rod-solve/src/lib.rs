//! Internal to rod: the numerics that its models share.
