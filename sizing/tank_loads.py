"""The thickness that each load condition asks of one zone of a spherical tank."""

import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from seafatigue.model.arrays import Floats
from seafatigue.model.units import GRAVITY
from seafatigue.sizing import sphere
from seafatigue.sizing.quantities import Degrees, Millimetres, Unit
from seafatigue.sizing.tank import ForceCurve, Tank

_POINTS = 181  # in a zone
Force = Annotated[float, Unit("N/mm")]


@dataclass(frozen=True)
class Strength:
    """A load condition at its worst point in a zone. The forces are static ± dynamic."""

    filling: str
    overpressure: Annotated[float, Unit("kPa")]
    angle: Degrees
    static_meridional: Force
    static_hoop: Force
    static_shear: Force
    dynamic_meridional: Force | None
    dynamic_hoop: Force | None
    dynamic_shear: Force | None
    equivalent: Force
    thickness: Millimetres


@dataclass(frozen=True)
class Buckling:
    """The partly filled tank at the point, skew and level that compress a zone's hoop most."""

    angle: Degrees
    skew_angle: Degrees
    resultant_acceleration: Annotated[float, Unit("g")]
    filled_share: float
    cargo_hoop: Force
    design_hoop: Force
    design_meridional: Force
    thickness: Millimetres


def zone_points(tank: Tank, start: float, end: float) -> Floats:
    """Radians from the top at which to look in a zone: evenly, and wherever a force may peak."""
    curves = [curve for curve in (tank.still_water, tank.wave, tank.thermal) if curve]
    peaks = [180 - tank.tower_angle, *(angle for curve in curves for angle in curve.angles)]
    inside = [angle for angle in peaks if start < angle < end]
    return np.radians(np.union1d(np.linspace(start, end, _POINTS), inside))


def seagoing(tank: Tank, angle: Floats, lower: bool) -> Strength:
    """The full tank in a seaway, on the meridian at the ship's side."""
    radius, cargo, pressure = tank.radius, _weight(tank.cargo_density), tank.seagoing.overpressure
    weights = _self_weight(tank, angle, lower) + sphere.full_forces(angle, lower, radius, cargo)
    static = weights + sphere.pressure_forces(angle, radius, pressure)
    static += _summed(angle, tank.still_water, tank.thermal)
    dynamic = [
        tank.vertical_acceleration * weights,
        sphere.sway_forces(angle, lower, radius, cargo, tank.transverse_acceleration, 0),
        sphere.sway_forces(angle, lower, radius, cargo, tank.longitudinal_acceleration, np.pi / 2),
        tank.wave.at(angle),
    ]
    amplitude = np.linalg.norm(dynamic, axis=0)
    return _strength("full", pressure, angle, static, tank.seagoing.allowable_stress, amplitude)


def discharge(tank: Tank, angle: Floats, lower: bool) -> Strength:
    """The worse of a full and a half-full tank, under the gas pressure that lifts the cargo out."""
    radius, cargo, margin = tank.radius, _weight(tank.cargo_density), tank.discharge.margin
    rest = _self_weight(tank, angle, lower) + _summed(angle, tank.still_water, tank.thermal)
    fillings = {
        "half": (2 * radius * cargo + margin, sphere.half_full_forces(angle, lower, radius, cargo)),
        "full": (radius * cargo + margin, sphere.full_forces(angle, lower, radius, cargo)),
    }
    return _worst_filling(fillings, angle, radius, rest, tank.discharge.allowable_stress)


def tank_test(tank: Tank, angle: Floats, lower: bool) -> Strength:
    """The worse of the two pressure tests: half full of water, and empty."""
    test, radius = tank.test, tank.radius
    rest = _self_weight(tank, angle, lower) + tank.still_water.at(angle)
    water = sphere.half_full_forces(angle, lower, radius, _weight(test.water_density))
    fillings = {
        "half": (test.half_full_overpressure, water),
        "empty": (test.empty_overpressure, np.zeros_like(water)),
    }
    return _worst_filling(fillings, angle, radius, rest, test.allowable_stress)


