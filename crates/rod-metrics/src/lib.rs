//! Errors between rod shapes, and against markers.
