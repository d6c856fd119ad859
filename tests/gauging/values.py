"""Measured values and bonuses agree with the oracle's."""
from dataclasses import dataclass

import numpy as np

import oracle
import shapes as s
from catalogue import ABC, BAND, ZONE, coin
from errors import misplacement, wavy
from geometry import ORIGIN, X, Y, Z, Array, Pose, Random
from part import STANDARDS, Bench
from plate import SIZE_BAND, Plate, Sized, add_all, bolt_holes, bore, gap, somewhere
from shapes import at, mm, way

AGREE = 1e-4  # a tenth of a micrometre; how a ball is taken off a sloping surface leaves less
# The standards leave open how a simulator rocks on its tightest section, and how a surface runs between its hits.
# Two ways of settling that by the same rule differ by up to half of this, and another rule by several times it.
AGREE_BY_CONVENTION = 2e-3
ROOMY = 1.0  # a zone that axis and surface both pass, so that the gauge has nothing to overrule


@dataclass
class Reading:
    labels: list[str]  # the worst of these counts
    want: float
    within: float
    key: str = "measured"
    tier: int = 0


class Sheet(Plate):
    """A plate, and what the oracle reads on it by one standard."""

    def __init__(self, bench: Bench, standard: str, turned: bool = True):
        super().__init__(bench, turned)
        self.standard = standard
        self.a, self.ab, self.abc = self.frames(standard)
        self.wanted: list[Reading] = []
        self.within = AGREE

    def expect(self, feature: str, tolerance: str, note: str, want: float, key: str = "measured",
               tier: int = 0) -> None:
        self.wanted.append(Reading([self.ask(feature, tolerance, note)], want, self.within, key, tier))

    def settle(self) -> None:
        results = self.run(self.standard)
        for reading in self.wanted:
            # One that was refused has been counted as a failure already.
            if all(label in results for label in reading.labels):
                got = max(abs(results[label][reading.tier][reading.key]) for label in reading.labels)
                what = f"{self.describe(reading.labels[0], self.standard)}, {reading.key}"
                self.bench.tally.near(what, got, reading.want, reading.within)


def along(direction: Array) -> oracle.Residuals:
    return lambda points: points @ direction


def either_way(measure: oracle.Residuals, drawn: float) -> oracle.Residuals:
    return lambda points: np.concatenate([measure(points) - drawn, drawn - measure(points)])


def made(sheet: Sheet, shape: s.Shape, rng: Random, upright: bool = False) -> tuple[str, Array]:
    real = wavy(shape.touches, rng, 0.015, upright)
    real = misplacement(rng, 0.05, 0.1, real.points.mean(axis=0), upright).carry(real)
    return sheet.add(shape, real), real.points


def forms(sheet: Sheet, rng: Random) -> None:
    radius, whole = oracle.from_axis(ORIGIN), s.round_about(12, rng.uniform(0, 360))
    partial = rng.uniform(0, 360) + np.linspace(0, rng.uniform(100, 260), 13)
    cases = [
        ("plane", s.plane(ORIGIN, Y, X), f"FLAT,{ZONE}", along(Y), "uw"),
        ("line", s.line(ORIGIN, Y, 11), f"STRGHT,{ZONE},RFS", along(Y), "w"),
        ("circle", s.circle(ORIGIN, 30, coin(rng), whole), f"CIRLTY,{ZONE}", radius, "xy"),
        ("part of a circle", s.circle(ORIGIN, 40, coin(rng), partial), f"CIRLTY,{ZONE}", radius, "xy"),
        ("cylinder", s.cylinder(ORIGIN, 24, coin(rng), whole), f"CYLCTY,{ZONE}", radius, "xyuv"),
        ("part of a cylinder", s.cylinder(ORIGIN, 40, coin(rng), partial), f"CYLCTY,{ZONE}", radius, "xyuv"),
        ("sphere", s.sphere(25, coin(rng), whole), f"CIRLTY,{ZONE}", lambda p: np.linalg.norm(p, axis=1), "xyz"),
    ]
    for note, shape, tolerance, measure, freedoms in cases:
        feature, points = made(sheet, shape, rng, upright=shape.kind in ("LINE", "CIRCLE"))
        sheet.expect(feature, tolerance, note, oracle.minimum_zone(measure, points, freedoms))
    feature, points = made(sheet, s.cylinder(ORIGIN, 24, coin(rng), whole, (-20, -9, 0, 11, 20)), rng)
    bow = oracle.least_worst(radius, oracle.median_line(points, ORIGIN, 5), "xyuv")[0]
    sheet.expect(feature, f"STRGHT,{ZONE},RFS", "median line", 2 * bow)
    worst = max(oracle.minimum_zone(radius, ring, "xy") for ring in np.split(points, 5))
    sheet.expect(feature, f"CIRLTY,{ZONE}", "worst ring", worst)


