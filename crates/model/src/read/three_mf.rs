//! 3MF: objects, built from each other and placed by the items of a build.

use std::io::Cursor;

use nalgebra::{Affine3, Matrix4};
use tandem_motion::Point;
use threemf::model::{Model, Object, Unit};

use super::{MOST_BYTES, ReadError, check_count};
use crate::Triangle;
use crate::surface::{Landmarks, Patch};

/// Objects that are nested deeper than this hold themselves.
const MOST_NESTING: u32 = 32;
/// The most placements of objects, which may each hold many others.
const MOST_PLACEMENTS: u32 = 1_000_000;

pub(super) fn read(bytes: &[u8]) -> Result<(Vec<Triangle>, Landmarks), ReadError> {
    let archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(|cause| ReadError::Malformed(cause.to_string()))?;
    if archive.decompressed_size().is_some_and(|size| size > MOST_BYTES as u128) {
        return Err(ReadError::TooLarge(format!("the limit is {} MB, unpacked", MOST_BYTES >> 20)));
    }
    let parts = threemf::read(Cursor::new(bytes)).map_err(|cause| ReadError::Malformed(cause.to_string()))?;
    let mut build = Build { parts: &parts, triangles: vec![], landmarks: Landmarks::default(), placements: 0 };
    for part in &parts {
        let scale = Affine3::from_matrix_unchecked(Matrix4::new_scaling(millimetres(&part.unit)));
        for item in &part.build.item {
            build.add(part, item.objectid, scale * transform(item.transform), 0)?;
        }
    }
    Ok((build.triangles, build.landmarks))
}

fn millimetres(unit: &Unit) -> f64 {
    match unit {
        Unit::Micron => 0.001,
        Unit::Millimeter => 1.0,
        Unit::Centimeter => 10.0,
        Unit::Inch => 25.4,
        Unit::Foot => 304.8,
        Unit::Meter => 1000.0,
    }
}

/// The file gives where each axis goes, and then the origin.
fn transform(numbers: Option<[f64; 12]>) -> Affine3<f64> {
    let mut matrix = Matrix4::identity();
    if let Some(numbers) = numbers {
        matrix.fixed_view_mut::<3, 4>(0, 0).copy_from_slice(&numbers);
    }
    Affine3::from_matrix_unchecked(matrix)
}

struct Build<'a> {
    parts: &'a [Model],
    triangles: Vec<Triangle>,
    landmarks: Landmarks,
    placements: u32,
}

impl<'a> Build<'a> {
    /// A component may be in another part of the archive. The library drops its path, so its number must tell.
    fn find(&self, own: &'a Model, id: usize, is_component: bool) -> Result<(&'a Model, &'a Object), ReadError> {
        let within = |part: &'a Model| Some((part, part.resources.object.iter().find(|object| object.id == id)?));
        let found: Vec<_> = match is_component {
            true => self.parts.iter().filter_map(within).collect(),
            false => within(own).into_iter().collect(),
        };
        match found[..] {
            [only] => Ok(only),
            [] => Err(ReadError::Malformed(format!("it has no object {id}"))),
            _ => Err(ReadError::Partial(format!("several of its parts have an object {id}"))),
        }
    }

    fn add(&mut self, part: &'a Model, id: usize, placed: Affine3<f64>, depth: u32) -> Result<(), ReadError> {
        self.placements += 1;
        if depth > MOST_NESTING || self.placements > MOST_PLACEMENTS {
            return Err(ReadError::Malformed(format!("object {id} is built from itself, or from too many others")));
        }
        let (part, object) = self.find(part, id, depth > 0)?;
        let (faces, components) = (object.mesh.iter().flat_map(|mesh| &mesh.triangles.triangle), &object.components);
        let first = self.triangles.len();
        let is_mirrored = placed.matrix().determinant() < 0.0;
        for face in faces {
            let corner = |place: usize| {
                let vertex = object.mesh.as_ref().and_then(|mesh| mesh.vertices.vertex.get(place));
                let vertex =
                    vertex.ok_or_else(|| ReadError::Malformed(format!("object {id} has no vertex {place}")))?;
                Ok::<_, ReadError>(placed * Point::new(vertex.x, vertex.y, vertex.z))
            };
            let [a, b, c] = [corner(face.v1)?, corner(face.v2)?, corner(face.v3)?];
            self.triangles.push(if is_mirrored { [a, c, b] } else { [a, b, c] });
            check_count(self.triangles.len())?;
        }
        if first == self.triangles.len() && components.is_none() {
            return Err(ReadError::Partial(format!("object {id} is not made of triangles")));
        }
        let names = object.name.iter().cloned().chain([id.to_string()]).collect();
        self.landmarks.patches.push(Patch { names, triangles: first..self.triangles.len(), surface: None });
        for component in components.iter().flat_map(|components| &components.component) {
            self.add(part, component.objectid, placed * transform(component.transform), depth + 1)?;
        }
        Ok(())
    }
}
