import numpy as np
import pytest
from scipy.optimize import brentq

from seafatigue.mapping.morison import (
    Member,
    airy_velocities,
    drag_speeds,
    morison_forces,
    wave_numbers,
)
from seafatigue.model.errors import InputError, collected_warnings
from seafatigue.model.hydro import Kinematics
from support.floater import DENSITY, GRAVITY, joined, still_body

DIAMETER, OMEGA = 1.2, 0.9
K, DISPLACED = OMEGA**2 / GRAVITY, DENSITY * np.pi * DIAMETER**2 / 4


def load(hydro, foot, head, cd=0.0, ca=1.0, amplitude=1.0, current=(0, 0, 0)):
    """Force and moment about the origin, in the first wave."""
    points = np.linspace(foot, head, 8)
    mesh = joined(np.stack([points[:-1], points[1:]], axis=1))
    member = Member(np.arange(7), DIAMETER, cd, ca, amplitude, np.array(current, float))
    nodes, forces = morison_forces(mesh, member, hydro)
    return forces[0, 0].sum(axis=0), np.cross(mesh.xyz[nodes], forces[0, 0]).sum(axis=0)


def test_a_pile_in_finite_depth():
    depth, x, amplitude = 20.0, 13.0, 2.5
    k = brentq(lambda k: GRAVITY * k * np.tanh(k * depth) - OMEGA**2, 1e-3, 1, xtol=1e-15)
    hydro, ends = still_body([0], [OMEGA], depth=depth), ([x, 0, -depth], [x, 0, 3])
    phase, kd = np.exp(-1j * k * x), k * depth

    force, moment = load(hydro, *ends, ca=0.8)
    inertia = 1j * 1.8 * DISPLACED * GRAVITY * np.tanh(kd) * phase
    assert force == pytest.approx([inertia, 0, 0], rel=1e-8)
    assert moment[1] == pytest.approx(-inertia * np.tanh(kd / 2) / k, rel=1e-7)

    drag = load(hydro, *ends, cd=0.7, ca=0.8, amplitude=amplitude)[0] - force
    peak = DENSITY * GRAVITY * 0.7 * DIAMETER * amplitude / 4 * (1 + 2 * kd / np.sinh(2 * kd))
    assert drag[0] == pytest.approx(8 / (3 * np.pi) * peak * phase, rel=1e-6)


@pytest.mark.parametrize("heading", [0, 50, 90, 200])
def test_an_inclined_cylinder_in_deep_water(heading):
    down, length = np.array([2.0, 1.0, -2.0]) / 3, 30.0
    travel = np.array([np.cos(np.radians(heading)), np.sin(np.radians(heading)), 0])
    orbit = OMEGA * (travel + np.array([0, 0, 1j]))
    normal = orbit - (orbit @ down) * down
    decay = K * (down[2] - 1j * down @ travel)
    hydro, ends = still_body([heading], [OMEGA]), (length * down, -4 * down)

    force, _ = load(hydro, *ends)
    along = np.expm1(decay * length) / decay
    assert force == pytest.approx(2 * DISPLACED * 1j * OMEGA * normal * along, rel=1e-8)

    # The normal velocity runs round an ellipse, for which the cycle's work is an elliptic integral.
    from scipy.special import ellipe, ellipk

    major, minor = np.linalg.svd([normal.real, normal.imag])[1]
    m = 1 - (minor / major) ** 2
    cube = major**3 * 2 / (3 * np.pi) * (2 * (2 - m) * ellipe(m) - (1 - m) * ellipk(m))
    speed, decay = 2 * cube / (major**2 + minor**2), decay + decay.real
    drag = DENSITY * DIAMETER / 2 * speed * normal * np.expm1(decay * length) / decay
    assert load(hydro, *ends, cd=1.0)[0] - force == pytest.approx(drag, rel=1e-6)


def test_a_member_that_moves_in_calm_water_feels_added_mass_and_damping():
    points = np.linspace([0, 0, -12], [0, 0, 0], 5)
    calm = Kinematics(points, np.zeros((1, 1, 5, 3), complex))
    pitch = np.array([[[0, 0, 0, 0, 0.02j, 0]]])
    hydro = still_body(
        [0], [OMEGA], kinematics=calm, motions=pitch, reference=np.array([0, 0, 2.0])
    )
    force, _ = load(hydro, [0, 0, -10], [0, 0, 1], cd=1.0, ca=0.9, current=(3, 0, 1))
    swept = 0.02j * -7 * 10  # its middle is 7 m below the centre of the motion
    damping = DENSITY * DIAMETER / 2 * 2 * 3
    assert force[0] == pytest.approx((0.9 * DISPLACED * OMEGA**2 - 1j * OMEGA * damping) * swept)


@pytest.mark.parametrize("current", [0.0, 0.3, 0.9, 2.0])
def test_drag_in_line_with_a_current_is_the_first_harmonic(current):
    time = np.linspace(0, 2 * np.pi, 20000, endpoint=False)
    total = current + np.cos(time)
    harmonic = 2 * np.mean(np.abs(total) * total * np.cos(time))
    speed = drag_speeds(np.array([[np.exp(0.4j), 0, 0]]), np.array([current, 0, 0]))
    assert speed == pytest.approx([harmonic], rel=1e-5)


def test_the_hydro_files_kinematics_replace_airys_where_it_has_them():
    plain, ends = still_body([30], [OMEGA]), ([5, 2, -10], [5, 2, 1])
    points = np.linspace([5, 2, -10], [5, 2, 0], 21)
    doubled = 2 * airy_velocities(plain, points)
    near = still_body([30], [OMEGA], kinematics=Kinematics(points, doubled))
    assert load(near, *ends)[0] == pytest.approx(2 * load(plain, *ends)[0], rel=1e-3)
    far = still_body([30], [OMEGA], kinematics=Kinematics(points - 30, doubled))
    with collected_warnings() as warnings:
        assert load(far, *ends)[0] == pytest.approx(load(plain, *ends)[0])
    assert "undisturbed wave" in warnings[0]


def test_wave_numbers_from_shallow_to_deep():
    omegas = np.geomspace(0.01, 10, 50)
    k = wave_numbers(omegas, GRAVITY, 300.0)
    assert GRAVITY * k * np.tanh(300 * k) == pytest.approx(omegas**2, rel=1e-12)


def test_a_member_in_the_air_is_refused():
    with pytest.raises(InputError, match="above the waterline"):
        load(still_body(), [0, 0, 1], [0, 0, 5])
