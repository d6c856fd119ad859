//! The words that name axes.

use tandem_dmis::statement::{Axis, Origin, Plane, PositiveDirection, Rotations, SignedDirection, Translations};
use tandem_metrology::{Direction, Vector};

/// A word that stands for a direction of the active coordinate system.
pub(crate) trait Axial: Copy {
    fn axis(self) -> Direction;
}

macro_rules! axial {
    ($word:ty: $x:ident, $y:ident, $z:ident $(; $minus_x:ident, $minus_y:ident, $minus_z:ident)?) => {
        impl Axial for $word {
            fn axis(self) -> Direction {
                match self {
                    Self::$x => Vector::x_axis(),
                    Self::$y => Vector::y_axis(),
                    Self::$z => Vector::z_axis(),
                    $(
                        Self::$minus_x => -Vector::x_axis(),
                        Self::$minus_y => -Vector::y_axis(),
                        Self::$minus_z => -Vector::z_axis(),
                    )?
                }
            }
        }
    };
}

axial!(Axis: X, Y, Z);
axial!(Origin: X, Y, Z);
axial!(PositiveDirection: X, Y, Z);
axial!(SignedDirection: X, Y, Z; MinusX, MinusY, MinusZ);
axial!(Plane: Yz, Zx, Xy);

/// Along which of X, Y and Z a best fit may shift the part.
pub(crate) fn shifts(translations: Translations) -> [bool; 3] {
    use Translations::*;
    [[X, Xy, Zx], [Y, Xy, Yz], [Z, Yz, Zx]].map(|words| translations == Xyz || words.contains(&translations))
}

/// About which of X, Y and Z it may turn the part.
pub(crate) fn turns(rotations: Rotations) -> [bool; 3] {
    use Rotations::*;
    [[X, Xy, Zx], [Y, Xy, Yz], [Z, Yz, Zx]].map(|words| rotations == Xyz || words.contains(&rotations))
}
