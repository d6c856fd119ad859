//! Statistics and exports.
