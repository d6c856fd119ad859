"""Drawn features and where they are touched. Axes lie along Z, walls face Y, and long outlines run along X."""
from dataclasses import dataclass, field
from typing import Sequence

import numpy as np

from geometry import ORIGIN, X, Y, Z, Array, Touches, joined, radial, unit


# A program is written once and then rendered in other units and poses, so its numbers carry their type.
def mm(*lengths: float) -> str:
    return ",".join(f"<length {length:.12f}>" for length in lengths)


def at(*points: Array) -> str:
    return ",".join("<point {:.12f} {:.12f} {:.12f}>".format(*point) for point in points)


def way(*vectors: Array) -> str:
    return ",".join("<vector {:.12f} {:.12f} {:.12f}>".format(*vector) for vector in vectors)


@dataclass
class Shape:
    """A measured feature has `targets`. A constructed one has `members`, which its texts name as {0}, {1}..."""

    kind: str
    definition: str
    targets: Touches | None = None
    members: list["Shape"] = field(default_factory=list)
    method: str = ""

    @property
    def touches(self) -> Touches:
        if self.targets is not None:
            return self.targets
        return joined([member.touches for member in self.members])


def side(inner: bool) -> str:
    return "INNER" if inner else "OUTER"


def facing(points: Array, outward: Array, inner: bool) -> Touches:
    return Touches(points, -outward if inner else outward)


def round_about(count: int, start: float = 0.0) -> Array:
    return start + np.arange(count) * 360 / count


def rings(profile: Sequence[tuple], angles: Array, inner: bool, centre: Array = ORIGIN) -> Touches:
    """A surface of revolution, from rows of its height, its radius and its normal's latitude."""
    out, groups = radial(angles), []
    for height, radius, latitude in profile:
        normals = out * np.cos(np.radians(latitude)) + Z * np.sin(np.radians(latitude))
        groups.append(facing(centre + out * radius + Z * height, normals, inner))
    return joined(groups)


def grid(centre: Array, normal: Array, along: Array, lengths: Sequence[float], heights: Sequence[float]) -> Touches:
    up = np.cross(along, normal)
    points = np.array([centre + along * u + up * v for v in heights for u in lengths])
    return Touches(points, np.tile(normal, (len(points), 1)))


def point(where: Array, normal: Array) -> Shape:
    return Shape("POINT", f"CART,{at(where)},{way(normal)}", Touches(np.array([where]), np.array([normal])))


def line(centre: Array, normal: Array, count: int = 7, slide: float = 0.0) -> Shape:
    along = np.cross(normal, Z)
    targets = grid(centre, normal, along, np.linspace(-30, 30, count), [0])
    return Shape("LINE", f"UNBND,CART,{at(centre + slide * along)},{way(along, Z)}", targets)


def plane(centre: Array, normal: Array, along: Array, slide: float = 0.0, height: float = 10.0) -> Shape:
    targets = grid(centre, normal, along, [-30, -12, 9, 30], [-height, 0, height])
    named = centre + slide * (along + np.cross(along, normal))
    return Shape("PLANE", f"CART,{at(named)},{way(normal)}", targets)


def circle(centre: Array, size: float, inner: bool, angles: Array) -> Shape:
    targets = rings([(0, size / 2, 0)], angles, inner, centre)
    return Shape("CIRCLE", f"{side(inner)},CART,{at(centre)},{way(Z)},{mm(size)}", targets)


def cylinder(centre: Array, size: float, inner: bool, angles: Array, levels: Sequence[float] = (-10, 0, 10),
             slide: float = 0.0) -> Shape:
    targets = rings([(z, size / 2, 0) for z in levels], angles, inner, centre)
    return Shape("CYLNDR", f"{side(inner)},CART,{at(centre + slide * Z)},{way(Z)},{mm(size)}", targets)


def cone_rings(half_angle: float, angles: Array, inner: bool) -> Touches:
    """Its radius is 12 at the height 0."""
    slope = np.tan(np.radians(half_angle))
    return rings([(z, 12 + slope * z, -half_angle) for z in (-10, 0, 10)], angles, inner)


def cone(half_angle: float, inner: bool, angles: Array) -> Shape:
    apex = -12 / np.tan(np.radians(half_angle)) * Z
    definition = f"{side(inner)},CART,{at(apex)},{way(Z)},{2 * half_angle:.10f}"
    return Shape("CONE", definition, cone_rings(half_angle, angles, inner))


