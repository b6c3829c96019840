"""[[hotspot]]: a detail for refined analysis, a weld line, or a file of many."""

import math
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from seafatigue.pipeline.project.fatigue import DetailKeys
from seafatigue.pipeline.project.section import File, Id, Name, NonNegative, Positive, Vector


def _in_reach(vector: Vector) -> Vector:
    if math.hypot(*vector) > 1e12:
        raise ValueError("is far larger than any model; check the numbers")
    return vector


def _not_zero(vector: Vector) -> Vector:
    if math.hypot(*vector) < 1e-12:
        raise ValueError("must not be [0, 0, 0]")
    return vector


def _in_millimetres(length: float) -> float:
    if length and not 0.1 <= length <= 2000:
        raise ValueError(f"{length:g} is not likely in mm; give mm, whatever the model's units")
    return length


Point = Annotated[Vector, AfterValidator(_in_reach)]
Direction = Annotated[Point, AfterValidator(_not_zero)]
Thickness = Annotated[Positive, AfterValidator(_in_millimetres)]


class Hotspot(DetailKeys):
    """With `file`, the other keys are defaults for its rows, so none is needed here."""

    name: Name | None = None
    file: File | None = None
    submodel: Name | None = None
    type: Annotated[Id, Field(le=12)] | None = None

    node: Id | None = None
    position: Point | None = None
    weld_line: Annotated[tuple[Id, ...], Field(min_length=2)] | None = None
    direction: Direction | None = None
    side: Direction | None = None
    elements: tuple[Id, ...] | None = None

    across: Literal["mean", "max"] = "mean"
    along_curve: str = "C2"
    along_unprotected_curve: str | None = None
    thickness: Thickness | None = None
    misalignment: Annotated[NonNegative, AfterValidator(_in_millimetres)] | None = None
    other_thickness: Thickness | None = None
    mean_stress: bool = False

    @model_validator(mode="after")
    def _complete(self) -> Self:
        places = [key for key in ("node", "position", "weld_line") if getattr(self, key)]
        if self.file:
            if places or self.elements:
                key = places[0] if places else "elements"
                raise ValueError(f'"{key}" cannot go with "file", whose rows give the places')
            return self
        for key in ("name", "type", "direction"):
            if getattr(self, key) is None:
                raise ValueError(f'"{key}" is missing')
        if len(places) != 1:
            raise ValueError('give one of "node", "position" and "weld_line"')
        if self.weld_line and self.elements is not None:
            raise ValueError('"elements" fit one hot spot, not a "weld_line"; leave them out')
        if self.other_thickness and self.misalignment is None:
            raise ValueError('"other_thickness" needs "misalignment", in mm; it may be 0')
        return self
