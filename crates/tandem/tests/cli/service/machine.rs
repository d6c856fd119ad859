//! A virtual CMM for a server to drive.

use std::io::Write;
use std::process::Stdio;

use super::served::{Process, Served, listening};
use crate::support::Bench;

/// One carriage and a table, behind `tandem ipp-server`. Dropping it switches it off.
pub(crate) struct Machine(Process);

fn cell(driver: &str, settings: &str) -> String {
    format!(
        "name = 'real'\n{settings}\n[[carriage]]\nname = 'CMM'\nhome = [0, 0, 50]\nipp = {{ timeout = 60, poll = 0.1 }}\n{driver}\n\
         [[carriage.sensor]]\nname = 'TIP'\ndiameter = 2\n[[table]]\nname = 'T1'\ncenter = [0, 0, 0]\n{driver}\n\
         [[input]]\nname = 'CURTAIN'\n[[input]]\nname = 'ESTOP'\nreaction = 'abort'\n"
    )
}

impl Machine {
    /// Also writes the `cell.toml` that drives it, with these settings at its top.
    pub(crate) fn start(bench: &Bench, settings: &str, options: &[&str]) -> Self {
        bench.write("virtual.toml", cell("", ""));
        let mut command =
            bench.command(&["ipp-server", "--cell", "virtual.toml", "--listen", "127.0.0.1:0", "--attended"]);
        command.args(options).stdin(Stdio::piped());
        let (process, address) = listening(command);
        bench.write("cell.toml", cell(&format!("driver = '{}'", address.unwrap()), settings));
        Self(process)
    }

    pub(crate) fn serve(&self, bench: &Bench) -> Served {
        Served::start(bench, &["--cell", "cell.toml"])
    }

    /// Does something at the machine, such as `jog CMM 1 2 3`.
    pub(crate) fn by_hand(&mut self, line: &str) {
        writeln!(self.0.0.stdin.as_mut().unwrap(), "{line}").unwrap();
    }
}
