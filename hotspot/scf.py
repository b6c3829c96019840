"""The stress concentration factor of a misaligned butt weld."""

BUILT_IN_MISALIGNMENT = 0.1  # of the thinner plate: what the S-N curves' specimens already had


def misalignment_scf(thickness: float, other_thickness: float, misalignment: float) -> float:
    """SCF in the thinner of two butt-welded plates that are flush on one side; at least 1.

    The two thicknesses may come in either order. `misalignment` is the fabrication tolerance,
    in their unit; the eccentricity from the step in thickness is added here.
    """
    thin, thick = sorted((thickness, other_thickness))
    eccentricity = misalignment + (thick - thin) / 2 - BUILT_IN_MISALIGNMENT * thin
    return max(1.0, 1 + 6 * eccentricity / (thin * (1 + (thick / thin) ** 1.5)))
