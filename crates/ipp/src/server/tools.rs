//! A virtual carriage's tools and their properties (6.3.6 to 6.3.15).

use tandem_cell::{CarriageConfig, SensorConfig};
use tandem_motion::{Rate, Vector};

use crate::wire::{ErrorCode, FACETS, Item, PARAMETERS};

/// Tools that every controller has. The last cannot measure.
const STANDARD: [&str; 2] = ["RefTool", "NoTool"];

/// What a carriage without any `[[carriage.sensor]]` starts with.
const DEFAULT_TOOL: &str = "Probe1";

const SLOWEST: f64 = 1e-3;
const LONGEST_DISTANCE: f64 = 1000.0;

#[derive(Clone)]
pub(super) struct Tool {
    pub(super) name: String,
    pub(super) radius: f64,
    /// Away from the surface.
    pub(super) alignment: Vector,
    /// From the mount to the ball's centre; zero where the cell file does not say.
    pub(super) offset: Vector,
    /// `Min`, `Max`, `Def` and `Act` of each of [`PARAMETERS`].
    parameters: [[f64; 4]; PARAMETERS.len()],
}

impl Tool {
    fn new(carriage: &CarriageConfig, name: &str, diameter: f64) -> Self {
        let parameters = PARAMETERS.map(|parameter| {
            let (least, most, default) = match parameter {
                "GoToPar.Speed" => (SLOWEST, carriage.speed, carriage.speed),
                "PtMeasPar.Speed" => (SLOWEST, carriage.speed, carriage.touch_speed),
                "ScanPar.Speed" => (SLOWEST, carriage.speed, carriage.scan_speed),
                "PtMeasPar.Approach" => (0.0, LONGEST_DISTANCE, 3.0),
                "PtMeasPar.Search" => (0.0, LONGEST_DISTANCE, 8.0),
                "PtMeasPar.Retract" | "ScanPar.Retract" => (-1.0, LONGEST_DISTANCE, 3.0),
                _ => (SLOWEST, carriage.accel, carriage.accel),
            };
            [least, most, default, default]
        });
        Self {
            name: name.into(),
            radius: diameter / 2.0,
            alignment: -Vector::from(carriage.ram).normalize(),
            offset: Vector::zeros(),
            parameters,
        }
    }

    /// The same with its ball at `offset`, which it is taken to point to.
    fn at(self, offset: [f64; 3]) -> Self {
        let offset = Vector::from(offset);
        Self { offset, alignment: (-offset).try_normalize(0.0).unwrap_or(self.alignment), ..self }
    }

    /// Turns it about its mount, and gives how far that moves the ball.
    pub(super) fn align(&mut self, alignment: Vector) -> Vector {
        let offset = -alignment * self.offset.norm();
        self.alignment = alignment;
        offset - std::mem::replace(&mut self.offset, offset)
    }

    /// The one that a carriage starts with.
    pub(super) fn first(carriage: &CarriageConfig) -> Self {
        let first = carriage.sensors.first();
        let sensor = first.map(|sensor| Self::new(carriage, tool_name(sensor), sensor.diameter).at(sensor.offset));
        sensor.unwrap_or_else(|| Self::new(carriage, DEFAULT_TOOL, SensorConfig::default().diameter))
    }

    /// A carriage whose cell file lists no sensors has a default ball of any name.
    pub(super) fn named(carriage: &CarriageConfig, name: &str) -> Result<Self, ErrorCode> {
        let is_standard = STANDARD.contains(&name) || name == "BaseTool";
        match listed(carriage).find(|(tool, ..)| tandem_record::same_name(tool, name)) {
            Some((_, diameter, offset)) => Ok(Self::new(carriage, name, diameter).at(offset)),
            None if name == "UnDefTool" => Err(ErrorCode::TOOL_NOT_DEFINED),
            None if is_standard || carriage.sensors.is_empty() => {
                Ok(Self::new(carriage, name, SensorConfig::default().diameter))
            }
            None => Err(ErrorCode::TOOL_NOT_FOUND),
        }
    }

