"""Zones, envelopes and datums from their definitions, by a general optimiser. It knows nothing of the product.

Points are in the drawing's coordinates. A freedom is a letter: x, y and z shift, and u, v and w turn about those axes.
"""
from typing import Callable

import numpy as np
from scipy.optimize import least_squares, minimize
from scipy.spatial.transform import Rotation

from geometry import ORIGIN, X, Y, Z, Array, Pose

Residuals = Callable[[Array], Array]
FREEDOMS = "xyzuvw"
UNIT = 0.01  # the size of a typical error; the optimiser wants its unknowns near 1
LEVER = 20.0  # the size of a typical feature, at which a turn weighs as much as a shift
SNUG = 2e-6  # a simulator with no more play than this still mates
FEASIBLE = 1e-7  # how far a solution may break a constraint


def motion(freedoms: str, amounts: Array, about: Array = ORIGIN) -> Pose:
    six = np.zeros(6)
    for freedom, amount in zip(freedoms, amounts):
        six[FREEDOMS.index(freedom)] = amount
    turn = Rotation.from_rotvec(six[3:] / LEVER).as_matrix()
    return Pose(turn, about - turn @ about + six[:3])


def constrained(cost: Callable[[Array], float], excess: Residuals, start: Array) -> Array:
    """The least cost at which no excess is positive."""
    keep = {"type": "ineq", "fun": lambda q: -excess(q * UNIT) / UNIT}
    options = {"ftol": 1e-10, "maxiter": 300, "eps": 1e-5}
    found = minimize(lambda q: cost(q * UNIT), start / UNIT, method="SLSQP", constraints=keep, options=options).x * UNIT
    assert excess(found).max() <= FEASIBLE, "the oracle found no solution"
    return found


def minimax(residuals: Residuals, count: int, excess: Residuals | None = None) -> tuple[float, Array]:
    """The least greatest residual over `count` unknowns, and where it is."""
    start = np.zeros(count)
    if count == 0:
        return residuals(start).max(), start
    top = residuals(start).max()

    def over(q: Array) -> Array:
        rows = residuals(q[:-1]) - top - q[-1]
        return rows if excess is None else np.concatenate([rows, excess(q[:-1])])

    found = constrained(lambda q: q[-1] / UNIT, over, np.zeros(count + 1))[:-1]
    return residuals(found).max(), found


def least_worst(measure: Residuals, points: Array, freedoms: str) -> tuple[float, Pose]:
    """Moves the points until the greatest `measure` of them is least."""
    about = points.mean(axis=0)
    worst, found = minimax(lambda q: measure(motion(freedoms, q, about).place(points)), len(freedoms))
    return worst, motion(freedoms, found, about)


def minimum_zone(measure: Residuals, points: Array, freedoms: str) -> float:
    """The least range of `measure` over the points."""
    about, level = points.mean(axis=0), measure(points).mean()

    def either_way(q: Array) -> Array:
        off = measure(motion(freedoms, q[:-1], about).place(points)) - level - q[-1]
        return np.concatenate([off, -off])

    return 2 * minimax(either_way, len(freedoms) + 1)[0]


def fitted(measure: Residuals, points: Array, freedoms: str) -> tuple[float, Pose]:
    """Moves the points until `measure` is most nearly the same for all, by least squares; and that value."""
    about = points.mean(axis=0)

    def off(q: Array) -> Array:
        values = measure(motion(freedoms, q, about).place(points))
        return values - values.mean()

    found = least_squares(off, np.zeros(len(freedoms)), method="lm", xtol=1e-14).x if freedoms else np.zeros(0)
    pose = motion(freedoms, found, about)
    return measure(pose.place(points)).mean(), pose


def from_axis(centre: Array) -> Residuals:
    return lambda points: np.hypot(*(points - centre).T[:2])


