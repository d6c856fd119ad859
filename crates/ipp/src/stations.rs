//! Which devices of a cell share one connection.

use tandem_cell::{CarriageConfig, CarriageIpp, CellConfig, Device, SIMULATED, TableConfig};
use tandem_interp::{CarriageId, TableId};
use tandem_motion::Vector;
use tandem_record::{Code, Diagnostic};

/// One controller: a carriage, a table or both, each with its place in the cell.
#[derive(Clone, Debug)]
pub(crate) struct Station {
    /// The `driver` of its devices.
    driver: String,
    pub(crate) carriage: Option<(usize, CarriageConfig)>,
    pub(crate) table: Option<(usize, TableConfig)>,
}

impl Station {
    /// One for each carriage, in order, and then one for each table that has no carriage's `driver`. The protocol has
    /// only one `R`, so no controller gets two tables.
    pub(crate) fn all(cell: &CellConfig) -> Result<Vec<Self>, Box<Diagnostic>> {
        let mut stations: Vec<Self> = Vec::new();
        for (index, carriage) in cell.carriages.iter().enumerate() {
            let station =
                Self { driver: driver(&carriage.driver), carriage: Some((index, carriage.clone())), table: None };
            station.require_own_address(&stations)?;
            stations.push(station);
        }
        for (index, table) in cell.tables.iter().enumerate() {
            let station = Self { driver: driver(&table.driver), carriage: None, table: Some((index, table.clone())) };
            match stations.iter_mut().find(|other| other.driver == station.driver && other.table.is_none()) {
                Some(shared) => shared.table = station.table,
                None => station.require_own_address(&stations).map(|()| stations.push(station))?,
            }
        }
        Ok(stations)
    }

    /// `HOST:PORT`, unless it is simulated.
    pub(crate) fn address(&self) -> Option<&str> {
        self.driver.strip_prefix("ipp://")
    }

    /// Its carriage's settings; a table that stands alone has the defaults.
    pub(crate) fn settings(&self) -> CarriageIpp {
        self.carriage.as_ref().map(|(_, carriage)| carriage.ipp).unwrap_or_default()
    }

    pub(crate) fn devices(&self) -> impl Iterator<Item = Device> {
        let carriage = self.carriage.iter().map(|(index, _)| Device::Carriage(CarriageId(*index)));
        carriage.chain(self.table.iter().map(|(index, _)| Device::Table(TableId(*index))))
    }

    /// The names of its devices.
    pub(crate) fn name(&self) -> String {
        let carriage = self.carriage.iter().map(|(_, carriage)| carriage.name.as_str());
        carriage.chain(self.table.iter().map(|(_, table)| table.name.as_str())).collect::<Vec<_>>().join(" and ")
    }

    fn require_own_address(&self, others: &[Self]) -> Result<(), Box<Diagnostic>> {
        let Some(other) = others.iter().find(|other| other.driver == self.driver && self.driver != SIMULATED) else {
            return Ok(());
        };
        let message = format!("{} has the same driver as {}", self.name(), other.name());
        Err(Diagnostic::error(Code::Input, message)
            .with_help("one connection drives one carriage and one table")
            .into())
    }
}

fn driver(text: &str) -> String {
    text.trim_end_matches('/').to_owned()
}

/// The unit vector that a table turns about; Z where the cell file does not say.
pub(crate) fn table_axis(table: &TableConfig) -> Vector {
    table.axis.map_or(Vector::z(), |axis| Vector::from(axis).normalize())
}
