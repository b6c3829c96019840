"""Element results turned into the stresses of surfaces, in the tiles of a store's piece."""

from collections.abc import Sequence

import numpy as np
from numba import njit, uint64

from seafatigue.formats.element_stress import ElementStress, LineStress, ShellStress, SolidStress
from seafatigue.formats.result_blocks import Block
from seafatigue.formats.results import not_finite, read_stresses
from seafatigue.model.arrays import Floats, Integers
from seafatigue.model.errors import InputError
from seafatigue.pipeline.store import TILE
from seafatigue.pipeline.stress_sites import Sites, another_mesh, require_shapes

_SAME_DISTANCE = 5e-3  # of half the thickness: above rounding, below any step between plates
_FINE, _NOT_FINITE, _TWICE = range(3)
_SAME_ELEMENTS = (
    "ask for the stresses of the same elements in all subcases, and check that no file is cut off"
)


def fill(
    tiles: Floats,
    columns: Sequence[tuple[int, bool]],
    blocks: Sequence[Block],
    sites: Sites,
    scale: float,
) -> None:
    """Put one subcase's stresses, times `scale`, into the tiles.

    Each of `columns` is a position in the tiles, and whether it takes the imaginary part.
    """
    seen = np.zeros((len(columns), len(sites.surfaces)), bool)
    for block in blocks:
        for stress in read_stresses(block):
            with np.errstate(all="ignore"):  # what is not finite is named below
                first, values = surface_values(block, stress, sites)
                parts = [values.imag if imaginary else values.real for _, imaginary in columns]
                parts = [np.ascontiguousarray(part, np.float32) for part in parts]
            for (column, _), part, filled in zip(columns, parts, seen, strict=True):
                status, row = _place(part, first, np.float32(scale), tiles, column, filled)
                if status == _NOT_FINITE:
                    raise not_finite(block, sites.surfaces.elements[row])
                if status == _TWICE:
                    raise block.error(
                        f"element {sites.surfaces.elements[row]} stands twice in this subcase; "
                        "give each subcase its own number, or leave out one of the files"
                    )
    if not seen.all():
        missing = np.unique(sites.surfaces.elements[~seen[0]])
        raise _uneven(blocks[0], f"{len(missing):,} elements, such as {missing[0]}, lack", "have")


def surface_values(
    block: Block, stress: ElementStress, sites: Sites
) -> tuple[Integers, np.ndarray]:
    """Runs of surfaces: each run's first row (-1 to pass it over), and (surface, stress, run)."""
    rows = _rows_of(sites.ids, stress.ids.astype(np.int64))
    require_shapes(block, stress.ids, rows, sites.shapes)
    first = sites.first[rows]
    if first.min(initial=0) < 0:
        for entry in np.flatnonzero(sites.unasked[rows]):
            raise _uneven(block, f"elements such as {stress.ids[entry]} have", "lack")
    if isinstance(stress, SolidStress):
        return _face_values(block, stress, rows, sites)
    if isinstance(stress, LineStress):
        return first + len(stress.values) * stress.ends, stress.values
    values = _at_plate_surfaces(block, stress, rows, sites)
    if block.format == "punch" and (block.material_axes or sites.material_punch):
        values = _turned(values, -sites.material_angle[rows])
    return first, values


def _uneven(block: Block, elements: str, verb: str) -> InputError:
    return block.error(
        f"{elements} stresses here, which they {verb} in the last subcase of the case table; "
        + _SAME_ELEMENTS
    )


