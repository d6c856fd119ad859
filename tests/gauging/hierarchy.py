"""A zone with more freedom is never wider: form <= orientation <= location (Y14.5; ISO 1101)."""
from itertools import pairwise

from catalogue import ABC, BAND, ZONE, Entry, add_datums, catalogue
from extremes import SCATTER
from part import STANDARDS, Bench, Part, posed

SLACK = 2e-5  # the solvers' last steps, where two zones are equal
ROUGHNESS = 3.0  # form and lean as large as the misplacement, so that the links are tight

POSITION = f"POS,3D,{ZONE},RFS,{ABC}"
SQUARE = [f"PERP,{ZONE},RFS,DAT(A)", f"PERP,{ZONE},RFS,DAT(A),DAT(B)", POSITION]
STRAIGHT, FLAT, ROUND = f"STRGHT,{ZONE},RFS", f"FLAT,{ZONE}", f"CIRLTY,{ZONE}"
CIRCULAR, TOTAL = f"CRNOUT,{ZONE},DAT(D)", f"TRNOUT,{ZONE},DAT(D)"
PROFILES = [f"PROFS,{BAND}{datums}" for datums in ("", ",DAT(A)", ",DAT(A),DAT(B)", f",{ABC}")]


def chains(entry: Entry) -> list[tuple[list[str], tuple[str, ...]]]:
    """Tolerances in rising order, and the standards by which they must rise."""
    traits, found = set(entry.traits), []
    is_median = "centred" in traits or "axis" in traits
    # Only ISO 1101 locates the median line or surface itself; the others locate a perfect axis or centre plane.
    with_form = ("iso",) if is_median else STANDARDS
    if traits & {"axis", "face"} and "placed" in traits:
        found.append((SQUARE, STANDARDS))
        if "straight" in traits:
            found.append(([STRAIGHT, SQUARE[0]], with_form))
        elif "flat" in traits:
            found.append(([FLAT, SQUARE[0]], with_form))
    if {"long", "straight"} <= traits and entry.upright:
        found.append(([STRAIGHT, f"PARLEL,{ZONE},RFS,DAT(B)", f"POS,3D,{ZONE},RFS,DAT(B),DAT(A),DAT(C)"], STANDARDS))
    if "cylindrical" in traits:
        found.append(([ROUND, f"CYLCTY,{ZONE}", TOTAL], STANDARDS))
    if {"round", "turned"} <= traits:
        found.append(([ROUND, CIRCULAR, TOTAL], STANDARDS))
    if "shoulder" in traits:
        found.append(([FLAT, f"PERP,{ZONE},RFS,DAT(D)", TOTAL], STANDARDS))
    if "surface" in traits:
        found.append((PROFILES, STANDARDS))
    if "pattern" in traits:
        found.append(([f"POS,3D,{ZONE},RFS,DAT(A)", f"POS,3D,{ZONE},RFS,DAT(A),DAT(B)", POSITION], STANDARDS))
    return found


def hierarchy(bench: Bench) -> None:
    part = Part(bench, posed(bench.rng, turned=True, scatter=SCATTER))
    add_datums(part, bench.rng)
    links = []
    for entry in catalogue(bench.rng):
        feature = part.add(entry.shape, entry.untidy(entry.shape.touches, bench.rng, ROUGHNESS))
        for tolerances, standards in chains(entry):
            labels = [part.ask(feature, tolerance, entry.name) for tolerance in tolerances]
            links += [(freer, stricter, standards) for freer, stricter in pairwise(labels)]
    for standard in STANDARDS:
        values = {label: abs(found[0]["measured"]) for label, found in part.run(standard).items()}
        for freer, stricter, standards in links:
            if standard in standards and freer in values and stricter in values:
                message = (f"{part.describe(freer, standard)} is {values[freer]:.6f}, more than "
                           f"{values[stricter]:.6f} of {part.describe(stricter, standard)}")
                bench.tally.record(values[freer] - values[stricter], SLACK, message)
