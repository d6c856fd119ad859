//! The rules of clause 6 that concern one statement and that its type does not state.

use super::Seen;
use crate::expr::{Expr, Type};
use crate::label::LabelKind;
use crate::report::Report;
use crate::statement::*;
use crate::support;
use tandem_record::{Code, Diagnostic};

/// The index of the item at fault, and the fault.
type Checked = Result<(), (usize, Box<Diagnostic>)>;

fn require(holds: bool, item: usize, code: Code, message: impl FnOnce() -> String) -> Checked {
    if holds { Ok(()) } else { Err((item, Box::new(Diagnostic::error(code, message())))) }
}

fn form(holds: bool, item: usize, message: &str) -> Checked {
    require(holds, item, Code::Syntax, || message.to_owned())
}

#[inline]
pub(super) fn check(seen: &Seen<'_>, kind: &Kind, report: &mut Report) {
    if let Some(what) = deleted(kind) {
        report.vendor(seen.site, format!("{what} has been deleted from the standard (Annex G)"));
    }
    if let Kind::Pause = kind {
        report.vendor(seen.site, "PAUSE is not a DMIS statement; it is read as a hold for the operator");
    }
    if let Some((message, help)) = likely_slip(kind) {
        report.keep(seen.site, Diagnostic::warning(Code::Value, message).with_help(help), None);
    }
    if let Err((item, fault)) = rules(seen, kind) {
        report.add(seen.site_at(item), *fault);
    } else if let Some(row) = support::refusal(kind.major(), seen.items) {
        report.error(seen.site, Code::Unsupported, format!("{} is not executed: {}", row.title(), row.reason));
    }
}

/// What is standard DMIS, but hardly what was meant; and its remedy.
#[inline]
fn likely_slip(kind: &Kind) -> Option<(&'static str, &'static str)> {
    match kind {
        Kind::Tol(tol) if has_swapped_limits(&tol.tolerance) => {
            Some(("the lower limit is above the upper, so a job stops here", "the lower comes first, as in -0.1,0.1"))
        }
        Kind::Output(output) => {
            let Output::Features { subjects, tolerances, .. } = &**output else { return None };
            let is_unjudged = subjects.iter().all(|subject| subject.kind == LabelKind::Fa)
                && !tolerances.is_empty()
                && tolerances.iter().all(|tolerance| tolerance.kind == LabelKind::T);
            is_unjudged.then_some(("a T() is only written out, so this judges nothing", "write TA() to evaluate it"))
        }
        _ => None,
    }
}

fn has_swapped_limits(tolerance: &Tolerance) -> bool {
    use Tolerance::*;
    let (Diameter { limits, .. }
    | PolarRadius(limits)
    | Coordinate { limits, .. }
    | Radius { limits, .. }
    | Width { limits, .. }) = tolerance
    else {
        return false;
    };
    limits.lower.number().zip(limits.upper.number()).is_some_and(|(lower, upper)| lower > upper)
}

#[inline]
fn deleted(kind: &Kind) -> Option<&'static str> {
    Some(match kind {
        Kind::Scan(_) | Kind::Scnpln(_) | Kind::Gecomp(_) => kind.major().word(),
        Kind::Extfil { language: Language::Sys, .. } => "EXTFIL/SYS",
        Kind::Snsdef(definition) if matches!(definition.sensor, SensorDefinition::Xray(_)) => "SNSDEF/XRAY",
        Kind::Meas(meas) if meas.shape == FeatureType::Pattern => "MEAS/PATERN",
        Kind::Const(construction) => match **construction {
            Const::Feature { shape: FeatureType::Pattern, method: Construction::BestFit(_), .. } => {
                "CONST/PATERN with BF"
            }
            _ => return None,
        },
        Kind::Call(call) => match **call {
            Call::Routine { timing: Some(CallTiming::Spawn), .. }
            | Call::Command { timing: Some(CallTiming::Spawn), .. } => "SPAWN",
            _ => return None,
        },
        _ => return None,
    })
}

