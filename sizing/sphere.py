"""Membrane forces in a sphere that stands on its equator, in kN/m, which is N/mm.

Each function returns (3, point): meridional, hoop and shear force, tension positive. `angle` is
in radians from the top; radii are in m, pressures in kPa and a liquid's weight in kN/m³. The
meridional force jumps at the equator, so `lower` says which hemisphere the points belong to.
"""

import numpy as np

from seafatigue.model.arrays import Floats


def pressure_forces(angle: Floats, radius: float, pressure: float) -> Floats:
    """From a uniform pressure inside."""
    return _balanced(np.full_like(angle, pressure * radius / 2), pressure * radius)


def weight_forces(
    angle: Floats, lower: bool, radius: float, weight: float, opening: float
) -> Floats:
    """From the shell's `weight` per area; the top is open within the angle `opening`."""
    cosine = np.cos(angle)
    if lower:
        meridional = weight * radius / (1 - cosine)
    else:
        meridional = -weight * radius * (np.cos(opening) - cosine) / np.sin(angle) ** 2
    return _balanced(meridional, -weight * radius * cosine)


def ring_forces(angle: Floats, lower: bool, radius: float, load: float, ring: float) -> Floats:
    """From a downward `load` in kN, spread round a circle at the angle `ring` from the pole."""
    from_pole = np.pi - angle if lower else angle
    # A point on the ring itself takes the loaded side, where the force is largest.
    carried = (from_pole >= ring - 1e-9) * (load if lower else -load)
    return _balanced(carried / (2 * np.pi * radius * np.sin(np.maximum(from_pole, ring)) ** 2), 0)


def full_forces(angle: Floats, lower: bool, radius: float, liquid: float) -> Floats:
    """From a liquid that fills the sphere."""
    cosine, scale = np.cos(angle), liquid * radius**2
    shape = 5 + 2 * cosine**2 / (1 - cosine) if lower else 1 - 2 * cosine**2 / (1 + cosine)
    return _balanced(scale / 6 * shape, scale * (1 - cosine))


def half_full_forces(angle: Floats, lower: bool, radius: float, liquid: float) -> Floats:
    """From a liquid that reaches the equator."""
    if not lower:
        return np.zeros((3, len(angle)))
    cosine, scale = np.cos(angle), liquid * radius**2
    return _balanced(scale / 3 * (1 + cosine**2 / (1 - cosine)), -scale * cosine)


def sway_forces(
    angle: Floats, lower: bool, radius: float, liquid: float, acceleration: float, azimuth: float
) -> Floats:
    """What a horizontal acceleration of a full sphere, in g, adds to the forces at rest.

    `azimuth` is in radians from the meridian on which the pressure is highest.
    """
    from_pole = np.pi - angle if lower else angle
    cosine, scale = np.cos(from_pole), acceleration * liquid * radius**2
    # Table 9 of the paper has a further cos φ in the shear force, which would leave the
    # equator unable to carry the horizontal load.
    shear = scale / 3 * (2 + cosine) / (1 + cosine) * np.tan(from_pole / 2)
    forces = _balanced(shear * cosine, scale * np.sin(from_pole)) * np.cos(azimuth)
    forces[2] = (-shear if lower else shear) * np.sin(azimuth)
    # The point of zero pressure moves from the top to where the tilted gravity leaves the sphere.
    rise = liquid * radius * (np.hypot(acceleration, 1) - 1)
    return forces + pressure_forces(angle, radius, rise)


def waterline_forces(fill: Floats, radius: float, liquid: float) -> Floats:
    """At the surface of a liquid that reaches the angle `fill` from the sphere's lowest point.

    The liquid hangs on the meridians there. No other level compresses that hoop more: a lower
    one weighs less, and a higher one presses outwards.
    """
    cosine = np.cos(fill)
    return _balanced(liquid * radius**2 / 6 * (1 - cosine) * (2 + cosine) / (1 + cosine), 0)


def largest_skew(transverse: float, vertical: float) -> float:
    """Radians from the vertical of the tangent to the ellipse of accelerations, in g."""
    return float(np.arctan2(transverse, np.sqrt(1 - vertical**2)))


def resultant_acceleration(skew: float, transverse: float, vertical: float) -> float:
    """Gravity and motion together, in g: the ellipse's far side, at `skew` from the vertical."""
    a = (vertical * np.sin(skew)) ** 2 + (transverse * np.cos(skew)) ** 2
    b = transverse**2 * np.cos(skew)
    c = transverse**2 * (1 - vertical**2)
    return float((b + np.sqrt(max(b**2 - a * c, 0))) / a)


def _balanced(meridional: Floats, total: Floats | float) -> Floats:
    """With the hoop force that makes the two add up to `total`, outward load times radius."""
    return np.stack([meridional, total - meridional, np.zeros_like(meridional)])
