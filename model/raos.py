"""Named transfer functions of loads: a line's force, a bending moment, a pressure."""

from dataclasses import dataclass

import numpy as np

from seafatigue.model.arrays import Complexes, Floats
from seafatigue.model.errors import InputError, warn

_SAME_HEADING = 0.05  # degrees
_SAME_FREQUENCY = 0.002  # as a share: what a period of three digits keeps


@dataclass(frozen=True)
class LoadRaos:
    """Per metre of wave amplitude, Re{H·e^{iωt}}, crest at the hydro origin at t = 0."""

    names: tuple[str, ...]  # in lower case
    headings: Floats  # degrees, ascending in [0, 360)
    omegas: Floats  # rad/s, ascending
    values: Complexes  # (name, heading, omega)

    def at(self, headings: Floats, omegas: Floats, owner: str) -> Complexes:
        """The values for other waves: the same headings, and linear between frequencies."""
        apart = np.abs((headings[:, None] - self.headings + 180) % 360 - 180)
        for heading in headings[apart.min(axis=1) > _SAME_HEADING]:
            raise InputError(f"heading {heading:g} of the hydro results is missing; add its rows")
        nearest = self.omegas[np.abs(omegas[:, None] - self.omegas).argmin(axis=1)]
        same = np.abs(nearest - omegas) <= _SAME_FREQUENCY * omegas
        wanted = np.where(same, nearest, omegas)
        if wanted[0] < self.omegas[0] or wanted[-1] > self.omegas[-1]:
            raise InputError(
                f"it covers {self.omegas[0]:.4g} to {self.omegas[-1]:.4g} rad/s, and the hydro "
                f"results {omegas[0]:.4g} to {omegas[-1]:.4g}; add rows, of zeros if need be"
            )
        if not same.all():
            warn(f"{owner}: its RAOs are interpolated to {np.sum(~same)} hydro frequencies")
        weights = np.array(
            [np.interp(wanted, self.omegas, row) for row in np.eye(len(self.omegas))]
        )
        return self.values[:, apart.argmin(axis=1)] @ weights
