//! The modal statements that are in force at a line, so that the line can be moved and still find them.

use std::rc::Rc;
use std::sync::Arc;

use tandem_dmis::{Kind, Major, Parameter, Placement};
use tandem_interp::Sensor;

/// One modal statement, or one that defines a piece of a carriage's equipment.
#[derive(Debug, PartialEq)]
pub(super) struct Setting {
    /// A later statement with the same key replaces it.
    pub(super) key: String,
    pub(super) text: String,
    /// The `UNITS` statement that its numbers are in.
    pub(super) units: Rc<str>,
    pub(super) is_common: bool,
}

impl Setting {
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
        let setting = |key, text| Rc::new(Setting { key, text, units: units.clone(), is_common });
        let word = kind.major().word();
        let by_first_word = |kind: &Kind| match kind.parameters().first() {
            Some(Parameter::Word(first)) => format!("{word}/{first}"),
            _ => word.to_owned(),
        };
        match (kind.major(), tandem_dmis::parse_statement(text)) {
            (_, Ok(Kind::Snset(each))) => {
                for one in each.into_iter().map(|one| Kind::Snset(vec![one])) {
                    replace(&mut self.modal, setting(by_first_word(&one), one.to_string()));
                }
            }
            (Major::Fedrat | Major::Aclrat | Major::Geoalg | Major::Scnset, _) => {
                replace(&mut self.modal, setting(by_first_word(kind), text.into()));
            }
            (Major::Snslct, _) => self.kit.selection = Some(setting(word.into(), text.into())),
            (Major::Recall, _) => replace(&mut self.kit.equipment, setting(text.into(), text.into())),
            _ if is_equipment(kind) => {
                let key = text.split_once('=').map_or(word, |(label, _)| label);
                replace(&mut self.kit.equipment, setting(key.into(), text.into()));
            }
            _ => replace(&mut self.modal, setting(word.into(), text.into())),
        }
    }

    /// The settings that cannot be undone. Lines can change places only if they have the same ones.
    pub(super) fn lasting(&self) -> Vec<&str> {
        let mut keys: Vec<_> = self.modal.iter().filter(|s| s.reset().is_none()).map(|s| s.key.as_str()).collect();
        keys.sort_unstable();
        keys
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
