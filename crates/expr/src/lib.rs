//! The PC-DMIS expression dialect.
