"""Fatigue of a longitudinal stiffener where it passes a web frame or a bulkhead.

After Shin Chan Ho, "Simplified Fatigue Strength Assessment of Ship Structures".
"""

import math
from dataclasses import dataclass

from seafatigue.hotspot import weld_scf
from seafatigue.model.errors import InputError, warn
from seafatigue.sizing.quantities import CubicCentimetres, Megapascals, Result, Years
from seafatigue.sizing.stiffener import AxialReadout, LateralReadout, Longitudinal

ONCE_IN = 1e4  # cycles, for every range
CYCLES_A_YEAR = 5.35e8 / 20 / 4  # times 1 / log L, for a ship at sea 85 % of the time
DEFLECTION_SHARE = 0.5  # of the pressure's stress, at a bulkhead whose deflection is not known
COMPRESSION_FACTOR = 0.9  # on the range, where the mean stress is compressive


@dataclass(frozen=True)
class ReadoutResult:
    near_stress: Megapascals
    far_stress: Megapascals
    hot_spot_stress: Megapascals
    nominal_stress: Megapascals


@dataclass(frozen=True)
class LongitudinalResult(Result):
    flange_factor: float
    lateral_readout: ReadoutResult | None
    axial_readout: ReadoutResult | None
    lateral_scf: float
    axial_scf: float
    nominal_pressure_range: Megapascals
    nominal_deflection_range: Megapascals
    hot_spot_pressure_range: Megapascals
    hot_spot_deflection_range: Megapascals
    hot_spot_hull_girder_range: Megapascals
    stress_range: Megapascals
    mean_stress: Megapascals
    mean_stress_factor: float
    thickness_factor: float
    weibull_shape: float
    cycles: float
    coated_share: float
    damage_in_air: float
    damage_corroded: float
    damage: float
    life: Years
    allowable_range_in_air: Megapascals
    allowable_range: Megapascals
    allowable_lifetime_range: Megapascals
    required_section_modulus: CubicCentimetres


@dataclass(frozen=True)
class _Stress:
    """A combined hot-spot stress in MPa, split by whether a larger section modulus lowers it."""

    scaling: float
    fixed: float

    def at(self, modulus_ratio: float = 1.0) -> float:
        return self.scaling / modulus_ratio + self.fixed


def size_longitudinal(beam: Longitudinal) -> LongitudinalResult:
    """Damage at the flange's weld toe; and the range and section modulus that just pass."""
    lateral_readout = axial_readout = None
    if beam.lateral_readout:
        nominal = _bending(beam, beam.lateral_readout.pressure, None)[0]
        lateral_readout = _read_out(beam, beam.lateral_readout, nominal)
    if beam.axial_readout:
        nominal = beam.youngs_modulus * beam.axial_readout.displacement / (1e3 * beam.span)
        axial_readout = _read_out(beam, beam.axial_readout, nominal)
    if beam.detail and beam.hull and beam.side:
        warn(
            "which of the tabulated SCFs are for lateral load and which for axial is unverified; "
            "check them against the paper, or give lateral_scf and axial_scf"
        )
        lateral, axial = weld_scf.end_connection_scfs(beam.detail, beam.hull, beam.side)
    else:
        lateral = beam.lateral_scf or _scf(beam, "lateral", lateral_readout)
        axial = beam.axial_scf or _scf(beam, "axial", axial_readout)

    def combined(pressure: float, deflection: float | None, girder: float) -> _Stress:
        bending, forced = (lateral * part for part in _bending(beam, pressure, deflection))
        girder *= axial * beam.correlation_factor
        # A given deflection strains a section by its depth, whatever its modulus.
        if deflection is None:
            return _Stress(bending + forced, girder)
        return _Stress(bending, forced + girder)

    swing = combined(beam.pressure, beam.relative_deflection, beam.hull_girder_stress)
    mean_deflection = None if beam.relative_deflection is None else beam.mean_deflection or 0.0
    mean = combined(beam.mean_pressure, mean_deflection, beam.mean_hull_girder_stress)
    if swing.at() < axial * beam.hull_girder_stress:
        warn(
            f'"{beam.name}": the combined range is below the hull girder\'s alone, since the '
            "method expects pressure to dominate; set correlation_factor = 1"
        )
    shape = beam.weibull_shape or 1.1 - 0.35 * (beam.ship_length - 100) / 300
    cycles = CYCLES_A_YEAR * beam.design_life / math.log10(beam.ship_length)

    def damages(stress_range: float) -> tuple[float, float, float]:
        return beam.damages(stress_range, beam.flange_thickness, shape, cycles, ONCE_IN)

    relief = COMPRESSION_FACTOR if mean.at() < 0 else 1.0
    air, corroded, damage = damages(relief * swing.at())
    allowable = beam.allowable(lambda stress_range: damages(stress_range)[2])
    from_pressure, from_deflection = _bending(beam, beam.pressure, beam.relative_deflection)
    return LongitudinalResult(
        criteria=(beam.criterion(damage),),
        flange_factor=_flange_factor(beam),
        lateral_readout=lateral_readout,
        axial_readout=axial_readout,
        lateral_scf=lateral,
        axial_scf=axial,
        nominal_pressure_range=from_pressure,
        nominal_deflection_range=from_deflection,
        hot_spot_pressure_range=lateral * from_pressure,
        hot_spot_deflection_range=lateral * from_deflection,
        hot_spot_hull_girder_range=axial * beam.hull_girder_stress,
        stress_range=swing.at(),
        mean_stress=mean.at(),
        mean_stress_factor=relief,
        thickness_factor=beam.thickness_factor(beam.flange_thickness),
        weibull_shape=shape,
        cycles=cycles,
        coated_share=beam.coated_share,
        damage_in_air=air,
        damage_corroded=corroded,
        damage=damage,
        life=beam.life(damage),
        allowable_range_in_air=beam.allowable(lambda stress: damages(stress)[0]) / relief,
        allowable_range=allowable / relief,
        allowable_lifetime_range=allowable / relief * math.log(cycles, ONCE_IN) ** (1 / shape),
        required_section_modulus=_required_modulus(beam, swing, mean, allowable),
    )


