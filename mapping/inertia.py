"""Accelerations from motions, and the masses that they act on. Hydro frame, SI units."""

import numpy as np

from seafatigue.mapping.frame import shift_to
from seafatigue.model.arrays import Complexes, Floats
from seafatigue.model.hydro import Hydro, rigid_mass
from seafatigue.model.loads import Masses


def motions_at_origin(hydro: Hydro) -> Complexes:
    """(heading, omega, 6)"""
    return hydro.motions @ shift_to(-hydro.reference).T


def accelerations(hydro: Hydro) -> Complexes:
    """(heading, omega, 6) at the origin, less the gravity that roll and pitch tilt into x and y."""
    motions = motions_at_origin(hydro)
    felt = -(hydro.omegas**2)[:, None] * motions
    felt[..., 0] -= hydro.gravity * motions[..., 4]
    felt[..., 1] += hydro.gravity * motions[..., 3]
    return felt


def factored(felt: Complexes, factors: Floats, centre: Floats, axes: Floats) -> Complexes:
    """Accelerations at the origin, after a factor on each component at `centre` along `axes`."""
    local = np.kron(np.eye(2), axes) @ shift_to(centre)
    return felt @ np.linalg.solve(local, factors[:, None] * local).T


def mass_matrix(masses: Masses) -> Floats:
    """The (6, 6) rigid-body mass about the origin."""
    return rigid_mass(masses.mass, masses.xyz) + np.pad(masses.inertia, (3, 0))


def centre_and_radii(matrix: Floats) -> tuple[Floats, Floats]:
    """A mass matrix's centre of gravity, and its radii of gyration about that centre."""
    mass = matrix[0, 0]
    # Some hydro runs leave out one coupling of a pair, so each is taken from heave or surge.
    centre = np.array([-matrix[2, 4], matrix[2, 3], matrix[0, 4]]) / mass
    squares = np.diag(matrix)[3:] / mass - (centre @ centre - centre**2)
    return centre, np.sqrt(squares.clip(min=0))
