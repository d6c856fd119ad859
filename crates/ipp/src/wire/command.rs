//! What a client may say (6.3, 11, 12).

use std::fmt;

use super::errors::{ErrorCode, Malformed};
use super::item::{Item, Items, List};
use super::tag::Tag;
use super::vocabulary::{
    AXES, Property, REPORTED, SYSTEMS, are_numbers, each_once, has_value, is_word, property, require, sets_parameter,
};

macro_rules! methods {
    ($($name:ident)+) => {
        /// A command's name.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[allow(missing_docs, reason = "these are the protocol's own names")]
        pub enum Method { $($name),+ }

        impl Method {
            /// As it is spelled on the wire.
            pub fn name(self) -> &'static str {
                match self { $(Self::$name => stringify!($name)),+ }
            }

            fn named(name: &str) -> Option<Self> {
                match name { $(stringify!($name) => Some(Self::$name),)+ _ => None }
            }
        }
    };
}

methods! {
    StartSession EndSession StopDaemon StopAllDaemons AbortE GetErrorInfo ClearAllErrors GetErrStatusE GetXtdErrStatus
    GetProp GetPropE SetProp EnumProp EnumAllProp GetDMEVersion GetMachineClass
    Home IsHomed EnableUser DisableUser IsUserEnabled LockAxis Get GoTo PtMeas OnPtMeasReport OnMoveReportE
    FindTool ChangeTool SetTool AlignTool EnumTools GetChangeToolAction ReQualify
    SetCoordSystem GetCoordSystem SetCsyTransformation GetCsyTransformation
    AlignPart CenterPart TiltPart TiltCenterPart
    OnScanReport ScanOnCircleHint ScanOnCircle ScanOnLineHint ScanOnLine ScanOnCurveHint ScanOnCurveDensity ScanOnCurve
    ScanUnknownHint ScanUnknownDensity ScanInPlaneEndIsSphere ScanInPlaneEndIsPlane ScanInPlaneEndIsCyl
    ScanInCylEndIsSphere ScanInCylEndIsPlane
}

/// The coordinate systems that have a transformation.
const TRANSFORMED: &[&str] =
    &["PartCsy", "MoveableMachineCsy", "MultipleArmCsy", "JogDisplayCsy", "JogMoveCsy", "SensorCsy"];

impl Method {
    /// Whether it goes past the queue, under a [`Tag::Fast`].
    pub fn is_fast(self) -> bool {
        self.name().ends_with('E')
    }

    fn check(self, arguments: &[Item]) -> Result<(), Malformed> {
        use Method::*;
        let asks = |names: &[&str]| each_once(arguments, |name, inside| names.contains(&name) && inside.is_empty());
        let gives = |names: &[&str]| each_once(arguments, |name, inside| has_value(names, name, inside));
        let numbers = |layouts: &[&str]| numbers(arguments, layouts);
        let is_system = |systems| arguments.first().is_some_and(|first| is_word(first, systems));
        match self {
            StartSession | EndSession | StopAllDaemons | AbortE | ClearAllErrors | GetErrStatusE | GetXtdErrStatus
            | GetDMEVersion | GetMachineClass | Home | IsHomed | EnableUser | DisableUser | IsUserEnabled
            | EnumTools | ReQualify | GetCoordSystem => require(arguments.is_empty(), "it takes no arguments"),
            FindTool | ChangeTool | SetTool | GetChangeToolAction => {
                require(matches!(arguments, [Item::Text(_)]), "it takes a tool's name")
            }
            StopDaemon => require(
                matches!(arguments, [Item::Word(tag)] if matches!(Tag::parse(tag.as_bytes()), Some(Tag::Fast(_)))),
                "it takes a daemon's tag",
            ),
            GetProp | GetPropE => each_once(arguments, |name, inside| {
                inside.is_empty() && property(name).is_some_and(|kind| kind != Property::Group)
            }),
            EnumProp | EnumAllProp => require(
                matches!(arguments, [Item::Call(name, inside)] if inside.is_empty() && property(name).is_some()),
                "it takes one property",
            ),
            SetProp => each_once(arguments, sets_parameter),
            Get => asks(AXES),
            LockAxis => asks(&["X", "Y", "Z", "R", "A", "B", "C", "XFR", "YFR", "ZFR", "RFR", "PFR", "Phi"]),
            OnPtMeasReport | OnScanReport => asks(REPORTED),
            OnMoveReportE if arguments.is_empty() => Ok(()),
            OnMoveReportE => each_once(arguments, |name, inside| {
                has_value(&["Time", "Dis"], name, inside) || (AXES.contains(&name) && inside.is_empty())
            }),
            GoTo => gives(AXES),
            PtMeas => gives(&["X", "Y", "Z", "IJK"]).and(require(
                ["X", "Y", "Z"].iter().any(|axis| arguments.inside(axis).is_some()),
                "it needs X, Y or Z",
            )),
            SetCoordSystem => require(is_system(SYSTEMS) && arguments.len() == 1, "it takes a coordinate system"),
            GetCsyTransformation => {
                require(is_system(TRANSFORMED) && arguments.len() == 1, "it takes a coordinate system")
            }
            SetCsyTransformation => match arguments {
                [_, .., Item::Number(theta), _, _] if is_system(TRANSFORMED) && are_numbers(&arguments[1..], &[6]) => {
                    let refusal = Malformed::new(ErrorCode::THETA_OUT_OF_RANGE, "theta lies from 0 to 180");
                    (0.0..=180.0).contains(theta).then_some(()).ok_or(refusal)
                }
                _ => Err(Malformed::arguments("it takes a coordinate system and six numbers")),
            },
            ScanOnCurveDensity => gives(&["Dis", "Angle", "AtNominals"]),
            ScanUnknownDensity => gives(&["Dis", "Angle"]),
            ScanOnCurve => curve(arguments),
            GetErrorInfo => numbers(&["i"]),
            AlignTool => numbers(&["vn", "vvnn"]),
            AlignPart => numbers(&["vvn", "vvvvnn"]),
            CenterPart | TiltPart => numbers(&["vn"]),
            TiltCenterPart => numbers(&["vvn"]),
            ScanOnCircleHint | ScanOnLineHint | ScanOnCurveHint => numbers(&["nn"]),
            ScanUnknownHint => numbers(&["p"]),
            ScanOnCircle => numbers(&["vvvnnn"]),
            ScanOnLine => numbers(&["vvvp"]),
            // The last layout of each is that of version 1.40.
            ScanInPlaneEndIsSphere => numbers(&["vvvvpvpiv", "vvvpvpv"]),
            ScanInPlaneEndIsPlane => numbers(&["vvvvpvviv", "vvvpvviv"]),
            ScanInPlaneEndIsCyl => numbers(&["vvvvpvvpiv", "vvvpvvpiv"]),
            ScanInCylEndIsSphere => numbers(&["vvvvvpvpiv", "vvvvvpvpv"]),
            ScanInCylEndIsPlane => numbers(&["vvvvvpvviv"]),
        }
    }
}

