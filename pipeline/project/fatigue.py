"""[fatigue]: the design life, and how a detail is assessed."""

from typing import Literal

from seafatigue.pipeline.project.section import Positive, Section


class DetailKeys(Section):
    """The keys of [fatigue] that a group or a hotspot may override."""

    curve: str | None = None
    standard: str = "DNV-RP-C203 2016"
    environment: Literal["air", "cathodic", "free-corrosion"] = "air"
    scf: Positive = 1.0
    dff: Positive = 1.0


class Fatigue(DetailKeys):
    design_life: Positive
    curve: str
    bandwidth: Literal["narrow", "wirsching", "dirlik", "tovo-benasciutti"] = "narrow"
    combination: Literal["spectrum", "dual-narrowband", "sum"] = "spectrum"

    def overridden_by(self, other: DetailKeys) -> "Fatigue":
        """These settings, with the detail keys that `other` states."""
        stated = other.model_fields_set & DetailKeys.model_fields.keys()
        return self.model_copy(update={key: getattr(other, key) for key in stated})
