//! The modal statements that are in force at a line, so that the line can be moved and still find them.

use std::rc::Rc;
use std::sync::Arc;

use tandem_dmis::statement::Goto;
use tandem_dmis::{Kind, Major, Parameter, Placement};
use tandem_interp::{Assembly, Sensor};

/// One modal statement, or one that defines a piece of a carriage's equipment.
#[derive(Debug, PartialEq)]
pub(super) struct Setting {
    /// A later statement with the same key replaces it.
    pub(super) key: String,
    pub(super) text: String,
    /// The `UNITS` statement that its numbers are in.
    pub(super) units: Rc<str>,
    pub(super) is_common: bool,
    /// If so, it has no text and cannot be written again.
    pub(super) doubt: Option<Doubt>,
}

/// A setting's value is whatever a stretch that depends on the real part has left.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Doubt {
    /// The stretch's first line.
    pub(super) line: u32,
    /// Whether the stretch runs in a carriage's section, so that no other carriage has the value.
    pub(super) is_private: bool,
}

impl Setting {
    pub(super) fn in_doubt(key: &str, is_common: bool, doubt: Doubt) -> Rc<Self> {
        Rc::new(Self { key: key.into(), text: String::new(), units: "".into(), is_common, doubt: Some(doubt) })
    }

    /// Whether it bears only on how a carriage moves and probes, and so on nothing in a common section.
    pub(super) fn only_moves(&self) -> bool {
        !self.is_common || self.key.starts_with("SNSET") || self.key == "FLY"
    }

    /// Whether it bears on a move outside a measurement.
    pub(super) fn bears_on_travel(&self) -> bool {
        !self.is_common || self.key == "FLY"
    }

    /// The statement that undoes it, where DMIS has one.
    pub(super) fn reset(&self) -> Option<String> {
        Some(match self.key.split('/').next()? {
            "FEDRAT" | "ACLRAT" | "GEOALG" => format!("{},DEFALT", self.key),
            "PRCOMP" => "PRCOMP/ON".into(),
            "WKPLAN" => "WKPLAN/XYPLAN".into(),
            "FLY" => "FLY/OFF".into(),
            _ => return None,
        })
    }
}

pub(super) type Settings = Rc<Vec<Rc<Setting>>>;

/// A carriage's sensors, and the one that it has selected.
#[derive(Clone, Debug, Default)]
pub(super) struct Kit {
    pub(super) equipment: Settings,
    pub(super) selection: Option<Rc<Setting>>,
    pub(super) sensor: Option<Arc<Sensor>>,
    /// The program has calibrated a sensor on this carriage, which holds for no other.
    pub(super) is_calibrated: bool,
}

impl Kit {
    /// Notes the `SNSLCT` that does what a move or a touch at `line` has done to the sensor.
    pub(super) fn select_as(&mut self, probe: &Assembly, by: &Kind, line: u32) {
        let (name, angles) = (probe.name(), probe.angles());
        let calibrated = format!("SA({name})");
        let was_calibrated = self.selection.as_ref().is_some_and(|earlier| earlier.text.contains(&calibrated));
        let label =
            if was_calibrated || by.to_string().contains(&calibrated) { calibrated } else { format!("S({name})") };
        let mut text = format!("SNSLCT/{label}");
        match probe.star_tip() {
            Some((_, tip)) if tip.parse::<i64>().is_ok() => text += &format!(",{tip}"),
            Some((_, tip)) => text += &format!(",'{}'", tip.replace('\'', "''")),
            None => {}
        }
        if !angles.is_empty() {
            text += ",HEADCS";
            text.extend(angles.iter().map(|angle| format!(",{}", (angle.to_degrees() * 1e9).round() / 1e9 + 0.0)));
        }
        // `HEADCS` takes two angles or three.
        self.selection = Some(if matches!(angles.len(), 0 | 2 | 3) {
            Rc::new(Setting {
                key: "SNSLCT".into(),
                text,
                units: "UNITS/MM,ANGDEC".into(),
                is_common: false,
                doubt: None,
            })
        } else {
            Setting::in_doubt("SNSLCT", false, Doubt { line, is_private: true })
        });
    }
}

/// All that is in force on one carriage, or in the common sections.
#[derive(Clone, Debug, Default)]
pub(super) struct State {
    pub(super) modal: Settings,
    pub(super) kit: Kit,
}

