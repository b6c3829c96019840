"""The nodes that a mapped condition holds, or loads with anything but pressure and inertia."""

from pathlib import Path

import numpy as np

from seafatigue.formats.bdf.setup import Supports
from seafatigue.formats.hdf5 import creating, opening
from seafatigue.model.arrays import Flags
from seafatigue.model.loads import Loads
from seafatigue.model.mesh import Mesh
from seafatigue.pipeline.project.conditions import Condition
from seafatigue.pipeline.running.part import Part

_FORMAT = ("seafatigue burdens", 1)


def burdens_file(part: Part, condition: Condition) -> Path:
    return part.folder(condition) / "burdens.h5"


def write_burdens(path: Path, mesh: Mesh, supports: Supports, loads: Loads) -> None:
    burdened = supports.held[:, :3].any(axis=1)
    burdened[supports.linked] = burdened[loads.force_nodes] = True
    with creating(path, *_FORMAT) as file:
        file["nodes"] = mesh.node_ids[burdened]


def read_burdens(part: Part, conditions: tuple[Condition, ...]) -> Flags:
    """For each node of the mesh. All are, where a condition does not tell."""
    burdened = np.zeros(len(part.mesh.node_ids), bool)
    for condition in conditions:
        if not (condition.mapped and (path := burdens_file(part, condition)).exists()):
            return np.ones_like(burdened)
        with opening(path, *_FORMAT) as file:
            burdened |= np.isin(part.mesh.node_ids, file["nodes"][()])
    return burdened
