"""Stiffeners: the beams that stand on plating, with their plate, spacing, spans and supports."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from seafatigue.hotspot.members.edges import Edges, Joint, in_line
from seafatigue.hotspot.members.panels import Panels
from seafatigue.hotspot.members.sections import Sections, sections_on
from seafatigue.model.arrays import Flags, Floats, Integers, unit
from seafatigue.model.mesh import Mesh, Shape
from seafatigue.model.profiles import NO_PROFILES

_RUNS_ON = np.cos(np.radians(35))
_FLAT = np.cos(np.radians(3))
_CARRIES = 3  # a beam supports one that it crosses, if it is so many times as stiff
_RING = 10  # depths: what stands for the span of a ring, which has none
_SLIGHT = 0.5  # a beam of less area than this times t² only samples the plate's stress


class Role(IntEnum):
    """What a beam or rod is taken for."""

    STIFFENER = 0
    FREE_STANDING = 1
    FACE_PLATE = 2
    ON_A_JUNCTION = 3
    ROD = 4
    SLIGHT = 5
    UNKNOWN_SECTION = 6
    NO_RECOVERY_POINTS = 7
    PINNED = 8


@dataclass(frozen=True)
class Stiffeners:
    """One entry for each element of a stiffener, in model units. An end is 2 · entry + 0 or 1."""

    rows: Integers  # of the mesh
    sections: Sections
    length: Floats
    shells: Integers  # (element, 2): rows of the plate on either side; the same at a free edge
    breadths: Floats  # (element, 2): the half of each side's panel that it carries
    pressed: Floats  # (element, 2): its load towards the flange, for a unit pressure on each shell
    overhung: Floats  # (element, 2): 1 on the side of an unsymmetric flange, and -1 on the other
    plate_area: Floats
    folded: Flags  # its plate bends along it, and then carries some of the pressure itself

    onward: Integers  # (element, 2): the end that continues each of its own; -1 for none
    supported: Flags  # (element, 2): a frame, bulkhead or girder holds that end
    last: Integers  # (element, 2): the end that closes its span in each direction; -1 in a ring
    beyond: Floats  # (element, 2): the distance to it

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def spacing(self) -> Floats:
        return self.breadths.sum(axis=1)

    @property
    def span(self) -> Floats:
        return self.length + self.beyond.sum(axis=1)

    @property
    def spans(self) -> Integers:
        """For each element, a number that those of its span share."""
        ring = 2 * np.arange(len(self))
        return np.unique(
            np.where(self.last[:, 0] < 0, ring, self.last.min(axis=1)), return_inverse=True
        )[1]


def roles_of(mesh: Mesh, edges: Edges) -> tuple[Integers, Integers, Sections]:
    """For each row of the mesh, its Role and the edge that it lies on, or -1; and the sections of
    the stiffeners."""
    roles, edge = np.full((2, len(mesh.shapes)), -1)
    lines = np.flatnonzero(np.isin(mesh.shapes, (Shape.BEAM, Shape.ROD)))
    edge[lines] = edges.between(mesh.corners[lines, :2])
    roles[lines] = np.where(edge[lines] < 0, Role.FREE_STANDING, Role.UNKNOWN_SECTION)
    rods = lines[(edge[lines] >= 0) & (mesh.shapes[lines] == Shape.ROD)]
    roles[rods] = np.where(edges.joints[edge[rods]] == Joint.FREE, Role.FACE_PLATE, Role.ROD)

    profiles = mesh.profiles or NO_PROFILES
    beams = np.flatnonzero(edge[profiles.rows] >= 0)
    rows = profiles.rows[beams]
    sides, joints = _sides(edges, edge[rows]), edges.joints[edge[rows]]
    flat = edges.inward[sides[:, 0]] - edges.inward[sides[:, 1]] * (joints != Joint.FREE)[:, None]
    normals = unit(np.cross(edges.vectors(mesh, edge[rows]), flat))
    thickness = mesh.thickness[edges.shell[sides]].mean(axis=1)
    feet = mesh.centres(rows)
    if mesh.shell_offsets is not None:  # the plate's middle is then off its nodes
        for shells in edges.shell[sides].T:
            feet += mesh.shell_offsets[shells, None] * mesh.shell_axes(shells)[:, 2] / 2
    sections = sections_on(profiles, beams, feet, normals, thickness)
    reasons = {
        Role.UNKNOWN_SECTION: ~np.isfinite(sections.inertia + sections.area),
        Role.SLIGHT: sections.area < _SLIGHT * thickness**2,
        Role.ON_A_JUNCTION: joints == Joint.JUNCTION,
        Role.FACE_PLATE: (joints == Joint.FREE) & (sections.centroid < 2 * thickness),
        Role.ROD: ~(sections.inertia > sections.area * thickness**2 / 3),
        Role.NO_RECOVERY_POINTS: ~sections.readable,
        Role.PINNED: profiles.pinned[beams],
    }
    roles[rows] = np.select(list(reasons.values()), list(reasons), Role.STIFFENER)
    return roles, edge, sections[np.flatnonzero(roles[rows] == Role.STIFFENER)]


def stiffeners_of(
    mesh: Mesh, edges: Edges, panels: Panels, roles: Integers, edge: Integers, sections: Sections
) -> Stiffeners:
    rows = np.flatnonzero(roles == Role.STIFFENER)
    nodes, own = mesh.corners[rows, :2], edge[rows]
    along = mesh.xyz[nodes[:, 1]] - mesh.xyz[nodes[:, 0]]
    length, along = np.linalg.norm(along, axis=1), unit(along)
    onward = _onward(nodes, along, sections.up)
    supported = _supported(mesh, edges, roles, own, onward, sections)
    last, beyond = _to_supports(np.where(supported, -1, onward), length)

    sides = _sides(edges, own)
    shells = edges.shell[sides]
    beside = panels.of_element[shells].T
    widths = np.array([panels.width_across(each, along) for each in beside])
    # An unstiffened bilge carries itself, and plating beyond half the span leans on the supports.
    arched = np.maximum(panels.arched_width(beside, mesh.thickness[shells].T), widths.min(axis=0))
    span = np.where(last[:, 0] < 0, _RING * sections.top, length + beyond.sum(axis=1))
    breadths = np.minimum(np.minimum(widths, arched), span).T / 2
    breadths[edges.joints[own] == Joint.FREE, 1] = 0
    normals = np.cross(edges.vectors(mesh, own)[:, None], edges.inward[sides])
    towards = np.sign(np.einsum("esj,ej->es", normals, sections.up)) * (
        2 * edges.forward[sides] - 1
    )
    towards[edges.joints[own] == Joint.KNUCKLE] = 0  # the fold carries the pressure
    turn = np.einsum("ej,ej->e", edges.inward[sides[:, 0]], edges.inward[sides[:, 1]])
    folded = (turn > -_FLAT) & (edges.joints[own] != Joint.FREE)
    plate_area = (breadths * mesh.thickness[shells]).sum(axis=1)
    overhung = np.sign(np.einsum("esj,ej->es", edges.inward[sides], sections.lean))
    return Stiffeners(
        rows, sections, length, shells, breadths, towards * breadths, overhung, plate_area, folded,
        onward, supported, last, beyond,
    )  # fmt: skip


def _sides(edges: Edges, edge: Integers) -> Integers:
    return np.stack([edges.first[edge], edges.first[edge + 1] - 1], axis=1)


def _onward(nodes: Integers, along: Floats, up: Floats) -> Integers:
    order = np.argsort(nodes.ravel(), kind="stable")
    inward = np.stack([along, -along], axis=1).reshape(-1, 3)
    found = in_line(nodes.ravel()[order], inward[order], _RUNS_ON)
    onward = np.empty(nodes.shape, int)
    onward.ravel()[order] = np.where(found < 0, -1, order[found])
    return np.where(np.einsum("ej,esj->es", up, up[onward // 2]) > 0.5, onward, -1)


def _supported(
    mesh: Mesh, edges: Edges, roles: Integers, own: Integers, onward: Integers, sections: Sections
) -> Flags:
    """Ends at another plate, at a far stiffer beam, or on a pillar."""
    nodes, count = mesh.corners[np.flatnonzero(roles == Role.STIFFENER), :2], len(mesh.xyz)
    runs_on, following = onward >= 0, onward // 2
    hard = np.isin(edges.joints, (Joint.KNUCKLE, Joint.JUNCTION))
    plates = np.bincount(edges.nodes[hard].ravel(), minlength=count)[nodes]
    plates -= 1 * hard[own, None] + (hard[own][following] & runs_on)

    stiffness, stiffest = sections.inertia + sections.area * sections.centroid**2, np.zeros(count)
    np.maximum.at(stiffest, nodes, stiffness[:, None])
    crossed = stiffest[nodes] >= _CARRIES * np.maximum(
        stiffness[:, None], stiffness[following] * runs_on
    )

    pillars = mesh.corners[roles == Role.FREE_STANDING, :2]
    standing = np.zeros((count, 3))
    standing[pillars] = unit(mesh.xyz[pillars[:, 1]] - mesh.xyz[pillars[:, 0]])[:, None]
    propped = np.abs(np.einsum("esj,ej->es", standing[nodes], sections.up)) > 0.5
    supported = (plates > 0) | crossed | propped
    return supported | (supported.ravel()[onward] & runs_on)


def _to_supports(onward: Integers, length: Floats) -> tuple[Integers, Floats]:
    """From each end, the last end of the span and the distance to it, in strides that double."""
    closes = onward.ravel() < 0
    last = np.where(closes, np.arange(len(closes)), onward.ravel() ^ 1)
    beyond = np.where(closes, 0, length[last // 2])
    for _ in range(len(closes).bit_length()):
        if not len(going := np.flatnonzero(~closes[last])):
            break
        beyond[going] += beyond[last[going]]
        last[going] = last[last[going]]
    found = closes[last]
    return np.where(found, last, -1).reshape(-1, 2), np.where(found, beyond, np.inf).reshape(-1, 2)
