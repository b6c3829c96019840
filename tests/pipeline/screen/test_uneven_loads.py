"""Stiffener ends under other loads than one even pressure, against shells and closed forms."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.polynomial.polynomial import polyvander2d

from seafatigue.formats.hydro.hydro_file import read_hydro, write_hydro
from seafatigue.pipeline.handover.gauges import END, gauge_store, read_gauges
from seafatigue.pipeline.handover.store import open_store
from support.floater import GRAVITY, grid, plate
from support.floater_project import job_in
from support.hotspot_project import rows_in
from support.hull import write_hull
from support.meshes import read_mesh
from support.panel import PRESSURE, Panel, screened

ANGLE = ("CBAR", "L", [90, 200, 12, 9])
LIGHT = Panel(4, 1, 3000, 750, 12, ANGLE, spans=1)
TEES = replace(LIGHT, bar=("CBAR", "T", ANGLE[2]))
FEET = 750 * np.array([0.5, 1.5, 2.5, 3.5])


def pressed(folder, panel, motion=0.0, **bdf):
    """Its four waves press evenly; more towards +y; more towards -y; and on one bay alone."""
    hydro = read_hydro(panel.write(folder, **bdf) / "waves.h5")
    panels = plate(2, -5, grid([0, 0, 0], [3, 3, 0], (2, 32, 1)))[:, ::-1]
    y = panels[:, :, 1].mean(axis=1) / 0.75
    fields = 1e6 * PRESSURE * np.array([[y**0, y, 4 - y, np.abs(y - 2) < 0.5]]) + 0j
    motions = hydro.motions + motion
    write_hydro(
        folder / "waves.h5", replace(hydro, panels=panels, pressures=fields, motions=motions)
    )
    screened(folder)
    return job_in(folder)


def at_ends(job):
    """(wave, stiffener): signed, at the first frame."""
    gauges = read_gauges(job.model)
    store = open_store(gauge_store(job.model, job.project.conditions[0]))
    at = np.flatnonzero((gauges.xyz[:, 0] == 0) & (gauges.kinds == END))
    at = gauges.first + at[np.argsort(gauges.xyz[at, 1])]
    return store.cases.transfer(store.read(at))[0, :, 0].real


def over_webs(folder, panel):
    """The same in shells: the flange's outer face, carried to the frame from beyond its peak."""
    job = pressed(folder, replace(panel, along=72, across=8, bar=("CQUAD4", *panel.bar[1:])))
    mesh, store = job.model.mesh, open_store(job.model.store(job.project.conditions[0]))
    (x, y, _), found = mesh.centres().T, []
    for foot in FEET:
        rows = np.flatnonzero(
            (mesh.property_ids == 4) & (abs(y - foot) < 200) & (abs(x - 310) < 190)
        )
        tops = np.searchsorted(store.surfaces.elements, mesh.element_ids[rows]) + 1
        stress = store.cases.transfer(store.read(tops))[0, :, 0].real
        found.append(stress @ np.linalg.pinv(polyvander2d(x[rows], y[rows] - foot, (2, 1)))[0])
    return np.transpose(found)


@pytest.fixture(scope="module")
def angles_in_shells(tmp_path_factory):
    return over_webs(tmp_path_factory.mktemp("shells"), LIGHT)


def test_the_rule_is_on_the_safe_side_of_shells(tmp_path, angles_in_shells):
    tees_in_shells = over_webs(tmp_path / "shells", TEES)
    assert 1 < -TEES.rule_stress() / tees_in_shells[0, 1:3].mean() < 1.07
    angles = at_ends(pressed(tmp_path / "beams", LIGHT))
    assert 1 < angles[0, 1:3].mean() / angles_in_shells[0, 1:3].mean() < 1.15


@pytest.mark.parametrize(("card", "as_pbar"), [("CBAR", False), ("CBEAM", False), ("CBAR", True)])
def test_pressure_that_grows_towards_an_angles_flange_adds_to_its_warping(
    tmp_path, angles_in_shells, card, as_pbar
):
    beams = at_ends(pressed(tmp_path, replace(LIGHT, bar=(card, *ANGLE[1:])), as_pbar=as_pbar))
    # Mirrored stiffeners have the same pressure, so only the way that it grows differs.
    found, wanted = ((each[1, 1:3] - each[2, 2:0:-1]).mean() for each in (beams, angles_in_shells))
    assert wanted < -4
    assert found == pytest.approx(wanted, rel=0.2)


