"""A hydrodynamic result, in our conventions whichever program made it."""

from dataclasses import dataclass

from seafatigue.model.arrays import Complexes, Floats


@dataclass(frozen=True)
class Kinematics:
    """The water's velocity at points off the body, disturbed by it."""

    points: Floats  # (point, 3)
    velocities: Complexes  # (heading, omega, point, 3)


@dataclass(frozen=True)
class Hydro:
    """RAOs per metre of wave amplitude, Re{H·e^{iωt}}, crest at the origin at t = 0.

    SI units in the hydro frame: x to the bow, z up from the still-water plane. The body is
    whole: a reader mirrors half models and half circles of headings.
    """

    headings: Floats  # degrees that the waves travel towards, ascending in [0, 360)
    omegas: Floats  # rad/s, ascending
    reference: Floats  # (3,): the point that motions, masses and forces refer to
    motions: Complexes  # (heading, omega, 6): surge to yaw, in m and rad
    panels: Floats  # (panel, 4, 3), normal into the water; a triangle repeats a corner
    pressures: Complexes  # (heading, omega, panel), whole: with the hydrostatic change
    density: float
    gravity: float
    depth: float  # inf in deep water
    mass: Floats | None = None  # (6, 6), as the hydro run had it
    added_forces: Complexes | None = None  # (heading, omega, 6) on the body: damping, moorings
    kinematics: Kinematics | None = None
