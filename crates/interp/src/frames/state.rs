//! The active coordinate system, and those that have labels.

use std::ops::Mul;
use std::rc::Rc;

use nalgebra::{Matrix3, Rotation3, UnitQuaternion};
use tandem_dmis::statement::Matrix;
use tandem_dmis::{Label, LabelKind};
use tandem_metrology::{Frame, Point};
use tandem_record::Name;

use super::iterate::Iteration;
use crate::Stand;
use crate::engine::{Context, Definition, Fault, Labelled, Outcome, Sharing};
use crate::output::Line;

/// A rigid motion as drawn and as measured. For a coordinate system, from its own coordinates to part space.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Frames {
    pub nominal: Frame,
    pub actual: Frame,
}

impl Frames {
    /// A motion that is the same in both chains.
    pub(crate) fn both(frame: Frame) -> Self {
        Self { nominal: frame, actual: frame }
    }

    pub(crate) fn inverse(&self) -> Self {
        Self { nominal: self.nominal.inverse(), actual: self.actual.inverse() }
    }

    /// The same, without the stretch that rounding builds up in a long chain.
    pub(crate) fn renormalized(mut self) -> Self {
        self.nominal.rotation.renormalize();
        self.actual.rotation.renormalize();
        self
    }
}

impl Mul for Frames {
    type Output = Self;

    fn mul(self, inner: Self) -> Self {
        Self { nominal: self.nominal * inner.nominal, actual: self.actual * inner.actual }
    }
}

/// What a lane remembers about coordinate systems.
#[derive(Clone, Default)]
pub(crate) struct ActiveFrames {
    pub(super) frames: Frames,
    /// `None` until the program has made one.
    pub label: Option<Name>,
    pub(super) iteration: Option<Iteration>,
    pub equated: crate::cad::Equated,
    /// Where it lay in the machine when it became active, before any table turned it.
    pub began_at: Frame,
}

impl ActiveFrames {
    /// Where its origin is in the machine, if its part space lies at `mount`.
    pub(crate) fn origin(&self, mount: &Frames) -> Point {
        mount.actual * self.frames.actual * Point::origin()
    }

    /// Turns the axes about their origin by the rotation of `by`, which is a motion of part space.
    pub(crate) fn turn_axes(&mut self, by: &Frames) {
        self.frames.nominal.append_rotation_wrt_center_mut(&by.nominal.rotation);
        self.frames.actual.append_rotation_wrt_center_mut(&by.actual.rotation);
    }
}

/// `DA()`, together with its `D()`.
pub(super) struct System {
    pub(super) frames: Frames,
    /// Its output format.
    pub(super) line: Line,
    /// Whose part space `frames` are in. The machine's own system rides nothing.
    pub(super) stand: Stand,
}

impl System {
    /// One that lies at `frames` in the part space of the active system.
    pub(super) fn new(cx: &Context, frames: Frames, line: Line) -> Self {
        Self { frames, line, stand: cx.tables().active }
    }

    /// `frames` of the part space of `stand`, in that of the active system.
    pub(super) fn seen(cx: &Context, stand: Stand, frames: Frames) -> Frames {
        if stand == Stand::Bed {
            return cx.tables().mount().inverse();
        }
        cx.change_of_view(stand, &(frames.actual * Point::origin())).map_or(frames, |change| change * frames)
    }
}

impl Labelled for System {
    const KIND: &'static str = "DA";
    const SHARING: Sharing = Sharing::Actual;

    fn in_view(self: Rc<Self>, cx: &Context) -> Rc<Self> {
        let stand = if self.stand == Stand::Bed { Stand::Bed } else { cx.tables().active };
        Rc::new(Self { frames: Self::seen(cx, self.stand, self.frames), line: self.line.clone(), stand })
    }
}

impl Definition for System {
    fn statement(&self, _: &Name, _: &Context) -> Outcome<Line> {
        Ok(self.line.clone())
    }
}

impl Context {
    /// The active coordinate system.
    pub(crate) fn frames(&self) -> Frames {
        self.modal.frames.frames
    }

    /// Makes `frames` the active coordinate system, under `name`, and writes how the present statement got there.
    pub(super) fn activate(&mut self, name: &Name, frames: Frames) -> Outcome<Line> {
        let frames = frames.renormalized();
        let major = self.job.kind(self.thread.at).major().word();
        let change = frames.actual.inverse() * self.frames().actual;
        if !change.to_homogeneous().iter().all(|x| x.is_finite()) {
            return Err(Fault::bad_value("this moves the coordinate system beyond any number"));
        }
        let line = with_matrix(Line::labelled("DA", name, major), &change);
        self.write(&line);
        let (began_at, (stand, frames)) = (self.tables().mount().actual * frames.actual, self.homed(frames)?);
        self.set_modal(|modal| {
            (modal.frames.frames, modal.frames.label) = (frames, Some(name.clone()));
            (modal.frames.began_at, modal.probing.tables.active) = (began_at, stand);
        });
        Ok(line)
    }

