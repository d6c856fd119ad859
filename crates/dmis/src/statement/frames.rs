//! Datums and coordinate systems.

use super::*;

/// 6.36
#[syntax]
pub struct Datdef {
    #[count(0..)]
    pub targets: Vec<label::Dattrg>,
    pub feature: label::IndexedFeature,
    pub datum: label::Dat,
}

/// 6.37
#[syntax]
pub struct Datset {
    #[target]
    pub label: label::D,
    pub frame: FrameSource,
}

#[syntax]
#[allow(clippy::large_enum_variant, reason = "a statement holds one, boxed")]
pub enum FrameSource {
    #[word("MCS")]
    Machine,
    #[word("TRMATX")]
    Matrix(Matrix),
    #[word("DRF")]
    DatumFrame {
        tolerance: label::Ta,
        tier: Option<Tier>,
        primary: SignedDirection,
        secondary: SignedDirection,
    },
    Datums(#[count(1..=3)] Vec<DatumRole>),
}

#[syntax]
pub enum Tier {
    #[word("UPTIER")]
    Upper,
    #[word("LOTIER")]
    Lower,
}

/// What one datum fixes: a direction, origins, or both.
#[syntax]
pub struct DatumRole {
    pub datum: label::Dat,
    pub direction: Option<SignedDirection>,
    #[count(0..=3)]
    pub origins: Vec<Origin>,
}

/// 6.162
#[syntax]
pub struct Rotate {
    #[target]
    pub label: label::D,
    pub axis: Axis,
    pub by: Rotation,
}

#[syntax]
pub enum Rotation {
    Align { with: label::FeatureOrDatum, direction: SignedDirection },
    Angle(Angle),
}

/// 6.214
#[syntax]
pub struct Trans {
    #[target]
    pub label: label::D,
    #[count(1..=3)]
    pub shifts: Vec<Shift>,
}

#[syntax]
pub struct Shift {
    pub origin: Origin,
    pub by: ShiftAmount,
}

#[syntax]
pub enum ShiftAmount {
    #[word("PRBRAD")]
    TipRadius,
    #[word("-PRBRAD")]
    MinusTipRadius,
    To(label::FeatureOrDatum),
    Length(Length),
}

/// 6.121
#[syntax]
pub struct Locate {
    #[target]
    pub label: label::D,
    pub translations: Option<Translations>,
    pub rotations: Option<Rotations>,
    pub features: Vec<label::Locator>,
}

/// 6.124
#[syntax]
pub struct Matdef {
    #[target]
    pub label: label::Ma,
    pub nominal: label::NominalOrGeometry,
    pub actuals: Vec<label::Fa>,
    pub mating: Option<Mating>,
}

/// With `upper`, `zone` is the lower limit of a band.
#[syntax]
pub struct Mating {
    pub pairing: Pairing,
    pub method: MatingMethod,
    pub zone: Length,
    pub upper: Option<Length>,
    pub bonus: Option<MatingBonus>,
}

#[syntax]
pub enum Pairing {
    #[word("PT2PT")]
    PointToPoint,
    #[word("PT2LN")]
    PointToLine,
    #[word("PT2PL")]
    PointToPlane,
    #[word("LN2LN")]
    LineToLine,
}

#[syntax]
pub enum MatingMethod {
    #[word("BF")]
    BestFit,
    #[word("FZ")]
    FitZone,
}

#[syntax]
pub enum MatingBonus {
    #[word("MMC")]
    Mmc(label::T),
    #[word("LMC")]
    Lmc(label::T),
}

/// 6.116
#[syntax]
pub struct Iterat {
    #[target]
    pub variable: Variable,
    pub repeat: label::Jump,
    pub fail: label::Jump,
    pub convergence: Length,
    pub measure: Convergence,
    pub limit: Integer,
    pub criteria: Vec<Criterion>,
}

#[syntax]
pub enum Convergence {
    #[word("ABSL")]
    Absolute,
    #[word("INCR")]
    Incremental,
}

#[syntax]
pub struct Criterion {
    pub along: CriterionDirection,
    pub features: Vec<label::Fa>,
}

#[syntax]
pub enum CriterionDirection {
    Axis(Axis),
    #[word("NOM")]
    Nominal,
    Vector(Direction),
}

/// 6.66
#[syntax]
pub struct Equate {
    pub frame: label::Da,
    pub with: Equated,
}

#[syntax]
pub enum Equated {
    Frame(label::Da),
    #[word("CADCS")]
    CadMatrix {
        file: label::Did,
        matrix: Box<Matrix>,
    },
    #[word("CADCS")]
    CadNamed {
        file: label::Did,
        name: Text,
    },
}
