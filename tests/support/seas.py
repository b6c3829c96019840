"""Small climates and responses, and their damage by plain float64 sums that share no code
with the product but its spectral densities."""

import itertools
import math

import numpy as np
from scipy.special import gammainc, gammaincc

from seafatigue.damage.grouping import Grid
from seafatigue.damage.loading import Loading, exposure_to, responses_to
from seafatigue.damage.screening import screen_surfaces
from seafatigue.damage.seas import SeaStates, Waves, systems_of
from seafatigue.damage.spectra import Spectrum
from seafatigue.damage.spreading import Spreading
from seafatigue.model.cases import CaseTable

YEAR = 365.25 * 86400
HEADINGS = np.arange(0.0, 360, 45)
OMEGAS = np.array([0.25, 0.35, 0.42, 0.5, 0.6, 0.7, 0.85, 1.0, 1.2, 1.5, 1.8])


def diagram(name, hs, tp, headings, weigh=None, gamma=3.3, spreading=2.0, kind="jonswap"):
    """Every combination of heights, peak periods and headings."""
    hs, tp, heading = np.array(list(itertools.product(hs, tp, headings)), float).T
    weights = np.exp(-hs) if weigh is None else weigh(hs, tp, heading)
    waves = Waves(name, hs, tp, heading, 0 * hs + gamma, Spectrum(kind, "tp"), Spreading(spreading))
    return SeaStates(weights / weights.sum(), (waves,))


def pairs(headings=HEADINGS, omegas=OMEGAS, lines=()):
    """Subcase 0 is static; then a real and an imaginary one a wave, and one a line."""
    count = len(headings) * len(omegas)
    unit = np.eye(1 + 2 * count + len(lines))
    waves = unit[:, 1 : 2 * count : 2] + 1j * unit[:, 2 : 2 * count + 1 : 2]
    waves = waves.reshape(len(unit), len(headings), len(omegas))
    by_line = dict(zip(lines, unit[1 + 2 * count :], strict=True))
    return CaseTable(np.arange(len(unit)), headings, omegas, waves, unit[0], by_line)


def loading(climate, cases, bandwidth="narrow", combination="spectrum", fraction=1.0, **grid):
    exposure = exposure_to(
        climate, Grid(cases.headings, cases.omegas, **grid), bandwidth, combination
    )
    systems = systems_of(climate)
    return Loading("condition", fraction, exposure, responses_to(systems, cases), cases.static)


def peaked(random, count, headings=HEADINGS, omegas=OMEGAS):
    """(subcase, count) for `pairs`: a resonance and a broad hump, each strong on some headings."""
    omega, angle = omegas[:, None], np.radians(headings)[:, None, None]
    natural = np.exp(random.uniform(np.log(0.25), np.log(1.6), count))
    resonance = 1 / (1 - (omega / natural) ** 2 + 0.15j * omega / natural)
    hump = np.exp(-(((omega - random.uniform(0.3, 1.2, count)) / 0.25) ** 2) + 5j * omega)
    phases = random.uniform(0, 7, (2, count))
    waves = resonance * np.sin(angle + phases[0]) ** 3 * (omega / natural) ** random.integers(3)
    waves += random.uniform(0, 6, count) * hump * np.cos(angle + phases[1])
    parts = np.stack([waves.real, waves.imag], axis=2).reshape(-1, count)
    return np.vstack([np.zeros(count), 3 * parts])


def screened(loadings, detail, stresses, fibres=None, thickness=20.0):
    count = stresses[0].shape[2]
    fibres = np.arange(count) % 2 if fibres is None else fibres
    stresses = [each.astype(np.float32) for each in stresses]
    thickness = np.broadcast_to(thickness, count)
    return screen_surfaces(loadings, [detail], stresses, fibres, thickness, np.zeros(count, int))


def on_planes(stress):
    """(subcase, 3, surface) to (subcase, surface × 18)."""
    twice = np.radians(np.arange(0, 360, 20))
    xx, yy, xy = (stress[:, i, :, None].astype(float) for i in range(3))
    planes = (xx + yy) / 2 + (xx - yy) / 2 * np.cos(twice) + xy * np.sin(twice)
    return planes.reshape(len(stress), -1)


