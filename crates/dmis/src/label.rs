//! Labels (5.1.2.4), and the types that say which kinds of label a parameter takes.
//!
//! Every alias here dereferences to [`Label`].

use crate::expr::{Expr, Variable};
use crate::name::Name;
use std::ops::Deref;
use std::sync::Arc;

/// A label as written: `FA(BORE1)`, `F(@NAME)`, `(AGAIN)`.
#[derive(Debug, Clone, PartialEq)]
pub struct Label {
    /// The letters before the parenthesis.
    pub kind: LabelKind,
    /// What stands inside it.
    pub name: LabelName,
}

/// What stands between a label's parentheses.
#[derive(Debug, Clone, PartialEq)]
pub enum LabelName {
    /// The name itself.
    Fixed(Name),
    /// A label parameter of an enclosing macro; the call supplies the name.
    Parameter(Name),
    /// `@variable`: the name is that variable's text, to be passed through [`canonical_name`](crate::canonical_name).
    Indirect(Arc<Variable>),
}

impl LabelName {
    /// The name, if it is known without running the program.
    pub fn fixed(&self) -> Option<&Name> {
        match self {
            LabelName::Fixed(name) => Some(name),
            _ => None,
        }
    }
}

/// A label of one of the kinds in the bit set `KINDS`.
#[derive(Debug, Clone, PartialEq)]
pub struct Of<const KINDS: u64>(pub Label);

impl<const KINDS: u64> Deref for Of<KINDS> {
    type Target = Label;

    fn deref(&self) -> &Label {
        &self.0
    }
}

/// A label that may select some of a feature's points: `FA(CURVE)[3]`, `FA(CURVE)[3,9]` (5.3.2.6).
#[derive(Debug, Clone, PartialEq)]
pub struct Indexed<const KINDS: u64> {
    /// The label without its brackets.
    pub label: Label,
    /// The points in the brackets.
    pub points: Option<Arc<PointRange>>,
}

impl<const KINDS: u64> Deref for Indexed<KINDS> {
    type Target = Label;

    fn deref(&self) -> &Label {
        &self.label
    }
}

/// Points of a feature, counted from 1.
#[derive(Debug, Clone, PartialEq)]
pub struct PointRange {
    /// The first, or the only one.
    pub first: Expr,
    /// The last, inclusive.
    pub last: Option<Expr>,
}

macro_rules! label_kinds {
    ($($kind:ident $prefix:literal $meaning:literal,)*) => {
        /// The type of a label.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum LabelKind {
            $(#[doc = $meaning] $kind,)*
        }

        impl LabelKind {
            /// Every kind.
            pub const ALL: &[LabelKind] = &[$(LabelKind::$kind,)*];

            /// The letters before the parenthesis; none for jump targets and queries.
            pub fn prefix(self) -> &'static str {
                match self { $(LabelKind::$kind => $prefix,)* }
            }

            /// What such a label names, for messages.
            pub fn meaning(self) -> &'static str {
                match self { $(LabelKind::$kind => $meaning,)* }
            }

            pub(crate) fn from_word(word: crate::word::Word) -> Option<LabelKind> {
                $(if !$prefix.is_empty() && word == const { crate::word::Word::new($prefix) } {
                    return Some(LabelKind::$kind);
                })*
                None
            }
        }

        $(#[doc = $meaning] pub type $kind = Of<{ LabelKind::$kind.bit() }>;)*
    };
}

