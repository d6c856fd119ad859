//! Builds the dashboard in `web/` and tells the crate where its files are.
//!
//! The sources are copied into the build folder first, so that nothing is written into the source tree.
//! `TANDEM_WEB_DIST` names a dashboard that is built already, for machines without npm or without a network.

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::{env, fs, io};

const INPUTS: [&str; 6] = ["package.json", "package-lock.json", "tsconfig.json", "vite.config.ts", "index.html", "src"];

fn main() -> ExitCode {
    println!("cargo::rerun-if-env-changed=TANDEM_WEB_DIST");
    let ready = env::var_os("TANDEM_WEB_DIST").filter(|folder| !folder.is_empty());
    match ready.map_or_else(build, |folder| use_ready(folder.into())) {
        Ok(folder) => {
            println!("cargo::rustc-env=TANDEM_DASHBOARD={}", folder.display());
            ExitCode::SUCCESS
        }
        Err(why) => {
            eprintln!("cannot build the dashboard: {why}");
            ExitCode::FAILURE
        }
    }
}

fn use_ready(folder: PathBuf) -> io::Result<PathBuf> {
    println!("cargo::rerun-if-changed={}", folder.display());
    if !folder.is_absolute() || !folder.join("index.html").is_file() {
        let why = format!("TANDEM_WEB_DIST is {}, which is not the full path of a built dashboard", folder.display());
        return Err(io::Error::other(why));
    }
    Ok(folder)
}

fn build() -> io::Result<PathBuf> {
    let folder = |name| env::var_os(name).map(PathBuf::from).ok_or_else(|| io::Error::other("run this through cargo"));
    let (sources, out) = (folder("CARGO_MANIFEST_DIR")?.join("../../web"), folder("OUT_DIR")?);
    let (work, built) = (out.join("web"), out.join("dashboard"));
    fs::create_dir_all(&work)?;
    for input in INPUTS {
        println!("cargo::rerun-if-changed={}", sources.join(input).display());
        copy(&sources.join(input), &work.join(input))?;
    }
    let (lock, installed) = (fs::read(work.join("package-lock.json"))?, work.join("node_modules/.installed-lock"));
    if !fs::read(&installed).is_ok_and(|earlier| earlier == lock) {
        npm(&work, &["ci", "--include=dev", "--ignore-scripts", "--prefer-offline", "--no-audit", "--no-fund"])?;
        fs::write(installed, lock)?;
    }
    npm(&work, &["run", "build", "--", "--outDir", "../dashboard"])?;
    Ok(built)
}

fn copy(from: &Path, to: &Path) -> io::Result<()> {
    if !from.is_dir() {
        return fs::copy(from, to).map(drop).map_err(|cause| io::Error::other(format!("{}: {cause}", from.display())));
    }
    if to.exists() {
        fs::remove_dir_all(to)?;
    }
    fs::create_dir(to)?;
    from.read_dir()?.try_for_each(|entry| entry.and_then(|entry| copy(&entry.path(), &to.join(entry.file_name()))))
}

fn npm(folder: &Path, arguments: &[&str]) -> io::Result<()> {
    let program = if cfg!(windows) { "npm.cmd" } else { "npm" };
    // Cargo reads this script's stdout as instructions.
    let status = Command::new(program).args(arguments).current_dir(folder).stdout(io::stderr()).status();
    match status {
        Ok(status) if status.success() => Ok(()),
        Ok(status) => Err(io::Error::other(format!("`npm {}` ended with {status}; see above", arguments.join(" ")))),
        Err(cause) => Err(io::Error::other(format!(
            "npm did not start ({cause}). Install Node.js 20.19 or later with npm, or set TANDEM_WEB_DIST to a built dashboard"
        ))),
    }
}
