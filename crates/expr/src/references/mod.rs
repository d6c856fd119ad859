//! Pointers, and what they lead to: features, sets of them, hits, dimensions and alignments.

mod alignment;
mod dimension;
mod feature;
mod hits;
mod selection;

use std::fmt;
use std::ops::RangeInclusive;
use std::sync::Arc;

use tandem_record::Feature;

pub(crate) use dimension::is_element as is_dimension_element;
pub(crate) use feature::short_name;
pub(crate) use hits::surface_points;
pub(crate) use selection::Instance;

use crate::context::Context;
use crate::error::{Mistake, Outcome, suggestion};
use crate::limits;
use crate::value::Value;

/// Names something measured. It is looked up each time it is read.
#[derive(Debug, Clone, PartialEq)]
pub struct Pointer {
    /// A label or a pattern, with or without `CARRIAGE:` before it.
    id: String,
    instances: Choice,
    hits: Option<Hits>,
}

/// Which instances or hits are meant, counted from 1.
#[derive(Debug, Clone, PartialEq)]
enum Choice {
    /// The latest instance, or every hit.
    Default,
    One(i32),
    Range(RangeInclusive<i32>),
}

#[derive(Debug, Clone, PartialEq)]
struct Hits {
    /// Ball centres rather than surface points.
    raw: bool,
    which: Choice,
}

/// A pointer to whatever `id` names, now or later.
pub(crate) fn pointer(cx: &mut Context, id: &str) -> Outcome<Value> {
    if id.len() > limits::NAME {
        return Err(Mistake::undefined(format!("no ID is longer than {} characters", limits::NAME)));
    }
    cx.spend_on_elements(1)?;
    Ok(Pointer { id: id.trim().to_uppercase(), instances: Choice::Default, hits: None }.into())
}

/// Whether a feature, dimension or alignment has this ID.
pub(crate) fn exists(cx: &mut Context, id: &str) -> Outcome<bool> {
    cx.spend(id.len())?;
    let id = id.trim().to_uppercase();
    Ok(selection::count(cx, &id)? > 0 || cx.source.dimension_count(&id)? > 0 || cx.source.alignment_count(&id)? > 0)
}

impl Pointer {
    pub(crate) fn size(&self) -> usize {
        1 + self.id.len()
    }

    /// `pointer[at]`.
    pub(crate) fn index(&self, at: i32) -> Outcome<Value> {
        self.narrowed(Choice::One(at))
    }

    /// `pointer[first..last]`.
    pub(crate) fn slice(&self, range: RangeInclusive<i32>) -> Outcome<Value> {
        self.narrowed(Choice::Range(range))
    }

    fn narrowed(&self, choice: Choice) -> Outcome<Value> {
        let mut narrowed = self.clone();
        match narrowed.hits.as_mut().map_or(&mut narrowed.instances, |hits| &mut hits.which) {
            open @ Choice::Default => *open = choice,
            _ => return Err(Mistake::value(format!("{self} has an index already"))),
        }
        Ok(narrowed.into())
    }

    /// `LEN(pointer)`: how often it was made, or how many members or hits it has.
    pub(crate) fn len(&self, cx: &mut Context) -> Outcome<usize> {
        if let Some(hits) = &self.hits {
            let members = self.features(cx)?;
            return Ok(hits::chosen(cx, &members, &hits.which)?.len());
        }
        if self.is_set() {
            return Ok(selection::select(cx, &self.id, &self.instances)?.len());
        }
        match selection::count(cx, &self.id)? {
            0 => Ok(cx.source.dimension_count(&self.id)?.max(cx.source.alignment_count(&self.id)?)),
            count => Ok(count),
        }
    }

