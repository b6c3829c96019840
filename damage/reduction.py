"""Millions of joint sea states reduced to a few thousand that do the same damage.

The choice must serve every element, so it is made on trial responses of all kinds. States are
sampled evenly in proportion to the most that they can matter, which keeps rare storms and rare
periods. Their probabilities are then adjusted until each trial's damage is that of the whole
set. Trials that took no part measure the error. Nothing here varies from run to run.
"""

import math

import numpy as np

from seafatigue.damage.bandwidth import streams
from seafatigue.damage.states import Groups, States, side_by_side
from seafatigue.model.arrays import Floats, Integers

FEWEST_STATES, MOST_STATES = 4096, 32768
TOLERANCE = 0.004
_POPULATION = 2**18  # the most states that are ever summed
_FITTED, _HELD_BACK = 480, 160
_SLOPES = (3, 5)  # the trials alternate between these


def reduced(tables: list[States], groups: Groups, method: str) -> tuple[States, float | None]:
    """The joint states of independent tables; and, if any were dropped, the error on trials."""
    count = math.prod(map(len, tables))
    alone = len(tables) == 1 and tables[0].groups.shape[1] == 1
    if count <= FEWEST_STATES * (4 if alone else 1):
        return _product(tables), None
    trials = _trial_moments(tables, groups, method)
    whole = _product(tables) if count <= _POPULATION else _lattice(tables, trials[0])
    trials = trials.astype(np.float32)
    totals = np.zeros(trials.shape[2])
    for start in range(0, len(whole), 256):  # pieces that stay in the cache
        piece = whole.at(slice(start, start + 256))
        totals += piece.probability.astype(np.float32) @ _damages(piece, trials, method)

    order = _similar_first(whole)
    importance = (whole.probability * _sensitivity(whole, trials[0]))[order]
    size = FEWEST_STATES
    while True:
        rows, chances = _systematic(importance, size)
        sample = whole.at(order[rows], whole.probability[order[rows]] / chances)
        shares = _damages(sample, trials, method) / totals
        counting = np.full((len(sample), 1), 1 / whole.probability.sum())
        fitted = _calibrated(sample.probability, np.hstack([counting, shares[:, :_FITTED]]))
        error = float(np.abs(fitted @ shares[:, _FITTED:] - 1).max())
        if error <= TOLERANCE or size >= MOST_STATES:
            return sample.at(slice(None), fitted), error
        size *= 2


def _product(tables: list[States]) -> States:
    rows = np.indices([len(table) for table in tables]).reshape(len(tables), -1)
    picked = [table.at(each) for table, each in zip(tables, rows, strict=True)]
    return side_by_side(picked, np.prod([each.probability for each in picked], axis=0))


def _lattice(tables: list[States], variances: Floats) -> States:
    """A product too large to list, by a quasi-random sequence with one axis for each table."""
    golden = 2.0
    for _ in range(60):  # the root of x^n = x + 1, whose powers fill a cube most evenly
        golden = (1 + golden) ** (1 / max(len(tables), 2))
    steps = [1 / _POPULATION, *(golden**-axis for axis in range(1, len(tables)))]
    picked = []
    for table, step in zip(tables, steps, strict=True):
        order = _similar_first(table)
        density = (table.probability * _sensitivity(table, variances))[order]
        edges = np.cumsum(density) / density.sum()
        places = np.searchsorted(edges[:-1], (np.arange(_POPULATION) + 0.5) * step % 1)
        rows = order[places]
        picked.append(table.at(rows, table.probability[rows] * density.sum() / density[places]))
    weights = np.prod([each.probability for each in picked], axis=0)
    return side_by_side(picked, weights / _POPULATION)


def _similar_first(states: States) -> Integers:
    """An order in which neighbours are alike: by the strongest system's group, then its height."""
    rows, strongest = np.arange(len(states)), states.energies.argmax(axis=1)
    return np.lexsort((states.energies[rows, strongest], states.groups[rows, strongest]))


