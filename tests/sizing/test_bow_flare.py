import numpy as np
import pytest
from pytest import approx

from seafatigue.sizing import size_frame, size_plate, size_web_frame
from support.sizing import changed, sample


def member(name, **keys):
    return changed(sample("bow-flare")[name].inputs, **keys)


@pytest.mark.parametrize(
    ("name", "key", "printed", "decimals"),
    [
        ("P-13", "collapse_pressure", 639.7, 1),
        ("P-15", "collapse_pressure", 541.9, 1),
        ("F-13", "collapse_pressure", 1129.7, 1),
        ("F-15", "collapse_pressure", 666.5, 1),
        ("W-1", "bending_pressure", 573.2, 1),
        ("W-1", "collapse_pressure", 213.85, 2),
        ("W-2", "section_modulus", 6995.83, 2),
        ("W-2", "bending_pressure", 364.79, 2),
        ("W-2", "collapse_pressure", 213.50, 2),
    ],
)
def test_table_2_of_the_paper(name, key, printed, decimals):
    assert round(getattr(sample("bow-flare")[name].result, key), decimals) == printed


def test_the_members_that_the_paper_expects_to_be_damaged():
    failed = [name for name, each in sample("bow-flare").items() if not each.result.passed]
    assert failed == ["P-13", "F-15", "W-1", "W-2"]


@pytest.mark.parametrize(("span", "spacing"), [(0.8, 0.8), (2.5, 0.8), (0.8, 2.5), (20, 0.8)])
def test_plate_collapses_by_the_weakest_roof_of_hinge_lines(span, spacing):
    a, b = max(span, spacing), min(span, spacing)
    hip = np.linspace(1e-3, a / 2, 200_000)
    moment = 245.25 * 17**2 / 4 * 1e-3  # kNm/m
    work, volume = 2 * moment * (4 * a / b + 2 * b / hip), b * (a / 2 - hip / 3)
    result = size_plate(member("P-13", span=span, spacing=spacing))
    assert result.collapse_pressure == approx((work / volume).min())


def fibres(plating, thickness, height, web_thickness, flange):
    """Heights in cm above the foot of the web, and areas in cm², of thin slices of a section."""
    slices = 20_000
    middles = (np.arange(slices) + 0.5) / slices
    areas = np.repeat([plating * thickness / slices, height * web_thickness / slices], slices)
    return np.r_[-thickness * middles[::-1], height * middles, height], np.r_[areas, flange]


def test_plastic_modulus_with_the_plating():
    heights, areas = fibres(75, 1.5, 35, 1.2, 17)
    axis = heights[np.searchsorted(areas.cumsum(), areas.sum() / 2)]
    result = size_frame(member("F-15", plate_thickness=15))
    assert result.plastic_modulus == approx(areas @ np.abs(heights - axis))


def test_elastic_modulus_with_the_plating():
    heights, areas = fibres(265, 1.5, 115, 1.0, 22.5)
    arms = heights - np.average(heights, weights=areas)
    result = size_web_frame(member("W-2", plate_thickness=15))
    assert result.section_modulus == approx(areas @ arms**2 / np.abs(arms).max())


@pytest.mark.parametrize(
    ("name", "size", "keys"),
    [
        ("P-13", size_plate, ["thickness"]),
        ("F-13", size_frame, ["plastic_modulus"]),
        ("W-1", size_web_frame, ["section_modulus", "shear_area"]),
    ],
)
def test_the_required_size_just_passes(name, size, keys):
    required = {key: getattr(size(member(name)), f"required_{key}") for key in keys}
    limit = size(member(name, **required))
    assert limit.passed
    assert [criterion.usage for criterion in limit.criteria] == approx([1] * len(keys))
    for key in keys:
        assert not size(member(name, **{**required, key: 0.999 * required[key]})).passed


@pytest.mark.parametrize(
    ("name", "keys", "message"),
    [
        ("F-13", {"web_height": 350}, "found: plastic_modulus, web_height"),
        ("F-13", {"plate_thickness": 15}, "remove plate_thickness"),
        ("F-15", {"plate_thickness": 5}, "more area than the plating"),
        ("W-1", {"shear_area": None}, "give section_modulus and shear_area"),
    ],
)
def test_a_section_is_given_one_way(name, keys, message):
    with pytest.raises(ValueError, match=message):
        member(name, **keys)
