import re

import pytest
from pytest import approx

from seafatigue.hotspot import weld_scf


def test_bead_of_the_paper():
    angle = weld_scf.bead_angle(6, 20)
    assert angle == approx(61.93, abs=0.005)
    assert weld_scf.bead_scf(angle) == approx(1.585, abs=0.0005)


def test_taper_of_the_paper():
    assert weld_scf.offset_scf(25, 45, 10) == approx(1.351, abs=0.0005)
    assert weld_scf.taper_scf(20, 0, 60) == approx(1.633, abs=0.0005)


def test_equal_plates_share_the_moment_of_their_offset():
    force, thickness, offset = 100, 20, 3
    bending = force * offset / 2 / (thickness**2 / 6)
    assert weld_scf.offset_scf(20, 20, offset) == approx(1 + bending / (force / thickness))


def test_only_an_unsymmetric_flange_warps():
    assert weld_scf.unsymmetric_flange_factor(31, 50, 0) == 0
    assert weld_scf.unsymmetric_flange_factor(31, 50, 0.5) == approx(1.68 * 0.39)


def test_readout_is_exact_on_a_cubic():
    def stress(x):
        return 200 - 3 * x + 0.08 * x**2 - 0.0007 * x**3

    distances = [2, 50, 15, 37]
    near, far, toe = weld_scf.cubic_readout(distances, [stress(x) for x in distances], 16)
    assert (near, far) == approx((stress(8), stress(24)))
    assert toe == approx((3 * stress(8) - stress(24)) / 2)


@pytest.mark.parametrize(("side", "scfs"), [("left", (1.54, 1.35)), ("right", (1.11, 1.29))])
def test_end_connection_by_side(side, scfs):
    assert weld_scf.end_connection_scfs("LF-1", "double", side) == scfs


def test_end_connections_are_those_of_the_appendix(shared):
    text = (shared / "papers" / "longitudinal_fatigue.txt").read_text("utf-8")
    printed, detail = {}, None
    for name, hull, row in re.findall(r"^([^\t\n]*)\t\t(\w+) hull\t(.*)$", text, re.MULTILINE):
        detail = name or detail
        printed[detail, hull.lower()] = tuple(map(float, row.split()))
    assert printed == weld_scf.END_CONNECTIONS
