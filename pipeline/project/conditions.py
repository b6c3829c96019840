"""[[condition]]: one loading condition."""

from typing import Annotated, Self

from pydantic import Field, model_validator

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

    def meets(self, sea: str) -> bool:
        return not self.seas or sea in self.seas

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        stated = self.model_fields_set
        if (self.hydro is None) == (self.results is None):
            raise ValueError("give either hydro, to map and solve, or results made elsewhere")
        if self.mapped and (unused := sorted(stated & {"cases", "wave_amplitude"})):
            raise ValueError(f"{unused[0]} belongs to results made elsewhere; remove it")
        if not self.mapped and (unused := sorted(stated & {"masses", "hydro_options"})):
            raise ValueError(f"{unused[0]} has no effect on results made elsewhere; remove it")
        if not self.mapped and (self.cases is None) == (self.load_raos is None):
            raise ValueError("results need either cases, their case table, or load_raos")
        return self

    @property
    def mapped(self) -> bool:
        """Whether we write and solve its decks, as against reading results made elsewhere."""
        return self.results is None
