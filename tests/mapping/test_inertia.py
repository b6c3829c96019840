import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from seafatigue.mapping.frame import Frame, turned_axes
from seafatigue.mapping.inertia import accelerations, centre_and_radii, factored, mass_matrix
from seafatigue.model.loads import Masses
from seafatigue.model.units import UNITS
from support.floater import GRAVITY, still_body


def at(felt, point):
    return felt[..., :3] + np.cross(felt[..., 3:], point)


def test_a_point_feels_the_motion_about_the_reference_and_tilted_gravity():
    motion = np.array([0.1, 0.2j, 0.3, 0.04j, 0.05, -0.06])
    reference, point = np.array([5.0, -1, 2]), np.array([30.0, 4, 9])
    hydro = still_body([0], [0.7], motions=motion[None, None], reference=reference)
    body_force = 0.49 * at(motion, point - reference) + GRAVITY * np.array([0.05, -0.04j, 0])
    assert -at(accelerations(hydro), point)[0, 0] == pytest.approx(body_force)


def test_factors_act_at_the_users_centre_along_the_users_axes():
    felt, centre = np.array([1.0, 2, 3, 0.1, 0.2, 0.3]), np.array([10.0, 0, 5])
    result = factored(felt, np.array([2.0, 1, 1, 0, 1, 1]), centre, turned_axes([0, 0, 90]))
    assert at(result, centre) == pytest.approx(at(felt, centre) * [1, 2, 1])
    assert result[3:] == pytest.approx([0.1, 0, 0.3])


def test_axes_turn_about_the_fixed_x_then_y_then_z():
    expected = Rotation.from_euler("xyz", [20, -50, 130], degrees=True).as_matrix().T
    assert turned_axes([20, -50, 130]) == pytest.approx(expected)


def test_a_point_of_a_turned_model_in_millimetres_feels_the_same_acceleration():
    frame = Frame(np.array([9e4, 2e3, 7e3]), turned_axes([10, 20, 180]), UNITS["mm"])
    felt, point = np.array([[1.0, 2, 3, 0.1, 0.2, 0.3]]), np.array([1e4, -3e3, 500])
    expected = 1e3 * at(felt, frame.points(point)) @ frame.axes
    assert at(frame.model_accelerations(felt), point) == pytest.approx(expected)


def test_centre_and_radii_of_a_dumbbell_in_tonnes_and_millimetres():
    frame = Frame(np.zeros(3), turned_axes([0, 0, 90]), UNITS["mm"])
    xyz = np.array([[-1e3, 2e3, 5e3], [5e3, 2e3, 5e3]])
    matrix = mass_matrix(frame.masses(Masses(np.ones(2), xyz, np.diag([8e6, 0, 0]), [], [1, 2])))
    centre, radii = centre_and_radii(matrix)
    assert matrix[0, 0] == pytest.approx(2000)
    assert centre == pytest.approx([2, -2, 5])
    assert radii == pytest.approx([3, 2, 3])
