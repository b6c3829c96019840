from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import cumulative_trapezoid, trapezoid

from seafatigue.damage import sn_curve
from seafatigue.damage.detail import Corrosion, Detail
from seafatigue.damage.planes import Planes
from seafatigue.damage.seas import DesignLoad, LineLoad, SeaStates
from seafatigue.model.errors import InputError
from seafatigue.model.surfaces import AXIAL
from support.seas import (
    YEAR,
    diagram,
    loading,
    pairs,
    peaked,
    plain_damage,
    plain_moments,
    screened,
)

D = Detail(sn_curve("D"), design_life=20, scf=1.2)
BARE = sn_curve("D", "free-corrosion")
SEA = diagram("sea", [0.5, 2, 5], [6, 9, 14], [0, 100, 180])
SWELL = diagram("swell", [1, 3], [12, 17], [45, 200], gamma=6, spreading=None)
CASES = pairs()
MEMBRANE, BENDING = np.split(0.2 * peaked(np.random.default_rng(6), 8), 2, axis=1)


def planes(climate=(SEA,), membrane=MEMBRANE, bending=BENDING, cases=CASES, **options):
    return Planes([loading(climate, cases, **options)], [membrane], [bending])


@pytest.mark.parametrize("bandwidth", ["narrow", "wirsching", "dirlik", "tovo-benasciutti"])
def test_damage_is_the_plain_sum(bandwidth):
    size = np.array([1e-3, 1, 10, 1e3])
    assessed = planes([SEA, SWELL], size * MEMBRANE, size * BENDING, bandwidth=bandwidth)
    damage, life = assessed.assess(replace(D, bending_factor=0.6), 50, None)
    stress = 1.2 * 2**0.2 * size * (MEMBRANE + 0.6 * BENDING)
    plain = 20 * plain_damage([SEA, SWELL], CASES, stress, D.curve, bandwidth)
    assert damage == pytest.approx(plain, rel=5e-4, abs=0)
    assert life == pytest.approx(20 / damage)


def test_dual_narrowband_is_what_screening_gives():
    assessed = planes([SEA, SWELL], bending=0 * BENDING, combination="dual-narrowband")
    tensors = MEMBRANE[:, None] * np.array([1, 0, 0])[:, None]
    kernel = screened(assessed.loadings, D, [tensors])[0]
    assert assessed.assess(D, 20, None)[0] == pytest.approx(kernel, rel=1e-3)


def with_mean_stress(m0, m2, static, zeta, probability):
    """A year's damage, by integrating each state's Rayleigh density."""
    x = np.linspace(1e-4, 6, 1500)[:, None, None]
    ranges = x * np.sqrt(8 * m0)
    tension, compression = np.maximum(static + ranges / 2, 0), np.maximum(ranges / 2 - static, 0)
    reduced = ranges * (tension + zeta * compression) / (tension + compression)
    cycle = trapezoid(2 * x * np.exp(-(x**2)) * D.curve.damage(reduced), x, axis=0)
    return YEAR * probability @ (np.sqrt(m2 / m0) / (2 * np.pi) * cycle)


def test_mean_stress_reduces_each_cycle():
    stress = MEMBRANE.copy()
    stress[0] = [-500, -10, 5, 500]
    damage = planes(membrane=stress, bending=0 * stress).assess(D, 20, 0.6)[0]
    m0, _, m2, _ = plain_moments(SEA.systems[0], CASES, 1.2 * stress)
    plain = with_mean_stress(m0, m2, 1.2 * stress[0], 0.6, SEA.probability)
    assert damage == pytest.approx(20 * plain, rel=1e-3)


def test_a_lines_mean_joins_the_static_stress_of_its_sea_state():
    cases, (waves,) = pairs(lines=["mooring"]), SEA.systems
    line = LineLoad("drift", "mooring", 900 * waves.hs, 100 * waves.hs, 0 * waves.hs + 80)
    stress = np.vstack([MEMBRANE, [0.004, -0.006, 0.01, 0]])
    stress[0] = -12
    assessed = planes([replace(SEA, systems=(waves, line))], stress, 0 * stress, cases)
    m0, _, m2, _ = plain_moments(waves, cases, stress)
    variance = np.outer(line.std, stress[-1]) ** 2
    moments = m0 + variance, m2 + variance * (2 * np.pi / 80) ** 2
    plain = with_mean_stress(*moments, -12 + np.outer(line.mean, stress[-1]), 0.7, SEA.probability)
    assert assessed.assess(replace(D, scf=1), 20, 0.7)[0] == pytest.approx(20 * plain, rel=5e-3)


def test_mean_stress_needs_a_static_row():
    with pytest.raises(InputError, match="add a static subcase"):
        planes(cases=replace(CASES, static=None)).assess(D, 20, 0.7)


def corroded(membrane, bending, corrosion, thickness):
    """Damage after 20 years, and the life, by small steps of time."""
    ratio = np.geomspace(1, 100, 900)
    years = (thickness - thickness / ratio) / corrosion.rate
    stress = 1.2 * (np.outer(membrane, ratio) + np.outer(bending, ratio**2))
    coated = plain_damage([SEA], CASES, stress[:, :1], D.curve)[0]
    rates = plain_damage([SEA], CASES, stress, corrosion.curve)
    damage = np.r_[
        0, corrosion.coating_life * coated + cumulative_trapezoid(rates, years, initial=0)
    ]
    years = np.r_[0, corrosion.coating_life + years]
    return np.interp(20, years, damage), np.interp(1, damage, years)


