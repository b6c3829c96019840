"""Rows of elements across the path, found on a chart whatever the pattern of its mesh."""

import numpy as np

from seafatigue.hotspot.catalogue import Stencil
from seafatigue.hotspot.chart import Chart
from seafatigue.model.arrays import Floats, Integers

LEFT, RIGHT, ON_PATH = 1, -1, 0
Hands = tuple[int, ...]  # where each side of a stencil lies

# Shares of an element's width or length.
_BESIDE = 0.5  # the widest gap between neighbours, or to a path that a curved edge bends from
_CENTRED = 0.2  # a centre this near the path belongs to neither side
_CROSSED = 0.1  # the least that the path must have on both sides to run through an element
_APART = 0.3  # the least distance between two rows
_HAIR = 1e-3  # decides ties, which regular meshes are full of, the same way in any position


def arrangements(chart: Chart, stencil: Stencil) -> list[Hands]:
    """The ways in which the stencil can start on this plate. More than one is ambiguous."""
    _, enters, leaves = _crossings(chart)
    if not len(enters):
        return []
    offsets, widths = chart.centres[:, 1], leaves[0] - enters[0]
    crossed = (enters[0] < -_CROSSED * widths) & (leaves[0] > _CROSSED * widths) & (widths > 0)
    if crossed.any() and stencil.row_size == 1:
        return [(ON_PATH,)]
    if (crossed & (np.abs(offsets) < _CENTRED * widths)).any():
        return []
    hands = [hand for hand in (LEFT, RIGHT) if _side(chart, enters[0], leaves[0], hand, 1)]
    if stencil.sides == 1:
        return [(hand,) for hand in hands]
    return [(LEFT, RIGHT)] if len(hands) == 2 else []


def rows_along(chart: Chart, hands: Hands, depth: int) -> Integers:
    """Places in the chart, (row, side, depth), near and inner first, as far as rows go on."""
    rows: list[list[list[int]]] = []
    taken: set[int] = set()
    reached = distance = 0.0
    for station, enters, leaves in zip(*_crossings(chart), strict=True):
        row = [_side(chart, enters, leaves, hand, depth) for hand in hands]
        if not all(row) or taken.intersection(inner := [side[0] for side in row]):
            continue
        starts, lengths = chart.starts[inner, 0], chart.spans[inner, 0]
        if (starts - reached > _BESIDE * lengths).any():
            break  # a hole or a notch: what lies beyond says nothing about the hot spot
        onward = to_path(chart.centres[row])[1].mean()
        # Two rows at nearly one distance would give a wild slope.
        spaced = not rows or onward - distance > _APART * lengths.mean()
        if spaced and (chart.centres[inner, 0] > 0).all():
            rows.append(row)
            taken.update(inner)
            reached, distance = max(station, (starts + lengths).max()), onward
    return np.array(rows, dtype=int).reshape(-1, len(hands), depth)


def to_path(centres: Floats) -> tuple[Floats, Floats]:
    """Weights that take each side's values to the path, and how far along it they then lie.

    `centres` are (..., depth, 2); a single element is taken as it is.
    """
    offsets = centres[..., 1]
    weights = np.ones_like(offsets)
    if offsets.shape[-1] == 2:
        weights = offsets[..., ::-1] * [1, -1] / np.diff(offsets)
    return weights, np.sum(weights * centres[..., 0], axis=-1)


def _crossings(chart: Chart) -> tuple[Floats, Floats, Floats]:
    """Stations at the centres of the facets along the path, and `Chart.cuts` at them."""
    widths = chart.spans[:, 1]
    gaps = np.maximum(chart.starts[:, 1], -chart.starts[:, 1] - widths)
    along = (gaps < _BESIDE * widths) & (chart.centres[:, 0] > _CROSSED * chart.spans[:, 0])
    stations = np.sort((chart.centres[:, 0] - _HAIR * chart.spans[:, 0])[along])
    return stations, *chart.cuts(stations)


def _side(chart: Chart, enters: Floats, leaves: Floats, hand: int, depth: int) -> list[int]:
    """The `depth` facets next to the path at one station, inner first; none if there are fewer."""
    cut = np.flatnonzero(leaves > enters)
    offsets, widths = chart.centres[cut, 1], chart.spans[cut, 1]
    if hand == ON_PATH:
        gaps = np.maximum(enters[cut], -leaves[cut])
        near = gaps < _BESIDE * widths
        # Where the path runs between two facets, the one that it is heading into is taken.
        rank = gaps - _HAIR * chart.centres[cut, 0]
        return [int(cut[near][rank[near].argmin()])] if near.any() else []
    inside, outside = (enters, leaves) if hand == LEFT else (-leaves, -enters)
    found: list[int] = []
    edge = least = 0.0
    for k in inside[cut].argsort():
        if hand * offsets[k] > _HAIR * widths[k]:
            if inside[cut[k]] - edge > _BESIDE * widths[k]:
                break
            if hand * offsets[k] > least:
                found.append(int(cut[k]))
                least = 1.4 * hand * offsets[k]  # or the extrapolation would magnify noise
            if len(found) == depth:
                return found
        edge = max(edge, outside[cut[k]])
    return []
