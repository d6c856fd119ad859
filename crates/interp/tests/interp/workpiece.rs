//! A program and the flawed part that it measures, built up side by side.

use std::collections::VecDeque;
use std::f64::consts::TAU;

use nalgebra::{Isometry3, Point3, Vector3};
use tandem_record::{Characteristic, Status};

use crate::rig::{PROBE, Rig, Run};

pub(crate) type Xyz = [f64; 3];
/// A point of a surface, and the normal out of the material.
pub(crate) type Spot = (Xyz, Xyz);

pub(crate) const UP: Xyz = [0.0, 0.0, 1.0];
pub(crate) const ABC: &str = "DAT(A),DAT(B),DAT(C)";

#[derive(Clone)]
pub(crate) struct Workpiece {
    text: String,
    /// Where each touch will find the surface, in the machine.
    contacts: VecDeque<(Point3<f64>, Vector3<f64>)>,
    /// Where the part lies from now on.
    pub(crate) pose: Isometry3<f64>,
}

fn list(numbers: Xyz) -> String {
    numbers.map(|x| format!("{x:.10}")).join(",")
}

/// `count` spots round a bore along Z, at each of the `levels`.
pub(crate) fn bore([x, y]: [f64; 2], diameter: f64, count: usize, levels: &[f64]) -> Vec<Spot> {
    let spot = |z: f64, k: usize| {
        let (sin, cos) = (TAU * k as f64 / count as f64).sin_cos();
        ([x + cos * diameter / 2.0, y + sin * diameter / 2.0, z], [-cos, -sin, 0.0])
    };
    levels.iter().flat_map(|&z| (0..count).map(move |k| spot(z, k))).collect()
}

/// Spots of a face that looks up, at each of `xs` and `ys`.
pub(crate) fn face(xs: &[f64], ys: &[f64], z: f64) -> Vec<Spot> {
    ys.iter().flat_map(|&y| xs.iter().map(move |&x| ([x, y, z], UP))).collect()
}

/// The flaw of a feature that is out of place.
pub(crate) fn shifted(by: Xyz) -> impl Fn(Xyz) -> Xyz {
    move |[x, y, z]| [x + by[0], y + by[1], z + by[2]]
}

impl Workpiece {
    /// A part that lies where it is drawn.
    pub(crate) fn square() -> Self {
        Self { text: PROBE.into(), contacts: VecDeque::new(), pose: Isometry3::identity() }
    }

    /// A part that lies a little askew.
    pub(crate) fn askew() -> Self {
        Self {
            pose: Isometry3::new(Vector3::new(0.4, -0.3, 0.2), Vector3::new(0.002, -0.003, 0.004)),
            ..Self::square()
        }
    }

    /// A block that lies askew, with its top, front and left faces measured as the datums A, B and C.
    pub(crate) fn block() -> Self {
        let wall = |normal: Xyz, spots: [Xyz; 4]| spots.map(|at| (at, normal));
        let front =
            wall([0.0, -1.0, 0.0], [[8.0, 0.0, -4.0], [92.0, 0.0, -4.0], [92.0, 0.0, -26.0], [8.0, 0.0, -26.0]]);
        let left = wall([-1.0, 0.0, 0.0], [[0.0, 8.0, -4.0], [0.0, 72.0, -4.0], [0.0, 72.0, -26.0], [0.0, 8.0, -26.0]]);
        Self::askew()
            .measure("TOP", "PLANE,CART,50,40,0,0,0,1", &face(&[8.0, 92.0], &[8.0, 72.0], 0.0), |at| at)
            .measure("FRONT", "PLANE,CART,50,0,-15,0,-1,0", &front, |at| at)
            .measure("LEFT", "PLANE,CART,0,40,-15,-1,0,0", &left, |at| at)
            .then("DATDEF/FA(TOP),DAT(A)\nDATDEF/FA(FRONT),DAT(B)\nDATDEF/FA(LEFT),DAT(C)")
    }

    /// The block, with its coordinate system `D(PART)` active.
    pub(crate) fn aligned() -> Self {
        Self::block().then("D(PART)=DATSET/DAT(A),ZDIR,ZORIG,DAT(B),-YDIR,YORIG,DAT(C),XORIG")
    }

    pub(crate) fn then(mut self, statements: &str) -> Self {
        self.text += &format!("{statements}\n");
        self
    }

    /// Chooses the standard that its tolerances are judged by.
    pub(crate) fn by(self, standard: &str) -> Self {
        self.then(&format!("DMESW/COMAND,'STANDARD({standard})'"))
    }

