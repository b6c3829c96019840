from dataclasses import replace

import numpy as np
import pytest

from seafatigue.mapping.deflection import deflection_at, holders_of, in_basic, strained_share
from seafatigue.model.mesh import Shape, System
from support.meshes import mesh_from

RANDOM = np.random.default_rng(0)
CUBE = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]] * 2, float)
CUBE[4:, 2] = 1
SKEWED = CUBE + RANDOM.uniform(-0.12, 0.12, CUBE.shape)
ELEMENTS = {
    Shape.QUAD: [0, 1, 2, 3],
    Shape.TRIA: [0, 1, 2],
    Shape.BEAM: [0, 6],
    Shape.TETRA: [0, 1, 3, 4],
    Shape.PENTA: [0, 1, 2, 4, 5, 6],
    Shape.HEXA: list(range(8)),
}


def moved(mesh, points, nodal, gap=None):
    holders = holders_of(mesh, points, gap)
    assert holders.found.all()
    deflection = deflection_at(mesh, holders.rows, points)
    return deflection.of(nodal[None, deflection.nodes])[0]


def one_element(shape):
    mesh = mesh_from(SKEWED, [ELEMENTS[shape]], shapes=np.array([shape]))
    weights = np.random.default_rng(1).dirichlet(np.ones(len(ELEMENTS[shape])), 30)
    return mesh, weights @ SKEWED[ELEMENTS[shape]]


@pytest.mark.parametrize("shape", ELEMENTS)
def test_a_rigid_motion_stays_rigid_even_off_the_element(shape):
    def rigid(xyz):
        turn = np.array([0.3, -0.2, 0.5])
        return np.hstack([np.cross(turn, xyz) + np.array([1, 2, 3]), np.tile(turn, (len(xyz), 1))])

    mesh, points = one_element(shape)
    points += np.random.default_rng(2).uniform(-0.1, 0.1, points.shape)
    nodal = rigid(mesh.xyz)
    if shape in (Shape.TETRA, Shape.PENTA, Shape.HEXA):
        nodal[:, 3:] = 0
    result = moved(mesh, points, nodal, gap=0.4)
    assert result == pytest.approx(rigid(points), abs=1e-10)
    assert strained_share(points, result[None, :, :3]) < 1e-10


@pytest.mark.parametrize("shape", [Shape.TRIA, Shape.TETRA, Shape.PENTA, Shape.HEXA])
def test_a_uniform_strain_is_exact(shape):
    strain = np.array([[1, 2, 3], [2, -1, 4], [3, 4, 5]])
    mesh, points = one_element(shape)
    result = moved(mesh, points, np.pad(mesh.xyz @ strain, ((0, 0), (0, 3))))
    assert result == pytest.approx(np.pad(points @ strain, ((0, 0), (0, 3))), abs=1e-10)


def test_a_quadrilateral_is_bilinear():
    mesh = mesh_from(CUBE * [4, 2, 1], [[0, 1, 2, 3]])
    nodal = np.zeros((8, 6))
    nodal[2] = 8
    assert moved(mesh, np.array([[1.0, 1.5, 0]]), nodal) == pytest.approx(np.full((1, 6), 1.5))


def test_a_beam_follows_the_cubic_of_a_cantilever():
    axis, side = np.array([2, 1, 2]) / 3, np.array([1, 2, -2]) / 3

    def bent(s):
        turn = np.outer(6 * s * 5 - 3 * s**2, np.cross(axis, side)) + np.outer(s, axis)
        return np.hstack([np.outer(3 * 5 * s**2 - s**3, side) + np.outer(s, axis), turn])

    ends, places = np.array([1.0, 4.0]), np.array([1.0, 1.7, 2.5, 3.9])
    mesh = mesh_from(np.outer(ends, axis), [[0, 1]])
    assert moved(mesh, np.outer(places, axis), bent(ends)) == pytest.approx(bent(places))


def test_a_shell_holds_a_point_before_the_stiffener_on_its_edge_and_nothing_holds_a_far_one():
    mesh = mesh_from(CUBE, [[0, 1], [0, 1, 2, 3]])
    points = np.array([[0.4, 0, 0], [0.4, 0, 0.1], [0.4, 0.5, 0.2], [1.3, 0.5, 0]])
    assert holders_of(mesh, points).rows.tolist() == [1, 1, -1, -1]
    assert holders_of(mesh, points, gap=0.25).rows.tolist() == [1, 1, 1, -1]


def test_displacements_in_a_cylindrical_system_are_turned_to_the_basic_one():
    mesh = mesh_from([[0, 2, 0], [1, 0, 0]], [[0, 1]])
    systems = {7: System("C", np.zeros(3), np.eye(3))}
    mesh = replace(mesh, node_systems=np.array([7, 0]), systems=systems)
    given = np.tile(np.arange(1.0, 7), (1, 2, 1))
    turned = in_basic(mesh, np.arange(2), given)[0]
    assert turned == pytest.approx(np.array([[-2, 1, 3, -5, 4, 6], [1, 2, 3, 4, 5, 6]]))
