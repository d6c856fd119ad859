//! Reading the files that a command is given, and writing what it prints.

use std::borrow::Cow;
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::Path;

use serde::Serialize;

use crate::exit::Failure;

/// A file's bytes.
pub(crate) fn read(path: &Path) -> Result<Vec<u8>, Failure> {
    std::fs::read(path).map_err(|cause| Failure::file("read", path, cause))
}

/// Replaces a file whole, so that a full disk or a crash never leaves half of it.
pub(crate) fn write(path: &Path, bytes: &[u8]) -> Result<(), Failure> {
    let replace = || {
        let existing = std::fs::metadata(path).ok();
        let Some(existing) = existing.filter(std::fs::Metadata::is_file) else {
            return std::fs::write(path, bytes);
        };
        let target = path.canonicalize()?;
        let mut draft = tempfile::NamedTempFile::new_in(target.parent().unwrap_or(&target))?;
        draft.write_all(bytes)?;
        draft.as_file().set_permissions(existing.permissions())?;
        draft.persist(target).map(drop).map_err(|failure| failure.error)
    };
    replace().map_err(|cause| Failure::file("write", path, cause))
}

/// Prints text on stdout as it is.
pub(crate) fn text(text: &str) -> Result<(), Failure> {
    stdout(|out| out.write_all(text.as_bytes()))
}

/// Prints one line of JSON on stdout.
pub(crate) fn json(value: &impl Serialize) -> Result<(), Failure> {
    stdout(|out| {
        serde_json::to_writer(&mut *out, value)?;
        out.write_all(b"\n")
    })
}

/// Writes to stdout. A reader that has gone away, such as `head`, is no failure.
pub(crate) fn stdout(
    print: impl FnOnce(&mut BufWriter<io::StdoutLock<'static>>) -> io::Result<()>,
) -> Result<(), Failure> {
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    match print(&mut out).and_then(|()| out.flush()) {
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => Err(Failure::file("write", Path::new("stdout"), cause)),
        _ => Ok(()),
    }
}

/// Prints a line on stderr, where there is nobody to tell if that fails.
pub(crate) fn remark(line: &str) {
    let _ = writeln!(io::stderr(), "{line}");
}

/// Users' text, without the control characters that would drive a terminal.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    let drives = |c: char| c.is_control() && c != '\n' && c != '\t';
    if text.contains(drives) { text.replace(drives, "\u{fffd}").into() } else { text.into() }
}

/// Columns without lines between them.
pub(crate) fn table<const N: usize>(header: [&str; N], rows: impl Iterator<Item = [String; N]>) -> comfy_table::Table {
    let mut table = comfy_table::Table::new();
    table.load_style(comfy_table::presets::NOTHING).set_header(header);
    table.add_rows(rows.map(|row| row.map(|cell| printable(&cell).into_owned())));
    table
}

/// Each device's busy and waiting time, and an empty line; nothing if no device was used.
pub(crate) fn usage<'a>(usage: impl Iterator<Item = &'a tandem_record::Usage>) -> String {
    let rows = usage
        .map(|usage| [usage.device.to_string(), format!("{:.1} s", usage.busy), format!("{:.1} s", usage.waiting)]);
    let mut devices = table(["Device", "Busy", "Waiting"], rows);
    devices.column_iter_mut().skip(1).for_each(|column| column.set_cell_alignment(comfy_table::CellAlignment::Right));
    if devices.is_empty() { String::new() } else { format!("{}\n\n", devices.trim_fmt()) }
}

/// A number rounded to so many decimals, and never -0.
pub(crate) fn rounded(value: f64, decimals: i32) -> f64 {
    let scale = 10f64.powi(decimals);
    (value * scale).round() / scale + 0.0
}