def two_point_sizes(feature: Sized) -> Array:
    """Every hit has one opposite it: half a ring on, or on the other wall."""
    groups = np.split(feature.hits, 3 if feature.shape.kind == "CYLNDR" else 1)
    return np.concatenate([np.linalg.norm(np.subtract(*np.split(group, 2)), axis=1) for group in groups])


def sizes(sheet: Sheet, rng: Random) -> None:
    for make, deep, freedoms in ((bore, False, "xy"), (bore, True, "xyuv"), (gap, True, "yuw")):
        for inner in (True, False):
            sized = make(rng, somewhere(rng), inner, deep)
            feature, note = add_all(sheet, [sized]), f"{s.side(inner)} {sized.shape.kind}"
            word = sized.size_tolerance.split(",")[0]
            mean = 2 * oracle.fitted(sized.half_size, sized.hits, freedoms)[0]
            local = two_point_sizes(sized)
            smallest, largest = local.min(), local.max()
            if sheet.standard == "fitted":
                smallest = largest = mean
            elif sheet.standard == "asme":
                # Rule 1.
                mating = oracle.envelope(sized.half_size, sized.hits, freedoms, inner)[0]
                smallest, largest = min(smallest, mating), max(largest, mating)
            # A limit just beside the fitted size makes the characteristic show the extreme beyond it.
            close = mean - sized.size
            sheet.expect(feature, f"{word},{mm(close - AGREE / 2, 1)}", f"least size of {note}", smallest)
            sheet.expect(feature, f"{word},{mm(-1, close + AGREE / 2)}", f"greatest size of {note}", largest)
            sheet.expect(feature, sized.size_tolerance, f"fitted size of {note}", mean)
            for condition in ("MMC", "LMC"):
                inscribed, size = sized.takes_pin(condition), mean
                if sheet.standard != "fitted":
                    size = oracle.envelope(sized.half_size, sized.hits, freedoms, inscribed)[0]
                bonus = SIZE_BAND + (size - sized.size) * (1 if inscribed else -1)
                sheet.expect(feature, f"POS,3D,{mm(ROOMY)},{condition},{ABC}", note, ROOMY + bonus, "upper")


def faces(sheet: Sheet, rng: Random) -> None:
    """A face opposite each datum shows where that datum's plane lies, and how it leans."""
    for note, centre, normal, lying in (("A", -15 * Z, -Z, X), ("B", 40 * Y, Y, X), ("C", 50 * X, X, Y)):
        feature, points = made(sheet, s.plane(centre, normal, lying), rng)
        off = np.abs((sheet.abc.place(points) - centre) @ normal).max()
        sheet.expect(feature, f"PROFS,{BAND},{ABC}", f"face opposite {note}", off)
        sheet.expect(feature, f"POS,3D,{ZONE},RFS,{ABC}", f"face opposite {note}", 2 * off)
        if note == "A":
            sheet.expect(feature, f"PARLEL,{ZONE},RFS,DAT(A)", "face", np.ptp(sheet.a.place(points) @ normal))
        else:
            free = oracle.minimum_zone(along(normal), sheet.a.place(points), "w")
            sheet.expect(feature, f"PERP,{ZONE},RFS,DAT(A)", "face", free)
            sheet.expect(feature, f"PERP,{ZONE},RFS,DAT(A),DAT(B)", "face", np.ptp(sheet.ab.place(points) @ normal))
    slope = (Y + Z) / np.sqrt(2)
    feature, points = made(sheet, s.plane(ORIGIN, slope, X), rng)
    free = oracle.minimum_zone(along(slope), sheet.a.place(points), "w")
    sheet.expect(feature, f"ANGLR,45,{ZONE},RFS,DAT(A)", "slope", free)


