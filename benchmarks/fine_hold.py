"""Stiffener ends in one hold of a hull in waves: beams on a usual mesh, against fine shells.

Stresses are compared as the cube root of damage on a curve of slope 3. The angles' flanges point up
on the starboard side and down on the port side, and the sea comes from both.
"""

import csv
import logging
import sys
import tempfile
from itertools import pairwise, product
from pathlib import Path

import numpy as np
from numpy.polynomial.polynomial import polyvander2d
from scipy.stats import spearmanr

sys.path.append(str(Path(__file__).parents[1] / "tests"))

from seafatigue.damage.screening import screen_surfaces
from seafatigue.formats.bdf.masses import read_masses
from seafatigue.formats.hydro.hydro_file import write_hydro
from seafatigue.model.hydro import rigid_mass
from seafatigue.model.surfaces import AXIAL
from seafatigue.pipeline import run
from seafatigue.pipeline.handover.store import open_store
from seafatigue.pipeline.inputs import climate
from seafatigue.sample_models.coaster_model import bar_card, property_card
from support.floater import DENSITY, balanced_hydro, box, grid, plate
from support.floater_project import job_in

LENGTH, BREADTH, DEPTH, DRAUGHT, FRAME, SPACING, HOLD = 60, 6, 4.5, 3, 3, 0.75, 12
TEE, ANGLE = ("CBAR", "T", [0.12, 0.25, 0.012, 0.01]), ("CBAR", "L", [0.09, 0.2, 0.012, 0.009])
YS, ZS = np.arange(-3, 3.1, SPACING), np.arange(0, DEPTH + 0.1, SPACING)
FRAMES, FINE = np.arange(-LENGTH / 2, LENGTH / 2 + 1, FRAME), 72  # elements between two
# Each longitudinal: its foot in y and z, the axis of its web and the way along it, and its section.
LONGITUDINALS = [((y, z), 2, way, TEE) for y in YS[1:-1] for z, way in ((0, 1), (DEPTH, -1))]
LONGITUDINALS += [((y, z), 1, -np.sign(y), ANGLE) for y in YS[[0, -1]] for z in ZS[1:-1]]
PROJECT = """[model]\nbdf = "hull.bdf"\nunits = "m"
[fatigue]\ndesign_life = 20\ncurve = "cubic"\n[fatigue.curves.cubic]\nm1 = 3\nlog_a1 = 12
[[sea]]\nname = "ocean"\nscatter = "world-wide"
headings = { 90 = 0.1, 135 = 0.2, 180 = 0.4, 225 = 0.2, 270 = 0.1 }
[[condition]]\nname = "afloat"\nfraction = 1\nhydro = "waves.h5"\nhydro_origin = [0, 0, 3]
splash_zone = 1.0\n"""


def outline(foot, axis, way, bar):
    """The lines that a longitudinal's web and flange put on the grid: along `axis`, and across."""
    breadth, height, flange, web = bar[2]
    if bar is TEE:
        deep, across = 3, np.linspace(-breadth / 2, breadth / 2, 3)
    else:  # it twists, so that its web and its flange bend sideways
        deep, across = 6, way * np.linspace(0, breadth - web / 2, 5)
    along = way * np.linspace(0, height - flange / 2, deep + 1)
    return foot[axis - 1] + along, foot[2 - axis] + across


def grid_lines(along, across, fine):
    def count(middle):
        if not fine or abs(middle) > HOLD / 2 + 2 * FRAME:
            return along
        # A coarse span beyond the bulkhead would not warp, and would clamp the flange of the next.
        return FINE if abs(middle) < HOLD / 2 + FRAME else FINE // 6

    xs = [np.linspace(a, b, count((a + b) / 2) + 1) for a, b in pairwise(FRAMES)]
    lines = [
        np.concatenate(xs),
        *(list(np.linspace(m[0], m[-1], across * (len(m) - 1) + 1)) for m in (YS, ZS)),
    ]
    if not fine:
        return [np.unique(np.round(each, 6)) for each in lines]
    for each in LONGITUDINALS:
        along_web, across = outline(*each)
        lines[each[1]] += list(along_web)
        lines[3 - each[1]] += list(across)
    # The side's plating turns the angles, so it needs its own bending right.
    return [divided(each, size) for each, size in zip(lines, (FRAME, 0.22, 0.1), strict=True)]


