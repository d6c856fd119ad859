"""Every kind of feature, with every tolerance that applies to it and the flaws that each must catch."""
from dataclasses import dataclass

import numpy as np

import shapes as s
from errors import misplacement, wavy
from geometry import ORIGIN, X, Y, Z, Random, Touches, radial, turning, unit
from part import Part
from shapes import Shape, at, mm, way

ZONE = mm(0.1)
BAND = mm(-0.05, 0.05)
WIDE = mm(-5, 5)  # an upper tier that no flaw reaches, so that the lower one must fail
DEGREES = "-0.2,0.2"
ABC = "DAT(A),DAT(B),DAT(C)"


@dataclass(frozen=True)
class Check:
    tolerance: str
    flaws: str
    partner: str = ""  # the other feature of a distance or an angle
    by_axes: bool = False  # it names a coordinate axis, so it changes when the drawing is turned


def directed(flaw: str, square_to: str, parallel_to: str, slope: str, angle: int) -> list[Check]:
    return [
        Check(f"PERP,{ZONE},RFS,DAT({square_to})", flaw),
        Check(f"PARLEL,{ZONE},RFS,DAT({parallel_to})", flaw),
        Check(f"ANGLR,{angle},{ZONE},RFS,DAT({slope})", flaw),
        Check(f"ANGLB,{angle},{DEGREES}", flaw, partner=slope),
        Check(f"ANGLWRT,{angle},{DEGREES},DAT({slope})", flaw),
        Check(f"POS,3D,{ZONE},RFS,{ABC},VEC,{way(Y)}", flaw),
    ]


TRAITS = {
    "placed": [
        Check(f"POS,3D,{ZONE},RFS,{ABC}", "shift"),
        Check(f"POS,2D,{ZONE},RFS,{ABC}", "shift", by_axes=True),
        Check(f"CORTOL,YAXIS,{BAND}", "shift", by_axes=True),
        Check(f"DISTB,NOMINL,{mm(40)},{BAND},YAXIS", "shift", partner="B", by_axes=True),
        Check(f"DISTWRT,NOMINL,{mm(40)},{BAND},DAT(B),PT2PT", "shift"),
    ],
    "polar": [
        Check(f"CORTOL,RADIAL,{BAND}", "shift", by_axes=True),
        Check("CORTOL,ANGLE,-0.05,0.05", "shift", by_axes=True),
    ],
    "axis": directed("tilt", "A", "D", "G", 60),
    "face": directed("tilt", "A", "B", "G", 60),
    "long": directed("turn", "C", "B", "H", 30),
    "spot": [Check(f"PROFP,{BAND},{ABC}", "shift grow")],
    "surface": [
        Check(f"PROFS,{BAND},{ABC}", "shift grow dent"),
        Check(f"PROFS,{BAND}", "dent"),
        Check(f"CPROFS,{WIDE},{ABC},{BAND},DAT(A)", "dent"),
    ],
    "outline": [
        Check(f"PROFL,{BAND},{ABC}", "shift grow dent"),
        Check(f"CPROFL,{WIDE},{ABC},{BAND},DAT(A)", "dent"),
    ],
    "radius": [Check(f"RAD,{BAND}", "grow")],
    "diameter": [Check(f"DIAM,{BAND}", "grow"), Check(f"POS,3D,{ZONE},MMC,{ABC}", "shift")],
    "two diameters": [Check(f"DIAM,{BAND},MINOR", "grow")],
    "width": [Check(f"WIDTH,{BAND}", "grow"), Check(f"POS,3D,{ZONE},LMC,{ABC},VEC,{way(Y)}", "shift")],
    "length": [Check(f"WIDTH,{BAND},LONG", "grow")],
    "three widths": [Check(f"WIDTH,{BAND},{way(axis)}", "grow") for axis in (X, Y, Z)],
    "angle": [Check(f"ANGL,{DEGREES}", "taper")],
    "flat": [Check(f"FLAT,{ZONE}", "dent bow")],
    "straight": [Check(f"STRGHT,{ZONE},RFS", "bow")],
    "ruled": [Check(f"STRGHT,{ZONE},RFS,VEC,{way(X)}", "bow")],
    "round": [Check(f"CIRLTY,{ZONE}", "dent")],
    "cylindrical": [Check(f"CYLCTY,{ZONE}", "dent bow taper")],
    "coaxial": [Check(f"CONCEN,{ZONE},DAT(D)", "shift")],
    "centred": [Check(f"SYM,{ZONE},DAT(W)", "shift")],
    "turned": [Check(f"CRNOUT,{ZONE},DAT(D)", "shift dent"), Check(f"TRNOUT,{ZONE},DAT(D)", "shift dent")],
    "shoulder": [Check(f"CRNOUT,{ZONE},DAT(D)", "tilt dent"), Check(f"TRNOUT,{ZONE},DAT(D)", "tilt dent")],
    "pattern": [
        Check(f"POS,3D,{ZONE},RFS,{ABC}", "shift turn"),
        Check(f"COMPOS,PATERN,{ZONE},RFS,{ABC},FEATUR,{mm(0.08)},RFS,DAT(A)", "shift"),
        Check(f"COMPOS,PATERN,{mm(9)},RFS,{ABC},FEATUR,{ZONE},RFS,DAT(A),DAT(B)", "turn"),
    ],
}


