"""The keys of a [[condition]] that name its hydro results and say how to read them."""

from typing import Annotated, Literal

from pydantic import Field

from seafatigue.pipeline.project.section import File, Number, Positive, Section, Switch, Vector


class HydroOptions(Section):
    """What a source does not say of itself. `pipeline.hydro_sources` says which takes which."""

    panels: File | None = None
    pressures: File | None = None
    mirror: Switch | None = None
    add_hydrostatic: Switch | None = None
    conjugate: Switch = False
    origin: Vector | None = None
    reference: Vector | None = None
    density: Annotated[Number, Field(ge=900, le=1300)] | None = None
    depth: Positive | None = None
    units: Literal["mm", "m"] | None = None
    wave_amplitude: Positive | None = None
    tilted_gravity: Switch = True
    headings: tuple[Number, ...] = ()
    periods: tuple[Positive, ...] = ()


class HydroKeys(Section):
    hydro: File | None = None
    hydro_options: HydroOptions = HydroOptions()