def divided(line, size):
    gaps = pairwise(np.unique(np.round(line, 6)))
    parts = [np.linspace(a, b, int(np.ceil((b - a) / size)) + 1) for a, b in gaps]
    return np.unique(np.round(np.concatenate(parts), 6))


def within(line, marks):
    return line[(line > min(marks) - 1e-6) & (line < max(marks) + 1e-6)]


def girth(x, ys, zs):
    loop = [*product(ys[:-1], zs[:1]), *product(ys[-1:], zs[:-1])]
    loop += [*product(ys[:0:-1], zs[-1:]), *product(ys[:1], zs[:0:-1])]
    return np.array([(x, *point) for point in [*loop, loop[0]]])


def frame(x, lines, fine):
    """The web's shells, three deep on the usual mesh, and the line of its face flat."""
    if fine:
        quads = plate(0, x, lines)
        _, y, z = quads.mean(axis=1).T
        web = (np.abs(y) > YS[-2]) | (np.abs(z - DEPTH / 2) > ZS[-2] - DEPTH / 2)
        return quads[web], girth(x, within(lines[1], YS[[1, -2]]), within(lines[2], ZS[[1, -2]]))
    inner = np.linspace(*YS[[1, -2]], len(lines[1])), np.linspace(*ZS[[1, -2]], len(lines[2]))
    loops = np.linspace(girth(x, *lines[1:]), girth(x, *inner), 4)
    corners = [loops[:-1, :-1], loops[:-1, 1:], loops[1:, 1:], loops[1:, :-1]]
    return np.stack(corners, axis=2).reshape(-1, 4, 3), loops[-1]


def model(along, across, fine, density):
    lines, nodes, cards = grid_lines(along, across, fine), {}, []

    def ids(points):
        return [nodes.setdefault(tuple(np.round(p, 6) + 0.0), len(nodes) + 1) for p in points]

    def add(card, pid, figures):
        for points in figures:
            cards.append(f"{card},{len(cards) + 1},{pid}," + ",".join(map(str, ids(points))))

    add("CQUAD4", 1, box(lines))
    for x in FRAMES[1:-1]:
        if abs(x) % HOLD == HOLD / 2:
            add("CQUAD4", 6, plate(0, x, lines))
        else:
            web, rim = frame(x, lines, fine)
            add("CQUAD4", 6, web)
            add("CROD", 9, pairwise(rim))
    for foot, axis, way, bar in LONGITUDINALS:
        pid, (along_web, sideways) = 2 if bar is TEE else 4, outline(foot, axis, way, bar)
        if fine:
            own = [lines[0], None, None]
            own[axis], own[3 - axis] = (
                within(lines[axis], along_web),
                within(lines[3 - axis], sideways),
            )
            add("CQUAD4", pid, plate(3 - axis, foot[2 - axis], own))
            add("CQUAD4", pid + 1, plate(axis, along_web[-1], own))
            continue
        directions = -np.eye(3)[0], way * np.eye(3)[axis]
        for ends in pairwise(lines[0]):
            pair = ids([(x, *foot) for x in ends[::-1]])
            cards.append(bar_card(len(cards) + 1, (pid + 10, bar), pair, *directions))
    sizes = {1: 0.012, 2: TEE[2][3], 3: TEE[2][2], 4: ANGLE[2][3], 5: ANGLE[2][2]}
    # Frames and bulkheads bear the cargo's mass. Plating that heavy would load its own stiffeners.
    head = ["MAT1,1,2.06e11,,0.3,7850.", f"MAT1,2,2.06e11,,0.3,{density:f}"]
    head += ["PSHELL,6,2,0.012,2,,2", "PROD,9,1,0.003"]
    head += [f"PSHELL,{pid},1,{thickness},1,,1" for pid, thickness in sizes.items()]
    head += [property_card(12, *TEE), property_card(14, *ANGLE)]
    head += [f"GRID,{n},,{x:f},{y:f},{z:f}" for (x, y, z), n in nodes.items()]
    return "\n".join(head + cards) + "\n"