@dataclass
class Entry:
    name: str
    shape: Shape
    traits: list[str]
    upright: bool  # it is a wall along Z, and how deep it is touched is no part of it

    @property
    def checks(self) -> list[Check]:
        return [check for trait in self.traits for check in TRAITS[trait]]

    def untidy(self, touches: Touches, rng: Random, size: float = 1.0) -> Touches:
        surface = wavy(touches, rng, 0.006 * size, self.upright)
        return misplacement(rng, 0.02 * size, 0.03 * size, ORIGIN, self.upright).carry(surface)


def entry(name: str, shape: Shape, traits: str, upright: bool = False) -> Entry:
    return Entry(name, shape, traits.split(", "), upright)


def add_datums(part: Part, rng: Random | None = None, slide: float = 0.0) -> None:
    """The corner ABC, the axis D, the centre plane W, and the slopes G and H. With `rng` they are untidy."""
    datums = {
        "A": s.plane(-15 * Z, Z, X, slide, height=30),
        "B": s.plane(-40 * Y, -Y, X, slide),
        "C": s.plane(-50 * X, -X, Y, slide),
        "D": s.cylinder(ORIGIN, 50, False, s.round_about(12), (-20, 0, 20), slide),
        "W": s.walls(ORIGIN, 70, False, slide),
        "G": s.plane(30 * Z, turning(X, 30).place(Z), X, slide),
        "H": s.plane(60 * Y, radial(60.0), radial(-30.0), slide),
    }
    for name, shape in datums.items():
        real = shape.touches
        if rng is not None:
            real = misplacement(rng, 0.005, 0.005, real.points.mean(axis=0)).carry(wavy(real, rng, 0.003))
        part.datum(name, shape, real)


def catalogue(rng: Random, slide: float = 0.0) -> list[Entry]:
    """`slide` moves the point by which a plane or an axis is named, and nothing else."""
    return outlines(rng, slide) + solids(rng, slide) + constructions(rng, slide)


def coin(rng: Random) -> bool:
    return bool(rng.integers(2))


def outlines(rng: Random, slide: float) -> list[Entry]:
    size, start, sweep = rng.uniform(14, 30), rng.uniform(0, 360), rng.uniform(110, 250)
    whole, partial, inner = s.round_about(12, start), start + np.linspace(0, sweep, 11), coin(rng)
    arc = f"{s.side(inner)},CART,{at(ORIGIN)},{way(Z)},{mm(size)},0,{sweep:.10f},{way(radial(start))}"
    edge = Shape("EDGEPT", f"CART,{at(ORIGIN)},{way(Y, Z)}", s.point(ORIGIN, Y).targets)
    bounded = Shape("LINE", f"BND,CART,{at(-30 * X, 30 * X)},{way(Z)}", s.line(ORIGIN, Y).targets)
    cam = s.ellipse(60, 40, False, np.linspace(10, 170, 17)).touches
    drawn = ",".join(f"{at(p)},{way(n)}" for p, n in zip(cam.points, cam.normals))
    slotted = "placed, long, surface, outline, centred"
    return [
        entry("point", s.point(ORIGIN, Y), "placed, spot", True),
        entry("edge point", edge, "placed", True),
        entry("line", s.line(ORIGIN, Y, slide=slide), "placed, long, outline, straight", True),
        entry("bounded line", bounded, "placed, long, outline, straight", True),
        entry("circle", s.circle(ORIGIN, size, coin(rng), whole),
              "placed, polar, surface, outline, radius, diameter, round, coaxial, centred, turned", True),
        entry("arc", Shape("ARC", arc, s.rings([(0, size, 0)], partial, inner)),
              "placed, polar, outline, radius, round, coaxial", True),
        entry("ellipse", s.ellipse(50, size + 8, coin(rng), whole), "placed, long, outline, two diameters", True),
        entry("round slot", s.slot(ORIGIN, 60, size, "ROUND", coin(rng)), f"{slotted}, length, width", True),
        entry("flat slot", s.slot(ORIGIN, 60, size, "FLAT", coin(rng)), f"{slotted}, length, width", True),
        entry("open slot", s.slot(ORIGIN, 60, size, "OPEN", True), f"{slotted}, width", True),
        entry("curve", Shape("GCURVE", f"CART,{at(ORIGIN)},{way(Z)},PTDATA,{drawn}", cam), "outline", True),
    ]


