//! The block between `MEAS`, `RMEAS` or `CALIB` and `ENDMES`.

use std::rc::Rc;

use nalgebra::{Isometry3, Vector3};
use tandem_dmis::statement::{self as dmis};
use tandem_dmis::{Label, LabelKind};
use tandem_metrology::Shape;
use tandem_record::{Code, Name};

use super::relative::Relative;
use super::touch::{Placement, Target};
use super::{Guidance, Taken, automatic, fit, pattern};
use crate::Stand;
use crate::engine::{Context, Fault, Outcome};
use crate::features::{self, Feature, Form, Geometry, Hit, InDmis, Made, Nominal, Operand, SurfacePoint, Wall};
use crate::frames::Frames;
use crate::language::unmeasured;
use crate::output::report;
use crate::{motion, scanning, sensors};

/// The most touches that one `MEAS` may ask to have generated.
const MOST_TOUCHES: usize = 1_000_000;
/// The most touches that a block makes room for in advance.
const USUAL_TOUCHES: usize = 64;

/// A block that is open. Its points and vectors are in the numbers of its nominal, as the part lay when it began.
#[derive(Clone)]
pub(crate) struct Block {
    pub label: Name,
    pub nominal: Rc<Nominal>,
    /// The nominal's, which every touch needs.
    pub(super) shape: Option<Shape>,
    pub purpose: Purpose,
    pub guidance: Guidance,
    /// The touches that its statement asks for.
    pub count: usize,
    pub hits: Vec<Hit>,
    /// Targets of `PTMEAS` that wait to be joined into a scan.
    pub waypoints: Vec<Target>,
    /// For each position of the tables: the first hit taken there, and how they had carried the part.
    pub stations: Vec<(usize, Isometry3<f64>)>,
    /// From its numbers to part space.
    pub frames: Frames,
    /// From its numbers to where they would lie in the machine if no table had turned.
    pub at_rest: Frames,
    /// What its feature rides.
    pub stand: Stand,
    pub(super) relative: Relative,
    pub(super) occurrence: u32,
    /// Tells the next hit from all others of the block.
    pub next_index: u64,
    /// How many generated touches have been taken.
    pub(super) generated: usize,
    /// Whether a `PTMEAS` has failed, which the program may then have passed over.
    pub(super) missed: bool,
    pub(super) carriages: Vec<Name>,
    line: u32,
}

/// What a block's hits are for.
#[derive(Clone)]
pub(crate) enum Purpose {
    Feature(Option<Compensation>),
    Calibration(sensors::Task),
}

/// The direction in which `MEAS/POINT,COMP` offsets a point.
#[derive(Clone)]
pub(crate) enum Compensation {
    NearestAxis,
    Along(Vector3<f64>),
    /// Towards or away from an axis through the origin.
    AboutAxis(Vector3<f64>),
    AboutOrigin,
    Surface(Rc<Geometry>),
    Drafted(Rc<crate::cad::Draft>),
}

impl Compensation {
    /// The normal of the surface under a hit.
    fn normal(&self, hit: &Hit) -> Outcome<Vector3<f64>> {
        let from_origin = hit.center.coords;
        let line = match self {
            Self::Along(normal) => return Ok(*normal),
            Self::NearestAxis => Some(Vector3::ith(hit.normal.iamax(), 1.0)),
            Self::AboutAxis(axis) => (from_origin - axis * axis.dot(&from_origin)).try_normalize(1e-9),
            Self::AboutOrigin => from_origin.try_normalize(1e-9),
            Self::Surface(geometry) if matches!(geometry.form, Form::Point) => {
                (hit.center - geometry.point).try_normalize(1e-9)
            }
            Self::Surface(geometry) => Wall::of(geometry).foot(&hit.center).map(|foot| foot.normal),
            Self::Drafted(draft) => {
                draft.foot(&hit.center, crate::cad::Side::Touched(hit.normal)).map(|foot| foot.normal)
            }
        };
        let line = line.ok_or_else(|| Fault::new(Code::Degenerate, "COMP gives no direction at this point"))?;
        Ok(line * line.dot(&hit.normal).signum())
    }
}

impl Block {
    /// An empty copy for one carriage section. `section` counts the sections of the block from 1, in text order.
    pub(crate) fn share(&self, section: usize) -> Self {
        Self {
            label: self.label.clone(),
            nominal: self.nominal.clone(),
            purpose: self.purpose.clone(),
            hits: vec![],
            waypoints: vec![],
            stations: vec![],
            relative: self.relative.clone(),
            next_index: (section as u64) << 32,
            carriages: vec![],
            ..*self
        }
    }

