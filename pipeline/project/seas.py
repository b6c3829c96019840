"""[[sea]]: one wave system."""

from seafatigue.pipeline.project.section import Name, Section


class Sea(Section):
    name: Name
