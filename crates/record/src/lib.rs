//! What a job produces, as plain data.
