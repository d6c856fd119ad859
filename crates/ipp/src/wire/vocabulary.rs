//! The names of axes and properties, which commands and replies share.

use super::errors::Malformed;
use super::item::{Item, Items};

/// What `Get` reads and `GoTo` moves.
pub(super) const AXES: &[&str] = &["X", "Y", "Z", "R", "Tool.A", "Tool.B", "Tool.C"];

/// What a touch or a scan can report.
pub(super) const REPORTED: &[&str] = &["X", "Y", "Z", "R", "Tool.A", "Tool.B", "Tool.C", "IJK", "ER", "Q"];

/// The coordinate systems that can be selected.
pub(super) const SYSTEMS: &[&str] = &["MachineCsy", "MoveableMachineCsy", "MultipleArmCsy", "PartCsy"];

/// A tool's parameters (6.3.6, 6.3.7, 6.3.15).
pub(crate) const PARAMETERS: [&str; 10] = [
    "GoToPar.Speed",
    "GoToPar.Accel",
    "PtMeasPar.Speed",
    "PtMeasPar.Accel",
    "PtMeasPar.Approach",
    "PtMeasPar.Search",
    "PtMeasPar.Retract",
    "ScanPar.Speed",
    "ScanPar.Accel",
    "ScanPar.Retract",
];

/// The values of one parameter. Its bare name means `Act`, the only one that can be set.
pub(crate) const FACETS: [&str; 4] = ["Min", "Max", "Def", "Act"];

/// What a dotted name stands for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Property {
    /// A tool or a block of parameters.
    Group,
    /// A parameter that can be set.
    Actual,
    /// Any other number.
    Number,
    Text,
    /// One or two vectors.
    Alignment,
    /// Shapes, each this word and so many numbers.
    Volume(&'static str, usize),
}

pub(super) fn property(name: &str) -> Option<Property> {
    let (owner, path) = name.split_once('.').unwrap_or((name, ""));
    let (parameter, facet) = path.rsplit_once('.').unwrap_or_default();
    match (owner, path) {
        ("Tool", "Alignment") => Some(Property::Alignment),
        ("Tool", "CollisionVolume") => Some(Property::Volume("OBB", 15)),
        ("Tool", "AlignmentVolume") => Some(Property::Volume("SPH", 4)),
        _ if (owner != "Tool" && owner != "FoundTool") || name.ends_with('.') => None,
        (_, "" | "GoToPar" | "PtMeasPar" | "ScanPar") => Some(Property::Group),
        (_, "Name" | "Id") => Some(Property::Text),
        (_, "AvrRadius") => Some(Property::Number),
        _ if PARAMETERS.contains(&path) || (PARAMETERS.contains(&parameter) && facet == "Act") => {
            Some(Property::Actual)
        }
        _ => (PARAMETERS.contains(&parameter) && FACETS.contains(&facet)).then_some(Property::Number),
    }
}

/// Checks that there are items, that each is a `Name(...)` which `fits`, and that no name comes twice.
pub(super) fn each_once(items: &[Item], fits: impl Fn(&str, &[Item]) -> bool) -> Result<(), Malformed> {
    if items.is_empty() {
        return Err(Malformed::arguments("the list is empty"));
    }
    for (at, item) in items.iter().enumerate() {
        match item {
            Item::Call(name, inside) if fits(name, inside) && items[..at].inside(name).is_none() => {}
            _ => {
                return Err(Malformed::arguments(format!(
                    "`{:.40}` is wrong here, or is given twice",
                    item.to_string()
                )));
            }
        }
    }
    Ok(())
}

/// Whether `name` is one of `names` and has its value: three numbers for `IJK`, else one.
pub(super) fn has_value(names: &[&str], name: &str, inside: &[Item]) -> bool {
    names.contains(&name) && are_numbers(inside, &[if name == "IJK" { 3 } else { 1 }])
}

pub(super) fn sets_parameter(name: &str, inside: &[Item]) -> bool {
    property(name) == Some(Property::Actual) && are_numbers(inside, &[1])
}

pub(super) fn are_numbers(items: &[Item], counts: &[usize]) -> bool {
    counts.contains(&items.len()) && items.iter().all(|item| matches!(item, Item::Number(_)))
}

pub(super) fn is_word(item: &Item, words: &[&str]) -> bool {
    matches!(item, Item::Word(word) if words.contains(&word.as_str()))
}

pub(super) fn require(holds: bool, reason: &str) -> Result<(), Malformed> {
    if holds { Ok(()) } else { Err(Malformed::arguments(reason)) }
}
