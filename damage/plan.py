"""A loading laid out for the kernel: flat float32 arrays, and damage by look-up."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from seafatigue.damage.bandwidth import SMALLEST_MOMENT, stream_shapes, wirsching_factor
from seafatigue.damage.curves import SNCurve
from seafatigue.damage.loading import Loading
from seafatigue.damage.states import States
from seafatigue.damage.weibull import cycle_damage
from seafatigue.model.arrays import Floats, Integers
from seafatigue.model.units import SECONDS_PER_YEAR

PLANES = 18
# A variance finds its entry by its float32 exponent and first five bits: 32 to an octave.
TABLE_SHIFT = 18
FIRST_ENTRY = int(np.float32(SMALLEST_MOMENT).view(np.uint32)) >> TABLE_SHIFT
LAST_ENTRY = 80 * 32 - 1
_MOST_HEIGHTS, _MOST_TABLES = 128, 400


class Plan(NamedTuple):
    """What the kernel reads of a loading. Each `starts` cuts the arrays below it into runs."""

    wave_starts: Integers  # a run for each two waves
    subcases: Integers
    coefficients: Floats  # (entry, 4): real and imaginary of the one wave, then of the other
    spectra: Floats  # as in Groups
    reached: Integers  # (shape, channel): whether any group of the shape spreads there
    shape_starts: Integers  # the groups of each shape
    group_starts: Integers
    channels: Integers
    spreading: Floats
    groups: Integers  # (row, system); a row is a sea state, or all of a group's
    energies: Floats  # (row, system)
    weights: Floats  # (row,)
    tables: Integers  # (row,)


class Tables(NamedTuple):
    """What the kernel reads of a curve."""

    lines: Floats  # (stream shape, table, entry, 2): a and b of a + b·variance
    # λ as a polynomial in ε, from the constant up. A tuple would use up the kernel's registers.
    wirsching: Floats


@dataclass(frozen=True)
class Heights:
    """The sums over Hs that the tables hold: for each table, the share of each energy."""

    energies: tuple[float, ...] = (1.0,)
    shares: tuple[tuple[float, ...], ...] = ((1.0,),)


@lru_cache(maxsize=32)
def plan_of(loading: Loading) -> tuple[Plan, Heights]:
    groups = loading.exposure.groups
    states, tables, heights = _summed_over_height(loading.exposure.states)
    group, channel = np.nonzero(groups.spreading)
    reached = np.zeros((groups.spectra.shape[1], groups.spreading.shape[1]), int)
    reached[groups.shapes[group], channel] = 1
    arrays = (
        *_wave_runs(loading.responses),
        groups.spectra,
        reached,
        np.searchsorted(groups.shapes, np.arange(len(reached) + 1)),
        np.searchsorted(group, np.arange(len(groups.shapes) + 1)),
        channel,
        groups.spreading[group, channel],
        states.groups,
        states.energies,
        states.probability * loading.fraction,
        tables,
    )
    return Plan(*map(for_kernel, arrays)), heights


@lru_cache(maxsize=64)
def tables_of(curve: SNCurve, heights: Heights, method: str, shape: float) -> Tables:
    """Damage a year over rate·variance^1.5, which is almost straight, in each entry."""
    entries = np.arange(FIRST_ENTRY, FIRST_ENTRY + LAST_ENTRY + 2, dtype=np.uint32)
    variance = (entries << TABLE_SHIFT).view(np.float32).astype(float)
    scales = np.sqrt(8 * np.outer(heights.energies, variance))
    lines = []
    for each in dict.fromkeys(stream_shapes(method, shape)):
        values = np.array(heights.shares) @ cycle_damage(curve, scales, each)
        values *= SECONDS_PER_YEAR / (2 * np.pi) / variance**1.5
        slopes = np.diff(values) / np.diff(variance)
        lines.append(np.stack([values[:, :-1] - slopes * variance[:-1], slopes], axis=-1))
        lines[-1][:, 0] = 0  # no stress, no damage
    epsilon = (1 + np.polynomial.chebyshev.chebpts1(64)) / 2
    fit = np.polynomial.polynomial.polyfit(epsilon, wirsching_factor(epsilon, curve.m1), 6)
    return Tables(for_kernel(np.stack(lines)), for_kernel(fit))


def _wave_runs(responses: Any) -> tuple[Integers, Integers, Floats]:
    """Only the subcases that two waves use, so that plain pairs and a load basis are one case."""
    entries = sparse.coo_array(responses)
    pair, place = np.divmod(entries.row.astype(np.int64), 4)
    used, entry = np.unique(pair * responses.shape[1] + entries.col, return_inverse=True)
    coefficients = np.zeros((len(used), 4))
    coefficients[entry, place] = entries.data
    pairs, subcases = np.divmod(used, responses.shape[1])
    return (
        np.searchsorted(pairs, np.arange(-(-responses.shape[0] // 4) + 1)),
        subcases,
        coefficients,
    )


def _summed_over_height(states: States) -> tuple[States, Integers, Heights]:
    """With one system, all the states of a group become one row, whose table holds their sum."""
    energies, height = np.unique(states.energies[:, 0], return_inverse=True)
    if states.groups.shape[1] == 1 and len(energies) <= _MOST_HEIGHTS and energies[-1] > 0:
        shares = np.zeros((states.groups.max() + 1, len(energies)))
        np.add.at(shares, (states.groups[:, 0], height), states.probability)
        totals = shares.sum(axis=1)
        shares /= np.maximum(totals, 1e-300)[:, None]
        # Groups that differ only in heading mostly have the same shares, but for rounding.
        _, first, tables = np.unique(shares.astype(np.float32), True, True, axis=0)
        if len(first) <= _MOST_TABLES:
            column = np.ones((len(totals), 1))
            rows = States(totals, np.arange(len(totals))[:, None], column * energies[-1], column)
            relative = tuple((energies / energies[-1]).tolist())
            return (
                rows,
                tables.ravel(),
                Heights(relative, tuple(map(tuple, shares[first].tolist()))),
            )
    return states, np.zeros(len(states), int), Heights()


def for_kernel(values: np.ndarray) -> Any:
    if values.dtype.kind != "f":
        return np.ascontiguousarray(values, np.int64)
    # Numbers below float32's normal range slow some processors a hundredfold.
    return np.ascontiguousarray(np.where(np.abs(values) < 1e-30, 0, values), np.float32)
