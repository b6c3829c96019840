import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from seafatigue.model.errors import InputError, collected_warnings
from seafatigue.sizing import size_longitudinal
from support.sizing import changed, sample


def tee(**keys):
    return changed(sample("longitudinal")["tee at a frame"].inputs, **keys)


def test_a_300_m_ship_at_150_mpa():
    result = sample("longitudinal")["tee at a frame"].result
    assert result.stress_range == approx(150)
    assert round(result.damage_in_air, 4) == 0.4785
    assert round(result.allowable_range_in_air, 2) == 185.96


@pytest.mark.parametrize("thickness", [16, 35])
def test_damage_is_miners_sum_over_the_weibull_ranges(thickness):
    edges = np.linspace(0, 1500, 300_001)
    ranges = (edges[1:] + edges[:-1]) / 2
    exceeded = 1e-4 ** ((edges / 150) ** (1.1 - 0.35 * 200 / 300))
    counts = -np.diff(exceeded) * 5.35e8 / (4 * math.log10(300))
    thinning = max(math.log10(thickness / 22), 0) / 4
    first = 10 ** (12.182 - 3 * thinning) / ranges**3
    second = 10 ** (15.627 - 5 * thinning) / ranges**5
    air, corroded = (
        (counts / np.where(first <= 1e7, first, second)).sum(),
        (2 * counts / first).sum(),
    )
    result = size_longitudinal(tee(flange_thickness=thickness))
    assert (result.damage_in_air, result.damage_corroded) == approx((air, corroded), rel=1e-4)
    assert result.damage == approx((air + corroded) / 2, rel=1e-4)


def test_lifetime_range_is_exceeded_once_in_the_life():
    result = size_longitudinal(tee(design_life=25))
    ratio = result.allowable_lifetime_range / result.allowable_range
    assert result.cycles == approx(1.25 * 5.35e8 / (4 * math.log10(300)))
    assert result.cycles * 1e-4 ** (ratio**result.weibull_shape) == approx(1)


def test_a_built_in_curve_corrodes_as_its_standard_says():
    result = size_longitudinal(tee(curve="D", weibull_shape=1.0))
    scale = 150 / math.log(1e4)
    assert result.damage_corroded == approx(result.cycles * 6 * scale**3 / 10**11.687)


@pytest.mark.parametrize(
    ("keys", "stress"),
    [
        ({"support": "frame"}, 0),
        ({"support": "soft-bracket"}, 0),
        ({"support": "bulkhead"}, 50),
        # 6 E I δ / l² over Z, in N and mm
        (
            {"support": "bulkhead", "relative_deflection": 2, "inertia": 3e4},
            6 * 206e3 * 3e8 * 2 / 5000**2 / 1e6,
        ),
    ],
)
def test_deflection_of_the_frames(keys, stress):
    result = size_longitudinal(tee(**keys))
    assert result.nominal_deflection_range == approx(stress)
    assert result.stress_range == approx(150 + 1.2 * stress)


def test_an_angle_with_tabulated_scfs_and_their_caveat():
    with collected_warnings() as warnings:
        result = size_longitudinal(sample("longitudinal")["angle at the bulkhead"].inputs)
    warping = 1.68 * (0.38 + 16 / 52) * (0.44**2 + 0.28 * 0.44)
    assert result.nominal_pressure_range == approx((1 + warping) * 62.5)
    assert (result.lateral_scf, result.axial_scf) == (1.47, 1.48)
    assert "unverified" in warnings[0]


def test_scfs_from_a_shell_model():
    distances = [0, 10, 20, 30]
    lateral = {"pressure": 30, "distances": distances, "stresses": [80, 75, 70, 65]}
    axial = {"displacement": 2, "distances": distances, "stresses": [103, 100, 97, 94]}
    beam = tee(lateral_scf=None, axial_scf=None, lateral_readout=lateral, axial_readout=axial)
    result = size_longitudinal(beam)
    assert (result.lateral_scf, result.axial_scf) == approx((80 / 50, 103 / 82.4))
    with pytest.raises(InputError, match="axial_readout: these stresses give an SCF"):
        size_longitudinal(changed(beam, axial_readout={**axial, "displacement": 0.01}))


@pytest.mark.parametrize(("girder", "factor"), [(0, 0.9), (26, 0.9), (27, 1.0)])
def test_only_a_compressive_mean_lowers_the_range(girder, factor):
    result = size_longitudinal(tee(mean_pressure=-10, mean_hull_girder_stress=girder))
    assert result.mean_stress == approx(-20 + 0.75 * girder)
    assert result.damage == approx(size_longitudinal(tee(pressure=75 * factor - 15)).damage)


@settings(max_examples=40)
@given(
    pressure=st.floats(20, 150),
    mean_pressure=st.floats(-100, 100),
    mean_girder=st.floats(-150, 150),
    support=st.sampled_from(["frame", "bulkhead"]),
    dff=st.sampled_from([1, 3]),
)
def test_the_required_modulus_passes(pressure, mean_pressure, mean_girder, support, dff):
    means = {"mean_pressure": mean_pressure, "mean_hull_girder_stress": mean_girder}
    beam = tee(pressure=pressure, support=support, dff=dff, **means)
    required = size_longitudinal(beam).required_section_modulus
    for margin in (1, 1.05, 1.1, 1.2):
        assert size_longitudinal(changed(beam, section_modulus=margin * required)).passed
    if mean_pressure * mean_girder > 0:  # else the mean may change sign, and damage jump
        assert not size_longitudinal(changed(beam, section_modulus=0.999 * required)).passed


def test_with_a_given_deflection_the_required_modulus_is_for_the_same_depth():
    beam = tee(support="bulkhead", relative_deflection=2, inertia=3e4)
    result = size_longitudinal(beam)
    required = result.required_section_modulus
    limit = size_longitudinal(changed(beam, section_modulus=required, inertia=30 * required))
    assert (limit.damage, limit.stress_range) == approx((1, result.allowable_range))


def test_a_deck_longitudinal_is_told_that_the_method_does_not_suit_it():
    with collected_warnings() as warnings:
        result = size_longitudinal(tee(pressure=5, hull_girder_stress=250))
    assert result.required_section_modulus == math.inf
    assert "correlation_factor = 1" in warnings[0]
    assert "no section modulus passes" in warnings[1]


READOUT = {"pressure": 30, "distances": [10, 20, 30, 40], "stresses": [80, 75, 70, 65]}
NO_SCFS = {"lateral_scf": None, "axial_scf": None}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"flange_offset": 40}, "give flange_breadth and web_area"),
        ({"flange_offset": 60, "flange_breadth": 100, "web_area": 40}, "at most half"),
        ({"relative_deflection": 2}, 'support = "bulkhead"'),
        ({"relative_deflection": 2, "support": "bulkhead"}, "give inertia"),
        ({"mean_deflection": 2}, "goes with relative_deflection"),
        ({"lateral_readout": {**READOUT, "distances": [2, 2, 20, 30]}}, "four different"),
        ({"axial_scf": None}, "give axial_scf"),
        ({"detail": "LF-1"}, "found: detail, lateral_scf"),
        ({**NO_SCFS, "detail": "LF1"}, 'did you mean "LF-1"'),
        ({**NO_SCFS, "detail": "LF-1"}, "give hull and side"),
        ({**NO_SCFS, "detail": "LB-1", "hull": "double", "side": "left"}, "single hull only"),
        ({"lateral_scf": None, "lateral_readout": READOUT}, "must reach from 8 to 24 mm"),
    ],
)
def test_contradictions_are_refused(keys, message):
    with pytest.raises(ValueError, match=message):
        tee(**keys)
