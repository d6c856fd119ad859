"""At MMC or LMC a part passes if, and only if, its functional gauge fits (Y14.5's surface interpretation; ISO 2692).

The oracle finds the tolerance at which the gauge just fits. The product is asked a little below and above it.
"""
from dataclasses import dataclass, field

import numpy as np

import oracle
from catalogue import ABC, coin
from geometry import ORIGIN, X, Y, Array, Pose, Random
from part import Bench
from plate import Plate, Sized, add_all, bolt_holes, bore, gap, somewhere
from shapes import mm, way

# No tolerance is tried that is nearer than this to what the hits need, or to what the surface between them needs.
MARGIN = 0.002
FAR = 0.03  # half of the tolerances are at the margin, and the rest up to this far off
OFF = 0.22  # a misplacement that no bonus covers


@dataclass
class Shifting:
    """A datum feature at a material condition, with its own geometric tolerance if it has one."""

    feature: Sized
    condition: str
    own_zone: float = 0.0


@dataclass
class Gauge:
    name: str
    members: list[Sized]
    tolerance: str  # with {} for its zone and condition
    held_by: int  # how many of the faces A, B and C it lies on
    freedoms: str = ""
    datums: list[Shifting] = field(default_factory=list)

    def needs(self, frame: Pose, condition: str, between_hits: bool) -> float:
        def placed(feature: Sized, amounts: Array) -> Array:
            points = feature.surface if between_hits else feature.hits
            return oracle.motion(self.freedoms, amounts).after(frame).place(points)

        def zones(amounts: Array) -> Array:
            return np.concatenate([m.needed_zone(condition, placed(m, amounts)) for m in self.members])

        def binding(amounts: Array) -> Array:
            rows = [d.feature.needed_zone(d.condition, placed(d.feature, amounts)) - d.own_zone for d in self.datums]
            return np.concatenate(rows)

        return oracle.minimax(zones, len(self.freedoms), binding if self.datums else None)[0]


def fixed_gauges(rng: Random) -> list[Gauge]:
    gauges, position = [], f"POS,3D,{{}},{ABC}"
    for inner in (True, False):
        for deep in (True, False):
            kind = f"{'inner' if inner else 'outer'} {'deep' if deep else 'shallow'}"
            gauges.append(Gauge(f"{kind} round", [bore(rng, somewhere(rng), inner, deep, OFF)], position, 3))
            width = gap(rng, somewhere(rng), inner, deep, OFF)
            gauges.append(Gauge(f"{kind} width", [width], f"{position},VEC,{way(Y)}", 3))
    leaning = bore(rng, somewhere(rng), coin(rng), True, lean=1.5)
    return gauges + [
        Gauge("leaning round", [leaning], "PERP,{},DAT(A)", 1, "xy"),
        Gauge("leaning width", [gap(rng, somewhere(rng), coin(rng), True, lean=1.0)], "PERP,{},DAT(A)", 1, "yw"),
        Gauge("pattern", bolt_holes(rng, coin(rng), coin(rng), OFF), position, 3),
        Gauge("sliding pattern", bolt_holes(rng, coin(rng), False, 2 * OFF), "POS,3D,{},DAT(A),DAT(B)", 2, "x"),
        Gauge("free pattern", bolt_holes(rng, coin(rng), False, 3 * OFF), "POS,3D,{},DAT(A)", 1, "xyw"),
    ]


def shifting(plate: Plate, name: str, feature: Sized, condition: str, own: str = "", zone: float = 0.0) -> Shifting:
    plate.datum(name, feature.shape, feature.real)
    plate.ask(name, feature.size_tolerance)
    if own:
        plate.ask(name, own.format(f"{mm(zone)},{condition}"))
    return Shifting(feature, condition, zone)


def shifting_gauges(plate: Plate, rng: Random) -> list[Gauge]:
    def hub() -> Sized:
        return bore(rng, ORIGIN, coin(rng), True, off=0.02, lean=0.05)

    def hole(centre: Array, deep: bool = False) -> list[Sized]:
        return [bore(rng, centre, coin(rng), deep, 3 * OFF)]

    plain = shifting(plate, "D", hub(), "MMC")
    least = shifting(plate, "L", hub(), "LMC")
    virtual = shifting(plate, "V", hub(), "MMC", "PERP,{},DAT(A)", rng.uniform(0.02, 0.08))
    keyway = gap(rng, 45 * X, coin(rng), True, off=0.01, lean=0.02)
    key = shifting(plate, "K", keyway, "MMC", "POS,3D,{},DAT(A),DAT(D),MMC", rng.uniform(0.02, 0.08))
    tab = shifting(plate, "W", gap(rng, ORIGIN, coin(rng), True, off=0.01, lean=0.02), "MMC")
    on = "POS,3D,{},DAT(A),"
    return [
        Gauge("datum shift", hole(30 * X), on + "DAT(D),MMC,DAT(B)", 2, "xy", [plain]),
        Gauge("datum shift at LMC", hole(30 * Y), on + "DAT(L),LMC,DAT(B)", 2, "xy", [least]),
        Gauge("datum at its virtual condition", hole(25 * X), on + "DAT(V),MMC,DAT(B)", 2, "xy", [virtual]),
        Gauge("pattern round a datum", bolt_holes(rng, coin(rng), False, 3 * OFF), on + "DAT(V),MMC", 1, "xyw",
              [virtual]),
        Gauge("two shifting datums", bolt_holes(rng, coin(rng), False, 3 * OFF), on + "DAT(D),MMC,DAT(K),MMC", 1, "xyw",
              [plain, key]),
        Gauge("shifting primary axis", hole(np.array([0, 0, 12.0]), True), "POS,3D,{},DAT(D),MMC", 0, "xyuv", [plain]),
        Gauge("shifting centre plane", [gap(rng, 10 * X, coin(rng), True, 2 * OFF)], on + "DAT(W),MMC", 1, "yw", [tab]),
    ]


def gauges(bench: Bench) -> None:
    rng = bench.rng
    for standard in ("asme", "iso"):
        plate, expected = Plate(bench), {}
        frames = [Pose(), *plate.frames(standard)]
        for gauge in fixed_gauges(rng) + shifting_gauges(plate, rng):
            feature = add_all(plate, gauge.members)
            plate.ask(feature, gauge.members[0].size_tolerance)
            for condition in ("MMC", "LMC"):
                least = gauge.needs(frames[gauge.held_by], condition, between_hits=False)
                most = gauge.needs(frames[gauge.held_by], condition, between_hits=True)
                note = f"{gauge.name}, whose gauge fits from {least:.5f} to {most:.5f} on"
                off = MARGIN if coin(rng) else rng.uniform(MARGIN, FAR)
                for zone, want in ((least - off, "out"), (most + off, "in")):
                    # A feature that clears its limit of size passes with any tolerance, even none.
                    if zone >= 0 or want == "in":
                        tolerance = gauge.tolerance.format(f"{mm(round(max(zone, 0), 6))},{condition}")
                        expected[plate.ask(feature, tolerance, note)] = (want, off)
        for label, characteristics in plate.run(standard).items():
            if label in expected:
                bench.tally.verdict(plate.describe(label, standard), characteristics, *expected[label])
