"""A submodel's own share of the global model's liquids and forces. Hydro frame, SI units."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from seafatigue.mapping.deflection import GAP_SHARE, holders_of
from seafatigue.mapping.geometry import nearest_facing, normals, radii
from seafatigue.mapping.loading import Wetting
from seafatigue.mapping.point_loads import PointLoad, Shares, on_node, on_nodes_near
from seafatigue.mapping.sides import Sides, both_sides
from seafatigue.mapping.wetted import clear_lengths
from seafatigue.model.arrays import Integers
from seafatigue.model.errors import warn
from seafatigue.model.mesh import Mesh

_PARALLEL = np.cos(np.radians(30))
_SAME_PLACE = 1e-3  # m


def local_wetting(local: Mesh, whole: Mesh, wetting: Wetting, gap: float | None) -> Wetting:
    """Each local shell is wet as the global shell that it stands for is."""
    rows, matched = _counterparts(local, whole, gap)

    def inherited(sides: Sides) -> Sides:
        wet = [np.isin(matched.keys, sign * sides.keys) for sign in (1, -1)]
        return Sides(
            np.concatenate([rows[each] for each in wet]),
            np.repeat([1, -1], [each.sum() for each in wet]),
        )

    tanks = tuple(replace(tank, walls=inherited(tank.walls)) for tank in wetting.tanks)
    return replace(wetting, sea=inherited(wetting.sea), tanks=tanks)


def local_shares(local: Mesh, loads: Sequence[PointLoad], gap: float | None) -> list[Shares]:
    """The nodes that carry each point of the loads; none for a point off the submodel."""
    shares: list[Shares] = []
    low, high = local.xyz.min(axis=0), local.xyz.max(axis=0)
    for load in loads:
        distance, node = KDTree(local.xyz).query(load.points)
        own: list[Shares] = [(np.zeros(0, int), np.zeros((0, 3)))] * len(load.points)
        at_node = distance <= _SAME_PLACE
        between = ~at_node & holders_of(local, load.points, gap).found
        for point in np.flatnonzero(at_node):
            own[point] = on_node(node[point])
        spread = on_nodes_near(local, load.points[between])
        for point, each in zip(np.flatnonzero(between), spread, strict=True):
            own[point] = each
        if (((load.points >= low) & (load.points <= high)).all(axis=1) & ~at_node & ~between).any():
            warn(
                f'{load.kind} "{load.name}" acts within the extent of a submodel but on none of '
                "its elements, and is left out of it; if it belongs there, raise the submodel's gap"
            )
        shares += own
    return shares


def _counterparts(local: Mesh, whole: Mesh, gap: float | None) -> tuple[Integers, Sides]:
    """Rows of the local shells that lie on global ones, and the side that faces as each does."""
    rows, sides = local.shells, both_sides(whole.shells)
    quads = sides.quads(whole)
    low, high = local.xyz.min(axis=0), local.xyz.max(axis=0)
    size = 2 * radii(quads)
    reach = GAP_SHARE * size if gap is None else np.full(len(size), gap)
    margin = reach[:, None]
    about = ((quads.max(axis=1) + margin >= low) & (quads.min(axis=1) - margin <= high)).all(axis=1)
    sides, quads, reach = sides[about], quads[about], reach[about]
    own, centres = local.quads(rows), local.centres(rows)
    near = nearest_facing(quads, centres, normals(own), reach.max(initial=0), _PARALLEL)
    on = np.flatnonzero(near.found)
    # A bracket in line with a bulkhead, beyond its edge, is no part of it.
    height = np.abs(near.heights[on])
    on = on[(height <= reach[near.rows[on]]) & (near.overhangs[on] <= height / 2 + _SAME_PLACE)]
    # Nor is a flange above it: looking towards the global shell, it sees the plating.
    height = near.heights[on]
    rays = normals(quads)[near.rows[on]] * np.where(height > 0, -1, 1)[:, None]
    on = on[clear_lengths(own[on], centres[on], rays, -np.abs(height)) > 2 * np.abs(height)]
    return rows[on], sides[near.rows[on]]
