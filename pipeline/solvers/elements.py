"""pyfe3d's element matrices, taken in element axes and joined to the nodes."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyfe3d
from pyfe3d.beamprop import BeamProp
from pyfe3d.shellprop import ShellProp

from seafatigue.model.arrays import Floats, Integers
from seafatigue.model.errors import InputError, some
from seafatigue.model.mesh import Mesh, Shape, area_vectors
from seafatigue.model.structure import Beams, Plates, Structure, rigid_links, turning

_BATCH = 4096
_RIGID_SHEAR = 1e3  # shear over bending stiffness where the property asks for no shear strain
_HOURGLASS = 0.01  # of a quadrilateral's stiffness in twist
_TRIANGLE_SHEAR = 0.1  # pyfe3d's stabilisation, without which coarse thin triangles lock
# The drilling rotation is held by a penalty, as in Nastran: pyfe3d's default locks on curved
# shells. With Nastran's usual K6ROT of 100, warped elements would hinge on their rigid arms.
_PENALTY, _K6ROT = 1, 1e4
_NO_INDICES = np.zeros(576, pyfe3d.INT)


@dataclass(frozen=True)
class Elements:
    """Elements of one card. A matrix's columns are the basic freedoms of `nodes`."""

    card: str
    rows: Integers
    nodes: Integers  # (element, corner)
    stiffness: Floats  # (element, freedom, freedom)
    recovery: Floats  # (element, item, freedom)


def element_batches(structure: Structure) -> Iterator[Elements]:
    """Every element, a few thousand at a time.

    A shell's items are sxx, syy and sxy at Z1, then at Z2. A beam's are the axial stress, then
    the bending stress at C, D, E and F of each end.
    """
    mesh = structure.mesh
    for family, build in ((structure.plates, _shells), (structure.beams, _beams)):
        cards = mesh.cards[family.rows]
        for card in np.unique(cards).tolist():
            chosen = np.flatnonzero(cards == card)
            for start in range(0, len(chosen), _BATCH):
                yield build(mesh, family, chosen[start : start + _BATCH])  # type: ignore[operator]


def _shells(mesh: Mesh, plates: Plates, chosen: Integers) -> Elements:
    rows = plates.rows[chosen]
    count = 4 if mesh.shapes[rows[0]] == Shape.QUAD else 3
    nodes, axes = mesh.corners[rows, :count], mesh.shell_axes(rows)
    xyz = mesh.xyz[nodes]
    local = (xyz - xyz.mean(axis=1, keepdims=True)) @ axes.transpose(0, 2, 1)
    _require_convex(mesh, rows, local)
    # pyfe3d takes a warped shell as flat. Rigid arms from the nodes to that plane, which also
    # carry any offset, keep a rigid motion free of stress.
    arms = np.zeros(local.shape)
    arms[..., 2] = plates.offset[chosen, None] - local[..., 2]
    joints = _diagonal(rigid_links(arms) @ turning(axes)[:, None])

    thickness = mesh.thickness[rows]
    area = np.linalg.norm(area_vectors(mesh.quads(rows)), axis=1)
    membrane, bending = plates.membrane[chosen], plates.bending[chosen]
    stretching = membrane * thickness[:, None, None]
    flexing = bending * (plates.inertia_ratio[chosen] * thickness**3 / 12)[:, None, None]
    natural = 10 * flexing[:, 2, 2] / thickness**2
    stiff = np.maximum(natural, _RIGID_SHEAR * flexing[:, 0, 0] / area)
    shear = np.where(np.isinf(plates.shear[chosen]) | (natural == 0), stiff, plates.shear[chosen])
    terms = np.s_[:, [0, 0, 2], [0, 1, 2]]
    laws = np.column_stack([stretching[terms], flexing[terms], shear, thickness, area])
    stiffness, strains = _shell_matrices(local, laws)

    fibres = mesh.fibre_distances[rows, :, None, None]
    recovery = (membrane @ strains[:, :3])[:, None] + fibres * (bending @ strains[:, 3:])[:, None]
    return _joined(mesh, rows, nodes, stiffness, recovery.reshape(len(rows), 6, -1), joints)


def _shell_matrices(local: Floats, laws: Floats) -> tuple[Floats, Floats]:
    """Stiffness, and the rows of the centre's strains and curvatures, in element axes."""
    is_quad, size = local.shape[1] == 4, 6 * local.shape[1]
    element = pyfe3d.Quad4(pyfe3d.Quad4Probe()) if is_quad else _triangle()
    element.r11 = element.r22 = element.r33 = 1
    element.drilling_model, element.K6ROT = _PENALTY, _K6ROT
    probe, law = element.probe, ShellProp()
    corners, matrix = np.asarray(probe.xe), np.asarray(probe.KC0ve)
    names = ("BLexx", "BLeyy", "BLgxy", "BLkxx", "BLkyy", "BLkxy")
    operators = [np.asarray(getattr(probe, name)) for name in names]
    stiffness, strains = np.empty((len(local), size**2)), np.empty((len(local), 6, size))
    for at, (a11, a12, a66, d11, d12, d66, shear, thickness, area) in enumerate(laws.tolist()):
        law.A11, law.A22, law.A12, law.A66 = a11, a11, a12, a66
        law.D11, law.D22, law.D12, law.D66 = d11, d11, d12, d66
        law.A44 = law.A55 = shear
        corners[:], element.area = local[at].ravel(), area
        law.h = 0 if is_quad else thickness
        element.update_probe_finte(law)
        stiffness[at] = matrix
        if is_quad:
            # Quad4 has one shear rule for h < √area, with a mode of no stiffness, and another
            # for thicker ones, too stiff in twist. A t × t mesh lies on that switch, so every
            # element takes the first rule with just enough of the second to hold the mode.
            law.h = 2 * area**0.5
            element.update_probe_finte(law)
            share = _HOURGLASS * 12 * d66 / (shear * area) if shear else 0
            stiffness[at] += min(share, 1) * (matrix - stiffness[at])
            probe.update_BL(0, 0, _PENALTY)
        strains[at] = operators
    return stiffness.reshape(-1, size, size), strains


