//! Evaluation, output, reports, messages and quality information.

use super::*;

/// 6.68
#[syntax]
pub enum Eval {
    KeyCharacteristic(label::Kc),
    Features {
        #[count(1..=2)]
        subjects: Vec<label::FeatureOrDatum>,
        tolerances: Vec<label::Tolerance>,
    },
}

/// 6.131
#[syntax]
pub enum Output {
    Features {
        #[count(1..=2)]
        subjects: Vec<label::IndexedSubject>,
        #[count(0..)]
        tolerances: Vec<label::Tolerance>,
        report: Option<label::R>,
    },
    Report(label::R),
    Tolerance(label::Tolerance),
    KeyCharacteristic(label::KeyCharacteristic),
    Sensor {
        label: label::Sensor,
        #[word("CURENT")]
        current: bool,
        tip: Option<Tip>,
        #[count(0..)]
        wrists: Vec<WristSetting>,
    },
    Gauged {
        part: label::St,
        gauge: label::Se,
        tolerance: label::Tolerance,
    },
    SoftGauge(label::Se),
    SoftPart(label::St),
}

/// 6.152
#[syntax]
pub struct Report {
    #[target]
    pub label: label::R,
    pub items: Vec<ReportItem>,
    pub text: Option<Text>,
}

#[syntax]
pub enum ReportItem {
    #[word("ALGOR")]
    Algorithm,
    Date,
    #[word("HUMID")]
    Humidity,
    Mode,
    #[word("TEMPC")]
    AirCelsius,
    #[word("TEMPF")]
    AirFahrenheit,
    #[word("TEMPWC")]
    PartCelsius,
    #[word("TEMPWF")]
    PartFahrenheit,
    Time,
    Qis(label::Qis),
}

/// 6.219
#[syntax]
pub struct VformItem {
    pub content: VformContent,
    pub text: Option<Text>,
}

#[syntax]
pub enum VformContent {
    Nom,
    Act,
    Dev,
    Amt,
    Hist,
    Plot,
    Stat,
    All,
    Dme,
}

/// 6.44
#[syntax]
pub enum Disply {
    Off,
    To(Vec<Display>),
}

#[syntax]
pub struct Display {
    pub device: DisplayDevice,
    pub format: DisplayFormat,
}

#[syntax]
pub enum DisplayDevice {
    Print,
    Term,
    Stor,
    Comm,
}

#[syntax]
pub enum DisplayFormat {
    #[word("DMIS")]
    Dmis(Option<label::V>),
    Vendor(label::V),
}

/// `TEXT` (6.182)
#[syntax]
pub struct Message {
    pub to: Audience,
    pub text: Text,
}

#[syntax]
pub enum Audience {
    #[word("OPER")]
    Operator,
    #[word("OUTFIL")]
    OutputFile,
    #[word("MAN")]
    ManualOperator,
    #[word("QUERY")]
    Query { label: label::Question, length: Integer, characters: Characters, justify: LeftRight },
}

#[syntax]
pub enum Characters {
    Alpha,
    Numeric,
    #[word("PRNTCHAR")]
    Printable,
}

#[syntax]
pub enum LeftRight {
    Left,
    Right,
}

/// 6.147
#[syntax]
pub struct Qisdef {
    #[target]
    pub label: label::Q,
    pub name: Text,
    pub text: Option<Text>,
}

/// 6.213
#[syntax]
pub struct Tooldf {
    #[target]
    pub label: label::Tl,
    pub machine: label::Md,
    pub text: Text,
}

/// 6.33
#[syntax]
pub struct Cutcom {
    #[target]
    pub label: label::Cc,
    pub machine: label::Md,
    pub correction: Correction,
}

#[syntax]
pub enum Correction {
    #[word("ADJUST")]
    Adjust { tool: label::Tl, side: LeftRight, plane: Plane, amount: Length },
    #[word("PARAM")]
    Parameters { offset: Offset, direction: Direction },
    #[word("MATRIX")]
    Matrix { offset: Offset, i: Direction, j: Direction, k: Direction },
    #[word("USERDF")]
    UserDefined(Text),
}
