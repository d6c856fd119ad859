//! Reads, checks and prints DMIS text.
