"""The true stress in stiffeners, from the end stresses of their beam elements on any mesh.

A shell's membrane force is constant along an element, so an offset beam alone carries the change
of moment between its ends, and its end stresses are wrong. Its forces are sound, though. They give
the moment in beam and plate together, which still lacks the pressure between the nodes, and suffers
from the element's slack in shear. The three-moment equation over the supports mends both, and with
them the load that a coarse plate takes from a bare span.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from seafatigue.hotspot.members.stiffeners import Stiffeners
from seafatigue.model.arrays import Flags, Floats, Integers

_SHEAR = 1 / 2.6  # G / E


@dataclass(frozen=True)
class Forces:
    """In each subcase and element, of beam and plate together."""

    axial: Floats  # (subcase, element): the stress at the neutral axis
    moments: Floats  # (subcase, 2, element) at the ends, positive if they stretch the flange
    load: Floats  # (subcase, element): force on a unit length, towards the flange


@dataclass(frozen=True)
class Recovery:
    """Elements run along the last axis. Flexibilities are for a modulus of 1."""

    # (3, 4, element): from the stress at C, D, E and F to the axial stress, to the moment in beam
    # and plate, and to that in the beam alone.
    weights: Floats
    length: Floats
    inertia: Floats  # with the plate
    shear_area: Floats
    slack: Floats  # by how much the element slips, over its length, for a unit change of moment
    inner: Integers  # (2, element): the element next to each end within the span, or -1
    turned: Floats  # 1 if that runs the same way, -1 if not, 0 without one or without stresses
    folded: Flags  # the pressure overstates its load
    spans: Integers  # a number that those of a bare span share; -1 for the others
    supports: Integers  # (2, element): a number for the support that closes the span at each end
    shares: Floats  # (2, element): how far along the span each end lies, from 0 to 1

    @property
    def knows_load(self) -> Flags:
        """Whether the stresses tell an element's load, without the pressure."""
        return self.turned.any(axis=0)

    @property
    def any_bare(self) -> bool:
        return bool((self.spans >= 0).any())

    def forces(self, stress: Floats, load: Floats | None, inertial: Floats | float) -> Forces:
        """From the solver's stress (subcase, 2 ends, 4 points, element), and the load if known.

        `inertial` (subcase, span) is the sag that the masses add to the bare spans.
        """
        middle, half = (stress[:, 0] + stress[:, 1]) / 2, (stress[:, 1] - stress[:, 0]) / 2
        axial, mean = (np.einsum("spe,pe->se", middle, each) for each in self.weights[:2])
        change = np.einsum("spe,pe->se", half, self.weights[2])
        if load is None:
            load = self._load(2 * change / self.length)
        elif (shown := self.folded & self.knows_load).any():
            load = np.where(shown, self._load(2 * change / self.length), load)
        slip, sag = 2 * self.slack * change, load * (self.length**3 / (24 * self.inertia))
        misfit, lacking = np.hstack([-slip - sag, slip - sag]), 0.0
        if self.any_bare:
            sags = np.hstack([mean, change, load]) @ self._lacking_sag + inertial
            lacking = sags @ self._parabolas
            misfit = misfit - lacking @ self._turning
        mending = lacking + (self._spread @ self._flexibility.solve((misfit @ self._spread).T)).T
        moments = np.stack([mean - change, mean + change], axis=1)
        return Forces(axial, moments + mending.reshape(moments.shape), load)

    def sag_under(self, forces: Floats) -> Floats:
        """(case, span), from forces (case, 2, element) at the elements' ends."""
        per_force = self._sagging * self._part / self.length
        return forces.reshape(len(forces), -1) @ self._by_span(per_force)

    def _load(self, shear: Floats) -> Floats:
        """From the jumps of the shear force at the nodes within a span."""
        jumps = np.zeros_like(shear)
        for sign, other, turned in zip((-1, 1), self.inner, self.turned, strict=True):
            reach = (self.length + self.length[other]) / 2
            jumps += sign * (np.abs(turned) * shear - turned * shear[:, other]) / reach
        return jumps / np.abs(self.turned).sum(axis=0).clip(min=1)

    @cached_property
    def _lacking_sag(self) -> sparse.csr_array:
        """From the elements' mean moment, its change and their load, to what each span lacks.

        Its sag is its mean moment less that of its ends, and should be what its load gives.
        """
        part, closes = self._part, 1.0 * (self.inner < 0)
        by_moments = closes.mean(axis=0) - part, (closes[1] - closes[0]) / 2
        return self._by_span(np.array([*by_moments, part * self._sagging.mean(axis=0)]))

    @cached_property
    def _parabolas(self) -> sparse.csr_array:
        """(span, end): the moments that an even load gives for a unit sag."""
        sags = self._by_span(self._part * self._sagging.mean(axis=0)).sum(axis=0)
        scale = sparse.diags_array(1 / np.where(sags > 0, sags, np.inf))
        return sparse.csr_array(scale @ self._by_span(self._sagging).T)

    @property
    def _part(self) -> Floats:
        """Each element's share of its span's length."""
        return self.shares[1] - self.shares[0]

    @cached_property
    def _sagging(self) -> Floats:
        """(2, element): the moment in a hinged span under a unit load."""
        span = self.length / self._part.clip(min=1e-30)
        return self.shares * (1 - self.shares) * span**2 / 2

    def _by_span(self, values: Floats) -> sparse.csr_array:
        """(value, span), of values whose last axis is the elements."""
        spans = np.broadcast_to(self.spans, values.shape).ravel()
        rows = np.flatnonzero(spans >= 0)
        shape = values.size, self.spans.max() + 1
        return sparse.csr_array((values.ravel()[rows], (rows, spans[rows])), shape)

    @cached_property
    def _spread(self) -> sparse.csr_array:
        """(end, support): a moment at a support falls linearly to the next. A ring has none."""
        ends = np.tile(np.arange(self.shares.size), 2)
        supports, shares = self.supports.repeat(2, axis=0).ravel(), self.shares.ravel()
        values = np.r_[1 - shares, shares] * (supports >= 0)
        shape = self.shares.size, max(supports.max(initial=0) + 1, 1)
        return sparse.csr_array((values, (ends, supports.clip(min=0))), shape)

    @cached_property
    def _turning(self) -> sparse.csr_array:
        """(end, end): the rotations of each element's ends under their moments."""
        bending, shear = self.length / self.inertia, 1 / (_SHEAR * self.shear_area * self.length)
        own, other = (sparse.diags_array(v) for v in (bending / 3 + shear, bending / 6 - shear))
        return sparse.block_array([[own, other], [other, own]], format="csr")

    @cached_property
    def _flexibility(self) -> Any:
        matrix = self._spread.T @ self._turning @ self._spread
        return splu(sparse.csc_array(matrix + sparse.diags_array(1.0 * (matrix.diagonal() == 0))))


