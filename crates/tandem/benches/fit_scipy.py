"""The baseline of the `fit` benchmark: a cylinder by SciPy, started from the cloud's longest principal axis."""
import json
import sys
import time

import numpy as np
from scipy.optimize import least_squares

start = time.perf_counter()
points = np.loadtxt(sys.argv[1], delimiter=",")
points -= points.mean(axis=0)
x, y, z = (points @ np.linalg.eigh(points.T @ points)[1]).T


def residuals(unknowns):
    x0, y0, a, b, radius = unknowns
    u, v = x - x0, y - y0
    along = (u * a + v * b + z) / np.sqrt(a * a + b * b + 1)
    return np.sqrt(u * u + v * v + z * z - along * along) - radius


found = least_squares(residuals, [0, 0, 0, 0, np.hypot(x, y).mean()])
print(json.dumps({"diameter": 2 * found.x[4], "seconds": time.perf_counter() - start}))
