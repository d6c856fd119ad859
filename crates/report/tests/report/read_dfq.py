"""Prints, as JSON, what the aqdefreader package finds in a DFQ file of one part."""

import contextlib
import json
import sys

import aqdefreader


def describe(characteristic):
    field = characteristic.get_data
    return {
        "name": field("K2002"),
        "unit": field("K2142"),
        "limits": [float(field(key)) for key in ("K2101", "K2110", "K2111")],
        "kinds": [field("K2120"), field("K2121")],
        "values": [[float(m.value), m.attribute, m.datetime.isoformat()] for m in characteristic.get_measurements()],
    }


with contextlib.redirect_stdout(sys.stderr):
    (part,) = aqdefreader.read_dfq_file(sys.argv[1]).get_parts()
json.dump({"part": part.get_data("K1001"), "characteristics": [describe(c) for c in part.get_characteristics()]}, sys.stdout)
