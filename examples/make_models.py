#!/usr/bin/env python3
"""Writes the 3MF files of the examples. Needs numpy and scipy.

Each shape is made of plates: an outline with holes, between a front and a back.
"""
import re
import zipfile
from pathlib import Path

import numpy as np
from scipy.interpolate import RBFInterpolator
from scipy.spatial import Delaunay, cKDTree

HERE = Path(__file__).parent
# How far the skin stands out beyond the place where a hole's wall is touched.
HOLE_DEPTH = 2


def circle(u, v, diameter, sides=24):
    angles = np.linspace(0, 2 * np.pi, sides, endpoint=False)
    return np.c_[u + diameter / 2 * np.cos(angles), v + diameter / 2 * np.sin(angles)]


def rounded(corners, cut, step):
    """A closed outline whose corners are cut back by up to `cut`, with points no more than `step` apart."""
    corners, curve = np.array(corners, float), []
    for before, corner, after in zip(np.roll(corners, 1, 0), corners, np.roll(corners, -1, 0)):
        start, end = (corner + (far - corner) * min(0.45, cut / np.linalg.norm(far - corner)) for far in (before, after))
        curve += [(1 - t) ** 2 * start + 2 * t * (1 - t) * corner + t**2 * end for t in np.linspace(0, 1, 6)]
    edges = zip(curve, np.roll(curve, -1, 0))
    return np.vstack([np.linspace(a, b, int(np.linalg.norm(b - a) // step) + 1, endpoint=False) for a, b in edges])


def are_inside(points, outlines):
    crossings = np.zeros(len(points), int)
    for outline in outlines:
        for (u0, v0), (u1, v1) in zip(outline, np.roll(outline, -1, 0)):
            if v0 != v1:
                is_level = (v0 > points[:, 1]) != (v1 > points[:, 1])
                crossings += is_level & (points[:, 0] < u0 + (points[:, 1] - v0) * (u1 - u0) / (v1 - v0))
    return crossings % 2 == 1


def plate(outlines, low, high, grid=None):
    """Triangles in (u, v, w), from w = `low`, a number or a function of (u, v), to w = `high`."""
    points = np.vstack(outlines)
    if grid:
        inner = np.stack(np.meshgrid(*map(np.arange, points.min(0), points.max(0), [grid] * 2)), -1).reshape(-1, 2)
        points = np.vstack([points, inner[are_inside(inner, outlines) & (cKDTree(points).query(inner)[0] > 0.7 * grid)]])
    faces = Delaunay(points).simplices
    faces = faces[are_inside(points[faces].mean(1), outlines)].tolist()
    edges = {(face[k - 1], face[k]) for face in faces for k in range(3)}
    count = len(points)
    walls = [((a, b, b + count), (a, b + count, a + count)) for a, b in sorted(edges) if (b, a) not in edges]
    corners = np.vstack([np.c_[points, low(points) if callable(low) else [low] * count], np.c_[points, [high] * count]])
    return corners[np.vstack([np.flip(faces, 1), np.add(faces, count), np.reshape(walls, (-1, 3))])]


def upright(triangles):
    """From (u, v, w) to (x, z, y), which is a mirror image and so turns each triangle over."""
    return triangles[:, ::-1][:, :, [0, 2, 1]]


def block(u, v, w):
    return plate([np.array([(u[0], v[0]), (u[1], v[0]), (u[1], v[1]), (u[0], v[1])], float)], *w)


def side():
    """The outer skin runs through the program's own targets."""
    program = (HERE / "body-side/program.dmi").read_text()
    skin = [(2900, 700, 0), (2400, -60, 0), (150, -60, 0), (150, 650, 0)]
    holes = []
    for numbers in re.findall(r"CALL/M\((?:SKIN|HOLE)\),\((?!FLANGE)\w+\),(.*)", program):
        facing, x, y, z, *diameter = map(float, numbers.split(","))
        if diameter:
            holes.append(circle(x, z, *diameter))
        if facing < 0:
            skin += [(u, v, y - HOLE_DEPTH) for u, v in circle(x, z, *diameter, 4)] if diameter else [(x, z, y)]
    skin = np.array(skin)
    arch = [(2740 - 300 * np.cos(turn), -20 + 300 * np.sin(turn)) for turn in np.radians(range(0, 166, 15))]
    roof = [(2430, 1125), (2000, 1175), (1550, 1190), (1100, 1165), (880, 1130)]
    tail = [(3200, 90), (3235, 480), (3215, 730), (3000, 790), (2780, 930)]
    outer = [(0, -160), (2440, -160), *arch, *tail, *roof, (640, 1020), (330, 800), (200, 720), (0, 700)]
    front_door = [(300, 0), (1400, 0), (1400, 1080), (1060, 1060), (760, 940), (430, 700), (300, 560)]
    rear_door = [(1570, 0), (2290, 0), (2310, 230), (2430, 480), (2400, 800), (2300, 1000), (1950, 1060), (1570, 1080)]
    outlines = [rounded(outer, 60, 30), rounded(front_door, 110, 30), rounded(rear_door, 90, 30), *holes]
    flange = rounded([(x, z - 20) for x, z in roof] + [(x, z + 50) for x, z in reversed(roof)], 10, 30)
    panels = plate(outlines, RBFInterpolator(skin[:, :2], skin[:, 2]), 90, grid=36)
    return upright(np.vstack([panels, plate([flange], 44, 46)]))


def posts():
    """In machine coordinates."""
    shafts = [block((x, x + 100), (-40, 130), (25, 340)) for x in (1750, 3700)]
    return np.vstack(shafts + [block((x - 60, x + 160), (-130, 220), (0, 25)) for x in (1750, 3700)])


def hub():
    bore = circle(0, 0, 80, 72)
    bolts = [circle(*place, 14) for place in circle(0, 0, 180, 5) @ [[0, -1], [1, 0]]]
    return np.vstack([plate([circle(0, 0, 230, 120), bore, *bolts], -45, -30), plate([circle(0, 0, 120, 96), bore], -30, 0)])


def chuck():
    """On the table's face, about its axis."""
    return plate([circle(0, 0, 150, 48), circle(0, 0, 90, 48)], 0, 15)


def write(path, triangles):
    corners, places = np.unique(triangles.reshape(-1, 3).round(2) + 0.0, axis=0, return_inverse=True)
    vertices = "".join('<vertex x="%g" y="%g" z="%g"/>' % tuple(corner) for corner in corners)
    faces = "".join('<triangle v1="%d" v2="%d" v3="%d"/>' % tuple(face) for face in places.reshape(-1, 3))
    packaging, printing = "http://schemas.openxmlformats.org/package/2006", "http://schemas.microsoft.com/3dmanufacturing"
    parts = {
        "[Content_Types].xml": f'<Types xmlns="{packaging}/content-types">'
        '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        '<Default Extension="model" ContentType="application/vnd.ms-package.3dmanufacturing-3dmodel+xml"/></Types>',
        "_rels/.rels": f'<Relationships xmlns="{packaging}/relationships">'
        f'<Relationship Target="/3D/model.model" Id="model" Type="{printing}/2013/01/3dmodel"/></Relationships>',
        "3D/model.model": f'<model unit="millimeter" xmlns="{printing}/core/2015/02"><resources><object id="1" type="model">'
        f"<mesh><vertices>{vertices}</vertices><triangles>{faces}</triangles></mesh></object></resources>"
        '<build><item objectid="1"/></build></model>',
    }
    with zipfile.ZipFile(HERE / path, "w") as archive:
        for name, text in parts.items():
            archive.writestr(zipfile.ZipInfo(name), text, zipfile.ZIP_DEFLATED)


if __name__ == "__main__":
    write("body-side/side.3mf", side())
    write("body-side/posts.3mf", posts())
    write("rotary-hub/hub.3mf", hub())
    write("rotary-hub/chuck.3mf", chuck())
