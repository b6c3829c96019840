"""The barge's radiation and diffraction problems, solved by Capytaine."""

from typing import Any

import numpy as np

from seafatigue.model.arrays import Floats
from seafatigue.model.units import GRAVITY
from seafatigue.sample_models.barge_form import port_lid, port_panels

SEA_WATER = 1025.0
HEADINGS = np.arange(0, 181, 30)  # the other five follow by symmetry
# Close steps where the roll resonance and the hull girder's peak lie.
OMEGAS = np.concatenate([np.arange(20, 120, 5), np.arange(120, 190, 10)]) / 100


def solved_problems(draught: float) -> list[Any]:
    """In deep water, with motions about the hydro origin."""
    import capytaine

    def mirrored(panels: Floats) -> Any:
        faces = np.arange(4 * len(panels)).reshape(-1, 4).tolist()
        half = capytaine.Mesh(panels.reshape(-1, 3), faces, auto_check=False)
        return capytaine.ReflectionSymmetricMesh(half, plane="xOz")

    body = capytaine.FloatingBody(
        mirrored(port_panels(draught)),
        capytaine.rigid_body_dofs(rotation_center=(0, 0, 0)),
        lid_mesh=mirrored(port_lid(draught)),
    )
    problems = []
    for omega in OMEGAS:
        wave = {"body": body, "omega": omega, "rho": SEA_WATER, "g": GRAVITY}
        problems += [capytaine.RadiationProblem(radiating_dof=dof, **wave) for dof in body.dofs]
        problems += [
            capytaine.DiffractionProblem(wave_direction=np.radians(heading), **wave)
            for heading in HEADINGS
        ]
    return capytaine.BEMSolver().solve_all(problems, keep_details=True)
