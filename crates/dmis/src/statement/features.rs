//! Feature definitions (6.71 to 6.98) and CAD geometry.

use super::*;

/// `F(label)=FEAT/...`, or `FA(label)=FEAT/...` for an actual that is given rather than measured.
#[syntax]
pub struct Feat {
    #[target]
    pub label: label::Feature,
    pub shape: Shape,
}

/// The word that names a kind of feature.
#[syntax]
pub enum FeatureType {
    Point,
    Circle,
    Plane,
    Line,
    #[word("CYLNDR")]
    Cylinder,
    Sphere,
    Cone,
    Arc,
    Compound,
    #[word("CONRADSEGMNT")]
    ConeSegment,
    #[word("CPARLN")]
    Slot,
    #[word("CYLRADSEGMNT")]
    CylinderSegment,
    #[word("EDGEPT")]
    EdgePoint,
    #[word("ELLIPS")]
    Ellipse,
    #[word("ELONGCYL")]
    ElongatedCylinder,
    #[word("GCURVE")]
    Curve,
    #[word("GEOM")]
    Geometry,
    #[word("GSURF")]
    Surface,
    Object,
    #[word("PARPLN")]
    ParallelPlanes,
    #[word("PATERN")]
    Pattern,
    #[word("RCTNGL")]
    Prism,
    #[word("REVSURF")]
    Revolution,
    #[word("SPHRADSEGMNT")]
    SphereSegment,
    #[word("SYMPLN")]
    SymmetricPlanes,
    #[word("TORRADSEGMNT")]
    TorusSegment,
    Torus,
}

#[syntax]
pub enum Side {
    Inner,
    Outer,
}

