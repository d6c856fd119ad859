//! The intrinsic functions (6.115) and their signatures.

use crate::expr::Type;
use crate::label::LabelKind;
use crate::word::Word;

/// What a function takes in one place.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Takes {
    Value(Type),
    Label(&'static [LabelKind]),
    /// The word `LONG` or `SHORT`.
    LongOrShort,
}

pub(crate) struct Signature {
    pub(crate) takes: &'static [Takes],
    /// How many arguments it takes; past `takes`, the last kind repeats.
    pub(crate) count: std::ops::RangeInclusive<usize>,
    /// `None` if the result is an integer exactly when every argument is.
    pub(crate) gives: Option<Type>,
}

const INTEGER: Takes = Takes::Value(Type::Integer);
const REAL: Takes = Takes::Value(Type::Real);
const ANGLE: Takes = Takes::Value(Type::Angle);
const TEXT: Takes = Takes::Value(Type::Text);
const VECTOR: Takes = Takes::Value(Type::Vector);
const ANY: Takes = Takes::Value(Type::Unknown);
const DEVICE: Takes = Takes::Label(&[LabelKind::Did]);
const ACTUAL: Takes = Takes::Label(&[LabelKind::Fa]);
const EXISTING: Takes = {
    use LabelKind::{D, Da, Did, F, Fa, S, Sa};
    Takes::Label(&[Did, F, Fa, D, Da, S, Sa])
};
const STYLE: Takes = Takes::LongOrShort;
const MANY: usize = usize::MAX;

macro_rules! functions {
    ($($name:ident $word:literal ($($takes:ident),*) [$count:expr] $(-> $gives:ident)?;)*) => {
        /// An intrinsic function.
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub enum Function {
            $(#[doc = concat!("`", $word, "`")] $name,)*
        }

        impl Function {
            /// Every function, in alphabetical order.
            pub const ALL: &[Function] = &[$(Function::$name,)*];

            /// As it is written.
            pub fn word(self) -> &'static str {
                match self { $(Function::$name => $word,)* }
            }

            pub(crate) fn from_word(word: Word) -> Option<Function> {
                $(if word == const { Word::new($word) } { return Some(Function::$name); })*
                None
            }

            pub(crate) fn signature(self) -> Signature {
                match self {
                    $(Function::$name => Signature {
                        takes: &[$($takes),*],
                        count: $count,
                        gives: None$(.or(Some(Type::$gives)))?,
                    },)*
                }
            }
        }
    };
}

functions! {
    Abs "ABS" (REAL) [1..=1];
    Acos "ACOS" (REAL) [1..=1] -> Real;
    Asin "ASIN" (REAL) [1..=1] -> Real;
    Atan "ATAN" (REAL) [1..=1] -> Real;
    Atan2 "ATAN2" (REAL, REAL) [2..=2] -> Real;
    Badgt "BADGT" () [0..=0] -> Bool;
    Badpt "BADPT" () [0..=0] -> Bool;
    Chr "CHR" (INTEGER) [1..=1] -> Text;
    Concat "CONCAT" (TEXT) [1..=MANY] -> Text;
    Cos "COS" (REAL) [1..=1] -> Real;
    Dble "DBLE" (REAL) [1..=1] -> Real;
    Dtor "DTOR" (REAL) [1..=1] -> Real;
    Elemnt "ELEMNT" (INTEGER, TEXT, TEXT) [3..=3] -> Text;
    Eof "EOF" (DEVICE) [1..=1] -> Bool;
    Eoln "EOLN" (DEVICE) [1..=1] -> Bool;
    Exist "EXIST" (EXISTING) [1..=1] -> Bool;
    Exp "EXP" (REAL) [1..=1] -> Real;
    Indx "INDX" (TEXT, TEXT) [2..=2] -> Integer;
    Int "INT" (REAL) [1..=1] -> Integer;
    Len "LEN" (TEXT) [1..=1] -> Integer;
    Ln "LN" (REAL) [1..=1] -> Real;
    Log "LOG" (REAL) [1..=1] -> Real;
    Lwc "LWC" (TEXT) [1..=1] -> Text;
    Mn "MN" (REAL) [2..=MANY];
    Mod "MOD" (REAL, REAL) [2..=2];
    Mx "MX" (REAL) [2..=MANY];
    Nint "NINT" (REAL) [1..=1] -> Integer;
    Ord "ORD" (ANY) [1..=1] -> Integer;
    Ptdata "PTDATA" (ACTUAL) [1..=1] -> Integer;
    Qtemp "QTEMP" (TEXT) [1..=1] -> Real;
    Rand "RAND" (REAL) [0..=1] -> Real;
    Rl "RL" (REAL) [1..=1] -> Real;
    Rpt "RPT" (TEXT, INTEGER) [2..=2] -> Text;
    Rtod "RTOD" (REAL) [1..=1] -> Real;
    Scfeat "SCFEAT" () [0..=0] -> Text;
    Scsns "SCSNS" () [0..=0] -> Text;
    Sdate "SDATE" () [0..=0] -> Text;
    Sdatetime "SDATETIME" () [0..=0] -> Text;
    Selapsetime "SELAPSETIME" (TEXT, TEXT, STYLE) [3..=3] -> Text;
    Sensnotouch "SENSNOTOUCH" () [0..=0] -> Integer;
    Serror "SERROR" () [0..=0] -> Text;
    Sign "SIGN" (REAL, REAL) [2..=2];
    Siltch "SILTCH" () [0..=0] -> Integer;
    Sin "SIN" (REAL) [1..=1] -> Real;
    Smode "SMODE" () [0..=0] -> Text;
    Sqrt "SQRT" (REAL) [1..=1] -> Real;
    Stime "STIME" () [0..=0] -> Text;
    Str "STR" (REAL, INTEGER, INTEGER) [1..=3] -> Text;
    Substr "SUBSTR" (TEXT, INTEGER, INTEGER) [2..=3] -> Text;
    Tan "TAN" (REAL) [1..=1] -> Real;
    Trim "TRIM" (TEXT) [1..=1] -> Text;
    Upc "UPC" (TEXT) [1..=1] -> Text;
    Val "VAL" (TEXT) [1..=1] -> Real;
    Vcart "VCART" (REAL, REAL, REAL) [3..=3] -> Vector;
    Vcross "VCROSS" (VECTOR, VECTOR) [2..=2] -> Vector;
    Vdot "VDOT" (VECTOR, VECTOR) [2..=2] -> Real;
    Vecx "VECX" (VECTOR) [1..=1] -> Real;
    Vecy "VECY" (VECTOR) [1..=1] -> Real;
    Vecz "VECZ" (VECTOR) [1..=1] -> Real;
    Vmag "VMAG" (VECTOR) [1..=1] -> Real;
    Vmcs "VMCS" (VECTOR) [1..=1] -> Vector;
    Vpcs "VPCS" (VECTOR) [1..=1] -> Vector;
    Vpol "VPOL" (REAL, ANGLE, REAL) [3..=3] -> Vector;
    Vunit "VUNIT" (VECTOR) [1..=1] -> Vector;
}
