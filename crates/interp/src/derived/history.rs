//! Earlier instances of features, tolerances and coordinate systems, which DMIS forgets and expressions can read.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use tandem_dmis::statement::Dmesw;
use tandem_dmis::{Kind, Program};
use tandem_record::{Characteristic, Event, Name};

use crate::command::Lane;
use crate::engine::Context;
use crate::features::Feature;
use crate::frames::Frames;
use crate::output::Entry;

/// What the job has made, in program order.
pub(crate) struct History {
    pub(crate) features: Instances<Rc<Feature>>,
    pub(super) characteristics: Instances<Characteristic>,
    pub(crate) systems: Instances<Frames>,
    /// The values of the QIS statements, by their major word.
    pub(super) identities: Instances<String>,
}

impl History {
    /// Only a program that can hold an expression keeps anything.
    pub(crate) fn of(program: &Program) -> Self {
        let wanted =
            program.statements().iter().any(|statement| matches!(statement.kind, Kind::Dmesw(Dmesw::Command(_))));
        Self {
            features: Instances::new(wanted),
            characteristics: Instances::new(wanted),
            systems: Instances::new(wanted),
            identities: Instances::new(wanted),
        }
    }

    pub(crate) fn observe(&mut self, cx: &Context, entry: &Entry) {
        match entry {
            Entry::Event(Event::Characteristic(found)) => {
                self.characteristics.note(cx, &found.label, || (**found).clone())
            }
            Entry::Identity(word, value) => self.identities.note(cx, &word.to_uppercase().into(), || value.clone()),
            _ => {}
        }
    }
}

/// Everything of one kind, by label.
pub(crate) struct Instances<T> {
    wanted: bool,
    made: FxHashMap<Name, Vec<Made<T>>>,
}

struct Made<T> {
    /// The epoch and the section, which is program order whatever the carriages' timing.
    order: (u64, usize),
    lane: Lane,
    value: T,
}

impl<T> Instances<T> {
    fn new(wanted: bool) -> Self {
        Self { wanted, made: FxHashMap::default() }
    }

    pub(crate) fn note(&mut self, cx: &Context, label: &Name, value: impl FnOnce() -> T) {
        if self.wanted {
            let section = if cx.lane == Lane::Common { 0 } else { cx.place().section };
            let (order, all) = ((cx.job.epoch.get(), section), self.made.entry(label.clone()).or_default());
            all.insert(all.partition_point(|made| made.order <= order), Made { order, lane: cx.lane, value: value() });
        }
    }

    /// Those of earlier phases, and those of this phase that are the lane's own.
    fn visible<'a>(
        &'a self,
        cx: &Context,
        label: &str,
    ) -> (&'a [Made<T>], impl Iterator<Item = &'a Made<T>> + use<'a, T>) {
        let (all, lane) = (self.made.get(label).map_or(&[][..], Vec::as_slice), cx.lane);
        let (settled, fresh) =
            all.split_at(all.partition_point(|made| lane == Lane::Common || made.order.0 < cx.job.epoch.get()));
        (settled, fresh.iter().filter(move |made| made.lane == lane || made.lane == Lane::Common))
    }

    /// Of every label, in no order.
    pub(super) fn all<'a>(&'a self, cx: &'a Context) -> impl Iterator<Item = &'a T> {
        let of_label = |label: &'a Name| {
            let (settled, own) = self.visible(cx, label);
            settled.iter().chain(own).map(|made| &made.value)
        };
        self.made.keys().flat_map(of_label)
    }

    pub(super) fn count(&self, cx: &Context, label: &str) -> usize {
        let (settled, own) = self.visible(cx, label);
        settled.len() + own.count()
    }

    pub(super) fn get(&self, cx: &Context, label: &str, instance: usize) -> Option<&T> {
        let (settled, mut own) = self.visible(cx, label);
        settled.get(instance).or_else(|| own.nth(instance - settled.len())).map(|made| &made.value)
    }
}
