"""Writes a part as a DMIS program and a hits file, and runs it."""
import json
import re
import subprocess
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from geometry import ORIGIN, X, Y, Z, Pose, Random, Touches, any_pose
from shapes import Shape, at, mm, plane, way
from tally import Tally

STANDARDS = ("asme", "iso", "fitted")
TIP = 1.0  # the ball's radius
INCH = 25.4
TIMEOUT = 300  # seconds; only a hang takes so long
MOST_REFUSALS = 8  # each costs a run
OFF_CENTRE = np.array([50.0, 40.0, 20.0])  # so that a formula that forgets a feature's place shows

Results = dict[str, list[dict]]


@dataclass(frozen=True)
class Setup:
    """How a part is programmed and probed. None of it is a property of the part."""

    drawing: Pose = field(default_factory=lambda: Pose(shift=OFF_CENTRE))  # in the active system
    fixture: Pose = field(default_factory=Pose)  # the active system on the machine, as programmed
    loading: Pose = field(default_factory=Pose)  # how far from there it really lies
    inch: bool = False
    scatter: float = 0.0  # along the surface
    shuffled: bool = False


def posed(rng: Random, turned: bool = False, scatter: float = 0.0) -> Setup:
    drawing = any_pose(rng, 80) if turned else Pose(shift=OFF_CENTRE)
    return Setup(drawing, any_pose(rng, 300), any_pose(rng, 0.3, 0.1), scatter=scatter)


@dataclass
class Bench:
    """What one property has for one seed."""

    binary: Path
    folder: Path
    seed: int
    rng: Random
    tally: Tally
    runs: int = 0


