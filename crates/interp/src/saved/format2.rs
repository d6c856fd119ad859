//! Format 2 of saved data, as JSON. Only features have it: they keep their evidence, and how they were fitted.
//!
//! Once it is released, no name, type or meaning in this file may change.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::format1::{self, Geometry, Hit, Motion, Nominal, SurfacePoint, Xyz};

/// Under `FA(name)`.
#[derive(Serialize, Deserialize)]
pub(crate) struct Feature {
    pub label: Arc<str>,
    pub nominal: Nominal,
    pub nominal_frame: Motion,
    pub actual_frame: Motion,
    pub actual: Geometry,
    pub hits: Vec<Hit>,
    pub evidence: Evidence,
    pub algorithm: Option<Algorithm>,
    pub form: Option<f64>,
    pub buffered: bool,
    pub members: Vec<Feature>,
    pub carriages: Vec<Arc<str>>,
    pub line: u32,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Evidence {
    pub points: Vec<SurfacePoint>,
    pub is_surface: bool,
    pub reach: Vec<SurfacePoint>,
    /// `None` where it is to be read from the feature's hits.
    pub fixes: Option<Fixes>,
    pub has_depth: bool,
}

#[derive(Serialize, Deserialize)]
pub(crate) enum Fixes {
    All,
    Across(Xyz),
    Along(Xyz),
}

#[derive(Serialize, Deserialize)]
pub(crate) enum Algorithm {
    LeastSquares,
    MinimumZone,
    MaximumInscribed,
    MinimumCircumscribed,
}

impl From<format1::Feature> for Feature {
    /// Its `level` says nothing that the targets of its hits do not.
    fn from(old: format1::Feature) -> Self {
        let is_probed = !old.carriages.is_empty();
        let evidence = Evidence {
            points: vec![],
            is_surface: is_probed,
            reach: old.reach.into_iter().map(|point| SurfacePoint { point, normal: [0.0; 3] }).collect(),
            fixes: (!is_probed).then_some(Fixes::All),
            has_depth: false,
        };
        Self {
            label: old.label,
            nominal: old.nominal,
            nominal_frame: old.nominal_frame,
            actual_frame: old.actual_frame,
            actual: old.actual,
            hits: old.hits,
            evidence,
            algorithm: None,
            form: old.form,
            buffered: old.buffered,
            members: old.members.into_iter().map(Self::from).collect(),
            carriages: old.carriages,
            line: old.line,
        }
    }
}
