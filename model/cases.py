"""The case table, which turns a solver's real subcases into transfer functions."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from seafatigue.model.arrays import Complexes, Floats, Integers


@dataclass(frozen=True)
class CaseTable:
    """H[heading, ω] = Σ coefficients[subcase, heading, ω] · stress[subcase].

    Real and imaginary pairs, a load basis and unit loads times their RAOs are all this sum.
    """

    subcases: Integers  # ascending
    headings: Floats  # degrees, ascending in [0, 360)
    omegas: Floats  # rad/s, ascending
    coefficients: Complexes  # (subcase, heading, omega), per metre of wave amplitude
    static: Floats | None = None  # (subcase,): the sum that gives the still-water stress
    lines: dict[str, Floats] = field(default_factory=dict)  # likewise, for a unit load on each

    def parts(self, values: Floats) -> Floats:
        """Real and imaginary part of each wave: (subcase, ...) to (heading, omega, 2, ...)."""
        waves = self._matrix @ values.reshape(len(self.subcases), -1)
        return waves.reshape(len(self.headings), len(self.omegas), 2, *values.shape[1:])

    def transfer(self, values: Floats) -> Complexes:
        """Transfer functions: (subcase, ...) to (heading, omega, ...)."""
        parts = self.parts(values)
        return parts[:, :, 0] + 1j * parts[:, :, 1]

    @cached_property
    def _matrix(self) -> Any:
        from scipy import sparse

        pairs = np.stack([self.coefficients.real, self.coefficients.imag], axis=-1)
        matrix = np.ascontiguousarray(pairs.reshape(len(self.subcases), -1).T, np.float32)
        # A table of plain pairs only reorders, which a dense product would do slowly.
        return sparse.csr_array(matrix) if np.mean(matrix != 0) < 0.05 else matrix
