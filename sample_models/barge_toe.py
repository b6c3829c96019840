"""The submodel: the forward bracket of a stool near midship, on a t × t mesh round its toe."""

from itertools import pairwise, product

import numpy as np

from seafatigue.model.arrays import Floats
from seafatigue.sample_models.barge_cards import Cards, millimetres
from seafatigue.sample_models.barge_form import DEPTH
from seafatigue.sample_models.barge_structure import INNER_SIDE, PLATING, STOOL

TOE = np.array([86, INNER_SIDE, DEPTH], float)
_NOSE, _TOE_SLOPE = 0.015, 0.4
_PLATES = ("Deck", "Longitudinal bulkheads", "Topside stools")


def bracket_toe() -> Cards:
    """Cut along the nearest frames and longitudinals, so that it holds plates alone.

    The toe is node 1, and the cut's nodes are set 1.
    """
    cards = Cards()
    cards.node(TOE)
    cards.steel()
    for heading in _PLATES:
        cards.plating(heading, *PLATING[heading])
    deck, bulkhead, bracket = _PLATES
    thickness = PLATING[deck][1] / 1e3
    away = _graded(thickness, STOOL)
    both = np.concatenate([-away[:0:-1], away])

    def plate(heading: str, corners: list[tuple[float, float, float]]) -> None:
        cards.shell(heading, PLATING[heading][0], TOE + corners)

    for (x1, x2), (y1, y2) in product(pairwise(both), pairwise(both)):
        plate(deck, [(x1, y1, 0), (x2, y1, 0), (x2, y2, 0), (x1, y2, 0)])
    for (x1, x2), (z1, z2) in product(pairwise(both), pairwise(-away)):
        plate(bulkhead, [(x1, 0, z1), (x2, 0, z1), (x2, 0, z2), (x1, 0, z2)])
    # A soft toe: the free edge leaves a low nose at a gentle slope, and curves up to the stool.
    rise = _TOE_SLOPE * away + (STOOL - _NOSE - _TOE_SLOPE * STOOL) * (away / STOOL) ** 2
    heights = np.array([0, *(_NOSE + rise)])
    for column, (x2, x1) in enumerate(pairwise(-away)):
        for z1, z2 in pairwise(heights[: column + 3]):
            edge = min(z2, heights[column + 1])
            plate(bracket, [(x1, 0, z1), (x2, 0, z1), (x2, 0, edge), (x1, 0, z2)])

    reach = np.abs(np.array(list(cards.nodes)) - millimetres(TOE)).max(axis=1)
    cards.add("The cut", "SET1", 1, *(np.flatnonzero(reach == 1e3 * STOOL) + 1).tolist())
    return cards


def _graded(thickness: float, reach: float) -> Floats:
    """Distances from the toe: five steps of the thickness, then ever longer ones."""
    steps = np.minimum(thickness * 1.35 ** np.arange(1, 14), 0.25)
    coarse = np.cumsum(steps) * (reach - 5 * thickness) / steps.sum()
    return np.concatenate([thickness * np.arange(6), 5 * thickness + coarse])
