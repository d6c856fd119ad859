//! Declaring variables, and the statements that fill them.

use super::*;

/// 6.39
#[syntax]
pub struct Decl {
    pub scope: Option<Scope>,
    pub data_type: DataType,
    pub variables: Vec<Declared>,
}

#[syntax]
pub enum Scope {
    Common,
    Global,
    Local,
}

#[syntax]
pub enum DataType {
    Bool,
    #[word("INTGR")]
    Integer,
    Long,
    Real,
    Double,
    #[word("CHAR")]
    Char(Integer),
    Vector,
}

/// 6.128. The first parameter after the slash has ordinal 1.
#[syntax]
pub struct Obtain {
    #[target]
    pub variable: Variable,
    pub source: label::IndexedDefinition,
    pub ordinal: Integer,
}

/// `VALUE` (6.218)
#[syntax]
pub struct ValueOf {
    #[target]
    pub variable: Variable,
    pub query: Query,
}

#[syntax]
pub enum Query {
    #[word("ACLRAT")]
    Aclrat {
        motion: Acceleration,
        #[word("ACEL")]
        unit: bool,
    },
    #[word("FEDRAT")]
    Fedrat {
        motion: Velocity,
        #[word("FEED")]
        unit: bool,
    },
    Badtst,
    #[word("BOUND")]
    Bound {
        subject: label::FeatureOrTolerance,
        query: BoundQuery,
    },
    Crmode,
    Croscl,
    Crslct,
    #[word("CZSLCT")]
    Czslct(label::Cz),
    Datset,
    Deflection,
    #[word("DMISMD")]
    Dmismd(HeaderField),
    #[word("DMISMN")]
    Dmismn(HeaderField),
    #[word("FILNAM")]
    Filnam(HeaderField),
    #[word("ERROR", "ERR")]
    ErrorHandler,
    #[word("ERROR", "ERRMODE")]
    ErrorClass,
    Finpos,
    #[word("GEOALG")]
    Geoalg(FeatureType),
    #[word("GOTO")]
    Goto(Coordinate),
    #[word("PTMEAS")]
    Ptmeas(Coordinate),
    Mode,
    Prcomp,
    Ptbuff,
    Scnmod,
    #[word("SNSET")]
    Snset(SettingQuery),
    Snslct,
    #[word("SNSMNT")]
    Snsmnt(MountField),
    Tecomp,
    #[word("UNITS")]
    Units(UnitsField),
    Wkplan,
    Criticality(label::Kc),
    Feature {
        label: label::Fa,
        query: FeatureQuery,
    },
    Table {
        label: label::Rt,
        #[word("ANGL")]
        sense: Sense,
    },
    Sensor {
        label: label::Sa,
        tip: Option<Tip>,
    },
    Wrist {
        label: label::Sw,
        #[word("ANGLE")]
        angle: Text,
    },
    Tolerance {
        label: label::Ta,
        query: ToleranceQuery,
        tier: Option<Integer>,
    },
}

#[syntax]
pub enum BoundQuery {
    Count,
    Plane(Integer),
}

#[syntax]
pub enum HeaderField {
    Name,
    Version,
}

#[syntax]
pub enum Coordinate {
    Axis(Axis),
    #[word("POS")]
    Position,
}

#[syntax]
pub enum SettingQuery {
    #[word("APPRCH")]
    Approach,
    #[word("RETRCT")]
    Retract,
    Search,
    #[word("CLRSRF", "DIST")]
    ClearanceDistance,
    #[word("CLRSRF")]
    Clearance,
    #[word("DEPTH", "DIST")]
    DepthDistance,
    Depth,
}

#[syntax]
pub enum MountField {
    #[word("XVEC")]
    X,
    #[word("ZVEC")]
    Z,
    #[word("MNTLEN")]
    Length,
}

#[syntax]
pub enum UnitsField {
    #[word("DIST")]
    Length,
    #[word("ANGL")]
    Angle,
    #[word("TEMP")]
    Temperature,
}

#[syntax]
pub enum FeatureQuery {
    #[word("PTDATA")]
    Points,
    #[word("SIZE")]
    Size(Option<Integer>),
}

#[syntax]
pub enum ToleranceQuery {
    #[word("ACT")]
    Actual,
    #[word("DEV")]
    Deviation,
    #[word("AMT")]
    Excess,
    #[word("INTOL")]
    In,
    #[word("OUTOL")]
    Out,
}

/// 6.142
#[syntax]
pub struct Prompt {
    #[target]
    pub answer: Answer,
    pub form: PromptForm,
}

/// Where an operator's answer goes.
#[syntax]
pub enum Answer {
    Qis(label::Qis),
    Variable(Variable),
}

#[syntax]
pub enum PromptForm {
    Dialog(Vec<PromptItem>),
    /// `max` is a length when the answer is text.
    Question {
        text: Text,
        max: Option<Real>,
        min: Option<Real>,
    },
}

#[syntax]
pub enum PromptItem {
    #[word("BUTTON")]
    Button { text: Text, value: Integer },
    #[word("CHECK")]
    Check { text: Text, answer: Answer },
    #[word("EDIT")]
    Edit { answer: Answer, max: Option<Real>, min: Option<Real> },
    #[word("GROUP")]
    Group {
        text: Text,
        answer: Answer,
        #[count(2..)]
        choices: Vec<Text>,
    },
    #[word("LIST")]
    List {
        answer: Answer,
        #[count(2..)]
        choices: Vec<Text>,
    },
    #[word("PICTURE")]
    Picture { file: Text, index: Option<Integer> },
    #[word("PIXBTN")]
    PictureButton { file: Text, pressed: Option<Text>, value: Integer },
    #[word("SOUND")]
    Sound(Text),
    #[word("TEXT")]
    Text(Text),
    #[word("TITLE")]
    Title(Text),
}
