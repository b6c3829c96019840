import re
from pathlib import Path

import numpy as np
import pytest

from seafatigue.damage import SNCurve, sn_curve
from seafatigue.damage.bandwidth import streams
from seafatigue.damage.weibull import cycle_damage
from support.rainflow_trials import errors, method_damage

CURVE = SNCurve("check", 4.2, 15)
SLOW, FAST = (v * (2 * np.pi * f) ** np.array([0, 2, 4, 1]) for v, f in ((1e4, 1), (2500, 10)))


@pytest.mark.parametrize(
    ("method", "life"),
    [
        ("narrow", 3155.1185),
        ("wirsching", 4006.9193),
        ("dirlik", 7542.7719),
        ("tovo-benasciutti", 7036.7412),
    ],
)
def test_lives_are_those_of_the_flife_package(method, life):
    assert 1 / method_damage(method, SLOW + FAST, CURVE) == pytest.approx(life, rel=1e-7)


@pytest.mark.parametrize("systems", [(SLOW, FAST), (FAST, SLOW)])
def test_the_two_process_formula_finds_the_faster_system(systems):
    found = streams("dual-narrowband", [*systems[0][:2], *systems[1][:2]], 4.2)
    damage = sum(rate * cycle_damage(CURVE, np.sqrt(8 * variance), 2) for rate, variance in found)
    assert 2 * np.pi / damage == pytest.approx(3844.7671, rel=1e-7)


@pytest.mark.parametrize("method", ["wirsching", "dirlik", "tovo-benasciutti"])
def test_one_frequency_is_narrow_band_for_every_method(method):
    narrow = method_damage("narrow", SLOW, CURVE)
    assert method_damage(method, SLOW, CURVE) == pytest.approx(narrow, rel=1e-3)


def test_rainflow_counts_agree_with_narrow_band_on_a_narrow_spectrum():
    assert abs(errors("narrow", sn_curve("D"))["narrow"]) < 0.05


@pytest.mark.parametrize("spectrum", ["narrow", "wide", "two-peaked"])
def test_the_manual_tabulates_what_rainflow_counts_give(spectrum):
    page = (Path(__file__).parents[2] / "docs/method.md").read_text(encoding="utf-8")
    row = re.search(rf"^\| {spectrum}:.*", page, re.M)[0].replace("−", "-")
    listed = [float(each) / 100 for each in re.findall(r"([+-]?\d+) %", row)]
    assert list(errors(spectrum, sn_curve("D")).values()) == pytest.approx(listed, abs=0.006)
