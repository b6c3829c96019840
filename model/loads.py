"""Static load cases on a mesh, and the masses that accelerations act on."""

from dataclasses import dataclass

from seafatigue.model.arrays import Floats, Integers


@dataclass(frozen=True)
class Masses:
    """A model's mass as points, lumped as a solver lumps it; model units, basic system."""

    mass: Floats  # (point,)
    xyz: Floats  # (point, 3)
    inertia: Floats  # (3, 3): the sum of the points' tensors about their own centres
    offset_elements: Integers  # ids of the CONM2 that lie off their node


@dataclass(frozen=True)
class Loads:
    """Real subcases, in model units and the basic system. An unused kind has no columns."""

    subcases: Integers  # ascending ids
    accelerations: Floats  # (subcase, 6), a and α at the origin: a mass at r feels -m(a + α×r)
    pressure_elements: Integers  # shell rows
    pressures: Floats  # (subcase, element), positive along the element's normal
    force_nodes: Integers  # node rows
    forces: Floats  # (subcase, node, 3)
    moved_nodes: Integers  # node rows: the boundary of a submodel
    displacements: Floats  # (subcase, node, 3), or 6 with rotations in radians
