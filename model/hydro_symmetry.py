"""What symmetry about y = 0 adds to a hydro result: the other headings, or the other half hull.

A wave from -β is the mirror image of one from β. Surge, heave and pitch keep their signs, sway,
roll and yaw change theirs, and p(x, y, z; -β) = p(x, -y, z; β).
"""

from dataclasses import replace

import numpy as np

from seafatigue.model.arrays import Complexes, Floats, Integers
from seafatigue.model.errors import InputError, warn
from seafatigue.model.hydro import Hydro, panel_centres
from seafatigue.model.mesh import area_vectors

_MIRROR = np.array([1, -1, 1])
_SIGNS = np.array([1, -1, 1, -1, 1, -1])
_SAME_HEADING = 1e-3  # degrees
_SAME_PLACE = 1e-2  # m


def reflected(panels: Floats, axis: int) -> Floats:
    """The panels' image in the plane where this coordinate is 0, with normals still outward."""
    return panels[:, ::-1] * np.where(np.arange(3) == axis, -1, 1)


def is_cut(panels: Floats, axis: int) -> bool:
    """Whether the panels lie on one side of the plane where this coordinate is 0, open to it."""
    if not len(panels):
        return False
    along, areas = panels[..., axis], area_vectors(panels)[:, axis]
    one_sided = along.min() > -_SAME_PLACE or along.max() < _SAME_PLACE
    touching = np.abs(along).min() < _SAME_PLACE
    return bool(one_sided and touching and abs(areas.sum()) > 0.02 * np.abs(areas).sum())


def is_one_sided(headings: Floats) -> bool:
    """Whether there are oblique waves, and all of them cross the hull the same way."""
    across = np.sin(np.radians(headings))
    return bool((across > 1e-4).any() != (across < -1e-4).any())


def looks_symmetric(hydro: Hydro) -> bool:
    """Whether the panels mirror each other, and waves along the hull leave it upright on course."""
    along = hydro.motions[np.abs(np.sin(np.radians(hydro.headings))) < 1e-4]
    sizes = np.abs(hydro.motions).reshape(-1, 2, 3).max(axis=(0, 2)).repeat(3)
    quiet = (np.abs(along) <= 0.01 * sizes)[..., _SIGNS < 0].all()
    _, misses = _images(panel_centres(hydro.panels))
    return bool(len(along) and quiet and (misses < _SAME_PLACE).all())


def with_mirrored_headings(hydro: Hydro) -> Hydro:
    """With -β for every heading β that lacks it."""
    new = np.flatnonzero(_opposites(hydro.headings) < 0)
    if not len(new):
        return hydro
    if abs(hydro.reference[1]) > _SAME_PLACE:
        raise InputError("motions refer to a point off y = 0, so headings cannot be mirrored")
    panels = _panel_images(hydro.panels)
    headings = np.concatenate([hydro.headings, -hydro.headings[new] % 360])
    order = np.argsort(headings)

    def both(values: Complexes, images: Complexes) -> Complexes:
        return np.concatenate([values, images])[order]

    added, water, cuts = hydro.added_forces, hydro.kinematics, hydro.sections
    if added is not None:
        added = both(added, added[new] * _SIGNS)
    if water is not None:
        points, misses = _images(water.points)
        if (misses > _SAME_PLACE).any():
            warn("the off-body points are not symmetric, so mirroring leaves their velocities out")
            water = None
        else:
            images = water.velocities[new][:, :, points] * _MIRROR
            water = replace(water, velocities=both(water.velocities, images))
    if cuts is not None:
        kept = (np.abs(cuts.points[:, 1]) < _SAME_PLACE) & (np.abs(cuts.normals[:, 1]) < 1e-4)
        if not kept.all():
            warn("mirroring leaves out the loads of sections that are not their own mirror image")
        forces = cuts.forces[:, :, kept]
        cuts = replace(
            cuts,
            numbers=cuts.numbers[kept],
            points=cuts.points[kept],
            normals=cuts.normals[kept],
            forces=both(forces, forces[new] * _SIGNS),
        )
    return replace(
        hydro,
        headings=headings[order],
        motions=both(hydro.motions, hydro.motions[new] * _SIGNS),
        pressures=both(hydro.pressures, hydro.pressures[new][:, :, panels]),
        added_forces=added,
        kinematics=water,
        sections=cuts,
    )


def with_other_side(hydro: Hydro) -> Hydro:
    """The whole hull from the pressures on one side of it, which need both β and -β."""
    opposite = _opposites(hydro.headings)
    for heading in hydro.headings[opposite < 0]:
        raise InputError(
            f"the pressures cover one side of the hull, and at heading {heading:g}° the other side "
            f"takes those of heading {-heading % 360:g}°, which is missing; give both sides, or "
            "the whole circle of headings"
        )
    return replace(
        hydro,
        panels=np.concatenate([hydro.panels, reflected(hydro.panels, 1)]),
        pressures=np.concatenate([hydro.pressures, hydro.pressures[opposite]], axis=2),
    )


def _opposites(headings: Floats) -> Integers:
    """The position of each heading's negative; -1 where it is absent."""
    apart = np.abs((headings[:, None] + headings + 180) % 360 - 180)
    return np.where(apart.min(axis=1) < _SAME_HEADING, apart.argmin(axis=1), -1)


def _panel_images(panels: Floats) -> Integers:
    """An FE mesh of a symmetric hull seldom mirrors exactly, so the nearest panel may serve."""
    images, misses = _images(panel_centres(panels))
    sizes = np.linalg.norm(np.ptp(panels, axis=1), axis=1)
    if (misses > np.maximum(sizes, sizes[images]) / 2 + _SAME_PLACE).any():
        raise InputError(
            "the panels are not symmetric about y = 0, so headings cannot be mirrored; run the "
            "hydro program for the whole circle"
        )
    if count := (misses > _SAME_PLACE).sum():
        warn(f"{count:,} panels have no exact mirror image, and take the nearest one's pressure")
    return images


def _images(points: Floats) -> tuple[Integers, Floats]:
    """The point nearest to each one's mirror image, and how far from it that lies."""
    from scipy.spatial import KDTree

    misses, images = KDTree(points).query(points * _MIRROR)
    return images, misses