    pub(super) fn names(carriage: &CarriageConfig) -> impl Iterator<Item = &str> {
        let own = listed(carriage).map(|(tool, ..)| tool);
        STANDARD.into_iter().chain(own).chain(carriage.sensors.is_empty().then_some(DEFAULT_TOOL))
    }

    pub(super) fn can_measure(&self) -> bool {
        self.name != STANDARD[1]
    }

    /// The actual value of one of [`PARAMETERS`].
    pub(super) fn parameter(&self, name: &str) -> f64 {
        slot(name).map_or(0.0, |(parameter, facet)| self.parameters[parameter][facet])
    }

    /// The speed and acceleration of a block such as `GoToPar`.
    pub(super) fn rate(&self, block: &str) -> Rate {
        Rate { speed: self.parameter(&format!("{block}.Speed")), accel: self.parameter(&format!("{block}.Accel")) }
    }

    /// Sets a parameter as nearly as its limits allow, and says whether it was within them.
    pub(super) fn set(&mut self, path: &str, value: f64) -> bool {
        let Some((parameter, _)) = slot(path) else { return false };
        let [least, most, _, actual] = &mut self.parameters[parameter];
        *actual = value.max(*least).min(*most);
        *actual == value
    }

    pub(super) fn property(&self, path: &str) -> Result<Vec<Item>, ErrorCode> {
        Ok(match path {
            "Name" | "Id" => vec![Item::Text(self.name.clone())],
            "AvrRadius" => Item::numbers(&[self.radius]),
            "Alignment" => Item::numbers(self.alignment.as_slice()),
            _ => slot(path)
                .map(|(at, facet)| Item::numbers(&[self.parameters[at][facet]]))
                .ok_or(ErrorCode::BAD_PROPERTY)?,
        })
    }
}

/// The name, the diameter and the offset of each tool that the cell file gives a carriage.
fn listed(carriage: &CarriageConfig) -> impl Iterator<Item = (&str, f64, [f64; 3])> {
    carriage.sensors.iter().flat_map(|sensor| {
        let variants = sensor.variants.iter().map(|variant| {
            (&*variant.tool, variant.diameter.unwrap_or(sensor.diameter), variant.offset.unwrap_or_default())
        });
        std::iter::once((tool_name(sensor), sensor.diameter, sensor.offset)).chain(variants)
    })
}

fn tool_name(sensor: &SensorConfig) -> &str {
    sensor.tool.as_deref().unwrap_or(&sensor.name)
}

/// The parameter and the facet that `path` names.
fn slot(path: &str) -> Option<(usize, usize)> {
    let (parameter, facet) = path.rsplit_once('.').filter(|(_, last)| FACETS.contains(last)).unwrap_or((path, "Act"));
    Some((PARAMETERS.iter().position(|known| *known == parameter)?, FACETS.iter().position(|known| *known == facet)?))
}

/// The name and type of each property below `path`; only the next level unless `deep`.
pub(super) fn enumerate(path: &str, deep: bool) -> Vec<Vec<Item>> {
    let mut all = vec![("Name".to_owned(), "String"), ("Id".to_owned(), "String"), ("AvrRadius".to_owned(), "Number")];
    for parameter in PARAMETERS {
        let block = (parameter.split('.').next().unwrap_or_default().to_owned(), "Property");
        if !all.contains(&block) {
            all.push(block);
        }
        all.push((parameter.to_owned(), "Number"));
        all.extend(FACETS.map(|facet| (format!("{parameter}.{facet}"), "Number")));
    }
    let prefix = if path.is_empty() { String::new() } else { format!("{path}.") };
    let below = all.iter().filter_map(|(name, kind)| Some((name.strip_prefix(&prefix)?, *kind)));
    below
        .filter(|(name, _)| deep || !name.contains('.'))
        .map(|(name, kind)| vec![Item::Text(name.into()), Item::Text(kind.into())])
        .collect()
}