class Part:
    def __init__(self, bench: Bench, setup: Setup):
        self.bench, self.setup = bench, setup
        # Its own source, so that shuffling and scatter do not change what else a seed draws.
        self.probing = np.random.default_rng(bench.seed)
        self.blocks: list[tuple[str, str]] = []  # a tolerance's label or nothing, and its statements
        self.hits: list[str] = []
        self.notes: dict[str, str] = {}
        self.features = 0
        self.align()

    def align(self) -> None:
        """On three flawless faces, so that the active system is known exactly whatever the datums are like."""
        self.drawn, self.real = self.setup.fixture, self.setup.loading.after(self.setup.fixture)
        self.say("DMISMN/'gauging',05.2", "FILNAM/'gauging',05.2")
        self.say(f"UNITS/{'INCH' if self.setup.inch else 'MM'},ANGDEC", "MODE/PROG,MAN")
        self.say(f"S(P)=SNSDEF/PROBE,FIXED,CART,{mm(0, 0, -50)},0,0,-1,{mm(2 * TIP)}", "SNSLCT/S(P)")
        for name, normal, along in (("JZ", Z, X), ("JY", Y, X), ("JX", X, Y)):
            self.datum(name, plane(ORIGIN, normal, along))
        self.say("D(JIG)=DATSET/DAT(JZ),ZDIR,ZORIG,DAT(JY),YDIR,YORIG,DAT(JX),XORIG")
        self.drawn, self.real = self.setup.drawing, self.real.after(self.setup.drawing)

    def number(self, token: re.Match) -> str:
        values = np.array(token[2].split(), dtype=float)
        if token[1] == "point":
            values = self.drawn.place(values)
        if token[1] == "vector":
            values = self.drawn.turn @ values
        elif self.setup.inch:
            values = values / INCH
        return ",".join(f"{value:.11f}" for value in values)

    def say(self, *lines: str, owner: str = "") -> None:
        text = re.sub(r"<(\w+) ([^>]*)>", self.number, "\n".join(lines))
        self.blocks.append((owner, text + "\n"))

    def add(self, shape: Shape, real: Touches | None = None, targets: Touches | None = None, label: str = "") -> str:
        """Measures or constructs the shape, and gives its label. Its members are LABEL_0, LABEL_1..."""
        if not label:
            self.features += 1
            label = f"F{self.features}"
        targets = shape.touches if targets is None else targets
        real = targets if real is None else real
        names, first = [], 0
        for k, member in enumerate(shape.members):
            rows = slice(first, first + len(member.touches))
            names.append(self.add(member, real[rows], targets[rows], f"{label}_{k}"))
            first = rows.stop
        self.say(f"F({label})=FEAT/{shape.kind},{shape.definition.format(*names)}".rstrip(","))
        if shape.members:
            self.say(f"CONST/{shape.kind},F({label}),{shape.method.format(*names)}")
        else:
            self.touch(label, shape.kind, targets, real)
        return label

    def touch(self, label: str, kind: str, targets: Touches, real: Touches) -> None:
        if self.setup.shuffled:
            order = self.probing.permutation(len(targets))
            targets, real = targets[order], real[order]
        moves = [f"PTMEAS/CART,{at(p)},{way(n)}" for p, n in zip(targets.points, targets.normals)]
        self.say(f"MEAS/{kind},F({label}),{len(moves)}", *moves, "ENDMES")
        aside = np.cross(real.normals, self.probing.uniform(-1, 1, real.points.shape)) * self.setup.scatter
        for x, y, z in self.real.place(real.raised(TIP).points + aside):
            self.hits.append(f"{label},{x:.10f},{y:.10f},{z:.10f}\n")

    def datum(self, name: str, shape: Shape, real: Touches | None = None) -> None:
        self.add(shape, real, label=name)
        self.say(f"DATDEF/FA({name}),DAT({name})")

    def define(self, tolerance: str, note: str) -> str:
        label = f"T{len(self.notes) + 1}"
        self.say(f"T({label})=TOL/{tolerance}")
        self.notes[label] = f"{note}: {self.blocks[-1][1].strip()}"
        return label

    def ask(self, features: str, tolerance: str, note: str = "") -> str:
        """Applies a tolerance to one feature, or to two with a blank between them, and gives its label."""
        label = self.define(tolerance, f"{note} ({features})")
        self.say("OUTPUT/" + "".join(f"FA({name})," for name in features.split()) + f"TA({label})", owner=label)
        return label

    def ask_together(self, requests: list[tuple[str, str]], note: str) -> list[str]:
        labels = [self.define(tolerance, f"{note} ({feature})") for feature, tolerance in requests]
        outputs = [f"OUTPUT/FA({feature}),TA({label})" for (feature, _), label in zip(requests, labels)]
        self.say(f"SR(R{labels[0]})=SIMREQT/OPTIMAL", *outputs, "ENDSIMREQT", owner=labels[0])
        return labels

    def describe(self, label: str, standard: str) -> str:
        return f"{standard}, " + re.sub(r"\.?0{4,}\b", "", self.notes[label])

    def run(self, standard: str) -> Results:
        """Each tolerance's characteristics. One that is refused is a failure, and the rest are run without it."""
        self.bench.runs += 1
        stem = self.bench.folder / f"{self.bench.runs}-{standard}"
        stem.with_suffix(".csv").write_text("feature,x,y,z\n" + "".join(self.hits))
        blocks = self.blocks
        for attempt in range(MOST_REFUSALS):
            program = stem.with_suffix(f".{attempt}.dmi" if attempt else ".dmi")
            program.write_text("".join(text for _, text in blocks) + "ENDFIL\n")
            document = self.invoke(program, stem.with_suffix(".csv"), standard)
            errors = [d for d in document["diagnostics"] if d["severity"] == "error"]
            if not errors:
                results: Results = {}
                for characteristic in document["characteristics"]:
                    results.setdefault(characteristic["label"], []).append(characteristic)
                self.expect_answers(blocks, results, standard)
                return results
            owners = [owner for owner, text in blocks for _ in range(text.count("\n"))]
            refused = owners[errors[0]["line"] - 1]
            if not refused:
                break
            self.bench.tally.fail(f"{self.describe(refused, standard)}: refused: {errors[0]['message']}")
            blocks = [block for block in blocks if block[0] != refused]
        raise RuntimeError(f"{program.name}:{errors[0]['line']}: {errors[0]['message']}")

    def expect_answers(self, blocks: list[tuple[str, str]], results: Results, standard: str) -> None:
        for owner, _ in blocks:
            if owner and owner not in results:
                self.bench.tally.fail(f"{self.describe(owner, standard)}: no characteristic")

    def invoke(self, program: Path, hits: Path, standard: str) -> dict:
        command = [self.bench.binary, "run", program, "--hits", hits, "--json", "--standard", standard]
        done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=TIMEOUT)
        if not done.stdout.strip():
            raise RuntimeError(f"{program.name}: exit {done.returncode} and no result: {done.stderr[-400:]}")
        program.with_suffix(".json").write_text(done.stdout)
        return json.loads(done.stdout)
