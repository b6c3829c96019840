"""An unsymmetric flange bends sideways in its span, which changes its stress over the web.

Web and plate hold it as an elastic bed. It is pushed by the shear that enters at its edge, which is
the rule's Kn, and by the plate's turning where the pressure differs on its two sides.
"""

from dataclasses import dataclass

import numpy as np

from seafatigue.hotspot.members.plating import Borders
from seafatigue.hotspot.members.stiffeners import Stiffeners
from seafatigue.model.arrays import Floats, Integers, rows_of


@dataclass(frozen=True)
class Warping:
    """One entry for each stiffener element."""

    factor: Floats  # Kn
    strips: Integers  # (2, element): those of the plating on either side
    turning: Floats  # (2, element): the stress at a frame, for a unit pressure on each strip


def warping_of(stiffeners: Stiffeners, spacing: Floats, borders: Borders) -> Warping:
    """A beam that stands for several at this `spacing` is taken to have their summed widths."""
    number, span = stiffeners.spacing / spacing, stiffeners.span
    height, web, breadth, flange, overhang = stiffeners.sections.shape.T
    plate = stiffeners.plate_area / stiffeners.spacing
    with np.errstate(divide="ignore", invalid="ignore"):
        skew = 1 - 2 * overhang / breadth
        psi = height**2 * web / (4 * stiffeners.sections.modulus(stiffeners.plate_area))
        web, breadth, depth = web / number, breadth / number, height + flange
        restraint = 4 * depth / web**3 + spacing / plate**3
        eta = span**4 / (breadth**3 * flange * depth**2 * restraint)
        relief = (1 + eta / 280) / (1 + eta / 40)
        warping = 3 * relief * skew**2
        factor = (1 + warping) / (1 + warping * psi)

        # A pressure that grows by 1 in a spacing puts a torque of s² / 15 on the web's foot.
        push = spacing**2 / 15 * spacing / plate**3 / (depth * restraint) / number
        # The frames hold the plate for about s / π, just where a stiff bed takes its load from.
        push /= (1 + (3 * eta) ** 0.25 * spacing / (np.pi * span)) ** 2
        sideways = relief * push * span**2 / 12 * 6 * skew / (flange * breadth**2)
        over_web = np.nan_to_num(sideways * (1 - psi) / (1 + warping * psi), posinf=0)

    at = rows_of(borders.shells, stiffeners.shells.T)
    strips, shares = np.append(borders.strips, 0)[at], np.append(borders.shares, 0)[at]
    signs = np.sign(shares * stiffeners.pressed.T) * stiffeners.pressed.all(axis=1)
    # Load on the flange's own side of the web adds to the warping, and so compresses it at a frame.
    return Warping(np.nan_to_num(factor, nan=1), strips, -signs * stiffeners.overhung.T * over_web)
