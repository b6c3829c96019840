"""A condition's loads and supports, in the form that the chosen solver can take."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from seafatigue.formats.bdf_setup import Supports
from seafatigue.formats.large_field import cards
from seafatigue.model.arrays import Floats
from seafatigue.model.errors import InputError, located, some, warn
from seafatigue.model.loads import Loads, Lumps
from seafatigue.model.mesh import Mesh
from seafatigue.pipeline.project.solver import Solver
from seafatigue.pipeline.solvers.forces import anchors, inertia_of, nodal_forces, pressure_matrix

_STIFFER = 1e6  # than an element, so that a spring gives by as small a share
_FIRST_SPRING = 90_000_001


def support_cards(solver: Solver, mesh: Mesh, supports: Supports, loads: Loads, number: int) -> str:
    """What we add to the model's own supports; any SPC1 is in the set `number`."""
    moved, width = mesh.node_ids[loads.moved_nodes], loads.displacements.shape[2]
    if solver.program != "mystran":
        return cards("SPC1", number, int("123456"[:width] or 0), moved).decode()
    if len(moved):  # MYSTRAN has no SPCD: forces stretch stiff springs instead
        for node in moved[supports.held[loads.moved_nodes, :width].any(axis=1)]:
            raise InputError(f"boundary node {node} is also supported; remove its SPC or PS")
        nodes, components = np.indices((len(moved), width)).reshape(2, -1)
        numbers, rates = _FIRST_SPRING + np.arange(len(nodes)), _spring_rates(mesh)
        return cards("CELAS2", numbers, rates[components], moved[nodes], components + 1).decode()
    if supports.grounded:
        return ""
    # Nor has it inertia relief: we balance the loads, and hold six freedoms.
    corners = mesh.corners[mesh.shells] if len(mesh.shells) else mesh.corners
    held = anchors(mesh, np.setdiff1d(corners[corners >= 0], supports.linked))
    return cards("SPC1", number, held % 6 + 1, mesh.node_ids[held // 6]).decode()


def subcases_for(
    solver: Solver, mesh: Mesh, free: bool, paths: Sequence[Path], loads: Loads
) -> Iterator[Loads]:
    """One subcase after another, as the deck states it."""
    mystran = solver.program == "mystran"
    if solver.program != "builtin" and not mystran and loads.accelerations[:, 3:].any():
        _warn_of_offsets(paths)
    singles = (loads[at : at + 1] for at in range(len(loads.subcases)))
    if not mystran and solver.pressure != "force":
        yield from singles
        return
    pressure, nodes = pressure_matrix(mesh, loads.pressure_elements), np.arange(len(mesh.node_ids))
    inertia = inertia_of(mesh, _lumps(paths)) if mystran and free else None
    rates = _spring_rates(mesh)[: loads.displacements.shape[2]] if mystran else None
    for one in singles:
        forces = nodal_forces(one, pressure, inertia)
        if inertia is not None:
            # Our own inertia forces, since any other lumping would load the six held freedoms.
            with located(paths[0]):
                forces, one = inertia.relieved(forces), replace(one, accelerations=np.zeros((1, 6)))
        forces = forces.reshape(1, -1, 6)
        if rates is not None:
            forces[:, one.moved_nodes, : len(rates)] += rates * one.displacements
            one = replace(one, moved_nodes=nodes[:0], displacements=one.displacements[:, :0])
        one = replace(one, pressure_elements=nodes[:0], pressures=np.zeros((1, 0)))
        yield replace(one, force_nodes=nodes, forces=forces)


def _spring_rates(mesh: Mesh) -> Floats:
    """The rate of the spring on each component of a moved node."""
    edges = mesh.corners[mesh.corners[:, 1] >= 0, :2]
    size = np.median(np.linalg.norm(mesh.xyz[edges[:, 1]] - mesh.xyz[edges[:, 0]], axis=1))
    return _STIFFER * np.nanmax(mesh.modulus) * np.repeat([size, size**3], 3)


def _lumps(paths: Sequence[Path]) -> Lumps:
    from seafatigue.formats.bdf_masses import read_lumps

    return read_lumps(*paths)


def _warn_of_offsets(paths: Sequence[Path]) -> None:
    if (offset := _lumps(paths).offset_elements).size:
        warn(
            f"{paths[0]}: the CONM2 {some(offset)} lie off their nodes, which Nastran's RFORCE "
            "ignores in roll, pitch and yaw; put each on a node of its own, tied by an RBE2"
        )
