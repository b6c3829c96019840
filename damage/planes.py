"""Refined assessment of a few planes at one place: mean stress, corrosion and the margin."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from seafatigue.damage.breakdown import Breakdown, breakdown_of
from seafatigue.damage.curves import SNCurve
from seafatigue.damage.cycles import Cycles, cycles_of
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
    _counted: dict[tuple, list[list[Cycles]]] = field(default_factory=dict, init=False, repr=False)

    def assess(
        self, detail: Detail, thickness: float, zeta: float | None, factor: float = 1.0
    ) -> tuple[Floats, Floats]:
        """Each plane's damage over the design life, and its life, with stress times `factor`."""

        def rates(curve: SNCurve, thinning: Floats) -> Floats:
            counted = self._cycles(detail, curve, thinning[0], zeta)
            scale = factor * _scale(detail, curve, thickness, thinning[0])
            each = [stream.damage(curve, scale, zeta) for own in counted for stream in own]
            return np.sum(each, axis=0)[:, None]

        damage, life = damage_and_life(detail, np.array([thickness], float), rates)
        return damage[:, 0], life[:, 0]

    def allowable_factor(self, detail: Detail, thickness: float, zeta: float | None) -> float:
        """The factor on all stress at which the worst plane's usage is 1; inf without stress."""
        from scipy.optimize import brentq

        def excess(log_factor: float) -> float:
            life = self.assess(detail, thickness, zeta, np.exp(log_factor))[1].min()
            return float(np.log(detail.dff * detail.design_life / life))

        if not self.assess(detail, thickness, zeta)[0].any():
            return np.inf
        # Usage mostly grows as the third to fifth power; corrosion can flatten that, or cap it.
        near, start = 0.0, excess(0.0)
        for power in (5, 2.9, 1, 0.1):
            far = float(np.clip(-start / power - np.copysign(1e-3, start), -25, 25))
            if excess(far) * start <= 0:
                return float(np.exp(brentq(excess, near, far, xtol=1e-5)))
            near = far
        return 0.0 if start > 0 else np.inf

    def breakdown(
        self, detail: Detail, thickness: float, zeta: float | None, plane: int
    ) -> Breakdown:
        """Where one plane's damage comes from; corroding years are shared as at their middle."""
        one = Planes(
            self.loadings,
            [each[:, [plane]] for each in self.membrane],
            [each[:, [plane]] for each in self.bending],
        )
        total = self.assess(detail, thickness, zeta)[0][plane]
        as_built = one._cycles(detail, detail.curve, 1.0, zeta)
        corrosion = detail.corrosion
        coated = min(corrosion.coating_life if corrosion else np.inf, detail.design_life)
        damages = [
            coated * each for each in one._by_state(detail, detail.curve, thickness, 1, zeta)
        ]
        if corrosion and coated < detail.design_life:
            loss = corrosion.rate * (detail.design_life - coated) / 2
            thinning = np.nan_to_num(thickness / (thickness - loss), nan=1.0)
            rates = one._by_state(detail, corrosion.curve, thickness, thinning, zeta)
            years = (total - sum(map(np.sum, damages))) / (sum(map(np.sum, rates)) or 1)
            damages = [old + years * rate for old, rate in zip(damages, rates, strict=True)]
        cycles = [stream for own in as_built for stream in own]
        scale = _scale(detail, detail.curve, thickness, 1.0)
        return breakdown_of(self.loadings, damages, cycles, scale, detail)

    def _by_state(
        self, detail: Detail, curve: SNCurve, thickness: float, thinning: float, zeta: float | None
    ) -> list[Floats]:
        scale = _scale(detail, curve, thickness, thinning)
        return [
            np.sum([stream.damage_by_state(curve, scale, zeta)[:, 0] for stream in own], axis=0)
            for own in self._cycles(detail, curve, thinning, zeta)
        ]

    def _cycles(
        self, detail: Detail, curve: SNCurve, thinning: float, zeta: float | None
    ) -> list[list[Cycles]]:
        """Each loading's streams, but for the factor `_scale` on all stress."""
        key = share, slope, with_static = (
            detail.bending_factor * thinning,
            curve.m1,
            zeta is not None,
        )
        for loading in self.loadings if with_static else ():
            if loading.static is None:
                raise InputError(
                    f'mean_stress needs the still-water stress, and condition "{loading.name}" has '
                    "none; add a static subcase to its case table, or turn mean_stress off"
                )
        if key not in self._counted:
            self._counted[key] = [
                cycles_of(loading, membrane + share * bending, slope, with_static)
                for loading, membrane, bending in zip(
                    self.loadings, self.membrane, self.bending, strict=True
                )
            ]
        return self._counted[key]


def _scale(detail: Detail, curve: SNCurve, thickness: float, thinning: float) -> float:
    return detail.scf * float(curve.thickness_factor(thickness)) * thinning
