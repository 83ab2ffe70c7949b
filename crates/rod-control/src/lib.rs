//! Tracking, batches and shape servoing for a rod in two grippers.