    /// Takes over the hits of one section; sections come in text order.
    pub(crate) fn absorb(&mut self, mut part: Self) {
        part.stations.iter().for_each(|(first, carried)| self.note_station(self.hits.len() + first, *carried));
        self.hits.append(&mut part.hits);
        self.missed |= part.missed;
        part.carriages.iter().for_each(|carriage| self.note_carriage(carriage));
    }

    /// Forgets its hits, so that the feature can be measured again.
    pub(crate) fn start_over(&mut self) {
        (self.hits, self.stations, self.generated) = (vec![], vec![], 0);
    }

    /// The actual, from what a fit has made of the hits.
    pub(crate) fn into_feature(self, cx: &Context, made: Made) -> Feature {
        Feature {
            nominal_frame: self.frames.nominal,
            actual_frame: self.frames.actual,
            carriages: self.carriages,
            line: self.line,
            ..Feature::new(cx, self.label, self.nominal, made.transformed(&self.frames.actual))
        }
    }

    pub(super) fn note_station(&mut self, first: usize, carried: Isometry3<f64>) {
        if self.stations.last().is_none_or(|(_, earlier)| *earlier != carried) {
            self.stations.push((first, carried));
        }
    }

    pub(super) fn note_carriage(&mut self, carriage: &Name) {
        if !self.carriages.contains(carriage) {
            self.carriages.push(carriage.clone());
        }
    }
}

/// The open block.
pub(crate) fn block(cx: &mut Context) -> Outcome<&mut Block> {
    cx.block.as_mut().ok_or_else(outside_a_block)
}

pub(super) fn outside_a_block() -> Fault {
    Fault::new(Code::Section, "this statement belongs between MEAS and ENDMES")
}

/// Whether a programmed move is to be made. In a block it also ends a scan.
pub(crate) async fn may_move(cx: &mut Context) -> Outcome<bool> {
    scanning::end_scan(cx).await?;
    if cx.modal.mode == dmis::Mode::Man {
        cx.warn(Code::Assumed, "under MODE/MAN the operator moves the machine, so this move is not made");
        return Ok(false);
    }
    Ok(cx.block.as_ref().is_none_or(|block| block.guidance == Guidance::Program))
}

pub(crate) fn meas(cx: &mut Context, statement: &dmis::Meas) -> Outcome {
    let compensation = match &statement.compensation {
        None | Some(dmis::Compensation::Dme) => None,
        Some(dmis::Compensation::NearestAxis) => Some(Compensation::NearestAxis),
        Some(dmis::Compensation::Along(direction)) => Some(Compensation::Along(*cx.direction(direction)?)),
        Some(dmis::Compensation::Polar) => Some(Compensation::AboutAxis(cx.modal.plane.axes()[2])),
        Some(dmis::Compensation::Spherical) => Some(Compensation::AboutOrigin),
        Some(dmis::Compensation::Feature(label)) if label.kind == LabelKind::G => {
            Some(Compensation::Drafted(crate::cad::Draft::of(cx, &cx.name(label)?)?))
        }
        Some(dmis::Compensation::Feature(label)) => {
            Some(Compensation::Surface(Operand::read(cx, label)?.geometry.into()))
        }
    };
    open_feature(cx, statement.shape, &statement.label, &statement.touches, compensation)
}

pub(super) fn open_feature(
    cx: &mut Context,
    shape: dmis::FeatureType,
    label: &Label,
    count: &dmis::Integer,
    compensation: Option<Compensation>,
) -> Outcome {
    let name = cx.name(label)?;
    let nominal = cx.get::<Nominal>(&name)?;
    features::expect_type(&name, &nominal, shape.word())?;
    let count = cx.count(count, "the number of touches")?;
    open(cx, name, nominal, count, Purpose::Feature(compensation))
}

