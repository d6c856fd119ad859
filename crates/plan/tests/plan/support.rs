use std::sync::Arc;

use tandem_cell::{CellConfig, Part, PartPose, dry_run};
use tandem_dmis::{NoFiles, Options, Program};
use tandem_interp::Setup;
use tandem_plan::{Source, Verification};
use tandem_record::{Code, Document};

use crate::parts::{DOWN, HEAD};

pub(crate) fn cell(text: &str) -> Arc<CellConfig> {
    Arc::new(CellConfig::read("cell.toml", text.as_bytes()).unwrap())
}

pub(crate) fn load(text: &str) -> Arc<Program> {
    let loaded = tandem_dmis::load_text(text);
    Arc::new(loaded.program.unwrap_or_else(|| panic!("{:?}\n{text}", loaded.diagnostics)))
}

pub(crate) fn with_source<T>(bytes: &[u8], cell_text: &str, act: impl FnOnce(&Source) -> T) -> T {
    let (options, setup) = (Options::default(), Setup::default());
    act(&Source {
        name: "program.dmi",
        bytes,
        files: &NoFiles,
        options: &options,
        cell: &cell(cell_text),
        setup: &setup,
    })
}

pub(crate) fn verify(text: &str, cell_text: &str) -> Verification {
    tandem_plan::verify(&load(text), &cell(cell_text), &Setup::default())
}

/// A run on a noisy part.
pub(crate) fn simulate(text: &str, cell_text: &str) -> Document {
    simulate_shifted(text, cell_text, [0.0; 3])
}

/// A run on a noisy part that lies this far off its place.
pub(crate) fn simulate_shifted(text: &str, cell_text: &str, shift: [f64; 3]) -> Document {
    let part = Part { seed: 9, noise: 0.003, pose: PartPose { shift, rotate: [0.0; 3] }, ..Part::default() };
    dry_run(&load(text), &cell(cell_text), &Setup::default(), Some(part))
}

/// A program for the carriages A1, A2... of `gantry`, with the zones X, Y and Z. Each section is given in short:
/// `;` separates statements, a number is a move to that X, `+X` and `-X` take and give up a zone, `!x` touches at that
/// X, and `@TEXT` is an extension.
pub(crate) fn phase(mode: &str, sections: &[(usize, &str)]) -> String {
    let carriages = sections.iter().map(|(own, _)| *own).max().unwrap().max(2);
    let mut text = HEAD.to_owned();
    text.extend((1..=carriages).map(|own| format!("CR(A{own})=CRGDEF\n")));
    text.extend((1..=carriages).map(|own| format!("CRSLCT/CR(A{own})\n{DOWN}")));
    text += &format!("CRSLCT/ALL\nCZ(X)=CZONE\nCZ(Y)=CZONE\nCZ(Z)=CZONE\nCRMODE/{mode}\n");
    for (own, section) in sections {
        text += &format!("CRSLCT/CR(A{own})\n");
        for short in section.split(';').map(str::trim).filter(|short| !short.is_empty()) {
            let label = format!("T{}", text.len());
            text += &match short.split_at(1) {
                _ if short.parse::<u32>().is_ok() => format!("GOTO/{short},500,120\n"),
                ("+", zone) => format!("CZSLCT/CZ({zone}),ON\n"),
                ("-", zone) => format!("CZSLCT/CZ({zone}),OFF\n"),
                ("@", extension) => format!("DMESW/COMAND,'{extension}'\n"),
                ("!", x) => format!(
                    "F({label})=FEAT/POINT,CART,{x},500,0,0,0,1\nMEAS/POINT,F({label}),1\nPTMEAS/CART,{x},500,0,0,0,1\nENDMES\n"
                ),
                _ => format!("{short}\n"),
            };
        }
    }
    text + "CRSLCT/ALL\nENDFIL\n"
}

pub(crate) fn codes(verification: &Verification) -> Vec<Code> {
    verification.diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).map(|error| error.code).collect()
}

pub(crate) fn line_of(text: &str, part: &str) -> u32 {
    text.lines().position(|line| line.contains(part)).unwrap_or_else(|| panic!("no {part} in\n{text}")) as u32 + 1
}