def partial_filling(tank: Tank, angle: Floats) -> Buckling:
    """Buckling of a zone below the equator, under a cargo whose surface is tilted up to it."""
    condition, radius = tank.partial_filling, tank.radius
    skews, resultants = _tilts(tank)
    fill = np.pi - angle + skews[:, None]  # (skew, point)
    cargo = resultants[:, None] * sphere.waterline_forces(fill, radius, _weight(tank.cargo_density))
    wave = tank.wave.at(angle)
    interaction = tank.still_water.at(angle) + np.where(wave[1] > 0, -wave, wave)
    outside = sphere.pressure_forces(angle, radius, -condition.external_pressure)
    steady = condition.interaction_factor * interaction + condition.pressure_factor * outside
    meridional, hoop, _ = condition.cargo_factor * cargo + steady[:, None]
    worst = skew, point = np.unravel_index(hoop.argmin(), hoop.shape)
    # The classical buckling force of a sphere, knocked down, is this times the thickness squared.
    strength = condition.knockdown * tank.youngs_modulus
    strength /= 1e3 * radius * math.sqrt(3 * (1 - tank.poissons_ratio**2))
    level = math.cos(fill[worst])
    return Buckling(
        angle=math.degrees(angle[point]),
        skew_angle=math.degrees(skews[skew]),
        resultant_acceleration=float(resultants[skew]),
        filled_share=(1 - level) ** 2 * (2 + level) / 4,
        cargo_hoop=float(cargo[1][worst]),
        design_hoop=float(hoop[worst]),
        design_meridional=float(meridional[worst]),
        thickness=math.sqrt(max(-hoop[worst], 0) / strength),
    )


def equivalent_force(static: Floats, dynamic: Floats) -> Floats:
    """The largest von Mises force of static ± dynamic, each (3, point), over all their signs."""
    signs = np.array([[1, 1, -1, -1], [1, -1, 1, -1]])[..., None]
    meridional, hoop = static[:2, None] + signs * dynamic[:2, None]
    shear = np.abs(static[2]) + dynamic[2]
    return np.sqrt(meridional**2 + hoop**2 - meridional * hoop + 3 * shear**2).max(axis=0)


def _tilts(tank: Tank) -> tuple[Floats, Floats]:
    """Each whole degree of skew that the accelerations reach, in radians, and its resultant."""
    condition, vertical = tank.partial_filling, tank.vertical_acceleration
    tilts = []
    for degrees in range(90):
        share = float(np.interp(degrees, condition.skew_angles, condition.transverse_shares))
        skew, transverse = math.radians(degrees), share * tank.transverse_acceleration
        if skew <= sphere.largest_skew(transverse, vertical):
            tilts.append((skew, sphere.resultant_acceleration(skew, transverse, vertical)))
    skews, resultants = np.array(tilts).T
    return skews, resultants


def _worst_filling(
    fillings: dict[str, tuple[float, Floats]],
    angle: Floats,
    radius: float,
    rest: Floats,
    allowable: float,
) -> Strength:
    """`fillings` holds each one's overpressure and liquid's forces; `rest` acts in all of them."""
    cases = []
    for filling, (pressure, liquid) in fillings.items():
        static = rest + liquid + sphere.pressure_forces(angle, radius, pressure)
        cases.append(_strength(filling, pressure, angle, static, allowable))
    # Below the equator the two discharges are equal, and the last bit should not pick between them.
    return max(cases, key=lambda case: round(case.thickness, 9))


def _strength(
    filling: str,
    pressure: float,
    angle: Floats,
    static: Floats,
    allowable: float,
    dynamic: Floats | None = None,
) -> Strength:
    equivalent = equivalent_force(static, np.zeros_like(static) if dynamic is None else dynamic)
    worst = equivalent.argmax()
    meridional, hoop, shear = static[:, worst].tolist()
    swings = [None] * 3 if dynamic is None else dynamic[:, worst].tolist()
    return Strength(
        filling=filling,
        overpressure=pressure,
        angle=math.degrees(angle[worst]),
        static_meridional=meridional,
        static_hoop=hoop,
        static_shear=shear,
        dynamic_meridional=swings[0],
        dynamic_hoop=swings[1],
        dynamic_shear=swings[2],
        equivalent=float(equivalent[worst]),
        thickness=float(equivalent[worst]) / allowable,
    )


def _self_weight(tank: Tank, angle: Floats, lower: bool) -> Floats:
    """The shell, and the dome above or the pipe tower's foot below."""
    mass, ring = (tank.tower_mass, tank.tower_angle) if lower else (tank.dome_mass, tank.dome_angle)
    opening = math.radians(tank.dome_angle)
    shell = sphere.weight_forces(angle, lower, tank.radius, tank.self_weight, opening)
    return shell + sphere.ring_forces(angle, lower, tank.radius, mass * GRAVITY, math.radians(ring))


def _summed(angle: Floats, *curves: ForceCurve | None) -> Floats:
    return np.sum([curve.at(angle) for curve in curves if curve], axis=0)


def _weight(density: float) -> float:
    """kN/m³ from kg/m³."""
    return 1e-3 * density * GRAVITY
