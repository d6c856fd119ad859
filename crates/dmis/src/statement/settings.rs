//! Modal settings: units, mode, compensation and algorithms.

use super::*;

/// 6.217
#[syntax]
pub struct Units {
    pub length: LengthUnit,
    pub angle: AngleUnit,
    pub temperature: Option<TemperatureUnit>,
}

#[syntax]
pub enum LengthUnit {
    Mm,
    Cm,
    Meter,
    Inch,
    Feet,
}

impl LengthUnit {
    /// The size of one unit.
    pub fn millimetres(self) -> f64 {
        match self {
            LengthUnit::Mm => 1.0,
            LengthUnit::Cm => 10.0,
            LengthUnit::Meter => 1000.0,
            LengthUnit::Inch => 25.4,
            LengthUnit::Feet => 304.8,
        }
    }
}

#[syntax]
pub enum AngleUnit {
    #[word("ANGDEC")]
    Degrees,
    #[word("ANGDMS")]
    Sexagesimal,
    #[word("ANGRAD")]
    Radians,
}

#[syntax]
pub enum TemperatureUnit {
    #[word("TEMPC")]
    Celsius,
    #[word("TEMPF")]
    Fahrenheit,
}

/// One pair of `DECPL` (6.40).
#[syntax]
pub struct DecimalPlaces {
    pub of: Printed,
    pub digits: Digits,
}

#[syntax]
pub enum Printed {
    All,
    Angle,
    #[word("DIST")]
    Length,
    #[word("HUMID")]
    Humidity,
    #[word("DEV")]
    Deviation,
    #[word("TEMP")]
    Temperature,
    #[word("VEC")]
    Direction,
}

#[syntax]
pub enum Digits {
    #[word("DEFALT")]
    Default,
    Count(Integer),
}

/// 6.127
#[syntax]
pub enum Mode {
    #[word("AUTO", "PROG", "MAN")]
    AutoProgMan,
    #[word("AUTO", "MAN")]
    AutoMan,
    #[word("PROG", "MAN")]
    ProgMan,
    Man,
}

/// 6.181
#[syntax]
pub enum Tecomp {
    #[word("MACH")]
    Machine(Switch),
    #[word("PART", "OFF")]
    PartOff,
    #[word("PART", "ON")]
    Part { origin: Option<ThermalOrigin>, expansion: Real, uncertainty: Option<Real>, sensors: Thermometers },
}

#[syntax]
pub enum ThermalOrigin {
    Frame(label::Da),
    #[word("OFFSET")]
    Offset(Offset),
}

#[syntax]
pub enum Thermometers {
    All,
    Named(Vec<Text>),
}

/// 6.107
#[syntax]
pub struct Geoalg {
    pub shape: FeatureType,
    pub algorithm: Algorithm,
    #[word("ELIMINATE")]
    pub eliminate: Option<Eliminate>,
    #[word("FILTER")]
    pub filter: Option<Filter>,
}

#[syntax]
pub enum Algorithm {
    #[word("LSTSQR")]
    LeastSquares,
    MinMax,
    #[word("MAXINS")]
    MaxInscribed,
    #[word("MINCIR")]
    MinCircumscribed,
    #[word("BSPLIN")]
    BSpline,
    Bezier,
    Nurbs,
    #[word("DEFALT")]
    Default,
    #[word("EXTERN")]
    External {
        routine: ExternalRoutine,
        #[count(0..)]
        arguments: Vec<Any>,
    },
}

#[syntax]
pub enum ExternalRoutine {
    #[word("DMIS")]
    Macro(label::M),
    #[word("DME")]
    Dme(Text),
    #[word("SYS")]
    Command(Text),
}

#[syntax]
pub enum Eliminate {
    Off,
    #[word("STDDEV_LIMIT")]
    Sigmas(Real),
}

#[syntax]
pub enum Filter {
    Off,
    /// Cut-offs are wavelengths.
    #[word("LAMBDAC")]
    Wavelength {
        band: Band,
        kernel: Kernel,
    },
    /// Cut-offs are undulations per revolution.
    #[word("CIRCULAR")]
    Circular {
        band: Band,
        kernel: Kernel,
    },
}

#[syntax]
pub enum Band {
    #[word("LOWPASS")]
    Low(Real),
    #[word("HIGHPASS")]
    High(Real),
    #[word("BANDPASS")]
    Between(Real, Real),
}

#[syntax]
pub enum Kernel {
    Gauss,
    #[word("2RC")]
    TwoRc,
    Spline,
    #[word("RECFILT")]
    Rectangular,
}

/// 6.2
#[syntax]
pub struct Algdef {
    #[target]
    pub label: label::Va,
    pub algorithm: VideoAlgorithm,
}

#[syntax]
pub enum VideoAlgorithm {
    #[word("CODE")]
    Code(Integer),
    Named {
        name: Text,
        #[count(0..)]
        parameters: Vec<Any>,
    },
}

/// 6.215
#[syntax]
pub struct Uncertalg {
    #[target]
    pub label: label::U,
    pub algorithm: UncertaintyAlgorithm,
}

#[syntax]
pub enum UncertaintyAlgorithm {
    #[word("ALGOR")]
    Code(Integer),
    Named {
        name: Text,
        of: Option<UncertaintyOf>,
        #[count(0..)]
        parameters: Vec<Any>,
    },
}

#[syntax]
pub enum UncertaintyOf {
    Dme,
    #[word("SENS")]
    Sensor,
}

/// 6.13
#[syntax]
pub struct Cnfrmrul {
    #[target]
    pub label: label::Dr,
    pub rule: DecisionRule,
}

#[syntax]
pub enum DecisionRule {
    #[word("RULE")]
    Code(Integer),
    Named {
        name: Text,
        #[count(0..)]
        parameters: Vec<Any>,
    },
}

/// 6.216
#[syntax]
pub enum Uncertset {
    Off,
    #[word("ON")]
    On {
        algorithm: label::U,
        rule: RuleChoice,
    },
}

#[syntax]
pub enum RuleChoice {
    None,
    Rule(label::Dr),
}
