"""[solver]: who solves the decks, and what they ask it for."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from seafatigue.pipeline.project.section import Id, Section


def _arguments(value: Any) -> Any:
    if isinstance(value, str):
        raise ValueError('must be a list of arguments, such as ["nastran", "{deck}", "batch=no"]')
    if isinstance(value, list) and any("\0" in str(argument) for argument in value):
        raise ValueError("has a null character in an argument; remove it")
    return value


class Solver(Section):
    program: Literal["builtin", "mystran", "msc", "nx"] = "builtin"
    command: Annotated[tuple[str, ...], BeforeValidator(_arguments), Field(min_length=1)] | None = (
        None
    )
    output: Literal["op2", "punch"] = "op2"
    pressure: Literal["pload4", "force"] | None = None
    sets: tuple[Id, ...] = ()

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if self.command and self.program == "builtin":
            raise ValueError(
                'say which solver the command runs: program = "msc", "nx" or "mystran"'
            )
        if self.output == "punch" and self.program in ("builtin", "mystran"):
            raise ValueError(f'program "{self.program}" writes no punch file; remove output')
        if self.pressure == "pload4" and self.program == "mystran":
            raise ValueError("MYSTRAN mixes up the PLOAD4 of several subcases; remove pressure")
        return self
