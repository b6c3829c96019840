"""Closed-form damage of Weibull-distributed stress ranges, of which Rayleigh is shape 2."""

import math

import numpy as np
from numpy.typing import ArrayLike

from seafatigue.damage.curves import SNCurve
from seafatigue.model.arrays import Floats


def cycle_damage(curve: SNCurve, scale: ArrayLike, shape: float) -> Floats:
    """Mean damage of a cycle whose range exceeds s with probability exp(−(s/scale)^shape)."""
    from scipy.special import gammainc, gammaincc

    scale = np.asarray(scale, float)
    m1, (m2, log_a2) = curve.m1, curve.lower_line
    upper = scale**m1 * (math.gamma(1 + m1 / shape) / 10**curve.log_a1)
    if curve.knee_cycles is None:
        return upper
    lower = scale**m2 * (math.gamma(1 + m2 / shape) / 10**log_a2)
    with np.errstate(divide="ignore", over="ignore"):
        knee = (curve.knee_stress / scale) ** shape
    return upper * gammaincc(1 + m1 / shape, knee) + lower * gammainc(1 + m2 / shape, knee)


def weibull_damage(
    curve: SNCurve,
    stress_range: ArrayLike,
    shape: float,
    cycles: float,
    once_in: float | None = None,
) -> Floats:
    """Damage of `cycles` cycles, where `stress_range` (MPa) is exceeded once in `once_in` of them.

    `once_in` defaults to `cycles`. The range must already hold any SCF and thickness factor.
    """
    scale = np.asarray(stress_range, float) / math.log(once_in or cycles) ** (1 / shape)
    return cycles * cycle_damage(curve, scale, shape)


def allowable_range(
    curve: SNCurve, shape: float, cycles: float, damage: float = 1.0, once_in: float | None = None
) -> float:
    """The stress range in MPa at which `weibull_damage` gives `damage`."""
    low, high = 1e-6, 1e9
    while high > low * (1 + 1e-12):
        middle = math.sqrt(low * high)
        too_high = weibull_damage(curve, middle, shape, cycles, once_in) > damage
        low, high = (low, middle) if too_high else (middle, high)
    return low