    /// Defines and measures a feature, each of whose `spots` is really where `flaw` puts it.
    pub(crate) fn measure(mut self, label: &str, definition: &str, spots: &[Spot], flaw: impl Fn(Xyz) -> Xyz) -> Self {
        let kind = definition.split(',').next().unwrap();
        self.text += &format!("F({label})=FEAT/{definition}\nMEAS/{kind},F({label}),{}\n", spots.len());
        for &(at, normal) in spots {
            self.text += &format!("PTMEAS/CART,{},{}\n", list(at), list(normal));
            self.contacts
                .push_back((self.pose * Point3::from(flaw(at)), self.pose * Vector3::from(normal).normalize()));
        }
        self.then("ENDMES")
    }

    pub(crate) fn point(self, label: &str, spot: Spot, error: Xyz) -> Self {
        self.measure(label, &format!("POINT,CART,{},{}", list(spot.0), list(spot.1)), &[spot], shifted(error))
    }

    /// A hole of diameter 10, measured as a circle 3 below the top, that is `error` off and `oversize`.
    pub(crate) fn hole(self, label: &str, [x, y]: [f64; 2], error: [f64; 2], oversize: f64) -> Self {
        let scale = 1.0 + oversize / 10.0;
        let flaw = |[u, v, z]: Xyz| [x + error[0] + (u - x) * scale, y + error[1] + (v - y) * scale, z];
        self.measure(label, &format!("CIRCLE,INNER,CART,{x},{y},-3,0,0,1,10"), &bore([x, y], 10.0, 8, &[-3.0]), flaw)
    }

    /// The line that the next statement will be on.
    pub(crate) fn next_line(&self) -> u32 {
        self.text.lines().count() as u32 + 1
    }

    pub(crate) fn run(self) -> Run {
        self.run_on(Rig::default())
    }

    /// A program that loops finds the same contacts again.
    pub(crate) fn run_on(self, rig: Rig) -> Run {
        let mut contacts = self.contacts.into_iter().cycle();
        // The rig sets the ball off along the commanded normal, where a real one rests along the surface's.
        let surface =
            move |touch: &tandem_interp::Touch| contacts.next().map(|(at, normal)| at + (normal - *touch.normal) * 2.0);
        rig.touching(surface).run(&self.text)
    }
}

impl Run {
    pub(crate) fn results(&self, label: &str) -> Vec<&Characteristic> {
        self.document.characteristics.iter().filter(|result| &*result.label == label).collect()
    }

    pub(crate) fn warns(&self, words: &str) -> bool {
        self.document.diagnostics.iter().any(|warning| !warning.is_error() && warning.message.contains(words))
    }

    /// Checks the measured value and the status of each characteristic that has this label.
    #[track_caller]
    pub(crate) fn measures(&self, label: &str, want: &[(f64, Status)]) -> &Self {
        let got: Vec<_> = self.results(label).iter().map(|result| (result.measured.unwrap(), result.status)).collect();
        let same = got.len() == want.len() && got.iter().zip(want).all(|(a, b)| (a.0 - b.0).abs() < 2e-6 && a.1 == b.1);
        assert!(same, "{label}: got {got:?}, want {want:?}; {:?}", self.document.diagnostics);
        self
    }

    /// Checks the measured value of the one characteristic that has this label, where that is known only so closely.
    #[track_caller]
    pub(crate) fn reads(&self, label: &str, want: f64, within: f64) -> &Self {
        let got: Vec<_> = self.results(label).iter().map(|result| result.measured.unwrap()).collect();
        let is_near = matches!(got[..], [got] if (got - want).abs() <= within);
        assert!(is_near, "{label}: got {got:?}, want {want}; {:?}", self.document.diagnostics);
        self
    }

    #[track_caller]
    pub(crate) fn writes(&self, line: &str) -> &Self {
        let start = line.split('/').next().unwrap();
        let similar: Vec<_> = self.output.iter().filter(|other| other.starts_with(start)).collect();
        assert!(similar.iter().any(|other| *other == line), "want {line}, got {similar:#?}");
        self
    }

    /// Checks where a feature's actual was last reported.
    #[track_caller]
    pub(crate) fn places(&self, label: &str, want: Xyz) -> &Self {
        let feature = self.document.features.iter().rfind(|feature| &*feature.label == label).unwrap();
        let got = feature.actual.point.unwrap();
        assert!((Vector3::from(got) - Vector3::from(want)).norm() < 2e-6, "{label} is at {got:?}, not {want:?}");
        self
    }
}