def tube(major: float, minor: float, latitudes: Sequence[float], angles: Array, inner: bool) -> Touches:
    """A torus, or with no major radius a sphere."""
    profile = [(minor * np.sin(np.radians(a)), major + minor * np.cos(np.radians(a)), a) for a in latitudes]
    return rings(profile, angles, inner)


def sphere(size: float, inner: bool, angles: Array) -> Shape:
    targets = tube(0, size / 2, (-35, 0, 35, 70), angles, inner)
    return Shape("SPHERE", f"{side(inner)},CART,{at(ORIGIN)},{mm(size)}", targets)


def wall_pair(centre: Array, width: float, inner: bool, lengths: Sequence[float], heights: Sequence[float]) -> Touches:
    """The first half of the touches lies opposite the second."""
    middle = grid(centre, Y, X, lengths, heights)
    return joined([facing(middle.points + s * width / 2 * Y, s * middle.normals, inner) for s in (1, -1)])


def walls(centre: Array, width: float, inner: bool, slide: float = 0.0) -> Shape:
    targets = wall_pair(centre, width, inner, [-20, -7, 7, 20], [-10, 0, 10])
    return Shape("PARPLN", f"{side(inner)},MIDPL,CART,{at(centre + slide * (X + Z))},{way(Y)},{mm(width)}", targets)


def slot_outline(centre: Array, length: float, width: float, ends: str, inner: bool) -> Touches:
    """The first ten touches are on the straight walls, from end to end, so a gauge feels nothing beyond them."""
    straight = (length - width) / 2
    groups = [wall_pair(centre, width, inner, straight * np.linspace(-1, 1, 5), [0])]
    for s in (1, -1):
        if ends == "ROUND":
            out = s * radial(np.array([-50.0, 0, 50]))
            groups.append(facing(centre + s * straight * X + out * width / 2, out, inner))
        elif ends == "FLAT":
            end = grid(centre + s * length / 2 * X, s * X, Y, [-width / 5, width / 5], [0])
            groups.append(facing(end.points, end.normals, inner))
    return joined(groups)


def slot(centre: Array, length: float, width: float, ends: str, inner: bool) -> Shape:
    definition = f"{side(inner)},{ends},CART,{at(centre)},{way(Z, X)},{mm(length, width)}"
    return Shape("CPARLN", definition, slot_outline(centre, length, width, ends, inner))


def ellipse(major: float, minor: float, inner: bool, angles: Array) -> Shape:
    semi = np.array([major / 2, minor / 2, 1])
    focus = np.sqrt(semi[0] ** 2 - semi[1] ** 2) * X
    targets = facing(radial(angles) * semi, unit(radial(angles) / semi), inner)
    return Shape("ELLIPS", f"{side(inner)},CART,{at(-focus, focus)},MAJOR,{way(Z)},{mm(major)}", targets)


def block(widths: Array, inner: bool) -> Shape:
    faces = []
    for normal, along, width in zip((X, Y, Z), (Y, Z, X), widths):
        for s in (1, -1):
            face = grid(s * width / 2 * normal, s * normal, along, [-8, 0, 8], [-8, 8])
            faces.append(facing(face.points, face.normals, inner))
    sizes = ",".join(f"{way(axis)},{mm(width)}" for axis, width in zip((X, Y, Z), widths))
    return Shape("RCTNGL", f"{side(inner)},CART,{at(ORIGIN)},{sizes}", joined(faces))


def wedge(width: float, half_angle: float, inner: bool) -> Shape:
    faces, texts = [], []
    for s in (1, -1):
        out = s * Y * np.cos(np.radians(half_angle)) - Z * np.sin(np.radians(half_angle))
        face = grid(s * width / 2 * Y, out, X, [-20, 0, 20], [-10, 0, 10])
        faces.append(facing(face.points, face.normals, inner))
        texts.append(f"{at(s * width / 2 * Y)},{way(faces[-1].normals[0])}")
    return Shape("SYMPLN", f"{side(inner)},CART,{at(ORIGIN)},{','.join(texts)},{mm(width)}", joined(faces))


def listed(prefix: str, count: int) -> str:
    return ",".join(f"{prefix}({{{k}}})" for k in range(count))


def built(kind: str, definition: str, method: str, members: list[Shape]) -> Shape:
    return Shape(kind, definition, members=members, method=f"{method},{listed('FA', len(members))}")


def pattern(members: list[Shape]) -> Shape:
    return Shape("PATERN", listed("F", len(members)), members=members, method="BUILD")


def compound(definition: str, members: list[Shape]) -> Shape:
    return Shape("COMPOUND", f"{definition},{listed('F', len(members))}", members=members, method="BUILD")
