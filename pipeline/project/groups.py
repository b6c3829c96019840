"""[[group]]: elements that are screened with settings of their own, or not at all."""

from seafatigue.pipeline.project.fatigue import DetailKeys
from seafatigue.pipeline.project.section import Name, Positive, Switch
from seafatigue.pipeline.project.selection import Selection


class Group(Selection, DetailKeys):
    name: Name
    thickness: Positive | None = None  # mm, for the thickness effect
    exclude: Switch = False
    submodel: Name | None = None