def recovery_of(stiffeners: Stiffeners, given: Flags, bare: Flags) -> Recovery:
    """`given` marks the elements that have stresses; the others' count as zero.

    Those that are `bare` need their load given.
    """
    sections, plate, length = stiffeners.sections, stiffeners.plate_area, stiffeners.length
    neutral, inertia = sections.with_plate(plate)
    force, own, in_plate = sections.resultants.transpose(1, 2, 0)
    axial = (force + plate * in_plate) / (sections.area + plate)
    moment = own + force * (sections.centroid - neutral) - plate * in_plate * neutral
    web_area = np.nan_to_num(sections.shape[:, 0] * sections.shape[:, 1])

    last, onward = stiffeners.last.T, stiffeners.onward.T
    ring = last[0] < 0
    # Where a span has a loose end, statics alone gives its shear, however slack its elements are.
    held = stiffeners.supported.ravel()[last].all(axis=0) & ~ring
    slack = held * length / 12 * (1 / sections.inertia - 1 / inertia)
    inner = np.where(stiffeners.supported.T, -1, onward // 2)
    turned = np.where(onward % 2 == [[0], [1]], -1, 1) * ((inner >= 0) & given & given[inner])
    facing = stiffeners.onward.ravel()[last]
    numbers = np.where(ring, -1, np.where(facing < 0, last, np.minimum(last, facing)))
    supports = np.unique(np.append(numbers, -1), return_inverse=True)[1][:-1] - 1
    with np.errstate(invalid="ignore"):
        shares = np.nan_to_num(
            (stiffeners.beyond[:, 0] + np.outer([0, 1], length)) / stiffeners.span
        )
    spans = stiffeners.spans
    sagging = bare & held & (inner >= 0).any(axis=0) & (np.bincount(spans, ~given)[spans] == 0)
    return Recovery(
        np.array([axial, moment, own], np.float32),
        length,
        inertia,
        np.where(web_area > 0, web_area, sections.area / 2),
        slack,
        inner,
        turned.astype(np.float32),
        stiffeners.folded,
        np.where(sagging, spans, -1),
        supports.reshape(2, -1),
        shares,
    )


def extreme_points(stiffeners: Stiffeners) -> tuple[Integers, Floats]:
    """(2, element): the lowest and highest recovery point, and their stress for a unit moment."""
    heights = stiffeners.sections.heights
    neutral, inertia = stiffeners.sections.with_plate(stiffeners.plate_area)
    level = (heights / np.ptp(heights, axis=1, keepdims=True)).round(6)  # the first of equal ones
    points = np.array([level.argmin(axis=1), level.argmax(axis=1)])
    return points, (heights[np.arange(len(heights)), points] - neutral) / inertia
