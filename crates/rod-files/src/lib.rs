//! Problem files and their solutions, for any rod model.
