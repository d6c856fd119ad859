//! The cell, part and hits files. Their values are as written: millimetres, **degrees** and seconds.

mod cell;
mod checks;
mod hits;
mod ipp;
mod part;
mod text;

pub use cell::{
    CarriageConfig, CellConfig, Envelope, InputConfig, SIMULATED, SensorConfig, TableConfig, ThermometerConfig,
    ZoneConfig,
};
pub use checks::Problem;
pub use hits::HitsFile;
pub(crate) use hits::Row;
pub use ipp::{AngleRange, CarriageIpp, TableCommand, TableIpp};
pub use part::{CarriageError, Deviation, Part, PartPose, ScriptedInput, TableError, TipError};
