//! The units in which a program reads and writes its numbers, and its working plane.

use nalgebra::{Point3, Vector3};
use tandem_dmis::statement::{AngleUnit, LengthUnit, Plane};

use crate::output::Line;

/// What `UNITS` has set.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Units {
    pub(crate) length: LengthUnit,
    pub(crate) angle: AngleUnit,
    pub(crate) fahrenheit: bool,
}

impl Default for Units {
    fn default() -> Self {
        Self { length: LengthUnit::Mm, angle: AngleUnit::Degrees, fahrenheit: false }
    }
}

impl Units {
    /// Millimetres in one unit of length.
    pub(crate) fn millimetres(self) -> f64 {
        self.length.millimetres()
    }

    /// The `UNITS` statement that sets these.
    pub(crate) fn statement(self) -> Line {
        let line = Line::new("UNITS").word(self.length.word()).word(self.angle.word());
        if self.fahrenheit { line.word("TEMPF") } else { line }
    }

    pub(crate) fn to_radians(self, angle: f64) -> f64 {
        if self.angle == AngleUnit::Radians { angle } else { angle.to_radians() }
    }

    /// The program's number for an angle; sexagesimal angles are decimal degrees as numbers.
    pub(crate) fn angle_of(self, radians: f64) -> f64 {
        if self.angle == AngleUnit::Radians { radians } else { radians.to_degrees() }
    }

    /// The program's number for a temperature.
    pub(crate) fn temperature_of(self, celsius: f64) -> f64 {
        if self.fahrenheit { celsius * 1.8 + 32.0 } else { celsius }
    }
}

/// The plane in which polar coordinates lie (`WKPLAN`).
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct WorkPlane(pub(crate) Plane);

impl Default for WorkPlane {
    fn default() -> Self {
        Self(Plane::Xy)
    }
}

impl WorkPlane {
    /// The `WKPLAN` statement that sets this.
    pub(crate) fn statement(self) -> Line {
        Line::new("WKPLAN").word(self.0.word())
    }

    /// The axis of angle 0, the axis of a right angle, and the plane's normal.
    pub(crate) fn axes(self) -> [Vector3<f64>; 3] {
        let (x, y, z) = (Vector3::x(), Vector3::y(), Vector3::z());
        match self.0 {
            Plane::Xy => [x, y, z],
            Plane::Yz => [y, z, x],
            Plane::Zx => [z, x, y],
        }
    }

    pub(crate) fn cartesian(self, radius: f64, angle: f64, height: f64) -> Point3<f64> {
        let [first, second, normal] = self.axes();
        Point3::from(first * radius * angle.cos() + second * radius * angle.sin() + normal * height)
    }

    /// The radius, the angle from 0 up to a full turn, and the height.
    pub(crate) fn polar(self, point: Point3<f64>) -> (f64, f64, f64) {
        let [along, across, height] = self.axes().map(|axis| axis.dot(&point.coords));
        let angle = across.atan2(along);
        // Rounding must not turn an angle of 0 into a full turn.
        let angle = if angle < -1e-12 { angle + std::f64::consts::TAU } else { angle.max(0.0) };
        (along.hypot(across), angle, height)
    }
}
