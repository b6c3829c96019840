"""The spans whose load is better known from pressure and inertia than from the solver's forces.

One shell between stiffeners puts all its pressure on their nodes. But it is too stiff, and then
hands up to a fifth of a stiffener's load to the next, or to a girder; real plating hands on little.
"""

import numpy as np

from seafatigue.hotspot.members.recognition import Members
from seafatigue.hotspot.members.stiffeners import Stiffeners
from seafatigue.model.arrays import Flags, Floats, rows_of, unit
from seafatigue.model.loads import Masses
from seafatigue.model.mesh import Mesh

# Radians. From here on, the force in the plate's own plane is a load on the stiffener.
_FLAT = np.radians(0.25)


def bare_spans(
    mesh: Mesh, members: Members, pressed: Flags, burdened: Flags
) -> tuple[Flags, Flags]:
    """Two flags for the elements of pressed spans that have one shell to the next stiffener.

    The first marks the bare ones, which are flat and bear no other load. The second marks the rest,
    which keep the mesh's error.

    `pressed` marks panels, and `burdened` the nodes with a load or support that the mesh hides.
    """
    stiffeners, shells = members.stiffeners, members.stiffeners.shells
    nodes, inner = mesh.corners[stiffeners.rows, :2], ~stiffeners.supported
    others = np.delete(mesh.corners, mesh.shells, axis=0)
    met = np.bincount(others[others >= 0], minlength=len(burdened)) != 2
    up = stiffeners.sections.up
    kinked = np.linalg.norm(up[stiffeners.onward // 2] - up[:, None], axis=2) > _FLAT
    spoilt = (((burdened | met)[nodes] | kinked) & inner).any(axis=1)

    start, single = mesh.xyz[nodes[:, 0]], np.zeros(len(stiffeners), bool)
    along = unit(mesh.xyz[nodes[:, 1]] - start)
    for side, breadth in zip(shells.T, stiffeners.breadths.T, strict=True):
        corners = mesh.quads(side) - start[:, None]
        rise, reach = (
            np.abs(np.einsum("ecj,ej->ec", corners, axis)) for axis in (up, np.cross(along, up))
        )
        width = reach.max(axis=1)
        spoilt |= (rise.max(axis=1) > _FLAT / 2 * width) | ~np.isclose(2 * breadth, width, 0.1)
        single |= (width > 1.5 * breadth) & (breadth > 0) & pressed[members.panels.of_element[side]]
    spans = stiffeners.spans
    single, spoilt = (np.bincount(spans, each)[spans] > 0 for each in (single, spoilt))
    return single & ~spoilt, single & spoilt


def inertial_forces(mesh: Mesh, stiffeners: Stiffeners, masses: Masses) -> Floats:
    """(6, 2, element): half the force on each node towards the flange, for unit accelerations."""
    rows, nodes = rows_of(mesh.node_ids, masses.nodes), mesh.corners[stiffeners.rows, :2].T
    mass, *moments = (
        np.bincount(rows + 1, masses.mass * arm, len(mesh.xyz) + 1)[nodes + 1]
        for arm in (1, *masses.xyz.T)
    )
    up = stiffeners.sections.up
    forces = np.dstack([mass[..., None] * up, np.cross(np.dstack(moments), up)])
    return -forces.transpose(2, 0, 1) / 2
