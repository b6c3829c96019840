"""Picking a hotspot's elements from a place and a direction."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from seafatigue.hotspot.catalogue import TYPES, HotspotType, Stencil
from seafatigue.hotspot.chart import Chart, chart_of, mean_normal
from seafatigue.hotspot.listed import listed_rows
from seafatigue.hotspot.read_out import ReadOut, read_out_of
from seafatigue.hotspot.rows import ON_PATH, Hands, arrangements, rows_along
from seafatigue.hotspot.skin import Skin
from seafatigue.model.arrays import Floats, Integers, unit
from seafatigue.model.errors import InputError, located, some
from seafatigue.model.surfaces import TOP

MOST_TILT = 30  # degrees between `direction` and a plate that it can mean
_CLEARLY = 0.17  # the sine of 10°, by which one plate or side must be the better match
_MOST_TURN = np.cos(np.radians(75))  # a chart cannot follow a plate round a tighter bend


@dataclass(frozen=True)
class Spot:
    """A hot spot on the skin."""

    label: str  # for messages
    point: Floats  # mm
    facets: list[int]  # those that touch it


def spot_at_node(skin: Skin, node: int) -> Spot:
    row = skin.node_row(node)
    if not (facets := skin.around(row)):
        raise InputError(
            f"node {node} is not a corner of a shell or of a solid's free face; choose one that "
            'is, or give a "position"'
        )
    return Spot(f"node {node}", skin.xyz[row], facets)


def spot_at_position(skin: Skin, position: ArrayLike) -> Spot:
    """The nearest point of the skin to a position in model units, which may be on the surface."""
    label = "position [" + ", ".join(f"{x:.8g}" for x in np.asarray(position)) + "]"
    if not len(skin.elements):
        raise InputError(f"{label}: the model has no shells or solids; check the submodel")
    wanted = np.asarray(position, float) * skin.millimetres
    point, facets = skin.nearest(wanted)
    gap = np.linalg.norm(point - wanted)
    if not facets or gap > np.fmax(0.6 * skin.thickness[facets], skin.sizes[facets] / 4).max():
        raise InputError(
            f"{label} is {gap:.4g} mm from the nearest plate; give a point on it, in model units"
        )
    return Spot(label, point, facets)


def pick(
    skin: Skin,
    kind: HotspotType,
    spot: Spot,
    direction: ArrayLike,
    side: ArrayLike | None = None,
    thickness: float | None = None,
    elements: Sequence[int] | None = None,
) -> ReadOut:
    """The read-out of a hotspot whose path runs from `spot` along `direction`.

    `side` points from the path to the elements to use, where there is a choice. `thickness`, in
    mm, replaces that of the shells. `elements` are ids to use in place of picked ones.
    """
    along = unit(np.asarray(direction, float))
    towards = None if side is None else unit(np.asarray(side, float))
    with located(spot.label):
        if towards is not None and abs(towards @ along) > 0.98:
            raise InputError('the "side" lies along the "direction"; point it across the path')
        if elements is None:
            chart, rows = _picked_rows(skin, kind, spot, along, towards, thickness)
        else:
            chart, rows = listed_rows(skin, kind, spot.point, along, towards, elements)
        thickness = thickness or _thickness(skin, chart.facets[rows[0, :, 0]]).min()
        return read_out_of(skin, chart, rows, kind, float(thickness))


def _thickness(skin: Skin, facets: Integers) -> Floats:
    if not (skin.thickness[facets] > 0).all():
        raise InputError(
            f"element {skin.elements[facets[0]]} is a solid, or a shell without a thickness; give "
            'the plate\'s "thickness" in mm'
        )
    return skin.thickness[facets]


def _picked_rows(
    skin: Skin,
    kind: HotspotType,
    spot: Spot,
    direction: Floats,
    side: Floats | None,
    thickness: float | None,
) -> tuple[Chart, Integers]:
    reach = thickness or np.nan_to_num(skin.thickness[spot.facets]).max()
    plates = _plates(skin, spot, direction, kind.place.distances(reach)[1])
    if not plates:
        raise InputError(
            f'no plate runs from here within {MOST_TILT}° of the "direction"; point it from the '
            "hot spot into the plate"
        )
    choices = _choices(plates, kind.stencil, side)
    if found := _rows_of_only(choices, kind.stencil):
        return found
    fitting = [
        other.number
        for other in TYPES.values()
        if other.place == kind.place
        and _rows_of_only(_choices(plates, other.stencil, side), other.stencil)
    ]
    others = f"types that fit: {some(fitting)}" if fitting else "no type fits as it stands"
    name = f"type {kind.number} ({kind.stencil.name})"
    if len(choices) > 1:
        raise InputError(
            f"{name} is ambiguous, as elements lie to {len(choices)} sides of the path or in "
            f'several plates; {others}; or add a "side" that points to those to use, or list the '
            '"elements"'
        )
    raise InputError(
        f"{name} does not fit, as it needs two rows of {kind.stencil.row_size} along the path; "
        f'{others}; or check the "direction"{"" if side is None else " and the side"}, or list the '
        '"elements"'
    )


def _choices(
    plates: list[Chart], stencil: Stencil, side: Floats | None
) -> list[tuple[Chart, Hands]]:
    choices = [(plate, hands) for plate in plates for hands in arrangements(plate, stencil)]
    if side is None or not choices:
        return choices
    matches = [
        max((hand * plate.axes[1] @ side) for hand in ((1, -1) if hands == (ON_PATH,) else hands))
        for plate, hands in choices
    ]
    least = max(max(matches) - _CLEARLY, _CLEARLY)
    return [choice for choice, match in zip(choices, matches, strict=True) if match > least]


def _rows_of_only(
    choices: list[tuple[Chart, Hands]], stencil: Stencil
) -> tuple[Chart, Integers] | None:
    if len(choices) != 1:
        return None
    plate, hands = choices[0]
    rows = rows_along(plate, hands, stencil.depth)
    return (plate, rows) if len(rows) >= 2 else None


def _plates(skin: Skin, spot: Spot, direction: Floats, reach: float) -> list[Chart]:
    """A chart of each plate that the path may mean, to a little beyond `reach` mm."""
    touching = np.array(spot.facets)
    tilts = np.abs(skin.axes[touching, 2] @ direction)
    ahead = ((skin.xyz[skin.corners[touching]] - spot.point) @ direction).max(axis=1)
    fit = (tilts <= np.sin(np.radians(MOST_TILT))) & (ahead > 0.05 * skin.sizes[touching])
    # A shell that only skins a solid would be a second plate in the same place.
    faces = {frozenset(skin.corners[facet]) for facet in touching if skin.fibres[facet] != TOP}
    fit &= [skin.fibres[f] != TOP or frozenset(skin.corners[f]) not in faces for f in touching]
    seeds = touching[fit][tilts[fit].argsort()].tolist()
    plates: list[Chart] = []
    while seeds:
        facets = _flood(skin, seeds[0], spot, direction, reach)
        own = np.array([seed for seed in seeds if seed in facets])
        seeds = [seed for seed in seeds if seed not in facets]
        normal = mean_normal(skin, own, like=skin.axes[own[0], 2])
        # Of two plates that leave a knuckle together, the direction names the nearer.
        if not any(
            abs(normal @ other.axes[2]) > 0.7
            and abs(normal @ direction) > abs(other.axes[2] @ direction) + _CLEARLY
            for other in plates
        ):
            plates.append(chart_of(skin, np.array(sorted(facets)), spot.point, direction, normal))
    return plates


def _flood(skin: Skin, seed: int, spot: Spot, direction: Floats, reach: float) -> set[int]:
    """The facets of the seed's plate in a strip along the path."""
    normal = skin.axes[seed, 2]
    axes = np.stack([direction, unit(np.cross(normal, direction))], axis=1)
    found, front = {seed}, [seed]
    while front:
        fresh = np.array(list({n for facet in front for n in skin.neighbours(facet)} - found), int)
        fresh = fresh[np.abs(skin.axes[fresh, 2] @ normal) > _MOST_TURN]
        found.update(fresh.tolist())
        along, across = ((skin.centres[fresh] - spot.point) @ axes).T
        sizes = skin.sizes[fresh]
        inside = (along > -sizes / 4) & (along < reach + sizes) & (np.abs(across) < 2.2 * sizes)
        front = fresh[inside].tolist()
    return found
