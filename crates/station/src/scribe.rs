//! Gets the panel and its events onto the disk: in order, without waiting, and again until that works.

use crossbeam_channel::{Receiver, Sender};
use serde_json::json;
use tandem_store::Store;

use crate::handle::Address;
use crate::panel::{Change, Panel};

/// Closes once the changes so far have been written, or that has been tried.
pub(crate) struct Saving(Receiver<()>);

impl Saving {
    /// A change holds even if the database fails; it is written as soon as that is possible again.
    pub(crate) fn wait(self) {
        let _ = self.0.recv();
    }
}

#[derive(Default)]
pub(crate) struct Scribe {
    /// The events of the write that is under way, and those who wait for it. One at a time keeps them in order.
    writing: Option<(Vec<Change>, Vec<Sender<()>>)>,
    /// Those who wait for the next write.
    waiting: Vec<Sender<()>>,
    has_news: bool,
}

impl Scribe {
    /// The panel has changed.
    pub(crate) fn note(&mut self) -> Saving {
        let (done, saving) = crossbeam_channel::bounded(0);
        self.waiting.push(done);
        self.has_news = true;
        Saving(saving)
    }

    /// Begins a write, if there is something to write and none is under way.
    pub(crate) fn write(&mut self, panel: &mut Panel, store: &Store, station: &Address) {
        if !self.has_news || self.writing.is_some() {
            return;
        }
        self.has_news = false;
        let (events, station) = (std::mem::take(&mut panel.changes), station.clone());
        self.writing = Some((events.clone(), std::mem::take(&mut self.waiting)));
        store
            .save_panel(json!(panel), events, move |result| station.tell(move |station| station.saved(result.is_ok())));
    }

    /// The write has ended. If it failed, its events go before those that have come since.
    pub(crate) fn written(&mut self, panel: &mut Panel, is_on_disk: bool) {
        if let Some((events, _waiting)) = self.writing.take()
            && !is_on_disk
        {
            panel.changes.splice(..0, events);
            self.has_news = true;
        }
    }
}
