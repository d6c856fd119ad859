//! Coordinate systems and calibrations, to and from their saved layout.

use nalgebra::Isometry3;

use super::{Savable, Unreadable, format1 as stored};
use crate::frames::Frames;
use crate::motion::TableAxis;
use crate::sensors::{Calibrated, Calibration, Joint, Link, Mapping, Sensor, TableCalibration, Tip};

pub(super) fn to_motion(motion: &Isometry3<f64>) -> stored::Motion {
    [motion.translation.vector.into(), motion.rotation.scaled_axis().into()]
}

pub(super) fn from_motion([shift, turn]: stored::Motion) -> Isometry3<f64> {
    Isometry3::new(shift.into(), turn.into())
}

impl Savable for Frames {
    type Record = stored::Frames;

    fn to_record(&self) -> stored::Frames {
        stored::Frames { nominal: to_motion(&self.nominal), actual: to_motion(&self.actual) }
    }

    fn from_record(record: stored::Frames) -> Result<Self, Unreadable> {
        Ok(Self { nominal: from_motion(record.nominal), actual: from_motion(record.actual) })
    }
}

impl Savable for Mapping {
    type Record = stored::Mapping;

    fn to_record(&self) -> stored::Mapping {
        stored::Mapping { correction: to_motion(&self.correction), date: self.date.clone() }
    }

    fn from_record(record: stored::Mapping) -> Result<Self, Unreadable> {
        Ok(Self { correction: from_motion(record.correction), date: record.date, spheres: vec![] })
    }
}

impl Savable for TableCalibration {
    type Record = stored::TableCalibration;

    fn to_record(&self) -> stored::TableCalibration {
        stored::TableCalibration {
            axis: stored::TableAxis { center: self.axis.center.into(), direction: self.axis.direction.into() },
            date: self.date.clone(),
            artefact: self.artefact.as_ref().map(|(label, sphere)| (label.clone(), sphere.into())),
        }
    }

    fn from_record(record: stored::TableCalibration) -> Result<Self, Unreadable> {
        Ok(Self {
            axis: TableAxis { center: record.axis.center.into(), direction: record.axis.direction.into() },
            date: record.date,
            artefact: record.artefact.map(|(label, sphere)| (label, sphere.into())),
        })
    }
}

impl Savable for Calibration {
    type Record = stored::Calibration;

    fn to_record(&self) -> stored::Calibration {
        let chain = self.sensor.chain.iter().map(Into::into).collect();
        let tips = self.sensor.tips.iter().map(Into::into).collect();
        stored::Calibration {
            sensor: stored::Sensor { chain, tips },
            poses: self.poses.iter().map(Into::into).collect(),
        }
    }

    fn from_record(record: stored::Calibration) -> Result<Self, Unreadable> {
        let chain = record.sensor.chain.into_iter().map(Into::into).collect();
        let tips: Vec<_> = record.sensor.tips.into_iter().map(Into::into).collect();
        if tips.is_empty() || record.poses.iter().any(|pose| pose.tip >= tips.len()) {
            return Err(Unreadable::NoSuchTip);
        }
        Ok(Self {
            sensor: Sensor { chain, tips, written: None },
            poses: record.poses.into_iter().map(Into::into).collect(),
        })
    }
}

impl From<&Link> for stored::Link {
    fn from(link: &Link) -> Self {
        match link.clone() {
            Link::Rigid(motion) => Self::Rigid(to_motion(&motion)),
            Link::Joint(Joint { wrist, name, axis, range, step, angle }) => {
                Self::Joint(stored::Joint { wrist, name, axis: axis.into(), range, step, angle })
            }
        }
    }
}

impl From<stored::Link> for Link {
    fn from(link: stored::Link) -> Self {
        match link {
            stored::Link::Rigid(motion) => Self::Rigid(from_motion(motion)),
            stored::Link::Joint(stored::Joint { wrist, name, axis, range, step, angle }) => {
                Self::Joint(Joint { wrist, name, axis: axis.into(), range, step, angle })
            }
        }
    }
}

impl From<&Tip> for stored::Tip {
    fn from(tip: &Tip) -> Self {
        let Tip { id, offset, direction, radius, rim, .. } = tip.clone();
        Self { id, offset: offset.into(), direction: direction.into(), radius, rim }
    }
}

impl From<stored::Tip> for Tip {
    fn from(stored::Tip { id, offset, direction, radius, rim }: stored::Tip) -> Self {
        Self { id, offset: offset.into(), direction: direction.into(), radius, rim, overhang: 0.0 }
    }
}

impl From<&Calibrated> for stored::Calibrated {
    fn from(pose: &Calibrated) -> Self {
        let Calibrated { tip, angles, shift, growth, artefact, known, form, date } = pose.clone();
        Self { tip, angles, shift: shift.into(), growth, artefact, known: (&known).into(), form, date }
    }
}

impl From<stored::Calibrated> for Calibrated {
    fn from(pose: stored::Calibrated) -> Self {
        let stored::Calibrated { tip, angles, shift, growth, artefact, known, form, date } = pose;
        Self { tip, angles, shift: shift.into(), growth, artefact, known: known.into(), form, date }
    }
}
