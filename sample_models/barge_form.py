"""The barge's hull form and its panel mesh, in metres from the stern, centreline and keel."""

from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from seafatigue.model.arrays import Floats

LENGTH, HALF_BREADTH, DEPTH = 180, 16, 16
BILGE = 2  # the chamfer between bottom and side
_KNUCKLES = (0, 20, 160, 180)
_WIDTH = (0.85, 1, 1, 0.55)  # share of the midship breadth
_KEEL_RISE = (3.5, 0, 0, 4)
_RAKED = 6  # the rakes squeeze only what lies below this height


def on_hull(box: ArrayLike) -> Floats:
    """Where (..., 3) points of a hull with the midship section throughout lie in the real one."""
    x, y, z = np.moveaxis(np.asarray(box, float), -1, 0)
    rise = np.interp(x, _KNUCKLES, _KEEL_RISE) * np.clip(1 - z / _RAKED, 0, None)
    return np.stack([x, y * np.interp(x, _KNUCKLES, _WIDTH), z + rise], axis=-1)


def hydro_origin(draught: float) -> Floats:
    return np.array([LENGTH / 2, 0, draught])


def port_panels(draught: float) -> Floats:
    """The wetted port half in the hydro frame, (panel, 4, 3). Few edges meet the FE mesh's."""
    stations = _divided(_KNUCKLES, 3.0)
    across = np.append(_divided((0, HALF_BREADTH - BILGE), 1.8), HALF_BREADTH)
    heights = _divided((BILGE, _RAKED, draught), 2.5)
    girth = [(y, 0) for y in across[:-1]] + [(HALF_BREADTH, z) for z in heights]
    shell = _quads([[(x, y, z) for x in stations] for y, z in girth])

    def transom(x: float) -> Floats:
        levels = (0, *heights)
        return _quads([[(x, y, max(z, y - across[-2])) for y in across] for z in levels])

    box = np.concatenate([shell[:, ::-1], transom(0)[:, ::-1], transom(LENGTH)])
    return on_hull(box) - hydro_origin(draught)


def port_lid(draught: float) -> Floats:
    """Panels on the waterplane inside the hull, which rid the solution of irregular frequencies."""
    stations, across = _divided(_KNUCKLES, 3.2), _divided((0, HALF_BREADTH), 2.7)
    box = _quads([[(x, y, draught) for y in across] for x in stations])
    return on_hull(box) - hydro_origin(draught)


def _divided(marks: ArrayLike, most: float) -> Floats:
    """The marks, and between them even steps of at most this length."""
    ends = np.asarray(marks, float)
    steps = [np.linspace(a, b, int(np.ceil((b - a) / most)) + 1)[1:] for a, b in pairwise(ends)]
    return np.concatenate([ends[:1], *steps])


def _quads(rows: ArrayLike) -> Floats:
    """The cells of a grid of points; their normal is (along a row) × (from row to row)."""
    grid = np.asarray(rows, float)
    corners = [grid[:-1, :-1], grid[:-1, 1:], grid[1:, 1:], grid[1:, :-1]]
    return np.stack(corners, axis=2).reshape(-1, 4, 3)