pub(crate) fn open(cx: &mut Context, label: Name, nominal: Rc<Nominal>, count: usize, purpose: Purpose) -> Outcome {
    if count > MOST_TOUCHES {
        return Err(Fault::new(Code::Limit, format!("a feature can be asked for {MOST_TOUCHES} touches at most")));
    }
    let guidance = Guidance::choose(cx, &nominal);
    let occurrence = cx.count_measurement(&label);
    let (frames, tables) = (cx.frames(), cx.tables());
    let stand = match &purpose {
        Purpose::Calibration(task) => {
            task.stand(cx, &(tables.mount().actual * frames.actual * nominal.geometry.point))?
        }
        _ => cx.stand_at(tables.active, &(frames.actual * nominal.geometry.center()))?,
    };
    cx.block = Some(Block {
        label,
        shape: nominal.geometry.shape(),
        nominal,
        purpose,
        guidance,
        count,
        hits: Vec::with_capacity(count.min(USUAL_TOUCHES)),
        waypoints: vec![],
        stations: vec![],
        frames,
        at_rest: tables.of(stand).carried.inverse() * tables.mount() * frames,
        stand,
        relative: Relative::default(),
        occurrence,
        next_index: 0,
        generated: 0,
        missed: false,
        carriages: vec![],
        line: cx.origin().line,
    });
    Ok(())
}

/// `ENDMES`. The block stays open until this has succeeded, so that a program can handle a fault and resume.
pub(crate) async fn endmes(cx: &mut Context) -> Outcome {
    scanning::end_scan(cx).await?;
    match block(cx)?.purpose.clone() {
        Purpose::Feature(_) if matches!(block(cx)?.nominal.geometry.form, Form::Pattern { .. }) => {
            pattern::finish(cx).await?
        }
        Purpose::Feature(compensation) => finish_feature(cx, compensation).await?,
        Purpose::Calibration(task) => sensors::calibrate(cx, task).await?,
    }
    cx.block = None;
    Ok(())
}

pub(super) async fn finish_feature(cx: &mut Context, compensation: Option<Compensation>) -> Outcome {
    let open = block(cx)?;
    if open.missed && open.hits.len() < open.nominal.geometry.form.least_points() {
        return Err(unmeasured::spoil(cx));
    }
    if open.count == 0 && open.hits.is_empty() && matches!(open.nominal.geometry.form, Form::Point) {
        record_position(cx).await?;
    } else {
        automatic::complete(cx).await?;
    }
    let mut open = block(cx)?.clone();
    let mut hits = std::mem::take(&mut open.hits);
    if let Some(expansion) = cx.modal.probing.thermal.part {
        let to_part = open.frames.actual;
        for hit in &mut hits {
            let mut in_part = hit.transformed(&to_part);
            expansion.undo(&mut in_part);
            hit.center = to_part.inverse_transform_point(&in_part.center);
        }
    }
    for hit in &mut hits {
        hit.normal = compensation.as_ref().map_or(Ok(hit.normal), |compensation| compensation.normal(hit))?;
    }
    let start = open.relative.moved(&open.nominal);
    let taken = if open.guidance == Guidance::Operator { Taken::ByOperator } else { Taken::ByProgram };
    let mut made = fit(cx, &open.label, &start, hits, taken).await?;
    if let Some(place) = reversed_touch(&open, &made) {
        let (number, label) = (place + 1, &open.label);
        let message = format!(
            "touch {number} of F({label}) comes from inside the material, which falsifies the result; check its i,j,k"
        );
        cx.warn(Code::Value, message);
    }
    made.geometry.point += open.relative.lift(&made.geometry);
    made.evidence.has_depth = open.relative.gives_depth();
    let (label, algorithm) = (open.label.clone(), cx.modal.probing.fitting(made.geometry.form.word()).word());
    open.into_feature(cx, made).store(cx)?;
    report::note_measurement(cx, &label, algorithm).await
}

/// The first touch of a feature of size whose direction opposes the fitted surface. An operator's touches have none.
fn reversed_touch(open: &Block, made: &Made) -> Option<usize> {
    let is_directed = open.guidance != Guidance::Operator && made.geometry.side.is_some();
    made.hits.iter().position(|hit| is_directed && hit.radius > 0.0 && hit.normal.dot(&hit.target.normal) < -0.5)
}

/// `MEAS/POINT,F(),0`: the point is wherever the tip's centre stands.
async fn record_position(cx: &mut Context) -> Outcome {
    let here = motion::locate(cx).await?;
    let (point, carriage) = (Placement::now(cx)?.to_machine.inverse_transform_point(&here), cx.carriage_name());
    let open = block(cx)?;
    open.hits.push(Hit::at(SurfacePoint { point, normal: open.nominal.geometry.direction }));
    open.note_carriage(&carriage);
    Ok(())
}
