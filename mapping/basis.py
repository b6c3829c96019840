"""The subcases to solve: a few sums of the waves' loads, from which every wave follows."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from seafatigue.model.arrays import Complexes, Floats
from seafatigue.model.cases import CaseTable

TOLERANCE = 1e-4
_COLUMNS_AT_ONCE = 8192


@dataclass(frozen=True)
class Basis:
    """Subcase loads are Re(mix @ wave loads), and wave loads are coefficients.T @ those."""

    mix: Complexes  # (subcase, wave)
    coefficients: Complexes  # (subcase, wave)

    def with_still_water(self) -> Complexes:
        """The mix (subcase, case), where subcase and case both begin with still water."""
        mix = np.pad(self.mix, ((1, 0), (1, 0)))
        mix[0, 0] = 1
        return mix

    def case_table(self, headings: Floats, omegas: Floats, lines: Sequence[str] = ()) -> CaseTable:
        """Still water comes first, and a unit load on each of the `lines` last."""
        coefficients = np.pad(self.coefficients, ((1, len(lines)), (0, 0)))
        count = len(coefficients)
        coefficients = coefficients.reshape(count, len(headings), len(omegas))
        still, *rest = np.eye(count)
        units = dict(zip(lines, rest[len(self.mix) :], strict=True))
        return CaseTable(np.arange(1, count + 1), headings, omegas, coefficients, still, units)


def wave_basis(waves: int) -> Basis:
    """A real and an imaginary subcase for each wave."""
    coefficients = np.kron(np.eye(waves), [[1], [1j]]).astype(complex)
    return Basis(coefficients.conj(), coefficients)


def compressed_basis(kinds: Sequence[Complexes], tolerance: float = TOLERANCE) -> Basis:
    """The fewest singular vectors that keep every wave's loads within the tolerance.

    Each kind of load, (wave, value), is scaled by its largest wave, so that a small one such
    as a mooring line is kept as well as the sea's pressure. Each wave is then scaled to 1.
    """
    waves = len(kinds[0])
    products = np.zeros((2 * waves, 2 * waves))
    for kind in kinds:
        own = _products(kind)
        if largest := _by_wave(np.diag(own)).max():
            products += own / largest
    size = np.sqrt(_by_wave(np.diag(products)))
    scale = np.tile(size.clip(min=1e-9), 2)
    squares, vectors = np.linalg.eigh(products / np.outer(scale, scale))
    # From the smallest vector up: what leaving out so many would cost the worst wave.
    errors = _by_wave(np.cumsum(vectors**2 * squares.clip(min=0), axis=1)).max(axis=0)
    kept = np.flatnonzero(errors > tolerance**2)[::-1]
    vectors, values = vectors[:, kept], np.sqrt(squares[kept])
    # A vector's sign is arbitrary. Symmetric hulls tie for the largest entry, so a sum fixes it.
    vectors *= np.where(np.sin(np.arange(1, 2 * waves + 1) ** 2) @ vectors < 0, -1, 1)
    mix, coefficients = (vectors / values / scale[:, None]).T, (vectors * values * scale[:, None]).T
    return Basis(
        mix[:, :waves] - 1j * mix[:, waves:], coefficients[:, :waves] + 1j * coefficients[:, waves:]
    )


def _products(kind: Complexes) -> Floats:
    """Inner products among the real parts, then the imaginary parts, of the waves' loads."""
    total = np.zeros((2 * len(kind), 2 * len(kind)))
    for start in range(0, kind.shape[1], _COLUMNS_AT_ONCE):
        block = kind[:, start : start + _COLUMNS_AT_ONCE]
        parts = np.concatenate([block.real, block.imag], dtype=float)
        total += parts @ parts.T
    return total


def _by_wave(values: Floats) -> Floats:
    return values[: len(values) // 2] + values[len(values) // 2 :]
