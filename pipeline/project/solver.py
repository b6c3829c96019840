"""[solver]: who solves the decks, and what they ask it for."""

from seafatigue.pipeline.project.section import Section


class Solver(Section):
    pass
