"""The hydro frame within an FE model. Loads are worked out in that frame, in SI units."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from seafatigue.model.arrays import Floats
from seafatigue.model.hydro import rigid_modes
from seafatigue.model.loads import Masses
from seafatigue.model.mesh import Mesh
from seafatigue.model.units import Units


@dataclass(frozen=True)
class Frame:
    """Where the hydro frame lies in the model's basic system."""

    origin: Floats  # model units
    axes: Floats  # (3, 3), one hydro axis a row
    units: Units

    def points(self, xyz: ArrayLike) -> Floats:
        """Positions in the model, as metres in the hydro frame."""
        return (np.asarray(xyz) - self.origin) @ self.axes.T * self.units.metres

    def model_points(self, xyz: Floats) -> Floats:
        return self.origin + xyz @ self.axes / self.units.metres

    def mesh(self, mesh: Mesh) -> Mesh:
        return replace(mesh, xyz=self.points(mesh.xyz))

    def masses(self, masses: Masses) -> Masses:
        kilograms, metres = self.units.kilograms, self.units.metres
        return replace(
            masses,
            mass=masses.mass * kilograms,
            xyz=self.points(masses.xyz),
            inertia=self.axes @ masses.inertia @ self.axes.T * kilograms * metres**2,
        )

    def model_accelerations(self, accelerations: Floats) -> Floats:
        """(case, 6) at the hydro origin, as (case, 6) at the model's, in its axes and units."""
        linear = accelerations @ shift_to(self.points(np.zeros(3)))[:3].T
        angular = accelerations[:, 3:]
        return np.hstack([linear @ self.axes / self.units.metres, angular @ self.axes])


def turned_axes(degrees: ArrayLike) -> Floats:
    """Axes, as rows, after turns about the fixed x, then y, then z."""
    axes = np.eye(3)
    for axis, angle in zip(np.eye(3), np.radians(degrees), strict=True):
        along = np.outer(axes @ axis, axis)
        axes = along + np.cos(angle) * (axes - along) + np.sin(angle) * np.cross(axis, axes)
    return axes


def shift_to(point: Floats) -> Floats:
    """The (6, 6) matrix that turns a rigid motion at the origin into that at `point`.

    A resultant about `point`, as a row, times this matrix is the resultant about the origin.
    """
    return np.vstack([rigid_modes(point[None])[0], np.eye(6)[3:]])