def solved(folder, along, across, fine):
    folder.mkdir()

    def masses_with(density):
        (folder / "hull.bdf").write_text(model(along, across, fine, density))
        return read_masses(folder / "hull.bdf")

    light, heavy = (masses_with(density).mass.sum() for density in (0, 1e6))
    masses = masses_with(1e6 * (DENSITY * LENGTH * BREADTH * DRAUGHT - light) / (heavy - light))
    panels = box(grid([-LENGTH / 2, -3, -DRAUGHT], [LENGTH / 2, 3, 0], (30, 6, 6)), lid=False)
    mass = rigid_mass(masses.mass, masses.xyz - [0, 0, DRAUGHT])
    waves = balanced_hydro(panels, mass, (90, 135, 180), np.linspace(0.3, 1.8, 7), damping=5e6)
    write_hydro(folder / "waves.h5", waves)
    (folder / "project.toml").write_text(PROJECT)
    for stage in ("map", "solve", "screen"):
        run(folder, stage=stage)
    return job_in(folder)


def ends():
    """Each end in the hold: its frame, the way into its span, and its longitudinal."""
    frames = np.arange(-HOLD / 2, HOLD / 2 + 1, FRAME)
    return [
        each
        for each in product(frames, (-1, 1), LONGITUDINALS)
        if abs(each[0] + each[1]) < HOLD / 2
    ]


def from_beams(job):
    mesh, found = job.model.mesh, {}
    centres = dict(zip(mesh.element_ids.tolist(), mesh.centres()[:, 0], strict=True))
    with (job.results / "connections.csv").open() as file:
        for row in (each for each in csv.DictReader(file) if each["kind"] == "stiffener end"):
            x, y, z = (float(row[key]) for key in "xyz")
            found[x, np.sign(centres[int(row["element"])] - x), y, z] = float(row["damage"])
    return np.cbrt([found[x, way, *foot] for x, way, (foot, *_) in ends()])


def from_shells(job):
    """The flange's outer face over the web, carried to the frame from beyond its local peak."""
    mesh, (condition,) = job.model.mesh, job.project.conditions
    store, centres, step = open_store(job.model.store(condition)), mesh.centres(), FRAME / FINE
    flanges, stresses = np.flatnonzero(np.isin(mesh.property_ids, (3, 5))), []
    for x, way, (foot, axis, up, bar) in ends():
        along_web, across = outline(foot, axis, up, bar)
        offsets = centres[flanges] - [x, 0, 0]
        reach, side = way * offsets[:, 0] / step, offsets[:, 3 - axis] - foot[2 - axis]
        own = np.isclose(offsets[:, axis], along_web[-1]) & (np.abs(side) < np.ptp(across))
        own &= (reach > 3) & (reach < 12)
        rows = flanges[own]
        fit = np.linalg.pinv(polyvander2d(reach[own], side[own], (2, 1)))[0]
        first = np.searchsorted(store.surfaces.elements, mesh.element_ids[rows])
        stress = store.read(first + (up > 0))
        x_axis = mesh.shell_axes(rows)[:, 0, 0] ** 2
        stresses.append((stress[:, 0] * x_axis + stress[:, 1] * (1 - x_axis)) @ fit)
    count = len(stresses)
    damage, _, _ = screen_surfaces(
        climate.loadings_of(job.project, [store.cases]),
        [climate.detail_of(job.project.fatigue)],
        [np.array(stresses, np.float32).T[:, None].copy()],
        np.full(count, AXIAL),
        np.full(count, np.nan),
        np.zeros(count, int),
    )
    return np.cbrt(damage)


def main():
    logging.disable(logging.WARNING)
    with tempfile.TemporaryDirectory() as scratch:
        job = solved(Path(scratch, "fine"), 4, 1, fine=True)
        fine = from_shells(job)
        print(f"{len(fine)} ends; the fine model has {len(job.model.mesh.shells):,} shells")
        compare(Path(scratch), fine)


def compare(scratch, fine):
    angles = np.array([bar is ANGLE for _, _, (*_, bar) in ends()])
    kinds = {"tees": ~angles, "angles": angles, "over half the largest": fine > fine.max() / 2}
    for along, across in ((1, 1), (2, 1), (4, 1), (4, 2), (8, 2)):
        found = from_beams(solved(scratch / f"{along}x{across}", along, across, fine=False))
        ratio, worst = found / fine, [set(np.argsort(-each)[:32]) for each in (found, fine)]
        spread = (f"{k} {ratio[v].min():.2f} to {ratio[v].max():.2f}" for k, v in kinds.items())
        print(
            f"{along} x {across}, beams over shells: {', '.join(spread)}; off by at most "
            f"{np.abs(found - fine).max() / fine.max():.0%} of the largest; "
            f"{len(worst[0] & worst[1])} of the worst 32 agree; rank correlation "
            f"{spearmanr(found, fine)[0]:.2f}"
        )


if __name__ == "__main__":
    main()
