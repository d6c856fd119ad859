//! Fits, constructions, datum frames and tolerances.
