//! Executes DMIS as a resumable state machine.
