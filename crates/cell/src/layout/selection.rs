//! Selecting a sensor: where that takes the tip, and what the controller is told.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use tandem_interp::{Assembly, CarriageId, Origin, Sensor};
use tandem_motion::{Point, Sweep, Vector};
use tandem_record::{Code, Diagnostic, Severity, same_name};

use super::{Layout, error_at};
use crate::anatomy::Anatomy;
use crate::driver::{Alignment, Mounting, Operation};
use crate::files::{SensorConfig, VariantConfig};

/// Angles of the cell file that are this near to the program's, in degrees, are the same.
const SAME_ANGLE: f64 = 0.01;
/// A head that a controller reports this near to a direction, in radians, points along it.
const SAME_DIRECTION: f64 = 0.02;

impl Layout {
    /// A job's first sensor is taken to be mounted already. The same ball pointing another way is an index move.
    pub(crate) fn selection(&self, carriage: CarriageId, sensor: Arc<Sensor>) -> Operation {
        let (config, arm, probe) =
            (&self.config.carriages[carriage.0], &self.arms[carriage.0], self.probes.of(&sensor));
        let mut duration = arm.sensor.as_ref().map_or(0.0, |old| config.selection_time(old, &sensor));
        // A cranked probe may turn without pointing another way.
        if duration == 0.0 && Anatomy::turns(&arm.probe, &probe) {
            duration = config.index_time;
        }
        let listed = self.listed(carriage, &probe);
        let own = listed.map_or(&*sensor.name, |listed| listed.tool.as_ref().unwrap_or(&listed.name));
        let tool = self.variant(carriage, &probe).map_or(own, |variant| &variant.tool).to_owned();
        Operation::Select { sensor, tool, duration }
    }

    /// A carriage that moves before its first `SNSLCT` is guarded with a straight stylus, and may hold more than that.
    pub(super) fn note_moves_without(&mut self, carriage: CarriageId, sensor: &Arc<Sensor>) {
        let (config, arm) = (&self.config.carriages[carriage.0], &self.arms[carriage.0]);
        let Some(last) = arm.last_motion.as_ref().filter(|_| self.guarded && arm.sensor.is_none()) else { return };
        let probe = self.probes.of(sensor);
        let is_aside = |(center, radius): (Vector, f64)| center.cross(&arm.anatomy.ram).norm() > radius;
        if probe.balls().any(is_aside) || probe.length() > config.stylus_length {
            let message = format!(
                "{} moves up to here before its first SNSLCT, so that was checked with a straight stylus and not with S({})",
                arm.name, sensor.name
            );
            self.warnings.push(Diagnostic::new(Severity::Note, Code::Assumed, message).at(&*last.file, last.line));
        }
    }

    fn listed(&self, carriage: CarriageId, probe: &Assembly) -> Option<&SensorConfig> {
        self.config.carriages[carriage.0].sensors.iter().find(|listed| same_name(&listed.name, probe.name()))
    }

    /// The controller's own tool for this tip at these angles; else for this tip.
    fn variant(&self, carriage: CarriageId, probe: &Assembly) -> Option<&VariantConfig> {
        let is_of_tip = |variant: &&VariantConfig| match (&variant.tip, probe.star_tip()) {
            (Some(named), Some((_, tip))) => same_name(named, tip),
            (named, tip) => named.is_none() && tip.is_none_or(|(place, _)| place == 0),
        };
        let angles = probe.angles();
        let is_same = |(given, own): (&f64, &f64)| {
            ((given.to_radians() - own + PI).rem_euclid(TAU) - PI).abs().to_degrees() <= SAME_ANGLE
        };
        let is_at = |given: &Vec<f64>| given.len() == angles.len() && given.iter().zip(&angles).all(is_same);
        let variants =
            || self.listed(carriage, probe).into_iter().flat_map(|listed| &listed.variants).filter(is_of_tip);
        let whole = variants().find(|variant| variant.angles.as_ref().is_some_and(is_at));
        whole.or_else(|| variants().find(|variant| variant.angles.is_none()))
    }

