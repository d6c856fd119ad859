"""The main job: carriages, a rotary table, alignment, results, history."""
import math
import re

from harness import case, line_of, near, outside, same, statements
from scenes import *


@case
def nist_simple_program_gives_nists_output(t):
    r = t.run(outside("nist-dmis/simple_in.dms").read_bytes()).exits(0)
    want = statements(outside("nist-dmis/output.dms").read_text())[-2]
    got = next(s for s in r.dmo if s.startswith("FA(A_CIRCLE)=FEAT/CIRCLE,INNER,CART,"))
    near([float(x) for x in got.split(",")[3:]], [float(x) for x in want.split(",")[3:]])
    assert r.dmo[0].startswith("FILNAM/'IPP SIMPLE DMIS output'"), r.dmo[0]
    same(r.dmo[-3:], ["OUTPUT/FA(A_CIRCLE)", got, "ENDFIL"])


@case
def nist_imts_program_runs(t):
    r = t.run(outside("nist-dmis/IMTS_M_clean.dmi").read_bytes()).exits(0, 1)
    near(r.actual("CPNT1")["point"], (-86, -52, 30))
    near([r.measured(f"TOL{n}") for n in range(1, 8)], [0, 0, 0, 31, 0, 0, 12.5])
    near(r.spans(kind="touch")[12]["to"], (355, 91 + 13.5, -80 + 23))  # the part frame is turned by 180 degrees


@case
def hits_from_a_real_cmm(t):
    """The expected values are SciPy's, started from the nominal axis, and an exhaustive minimum-zone search's.

    SMALL's two rings of four also fit a lying cylinder of diameter 11.513, and slightly better. That is the wrong answer.
    """
    replies = outside("nist-ipp/DCXpart.res").read_text()
    found = [tuple(map(float, m)) for m in re.findall(r"# X\((.*?)\), Y\((.*?)\), Z\((.*?)\), IJK", replies)]

    def cylinder(label, diameter, centres):
        inward = [unit((-x, -y, 0)) for x, y, _ in centres]
        touches = [(add(scale(n, -diameter / 2), (0, 0, round(p[2]))), n) for p, n in zip(centres, inward)]
        return measure(label, "CYLNDR", f"INNER,CART,0,0,0,0,0,1,{diameter}", touches)

    text = program(
        "S(P1)=SNSDEF/PROBE,FIXED,CART,0,0,-50,0,0,-1,1.991212\nSNSLCT/S(P1)\n",
        plane("TOP", [(-43, 15, 30), (43, 15, 30), (43, -35, 30), (-50, -25, 30)], Z),
        cylinder("BIG", 31, found[12:20]), cylinder("SMALL", 12.5, found[20:28]),
        "T(FLT)=TOL/FLAT,0.05\nT(DIA)=TOL/DIAM,-0.06,0.06\nT(FINE)=TOL/DIAM,-0.05,0.05\n",
        "OUTPUT/FA(TOP),TA(FLT)\nOUTPUT/FA(BIG),TA(DIA)\nOUTPUT/FA(SMALL),TA(FINE)\n",
    )
    hits = [("TOP", p) for p in found[:4]] + [("BIG", p) for p in found[12:20]] + [("SMALL", p) for p in found[20:28]]
    r = t.run(text, hits=hits).exits(1)
    near([r.measured(c) for c in ("FLT", "DIA", "FINE")], [0.0315316994, 31.0518568012, 12.4483714092])
    same([c["status"] for c in r.doc["characteristics"]], ["in", "in", "out"])
    same(r.doc["verdict"], "fail")


BLOCK = program(
    PROBE, ALIGN, bore("BORE", (50, 40, -5), 20, 8),
    "T(DIA)=TOL/DIAM,-0.05,0.05\nT(LOCX)=TOL/CORTOL,XAXIS,-0.1,0.1\nT(TP)=TOL/POS,2D,0.5,RFS,DAT(A),DAT(B),DAT(C)\n",
    "OUTPUT/FA(BORE),TA(DIA),TA(LOCX),TA(TP)\n",
)


