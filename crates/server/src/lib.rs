//! The REST API, the job queue and the dashboard.
