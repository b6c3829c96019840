"""[[condition]]: one loading condition."""

from typing import Annotated

from pydantic import Field

from seafatigue.pipeline.project.hydro import HydroKeys
from seafatigue.pipeline.project.loads import LoadKeys
from seafatigue.pipeline.project.section import File, Files, Name, NonNegative, Positive


class Condition(HydroKeys, LoadKeys):
    name: Name
    fraction: Annotated[Positive, Field(le=1)]
    results: Files | None = None
    cases: File | None = None
    wave_amplitude: Positive = 1.0
    masses: File | None = None  # bulk data of this condition alone: cargo, ballast
    seas: Annotated[tuple[Name, ...], Field(min_length=1)] | None = None
    speed: NonNegative = 0.0

    @property
    def mapped(self) -> bool:
        """Whether we write and solve its decks, as against reading results made elsewhere."""
        return self.results is None
