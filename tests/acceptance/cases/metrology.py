"""Fits against outside references, and tolerances on geometry whose answer is known by construction."""
import csv
import math

from harness import case, near, outside, same
from scenes import *

SHAPES = {"cyl": "cylinder", "con": "cone", "sph": "sphere", "cir": "circle", "pla": "plane", "lin": "line"}


@case
def nist_least_squares_reference_pairs(t):
    sets = sorted(outside("nist-fit").glob("*.ds"))
    same(len(sets), 15)
    for points in sets:
        shape, want = SHAPES[points.name[:3]], [float(x) for x in points.with_suffix(".fit").read_text().split()]
        got = t.tandem("fit", shape, points, "--json").exits(0).doc
        apart = sub(want[:3], got["point"])
        if shape == "sphere":
            errors = [*apart, got["diameter"] - want[3]]
        else:
            along, across = dot(apart, got["direction"]), math.hypot(*cross(apart, got["direction"]))
            errors = [*cross(got["direction"], want[3:6])]
            if shape == "cone":
                errors += [across, along * math.sin(math.radians(got["angle"] / 2)) - want[6], math.radians(got["angle"] - want[7])]
            else:
                errors += {"plane": [along], "circle": [along, across]}.get(shape, [across])
                errors += [got["diameter"] - want[6]] if len(want) > 6 else []
        assert max(map(abs, errors)) < 1e-6, f"{points.name}: errors {errors}"


@case
def minimum_zones_of_real_measurements(t):
    rows = [r for r in csv.DictReader(open(outside("min-zone/expected.csv"))) if r["quantity"].startswith("minimum-zone")]
    same(len(rows), 7)
    for row in rows:
        lines = (outside("min-zone") / row["file"]).read_text().split()
        flat = "flatness" in row["quantity"]
        points = t.write("points.csv", "\n".join(line if flat else ",".join(line.split(",")[:2]) for line in lines))
        got = t.tandem("fit", "plane" if flat else "circle", points, "--algorithm", "minmax", "--json").exits(0).doc
        near(got["form"], float(row["value"]), 1e-7)


@case
def geoalg_chooses_the_circle(t):
    height = round(t.rng.uniform(0.005, 0.02), 4)
    for algorithm, diameter in (("LSTSQR", 20), ("MINMAX", 20), ("MAXINS", 20 - 2 * height), ("MINCIR", 20 + 2 * height)):
        text = program(PROBE, f"GEOALG/CIRCLE,{algorithm}\n", bore("B1", (5, 6, 0), 20, 36), "T(RND)=TOL/CIRLTY,0.1\nOUTPUT/FA(B1),TA(RND)\n")
        r = t.run(text, hits=balls("B1", ring((5, 6, 0), 20, 36, 3, height))).exits(0)
        near([r.actual("B1")["diameter"], r.measured("RND")], [diameter, 2 * height])


@case
def position_gains_bonus_from_size(t):
    text = program(
        PROBE, ALIGN, bore("B1", (50, 40, -5), 20), "T(DIA)=TOL/DIAM,-0.02,0.1\n",
        *(f"T(P{m})=TOL/POS,2D,0.05,{m},DAT(A),DAT(B),DAT(C)\n" for m in ("MMC", "LMC", "RFS")),
        "OUTPUT/FA(B1),TA(DIA),TA(PMMC),TA(PLMC),TA(PRFS)\n",
    )
    _, place = random_pose(t.rng)
    r = t.run(text, hits=align_hits(place) + balls("B1", ring((50.03, 40.04, -5), 20.06, 4), place)).exits(1)
    found = [r.characteristic(f"P{m}") for m in ("MMC", "LMC", "RFS")]
    near([c["measured"] for c in found] + [c["upper"] for c in found], [0.1] * 3 + [0.13, 0.09, 0.05])
    same([c["status"] for c in found], ["in", "out", "out"])


def cylinder_touches(tilt=0.0, lobes=0, amplitude=0.0):
    """A 20 mm bore from the top face down to -20, tilted about X through its mouth."""
    level = [touch for z in (-2, -10, -18) for touch in ring((0, 0, z), 20, 12, lobes, amplitude)]
    return [(add(turn(p, X, tilt), (50, 40, 0)), turn(n, X, tilt)) for p, n in level]


