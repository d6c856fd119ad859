//! Runs one DMIS program on several carriages and rotary tables at once.

fn main() {}
