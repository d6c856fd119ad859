//! Parts that lie off their drawing, and ways to look at what was measured of them.

use nalgebra::{Isometry3, Point3, Vector3};
use tandem_interp::{Command, Contact, Reply, Touch};
use tandem_record::{Feature, Geometry};

use crate::rig::{Rig, Run};

#[track_caller]
pub(crate) fn near<const N: usize>(found: [f64; N], wanted: [f64; N]) {
    assert!(found.iter().zip(wanted).all(|(a, b)| (a - b).abs() < 1e-6), "found {found:?}, wanted {wanted:?}");
}

/// A small turn and shift, as of a part that was laid down by hand.
pub(crate) fn askew() -> Isometry3<f64> {
    Isometry3::new(Vector3::new(0.2, -0.3, 0.1), Vector3::new(0.002, -0.001, 0.003))
}

/// A `PTMEAS` for each of `x,y,z,i,j,k`.
pub(crate) fn ptmeas(touches: &[&str]) -> String {
    touches.iter().map(|touch| format!("PTMEAS/CART,{touch}\n")).collect()
}

/// A feature whose actual is given with the numbers of its nominal.
pub(crate) fn given(label: &str, definition: &str) -> String {
    format!("F({label})=FEAT/{definition}\nFA({label})=FEAT/{definition}\n")
}

impl Rig {
    /// Reports the centre of a ball of radius 2 wherever `center` says.
    pub(crate) fn with_centers(self, mut center: impl FnMut(&Touch) -> Point3<f64> + 'static) -> Self {
        self.replying(move |order| match &order.command {
            Command::Touch(touch) => {
                Some(Reply::Hit(Contact { center: center(touch), direction: touch.normal, radius: 2.0 }))
            }
            _ => None,
        })
    }

    /// A part that lies at `pose`, with `stock` more material on every surface.
    pub(crate) fn with_part(self, pose: Isometry3<f64>, stock: f64) -> Self {
        self.with_centers(move |touch| pose * (touch.target + *touch.normal * (2.0 + stock)))
    }
}

impl Run {
    #[track_caller]
    pub(crate) fn feature(&self, label: &str) -> &Feature {
        self.document.features.iter().rfind(|feature| &*feature.label == label).expect("the feature is in the document")
    }

    #[track_caller]
    pub(crate) fn actual(&self, label: &str) -> &Geometry {
        &self.feature(label).actual
    }

    #[track_caller]
    pub(crate) fn point(&self, label: &str) -> [f64; 3] {
        self.actual(label).point.unwrap()
    }

    #[track_caller]
    pub(crate) fn direction(&self, label: &str) -> [f64; 3] {
        self.actual(label).direction.unwrap()
    }

    #[track_caller]
    pub(crate) fn diameter(&self, label: &str) -> [f64; 1] {
        [self.actual(label).diameter.unwrap()]
    }

    /// Where each straight move ends.
    pub(crate) fn moves(&self) -> Vec<[f64; 3]> {
        let commands = self.orders.iter().map(|order| &order.command);
        commands
            .filter_map(|command| if let Command::Move { to, .. } = command { Some((*to).into()) } else { None })
            .collect()
    }

    pub(crate) fn warns_of(&self, words: &str) -> bool {
        self.document.diagnostics.iter().any(|diagnostic| !diagnostic.is_error() && diagnostic.message.contains(words))
    }
}
