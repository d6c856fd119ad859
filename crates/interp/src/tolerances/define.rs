//! `TOL` (6.184 to 6.212): from each statement to its requirement.

use std::f64::consts::FRAC_PI_2;

use tandem_dmis::statement::{self as dmis, DistanceExtent, MaterialCondition, Tolerance};
use tandem_dmis::{Expr, Label};
use tandem_gdt::{Along, Extent, Profile, Size, Test, ZoneForm};
use tandem_metrology::Direction;

use super::requirement::{DatumLabel, Requirement, Tier};
use crate::engine::{Context, Fault, Outcome};
use crate::frames::{Axial, shifts, turns};
use crate::output::Field;

pub(crate) fn define(cx: &Context, statement: &dmis::Tol) -> Outcome {
    let (test, tiers) = Reader(cx).tolerance(&statement.tolerance)?;
    if tiers.iter().any(|tier| tier.lower.unwrap_or(0.0) > tier.upper) {
        let fault =
            Fault::bad_value("no part can meet this: the lower limit is above the upper, or the zone is negative");
        return Err(fault.help("limits are signed deviations from the nominal, such as -0.1,0.1"));
    }
    if tiers.iter().flat_map(|tier| &tier.unit).any(|&unit| unit <= 0.0) {
        return Err(Fault::bad_value("a unit length must be positive"));
    }
    let mut line = cx.evaluated()?;
    mark_tolerances(&mut line.fields, &test, &tiers);
    cx.define(&cx.name(&statement.label)?, Requirement { test, tiers, line, bounds: vec![] })
}

/// Limits and zones are written with the decimals of `DECPL/DEV` (clause 6.40); nominals, and a `LIMIT`, are not.
fn mark_tolerances(fields: &mut [Field], test: &Test, tiers: &[Tier]) {
    let limits = || tiers.iter().flat_map(|tier| [tier.lower, Some(tier.upper), tier.most]).flatten();
    let nominals = match test {
        Test::Distance { nominal: None, .. } => return,
        Test::Distance { .. } => 3,
        Test::AngleTo { .. } => 2,
        _ => 0,
    };
    for field in fields.iter_mut().skip(nominals) {
        match *field {
            Field::Length(value) if limits().any(|limit| limit == value) => *field = Field::Deviation(value),
            Field::Angle(value) if limits().any(|limit| limit == value) => *field = Field::AngleDeviation(value),
            _ => {}
        }
    }
}

/// Evaluates the parameters of a `TOL` statement.
struct Reader<'a>(&'a Context);

