//! Whether a stored job's hits and journal mean the same to another version of its program.

use std::collections::BTreeMap;

use tandem_dmis::{Kind, Program};
use tandem_interp::CarriageId;
use tandem_motion::Vector;
use tandem_record::Name;

use crate::journal::Wants;
use crate::layout::Layout;

/// Two versions that name the same angle or direction agree to within this, in radians.
const ROUNDING: f64 = 1e-7;

/// How the machine stood for a touch. A hit is a place in the machine, and is taken to the part by way of this.
pub(super) struct Stance {
    feature: Name,
    /// Its name, which stands for its calibration, and its direction.
    sensor: Option<(Name, Vector)>,
    angles: Vec<f64>,
}

/// What a rehearsal on the record has shown of a version.
#[derive(Default)]
pub(super) struct Conduct {
    /// By carriage and touch.
    pub(super) stances: BTreeMap<(CarriageId, u32), Stance>,
    pub(super) wants: Wants,
    /// Whether it came to the program's end.
    pub(super) has_ended: bool,
}

impl Stance {
    pub(super) fn of(layout: &Layout, carriage: CarriageId, feature: Name) -> Self {
        let sensor = layout.arms[carriage.0].sensor.as_ref();
        let sensor = sensor.map(|sensor| (sensor.name.clone(), sensor.direction.map_or(Vector::zeros(), |way| *way)));
        Self { feature, sensor, angles: layout.tables.iter().map(|table| table.angle).collect() }
    }

    fn difference(&self, theirs: &Self) -> Option<String> {
        let feature = &self.feature;
        if let Some(((name, way), (their_name, their_way))) = self.sensor.as_ref().zip(theirs.sensor.as_ref())
            && (name != their_name || (way - their_way).norm() > ROUNDING)
        {
            return Some(format!("touches {feature} with another sensor or wrist angle"));
        }
        let is_turned = |(own, theirs): (&f64, &f64)| ((own - theirs) / 2.0).sin().abs() > ROUNDING;
        self.angles
            .iter()
            .zip(&theirs.angles)
            .any(is_turned)
            .then(|| format!("touches {feature} at another table angle"))
    }
}

impl Conduct {
    /// What this version does otherwise than the one that measured, in words.
    pub(super) fn difference(&self, theirs: &Self) -> Option<String> {
        let mut pairs = self.stances.iter().filter_map(|(touch, own)| Some((own, theirs.stances.get(touch)?)));
        // A version that touches other features has a message of its own.
        let stance = pairs.find_map(|(own, theirs)| own.difference(theirs).filter(|_| own.feature == theirs.feature));
        stance.or_else(|| self.wants.difference(&theirs.wants, self.has_ended).map(Into::into))
    }
}

/// Whether a version would put a stored answer to the use that it was given for. A job's parameters are known only by
/// their variables' names, and a terminal's `READ` has no words of its own, so the statements must be the same.
pub(super) fn asks_alike(own: &Program, theirs: &Program) -> bool {
    let asking = |program: &Program| -> Vec<String> {
        let kinds = program.statements().iter().map(|statement| &statement.kind);
        kinds.filter(|kind| matches!(kind, Kind::Prompt(_) | Kind::Read { .. })).map(Kind::to_string).collect()
    };
    let own = asking(own);
    own.is_empty() || own == asking(theirs)
}
