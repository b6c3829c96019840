"""Tables of load RAOs: `heading,omega,component`, then `amplitude,phase` or `real,imag`."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from seafatigue.formats.case_table import headings_of, omegas_of
from seafatigue.formats.tables import DEGREES, Table, read_table
from seafatigue.model.arrays import Complexes
from seafatigue.model.raos import LoadRaos

NEWTONS = {"n": 1.0, "n/m": 1.0, "kn": 1e3, "kn/m": 1e3, "mn": 1e6, "mn/m": 1e6}


def read_load_raos(path: Path, units: Mapping[str, float] | None = None) -> LoadRaos:
    """Every component at every wave. `units` are those that the values' header may state."""
    table = read_table(path, ("heading", "component", "amplitude", "phase", "real", "imag"))
    names, name = np.unique(
        [text.lower() for text in table.texts("component")], return_inverse=True
    )
    headings, heading = np.unique(headings_of(table).round(3) % 360, return_inverse=True)
    omegas, omega = np.unique(omegas_of(table).round(6), return_inverse=True)
    shape = (len(names), len(headings), len(omegas))
    keys, first = np.unique(np.ravel_multi_index((name, heading, omega), shape), return_index=True)
    for row in np.setdiff1d(np.arange(len(table)), first):
        raise table.error(
            row, "this component and wave come a second time (0° and 360° are one); remove a row"
        )
    if len(keys) < np.prod(shape):
        missing = np.append(keys != np.arange(len(keys)), True).argmax()
        n, h, w = np.unravel_index(missing, shape)
        raise table.error(
            None,
            f'"{names[n]}" lacks heading {headings[h]:g} at {omegas[w]:g} rad/s; give every '
            "component at every heading and frequency",
        )
    values = _values(table, units)[first].reshape(shape)
    return LoadRaos(tuple(names.tolist()), headings, omegas, values)


def _values(table: Table, units: Mapping[str, float] | None) -> Complexes:
    if table.has("amplitude") == table.has("real"):
        raise table.error(None, "give the columns amplitude and phase, or real and imag")
    if table.has("real"):
        return table.numbers("real", units=units) + 1j * table.numbers("imag", units=units)
    phase = np.radians(table.numbers("phase", units=DEGREES))
    return table.numbers("amplitude", units=units) * np.exp(1j * phase)
