"""The water in the pipes under the design's steady rain."""

import numpy as np

from ...arrays import Floats
from ...network.lines import part
from ...network.model import Pipe
from ...plan.model import Design, PipeWater

STEP = 1.0  # metres
STORED_TO = 0.003  # metres, of a water level


def full_stretches(pipe: Pipe, water: PipeWater | None) -> list[tuple[float, float]]:
    """From and to what distance from its upstream end the water stands at the pipe's top or above it."""
    if water is None or not water.full_m > 0:
        return []
    along = np.linspace(0, pipe.length, int(pipe.length / STEP) + 2)
    top = np.interp(along, pipe.chainage, pipe.vertices[:, 2]) + pipe.size.inside_mm / 1000
    full = np.interp(along, *water.levels.T) >= top - STORED_TO
    edges = np.flatnonzero(np.diff(np.r_[False, full[1:] | full[:-1], False]))
    return [(start, end) for start, end in along[edges].reshape(-1, 2).tolist()]


def full_lines(design: Design) -> list[Floats]:
    return [
        part(pipe.vertices, start, end)
        for pipe in design.network.pipes
        for start, end in full_stretches(pipe, design.pipe_water.get(pipe.id))
    ]


def full_length(design: Design) -> float:
    return sum(water.full_m for water in design.pipe_water.values())
