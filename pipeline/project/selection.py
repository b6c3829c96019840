"""The keys that choose elements, wherever a table needs some."""

from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, model_validator

from seafatigue.model.arrays import Flags, Integers
from seafatigue.model.errors import InputError
from seafatigue.model.mesh import Mesh
from seafatigue.pipeline.project.section import Id, Section, Vector


def _as_range(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else (value, value)


IdRange = Annotated[tuple[Id, Id], BeforeValidator(_as_range)]


class Selection(Section):
    """The elements that any of the lists names, as far as their centres lie in the box."""

    elements: tuple[IdRange, ...] = ()
    properties: tuple[IdRange, ...] = ()
    sets: tuple[Id, ...] = ()
    box: tuple[Vector, Vector] | None = None

    @model_validator(mode="after")
    def _chooses_something(self) -> Self:
        if not (self.elements or self.properties or self.sets or self.box):
            raise ValueError("names no elements; give elements, properties, sets or box")
        return self

    def rows(self, mesh: Mesh) -> Integers:
        """The chosen elements. An entry that names none is an error, as it may be mistyped."""
        chosen = _within(mesh.element_ids, self.elements, "element")
        chosen |= _within(mesh.property_ids, self.properties, "element of property")
        for number in self.sets:
            chosen |= np.isin(mesh.element_ids, mesh.members(number, "elements"))
        listed = self.elements or self.properties or self.sets
        rows = np.flatnonzero(chosen) if listed else np.arange(len(chosen))
        if self.box:
            centres = mesh.centres(rows)
            low, high = np.min(self.box, axis=0), np.max(self.box, axis=0)
            inside = ((centres >= low) & (centres <= high)).all(axis=1)
            rows = rows[inside & (mesh.corners[rows, 0] >= 0)]
        if not len(rows):
            raise InputError("no element is chosen; check the sets, and the box's units")
        return rows


def _within(ids: Integers, ranges: tuple[tuple[int, int], ...], noun: str) -> Flags:
    distinct, inverse = np.unique(ids, return_inverse=True)
    hit = np.zeros(len(distinct), bool)
    for first, last in ranges:
        start, stop = np.searchsorted(distinct, [first, last + 1])
        if start >= stop:
            named = first if first == last else f"{first} to {last}"
            raise InputError(f"the model has no {noun} {named}; correct the list")
        hit[start:stop] = True
    return hit[inverse]
