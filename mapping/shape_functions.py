"""Shape functions of the elements' corners, and a point's natural coordinates."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from seafatigue.model.arrays import Floats
from seafatigue.model.mesh import Shape


@dataclass(frozen=True)
class Interpolation:
    """Natural coordinates run from 0 to 1; the first `simplex` of them also sum to 1 at most."""

    dimensions: int
    simplex: int
    weights: Callable[[Floats], Floats]  # (point, dimension) to (point, corner)

    def slopes(self, natural: Floats) -> Floats:
        """(point, dimension, corner); exact, as the weights are linear in each coordinate."""
        here = self.weights(natural)
        return np.stack(
            [self.weights(natural + step) - here for step in np.eye(self.dimensions)], 1
        )

    def natural(self, corners: Floats, points: Floats) -> Floats:
        """Coordinates of each point, or of its foot, in its element (point, corner, 3)."""
        natural = np.full((len(points), self.dimensions), 0.3)
        for _ in range(8):
            miss = points - np.einsum("pc,pci->pi", self.weights(natural), corners)
            natural += np.einsum("pid,pi->pd", np.linalg.pinv(self.slopes(natural) @ corners), miss)
            natural = natural.clip(-20, 20)
        return natural

    def within(self, natural: Floats) -> Floats:
        """The coordinates, brought back to the element's edge where they lie past it."""
        natural = natural.clip(0, 1)
        natural[:, : self.simplex] /= natural[:, : self.simplex].sum(axis=1, keepdims=True).clip(1)
        return natural


def _simplex(natural: Floats) -> Floats:
    return np.column_stack([1 - natural.sum(axis=1), natural])


def _square(natural: Floats) -> Floats:
    u, v = natural.T
    return np.column_stack([(1 - u) * (1 - v), u * (1 - v), u * v, (1 - u) * v])


def _extruded(base: Callable[[Floats], Floats]) -> Callable[[Floats], Floats]:
    def weights(natural: Floats) -> Floats:
        face, height = base(natural[:, :2]), natural[:, 2:]
        return np.hstack([face * (1 - height), face * height])

    return weights


# In the order of preference for a point that several elements hold.
INTERPOLATIONS = {
    Shape.QUAD: Interpolation(2, 0, _square),
    Shape.TRIA: Interpolation(2, 2, _simplex),
    Shape.HEXA: Interpolation(3, 0, _extruded(_square)),
    Shape.PENTA: Interpolation(3, 2, _extruded(_simplex)),
    Shape.TETRA: Interpolation(3, 3, _simplex),
    Shape.BEAM: Interpolation(1, 1, _simplex),
    Shape.ROD: Interpolation(1, 1, _simplex),
}
