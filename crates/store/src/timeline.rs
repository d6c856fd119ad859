//! How a piece of a timeline is stored. A touch makes three spans, so as JSON they would be most of a database.
//!
//! A piece is one [`Piece`] in the postcard wire format, version 1. The types here are that stored format: their fields
//! and variants keep their order, and a new variant goes last.

use serde::{Deserialize, Serialize};
use tandem_record::{Name, Position, Span, SpanKind};

use crate::{Error, Result};

#[derive(Serialize, Deserialize)]
struct Piece {
    devices: Vec<Name>,
    steps: Vec<Step>,
}

#[derive(Serialize, Deserialize)]
struct Step {
    /// A place in [`Piece::devices`].
    device: usize,
    #[serde(with = "Kind")]
    kind: SpanKind,
    line: u32,
    file: Option<Name>,
    /// Left out where it is the end of the device's last step in this piece.
    start: Option<Moment>,
    end: Moment,
    reason: Option<Name>,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
struct Moment {
    time: f64,
    #[serde(with = "Place")]
    place: Position,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "SpanKind")]
enum Kind {
    Move,
    Touch,
    Scan,
    Rotate,
    Change,
    Wait,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Position")]
enum Place {
    Tip([f64; 3]),
    Angle(f64),
}

pub(crate) fn pack(spans: Vec<Span>) -> Result<Vec<u8>> {
    let mut piece = Piece { devices: vec![], steps: Vec::with_capacity(spans.len()) };
    let mut latest = vec![];
    for Span { device, kind, line, file, start, end, from, to, reason } in spans {
        let device = piece.devices.iter().position(|known| *known == device).unwrap_or_else(|| {
            piece.devices.push(device);
            latest.push(None);
            latest.len() - 1
        });
        let (start, end) = (Moment { time: start, place: from }, Moment { time: end, place: to });
        let follows_on = latest[device].replace(end) == Some(start);
        piece.steps.push(Step { device, kind, line, file, start: (!follows_on).then_some(start), end, reason });
    }
    postcard::to_stdvec(&piece).map_err(damaged)
}

/// Appends the spans of a piece to `spans`.
pub(crate) fn unpack(bytes: &[u8], spans: &mut Vec<Span>) -> Result<()> {
    let Piece { devices, steps } = postcard::from_bytes(bytes).map_err(damaged)?;
    let mut latest = vec![None; devices.len()];
    for Step { device, kind, line, file, start, end, reason } in steps {
        let before = latest.get_mut(device).ok_or_else(|| damaged("a span has no device"))?.replace(end);
        let start = start.or(before).ok_or_else(|| damaged("a span has no start"))?;
        let (device, from, to) = (devices[device].clone(), start.place, end.place);
        spans.push(Span { device, kind, line, file, start: start.time, end: end.time, from, to, reason });
    }
    Ok(())
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::Unreadable(format!("a timeline is damaged: {cause}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn spans() -> Vec<Span> {
        let tip = |x| Position::Tip([x, 0.1, -3.0]);
        let span = |device: &str, kind, (start, from), (end, to)| {
            let reason = (kind == SpanKind::Wait).then(|| "zone A".into());
            let file = (kind == SpanKind::Scan).then(|| "scans.dmi".into());
            Span { device: device.into(), kind, line: 300, file, start, end, from, to, reason }
        };
        vec![
            span("ARM", SpanKind::Move, (0.0, tip(0.0)), (0.5, tip(1.0))),
            span("TABLE", SpanKind::Rotate, (0.0, Position::Angle(0.0)), (2.0, Position::Angle(90.0))),
            span("ARM", SpanKind::Touch, (0.5, tip(1.0)), (0.7, tip(2.0))),
            span("ARM", SpanKind::Wait, (0.8, tip(2.0)), (1.0, tip(2.0))),
            span("ARM", SpanKind::Scan, (1.0, tip(2.5)), (1.5, tip(4.0))),
            span("ARM", SpanKind::Change, (1.5, tip(4.0)), (3.0, tip(4.0))),
        ]
    }

    #[test]
    fn spans_come_back_exactly_whether_or_not_they_follow_on() {
        let mut read = vec![];
        unpack(&pack(spans()).unwrap(), &mut read).unwrap();
        assert_eq!(read, spans());
    }

    #[test]
    fn each_kind_keeps_its_stored_number() {
        // After one device named `ARM` or `TABLE`, the number of steps and the step's device.
        let number = |span: Span| pack(vec![span.clone()]).unwrap()[span.device.len() + 4];
        assert_eq!(spans().into_iter().map(number).collect::<Vec<_>>(), [0, 3, 1, 5, 2, 4]);
    }

    #[test]
    fn a_piece_that_is_cut_short_is_an_error() {
        let bytes = pack(spans()).unwrap();
        for length in 0..bytes.len() {
            let error = unpack(&bytes[..length], &mut vec![]).unwrap_err();
            assert!(error.to_string().contains("a timeline is damaged"), "{error}");
        }
    }
}
