"""What a real part has that its drawing has not: waves, lobes and misplacement, or one gross flaw."""
import numpy as np

from geometry import X, Y, Z, Array, Pose, Random, Touches, turning, unit

FLAW = 0.6  # six zones wide, so that no fit can hide it
FLAW_DEGREES = 2.0  # more than a flaw over the shortest feature, which is 20 long
FLAWS = ("shift", "tilt", "turn", "grow", "dent", "bow", "taper")


def wavy(touches: Touches, rng: Random, height: float, upright: bool = False) -> Touches:
    """Form error as a function of place, so that it is the same surface wherever it is touched.

    An `upright` wall is the same at every depth.
    """
    waves = rng.normal(scale=0.15, size=(4, 3))
    if upright:
        waves[:, 2] = 0
    phases = rng.uniform(0, 2 * np.pi, 4)
    return touches.raised(height / 2 * np.sin(touches.points @ waves.T + phases).sum(axis=1))


def lobed(touches: Touches, rng: Random, centre: Array, height: float) -> Touches:
    """Mostly three lobes, which give an envelope one clear seat, with some ovality, taper and barrel."""
    x, y, z = (touches.points - centre).T
    angle, phases = np.arctan2(y, x), rng.uniform(0, 2 * np.pi, 3)
    lobes = np.cos(3 * angle + phases[0]) + 0.3 * np.cos(2 * angle + phases[1])
    bow = 0.5 * np.cos(angle + phases[2]) + rng.uniform(-0.3, 0.3)
    return touches.raised(height * (lobes + bow * (z / 10) ** 2 + rng.uniform(-0.3, 0.3) * z / 10))


def misplacement(rng: Random, reach: float, degrees: float, about: Array, upright: bool = False) -> Pose:
    axis, heading = unit(rng.normal(size=3)), unit(rng.normal(size=3))
    if upright:
        axis, heading = Z, unit(heading * [1, 1, 0])
    shift = Pose(shift=heading * reach * rng.uniform(0.5, 1))
    return shift.after(turning(axis, degrees * rng.uniform(-1, 1), about))


def flawed(touches: Touches, flaw: str, rng: Random) -> Touches:
    sign = rng.choice([-1, 1])
    if flaw == "shift":
        return touches.shifted(sign * FLAW * Y)
    if flaw == "tilt":
        return turning(X, sign * FLAW_DEGREES).carry(touches)
    if flaw == "turn":
        return turning(Z, sign * FLAW_DEGREES).carry(touches)
    if flaw == "grow":
        return touches.raised(sign * FLAW / 2)
    if flaw == "dent":
        return touches.raised(sign * FLAW * (np.arange(len(touches)) == len(touches) // 2))
    if flaw == "taper":
        return touches.raised(sign * FLAW * touches.points[:, 2] / 20)
    assert flaw == "bow"
    # Along its length and its height alike, but no ring of an axis is put out of round.
    is_round = np.abs(touches.normals[:, 0]).max() > 0.1 and np.ptp(touches.points[:, 2]) > 10
    run = touches.points[:, 2 if is_round else 0]
    return touches.shifted(sign * FLAW * np.outer((run / np.abs(run).max()) ** 2, Y))
