"""Sea states as weights on the squared response, which is all that damage needs of them.

A *channel* is a computed heading, or a load that stands in for one, such as a line's.
A *group* is the sea states of one system that differ in height alone: their moments are the
group's times Hs², so they are integrated once.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from seafatigue.damage.bandwidth import MOMENTS_NEEDED
from seafatigue.model.arrays import Floats, Integers

_PIECE_BYTES = 80_000


@dataclass(frozen=True)
class Groups:
    spectra: Floats  # (channel or 1, shape, omega, order), see `spectra.moment_weights`
    shapes: Integers  # (group,), ascending
    spreading: Floats  # (group, channel)
    systems: Integers  # (group,); this and the rest only label a breakdown
    headings: Floats
    periods: Floats

    def __getitem__(self, rows: Integers) -> "Groups":
        used, shapes = np.unique(self.shapes[rows], return_inverse=True)
        others: tuple[np.ndarray, ...] = (self.spreading, self.systems, self.headings, self.periods)
        return Groups(self.spectra[:, used], shapes, *(values[rows] for values in others))

    def moments(self, power: Floats, method: str) -> Floats:
        """(order, group, n) at unit energy, from the squared responses (channel, omega, n)."""
        orders = range(MOMENTS_NEEDED.get(method, 4))
        by_shape = (np.ascontiguousarray(self.spectra[..., k]) @ power for k in orders)
        return np.stack([self._spread @ each.reshape(-1, power.shape[2]) for each in by_shape])

    @cached_property
    def _spread(self) -> Any:
        from scipy import sparse

        group, channel = np.nonzero(self.spreading)
        count = self.spectra.shape[1]
        places = group, channel * count + self.shapes[group]
        size = len(self.shapes), self.spreading.shape[1] * count
        return sparse.csr_array((self.spreading[group, channel], places), size)


@dataclass(frozen=True)
class States:
    """Sea states in which all the systems (columns) act at once."""

    probability: Floats  # (state,)
    groups: Integers  # (state, system)
    energies: Floats  # (state, system): Hs², or a load's variance
    means: Floats  # (state, system): a line's mean load

    def __len__(self) -> int:
        return len(self.probability)

    def at(self, rows: Integers | slice, probability: Floats | None = None) -> "States":
        probability = self.probability[rows] if probability is None else probability
        return States(probability, self.groups[rows], self.energies[rows], self.means[rows])

    def moments(self, of_groups: Floats, method: str) -> Iterator[tuple[slice, list[Floats]]]:
        """From `Groups.moments`, the (state, n) moments that `bandwidth.streams` takes.

        They come a few states at a time, so that the work on them stays in the cache.
        """
        step = max(_PIECE_BYTES // of_groups[0, 0].nbytes, 16)
        for start in range(0, len(self), step):
            rows = slice(start, start + step)
            energies = self.energies[rows].astype(of_groups.dtype).T[:, :, None]
            moments: list[Floats] = []
            for system, (group, energy) in enumerate(
                zip(self.groups[rows].T, energies, strict=True)
            ):
                own = of_groups.take(group, axis=1)
                own *= energy
                if system and method != "dual-narrowband":
                    moments[0] += own
                else:
                    moments.append(own)
            yield rows, [order for each in moments for order in each]


def side_by_side(tables: list[States], probability: Floats) -> States:
    """One table with the systems of all these, which are equally long."""
    return States(
        probability,
        np.hstack([table.groups for table in tables]),
        np.hstack([table.energies for table in tables]),
        np.hstack([table.means for table in tables]),
    )


def one_after_another(tables: list[States]) -> States:
    """Each system as if it acted alone: the probabilities sum to the number of systems."""

    def column(values: list[Any]) -> Any:
        return np.concatenate([each.ravel() for each in values])[:, None]

    return States(
        np.concatenate([table.probability.repeat(table.groups.shape[1]) for table in tables]),
        column([table.groups for table in tables]),
        column([table.energies for table in tables]),
        column([table.means for table in tables]),
    )


def table_classes(values: Floats, step: float) -> tuple[Floats, Integers]:
    """For showing: the distinct values or, if many, the middles of classes; and each one's row."""
    distinct, rows = np.unique(values.round(6), return_inverse=True)
    if len(distinct) <= 48:
        return distinct, rows
    return np.unique((np.floor(values / step) + 0.5) * step, return_inverse=True)
