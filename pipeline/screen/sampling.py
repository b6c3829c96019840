"""A worker's part of recovery: from a piece of the elements' store to one of the gauges'."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import sparse

from seafatigue.formats.bdf.loads_file import read_accelerations, read_pressures
from seafatigue.formats.hdf5 import creating, opening, read_fields, write_fields
from seafatigue.hotspot.members.ends import EndPoints
from seafatigue.hotspot.members.plating import Borders
from seafatigue.hotspot.members.recovery import Forces, Recovery
from seafatigue.model.arrays import Floats, Integers, rows_of
from seafatigue.pipeline.handover import store

_FORMAT = ("seafatigue sampler", 1)


@dataclass(frozen=True)
class Sampler:
    """All that a worker needs of the mesh."""

    recovery: Recovery
    ends: EndPoints
    borders: Borders
    beam_ids: Integers  # of each stiffener element; -1 without stresses
    recovered: Integers  # positions among those of the ones that have gauges of their own
    compliance: Floats  # (2, recovered): the stress of those gauges for a unit moment
    shell_ids: Integers  # of each border
    inertial: Floats  # (condition, 6, span): the sag of bare spans under unit accelerations
    # A sparse matrix from pressure on the mesh's rows to the stiffeners' loads, then the strips'.
    loaded: Integers
    pressed: Integers
    shares: Floats
    rows: int
    columns: int


def write_sampler(path: Path, sampler: Sampler) -> None:
    with creating(path, *_FORMAT) as file:
        write_fields(file, sampler)


def sample_pieces(
    plan: Path,
    source: Path,
    loads: Path | None,
    folder: Path,
    condition: int,
    numbers: list[int],
    scale: float,
) -> None:
    """`loads` holds the pressures, if they are known, and `scale` takes them to MPa."""
    with opening(plan, *_FORMAT) as file:
        parts = {"recovery": Recovery, "ends": EndPoints, "borders": Borders}
        own = read_fields(file, Sampler, **{k: read_fields(file[k], v) for k, v in parts.items()})
    stored = store.open_store(source)
    beams, shells = (
        rows_of(stored.surfaces.elements, ids) for ids in (own.beam_ids, own.shell_ids)
    )
    points, given = beams.clip(min=0) + np.arange(8).reshape(2, 4, 1), beams >= 0
    starts = np.cumsum([0, *(piece.subcases for piece in stored.pieces)])
    count = 4 * len(own.recovered) + len(own.ends.element) + 2 * len(shells)
    spread = None
    for number in numbers:
        subcases = stored.cases.subcases[starts[number] : starts[number + 1]]
        gauges = store.empty_piece(len(subcases), max(count, 1), components=1)
        if count:
            stress, load, pressure = stored.pieces[number].whole(), None, None
            inertial: Floats | float = 0.0
            if loads:
                wet, pressures = read_pressures(loads, subcases)
                spread = _spread(own)[wet] if spread is None else spread
                load, pressure = np.split(scale * pressures @ spread, [len(beams)], axis=1)
                inertial = scale * read_accelerations(loads, subcases) @ own.inertial[condition]
            found = []
            if len(beams):
                solved = stress[:, 0].take(points, axis=1) * given
                found = _on_stiffeners(own, own.recovery.forces(solved, load, inertial), pressure)
            if pressure is not None:
                membrane = (stress.take(shells, axis=2) + stress.take(shells + 1, axis=2)) / 2
                found.append(own.borders.stress(membrane, pressure))
            np.concatenate(
                [each.reshape(len(subcases), -1) for each in found], 1, gauges[:, 0, :count]
            )
        store.write_piece(store.piece_path(folder, number), gauges)


def _spread(own: Sampler) -> sparse.csr_array:
    return sparse.csr_array((own.shares, (own.pressed, own.loaded)), (own.rows, own.columns))


def _on_stiffeners(own: Sampler, forces: Forces, pressure: Floats | None) -> list[Floats]:
    axial, moments = forces.axial[:, own.recovered], forces.moments[..., own.recovered]
    points = axial[:, None, None] + moments[:, :, None] * own.compliance
    return [points.transpose(0, 3, 1, 2), own.ends.stress(forces, pressure)]
