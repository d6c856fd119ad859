//! Whether a measurement block has enough touches for its feature (6.125), and whether a touch has a block.

use super::{Checker, Seen};
use crate::expr::Expr;
use crate::report::Site;
use crate::statement::{FeatureType, Kind, Major, Mode, Query, Switch};
use tandem_record::{Code, Diagnostic};

impl FeatureType {
    /// The fewest points that determine such a feature (6.125); for a slot, an open one.
    fn fewest_points(self) -> usize {
        use FeatureType::*;
        match self {
            Point | EdgePoint | Object | Geometry | Pattern | Compound => 1,
            Line | Curve => 2,
            Arc | Circle | Slot | Surface | Plane => 3,
            ParallelPlanes | Sphere | SphereSegment => 4,
            Ellipse => 5,
            Cone | ConeSegment | Cylinder | CylinderSegment | Revolution | SymmetricPlanes => 6,
            ElongatedCylinder | Prism | Torus | TorusSegment => 9,
        }
    }
}

/// A block whose touches can be counted in its text.
struct Count {
    site: Site,
    shape: FeatureType,
    announced: Option<i64>,
    written: usize,
}

#[derive(Default)]
pub(super) struct Touches {
    count: Option<Count>,
    /// Whether any statement so far lets the machine choose its own points.
    automatic: bool,
    scanning: bool,
    /// Touches outside every block.
    free: Vec<Site>,
    /// Whether the program ever asks where the last touch was.
    reads_free_touches: bool,
}

impl Touches {
    pub(super) fn lose_count(&mut self) {
        self.count = None;
    }
}

impl Checker {
    #[inline]
    pub(super) fn check_touches(&mut self, seen: &Seen<'_>, major: Major) {
        let begin = |shape, announced: &Expr| {
            let announced = if let Expr::Integer(count) = announced { Some(*count) } else { None };
            Some(Count { site: seen.site, shape, announced, written: 0 })
        };
        match (major, seen.kind) {
            (Major::Ptmeas, _) if let Some(count) = &mut self.touches.count => count.written += 1,
            (Major::Ptmeas | Major::Pameas, _) => {
                self.touches.lose_count();
                if self.blocks.measurement().is_none() && !self.is_called_code() && seen.kind.is_some() {
                    self.touches.free.push(seen.site);
                }
            }
            (_, Some(Kind::Meas(meas))) => self.touches.count = begin(meas.shape, &meas.touches),
            (_, Some(Kind::Rmeas(rmeas))) => self.touches.count = begin(rmeas.shape, &rmeas.touches),
            (Major::Endmes, _) => {
                if let Some(count) = self.touches.count.take().filter(|_| !self.touches.scanning) {
                    self.judge(&count);
                }
            }
            (_, Some(Kind::Mode(Mode::AutoMan | Mode::AutoProgMan | Mode::Man))) => self.touches.automatic = true,
            (_, Some(Kind::Scnmod(state))) => self.touches.scanning = *state == Switch::On,
            (_, Some(Kind::Value(value))) if matches!(value.query, Query::Ptmeas(_)) => {
                self.touches.reads_free_touches = true;
            }
            (_, Some(Kind::Badtst(Switch::On))) => self.touches.reads_free_touches = true,
            (Major::Do | Major::If | Major::Select | Major::Jumpto | Major::Call | Major::Scan, _) | (_, None) => {
                self.touches.lose_count();
            }
            _ => {}
        }
    }

    fn judge(&mut self, &Count { site, shape, announced, written }: &Count) {
        let fewest = shape.fewest_points();
        let announced_too_few =
            announced.filter(|&count| count < fewest as i64 && (shape, count) != (FeatureType::Point, 0));
        let machine_chooses = self.touches.automatic || self.is_called_code();
        let too_few = match written {
            0 => announced_too_few,
            _ if written < fewest && (!machine_chooses || announced_too_few.is_some()) => Some(written as i64),
            _ => None,
        };
        if let Some(count) = too_few {
            let message = format!("a {shape} needs at least {fewest} touch(es), and this block has {count}");
            self.report.add(site, Diagnostic::error(Code::Degenerate, message));
        } else if let Some(announced) = announced.filter(|&count| written > 0 && count != written as i64) {
            let message = format!("the block announces {announced} touch(es), and has {written} PTMEAS");
            self.report.add(site, Diagnostic::warning(Code::Value, message));
        }
    }

    /// The grammar allows a touch on its own, but one whose result nothing reads has lost its `MEAS`.
    pub(super) fn finish_touches(&mut self) {
        if self.touches.reads_free_touches {
            return;
        }
        let mut last_line = None;
        for site in std::mem::take(&mut self.touches.free) {
            if last_line.replace(site.span.line) != Some(site.span.line - 1) {
                let fault = Diagnostic::error(Code::Section, "this touch is outside every measurement block");
                self.report.add(site, fault.with_help("put it between MEAS and ENDMES, or read it with VALUE/PTMEAS"));
            }
        }
    }
}