def solids(rng: Random, slide: float) -> list[Entry]:
    size, start, sweep = rng.uniform(14, 30), rng.uniform(0, 360), rng.uniform(130, 220)
    half_angle, inner = rng.uniform(8, 30), coin(rng)
    whole, partial = s.round_about(8, start), start + np.linspace(0, sweep, 7)
    side, centre, rise = f"{s.side(inner)},CART", at(ORIGIN), 10 * np.tan(np.radians(half_angle))
    ends, bounds = at(-10 * Z, 10 * Z), way(radial(start), radial(start + sweep))
    patch = f"{way(Z)},-30,80,{way(radial(start))},0,{sweep:.10f}"
    barrel = s.cylinder(ORIGIN, size, inner, whole).targets
    long_hole = s.joined([s.slot_outline(z * Z, 60, size, "ROUND", inner) for z in (-10, 10)])
    knee = np.degrees(np.arctan(0.5))
    knob = s.rings([(-10, 10, -knee), (-4, 13, -knee), (4, 15, 0), (10, 15, 0)], whole, inner)
    generator = at(9 * X - 12 * Z, 15 * X, 15 * X + 12 * Z)
    spots = s.grid(ORIGIN, Y, X, np.linspace(-20, 20, 5), np.linspace(-16, 16, 5)).points
    dome = Touches(spots - np.outer(spots**2 @ [1 / 90, 0, 1 / 160], Y), unit(spots * [1 / 45, 0, 1 / 80] + Y))
    shoulder = s.rings([(0, radius, 90) for radius in (15, 25)], whole, False)
    shaft = "placed, axis, surface, straight, round, coaxial, turned"
    return [
        entry("plane", s.plane(ORIGIN, Y, X, slide), "placed, face, long, surface, outline, flat, ruled"),
        entry("shoulder", Shape("PLANE", f"CART,{at(slide * X)},{way(Z)}", shoulder), "shoulder"),
        entry("parallel planes", s.walls(ORIGIN, size, coin(rng), slide),
              "placed, face, long, surface, width, flat, straight, centred"),
        entry("symmetric planes", s.wedge(size, half_angle / 2, coin(rng)), "placed, face, surface, angle, centred"),
        entry("elongated cylinder", Shape("ELONGCYL", f"{side},{at(-10 * Z)},{way(Y, Z)},{mm(60, size / 2, 20)}",
                                          long_hole), "placed, face, surface, centred"),
        entry("block", s.block(rng.uniform(24, 40, 3), coin(rng)), "placed, surface, three widths"),
        entry("sphere", s.sphere(size, coin(rng), whole), "placed, polar, surface, radius, diameter, round, coaxial"),
        entry("cylinder", s.cylinder(ORIGIN, size, coin(rng), whole, slide=slide),
              f"{shaft}, outline, radius, diameter, cylindrical, centred"),
        entry("bounded cylinder", Shape("CYLNDR", f"{side},{at(-12 * Z)},{way(Z)},{mm(size, 24)}", barrel),
              "placed, axis, diameter, coaxial"),
        entry("cone", s.cone(half_angle, coin(rng), whole), f"{shaft}, angle"),
        entry("torus", Shape("TORUS", f"{side},{centre},{way(Z)},{mm(50, 12)}",
                             s.tube(25, 6, (-60, 0, 60, 120), whole, inner)),
              "placed, polar, surface, two diameters, coaxial"),
        entry("cylinder segment", Shape("CYLRADSEGMNT", f"{side},{ends},{mm(size)},{bounds}",
                                        s.cylinder(ORIGIN, 2 * size, inner, partial).targets),
              "placed, axis, surface, radius, round, cylindrical, coaxial, turned"),
        entry("cone segment", Shape("CONRADSEGMNT", f"{side},{ends},{mm(12 - rise, 12 + rise)},{bounds}",
                                    s.cone_rings(half_angle, partial, inner)), "placed, axis, surface, angle"),
        entry("sphere segment", Shape("SPHRADSEGMNT", f"{side},{centre},{mm(size)},{patch}",
                                      s.tube(0, size, (-25, 10, 45, 75), partial, inner)), "placed, surface, radius"),
        entry("torus segment", Shape("TORRADSEGMNT", f"{side},{centre},{mm(25, 8)},{patch}",
                                     s.tube(25, 8, (-25, 10, 45, 75), partial, inner)), "placed, surface"),
        entry("surface of revolution", Shape("REVSURF", f"{side},{centre},{way(Z)},CART,{generator}", knob),
              "placed, axis, surface, coaxial, turned"),
        entry("free surface", Shape("GSURF", "", dome), "surface"),
    ]


