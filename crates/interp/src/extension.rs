//! The `DMESW/COMAND` texts that coordinate carriages, after SINUMERIK's commands of the same names.

use std::ops::RangeInclusive;

use tandem_record::{Name, Reaction, same_name};

use crate::command::CarriageId;

/// An extension that the cell carries out. Names are in upper case.
#[derive(Clone, Debug, PartialEq)]
pub enum Extension {
    /// `WAITM`, `WAITMC`: wait until the carriages have all reached the marker.
    WaitMarker {
        /// The marker's number.
        marker: u32,
        /// Who meets there.
        carriages: Vec<CarriageId>,
        /// Do not brake if the others are there already (`WAITMC`).
        flying: bool,
    },
    /// `SETM`: count as having reached these markers, without waiting.
    SetMarkers(Vec<u32>),
    /// `CLEARM`: undo `SETM` for these markers, or for all if none is named.
    ClearMarkers(Vec<u32>),
    /// `WAITE`: wait until these carriages have finished their sections of the phase.
    WaitEnd(Vec<CarriageId>),
    /// `GET`: take a shared resource, first come first served.
    Get(Name),
    /// `RELEASE`: give it up.
    Release(Name),
    /// `CPROT`: switch a protection zone of the cell file.
    Protect {
        /// Its name.
        zone: Name,
        /// On or off.
        on: bool,
    },
    /// `SETINT`: bind a cell input to a macro.
    SetInterrupt(Routine),
    /// `CLRINT`: forget the binding of this input.
    ClearInterrupt(Name),
    /// `ENABLE`, `DISABLE`: unmask or mask the binding of an input.
    EnableInterrupt {
        /// The input.
        input: Name,
        /// Whether its macro may run.
        enabled: bool,
    },
    /// `SETAL`: raise a numbered alarm.
    Alarm {
        /// Its number.
        number: u32,
        /// What the operator reads.
        text: String,
        /// What it does to the job.
        reaction: Reaction,
    },
    /// `OVR`: scale every speed; 1 is as programmed.
    FeedOverride(f64),
    /// `WHEN`, `WHENEVER`, `EVERY`, `FROM` or `CANCEL`: add or remove a watch rule.
    Watch(tandem_expr::WatchCommand),
}

/// What a carriage does when an input rises.
#[derive(Clone, Debug, PartialEq)]
pub struct Routine {
    /// The input.
    pub input: Name,
    /// The macro to run.
    pub name: Name,
    /// From 1, the most urgent, to 128.
    pub priority: u32,
    /// How far to draw back along the ram first (`LIFTFAST`).
    pub retract: Option<f64>,
    /// Finish the move under way first (`BLSYNC`).
    pub finish_move: bool,
}