CYLINDER = measure("CYL", "CYLNDR", "INNER,CART,50,40,0,0,0,-1,20,20", cylinder_touches())


@case
def a_tilted_axis_is_judged_over_its_length(t):
    tilt, (_, place) = t.rng.uniform(0.02, 0.1), random_pose(t.rng)
    text = program(
        PROBE, ALIGN, CYLINDER, "T(SQ)=TOL/PERP,0.1,RFS,DAT(A)\nT(TP)=TOL/POS,3D,0.2,RFS,DAT(A),DAT(B),DAT(C)\n",
        "T(FORMED)=TOL/CYLCTY,0.1\nOUTPUT/FA(CYL),TA(SQ),TA(TP),TA(FORMED)\n",
    )
    r = t.run(text, hits=align_hits(place) + balls("CYL", cylinder_touches(tilt, 3, 0.004), place)).exits(0)
    lean = 20 * math.tan(math.radians(tilt))
    near([r.measured("SQ"), r.measured("TP"), r.measured("FORMED")], [lean, 2 * lean, 0.008], 1e-5)


@case
def parallelism_is_not_flatness(t):
    slope, (_, place) = t.rng.uniform(1e-4, 5e-4), random_pose(t.rng)
    corners = [(20, 20, 10), (80, 20, 10), (80, 60, 10), (20, 60, 10)]
    text = program(
        PROBE, ALIGN, plane("STEP", corners, Z), "T(PAR)=TOL/PARLEL,0.1,RFS,DAT(A)\nT(FLT)=TOL/FLAT,0.1\nT(PRO)=TOL/PROFS,-0.1,0.1,DAT(A),DAT(B),DAT(C)\n",
        "OUTPUT/FA(STEP),TA(PAR),TA(FLT),TA(PRO)\n",
    )
    touches = [((x, y, z + slope * (x - 20)), unit((-slope, 0, 1))) for x, y, z in corners]
    r = t.run(text, hits=align_hits(place) + balls("STEP", touches, place)).exits(0)
    near([r.measured("PAR"), r.measured("FLT")], [60 * slope, 0], 1e-5)
    profile = next(s for s in r.dmo if s.startswith("TA(PRO)=TOL/PROFS,")).split(",")
    near([float(x) for x in profile[1:3]], [0, 60 * slope], 1e-5)


@case
def runout_and_concentricity_of_an_eccentric_bore(t):
    off = round(t.rng.uniform(0.005, 0.03), 4)
    text = program(
        PROBE, CYLINDER, bore("LIP", (50, 40, 5), 30, 12), "DATDEF/FA(CYL),DAT(A)\nT(RUN)=TOL/CRNOUT,0.1,DAT(A)\nT(CON)=TOL/CONCEN,0.1,DAT(A)\n",
        "OUTPUT/FA(LIP),TA(RUN),TA(CON)\n",
    )
    r = t.run(text, hits=balls("CYL", cylinder_touches()) + balls("LIP", ring((50 + off, 40, 5), 30, 12))).exits(0)
    near([r.measured("RUN"), r.measured("CON")], [2 * off, 2 * off], 1e-5)


def given(label, at):
    return f"F({label})=FEAT/POINT,CART,{nums(at, Z)}\nFA({label})=FEAT/POINT,CART,{nums(at, Z)}\n"


