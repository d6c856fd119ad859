//! `CALIB/RTAB`: finding a rotary table's axis (clause 5.4.3.1).

use std::f64::consts::TAU;
use std::rc::Rc;

use nalgebra::Point3;
use tandem_dmis::Label;
use tandem_metrology::construct::{Line, Plane, line_and_plane};
use tandem_record::{Code, Name};

use super::calibration::{fit_artefact, measure_artefact, now, plausible};
use crate::engine::{Context, Fault, Outcome};
use crate::features::{Form, Geometry, Hit, Operand, SurfacePoint};
use crate::measurement::{self, Placement};
use crate::motion::{self, Table, TableAxis};

/// The most that an axis may be off its `ROTDEF`: at its centre, and 100 mm along it.
const MOST_ERROR: f64 = 2.0;
const LEAN_HEIGHT: f64 = 100.0;

/// The most positions at which an artefact is measured.
const MOST_POSITIONS: usize = 360;

/// How one table is to be calibrated.
#[derive(Clone)]
pub(crate) struct Task {
    pub(super) table: Name,
    method: Method,
}

#[derive(Clone)]
enum Method {
    /// Features have given the axis, in machine coordinates.
    Known(TableAxis),
    /// A sphere on the table is measured at this many angles. Its centres lie on a circle about the axis.
    Turning(usize),
}

/// What is kept of a table's calibration.
#[derive(Clone, Debug)]
pub(crate) struct TableCalibration {
    pub axis: TableAxis,
    pub date: String,
    /// The sphere, where it lay with the table at its starting angle.
    pub artefact: Option<(Name, Geometry)>,
}

impl TableCalibration {
    /// What is saved of a table that was never calibrated.
    pub(crate) fn none(axis: TableAxis) -> Self {
        Self { axis, date: String::new(), artefact: None }
    }

    /// Refuses an axis that is too far from its `ROTDEF`.
    pub(crate) fn check(&self, nominal: &TableAxis) -> Outcome {
        let (help, lean) =
            ("check the table's ROTDEF and the artefact", (self.axis.direction - nominal.direction).norm());
        plausible("the error of the table's centre", (self.axis.center - nominal.center).norm(), MOST_ERROR, help)?;
        plausible("the lean of the table's axis over 100 mm", lean * LEAN_HEIGHT, MOST_ERROR, help)
    }
}

impl Task {
    pub(super) fn by_turning(cx: &Context, table: &Label, positions: usize) -> Outcome<Self> {
        let table = cx.name(table)?;
        cx.get::<Table>(&table)?;
        Ok(Self { table, method: Method::Turning(positions.clamp(3, MOST_POSITIONS)) })
    }

    /// The first feature fixes all that it can, and the second the rest.
    pub(super) fn from_features(cx: &Context, table: &Label, first: &Operand, second: &Operand) -> Outcome<Self> {
        let (center, direction) = match (first.geometry.as_line(), first.geometry.as_plane()) {
            (Some(axis), _) => {
                let line = Line::new(axis);
                let center = match second.geometry.as_plane() {
                    Some(top) => line_and_plane(&line, &Plane::new(top))?,
                    None => line.project(&second.point()?),
                };
                (center, axis.1)
            }
            (None, Some(top)) => {
                let plane = Plane::new(top);
                let center = match second.geometry.as_line() {
                    Some(axis) => line_and_plane(&Line::new(axis), &plane)?,
                    None => plane.project(&second.point()?),
                };
                (center, top.1)
            }
            (None, None) => return Err(first.is_not("an axis or a plane")),
        };
        let to_machine = cx.tables().mount().actual * cx.frames().actual;
        let axis = TableAxis { center: to_machine * center, direction: to_machine * direction };
        Ok(Self { table: cx.name(table)?, method: Method::Known(axis) })
    }

    /// `RECALIB`: the one table that was calibrated by turning, on the same sphere.
    pub(super) fn again(cx: &Context) -> Outcome<(Name, Geometry, Self)> {
        let mut repeatable = vec![];
        for name in cx.visible::<Table>() {
            let artefact = cx.get::<Table>(&name)?.calibration.as_ref().and_then(|earlier| earlier.artefact.clone());
            repeatable.extend(artefact.map(|artefact| (name, artefact)));
        }
        let [(table, (label, sphere))] = &repeatable[..] else {
            let fault = Fault::new(Code::Undefined, "RECALIB needs exactly one table that was calibrated on a sphere");
            return Err(fault.help("name the table and the sphere: CALIB/RTAB,RT(name),F(sphere),n"));
        };
        let carried = cx.tables().of(cx.get::<Table>(table)?.stand(cx)?).carried;
        let to_active = (cx.tables().mount().actual * cx.frames().actual).inverse() * carried.actual;
        Ok((label.clone(), sphere.transformed(&to_active), Self { table: table.clone(), method: Method::Turning(3) }))
    }
}

