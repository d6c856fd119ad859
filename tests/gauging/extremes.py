"""A perfect part reads zero, and a flaw that is larger than the zone fails: every feature by every tolerance."""
import numpy as np

from catalogue import add_datums, catalogue
from errors import FLAWS, flawed
from geometry import Z, Random, Touches
from part import STANDARDS, Bench, Part, posed

SCATTER = 0.003  # what a machine's touches stray from their targets
DEPTHS = (0.2, 1.2)  # how far below its nominal a wall is touched
ZERO = 1e-4  # a tenth of a micrometre; scatter along a curved surface leaves a hundredth of that


def at_uneven_depths(touches: Touches, rng: Random) -> Touches:
    return touches.shifted(-np.outer(rng.uniform(*DEPTHS, len(touches)), Z))


def perfect(bench: Bench) -> None:
    part = Part(bench, posed(bench.rng, scatter=SCATTER))
    add_datums(part)
    for entry in catalogue(bench.rng):
        targets = entry.shape.touches
        if entry.upright:
            targets = at_uneven_depths(targets, bench.rng)
        feature = part.add(entry.shape, targets=targets)
        for check in entry.checks:
            part.ask(f"{check.partner} {feature}".strip(), check.tolerance, entry.name)
    for standard in STANDARDS:
        for label, characteristics in part.run(standard).items():
            what = part.describe(label, standard)
            bench.tally.verdict(what, characteristics, "in")
            for c in characteristics:
                bench.tally.near(what, c["measured"], c["nominal"], ZERO)


def flaws(bench: Bench) -> None:
    part = Part(bench, posed(bench.rng, scatter=SCATTER))
    add_datums(part, bench.rng)
    for entry in catalogue(bench.rng):
        for flaw in FLAWS:
            checks = [check for check in entry.checks if flaw in check.flaws.split()]
            if not checks:
                continue
            targets = entry.shape.touches
            if entry.upright:
                targets = at_uneven_depths(targets, bench.rng)
            real = flawed(entry.untidy(targets, bench.rng), flaw, bench.rng)
            feature = part.add(entry.shape, real, targets)
            for check in checks:
                part.ask(f"{check.partner} {feature}".strip(), check.tolerance, f"{entry.name} with a {flaw}")
    for standard in STANDARDS:
        for label, characteristics in part.run(standard).items():
            bench.tally.verdict(part.describe(label, standard), characteristics, "out")