def _flange_factor(beam: Longitudinal) -> float:
    if not (beam.flange_breadth and beam.web_area):
        return 0.0
    flange_area = beam.flange_breadth * beam.flange_thickness / 100
    offset = beam.flange_offset / beam.flange_breadth
    return weld_scf.unsymmetric_flange_factor(flange_area, beam.web_area, offset)


def _bending(beam: Longitudinal, pressure: float, deflection: float | None) -> tuple[float, float]:
    """Nominal MPa in the flange at the support: from pressure, and from the frames' deflection."""
    moment = pressure * beam.spacing * beam.span**2 / 12  # kNm
    stress = (1 + _flange_factor(beam)) * 1e3 * moment / beam.section_modulus
    if deflection is None or beam.inertia is None:
        return stress, DEFLECTION_SHARE * stress if beam.support == "bulkhead" else 0.0
    curvature = 6 * deflection / (1e3 * beam.span) ** 2  # 1/mm
    return stress, beam.youngs_modulus * curvature * 10 * beam.inertia / beam.section_modulus


def _read_out(
    beam: Longitudinal, readout: LateralReadout | AxialReadout, nominal: float
) -> ReadoutResult:
    stresses = weld_scf.cubic_readout(readout.distances, readout.stresses, beam.flange_thickness)
    return ReadoutResult(*stresses, nominal)


def _scf(beam: Longitudinal, load: str, readout: ReadoutResult | None) -> float:
    assert readout
    scf = readout.hot_spot_stress / readout.nominal_stress
    if not 0.05 <= scf <= 20:
        raise InputError(
            f'"{beam.name}", {load}_readout: these stresses give an SCF of {scf:.3g}; check '
            "that they are in MPa, and under the load that is stated with them"
        )
    return scf


def _required_modulus(beam: Longitudinal, swing: _Stress, mean: _Stress, allowable: float) -> float:
    """The least section modulus that passes; infinite if none does."""

    def ratio(limit: float) -> float:
        return swing.scaling / (limit - swing.fixed) if limit > swing.fixed else math.inf

    plain, relieved = ratio(allowable), ratio(allowable / COMPRESSION_FACTOR)
    # The mean stress changes with the modulus too, and its relief must last up to the modulus
    # that passes without it.
    compressive = all(mean.at(max(each, 1e-9)) < 0 for each in (plain, relieved))
    required = beam.section_modulus * (relieved if compressive else plain)
    if math.isinf(required):
        warn(f'"{beam.name}": it fails without any pressure, so no section modulus passes')
    return required
