"""Draught, heel, trim and GM, against the closed forms of wall-sided hulls."""

import numpy as np
import pytest

from seafatigue.mapping.afloat.equilibrium import Vessel, equilibrium
from seafatigue.mapping.frame import Frame
from seafatigue.mapping.tanks import enclosing_walls, filled
from seafatigue.model.errors import InputError
from seafatigue.model.loads import Masses
from seafatigue.model.units import GRAVITY, UNITS
from support.afloat import blocks, semi_submersible, sphere
from support.floater import DENSITY, box, grid, joined, plate

LINES = grid([-20, -6, 0], [20, 6, 8], (10, 6, 4))
OPEN = box(LINES, lid=False)
BULKHEADS = np.concatenate([plate(0, x, LINES) for x in (-4, 4)])


def floated(quads, volume, centre, tank=None, pull=0.0):
    mesh = joined(quads, seed=0)
    masses = Masses(
        np.array([DENSITY * volume]), np.array([centre], float), np.zeros((3, 3)), [], [1]
    )
    liquids = [filled(mesh, enclosing_walls(mesh, np.array([[1, 1, 1.0]])), *tank)] if tank else []
    upright, pulls = Frame(np.zeros(3), np.eye(3), UNITS["m"]), np.array([[0, 0, 0, pull]])
    return equilibrium(Vessel(upright, mesh, mesh.shells, masses, liquids, pulls, DENSITY))


@pytest.mark.parametrize(
    "parts",
    [
        [OPEN],
        [box(LINES), BULKHEADS, plate(2, 2, LINES)],
        [OPEN, box(grid([-9, -3, 1], [9, 3, 7], (3, 2, 2)))],  # a tank that stands free
        [OPEN, plate(0, 1.3, grid([0, -5, 0.5], [0, 5, 7], (1, 3, 3)))],  # a loose frame
        [OPEN, plate(2, 0, [LINES[0][2:-2], [6, 6.4], None])],  # a bilge keel
        [OPEN, plate(1, 0, [LINES[0][:3], None, [-3, -1.5, 0]])],  # a deep skeg
    ],
)
def test_a_box_floats_whatever_it_holds(parts):
    afloat = floated(np.concatenate(parts), 40 * 12 * 3.3, (0, 0, 3))
    assert afloat.position == pytest.approx([3.3, 0, 0], abs=1e-4)
    wanted = 3.3 / 2 + np.array([12, 40]) ** 2 / 12 / 3.3 - 3
    assert afloat.metacentric_heights() == pytest.approx(wanted, rel=1e-4)


@pytest.mark.parametrize(("axis", "breadth", "degrees"), [(1, 12, 10), (0, 40, -4)])
def test_heel_and_trim_follow_the_wall_sided_formula(axis, breadth, degrees):
    radius, slope = breadth**2 / 12 / 4, np.tan(np.radians(degrees))
    centre = np.array([0, 0, 3.0])
    centre[axis] = (1 - 2 * axis) * slope * (2 + radius - 3 + radius * slope**2 / 2)
    afloat = floated(OPEN, 40 * 12 * 4, centre)
    assert afloat.position == pytest.approx([4, degrees * axis, degrees * (1 - axis)], abs=2e-3)


def test_a_slack_tank_and_a_line_weigh_and_the_surface_lowers_gm():
    liquid, line = 800 * 8 * 12 * 4 / DENSITY, 20.0
    hull, pull = np.concatenate([box(LINES), BULKHEADS]), line * DENSITY * GRAVITY
    afloat = floated(hull, 1920 - liquid - line, (0, 0, 2), (800, 0.5), pull)
    assert afloat.draught == pytest.approx(4, abs=1e-4)
    lost = afloat.metacentric_heights(solid=True) - afloat.metacentric_heights()
    assert lost == pytest.approx(800 * np.array([8 * 12**3, 12 * 8**3]) / 12 / DENSITY / 1920)


def test_twin_hulls_columns_and_a_sphere():
    twins = blocks(2, ((-10, 4, 0), (10, 8, 4)), ((-10, -8, 0), (10, -4, 4)))
    assert floated(twins, 160 * 2.5, (0, 0, 5)).draught == pytest.approx(2.5, abs=1e-4)
    semi = floated(semi_submersible(6), 10368 + 576 * 9, (0, 0, 12))
    assert semi.draught == pytest.approx(15, abs=1e-3)
    height = (10368 * 3 + 5184 * 10.5 + 576 * (24**2 + 12)) / 15552 - 12
    assert semi.metacentric_heights() == pytest.approx([height] * 2, rel=1e-4)
    assert floated(sphere(10, 32), 2000 * np.pi / 3, (0, 0, -2)).draught == pytest.approx(10, 5e-3)


@pytest.mark.parametrize(
    ("quads", "draught", "centre", "message"),
    [
        (box(LINES), 9, (0, 0, 2), "sinks: it weighs 4,428 t, and displaces 3,936 t"),
        (OPEN, 9, (0, 0, 2), "sinks: it weighs 4,428 t.* 3,936 t"),
        (OPEN, 4, (0, 0, 5.5), "capsizes or lolls: its GM in roll is -0.5 m"),
        (box(LINES), 4, (0, 2, 4), "capsizes"),
        (OPEN, 7, (0, 0.5, 4), "capsizes.*the sea gets in"),
        (OPEN[OPEN[..., 1].mean(axis=1) > 0], 2, (0, 0, 2), "leaks.*model both sides"),
        (
            np.concatenate([np.delete(OPEN, 1, axis=0), BULKHEADS]),
            4,
            (0, 0, 2),
            "leaks.* once it displaces 984 t, by the free edges at nodes 1, 2[.]",
        ),
    ],
)
def test_a_hull_that_does_not_float_is_an_error(quads, draught, centre, message):
    with pytest.raises(InputError, match=message):
        floated(quads, 480 * draught, centre)