pub(super) async fn calibrate(cx: &mut Context, task: Task) -> Outcome {
    let (axis, artefact) = match task.method {
        Method::Known(axis) => (axis, None),
        Method::Turning(positions) => {
            let centers = if measurement::block(cx)?.hits.is_empty() {
                turn_and_measure(cx, &task.table, positions).await?
            } else {
                programmed(cx)?
            };
            let open = measurement::block(cx)?;
            let artefact = (open.label.clone(), open.nominal.geometry.transformed(&open.at_rest.actual));
            (axis_through(cx, &task.table, &centers)?, Some(artefact))
        }
    };
    let table = cx.get::<Table>(&task.table)?;
    let (unturn, nominal) = (table.base_pose(cx)?.actual.inverse(), table.nominal);
    let direction = unturn * axis.direction;
    let axis =
        TableAxis { center: unturn * axis.center, direction: direction * direction.dot(&nominal.direction).signum() };
    let calibration = TableCalibration { axis, date: now(cx), artefact };
    calibration.check(&nominal)?;
    cx.save(&("RT", task.table.clone()), None, &calibration)?;
    cx.define(&task.table, Table { calibration: Some(Rc::new(calibration)), ..Table::clone(&table) })
}

/// The sphere's centres in the machine, at even steps of one whole turn.
async fn turn_and_measure(cx: &mut Context, table: &Name, positions: usize) -> Outcome<Vec<Point3<f64>>> {
    let mut centers = vec![];
    for _ in 0..positions {
        measurement::block(cx)?.start_over();
        let sphere = measure_artefact(cx).await?.geometry;
        let placement = Placement::now(cx)?;
        centers.push(placement.to_carriage.inverse() * placement.to_machine * sphere.point);
        // The sphere must pass clear of the tip, and so must the load that holds it.
        let up = placement.to_machine * sphere.direction * sphere.form.diameter().unwrap_or(0.0);
        let above = placement.to_machine * sphere.point + up * 2.0;
        motion::move_to(cx, above).await?;
        let on_top = motion::Stands::of(cx)?.on_top_of_load(above - up);
        if on_top != above - up {
            motion::move_to(cx, on_top + up).await?;
        }
        motion::turn(cx, table, TAU / positions as f64, false).await?;
    }
    Ok(centers)
}

/// The same from the program's own touches, which its `ROTAB`s divide into positions.
fn programmed(cx: &mut Context) -> Outcome<Vec<Point3<f64>>> {
    let open = measurement::block(cx)?;
    let ends = open.stations.iter().skip(1).map(|(start, _)| *start).chain([open.hits.len()]);
    let center = |((start, carried), end): (&(usize, _), usize)| {
        let sphere = fit_artefact(&open.label, &open.nominal.geometry, open.hits[*start..end].to_vec())?;
        Ok(carried * open.at_rest.actual * sphere.geometry.point)
    };
    open.stations.iter().zip(ends).map(center).collect()
}

fn axis_through(cx: &Context, name: &Name, centers: &[Point3<f64>]) -> Outcome<TableAxis> {
    let table = cx.get::<Table>(name)?;
    let base = table.base_pose(cx)?.actual;
    let (center, normal) = (base * table.actual().center, base * table.actual().direction);
    let radius = centers.first().map_or(0.0, |first| (first - center).cross(&normal).norm());
    if centers.len() < 3 || radius < 10.0 {
        return Err(Fault::new(
            Code::Degenerate,
            "the sphere must be measured at three or more angles, at least 10 mm off the table's axis",
        ));
    }
    let hits = centers.iter().map(|&point| Hit::at(SurfacePoint { point, normal })).collect();
    let circle =
        measurement::fit_plainly(name, &Geometry::new(Form::Circle { diameter: 2.0 * radius }, center, normal), hits)?
            .geometry;
    Ok(TableAxis { center: Line::new((circle.point, circle.direction)).project(&center), direction: circle.direction })
}
