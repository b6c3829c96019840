from dataclasses import replace

import numpy as np
import pytest

from seafatigue.damage import reduction, sn_curve
from seafatigue.damage.detail import Detail
from seafatigue.damage.seas import SeaStates, Waves
from seafatigue.damage.spectra import Spectrum
from seafatigue.damage.spreading import Spreading
from seafatigue.model.surfaces import AXIAL
from support.seas import (
    YEAR,
    diagram,
    loading,
    pairs,
    peaked,
    plain_damage,
    plain_moments,
    plain_rate,
    screened,
)

YEARLY = Detail(sn_curve("D"), design_life=1)
CASES = pairs()


def responses(count):
    return peaked(np.random.default_rng(3), count) * np.geomspace(0.1, 10, count)


def found(climate, stress, bandwidth="narrow"):
    prepared = loading(climate, CASES, bandwidth)
    assert prepared.exposure.reduction_error < 0.01
    assert (prepared.exposure.states.probability > 0).all()
    tensors = stress[:, None] * np.array([1, 0, 0])[:, None]
    fibres = np.full(stress.shape[1], AXIAL if bandwidth == "narrow" else 0)
    return screened([prepared], YEARLY, [tensors], fibres)[0]


def three_systems(headings):
    return [
        diagram("wind", [0.5, 1.5, 3, 5, 8], [5, 7, 9, 12], headings),
        diagram("swell", [0.5, 1, 2, 4], [10, 13, 17], [0, 135, 180], gamma=6, spreading=8),
        diagram("second", [0.3, 1, 2], [12, 16, 21], [90, 200, 270], gamma=7, spreading=None),
    ]


@pytest.mark.parametrize(
    ("headings", "bandwidth"),
    [([150], "wirsching"), (np.arange(0, 360, 22.5), "narrow")],
    ids=["listed", "by the lattice"],
)
def test_three_independent_systems_are_the_full_product(headings, bandwidth):
    climate, stress = three_systems(headings), responses(12)
    full = plain_damage(climate, CASES, stress, YEARLY.curve, bandwidth)
    assert found(climate, stress, bandwidth) == pytest.approx(full, rel=0.01)


def test_damage_that_comes_from_the_rarest_seas_is_kept():
    def rarely(hs, tp, heading):
        return np.where(hs > 5, 1e-5, 1) * np.where(tp > 15, 0.01, 1)

    climate = [
        diagram("wind", [0.1, 0.2, 0.3, 14], [6, 9, 13], [0, 90, 180], rarely),
        diagram("swell", [0.1, 0.2, 9], [9, 12, 20], [45, 135, 225], rarely, spreading=None),
        diagram("second", [0.1, 0.2, 0.3], [8, 11, 22], [0, 270, 315], rarely, gamma=7),
    ]
    stress = responses(24)
    full = plain_damage(climate, CASES, stress, YEARLY.curve)
    common = [replace(t, probability=t.probability * (t.systems[0].hs < 5)) for t in climate]
    assert np.median(plain_damage(common, CASES, stress, YEARLY.curve) / full) < 0.05
    assert found(climate, stress) == pytest.approx(full, rel=0.01)


def hindcast(rows):
    random = np.random.default_rng(4)
    systems = []
    for name, height, base, heading, spreading in (
        ("wind", 2, 3, 180, 2),
        ("swell", 1.3, 10, 90, None),
    ):
        hs = height * random.weibull(1.4, rows)
        tp = ((base + 3 * np.sqrt(hs)) * random.lognormal(0, 0.12, rows)).round(1)
        headings = (heading + 8 * hs + random.normal(0, 50, rows)).round() % 360
        spectrum = Spectrum("jonswap", "tp")
        systems.append(Waves(name, hs, tp, headings, 0 * hs + 3.3, spectrum, Spreading(spreading)))
    return SeaStates(np.full(rows, 1 / rows), tuple(systems))


def test_a_hindcast_is_the_sum_over_its_rows():
    table, stress = hindcast(200_000), responses(6)
    moments = sum(plain_moments(waves, CASES, stress) for waves in table.systems)
    rows = YEAR * plain_rate(moments, YEARLY.curve).mean(axis=0)
    assert found([table], stress) == pytest.approx(rows, rel=0.01)


def test_a_long_crested_hindcast_about_the_heading_of_no_roll():
    random = np.random.default_rng(5)
    headings = np.append(random.normal(180, 12, 20_000).round(), [0, 359])
    hs, tp, gamma = random.uniform(1, 3, len(headings)), 0 * headings + 9, 0 * headings + 3.3
    waves = Waves("swell", hs, tp, headings, gamma, Spectrum("jonswap", "tp"), Spreading(None))
    rolling = np.abs(np.sin(np.radians(CASES.headings))).repeat(2 * len(CASES.omegas))
    stress = 20 * np.append(0, rolling + 0.001)[:, None]
    rows = YEAR * plain_rate(plain_moments(waves, CASES, stress), YEARLY.curve).mean(axis=0)
    table = SeaStates(np.full(len(hs), 1 / len(hs)), (waves,))
    assert found([table], stress) == pytest.approx(rows, rel=0.003)


def test_the_same_input_gives_the_same_states():
    first, second = (loading(three_systems([150]), CASES).exposure.states for _ in range(2))
    assert len(first) == reduction.FEWEST_STATES
    assert np.array_equal(first.groups, second.groups)
    assert np.array_equal(first.probability, second.probability)
