"""Rigid motions and touches. Lengths are in millimetres and angles in degrees throughout the suite."""
from dataclasses import dataclass, field

import numpy as np
from scipy.spatial.transform import Rotation

Array = np.ndarray
Random = np.random.Generator
X, Y, Z = np.eye(3)
ORIGIN = np.zeros(3)


@dataclass(frozen=True)
class Touches:
    """Surface points, a row each, and their normals, which point out of the material."""

    points: Array
    normals: Array

    def __len__(self) -> int:
        return len(self.points)

    def __getitem__(self, rows: slice | Array) -> "Touches":
        return Touches(self.points[rows], self.normals[rows])

    def raised(self, heights: Array | float) -> "Touches":
        """With this much more material."""
        return Touches(self.points + self.normals * np.reshape(heights, (-1, 1)), self.normals)

    def shifted(self, by: Array) -> "Touches":
        return Touches(self.points + by, self.normals)


@dataclass(frozen=True)
class Pose:
    turn: Array = field(default_factory=lambda: np.eye(3))
    shift: Array = field(default_factory=lambda: np.zeros(3))

    def place(self, points: Array) -> Array:
        return points @ self.turn.T + self.shift

    def carry(self, touches: Touches) -> Touches:
        return Touches(self.place(touches.points), touches.normals @ self.turn.T)

    def after(self, first: "Pose") -> "Pose":
        return Pose(self.turn @ first.turn, self.place(first.shift))


def joined(groups: list[Touches]) -> Touches:
    return Touches(np.vstack([g.points for g in groups]), np.vstack([g.normals for g in groups]))


def turning(axis: Array, degrees: float, about: Array = ORIGIN) -> Pose:
    turn = Rotation.from_rotvec(axis * np.radians(degrees)).as_matrix()
    return Pose(turn, about - turn @ about)


def unit(vectors: Array) -> Array:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def radial(degrees: Array | float) -> Array:
    """Directions in the XY plane."""
    angles = np.radians(degrees)
    return np.stack([np.cos(angles), np.sin(angles), np.zeros_like(angles)], axis=-1)


def any_pose(rng: Random, reach: float, degrees: float = 180) -> Pose:
    turn = turning(unit(rng.normal(size=3)), rng.uniform(degrees / 3, degrees)).turn
    return Pose(turn, rng.uniform(-reach, reach, 3))
