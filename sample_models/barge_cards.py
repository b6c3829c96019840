"""Bulk data in the making: nodes are named by their position, in metres, and written in mm."""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import count

import numpy as np
from numpy.typing import ArrayLike

STEEL = 1
Field = str | int | float | None


def card(name: str, *fields: Field) -> str:
    """A small-field card, on as many lines as it needs."""
    cells = [_cell(value) for value in fields]
    lines = ["".join(cells[start : start + 8]) for start in range(0, len(cells), 8)]
    return "\n".join(f"{'' if n else name:8}{line}".rstrip() for n, line in enumerate(lines))


def _cell(value: Field) -> str:
    if isinstance(value, float):
        texts = (np.format_float_positional(value + 0.0, digits) for digits in range(6, -1, -1))
        value = next(text for text in texts if len(text) <= 8)
    return f"{'' if value is None else value!s:>8}"


def millimetres(point: ArrayLike) -> tuple[float, ...]:
    return tuple((np.round(1e3 * np.asarray(point, float)) + 0.0).tolist())


@dataclass
class Cards:
    """Cards under their headings, in the order in which the headings were first used."""

    nodes: dict[tuple[float, ...], int] = field(default_factory=dict)
    groups: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    ids: "count[int]" = field(default_factory=lambda: count(1))

    def node(self, point: ArrayLike) -> int:
        return self.nodes.setdefault(millimetres(point), len(self.nodes) + 1)

    def add(self, heading: str, name: str, *fields: Field) -> None:
        self.groups[heading].append(card(name, *fields))

    def element(self, heading: str, name: str, *fields: Field) -> None:
        self.add(heading, name, next(self.ids), *fields)

    def steel(self) -> None:
        self.add("Steel", "MAT1", STEEL, 206000.0, None, 0.3, "7.85-9")

    def plating(self, heading: str, number: int, thickness: float) -> None:
        self.add(heading, "PSHELL", number, STEEL, thickness, STEEL, None, STEEL)

    def shell(self, heading: str, number: int, corners: ArrayLike) -> None:
        """A quadrilateral, or a triangle if it has three distinct corners."""
        nodes = list(dict.fromkeys(self.node(corner) for corner in np.asarray(corners)))
        self.element(heading, {3: "CTRIA3", 4: "CQUAD4"}[len(nodes)], number, *nodes)

    def text(self, *title: str) -> str:
        lines = [f"$ {line}" for line in title]
        if self.nodes:
            lines += ["$", "$ Nodes"]
            lines += [card("GRID", number, None, *xyz) for xyz, number in self.nodes.items()]
        for heading, cards in self.groups.items():
            lines += ["$", f"$ {heading}", *cards]
        return "\n".join(lines) + "\n"