/// Checks bare numbers against one of `layouts`: `v` is three numbers, `n` one, `p` a positive one and `i` a count.
fn numbers(arguments: &[Item], layouts: &[&str]) -> Result<(), Malformed> {
    let numbers = arguments.as_numbers().ok_or(Malformed::arguments("it takes only numbers"))?;
    let layout = layouts.iter().map(|layout| layout.replace('v', "nnn")).find(|layout| layout.len() == numbers.len());
    let layout = layout.ok_or_else(|| Malformed::arguments(format!("it does not take {} numbers", numbers.len())))?;
    let is_wrong = |(kind, number): (char, f64)| match kind {
        'p' => number <= 0.0,
        'i' => number < 0.0 || number.fract() != 0.0,
        _ => false,
    };
    match layout.chars().zip(numbers).position(is_wrong) {
        Some(at) => Err(Malformed::new(ErrorCode::BAD_ARGUMENT, format!("argument {} is out of range", at + 1))),
        None => Ok(()),
    }
}

/// `Closed(0), Format(X(), Y(), Z(), IJK(), tag), Data(...)`, with up to two tool directions for each point.
fn curve(arguments: &[Item]) -> Result<(), Malformed> {
    const FORMAT: &str = "X(), Y(), Z(), IJK(), tag, pi, pj, pk, si, sj, sk";
    let format = arguments.inside("Format").unwrap_or_default();
    require(arguments.len() == 3 && arguments.number("Closed").is_some(), "it takes Closed, Format and Data")?;
    require(
        [5, 8, 11].contains(&format.len()) && FORMAT.starts_with(&List(format).to_string()),
        "its Format is unknown",
    )?;
    let data = arguments.inside("Data").and_then(Items::as_numbers).unwrap_or_default();
    require(!data.is_empty() && data.len().is_multiple_of(format.len() + 2), "its Data are no whole number of points")
}

/// A method and its arguments.
#[derive(Clone, Debug, PartialEq)]
pub struct Command {
    /// What to do.
    pub method: Method,
    /// With what.
    pub arguments: Vec<Item>,
}

impl Command {
    /// A command with these arguments.
    pub fn new(method: Method, arguments: Vec<Item>) -> Self {
        Self { method, arguments }
    }

    /// Parses a line without its CR LF.
    pub fn parse(line: &[u8]) -> Result<(Tag, Self), Malformed> {
        let (tag, text) = Tag::split(line)?;
        let name = text.split('(').next().unwrap_or_default().trim_end();
        let method = Method::named(name);
        let method =
            method.ok_or_else(|| Malformed::new(ErrorCode::ILLEGAL_COMMAND, format!("{name:.40} is unknown")))?;
        if tag == Tag::Unsolicited || method.is_fast() != matches!(tag, Tag::Fast(_)) {
            return Err(Malformed::new(ErrorCode::ILLEGAL_TAG, format!("{name} cannot have this tag")));
        }
        match <[Item; 1]>::try_from(Item::parse_list(text)?) {
            Ok([Item::Call(_, arguments)]) => method.check(&arguments).map(|()| (tag, Self { method, arguments })),
            _ => Err(Malformed::arguments("its arguments stand in one pair of brackets")),
        }
    }
}

impl From<Method> for Command {
    fn from(method: Method) -> Self {
        Self::new(method, Vec::new())
    }
}

/// As on the wire, after the tag.
impl fmt::Display for Command {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}({})", self.method.name(), List(&self.arguments))
    }
}