#[inline]
fn rules(seen: &Seen<'_>, kind: &Kind) -> Checked {
    let type_at = |item: usize| seen.items[item].value_type.unwrap_or(Type::Unknown);
    let last = seen.items.len().saturating_sub(1);
    match kind {
        Kind::Assign { .. } => assignable(type_at(0), type_at(1), 1),
        Kind::Value(value) => assignable(type_at(0), query_type(&value.query), 0),
        Kind::Iterat(_) => assignable(type_at(0), Type::Real, 0),
        Kind::Obtain(obtain) => {
            require(type_at(0) != Type::Vector, 0, Code::Type, || "OBTAIN gives one parameter, never a vector".into())?;
            positive(&obtain.ordinal, last, "the first parameter is number 1")
        }
        Kind::Do(do_loop) => {
            require(type_at(0).fits(Type::Integer), 0, Code::Type, || {
                "the index of a loop must be an integer variable".into()
            })?;
            let stands_still = do_loop.step.as_ref().is_some_and(|step| step.number() == Some(0.0));
            require(!stands_still, last, Code::Value, || "a loop with a step of 0 would never end".into())
        }
        Kind::Select(_) | Kind::Case(_) => {
            let holds = type_at(0).fits(Type::Integer) || type_at(0) == Type::Text;
            require(holds, 0, Code::Type, || format!("expected an integer or a text, found {}", type_at(0)))
        }
        Kind::Decl(decl) => {
            if let DataType::Char(length) = &decl.data_type {
                positive(length, last - decl.variables.len(), "a CHAR variable holds at least one character")?;
            }
            let first = seen.items.len() - decl.variables.len();
            decl.variables.iter().zip(first..).try_for_each(|(declared, item)| {
                declared.0.indices.iter().try_for_each(|size| positive(size, item, "an array has at least one element"))
            })
        }
        Kind::Read { fields, .. } => (fields.iter().zip(1..)).try_for_each(|(field, item)| {
            form(matches!(field.value, Expr::Variable(_)), item, "READ needs a variable here")
        }),
        Kind::Includ { language, .. } => form(*language != Language::Sys, 0, "expected DMIS or DME"),
        Kind::Fedrat { motion, rate } => match (motion, rate) {
            (Velocity::HeadRotation, _) | (_, Feed::Share(_) | Feed::High | Feed::Low | Feed::Default) => Ok(()),
            _ => form(
                (*motion == Velocity::Table) == matches!(rate, Feed::TurnsPerMinute(_)),
                1,
                "RPM is the unit of ROTVEL, and only of that",
            ),
        },
        Kind::Aclrat { motion, rate } => match (motion, rate) {
            (Acceleration::HeadRotation, _) | (_, Ramp::Share(_) | Ramp::High | Ramp::Low | Ramp::Default) => Ok(()),
            _ => form(
                (*motion == Acceleration::Table) == matches!(rate, Ramp::TurnsPerMinuteSquared(_)),
                1,
                "RPMM is the unit of ROTACL, and only of that",
            ),
        },
        Kind::Goto(goto) => match &**goto {
            Goto::Axes(targets) => form(distinct(targets, |target| target.axis), 0, "an axis is named twice"),
            _ => Ok(()),
        },
        Kind::Trans(trans) => form(distinct(&trans.shifts, |shift| shift.origin), 1, "an origin is named twice"),
        Kind::Datset(datset) => match &datset.frame {
            FrameSource::Datums(roles) => {
                let idle = roles.iter().any(|role| role.direction.is_none() && role.origins.is_empty());
                form(!idle, 1, "each datum needs a direction or an origin after it")
            }
            _ => Ok(()),
        },
        Kind::Meas(meas) => {
            form(meas.compensation.is_none() || meas.shape == FeatureType::Point, 1, "only a POINT takes COMP")?;
            let measurable = !matches!(meas.shape, FeatureType::Compound | FeatureType::Geometry);
            require(measurable, 0, Code::Syntax, || format!("a {} is constructed, not measured", meas.shape))
        }
        Kind::Rmeas(rmeas) => relative_measurement(rmeas, last),
        Kind::Const(construction) => match &**construction {
            Const::Feature { shape, method, .. } => constructible(*shape, method, kind),
            _ => Ok(()),
        },
        Kind::Geoalg(geoalg) => require(suits(&geoalg.algorithm, geoalg.shape), 1, Code::Syntax, || {
            format!("this algorithm does not fit a {}", geoalg.shape)
        }),
        Kind::Tol(tol) => tolerance(&tol.tolerance, last),
        Kind::Eval(eval) => match &**eval {
            Eval::Features { subjects, .. } => {
                form(subjects.iter().any(|subject| subject.kind != LabelKind::Dat), 0, "EVAL needs a feature")
            }
            Eval::KeyCharacteristic(_) => Ok(()),
        },
        Kind::Output(output) => match &**output {
            Output::Features { subjects, tolerances, .. } => {
                form(subjects.iter().any(|subject| subject.kind != LabelKind::Dat), 0, "OUTPUT needs a feature")?;
                form(
                    subjects.len() == 1 || !tolerances.is_empty(),
                    1,
                    "two features are output only with a tolerance between them",
                )
            }
            _ => Ok(()),
        },
        Kind::Calib(calib) => match &**calib {
            Calib::Sensor { routine: None, touches: None, .. } => {
                form(false, last, "a number of touches or a 'routine' must follow")
            }
            _ => Ok(()),
        },
        Kind::Sensor(sensor) => match &sensor.head {
            SensorHead::Star { count, tips } => {
                let agrees = count.number().is_none_or(|count| count == tips.len() as f64);
                require(agrees, 2, Code::Value, || format!("{} tip(s) follow", tips.len()))
            }
            _ => Ok(()),
        },
        _ => Ok(()),
    }
}

