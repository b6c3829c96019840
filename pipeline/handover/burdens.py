"""The nodes that a mapped condition holds, or loads with anything but pressure."""

from pathlib import Path

import numpy as np

from seafatigue.formats.bdf.setup import Supports
from seafatigue.formats.hdf5 import creating, opening
from seafatigue.model.arrays import Flags, Integers, rows_of
from seafatigue.model.loads import Loads, Masses
from seafatigue.model.mesh import Mesh, area_vectors
from seafatigue.model.units import Units
from seafatigue.pipeline.project.conditions import Condition
from seafatigue.pipeline.running.part import Part

_FORMAT = ("seafatigue burdens", 1)
_HEAVY = 500  # kg/m²: more than plating and stiffeners weigh, and in inertia some 5 % of a wave


def burdens_file(part: Part, condition: Condition) -> Path:
    return part.folder(condition) / "burdens.h5"


def burdened_ids(
    mesh: Mesh, units: Units, supports: Supports, loads: Loads, masses: Masses
) -> Integers:
    count = len(mesh.node_ids)
    areas = np.linalg.norm(area_vectors(mesh.quads(mesh.shells)), axis=1)
    corners = mesh.corners[mesh.shells, :4]
    used = corners >= 0
    area = np.bincount(corners[used], np.repeat(areas / used.sum(axis=1), used.sum(axis=1)), count)
    rows = rows_of(mesh.node_ids, masses.nodes)
    mass = np.bincount(rows[rows >= 0], masses.mass[rows >= 0], count)
    burdened = mass * units.kilograms > _HEAVY * area * units.metres**2
    burdened |= supports.held[:, :3].any(axis=1)
    burdened[supports.linked] = burdened[loads.force_nodes] = True
    return mesh.node_ids[burdened]


def write_burdens(path: Path, ids: Integers) -> None:
    with creating(path, *_FORMAT) as file:
        file["nodes"] = ids


def read_burdens(part: Part, conditions: tuple[Condition, ...]) -> Flags:
    """For each node of the mesh. All are, where a condition does not tell."""
    burdened = np.zeros(len(part.mesh.node_ids), bool)
    for path in (burdens_file(part, each) for each in conditions):
        if not path.exists():
            return np.ones_like(burdened)
        with opening(path, *_FORMAT) as file:
            burdened |= np.isin(part.mesh.node_ids, file["nodes"][()])
    return burdened
