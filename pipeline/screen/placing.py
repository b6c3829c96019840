"""Where a model gets gauges, and with which factors."""

from pathlib import Path

import numpy as np

from seafatigue.formats.bdf.loads_file import read_pressures
from seafatigue.hotspot.members.bare import bare_spans, inertial_forces
from seafatigue.hotspot.members.ends import EndPoints, end_points, rule_factors
from seafatigue.hotspot.members.plating import Borders, borders_of, real_extents
from seafatigue.hotspot.members.recovery import Recovery, extreme_points, recovery_of
from seafatigue.hotspot.members.stiffeners import Role
from seafatigue.hotspot.members.warping import warping_of
from seafatigue.model.arrays import Flags, Floats, Integers
from seafatigue.model.errors import some, warn
from seafatigue.model.surfaces import AXIAL, BOTTOM, FIRST_BEAM_POINT, TOP, Surfaces
from seafatigue.pipeline.handover.burdens import read_burdens
from seafatigue.pipeline.handover.decks import ARRAYS
from seafatigue.pipeline.handover.gauges import END, FLANGE, HEEL, PLATING, TOE, Gauges
from seafatigue.pipeline.handover.store import open_store
from seafatigue.pipeline.inputs.connection_rules import Rules, rules_of
from seafatigue.pipeline.inputs.mass_cache import cached_masses
from seafatigue.pipeline.project.conditions import Condition
from seafatigue.pipeline.project.connections import Connection
from seafatigue.pipeline.running.job import Job
from seafatigue.pipeline.running.part import Part
from seafatigue.pipeline.screen.members_view import ROLES
from seafatigue.pipeline.screen.sampling import Sampler

Columns = dict[str, np.ndarray]
_SLENDER = 100  # width over thickness; the pressed plating of real hulls is stockier
_UNPRESSED = 1e-6  # of the largest pressure: what is left where two liquids cancel
_AT_ONCE = 16  # subcases


def pressure_file(part: Part, condition: Condition) -> Path | None:
    return part.folder(condition) / ARRAYS if condition.mapped else None


