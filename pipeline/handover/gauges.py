"""Gauges: stresses in one direction that follow from the solver's, and their store.

They are the recovered ends of stiffener elements, the points of stiffener ends, and the borders of
pressed panels. Their store is the same as that of the elements, and so is their screening.
"""

from dataclasses import dataclass
from pathlib import Path

from seafatigue.formats.hdf5 import creating, opening, read_fields, write_fields
from seafatigue.model.arrays import Flags, Floats, Integers
from seafatigue.model.surfaces import Surfaces
from seafatigue.pipeline.project.conditions import Condition
from seafatigue.pipeline.running.part import Part

KINDS = ("element", "stiffener end", "plating", "hotspot")
ELEMENT, END, PLATING, HOTSPOT = range(4)
POINTS = ("bottom", "top", "toe", "heel", "flange")
TOE, HEEL, FLANGE = range(2, 5)
_FORMAT = ("seafatigue gauges", 1)


@dataclass(frozen=True)
class Gauges:
    """The elements' own come first. From `places` on, the arrays are of those at connections."""

    surfaces: Surfaces  # of all: the element that each belongs to, and its fibre
    panels: Integers  # of each row of the mesh; -1 but for shells
    places: Integers  # the panel of each gauge, or a higher number for each stiffener end
    kinds: Integers  # of KINDS
    points: Integers  # of POINTS
    nodes: Integers  # ids
    xyz: Floats  # (gauge, 3): on the plate
    tips: Floats  # on the flange; on plating, the same as xyz
    span: Floats  # mm, as are the next two
    spacing: Floats
    thickness: Floats  # NaN for no thickness effect
    factors: Floats  # (gauge, 3): Ka, Kb and Kn
    unloaded: Flags  # its pressure is unknown, and left out
    coarse: Flags | bool = False  # one shell reaches to the next stiffener, and may hand it load

    @property
    def first(self) -> int:
        """The row in the store of the first at a connection."""
        return len(self.surfaces) - len(self.places)


def gauge_store(part: Part, condition: Condition) -> Path:
    return part.folder(condition) / "gauges.h5"


def gauges_file(part: Part) -> Path:
    return part.work / "gauges.h5"


def read_gauges(part: Part) -> Gauges:
    with opening(gauges_file(part), *_FORMAT) as file:
        return read_fields(file, Gauges, surfaces=read_fields(file["surfaces"], Surfaces))


def write_gauges(part: Part, gauges: Gauges) -> None:
    with creating(gauges_file(part), *_FORMAT) as file:
        write_fields(file, gauges)
