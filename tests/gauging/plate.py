"""A plate with untidy datum faces, and the features of size that the oracle can gauge on it."""
from dataclasses import dataclass

import numpy as np

import oracle
import shapes as s
from errors import lobed, misplacement, wavy
from geometry import X, Y, Z, Array, Pose, Random, Touches
from part import Bench, Part, posed

RING = 24  # hits in a ring
FINER = 3  # points of the true surface for each hit
SIZE_BAND = 0.15  # either side of the drawn size; every envelope stays within it


class Plate(Part):
    def __init__(self, bench: Bench, turned: bool = True):
        super().__init__(bench, posed(bench.rng, turned))
        faces = {"A": (15 * Z, Z, X, 30), "B": (-40 * Y, -Y, X, 10), "C": (-50 * X, -X, Y, 10)}
        self.faces, self.levels = [], []
        for name, (centre, normal, along, height) in faces.items():
            shape = s.plane(centre, normal, along, height=height)
            real = misplacement(bench.rng, 0.02, 0.04, centre).carry(wavy(shape.touches, bench.rng, 0.01))
            self.datum(name, shape, real)
            self.faces.append(real.points)
            self.levels.append(centre @ normal)

    def frames(self, standard: str) -> list[Pose]:
        return oracle.corner(standard, self.faces, self.levels)


@dataclass
class Sized:
    """A hole, pin, slot or tab as it was made."""

    shape: s.Shape
    real: Touches
    centre: Array
    size: float
    inner: bool
    hits: Array  # those on the surface that has the size
    surface: Array  # the same surface, between the hits too
    half_size: oracle.Residuals

    @property
    def size_tolerance(self) -> str:
        word = "DIAM" if self.shape.kind in ("CIRCLE", "CYLNDR") else "WIDTH"
        return f"{word},{s.mm(-SIZE_BAND, SIZE_BAND)}"

    def takes_pin(self, condition: str) -> bool:
        """Whether its boundary at this condition lies inside it."""
        return self.inner == (condition == "MMC")

    def needed_zone(self, condition: str, points: Array) -> Array:
        """For each point, the tolerance whose virtual condition just clears it."""
        sign = -1 if self.takes_pin(condition) else 1
        return sign * (2 * self.half_size(points) - self.size) - SIZE_BAND


def bore(rng: Random, centre: Array, inner: bool, deep: bool, off: float = 0.05, lean: float = 0.1) -> Sized:
    size, angles = rng.uniform(10, 18), s.round_about(RING * FINER, rng.uniform(0, 360))
    draw = s.cylinder if deep else s.circle
    surface = lobed(draw(centre, size, inner, angles).touches, rng, centre, rng.uniform(0.005, 0.015))
    surface = misplacement(rng, off, lean, centre, upright=not deep).carry(surface.raised(rng.uniform(-0.02, 0.02)))
    real = surface[::FINER]
    shape = draw(centre, size, inner, angles[::FINER])
    return Sized(shape, real, centre, size, inner, real.points, surface.points, oracle.from_axis(centre))


def gap(rng: Random, centre: Array, inner: bool, deep: bool, off: float = 0.05, lean: float = 0.1) -> Sized:
    size = rng.uniform(8, 14)
    shape = s.walls(centre, size, inner) if deep else s.slot(centre, 50, size, "ROUND", inner)
    real = wavy(shape.touches, rng, 0.01, upright=not deep).raised(rng.uniform(-0.02, 0.02))
    real = misplacement(rng, 0, lean, centre, upright=not deep).carry(real).shifted(rng.choice([-off, off]) * Y)
    hits = real.points if deep else real.points[:10]
    return Sized(shape, real, centre, size, inner, hits, hits, oracle.from_centre_plane(centre))


def somewhere(rng: Random) -> Array:
    return np.array([rng.uniform(-25, 25), rng.uniform(-25, 25), 0])


def bolt_holes(rng: Random, inner: bool, deep: bool, off: float) -> list[Sized]:
    return [bore(rng, 30 * out, inner, deep, off) for out in s.radial(s.round_about(3, rng.uniform(0, 120)))]


def add_all(part: Part, members: list[Sized]) -> str:
    """One feature, or their pattern."""
    if len(members) == 1:
        return part.add(members[0].shape, members[0].real)
    return part.add(s.pattern([m.shape for m in members]), s.joined([m.real for m in members]))