def position(sheet: Sheet, holes: list[Sized], frame: Pose, freedoms: str) -> float:
    axes = [oracle.toleranced_axis(sheet.standard, h.hits, h.centre, h.inner, 3) for h in holes]
    true = np.vstack([np.tile(h.centre, (len(axis), 1)) for h, axis in zip(holes, axes)])
    return 2 * oracle.least_worst(oracle.from_axis(true), frame.place(np.vstack(axes)), freedoms)[0]


def positions(sheet: Sheet, rng: Random) -> None:
    hole = bore(rng, somewhere(rng), coin(rng), True)
    feature = add_all(sheet, [hole])
    sheet.expect(feature, f"POS,3D,{ZONE},RFS,{ABC}", "axis", position(sheet, [hole], sheet.abc, ""))
    sheet.expect(feature, f"PERP,{ZONE},RFS,DAT(A)", "axis", position(sheet, [hole], sheet.a, "xy"))
    holes = bolt_holes(rng, coin(rng), True, 0.08)
    feature, floating = add_all(sheet, holes), position(sheet, holes, sheet.a, "xyw")
    sheet.expect(feature, f"POS,3D,{ZONE},RFS,DAT(A)", "pattern", floating)
    sheet.expect(feature, f"POS,3D,{ZONE},RFS,DAT(A),DAT(B)", "pattern", position(sheet, holes, sheet.ab, "x"))
    composite = f"COMPOS,PATERN,{mm(0.3)},RFS,{ABC},FEATUR,{ZONE},RFS,DAT(A),DAT(B)"
    sheet.expect(feature, composite, "upper tier", position(sheet, holes, sheet.abc, ""))
    sheet.expect(feature, composite, "lower tier", position(sheet, holes, sheet.ab, "xy"), tier=1)
    requests = [(f"{feature}_{k}", f"POS,3D,{ZONE},RFS,DAT(A)") for k in range(len(holes))]
    sheet.wanted.append(Reading(sheet.ask_together(requests, "simultaneous"), floating, sheet.within))


def profiles(sheet: Sheet, rng: Random) -> None:
    def from_centre_line(points: Array) -> Array:
        return np.hypot(np.maximum(np.abs(points[:, 0]) - 19, 0), points[:, 1])

    cases = [
        ("cylinder", s.cylinder(ORIGIN, 24, coin(rng), s.round_about(10)), oracle.from_axis(ORIGIN), "xyuv", "xy"),
        ("slot", s.slot(ORIGIN, 62, 24, "ROUND", coin(rng)), from_centre_line, "xyw", "xyw"),
    ]
    for note, shape, measure, free, on_a in cases:
        feature, points = made(sheet, shape, rng, upright=shape.kind == "CPARLN")
        for datums, frame, freedoms in (("", Pose(), free), (",DAT(A)", sheet.a, on_a),
                                        (",DAT(A),DAT(B)", sheet.ab, "x"), (f",{ABC}", sheet.abc, "")):
            worst = oracle.least_worst(either_way(measure, 12), frame.place(points), freedoms)[0]
            sheet.expect(feature, f"PROFS,{BAND}{datums}", note, worst)