fn positive(value: &Expr, item: usize, message: &str) -> Checked {
    require(value.number().is_none_or(|value| value >= 1.0), item, Code::Value, || message.to_owned())
}

fn distinct<T, K: PartialEq>(items: &[T], key: impl Fn(&T) -> K) -> bool {
    (1..items.len()).all(|index| items[..index].iter().all(|earlier| key(earlier) != key(&items[index])))
}

/// Any number may be assigned to any numeric variable (6.3).
fn assignable(variable: Type, value: Type, item: usize) -> Checked {
    let holds = value.fits(variable) || (variable, value) == (Type::Integer, Type::Real);
    require(holds && value != Type::Angle, item, Code::Type, || {
        format!("the variable holds {variable}, and cannot take {value}")
    })
}

fn query_type(query: &Query) -> Type {
    use Query::*;
    match query {
        Badtst | Croscl | Czslct(_) | Finpos | Prcomp | Ptbuff | Scnmod | Tecomp => Type::Bool,
        Tolerance { query: ToleranceQuery::In | ToleranceQuery::Out, .. } => Type::Bool,
        Bound { query: BoundQuery::Count, .. } | Feature { query: FeatureQuery::Points, .. } => Type::Integer,
        Goto(Coordinate::Position) | Ptmeas(Coordinate::Position) | Snsmnt(_) => Type::Vector,
        Aclrat { unit: true, .. }
        | Fedrat { unit: true, .. }
        | Snset(SettingQuery::Clearance | SettingQuery::Depth) => Type::Text,
        Aclrat { .. } | Fedrat { .. } | Snset(_) | Goto(_) | Ptmeas(_) | Deflection => Type::Real,
        Feature { .. } | Table { .. } | Sensor { .. } | Wrist { .. } | Tolerance { .. } => Type::Real,
        Bound { .. } | Crmode | Crslct | Datset | Dmismd(_) | Dmismn(_) | Filnam(_) | ErrorHandler | ErrorClass => {
            Type::Text
        }
        Geoalg(_) | Mode | Snslct | Units(_) | Wkplan | Criticality(_) => Type::Text,
    }
}

/// 6.154 to 6.160
fn relative_measurement(rmeas: &Rmeas, last: usize) -> Checked {
    use FeatureType::*;
    let shape = rmeas.shape;
    form(!rmeas.orient || shape == Slot, last, "only a CPARLN takes ORIENT")?;
    let suits = match &rmeas.reference {
        Reference::Feature { axis: None, .. } => !matches!(shape, Compound | Geometry | Pattern),
        Reference::Feature { .. } | Reference::Axis(_) => {
            matches!(shape, Curve | Line | Plane | Surface | Sphere | Torus | Point | EdgePoint)
        }
        Reference::Surface { edge_offset: Some(_), .. } => shape == EdgePoint,
        Reference::Surface { direction, axis, .. } => {
            direction.is_none()
                && axis.is_none()
                && matches!(shape, Arc | Circle | Ellipse | Object | Slot | Curve | Line | Point)
        }
    };
    require(suits, 3, Code::Syntax, || format!("RMEAS/{shape} does not take this reference"))
}

