"""Stress cycles on a few planes, counted in float64 on a logarithmic scale of ranges.

Once counted, any curve, factor or mean stress is one short sum, cycle by cycle.
"""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from seafatigue.damage.bandwidth import SMALLEST_MOMENT, stream_shapes, streams
from seafatigue.damage.curves import SNCurve
from seafatigue.damage.loading import Loading
from seafatigue.model.arrays import Floats, Integers
from seafatigue.model.units import SECONDS_PER_YEAR

_STEP, _NODES = 0.02, 461  # Weibull scales, 2 % apart, down to 1e-4 of a plane's largest
_SCALES = np.exp(_STEP * np.arange(1 - _NODES, 1))
_STATIC_LEVELS = 12  # where a line's mean load differs between sea states


@dataclass(frozen=True)
class Cycles:
    """One stream of `damage.bandwidth` over a year. Each sea state lies between two scales."""

    shape: float
    largest: Floats  # (plane,): the largest Weibull scale, MPa
    statics: Floats  # (level, plane), MPa
    shares: list[tuple[Integers, Floats]]  # (state, plane): places in `by_scale`, cycles there

    @cached_property
    def by_scale(self) -> Floats:
        """(level, plane, scale): cycles a year."""
        size = self.statics.size * _NODES
        counts = sum(np.bincount(at.ravel(), each.ravel(), size) for at, each in self.shares)
        return np.reshape(counts, (*self.statics.shape, _NODES))

    def damage(self, curve: SNCurve, factor: float, zeta: float | None) -> Floats:
        """(plane,): damage a year, with all stress times `factor`."""
        return np.einsum("lpr,lpr->p", self._by_range, self._of_a_cycle(curve, factor, zeta))

    def damage_by_state(self, curve: SNCurve, factor: float, zeta: float | None) -> Floats:
        """(state, plane), summing to `damage`."""
        mean = (self._of_a_cycle(curve, factor, zeta) @ _weibull(self.shape)[1].T).ravel()
        return np.sum([each * mean[at] for at, each in self.shares], axis=0)

    def exceeding(self, ranges: Floats) -> Floats:
        """Cycles a year above each range, on the first plane."""
        counts = self.by_scale[:, 0].sum(axis=0)
        scales = self.largest[0] * _SCALES[counts > 0]
        return np.exp(-((ranges[:, None] / scales) ** self.shape)) @ counts[counts > 0]

    @cached_property
    def _by_range(self) -> Floats:
        return self.by_scale @ _weibull(self.shape)[1]

    def _of_a_cycle(self, curve: SNCurve, factor: float, zeta: float | None) -> Floats:
        ranges = (factor * self.largest[:, None] * _weibull(self.shape)[0])[None]
        if zeta is not None:
            tension = np.clip(factor * self.statics[..., None] + ranges / 2, 0, ranges)
            ranges = tension + zeta * (ranges - tension)
        return curve.damage(ranges)


def cycles_of(loading: Loading, stress: Floats, slope: float, with_static: bool) -> list[Cycles]:
    """From `stress` (subcase, plane) in MPa. Wirsching's factor depends on the curve's `slope`."""
    exposure, planes = loading.exposure, stress.shape[1]
    states, method = exposure.states, exposure.method
    parts = (loading.responses @ stress).reshape(exposure.groups.spreading.shape[1], -1, 2, planes)
    power = np.square(parts[:, :, 0]) + np.square(parts[:, :, 1])
    moments = states.moments(exposure.groups.moments(power, method), method)
    seconds = loading.fraction * SECONDS_PER_YEAR * states.probability[:, None]

    statics, levels = np.zeros((1, planes)), [(np.arange(planes) * _NODES, seconds / (2 * np.pi))]
    if with_static:
        assert loading.static is not None
        statics = statics + loading.static @ stress
        if states.means.any():
            channels = exposure.groups.spreading.argmax(axis=1)[states.groups]
            of_states = statics + np.einsum("sk,skp->sp", states.means, parts[channels, 0, 0])
            statics, levels = _levels(of_states, *levels[0])

    counted = []
    shapes = stream_shapes(method, exposure.shape)
    for (rate, variance), shape in zip(streams(method, moments, slope), shapes, strict=True):
        variance = np.maximum(variance, SMALLEST_MOMENT)
        largest = variance.max(axis=0)
        rate = rate * (largest > 2 * SMALLEST_MOMENT)
        place = np.log(variance * (1 / largest)) * (0.5 / _STEP) + (_NODES - 1 - 1e-9)
        node = np.maximum(place, 0, out=place).astype(np.intp)
        up = place - node
        up *= 1 - 2 * _STEP + 2 * _STEP * up  # keeps the mean of scale⁴, between the usual slopes
        shares = []
        for start, time in levels:
            cycles, at = rate * time, node + start
            upper = cycles * up
            shares += [(at, cycles - upper), (at + 1, upper)]
        counted.append(Cycles(shape, np.sqrt(8 * largest), statics, shares))
    return counted


def _levels(
    statics: Floats, start: Integers, time: Floats
) -> tuple[Floats, list[tuple[Integers, Floats]]]:
    """Even levels of static stress, and each state's time shared between the two nearest."""
    low, step = statics.min(axis=0), (np.ptp(statics, axis=0) + 1e-9) / (_STATIC_LEVELS - 1)
    level, up = np.divmod((statics - low) / step, 1)
    layer = statics.shape[1] * _NODES
    below = start + layer * level.astype(np.intp).clip(max=_STATIC_LEVELS - 2)
    levels = low + step * np.arange(_STATIC_LEVELS)[:, None]
    return levels, [(below, time * (1 - up)), (below + layer, time * up)]


@cache
def _weibull(shape: float) -> tuple[Floats, Floats]:
    """Ranges over the largest scale, and (scale, range): the share of a scale's cycles at each."""
    top = np.log(20 + 25 / shape) / shape
    ranges = np.exp(np.arange(np.log(_SCALES[0]), top, _STEP))
    x = np.minimum((ranges / _SCALES[:, None]) ** shape, 200)
    return ranges, np.where(x < 200, shape * _STEP * x * np.exp(-x), 0)
