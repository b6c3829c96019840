"""How a sea's energy is shared among the computed headings."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from seafatigue.model.arrays import Floats


@dataclass(frozen=True)
class Spreading:
    """cos^n δ within ±90° of the mean heading, or cos^2s(δ/2) all round; long-crested if None.

    All angles are in degrees, and `headings` ascend in [0, 360).
    """

    exponent: float | None = None
    form: Literal["cos-n", "cos-2s"] = "cos-n"

    def weights(self, headings: Floats, means: Floats) -> Floats:
        """(mean, heading): the share that each computed heading stands for; rows sum to 1.

        A heading takes every direction nearer to it than to any other, so uneven and broken
        sets need no special case. A long-crested sea is shared linearly between two.
        """
        if self.exponent is None:
            ones = np.eye(len(headings))
            return np.column_stack([np.interp(means, headings, one, period=360) for one in ones])
        return self._sectors(headings, means, 180.0)

    def beyond(self, headings: Floats, means: Floats, angle: float) -> Floats:
        """(mean,): the share that is more than `angle` from every computed heading."""
        if self.exponent is None:
            nearest = np.abs((means[:, None] - headings + 180) % 360 - 180).min(axis=1)
            return 1.0 * (nearest > angle + 1e-6)
        return 1 - self._sectors(headings, means, angle).sum(axis=1)

    def _sectors(self, headings: Floats, means: Floats, reach: float) -> Floats:
        ahead = np.minimum(np.diff(headings, append=headings[0] + 360) / 2, reach)
        offsets = headings - means[:, None]
        return self._integral(offsets + ahead) - self._integral(offsets - np.roll(ahead, 1))

    def _integral(self, offsets: Floats) -> Floats:
        """Of the density, from the mean heading; it gains 1 with each full turn."""
        from scipy.special import betainc

        assert self.exponent is not None
        turns = np.round(offsets / 360)
        angle, power = np.radians(offsets - 360 * turns), self.exponent
        if self.form == "cos-2s":
            angle, power = angle / 2, 2 * power
        sine = np.sin(np.clip(angle, -np.pi / 2, np.pi / 2))
        return turns + np.sign(sine) / 2 * betainc(0.5, (power + 1) / 2, sine**2)