def _triangle() -> Any:
    element = pyfe3d.Tria3DSG(pyfe3d.Tria3DSGProbe())
    element.alpha_shear_locking = _TRIANGLE_SHEAR
    return element


def _require_convex(mesh: Mesh, rows: Integers, local: Floats) -> None:
    edges = np.roll(local, -1, axis=1) - local
    turns = np.cross(edges, np.roll(edges, -1, axis=1))[..., 2]
    bad = (turns.min(axis=1) < -1e-6 * turns.max(axis=1)) | ~edges.any(axis=2).all(axis=1)
    if bad.any():
        raise InputError(
            f"the shells {some(mesh.element_ids[rows[bad]])} are not convex, or repeat a corner; "
            "mesh them anew"
        )


def _beams(mesh: Mesh, beams: Beams, chosen: Integers) -> Elements:
    rows, ends, axes = beams.rows[chosen], beams.ends[chosen], beams.axes[chosen]
    sections = [beams.sections[at] for at in chosen]
    nodes = mesh.corners[rows, :2]
    joints = _diagonal(turning(axes)[:, None] @ rigid_links(ends - mesh.xyz[nodes]))
    # The section stretches at its centroid, but shears and twists about the element's axis.
    centroids = np.array([section.centroid for section in sections])
    shift = np.tile(np.eye(12), (len(rows), 1, 1))
    for start in (0, 6):
        shift[:, start, start + 4], shift[:, start, start + 5] = centroids[:, 1], -centroids[:, 0]
    stiffness = _beam_matrices(beams, chosen)
    for at in np.flatnonzero(beams.pins[chosen].any(axis=1)):
        shift[at] = shift[at] @ _released(
            shift[at].T @ stiffness[at] @ shift[at], beams.pins[chosen[at]]
        )

    areas = np.array([section.area for section in sections])
    arms = np.array([section.points for section in sections]) - centroids[:, None]
    slopes = arms @ np.linalg.pinv(np.array([section.moments for section in sections]))
    # On a cut that faces +x, Mz = -∫σ·y and My = ∫σ·z. End A's forces act on one that faces -x.
    at_a = slopes @ np.stack([stiffness[:, 5], -stiffness[:, 4]], axis=1)
    at_b = slopes @ np.stack([-stiffness[:, 11], stiffness[:, 10]], axis=1)
    recovery = np.concatenate([stiffness[:, 6:7] / areas[:, None, None], at_a, at_b], axis=1)
    return _joined(mesh, rows, nodes, stiffness, recovery, shift @ joints)


def _beam_matrices(beams: Beams, chosen: Integers) -> Floats:
    element, law = pyfe3d.BeamC(pyfe3d.BeamCProbe()), BeamProp()
    element.r11 = element.r22 = element.r33 = 1
    element.c1, element.c2 = 0, 6
    lengths = np.linalg.norm(beams.ends[chosen, 1] - beams.ends[chosen, 0], axis=1)
    stiffness = np.zeros((len(chosen), 144))
    for matrix, at, length in zip(stiffness, chosen.tolist(), lengths.tolist(), strict=True):
        section, element.length = beams.sections[at], length
        law.E, law.G = beams.modulus[at], beams.shear_modulus[at]
        (law.Izz, law.Iyz), (_, law.Iyy) = section.moments.tolist()
        law.A, law.J = section.area, section.torsion
        rigid = 1e12 * law.E
        law.G12, law.G13 = (
            min(k * law.G, rigid) if law.G else rigid for k in section.shear_factors
        )
        element.update_KC0(_NO_INDICES, _NO_INDICES, matrix, law, 1)
    return stiffness.reshape(-1, 12, 12)


def _released(stiffness: Floats, pins: Any) -> Floats:
    """The beam's end motions from its nodes', where the pinned ones find their own balance."""
    motions = np.diag(~pins).astype(float)
    motions[pins] = -np.linalg.pinv(stiffness[np.ix_(pins, pins)]) @ (stiffness[pins] * ~pins)
    return motions


def _diagonal(blocks: Floats) -> Floats:
    """(element, corner, 6, 6) as (element, freedom, freedom)."""
    count = blocks.shape[1]
    whole = np.zeros((len(blocks), count, 6, count, 6))
    for corner in range(count):
        whole[:, corner, :, corner] = blocks[:, corner]
    return whole.reshape(len(blocks), 6 * count, 6 * count)


def _joined(
    mesh: Mesh, rows: Integers, nodes: Integers, stiffness: Floats, recovery: Floats, joints: Floats
) -> Elements:
    stiffness = joints.transpose(0, 2, 1) @ stiffness @ joints
    return Elements(str(mesh.cards[rows[0]]), rows, nodes, stiffness, recovery @ joints)
