"""Stress at the weld on a stiffener's flange, at a frame: Ka σ_axial + Kb (Kn σ_p + σ_t + σ_δ).

docs/stiffeners.md names the rules. Lengths are in any one unit, but for those marked as mm.
"""

import csv
from dataclasses import dataclass
from importlib.resources import files

import numpy as np
from scipy import sparse

from seafatigue.hotspot.members.recovery import Forces
from seafatigue.hotspot.members.stiffeners import Stiffeners
from seafatigue.hotspot.members.warping import Warping
from seafatigue.model.arrays import Floats, Integers


@dataclass(frozen=True)
class EndPoints:
    """Weights that take a stiffener's forces to the stress at each point."""

    element: Integers  # position among the stiffeners
    near: Integers  # the ends of the span, as positions in (2, element)
    far: Integers
    weights: Floats  # (5, point): of the span's axial stress and sag, its two end stresses, and σ_t
    compliance: Floats  # (element,): the flange's stress for a unit moment
    length: Floats  # (element,)
    spans: Integers  # (element,)
    share: Floats  # (element,): of its span's length
    strips: Integers  # as in `Warping`, as is the next
    turning: Floats

    def stress(self, forces: Forces, pressure: Floats | None) -> Floats:
        """(subcase, point), with the pressure (subcase, strip) if it is known."""
        means = sparse.csr_array((self.share, self.spans, np.arange(len(self.share) + 1)))
        span = self.spans[self.element]
        middles = forces.moments.mean(axis=1) + forces.load * self.length**2 / 12
        axial, mean = ((each @ means)[:, span] for each in (forces.axial, middles))
        moments = forces.moments.reshape(len(axial), -1)
        # This is p s l² / 12 on a straight beam, and rightly less on an arch or in a grillage.
        sag = mean - (moments[:, self.near] + moments[:, self.far]) / 2
        flange = (forces.axial[:, None] + self.compliance * forces.moments).reshape(len(axial), -1)
        parts = [axial, sag, flange[:, self.near], flange[:, self.far]]
        if pressure is not None and self.turning.any():
            turned = np.einsum("sie,ie->se", pressure[:, self.strips], self.turning)
            parts.append((turned @ means)[:, span])
        return np.einsum("isp,ip->sp", parts, self.weights[: len(parts)])


def end_points(
    stiffeners: Stiffeners,
    ends: Integers,
    distance: Floats,
    factors: Floats,
    warping: Warping,
    spacing: Floats,
    given: Floats,
) -> EndPoints:
    """Points at a `distance` from these `ends`, with `factors` (2, point): Ka and Kb.

    For each element, `spacing` is that of the real stiffeners, and `given` is 1 if it has stresses.
    What the span's mean stress and its clamped pressure moment leave of the stress at its ends is
    σ_δ, so that each part counts once.
    """
    sections, plate, spans = stiffeners.sections, stiffeners.plate_area, stiffeners.spans
    element, (ka, kb) = ends // 2, factors
    span = stiffeners.span[element]
    whole = 1 / sections.modulus(plate)
    effective = 1 / sections.modulus(plate * effective_share(stiffeners.span / spacing))
    along = np.minimum(distance / span, 0.5)
    fading = 1 - 6 * along + 6 * along**2
    pressure = fading * (warping.factor * effective)[element] - whole[element]
    weights = np.array([ka - kb, -kb * pressure, kb * (1 - along), kb * along, kb * fading])
    near, far = (
        each % 2 * len(sections.area) + each // 2
        for each in (ends, stiffeners.last.ravel()[ends ^ 1])
    )
    length = stiffeners.length * given
    share = length / np.bincount(spans, length).clip(min=1e-30)[spans]
    return EndPoints(
        element, near, far, weights, whole, length, spans, share, warping.strips, warping.turning
    )


def effective_share(slenderness: Floats) -> Floats:
    """b_eff / s at the end of a clamped span of l / s."""
    ratio = (1 - 1 / np.sqrt(3)) * slenderness
    return np.where(ratio < 1, 0.26 * ratio, np.minimum(1.04 / (1 + 3 / ratio**1.35), 1))


def rule_factors(number: int, attachment: float | None) -> Floats:
    """Ka and Kb of a type at toe and heel, (point, 2); NaN where it has no such point.

    `attachment` is in mm; without it the longest is assumed.
    """
    table = files("seafatigue.hotspot.members").joinpath("end_factors.csv").read_text("utf-8")
    rows = (row for row in csv.reader(table.splitlines()[1:]) if int(row[0]) == number)
    row = next(row for row in rows if (attachment or np.inf) <= float(row[1] or "inf"))
    return np.array([float(cell or "nan") for cell in row[2:]]).reshape(2, 2)
