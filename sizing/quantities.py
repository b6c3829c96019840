"""What the calculators share: numbers that carry a unit and a range, and criteria.

A unit is part of a field's type, so one declaration gives the range check, the unit that a
table's header may state, and the unit that is printed.
"""

from dataclasses import dataclass
from functools import cache
from typing import Annotated, Any, get_args, get_type_hints

from pydantic import BaseModel, ConfigDict, model_validator
from pydantic_core import core_schema

from seafatigue.model.errors import suggestion

# A size that was solved for must pass when it is fed back, whatever its last bit.
ROUNDING = 1e-9


@dataclass(frozen=True)
class Unit:
    symbol: str


@dataclass(frozen=True)
class Within(Unit):
    """An input's unit and physical range: wide for real structures, narrow for a wrong unit."""

    low: float
    high: float

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        return core_schema.no_info_after_validator_function(
            self._checked, {**handler(source), "strict": True}
        )

    def _checked(self, value: float) -> float:
        if not self.low <= value <= self.high:
            unit = f" {self.symbol}" if self.symbol else ""
            remedy = f"give it in {self.symbol}" if self.symbol else "correct it"
            raise ValueError(f"{value:g} is outside {self.low:g} to {self.high:g}{unit}; {remedy}")
        return value


# Inputs
Thickness = Annotated[float, Within("mm", 2, 300)]
Span = Annotated[float, Within("m", 0.05, 40)]
Area = Annotated[float, Within("cm2", 0.5, 5000)]
SectionModulus = Annotated[float, Within("cm3", 1, 5e5)]
YoungsModulus = Annotated[float, Within("MPa", 3e4, 3e5)]
PressureRange = Annotated[float, Within("kPa", 0, 1000)]
Scf = Annotated[float, Within("", 0.05, 20)]
Share = Annotated[float, Within("", 0, 1)]

# Results
Megapascals = Annotated[float, Unit("MPa")]
Kilopascals = Annotated[float, Unit("kPa")]
Millimetres = Annotated[float, Unit("mm")]
CubicCentimetres = Annotated[float, Unit("cm3")]
Degrees = Annotated[float, Unit("deg")]
Years = Annotated[float, Unit("years")]


class Inputs(BaseModel):
    """Checked inputs. A value out of range raises a ValueError that names its key."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown(cls, given: Any) -> Any:
        if isinstance(given, dict) and (unknown := sorted(given.keys() - cls.model_fields.keys())):
            raise ValueError(
                f'unknown key "{unknown[0]}"; {suggestion(unknown[0], cls.model_fields)}'
            )
        return given

    def one_of(self, *choices: tuple[str, ...]) -> None:
        """Require all the keys of one choice, and none of the others'."""
        given = {key for keys in choices for key in keys if getattr(self, key) is not None}
        if given not in map(set, choices):
            wanted = ", or else ".join(" and ".join(keys) or "none of them" for keys in choices)
            raise ValueError(f"give {wanted} (found: {', '.join(sorted(given)) or 'none'})")


class Member(Inputs):
    name: str = ""


@dataclass(frozen=True)
class Criterion:
    """One pass or fail: the demand must not exceed the capacity."""

    name: str
    demand: float
    capacity: float
    unit: str = ""

    @property
    def usage(self) -> float:
        return self.demand / self.capacity

    @property
    def passed(self) -> bool:
        return self.usage <= 1 + ROUNDING


@dataclass(frozen=True)
class Result:
    """What every calculator returns; each adds its intermediate values as fields."""

    criteria: tuple[Criterion, ...]

    @property
    def passed(self) -> bool:
        return all(criterion.passed for criterion in self.criteria)


@cache
def field_types(record: type) -> dict[str, Any]:
    """The fields of a class of inputs or results, in order, with their annotated types."""
    hints = get_type_hints(record, include_extras=True)
    names = record.model_fields if issubclass(record, Inputs) else hints
    return {name: hints[name] for name in names}


def ingredients(annotation: Any) -> list[Any]:
    """All that a type is made of: `Thickness | None` holds `float` and its `Within`."""
    return [annotation, *(part for inner in get_args(annotation) for part in ingredients(inner))]


def unit_of(annotation: Any) -> str:
    """The unit of a field's type; empty for a pure number or text."""
    return next((part.symbol for part in ingredients(annotation) if isinstance(part, Unit)), "")
