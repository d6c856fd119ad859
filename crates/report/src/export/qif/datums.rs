//! Datum reference frames, each written once however many characteristics share it.

use std::collections::HashMap;

use tandem_record::Name;

use super::{Element, Ids};

const PRECEDENCE: [&str; 6] = ["PRIMARY", "SECONDARY", "TERTIARY", "QUATERNARY", "QUINARY", "SENARY"];

#[derive(Default)]
pub(super) struct DatumFrames {
    pub(super) definitions: Vec<Element>,
    pub(super) frames: Vec<Element>,
    datum_ids: HashMap<Name, u32>,
    frame_ids: HashMap<Vec<Name>, u32>,
}

impl DatumFrames {
    /// The reference to the frame of these datums, if there are any.
    pub(super) fn reference(&mut self, datums: &[Name], ids: &mut Ids) -> Option<Element> {
        if !datums.is_empty() && !self.frame_ids.contains_key(datums) {
            let members: Vec<_> =
                datums.iter().zip(PRECEDENCE).map(|(label, rank)| self.datum(label, rank, ids)).collect();
            let id = ids.next();
            self.frames
                .push(Element::new("DatumReferenceFrame").attribute("id", id).with(Element::list("Datums", members)));
            self.frame_ids.insert(datums.to_vec(), id);
        }
        Some(Element::text("DatumReferenceFrameId", self.frame_ids.get(datums)?))
    }

    fn datum(&mut self, label: &Name, precedence: &str, ids: &mut Ids) -> Element {
        let id = *self.datum_ids.entry(label.clone()).or_insert_with(|| {
            let id = ids.next();
            // The schema makes a datum's label an XML name token.
            let token = label.replace(|c: char| !c.is_ascii_alphanumeric() && c != '-' && c != '.', "_");
            self.definitions
                .push(Element::new("DatumDefinition").attribute("id", id).with(Element::text("DatumLabel", token)));
            id
        });
        let simple = Element::new("SimpleDatum")
            .with(Element::text("DatumDefinitionId", id))
            .with(Element::text("MaterialModifier", "NONE"))
            .with(Element::text("ReferencedComponent", "ACTUAL"));
        Element::new("Datum")
            .with(simple)
            .with(Element::new("Precedence").with(Element::text("PrecedenceEnum", precedence)))
    }
}
