//! A carriage's body: its ram, its solids and its rail from the cell file, and the probe that the program has selected.
//!
//! The guard, `verify`, `balance` and the dashboard all have it from here.

mod change;
mod probes;

use tandem_interp::{Assembly, Limb, Sensor};
use tandem_motion::{Bounds, Figure, LEAST_STYLUS_RADIUS, Part, Role, Vector};
use tandem_record::{BodyPart, PartKind, same_name};

pub use self::probes::Probes;
use crate::files::{CarriageConfig, CellConfig, SensorConfig};

/// All of a carriage that no sensor changes.
#[derive(Clone, Debug)]
pub struct Anatomy {
    config: CarriageConfig,
    /// The way its ram points.
    pub ram: Vector,
    /// The number of its rail.
    rail: Option<usize>,
    /// See [`Self::slim`].
    is_slim: bool,
}

/// A stem's thickness as a share of its ball's, unless the cell file gives it.
const STEM_SHARE: f64 = 0.6;
/// The radius of a sensor that has no ball, against a model.
const LEAST_BALL: f64 = 0.01;

impl Anatomy {
    /// That of one of the carriages of `cell`.
    pub fn new(cell: &CellConfig, config: &CarriageConfig) -> Self {
        let shares_rail = |other: &CarriageConfig| config.shares_rail_with(other);
        Self {
            ram: Vector::from(config.ram).normalize(),
            rail: cell.carriages.iter().position(shares_rail),
            config: config.clone(),
            is_slim: false,
        }
    }

    /// The same as it counts against a model, where a stem is thinner than its ball and may pass a wall that the ball touches.
    pub fn slim(&self) -> Self {
        Self { is_slim: true, ..self.clone() }
    }

    pub(crate) fn ram_radius(&self) -> f64 {
        self.config.ram_radius
    }

    fn listed(&self, probe: &Assembly) -> Option<&SensorConfig> {
        self.config.sensors.iter().find(|listed| same_name(&listed.name, probe.name()))
    }

    /// The radius of the stylus that leads to a ball.
    fn stem_radius(&self, probe: &Assembly, ball: f64) -> f64 {
        if !self.is_slim {
            return ball.max(LEAST_STYLUS_RADIUS);
        }
        let given = self.listed(probe).and_then(|listed| listed.stem_diameter).or(self.config.stem_diameter);
        given.map_or(STEM_SHARE * ball, |diameter| (diameter / 2.0).min(ball)).max(LEAST_BALL)
    }

    /// What it is taken to hold before a sensor is selected: a ball at the mount.
    pub fn bare(&self) -> Assembly {
        let radius = self.config.body().tip_radius;
        Assembly::plain(&Sensor { name: "".into(), radius, offset: Vector::zeros(), direction: None })
    }

    /// Its body with this probe.
    pub fn figure(&self, probe: &Assembly) -> Figure {
        Figure::new(self.parts(probe))
    }

    /// From the tip back along its stylus, which is how it came to where it is.
    pub(crate) fn way_out(&self, probe: &Assembly) -> Vector {
        if probe.length() > 0.0 { -probe.direction() } else { -self.ram }
    }

    /// Where its tip goes during a change of sensors.
    pub(crate) fn rack(&self) -> Option<Bounds> {
        self.config.rack.map(|rack| Bounds::between(rack.min.into(), rack.max.into()))
    }