#[syntax]
pub enum Shape {
    #[word("POINT")]
    Point { at: Position, normal: Direction },
    #[word("CIRCLE")]
    Circle { side: Side, center: Position, normal: Direction, diameter: Length },
    #[word("PLANE")]
    Plane { at: Position, normal: Direction },
    #[word("LINE", "UNBND")]
    Line { at: Position, direction: Direction, normal: Direction },
    #[word("LINE", "BND")]
    BoundedLine { start: Position, end: Point, normal: Direction },
    #[word("CYLNDR")]
    Cylinder { side: Side, at: Position, axis: Direction, diameter: Length, length: Option<Length> },
    #[word("SPHERE")]
    Sphere { side: Side, center: Position, diameter: Length, pole: Option<Direction>, angle: Option<Angle> },
    #[word("CONE")]
    Cone { side: Side, apex: Position, axis: Direction, angle: Angle },
    #[word("ARC", "4POINT")]
    FourPointArc { side: Side, start: Point, middle: Point, end: Point, center: Point },
    #[word("ARC")]
    Arc {
        side: Side,
        center: Position,
        normal: Direction,
        radius: Length,
        start: Angle,
        sweep: Angle,
        zero: Option<Direction>,
    },
    #[word("COMPOUND")]
    Compound {
        form: CompoundForm,
        #[count(2..)]
        members: Vec<label::F>,
    },
    #[word("CONRADSEGMNT")]
    ConeSegment {
        side: Side,
        start: Position,
        end: Point,
        start_radius: Length,
        end_radius: Length,
        from: Direction,
        to: Direction,
    },
    #[word("CPARLN")]
    Slot {
        side: Side,
        ends: SlotEnds,
        center: Position,
        normal: Direction,
        along: Direction,
        length: Length,
        width: Length,
    },
    #[word("CYLRADSEGMNT")]
    CylinderSegment { side: Side, start: Position, end: Point, radius: Length, from: Direction, to: Direction },
    /// `normal` is the edge's own, `surface` that of the adjacent surface.
    #[word("EDGEPT")]
    EdgePoint { at: Position, normal: Direction, surface: Direction },
    #[word("ELLIPS")]
    Ellipse { side: Side, focus1: Position, focus2: Point, given: MajorMinor, normal: Direction, diameter: Length },
    /// `normal` is `i,j,k` and `axis` is `ia,ja,ka`.
    #[word("ELONGCYL")]
    ElongatedCylinder {
        side: Side,
        at: Position,
        normal: Direction,
        axis: Direction,
        size: Length,
        radius: Length,
        length: Option<Length>,
    },
    #[word("GCURVE")]
    Curve {
        at: Position,
        normal: Direction,
        #[word("PTDATA")]
        #[count(2..)]
        points: Option<Vec<SurfacePoint>>,
    },
    #[word("GEOM")]
    Geometry { geometry: label::G, system: System },
    #[word("GSURF")]
    Surface {
        system: Option<System>,
        #[word("PTDATA")]
        #[count(3..)]
        points: Option<Vec<SurfacePoint>>,
    },
    #[word("OBJECT")]
    Object(Vec<Any>),
    #[word("PARPLN")]
    ParallelPlanes { side: Side, planes: PlanePair, width: Length },
    #[word("PATERN")]
    Pattern(#[count(2..)] Vec<label::F>),
    #[word("RCTNGL")]
    Prism {
        side: Side,
        center: Position,
        #[count(3..=3)]
        extents: Vec<Extent>,
    },
    #[word("REVSURF")]
    Revolution {
        side: Side,
        at: Position,
        axis: Direction,
        system: System,
        #[count(2..)]
        profile: Vec<Point>,
    },
    #[word("SPHRADSEGMNT")]
    SphereSegment { side: Side, center: Position, radius: Length, patch: Box<Patch> },
    #[word("SYMPLN")]
    SymmetricPlanes { side: Side, faces: Box<Faces>, width: Length },
    #[word("TORRADSEGMNT")]
    TorusSegment { side: Side, center: Position, major_radius: Length, minor_radius: Length, patch: Box<Patch> },
    #[word("TORUS")]
    Torus { side: Side, center: Position, axis: Direction, major_diameter: Length, minor_diameter: Length },
}

impl Shape {
    pub fn feature_type(&self) -> FeatureType {
        match self {
            Shape::Point { .. } => FeatureType::Point,
            Shape::Circle { .. } => FeatureType::Circle,
            Shape::Plane { .. } => FeatureType::Plane,
            Shape::Line { .. } | Shape::BoundedLine { .. } => FeatureType::Line,
            Shape::Cylinder { .. } => FeatureType::Cylinder,
            Shape::Sphere { .. } => FeatureType::Sphere,
            Shape::Cone { .. } => FeatureType::Cone,
            Shape::FourPointArc { .. } | Shape::Arc { .. } => FeatureType::Arc,
            Shape::Compound { .. } => FeatureType::Compound,
            Shape::ConeSegment { .. } => FeatureType::ConeSegment,
            Shape::Slot { .. } => FeatureType::Slot,
            Shape::CylinderSegment { .. } => FeatureType::CylinderSegment,
            Shape::EdgePoint { .. } => FeatureType::EdgePoint,
            Shape::Ellipse { .. } => FeatureType::Ellipse,
            Shape::ElongatedCylinder { .. } => FeatureType::ElongatedCylinder,
            Shape::Curve { .. } => FeatureType::Curve,
            Shape::Geometry { .. } => FeatureType::Geometry,
            Shape::Surface { .. } => FeatureType::Surface,
            Shape::Object(_) => FeatureType::Object,
            Shape::ParallelPlanes { .. } => FeatureType::ParallelPlanes,
            Shape::Pattern(_) => FeatureType::Pattern,
            Shape::Prism { .. } => FeatureType::Prism,
            Shape::Revolution { .. } => FeatureType::Revolution,
            Shape::SphereSegment { .. } => FeatureType::SphereSegment,
            Shape::SymmetricPlanes { .. } => FeatureType::SymmetricPlanes,
            Shape::TorusSegment { .. } => FeatureType::TorusSegment,
            Shape::Torus { .. } => FeatureType::Torus,
        }
    }
}

#[syntax]
pub enum CompoundForm {
    #[word("AXIAL")]
    Axial { at: Position, axis: Direction },
    #[word("PLANE")]
    Plane { at: Position, normal: Direction },
    #[word("SPHERE")]
    Sphere { center: Position },
}

#[syntax]
pub enum SlotEnds {
    Round,
    Flat,
    Open,
}

#[syntax]
pub enum MajorMinor {
    Major,
    Minor,
}

#[syntax]
pub enum PlanePair {
    #[word("MIDPL")]
    Middle {
        at: Position,
        normal: Direction,
    },
    Faces(Box<Faces>),
}

/// A point of the middle plane, and one on each face.
#[syntax]
pub struct Faces {
    pub center: Position,
    pub first: SurfacePoint,
    pub second: SurfacePoint,
}

/// The size of a prism in one direction.
#[syntax]
pub struct Extent {
    pub direction: Direction,
    pub width: Length,
}

/// A range of latitude and longitude.
#[syntax]
pub struct Patch {
    pub pole: Direction,
    pub latitude_start: Angle,
    pub latitude_stop: Angle,
    pub meridian: Direction,
    pub longitude_start: Angle,
    pub longitude_stop: Angle,
}

/// 6.108
#[syntax]
pub struct Geom {
    #[target]
    pub label: label::G,
    pub source: GeometrySource,
}

#[syntax]
pub enum GeometrySource {
    None,
    File(label::Did),
    Entities {
        of: label::G,
        #[word("ENTITY")]
        entities: Vec<Entity>,
    },
    Copy {
        of: label::G,
        #[word("OFFSET")]
        offset: Option<Length>,
    },
}

#[syntax]
pub struct Entity {
    pub id: Text,
    #[word("OFFSET")]
    pub offset: Option<Length>,
}
