import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from pytest import approx

from seafatigue.model.errors import InputError, collected_warnings
from seafatigue.sizing import size_tanks
from seafatigue.sizing.spherical_tank import design_thicknesses
from seafatigue.sizing.tank import ZoneThicknesses
from seafatigue.sizing.tank_loads import equivalent_force
from support.sizing import changed, sample

R = 20.23
HEAD = 0.5 * 9.80665 * R**2  # ρ g R² of the sample's cargo, N/mm
NOTHING = {"angles": [0, 180], "meridional": [0, 0], "hoop": [0, 0]}


def tank(**keys):
    return changed(sample("spherical-tank")["No. 1"].inputs, **keys)


def bare(**keys):
    """The zones of a whole sphere that nothing but its contents load."""
    plain = {"self_weight": 0, "dome_mass": 0, "tower_mass": 0, "zone_angles": [24, 53, 81, 90]}
    with collected_warnings():
        (result,) = size_tanks([tank(**plain | {"still_water": NOTHING, "wave": NOTHING} | keys)])
    return result.zone


def test_the_three_rules_turn_tables_16_and_17_into_table_18():
    first = [[32, 30], [29, 27], [43], [49], [57], [46], [44, 40, 39], [48, 41, 41]]
    others = [[32, 30], [29, 27], [39], [45], [56], [45], [38, 40, 39], [42, 41, 41]]
    required = np.array([[max(zone) for zone in table] for table in (first, others)], float)
    assert design_thicknesses(required, np.array([R, R]), 1.0).tolist() == [
        [32, 31, 43, 49, 57, 46, 44, 48],
        [32, 29, 39, 49, 57, 45, 40, 42],
    ]


@settings(max_examples=30)
@given(arrays(float, (2, 8), elements=st.integers(0, 1200).map(lambda tenths: tenths / 10)))
def test_the_design_obeys_the_rules_and_no_plate_could_be_thinner(required):
    def obeys(thickness):
        ratios = thickness[:, 1:] / thickness[:, :-1]
        return (
            (thickness >= np.maximum(required, [[20230 / 750], [15000 / 750]])).all()
            and np.maximum(ratios, 1 / ratios).max() <= 1.4 + 1e-12
            and (thickness[0, 3:5] == thickness[1, 3:5]).all()
        )

    design = design_thicknesses(required, np.array([R, 15.0]), 0.5)
    assert obeys(design)
    for tanks, zone in itertools.product([[0], [1], [0, 1]], range(8)):
        thinner = design.copy()
        thinner[tanks, zone] -= 0.5
        assert not obeys(thinner)


def test_the_combination_finds_the_worst_of_all_eight_signs():
    static, dynamic = np.random.default_rng(1).normal(size=(2, 3, 50))
    cases = [
        static + np.c_[list(signs)] * dynamic for signs in itertools.product([1, -1], repeat=3)
    ]
    worst = np.max([np.sqrt(x**2 + y**2 - x * y + 3 * xy**2) for x, y, xy in cases], axis=0)
    assert equivalent_force(static, np.abs(dynamic)) == approx(worst)


def test_static_conditions_at_the_poles():
    zones = bare()
    top, bottom = zones["7"], zones["1"]
    assert top.discharge.thickness == approx((HEAD + 20 * R / 2) / 80)
    assert bottom.discharge.thickness == approx((1.5 * HEAD + 20 * R / 2) / 80)
    assert (top.test.filling, top.test.thickness) == ("empty", approx(200 * R / 2 / 80))
    assert (bottom.test.filling, bottom.test.thickness) == ("half", approx((60 * R + HEAD) / 80))


def test_seagoing_just_above_the_equator():
    worst = bare()["4U"].seagoing
    surge, sway = ((np.hypot(a, 1) - 1) / 2 for a in (0.201, 0.628))
    assert worst.angle == approx(90)
    assert worst.static_meridional == approx(HEAD / 6 + 25 * R / 2)
    assert worst.static_hoop == approx(5 * HEAD / 6 + 25 * R / 2)
    assert worst.dynamic_meridional == approx(HEAD * np.linalg.norm([0.732 / 6, sway, surge]))
    assert worst.dynamic_hoop == approx(HEAD * np.linalg.norm([0.61, 0.628 + sway, surge]))
    assert worst.dynamic_shear == approx(HEAD * 0.201 * 2 / 3)


