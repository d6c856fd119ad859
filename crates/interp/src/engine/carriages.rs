//! The statements about carriages and collision zones (clause 5.4.5).

use nalgebra::Point3;
use tandem_dmis::Label;
use tandem_dmis::statement::{self, Crgdef, Crslct};
use tandem_record::{Code, Name, same_name};

use super::{Context, Definition, Fault, Labelled, Outcome, phase};
use crate::command::{CarriageId, CarriageMode, Command, Lane};
use crate::output::Line;

/// `CR()`
struct Carriage {
    id: CarriageId,
    definition: Line,
}

impl Definition for Carriage {
    fn statement(&self, _: &Name, _: &Context) -> Outcome<Line> {
        Ok(self.definition.clone())
    }
}

impl Labelled for Carriage {
    const KIND: &'static str = "CR";
}

/// `CZ()`
pub(crate) struct Zone;

impl Definition for Zone {}

impl Labelled for Zone {
    const KIND: &'static str = "CZ";
}

/// The carriage of the cell that has this name.
pub(crate) fn in_cell(cx: &Context, name: &str) -> Outcome<CarriageId> {
    let carriages = &cx.setup().carriages;
    let found = carriages.iter().position(|carriage| same_name(&carriage.name, name));
    found.map(CarriageId).ok_or_else(|| {
        let names: Vec<&str> = carriages.iter().map(|carriage| &*carriage.name).collect();
        Fault::new(Code::Undefined, format!("the cell has no carriage {name}"))
            .help(format!("its carriages are {}", names.join(", ")))
    })
}

/// The carriage that a `CR()` label names.
pub(super) fn defined(cx: &Context, label: &Label) -> Outcome<CarriageId> {
    Ok(cx.get::<Carriage>(&cx.name(label)?)?.id)
}

/// Refuses a statement of Table 11 in a carriage section. `check` finds most of these, but not all that macros hide.
pub(super) fn require_common(cx: &Context) -> Outcome {
    if cx.lane == Lane::Common {
        return Ok(());
    }
    let word = cx.job.kind(cx.thread.at).major().word();
    Err(Fault::new(Code::Section, format!("{word} cannot be executed in a carriage section"))
        .help("put it after CRSLCT/ALL"))
}

/// Refuses a statement of Table 12 in a common section of a program for several carriages.
pub(crate) fn require_carriage(cx: &Context) -> Outcome {
    if !cx.is_shared() {
        return Ok(());
    }
    let word = cx.job.kind(cx.thread.at).major().word();
    Err(Fault::new(Code::Section, format!("{word} cannot be executed in a common section"))
        .help("put it after the CRSLCT of the carriage that is to do it"))
}

/// `CRGDEF`
pub(super) async fn define(cx: &mut Context, crgdef: &Crgdef) -> Outcome {
    let name = cx.name(&crgdef.label)?;
    let id = in_cell(cx, &name)?;
    cx.define(&name, Carriage { id, definition: cx.evaluated()? })?;
    if !cx.job.has_lanes {
        cx.carriage = id;
    } else if cx.carriages.iter().all(|carriage| carriage.carriage != id) {
        let mut carriage = Context::new(cx.job.clone(), Lane::Carriage(id), id, cx.modal.clone());
        carriage.thread.pushed = cx.thread.pushed.clone();
        cx.carriages.push(carriage);
    }
    if let Some(volume) = &crgdef.volume {
        let (near, size) = (Point3::from(cx.offset(&volume.corner)?), cx.offset(&volume.size)?);
        let (x, y, z) = (cx.direction(&volume.x)?, cx.direction(&volume.y)?, cx.direction(&volume.z)?);
        let far = near + *x * size.x + *y * size.y + *z * size.z;
        // The standard gives the ram's axis no sense, and no ram points up.
        let ram = cx.components(&volume.ram)?.try_normalize(0.0);
        cx.aside(id).ram = ram.map(|ram| if ram.z > 0.5 { -ram } else { ram });
        cx.issue(Command::DefineVolume { carriage: id, corners: [near, far] }).await?;
    }
    cx.echo()
}

/// `CRSLCT`
pub(super) async fn select(cx: &mut Context, selection: &Crslct) -> Outcome {
    if cx.lane != Lane::Common {
        return Err(Fault::new(Code::Section, "a carriage section cannot reach CRSLCT through a macro or a jump")
            .help("call the macro from a common section; end an error handler with RESUME"));
    }
    match selection {
        Crslct::All => Ok(()),
        Crslct::Carriage(_) if cx.job.has_lanes => phase::run(cx).await,
        Crslct::Carriage(label) => defined(cx, label).map(drop),
    }
}

/// What `VALUE/CRSLCT` gives.
pub(crate) fn selected(cx: &Context) -> String {
    match cx.lane {
        _ if cx.is_shared() => "ALL".into(),
        Lane::Common if cx.visible::<Carriage>().is_empty() => String::new(),
        _ => cx.carriage_setup().name.to_uppercase(),
    }
}

/// `CRMODE`
pub(super) fn set_mode(cx: &mut Context, mode: statement::CarriageMode) -> Outcome {
    let mode = match mode {
        statement::CarriageMode::Sequential => CarriageMode::Sequential,
        statement::CarriageMode::Simultaneous => CarriageMode::Simultaneous,
        statement::CarriageMode::Synchronous => CarriageMode::Synchronous,
    };
    cx.set_modal(|modal| modal.carriage_mode = mode);
    Ok(())
}

/// `CZSLCT`
pub(super) async fn select_zone(cx: &mut Context, zone: &Label, on: bool) -> Outcome {
    let name = cx.name(zone)?;
    cx.get::<Zone>(&name)?;
    match (cx.thread.zones.iter().position(|(held, _)| *held == name), on) {
        (None, true) => {
            cx.issue(Command::EnterZone(name.clone())).await?;
            cx.thread.zones.push((name, cx.thread.at));
        }
        (Some(held), false) => {
            cx.issue(Command::LeaveZone(name)).await?;
            cx.thread.zones.remove(held);
        }
        // A retry or a skip may have repeated or passed over the other CZSLCT.
        _ if cx.thread.errors.has_recovered => {}
        (Some(held), true) => {
            return Err(Fault::new(Code::Section, format!("this carriage already holds CZ({name})"))
                .related(&cx.job.origin(cx.thread.zones[held].1), "taken here"));
        }
        (None, false) => return Err(Fault::new(Code::Section, format!("this carriage does not hold CZ({name})"))),
    }
    Ok(())
}

/// A zone must be released in the section that took it (6.35).
pub(super) async fn end_section(cx: &mut Context) -> Outcome {
    for (name, at) in std::mem::take(&mut cx.thread.zones) {
        if !cx.thread.errors.has_recovered {
            return Err(Fault::new(
                Code::Section,
                format!("CZ({name}) is still held when this carriage's section ends"),
            )
            .help(format!("add CZSLCT/CZ({name}),OFF before the next CRSLCT"))
            .at(&cx.job.origin(at)));
        }
        cx.issue(Command::LeaveZone(name)).await?;
    }
    cx.thread.errors.has_recovered = false;
    Ok(())
}
