"""The unit systems of an FE model, and the constants that results rest on."""

from dataclasses import dataclass

GRAVITY = 9.80665  # m/s², unless a hydro file states its own
SECONDS_PER_YEAR = 365.25 * 86400


@dataclass(frozen=True)
class Units:
    """What one model unit is worth. Force is in newtons and time in seconds in both systems."""

    name: str
    metres: float
    kilograms: float

    @property
    def millimetres(self) -> float:
        return 1e3 * self.metres

    @property
    def pascals(self) -> float:
        return self.kilograms / self.metres

    @property
    def megapascals(self) -> float:
        return self.pascals / 1e6


UNITS = {"mm": Units("mm", 1e-3, 1e3), "m": Units("m", 1.0, 1.0)}
