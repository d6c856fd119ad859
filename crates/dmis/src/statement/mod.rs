//! The statements of clause 6 as types. Each type is also its own grammar.
//!
//! `#[syntax]` reads a type as a rule over the comma-separated parameters of a statement, and generates its parser, its
//! printer and its description:
//!
//! | Written | Means |
//! |---|---|
//! | fields of a struct or variant | these parameters, in this order |
//! | variants of an enum | the first alternative that fits |
//! | `#[word("A", "B")]` | these minor words come first; a variant without fields defaults to its own name |
//! | `Option<T>`, `bool` | optional, together with its words |
//! | `Vec<T>` | one or more, or as many as `#[count(0..=3)]` says |
//! | `#[target]` | stands before the `=` |
//!
//! Rules that a type cannot state, such as which constructions suit which shapes, are in `check::forms`.
#![allow(missing_docs, reason = "fields and variants are the parameters and words of the clause that each type cites")]

mod carriages;
mod constructions;
mod devices;
mod features;
mod flow;
mod frames;
mod geometry;
mod measurement;
mod motion;
mod output;
mod scanning;
mod sensors;
mod settings;
mod tolerances;
mod variables;

pub use carriages::*;
pub use constructions::*;
pub use devices::*;
pub use features::*;
pub use flow::*;
pub use frames::*;
pub use geometry::*;
pub use measurement::*;
pub use motion::*;
pub use output::*;
pub use scanning::*;
pub use sensors::*;
pub use settings::*;
pub use tolerances::*;
pub use variables::*;

pub use crate::parameter::*;

use crate::expr::Variable;
use crate::label::{self, Label};
use tandem_dmis_macros::{statements, syntax};

/// What a statement says: one variant for each major word, which is the variant's name in capitals.
#[statements]
pub enum Kind {
    // Program structure and flow
    Dmismn(Box<Header>),
    Dmismd(Box<Header>),
    Filnam {
        name: Text,
        version: Option<Version>,
    },
    Endfil,
    Includ {
        language: Language,
        path: Text,
    },
    Xtern,
    Extfil {
        language: Language,
        path: Text,
    },
    Endxtn,
    If(Condition),
    Else,
    Endif,
    Select(Any),
    Case(Any),
    Dftcas,
    Endcas,
    Endsel,
    Do(Box<Do>),
    Enddo,
    Jumpto(label::Jump),
    Macro(Box<Macro>),
    Endmac,
    Call(Box<Call>),
    Error(OnError),
    Resume(Resume),
    Badtst(Switch),
    Dmis(Switch),
    Dmesw(Dmesw),
    Dmehw(Dmehw),
    Psthru(Psthru),
    Push(Vec<StackItem>),
    Pop(Vec<StackItem>),

    // Variables
    Decl(Box<Decl>),
    Assign {
        #[target]
        variable: Variable,
        value: Any,
    },
    Obtain(Box<Obtain>),
    Value(Box<ValueOf>),
    Prompt(Box<Prompt>),

    // Settings
    Units(Units),
    Decpl(Vec<DecimalPlaces>),
    Wkplan(Plane),
    Mode(Mode),
    Prcomp(Switch),
    Ptbuff(Switch),
    Tecomp(Box<Tecomp>),
    Geoalg(Box<Geoalg>),
    Algdef(Box<Algdef>),
    Uncertalg(Box<Uncertalg>),
    Cnfrmrul(Box<Cnfrmrul>),
    Uncertset(Uncertset),

    // Features
    Feat(Box<Feat>),
    Geom(Box<Geom>),
    Bound {
        subject: label::Bounded,
        planes: Vec<label::Feature>,
    },
    Const(Box<Const>),
    Xtract {
        feature: label::F,
        from: label::IndexedFeature,
    },
    Meas(Box<Meas>),
    Rmeas(Box<Rmeas>),
    // Not boxed, since most of a large program is touches.
    Ptmeas(Ptmeas),
    Endmes,

    // Coordinate systems
    Datdef(Box<Datdef>),
    Dattrgdef {
        features: Vec<label::IndexedFeature>,
        target: label::Dattrg,
    },
    Datset(Box<Datset>),
    Rotate(Box<Rotate>),
    Trans(Box<Trans>),
    Locate(Box<Locate>),
    Matdef(Box<Matdef>),
    Iterat(Box<Iterat>),
    Equate(Box<Equate>),

    // Tolerances and results
    Tol(Box<Tol>),
    Keychar(Box<Keychar>),
    Simreqt {
        #[target]
        label: label::Sr,
        fit: SimultaneousFit,
    },
    Endsimreqt,
    Eval(Box<Eval>),
    Output(Box<Output>),
    Report(Box<Report>),
    Vform {
        #[target]
        label: label::V,
        items: Vec<VformItem>,
    },
    Disply(Disply),
    Text(Box<Message>),