    /// What a system rides that lies at `frames` in the active one's part space, and where it lies in its own.
    pub(super) fn homed(&self, frames: Frames) -> Outcome<(Stand, Frames)> {
        let active = self.tables().active;
        // An open block's hits belong to the part space in which it began.
        let stand =
            if self.block.is_some() { active } else { self.stand_at(active, &(frames.actual * Point::origin()))? };
        Ok((stand, if stand == active { frames } else { self.tables().between(active, stand) * frames }))
    }

    /// Ends a statement that makes `D(label)`, which lies at `change` in the active coordinate system.
    pub(super) fn establish(&mut self, label: &Label, change: Frames) -> Outcome {
        self.define_as_written(label)?;
        let name = self.name(label)?;
        let line = self.activate(&name, self.frames() * change)?;
        self.define_system(&name, System::new(self, self.frames(), line))
    }

    /// Whether the active system was made by `DATSET/MCS`.
    pub(crate) fn is_in_machine_system(&self) -> bool {
        let active = self.modal.frames.label.as_ref().and_then(|name| self.find::<System>(name).ok()?);
        active.is_some_and(|system| system.stand == Stand::Bed)
    }

    /// Notes that `D(label)` is the machine's own system, which it is again whenever it is recalled.
    pub(super) fn keep_on_the_bed(&self, label: &Label) -> Outcome {
        let name = self.name(label)?;
        let made = self.get::<System>(&name)?;
        self.define(&name, System { frames: made.frames, line: made.line.clone(), stand: Stand::Bed })
    }

    pub(super) fn define_system(&self, name: &Name, system: System) -> Outcome {
        self.job.history.borrow_mut().systems.note(self, name, || system.frames);
        self.define(name, system)?;
        crate::cad::tell_of_system(self, Some(name))
    }

    /// The motion that the twelve numbers of a `TRMATX` stand for.
    pub(crate) fn matrix(&self, matrix: &Matrix) -> Outcome<Frame> {
        let columns = [self.components(&matrix.a)?, self.components(&matrix.b)?, self.components(&matrix.c)?];
        let mut axes = Matrix3::from_columns(&columns);
        // Programs round the numbers, often to three places.
        if !(axes.is_orthogonal(5e-3) && axes.determinant() > 0.0) {
            return Err(Fault::bad_value("the matrix must hold three square unit vectors that form a right hand"));
        }
        for _ in 0..4 {
            axes = axes * (Matrix3::identity() * 3.0 - axes.tr_mul(&axes)) / 2.0;
        }
        let rotation = UnitQuaternion::from_rotation_matrix(&Rotation3::from_matrix_unchecked(axes));
        Ok(Frame::from_parts(self.offset(&matrix.d)?.into(), rotation))
    }
}

/// From the active coordinate system to the machine's, with lengths in the program's unit, for `VMCS` and `VPCS`.
pub(crate) fn active_to_machine(cx: &Context) -> Frame {
    let mut frame = cx.tables().mount().actual * cx.frames().actual;
    frame.translation.vector /= cx.modal.units.millimetres();
    frame
}

/// Where `D()` or `DA()` lies in part space.
pub(crate) fn named(cx: &Context, label: &Label) -> Outcome<Frame> {
    let frames = cx.get::<System>(&cx.name(label)?)?.frames;
    Ok(if label.kind == LabelKind::D { frames.nominal } else { frames.actual })
}

/// Where the system of this name lies in part space, if it has been made.
pub(crate) fn system_frames(cx: &Context, name: &Name) -> Outcome<Option<Frames>> {
    Ok(cx.find::<System>(name)?.map(|system| system.frames))
}

/// Appends `TRMATX` and the twelve numbers of `change`, which takes old coordinates to new ones.
pub(crate) fn with_matrix(line: Line, change: &Frame) -> Line {
    with_numbers(line.word("TRMATX"), change)
}

/// Appends those numbers alone.
pub(crate) fn with_numbers(line: Line, change: &Frame) -> Line {
    let axes = change.rotation.to_rotation_matrix().into_inner();
    let line = axes.column_iter().fold(line, |line, axis| line.direction(axis.into()));
    line.point(change.translation.vector.into())
}
