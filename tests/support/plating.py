"""Small welded structures, and the stresses that a known field gives their elements."""

import itertools
from dataclasses import replace

import numpy as np

from seafatigue.model.faces import free_faces
from seafatigue.model.surfaces import FIRST_FACE, TOP
from support.meshes import mesh_from


def cells(us, vs, place=lambda u, v: (u, v, 0)):
    """Corner positions of the quadrilaterals of a grid."""
    return [
        [place(u0, v0), place(u1, v0), place(u1, v1), place(u0, v1)]
        for u0, u1 in itertools.pairwise(us)
        for v0, v1 in itertools.pairwise(vs)
    ]


def bricks(xs, ys, zs):
    return [
        [(x, y, z) for z in levels for x, y, _ in cell]
        for cell in cells(xs, ys)
        for levels in itertools.pairwise(zs)
    ]


def triangles(quads):
    return [half for a, b, c, d in quads for half in ([a, b, c], [a, c, d])]


def meshed(elements, thickness=10.0):
    """A mesh from each element's corner positions; corners that coincide are one node."""
    nodes = {}
    corners = [
        [nodes.setdefault(tuple(round(float(x), 9) for x in point), len(nodes)) for point in points]
        for points in elements
    ]
    return mesh_from(list(nodes), corners, thickness)


def node_at(mesh, *point):
    gaps = np.linalg.norm(mesh.xyz - point, axis=1)
    assert gaps.min() < 1e-6
    return int(mesh.node_ids[gaps.argmin()])


def scrambled(mesh, random):
    """The same shells with new numbers for nodes and elements, each turned and perhaps reversed."""
    corners = mesh.corners.copy()
    for row, count in enumerate((corners >= 0).sum(axis=1)):
        turned = np.roll(corners[row, :count], random.integers(count))
        corners[row, :count] = turned[:: random.choice([1, -1])]
    nodes, rows = random.permutation(len(mesh.xyz)), random.permutation(len(corners))
    corners = np.where(corners >= 0, nodes.argsort()[corners], -1)
    kept = ("cards", "shapes", "thickness", "fibre_distances")
    moved = {name: getattr(mesh, name)[rows] for name in kept}
    return replace(mesh, xyz=mesh.xyz[nodes], corners=corners[rows], **moved)


def stresses(mesh, surfaces, field):
    """(3, surface) as a solver gives them; `field` gives the basic tensor at a point.

    A shell's fibres lie half its thickness from its centre, and a solid's at each face's centre.
    """
    faces, values = free_faces(mesh), []
    for element, fibre in zip(surfaces.elements, surfaces.fibres, strict=True):
        row = np.flatnonzero(mesh.element_ids == element)
        if fibre >= FIRST_FACE:
            (face,) = np.flatnonzero(
                (faces.elements == row) & (faces.numbers == fibre - FIRST_FACE)
            )
            axes, point = faces.axes(mesh)[face], faces.centres(mesh)[face]
        else:
            axes = mesh.shell_axes(row)[0]
            height = mesh.thickness[row] * (0.5 if fibre == TOP else -0.5)
            point = mesh.centres(row)[0] + height * axes[2]
        own = axes @ field(point) @ axes.T
        values.append([own[0, 0], own[1, 1], own[0, 1]])
    return np.array(values).T


def write_bdf(path, mesh):
    """The mesh as bulk data, with a property for each thickness."""
    plates = sorted(set(mesh.thickness[mesh.shells].tolist()))
    lines = ["SOL 101", "CEND", "BEGIN BULK", "MAT1,1,206000.,,0.3,7.85-9", "PSOLID,99,1"]
    lines += [f"PSHELL,{k},1,{t:.6f},1,,1" for k, t in enumerate(plates, 1)]
    for node, (x, y, z) in zip(mesh.node_ids, mesh.xyz, strict=True):
        lines.append(f"GRID,{node},,{x:.6f},{y:.6f},{z:.6f}")
    for element, card, corners, t in zip(
        mesh.element_ids, mesh.cards, mesh.corners, mesh.thickness, strict=True
    ):
        nodes = mesh.node_ids[corners[corners >= 0]]
        fields = [card, element, 99 if np.isnan(t) else plates.index(t) + 1, *nodes]
        lines.append(",".join(map(str, fields[:9])))
        if fields[9:]:
            lines.append("," + ",".join(map(str, fields[9:])))
    path.write_text("\n".join([*lines, "ENDDATA", ""]))
