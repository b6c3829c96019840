"""Hot-spot stress: the twelve types, element picking, extrapolation and SCFs."""

from seafatigue.hotspot.scf import misalignment_scf

__all__ = ["misalignment_scf"]