def place_gauges(job: Job, part: Part, with_output: Surfaces) -> tuple[Gauges, Sampler]:
    """A submodel's mesh shows its own details, so it gets no connections."""
    mesh, members = part.mesh, part.members
    stiffeners, panels = members.stiffeners, members.panels
    given = np.isin(mesh.element_ids, with_output.elements)
    beams = given[stiffeners.rows]
    elsewhere = [each.name for each in job.project.conditions if not each.mapped]
    whole = not part.name
    pressed = _pressed(job, part) if whole and not elsewhere else np.zeros(len(panels), bool)
    burdened = read_burdens(part, job.project.conditions)
    bare, coarse = bare_spans(mesh, members, pressed | bool(elsewhere), burdened)
    recovery = recovery_of(stiffeners, beams, bare)
    unloaded = beams & ~recovery.knows_load & bool(elsewhere)
    recovered = np.flatnonzero(beams & (job.project.fatigue.stiffeners == "recovered"))
    points, compliance = extreme_points(stiffeners)

    rules = rules_of(job) if whole else Rules([None], np.zeros(len(given), int), [])
    spacing = rules.lengths("spacing", np.inf) / part.units.millimetres
    borders, on_plating = _plating(part, spacing, pressed, given)
    ends, at_ends = _ends(
        part, rules, spacing, borders, beams, stiffeners.supported & beams[:, None] & whole
    )
    # A span without its load lets the next one's end turn.
    beside = unloaded | (unloaded[stiffeners.onward // 2] & (stiffeners.onward >= 0)).any(axis=1)
    at_ends |= {"unloaded": beside[ends.element], "coarse": coarse[ends.element]}
    _warn(part, elsewhere, unloaded, job.project.fatigue.stiffeners)

    columns = {key: np.concatenate([at_ends[key], on_plating[key]]) for key in at_ends}
    rows = np.r_[stiffeners.rows[recovered].repeat(4), columns.pop("rows")]
    fibres = FIRST_BEAM_POINT + np.vstack([points, 4 + points]).T[recovered].ravel()
    fibres = np.r_[fibres, np.where(columns["kinds"] == END, AXIAL, columns["points"])]
    gauges = Gauges(
        Surfaces(mesh.element_ids[rows], fibres.astype(np.int8)), panels.of_element, **columns
    )

    count = len(stiffeners)
    return gauges, Sampler(
        recovery,
        ends,
        borders,
        np.where(beams, mesh.element_ids[stiffeners.rows], -1),
        recovered,
        compliance[:, recovered],
        mesh.element_ids[members.edges.shell[borders.side]],
        np.array([_inertial(part, each, recovery) for each in job.project.conditions]),
        loaded=np.r_[np.arange(count).repeat(2), count + borders.strips],
        pressed=np.r_[stiffeners.shells.ravel(), borders.shells],
        shares=np.r_[stiffeners.pressed.ravel(), borders.shares],
        rows=len(given),
        columns=count + int(borders.strips.max(initial=0)) + 1,
    )


def _inertial(part: Part, condition: Condition, recovery: Recovery) -> Floats:
    if not recovery.any_bare:
        return np.zeros((6, 1))
    masses = cached_masses(part, condition)
    return recovery.sag_under(inertial_forces(part.mesh, part.members.stiffeners, masses))


def _ends(
    part: Part, rules: Rules, spacing: Floats, borders: Borders, given: Flags, chosen: Flags
) -> tuple[EndPoints, Columns]:
    mesh, stiffeners, millimetres = part.mesh, part.members.stiffeners, part.units.millimetres
    spacing = np.minimum(spacing[stiffeners.rows], stiffeners.spacing)
    ends = np.flatnonzero(chosen)
    # (end, toe or heel, item): the point, its distance from the frame in mm, Ka and Kb
    tables = np.array([_points(each) for each in rules.tables])
    tables = tables[rules.of_element[stiffeners.rows[ends // 2]]]
    place, point = np.nonzero(~np.isnan(tables[..., 2]))
    (points, distance, ka, kb), ends = tables[place, point].T, ends[place]
    element, warping = ends // 2, warping_of(stiffeners, spacing, borders)
    factors, distance = np.array([ka, kb]), distance / millimetres
    sections, rows = stiffeners.sections, stiffeners.rows[element]
    nodes, flange = mesh.corners[rows, ends % 2], sections.shape[element, 3] * millimetres
    return end_points(stiffeners, ends, distance, factors, warping, spacing, 1.0 * given), {
        "rows": rows,
        "places": len(part.members.panels) + place,
        "kinds": np.full(len(ends), END, np.int8),
        "points": points.astype(np.int8),
        "nodes": mesh.node_ids[nodes],
        "xyz": mesh.xyz[nodes],
        "tips": mesh.xyz[nodes] + (sections.up * sections.top[:, None])[element],
        "span": stiffeners.span[element] * millimetres,
        "spacing": spacing[element] * millimetres,
        "thickness": np.where(flange > 0, flange, np.nan),
        "factors": np.column_stack([ka, kb, warping.factor[element]]),
    }


def _points(table: Connection | None) -> Floats:
    if table is None or not table.factored:
        return np.array([[FLANGE, 0, 1, 1], [np.nan] * 4])
    places = np.array([[TOE, table.attachment or 0], [HEEL, 0]])
    stated = np.array([[table.ka, table.kb]] * 2, float)
    return np.hstack([places, rule_factors(table.type, table.attachment) if table.type else stated])


def _pressed(job: Job, part: Part) -> Flags:
    """The panels with a net pressure in any subcase."""
    panels, largest = part.members.panels, np.zeros(len(part.mesh.element_ids))
    for condition in job.project.conditions:
        subcases = open_store(part.store(condition)).cases.subcases
        for start in range(0, len(subcases), _AT_ONCE):
            path = part.folder(condition) / ARRAYS
            rows, pressures = read_pressures(path, subcases[start : start + _AT_ONCE])
            largest[rows] = np.maximum(largest[rows], np.abs(pressures).max(axis=0))
    wet = panels.of_element[largest > _UNPRESSED * largest.max()]
    return np.bincount(wet, minlength=len(panels)) > 0


def _plating(part: Part, spacing: Floats, pressed: Flags, given: Flags) -> tuple[Borders, Columns]:
    mesh, members, millimetres = part.mesh, part.members, part.units.millimetres
    extents = real_extents(mesh, members, spacing)
    borders = borders_of(mesh, members, pressed, extents, given)
    xyz, shells = borders.xyz, members.edges.shell[borders.side]
    pairs = members.edges.nodes[members.edges.edge[borders.side]]
    nearer = np.linalg.norm(mesh.xyz[pairs] - xyz[:, None], axis=2).argmin(axis=1)
    sides = np.sort(extents[borders.panel]) * millimetres
    _warn_of_slender(part, shells[np.abs(borders.bending) > _SLENDER**2 / 2])
    columns = {
        "rows": shells,
        "places": borders.panel,
        "kinds": np.full(len(xyz), PLATING, np.int8),
        "nodes": mesh.node_ids[pairs[np.arange(len(pairs)), nearer]],
        "xyz": xyz,
        "tips": xyz,
        "span": sides[:, 1],
        "spacing": sides[:, 0],
        "thickness": mesh.thickness[shells] * millimetres,
        "factors": np.ones((len(xyz), 3)),
        "unloaded": np.zeros(len(xyz), bool),
        "coarse": np.zeros(len(xyz), bool),
    }
    columns = {key: values.repeat(2, axis=0) for key, values in columns.items()}
    return borders, columns | {"points": np.tile(np.array([BOTTOM, TOP], np.int8), len(xyz))}


def _warn_of_slender(part: Part, shells: Integers) -> None:
    if len(shells):
        panels = len(np.unique(part.members.panels.of_element[shells]))
        warn(
            f"{part.bdf}: {panels:,} pressed panels are over {_SLENDER} times as wide as thick "
            f"(properties {some(np.unique(part.mesh.property_ids[shells]))}), and their plating is "
            "assessed so; if the mesh leaves stiffeners out, give a [[connection]] their spacing"
        )


def _warn(part: Part, elsewhere: list[str], unloaded: Flags, method: str) -> None:
    mesh, members = part.mesh, part.members
    stiffeners, names = members.stiffeners, some(f'"{name}"' for name in elsewhere)
    if unloaded.any():
        warn(
            f"{part.bdf}: {len(np.unique(stiffeners.spans[unloaded])):,} stiffener spans have one "
            f"element ({some(mesh.element_ids[stiffeners.rows[unloaded]])}), and the pressure is "
            f"not known in {names}, so their stress lacks its bending; use two elements or more "
            "between frames, or let seafatigue map the loads"
        )
    if elsewhere and len(stiffeners):
        warn(f"the pressure is not known in {names}, so plate bending at welds is not assessed")
    if len(rows := stiffeners.rows[stiffeners.sections.inverted]):
        warn(
            f"{part.bdf}: {len(rows):,} stiffener elements ({some(mesh.element_ids[rows])}) have "
            "their flange against the plate, and are assessed so; if it should stand away from "
            "it, reverse their orientation vector and correct their offset"
        )
    for role in (Role.UNKNOWN_SECTION, Role.PINNED) if method == "recovered" else ():
        if len(ids := mesh.element_ids[members.roles == role]):
            warn(
                f"{part.bdf}: {len(ids):,} {ROLES[role]} ({some(ids)}) keep the solver's end "
                "stresses, which misjudge a stiffener under pressure, and get no connections"
            )
