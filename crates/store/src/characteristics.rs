//! Characteristics as rows: what names one is kept once, in its series; the numbers that charts need have columns; the
//! rest is JSON.

use std::collections::{BTreeMap, HashMap};

use rusqlite::{Connection, Row, params};
use serde_json::{Map, Value, json};
use tandem_record::{Characteristic, Details, Name};

use crate::sql::{Json, Sql, json};
use crate::{JobId, Result};

const IN_COLUMNS: [&str; 10] =
    ["label", "type", "features", "line", "status", "nominal", "measured", "deviation", "lower", "upper"];

/// Finds the series of each characteristic of one job.
pub(crate) struct SeriesIndex {
    program: String,
    occurrences: HashMap<(Name, Name, Vec<Name>), u32>,
}

impl SeriesIndex {
    pub(crate) fn new(program: &str) -> Self {
        Self { program: program.to_owned(), occurrences: HashMap::new() }
    }

    pub(crate) fn insert(&mut self, db: &Connection, job: JobId, seq: u32, c: &Characteristic) -> Result<()> {
        let series = self.series(db, c)?;
        let mut extra: Map<String, Value> = serde_json::from_value(serde_json::to_value(c)?)?;
        extra.retain(|field, _| !IN_COLUMNS.contains(&field.as_str()));
        let extra = (!extra.is_empty()).then_some(Json(extra));
        db.run(
            "INSERT OR REPLACE INTO characteristics VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
            params![
                series,
                job,
                seq,
                c.line,
                c.status.as_str(),
                c.nominal,
                c.measured,
                c.deviation,
                c.lower,
                c.upper,
                extra
            ],
        )?;
        Ok(())
    }

    fn series(&mut self, db: &Connection, c: &Characteristic) -> Result<i64> {
        let occurrence = self.occurrences.entry((c.label.clone(), c.kind.clone(), c.features.clone())).or_default();
        *occurrence += 1;
        let key = params![self.program, &*c.label, &*c.kind, Json(&c.features), *occurrence];
        let sql =
            "SELECT id FROM series WHERE program = ? AND label = ? AND type = ? AND features = ? AND occurrence = ?";
        if let Some(id) = db.value(sql, key)? {
            return Ok(id);
        }
        db.run("INSERT INTO series VALUES (NULL, ?, ?, ?, ?, ?)", key)?;
        Ok(db.last_insert_rowid())
    }
}

/// Adds to a characteristic that is stored already.
pub(crate) fn add_details(db: &Connection, job: JobId, seq: u32, details: &Details) -> Result<()> {
    let sql = "UPDATE characteristics SET extra = json_patch(coalesce(extra, '{}'), ?) WHERE job = ? AND seq = ?";
    db.run(sql, (Json(details), job, seq)).map(drop)
}

/// The details of those of a job's characteristics that have any, by their place.
pub(crate) fn details_of_job(db: &Connection, job: JobId) -> Result<BTreeMap<usize, Details>> {
    let sql = "SELECT seq, extra FROM characteristics WHERE job = ? AND extra IS NOT NULL";
    let all = db.rows(sql, [job], |row| Ok((row.get::<_, u32>(0)? as usize, json::<Details>(row, 1)?)))?;
    Ok(all.into_iter().filter(|(_, details)| !details.is_empty()).collect())
}

/// A job's characteristics, in program order.
pub(crate) fn of_job(db: &Connection, job: JobId) -> Result<Vec<Characteristic>> {
    let sql =
        "SELECT label, type, features, line, status, nominal, measured, deviation, lower, upper, coalesce(extra, '{}')
               FROM characteristics JOIN series ON id = series WHERE job = ? ORDER BY seq";
    db.rows(sql, [job], fields)?.into_iter().map(|fields| Ok(serde_json::from_value(fields.into())?)).collect()
}

fn fields(row: &Row) -> rusqlite::Result<Map<String, Value>> {
    let text = |column| row.get::<_, String>(column).map(Value::from);
    let number = |column| row.get::<_, Option<f64>>(column).map(Value::from);
    let values = [
        text(0)?,
        text(1)?,
        json(row, 2)?,
        json!(row.get::<_, u32>(3)?),
        text(4)?,
        number(5)?,
        number(6)?,
        number(7)?,
        number(8)?,
        number(9)?,
    ];
    let mut fields: Map<String, Value> = json(row, 10)?;
    fields.extend(IN_COLUMNS.map(String::from).into_iter().zip(values));
    Ok(fields)
}