def check_block(r, dx, dy, size):
    near(r.actual("BORE")["point"], (50 + dx, 40 + dy, -5), 1e-5)
    near([r.measured("DIA"), r.measured("LOCX"), r.measured("TP")], [20 + size, 50 + dx, 2 * math.hypot(dx, dy)], 1e-5)
    written = next(s for s in r.dmo if s.startswith("TA(DIA)=TOL/DIAM,")).split(",")
    near(float(written[1]), size, 1e-5)
    same(written[2], "INTOL")


@case
def alignment_removes_the_pose_of_recorded_hits(t):
    (_, place), (dx, dy, size) = random_pose(t.rng), [round(t.rng.uniform(-0.04, 0.04), 4) for _ in range(3)]
    hits = align_hits(place) + balls("BORE", ring((50 + dx, 40 + dy, -5), 20 + size, 8), place)
    check_block(t.run(BLOCK, hits=hits).exits(0), dx, dy, size)


@case
def simulated_part_shows_its_deviations(t):
    (pose, place), (dx, dy, size) = random_pose(t.rng), [round(t.rng.uniform(-0.04, 0.04), 4) for _ in range(3)]
    r = t.run(BLOCK, part=f"{pose}[feature.BORE]\nshift = [{dx}, {dy}, 0.0]\nsize = {size}\n").exits(0)
    check_block(r, dx, dy, size)
    near(dot(sub(r.spans(kind="touch")[0]["to"], place((0, 0, 0))), sub(place(Z), place((0, 0, 0)))), TIP, 1e-5)


@case
def moves_take_trapezoid_time(t):
    r = t.run(program(PROBE, "GOTO/1100,500,100\nGOTO/1100,590,100\nFEDRAT/POSVEL,MMPS,100\nGOTO/100,590,100\n"), cell=cell([100]))
    near([s["end"] - s["start"] for s in r.exits(0).spans(kind="move")], [2.5, 0.6, 10.1])


def two_rows(mode):
    left = [point(f"L{k}", (100 + 150 * k, 300, 0)) + f"OUTPUT/FA(L{k})\n" for k in range(4)]
    right = [point(f"R{k}", (1900 - 20 * k, 500, 0)) + f"OUTPUT/FA(R{k})\n" for k in range(3)]
    return carriages(2, mode, arm(1, *left[:2]), arm(2, *right), arm(1, *left[2:]), "CRSLCT/ALL\n")


def busy(r, device):
    return sum(s["end"] - s["start"] for s in r.spans(device) if s["kind"] != "change")


@case
def seqntl_moves_one_carriage_at_a_time(t):
    r = t.run(two_rows("SEQNTL"), cell=TWIN).exits(0)
    same([s["device"] for s in r.spans(kind="touch")], ["ARM1"] * 2 + ["ARM2"] * 3 + ["ARM1"] * 2)
    spans = r.spans()
    assert all(a["end"] <= b["start"] + 1e-9 for a, b in zip(spans, spans[1:])), "two carriages moved at once"


@case
def simul_loses_no_time(t):
    r = t.run(two_rows("SIMUL"), cell=TWIN).exits(0)
    start = r.spans(kind="move")[0]["start"]
    near(r.doc["cycle_time"] - start, max(busy(r, "ARM1"), busy(r, "ARM2")))


@case
def sync_touches_at_the_same_instant(t):
    r = t.run(two_rows("SYNC"), cell=TWIN).exits(0)
    left, right = ([s["end"] for s in r.spans(device, "touch")] for device in ("ARM1", "ARM2"))
    same((len(left), len(right)), (4, 3))
    near(left[:3], right)


@case
def output_is_in_program_order_in_every_mode(t):
    runs = [t.run(two_rows(mode), cell=TWIN, part="seed = 7\nnoise = 0.002\n").exits(0) for mode in ("SEQNTL", "SIMUL", "SYNC")]
    same([s[3:5] for s in runs[1].dmo if s.startswith("FA(")], ["L0", "L1", "R0", "R1", "R2", "L2", "L3"])
    assert runs[0].dmo == runs[1].dmo == runs[2].dmo, "the output depends on CRMODE"
    assert 0 < max(abs(f["actual"]["point"][2]) for f in runs[0].doc["features"]) < 0.02, "noise was not applied"


