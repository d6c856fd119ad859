//! Points, directions and axes, which many statements share.

use super::*;

/// `CART,x,y,z` or `POL,r,a,h`.
#[syntax]
pub struct Position {
    pub system: System,
    pub point: Point,
}

impl std::ops::Deref for Position {
    type Target = Point;

    fn deref(&self) -> &Point {
        &self.point
    }
}

/// `i,j,k`, not necessarily of unit length.
#[syntax]
pub struct Direction {
    pub i: Component,
    pub j: Component,
    pub k: Component,
}

/// `dx,dy,dz`, always Cartesian.
#[syntax]
pub struct Offset {
    pub x: Length,
    pub y: Length,
    pub z: Length,
}

/// A point of a surface and the normal there.
#[syntax]
pub struct SurfacePoint {
    pub point: Point,
    pub normal: Direction,
}

/// The twelve numbers after `TRMATX`: `a1,a2,a3,b1,b2,b3,c1,c2,c3,d1,d2,d3`.
#[syntax]
pub struct Matrix {
    pub a: Direction,
    pub b: Direction,
    pub c: Direction,
    pub d: Offset,
}

#[syntax]
pub enum Axis {
    #[word("XAXIS")]
    X,
    #[word("YAXIS")]
    Y,
    #[word("ZAXIS")]
    Z,
}

#[syntax]
pub enum Origin {
    #[word("XORIG")]
    X,
    #[word("YORIG")]
    Y,
    #[word("ZORIG")]
    Z,
}

#[syntax]
pub enum PositiveDirection {
    #[word("XDIR")]
    X,
    #[word("YDIR")]
    Y,
    #[word("ZDIR")]
    Z,
}

#[syntax]
pub enum SignedDirection {
    #[word("XDIR")]
    X,
    #[word("YDIR")]
    Y,
    #[word("ZDIR")]
    Z,
    #[word("-XDIR")]
    MinusX,
    #[word("-YDIR")]
    MinusY,
    #[word("-ZDIR")]
    MinusZ,
}

#[syntax]
pub enum Plane {
    #[word("XYPLAN")]
    Xy,
    #[word("YZPLAN")]
    Yz,
    #[word("ZXPLAN")]
    Zx,
}

/// The translations that a best fit may use.
#[syntax]
pub enum Translations {
    #[word("XDIR")]
    X,
    #[word("YDIR")]
    Y,
    #[word("ZDIR")]
    Z,
    #[word("XYDIR")]
    Xy,
    #[word("YZDIR")]
    Yz,
    #[word("ZXDIR")]
    Zx,
    #[word("XYZDIR")]
    Xyz,
    #[word("NOTRAN")]
    None,
}

/// The rotations that a best fit may use.
#[syntax]
pub enum Rotations {
    #[word("XAXIS")]
    X,
    #[word("YAXIS")]
    Y,
    #[word("ZAXIS")]
    Z,
    #[word("XYAXIS")]
    Xy,
    #[word("YZAXIS")]
    Yz,
    #[word("ZXAXIS")]
    Zx,
    #[word("XYZAXI")]
    Xyz,
    #[word("NOROT")]
    None,
}
