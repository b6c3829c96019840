"""What describes a spherical LNG tank and its four load conditions."""

from itertools import pairwise
from typing import Annotated, Self

import numpy as np
from pydantic import model_validator

from seafatigue.model.arrays import Floats
from seafatigue.sizing.quantities import Inputs, Member, Thickness, Within, YoungsModulus

ZONES = ("7", "6", "5", "4U", "4L", "3", "2", "1")  # from the top

_FromPole = Annotated[float, Within("deg", 2, 90)]
_Force = Annotated[float, Within("N/mm", -20_000, 20_000)]
_Overpressure = Annotated[float, Within("kPa", 5, 1000)]
_Acceleration = Annotated[float, Within("g", 0.01, 1.5)]
_Mass = Annotated[float, Within("t", 0, 500)]
_LoadFactor = Annotated[float, Within("", 0.5, 3)]


def _ascending(values: tuple[float, ...]) -> bool:
    return all(low < high for low, high in pairwise(values))


class ForceCurve(Inputs):
    """Membrane forces from an earlier analysis, linear between angles from the top."""

    angles: tuple[Annotated[float, Within("deg", 0, 180)], ...]
    meridional: tuple[_Force, ...]
    hoop: tuple[_Force, ...]
    shear: tuple[_Force, ...] | None = None

    @model_validator(mode="after")
    def _covers_the_sphere(self) -> Self:
        if not _ascending(self.angles) or self.angles[:1] + self.angles[-1:] != (0, 180):
            raise ValueError("angles must rise from 0 at the top to 180 at the bottom")
        for key in ("meridional", "hoop", "shear"):
            if (forces := getattr(self, key)) is not None and len(forces) != len(self.angles):
                raise ValueError(f"{key} has {len(forces)} values; give one for each angle")
        return self

    def at(self, angle: Floats) -> Floats:
        """(3, point): meridional, hoop and shear force at radians from the top."""
        curves = self.meridional, self.hoop, self.shear or [0.0] * len(self.angles)
        return np.stack([np.interp(np.degrees(angle), self.angles, curve) for curve in curves])


class _Strength(Inputs):
    allowable_stress: Annotated[float, Within("MPa", 20, 1000)]


class Seagoing(_Strength):
    overpressure: _Overpressure = 25.0


class Discharge(_Strength):
    margin: Annotated[float, Within("kPa", 0, 500)]


class TankTest(_Strength):
    empty_overpressure: _Overpressure = 200.0
    half_full_overpressure: _Overpressure = 120.0
    water_density: Annotated[float, Within("kg/m3", 900, 1100)] = 1000.0


class PartialFilling(Inputs):
    knockdown: Annotated[float, Within("", 0.02, 1)]
    cargo_factor: _LoadFactor
    interaction_factor: _LoadFactor
    pressure_factor: _LoadFactor
    external_pressure: Annotated[float, Within("kPa", 0, 100)] = 5.0
    skew_angles: tuple[Annotated[float, Within("deg", 0, 90)], ...] = (0.0,)
    transverse_shares: tuple[Annotated[float, Within("", 0.05, 1)], ...] = (1.0,)

    @model_validator(mode="after")
    def _is_a_curve(self) -> Self:
        if not 0 < len(self.skew_angles) == len(self.transverse_shares):
            raise ValueError("give one of transverse_shares for each of skew_angles")
        if not _ascending(self.skew_angles):
            raise ValueError("skew_angles must rise")
        return self


class ZoneThicknesses(Inputs):
    zone_7: Thickness
    zone_6: Thickness
    zone_5: Thickness
    zone_4u: Thickness
    zone_4l: Thickness
    zone_3: Thickness
    zone_2: Thickness
    zone_1: Thickness


class Tank(Member):
    """One design of tank, built `count` times. With `thickness`, those plates are checked."""

    count: Annotated[int, Within("", 1, 20)] = 1
    radius: Annotated[float, Within("m", 2, 40)]
    zone_angles: tuple[_FromPole, ...]
    dome_angle: _FromPole
    dome_mass: _Mass
    tower_angle: _FromPole
    tower_mass: _Mass
    self_weight: Annotated[float, Within("kPa", 0, 20)]
    cargo_density: Annotated[float, Within("kg/m3", 50, 2000)]
    shell_density: Annotated[float, Within("kg/m3", 2000, 9000)]
    youngs_modulus: YoungsModulus
    poissons_ratio: Annotated[float, Within("", 0.2, 0.4)] = 0.3
    longitudinal_acceleration: _Acceleration
    transverse_acceleration: _Acceleration
    # At 1 g the cargo would float, and the ellipse of accelerations has no tangent.
    vertical_acceleration: Annotated[float, Within("g", 0.01, 0.99)]
    thickness_step: Annotated[float, Within("mm", 0.01, 5)] = 1.0
    seagoing: Seagoing
    discharge: Discharge
    test: TankTest
    partial_filling: PartialFilling
    still_water: ForceCurve
    wave: ForceCurve
    thermal: ForceCurve | None = None
    thickness: ZoneThicknesses | None = None

    @model_validator(mode="after")
    def _zones_in_order(self) -> Self:
        if len(self.zone_angles) != 4 or not _ascending((self.dome_angle, *self.zone_angles)):
            raise ValueError("give four rising zone_angles, the first beyond dome_angle")
        if self.tower_angle >= self.zone_angles[-1]:
            raise ValueError("tower_angle must be less than the last of zone_angles")
        return self

    def zone_limits(self) -> list[tuple[float, float]]:
        """Where each of ZONES starts and ends, in degrees from the top."""
        below = [180 - angle for angle in reversed(self.zone_angles)]
        return [*pairwise([self.dome_angle, *self.zone_angles]), *pairwise([*below, 180.0])]
