//! Verifies a program against a cell and shares work among carriages.
