//! The names that a STEP file gives its faces, solids and coordinate systems, and which are only aids to
//! drawing. The library reads only their shapes.

use std::collections::{BTreeMap, HashMap, HashSet};

use arris_io::step::part21::{self, Instance, Param};
use nalgebra::{Rotation3, Translation3, UnitQuaternion};
use tandem_motion::{Pose, Vector};

use super::ReadError;

const SHAPES: [&str; 5] =
    ["ADVANCED_FACE", "FACE_SURFACE", "MANIFOLD_SOLID_BREP", "BREP_WITH_VOIDS", "SHELL_BASED_SURFACE_MODEL"];

const MATERIAL: [&str; 3] =
    ["ADVANCED_BREP_SHAPE_REPRESENTATION", "MANIFOLD_SURFACE_SHAPE_REPRESENTATION", "SHAPE_REPRESENTATION"];

pub(super) struct Names {
    of_shapes: HashMap<u64, String>,
    pub(super) systems: Vec<(String, Option<Pose>)>,
    /// Supplemental geometry, such as a designer's planes. It is no material.
    pub(super) aids: HashSet<u64>,
}

impl Names {
    pub(super) fn of(text: &str) -> Result<Self, ReadError> {
        let file = Entities(part21::parse(text).map_err(|cause| ReadError::Malformed(cause.to_string()))?.instances);
        // In an assembly a system would also need the placement of the part that it belongs to.
        let unit = file.millimetres().filter(|_| file.all("NEXT_ASSEMBLY_USAGE_OCCURRENCE").next().is_none());
        let systems = file.all("AXIS2_PLACEMENT_3D").filter_map(|(_, params)| {
            Some((name_in(params)?.to_owned(), unit.and_then(|unit| file.placement(params, unit))))
        });
        let shapes = SHAPES.iter().flat_map(|kind| file.all(kind));
        let of_shapes = shapes.filter_map(|(id, params)| Some((id, name_in(params)?.to_owned()))).collect();
        let mut aids = file.items_of(&["CONSTRUCTIVE_GEOMETRY_REPRESENTATION"]);
        for material in file.items_of(&MATERIAL) {
            aids.remove(&material);
        }
        Ok(Self { systems: systems.collect(), of_shapes, aids })
    }

    /// What a program may call an entity: its number, with or without `#`, and its name.
    pub(super) fn labels(&self, id: u64) -> Vec<String> {
        [id.to_string(), format!("#{id}")].into_iter().chain(self.of_shapes.get(&id).cloned()).collect()
    }
}

fn name_in(params: &[Param]) -> Option<&str> {
    let Some(Param::String(name)) = params.first() else { return None };
    Some(name.trim()).filter(|name| !name.is_empty() && *name != "NONE")
}

fn number(param: &Param) -> Option<f64> {
    match param {
        Param::Real(value) => Some(*value),
        Param::Integer(value) => Some(*value as f64),
        Param::Typed(_, inner) => number(inner),
        _ => None,
    }
}

struct Entities(BTreeMap<u64, Instance>);

impl Entities {
    fn all(&self, kind: &str) -> impl Iterator<Item = (u64, &[Param])> {
        self.0.iter().filter_map(move |(id, instance)| Some((*id, &instance.record(kind)?.params[..])))
    }

    /// All that representations of these kinds hold.
    fn items_of(&self, kinds: &[&str]) -> HashSet<u64> {
        let mut found = HashSet::new();
        for (_, params) in kinds.iter().flat_map(|kind| self.all(kind)) {
            let Some(Param::List(items)) = params.get(1) else { continue };
            found.extend(items.iter().filter_map(|item| if let Param::Ref(id) = item { Some(*id) } else { None }));
        }
        found
    }

    fn at(&self, reference: &Param) -> Option<&Instance> {
        if let Param::Ref(id) = reference { self.0.get(id) } else { None }
    }

    /// The file's unit of length, if it has only one.
    fn millimetres(&self) -> Option<f64> {
        let lists = self.all("GLOBAL_UNIT_ASSIGNED_CONTEXT").filter_map(|(_, params)| match params.last()? {
            Param::List(units) => Some(units),
            _ => None,
        });
        let lengths =
            lists.flatten().filter_map(|unit| self.at(unit)).filter(|unit| unit.record("LENGTH_UNIT").is_some());
        let mut sizes = lengths.map(|unit| self.size_of(unit));
        let first = sizes.next()?;
        sizes.all(|other| other == first).then_some(first)?
    }

    fn size_of(&self, unit: &Instance) -> Option<f64> {
        let metric = |unit: &Instance| match unit.record("SI_UNIT")?.params.first()? {
            Param::Enumeration(prefix) if prefix == "MILLI" => Some(1.0),
            Param::Enumeration(prefix) if prefix == "CENTI" => Some(10.0),
            Param::Unset => Some(1000.0),
            _ => None,
        };
        let Some(converted) = unit.record("CONVERSION_BASED_UNIT") else { return metric(unit) };
        let measure = self.at(converted.params.get(1)?)?.records().iter().find(|record| record.params.len() == 2)?;
        Some(number(&measure.params[0])? * metric(self.at(&measure.params[1])?)?)
    }

    fn vector(&self, reference: &Param) -> Option<Vector> {
        let Param::List(values) = self.at(reference)?.records().first()?.params.get(1)? else { return None };
        let [x, y, z] = &values[..] else { return None };
        Some(Vector::new(number(x)?, number(y)?, number(z)?))
    }

    fn placement(&self, params: &[Param], unit: f64) -> Option<Pose> {
        let [_, origin, axis, reference] = params else { return None };
        let z = self.vector(axis).unwrap_or(Vector::z()).try_normalize(0.0)?;
        let y = z.cross(&self.vector(reference).unwrap_or(Vector::x())).try_normalize(0.0)?;
        let rotation = UnitQuaternion::from_rotation_matrix(&Rotation3::from_basis_unchecked(&[y.cross(&z), y, z]));
        Some(Pose::from_parts(Translation3::from(self.vector(origin)? * unit), rotation))
    }
}
