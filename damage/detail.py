"""A structural detail through its life: coated at first, then corroding."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from seafatigue.damage.curves import SNCurve
from seafatigue.model.arrays import Floats
from seafatigue.model.errors import InputError, warn

# Increments are steps of ln(t0/t): equal ones to the end of the design life, then these.
_DESIGN_INCREMENTS = 4
_LATER_STEPS = (0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.6, 0.8, 1.0, 1.5)

# Damage a year, (plane, place), on a curve and with each place thinned by the ratio t0/t.
Rates = Callable[[SNCurve, Floats], Floats]


@dataclass(frozen=True)
class Corrosion:
    coating_life: float  # years
    curve: SNCurve  # once the coating is gone
    rate: float = 0.0  # mm of thickness a year


@dataclass(frozen=True)
class Detail:
    curve: SNCurve
    design_life: float  # years
    scf: float = 1.0
    bending_factor: float = 1.0
    dff: float = 1.0
    corrosion: Corrosion | None = None


def damage_and_life(detail: Detail, thickness: Floats, rates: Rates) -> tuple[Floats, Floats]:
    """Damage over the design life on each (plane, place), and the years in which it reaches 1.

    `thickness` (place,) is in mm; a place without one (NaN) changes curve but does not thin.
    """
    whole = np.ones(len(thickness))
    coated = rates(detail.curve, whole)
    corrosion = detail.corrosion
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        if corrosion is None:
            return detail.design_life * coated, 1 / coated
        start = corrosion.coating_life
        bare_years = max(detail.design_life - start, 0)
        bare, before = rates(corrosion.curve, whole), start * coated
        damage, life = bare_years * bare, (1 - before) / bare
        lasting = thickness / corrosion.rate  # years from the coating's end until nothing is left
        thins = np.isfinite(lasting)
        if (lasting <= bare_years).any():
            raise InputError(
                f"at a corrosion_rate of {corrosion.rate:g} mm a year, a plate of "
                f"{np.nanmin(thickness):g} mm is gone within the design life; lower the rate, or "
                "give thin plates a [[group]] of their own"
            )
        if corrosion.rate and not thins.all():
            warn("beams and solids have no thickness to lose: corrosion only changes their curve")
        if thins.any():
            thinned = _thinning(
                lambda ratio: rates(corrosion.curve, ratio),
                bare,
                np.where(thins, lasting, 2 * bare_years + 1),
                bare_years,
                np.where(thins, 1 - before, 0),
            )
            damage, life = np.where(thins, thinned, (damage, life))
        damage += (detail.design_life - bare_years) * coated
        return damage, np.where(before >= 1, 1 / coated, start + life)


def _thinning(
    rates: Callable[[Floats], Floats], rate: Floats, lasting: Floats, years: float, room: Floats
) -> tuple[Floats, Floats]:
    """Damage in `years` of thinning, and the time to use up `room`, on each place's worst plane.

    In an increment the rate is a power of t0/t, as it is exactly on one slope, so the integral
    is closed. A plane that outlasts its place's worst one may be given too long a life.
    """
    design_step = -np.log1p(-years / lasting) / _DESIGN_INCREMENTS
    steps = [design_step] * (_DESIGN_INCREMENTS if years else 0) + list(_LATER_STEPS)
    loss, total = np.zeros(len(lasting)), np.zeros_like(rate)
    damage, life = total, np.broadcast_to(lasting, rate.shape)
    for number, step in enumerate(steps, 1 - len(steps) + len(_LATER_STEPS)):
        if number > 0 and (total >= room).any(axis=0).all():
            break
        ending = rates(np.exp(loss + step))
        # Time runs as lasting·e^−loss, so damage gathers as speed·e^(growth·Δloss).
        growth = np.log((ending + 1e-300) / (rate + 1e-300)) / step - 1
        growth = np.where(np.abs(growth) < 1e-9, 1e-9, growth)
        speed = (rate + 1e-300) * lasting * np.exp(-loss)
        after = total + speed * np.expm1(growth * step) / growth
        failing = loss + np.log1p((room - total) * growth / speed) / growth
        life = np.where((total < room) & (after >= room), -lasting * np.expm1(-failing), life)
        loss, total, rate = loss + step, after, ending
        if number == 0:
            damage = total
    return damage, life
