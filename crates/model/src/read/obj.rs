//! Wavefront OBJ.

use tandem_motion::{Point, Vector};

use super::{ReadError, check_count, lines};
use crate::Triangle;
use crate::surface::{Landmarks, Patch};

/// The share by which rounding may change an area.
const SAME_AREA: f64 = 1e-9;

pub(super) fn read(bytes: &[u8]) -> Result<(Vec<Triangle>, Landmarks), ReadError> {
    let text = lines(bytes).replace("\\\n\n", " ").replace("\\\n", " ");
    let mut shapes = String::with_capacity(text.len());
    for line in text.lines() {
        let line = line.split('#').next().unwrap_or_default();
        let mut words = line.split_whitespace();
        let keyword = words.next().map(str::to_ascii_lowercase);
        match keyword.as_deref() {
            Some("surf") => return Err(ReadError::Partial("it has free-form surfaces".into())),
            // The library would take it for a line, and leave it out.
            Some("f") if words.clone().count() < 3 => {
                return Err(ReadError::CutOff(format!("`{line:.40}` is no whole face")));
            }
            // A colour may follow, which the library would want of every corner.
            Some("v") => {
                shapes.push('v');
                words.take(3).for_each(|word| shapes.extend([" ", word]));
                shapes.push('\n');
            }
            Some(keyword @ ("vt" | "vn" | "f" | "o" | "g")) => {
                shapes.extend([keyword, &line.trim_start()[keyword.len()..], "\n"]);
            }
            _ => {}
        }
    }
    let options = tobj::LoadOptions::default();
    let (objects, _) = tobj::load_obj_buf(&mut shapes.as_bytes(), &options, |_| Ok(Default::default()))
        .map_err(|cause| ReadError::Malformed(cause.to_string()))?;
    let (mut triangles, mut landmarks) = (vec![], Landmarks::default());
    for tobj::Model { mesh, name } in objects {
        let (first, points) = (triangles.len(), mesh.positions.as_chunks::<3>().0);
        // The library lists no sizes where all faces are triangles.
        let mut sizes = mesh.face_arities.into_iter().chain(std::iter::repeat(3));
        let mut corners = mesh.indices.into_iter().map(|corner| Point::from(points[corner as usize])).peekable();
        while let Some(size) = corners.peek().and(sizes.next()) {
            triangles.extend(triangles_of(&corners.by_ref().take(size as usize).collect::<Vec<_>>()));
            check_count(triangles.len())?;
        }
        landmarks.patches.push(Patch { names: vec![name], triangles: first..triangles.len(), surface: None });
    }
    Ok((triangles, landmarks))
}

/// A fan from the first corner covers any polygon, but would also cover its notches.
fn triangles_of(polygon: &[Point]) -> Vec<Triangle> {
    let area = |[a, b, c]: &Triangle| (b - a).cross(&(c - a));
    let fan: Vec<Triangle> = polygon[1..].windows(2).map(|side| [polygon[0], side[0], side[1]]).collect();
    let whole: Vector = fan.iter().map(area).sum();
    if !whole.norm().is_normal() || fan.iter().all(|triangle| area(triangle).dot(&whole) >= 0.0) {
        return fan;
    }
    let (across, mut places) = (whole.iamax(), Vec::<usize>::new());
    let flat = polygon.iter().map(|corner| [corner[(across + 1) % 3], corner[(across + 2) % 3]]);
    earcut::Earcut::new().earcut(flat, &[], &mut places);
    let facing = |[a, b, c]: Triangle| if area(&[a, b, c]).dot(&whole) < 0.0 { [a, c, b] } else { [a, b, c] };
    let ears: Vec<Triangle> = places.as_chunks().0.iter().map(|ear| facing(ear.map(|place| polygon[place]))).collect();
    // Of a polygon that crosses itself, some may be left out.
    let lost = whole - ears.iter().map(area).sum::<Vector>();
    if lost.norm() <= SAME_AREA * whole.norm() { ears } else { fan }
}