label_kinds! {
    F "F" "feature",
    Fa "FA" "measured or constructed feature",
    T "T" "tolerance",
    Ta "TA" "evaluated tolerance",
    Dat "DAT" "datum",
    D "D" "coordinate system",
    Da "DA" "actual coordinate system",
    S "S" "sensor",
    Sa "SA" "calibrated sensor",
    Cr "CR" "carriage",
    Cz "CZ" "collision zone",
    Rt "RT" "rotary table",
    M "M" "macro",
    P "P" "path",
    Did "DID" "device",
    Cc "CC" "cutter compensation",
    Ci "CI" "clamp",
    Cs "CS" "clamp serial number",
    Dattrg "DATTRG" "datum target",
    Di "DI" "machine identification",
    Dr "DR" "decision rule",
    Ds "DS" "software identification",
    Dv "DV" "software version",
    Fi "FI" "fixture",
    Fs "FS" "fixture serial number",
    G "G" "CAD geometry",
    Gsa "GSA" "group of calibrated sensors",
    Kc "KC" "key characteristic",
    Kca "KCA" "evaluated key characteristic",
    Li "LI" "lot",
    Ma "MA" "mating",
    Md "MD" "manufacturing device",
    Op "OP" "operator",
    Pc "PC" "procedure",
    Pl "PL" "inspection plan",
    Pn "PN" "part number",
    Pr "PR" "part revision",
    Ps "PS" "part serial number",
    Pv "PV" "previous operation",
    Q "Q" "quality information",
    R "R" "report",
    Rm "RM" "reference mount",
    Se "SE" "soft gauge",
    Sg "SG" "component group",
    Sgs "SGS" "sensor group",
    Sr "SR" "simultaneous requirement",
    Sra "SRA" "evaluated simultaneous requirement",
    Ss "SS" "sensor component",
    St "ST" "soft part",
    Sw "SW" "wrist",
    Sx "SX" "extension",
    Th "TH" "tool holder",
    Tl "TL" "tool",
    U "U" "uncertainty algorithm",
    V "V" "vendor format",
    Va "VA" "video algorithm",
    Vf "VF" "video filter",
    Vl "VL" "light",
    Vw "VW" "video window",
    Jump "" "jump target",
    Question "" "query",
}

impl LabelKind {
    /// This kind's place in a bit set.
    pub const fn bit(self) -> u64 {
        1 << self as u32
    }
}

macro_rules! kinds {
    ($($kind:ident)|*) => { $(LabelKind::$kind.bit())|* };
}

/// `F()` or `FA()`
pub type Feature = Of<{ kinds!(F | Fa) }>;
/// `F()`, `FA()` or `DAT()`
pub type FeatureOrDatum = Of<{ kinds!(F | Fa | Dat) }>;
/// `F()`, `FA()` or `G()`
pub type FeatureOrGeometry = Of<{ kinds!(F | Fa | G) }>;
/// `F()`, `FA()`, `T()` or `TA()`
pub type FeatureOrTolerance = Of<{ kinds!(F | Fa | T | Ta) }>;
/// `F()` or `G()`
pub type NominalOrGeometry = Of<{ kinds!(F | G) }>;
/// `F()` or `T()`
pub type Bounded = Of<{ kinds!(F | T) }>;
/// `T()` or `TA()`
pub type Tolerance = Of<{ kinds!(T | Ta) }>;
/// `KC()` or `KCA()`
pub type KeyCharacteristic = Of<{ kinds!(Kc | Kca) }>;
/// `D()` or `DA()`
pub type Frame = Of<{ kinds!(D | Da) }>;
/// `FA()`, `MA()` or `DAT()`
pub type Locator = Of<{ kinds!(Fa | Ma | Dat) }>;
/// `S()` or `SA()`
pub type Sensor = Of<{ kinds!(S | Sa) }>;
/// `SS()` or `SGS()`
pub type SensorComponent = Of<{ kinds!(Ss | Sgs) }>;
/// `SG()`, `SW()`, `SX()` or `RM()`
pub type Component = Of<{ kinds!(Sg | Sw | Sx | Rm) }>;
/// What a tool holder can hold.
pub type Holdable = Of<{ kinds!(S | Ss | Sgs | Sg | Sw | Sx | Rm) }>;
/// `VA()`, `VF()` or `VW()`
pub type VideoSetting = Of<{ kinds!(Va | Vf | Vw) }>;
/// What `SAVE`, `RECALL` and `DELETE` take.
pub type Storable = Of<{ kinds!(D | Da | S | Sa | Fa | Rt) }>;
/// Quality information (Table 5).
pub type Qis =
    Of<{ kinds!(Cc | Ci | Cs | Di | Ds | Dv | Fi | Fs | Li | Md | Op | Pc | Pl | Pn | Pr | Ps | Pv | Q | Tl) }>;
/// `F()` or `FA()`, or some of its points.
pub type IndexedFeature = Indexed<{ kinds!(F | Fa) }>;
/// `F()`, `FA()` or `DAT()`, or some points of a feature.
pub type IndexedSubject = Indexed<{ kinds!(F | Fa | Dat) }>;
/// What `OBTAIN` reads: any label that a statement with parameters defines.
pub type IndexedDefinition = Indexed<{ (LabelKind::Jump.bit() - 1) & !kinds!(Cz | M | Dat | Dattrg | Se | St) }>;
