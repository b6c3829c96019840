"""From the gauges' damage to connections.csv: the worst point of each end and panel."""

import numpy as np

from seafatigue.formats.tables.table import write_table
from seafatigue.model.arrays import Floats, Integers
from seafatigue.model.errors import some, warn
from seafatigue.pipeline.handover.gauges import END, KINDS, PLATING, POINTS, Gauges
from seafatigue.pipeline.handover.screened import Connections, write_connections
from seafatigue.pipeline.inputs.gauge_settings import GaugeSettings
from seafatigue.pipeline.inputs.slow_cycles import COLUMNS
from seafatigue.pipeline.running.job import Figures
from seafatigue.pipeline.running.part import Part

_UNLOADED = "the pressure on its span or the next is not known, and is left out"
_COARSE = "one shell reaches to the next stiffener; a finer mesh may change this stress much"
_WITHIN_REACH = 0.25  # a usage that the worst such change, 1.6 in stress, takes to 1


def write_connection_table(
    part: Part, gauges: Gauges, settings: GaugeSettings, rows: Integers, found: Floats
) -> Figures:
    """`found` has damage, life, usage, angle and any more for these `rows` of the gauges' store."""
    places = gauges.places[rows - gauges.first]
    order = np.lexsort((-found[2], places))
    first = np.flatnonzero(np.diff(places[order], prepend=-1))
    worst = order[first]
    if len(found) > 4 and len(worst):  # the largest range of a cycle is that of any point
        found[-1, worst] = np.maximum.reduceat(found[-1, order], first)
    worst = worst[np.argsort(-found[2, worst], kind="stable")]
    rows, (damage, life, usage, _, *more) = rows[worst], found[:, worst]
    write_connections(part, Connections(rows, damage, life, usage))
    if part.name:
        return {}
    at, details = rows - gauges.first, settings.detail[rows]
    notes = np.maximum(gauges.coarse, 2 * gauges.unloaded)[at]
    if len(ids := gauges.surfaces.elements[rows[(notes == 1) & (usage > _WITHIN_REACH)]]):
        warn(
            f"{part.bdf}: {len(ids):,} stiffener ends over usage {_WITHIN_REACH} ({some(ids)}) "
            "have one shell to the next stiffener, which may hand it their load; see the notes "
            "of connections.csv, and use two shells there, or refine those that decide"
        )
    columns = {
        "kind": np.array(KINDS, object)[gauges.kinds[at]],
        "element": gauges.surfaces.elements[rows],
        "node": gauges.nodes[at],
        **dict(zip("xyz", gauges.xyz[at].T.round(6) + 0, strict=True)),
        "damage": damage,
        "life": life,
        "usage": usage,
        "span": gauges.span[at].round(1),
        "spacing": gauges.spacing[at].round(1),
        **dict(zip(("ka", "kb", "kn"), gauges.factors[at].T.round(4), strict=True)),
        "curve": np.array([each.curve for each in settings.details], object)[details],
        "scf": np.array([each.scf for each in settings.details])[details],
        "thickness": settings.thickness[rows],
        "point": np.array(POINTS, object)[gauges.points[at]],
        "connection": np.array(settings.names, object)[settings.name[rows]],
        "notes": np.array(["", _COARSE, _UNLOADED], object)[notes],
    }
    write_table(
        part.results / "connections.csv", columns | dict(zip(COLUMNS, more, strict=False)), 7
    )
    kinds = {KINDS[kind]: gauges.kinds[at] == kind for kind in (END, PLATING)}
    return {
        kind: {
            "places": int(own.sum()),
            "over": int((usage[own] > 1).sum()),
            "shortest_life": float(life[own].min()),
        }
        for kind, own in kinds.items()
        if own.any()
    }
