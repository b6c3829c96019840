"""The loads of a deck as arrays, because millions of PLOAD4 cards are slow to read back."""

from pathlib import Path

import numpy as np

from seafatigue.formats.hdf5 import creating, opening, read_fields, write_fields
from seafatigue.model.arrays import Floats, Integers, rows_of
from seafatigue.model.loads import Loads

_FORMAT = ("seafatigue loads", 1)


def write_loads(path: Path, loads: Loads) -> None:
    with creating(path, *_FORMAT) as file:
        write_fields(file, loads)


def read_loads(path: Path) -> Loads:
    with opening(path, *_FORMAT) as file:
        return read_fields(file, Loads)


def read_pressures(path: Path, subcases: Integers) -> tuple[Integers, Floats]:
    """`Loads.pressure_elements`, and their pressures in these ascending subcases alone."""
    with opening(path, *_FORMAT) as file:
        shells, rows = file["pressure_elements"][()], rows_of(file["subcases"][()], subcases)
        if not (len(shells) and len(rows)):
            return shells, np.zeros((len(rows), len(shells)))
        return shells, file["pressures"][rows[0] : rows[-1] + 1][rows - rows[0]]


def read_accelerations(path: Path, subcases: Integers) -> Floats:
    with opening(path, *_FORMAT) as file:
        return file["accelerations"][()][rows_of(file["subcases"][()], subcases)]
