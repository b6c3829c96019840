"""Static load cases on a mesh, and the masses that accelerations act on."""

from dataclasses import dataclass, replace

import numpy as np

from seafatigue.model.arrays import Flags, Floats, Integers
from seafatigue.model.mesh import Mesh


@dataclass(frozen=True)
class Masses:
    """A model's mass as points, lumped as a solver lumps it; model units, basic system."""

    mass: Floats  # (point,)
    xyz: Floats  # (point, 3)
    inertia: Floats  # (3, 3): the sum of the points' tensors about their own centres
    offset_elements: Integers  # ids of the CONM2 that lie off their node
    nodes: Integers  # ids of those that carry the points


@dataclass(frozen=True)
class Lumps:
    """The same mass as a solver needs it: each point with the node that carries it."""

    nodes: Integers  # ids
    mass: Floats  # (point,)
    xyz: Floats  # (point, 3)
    spinning: Integers  # the points that have a tensor of their own
    tensors: Floats  # (spinning, 3, 3), about the point
    offset_elements: Integers

    @property
    def masses(self) -> Masses:
        inertia = self.tensors.sum(axis=0)
        return Masses(self.mass, self.xyz, inertia, self.offset_elements, self.nodes)


@dataclass(frozen=True)
class Loads:
    """Real subcases, in model units and the basic system. An unused kind has no columns."""

    subcases: Integers  # ascending ids
    accelerations: Floats  # (subcase, 6), a and α at the origin: a mass at r feels -m(a + α×r)
    pressure_elements: Integers  # shell rows
    pressures: Floats  # (subcase, element), positive along the element's normal
    force_nodes: Integers  # node rows
    forces: Floats  # (subcase, node, 3), or 6 with moments
    moved_nodes: Integers  # node rows: the boundary of a submodel
    displacements: Floats  # (subcase, node, 3), or 6 with rotations in radians

    def __getitem__(self, chosen: slice) -> "Loads":
        """Some of the subcases."""
        names = ("subcases", "accelerations", "pressures", "forces", "displacements")
        return replace(self, **{name: getattr(self, name)[chosen] for name in names})

    def renumbered(self, rows: Integers) -> "Loads":
        """For a mesh with more nodes, in which the present ones have these rows."""
        return replace(self, force_nodes=rows[self.force_nodes], moved_nodes=rows[self.moved_nodes])

    def own_displacements(self, mesh: Mesh) -> Floats:
        """The displacements in each node's own system, where a solver takes them."""
        subcases, nodes, width = self.displacements.shape
        vectors = self.displacements.reshape(subcases, nodes, width // 3, 3)
        turned = vectors @ mesh.node_axes(self.moved_nodes).transpose(0, 2, 1)
        return turned.reshape(self.displacements.shape)


@dataclass(frozen=True)
class Output:
    """What a solver is asked to write."""

    title: str = ""
    elements: Integers | None = None  # ids, ascending; None for all
    displacements: bool = False
    punch: bool = False

    def includes(self, ids: Integers) -> Flags:
        return np.ones(len(ids), bool) if self.elements is None else np.isin(ids, self.elements)


def corner_areas(quads: Floats) -> Floats:
    """The force that a unit pressure puts on each of (n, 4, 3) corners, as PLOAD4 does.

    It is the integral of the corner's shape function over the bilinear surface, so force and
    moment are exact on a warped shell too. A triangle's repeated corner gets two halves.
    """
    xi, eta = np.array([-1, 1, 1, -1]), np.array([-1, -1, 1, 1])
    along, across, twist = (np.einsum("c,ncx->nx", w / 4, quads) for w in (xi, eta, xi * eta))
    return (
        np.cross(along, across)[:, None]
        + xi[:, None] * np.cross(along, twist)[:, None] / 3
        + eta[:, None] * np.cross(twist, across)[:, None] / 3
    )
