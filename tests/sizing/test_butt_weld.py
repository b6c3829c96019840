import math

import pytest
from pytest import approx

from seafatigue.model.errors import collected_warnings
from seafatigue.sizing import size_butt_weld
from support.sizing import changed, sample

# Tables 2 to 5 of the paper: ranges and damages of the three phases, and the life.
PRINTED = {
    "bead": ([120.67, 345.20, 268.68], [0.0090, 0.0024, 0.0011], 1594),
    "taper": ([167.73, 479.80, 373.44], [0.0242, 0.0064, 0.0030], 594),
}


def weld(name, **keys):
    return changed(sample("butt-weld")[name].inputs, **keys)


@pytest.mark.parametrize("name", PRINTED)
def test_tables_of_the_paper_with_its_rounded_scf(name):
    ranges, damages, life = PRINTED[name]
    result = sample("butt-weld")[f"{name}, rounded SCF"].result
    assert [phase.stress_range for phase in result.phase.values()] == approx(ranges, abs=0.01)
    assert [round(phase.damage, 4) for phase in result.phase.values()] == damages
    assert result.life == approx(life, rel=0.0015)  # it rests on a wave period of three digits


def test_scfs_from_the_shape():
    bead, taper = (sample("butt-weld")[name].result for name in PRINTED)
    assert (round(bead.toe_angle, 2), round(bead.weld_scf, 3)) == (61.93, 1.585)
    factors = taper.geometry_scf, taper.weld_scf, taper.eccentricity_scf
    assert factors == approx((1.351, 1.633, 1.0), abs=0.0005)
    assert (round(bead.scf, 2), round(taper.scf, 2)) == (1.59, 2.21)


def test_eccentricity_raises_both_of_its_factors():
    result = size_butt_weld(weld("taper", eccentricity=3))
    assert result.weld_scf == approx(1.4 * (1 + 23 / 120))
    assert result.eccentricity_scf == approx(1 + 0.72 / 6.832)
    assert result.scf == approx(result.geometry_scf * result.weld_scf * result.eccentricity_scf)


@pytest.mark.parametrize(("coating_life", "factor"), [(0, 2), (5, 1.75), (20, 1), (30, 1)])
def test_bare_years_count_double(coating_life, factor):
    site = size_butt_weld(weld("bead", coating_life=coating_life)).phase["site"]
    assert site.damage == approx(factor * site.damage_in_air)


@pytest.mark.parametrize("keys", [{}, {"curve": "D", "dff": 3, "thickness": 40}])
def test_each_inverse_answer_just_passes(keys):
    given = weld("taper", **keys)
    result = size_butt_weld(given)
    at_scf = size_butt_weld(changed(given, scf=result.allowable_scf))
    modulus = result.required_hull_section_modulus
    for limit in (at_scf, size_butt_weld(changed(given, hull_section_modulus=modulus))):
        assert limit.passed
        assert limit.damage == approx(1 / given.dff)
    assert at_scf.phase["tow 1"].stress_range == approx(result.phase["tow 1"].allowable_range)
    assert not size_butt_weld(changed(given, hull_section_modulus=0.999 * modulus)).passed


def test_no_hull_girder_saves_a_plate_that_pressure_alone_breaks():
    with collected_warnings() as warnings:
        result = size_butt_weld(weld("bead", thickness=3))
    assert result.required_hull_section_modulus == math.inf
    assert "plate bending alone" in warnings[0]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"bead_height": 10}, "less than half of bead_width"),
        ({"bead_width": None}, "found: bead_height"),
        ({"thick_plate": 45, "taper_length": 60}, "or else thick_plate and taper_length"),
        ({"bead_height": None, "bead_width": None}, "found: none"),
        ({"curve": {"m1": 3, "log_a1": 29.38}}, "base 10"),
        ({"curve": {"m1": 3, "log_a1": 12, "m2": 5}}, "knee_cycles"),
        ({"curve": {"m1": 3, "log_a1": 12, "m2": 5, "log_a2": 17, "knee_cycles": 1e7}}, "meet"),
        ({"curve": {"m1": 3, "log_a1": 12, "thickness_exponent": 0.2}}, "reference_thickness"),
        ({"phase": [{"days": 83}]}, "a table with its name"),
        ({"curve": "Ib"}, 'no curve "Ib"'),
    ],
)
def test_contradictions_are_refused(keys, message):
    with pytest.raises(ValueError, match=message):
        weld("bead", **keys)
