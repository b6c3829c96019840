from itertools import product

import numpy as np
import pytest

from seafatigue.model.faces import free_faces
from seafatigue.model.mesh import Shape, area_vectors
from support.meshes import mesh_from

CUBE = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)]
SPLITS = {
    Shape.HEXA: [range(8)],
    Shape.PENTA: [(0, 1, 2, 4, 5, 6), (0, 2, 3, 4, 6, 7)],
    Shape.TETRA: [(0, a, b, 6) for a, b in ((1, 2), (2, 3), (3, 7), (7, 4), (4, 5), (5, 1))],
}


def block(shape, mirrored):
    """3 × 3 × 3 cubes, sheared so that the volume is 54."""
    grid = list(product(range(4), repeat=3))
    elements = [
        [grid.index(tuple(np.add(cell, CUBE[corner]))) for corner in corners]
        for cell in product(range(3), repeat=3)
        for corners in SPLITS[shape]
    ]
    xyz = np.array(grid) @ [[-2 if mirrored else 2, 0.3, 0.1], [0, 1, 0.4], [0, 0, 1]]
    return mesh_from(xyz, elements, shapes=np.full(len(elements), shape))


@pytest.mark.parametrize("mirrored", [False, True])
@pytest.mark.parametrize(
    ("shape", "count"), [(Shape.HEXA, 54), (Shape.PENTA, 72), (Shape.TETRA, 108)]
)
def test_free_faces_enclose_the_volume_whichever_hand_the_corners_have(shape, count, mirrored):
    mesh = block(shape, mirrored)
    faces = free_faces(mesh)
    areas, axes = area_vectors(faces.quads(mesh)), faces.axes(mesh)
    assert len(faces) == count
    assert (areas * faces.centres(mesh)).sum() / 3 == pytest.approx(54)  # Gauss's theorem
    assert (areas * axes[:, 2]).sum(axis=1) == pytest.approx(np.linalg.norm(areas, axis=1))
    np.testing.assert_allclose(np.linalg.det(axes), 1)
    surfaces = faces.surfaces(mesh)
    assert (surfaces.rows_of(surfaces) == np.arange(count)).all()


def test_a_mesh_of_shells_has_no_faces():
    assert len(free_faces(mesh_from(CUBE, [[0, 1, 2, 3]]))) == 0
