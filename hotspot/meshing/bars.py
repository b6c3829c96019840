"""Beams on plating, as the webs and flanges that they stand for."""

from dataclasses import dataclass

import numpy as np

from seafatigue.hotspot.members.edges import Joint
from seafatigue.hotspot.members.recognition import Members
from seafatigue.hotspot.members.sections import sections_on
from seafatigue.hotspot.members.stiffeners import Role
from seafatigue.model.arrays import Flags, Floats, Integers, rows_of, unit
from seafatigue.model.errors import InputError, some, warn
from seafatigue.model.mesh import Mesh, Shape

_SHAPED = (Role.STIFFENER, Role.NO_RECOVERY_POINTS, Role.PINNED, Role.FACE_PLATE)
HEIGHT, WEB, BREADTH, FLANGE, LEDGE = range(5)
_SAME_AREA = 0.02


@dataclass(frozen=True)
class Bars:
    """Straight pieces of stiffener. A face plate is a flange without a web."""

    rows: Integers  # the beam that each stands for
    ends: Floats  # (bar, 2, 3), on the plating
    up: Floats  # along the web
    # (bar, 5): the height of the flange's middle or a flat bar's edge, the web's thickness, the
    # flange's breadth and thickness, and how far its middle lies from the web, towards along × up
    shape: Floats
    share: Floats  # of its beam
    inverted: Flags  # that beam's only flange lies against the plate

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, chosen: np.ndarray) -> "Bars":
        return Bars(*(values[chosen] for values in vars(self).values()))

    def __add__(self, other: "Bars") -> "Bars":
        return Bars(
            *map(np.concatenate, zip(vars(self).values(), vars(other).values(), strict=True))
        )

    @property
    def along(self) -> Floats:
        return unit(self.ends[:, 1] - self.ends[:, 0])


def bars_of(mesh: Mesh, members: Members, edges: np.ndarray) -> Bars:
    """The beams on the flagged edges that have, or can be given, the shape of a stiffener."""
    rows = np.flatnonzero(np.isin(members.roles, _SHAPED) & (mesh.shapes == Shape.BEAM))
    rows = rows[edges[members.lies_on[rows]]]
    if mesh.profiles is None or not len(rows):
        return Bars(
            rows,
            np.zeros((0, 2, 3)),
            np.zeros((0, 3)),
            np.zeros((0, 5)),
            np.zeros(0),
            np.zeros(0, bool),
        )
    profiles, sides, edge = mesh.profiles, members.edges, members.lies_on[rows]
    beams, ends = rows_of(profiles.rows, rows), mesh.xyz[mesh.corners[rows, :2]]
    along, first = unit(ends[:, 1] - ends[:, 0]), sides.first[edge]
    beside = sides.inward[first + (runs_on := sides.joints[edge] != Joint.FREE)] * runs_on[:, None]
    normals = unit(np.cross(along, sides.inward[first] - beside))
    plate = mesh.thickness[sides.shell[first]]
    found = sections_on(profiles, beams, ends.mean(axis=1), normals, plate)

    height, web, breadth, flange, overhang = found.shape.T
    side = np.sign(np.einsum("bj,bj->b", found.lean, np.cross(along, found.up)))
    heel = np.where(overhang < web, overhang, 0)  # an angle's flange begins at its web's middle
    ledge = ((breadth + heel) / 2 - overhang) * side
    # The web stands on the plate's middle, so a flange is where the global model has it.
    top = height + flange
    centroid = (height**2 * web / 2 + breadth * flange * (top - flange / 2)) / (
        height * web + breadth * flange
    )
    gap = found.centroid - centroid
    face = members.roles[rows] == Role.FACE_PLATE
    inverted = found.inverted & ~face
    kept = (height * web + breadth * flange) / found.area
    if (altered := (np.abs(kept - 1) > _SAME_AREA) & ~face & ~inverted).any():
        worst = kept[altered][np.abs(kept[altered] - 1).argmax()]
        warn(
            f"the beams of properties {_properties(mesh, rows[altered])} became one web and its "
            f"outer flange, with {100 * worst:.0f} % of their area; the two models differ in "
            "stiffness, so give them as a T, L or BAR, or make the submodel by hand"
        )
    if (sunk := (np.abs(gap) > plate + 0.1 * top) & ~face & ~inverted).any():
        warn(
            f"the beams of properties {_properties(mesh, rows[sunk])} are not offset to stand on "
            "their plate, as their shells do; the two models differ in stiffness, so offset them"
        )
    shape = np.stack(
        [top - flange / 2 + np.where(sunk, 0, gap), web, breadth - heel, flange, ledge], axis=1
    )
    if (unknown := np.isnan(height) & ~face).any():
        shape[unknown] = _equivalent(found.area, found.centroid, found.inertia)[unknown]
        if (guessed := unknown & np.isfinite(shape[:, 0])).any():
            warn(
                f"the beams of properties {_properties(mesh, rows[guessed])} state no shape, and "
                "became T-bars of the same area, offset and inertia; give them as PBARL or PBEAML"
            )
    if (pinned := members.roles[rows] == Role.PINNED).any():
        warn(f"the pins of the beams {some(mesh.element_ids[rows[pinned]])} are left out")

    up, outward = np.where(face[:, None], -sides.inward[first], found.up), -sides.inward[first]
    middle = found.centroid * np.einsum("bi,bi->b", found.up, np.cross(along, outward))
    flat = np.stack([0 * web, 0 * web, height, web, middle], axis=1)
    shape[face] = np.where(((breadth == 0) & (height > web))[:, None], flat, np.nan)[face]
    return Bars(rows, ends, up, shape, np.ones(len(rows)), inverted)[np.isfinite(shape).all(axis=1)]


def check_flanges(mesh: Mesh, bars: Bars) -> None:
    """Shells have no place for a flange that lies in the plate."""
    if bars.inverted.any():
        raise InputError(
            f"the beams of properties {_properties(mesh, bars.rows[bars.inverted])} have their "
            "flange against the plate. Nastran's L has its flange at -y and its T at +y; reverse "
            "their orientation vector and correct their offset"
        )


def _equivalent(area: Floats, centroid: Floats, inertia: Floats) -> Floats:
    """The T-bars on the plate with these properties; NaN where there is none."""
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = 0.75 * (1 + inertia / (area * centroid**2))  # (1 + 2f) / (1 + f)², f in the flange
        root = np.sqrt(np.where(ratio < 1.1, 1 - ratio.clip(max=1), np.nan))
        share = root / (1 - root) * (root > 0.1)
        height = 2 * centroid / (1 + share)
        web = np.where(share < 0.9, area * (1 - share) / height, np.nan)
        return np.stack(
            [height, web, area * share / (1.5 * web), 1.5 * web * (share > 0), 0 * web], axis=1
        )


def _properties(mesh: Mesh, rows: Integers) -> str:
    return some(np.unique(mesh.property_ids[rows]))
