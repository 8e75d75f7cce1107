"""The soil and the drain, in a vertical section across parallel drains."""

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, Mask
from . import Values
from .convergence import equivalent_depth


@dataclass(frozen=True, eq=False)
class Section:
    """Arrays that broadcast together, in metres and m/day. Levels count from the pipe's centre or the ditch's water.

    `k_above` holds above that level and `k` below it, down to `barrier`. Where `interface` is not NaN, a second
    layer of `k_lower` starts that far below the drains, or above them if it is negative.
    """

    k: Floats
    barrier: Floats
    radius: Floats
    k_above: Floats
    k_lower: Floats
    interface: Floats
    ditch_water: Floats  # The depth of water in a ditch; 0 for a pipe.
    fringe: Floats  # The height of the capillary fringe.
    depth: Floats  # Of the drains below the surface, which only the model data need; NaN if not known.

    @classmethod
    def of(
        cls,
        k: ArrayLike,
        barrier: ArrayLike,
        radius: ArrayLike,
        *,
        k_above: ArrayLike | None = None,
        k_lower: ArrayLike = np.nan,
        interface: ArrayLike = np.nan,
        ditch_water: ArrayLike = 0.0,
        fringe: ArrayLike = 0.0,
        depth: ArrayLike = np.nan,
    ) -> "Section":
        """A section from numbers or lists; homogeneous unless more is given."""
        values = (k, barrier, radius, k if k_above is None else k_above, k_lower, interface, ditch_water, fringe, depth)
        return cls(*np.broadcast_arrays(*(np.asarray(value, dtype=float) for value in values)))

    def __getitem__(self, rows: ArrayLike | slice) -> "Section":
        return Section(*(getattr(self, field.name)[rows] for field in fields(self)))

    @cached_property
    def above_interface(self) -> Mask:
        """There are two layers between the drains and the barrier."""
        return (self.interface > 0) & (self.interface < self.barrier)

    @cached_property
    def in_lower_layer(self) -> Mask:
        return self.interface <= 0

    @cached_property
    def k_below(self) -> Floats:
        """The conductivity just below the drains."""
        return np.where(self.in_lower_layer, self.k_lower, self.k)

    @cached_property
    def flow_depth(self) -> Floats:
        """D and the fringe, which carries water too (Bouwer and van Schilfgaarde 1963)."""
        return self.barrier + self.fringe

    def share_in_top_layer(self, head: Values) -> Floats:
        """The share of the height `head` above the drains that has the conductivity `k_above`."""
        return np.where(self.in_lower_layer, np.maximum(1 + self.interface / np.maximum(head, 1e-12), 0), 1.0)

    def k_over(self, head: Values) -> Floats:
        """The one conductivity above the drains that carries the same horizontal flow as the layers up to `head`."""
        if not self.in_lower_layer.any():
            return self.k_above
        weight = self.share_in_top_layer(head) ** 2
        return weight * self.k_above + (1 - weight) * self.k_below

    def transmissivity(self, spacing: Values) -> Floats:
        """K d below the drains, m2/day."""
        return self.k_below * equivalent_depth(self.flow_depth, spacing, self.radius)