    /// `pointer.name`. DMIS lets a feature, a tolerance and a coordinate system share a label, so the extension decides.
    pub(crate) fn member(&self, cx: &mut Context, name: &str, is_axis: bool) -> Outcome<Value> {
        if let Some(hits) = &self.hits {
            let members = self.features(cx)?;
            return hits::member(cx, &members, hits, name);
        }
        let (source, id) = (cx.source, self.id.as_str());
        let (of_dimension, of_alignment) = (is_axis || is_dimension_element(name), alignment::is_extension(name));
        let is_no_feature = !of_dimension && !of_alignment && selection::count(cx, id)? == 0;
        if (of_dimension || is_no_feature)
            && let count @ 1.. = source.dimension_count(id)?
        {
            return self
                .each(cx, count, |cx, at| source.dimension(id, at).map(|found| dimension::member(cx, &found, name)));
        }
        if (of_alignment || is_no_feature)
            && let count @ 1.. = source.alignment_count(id)?
        {
            return self.each(cx, count, |_, at| source.alignment(id, at).map(|found| alignment::member(&found, name)));
        }
        let members = self.features(cx)?;
        match name {
            "HIT" | "RAWHIT" => {
                Ok(Self { hits: Some(Hits { raw: name == "RAWHIT", which: Choice::Default }), ..self.clone() }.into())
            }
            _ if self.is_set() => feature::of_set(cx, &members, name),
            _ => feature::member(cx, &members[0], name),
        }
    }

    /// What `read` gives for the chosen one of `count` instances, or an array of that for a range.
    fn each(
        &self,
        cx: &mut Context,
        count: usize,
        read: impl Fn(&mut Context, usize) -> Option<Outcome<Value>>,
    ) -> Outcome<Value> {
        let places = self.instances.places(cx, count, format_args!("the instances of {}", self.id))?;
        let values =
            places.filter_map(|at| cx.spend_on_elements(10).map_or_else(|spent| Some(Err(spent)), |()| read(cx, at)));
        let values = values.collect::<Outcome<Vec<_>>>()?;
        match values.as_slice() {
            [value] if !self.is_set() => Ok(value.clone()),
            _ => Ok(Value::array(values)),
        }
    }

    /// The features it names; at least one.
    pub(crate) fn features(&self, cx: &mut Context) -> Outcome<Vec<Instance>> {
        let members = selection::select(cx, &self.id, &self.instances)?;
        if members.is_empty() {
            let labels = cx.source.feature_labels();
            cx.spend_on_elements(labels.len() * 10)?;
            let hint = suggestion(&self.id, labels);
            return Err(Mistake::undefined(format!("no measured or constructed feature is named {}{hint}", self.id)));
        }
        Ok(members)
    }

    /// The one feature it names.
    pub(crate) fn feature(&self, cx: &mut Context) -> Outcome<Feature> {
        if self.is_set() || self.hits.is_some() {
            return Err(Mistake::value(format!("{self} is not one feature")));
        }
        Ok(self.features(cx)?.swap_remove(0).feature)
    }

    fn is_set(&self) -> bool {
        selection::is_pattern(&self.id) || matches!(self.instances, Choice::Range(_))
    }
}

impl Choice {
    /// The places, from 0, among `count` things called `what`. PC-DMIS moves an index that is outside to the nearest end.
    fn places(&self, cx: &mut Context, count: usize, what: fmt::Arguments) -> Outcome<RangeInclusive<usize>> {
        let mut place = |at: i32| match usize::try_from(at) {
            Ok(at) if (1..=count).contains(&at) => Ok(at - 1),
            _ => {
                let mistake = Mistake::undefined(format!("{what} run from 1 to {count}; there is no {at}"));
                cx.forgive(mistake, if at < 1 { 0 } else { count - 1 })
            }
        };
        let places = match self {
            Self::Default => count - 1..=count - 1,
            Self::One(at) => place(*at).map(|at| at..=at)?,
            Self::Range(range) => place(*range.start())?..=place(*range.end())?,
        };
        cx.spend_on_elements(places.end() - places.start() + 1)?;
        Ok(places)
    }
}

impl From<Pointer> for Value {
    fn from(pointer: Pointer) -> Self {
        Self::Pointer(Arc::new(pointer))
    }
}

impl fmt::Display for Choice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Default => Ok(()),
            Self::One(at) => write!(f, "[{at}]"),
            Self::Range(range) => write!(f, "[{}..{}]", range.start(), range.end()),
        }
    }
}

impl fmt::Display for Pointer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{{{}{}", self.id, self.instances)?;
        if let Some(Hits { raw, which }) = &self.hits {
            write!(f, ".{}HIT{which}", if *raw { "RAW" } else { "" })?;
        }
        f.write_str("}")
    }
}
