//! The cell, part and hits files. Their values are as written: millimetres, **degrees** and seconds.

mod body;
mod cell;
mod checks;
mod devices;
mod hits;
mod ipp;
mod model;
mod part;
mod part_file;
mod text;
mod zone;

pub use body::{SolidConfig, VariantConfig};
pub use cell::{CellConfig, Envelope, InputConfig, ThermometerConfig};
pub use checks::Problem;
pub use devices::{CarriageConfig, SIMULATED, SensorConfig, TableConfig};
pub use hits::HitsFile;
pub(crate) use hits::Row;
pub use ipp::{AngleRange, CarriageIpp, TableCommand, TableIpp};
#[doc(hidden)]
pub use model::{Meshes, base_name, model_of, read_mesh, read_model};
pub use part::{CarriageError, Deviation, Part, PartPose, ScriptedInput, TableError, TipError};
pub use part_file::PartFile;
pub use text::parse_toml;
pub use zone::ZoneConfig;