impl Reader<'_> {
    fn tolerance(&self, tolerance: &Tolerance) -> Outcome<(Test, Vec<Tier>)> {
        let cx = self.0;
        let one = |test, tier: Outcome<Tier>| Ok((test, vec![tier?]));
        let sized = |size, local, average, limits| one(Test::Size { size, local, average }, self.limits(limits));
        let coordinate = |along| Test::Coordinate { along, station: 0.0 };
        match tolerance {
            Tolerance::Diameter { limits, of, average, min_max } => {
                let size = match of {
                    None => Size::Diameter,
                    Some(dmis::MajorMinor::Major) => Size::Major,
                    Some(dmis::MajorMinor::Minor) => Size::Minor,
                };
                sized(size, *min_max, *average, limits)
            }
            Tolerance::Radius { limits, method, min_max } => {
                let is = |wanted| *method == Some(wanted);
                sized(
                    Size::Radius,
                    *min_max || is(dmis::RadiusMethod::Controlled),
                    is(dmis::RadiusMethod::Average),
                    limits,
                )
            }
            Tolerance::Width { limits, across, min_max } => {
                let size = match across {
                    None | Some(dmis::WidthDirection::Short) => Size::Width,
                    Some(dmis::WidthDirection::Long) => Size::Length,
                    Some(dmis::WidthDirection::Vector(vector)) => Size::Along(cx.direction(vector)?),
                };
                sized(size, *min_max, false, limits)
            }
            Tolerance::Angle(limits) => one(Test::IncludedAngle, self.angles(limits)),
            Tolerance::PolarAngle(limits) => one(coordinate(Along::Angle), self.angles(limits)),
            Tolerance::PolarRadius(limits) => one(coordinate(Along::Radius), self.limits(limits)),
            Tolerance::Coordinate { axis, limits, axial } => {
                let station = self.optional(axial.as_ref().and_then(|axial| axial.distance.as_deref()))?.unwrap_or(0.0);
                let test = Test::Coordinate { along: Along::Fixed(axis.axis()), station };
                one(test, self.from(self.limits(limits)?, axial.iter().map(|axial| &*axial.plane)))
            }
            Tolerance::AngleBetween { nominal, limits, plane } => {
                one(self.angle_to(nominal, plane)?, self.angles(limits))
            }
            Tolerance::AngleTo { nominal, limits, reference, plane } => {
                one(self.angle_to(nominal, plane)?, self.from(self.angles(limits)?, [&**reference]))
            }
            Tolerance::DistanceBetween { limits, along, extent } => self.distance(limits, along, *extent, None),
            Tolerance::DistanceTo { limits, reference, along, extent } => {
                self.distance(limits, along, *extent, Some(reference))
            }
            Tolerance::Circularity(zone) => one(Test::Circularity, self.zone(zone)),
            Tolerance::Cylindricity(zone) => one(Test::Cylindricity, self.zone(zone)),
            Tolerance::Flatness(flatness) => Ok((Test::Flatness, self.flatness(flatness)?)),
            Tolerance::Straightness { zone, axis, direction } => {
                let test = Test::Straightness { across: axis.map(Axial::axis), along: self.zone_direction(direction)? };
                Ok((test, self.straightness(zone)?))
            }
            Tolerance::Angularity { angle, orientation } => self.orientation(cx.angle(angle)?, orientation),
            Tolerance::Parallelism(orientation) => self.orientation(0.0, orientation),
            Tolerance::Perpendicularity(orientation) => self.orientation(FRAC_PI_2, orientation),
            Tolerance::Position { dimensions, segment, direction } => {
                let along = match direction {
                    None => None,
                    Some(dmis::PositionZone::Axis(axis)) => Some(Along::Fixed(axis.axis())),
                    Some(dmis::PositionZone::Vector(vector)) => Some(Along::Fixed(cx.direction(vector)?)),
                    Some(dmis::PositionZone::Radial) => Some(Along::Radius),
                    Some(dmis::PositionZone::Angle) => Some(Along::Angle),
                };
                one(
                    Test::Position { spatial: *dimensions == Some(dmis::Dimensions::Three), along },
                    self.segment(segment),
                )
            }
            Tolerance::CompositePosition { pattern, feature } => Ok((
                Test::Position { spatial: true, along: None },
                vec![self.segment(pattern)?, self.segment(feature)?],
            )),
            Tolerance::PointProfile(profile) => self.profiles(Profile::Point, &[profile]),
            Tolerance::LineProfile { profile, plane } => {
                self.profiles(Profile::Line(self.projection(plane)?), &[profile])
            }
            Tolerance::SurfaceProfile(profile) => self.profiles(Profile::Surface, &[profile]),
            Tolerance::CompositeLineProfile { pattern, feature } => {
                self.profiles(Profile::Line(None), &[pattern, feature])
            }
            Tolerance::CompositeSurfaceProfile { pattern, feature } => {
                self.profiles(Profile::Surface, &[pattern, feature])
            }
            Tolerance::Concentricity { zone, datum } => {
                one(Test::Concentricity, self.from(self.zone(zone)?, [&**datum]))
            }
            Tolerance::Symmetry { zone, datum, direction } => {
                let tier = Tier { datums: self.datums(std::slice::from_ref(datum))?, ..self.zone(zone)? };
                one(Test::Symmetry { along: self.zone_direction(direction)? }, Ok(tier))
            }
            Tolerance::CircularRunout { zone, datums, direction } => {
                let along = direction.as_ref().map(|vector| cx.direction(vector)).transpose()?;
                one(
                    Test::Runout { total: false, along },
                    self.from(self.zone(zone)?, datums.iter().map(|datum| &**datum)),
                )
            }
            Tolerance::TotalRunout { zone, datums } => one(
                Test::Runout { total: true, along: None },
                self.from(self.zone(zone)?, datums.iter().map(|datum| &**datum)),
            ),
            Tolerance::Gauge { translations, rotations, .. } => {
                one(Test::Gauge { shifts: shifts(*translations), turns: turns(*rotations) }, Ok(Tier::default()))
            }
            Tolerance::UserDefined(_) => one(Test::UserDefined, Ok(Tier::default())),
        }
    }

    fn optional(&self, length: Option<&Expr>) -> Outcome<Option<f64>> {
        length.map(|length| self.0.length(length)).transpose()
    }

    fn zone(&self, width: &Expr) -> Outcome<Tier> {
        Ok(Tier { upper: self.0.length(width)?, ..Tier::default() })
    }

    fn limits(&self, limits: &dmis::Limits) -> Outcome<Tier> {
        Ok(Tier { lower: Some(self.0.length(&limits.lower)?), ..self.zone(&limits.upper)? })
    }

    fn angles(&self, limits: &dmis::AngleLimits) -> Outcome<Tier> {
        Ok(Tier { lower: Some(self.0.angle(&limits.lower)?), upper: self.0.angle(&limits.upper)?, ..Tier::default() })
    }

    fn datum(&self, label: &Label, condition: Option<MaterialCondition>) -> Outcome<DatumLabel> {
        Ok(DatumLabel { kind: label.kind, name: self.0.name(label)?, condition })
    }

    fn datums(&self, references: &[dmis::DatumReference]) -> Outcome<Vec<DatumLabel>> {
        references.iter().map(|reference| self.datum(&reference.label, reference.condition)).collect()
    }

    /// `tier`, measured from features that take no material condition.
    fn from<'a>(&self, tier: Tier, labels: impl IntoIterator<Item = &'a Label>) -> Outcome<Tier> {
        Ok(Tier { datums: labels.into_iter().map(|label| self.datum(label, None)).collect::<Outcome<_>>()?, ..tier })
    }

    fn segment(&self, segment: &dmis::Segment) -> Outcome<Tier> {
        Ok(Tier { condition: segment.condition, datums: self.datums(&segment.datums)?, ..self.zone(&segment.zone)? })
    }

    fn projection(&self, plane: &Option<dmis::Projection>) -> Outcome<Option<Direction>> {
        Ok(match plane {
            None => None,
            Some(dmis::Projection::Plane(plane)) => Some(plane.axis()),
            Some(dmis::Projection::Normal(normal)) => Some(self.0.direction(normal)?),
        })
    }

    fn zone_direction(&self, direction: &Option<dmis::ZoneDirection>) -> Outcome<Option<Direction>> {
        Ok(match direction {
            None => None,
            Some(dmis::ZoneDirection::Axis(axis)) => Some(axis.axis()),
            Some(dmis::ZoneDirection::Vector(vector)) => Some(self.0.direction(vector)?),
        })
    }

    fn angle_to(&self, nominal: &Expr, plane: &Option<dmis::Projection>) -> Outcome<Test> {
        Ok(Test::AngleTo { nominal: self.0.angle(nominal)?, seen_along: self.projection(plane)? })
    }

    fn distance(
        &self,
        limits: &dmis::DistanceLimits,
        along: &dmis::DistanceAxis,
        extent: Option<DistanceExtent>,
        reference: Option<&Label>,
    ) -> Outcome<(Test, Vec<Tier>)> {
        let (nominal, tier) = match limits {
            dmis::DistanceLimits::Nominal { distance, limits } => {
                (Some(self.0.length(distance)?), self.limits(limits)?)
            }
            dmis::DistanceLimits::Absolute { lower, upper } => {
                (None, Tier { lower: Some(self.0.length(lower)?), ..self.zone(upper)? })
            }
        };
        let along = if let dmis::DistanceAxis::Axis(axis) = along { Some(axis.axis()) } else { None };
        let extent = extent.map(|extent| match extent {
            DistanceExtent::Average => Extent::Average,
            DistanceExtent::Min => Extent::Least,
            DistanceExtent::Max => Extent::Greatest,
        });
        Ok((Test::Distance { nominal, along, extent }, vec![self.from(tier, reference)?]))
    }

    fn per_unit(&self, zone: &Expr, unit: &[&Expr]) -> Outcome<Tier> {
        Ok(Tier { unit: unit.iter().map(|side| self.0.length(side)).collect::<Outcome<_>>()?, ..self.zone(zone)? })
    }

    fn flatness(&self, flatness: &dmis::Flatness) -> Outcome<Vec<Tier>> {
        Ok(match flatness {
            dmis::Flatness::Overall(zone) => vec![self.zone(zone)?],
            dmis::Flatness::PerUnit { unit_zone, unit1, unit2 } => vec![self.per_unit(unit_zone, &[unit1, unit2])?],
            dmis::Flatness::Both { zone, unit_zone, unit1, unit2 } => {
                vec![self.zone(zone)?, self.per_unit(unit_zone, &[unit1, unit2])?]
            }
        })
    }

    fn straightness(&self, straightness: &dmis::Straightness) -> Outcome<Vec<Tier>> {
        Ok(match straightness {
            dmis::Straightness::Overall { zone, condition } => vec![Tier { condition: *condition, ..self.zone(zone)? }],
            dmis::Straightness::PerUnit { unit_zone, unit } => vec![self.per_unit(unit_zone, &[unit])?],
            dmis::Straightness::Both { zone, unit_zone, unit } => {
                vec![self.zone(zone)?, self.per_unit(unit_zone, &[unit])?]
            }
        })
    }

    fn orientation(&self, angle: f64, orientation: &dmis::Orientation) -> Outcome<(Test, Vec<Tier>)> {
        let across = match &orientation.direction {
            None => None,
            Some(dmis::OrientationZone::Axis(axis)) => Some(axis.axis()),
            Some(dmis::OrientationZone::Vector(vector)) => Some(self.0.direction(vector)?),
        };
        let tier = Tier {
            condition: orientation.condition,
            most: self.optional(orientation.max.as_deref())?,
            datums: self.datums(&orientation.datums)?,
            ..self.zone(&orientation.zone)?
        };
        let form = orientation.form.map(|form| match form {
            dmis::ZoneForm::TangentPlane => ZoneForm::TangentPlane,
            dmis::ZoneForm::ParallelPlanes => ZoneForm::ParallelPlanes,
        });
        Ok((Test::Orientation { angle, form, across }, vec![tier]))
    }

    fn profiles(&self, profile: Profile, rows: &[&dmis::Profile]) -> Outcome<(Test, Vec<Tier>)> {
        let tier = |row: &&dmis::Profile| {
            Ok(Tier { datums: self.datums(&row.datums)?, average: row.average, ..self.limits(&row.limits)? })
        };
        Ok((Test::Profile(profile), rows.iter().map(tier).collect::<Outcome<_>>()?))
    }
}
