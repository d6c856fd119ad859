//! A tree of XML elements, since QIF lists must state their length before their members.

use std::io;

use quick_xml::{
    Writer,
    events::{BytesDecl, BytesText, Event},
};
use tandem_record::Xyz;

use crate::export::{decimal, one_line};

#[derive(Default)]
pub(super) struct Element {
    name: String,
    attributes: Vec<(&'static str, String)>,
    text: Option<String>,
    children: Vec<Element>,
}

impl Element {
    pub(super) fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    pub(super) fn text(name: &str, text: impl ToString) -> Self {
        Self { text: Some(one_line(&text.to_string())), ..Self::new(name) }
    }

    pub(super) fn number(name: &str, value: Option<f64>) -> Option<Self> {
        Some(Self::text(name, decimal(value?)))
    }

    pub(super) fn vector(name: &str, value: Option<Xyz>) -> Option<Self> {
        Some(Self::text(name, value?.map(decimal).join(" ")))
    }

    /// A counted list; QIF allows no empty one.
    pub(super) fn list(name: &str, members: impl IntoIterator<Item = Self>) -> Option<Self> {
        let list = Self::new(name).all(members);
        let length = list.children.len();
        (length > 0).then(|| list.attribute("n", length))
    }

    pub(super) fn ids(name: &str, ids: impl IntoIterator<Item = u32>) -> Option<Self> {
        Self::list(name, ids.into_iter().map(|id| Self::text("Id", id)))
    }

    /// Facts that QIF has no element for.
    pub(super) fn facts(facts: impl IntoIterator<Item = (&'static str, String)>) -> Option<Self> {
        let fact = |(name, value)| Self::new("AttributeStr").attribute("name", name).attribute("value", value);
        Self::list("Attributes", facts.into_iter().map(fact))
    }

    pub(super) fn attribute(mut self, name: &'static str, value: impl ToString) -> Self {
        self.attributes.push((name, one_line(&value.to_string())));
        self
    }

    pub(super) fn with(self, child: impl Into<Option<Self>>) -> Self {
        self.all(child.into())
    }

    pub(super) fn all(mut self, children: impl IntoIterator<Item = Self>) -> Self {
        self.children.extend(children);
        self
    }

    pub(super) fn to_document(&self) -> String {
        let mut writer = Writer::new_with_indent(Vec::new(), b' ', 1);
        (writer.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None))))
            .and_then(|()| self.write(&mut writer))
            .expect("writing to memory cannot fail");
        String::from_utf8(writer.into_inner()).expect("every part is text") + "\n"
    }

    fn write(&self, writer: &mut Writer<Vec<u8>>) -> io::Result<()> {
        let attributes = self.attributes.iter().map(|(name, value)| (*name, value.as_str()));
        let element = writer.create_element(self.name.as_str()).with_attributes(attributes);
        match &self.text {
            Some(text) => element.write_text_content(BytesText::new(text)),
            None if self.children.is_empty() => element.write_empty(),
            None => {
                element.write_inner_content(|writer| self.children.iter().try_for_each(|child| child.write(writer)))
            }
        }
        .map(drop)
    }
}
