//! Where the parts of a random carriage are, by arithmetic that shares no code with the product.

pub(crate) type V = [f64; 3];

pub(crate) const CLEARANCE: f64 = 20.0;
pub(crate) const RAM_LENGTH: f64 = 1500.0;
pub(crate) const STYLUS_LENGTH: f64 = 80.0;
pub(crate) const STEM_LENGTH: f64 = 20.0;
pub(crate) const X: V = [1.0, 0.0, 0.0];

pub(crate) fn mix(a: V, k: f64, b: V) -> V {
    [a[0] + k * b[0], a[1] + k * b[1], a[2] + k * b[2]]
}

pub(crate) fn times(k: f64, a: V) -> V {
    mix([0.0; 3], k, a)
}

pub(crate) fn dot(a: V, b: V) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

pub(crate) fn length(a: V) -> f64 {
    dot(a, a).sqrt()
}

/// By Rodrigues' formula.
fn turned(v: V, axis: V, degrees: f64) -> V {
    let (sin, cos) = degrees.to_radians().sin_cos();
    let across = [0, 1, 2].map(|k| axis[(k + 1) % 3] * v[(k + 2) % 3] - axis[(k + 2) % 3] * v[(k + 1) % 3]);
    mix(mix(times(cos, v), sin, across), dot(axis, v) * (1.0 - cos), axis)
}

#[derive(Default)]
pub(crate) struct Arm {
    pub(crate) name: String,
    pub(crate) home: V,
    pub(crate) ram: V,
    pub(crate) ram_radius: f64,
    pub(crate) speed: f64,
    pub(crate) accel: f64,
    /// From the mount to where the head's axes cross. B turns about the ram, and A then tilts about X.
    pub(crate) head_length: f64,
    pub(crate) head_radius: f64,
    pub(crate) probe_radius: f64,
    pub(crate) probes: [Probe; 2],
    /// The number of its rail, which runs along X, and its width.
    pub(crate) rail: Option<(usize, f64)>,
    /// The least and the greatest corner.
    pub(crate) rack: Option<[V; 2]>,
    /// What each line selects. It starts with the default.
    pub(crate) selections: Vec<(u32, Setting)>,
}

/// With the head at zero.
#[derive(Clone, Copy, Default)]
pub(crate) struct Probe {
    pub(crate) extension: V,
    pub(crate) length: f64,
    pub(crate) ball: f64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Setting {
    pub(crate) probe: usize,
    pub(crate) b: f64,
    pub(crate) a: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    Ram,
    Thick,
    Thin,
}

/// A capsule from the mount.
pub(crate) struct Piece {
    pub(crate) kind: Kind,
    pub(crate) ends: [V; 2],
    pub(crate) radius: f64,
}

impl Arm {
    /// A place on the probe that is `v` from the head's axes with both at zero.
    fn place(&self, setting: Setting, v: V) -> V {
        mix(turned(turned(v, X, setting.a), self.ram, setting.b), self.head_length, self.ram)
    }

    /// From the mount to the ball.
    pub(crate) fn offset(&self, setting: Setting) -> V {
        let probe = self.probes[setting.probe];
        self.place(setting, mix(probe.extension, probe.length, self.ram))
    }

    pub(crate) fn pieces(&self, setting: Setting) -> Vec<Piece> {
        let Probe { extension, length: sensor, ball } = self.probes[setting.probe];
        let setback = (STYLUS_LENGTH - self.head_length - length(extension) - sensor).max(0.0);
        let back = |distance: f64| times(-distance, self.ram);
        let on_sensor = |distance: f64| self.place(setting, mix(extension, distance, self.ram));
        let probe = |ends, radius: f64| match radius > ball {
            true => Piece { kind: Kind::Thick, ends, radius },
            false => Piece { kind: Kind::Thin, ends, radius: ball },
        };
        let (front, axes) = (setback + self.ram_radius, back(-self.head_length));
        let mut pieces = vec![
            Piece { kind: Kind::Ram, ends: [back(front), back(front + RAM_LENGTH)], radius: self.ram_radius },
            probe([back(setback), [0.0; 3]], 0.0),
            probe([[0.0; 3], axes], self.head_radius.max(self.probe_radius)),
            probe([axes, on_sensor(0.0)], self.probe_radius),
            probe([on_sensor(0.0), on_sensor(sensor)], 0.0),
        ];
        let thick = sensor - STEM_LENGTH - self.probe_radius;
        pieces.extend((thick > 0.0).then(|| probe([on_sensor(0.0), on_sensor(thick)], self.probe_radius)));
        pieces
    }
}
