import numpy as np
import pytest

from seafatigue.mapping.pressure import head_below, panel_transfer, shell_resultants
from seafatigue.mapping.wetted import find_wetted
from seafatigue.model.hydro import panel_centres
from support.floater import HIGH, LOW, box, box_panels, grid, hull_quads, joined


def mapped(mesh, panels, values, splash=0.0):
    """The sides, and the water's pressure on each."""
    sides = find_wetted(mesh, panels, 1.0, splash).sides
    along_normal = panel_transfer(mesh, sides, panels, 1.0, splash) @ values
    return sides, -sides.signs * along_normal[sides.rows]


def test_a_linear_pressure_arrives_exactly_on_a_finer_mesh_of_triangles_and_quadrilaterals():
    quads = box(grid(LOW, HIGH, (23, 9, 9)))
    halves = np.concatenate([quads[::2, :3], quads[::2][:, [0, 2, 3]]])
    mesh, panels = joined(halves, quads[1::2], seed=1), box_panels((7, 4, 3))
    slope = np.array([3.0, -20.0, 50.0])
    sides, pressure = mapped(mesh, panels, 1000 + panel_centres(panels) @ slope)
    assert pressure == pytest.approx(1000 + mesh.centres(sides.rows) @ slope)


def test_a_coarse_element_takes_the_mean_of_a_short_wave():
    mesh, panels = joined(hull_quads()), box_panels((80, 12, 4))
    k = 1.2
    sides, pressure = mapped(mesh, panels, np.cos(k * panel_centres(panels)[:, 0]))
    centres = mesh.centres(sides.rows)
    bottom = centres[:, 2] == LOW[2]
    mean = np.cos(k * centres[bottom, 0]) * np.sin(2 * k) / (2 * k)
    assert pressure[bottom] == pytest.approx(mean, abs=0.01)


def test_an_element_in_the_waterline_is_loaded_on_its_wet_part():
    mesh, panels = joined(hull_quads(), seed=2), box_panels()
    sides, pressure = mapped(mesh, panels, np.ones(len(panels)))
    cut = mesh.quads(sides.rows)[:, :, 2].max(axis=1) > 0  # from -1 m to 0.5 m
    assert cut.sum() == 28
    assert pressure == pytest.approx(np.where(cut, 1 / 1.5, 1))


def test_the_splash_zone_scales_the_pressure_and_carries_the_waterline_value_upwards():
    mesh, panels = joined(box(grid(LOW, HIGH, (5, 2, 24))), seed=3), box_panels()
    sides, pressure = mapped(mesh, panels, 10 + panel_centres(panels)[:, 2], splash=1.5)
    z = mesh.centres(sides.rows)[:, 2]
    assert z.max() == pytest.approx(1.375)
    assert pressure == pytest.approx((10 + z.clip(max=0)) * ((1.5 - z) / 3).clip(max=1), abs=2e-3)


def test_still_water_gives_archimedes_force_on_a_heeled_and_trimmed_box():
    from scipy.spatial.transform import Rotation

    turn = Rotation.from_euler("xy", [5, 1], degrees=True).as_matrix()
    mesh = joined(hull_quads() @ turn.T, seed=4)
    sides = find_wetted(mesh, box_panels() @ turn.T, 1.0).sides
    pressure = head_below(mesh, sides, 0.0, np.array([0, 0, -1.0]), np.zeros(3))
    force = pressure @ shell_resultants(mesh.quads(mesh.shells))
    assert force[:3] == pytest.approx([0, 0, 40 * 12 * 4], abs=1e-6)  # nodes keep 9 decimals
