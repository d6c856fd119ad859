//! Stars whose tips are each a sensor, defined from a master tip (clause 6.171).

use std::rc::Rc;

use nalgebra::Vector3;
use tandem_record::Name;

use super::definition::{Sensor, Tip};
use super::wrist::{self, Link};
use super::{Assembly, Selected};
use crate::engine::{Context, Outcome};

/// Each sensor that is defined from another, with the first master of its cluster.
#[derive(Clone, Debug, Default)]
pub(crate) struct Clusters(Rc<Vec<(Name, Name)>>);

impl Clusters {
    /// A sensor that is defined again leaves its cluster, and one that was a master dissolves it.
    pub(super) fn define(&mut self, name: &Name, master: Option<&Name>) {
        let first = master.map(|master| self.master_of(master).clone()).filter(|first| first != name);
        let members = Rc::make_mut(&mut self.0);
        members.retain(|(member, master)| member != name && master != name);
        members.extend(first.map(|first| (name.clone(), first)));
    }

    pub(super) fn are_one_star(&self, one: &Name, other: &Name) -> bool {
        self.master_of(one) == self.master_of(other)
    }

    fn master_of<'a>(&'a self, name: &'a Name) -> &'a Name {
        self.0.iter().find(|(member, _)| member == name).map_or(name, |(_, master)| master)
    }
}

/// All that hangs from the mount while `choice` is selected.
pub(super) fn assembly(cx: &Context, choice: &Selected) -> Outcome<Assembly> {
    let (clusters, name) = (&cx.modal.probing.clusters, choice.name.clone());
    let (links, tips) = (choice.sensor.chain.clone(), choice.sensor.tips.clone());
    let alone = Assembly { cluster: name.clone(), name, links, roots: vec![], tips, tip: choice.tip };
    let first = clusters.master_of(&choice.name);
    let Some(master) = cx.find::<Sensor>(first)?.filter(|_| clusters.0.iter().any(|(_, of)| of == first)) else {
        return Ok(alone);
    };
    let own_links = master.chain.len();
    if alone.links.len() < own_links {
        return Ok(alone);
    }
    let mut whole = Assembly {
        cluster: first.clone(),
        links: alone.links[..own_links].to_vec(),
        roots: vec![Vector3::zeros(); master.tips.len()],
        tips: master.tips.clone(),
        ..alone.clone()
    };
    for (name, _) in clusters.0.iter().filter(|(_, of)| of == first) {
        let Some(member) = cx.find::<Sensor>(name)? else { continue };
        let branch: &[Link] = member.chain.get(own_links..).unwrap_or_default();
        let root = wrist::pose(branch).translation.vector;
        if *name == choice.name {
            whole.tip = whole.tips.len();
        }
        whole.tips.push(Tip { id: None, offset: root + member.tips[0].offset, ..member.tips[0].clone() });
        whole.roots.push(root);
    }
    // One that was recalled from another job may not be built as this program has its master.
    Ok(if (whole.offset() - alone.offset()).norm() < 1e-6 { whole } else { alone })
}
