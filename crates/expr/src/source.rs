//! Where an expression's references are answered: a running program, a result document or the live cell.

use tandem_record::{Characteristic, Feature, Placement, Xyz};

use crate::error::Mistake;
use crate::value::Value;

/// One hit of a feature, in the current alignment. A source gives what it knows of it.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct ProbedPoint {
    /// On the surface.
    pub point: Xyz,
    /// The ball's centre.
    pub center: Option<Xyz>,
    /// Out of the material, as probed.
    pub direction: Option<Xyz>,
    /// The point that was aimed at.
    pub target: Option<Xyz>,
    /// Out of the material, as programmed.
    pub target_direction: Option<Xyz>,
}

/// A named coordinate system, as seen from the current one.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Alignment {
    /// Made from the measured features.
    pub measured: Placement,
    /// Made from their nominals.
    pub theoretical: Placement,
}

/// The function that asks for a fact about the machine or the job.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Topic {
    /// `GETSETTING`.
    Setting,
    /// `GETPROGRAMINFO` and the execution times.
    Program,
    /// `GETTRACEVALUE`.
    Trace,
    /// `PROBEDATA`; the subject is a sensor.
    Probe,
    /// `QUALTOOLDATA`; the subject is a calibration artefact.
    Artefact,
    /// `GETROTABDATA`; the subject is a table.
    Table,
    /// `ISIOCHANNELSET`; the key is the channel.
    Input,
}

/// What expressions can read. Names and labels are in upper case, and instances count from 0, oldest first.
///
/// A method fails where the thing exists but may not be read, as when another carriage is still making it.
pub trait Source {
    /// A variable that the expression did not assign itself.
    fn variable(&self, _name: &str) -> Result<Option<Value>, Mistake> {
        Ok(None)
    }

    /// The label of every feature, each once, in alphabetical order.
    fn feature_labels(&self) -> Vec<String> {
        Vec::new()
    }

    /// How often the feature has been measured or constructed. `by_carriage` says that the expression names a carriage,
    /// so that a label which several have made is not ambiguous.
    fn feature_count(&self, _label: &str, _by_carriage: bool) -> Result<usize, Mistake> {
        Ok(0)
    }

    /// A feature in the current alignment. Its `points` are not read; [`Self::hit`] gives them.
    fn feature(&self, _label: &str, _instance: usize) -> Option<Feature> {
        None
    }

    /// One hit of a feature.
    fn hit(&self, _label: &str, _instance: usize, _index: usize) -> Option<ProbedPoint> {
        None
    }

    /// How often the tolerance has been evaluated.
    fn dimension_count(&self, _label: &str) -> Result<usize, Mistake> {
        Ok(0)
    }

    /// One evaluation of a tolerance.
    fn dimension(&self, _label: &str, _instance: usize) -> Option<Characteristic> {
        None
    }

    /// How often the coordinate system has been made.
    fn alignment_count(&self, _label: &str) -> Result<usize, Mistake> {
        Ok(0)
    }

    /// One instance of a coordinate system.
    fn alignment(&self, _label: &str, _instance: usize) -> Option<Alignment> {
        None
    }

    /// A fact by its key, in upper case without blanks. Without a subject, the current one is meant.
    fn fact(&self, _topic: Topic, _key: &str, _subject: Option<&str>) -> Option<Value> {
        None
    }

    /// Millimetres in the unit of its lengths.
    fn unit(&self) -> f64 {
        1.0
    }
}

/// A source without any measurements, for plain calculation.
#[derive(Debug, Clone, Copy)]
pub struct Nothing;

impl Source for Nothing {}
