"""The read-out: weights that take element stresses to the hot spot, in the axes of its path."""

from dataclasses import dataclass

import numpy as np

from seafatigue.hotspot.catalogue import HotspotType
from seafatigue.hotspot.chart import Chart, carried
from seafatigue.hotspot.rows import to_path
from seafatigue.hotspot.skin import Skin
from seafatigue.model.arrays import Floats, Integers
from seafatigue.model.surfaces import BOTTOM, TOP, Surfaces

_AT_ROW = 0.02  # of the near distance: a read-out point this close to a row needs no third row


@dataclass(frozen=True)
class ReadOut:
    """The elements of one hotspot: the far row first, left side first, outer before inner."""

    kind: HotspotType
    position: Floats  # model units
    axes: Floats  # (3, 3) rows: along the path, across it to the left, and to the top
    thickness: float  # mm
    elements: Integers  # ids
    fibres: Integers  # (element, 2): its own that lie at the bottom and top; (element, 1) if solid
    turns: Floats  # (element, 3, 3): from its own (sxx, syy, sxy) to the path's
    weights: Floats  # (element,), summing to 1
    side_weights: Floats  # (side, element): each side's read-out without the other
    centres: Floats  # (element, 2), mm along and across the path
    outlines: Floats  # (element, 4, 2), likewise
    doubts: dict[str, str]  # what should be looked at, by topic

    @property
    def solid(self) -> bool:
        return self.fibres.shape[1] == 1

    @property
    def surfaces(self) -> Surfaces:
        """Those whose stresses are needed, in the order that `tensors` takes them."""
        return Surfaces(self.elements.repeat(self.fibres.shape[1]), self.fibres.ravel())

    def tensors(self, stress: Floats, sides_apart: bool = False) -> Floats:
        """Hot-spot stress in the path's axes: (case, 3, surface) to (case, side, fibre, 3)."""
        weights = self.side_weights if sides_apart else self.weights[None]
        stress = stress.reshape(len(stress), 3, *self.fibres.shape)
        turns = weights[:, :, None, None] * self.turns
        return np.tensordot(stress, turns, ((1, 2), (3, 1))).transpose(0, 2, 1, 3)


def on_planes(tensors: Floats, angles: Integers) -> Floats:
    """Normal stress on planes at `angles` degrees: (..., 3) to (..., angle)."""
    cos, sin = np.cos(np.radians(angles)), np.sin(np.radians(angles))
    return tensors @ np.stack([cos**2, sin**2, 2 * sin * cos])


def read_out_of(
    skin: Skin, chart: Chart, rows: Integers, kind: HotspotType, thickness: float
) -> ReadOut:
    """The read-out from `rows`: (row, side, depth) places in the chart, near and inner first."""
    near, far = kind.place.distances(thickness)
    across, distances = to_path(chart.centres[rows])
    along = _along_weights(distances.mean(axis=1), near, far)
    used = np.flatnonzero(along)

    sides = rows.shape[1]
    side_weights = np.zeros((sides, len(used), *rows.shape[1:]))
    for side in range(sides):
        alone = _along_weights(distances[used, side], near, far)
        side_weights[side, :, side] = alone[:, None] * across[used, side]
    weights = (along[:, None, None] * across / sides)[used]
    doubts = _doubts(skin, chart, rows[used], weights, distances.mean(axis=1), (near, far))

    # Turning the chart over swaps left and right, and with them the order of the sides.
    upward = _upward(skin, chart, rows[used[0], :, 0])
    mirror = np.array([1, upward, upward])
    listing = np.s_[..., ::-1, ::upward, ::-1]
    places = rows[used][listing].ravel()
    facets, axes = chart.facets[places], chart.axes * mirror[:, None]
    return ReadOut(
        kind,
        chart.origin / skin.millimetres,
        axes,
        thickness,
        skin.elements[facets],
        _fibres(skin, facets, axes[2]),
        _turns(skin, facets, axes),
        weights[listing].ravel(),
        side_weights[::upward][listing].reshape(sides, -1),
        chart.centres[places] * mirror[:2],
        chart.outlines[places] * mirror[:2],
        doubts,
    )