/// 6.14 to 6.28
fn constructible(shape: FeatureType, method: &Construction, kind: &Kind) -> Checked {
    use Construction as By;
    use FeatureType::*;
    let shapes: &[FeatureType] = match method {
        By::BestFit(_) => &[
            Arc,
            Circle,
            Cone,
            Slot,
            Cylinder,
            Ellipse,
            Curve,
            Surface,
            Line,
            ParallelPlanes,
            Plane,
            Prism,
            Sphere,
            SymmetricPlanes,
            Torus,
            Pattern,
        ],
        By::Transform { .. } => &[
            Arc, Circle, Cone, Slot, Cylinder, Ellipse, Curve, Surface, Line, Pattern, Plane, Point, Prism, Sphere,
            Torus,
        ],
        By::Intersection(..) => &[Circle, Line, Point, Ellipse],
        By::MidLine(..) | By::ProjectLine { .. } => &[Line],
        By::MidPlane(..) => &[Plane],
        By::MidPoint(..) | By::ProjectPoint { .. } | By::Pierce(..) | By::Vertex(_) | By::Move { .. } => &[Point],
        By::Curve(..) | By::Extreme { .. } | By::Centroid(_) => &[Point],
        By::Project { .. } => &[Arc, Circle, Slot, Ellipse, Curve],
        By::Tangent(..) => &[Circle, Line],
        By::TangentThrough { .. } => &[Circle, Line, Plane],
        By::Perpendicular { .. } | By::Parallel { .. } | By::Offset(_) => &[Line, Plane],
        By::ConeAtDiameter { .. } | By::ConeAtDistance { .. } => &[Circle],
        By::NearestPoint(_) => &[Geometry],
        By::Build => &[Compound, Pattern],
        By::Retrieve { .. } => &[Point, Circle, Slot, Cylinder, EdgePoint, Sphere],
    };
    require(shapes.contains(&shape), 2, Code::Syntax, || {
        format!("{} does not construct a {shape}", kind.parameters()[2])
    })?;
    match method {
        By::Retrieve { lengths, .. } => {
            let counts: &[usize] = match shape {
                Circle | Slot => &[2],
                EdgePoint => &[4],
                Sphere => &[1, 4],
                _ => &[1],
            };
            require(counts.contains(&lengths.len()), 3, Code::Syntax, || {
                format!("RETRIEVE takes {} number(s) for a {shape}", counts[0])
            })
        }
        _ => Ok(()),
    }
}

/// 6.107
fn suits(algorithm: &Algorithm, shape: FeatureType) -> bool {
    use FeatureType::*;
    match algorithm {
        Algorithm::Default | Algorithm::External { .. } | Algorithm::LeastSquares => true,
        Algorithm::MinMax => !matches!(shape, Slot | Object | Revolution),
        Algorithm::MaxInscribed | Algorithm::MinCircumscribed => !matches!(
            shape,
            Arc | Slot | Ellipse | Curve | Surface | Line | Object | Plane | Prism | Revolution | Point | EdgePoint
        ),
        Algorithm::BSpline => matches!(shape, Curve | Revolution),
        Algorithm::Bezier | Algorithm::Nurbs => shape == Surface,
    }
}

fn tolerance(tolerance: &Tolerance, last: usize) -> Checked {
    let without_max = |datums: &[DatumReference]| {
        form(datums.iter().all(|datum| datum.max.is_none()), last, "only ANGLR, PARLEL and PERP take MAX")
    };
    match tolerance {
        Tolerance::Position { segment, .. } => without_max(&segment.datums),
        Tolerance::CompositePosition { pattern, feature } => {
            without_max(&pattern.datums).and(without_max(&feature.datums))
        }
        Tolerance::CompositeLineProfile { pattern, feature }
        | Tolerance::CompositeSurfaceProfile { pattern, feature } => {
            without_max(&pattern.datums).and(without_max(&feature.datums))
        }
        Tolerance::SurfaceProfile(profile) => without_max(&profile.datums),
        Tolerance::LineProfile { profile, .. } | Tolerance::PointProfile(profile) => {
            without_max(&profile.datums).and(form(!profile.average, last, "PROFL and PROFP do not take AVGDEV"))
        }
        Tolerance::Symmetry { datum, .. } => without_max(std::slice::from_ref(datum)),
        Tolerance::Diameter { average, min_max, .. } => {
            form(!(*average && *min_max), last, "expected AVG or MINMAX, not both")
        }
        _ => Ok(()),
    }
}
