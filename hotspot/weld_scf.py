"""Stress concentration at butt welds and at the ends of longitudinals, without an FE model.

The butt-weld factors are notch factors, as Suk and Han quote them from DNV Classification
Notes 30.7 (2003). The rest is from Shin Chan Ho. docs/sizing names both papers.
"""

import math
from collections.abc import Sequence

import numpy as np

# (detail, hull): lateral load left and right, then axial load left and right. The column heads
# of the paper's appendix are illegible in our copy: this order is that of its text, unverified.
END_CONNECTIONS = {
    ("LF-1", "single"): (1.71, 0.87, 1.37, 1.27),
    ("LF-1", "double"): (1.54, 1.11, 1.35, 1.29),
    ("LF-2", "single"): (0.75, 1.42, 1.31, 1.48),
    ("LF-2", "double"): (0.74, 1.47, 1.31, 1.48),
    ("LF-3", "single"): (1.03, 0.98, 1.51, 1.52),
    ("LF-3", "double"): (0.98, 1.04, 1.51, 1.52),
    ("LF-4", "single"): (1.75, 0.69, 1.40, 1.42),
    ("LF-4", "double"): (1.65, 0.79, 1.40, 1.42),
    ("LF-5", "single"): (0.78, 0.81, 1.40, 1.34),
    ("LF-5", "double"): (0.74, 0.85, 1.40, 1.34),
    ("Mod. LF-1", "single"): (1.72, 0.90, 1.37, 1.28),
    ("Mod. LF-1", "double"): (1.53, 1.15, 1.36, 1.30),
    ("Mod. LF-4", "single"): (1.75, 0.69, 1.45, 1.36),
    ("Mod. LF-4", "double"): (1.63, 0.79, 1.44, 1.38),
    ("LB-1", "single"): (1.72, 0.23, 1.49, 1.45),
    ("LB-2", "single"): (1.70, 0.09, 1.49, 1.22),
    ("LB-3", "single"): (0.56, 0.31, 1.12, 1.08),
}


def bead_angle(height: float, width: float) -> float:
    """Degrees between the plate and a bead of circular section, at its toe."""
    return math.degrees(2 * math.atan(2 * height / width))


def bead_scf(toe_angle: float) -> float:
    """Kw of a butt weld between equal plates, for a toe angle below 90 degrees."""
    return 1 + 0.5 * math.tan(math.radians(toe_angle)) ** 0.25


def taper_scf(step: float, eccentricity: float, length: float) -> float:
    """Kw of a butt weld in a taper that gains `step` in thickness over `length`."""
    return 1.4 * (1 + (step + eccentricity) / (2 * length))


def offset_scf(thin: float, thick: float, offset: float) -> float:
    """Bending in the thinner plate from an offset of the mid-planes.

    This is Kg for half the step in thickness, and Kte for the eccentricity. The plates share the
    moment as the cubes of their thicknesses, where `misalignment_scf` has the power 1.5.
    """
    return 1 + 6 * offset / thin / (1 + (thick / thin) ** 3)


def unsymmetric_flange_factor(flange_area: float, web_area: float, offset_ratio: float) -> float:
    """C, the share of bending stress that the warping of an unsymmetric flange adds.

    `offset_ratio` is the distance from web to flange centre over the flange's breadth: 0 for a
    tee, nearly 0.5 for an angle.
    """
    return 1.68 * (0.38 + flange_area / web_area) * (offset_ratio**2 + 0.28 * offset_ratio)


def end_connection_scfs(detail: str, hull: str, side: str) -> tuple[float, float]:
    """The tabulated SCFs for lateral and for axial load, at the "left" or "right" toe."""
    lateral, axial = END_CONNECTIONS[detail, hull][("left", "right").index(side) :: 2]
    return lateral, axial


def cubic_readout(
    distances: Sequence[float], stresses: Sequence[float], thickness: float
) -> tuple[float, float, float]:
    """Stress at 0.5 t, at 1.5 t and at the weld toe, from four stresses at distances from it.

    The first two lie on the Lagrange cubic through the four; the last is linear from them.
    """
    cubic = np.polynomial.Polynomial.fit(distances, stresses, 3)
    near, far = float(cubic(0.5 * thickness)), float(cubic(1.5 * thickness))
    return near, far, 1.5 * near - 0.5 * far
