"""A weld line: one hot spot at each node of a path."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from seafatigue.hotspot.catalogue import HotspotType
from seafatigue.hotspot.chart import carried
from seafatigue.hotspot.picking import pick, spot_at_node
from seafatigue.hotspot.read_out import ReadOut
from seafatigue.hotspot.skin import Skin
from seafatigue.model.arrays import Floats, unit
from seafatigue.model.errors import InputError, some

_MOST_ALONG = np.cos(np.radians(45))


def pick_along(
    skin: Skin,
    kind: HotspotType,
    nodes: Sequence[int],
    direction: ArrayLike,
    side: ArrayLike | None = None,
    thickness: float | None = None,
) -> Iterator[tuple[int, ReadOut]]:
    """Each node and its read-out. A line that ends with its first node is a ring.

    `direction` and `side` hold at the first node, and turn with the line from there; each path
    is normal to the line.
    """
    closed = len(nodes) > 3 and nodes[0] == nodes[-1]
    nodes = nodes[:-1] if closed else nodes
    if twice := sorted({node for node in nodes if nodes.count(node) > 1}):
        raise InputError(f"node {some(twice)} is in the weld line twice; list the nodes in order")
    spots = [spot_at_node(skin, node) for node in nodes]
    tangents = _tangents(np.array([spot.point for spot in spots]), closed, nodes)
    along = unit(np.asarray(direction, float))
    if abs(along @ tangents[0]) > _MOST_ALONG:
        raise InputError(
            f'at node {nodes[0]} the "direction" runs along the weld line; point it away from the '
            "weld, into the plate"
        )
    towards, previous = None if side is None else np.asarray(side, float), tangents[0]
    for node, spot, tangent in zip(nodes, spots, tangents, strict=True):
        along = carried(along - (along @ previous) * previous, previous, tangent)
        towards = None if towards is None else carried(towards, previous, tangent)
        read_out = pick(skin, kind, spot, along, towards, thickness)
        yield node, read_out
        along, previous = read_out.axes[0], tangent  # as it lies in the plate, which may twist


def _tangents(points: Floats, closed: bool, nodes: Sequence[int]) -> Floats:
    onward = unit(np.roll(points, -1, axis=0) - points)
    if not closed:
        onward[-1] = onward[-2]
    arriving = np.roll(onward, 1, axis=0)
    if not closed:
        arriving[0] = onward[0]
    for index in np.flatnonzero(np.sum(arriving * onward, axis=1) < -0.2):
        raise InputError(
            f"the weld line turns back at node {nodes[index]}; list the nodes in order along it"
        )
    return unit(arriving + onward)
