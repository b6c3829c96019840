"""A model's displacements at any points on it, for the boundary of a submodel."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from seafatigue.mapping.geometry import least_of_each, pairs_within, radii
from seafatigue.mapping.shape_functions import INTERPOLATIONS, Interpolation
from seafatigue.model.arrays import Flags, Floats, Integers
from seafatigue.model.hydro import rigid_modes
from seafatigue.model.mesh import Mesh, Shape

GAP_SHARE = 0.1  # of an element's diagonal: how far off it a point may lie, unless a gap is given


@dataclass(frozen=True)
class Holders:
    """For each point, the row of the element that holds it, or -1."""

    rows: Integers
    distances: Floats

    @property
    def found(self) -> Flags:
        return self.rows >= 0


@dataclass(frozen=True)
class Deflection:
    """Six displacements at each point, from those of some nodes; all in the basic system."""

    nodes: Integers  # rows
    matrix: sparse.csr_array  # (6 × point, 6 × node)

    def of(self, displacements: Floats) -> Floats:
        """(case, node, 6) to (case, point, 6)."""
        flat = displacements.reshape(len(displacements), -1).astype(float)
        return (self.matrix @ flat.T).T.reshape(len(displacements), -1, 6)


def holders_of(mesh: Mesh, points: Floats, gap: float | None = None) -> Holders:
    """The element nearest to each point, within the gap; a shell before the beam on its edge."""
    found = [(np.zeros(0, int), np.zeros(0, int), np.zeros(0), np.zeros(0))]
    for rank, (shape, rule) in enumerate(INTERPOLATIONS.items()):
        rows = np.flatnonzero(mesh.shapes == shape)
        corners = _corners(mesh, rows, rule)[1]
        size = radii(corners)
        reach = 2 * GAP_SHARE * size if gap is None else np.full(len(rows), gap)
        point, element = pairs_within(points, corners.mean(axis=1), size + reach)
        outside = np.maximum(
            corners.min(axis=1)[element] - points[point],
            points[point] - corners.max(axis=1)[element],
        )
        point, element = (each[outside.max(axis=1) <= reach[element]] for each in (point, element))
        weights = rule.weights(rule.within(rule.natural(corners[element], points[point])))
        feet = np.einsum("pc,pci->pi", weights, corners[element])
        distance = np.linalg.norm(points[point] - feet, axis=1)
        order = distance * (1 + 1e-3 * rank) + 1e-4 * rank * size[element]
        near = distance <= reach[element]
        found.append((point[near], rows[element[near]], distance[near], order[near]))
    point, row, distance, order = map(np.concatenate, zip(*found, strict=True))
    best = least_of_each(point, order)
    holders = Holders(np.full(len(points), -1), np.full(len(points), np.inf))
    holders.rows[point[best]], holders.distances[point[best]] = row[best], distance[best]
    return holders


def deflection_at(mesh: Mesh, holders: Integers, points: Floats) -> Deflection:
    """Shape functions within each holder, and a rigid arm to a point that lies off it.

    A rigid motion of the model is therefore a rigid motion of the points.
    """
    entries = []
    for shape, rule in INTERPOLATIONS.items():
        held = np.flatnonzero(mesh.shapes[holders] == shape)
        nodes, corners = _corners(mesh, holders[held], rule)
        natural = rule.natural(corners, points[held])
        weights = rule.weights(natural)
        blocks = weights[:, :, None, None] * np.eye(6)  # (point, corner, 6, 6)
        if rule.dimensions == 3:
            slopes = rule.slopes(natural)
            _turn_with_solid(blocks, np.linalg.pinv(slopes @ corners) @ slopes)
        elif shape == Shape.BEAM:
            _bend_with_beam(blocks, natural[:, 0], corners[:, 1] - corners[:, 0])
        arms = points[held] - np.einsum("pc,pci->pi", weights, corners)
        blocks[:, :, :3] = rigid_modes(arms)[:, None] @ blocks
        entries.append((np.repeat(held, nodes.shape[1]), nodes.ravel(), blocks.reshape(-1, 6, 6)))
    point, node, blocks = map(np.concatenate, zip(*entries, strict=True))
    nodes, column = np.unique(node, return_inverse=True)
    across, along = np.indices((6, 6))
    cells = (6 * point[:, None, None] + across).ravel(), (6 * column[:, None, None] + along).ravel()
    size = (6 * len(points), 6 * len(nodes))
    return Deflection(nodes, sparse.csr_array((blocks.ravel(), cells), size))


def cut_nodes(local: Mesh, whole: Mesh) -> Integers:
    """Rows of the nodes at a submodel's extremes, beyond which the global structure goes on."""
    joined = np.unique(local.corners[local.corners >= 0])
    xyz = local.xyz[joined]
    step = 0.01 * np.ptp(xyz, axis=0).max()
    extreme = np.hstack([xyz - xyz.min(axis=0), xyz.max(axis=0) - xyz]) < 1e-3 * step
    node, face = np.nonzero(extreme)
    beyond = xyz[node] + step * np.vstack([-np.eye(3), np.eye(3)])[face]
    return np.unique(joined[node[holders_of(whole, beyond, step / 10).found]])


def in_basic(mesh: Mesh, nodes: Integers, displacements: Floats) -> Floats:
    """Displacements (case, node, 6) in the nodes' own systems, turned to the basic one."""
    pairs = displacements.reshape(len(displacements), len(nodes), 2, 3)
    return (pairs @ mesh.node_axes(nodes)).reshape(displacements.shape)


def strained_share(points: Floats, translations: Floats) -> Floats:
    """For each case (case, point, 3), the size of what is not rigid motion, against the whole."""
    modes = rigid_modes(points - points.mean(axis=0)).reshape(-1, 6)
    flat = translations.reshape(len(translations), -1).T
    strained = flat - modes @ np.linalg.lstsq(modes, flat, rcond=None)[0]
    whole = np.linalg.norm(flat, axis=0)
    return np.divide(np.linalg.norm(strained, axis=0), whole, np.ones(len(whole)), where=whole > 0)


def _corners(mesh: Mesh, rows: Integers, rule: Interpolation) -> tuple[Integers, Floats]:
    nodes = mesh.corners[rows, : rule.weights(np.zeros((1, rule.dimensions))).shape[1]]
    return nodes, mesh.xyz[nodes]


def _turn_with_solid(blocks: Floats, gradients: Floats) -> None:
    """A solid's nodes have no rotations, so they are half the curl of the translations."""
    blocks[:, :, 3:] = 0
    blocks[:, :, 3:, :3] = _crossing(gradients.transpose(0, 2, 1)) / 2


def _bend_with_beam(blocks: Floats, place: Floats, span: Floats) -> None:
    """Add the cubic by which a beam leaves its chord, from its ends' rotations against it."""
    s, crossing = place[:, None, None], _crossing(span)
    square = np.sum(span**2, axis=1)[:, None, None]
    chord, sideways = crossing / square, -crossing @ crossing / square
    sags, slopes = (s * (1 - s) ** 2, -s * s * (1 - s)), -3 * s * (1 - s)
    for end, sag in enumerate(sags):
        blocks[:, end, :3, 3:] -= sag * crossing
        blocks[:, end, 3:, 3:] += slopes * sideways
        for other, sign in enumerate((-1, 1)):
            blocks[:, other, :3, :3] += sign * sag * crossing @ chord
            blocks[:, other, 3:, :3] -= sign * slopes * chord


def _crossing(vectors: Floats) -> Floats:
    """The matrices (..., 3, 3) that take the cross product of each vector with another."""
    return np.cross(np.eye(3), vectors[..., None, :])
