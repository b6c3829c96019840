"""[loads], [[submodel]] and the keys of a [[condition]] that say how its loads are mapped."""

from typing import Literal

from seafatigue.pipeline.project.section import File, Name, Section


class LoadOptions(Section):
    basis: Literal["compressed", "waves"] = "compressed"


class LoadKeys(Section):
    """The loads of one condition, besides those of its hydro file."""


class Submodel(Section):
    name: Name
    bdf: File
