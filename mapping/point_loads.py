"""Forces at points, and the nodes that carry them. Hydro frame, SI units."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from seafatigue.model.arrays import Complexes, Floats, Integers
from seafatigue.model.errors import InputError
from seafatigue.model.hydro import rigid_modes
from seafatigue.model.mesh import Mesh

REACH = 5.0  # m from a point to the nearest node
_ON_NODE = 1e-4  # m
_MOST_LEVERAGE = 2.0

Shares = tuple[Integers, Floats]  # node rows, and the (3 × node, 3) forces from a unit force


@dataclass(frozen=True)
class PointLoad:
    """One line, or one Morison member."""

    kind: str  # "line" or "morison"
    name: str
    points: Floats  # (point, 3)
    shares: list[Shares]  # of each point, on the global model
    forces: Complexes  # (case, 3 × point)

    @property
    def resultants(self) -> Complexes:
        """(case, 6), about the origin."""
        return self.forces @ rigid_modes(self.points).reshape(-1, 6)


def on_node(row: int) -> Shares:
    return np.array([row]), np.eye(3)


def on_nodes_near(mesh: Mesh, points: Floats) -> list[Shares]:
    """For each point, the smallest forces on the nearest nodes that have its force and moment."""
    joined = np.unique(mesh.corners[mesh.corners >= 0])
    tree = KDTree(mesh.xyz[joined])
    return [_shares(point, tree, joined) for point in points]


def share_matrix(shares: Sequence[Shares]) -> tuple[Integers, sparse.csr_array]:
    """The loaded nodes' rows, and the matrix (3 × node, 3 × point) that gives their forces."""
    listed = np.concatenate([np.zeros(0, int), *(rows for rows, _ in shares)])
    nodes, place = np.unique(listed, return_inverse=True)
    owner = np.repeat(np.arange(len(shares)), [len(rows) for rows, _ in shares])
    blocks = np.concatenate([np.zeros((0, 3)), *(block for _, block in shares)]).reshape(-1, 3, 3)
    across, along = np.indices((3, 3))
    cells = (3 * place[:, None, None] + across).ravel(), (3 * owner[:, None, None] + along).ravel()
    return nodes, sparse.csr_array((blocks.ravel(), cells), (3 * len(nodes), 3 * len(shares)))


def _shares(point: Floats, tree: KDTree, joined: Integers) -> Shares:
    distance, near = tree.query(point, k=np.arange(1, min(256, len(joined)) + 1))
    if distance[0] <= REACH:
        # Nodes that are equally near count together, so that rounding does not choose.
        for count in np.flatnonzero(np.diff(distance, append=np.inf) > _ON_NODE) + 1:
            arms = tree.data[near[:count]] - point
            carried = rigid_modes(arms).reshape(-1, 6).T
            shares = np.linalg.pinv(carried, 1e-9)[:, :3]
            exact = np.abs(carried @ shares - np.eye(6, 3)).max() <= _ON_NODE
            if exact and np.linalg.norm(shares, 2) <= _MOST_LEVERAGE:
                return joined[near[:count]], shares
    raise InputError(
        f"the position is {distance[0]:.3g} m from the nearest node, too far for the structure to "
        "carry it; check it (model units), or give a node"
    )