    /// From the ram to the balls, and then the rest. At any angles of `probe` they are the same ones, in the same order.
    fn parts(&self, probe: &Assembly) -> Vec<Part> {
        let (config, mount) = (&self.config, -probe.offset());
        let setback = (config.stylus_length - probe.length()).max(0.0);
        let front = mount - self.ram * (setback + config.ram_radius);
        let mut parts = vec![Part::rod(Role::Ram, front, front - self.ram * config.ram_length, config.ram_radius)];
        let thin = self.stem_radius(probe, probe.radius());
        // A sensor of the cell file may have a thickness and no offset. Then that stretch is all the probe there is.
        if probe.length() == 0.0 && self.listed(probe).is_some_and(|listed| listed.probe_radius.is_some()) {
            self.add_limb(&mut parts, probe, Limb::Stylus(probe.radius(), 0.0), [mount - self.ram * setback, mount]);
        } else if setback > 0.0 {
            parts.push(Part::rod(Role::Stylus, mount - self.ram * setback, mount, thin));
        }
        for (limb, ends) in probe.limbs() {
            self.add_limb(&mut parts, probe, limb, ends.map(|end| mount + end));
        }
        if self.is_slim {
            let ball = |(center, radius): (Vector, f64)| {
                Part::rod(Role::Ball, mount + center, mount + center, radius.max(LEAST_BALL))
            };
            parts.extend(probe.balls().map(ball));
        }
        for solid in &config.solids {
            let along = Vector::from(solid.max) - Vector::from(solid.min);
            let part = Part { role: Role::Solid, near: solid.min.into(), along, radius: 0.0, follows: solid.follows() };
            parts.push(Part { near: part.near + part.followed(&mount), ..part });
        }
        if let Some(rail) = self.rail {
            let along = Vector::from(config.along).normalize();
            parts.push(Part { along, ..Part::rod(Role::Rail(rail), mount, mount, config.width / 2.0) });
        }
        parts
    }

    /// What the cell file gives no size is as thin as the ball.
    fn add_limb(&self, parts: &mut Vec<Part>, probe: &Assembly, limb: Limb, [from, to]: [Vector; 2]) {
        let listed = self.listed(probe);
        let thickness = listed.and_then(|listed| listed.probe_radius).unwrap_or(self.config.probe_radius);
        let stem = listed.and_then(|listed| listed.stem_length).unwrap_or(self.config.stem_length);
        let rod = |from, to, thickness: f64, ball: f64| match thickness > ball {
            true => Part::rod(Role::Probe, from, to, thickness),
            false => Part::rod(Role::Stylus, from, to, self.stem_radius(probe, ball)),
        };
        let head = self.config.head_radius.max(thickness);
        match limb {
            Limb::Head if self.is_slim => parts.push(Part::rod(Role::Head, from, to, head.max(probe.radius()))),
            Limb::Extension if self.is_slim => {
                parts.push(Part::rod(Role::Probe, from, to, thickness.max(probe.radius())))
            }
            Limb::Rim(radius) if self.is_slim => parts.push(Part::rod(Role::Ball, from, to, radius)),
            Limb::Head => parts.push(rod(from, to, head, probe.radius())),
            Limb::Extension => parts.push(rod(from, to, thickness, probe.radius())),
            Limb::Rim(radius) => parts.push(rod(from, to, 0.0, radius)),
            Limb::Stylus(ball, beyond) => {
                // The thick part is round at its end, and that end must not reach into the stem.
                let thick = (to - from).norm() - (stem + thickness - beyond).max(0.0);
                // Rounding must not give a probe other parts at other angles.
                let has_thick = thickness > ball && thick > tandem_motion::TOLERANCE;
                let neck = if has_thick { from + (to - from).normalize() * thick } else { from };
                parts.extend(has_thick.then(|| rod(from, neck, thickness, ball)));
                parts.push(rod(neck, to, 0.0, ball));
            }
        }
    }

    /// The body that [`shown`] has described.
    pub(crate) fn figure_of(&self, parts: &[BodyPart]) -> Figure {
        let part = |shown: &BodyPart| {
            let role = match shown.kind {
                PartKind::Stylus => Role::Stylus,
                PartKind::Probe => Role::Probe,
                PartKind::Ram => Role::Ram,
                PartKind::Solid => Role::Solid,
                PartKind::Rail => Role::Rail(self.rail?),
            };
            let rod = Part::rod(role, shown.from.into(), shown.to.into(), shown.radius);
            Some(Part { follows: shown.follows, ..rod })
        };
        Figure::new(parts.iter().filter_map(part))
    }
}

/// A body as the API shows it.
pub(crate) fn shown(figure: &Figure) -> Vec<BodyPart> {
    let shown = |part: &Part| BodyPart {
        kind: match part.role {
            Role::Stylus | Role::Ball => PartKind::Stylus,
            Role::Probe | Role::Head => PartKind::Probe,
            Role::Ram => PartKind::Ram,
            Role::Solid => PartKind::Solid,
            Role::Rail(_) => PartKind::Rail,
        },
        from: part.near.into(),
        to: (part.near + part.along).into(),
        radius: part.radius,
        follows: part.follows,
    };
    figure.parts().map(shown).collect()
}
