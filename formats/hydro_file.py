"""Our own hydro file: a `Hydro` in HDF5, field by field. docs/hydro.md has the layout."""

from dataclasses import replace
from pathlib import Path

import h5py
import numpy as np

from seafatigue.formats.hdf5 import creating, opening, read_fields, write_fields
from seafatigue.model.errors import located
from seafatigue.model.hydro import Hydro, Kinematics, Sections
from seafatigue.model.hydro_symmetry import with_mirrored_headings

FORMAT, VERSION = "seafatigue hydro", 1


def write_hydro(path: Path, hydro: Hydro, symmetric: bool = False) -> None:
    """`symmetric` says that the body mirrors in y = 0, so that half the headings stand for all."""
    # Pressures are nearly all of the file, and no panel method gives them to seven digits.
    stored = replace(hydro, pressures=hydro.pressures.astype(np.complex64))
    with creating(path, FORMAT, VERSION) as file:
        write_fields(file, stored, compression="gzip", shuffle=True)
        file.attrs["symmetric"] = int(symmetric)


def read_hydro(path: Path) -> Hydro:
    with opening(path, FORMAT, VERSION) as file:
        nested = {
            name: read_fields(file[name], kind) if isinstance(file.get(name), h5py.Group) else None
            for name, kind in (("kinematics", Kinematics), ("sections", Sections))
        }
        hydro, symmetric = read_fields(file, Hydro, **nested), file.attrs.get("symmetric", 0)
    with located(path):
        return with_mirrored_headings(hydro) if symmetric else hydro
