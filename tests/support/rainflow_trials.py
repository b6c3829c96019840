"""Each bandwidth method beside rainflow counts of a seeded time series."""

import numpy as np
import rainflow

from seafatigue.damage.bandwidth import MOMENTS_NEEDED, RAYLEIGH, stream_shapes, streams
from seafatigue.damage.spectra import MOMENT_ORDERS
from seafatigue.damage.weibull import cycle_damage

STEP = 0.15  # s


def band(low, high):
    return lambda omega: ((omega > low) & (omega < high)) / (high - low)


# Each has unit variance.
SPECTRA = {
    "narrow": band(0.95, 1.05),
    "wide": band(0.1, 1.6),
    "two-peaked": lambda omega: (band(0.2, 0.3)(omega) + band(1.2, 1.6)(omega)) / 2,
}


def method_damage(method, moments, curve):
    """A second's, from m0, m2, m4 and m1."""
    found = streams(method, moments[: MOMENTS_NEEDED.get(method, 4)], curve.m1)
    return sum(
        rate / (2 * np.pi) * cycle_damage(curve, np.sqrt(8 * variance), shape)
        for (rate, variance), shape in zip(found, stream_shapes(method, RAYLEIGH), strict=True)
    )


def errors(spectrum, curve, deviation=20.0, points=2**19):
    """Each method's damage over the rainflow count's, less 1."""
    omega = 2 * np.pi * np.fft.rfftfreq(points, STEP)
    variances = deviation**2 * SPECTRA[spectrum](omega) * omega[1]
    phases = np.exp(2j * np.pi * np.random.default_rng(5).random(len(omega)))
    series = np.fft.irfft(np.sqrt(2 * variances) * phases) * points / 2
    turning = series[1:-1][np.diff(np.sign(np.diff(series))) != 0]
    ranges, _, counts = np.array([cycle[:3] for cycle in rainflow.extract_cycles(turning)]).T
    counted = counts @ curve.damage(ranges) / (points * STEP)
    moments = [variances @ omega**order for order in MOMENT_ORDERS]
    methods = ("narrow", "wirsching", "dirlik", "tovo-benasciutti")
    return {method: method_damage(method, moments, curve) / counted - 1 for method in methods}