def test_each_force_curve_acts_in_its_own_conditions():
    curve = {"angles": [0, 180], "meridional": [100, 100], "hoop": [100, 100]}
    plain = bare()["7"]

    def affected(key):
        zone = bare(**{key: curve})["7"]
        names = ["seagoing", "discharge", "test"]
        return [n for n in names if getattr(zone, n).thickness > getattr(plain, n).thickness + 0.05]

    assert affected("still_water") == ["seagoing", "discharge", "test"]
    assert affected("thermal") == ["seagoing", "discharge"]
    assert affected("wave") == ["seagoing"]


def test_buckling_of_a_tank_that_only_heaves():
    """The worst case is then an upright, half-full tank, whose equator carries all the cargo."""
    hull = {"angles": [0, 180], "meridional": [50, 50], "hoop": [-40, -40]}
    wave = {"angles": [0, 180], "meridional": [-70, -70], "hoop": [60, 60]}
    factors = changed(tank().partial_filling, interaction_factor=1.1, pressure_factor=1.3)
    zones = bare(transverse_acceleration=0.01, still_water=hull, wave=wave, partial_filling=factors)
    worst = zones["4L"].partial_filling
    cargo, outside = 1.2 * 1.732 * HEAD / 3, -1.3 * 5 * R / 2
    assert (worst.angle, worst.skew_angle, worst.filled_share) == approx((90, 0, 0.5))
    assert worst.design_hoop == approx(-cargo - 1.1 * 100 + outside)
    assert worst.design_meridional == approx(cargo + 1.1 * 120 + outside)
    classical = 71000 * worst.thickness / (1e3 * R) / np.sqrt(3 * 0.91)
    assert -worst.design_hoop / worst.thickness == approx(0.5 * classical)


def test_the_worst_tilt_against_a_walk_round_the_ellipse():
    turn = np.linspace(0, np.pi, 2001)
    across, down = 0.8 * 0.628 * np.sin(turn), 1 + 0.732 * np.cos(turn)
    fill = np.pi / 2 + np.arctan2(across, down)
    depth = R * (1 - np.cos(fill))
    weight = 0.5 * 9.80665 * np.pi * depth**2 * (R - depth / 3) * np.hypot(across, down)
    hoop = -weight / (2 * np.pi * R * np.sin(fill) ** 2)
    reduced = changed(tank().partial_filling, transverse_shares=[0.8])
    worst = bare(partial_filling=reduced)["4L"].partial_filling
    assert worst.cargo_hoop == approx(hoop.min(), rel=1e-3)  # whole degrees of skew


def test_mass_is_that_of_the_shell():
    area = sum(zone.area for zone in bare().values())
    assert area == approx(2 * np.pi * R**2 * (1 + np.cos(np.radians(8))))
    first, others = (member.result for member in sample("spherical-tank").values())
    volume = sum(zone.area * zone.design_thickness / 1e3 for zone in first.zone.values())
    assert first.mass == approx(2.66 * volume)
    assert first.mass_of_all_tanks == approx(first.mass + 3 * others.mass)


def test_the_design_passes_as_built_and_each_rule_can_fail():
    design = [zone.design_thickness for zone in size_tanks([tank()])[0].zone.values()]
    plates = dict(zip(ZoneThicknesses.model_fields, design, strict=True))

    def failed(**thicknesses):
        offered = [tank(thickness=plates | thicknesses), tank(thickness=plates)]
        return [c.name for result in size_tanks(offered) for c in result.criteria if not c.passed]

    assert failed() == []
    assert failed(zone_1=plates["zone_1"] - 1) == ["zone 1, seagoing"]
    assert failed(zone_7=26) == ["zone 7, discharge", "minimum thickness"]
    assert failed(zone_6=28) == ["ratio of neighbours"]
    assert failed(zone_4l=55) == ["zone 4L in common"]


def test_a_shell_heavier_than_assumed_is_pointed_out():
    with collected_warnings() as warnings:
        size_tanks([tank(self_weight=0.5)])
    assert "more than self_weight" in warnings[0]


def test_tanks_share_their_step():
    with pytest.raises(InputError, match="thickness_step"):
        size_tanks([tank(), tank(thickness_step=0.5)])


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"zone_angles": [53, 24, 81, 89]}, "four rising zone_angles"),
        ({"zone_angles": [24, 53, 81]}, "four rising zone_angles"),
        ({"vertical_acceleration": 7.18}, "give it in g"),
        ({"wave": {**NOTHING, "angles": [0, 90]}}, "to 180 at the bottom"),
        ({"wave": {**NOTHING, "hoop": [0]}}, "hoop has 1 values"),
    ],
)
def test_contradictions_are_refused(keys, message):
    with pytest.raises(ValueError, match=message):
        tank(**keys)
