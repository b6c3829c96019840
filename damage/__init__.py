"""S-N curves, wave spectra and climates, and the fatigue damage that follows from them."""

from seafatigue.damage.curves import SNCurve, sn_curve
from seafatigue.damage.weibull import allowable_range, weibull_damage

__all__ = ["SNCurve", "allowable_range", "sn_curve", "weibull_damage"]
