"""Hydro results of any source, read as a condition asks."""

from seafatigue.formats.hydro_file import read_hydro
from seafatigue.model.hydro import Hydro
from seafatigue.pipeline.project.hydro import HydroKeys


def hydro_of(condition: HydroKeys) -> Hydro:
    assert condition.hydro is not None
    return read_hydro(condition.hydro)


def hydro_inputs(condition: HydroKeys) -> list[object]:
    return [condition.hydro]


def describe_hydro(hydro: Hydro) -> str:
    return (
        f"{len(hydro.headings)} headings, {len(hydro.omegas)} frequencies from "
        f"{hydro.omegas[0]:.3g} to {hydro.omegas[-1]:.3g} rad/s, {len(hydro.panels):,} panels"
    )
