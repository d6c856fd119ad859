//! What each selected sensor is built from. The released `Sensor` cannot say that itself.

use std::collections::HashMap;
use std::sync::Arc;

use tandem_interp::{Assembly, Sensor};

/// The assemblies of the sensors that operations have been made for.
#[derive(Clone, Debug, Default)]
pub struct Probes {
    /// By the sensor's address, which stays its own while it is held here.
    known: HashMap<usize, (Arc<Sensor>, Arc<Assembly>)>,
    /// How many were still in use when they were last looked through.
    in_use: usize,
}

impl Probes {
    pub(crate) fn add(&mut self, sensor: &Arc<Sensor>, assembly: Assembly) {
        if self.known.len() > 2 * self.in_use {
            self.known.retain(|_, (sensor, _)| Arc::strong_count(sensor) > 1);
            self.in_use = self.known.len();
        }
        self.known.insert(Arc::as_ptr(sensor).addr(), (sensor.clone(), Arc::new(assembly)));
    }

    /// That of `sensor`. One that came from elsewhere is a straight stylus.
    pub fn of(&self, sensor: &Arc<Sensor>) -> Arc<Assembly> {
        let known = self.known.get(&Arc::as_ptr(sensor).addr());
        known.map_or_else(|| Arc::new(Assembly::plain(sensor)), |(_, assembly)| assembly.clone())
    }
}