@pytest.mark.parametrize(("along", "across"), [(4, 1), (2, 2), (12, 4), (24, 8)])
def test_the_inner_ends_have_the_rules_stress_on_any_mesh(tmp_path, along, across):
    """The half panels at the borders are stiffer, and one shell across would hand them load."""
    panel = replace(TEES, along=along, across=across)
    inner = at_ends(pressed(tmp_path, panel))[0, 1:3]
    assert inner == pytest.approx([-panel.rule_stress()] * 2, rel=0.015)
    noted = {row["y"] for row in rows_in(tmp_path / "results/connections.csv") if row["notes"]}
    assert noted == (set(FEET[[0, -1]]) if across == 1 else set())


def node_at(x, y):
    grids = (line.split(",") for line in TEES.bdf().splitlines() if line.startswith("GRID"))
    return next(each[1] for each in grids if [float(v) for v in each[3:6]] == [x, y, 0])


def test_masses_in_pressed_spans_add_their_inertia(tmp_path):
    """Of 250 t each, in a wave of 0.2 rad/s that heaves, rolls and pitches the panel."""
    masses = [f"CONM2,{9000 + k},{node_at(1500, y)},,250." for k, y in enumerate(FEET)]
    swing = GRAVITY / 0.2**2 - 5  # it swings as a pendulum does, so that nothing pulls sideways
    motion = np.array([-0.2 * swing, 0.3 * swing, 1, 0.3, 0.2, 0])
    empty, laden = (
        at_ends(pressed(tmp_path / f"{len(extra)}", TEES, motion, extra=extra))[0]
        for extra in ([], masses)
    )
    forces = 250 * 0.2**2 * (1000 + 0.3 * FEET - 0.2 * 1500)
    wanted = -TEES.rule_stress() * (forces * 3000 / 8) / (PRESSURE * 750 * 3000**2 / 12)
    assert (laden - empty)[1:3] == pytest.approx(wanted[1:3], rel=0.02)


def test_a_constraint_in_a_pressed_span_relieves_its_ends(tmp_path):
    props = [f"SPC1,1,3,{node_at(1500, y)}" for y in FEET]
    found = at_ends(pressed(tmp_path, TEES, extra=props))[0].mean()
    assert found == pytest.approx(-TEES.rule_stress() / 4, rel=0.02)


def test_on_a_hull_in_metres_the_known_loads_are_near_the_solvers(tmp_path):
    """An idle RBE3 on all nodes leaves no span bare."""

    def ends():
        screened(tmp_path)
        rows = [r for r in rows_in(tmp_path / "results/connections.csv") if r["kind"] != "plating"]
        rows.sort(key=lambda row: (row["element"], row["node"]))
        return np.cbrt([r["damage"] for r in rows]), np.array([bool(r["notes"]) for r in rows])

    bdf = write_hull(tmp_path, bays=4) / "hull.bdf"
    known, noted = ends()
    fields = ["90000", "", "90000", "123", "1.", "123", *map(str, read_mesh(bdf).node_ids)]
    card = "\n,".join(",".join(fields[at : at + 8]) for at in range(0, len(fields), 8))
    bdf.write_text(f"{bdf.read_text()}GRID,90000,,0.,0.,3.\nRBE3,{card}\n")
    solvers, all_noted = ends()
    assert 0.001 < np.abs(known - solvers).max() / solvers.max() < 0.1
    assert 0 < noted.sum() < all_noted.sum()


@pytest.mark.parametrize(("scf", "warned"), [(0.25, False), (0.75, True)])
def test_an_end_beside_one_shell_is_warned_of_if_it_may_decide(tmp_path, scf, warned):
    summary = screened(TEES.write(tmp_path, fatigue=f"scf = {scf}"))
    assert ("4 stiffener ends over usage 0.25" in "".join(summary["warnings"])) == warned
