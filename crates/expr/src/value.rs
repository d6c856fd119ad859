//! The values of the language, and how they are shown.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use serde_json::json;

use crate::code::Routine;
use crate::error::{Mistake, Outcome};
use crate::limits;
use crate::references::Pointer;

/// The value of an expression. Cloning is cheap. A real is always finite.
#[derive(Debug, Clone, PartialEq)]
pub enum Value {
    /// 32 bits, as in PC-DMIS. A literal is a real; counts, comparisons and `INT` give integers.
    Integer(i32),
    /// A double.
    Real(f64),
    /// A string.
    Text(Arc<str>),
    /// A position or a vector.
    Point([f64; 3]),
    /// Names a feature, dimension or alignment, a set of features, or hits.
    Pointer(Arc<Pointer>),
    /// Sparse, and indexed by any integers.
    Array(Arc<Collection<i32>>),
    /// Named fields.
    Structure(Arc<Collection<String>>),
    /// A function with the parameters of those around it.
    Function(Arc<Closure>),
}

/// How much a value holds. Parts are shared, so a short expression could otherwise describe a huge value.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Extent {
    pub(crate) size: usize,
    depth: usize,
}

impl Extent {
    fn with(self, part: &Value) -> Self {
        let part = part.extent();
        Self { size: self.size.saturating_add(part.size), depth: self.depth.max(part.depth + 1) }
    }
}

/// The elements of an array or the fields of a structure.
#[derive(Debug, Clone)]
pub struct Collection<K> {
    items: BTreeMap<K, Value>,
    extent: Extent,
}

impl<K: PartialEq> PartialEq for Collection<K> {
    fn eq(&self, other: &Self) -> bool {
        self.items == other.items
    }
}

impl<K: Ord> Collection<K> {
    /// The items in the order of their indices or names.
    pub fn items(&self) -> &BTreeMap<K, Value> {
        &self.items
    }

    pub(crate) fn insert(&mut self, key: K, value: Value) {
        self.extent = self.extent.with(&value);
        if let Some(old) = self.items.insert(key, value) {
            self.extent.size -= old.extent().size;
        }
    }
}

impl<K: Ord> FromIterator<(K, Value)> for Collection<K> {
    fn from_iter<I: IntoIterator<Item = (K, Value)>>(items: I) -> Self {
        let items: BTreeMap<K, Value> = items.into_iter().collect();
        let extent = items.values().fold(Extent { size: 1, depth: 1 }, Extent::with);
        Self { items, extent }
    }
}

/// A function value.
#[derive(Debug)]
pub struct Closure {
    pub(crate) body: Arc<Routine>,
    pub(crate) captured: Vec<Value>,
    depth: usize,
}

impl Closure {
    pub(crate) fn new(body: Arc<Routine>, captured: Vec<Value>) -> Self {
        let depth = captured.iter().fold(Extent::default(), Extent::with).depth;
        Self { body, captured, depth }
    }
}

impl PartialEq for Closure {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Value {
    /// An array of these elements, indexed from 1.
    pub fn array(elements: impl IntoIterator<Item = Value>) -> Self {
        Self::Array(Arc::new((1..).zip(elements).collect()))
    }

