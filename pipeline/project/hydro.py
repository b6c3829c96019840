"""The keys of a [[condition]] that name its hydro results and say how to read them."""

from seafatigue.pipeline.project.section import File, Section


class HydroKeys(Section):
    hydro: File | None = None
