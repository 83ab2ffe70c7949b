//! Rod models scored and calibrated against motion capture.