type Arguments<'a> = &'a [&'a str];
type Reader = fn(Arguments, &[Name]) -> Result<Extension, String>;

/// Each extension's word, its form as messages show it, how many arguments it takes, and how to read them.
const FORMS: &[(&str, &str, RangeInclusive<usize>, Reader)] = &[
    ("WAITM", "marker,carriage...", 2..=usize::MAX, |args, cell| wait_marker(args, cell, false)),
    ("WAITMC", "marker,carriage...", 2..=usize::MAX, |args, cell| wait_marker(args, cell, true)),
    ("SETM", "marker...", 1..=usize::MAX, |args, _| markers(args).map(Extension::SetMarkers)),
    ("CLEARM", "marker...", 0..=usize::MAX, |args, _| markers(args).map(Extension::ClearMarkers)),
    ("WAITE", "carriage...", 1..=usize::MAX, |args, cell| carriages(args, cell).map(Extension::WaitEnd)),
    ("GET", "resource", 1..=1, |args, _| label(args[0]).map(Extension::Get)),
    ("RELEASE", "resource", 1..=1, |args, _| label(args[0]).map(Extension::Release)),
    ("CPROT", "zone,ON|OFF", 2..=2, |args, _| protect(args)),
    ("SETINT", "input,macro[,PRIO=n][,LIFTFAST=mm][,BLSYNC]", 2..=5, |args, _| routine(args)),
    ("CLRINT", "input", 1..=1, |args, _| label(args[0]).map(Extension::ClearInterrupt)),
    ("ENABLE", "input", 1..=1, |args, _| Ok(Extension::EnableInterrupt { input: label(args[0])?, enabled: true })),
    ("DISABLE", "input", 1..=1, |args, _| Ok(Extension::EnableInterrupt { input: label(args[0])?, enabled: false })),
    ("SETAL", "number[,DISPLAY|PAUSE|ABORT][,text]", 1..=usize::MAX, |args, _| alarm(args)),
    ("OVR", "percent", 1..=1, |args, _| number(args[0], 1.0..=200.0).map(|n| Extension::FeedOverride(n / 100.0))),
];

impl Extension {
    /// Reads the text of a `DMESW/COMAND`, given the names of the cell's carriages in order. `None` where the text is
    /// none of these extensions; an error where it is one of them, wrongly written.
    pub fn parse(text: &str, carriages: &[Name]) -> Option<Result<Self, String>> {
        let text = text.trim();
        let (word, rest) = text.split_once('(').unwrap_or((text, ")"));
        let (word, form, count, read) = FORMS.iter().find(|form| form.0.eq_ignore_ascii_case(word.trim()))?;
        let result = rest.strip_suffix(')').ok_or_else(|| "the `)` is missing".to_owned()).and_then(|inside| {
            let arguments: Vec<_> = if inside.trim().is_empty() { vec![] } else { inside.split(',').collect() };
            if count.contains(&arguments.len()) {
                read(&arguments, carriages)
            } else {
                Err("the number of arguments is wrong".into())
            }
        });
        Some(result.map_err(|problem| format!("{problem}; the form is {word}({form})")))
    }
}

/// A name, bare or as DMIS writes it: `ARM1` or `CR(ARM1)`.
/// The words on which the carriages' safety depends. The first few are no English, and so are meant even without brackets.
const COORDINATING: [&str; 12] =
    ["WAITMC", "WAITM", "WAITE", "SETM", "CLEARM", "CPROT", "SETINT", "CLRINT", "GET", "RELEASE", "DISABLE", "ENABLE"];
const NO_ENGLISH: usize = 8;

/// The form of the coordination command that `text`, which is none, is a slip of the pen for.
///
/// Other software has commands too. So a word that is spelt otherwise counts only with arguments that fit.
pub(crate) fn nearly(text: &str, carriages: &[Name]) -> Option<String> {
    let text = text.trim();
    let (word, arguments) = text.split_at(text.find(['(', '[', '/', ',']).unwrap_or(text.len()));
    let word_and_more = text.split_once([' ', '\t', '=', ':']);
    let letters = |word: &str| word.chars().filter(char::is_ascii_alphanumeric).collect::<String>().to_uppercase();
    let inside = arguments.get(1..).unwrap_or_default().trim_end_matches([')', ']', ';']);
    let is_meant = |&(place, known): &(usize, &&str)| {
        let fits = || matches!(Extension::parse(&format!("{known}({inside})"), carriages), Some(Ok(_)));
        let is_bare = place < NO_ENGLISH && word_and_more.is_some_and(|(first, _)| letters(first) == **known);
        let runs_on = place < NO_ENGLISH && letters(word).trim_end_matches(|c: char| c.is_ascii_digit()) == *known;
        // One other letter in a word of three makes another word, such as SET.
        let has_its_letters = || letters(word).chars().all(|letter| known.contains(letter));
        let is_slip = strsim::damerau_levenshtein(&letters(word), known) == 1 && (known.len() > 3 || has_its_letters());
        is_bare
            || runs_on
            || letters(word) == **known && (place < NO_ENGLISH || fits())
            || is_slip && !inside.is_empty() && fits()
    };
    let (_, known) = COORDINATING.iter().enumerate().find(is_meant)?;
    FORMS.iter().find(|form| form.0 == *known).map(|(word, form, ..)| format!("{word}({form})"))
}

fn label(text: &str) -> Result<Name, String> {
    let text = text.trim();
    let bare = text.strip_suffix(')').and_then(|text| text.split_once('(')).map_or(text, |(_, inside)| inside.trim());
    if bare.is_empty() { Err("a name is missing".into()) } else { Ok(bare.to_uppercase().into()) }
}

fn number<T>(text: &str, range: RangeInclusive<T>) -> Result<T, String>
where
    T: std::str::FromStr + PartialOrd + std::fmt::Display,
{
    let found = text.trim().parse().ok().filter(|number| range.contains(number));
    found.ok_or_else(|| format!("`{}` is not a number from {} to {}", text.trim(), range.start(), range.end()))
}

fn markers(arguments: Arguments) -> Result<Vec<u32>, String> {
    arguments.iter().map(|text| number(text, 0..=u32::MAX)).collect()
}

fn carriages(arguments: Arguments, cell: &[Name]) -> Result<Vec<CarriageId>, String> {
    let find = |text: &&str| {
        let name = label(text)?;
        let place = cell.iter().position(|carriage| same_name(carriage, &name));
        place.map(CarriageId).ok_or_else(|| format!("there is no carriage {name}, only {}", cell.join(", ")))
    };
    let mut found = arguments.iter().map(find).collect::<Result<Vec<_>, _>>()?;
    found.sort();
    found.dedup();
    Ok(found)
}

fn wait_marker(arguments: Arguments, cell: &[Name], flying: bool) -> Result<Extension, String> {
    let marker = number(arguments[0], 0..=u32::MAX)?;
    Ok(Extension::WaitMarker { marker, carriages: carriages(&arguments[1..], cell)?, flying })
}

fn protect(arguments: Arguments) -> Result<Extension, String> {
    let on = match &*label(arguments[1])? {
        "ON" => true,
        "OFF" => false,
        other => return Err(format!("`{other}` is neither ON nor OFF")),
    };
    Ok(Extension::Protect { zone: label(arguments[0])?, on })
}

fn routine(arguments: Arguments) -> Result<Extension, String> {
    let (input, name) = (label(arguments[0])?, label(arguments[1])?);
    let mut routine = Routine { input, name, priority: 128, retract: None, finish_move: false };
    for option in &arguments[2..] {
        let (key, value) = option.split_once('=').unwrap_or((option, ""));
        match &*label(key)? {
            "PRIO" => routine.priority = number(value, 1..=128)?,
            "LIFTFAST" => routine.retract = Some(number(value, 0.0..=10_000.0)?),
            "BLSYNC" if value.is_empty() => routine.finish_move = true,
            _ => return Err(format!("`{}` is not an option", option.trim())),
        }
    }
    Ok(Extension::SetInterrupt(routine))
}

fn alarm(arguments: Arguments) -> Result<Extension, String> {
    let number = number(arguments[0], 0..=u32::MAX)?;
    let reaction = arguments.get(1).and_then(|word| word.trim().to_lowercase().parse::<Reaction>().ok());
    let words = arguments[if reaction.is_some() { 2 } else { 1 }..].join(",");
    let text = match words.trim().trim_matches('"') {
        "" => format!("alarm {number}"),
        text => text.to_owned(),
    };
    Ok(Extension::Alarm { number, text, reaction: reaction.unwrap_or(Reaction::Display) })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Option<Result<Extension, String>> {
        Extension::parse(text, &["Arm1".into(), "ARM2".into()])
    }

    #[test]
    fn case_blanks_and_dmis_labels_are_all_the_same() {
        let want = Extension::WaitMarker { marker: 1, carriages: vec![CarriageId(0), CarriageId(1)], flying: false };
        assert_eq!(parse(" waitm ( 1, CR(arm2) , ARM1 )"), Some(Ok(want)));
        assert_eq!(parse("CLEARM"), Some(Ok(Extension::ClearMarkers(vec![]))));
    }

    #[test]
    fn an_alarm_keeps_the_commas_and_case_of_its_text() {
        let want = Extension::Alarm { number: 7, text: "Clamp open, call Setup".into(), reaction: Reaction::Pause };
        assert_eq!(parse("SETAL(7,PAUSE,Clamp open, call Setup)"), Some(Ok(want)));
    }

    #[test]
    fn a_mistake_in_a_known_extension_shows_its_form() {
        for text in ["WAITM(1,ARM3)", "WAITM(x,ARM1)", "WAITM(1)", "WAITM(1,ARM1", "OVR(0)", "SETINT(A,B,PRIO=0)"] {
            assert!(parse(text).unwrap().unwrap_err().contains("the form is"), "{text}");
        }
        assert_eq!(parse("PARK(1)"), None);
    }
}