@case
def two_carriages_with_different_tips_share_a_feature(t):
    height = round(t.rng.uniform(-0.2, 0.2), 4)
    left, right = [(100, 100, 0), (100, 900, 0)], [(1900, 100, 0), (1900, 900, 0)]
    text = carriages(
        2, "SIMUL", arm(2, "S(P2)=SNSDEF/PROBE,FIXED,CART,0,0,-50,0,0,-1,6\nSNSLCT/S(P2)\n"),
        "CRSLCT/ALL\nF(DECK)=FEAT/PLANE,CART,1000,500,0,0,0,1\nMEAS/PLANE,F(DECK),4\n",
        arm(1, ptmeas((p, Z) for p in left)), arm(2, ptmeas((p, Z) for p in right)), "ENDMES\nOUTPUT/FA(DECK)\n",
    )
    hits = [("DECK", (x, y, height + radius)) for side, radius in ((left, 2), (right, 3)) for x, y, _ in side]
    r = t.run(text, cell=TWIN, hits=hits).exits(0)
    same(sorted(r.feature("DECK")["carriages"]), ["ARM1", "ARM2"])
    near([r.actual("DECK")["point"][2], *r.actual("DECK")["direction"]], [height, 0, 0, 1])


@case
def coordinate_systems_belong_to_their_carriage(t):
    text = carriages(
        2, "SIMUL", "D(BASE)=TRANS/YORIG,400\n", arm(1, "D(OWN)=TRANS/XORIG,200\n", point("A1", (0, 0, 0))),
        arm(2, point("B1", (1800, 0, 0))), "CRSLCT/ALL\nTEXT/OUTFIL,'between'\n", arm(1, point("A2", (10, 0, 0))), "CRSLCT/ALL\n",
    )
    r = t.run(text, cell=TWIN).exits(0)
    near([x for s in r.spans("ARM1", "touch") + r.spans("ARM2", "touch") for x in s["to"]], [200, 400, 2, 210, 400, 2, 1800, 400, 2])


@case
def a_collision_zone_admits_one_carriage(t):
    def visit(n, y):
        return arm(n, f"CZSLCT/CZ(MID),ON\nGOTO/{100 if n == 1 else 1900},{y},100\n", point(f"Z{n}", (100 if n == 1 else 1900, y, 0)), "CZSLCT/CZ(MID),OFF\n")

    r = t.run(carriages(2, "SIMUL", "CZ(MID)=CZONE\n", visit(1, 900), visit(2, 100), "CRSLCT/ALL\n"), cell=TWIN).exits(0)
    near(r.spans("ARM2", "move")[0]["start"], r.spans("ARM1")[-1]["end"])


@case
def a_zone_deadlock_names_both_lines(t):
    text = carriages(
        2, "SIMUL", "CZ(ZA)=CZONE\nCZ(ZB)=CZONE\n",
        arm(1, "CZSLCT/CZ(ZA),ON\nGOTO/200,500,100\nCZSLCT/CZ(ZB), ON\nCZSLCT/CZ(ZB),OFF\nCZSLCT/CZ(ZA),OFF\n"),
        arm(2, "CZSLCT/CZ(ZB),ON\nGOTO/1800,500,100\nCZSLCT/CZ(ZA), ON\nCZSLCT/CZ(ZA),OFF\nCZSLCT/CZ(ZB),OFF\n"), "CRSLCT/ALL\n",
    )
    t.run(text, cell=TWIN).exits(2, 3).reports("deadlock", line_of(text, "(ZB), ON"), line_of(text, "(ZA), ON"))


TABLE = "RT(T1)=ROTDEF/500,400,0,0,0,1\n"


@case
def misplaced_statements_are_refused_before_motion(t):
    for body, culprit in (
        (arm(1, "GOTO/200,500,100\n") + "CRSLCT/ALL\nGOTO/1,2,3\n", "GOTO/1,2,3"),
        (TABLE + arm(1, "ROTAB/RT(T1),INCR,CW,ROTTOT,10\n"), "ROTAB"),
        (arm(1, "CRMODE/SYNC\n"), "CRMODE/SYNC"),
    ):
        text = carriages(2, "SIMUL", body)
        t.run(text).exits(2).reports("section", line_of(text, culprit))


