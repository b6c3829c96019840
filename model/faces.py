"""The free faces of solid elements, which is where a solid can crack."""

from dataclasses import dataclass

import numpy as np

from seafatigue.model.arrays import Floats, Integers, unit
from seafatigue.model.mesh import Mesh, Shape, area_vectors
from seafatigue.model.surfaces import FIRST_FACE, Surfaces

# Corners of face 1, 2, ... as positions on the card; -1 pads a triangle.
FACE_CORNERS = {
    Shape.TETRA: ((0, 2, 1, -1), (0, 1, 3, -1), (1, 2, 3, -1), (2, 0, 3, -1)),
    Shape.PENTA: ((0, 2, 1, -1), (0, 1, 4, 3), (1, 2, 5, 4), (2, 0, 3, 5), (3, 4, 5, -1)),
    Shape.HEXA: (
        (0, 3, 2, 1),
        (0, 1, 5, 4),
        (1, 2, 6, 5),
        (2, 3, 7, 6),
        (3, 0, 4, 7),
        (4, 5, 6, 7),
    ),
}


@dataclass(frozen=True)
class Faces:
    """Faces by ascending element, then number."""

    elements: Integers  # rows of the mesh
    numbers: Integers  # from 0, as in FACE_CORNERS
    corners: Integers  # (face, 4) node rows, anticlockwise from outside; -1 pads a triangle

    def __len__(self) -> int:
        return len(self.elements)

    def __getitem__(self, rows: np.ndarray | slice) -> "Faces":
        return Faces(self.elements[rows], self.numbers[rows], self.corners[rows])

    def surfaces(self, mesh: Mesh) -> Surfaces:
        return Surfaces(mesh.element_ids[self.elements], FIRST_FACE + self.numbers)

    def quads(self, mesh: Mesh) -> Floats:
        """Corner positions, (face, 4, 3); a triangle repeats its last corner."""
        return mesh.xyz[np.where(self.corners >= 0, self.corners, self.corners[:, 2:3])]

    def centres(self, mesh: Mesh) -> Floats:
        """Mean of each face's corners: (face, 3)."""
        used = self.corners[:, :, None] >= 0
        return (self.quads(mesh) * used).sum(axis=1) / used.sum(axis=1)

    def axes(self, mesh: Mesh) -> Floats:
        """x along the first edge, y, and the outward normal z, as rows: (face, 3, 3)."""
        quads = self.quads(mesh)
        z = unit(area_vectors(quads))
        y = unit(np.cross(z, quads[:, 1] - quads[:, 0]))
        return np.stack([np.cross(y, z), y, z], axis=1)


def free_faces(mesh: Mesh) -> Faces:
    """The faces that no second solid shares. One that a shell covers still counts as free."""
    faces = _all_faces(mesh)
    nodes = np.sort(faces.corners, axis=1)
    order = np.lexsort(nodes.T)
    differs = np.ones(len(faces) + 1, bool)
    differs[1:-1] = (nodes[order[1:]] != nodes[order[:-1]]).any(axis=1)
    faces = faces[order[differs[:-1] & differs[1:]]]
    faces = faces[np.lexsort((faces.numbers, faces.elements))]

    # Nastran takes a solid's corners in either hand.
    outward = faces.centres(mesh) - mesh.centres(faces.elements)
    inverted = (area_vectors(faces.quads(mesh)) * outward).sum(axis=1) < 0
    reverse = np.where(faces.corners[:, 3:] >= 0, (0, 3, 2, 1), (0, 2, 1, 3))
    faces.corners[inverted] = np.take_along_axis(faces.corners, reverse, axis=1)[inverted]
    return faces


def _all_faces(mesh: Mesh) -> Faces:
    elements, numbers, corners = [], [], []
    for shape, table in FACE_CORNERS.items():
        rows, places = np.flatnonzero(mesh.shapes == shape), np.array(table)
        elements.append(np.repeat(rows, len(table)))
        numbers.append(np.tile(np.arange(len(table)), len(rows)))
        corners.append(np.where(places >= 0, mesh.corners[rows][:, places], -1).reshape(-1, 4))
    return Faces(*map(np.concatenate, (elements, numbers, corners)))
