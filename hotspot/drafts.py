"""A first guess at the hotspot behind a badly screened element."""

from dataclasses import dataclass

import numpy as np

from seafatigue.hotspot.catalogue import PLACES, TYPES
from seafatigue.hotspot.picking import pick, spot_at_node
from seafatigue.hotspot.read_out import ReadOut
from seafatigue.hotspot.skin import Skin
from seafatigue.model.arrays import Floats, Integers, rows_of, unit
from seafatigue.model.errors import InputError
from seafatigue.model.surfaces import TOP

_TOE, _, _PARENT = PLACES
_PREFERRED = ((2, 2), (2, 1), (1, 2), (1, 1))  # sides and depth of a stencil


@dataclass(frozen=True)
class Draft:
    """Keys that `pick` accepts exactly as they are, so that they may be printed."""

    node: int
    direction: list[float]
    side: list[float] | None
    thickness: float | None  # mm; on a solid, the size of its face stands in for it
    read_out: ReadOut


def draft_at(
    skin: Skin, element: int, fibre: int, angle: float, elements: Integers, usage: Floats
) -> Draft | None:
    """A hotspot at a corner of the element, whose worst plane is at `angle` degrees.

    `elements` (ascending ids) and their `usage` show which corner the stress rises to. There is
    no draft for a beam, or where no type fits.
    """
    facets = [f for f in skin.of_element(element) if skin.fibres[f] in (TOP, fibre)]
    if not facets:
        return None
    facet, turn = facets[0], np.radians(angle)
    opening = np.array([np.cos(turn), np.sin(turn)]) @ skin.axes[facet, :2]
    starts = []
    for edge in skin.edges(facet):
        for node, onward in (edge, edge[::-1]):
            direction = unit(skin.xyz[onward] - skin.xyz[node])
            rows = rows_of(elements, skin.elements[skin.around(node)])
            attached, free = _joint(skin, facet, node)
            # Cracks start where plates meet or end, and run across the stress.
            rank = (attached, free, abs(direction @ opening) > 0.7, usage[rows[rows >= 0]].mean())
            starts.append((rank, node, direction, _PARENT if free and not attached else _TOE))
    starts.sort(key=lambda start: start[0], reverse=True)

    thickness = None if skin.fibres[facet] == TOP else float(f"{skin.sizes[facet]:.3g}")
    for _, node, direction, place in starts:
        spot = spot_at_node(skin, int(skin.node_ids[node]))
        inward = skin.centres[facet] - spot.point
        side = _rounded(unit(inward - (inward @ direction) * direction))
        kinds = {(k.stencil.sides, k.stencil.depth): k for k in TYPES.values() if k.place == place}
        for kind, towards in ((kinds[size], each) for size in _PREFERRED for each in (None, side)):
            try:
                read_out = pick(skin, kind, spot, _rounded(direction), towards, thickness)
            except InputError:
                continue
            if abs(read_out.axes[2] @ skin.axes[facet, 2]) > 0.7:
                node_id = int(skin.node_ids[node])
                return Draft(node_id, _rounded(direction), towards, thickness, read_out)
    return None


def _joint(skin: Skin, facet: int, node: int) -> tuple[int, bool]:
    """How many facets of other plates meet at the node, and whether a free edge passes it."""
    around = skin.around(node)
    normals = skin.axes[around, 2]
    other = np.abs(normals @ skin.axes[facet, 2]) < 0.95
    edges = [edge for each in around for edge in skin.edges(each) if node in edge]
    return int(other.sum()), any(len(skin.on_edge(*edge)) == 1 for edge in edges)


def _rounded(vector: Floats) -> list[float]:
    return (vector.round(4) + 0).tolist()
