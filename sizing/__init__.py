"""Early-design calculators that need no FE model."""