def constructions(rng: Random, slide: float) -> list[Entry]:
    angles, inner = s.round_about(8, rng.uniform(0, 360)), coin(rng)
    along_x = f"UNBND,CART,{at(slide * X)},{way(X, Z)}"
    along_z = f"UNBND,CART,{at(slide * Z)},{way(Z, X)}"
    wall = f"CART,{at(slide * (X + Z))},{way(Y)}"
    centre = f"CART,{at(ORIGIN)},{way(Z)}"
    row = [s.circle(x * X, 10, True, angles) for x in (-30, 0, 30)]
    bolts = [s.circle(25 * out, 8, inner, angles) for out in radial(s.round_about(4, rng.uniform(0, 90)))]
    journals = [s.cylinder(z * Z, size, inner, angles, (-4, 4)) for z, size in ((-15, 16), (15, 22))]
    pads = [s.plane(x * X, Y, X) for x in (-35, 35)]
    floor = s.plane(ORIGIN, Z, X)

    def points(shape: Shape) -> list[Shape]:
        return [s.point(p, n) for p, n in zip(shape.touches.points, shape.touches.normals)]

    return [
        entry("pattern", s.pattern(bolts), "pattern, diameter", True),
        entry("compound axis", s.compound(f"AXIAL,CART,{at(slide * Z)},{way(Z)}", journals), "placed, axis, coaxial"),
        entry("compound plane", s.compound(f"PLANE,{wall}", pads), "placed, face, flat, surface"),
        entry("line of points", s.built("LINE", along_x, "BF", points(s.line(ORIGIN, Y))),
              "placed, long, straight", True),
        entry("line of holes", s.built("LINE", along_x, "BF", row), "placed, long, straight", True),
        entry("mid-line", s.built("LINE", along_x, "MIDLI", [s.line(-9 * Y, Y), s.line(9 * Y, -Y)]),
              "placed, long, centred", True),
        entry("corner line", s.built("LINE", along_z, "INTOF", [s.plane(31 * X, Y, X), s.plane(-31 * Y, -X, Y)]),
              "placed, axis"),
        entry("plane of points", s.built("PLANE", wall, "BF", points(s.plane(ORIGIN, Y, X))),
              "placed, face, flat, surface"),
        entry("mid-plane", s.built("PLANE", wall, "MIDPL", [s.plane(-9 * Y, Y, X), s.plane(9 * Y, -Y, X)]),
              "placed, face, long, flat, centred"),
        entry("circle of points", s.built("CIRCLE", f"{s.side(inner)},{centre},{mm(20)}", "BF",
                                          points(s.circle(ORIGIN, 20, inner, angles))),
              "placed, diameter, round, coaxial", True),
        entry("bolt circle", s.built("CIRCLE", f"INNER,{centre},{mm(50)}", "BF", bolts), "placed, coaxial", True),
        entry("section", s.built("CIRCLE", f"{s.side(inner)},{centre},{mm(20)}", "INTOF",
                                 [floor, s.cylinder(ORIGIN, 20, inner, angles)]), "placed, radius, coaxial"),
        entry("midpoint", s.built("POINT", centre, "MIDPT", [row[0], row[2]]), "placed, polar, centred", True),
        entry("corner point", s.built("POINT", centre, "INTOF", [s.line(31 * X, Y), s.line(-31 * Y, -X)]),
              "placed, polar", True),
    ]
