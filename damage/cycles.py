"""Stress cycles on a few planes, counted in float64 on a logarithmic scale of ranges.

Once counted, any curve, factor or mean stress is one short sum, cycle by cycle.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from seafatigue.damage.bandwidth import SMALLEST_MOMENT, curve_for, stream_shapes, streams
from seafatigue.damage.curves import SNCurve
from seafatigue.damage.loading import Loading
from seafatigue.model.arrays import Floats, Integers
from seafatigue.model.units import SECONDS_PER_YEAR

_STEP, _NODES = 0.025, 370  # Weibull scales, 2.5 % apart, down to 1e-4 of a plane's largest
_SCALES = np.exp(_STEP * np.arange(1 - _NODES, 1))
_STATIC_LEVELS = 24  # where a line's mean load differs between sea states


@dataclass(frozen=True)
class Cycles:
    """A year's cycles on each plane in one loading, by the Weibull scale of their sea state."""

    loading: Loading
    stress: Floats  # (subcase, plane), MPa
    slope: float  # the curve's first, on which Wirsching's factor depends
    with_static: bool

    def damage(self, curve: SNCurve, factor: float, zeta: float | None) -> Floats:
        """(plane,): damage a year, with all stress times `factor`."""
        each = [
            np.einsum("lpr,lpr->p", counts, self._of_a_cycle(shape, curve, factor, zeta))
            for shape, counts in self._by_range.items()
        ]
        return np.sum(each, axis=0)

    def damage_by_state(self, curve: SNCurve, factor: float, zeta: float | None) -> Floats:
        """(state,): the parts of the first plane's `damage`."""
        means = {
            shape: (self._of_a_cycle(shape, curve, factor, zeta) @ _weibull(shape)[1].T).ravel()
            for shape in set(self._shapes)
        }
        damage = np.zeros(len(self.loading.exposure.states))
        for rows, shape, places, lower, upper in self._shares():
            damage[rows] += (lower * means[shape][places] + upper * means[shape][places + 1])[:, 0]
        return damage

    def exceeding(self, ranges: Floats) -> Floats:
        """Cycles a year above each range, on the first plane."""
        above = np.zeros(len(ranges))
        for shape, counts in self._by_scale.items():
            scales = self.largest[0] * _SCALES
            x = np.minimum((ranges[:, None] / scales) ** shape, 200)
            above += np.exp(-x) @ counts[:, 0].sum(axis=0)
        return above

    @cached_property
    def largest(self) -> Floats:
        """(plane,): a Weibull scale that no sea state passes, even with its systems in step."""
        states, variances = self.loading.exposure.states, self._moments[0]
        most = np.zeros((states.groups.shape[1], len(variances)))
        for system, (groups, energies) in enumerate(
            zip(states.groups.T, states.energies.T, strict=True)
        ):
            np.maximum.at(most[system], groups, energies)
        deviations = np.sqrt((most[:, :, None] * variances).max(axis=1) + SMALLEST_MOMENT)
        return np.sqrt(8.001) * deviations.sum(axis=0)

    @property
    def _shapes(self) -> tuple[float, ...]:
        return stream_shapes(self.loading.exposure.method, self.loading.exposure.shape)

    @cached_property
    def _parts(self) -> Floats:
        """(channel, omega, real and imaginary, plane)"""
        channels = self.loading.exposure.groups.spreading.shape[1]
        return (self.loading.responses @ self.stress).reshape(channels, -1, 2, self.stress.shape[1])

    @cached_property
    def _moments(self) -> Floats:
        exposure = self.loading.exposure
        return exposure.groups.moments(np.square(self._parts).sum(axis=2), exposure.method)

    @cached_property
    def _statics(self) -> tuple[Floats, Floats | None]:
        """Even levels of static stress (level, plane); and if several, each state's place."""
        exposure, static = self.loading.exposure, self.loading.static
        if static is None or not self.with_static:
            return np.zeros((1, self.stress.shape[1])), None
        if not exposure.states.means.any():
            return (static @ self.stress)[None], None
        units = self._parts[exposure.groups.spreading.argmax(axis=1), 0, 0][exposure.states.groups]
        statics = static @ self.stress + np.einsum("sk,skp->sp", exposure.states.means, units)
        low, step = statics.min(axis=0), (np.ptp(statics, axis=0) + 1e-6) / (_STATIC_LEVELS - 1)
        return low + step * np.arange(_STATIC_LEVELS)[:, None], (statics - low) / step

    def _shares(self) -> Iterator[tuple[slice, float, Integers, Floats, Floats]]:
        """Some states, a stream's shape, and its cycles at places in `_by_scale` and one above."""
        exposure, planes = self.loading.exposure, self.stress.shape[1]
        states, method, level = exposure.states, exposure.method, self._statics[1]
        starts = np.arange(planes) * _NODES
        top = _NODES - 1 - np.log(self.largest**2 / 8) * (0.5 / _STEP)
        year = self.loading.fraction * SECONDS_PER_YEAR / (2 * np.pi)
        for rows, moments in states.moments(self._moments, method):
            time = year * states.probability[rows, None]
            for shape, (rate, variance) in zip(
                self._shapes, streams(method, moments, self.slope), strict=True
            ):
                cycles = rate * time
                cycles[variance <= 4 * SMALLEST_MOMENT] = 0
                up = np.log(variance + 1e-300) * (0.5 / _STEP) + top
                node = np.maximum(up, 0, out=up).astype(np.intp)
                up -= node
                up *= 1 - 2 * _STEP + 2 * _STEP * up  # exact for a slope of 4, amid the usual ones
                up *= cycles
                node += starts
                cycles -= up
                if level is None:
                    yield rows, shape, node, cycles, up
                    continue
                below, higher = np.divmod(level[rows], 1)
                for layer, share in ((below, 1 - higher), (below + 1, higher)):
                    places = node + layer.astype(np.intp) * planes * _NODES
                    yield rows, shape, places, share * cycles, share * up

    @cached_property
    def _by_scale(self) -> dict[float, Floats]:
        """For each Weibull shape, (level, plane, scale): cycles a year."""
        counts = {shape: np.zeros((*self._statics[0].shape, _NODES)) for shape in self._shapes}
        for _, shape, places, lower, upper in self._shares():
            flat = counts[shape].ravel()
            np.add.at(flat, places.ravel(), lower.ravel())
            np.add.at(flat[1:], places.ravel(), upper.ravel())
        return counts

    @cached_property
    def _by_range(self) -> dict[float, Floats]:
        return {shape: counts @ _weibull(shape)[1] for shape, counts in self._by_scale.items()}

    def _of_a_cycle(
        self, shape: float, curve: SNCurve, factor: float, zeta: float | None
    ) -> Floats:
        """(level, plane, range): damage, with compression counting only as `zeta`."""
        ranges = (factor * self.largest[:, None] * _weibull(shape)[0])[None]
        if zeta is not None:
            tension = np.maximum(factor * self._statics[0][..., None] + 0.5 * ranges, 0)
            ranges = zeta * ranges + (1 - zeta) * np.minimum(tension, ranges)
        return curve_for(self.loading.exposure.method, curve).damage(ranges)


@cache
def _weibull(shape: float) -> tuple[Floats, Floats]:
    """Ranges over the largest scale, and (scale, range): the share of a scale's cycles at each."""
    top = np.log(20 + 25 / shape) / shape
    ranges = np.exp(np.arange(np.log(_SCALES[0]), top, _STEP))
    x = np.minimum((ranges / _SCALES[:, None]) ** shape, 200)
    return ranges, np.where(x < 200, shape * _STEP * x * np.exp(-x), 0)
