//! What may follow the `#` of a reply.

use super::errors::Malformed;
use super::item::{Item, Items};
use super::vocabulary::{
    AXES, Property, REPORTED, SYSTEMS, are_numbers, each_once, has_value, is_word, property, require, sets_parameter,
};

/// Checks the answer to some command.
pub(super) fn check_answer(items: &[Item]) -> Result<(), Malformed> {
    match items {
        [Item::Text(_)] | [Item::Text(_), Item::Text(_)] => Ok(()),
        [Item::Number(_), ..] => require(items.as_numbers().is_some(), "a scan's data are only numbers"),
        [Item::Call(name, inside)] if is_status(name, inside) => Ok(()),
        _ => each_once(items, |name, inside| has_value(REPORTED, name, inside) || is_property_value(name, inside)),
    }
}

/// Checks what a server reports unasked (6.2.4).
pub(super) fn check_event(items: &[Item]) -> Result<(), Malformed> {
    let [Item::Call(name, inside)] = items else { return Err(Malformed::arguments("it is no event")) };
    match name.as_str() {
        "KeyPress" | "ChangeTool" => require(matches!(inside[..], [Item::Text(_)]), "the event takes one name"),
        "GoTo" if AXES.iter().all(|axis| inside.inside(axis).is_none()) => {
            Err(Malformed::arguments("it names no axis"))
        }
        "GoTo" | "PtMeas" => each_once(inside, |name, inside| has_value(REPORTED, name, inside)),
        "SetProp" => each_once(inside, sets_parameter),
        _ => Err(Malformed::arguments("it is no known event")),
    }
}

fn is_status(name: &str, inside: &[Item]) -> bool {
    match (name, inside) {
        (
            "IsHomed" | "IsUserEnabled" | "ErrStatus" | "CenterPart" | "TiltPart" | "TiltCenterPart",
            [Item::Number(flag)],
        ) => [0.0, 1.0].contains(flag),
        ("DMEVersion", [Item::Text(_)]) => true,
        ("GetMachineClass", [Item::Text(class) | Item::Word(class)]) => class.starts_with("CartCMM"),
        ("CoordSystem", [system]) => is_word(system, SYSTEMS),
        ("GetCsyTransformation", _) => are_numbers(inside, &[6]),
        ("ChangeToolAction", [action, place @ ..]) => {
            is_word(action, &["Switch", "Rotate", "MoveAuto", "MoveMan"])
                && place.len() == 3
                && place.position().is_some()
        }
        ("", _) => are_numbers(inside, &[3, 6, 12]),
        _ => false,
    }
}

fn is_property_value(name: &str, inside: &[Item]) -> bool {
    match property(name) {
        Some(Property::Actual | Property::Number) => are_numbers(inside, &[1]),
        Some(Property::Text) => matches!(inside, [Item::Text(_)]),
        Some(Property::Alignment) => are_numbers(inside, &[3, 6]),
        Some(Property::Volume(word, count)) => {
            inside.chunks(count + 1).all(|shape| is_word(&shape[0], &[word]) && are_numbers(&shape[1..], &[count]))
        }
        Some(Property::Group) | None => false,
    }
}
