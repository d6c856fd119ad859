//! A shape and its hits as a problem for the solvers.

use nalgebra::{Matrix3, UnitQuaternion};

use crate::distance::{FIRST_SIZE, polar};
use crate::solve::{Linearised, MAX_UNKNOWNS, Model, Unknowns};
use crate::{Form, Hit, Shape, Side, Vector};

/// From so many hits on, a second thread saves more than it costs.
const MANY_HITS: usize = 50_000;

/// Each residual is the distance from the shape to a ball's centre, less that ball's radius.
#[derive(Clone, Copy)]
pub(crate) struct Surface<'a> {
    pub(crate) shape: Shape,
    pub(crate) hits: &'a [Hit],
    pub(crate) side: Side,
    /// The parameters that may change, numbered as in `distance`.
    pub(crate) free: &'a [usize],
    /// The lever that turns an angle into a length.
    pub(crate) reach: f64,
}

impl Surface<'_> {
    /// What a unit step changes each parameter by.
    fn units(&self) -> Unknowns {
        let turn = 1.0 / self.reach;
        let second_size = if matches!(self.shape.form, Form::Cone { .. }) { turn } else { 1.0 };
        [1.0, 1.0, 1.0, turn, turn, turn, 1.0, second_size, 1.0]
    }
}

impl Model for Surface<'_> {
    fn unknowns(&self) -> usize {
        self.free.len()
    }

    fn scale(&self) -> f64 {
        self.reach + self.shape.point().coords.norm() + self.hits.first().map_or(0.0, |hit| hit.center.coords.norm())
    }

    fn residuals(&self, mut visit: impl FnMut(f64, &Unknowns)) {
        let to_local: Matrix3<f64> = self.shape.frame.rotation.inverse().to_rotation_matrix().into_inner();
        let (origin, units, sign) = (self.shape.point(), self.units(), self.side.sign());
        let mut row = [0.0; MAX_UNKNOWNS];
        // Most long scans are of bores, and written out their rows take half the time.
        if let Form::Cylinder { radius } = self.shape.form
            && self.free == self.shape.form.unknowns()
        {
            for hit in self.hits {
                let p = to_local * (hit.center - origin);
                let (rho, outward) = polar(p.x, p.y);
                let lever = p.z * units[3];
                row[..5].copy_from_slice(&[-outward.x, -outward.y, outward.y * lever, -outward.x * lever, -1.0]);
                visit(rho - radius - sign * hit.radius, &row);
            }
            return;
        }
        let mut emit = |value: f64, p: &Vector, normal: &Vector, size: [f64; 3]| {
            let turn = normal.cross(p);
            let all = [-normal.x, -normal.y, -normal.z, turn.x, turn.y, turn.z, size[0], size[1], size[2]];
            row.iter_mut().zip(self.free).for_each(|(x, &k)| *x = all[k] * units[k]);
            visit(value, &row);
        };
        for hit in self.hits {
            let p = to_local * (hit.center - origin);
            if self.shape.form == Form::Line {
                // The distance from a line has no derivative on the line, but its two components do.
                emit(p.x, &p, &Vector::x(), [0.0; 3]);
                emit(p.y, &p, &Vector::y(), [0.0; 3]);
            } else {
                let distance = self.shape.form.distance(&p);
                emit(distance.value - sign * hit.radius, &p, &distance.normal, distance.by_size);
            }
        }
    }

    fn linearised(&self) -> Option<Linearised> {
        if self.hits.len() < MANY_HITS {
            return Linearised::at(self);
        }
        let halves: [_; 2] = self.hits.split_at(self.hits.len() / 2).into();
        Linearised::of_halves(&halves.map(|hits| Self { hits, ..*self }))
    }

    fn stepped(&self, step: &Unknowns) -> Self {
        let (mut change, units) = ([0.0; MAX_UNKNOWNS], self.units());
        self.free.iter().zip(step).for_each(|(&k, x)| change[k] = x * units[k]);
        let mut shape = self.shape;
        shape.frame.translation.vector += shape.frame * Vector::from_column_slice(&change[..3]);
        shape.frame.rotation *= UnitQuaternion::new_eps(Vector::from_column_slice(&change[3..FIRST_SIZE]), 0.0);
        shape.frame.rotation.renormalize();
        shape.form.sizes_mut().into_iter().zip(&change[FIRST_SIZE..]).for_each(|(size, x)| *size += x);
        Self { shape, ..*self }
    }
}