@case
def carriages_share_no_data_within_a_phase(t):
    for mode in ("SEQNTL", "SIMUL"):
        text = carriages(2, mode, arm(1, point("MINE", (100, 500, 0))), arm(2, "OUTPUT/FA(MINE)\n"))
        t.run(text, cell=TWIN).exits(2, 3).reports("ownership", line_of(text, "OUTPUT/"))
    text = carriages(2, "SIMUL", "DECL/INTGR,TALLY\nTALLY=ASSIGN/1\n", arm(1, "TALLY=ASSIGN/2\n"))
    t.run(text, cell=TWIN).exits(2, 3).reports("ownership", line_of(text, "ASSIGN/2"))
    t.run(carriages(2, "SIMUL", arm(1, point("MINE", (100, 500, 0))), "CRSLCT/ALL\nOUTPUT/FA(MINE)\n"), cell=TWIN).exits(0)


@case
def the_part_frame_follows_the_table(t):
    angle, error = round(t.rng.uniform(20, 160), 3), round(t.rng.uniform(-0.1, 0.1), 4)
    for update, turned in (("ROTTOT", angle), ("ROTNUL", 0)):
        text = program(
            TABLE, PROBE, f"D(HUB)=TRANS/XORIG,500,YORIG,400\nROTAB/RT(T1),INCR,CCW,{update},{angle}\n",
            point("RIM", (100, 0, 20), X), "OUTPUT/FA(RIM)\n",
        )
        machine = lambda p: add((500, 400, 0), turn(p, Z, turned))
        near(t.run(text).exits(0).spans(kind="touch")[0]["to"], machine((100 + TIP, 0, 20)))
        r = t.run(text, hits=[("RIM", machine((100 + error + TIP, 0, 20)))]).exits(0)
        near(r.actual("RIM")["point"], (100 + error, 0, 20))


@case
def the_table_waits_for_both_carriages(t):
    text = carriages(
        2, "SIMUL", TABLE, arm(1, "GOTO/100,900,100\n"), arm(2, "GOTO/1900,510,100\n"),
        "CRSLCT/ALL\nROTAB/RT(T1),ABSL,SHORT,ROTNUL,270\n", arm(2, "GOTO/1900,500,100\n"), "CRSLCT/ALL\n",
    )
    r = t.run(text, cell=TWIN + '[[table]]\nname = "T1"\ncenter = [500, 400, 0]\naxis = [0, 0, 1]\nspeed = 45.0\naccel = 90.0\n')
    (spin,) = r.exits(0).spans("T1", "rotate")
    near([spin["start"], spin["end"] - spin["start"]], [r.spans("ARM1")[-1]["end"], 2.5])
    near(r.spans("ARM2")[-1]["start"], spin["end"])


@case
def every_syntax_error_is_reported_and_nothing_moves(t):
    text = program(PROBE, "GOTO/200,500,100\nGOTO/1,2\nF(C1)=FEAT/CIRCLE,INNER,CART,1,2,3\nGOTOO/1,2,3\n")
    r = t.run(text).exits(2)
    for culprit in ("GOTO/1,2", "F(C1)", "GOTOO"):
        r.reports("syntax", line_of(text, culprit))
    assert not r.doc.get("timeline"), "the carriage moved"


@case
def a_missing_feature_stops_the_job_and_keeps_earlier_results(t):
    text = program(PROBE, point("FIRST", (10, 10, 0)), "OUTPUT/FA(FIRST)\n", point("GONE", (20, 10, 0)))
    r = t.run(text, part="[feature.GONE]\nmissing = true\n").exits(3).reports("no-touch", line_of(text, "PTMEAS/CART,20"))
    same((r.doc["state"], [f["label"] for f in r.doc["features"]]), ("failed", ["FIRST"]))


@case
def a_submitted_job_is_in_the_history_after_a_restart(t):
    server = t.serve(cell=TWIN)
    server.upload("rows", two_rows("SIMUL"))
    job = server.submit("rows", serial="SN-1")
    same(server.finish(job)["state"], "completed")
    results = server.api("GET", f"/jobs/{job}/results")
    server.kill()
    server = t.serve(cell=TWIN)
    same([j["id"] for j in server.api("GET", "/jobs?serial=SN-1")["items"]], [job])
    same(server.api("GET", f"/jobs/{job}/results"), results)
    same(len(results["features"]), 7)
    status, page = server.call("GET", "/")
    assert status == 200 and "<html" in page.lower(), "no dashboard"
