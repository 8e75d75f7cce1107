"""The pipe sizes on offer, and what they carry."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, Ints
from ..errors import InputError
from ..settings.pipes import PipeSettings
from ..units import DIAMETER
from .model import Kind, PipeSize

SAME_SIZE_MM = 0.5

# Manning's equation for a circular pipe that runs part full, up to the depth at which it carries its full flow.
_ANGLE = np.linspace(1e-3, 4.53, 200)
_VELOCITY_SHARE = (1 - np.sin(_ANGLE) / _ANGLE) ** (2 / 3)
_FLOW_SHARE = _VELOCITY_SHARE * (_ANGLE - np.sin(_ANGLE)) / (2 * np.pi)


def full_velocity(size: PipeSize, grade: ArrayLike) -> Floats:
    """Manning's velocity in m/s for a pipe that runs just full, on a grade given as a fraction."""
    return (size.inside_mm / 4000) ** (2 / 3) * np.sqrt(np.maximum(grade, 0.0)) / size.manning_n


def full_flow(size: PipeSize, grade: ArrayLike) -> Floats:
    """The flow at that velocity, in l/s."""
    return full_velocity(size, grade) * np.pi * size.inside_mm**2 / 4000


@dataclass(frozen=True)
class Catalogue:
    """Each size carries more than the one before, and is no narrower. Flows are in l/s and grades are fractions."""

    sizes: tuple[PipeSize, ...]

    @cached_property
    def diameters(self) -> Floats:
        """Inside, in metres."""
        return np.array([size.inside_mm / 1000 for size in self.sizes])

    @cached_property
    def _conveyance(self) -> Floats:
        return np.array([full_flow(size, 1.0) for size in self.sizes])

    def smallest(self, kind: Kind, settings: PipeSettings) -> int:
        """The index of the smallest size that this kind of pipe may have."""
        name = "min_main_diameter" if kind is Kind.MAIN else "min_lateral_diameter"
        least = getattr(settings, name)
        for index, size in enumerate(self.sizes):
            if size.inside_mm >= least - SAME_SIZE_MM:
                return index
        raise InputError(
            f"{name} is {DIAMETER.show(least, settings.units)}, but the largest pipe in the catalogue is "
            f"{self.sizes[-1].name}. Reduce the setting, or add a larger size to the catalogue."
        )

    def named(self, name: str) -> int:
        """The index of the size that a designer typed. Case and spaces do not matter, and the unit may be left out."""
        typed = "".join(name.casefold().split()).replace('"', "in")
        names = ["".join(size.name.casefold().split()) for size in self.sizes]
        for forms in (names, [each.removesuffix("mm").removesuffix("in") for each in names]):
            if typed in forms:
                return forms.index(typed)
        raise InputError(
            f"A pipe's size is {name!r}, but the catalogue has only {', '.join(size.name for size in self.sizes)}. "
            "Type one of those, or leave the size empty to have it worked out."
        )

    def capacity(self, index: ArrayLike, grade: ArrayLike) -> Floats:
        return self._conveyance[np.asarray(index)] * np.sqrt(grade)

    def velocity(self, index: Ints, grade: Floats, flow: Floats) -> Floats:
        """In m/s, of a flow that may fill the pipe only in part."""
        full = self.capacity(index, grade)
        return full / (250 * np.pi * self.diameters**2)[index] * np.interp(flow / full, _FLOW_SHARE, _VELOCITY_SHARE)

    def flattest_for(self, velocity: float) -> Floats:
        """By size, the grade below which no flow reaches this velocity."""
        return np.array([(velocity / _VELOCITY_SHARE.max() / full_velocity(size, 1.0)) ** 2 for size in self.sizes])

    def size_for(self, flow: ArrayLike, grade: ArrayLike, smallest: ArrayLike = 0) -> Ints:
        """The index of the smallest size that carries the flow, or of the largest where none does."""
        needed = np.asarray(flow) / np.sqrt(grade) * (1 - 1e-6)
        return np.maximum(np.searchsorted(self._conveyance[:-1], needed), smallest)

    def grade_for(self, index: int, flow: ArrayLike) -> Floats:
        """The grade on which a size just carries the flow."""
        return (np.asarray(flow) / self._conveyance[index]) ** 2
