"""What an earlier release stored, answered and offered. Anything may be added; nothing may go or change."""
import json

from harness import TESTS, case, same

RELEASES = sorted((TESTS / "released").iterdir())
BEARER = {"Authorization": "Bearer tdm_" + "0" * 64}


def holds(new, old, where=""):
    if isinstance(old, dict):
        assert isinstance(new, dict) and set(old) <= set(new), f"{where} has lost {set(old) - set(new or {})}"
        for key in old:
            holds(new[key], old[key], f"{where}.{key}")
    elif isinstance(old, list):
        assert isinstance(new, list) and len(new) == len(old), f"{where} had {len(old)} items"
        for k, pair in enumerate(zip(new, old)):
            holds(*pair, f"{where}[{k}]")
    elif isinstance(old, float):
        assert new is not None and abs(new - old) <= 1e-7, f"{where} was {old}, and is {new}"
    else:
        assert new == old, f"{where} was {old!r}, and is {new!r}"


def each_release(t):
    for release in RELEASES:
        for stale in t.folder.glob("cell.db*"):
            stale.unlink()
        t.write("cell.db", (release / "cell.db").read_bytes())
        yield json.loads((release / "known.json").read_text("utf-8"))


def each_server(t):
    for known in each_release(t):
        server = t.serve(cell=known["cell"])
        yield known, lambda method, path, body=None, **more: server.api(method, path, body, {**BEARER, **more}, expect=(200, 201, 202))
        server.kill()


@case
def its_history_opens_whole(t):
    for known, ask in each_server(t):
        for route, answer in known["answers"].items():
            holds(ask("GET", route), answer, route)
        for job, text in known["outputs"].items():
            same(ask("GET", f"/jobs/{job}/results?format=dmo").splitlines(), text.splitlines())
        again = ask("POST", "/jobs", {"program": "hub", "serial": "H-3", "wait_for_part": True}, **{"Idempotency-Key": "order-7"})
        same(again["id"], known["keyed"])


@case
def its_jobs_are_resumed_and_judged_again_by_their_own_rules(t):
    for known, ask in each_server(t):
        want = known["answers"][f"/jobs/{known['whole']}/results"]["characteristics"]
        ask("POST", f"/jobs/{known['cut']}/resume", b"")
        for job in (known["cut"], ask("POST", f"/jobs/{known['whole']}/reevaluate", b"")["id"]):
            same(ask("GET", f"/jobs/{job}?wait=20")["state"], "completed")
            holds(ask("GET", f"/jobs/{job}/results")["characteristics"], want)


@case
def what_its_programs_saved_is_recalled(t):
    for known in each_release(t):
        holds(t.run(known["recalls"], "--db", "cell.db").exits(0).doc, known["recalled"])


@case
def its_options_and_routes_are_still_offered(t):
    for known, ask in each_server(t):
        for command, options in known["options"].items():
            text = t.tandem(*command.split(), "--help").exits(0).stdout
            same([option for option in options if option not in text], [])
        paths = ask("GET", "/openapi.json")["paths"]
        for route, names in known["routes"].items():
            method, path = route.split()
            same(set(names) - {parameter["name"] for parameter in paths[path][method].get("parameters", [])}, set())
