"""Array types, and the look-up of ids."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.floating[Any]]
Complexes = NDArray[np.complexfloating[Any, Any]]
Integers = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]


def rows_of(ids: Integers, wanted: ArrayLike) -> Integers:
    """Position of each wanted id among the ascending `ids`; -1 where it is absent."""
    wanted = np.asarray(wanted)
    if not len(ids):
        return np.full(wanted.shape, -1)
    rows = np.searchsorted(ids, wanted).clip(max=len(ids) - 1)
    return np.where(ids[rows] == wanted, rows, -1)


def unit(vectors: Floats) -> Floats:
    """The vectors along the last axis, scaled to length 1; a zero vector stays zero."""
    length = np.linalg.norm(vectors, axis=-1, keepdims=True)
    return vectors / np.where(length > 0, length, 1)
