"""How a part is programmed, loaded and probed changes none of its results."""
from dataclasses import dataclass, field, replace

import numpy as np

from catalogue import add_datums, catalogue
from extremes import SCATTER, at_uneven_depths
from geometry import any_pose
from part import STANDARDS, Bench, Part, Results, Setup, posed

SAME = 1e-4  # the same points in other numbers: only the solvers' last steps differ
# Other points of the same surface. Its slopes reach 1/200, over 3 um of scatter and a lean over 1 mm of depth.
SAME_SURFACE = 5e-4
SLIDE = 45.0  # beyond the hits of every plane and axis


@dataclass(frozen=True)
class Variant:
    name: str
    setup: Setup = field(default_factory=Setup)
    within: float = SAME
    deep: bool = False
    slide: float = 0.0
    turned: bool = False


def build(bench: Bench, variant: Variant) -> Part:
    """The seed's one part, with the tolerances that the variant must leave alone."""
    rng = np.random.default_rng(bench.seed)
    part = Part(bench, variant.setup)
    add_datums(part, rng, variant.slide)
    for entry in catalogue(rng, variant.slide):
        targets = entry.shape.touches
        if variant.deep and entry.upright:
            targets = at_uneven_depths(targets, bench.rng)
        feature = part.add(entry.shape, entry.untidy(targets, rng), targets)
        for check in entry.checks:
            if check.by_axes and variant.turned:
                # Defined all the same, so that the labels stay those of the plain part.
                part.define(check.tolerance, entry.name)
            else:
                part.ask(f"{check.partner} {feature}".strip(), check.tolerance, entry.name)
    return part


def compare(bench: Bench, what: str, plain: list[dict], varied: list[dict], within: float) -> None:
    for want, got in zip(plain, varied, strict=True):
        # A best-fitted profile stands out as far as it stands in, so either sign may be shown.
        bench.tally.near(what, abs(got["measured"]), abs(want["measured"]), within)
        bench.tally.near(f"{what}, its limit", got["upper"], want["upper"], within)


def invariance(bench: Bench) -> None:
    variants = [
        Variant("probing depth", within=SAME_SURFACE, deep=True),
        Variant("sideways scatter", Setup(scatter=SCATTER), SAME_SURFACE),
        Variant("nominal point", slide=SLIDE),
        Variant("pose on the machine, in inches", replace(posed(bench.rng), inch=True)),
        Variant("pose on the drawing", Setup(drawing=any_pose(bench.rng, 80)), turned=True),
        Variant("hit order", Setup(shuffled=True)),
    ]
    part = build(bench, Variant("plain"))
    plain: dict[str, Results] = {standard: part.run(standard) for standard in STANDARDS}
    for k, variant in enumerate(variants):
        # The standards take turns, so any three seeds in a row try each with each variant.
        standard = STANDARDS[(bench.seed + k) % len(STANDARDS)]
        part = build(bench, variant)
        for label, varied in part.run(standard).items():
            if label in plain[standard]:
                what = f"{variant.name}, {part.describe(label, standard)}"
                compare(bench, what, plain[standard][label], varied, variant.within)
