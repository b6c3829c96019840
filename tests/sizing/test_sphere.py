"""The membrane forces against statics: of an element, and of the cap beyond a parallel circle."""

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad

from seafatigue.sizing import sphere

R, LIQUID, WEIGHT, SWAY, OPENING = 20.0, 4.9, 1.5, 0.6, 0.1


def sway_pressure(angle, azimuth):
    """Depth below the highest point under tilted gravity, less the depth at rest."""
    x, z = R * np.sin(angle) * np.cos(azimuth), R * np.cos(angle)
    return LIQUID * (R * np.hypot(SWAY, 1) + SWAY * x - z) - LIQUID * (R - z)


# Forces at (angle, lower, azimuth); and the load per area, outwards and down the meridian.
LOADS = {
    "pressure": (lambda a, lower, _: sphere.pressure_forces(a, R, 25), lambda a, _: (25, 0)),
    "weight": (
        lambda a, lower, _: sphere.weight_forces(a, lower, R, WEIGHT, OPENING),
        lambda a, _: WEIGHT * (a > OPENING) * np.array([-np.cos(a), np.sin(a)]),
    ),
    "full": (
        lambda a, lower, _: sphere.full_forces(a, lower, R, LIQUID),
        lambda a, _: (LIQUID * R * (1 - np.cos(a)), 0),
    ),
    "half": (
        lambda a, lower, _: sphere.half_full_forces(a, lower, R, LIQUID),
        lambda a, _: (LIQUID * R * max(-np.cos(a), 0), 0),
    ),
    "ring": (lambda a, lower, _: sphere.ring_forces(a, lower, R, 400, 0.1), lambda a, _: (0, 0)),
    "sway": (
        lambda a, lower, azimuth: sphere.sway_forces(a, lower, R, LIQUID, SWAY, azimuth),
        lambda a, azimuth: (sway_pressure(a, azimuth), 0),
    ),
}
ANGLES = np.radians([12, 50, 88, 92, 125, 170])


def forces(name, angle, azimuth=0.0):
    return LOADS[name][0](np.array([angle]), angle > np.pi / 2, azimuth)[:, 0]


@pytest.mark.parametrize("name", LOADS)
def test_an_element_is_in_equilibrium(name):
    step, azimuth = 1e-5, 0.7
    for angle in ANGLES:
        meridional, hoop, shear = forces(name, angle, azimuth)
        above, below = (np.sin(a) * forces(name, a, azimuth) for a in (angle - step, angle + step))
        before, after = (forces(name, angle, each) for each in (azimuth - step, azimuth + step))
        down, around = (below - above) / (2 * step), (after - before) / (2 * step)
        outwards, along = LOADS[name][1](angle, azimuth)
        residuals = [
            down[0] + around[2] - hoop * np.cos(angle) + R * np.sin(angle) * along,
            down[2] + around[1] + shear * np.cos(angle),
            meridional + hoop - R * outwards,
        ]
        assert residuals == approx([0, 0, 0], abs=1e-5)


@pytest.mark.parametrize("name", ["pressure", "weight", "full", "half", "ring"])
def test_the_meridians_carry_the_cap(name):
    def upwards(a):
        outwards, along = LOADS[name][1](a, 0)
        return (outwards * np.cos(a) - along * np.sin(a)) * 2 * np.pi * R**2 * np.sin(a)

    for angle in ANGLES:
        lower = angle > np.pi / 2
        load = quad(upwards, *((angle, np.pi) if lower else (0, angle)), points=[OPENING])[0]
        load -= 400 * (name == "ring")
        pull = forces(name, angle)[0] * 2 * np.pi * R * np.sin(angle) ** 2
        assert pull == approx(-load if lower else load)


def test_the_equator_carries_the_swaying_cargo_in_shear():
    azimuths = np.linspace(0, 2 * np.pi, 8, endpoint=False)
    jumps = [
        forces("sway", np.pi / 2, a)[2] - forces("sway", np.pi / 2 + 1e-9, a)[2] for a in azimuths
    ]
    carried = np.mean(jumps * np.sin(azimuths)) * 2 * np.pi * R
    assert carried == approx(SWAY * LIQUID * 4 / 3 * np.pi * R**3)


def partly_filled(angle, level):
    """Meridional and hoop force by integrating the pressure; angles from the lowest point."""

    def pressure(a):
        return LIQUID * R * max(np.cos(a) - np.cos(level), 0)

    load = quad(lambda a: pressure(a) * np.cos(a) * np.sin(a), 0, min(angle, level))[0]
    meridional = R * load / np.sin(angle) ** 2
    return meridional, R * pressure(angle) - meridional


@pytest.mark.parametrize("angle", np.radians([20, 60, 90, 125]))
def test_partial_filling_by_integration_over_every_level(angle):
    levels = np.append(np.linspace(0.05, 3.1, 60), angle)
    worst = min((partly_filled(angle, level) for level in levels), key=lambda pair: pair[1])
    assert sphere.waterline_forces(np.array([angle]), R, LIQUID)[:2, 0] == approx(worst)


def test_resultants_lie_on_the_far_side_of_the_ellipse():
    turn = np.linspace(0, np.pi, 400_001)
    across, down = 0.628 * np.sin(turn), 1 + 0.732 * np.cos(turn)
    skews, sizes = np.arctan2(across, down), np.hypot(across, down)
    far = slice(skews.argmax())
    assert sphere.largest_skew(0.628, 0.732) == approx(skews.max())
    for skew in np.radians([0, 15, 30, 42]):
        expected = np.interp(skew, skews[far], sizes[far])
        assert sphere.resultant_acceleration(skew, 0.628, 0.732) == approx(expected)
