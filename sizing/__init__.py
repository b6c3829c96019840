"""Early-design calculators that need no FE model. docs/sizing describes them."""

from seafatigue.sizing.bow_flare import (
    Frame,
    Plate,
    WebFrame,
    size_frame,
    size_plate,
    size_web_frame,
)
from seafatigue.sizing.butt_weld import ButtWeld, size_butt_weld
from seafatigue.sizing.longitudinal import size_longitudinal
from seafatigue.sizing.spherical_tank import size_tanks
from seafatigue.sizing.stiffener import Longitudinal
from seafatigue.sizing.tank import Tank

__all__ = [
    "ButtWeld",
    "Frame",
    "Longitudinal",
    "Plate",
    "Tank",
    "WebFrame",
    "size_butt_weld",
    "size_frame",
    "size_longitudinal",
    "size_plate",
    "size_tanks",
    "size_web_frame",
]