def plain_moments(waves, cases, stress, speed=0.0):
    """m0, m1, m2 and m4, each (state, column of `stress`), by trapezoids on a fine grid."""
    power = np.abs(np.tensordot(cases.coefficients, stress, (0, 0))) ** 2
    fine = np.linspace(cases.omegas[0], cases.omegas[-1], 1551)
    steps = np.gradient(fine) * np.r_[0.5, np.ones(len(fine) - 2), 0.5]
    hats = np.array([np.interp(fine, cases.omegas, one) for one in np.eye(len(cases.omegas))])
    columns = np.column_stack([waves.hs, waves.period, waves.peakedness])
    if not waves.spectrum.varies_with_height(waves.peakedness):
        columns[:, 0] = 1
    shapes, shape = np.unique(np.nan_to_num(columns, nan=-1), axis=0, return_inverse=True)
    density = waves.spectrum.densities(fine, *np.where(shapes < 0, np.nan, shapes).T) * steps
    means, mean = np.unique(waves.heading, return_inverse=True)
    shares = np.array([_shares(cases.headings, each, waves.spreading.exponent) for each in means])
    moments = np.zeros((4, len(waves.hs), stress.shape[1]))
    for h, heading in enumerate(cases.headings):
        encounter = np.abs(fine - fine**2 * speed * np.cos(np.radians(heading)) / 9.80665)
        for k, order in enumerate((0, 1, 2, 4)):
            unit = density * encounter**order @ hats.T @ power[h]
            moments[k] += (waves.hs**2 * shares[mean, h])[:, None] * unit[shape.ravel()]
    return moments


def _shares(headings, mean, exponent):
    if exponent is None:  # for even headings
        return np.maximum(1 - np.abs((headings - mean + 180) % 360 - 180) / headings[1], 0)
    offsets = np.arange(-89.875, 90, 0.25)
    nearest = np.abs((headings[:, None] - mean - offsets + 180) % 360 - 180).argmin(axis=0)
    density = np.cos(np.radians(offsets)) ** exponent
    return np.bincount(nearest, density, len(headings)) / density.sum()


def weibull(curve, q, h=2.0):
    """Mean damage of a cycle."""
    x = (curve.knee_stress / q) ** h
    m1, m2, log_a2 = curve.m1, curve.m2 or 1, curve.log_a2 or 0
    upper = q**m1 / 10**curve.log_a1 * math.gamma(1 + m1 / h) * gammaincc(1 + m1 / h, x)
    return upper + q**m2 / 10**log_a2 * math.gamma(1 + m2 / h) * gammainc(1 + m2 / h, x)


def plain_rate(moments, curve, method="narrow"):
    """Damage a second, with each formula as it is published."""
    m0, m1, m2, m4 = moments
    sigma, zero, peak = np.sqrt(m0), np.sqrt(m2 / m0) / (2 * np.pi), np.sqrt(m4 / m2) / (2 * np.pi)
    a1, a2, q = m1 / np.sqrt(m0 * m2), m2 / np.sqrt(m0 * m4), np.sqrt(8 * m0)
    narrow = zero * weibull(curve, q)
    if method == "narrow":
        return narrow
    if method == "wirsching":
        c, d = 0.926 - 0.033 * curve.m1, 1.587 * curve.m1 - 2.323
        return narrow * (c + (1 - c) * (1 - np.sqrt(1 - a2**2)) ** d)
    if method == "tovo-benasciutti":
        b = (a1 - a2) * (1.112 * (1 + a1 * a2 - (a1 + a2)) * np.exp(2.11 * a2) + a1 - a2)
        b /= (a2 - 1) ** 2
        return b * narrow + (1 - b) * peak * weibull(curve, q * a2)
    xm = m1 / m0 * np.sqrt(m2 / m4)
    g1 = 2 * (xm - a2**2) / (1 + a2**2)
    r = (a2 - xm - g1**2) / (1 - a2 - g1 + g1**2)
    g2 = (1 - a2 - g1 + g1**2) / (1 - r)
    g3 = 1 - g1 - g2
    scale = 2 * sigma * 1.25 * (a2 - g3 - g2 * r) / g1
    parts = (
        g1 * weibull(curve, scale, 1.0) + g2 * weibull(curve, q * abs(r)) + g3 * weibull(curve, q)
    )
    return peak * parts


def plain_damage(climate, cases, stress, curve, method="narrow", speed=0.0):
    """Damage a year for each column of `stress`, over the full product of the tables."""
    moments, probability = np.zeros((4, 1, stress.shape[1])), np.ones(1)
    for table in climate:
        own = sum(plain_moments(waves, cases, stress, speed) for waves in table.systems)
        moments = (moments[:, :, None] + own[:, None]).reshape(4, -1, stress.shape[1])
        probability = np.outer(probability, table.probability).ravel()
    return YEAR * probability @ plain_rate(moments, curve, method)