    /// A structure of these fields.
    pub fn structure<'n>(fields: impl IntoIterator<Item = (&'n str, Value)>) -> Self {
        Self::Structure(Arc::new(fields.into_iter().map(|(name, value)| (name.to_uppercase(), value)).collect()))
    }

    /// An integer or a real as it is; nothing is coerced.
    pub fn as_number(&self) -> Option<f64> {
        match self {
            Self::Integer(integer) => Some(f64::from(*integer)),
            Self::Real(real) => Some(*real),
            _ => None,
        }
    }

    /// The name of its type with an article, for messages.
    pub fn type_name(&self) -> &'static str {
        match self {
            Self::Integer(_) => "an integer",
            Self::Real(_) => "a real",
            Self::Text(_) => "a string",
            Self::Point(_) => "a point",
            Self::Pointer(_) => "a pointer",
            Self::Array(_) => "an array",
            Self::Structure(_) => "a structure",
            Self::Function(_) => "a function",
        }
    }

    /// Points and arrays indexed 1, 2, 3... become lists; structures and other arrays objects; pointers and
    /// functions their text.
    pub fn to_json(&self) -> serde_json::Value {
        match self {
            Self::Integer(integer) => json!(integer),
            Self::Real(real) => json!(real),
            Self::Text(text) => json!(&**text),
            Self::Point(point) => json!(point),
            Self::Array(array) if is_dense(array) => array.items.values().map(Self::to_json).collect(),
            Self::Array(array) => array.items.iter().map(|(at, item)| (at.to_string(), item.to_json())).collect(),
            Self::Structure(fields) => fields.items.iter().map(|(name, item)| (name.clone(), item.to_json())).collect(),
            Self::Pointer(_) | Self::Function(_) => json!(self.to_string()),
        }
    }

    pub(crate) fn extent(&self) -> Extent {
        match self {
            Self::Integer(_) | Self::Real(_) | Self::Point(_) => Extent { size: 1, depth: 0 },
            Self::Text(text) => Extent { size: 1 + text.len(), depth: 0 },
            Self::Pointer(pointer) => Extent { size: pointer.size(), depth: 0 },
            Self::Array(array) => array.extent,
            Self::Structure(fields) => fields.extent,
            Self::Function(closure) => Extent { size: closure.body.span.len(), depth: closure.depth },
        }
    }

    /// Refuses a value that is not finite, or too large or deep to show and free safely.
    pub(crate) fn bounded(self) -> Outcome<Self> {
        let finite = match &self {
            Self::Real(real) => real.is_finite(),
            Self::Point(point) => point.iter().all(|x| x.is_finite()),
            _ => true,
        };
        let Extent { size, depth } = self.extent();
        if !finite {
            Err(Mistake::value("the result is not a finite number"))
        } else if size > limits::VALUE_SIZE {
            Err(Mistake::limit(format!("a value holds more than {} elements or characters", limits::VALUE_SIZE)))
        } else if depth > limits::VALUE_DEPTH {
            Err(Mistake::limit(format!("a value is nested more than {} deep", limits::VALUE_DEPTH)))
        } else {
            Ok(self)
        }
    }
}

fn is_dense(array: &Collection<i32>) -> bool {
    array.items.keys().copied().zip(1..).all(|(index, place)| index == place)
}

/// Twelve significant digits without trailing zeros, which hides the noise of binary fractions.
fn write_real(f: &mut fmt::Formatter<'_>, real: f64) -> fmt::Result {
    let rounded = format!("{real:.11e}").parse().unwrap_or(real) + 0.0;
    if rounded == 0.0 || (1e-9..1e15).contains(&rounded.abs()) {
        write!(f, "{rounded}")
    } else {
        write!(f, "{rounded:e}")
    }
}

fn write_items<'v>(
    f: &mut fmt::Formatter<'_>,
    items: impl Iterator<Item = (Option<String>, &'v Value)>,
) -> fmt::Result {
    f.write_str("(")?;
    for (place, (key, item)) in items.enumerate() {
        f.write_str(if place == 0 { "" } else { ", " })?;
        if let Some(key) = key {
            write!(f, "{key}=")?;
        }
        match item {
            Value::Text(text) => write!(f, "\"{}\"", text.replace('"', "\"\""))?,
            Value::Point(_) => write!(f, "<{item}>")?,
            _ => write!(f, "{item}")?,
        }
    }
    f.write_str(")")
}

/// What `STR` gives.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integer(integer) => write!(f, "{integer}"),
            Self::Real(real) => write_real(f, *real),
            Self::Text(text) => f.write_str(text),
            Self::Point([x, y, z]) => write!(f, "{}, {}, {}", Self::Real(*x), Self::Real(*y), Self::Real(*z)),
            Self::Pointer(pointer) => write!(f, "{pointer}"),
            Self::Array(array) => {
                let sparse = !is_dense(array);
                write_items(f, array.items.iter().map(|(at, item)| (sparse.then(|| format!("[{at}]")), item)))
            }
            Self::Structure(fields) => {
                write_items(f, fields.items.iter().map(|(name, item)| (Some(name.clone()), item)))
            }
            Self::Function(closure) => f.write_str(&closure.body.text[closure.body.span.clone()]),
        }
    }
}

impl From<f64> for Value {
    fn from(real: f64) -> Self {
        Self::Real(real)
    }
}

impl From<bool> for Value {
    fn from(truth: bool) -> Self {
        Self::Integer(truth.into())
    }
}

/// A count or an index.
impl From<usize> for Value {
    fn from(count: usize) -> Self {
        i32::try_from(count).map_or(Self::Real(count as f64), Self::Integer)
    }
}

impl From<[f64; 3]> for Value {
    fn from(point: [f64; 3]) -> Self {
        Self::Point(point)
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl From<String> for Value {
    fn from(text: String) -> Self {
        Self::Text(text.into())
    }
}