def _at_plate_surfaces(
    block: Block, shells: ShellStress, rows: Integers, sites: Sites
) -> np.ndarray:
    """Stresses carried linearly from Z1 and Z2 out to -t/2 and +t/2, but never inwards."""
    (z1, z2), half = shells.distances, sites.half_thickness[rows]
    slack = _SAME_DISTANCE * half
    usual = (np.abs(z1 + half) <= slack) & (np.abs(z2 - half) <= slack)
    if usual.all():
        return shells.values
    stated = (np.abs(shells.distances - sites.distances[:, rows]) <= slack).all(axis=0)
    for entry in np.flatnonzero(~usual & ~stated & (sites.first[rows] >= 0)):
        raise another_mesh(
            block,
            f"element {shells.ids[entry]} has its stresses at {z1[entry]:g} and {z2[entry]:g} from "
            "its middle, where the model has {:g} and {:g}".format(
                *sites.distances[:, rows[entry]]
            ),
        )
    targets = np.array(
        [np.minimum(-half, np.minimum(z1, z2)), np.maximum(half, np.maximum(z1, z2))]
    )
    shares = np.where(usual | (z1 == z2), [[0], [1]], (targets - z1) / (z2 - z1))[:, None]
    return (1 - shares) * shells.values[0] + shares * shells.values[1]


def _turned(values: np.ndarray, angle: Floats) -> np.ndarray:
    """Plane stresses (surface, 3, element) in axes turned anticlockwise by `angle`."""
    sxx, syy, sxy = values.swapaxes(0, 1)
    mean, half, cosine, sine = (
        (sxx + syy) / 2,
        (sxx - syy) / 2,
        np.cos(2 * angle),
        np.sin(2 * angle),
    )
    along = half * cosine + sxy * sine
    return np.stack([mean + along, mean - along, sxy * cosine - half * sine], axis=1)


def _face_values(
    block: Block, solids: SolidStress, rows: Integers, sites: Sites
) -> tuple[Integers, np.ndarray]:
    """Each free face takes the mean of its corners: an element's centre would miss bending."""
    start = np.searchsorted(sites.face_elements, rows)
    counts = np.searchsorted(sites.face_elements, rows, "right") - start
    entries = np.repeat(np.arange(len(rows)), counts)
    faces = np.arange(len(entries)) + np.repeat(start - np.cumsum(counts) + counts, counts)
    nodes = sites.face_nodes[faces].T
    on_face = ((solids.nodes[:, None, entries] == nodes) & (nodes >= 0)).any(axis=1)
    differs = on_face.sum(axis=0) != (nodes >= 0).sum(axis=0)
    for entry in entries[differs | (solids.systems[entries] != sites.face_systems[faces])]:
        raise another_mesh(block, f"solid {solids.ids[entry]} has other corners or other axes")
    mean = np.einsum("cf,csf->sf", on_face / on_face.sum(axis=0), solids.values[..., entries])
    tensor = mean[[[0, 3, 5], [3, 1, 4], [5, 4, 2]]]
    x, y = sites.face_axes[faces].transpose(1, 2, 0)
    values = [np.einsum("if,ijf,jf->f", a, tensor, b) for a, b in ((x, x), (y, y), (x, y))]
    return sites.face_rows[faces], np.array([values])


@njit(cache=True, nogil=True)
def _rows_of(ids: Integers, wanted: Integers) -> Integers:
    """As `model.arrays.rows_of`, and far quicker for ids that come nearly in order."""
    rows, row = np.empty(len(wanted), np.int64), 0
    for entry, number in enumerate(wanted):
        nearby = min(row + 8, len(ids) - 1)
        while row < nearby and ids[row] < number:
            row += 1
        if ids[row] != number:
            row = min(np.searchsorted(ids, number), len(ids) - 1)
        rows[entry] = row if ids[row] == number else -1
    return rows


@njit(cache=True, nogil=True)
def _place(
    values: Floats, first: Integers, scale: float, tiles: Floats, column: int, seen: np.ndarray
) -> tuple[int, int]:
    """Returns _FINE, or what is wrong and the row of that surface."""
    for run in range(len(first)):
        for surface in range(values.shape[0] if first[run] >= 0 else 0):
            row = uint64(first[run] + surface)
            if seen[row]:
                return _TWICE, first[run] + surface
            seen[row] = True
            for part in range(values.shape[1]):
                value = scale * values[surface, part, run]
                if not np.isfinite(value):
                    return _NOT_FINITE, first[run] + surface
                tiles[row // uint64(TILE), uint64(column), part, row % uint64(TILE)] = value
    return _FINE, 0
