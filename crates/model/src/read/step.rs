//! STEP, through `arris`. That library is young, so only this file, `step_names` and the type of a surface know it.

use std::time::Instant;

use arris_io::step::{self, ReadBody, ReadOptions};
use arris_math::Control;
use arris_topo::{Model, Orientation, Origin, Role, Shape};

use super::step_names::Names;
use super::{CHORD, ReadError, Reading, check_count, lines};
use crate::Triangle;
use crate::surface::{Landmarks, Patch};

/// Parsing cannot be interrupted, and takes many times a file's size in memory.
const MOST_BYTES: usize = 100 << 20;
const STACK_SIZE: usize = 64 << 20;

pub(super) fn read(bytes: &[u8], reading: &Reading) -> Result<(Vec<Triangle>, Landmarks), ReadError> {
    if bytes.len() > MOST_BYTES {
        return Err(ReadError::TooLarge(format!("the limit for STEP is {} MB", MOST_BYTES >> 20)));
    }
    // A thread of its own, so that a panic of the library is only a file that cannot be read.
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, || solids(bytes, reading));
        let outcome = thread.ok().and_then(|thread| thread.join().ok());
        outcome.unwrap_or_else(|| Err(ReadError::Partial("the STEP reader failed on it".into())))
    })
}

fn solids(bytes: &[u8], reading: &Reading) -> Result<(Vec<Triangle>, Landmarks), ReadError> {
    let (text, began) = (lines(bytes).replace("\n\n", "\n"), Instant::now());
    if text.contains("ISO-10303-21") && !text.contains("END-ISO-10303-21") {
        return Err(ReadError::CutOff("it has no END-ISO-10303-21".into()));
    }
    let is_late = || began.elapsed() >= reading.time_limit;
    let (control, too_slow) = (Control::poll(&is_late), ReadError::TooSlow(reading.time_limit.as_secs()));
    let names = Names::of(&text)?;
    (reading.progress)("building its solids");
    let mut model = Model::default();
    let mut file = step::read(&mut model, &text, &ReadOptions::default(), &control).map_err(|cause| match cause {
        _ if is_late() => too_slow.clone(),
        cause => ReadError::Malformed(cause.to_string()),
    })?;
    file.solids.retain(|solid| !names.aids.contains(&solid.entity.id));
    let count = file.solids.len();
    let refusals: Vec<_> = file.solids.iter().filter_map(|solid| solid.result.as_ref().err()).collect();
    if let Some(first) = refusals.first() {
        let why = first.to_string().replace('\n', " ");
        return Err(ReadError::Partial(format!(
            "{} of its {count} solids are refused, first {why:.200}",
            refusals.len()
        )));
    }
    let mut found = (vec![], Landmarks { patches: vec![], systems: names.systems.clone() });
    for (done, solid) in file.solids.iter().enumerate() {
        (reading.progress)(&format!("meshing solid {} of {count}", done + 1));
        let Ok(body) = &solid.result else { continue };
        let mesh = arris_mesh::tessellate(&model, body.body, CHORD, &control).map_err(|cause| match cause {
            _ if is_late() => too_slow.clone(),
            cause => ReadError::Partial(format!("solid #{} cannot be meshed: {cause}", solid.entity.id)),
        })?;
        check_count(found.0.len() + mesh.triangles().len())?;
        add_faces(&mut found, &model, body, &mesh, &names.labels(solid.entity.id), &names);
    }
    Ok(found)
}

fn add_faces(
    (triangles, landmarks): &mut (Vec<Triangle>, Landmarks),
    model: &Model,
    body: &ReadBody,
    mesh: &arris_mesh::TriMesh,
    of_solid: &[String],
    names: &Names,
) {
    for face in mesh.faces() {
        let first = triangles.len();
        let own = mesh.triangles()[face.triangles.clone()].iter();
        triangles.extend(own.map(|corners| corners.map(|corner| mesh.positions()[corner as usize].into())));
        let mut labels = of_solid.to_vec();
        // The record is of the face itself, whichever way round its shell uses it.
        for (_, origin) in body.provenance.origins(Shape::new(face.face, Orientation::Forward)) {
            if let Origin::Role(Role::File(entity)) = origin {
                labels.extend(names.labels(entity.id));
            }
        }
        let surface = model.face(face.face).ok().and_then(|face| model.surface(face.surface()).ok()).cloned();
        landmarks.patches.push(Patch { names: labels, triangles: first..triangles.len(), surface });
    }
}