def _along_weights(distances: Floats, near: float, far: float) -> Floats:
    """Weights of rows at ascending distances: linear to both points, then on to the hot spot."""
    weights = np.zeros(len(distances))
    margin = _AT_ROW * near
    for point, other, sought in ((near, far, near + margin), (far, near, far - margin)):
        row = min(max(int(np.searchsorted(distances, sought)), 1), len(distances) - 1)
        share = (point - distances[row - 1]) / (distances[row] - distances[row - 1])
        weights[row - 1 : row + 1] += other / (other - point) * np.array([1 - share, share])
    return np.where(np.abs(weights) > 1e-9, weights, 0)


def _upward(skin: Skin, chart: Chart, nearest: Integers) -> int:
    """1 if the chart's normal points to the top, which is that of the lowest-numbered element."""
    return 1 if skin.axes[chart.facets[nearest].min(), 2] @ chart.axes[2] > 0 else -1


def _fibres(skin: Skin, facets: Integers, top: Floats) -> Integers:
    if skin.fibres[facets[0]] != TOP:
        return skin.fibres[facets, None]
    return np.where((skin.axes[facets, 2] @ top > 0)[:, None], [BOTTOM, TOP], [TOP, BOTTOM])


def _turns(skin: Skin, facets: Integers, axes: Floats) -> Floats:
    """The path's axes bend with the plate, so each facet has them in its own plane."""
    own = skin.axes[facets]
    normals = own[:, 2] * np.sign(own[:, 2] @ axes[2])[:, None]
    (a, b), (c, d) = (
        np.einsum("fkx,fx->kf", own[:, :2], carried(axis, axes[2], normals)) for axis in axes[:2]
    )
    turns = [[a * a, b * b, 2 * a * b], [c * c, d * d, 2 * c * d], [a * c, b * d, a * d + b * c]]
    return np.array(turns).transpose(2, 0, 1)


def _doubts(
    skin: Skin,
    chart: Chart,
    rows: Integers,
    weights: Floats,
    distances: Floats,
    points: tuple[float, float],
) -> dict[str, str]:
    (near, far), facets, doubts = points, chart.facets[rows.ravel()], {}
    offset = np.abs(chart.centres[rows[0, :, 0], 1]).max()
    if distances[0] > 1.5 * near or offset > 2 * near:
        doubts["coarse"] = (
            f"the mesh is too coarse for a read-out at {near:.3g} and {far:.3g} mm (the nearest "
            f"centres are {distances[0]:.4g} mm along the path and {offset:.4g} mm beside it), so "
            f"the stress may be too low; use elements of {far - near:.3g} mm"
        )
    if distances[-1] < far - near / 2:
        doubts["short"] = (
            f"the path leaves the plate, or the listed elements, before the read-out at {far:.3g} "
            f"mm: the last row is at {distances[-1]:.4g} mm; check the direction and the type"
        )
    thinnest, thickest = skin.thickness[facets].min(), skin.thickness[facets].max()
    if thickest > 1.01 * thinnest:
        doubts["thickness"] = (
            f"the thickness changes inside the stencil ({thinnest:.3g} to {thickest:.3g} mm), "
            "and stress jumps there; check the read-out"
        )
    if (skin.corners[facets, 2] == skin.corners[facets, 3]).any():
        doubts["triangles"] = "the stencil has triangles, whose stress is poor; use quadrilaterals"
    regular = 2 * rows.shape[2]  # each extrapolation doubles the sum of the weights' sizes
    if (gain := np.abs(weights).sum() / regular) > 2:
        doubts["distorted"] = (
            f"the mesh is so irregular that the read-out magnifies its errors {gain:.0f} times as "
            "much as usual; use square elements in line with the path"
        )
    return doubts
