//! DMIS features as QIF features.

use std::collections::HashMap;

use tandem_record::{Feature, Geometry, Xyz};

use super::{AspectIds, Aspects, Element, Ids};

/// Every instance of each label, in program order: a loop measures one label many times.
pub(super) type FeatureIndex<'a> = HashMap<&'a str, Vec<(&'a Feature, AspectIds)>>;

pub(super) fn describe<'a>(features: &'a [Feature], ids: &mut Ids) -> (Aspects, FeatureIndex<'a>) {
    let (mut aspects, mut index) = (Aspects::default(), FeatureIndex::new());
    for feature in features {
        let id = ids.of_aspects();
        index.entry(&feature.label).or_default().push((feature, id));
        let shape = Shape::of(feature).unwrap_or_else(|| Shape::other(feature));
        let aspect = |aspect, id| Element::new(format!("{}Feature{aspect}", shape.name)).attribute("id", id);
        aspects.definitions.push(aspect("Definition", id.definition).all(shape.definition));
        aspects.nominals.push(
            aspect("Nominal", id.nominal).with(Element::text("FeatureDefinitionId", id.definition)).all(shape.nominal),
        );
        aspects.items.push(
            aspect("Item", id.item)
                .with(Element::text("FeatureNominalId", id.nominal))
                .with(Element::text("FeatureName", &feature.label))
                .with(Element::new("DeterminationMode").with(Element::new("Checked"))),
        );
        aspects.measurements.push(
            aspect("Measurement", id.measurement)
                .with(shape.facts)
                .with(Element::text("FeatureItemId", id.item))
                .all(shape.measurement.into_iter().flatten()),
        );
    }
    (aspects, index)
}

/// The elements that are peculiar to one type of feature.
struct Shape {
    name: &'static str,
    definition: Vec<Element>,
    nominal: Vec<Element>,
    measurement: Vec<Option<Element>>,
    facts: Option<Element>,
}

impl Shape {
    /// `None` where QIF has no such type, or demands a nominal value that the feature lacks.
    fn of(feature: &Feature) -> Option<Self> {
        let (nominal, actual) = (&feature.nominal, &feature.actual);
        let side = || {
            let word = feature.inner.map_or("NOT_APPLICABLE", |inner| if inner { "INTERNAL" } else { "EXTERNAL" });
            Some(Element::text("InternalExternal", word))
        };
        let number = Element::number;
        let diameter = |of: &Geometry| number("Diameter", of.diameter);
        let major = |of: &Geometry| number("MajorDiameter", of.diameter);
        let minor = |of: &Geometry| number("MinorDiameter", of.minor_diameter);
        // A cone is placed by its apex.
        let cone = |of: &Geometry| vec![number("Diameter", of.point.map(|_| 0.0)), number("FullAngle", of.angle)];
        let slot = || {
            let ends = Element::new("EndType").with(Element::text("SlotEndEnum", "UNDEFINED"));
            let length = number("Length", nominal.length).map(Some);
            [side(), number("Width", nominal.width)].into_iter().chain(length).chain([Some(ends)]).collect()
        };
        let slot_size = || vec![number("Width", actual.width), number("Length", actual.length)];

        let (name, definition, place, size): (_, _, Place, _) = match &*feature.kind {
            "POINT" if nominal.direction.is_none() => ("Point", vec![], |g| vec![location(g)], vec![]),
            "POINT" => ("Point", vec![], facing, vec![]),
            "EDGEPT" => ("EdgePoint", vec![side()], facing, vec![]),
            "LINE" => ("Line", vec![], |g| along(g, "Direction"), vec![number("Length", actual.length)]),
            "PLANE" => ("Plane", vec![], facing, vec![]),
            "CIRCLE" => ("Circle", vec![side(), diameter(nominal)], facing, vec![diameter(actual)]),
            "CYLNDR" => ("Cylinder", vec![side(), diameter(nominal)], axis, vec![diameter(actual)]),
            "CONE" => ("Cone", [side()].into_iter().chain(cone(nominal)).collect(), axis, cone(actual)),
            "SPHERE" => ("Sphere", vec![side(), diameter(nominal)], |g| vec![location(g)], vec![diameter(actual)]),
            "TORUS" => {
                let definition = vec![side(), minor(nominal), major(nominal)];
                ("Torus", definition, |g| along(g, "AxisVector"), vec![minor(actual), major(actual)])
            }
            "ELLIPS" => {
                let place: Place = |g| in_plane(g, ["Axis", "AxisPoint", "Direction"]);
                ("Ellipse", vec![side(), major(nominal), minor(nominal)], place, vec![major(actual), minor(actual)])
            }
            "CPARLN" => {
                let place: Place = |g| in_plane(g, ["CenterLine", "StartPoint", "Vector"]);
                ("OppositeParallelLines", slot(), place, slot_size())
            }
            "PARPLN" => {
                let place: Place = |g| vec![pair(["CenterPlane", "Point", "Normal"], g.point, g.direction)];
                ("OppositeParallelPlanes", slot(), place, slot_size())
            }
            _ => return None,
        };
        let form = number("Form", actual.form.filter(|_| !name.ends_with("Point")));
        Some(Self {
            name,
            definition: definition.into_iter().collect::<Option<_>>()?,
            nominal: place(nominal).into_iter().collect::<Option<_>>()?,
            measurement: place(actual).into_iter().chain(size).chain([form]).collect(),
            facts: None,
        })
    }

    /// Any other feature keeps its DMIS type, and its measured numbers as attributes.
    fn other(feature: &Feature) -> Self {
        let actual = serde_json::to_string(&feature.actual).expect("a geometry is numbers");
        Self {
            name: "OtherShape",
            definition: vec![Element::text("Description", &feature.kind)],
            nominal: vec![],
            measurement: vec![],
            facts: Element::facts([("Actual", actual)]),
        }
    }
}

/// Gives the elements that place a feature, which are the same for its nominal and its measurement.
type Place = fn(&Geometry) -> Vec<Option<Element>>;

fn location(geometry: &Geometry) -> Option<Element> {
    Element::vector("Location", geometry.point)
}

fn along(geometry: &Geometry, direction: &str) -> Vec<Option<Element>> {
    vec![location(geometry), Element::vector(direction, geometry.direction)]
}

fn facing(geometry: &Geometry) -> Vec<Option<Element>> {
    along(geometry, "Normal")
}

fn axis(geometry: &Geometry) -> Vec<Option<Element>> {
    vec![pair(["Axis", "AxisPoint", "Direction"], geometry.point, geometry.direction)]
}

fn in_plane(geometry: &Geometry, names: [&str; 3]) -> Vec<Option<Element>> {
    vec![pair(names, geometry.point, geometry.orientation), Element::vector("Normal", geometry.direction)]
}

fn pair([name, point_name, vector_name]: [&str; 3], point: Option<Xyz>, vector: Option<Xyz>) -> Option<Element> {
    Some(Element::new(name).with(Element::vector(point_name, point)?).with(Element::vector(vector_name, vector)?))
}