    // Quality information (Table 5)
    Clmpid {
        #[target]
        label: label::Ci,
        text: Text,
    },
    Clmpsn {
        #[target]
        label: label::Cs,
        text: Text,
    },
    Dmeid {
        #[target]
        label: label::Di,
        text: Text,
    },
    Dmeswi {
        #[target]
        label: label::Ds,
        text: Text,
    },
    Dmeswv {
        #[target]
        label: label::Dv,
        text: Text,
    },
    Fixtid {
        #[target]
        label: label::Fi,
        text: Text,
    },
    Fixtsn {
        #[target]
        label: label::Fs,
        text: Text,
    },
    Lotid {
        #[target]
        label: label::Li,
        text: Text,
    },
    Mfgdev {
        #[target]
        label: label::Md,
        text: Text,
    },
    Operid {
        #[target]
        label: label::Op,
        text: Text,
    },
    Partid {
        #[target]
        label: label::Pn,
        text: Text,
    },
    Partrv {
        #[target]
        label: label::Pr,
        text: Text,
    },
    Partsn {
        #[target]
        label: label::Ps,
        text: Text,
    },
    Planid {
        #[target]
        label: label::Pl,
        text: Text,
    },
    Prevop {
        #[target]
        label: label::Pv,
        text: Text,
    },
    Procid {
        #[target]
        label: label::Pc,
        text: Text,
    },
    Qisdef(Box<Qisdef>),
    Tooldf(Box<Tooldf>),
    Cutcom(Box<Cutcom>),

    // Devices and storage
    Device {
        #[target]
        label: label::Did,
        device: DeviceType,
        name: Text,
    },
    Open(Box<Open>),
    Close {
        device: label::Did,
        disposal: Option<Disposal>,
    },
    Read {
        device: label::Did,
        fields: Vec<Field>,
    },
    Write {
        device: label::Did,
        fields: Vec<Field>,
    },
    Save(Box<Stored>),
    Recall(Box<Stored>),
    Delete(Box<Delete>),

    // Motion
    Goto(Box<Goto>),
    Gotarg(Box<Destination>),
    Endgo,
    Gohome,
    From(Box<Home>),
    Rapid(Real),
    Fly(Fly),
    Finpos(Switch),
    Fedrat {
        motion: Velocity,
        rate: Feed,
    },
    Aclrat {
        motion: Acceleration,
        rate: Ramp,
    },

    // Carriages and rotary tables
    Crgdef(Box<Crgdef>),
    Crslct(Crslct),
    Crmode(CarriageMode),
    Czone {
        #[target]
        label: label::Cz,
    },
    Czslct {
        zone: label::Cz,
        state: Switch,
    },
    Rotdef(Box<Rotdef>),
    Rotab(Box<Rotab>),
    Rotset {
        table: label::Rt,
        angle: Angle,
    },

    // Sensors
    Snsdef(Box<Snsdef>),
    Snslct(Box<Snslct>),
    Snset(Vec<SensorSetting>),
    Snsmnt(Box<Mount>),
    Refmnt {
        #[target]
        label: label::Rm,
        mount: Box<Mount>,
    },
    Sensor(Box<Sensor>),
    Extens {
        #[target]
        label: label::Sx,
        extension: Box<Extension>,
    },
    Wrist(Box<Wrist>),
    Cmpntgrp {
        #[target]
        label: label::Sg,
        #[word("BUILD")]
        components: Vec<label::Component>,
    },
    Snsgrp(Box<Snsgrp>),
    Group {
        #[target]
        label: label::Gsa,
        #[count(2..)]
        sensors: Vec<label::Sa>,
    },
    Thldef {
        #[target]
        label: label::Th,
        pockets: Vec<Pocket>,
    },
    Calib(Box<Calib>),
    Croscl(Switch),
    Fildef {
        #[target]
        label: label::Vf,
        #[word("CODE")]
        code: Integer,
    },
    Litdef(Box<Litdef>),
    Windef(Box<Windef>),

    // Scanning
    Scnmod(Switch),
    Scnset(Box<Scnset>),
    Path(Box<Path>),
    Pameas(Vec<PathScan>),

    // Deleted from the standard (Annex G)
    Scan(#[count(0..)] Vec<Loose>),
    Scnpln(#[count(0..)] Vec<Loose>),
    Gecomp(#[count(0..)] Vec<Loose>),

    /// A vendor's operator hold.
    Pause,
    /// A line that holds only `(name)`.
    #[unworded]
    JumpTarget(label::Jump),
    /// A line that is not read as DMIS: between `DMIS/OFF` and `DMIS/ON`, or `DMESW/PAUSE` and `DMESW/CONTIN`.
    #[unworded]
    Verbatim(Verbatim),
}

impl Kind {
    /// Whether it opens a block that `ENDMES` closes.
    pub fn opens_measurement(&self) -> bool {
        matches!(self, Kind::Meas(_) | Kind::Rmeas(_) | Kind::Calib(_))
    }

    /// The label and text of one of the sixteen statements of the form `PN(label)=PARTID/'text'`.
    pub fn identification(&self) -> Option<(&Label, &Text)> {
        Some(match self {
            Kind::Clmpid { label, text } => (label, text),
            Kind::Clmpsn { label, text } => (label, text),
            Kind::Dmeid { label, text } => (label, text),
            Kind::Dmeswi { label, text } => (label, text),
            Kind::Dmeswv { label, text } => (label, text),
            Kind::Fixtid { label, text } => (label, text),
            Kind::Fixtsn { label, text } => (label, text),
            Kind::Lotid { label, text } => (label, text),
            Kind::Mfgdev { label, text } => (label, text),
            Kind::Operid { label, text } => (label, text),
            Kind::Partid { label, text } => (label, text),
            Kind::Partrv { label, text } => (label, text),
            Kind::Partsn { label, text } => (label, text),
            Kind::Planid { label, text } => (label, text),
            Kind::Prevop { label, text } => (label, text),
            Kind::Procid { label, text } => (label, text),
            _ => return None,
        })
    }
}

#[syntax]
pub enum Switch {
    On,
    Off,
}

impl Switch {
    pub fn is_on(self) -> bool {
        self == Switch::On
    }
}
