"""Hot-spot stress: the twelve types, element picking, extrapolation and SCFs."""
