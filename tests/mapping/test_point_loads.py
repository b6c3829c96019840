import numpy as np
import pytest

from seafatigue.mapping.point_loads import on_node, on_nodes_near, share_matrix
from seafatigue.model.errors import InputError
from support.floater import hull_quads, joined

MESH = joined(hull_quads())


@pytest.mark.parametrize("point", [[20, 6, 2], [19, 6, 2], [1, 1, 2], [21, 6.5, 3.5]])
def test_nodes_near_a_position_carry_its_force_and_moment(point):
    force = np.array([3.0, -4, 12])
    nodes, matrix = share_matrix(on_nodes_near(MESH, np.array([point], float)))
    forces = (matrix @ force).reshape(-1, 3)
    assert forces.sum(axis=0) == pytest.approx(force)
    assert np.cross(MESH.xyz[nodes], forces).sum(axis=0) == pytest.approx(np.cross(point, force))
    assert np.linalg.norm(MESH.xyz[nodes] - point, axis=1).max() < 7
    assert (len(nodes) == 1) == (point == [20, 6, 2])


def test_loads_on_one_node_add():
    nodes, matrix = share_matrix([on_node(5), on_node(2), on_node(5)])
    assert nodes.tolist() == [2, 5]
    assert (matrix @ np.arange(9.0)).tolist() == [3, 4, 5, 6, 8, 10]


def test_a_position_far_from_the_structure_is_refused():
    with pytest.raises(InputError, match="10 m from the nearest node"):
        on_nodes_near(MESH, np.array([[30.0, 6, 2]]))
