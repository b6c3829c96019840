"""The skin of a model: its shells and the free faces of its solids, and how they join."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from seafatigue.model.arrays import Floats, Integers, rows_of, unit
from seafatigue.model.errors import InputError
from seafatigue.model.faces import free_faces
from seafatigue.model.mesh import Mesh
from seafatigue.model.surfaces import FIRST_FACE, TOP

SMOOTH = np.cos(np.radians(35))  # a sharper fold between two facets ends a plate
_TOUCHING = 0.02  # of a facet's size; positions are typed with few digits
_NEAREST_TRIED = 48


@dataclass(frozen=True)
class Skin:
    """Facets, each a shell or a free face. All lengths are mm."""

    millimetres: float  # in a model unit
    node_ids: Integers
    xyz: Floats  # (node, 3)
    elements: Integers  # (facet,) ids, ascending
    fibres: Integers  # TOP for a shell, or the solid's face
    corners: Integers  # (facet, 4) node rows, anticlockwise; a triangle repeats its last
    axes: Floats  # (facet, 3, 3): x, y of its stresses and its normal, as rows
    thickness: Floats  # NaN on a solid

    @cached_property
    def centres(self) -> Floats:
        total = sum(self.xyz[nodes] for nodes in self.corners.T)
        repeated = (self.corners[:, 3] == self.corners[:, 2])[:, None]
        return (total - repeated * self.xyz[self.corners[:, 3]]) / (4 - repeated)

    @cached_property
    def sizes(self) -> Floats:
        """Each facet's longest edge."""
        edges = (self.xyz[self.corners[:, k]] - self.xyz[self.corners[:, k - 1]] for k in range(4))
        return np.max([np.linalg.norm(edge, axis=1) for edge in edges], axis=0)

    def node_row(self, node: int) -> int:
        row = int(rows_of(self.node_ids, node))
        if row < 0:
            raise InputError(f"the model has no node {node}; check the number and the submodel")
        return row

    def around(self, node_row: int) -> list[int]:
        """The facets that have this corner."""
        starts, facets = self._by_node
        return sorted(set(facets[starts[node_row] : starts[node_row + 1]].tolist()))

    def of_element(self, element: int) -> Integers:
        return np.arange(*np.searchsorted(self.elements, [element, element + 1]))

    def neighbours(self, facet: int) -> list[int]:
        """The facets with which the same plate goes on, past any plate that is welded to it."""
        if facet not in self._neighbours:
            self._neighbours[facet] = [
                other
                for senses in (self.on_edge(*edge) for edge in self.edges(facet))
                if (other := self._continuation(facet, senses)) is not None
                and (len(senses) == 2 or self._continuation(other, senses) == facet)
            ]
        return self._neighbours[facet]

    def edges(self, facet: int) -> Iterator[tuple[int, int]]:
        nodes = self.corners[facet].tolist()
        return ((nodes[k - 1], nodes[k]) for k in range(4) if nodes[k - 1] != nodes[k])

    def on_edge(self, start: int, end: int) -> dict[int, int]:
        """The facets on an edge: 1 for those that run from `start` to `end`, else -1."""
        shared = set(self.around(start)).intersection(self.around(end))
        return {
            facet: 1 if edge[0] == start else -1
            for facet in shared
            for edge in self.edges(facet)
            if edge in ((start, end), (end, start))
        }

    def nearest(self, point: Floats) -> tuple[Floats, list[int]]:
        """The nearest point of the skin, and the facets that touch it there."""
        count = min(_NEAREST_TRIED, len(self.elements))
        facets = np.atleast_1d(self._tree.query(point, count)[1])
        feet = self._feet(facets, point)
        best = np.linalg.norm(feet - point, axis=1).argmin()
        gaps = np.linalg.norm(self._feet(facets, feet[best]) - feet[best], axis=1)
        return feet[best], sorted(facets[gaps <= _TOUCHING * self.sizes[facets]].tolist())

    def _continuation(self, facet: int, senses: dict[int, int]) -> int | None:
        """Of the facets on an edge, the one that folds least from `facet`, if it folds little."""
        # Two facets whose normals agree run along their common edge in opposite senses.
        folds = sorted(
            (-senses[facet] * sense * float(self.axes[facet, 2] @ self.axes[other, 2]), other)
            for other, sense in senses.items()
            if other != facet and (self.fibres[other] == TOP) == (self.fibres[facet] == TOP)
        )
        if not folds or folds[-1][0] < SMOOTH:
            return None
        forks = len(folds) > 1 and folds[-1][0] - folds[-2][0] < 1e-4
        return None if forks else folds[-1][1]

    def _feet(self, facets: Integers, point: Floats) -> Floats:
        """The point of each facet that is nearest to `point`: (facet, 3)."""
        corners, normals = self.xyz[self.corners[facets]], self.axes[facets, 2]
        edges = np.roll(corners, -1, axis=1) - corners
        offsets, along = point - corners, unit(edges)
        reach = np.sum(offsets * along, axis=2).clip(0, np.linalg.norm(edges, axis=2))
        on_edges = corners + reach[..., None] * along
        nearest = np.linalg.norm(on_edges - point, axis=2).argmin(axis=1)
        inside = (np.einsum("fkx,fx->fk", np.cross(edges, offsets), normals) >= 0).all(axis=1)
        heights = np.sum((point - self.centres[facets]) * normals, axis=1, keepdims=True)
        on_rim = on_edges[np.arange(len(facets)), nearest]
        return np.where(inside[:, None], point - heights * normals, on_rim)

    @cached_property
    def _by_node(self) -> tuple[Integers, Integers]:
        nodes = self.corners.ravel()
        counts = np.bincount(nodes, minlength=len(self.xyz))
        return np.concatenate([[0], counts.cumsum()]), nodes.argsort() // 4

    @cached_property
    def _neighbours(self) -> dict[int, list[int]]:
        return {}

    @cached_property
    def _tree(self) -> Any:
        from scipy.spatial import KDTree

        return KDTree(self.centres, balanced_tree=False)


def skin_of(mesh: Mesh, millimetres: float = 1.0) -> Skin:
    """The skin of a mesh whose unit of length is `millimetres` mm."""
    shells, faces = mesh.shells, free_faces(mesh)
    rows = np.concatenate([shells, faces.elements])
    order = rows.argsort(kind="stable")
    corners = np.concatenate([mesh.corners[shells, :4], faces.corners])[order]
    return Skin(
        millimetres,
        mesh.node_ids,
        mesh.xyz * millimetres,
        elements=mesh.element_ids[rows[order]],
        fibres=np.concatenate([np.full(len(shells), TOP), FIRST_FACE + faces.numbers])[order],
        corners=np.where(corners >= 0, corners, corners[:, 2:3]),
        axes=np.concatenate([mesh.shell_axes(shells), faces.axes(mesh)])[order],
        thickness=mesh.thickness[rows[order]] * millimetres,
    )