    /// What a carriage holds before it selects `new`. `None` if that is not known, as before its first sensor.
    fn held_before(&self, carriage: CarriageId, new: &Assembly) -> Option<Arc<Assembly>> {
        let arm = &self.arms[carriage.0];
        match arm.found_pointing {
            Some(direction) if (direction - new.direction()).norm() > SAME_DIRECTION => {
                Some(new.aimed(&direction).into())
            }
            Some(_) => None,
            None => arm.sensor.as_ref().map(|_| arm.probe.clone()),
        }
    }

    /// How far a selection moves the tip.
    pub(crate) fn shift_of(&self, carriage: CarriageId, sensor: &Arc<Sensor>) -> Vector {
        let new = self.probes.of(sensor);
        self.held_before(carriage, &new).map_or(Vector::zeros(), |old| new.offset() - old.offset())
    }

    /// What a selection sweeps where the carriage stands, and then on the way to its rack.
    pub(super) fn selection_sweeps(
        &self,
        carriage: CarriageId,
        anatomy: &Anatomy,
        sensor: &Arc<Sensor>,
        tip: Point,
    ) -> Vec<Sweep> {
        let new = self.probes.of(sensor);
        match self.held_before(carriage, &new) {
            Some(old) => [anatomy.sweep_selection(&old, &new, tip), anatomy.sweep_rack(&old, &new, tip)].concat(),
            None => anatomy.figure(&new).at(tip).collect(),
        }
    }

    /// What the carriage's actor and its driver need besides the operation.
    pub(crate) fn mounting(&self, carriage: CarriageId, sensor: &Arc<Sensor>) -> Mounting {
        let probe = self.probes.of(sensor);
        let has_angles = self.variant(carriage, &probe).is_some_and(|variant| variant.angles.is_some());
        let alignment = match self.config.carriages[carriage.0].ipp.aligns_fully {
            _ if has_angles || probe.angles().is_empty() => Alignment::OfTheTool,
            true => probe.crank().map_or(Alignment::ByDirection, Alignment::Cranked),
            false => Alignment::ByDirection,
        };
        Mounting { shift: self.shift_of(carriage, sensor), alignment }
    }

    /// Refuses a selection that a controller could take for another, since it would then measure with the wrong ball.
    pub(crate) fn check_telling(
        &mut self,
        carriage: CarriageId,
        operation: &Operation,
        origin: &Origin,
    ) -> Result<(), Box<Diagnostic>> {
        let Operation::Select { sensor, tool, .. } = operation else { return Ok(()) };
        let (probe, name) = (self.probes.of(sensor), &sensor.name);
        // A sensor that the cell file lists without an offset may be any.
        let is_known = probe.length() > 0.0;
        let tools = &mut self.arms[carriage.0].tools;
        let is_another = is_known && !tools.entry(tool.clone()).or_insert_with(|| probe.clone()).has_tip_of(&probe);
        let variant = self.variant(carriage, &probe);
        let refusal = |what: String, help: String| {
            let message = format!("the controller of {} cannot be told {what}", self.arms[carriage.0].name);
            Err(error_at(Code::Unsupported, origin, message).with_help(help).into())
        };
        if is_another {
            let help = "give each probe a label of its own, and a tool of its own on the controller".into();
            return refusal(format!("that its tool {tool} is now another probe than earlier in the program"), help);
        }
        let listing = format!("name its tool in a [[carriage.sensor.variant]] of {name}");
        if let Some((1.., tip)) = probe.star_tip().filter(|_| variant.is_none()) {
            return refusal(format!("to use tip {tip} of S({name})"), format!("{listing}, with `tip = \"{tip}\"`"));
        }
        let is_told = variant.is_some_and(|variant| variant.angles.is_some())
            || self.config.carriages[carriage.0].ipp.aligns_fully;
        if is_told || probe.crank().is_none() {
            return Ok(());
        }
        let angles: Vec<f64> =
            probe.angles().iter().map(|angle| (angle.to_degrees() * 1e3).round() / 1e3 + 0.0).collect();
        refusal(
            format!("how to turn S({name}), which points the same way at other angles"),
            format!("{listing}, with `angles = {angles:?}`; or set `ipp.aligns_fully`"),
        )
    }
}
