"""Stiffener ends in one hold of a hull in waves: beams on a usual mesh, against fine shells.

Stresses are compared as the cube root of damage on a curve of slope 3: the nominal stress of beam
theory, and that over the web, which holds shear lag and the warping of an angle's flange.
"""

import logging
import tempfile
from pathlib import Path

import numpy as np
from hold_model import ANGLE_FLANGE, FINE, FRAMING, TEE_FLANGE, Hull
from numpy.polynomial.polynomial import polyvander2d

from seafatigue.damage.screening import screen_surfaces
from seafatigue.formats.bdf.masses import read_masses
from seafatigue.formats.hydro.hydro_file import write_hydro
from seafatigue.model.arrays import rows_of
from seafatigue.model.hydro import rigid_mass
from seafatigue.model.mesh import area_vectors
from seafatigue.model.surfaces import AXIAL
from seafatigue.pipeline import run
from seafatigue.pipeline.handover.gauges import gauge_store, read_gauges
from seafatigue.pipeline.handover.store import open_store
from seafatigue.pipeline.inputs import climate
from support.floater import DENSITY, balanced_hydro, box, grid
from support.floater_project import job_in
from support.hotspot_project import rows_in

HULLS = {
    "light": Hull(3, 0.75, 0.012, (0.12, 0.25, 0.012, 0.01), (0.09, 0.2, 0.012, 0.009)),
    "heavy": Hull(4.5, 0.85, 0.016, (0.15, 0.4, 0.018, 0.012), (0.1, 0.35, 0.017, 0.012)),
}
MESHES = (1, 1), (2, 1), (4, 1), (4, 2), (8, 2)  # elements along a span and across a spacing
PROJECT = """[model]\nbdf = "hull.bdf"\nunits = "m"
[fatigue]\ndesign_life = 20\ncurve = "cubic"\n[fatigue.curves.cubic]\nm1 = 3\nlog_a1 = 12
[[sea]]\nname = "ocean"\nscatter = "world-wide"
headings = { 90 = 0.1, 135 = 0.2, 180 = 0.4, 225 = 0.2, 270 = 0.1 }
[[condition]]\nname = "afloat"\nfraction = 1\nhydro = "waves.h5"\nsplash_zone = 1.0\n"""


def solved(folder, hull, elements=None):
    folder.mkdir()

    def masses_with(density):
        (folder / "hull.bdf").write_text(hull.bdf(elements, density))
        return read_masses(folder / "hull.bdf")

    size = np.array([20 * hull.span, 8 * hull.spacing, draught := 4 * hull.spacing])
    light, heavy = (masses_with(density).mass.sum() for density in (0, 1e6))
    masses = masses_with(1e6 * (DENSITY * size.prod() - light) / (heavy - light))
    panels = box(grid(size * [-0.5, -0.5, -1], size * [0.5, 0.5, 0], (30, 6, 6)), lid=False)
    mass = rigid_mass(masses.mass, masses.xyz - [0, 0, draught])
    waves = balanced_hydro(panels, mass, (90, 135, 180), np.linspace(0.3, 1.8, 7), damping=5e6)
    write_hydro(folder / "waves.h5", waves)
    (folder / "project.toml").write_text(f"{PROJECT}hydro_origin = [0, 0, {draught}]\n")
    for stage in ("map", "solve", "screen"):
        run(folder, stage=stage)
    return job_in(folder)


def from_beams(job, hull):
    """(2, end): the recovered stress that `screening.csv` is made of, and `connections.csv`."""
    mesh, gauges, found = job.model.mesh, read_gauges(job.model), {}
    rows = rows_in(job.results / "connections.csv")
    for row in (each for each in rows if each["kind"] == "stiffener end"):
        (nodes,) = mesh.corners[rows_of(mesh.element_ids, [int(row["element"])]), :2]
        end = mesh.node_ids[nodes].tolist().index(row["node"])
        near, far = mesh.xyz[nodes[[end, 1 - end]]].round(6)
        # An element has four gauges: the foot and the flange of each end.
        gauge = np.flatnonzero(gauges.surfaces.elements == row["element"])[2 * end + 1]
        found[np.sign(far[0] - near[0]), *near] = gauge, row["damage"]
    at, damage = zip(
        *(found[way, *np.round([x, *each.foot], 6)] for x, way, each in hull.ends), strict=True
    )
    store = open_store(gauge_store(job.model, job.project.conditions[0]))
    return np.cbrt([damage_of(job, store.cases, store.read(slice(None))[:, 0, at]), damage])


