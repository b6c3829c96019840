"""Where one plane's damage comes from, and the long-term distribution of its ranges."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from seafatigue.damage.cycles import Cycles
from seafatigue.damage.detail import Detail
from seafatigue.damage.loading import Loading
from seafatigue.damage.states import table_classes
from seafatigue.model.arrays import Floats, Integers

Columns = dict[str, np.ndarray]
_POINTS = 41  # of the exceedance curve


@dataclass(frozen=True)
class Breakdown:
    """Damages are over the design life. Of seas that act at once, each one's rows hold it all."""

    by_condition: dict[str, float]
    by_heading: Columns  # condition, sea, heading, damage
    by_sea_state: Columns  # condition, sea, hs, period, damage
    ranges: Floats  # MPa as built, with every factor but that of mean stress
    exceedances: Floats  # cycles in the design life above each range
    cycles: float
    weibull_shape: float  # fitted where the damage is done; NaN without stress
    weibull_scale: float


def breakdown_of(
    cycles: Sequence[Cycles], damages: Sequence[Floats], scale: float, detail: Detail
) -> Breakdown:
    """From each loading's cycles on one plane, whose stress lacks `scale`, and damage by state."""
    loadings = [each.loading for each in cycles]
    tables = []
    for by_heading in (True, False):
        parts = []
        for loading, damage in zip(loadings, damages, strict=True):
            labels, rows = _classes(loading, by_heading)
            summed = np.bincount(rows.ravel(), damage.repeat(rows.shape[1]))
            parts.append(labels | {"damage": summed})
        tables.append({key: np.concatenate([each[key] for each in parts]) for key in parts[0]})

    def exceeding(ranges: Floats) -> Floats:
        return detail.design_life * np.sum([each.exceeding(ranges / scale) for each in cycles], 0)

    top = scale * max(
        each.largest[0] * 25 ** (1 / min(each.loading.exposure.shape, 1)) for each in cycles
    )
    trial = top * np.geomspace(1e-4, 1, _POINTS)
    once = np.interp(0, -np.log(exceeding(trial) + 1e-300), trial)  # the range exceeded once
    ranges = np.linspace(0, once, _POINTS)
    exceedances = exceeding(ranges)
    by_condition = {each.name: float(d.sum()) for each, d in zip(loadings, damages, strict=True)}
    fit = _weibull_fit(ranges, exceedances, detail)
    return Breakdown(by_condition, tables[0], tables[1], ranges, exceedances, exceedances[0], *fit)


def _weibull_fit(ranges: Floats, exceedances: Floats, detail: Detail) -> tuple[float, float]:
    """A line on Weibull paper, each point weighted by the damage of the cycles near it."""
    if exceedances[0] <= 1:
        return np.nan, np.nan
    damage = np.abs(np.gradient(exceedances)[1:]) * detail.curve.damage(ranges[1:])
    paper = np.log(-np.log(exceedances[1:] / exceedances[0]))
    shape, intercept = np.polyfit(np.log(ranges[1:]), paper, 1, w=np.sqrt(damage / damage.max()))
    return float(shape), float(np.exp(-intercept / shape))


@lru_cache(maxsize=32)
def _classes(loading: Loading, by_heading: bool) -> tuple[Columns, Integers]:
    """The labels of a table's rows, and the row of each (state, system)."""
    groups, states = loading.exposure.groups, loading.exposure.states
    systems, heading = groups.systems[states.groups], groups.headings[states.groups]
    if by_heading:
        quantities = {"heading": (heading, 15.0)}
    else:
        hs = np.where(np.isnan(heading), np.nan, np.sqrt(states.energies))
        quantities = {"hs": (hs, 0.5), "period": (groups.periods[states.groups], 1.0)}
    keys = np.zeros((*systems.shape, 1 + len(quantities)))
    keys[..., 0] = systems
    for system in np.unique(systems):
        own = systems == system
        for column, (values, step) in enumerate(quantities.values(), 1):
            classes, rows = table_classes(values[own], step)
            keys[own, column] = np.nan_to_num(classes[rows], nan=-1)
    distinct, rows = np.unique(keys.reshape(systems.size, -1), axis=0, return_inverse=True)
    labels = {
        "condition": np.full(len(distinct), loading.name),
        "sea": np.array(loading.exposure.seas)[distinct[:, 0].astype(int)],
    }
    values = np.where(distinct < 0, np.nan, distinct).T[1:]
    return labels | dict(zip(quantities, values, strict=True)), rows.reshape(systems.shape)