def from_centre_plane(centre: Array) -> Residuals:
    """For touches whose first half is on the wall towards +Y."""
    return lambda points: (points - centre)[:, 1] * np.repeat([1, -1], len(points) // 2)


def envelope(half_size: Residuals, points: Array, freedoms: str, inscribed: bool) -> tuple[float, Pose]:
    """The largest size inside the points or the smallest round them, and the motion that centres them on it."""
    sign = -1 if inscribed else 1
    worst, pose = least_worst(lambda p: sign * half_size(p), points, freedoms)
    return 2 * sign * worst, pose


def simulator(standard: str, half_size: Residuals, points: Array, freedoms: str, inner: bool) -> Pose:
    """The motion that centres a feature of size on its mating envelope, or on its fit."""
    if standard == "fitted":
        return fitted(half_size, points, freedoms)[1]
    if not set(freedoms) & set("uvw"):
        return envelope(half_size, points, freedoms, inner)[1]
    # Where one section is the tightest the simulator can rock, and the standards allow any lean. The product
    # promises the one with the least sum of squares.
    upright = fitted(half_size, points, freedoms)[1]
    centred, sign = upright.place(points), -1 if inner else 1

    def reach(q: Array) -> Array:
        return sign * half_size(motion(freedoms, q, centred.mean(axis=0)).place(centred))

    tightest, start = minimax(reach, len(freedoms))
    found = constrained(lambda q: np.var(reach(q) / UNIT), lambda q: reach(q) - tightest - SNUG, start)
    return motion(freedoms, found, centred.mean(axis=0)).after(upright)


def seat(standard: str, points: Array, normal: Array, level: float, turns: str) -> Pose:
    """The motion that lays a face on its datum plane, which is drawn `level` along its outward `normal`."""
    about = points.mean(axis=0)

    def heights(q: Array) -> Array:
        return (motion(turns, q[:-1], about).place(points) - about) @ normal - q[-1]

    if standard == "fitted":
        found = least_squares(heights, np.zeros(len(turns) + 1), method="lm", xtol=1e-14).x
    elif standard == "asme":
        # Y14.5.1-2019: constrained L2.
        found = constrained(lambda q: np.mean((heights(q) / UNIT) ** 2), heights, np.zeros(len(turns) + 1))
    else:
        # ISO 5459: outside the material, with the least greatest distance.
        deepest, found = minimax(lambda q: -heights(q), len(turns) + 1, heights)
        # Where the highest and the lowest hit lie one above the other, many turns are as good.
        found = constrained(lambda q: np.var(heights(q) / UNIT),
                            lambda q: np.concatenate([heights(q), -heights(q) - deepest - SNUG]), found)
        found[-1] += heights(found).max()
    return Pose(shift=normal * (level - about @ normal - found[-1])).after(motion(turns, found[:-1], about))


def corner(standard: str, faces: list[Array], levels: list[float]) -> list[Pose]:
    """The frames A, AB and ABC of faces that look along Z, -Y and -X. Each keeps what the earlier ones hold."""
    frames, frame = [], Pose()
    for points, level, normal, turns in zip(faces, levels, (Z, -Y, -X), ("uv", "w", "")):
        frame = seat(standard, frame.place(points), normal, level, turns).after(frame)
        frames.append(frame)
    return frames


def undo(pose: Pose, points: Array) -> Array:
    return (points - pose.shift) @ pose.turn


def centre_of(standard: str, points: Array, drawn: Array, inner: bool) -> Array:
    """Of one ring. Y14.5 takes its mating envelope, and ISO 14660-2 least squares."""
    pose = simulator("asme" if standard == "asme" else "fitted", from_axis(drawn), points, "xy", inner)
    return undo(pose, np.array([*drawn[:2], points[:, 2].mean()]))


def median_line(points: Array, drawn: Array, rings: int) -> Array:
    return np.array([centre_of("fitted", ring, drawn, True) for ring in np.split(points, rings)])


def toleranced_axis(standard: str, points: Array, drawn: Array, inner: bool, rings: int) -> Array:
    """The ends of a cylinder's axis beside its hits, and by ISO 1101 its median line too."""
    pose = simulator("asme" if standard == "asme" else "fitted", from_axis(drawn), points, "xyuv", inner)
    heights = pose.place(points)[:, 2]
    ends = undo(pose, np.array([[*drawn[:2], heights.min()], [*drawn[:2], heights.max()]]))
    if standard == "iso":
        return np.vstack([ends, median_line(points, drawn, rings)])
    return ends