@case
def constructions_distances_and_angles(t):
    text = program(
        given("PA", (0, 0, 0)), given("PB", (30, 40, 0)), given("PC", (60, 0, 0)),
        "F(HALF)=FEAT/POINT,CART,15,20,0,0,0,1\nCONST/POINT,F(HALF),MIDPT,FA(PA),FA(PB)\n",
        "F(PCD)=FEAT/CIRCLE,OUTER,CART,30,9,0,0,0,1,62\nCONST/CIRCLE,F(PCD),BF,FA(PA),FA(PB),FA(PC)\n",
        "F(AB)=FEAT/LINE,UNBND,CART,0,0,0,0.6,0.8,0,0,0,1\nCONST/LINE,F(AB),BF,FA(PA),FA(PB)\n",
        "F(AC)=FEAT/LINE,UNBND,CART,0,0,0,1,0,0,0,0,1\nCONST/LINE,F(AC),BF,FA(PA),FA(PC)\n",
        "T(SPAN)=TOL/DISTB,NOMINL,50,-0.1,0.1,PT2PT\nT(RISE)=TOL/DISTB,LIMIT,39,41,YAXIS\nT(OPENING)=TOL/ANGLB,53,-0.5,0.5\n",
        "OUTPUT/FA(PA),FA(PB),TA(SPAN)\nOUTPUT/FA(PA),FA(PB),TA(RISE)\nOUTPUT/FA(AC),FA(AB),TA(OPENING)\n",
    )
    r = t.run(text).exits(0)
    near([*r.actual("HALF")["point"], *r.actual("PCD")["point"], r.actual("PCD")["diameter"]], [15, 20, 0, 30, 8.75, 0, 62.5])
    near([r.measured("SPAN"), r.measured("RISE"), r.measured("OPENING")], [50, 40, math.degrees(math.atan2(4, 3))])


@case
def a_sheet_metal_point_deviates_along_its_normal(t):
    normal, proud = unit((1, 2, 2)), round(t.rng.uniform(-0.3, 0.3), 4)
    text = program(PROBE, point("SKIN", (10, 20, 30), normal), "T(PP)=TOL/PROFP,-0.5,0.5\nOUTPUT/FA(SKIN),TA(PP)\n")
    hit = add((10, 20, 30), scale(normal, proud), scale(unit((2, -1, 0)), 0.05))
    near(t.run(text, hits=balls("SKIN", [(hit, normal)])).exits(0).measured("PP"), proud)


@case
def best_fit_alignment(t):
    _, place = random_pose(t.rng)
    spheres = {"S1": (0, 0, 0), "S2": (200, 0, 0), "S3": (0, 150, 30), "S4": (120, 90, 60)}
    normals = [X, Y, (-1, 0, 0), (0, -1, 0), Z]
    touches = {label: [(add(c, scale(n, 10)), n) for n in normals] for label, c in spheres.items()}
    text = program(
        PROBE, *(measure(label, "SPHERE", f"OUTER,CART,{nums(c, 20)}", touches[label]) for label, c in spheres.items()),
        "D(BEST)=LOCATE/XYZDIR,XYZAXI,FA(S1),FA(S2),FA(S3)\nOUTPUT/FA(S4)\n",
    )
    r = t.run(text, hits=[hit for label in spheres for hit in balls(label, touches[label], place)]).exits(0)
    near([*r.actual("S4")["point"], r.actual("S4")["diameter"]], [120, 90, 60, 20])


@case
def a_scan_finds_lobing(t):
    text = program(
        PROBE, "SCNSET/DRAG,DIST,0.05\nF(B1)=FEAT/CIRCLE,INNER,CART,50,40,-5,0,0,1,20\nP(LAP)=PATH/ARC,CART,50,40,-5,0,0,1,10,0,360\n",
        "GOTO/50,40,-5\nMEAS/CIRCLE,F(B1),4\nPAMEAS/P(LAP)\nENDMES\nT(RND)=TOL/CIRLTY,0.1\nOUTPUT/FA(B1),TA(RND)\n",
    )
    r = t.run(text, part="[feature.B1]\nsize = 0.02\nlobes = 5\nform = 0.012\n").exits(0)
    assert r.feature("B1")["hits"] >= 1000 and r.spans(kind="scan"), "it did not scan"
    near([r.actual("B1")["diameter"], r.measured("RND")], [20.02, 0.012], 1e-4)


@case
def hits_that_fix_no_circle_give_no_number(t):
    text = program(PROBE, bore("B1", (0, 0, 0), 20, 3))
    t.run(text, hits=[("B1", (x, 2 * x, 0)) for x in (1, 2, 3)]).exits(3).reports("degenerate")
