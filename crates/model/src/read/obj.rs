//! Wavefront OBJ.

use super::{ReadError, check_count, lines};
use crate::Triangle;
use crate::surface::{Landmarks, Patch};

pub(super) fn read(bytes: &[u8]) -> Result<(Vec<Triangle>, Landmarks), ReadError> {
    let text = lines(bytes).replace("\\\n\n", " ").replace("\\\n", " ");
    let mut shapes = String::with_capacity(text.len());
    for line in text.lines() {
        let line = line.split('#').next().unwrap_or_default();
        let mut words = line.split_whitespace();
        match words.next() {
            Some("surf") => return Err(ReadError::Partial("it has free-form surfaces".into())),
            // The library would take it for a line, and leave it out.
            Some("f") if words.count() < 3 => return Err(ReadError::CutOff(format!("`{line:.40}` is no whole face"))),
            Some("v" | "vt" | "vn" | "f" | "o" | "g") => shapes.extend([line, "\n"]),
            _ => {}
        }
    }
    let options = tobj::LoadOptions { triangulate: true, ..tobj::LoadOptions::default() };
    let (objects, _) = tobj::load_obj_buf(&mut shapes.as_bytes(), &options, |_| Ok(Default::default()))
        .map_err(|cause| ReadError::Malformed(cause.to_string()))?;
    let (mut triangles, mut landmarks) = (vec![], Landmarks::default());
    for tobj::Model { mesh, name } in objects {
        let (first, points) = (triangles.len(), mesh.positions.as_chunks::<3>().0);
        check_count(first + mesh.indices.len() / 3)?;
        let faces = mesh.indices.as_chunks::<3>().0.iter();
        triangles.extend(faces.map(|face| face.map(|corner| points[corner as usize].into())));
        landmarks.patches.push(Patch { names: vec![name], triangles: first..triangles.len(), surface: None });
    }
    Ok((triangles, landmarks))
}
