//! Programs, jobs and results in SQLite.
