"""Plates, frames and web frames of a bow flare, against the design pressure of a wave's impact.

After Y. J. Kim and others, "Damage Analysis of Bow-Flare Structure".
"""

import math
from dataclasses import dataclass
from typing import Annotated, Self

from pydantic import model_validator

from seafatigue.sizing.quantities import (
    Area,
    Criterion,
    CubicCentimetres,
    Kilopascals,
    Member,
    Millimetres,
    Result,
    SectionModulus,
    Span,
    Thickness,
    Unit,
    Within,
)

WEB_FRAME_SHARE = 0.5  # of the design pressure: an impact's peak does not cover its whole area
SquareCentimetres = Annotated[float, Unit("cm2")]


class _Impacted(Member):
    design_pressure: Annotated[float, Within("kPa", 5, 10_000)]
    yield_stress: Annotated[float, Within("MPa", 50, 1500)]


class Plate(_Impacted):
    """A shell panel, clamped on its four edges. Either side may be the longer."""

    thickness: Thickness
    span: Span
    spacing: Span


class _Beam(_Impacted):
    span: Span
    spacing: Span
    inclination: Annotated[float, Within("deg", 0, 75)] = 0.0
    web_height: Annotated[float, Within("mm", 30, 6000)] | None = None
    web_thickness: Thickness | None = None
    flange_area: Annotated[float, Within("cm2", 0, 1000)] | None = None
    plate_thickness: Thickness | None = None

    @property
    def upright_share(self) -> float:
        """What is left of the section's strength when its web leans from the shell's normal."""
        return math.cos(math.radians(self.inclination))

    def require_section(self, *properties: str) -> None:
        self.one_of(properties, ("web_height", "web_thickness", "flange_area"))
        if self.plate_thickness and not self.web_height:
            raise ValueError(f"{properties[0]} includes the plating; remove plate_thickness")

    def scantlings(self) -> tuple[float, float, float]:
        """Web height in cm, and the areas of web and flange in cm²."""
        assert self.web_height and self.web_thickness and self.flange_area is not None
        return self.web_height / 10, self.web_height * self.web_thickness / 100, self.flange_area

    def plating_area(self) -> float:
        """Of the plating that acts with the beam, in cm²; 0 where its thickness is not given."""
        return 10 * self.spacing * (self.plate_thickness or 0)


class Frame(_Beam):
    """A stiffener, clamped at both ends, given by its plastic modulus or its scantlings."""

    plastic_modulus: SectionModulus | None = None

    @model_validator(mode="after")
    def _has_section(self) -> Self:
        self.require_section("plastic_modulus")
        if self.web_height and 0 < self.plating_area() < sum(self.scantlings()[1:]):
            raise ValueError(
                "web and flange have more area than the plating, which the formula for the "
                "section excludes; give plastic_modulus instead"
            )
        return self


class WebFrame(_Beam):
    """A primary member, clamped at both ends, given by its properties or its scantlings."""

    section_modulus: SectionModulus | None = None
    shear_area: Area | None = None

    @model_validator(mode="after")
    def _has_section(self) -> Self:
        self.require_section("section_modulus", "shear_area")
        return self


@dataclass(frozen=True)
class PlateResult(Result):
    aspect_ratio: float
    hinge_factor: float
    collapse_pressure: Kilopascals
    required_thickness: Millimetres


@dataclass(frozen=True)
class FrameResult(Result):
    plastic_modulus: CubicCentimetres
    inclination_factor: float
    collapse_pressure: Kilopascals
    required_plastic_modulus: CubicCentimetres


@dataclass(frozen=True)
class WebFrameResult(Result):
    section_modulus: CubicCentimetres
    shear_area: SquareCentimetres
    inclination_factor: float
    bending_pressure: Kilopascals
    shear_pressure: Kilopascals
    collapse_pressure: Kilopascals
    required_pressure: Kilopascals
    required_section_modulus: CubicCentimetres
    required_shear_area: SquareCentimetres


def size_plate(plate: Plate) -> PlateResult:
    """The pressure that folds a panel along hinge lines like a hipped roof's (an upper bound)."""
    short, long = sorted((plate.span, plate.spacing))
    aspect = long / short
    hinge_factor = (math.sqrt(1 + 3 * aspect**2) - 1) ** 2 / (12 * aspect**2)
    pressure = 1e-3 * plate.yield_stress / hinge_factor * (plate.thickness / short) ** 2
    collapse = Criterion("collapse", plate.design_pressure, pressure, "kPa")
    return PlateResult(
        criteria=(collapse,),
        aspect_ratio=aspect,
        hinge_factor=hinge_factor,
        collapse_pressure=pressure,
        required_thickness=plate.thickness * math.sqrt(collapse.usage),
    )


def size_frame(frame: Frame) -> FrameResult:
    """The pressure that forms hinges at a frame's ends and middle."""
    modulus = frame.plastic_modulus or _plastic_modulus(frame)
    moment = 1e-3 * modulus * frame.yield_stress * frame.upright_share  # kNm
    pressure = 16 * moment / (frame.spacing * frame.span**2)
    collapse = Criterion("collapse", frame.design_pressure, pressure, "kPa")
    return FrameResult(
        criteria=(collapse,),
        plastic_modulus=modulus,
        inclination_factor=frame.upright_share,
        collapse_pressure=pressure,
        required_plastic_modulus=modulus * collapse.usage,
    )


def size_web_frame(web: WebFrame) -> WebFrameResult:
    """The pressures at which a web frame's ends first yield, in bending and in shear."""
    modulus = web.section_modulus or _elastic_modulus(web)
    area = web.shear_area or web.scantlings()[1]
    stress = web.yield_stress * web.upright_share
    moment, force = 1e-3 * modulus * stress, 0.1 * area * stress / math.sqrt(3)  # kNm, kN
    required = WEB_FRAME_SHARE * web.design_pressure
    bending = Criterion("bending", required, 12 * moment / (web.spacing * web.span**2), "kPa")
    shear = Criterion("shear", required, 2 * force / (web.spacing * web.span), "kPa")
    return WebFrameResult(
        criteria=(bending, shear),
        section_modulus=modulus,
        shear_area=area,
        inclination_factor=web.upright_share,
        bending_pressure=bending.capacity,
        shear_pressure=shear.capacity,
        collapse_pressure=min(bending.capacity, shear.capacity),
        required_pressure=required,
        required_section_modulus=modulus * bending.usage,
        required_shear_area=area * shear.usage,
    )


def _plastic_modulus(frame: Frame) -> float:
    """In cm³, with the neutral axis in the plating; the plating's own part needs its thickness."""
    height, web, flange = frame.scantlings()
    modulus = height * (web / 2 + flange)
    if frame.plate_thickness:
        thickness, breadth = frame.plate_thickness / 10, 100 * frame.spacing
        depth = (frame.plating_area() - web - flange) / (2 * breadth)  # of the axis, from the web
        modulus += (web + flange) * depth + breadth * (depth**2 + (thickness - depth) ** 2) / 2
    return modulus


def _elastic_modulus(frame: WebFrame) -> float:
    """The least, in cm³. Without its thickness, the plating is taken to hold the neutral axis."""
    height, web, flange = frame.scantlings()
    inertia = height**2 * (web / 3 + flange)  # about the foot of the web
    if not frame.plate_thickness:
        return inertia / height
    thickness, plating = frame.plate_thickness / 10, frame.plating_area()
    area = web + flange + plating
    axis = (height * (web / 2 + flange) - plating * thickness / 2) / area
    inertia += plating * thickness**2 / 3 - area * axis**2
    return inertia / max(height - axis, axis + thickness)
