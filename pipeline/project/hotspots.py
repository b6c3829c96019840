"""[[hotspot]]: a detail for refined analysis."""

from seafatigue.pipeline.project.fatigue import DetailKeys
from seafatigue.pipeline.project.section import Name


class Hotspot(DetailKeys):
    name: Name
