"""Thickness and mass of the eight zones of a ship's spherical LNG tanks.

After Sang-Hoon Shin, "A Study on Simplified Analysis for the Initial Tank Design of Spherical
Type LNG Carriers".
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Annotated

import numpy as np

from seafatigue.model.arrays import Floats
from seafatigue.model.errors import InputError, warn
from seafatigue.model.units import GRAVITY
from seafatigue.sizing import tank_loads
from seafatigue.sizing.quantities import (
    ROUNDING,
    Criterion,
    Degrees,
    Kilopascals,
    Millimetres,
    Result,
    Unit,
)
from seafatigue.sizing.sphere import largest_skew
from seafatigue.sizing.tank import ZONES, Tank
from seafatigue.sizing.tank_loads import Buckling, Strength

RADIUS_OVER_THICKNESS = 750  # at most
NEIGHBOUR_RATIO = 1.4  # at most
_EQUATOR = [ZONES.index("4U"), ZONES.index("4L")]
Tonnes = Annotated[float, Unit("t")]


@dataclass(frozen=True)
class _Loaded:
    from_angle: Degrees
    to_angle: Degrees
    area: Annotated[float, Unit("m2")]
    seagoing: Strength
    discharge: Strength
    test: Strength
    partial_filling: Buckling | None
    governing: str
    required_thickness: Millimetres


@dataclass(frozen=True)
class ZoneResult(_Loaded):
    design_thickness: Millimetres
    mass: Tonnes


@dataclass(frozen=True)
class TankResult(Result):
    minimum_thickness: Millimetres
    largest_skew_angle: Degrees
    zone: dict[str, ZoneResult]
    shell_weight: Kilopascals
    mass: Tonnes
    mass_of_all_tanks: Tonnes


def size_tanks(tanks: Sequence[Tank]) -> list[TankResult]:
    """The thinnest plates that pass, for all the tanks of a ship, which share their equator."""
    steps = {tank.thickness_step for tank in tanks}
    if len(steps) != 1:
        raise InputError("give one or more tanks, all with the same thickness_step")
    loaded = [[_loaded(tank, *limits) for limits in tank.zone_limits()] for tank in tanks]
    design = design_thicknesses(
        np.array([[zone.required_thickness for zone in zones] for zones in loaded]),
        np.array([tank.radius for tank in tanks]),
        steps.pop(),
    )
    areas = np.array([[zone.area for zone in zones] for zones in loaded])
    masses = 1e-6 * np.array([[tank.shell_density] for tank in tanks]) * areas * design
    total = float(np.dot([tank.count for tank in tanks], masses.sum(axis=1)))
    results = []
    for index, (tank, zones) in enumerate(zip(tanks, loaded, strict=True)):
        mass = float(masses[index].sum())
        weight = GRAVITY * mass / float(areas[index].sum())
        if weight > tank.self_weight:
            warn(
                f'"{tank.name}": the sized shell weighs {weight:.3g} kPa, more than self_weight '
                f"({tank.self_weight:g} kPa); raise that and size it again"
            )
        sized = zip(ZONES, zones, design[index].tolist(), masses[index].tolist(), strict=True)
        skew = largest_skew(tank.transverse_acceleration, tank.vertical_acceleration)
        results.append(
            TankResult(
                criteria=_criteria(tank, zones, tanks),
                minimum_thickness=_minimum_thickness(tank),
                largest_skew_angle=math.degrees(skew),
                zone={
                    name: ZoneResult(**vars(zone), design_thickness=thickness, mass=tonnes)
                    for name, zone, thickness, tonnes in sized
                },
                shell_weight=weight,
                mass=mass,
                mass_of_all_tanks=total,
            )
        )
    return results


def design_thicknesses(required: Floats, radii: Floats, step: float) -> Floats:
    """The least whole steps, (tank, zone) in mm, that cover `required` and obey the three rules.

    The rules are a least thickness, a greatest ratio between neighbours, and the same two zones
    at the equator in every tank. Meeting one can break another, so they are applied until all hold.
    """
    thickness = np.maximum(required, 1e3 * radii[:, None] / RADIUS_OVER_THICKNESS)
    while True:
        beside = np.pad(thickness, ((0, 0), (1, 1))) / NEIGHBOUR_RATIO
        raised = np.maximum.reduce([thickness, beside[:, :-2], beside[:, 2:]])
        raised = np.ceil(raised / step - ROUNDING) * step
        raised[:, _EQUATOR] = raised[:, _EQUATOR].max(axis=0)
        if np.allclose(raised, thickness, rtol=ROUNDING):
            return raised
        thickness = raised


def _loaded(tank: Tank, start: float, end: float) -> _Loaded:
    angle, lower = tank_loads.zone_points(tank, start, end), end > 90
    seagoing = tank_loads.seagoing(tank, angle, lower)
    discharge = tank_loads.discharge(tank, angle, lower)
    test = tank_loads.tank_test(tank, angle, lower)
    buckling = tank_loads.partial_filling(tank, angle) if lower else None
    needs = {
        "seagoing": seagoing.thickness,
        "discharge": discharge.thickness,
        "test": test.thickness,
        "buckling": buckling.thickness if buckling else 0.0,
    }
    return _Loaded(
        from_angle=start,
        to_angle=end,
        area=2 * math.pi * tank.radius**2 * (math.cos(angle[0]) - math.cos(angle[-1])),
        seagoing=seagoing,
        discharge=discharge,
        test=test,
        partial_filling=buckling,
        governing=max(needs, key=needs.__getitem__),
        required_thickness=max(needs.values()),
    )


def _minimum_thickness(tank: Tank) -> float:
    return 1e3 * tank.radius / RADIUS_OVER_THICKNESS


def _criteria(tank: Tank, zones: list[_Loaded], tanks: Sequence[Tank]) -> tuple[Criterion, ...]:
    """For the plates that the user offers. The designed ones pass by construction."""
    if tank.thickness is None:
        return ()
    offered = [thickness for _, thickness in tank.thickness]
    criteria = [
        Criterion(f"zone {name}, {zone.governing}", zone.required_thickness, thickness, "mm")
        for name, zone, thickness in zip(ZONES, zones, offered, strict=True)
    ]
    ratio = max(max(pair) / min(pair) for pair in pairwise(offered))
    criteria.append(Criterion("minimum thickness", _minimum_thickness(tank), min(offered), "mm"))
    criteria.append(Criterion("ratio of neighbours", ratio, NEIGHBOUR_RATIO))
    fleet = [[thickness for _, thickness in each.thickness] for each in tanks if each.thickness]
    for index in _EQUATOR if len(fleet) > 1 else ():
        common = max(thicknesses[index] for thicknesses in fleet)
        criteria.append(Criterion(f"zone {ZONES[index]} in common", common, offered[index], "mm"))
    return tuple(criteria)
