//! How the model's bodies and the program's coordinate systems lie in each other.

use std::rc::Rc;

use nalgebra::Isometry3;
use tandem_dmis::Label;
use tandem_dmis::statement as dmis;
use tandem_model::Body;
use tandem_record::{Code, Name};

use crate::PlacedSystem;
use crate::engine::{Context, Fault, Outcome};
use crate::frames::{system_frames, with_numbers};
use crate::output::Line;
use crate::output::devices::cad_body;

/// For each body that an `EQUATE` has named, that system and the motion from the body's file to it. The last one counts.
pub(crate) type Equated = Rc<Vec<(usize, Name, Isometry3<f64>)>>;

/// `EQUATE` with `CADCS`.
pub(crate) fn equate(cx: &mut Context, system: &Label, with: &dmis::Equated) -> Outcome {
    let name = cx.name(system)?;
    system_frames(cx, &name)?.ok_or_else(|| Fault::new(Code::Undefined, format!("DA({name}) is not defined")))?;
    let (body, motion) = match with {
        dmis::Equated::CadMatrix { file, matrix } => (cad_body(cx, file)?, cx.matrix(matrix)?),
        dmis::Equated::CadNamed { file, name } => {
            let (place, name, model) = (cad_body(cx, file)?, cx.text(name)?, super::model(cx)?);
            let body = &model.bodies[place];
            let unknown = Fault::new(Code::Undefined, format!("{} has no one coordinate system '{name}'", body.name))
                .help("only a STEP file of one part has named systems; give the twelve numbers instead");
            (place, body.mesh.system(&name).ok_or(unknown)?.inverse())
        }
        dmis::Equated::Frame(_) => return Ok(()),
    };
    cx.write(&with_numbers(Line::new("EQUATE").label("DA", &name).word("CADCS"), &motion));
    cx.set_modal(|modal| {
        let equated = Rc::make_mut(&mut modal.frames.equated);
        equated.retain(|(other, ..)| *other != body);
        equated.push((body, name.clone(), motion));
    });
    Ok(())
}

/// From the file of the model's body at `place` to the nominal numbers of the active system.
pub(super) fn pose_of(cx: &Context, place: usize, body: &Body) -> Outcome<Isometry3<f64>> {
    let equated = cx.modal.frames.equated.iter().find(|(own, ..)| *own == place);
    let (system, pose) = match (equated, &body.system) {
        (Some((_, system, motion)), _) => (system.clone(), *motion),
        (None, Some(system)) => (system.as_str().into(), body.pose),
        (None, None) => return Ok(cx.frames().nominal.inv_mul(&body.pose)),
    };
    // Before its system is made, it is bare numbers like any nominal, and may serve to make that system.
    Ok(system_frames(cx, &system)?.map_or(pose, |frames| cx.frames().nominal.inv_mul(&frames.nominal) * pose))
}

/// Tells the cell where `DA(name)` now lies in the machine, if a body lies in it; without a name, all such systems.
pub(crate) fn tell_of_system(cx: &Context, name: Option<&Name>) -> Outcome {
    let Some(model) = cx.job.model.borrow().clone() else { return Ok(()) };
    let systems = model.bodies.iter().filter_map(|body| body.system.as_deref());
    for system in systems.filter(|system| name.is_none_or(|name| **name == **system)).map(Name::from) {
        if let Some(frames) = system_frames(cx, &system)? {
            tell_of_place(cx, &system, &frames.actual);
        }
    }
    Ok(())
}

/// Tells the cell that this lane has `DA(name)` at `frame` in part space.
pub(crate) fn tell_of_place(cx: &Context, name: &Name, frame: &Isometry3<f64>) {
    if cx.job.model.borrow().is_some() {
        let mut placed = cx.job.placed_systems.borrow_mut();
        placed.retain(|other| (&other.name, other.lane) != (name, cx.lane));
        placed.push(PlacedSystem {
            name: name.clone(),
            lane: cx.lane,
            origin: cx.origin(),
            pose: cx.tables().mount().actual * frame,
        });
    }
}