impl State {
    /// Takes in a statement for which [`is_setting`] holds; `text` is the statement with its values.
    pub(super) fn set(&mut self, kind: &Kind, text: &str, units: &Rc<str>) {
        let is_common = kind.placement() != Placement::Carriage;
        let setting = |key, text| Rc::new(Setting { key, text, units: units.clone(), is_common, doubt: None });
        let word = kind.major().word();
        match (kind.major(), tandem_dmis::parse_statement(text)) {
            (_, Ok(Kind::Snset(each))) => {
                for one in each.into_iter().map(|one| Kind::Snset(vec![one])) {
                    replace(&mut self.modal, setting(key_of(&one), one.to_string()));
                }
            }
            (Major::Snslct, _) => self.kit.selection = Some(setting(word.into(), text.into())),
            (Major::Recall, _) => replace(&mut self.kit.equipment, setting(text.into(), text.into())),
            _ if is_equipment(kind) => {
                let key = text.split_once('=').map_or(word, |(label, _)| label);
                replace(&mut self.kit.equipment, setting(key.into(), text.into()));
            }
            _ => replace(&mut self.modal, setting(key_of(kind), text.into())),
        }
    }

    /// Takes in any statement that may not be executed, or may have other values.
    pub(super) fn doubt(&mut self, kind: &Kind, doubt: Doubt) {
        for key in modal_keys(kind) {
            replace(&mut self.modal, Setting::in_doubt(&key, kind.placement() != Placement::Carriage, doubt));
        }
        if is_equipment(kind) {
            // No later definition is known to replace it.
            replace(&mut self.kit.equipment, Setting::in_doubt("", false, doubt));
        }
        if is_equipment(kind) || may_select(kind) {
            self.kit.selection = Some(Setting::in_doubt("SNSLCT", false, doubt));
        }
    }

    /// Whether something is in force that cannot be given to another carriage.
    pub(super) fn is_private(&self) -> bool {
        let mut all = self.modal.iter().chain(self.kit.equipment.iter()).chain(&self.kit.selection);
        all.any(|setting| setting.doubt.is_some_and(|doubt| doubt.is_private))
    }

    /// The settings that cannot be undone, or not made again. Lines can change places only if they have the same ones.
    pub(super) fn lasting(&self) -> Vec<(&str, Option<u32>)> {
        let lasting = self.modal.iter().filter(|setting| setting.doubt.is_some() || setting.reset().is_none());
        let mut keys: Vec<_> = lasting.map(|s| (s.key.as_str(), s.doubt.map(|doubt| doubt.line))).collect();
        keys.sort_unstable();
        keys
    }
}

/// The key of a modal statement that sets one thing.
fn key_of(kind: &Kind) -> String {
    use Major::*;
    let word = kind.major().word();
    match (kind.major(), kind.parameters().first()) {
        (Snset | Fedrat | Aclrat | Geoalg | Scnset, Some(Parameter::Word(first))) => format!("{word}/{first}"),
        _ => word.to_owned(),
    }
}

/// The keys of all that a statement sets, apart from sensors.
pub(super) fn modal_keys(kind: &Kind) -> Vec<String> {
    match kind {
        Kind::Snset(each) => each.iter().map(|one| key_of(&Kind::Snset(vec![one.clone()]))).collect(),
        _ if is_setting(kind) && !is_equipment(kind) && !may_select(kind) => vec![key_of(kind)],
        _ => vec![],
    }
}

fn may_select(kind: &Kind) -> bool {
    match kind {
        Kind::Goto(goto) => matches!(**goto, Goto::To { sensor: Some(_), .. }),
        _ => kind.major() == Major::Snslct,
    }
}

pub(super) fn replace(settings: &mut Settings, new: Rc<Setting>) {
    let settings = Rc::make_mut(settings);
    settings.retain(|old| old.key != new.key);
    settings.push(new);
}

fn is_equipment(kind: &Kind) -> bool {
    use Major::*;
    match kind.major() {
        Recall => kind.placement() == Placement::Carriage,
        major => {
            matches!(major, Snsdef | Snsmnt | Refmnt | Sensor | Extens | Wrist | Cmpntgrp | Snsgrp | Group | Thldef)
        }
    }
}

pub(super) fn is_setting(kind: &Kind) -> bool {
    use Major::*;
    is_equipment(kind)
        || matches!(
            kind.major(),
            Snset
                | Fedrat
                | Aclrat
                | Geoalg
                | Scnset
                | Scnmod
                | Snslct
                | Prcomp
                | Ptbuff
                | Wkplan
                | Fly
                | Finpos
                | Croscl
        )
}

/// Whether two sensors could stand in for each other.
pub(super) fn is_alike(one: Option<&Arc<Sensor>>, other: Option<&Arc<Sensor>>) -> bool {
    let shape = |sensor: &Arc<Sensor>| (sensor.radius, sensor.offset, sensor.direction);
    one.map(shape) == other.map(shape)
}