def _sensitivity(states: States, variances: Floats) -> Floats:
    """Each state's largest share in any trial, for its probability; the mean over states is 1."""
    measures = []
    for group, energy in zip(states.groups.T, states.energies.T, strict=True):
        for power in (0, 1, 2.5):
            unit, height = variances.astype(float) ** power, energy**power
            totals = np.bincount(group, states.probability * height, len(unit)) @ unit
            measure = height * (unit / (totals + 1e-300)).max(axis=1)[group]
            measures.append(measure / (states.probability @ measure + 1e-300))
    return np.mean(measures, axis=0)


def _systematic(importance: Floats, size: int) -> tuple[Integers, Floats]:
    """About `size` rows at equal steps of summed importance, and the chance that each had."""
    scale = size / importance.sum()
    for _ in range(20):  # rows that are certain leave room for more of the others
        chances = np.minimum(scale * importance, 1)
        scale *= size / chances.sum()
    rows = np.flatnonzero(np.diff(np.floor(np.cumsum(chances) + 0.5), prepend=0))
    return rows, chances[rows]


def _calibrated(probability: Floats, shares: Floats) -> Floats:
    """Nearby positive probabilities with which each column of `shares` sums to almost 1."""
    from scipy.linalg import cho_factor, cho_solve

    parts = probability[:, None] * shares
    # Scaled so that a state which carries much of some trial is not moved the most for it.
    levers = parts / np.sqrt(np.square(parts).sum(axis=1, keepdims=True) + 1e-300)
    gram = parts.T @ levers
    ridge = 1e-6 * np.trace(gram) / len(gram)
    factor = cho_factor(gram + ridge * np.eye(len(gram)))
    change = np.ones(len(probability))
    for _ in range(8):
        change = np.maximum(change + levers @ cho_solve(factor, 1 - change @ parts), 0.01)
    return probability * change


def _damages(states: States, trials: Floats, method: str) -> Floats:
    """(state, trial), but for a factor on each trial."""
    damage = np.zeros((len(states), trials.shape[2]), np.float32)
    for rate, variance in streams(method, states.moments(trials, method), _SLOPES[0]):
        term = rate * variance * np.sqrt(variance)
        term[:, 1::2] *= variance[:, 1::2]
        damage += term
    return damage


def _trial_moments(tables: list[States], groups: Groups, method: str) -> Floats:
    """(order, group, trial) of responses with up to three peaks, from sharp to flat."""
    random = np.random.RandomState(0)  # unlike a Generator's, its numbers are fixed for ever
    count, channels, frequencies = _FITTED + _HELD_BACK, *_extent(groups)
    place = np.linspace(0, 1, frequencies)[:, None]
    turn = 2 * np.pi * np.arange(channels)[:, None] / channels
    response = np.zeros((channels, frequencies, count), complex)
    for _ in range(3):
        centre, width = random.rand(count) ** 1.5, 0.02 * 25 ** random.rand(count)
        peak = np.exp(-0.5 * ((place - centre) / width) ** 2 + 1.5 * random.randn(count))
        waviness = random.rand(count)
        pattern = sum(
            (random.randn(count) + 1j * random.randn(count))
            * (waviness ** abs(n) * np.exp(1j * n * turn))
            for n in range(-4, 5)
        )
        response += np.asarray(pattern)[:, None] * peak
    power = np.abs(response) ** 2
    moments = groups.moments(power + 1e-5 * power.max(axis=(0, 1)), method)

    # A line's load has its own unit: let it be from minor to ruling beside the waves.
    mean_energy = sum(
        np.bincount(
            each.ravel(), (table.probability[:, None] * table.energies).ravel(), len(moments[0])
        )
        for table in tables
        for each in [table.groups]
    )
    is_load = np.isnan(groups.headings)
    variances = np.asarray(mean_energy)[:, None] * moments[0]
    moments[:, ~is_load] /= variances[~is_load].sum(axis=0) + 1e-300
    for system in np.unique(groups.systems[is_load]):
        own = groups.systems == system
        if (variance := variances[own].sum(axis=0)).all():
            moments[:, own] *= np.exp(1.5 * random.randn(count)) / variance
    return moments


def _extent(groups: Groups) -> tuple[int, int]:
    return groups.spreading.shape[1], groups.spectra.shape[2]
