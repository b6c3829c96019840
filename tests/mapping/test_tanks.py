import numpy as np
import pytest

from seafatigue.mapping.pressure import shell_resultants
from seafatigue.mapping.tanks import (
    enclosing_walls,
    filled,
    given_walls,
    still_surplus,
    tank_pressures,
)
from seafatigue.model.errors import InputError
from support.floater import HIGH, LOW, box, grid, hull_quads, joined, plate

INSIDE = np.array([[3.0, 1.0, -1.0]])  # between the bulkheads at -4 m and 12 m
LINES = grid(LOW, HIGH, (10, 4, 4))


def resultants(mesh, liquid):
    """(acceleration, force and moment about the origin)"""
    return tank_pressures(mesh, liquid).T @ shell_resultants(mesh.quads(mesh.shells))


def test_the_walls_are_found_past_web_frames_and_mixed_normals():
    web = np.delete(plate(0, 4, LINES), [5, 6, 9, 10], axis=0)
    mesh = joined(hull_quads(), web, seed=1)
    liquid = filled(mesh, enclosing_walls(mesh, INSIDE), 900, 1.0)
    assert len(liquid.walls) == 2 * 16 + 4 * 16
    assert liquid.volume == pytest.approx(16 * 12 * 6)
    assert liquid.centroid == pytest.approx([4, 0, -1])


def test_several_points_join_compartments_and_the_plate_between_them_is_unloaded():
    mesh = joined(hull_quads(), seed=2)
    walls = enclosing_walls(mesh, np.array([[3.0, 1, -1], [-8, 1, -1]]))
    assert filled(mesh, walls, 900, 1.0).volume == pytest.approx(24 * 12 * 6)
    assert not (mesh.centres(walls.rows)[:, 0] == -4).any()


@pytest.mark.parametrize("fill", [1.0, 0.6, 0.5, 0.1])
def test_the_resultant_is_the_liquids_inertia(fill):
    mesh = joined(hull_quads(), seed=3)
    liquid = filled(mesh, enclosing_walls(mesh, INSIDE), 900, fill)
    centroid = np.array([4, 0, -4 + 3 * fill])
    assert liquid.centroid == pytest.approx(centroid)
    assert liquid.reference == pytest.approx([4, 0, -4 + 6 * fill] if fill < 1 else centroid)
    felt = np.vstack([np.eye(3), np.cross(np.eye(3), centroid)])
    mass = 900 * fill * 16 * 12 * 6
    assert resultants(mesh, liquid)[:, :3] == pytest.approx(-mass * felt, abs=1e-9 * mass)


@pytest.mark.parametrize("fill", [1.0, 0.5])
def test_the_moment_holds_the_free_surface_effect(fill):
    mesh = joined(box(grid([-8, -6, -3], [8, 6, 3], (2, 40, 40))))
    liquid = filled(mesh, enclosing_walls(mesh, INSIDE), 1.0, fill)
    solid = liquid.mass * liquid.centroid[2]
    surface = 16 * 12**3 / 12 if fill < 1 else 0
    assert resultants(mesh, liquid)[1, 3] == pytest.approx(solid + surface, abs=2.5)


@pytest.mark.parametrize(("fill", "head"), [(1.0, 6.0), (0.4, 2.4)])
def test_still_pressure_on_the_floor_is_the_head_of_liquid(fill, head):
    mesh = joined(hull_quads(), seed=4)
    liquid = filled(mesh, enclosing_walls(mesh, INSIDE), 900, fill)
    still = 9.81 * tank_pressures(mesh, liquid)[:, 2] + still_surplus(mesh, liquid, 9.81)
    pressure = -liquid.walls.signs * still[liquid.walls.rows]
    z = mesh.centres(liquid.walls.rows)[:, 2]
    assert pressure[z == -4] == pytest.approx(900 * 9.81 * head)
    assert pressure[z == 2] == pytest.approx(0, abs=1e-6)


def test_a_tank_with_sloping_walls():
    quads = box(grid([-1, -1, 0], [1, 1, 3], (3, 3, 4)))
    quads[..., :2] *= 1 + quads[..., 2:]  # a frustum, whose apex is at z = -1
    mesh = joined(quads, seed=5)
    liquid = filled(mesh, enclosing_walls(mesh, np.array([[0, 0, 1.0]])), 1000, 26 / 63)
    assert liquid.level == pytest.approx(2)
    assert liquid.centroid == pytest.approx([0, 0, 0.75 * 80 / 26 - 1])


def test_given_walls_need_not_be_conforming_but_must_close():
    coarse, fine = (box(grid([0, 0, -2], [4, 2, 0], (n, n, n))) for n in (1, 3))
    mesh = joined(coarse[:1], fine[9:], seed=6)
    with pytest.raises(InputError, match="give walls"):
        enclosing_walls(mesh, INSIDE)
    assert filled(mesh, given_walls(mesh, mesh.shells, INSIDE), 1000, 1).volume == pytest.approx(16)
    with pytest.raises(InputError, match="leave about 4 m² open"):
        given_walls(mesh, mesh.shells[1:], INSIDE)


@pytest.mark.parametrize(
    ("point", "message"),
    [([0, 0, 9], "no closed"), ([0, 0, -9], "no closed"), ([12, 1, -1.2], "lies on a shell")],
)
def test_a_point_that_is_in_no_tank(point, message):
    with pytest.raises(InputError, match=message):
        enclosing_walls(joined(hull_quads()), np.array([point], float))
