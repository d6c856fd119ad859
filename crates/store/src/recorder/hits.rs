//! Raw hits, each in the place that its carriage and touch give it.

use std::collections::BTreeMap;

use rusqlite::{Connection, params};
use tandem_record::{Hit, Name};

use crate::sql::Sql;
use crate::{JobId, Result};

/// A touch, and a point within it.
type Place = (u32, u32);

pub(super) struct HitWriter {
    job: JobId,
    /// The place and the time of each carriage's latest hit. The points of one scan share both touch and time.
    latest: BTreeMap<Name, (Place, f64)>,
    count: u32,
}

impl HitWriter {
    pub(super) fn new(job: JobId) -> Self {
        Self { job, latest: BTreeMap::new(), count: 0 }
    }

    pub(super) fn count(&self) -> u32 {
        self.count
    }

    pub(super) fn write(&mut self, db: &Connection, hits: Vec<Hit>) -> Result<()> {
        let mut insert =
            db.prepare_cached("INSERT OR REPLACE INTO hits VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)")?;
        for hit in hits {
            let point = match self.latest.get(&hit.carriage) {
                Some(&((touch, point), time)) if touch == hit.touch && time == hit.time => point + 1,
                Some(&((touch, _), _)) if touch >= hit.touch => {
                    // A retry: the attempt that failed is no part of the record.
                    self.void(db, &hit.carriage, hit.touch)?;
                    0
                }
                _ => 0,
            };
            let Hit { carriage, touch, feature, line, center: [x, y, z], direction: [i, j, k], radius, time } = hit;
            insert.execute(params![
                self.job, &*carriage, touch, point, &*feature, line, x, y, z, i, j, k, radius, time
            ])?;
            self.latest.insert(carriage, ((touch, point), time));
            self.count += 1;
        }
        Ok(())
    }

    /// Drops a carriage's hits from this touch on.
    pub(super) fn void(&mut self, db: &Connection, carriage: &str, touch: u32) -> Result<()> {
        let dropped = self.drop_from(db, carriage, (touch, 0))?;
        // Those of a run that was cut off have not been counted in this one.
        if self.latest.get(carriage).is_some_and(|&((latest, _), _)| latest >= touch) {
            self.count = self.count.saturating_sub(dropped as u32);
        }
        Ok(())
    }

    /// Drops what a first run took beyond where the resumed one ended.
    pub(super) fn drop_leftovers(&self, db: &Connection) -> Result<()> {
        self.latest
            .iter()
            .try_for_each(|(carriage, &((touch, point), _))| self.drop_from(db, carriage, (touch, point + 1)).map(drop))
    }

    fn drop_from(&self, db: &Connection, carriage: &str, (touch, point): Place) -> Result<usize> {
        db.run(
            "DELETE FROM hits WHERE job = ? AND carriage = ? AND (touch, point) >= (?, ?)",
            (self.job, carriage, touch, point),
        )
    }
}