def datums_of_size(sheet: Sheet, rng: Random) -> None:
    for name, inner in (("D", True), ("E", False)):
        hub, hole = bore(rng, ORIGIN, inner, True), bore(rng, 30 * s.radial(rng.uniform(0, 360)), coin(rng), True)
        sheet.datum(name, hub.shape, hub.real)
        # Held square to A, the pin is not the one that the hub would take by itself.
        frame = oracle.simulator(sheet.standard, hub.half_size, sheet.ab.place(hub.hits), "xy", inner).after(sheet.ab)
        tolerance = f"POS,3D,{ZONE},RFS,DAT(A),DAT({name}),DAT(B)"
        sheet.expect(add_all(sheet, [hole]), tolerance, "secondary pin", position(sheet, [hole], frame, ""))

        frame = oracle.simulator(sheet.standard, hub.half_size, hub.hits, "xyuv", inner)
        journal = bore(rng, 25 * Z, coin(rng), True)
        feature, radii = add_all(sheet, [journal]), journal.half_size(frame.place(journal.hits))
        sheet.expect(feature, f"TRNOUT,{ZONE},DAT({name})", "journal", np.ptp(radii))
        sheet.expect(feature, f"CRNOUT,{ZONE},DAT({name})", "journal", np.ptp(radii.reshape(3, -1), axis=1).max())
        sheet.expect(feature, f"POS,3D,{ZONE},RFS,DAT({name})", "journal", position(sheet, [journal], frame, ""))
    jaws = gap(rng, ORIGIN, coin(rng), True)
    sheet.datum("W", jaws.shape, jaws.real)
    frame = oracle.simulator(sheet.standard, jaws.half_size, sheet.a.place(jaws.hits), "yw", jaws.inner).after(sheet.a)
    feature, points = made(sheet, s.plane(25 * Y, Y, X), rng)
    off = np.abs(frame.place(points)[:, 1] - 25).max()
    sheet.expect(feature, f"PROFS,{BAND},DAT(A),DAT(W)", "secondary jaws", off)


def soft_gauge(sheet: Sheet, rng: Random) -> None:
    """Pins of the drawn size, which the misplaced holes must reach into."""
    holes = bolt_holes(rng, True, False, 0.2)
    features = [add_all(sheet, [hole]) for hole in holes]
    for k, hole in enumerate(holes):
        sheet.say(f"F(PIN{k})=FEAT/CIRCLE,OUTER,CART,{at(hole.centre)},{way(Z)},{mm(hole.size)}")
    sheet.say("CONST/SGAGE,SE(PINS)," + ",".join(f"F(PIN{k})" for k in range(len(holes))))
    sheet.say("CONST/SPART,ST(HOLES)," + ",".join(f"FA({feature})" for feature in features))

    def interference(points: Array) -> Array:
        return np.concatenate([h.size / 2 - h.half_size(p) for h, p in zip(holes, np.split(points, len(holes)))])

    for allowed, freedoms in (("XYDIR,ZAXIS", "xyw"), ("XDIR,NOROT", "x"), ("NOTRAN,NOROT", "")):
        label = sheet.define(f"GTOL,{allowed},50,0.0001,0.0001", "soft gauge")
        sheet.say(f"OUTPUT/ST(HOLES),SE(PINS),TA({label})", owner=label)
        deepest = oracle.least_worst(interference, np.vstack([hole.surface for hole in holes]), freedoms)[0]
        sheet.wanted.append(Reading([label], deepest, AGREE_BY_CONVENTION))


def values(bench: Bench) -> None:
    for standard in STANDARDS:
        sheet = Sheet(bench, standard)
        for fill in (forms, sizes, faces, profiles):
            fill(sheet, bench.rng)
        if standard != "fitted":
            sheet.within = AGREE_BY_CONVENTION
        for fill in (positions, datums_of_size):
            fill(sheet, bench.rng)
        sheet.settle()
    # GTOL names coordinate axes, and is the same by every standard.
    sheet = Sheet(bench, STANDARDS[bench.seed % len(STANDARDS)], turned=False)
    soft_gauge(sheet, bench.rng)
    sheet.settle()
