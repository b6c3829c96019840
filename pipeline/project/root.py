"""project.toml as a whole."""

from typing import Annotated, Literal

from pydantic import Field

from seafatigue.pipeline.project.conditions import Condition
from seafatigue.pipeline.project.fatigue import Fatigue
from seafatigue.pipeline.project.hotspots import Hotspot
from seafatigue.pipeline.project.loads import LoadOptions, Submodel
from seafatigue.pipeline.project.seas import Sea
from seafatigue.pipeline.project.section import File, Section
from seafatigue.pipeline.project.solver import Solver


class Model(Section):
    bdf: File
    units: Literal["mm", "m"]


class Project(Section):
    model: Model
    conditions: Annotated[tuple[Condition, ...], Field(alias="condition", min_length=1)]
    seas: tuple[Sea, ...] = Field((), alias="sea")
    fatigue: Fatigue
    loads: LoadOptions = LoadOptions()
    solver: Solver = Solver()
    submodels: tuple[Submodel, ...] = Field((), alias="submodel")
    hotspots: tuple[Hotspot, ...] = Field((), alias="hotspot")
