"""What an MES relies on."""
import concurrent.futures
import csv
import io
import os
import re
import subprocess
import time
import urllib.parse

from harness import case, near, outside, same
from scenes import *

PART = program(PROBE, bore("BORE", (50, 40, -5), 20), "T(DIA)=TOL/DIAM,-0.05,0.05\nOUTPUT/FA(BORE),TA(DIA)\n")
LONG = program(PROBE, *(point(f"PT{k}", (100 + 10 * k, 500, 0)) + f"OUTPUT/FA(PT{k})\n" for k in range(40)))


def until(what, holds):
    deadline = time.monotonic() + 20
    while not holds():
        assert time.monotonic() < deadline, f"never saw {what}"
        time.sleep(0.02)


def state(server, job):
    return server.api("GET", f"/jobs/{job}")["state"]


@case
def a_retried_submission_makes_one_job(t):
    server = t.serve()
    server.upload("part", PART)

    def submit(serial, expect=(200, 202, 409)):
        return server.api("POST", "/jobs", {"program": "part", "serial": serial}, {"Idempotency-Key": "order-7"}, expect)

    with concurrent.futures.ThreadPoolExecutor(8) as pool:
        list(pool.map(submit, ["SN-7"] * 16))
    same([j["id"] for j in server.api("GET", "/jobs")["items"]], [submit("SN-7", (200, 202))["id"]])
    submit("SN-8", (422,))


@case
def bad_requests_are_refused_with_a_reason(t):
    server = t.serve()
    refused = server.api("POST", "/programs?name=bad", program("GOTO/1,2\n").encode(), expect=(422,))
    same(refused["diagnostics"][0]["line"], 9)
    server.upload("part", PART)
    for body, statuses in (({"program": "nowhere"}, (404, 422)), ({"program": "part", "seriall": "x"}, (400, 422)), ({}, (400, 422))):
        assert server.api("POST", "/jobs", body, expect=statuses)["detail"]
    same(server.api("GET", "/jobs")["items"], [])


@case
def a_killed_server_loses_nothing_and_restarts_no_motion_by_itself(t):
    server = t.serve(speed=5, cell=cell([100]))
    server.upload("long", LONG)
    first, second = (server.submit("long", simulate={"seed": 3, "noise": 0.002}) for _ in range(2))
    features = lambda job: [(f["label"], f["actual"]) for f in server.api("GET", f"/jobs/{job}/results")["features"]]
    until("three features", lambda: state(server, first) == "running" and len(features(first)) >= 3)
    seen = features(first)
    server.kill()
    server = t.serve(cell=cell([100]))
    time.sleep(0.5)
    same((state(server, first), state(server, second)), ("interrupted", "queued"))
    same(features(first)[: len(seen)], seen)
    server.api("POST", f"/jobs/{first}/resume", b"", expect=(200, 202))
    same((server.finish(first)["state"], server.finish(second)["state"]), ("completed", "completed"))
    same(len(features(first)), 40)
    same(features(first), features(second))


@case
def pause_resume_and_abort(t):
    server = t.serve(speed=2, cell=cell([100]))
    server.upload("long", LONG)
    job = server.submit("long")
    for action, before, after in (("pause", "running", "paused"), ("resume", "paused", "running"), ("abort", "running", "aborted")):
        until(before, lambda: state(server, job) == before)
        server.api("POST", f"/jobs/{job}/{action}", b"", expect=(200, 202))
        until(after, lambda: state(server, job) == after)
    server.api("POST", f"/jobs/{job}/resume", b"", expect=(409,))


@case
def history_pages_without_gaps(t):
    server = t.serve()
    server.upload("part", PART)
    jobs = [server.submit("part", lot="L1", simulate={"feature": {"BORE": {"size": 0.01 * k + 0.005}}}) for k in range(12)]
    server.finish(jobs[-1])
    page = server.api("GET", "/jobs?limit=5&lot=L1")
    seen = [j["id"] for j in page["items"]]
    server.submit("part", lot="L1")
    while page["next"] and len(seen) <= len(jobs):
        page = server.api("GET", f"/jobs?limit=5&lot=L1&cursor={urllib.parse.quote(str(page['next']), safe='')}")
        seen += [j["id"] for j in page["items"]]
    same(seen, jobs[::-1])
    same(len(server.api("GET", "/jobs?verdict=fail")["items"]), 7)


@case
def exports_are_valid_and_text_stays_text(t):
    server = t.serve()
    server.upload("part", PART)
    job = server.submit("part", serial="=1+1<b>&'", simulate={"feature": {"BORE": {"size": 0.02}}})
    server.finish(job)
    export = lambda kind: server.api("GET", f"/jobs/{job}/results?format={kind}")
    cells = [c for row in csv.reader(io.StringIO(export("csv"))) for c in row]
    has_size = lambda text: any(abs(float(x) - 20.02) < 1e-6 for x in re.findall(r"\d+\.\d+", text))
    assert any(map(has_size, cells)) and not any(c.startswith("=") for c in cells), cells
    assert "1+1<b>" not in export("html") and has_size(export("html"))
    limits = {line.split()[0].split("/")[0]: line.split(None, 1)[1] for line in export("dfq").splitlines() if line.startswith("K21") and " " in line.strip()}
    near([float(limits[k]) for k in ("K2101", "K2110", "K2111")], [20, 19.95, 20.05])
    assert "DiameterCharacteristicMeasurement" in export("qif")
    schemas = outside("qif/xsd")
    check = subprocess.run(
        ["xmllint", "--nonet", "--noout", "--schema", schemas / "QIFApplications/QIFDocument.xsd", t.write("out.qif", export("qif"))],
        cwd=t.folder, env={**os.environ, "XML_CATALOG_FILES": str(schemas / "catalog.xml")}, capture_output=True, text=True,
    )
    assert check.returncode == 0, check.stderr


@case
def tokens_and_roles(t):
    tokens = {role: t.tandem("token", "create", role, "--role", role, "--db", "cell.db").exits(0).stdout.strip() for role in ("viewer", "admin")}
    server = t.serve()
    bearer = lambda token: {"Authorization": f"Bearer {token}"}
    server.api("GET", "/jobs", expect=(401,))
    server.api("GET", "/jobs", headers=bearer("wrong"), expect=(401,))
    server.api("GET", "/jobs", headers=bearer(tokens["viewer"]))
    server.api("POST", "/programs?name=p", PART.encode(), bearer(tokens["viewer"]), (403,))
    server.api("POST", "/programs?name=p", PART.encode(), bearer(tokens["admin"]), (201,))
    same(server.call("GET", "/healthz")[0], 200)
    assert not any(tokens["admin"].encode() in f.read_bytes() for f in t.folder.glob("cell.db*")), "a token is stored in the clear"


@case
def another_site_cannot_drive_an_open_cell(t):
    server = t.serve()
    server.api("POST", "/programs?name=p", PART.encode(), {"Origin": "http://elsewhere.example"}, (403,))
    server.api("GET", "/jobs", headers={"Host": "elsewhere.example"}, expect=(400, 403, 421))
