//! What `SAVE` keeps for `RECALL`, in this job and in later ones.

use std::collections::BTreeSet;

use tandem_dmis::Label;
use tandem_record::{Code, Event, Name, Saved};

use crate::engine::names::Key;
use crate::engine::{Context, Definition, Fault, Labelled, Outcome, Sharing};
use crate::output::devices;
use crate::saved::{self, Savable};

/// What this job has saved under a key; `None` once it is deleted.
struct Kept(Option<serde_json::Value>);

impl Definition for Kept {}

impl Labelled for Kept {
    const KIND: &'static str = "saved";
    const SHARING: Sharing = Sharing::LastActual;
}

/// In every method, `device` is the statement's `DID()`; each storage file is a place of its own.
impl Context {
    pub(crate) fn save(&self, label: &Key, device: Option<&Label>, value: &impl Savable) -> Outcome {
        let value = saved::write(value).map_err(|error| Fault::new(Code::Io, format!("cannot save: {error}")))?;
        self.keep(label, device, Some(value))
    }

    /// What was saved under a label, if anything.
    pub(crate) fn recall<T: Savable>(&self, label: &Key, device: Option<&Label>) -> Outcome<Option<T>> {
        let key = self.storage_key(label, device)?;
        let recalled = self.kept(&key)?.map(saved::read).transpose();
        recalled.map_err(|error| {
            Fault::new(Code::Io, format!("what was saved as {key} cannot be read: {error}")).help("SAVE it again")
        })
    }

    /// Deletes what was saved under a label, and says whether there was anything.
    pub(crate) fn delete_saved(&self, label: &Key, device: Option<&Label>) -> Outcome<bool> {
        let was_saved = self.kept(&self.storage_key(label, device)?)?.is_some();
        if was_saved {
            self.keep(label, device, None)?;
        }
        Ok(was_saved)
    }

    /// The names that may be saved under one label type.
    pub(crate) fn saved_names(&self, kind: &'static str, device: Option<&Label>) -> Outcome<BTreeSet<Name>> {
        let empty = self.storage_key(&(kind, "".into()), device)?;
        let (prefix, own) = (empty.trim_end_matches(')'), self.visible::<Kept>());
        let keys = self.setup().saved.keys().map(String::as_str).chain(own.iter().map(|key| &**key));
        Ok(keys.filter_map(|key| Some(key.strip_prefix(prefix)?.strip_suffix(')')?.into())).collect())
    }

    /// Whether anything was saved to the storage file of this name.
    pub(crate) fn has_saved_in(&self, file: &str) -> bool {
        let (prefix, own) = (format!("{file}:"), self.visible::<Kept>());
        self.setup()
            .saved
            .keys()
            .map(String::as_str)
            .chain(own.iter().map(|key| &**key))
            .any(|key| key.starts_with(&prefix))
    }

    pub(super) fn is_saved(&self, label: &Label) -> Outcome<bool> {
        Ok(self.kept(&self.storage_key(&self.key(label)?, None)?)?.is_some())
    }

    fn keep(&self, label: &Key, device: Option<&Label>, value: Option<serde_json::Value>) -> Outcome {
        let key = self.storage_key(label, device)?;
        self.job.count_output(value.as_ref().map_or(0, |value| value.to_string().len()));
        self.define(&key, Kept(value.clone()))?;
        self.emit(Event::Saved(Box::new(Saved { key: key.to_string(), value })));
        Ok(())
    }

    fn kept(&self, key: &Name) -> Outcome<Option<serde_json::Value>> {
        Ok(match self.find::<Kept>(key)? {
            Some(kept) => kept.0.clone(),
            None => self.setup().saved.get(&**key).cloned(),
        })
    }

    /// `DA(FIXTURE)`; a sensor's is `ARM1/SA(P1)`, since it belongs to its carriage; a file's begin with `name:`.
    fn storage_key(&self, (kind, name): &Key, device: Option<&Label>) -> Outcome<Name> {
        let file = device.map(|device| devices::storage_name(self, device)).transpose()?;
        let file = file.map(|file| format!("{file}:")).unwrap_or_default();
        let is_sensor = matches!(*kind, "S" | "SA");
        let carriage =
            if is_sensor { format!("{}/", self.carriage_setup().name.to_uppercase()) } else { String::new() };
        Ok(format!("{file}{carriage}{kind}({name})").into())
    }
}
