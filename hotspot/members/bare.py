"""The spans whose load is better known from the pressure than from the solver's forces.

One shell between stiffeners puts all its pressure on their nodes. But it is too stiff, and then
hands up to a fifth of a stiffener's load to the next, or to a girder; real plating hands on little.
"""

import numpy as np

from seafatigue.hotspot.members.recognition import Members
from seafatigue.model.arrays import Flags, unit
from seafatigue.model.mesh import Mesh

# Radians. From here on, the force in the plate's own plane is a load on the stiffener.
_FLAT = np.radians(0.25)


def bare_spans(mesh: Mesh, members: Members, pressed: Flags, burdened: Flags) -> Flags:
    """For each stiffener element: its span is flat, meshed so, and bears pressure alone.

    `pressed` marks panels, and `burdened` the nodes with a load or support that the mesh hides.
    """
    stiffeners, shells = members.stiffeners, members.stiffeners.shells
    nodes, inner = mesh.corners[stiffeners.rows, :2], ~stiffeners.supported
    others = np.delete(mesh.corners, mesh.shells, axis=0)
    met = np.bincount(others[others >= 0], minlength=len(burdened)) != 2
    up = stiffeners.sections.up
    kinked = np.linalg.norm(up[stiffeners.onward // 2] - up[:, None], axis=2) > _FLAT
    spoilt = (((burdened | met)[nodes] | kinked) & inner).any(axis=1)
    spoilt |= ~pressed[members.panels.of_element[shells]].any(axis=1)

    start = mesh.xyz[nodes[:, 0]]
    along = unit(mesh.xyz[nodes[:, 1]] - start)
    for side, breadth in zip(shells.T, stiffeners.breadths.T, strict=True):
        corners = mesh.quads(side) - start[:, None]
        rise, reach = (
            np.abs(np.einsum("ecj,ej->ec", corners, axis)) for axis in (up, np.cross(along, up))
        )
        width = reach.max(axis=1)
        spoilt |= (rise.max(axis=1) > _FLAT / 2 * width) | ~np.isclose(2 * breadth, width, 0.1)
    spans = stiffeners.spans
    return np.bincount(spans, spoilt)[spans] == 0
