"""Surfaces: the places on an element where a crack can start, each in plane stress."""

from dataclasses import dataclass

import numpy as np

from seafatigue.model.arrays import Integers, rows_of

BOTTOM, TOP = 0, 1
FIRST_BEAM_POINT, AXIAL, FIRST_FACE = 2, 10, 11
FIBRES = (
    "bottom",
    "top",
    *(f"{end}-{point}" for end in "AB" for point in "CDEF"),
    "axial",
    *(f"face{number}" for number in range(1, 7)),
)


@dataclass(frozen=True)
class Surfaces:
    """Surfaces by ascending element id, then fibre: a shell's top follows its bottom.

    Each has a stress (sxx, syy, sxy): in element axes on a shell, in the face's axes on a
    solid, and sxx alone on a beam or rod.
    """

    elements: Integers  # ids
    fibres: Integers  # positions in FIBRES

    def __len__(self) -> int:
        return len(self.elements)

    def __getitem__(self, rows: Integers | slice) -> "Surfaces":
        return Surfaces(self.elements[rows], self.fibres[rows])

    def rows_of(self, wanted: "Surfaces") -> Integers:
        """Position of each wanted surface among these; -1 where it is absent."""
        return rows_of(self._keys(), wanted._keys())

    def _keys(self) -> Integers:
        return self.elements.astype(np.int64) * len(FIBRES) + self.fibres
