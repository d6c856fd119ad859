//! A carriage's body: its ram, its solids and its rail from the cell file, and the probe that the program has selected.
//!
//! The guard, `verify`, `balance` and the dashboard all have it from here.

mod change;
mod probes;

use tandem_interp::{Assembly, Limb, Sensor};
use tandem_motion::{Bounds, Figure, LEAST_STYLUS_RADIUS, Part, Role, Vector};
use tandem_record::{BodyPart, PartKind, same_name};

pub use self::probes::Probes;
use crate::files::{CarriageConfig, CellConfig};

/// All of a carriage that no sensor changes.
#[derive(Clone, Debug)]
pub struct Anatomy {
    config: CarriageConfig,
    /// The way its ram points.
    pub ram: Vector,
    /// The number of its rail.
    rail: Option<usize>,
}

impl Anatomy {
    /// That of one of the carriages of `cell`.
    pub fn new(cell: &CellConfig, config: &CarriageConfig) -> Self {
        let shares_rail = |other: &CarriageConfig| config.shares_rail_with(other);
        Self {
            ram: Vector::from(config.ram).normalize(),
            rail: cell.carriages.iter().position(shares_rail),
            config: config.clone(),
        }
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
        let thin = probe.radius().max(LEAST_STYLUS_RADIUS);
        if setback > 0.0 {
            parts.push(Part::rod(Role::Stylus, mount - self.ram * setback, mount, thin));
        }
        for (limb, ends) in probe.limbs() {
            self.add_limb(&mut parts, probe, limb, ends.map(|end| mount + end));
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
        let listed = self.config.sensors.iter().find(|listed| same_name(&listed.name, probe.name()));
        let thickness = listed.and_then(|listed| listed.probe_radius).unwrap_or(self.config.probe_radius);
        let stem = listed.and_then(|listed| listed.stem_length).unwrap_or(self.config.stem_length);
        let rod = |from, to, thickness: f64, ball: f64| match thickness > ball {
            true => Part::rod(Role::Probe, from, to, thickness),
            false => Part::rod(Role::Stylus, from, to, ball.max(LEAST_STYLUS_RADIUS)),
        };
        match limb {
            Limb::Head => parts.push(rod(from, to, self.config.head_radius.max(thickness), probe.radius())),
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
            Role::Stylus => PartKind::Stylus,
            Role::Probe => PartKind::Probe,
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
