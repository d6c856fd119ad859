//! Reading a file whole, or not at all: a body with a piece missing would pass for free space.

mod obj;
mod step;
mod step_names;
mod stl;
mod three_mf;

use std::time::Duration;

use crate::mesh::{Mesh, Triangle};
use crate::surface::Landmarks;

/// The largest file.
pub const MOST_BYTES: usize = 512 << 20;
const MOST_TRIANGLES: usize = 5_000_000;
/// No coordinate of a part is larger than these ten kilometres.
const FARTHEST: f64 = 1e7;
/// How far the triangles of a STEP face may lie from its surface, in millimetres.
pub(crate) const CHORD: f64 = 0.05;

/// What a file holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// As text or binary.
    Stl,
    /// Wavefront's.
    Obj,
    /// The 3D Manufacturing Format.
    ThreeMf,
    /// ISO 10303-21.
    Step,
}

impl Format {
    /// By the ending of a file's name.
    pub fn of(name: &str) -> Option<Self> {
        match &*name.rsplit_once('.')?.1.to_ascii_lowercase() {
            "stl" => Some(Self::Stl),
            "obj" => Some(Self::Obj),
            "3mf" => Some(Self::ThreeMf),
            "step" | "stp" | "p21" => Some(Self::Step),
            _ => None,
        }
    }

    /// Whether its files say what their unit is.
    pub fn states_unit(self) -> bool {
        matches!(self, Self::ThreeMf | Self::Step)
    }
}

/// The unit of a format that states none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Unit {
    /// The usual one.
    #[default]
    Millimetre,
    /// 25.4 of those.
    Inch,
    /// A thousand.
    Metre,
}

impl Unit {
    fn millimetres(self) -> f64 {
        match self {
            Self::Millimetre => 1.0,
            Self::Inch => 25.4,
            Self::Metre => 1000.0,
        }
    }
}

/// How a STEP file is read, which can take minutes.
#[derive(Clone, Copy)]
pub struct Reading<'a> {
    /// After this long it is given up.
    pub time_limit: Duration,
    /// Is told what is being done.
    pub progress: &'a (dyn Fn(&str) + Sync),
}

impl Default for Reading<'_> {
    fn default() -> Self {
        Self { time_limit: Duration::from_secs(180), progress: &|_| {} }
    }
}

/// Why a file gives no body. Each reads as the end of a sentence about that file.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ReadError {
    /// There is nothing in it to meet.
    #[error("it holds no surface")]
    Empty,
    /// It ends too soon.
    #[error("it is cut off: {0}")]
    CutOff(String),
    /// It is not what its name says.
    #[error("it is damaged, or of another format: {0}")]
    Malformed(String),
    /// Some of it is beyond the reader.
    #[error("only a part of it can be read: {0}")]
    Partial(String),
    /// It is past a limit.
    #[error("it is too large: {0}")]
    TooLarge(String),
    /// The time limit has passed.
    #[error("it was not read within {0} s")]
    TooSlow(u64),
}

/// The surface in a file.
pub fn read(format: Format, bytes: &[u8], unit: Unit, reading: &Reading) -> Result<Mesh, ReadError> {
    if bytes.len() > MOST_BYTES {
        return Err(ReadError::TooLarge(format!("the limit is {} MB", MOST_BYTES >> 20)));
    }
    if bytes.trim_ascii().is_empty() {
        return Err(ReadError::Empty);
    }
    let (mut triangles, landmarks) = match format {
        Format::Stl => (stl::read(bytes)?, Landmarks::default()),
        Format::Obj => obj::read(bytes)?,
        Format::ThreeMf => three_mf::read(bytes)?,
        Format::Step => step::read(bytes, reading)?,
    };
    if !format.states_unit() {
        triangles.iter_mut().flatten().for_each(|corner| *corner *= unit.millimetres());
    }
    let is_sane = |corners: &Triangle| corners.iter().all(|corner| corner.iter().all(|value| value.abs() <= FARTHEST));
    if let Some(place) = triangles.iter().position(|corners| !is_sane(corners)) {
        return Err(ReadError::Malformed(format!("triangle {} has a corner that is no place", place + 1)));
    }
    if triangles.iter().all(|[a, b, c]| (b - a).cross(&(c - a)).norm() == 0.0) {
        return Err(ReadError::Empty);
    }
    Ok(Mesh::with_landmarks(triangles, landmarks))
}

fn check_count(triangles: usize) -> Result<(), ReadError> {
    if triangles > MOST_TRIANGLES {
        return Err(ReadError::TooLarge(format!("the limit is {MOST_TRIANGLES} triangles")));
    }
    Ok(())
}

/// The lines of a text file with any line ends, in UTF-8, UTF-16 or an older encoding. Only names have more than ASCII.
fn lines(bytes: &[u8]) -> String {
    let wide = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&bytes.as_chunks().0.iter().map(|pair| unit(*pair)).collect::<Vec<_>>())
    };
    let text = match bytes {
        [0xFF, 0xFE, rest @ ..] => wide(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => wide(rest, u16::from_be_bytes),
        [0xEF, 0xBB, 0xBF, rest @ ..] | rest => String::from_utf8_lossy(rest).into_owned(),
    };
    text.trim_end_matches(['\0', '\u{1a}']).replace('\r', "\n")
}
