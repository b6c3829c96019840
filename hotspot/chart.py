"""The plate at a hot spot, laid flat: distances along the path and across it, in mm."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from seafatigue.hotspot.skin import Skin
from seafatigue.model.arrays import Floats, Integers, unit


@dataclass(frozen=True)
class Chart:
    """Facets in the plane that touches the plate at the hot spot, which is the origin.

    Points keep their straight distance from the hot spot, so a curved plate is not
    foreshortened.
    """

    origin: Floats
    axes: Floats  # (3, 3) rows: along the path, across it to the left, and the normal
    facets: Integers
    centres: Floats  # (facet, 2)
    outlines: Floats  # (facet, 4, 2)

    @cached_property
    def starts(self) -> Floats:
        """The least of each facet's two coordinates: (facet, 2)."""
        return self.outlines.min(axis=1)

    @cached_property
    def spans(self) -> Floats:
        """Each facet's length along the path and width across it: (facet, 2)."""
        return self.outlines.max(axis=1) - self.starts

    def cuts(self, stations: Floats) -> tuple[Floats, Floats]:
        """Where lines across the path enter and leave each facet: (station, facet) twice.

        A line that misses a facet enters it at +inf and leaves it at -inf.
        """
        first, second = self.outlines, self.outlines[:, [1, 2, 3, 0]]
        before = first[..., 0] - stations[:, None, None]
        after = second[..., 0] - stations[:, None, None]
        crossed = (before < 0) != (after < 0)
        share = before / np.where(crossed, before - after, 1)
        across = first[..., 1] + share * (second[..., 1] - first[..., 1])
        return (
            np.where(crossed, across, np.inf).min(axis=2),
            np.where(crossed, across, -np.inf).max(axis=2),
        )


def chart_of(
    skin: Skin, facets: Integers, origin: Floats, direction: Floats, normal: Floats
) -> Chart:
    """The facets, seen against `normal`, with the path as near to `direction` as it can lie."""
    along = unit(direction - (direction @ normal) * normal)
    axes = np.stack([along, np.cross(normal, along), normal])

    def flat(points: Floats) -> Floats:
        offsets = points - origin
        return unit(offsets @ axes[:2].T) * np.linalg.norm(offsets, axis=-1, keepdims=True)

    corners = skin.xyz[skin.corners[facets]]
    return Chart(origin, axes, facets, flat(skin.centres[facets]), flat(corners))


def mean_normal(skin: Skin, facets: Integers, like: Floats) -> Floats:
    """The mean of the facets' normals, each turned to the same side as `like`."""
    normals = skin.axes[facets, 2]
    return unit(np.sign(normals @ like) @ normals)


def carried(vector: Floats, start: Floats, ends: Floats) -> Floats:
    """A vector after the least rotation that takes the unit vector `start` to each of `ends`."""
    halfway = unit(start + ends)
    mirrored = vector - 2 * (vector @ start) * start
    return mirrored - 2 * (halfway @ mirrored)[..., None] * halfway