def from_shells(job, hull):
    """(2, end): at the flange's outer face, carried to the frame from beyond its local peak.

    The nominal stress is the plane that has the force and moment of the stiffener with its plate.
    """
    mesh, store = job.model.mesh, open_store(job.model.store(job.project.conditions[0]))
    shells = np.flatnonzero(mesh.property_ids < FRAMING)
    flanges = np.isin(mesh.property_ids[shells], (TEE_FLANGE, ANGLE_FLANGE))
    centres, stresses = mesh.centres(shells), []

    def lengthwise(rows, top):
        stress = store.read(np.searchsorted(store.surfaces.elements, mesh.element_ids[rows]) + top)
        x_axis = mesh.shell_axes(rows)[:, 0, 0] ** 2
        return stress[:, 0] * x_axis + stress[:, 1] * (1 - x_axis)

    for x, way, each in hull.ends:
        offsets = centres - [x, *each.foot]
        reach, side = way * offsets[:, 0] * FINE / hull.span, offsets[:, 3 - each.axis]
        below = each.sizes[1] - each.way * offsets[:, each.axis]
        own = (reach > 3) & (reach < 12) & (np.abs(side) < hull.spacing / 2)
        own &= np.abs(below - each.sizes[1] / 2) < 0.51 * each.sizes[1]
        rows, flange = shells[own], own & flanges
        weights = np.sqrt(
            np.linalg.norm(area_vectors(mesh.quads(rows)), axis=1) * mesh.thickness[rows]
        )
        plane = np.linalg.pinv(polyvander2d(reach[own], below[own], (2, 1)) * weights[:, None])[0]
        over_web = np.linalg.pinv(polyvander2d(reach[flange], side[flange], (2, 1)))[0]
        membrane = (lengthwise(rows, 0) + lengthwise(rows, 1)) / 2
        outer = lengthwise(shells[flange], each.way > 0)
        stresses.append([membrane @ (plane * weights), outer @ over_web])
    return np.cbrt(
        [damage_of(job, store.cases, each) for each in np.transpose(stresses, (1, 2, 0))]
    )


def damage_of(job, cases, stress):
    """From (subcase, point)."""
    count = stress.shape[1]
    return screen_surfaces(
        climate.loadings_of(job.project, [cases]),
        [climate.detail_of(job.project.fatigue)],
        [np.array(stress[:, None], np.float32, order="C")],
        np.full(count, AXIAL),
        np.full(count, np.nan),
        np.zeros(count, int),
    )[0]


def compared(hull, beams, shells):
    angles = np.array([each.kind == "L" for *_, each in hull.ends])
    nominal, over_web = beams / shells
    ratios = {
        "nominal": nominal,
        "over a tee's web": over_web[~angles],
        "an angle's": over_web[angles],
    }
    worst, true = (set(np.argsort(-each[1])[:32]) for each in (beams, shells))
    spreads = (f"{name} {each.min():.2f} to {each.max():.2f}" for name, each in ratios.items())
    return f"{', '.join(spreads)}; {len(worst & true)} of the worst 32 agree"


def main():
    logging.disable(logging.WARNING)
    for name, hull in HULLS.items():
        with tempfile.TemporaryDirectory() as scratch:
            job = solved(Path(scratch, "fine"), hull)
            shells = from_shells(job, hull)
            print(
                f"{name}: {len(hull.ends)} ends; beams over {len(job.model.mesh.shells):,} shells"
            )
            for elements in MESHES:
                beams = from_beams(solved(Path(scratch, str(elements)), hull, elements), hull)
                print("{} x {}:".format(*elements), compared(hull, beams, shells))


if __name__ == "__main__":
    main()