@pytest.mark.parametrize("size", [0.15, 1, 6])
@pytest.mark.parametrize(
    "corrosion",
    [
        Corrosion(5, BARE, 0.3),
        Corrosion(0, sn_curve("D", "cathodic"), 0.2),
        Corrosion(25, BARE, 0.3),
    ],
)
def test_corrosion_in_refinement_and_screening_is_the_sum_over_small_steps(corrosion, size):
    detail = replace(D, corrosion=corrosion)
    membrane, bending = size * MEMBRANE[:, :1], size * 0.5 * BENDING[:, :1]
    expected = corroded(membrane, bending, corrosion, 16)
    assessed = planes(membrane=membrane, bending=bending)
    assert np.ravel(assessed.assess(detail, 16, None)) == pytest.approx(expected, rel=0.005)
    surfaces = np.hstack([membrane - bending, membrane + bending])
    tensors = surfaces[:, None] * np.array([1, 0, 0])[:, None]
    damage, life, _ = screened(assessed.loadings, detail, [tensors], thickness=16.0)
    assert [damage[1], life[1]] == pytest.approx(expected, rel=0.005)


def test_what_has_no_thickness_only_changes_curve():
    tensors = MEMBRANE[:, None] * np.array([1, 0, 0])[:, None]
    detail = replace(D, corrosion=Corrosion(5, BARE, 0.3))
    found = screened([loading([SEA], CASES)], detail, [tensors], np.full(4, AXIAL), np.nan)
    coated, bare = (plain_damage([SEA], CASES, 1.2 * MEMBRANE, each) for each in (D.curve, BARE))
    assert found[0] == pytest.approx(5 * coated + 15 * bare, rel=1e-3)
    assert found[1] == pytest.approx(5 + (1 - 5 * coated) / bare, rel=1e-3)


def test_a_plate_that_corrodes_away_is_refused():
    with pytest.raises(InputError, match="a plate of 4 mm is gone"):
        planes().assess(replace(D, corrosion=Corrosion(5, BARE, 0.3)), 4, None)


@pytest.mark.parametrize("size", [1e-3, 1, 300])
@pytest.mark.parametrize("corrosion", [None, Corrosion(5, BARE, 0.1)])
def test_at_the_allowable_factor_usage_is_one(corrosion, size):
    detail, stress = replace(D, dff=3, corrosion=corrosion), size * MEMBRANE
    stress[0] = -20 * size
    factor = planes(membrane=stress, bending=size * BENDING).allowable_factor(detail, 20, 0.7)
    scaled = planes(membrane=factor * stress, bending=factor * size * BENDING)
    assert scaled.assess(detail, 20, 0.7)[1].min() == pytest.approx(60, rel=1e-3)


def test_no_stress_has_no_damage_and_any_factor():
    idle = planes(membrane=0 * MEMBRANE, bending=0 * BENDING, bandwidth="dirlik")
    assert idle.assess(D, 20, 0.7)[0].tolist() == [0] * 4
    assert idle.allowable_factor(D, 20, 0.7) == np.inf
    assert np.isnan(idle.breakdown(D, 20, 0.7, 0).weibull_shape)


def test_the_breakdown_gives_each_heading_and_sea_state_its_own_damage():
    story = planes([SEA, SWELL]).breakdown(D, 20, None, plane=2)
    stress = 1.2 * (MEMBRANE + BENDING)[:, 2:3]

    def damage_where(chosen):
        part = replace(SWELL, probability=SWELL.probability * chosen)
        return pytest.approx(20 * plain_damage([SEA, part], CASES, stress, D.curve)[0], rel=1e-3)

    (swell,), headings, states = SWELL.systems, story.by_heading, story.by_sea_state
    assert story.by_condition["condition"] == damage_where(1)
    assert headings["damage"][headings["sea"] == "sea"].sum() == damage_where(1)
    assert headings["damage"][headings["heading"] == 200][0] == damage_where(swell.heading == 200)
    cell = (states["hs"] == 3) & (states["period"] == 17)
    assert states["damage"][cell][0] == damage_where((swell.hs == 3) & (swell.period == 17))


def test_the_breakdown_of_a_corroding_plate_sums_to_its_damage():
    assessed, detail = planes(), replace(D, corrosion=Corrosion(5, BARE, 0.2))
    by_heading = assessed.breakdown(detail, 20, 0.7, plane=1).by_heading
    assert by_heading["damage"].sum() == pytest.approx(assessed.assess(detail, 20, 0.7)[0][1])


def test_the_exceedance_curve_of_weibull_ranges_gives_back_their_shape():
    design = SeaStates(np.ones(1), (DesignLoad("design", 0.8, 20 * YEAR / 1e8, 1e8, 1.0),))
    stress = np.zeros((len(CASES.subcases), 1))
    stress[0] = 390.7 / 1.2
    story = planes([design], stress, 0 * stress).breakdown(D, 20, None, 0)
    assert story.by_condition["condition"] == pytest.approx(1, rel=0.003)
    assert (story.cycles, story.ranges[-1]) == pytest.approx((1e8, 390.7), rel=0.003)
    scale = 390.7 / np.log(1e8) ** 1.25
    assert (story.weibull_shape, story.weibull_scale) == pytest.approx((0.8, scale), rel=0.002)
