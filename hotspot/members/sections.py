"""A beam's cross-section as it stands on a plate: heights, web and flange. Model units."""

from dataclasses import dataclass

import numpy as np

from seafatigue.model.arrays import Flags, Floats, Integers
from seafatigue.model.profiles import Profiles

_SKEW = 0.05  # I12 / √(I1 I2) from which a section without a stated shape is an angle or a bulb


@dataclass(frozen=True)
class Sections:
    """One entry a beam. Heights count from the plate's middle, towards the flange."""

    up: Floats  # (beam, 3): that direction, in the basic system
    area: Floats
    centroid: Floats  # its height
    inertia: Floats  # about the centroid
    heights: Floats  # (beam, 4) of the recovery points
    top: Floats  # height of the flange's outer face
    # From the stresses at the recovery points, (beam, 3, 4): the beam's force, its moment about its
    # centroid, and the stress that its strain gives in the plate.
    resultants: Floats
    shape: Floats  # (beam, 5): web height and thickness; flange breadth, thickness and overhang
    lean: Floats  # (beam, 3): across the web, to the side of an unsymmetric flange; or else zero
    inverted: Flags  # its only flange lies against the plate

    def __getitem__(self, chosen: Integers) -> "Sections":
        return Sections(**{name: value[chosen] for name, value in vars(self).items()})

    @property
    def readable(self) -> np.ndarray:
        """Whether the recovery points tell the bending about the plate."""
        return np.ptp(self.heights, axis=1) > 0.1 * np.sqrt(self.inertia / self.area)

    def with_plate(self, plate_area: Floats) -> tuple[Floats, Floats]:
        """The height of the neutral axis, and the moment of inertia about it."""
        neutral = self.centroid * self.area / (self.area + plate_area)
        return neutral, self.inertia + plate_area * neutral * self.centroid

    def modulus(self, plate_area: Floats) -> Floats:
        """At the flange, with so much plate."""
        neutral, inertia = self.with_plate(plate_area)
        return inertia / (self.top - neutral)


