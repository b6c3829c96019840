"""Refined assessment of a few planes at one place: mean stress, corrosion and the margin."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from seafatigue.damage.breakdown import Breakdown, breakdown_of
from seafatigue.damage.curves import SNCurve
from seafatigue.damage.cycles import Cycles
from seafatigue.damage.detail import Detail, damage_and_life
from seafatigue.damage.loading import Loading
from seafatigue.model.arrays import Floats
from seafatigue.model.errors import InputError


@dataclass(frozen=True)
class Planes:
    """The stress normal to each plane: for each loading, (subcase, plane) in MPa.

    The methods take the plate's thickness in mm, and `zeta`, the share of compressive stress
    that counts, or None for no mean-stress reduction. They apply the detail's SCF, bending
    factor and thickness factor.
    """

    loadings: Sequence[Loading]
    membrane: Sequence[Floats]
    bending: Sequence[Floats]
    _counted: dict[tuple, list[Cycles]] = field(default_factory=dict, init=False, repr=False)

    def assess(
        self, detail: Detail, thickness: float, zeta: float | None, factor: float = 1.0
    ) -> tuple[Floats, Floats]:
        """Each plane's damage over the design life, and its life, with stress times `factor`."""

        def rates(curve: SNCurve, thinning: Floats) -> Floats:
            scale = factor * _scale(detail, curve, thickness, thinning[0])
            counted = self._cycles(detail, curve, thinning[0], zeta)
            return np.sum([each.damage(curve, scale, zeta) for each in counted], axis=0)[:, None]

        damage, life = damage_and_life(detail, np.array([thickness], float), rates)
        return damage[:, 0], life[:, 0]

    def allowable_factor(self, detail: Detail, thickness: float, zeta: float | None) -> float:
        """The factor on all stress at which the worst plane's usage is 1; inf without stress."""
        log_factor, power, last = 0.0, 4.0, None
        low, high = -25.0, 25.0
        # Usage is almost a power of the factor, so the secant on logarithms needs few steps.
        while high - low > 1e-6:
            life = self.assess(detail, thickness, zeta, np.exp(log_factor))[1].min()
            if np.isinf(life):
                return np.inf
            excess = np.log(detail.dff * detail.design_life / life)
            if last:
                power = max((excess - last[1]) / (log_factor - last[0]), 1e-3)
            low, high = (low, log_factor) if excess > 0 else (log_factor, high)
            last, log_factor = (log_factor, excess), log_factor - excess / power
            if abs(excess) < 1e-3:
                break
            if not low < log_factor < high:
                log_factor = (low + high) / 2
        return float(np.exp(log_factor))

    def breakdown(
        self, detail: Detail, thickness: float, zeta: float | None, plane: int
    ) -> Breakdown:
        """Where one plane's damage comes from; corroding years are shared as at their middle."""
        membrane, bending = (
            [each[:, [plane]] for each in s] for s in (self.membrane, self.bending)
        )
        one = Planes(self.loadings, membrane, bending)

        def by_state(curve: SNCurve, thinning: float) -> list[Floats]:
            scale = _scale(detail, curve, thickness, thinning)
            counted = one._cycles(detail, curve, thinning, zeta)
            return [each.damage_by_state(curve, scale, zeta) for each in counted]

        corrosion = detail.corrosion
        coated = min(corrosion.coating_life if corrosion else np.inf, detail.design_life)
        damages = [coated * rate for rate in by_state(detail.curve, 1.0)]
        if corrosion and coated < detail.design_life:
            total = self.assess(detail, thickness, zeta)[0][plane]
            loss = corrosion.rate * (detail.design_life - coated) / 2
            rates = by_state(corrosion.curve, np.nan_to_num(thickness / (thickness - loss), nan=1))
            years = (total - sum(map(np.sum, damages))) / (sum(map(np.sum, rates)) or 1)
            damages = [old + years * rate for old, rate in zip(damages, rates, strict=True)]
        as_built = one._cycles(detail, detail.curve, 1.0, zeta)
        return breakdown_of(as_built, damages, _scale(detail, detail.curve, thickness, 1), detail)

    def _cycles(
        self, detail: Detail, curve: SNCurve, thinning: float, zeta: float | None
    ) -> list[Cycles]:
        """Of each loading, but for the factor `_scale` on all stress."""
        share, with_static = detail.bending_factor * thinning, zeta is not None
        for loading in self.loadings if with_static else ():
            if loading.static is None:
                raise InputError(
                    f'mean_stress needs the still-water stress, and condition "{loading.name}" has '
                    "none (a Weibull sea takes the static row as its load); add a static subcase "
                    "to its case table, or turn mean_stress off"
                )
        key = share, curve.m1, with_static
        if key not in self._counted:
            each = zip(self.loadings, self.membrane, self.bending, strict=True)
            self._counted[key] = [Cycles(own, m + share * b, *key[1:]) for own, m, b in each]
        return self._counted[key]


def _scale(detail: Detail, curve: SNCurve, thickness: float, thinning: float) -> float:
    return detail.scf * float(curve.thickness_factor(thickness)) * thinning