def sections_on(
    profiles: Profiles, beams: Integers, nodes: Floats, normals: Floats, thickness: Floats
) -> Sections:
    """`nodes` lie in the plate, under each beam's middle; `normals` are its, either way up."""
    section, across = profiles.section[beams], profiles.axes[beams, 1:]
    node = np.einsum("bij,bj->bi", across, nodes - profiles.ends[beams].mean(axis=1))
    up = np.einsum("bij,bj->bi", across, normals)
    centroid, moments = profiles.centroid[section], profiles.moments[section]
    arms = profiles.points[section] - centroid[:, None]
    height = np.einsum("bi,bi->b", centroid - node, up)
    side = np.where(np.abs(height) > thickness / 2, height, _flange_side(profiles, section, up))
    up, height = up * np.where(side < 0, -1, 1)[:, None], np.where(side < 0, -height, height)

    # Stress is a plane over the section: its value at the centroid, and its slopes in y and z.
    radius = np.sqrt(profiles.area)[:, None, None]
    table = (profiles.points - profiles.centroid[:, None]) / radius
    fit = np.linalg.pinv(np.nan_to_num(np.dstack([np.ones(table.shape[:2]), table])), 1e-6)
    mean, slopes = fit[section, 0], (fit[:, 1:] / radius)[section]
    stiffness = np.einsum("bi,bij->bj", up, moments)
    resultants = [
        profiles.area[section, None] * mean,
        np.einsum("bi,bip->bp", stiffness, slopes),
        mean + np.einsum("bi,bip->bp", node - centroid, slopes),
    ]
    heights = height[:, None] + np.einsum("bpi,bi->bp", arms, up)
    axis = np.abs(np.nan_to_num(up)).argmax(axis=1)
    along_web = up[np.arange(len(up)), axis]
    ways, way = np.unique(4 * section + 2 * axis + (along_web > 0), return_inverse=True)
    shapes = [_shape(profiles, each // 4, each // 2 % 2, each % 2) for each in ways.tolist()]
    shape, plates = np.reshape(shapes, (-1, 5))[way], ~np.isnan(profiles.strips[:, 1, 0, 0])
    return Sections(
        np.einsum("bi,bij->bj", up, across),
        profiles.area[section],
        height,
        np.einsum("bi,bi->b", stiffness, up),
        heights,
        heights.max(axis=1),
        np.stack(resultants, axis=1),
        shape,
        np.sign(moments[:, 0, 1] * along_web)[:, None] * across[np.arange(len(up)), 1 - axis],
        plates[section] & (shape[:, 2] == 0),
    )


def _flange_side(profiles: Profiles, section: Integers, up: Floats) -> Floats:
    """For a beam without offset, positive if its flange is `up`.

    A library section is the beam alone, whose centroid is near the flange. Any other is taken to
    include its plate, which puts the flange furthest from the centroid.
    """
    arms = np.einsum("bpi,bi->bp", (profiles.points - profiles.centroid[:, None])[section], up)
    further = arms.max(axis=1) + arms.min(axis=1)
    side = np.where(np.isnan(profiles.strips[section, 0, 0, 0]), further, -further)
    return np.where(np.abs(side) > 1e-3 * np.ptp(arms, axis=1), side, up[:, 0] + 1e-3 * up[:, 1])


def _shape(profiles: Profiles, section: int, axis: int, positive: int) -> list[float]:
    """`Sections.shape` for a web along y or z. A flat bar's flange is 0, and NaN is unknown."""
    strips = profiles.strips[section]
    strips = strips[~np.isnan(strips[:, 0, 0])]
    if not len(strips):
        return _equivalent_angle(profiles, section, axis)
    high, wide = np.sort(strips[:, axis] * (2 * positive - 1)), strips[:, 1 - axis]
    depths = high[:, 1] - high[:, 0]
    webs, outer = depths == depths.max(), np.isclose(high[:, 1], high.max())  # a box has two webs
    web_thickness, depth = np.ptp(wide[webs], axis=1).sum(), np.ptp(high)
    if not (outer & ~webs).any():
        return [depth, web_thickness, 0, 0, 0]
    # The corner is part of the flange, whichever of the two strips holds it.
    flange, edges = depths[outer & ~webs].max(), np.sort(wide[outer], axis=None)[[0, -1]]
    overhang = np.abs(edges - wide[webs].mean()).min()
    return [depth - flange, web_thickness, np.ptp(edges), flange, overhang]


def _equivalent_angle(profiles: Profiles, section: int, axis: int) -> list[float]:
    """The angle with the area and moments of a PBAR or PBEAM, which is how a bulb is modelled."""
    from scipy.optimize import least_squares

    area, moments = profiles.area[section], profiles.moments[section]
    wanted = np.abs([area, moments[axis, axis], moments[1 - axis, 1 - axis], moments[0, 1]])
    if not wanted[3] > _SKEW * np.sqrt(wanted[1] * wanted[2]) > 0:
        return [np.nan] * 5

    def misfit(logs: Floats) -> Floats:
        height, web, ledge, flange = np.exp(logs)
        sizes = np.array([[height, web], [flange, web + ledge]])
        centres = sizes / 2 + [[0, 0], [height, 0]]
        areas = sizes.prod(axis=1)
        arms = centres - areas @ centres / areas.sum()
        found = (areas * arms.T) @ arms + np.diag(areas @ sizes**2 / 12)
        return np.log([areas.sum(), found[0, 0], found[1, 1], found[0, 1]] / wanted)

    depth = np.sqrt(10 * wanted[1] / area)
    best = least_squares(misfit, np.log([depth, 0.7 * area / depth, depth / 5, 1.5 * area / depth]))
    height, web, ledge, flange = np.exp(best.x)
    return [height, web, web + ledge, flange, web / 2] if best.cost < 0.02 else [np.nan] * 5
