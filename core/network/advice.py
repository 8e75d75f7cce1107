"""Warnings about a network that can be built, but needs care."""

from dataclasses import replace

import numpy as np

from ..settings import Settings
from ..units import DIAMETER, LENGTH, VELOCITY
from .catalogue import SAME_SIZE_MM, full_flow, full_velocity
from .lines import Segments
from .model import Network

NAMED = 5
SLOW_NOTE = "Slow flow: silt may settle."
FAST_NOTE = "Fast flow: wrap the pipe, or lay it unperforated."

# Manning's equation for a circular pipe that runs part full, up to the depth at which it carries its full flow.
_ANGLE = np.linspace(1e-3, 4.53, 200)
_VELOCITY_SHARE = (1 - np.sin(_ANGLE) / _ANGLE) ** (2 / 3)
_FLOW_SHARE = _VELOCITY_SHARE * (_ANGLE - np.sin(_ANGLE)) / (2 * np.pi)


def some_of(names: list[str]) -> str:
    return ", ".join(names[:NAMED]) + (f" and {len(names) - NAMED} more" if len(names) > NAMED else "")


def with_advice(network: Network, settings: Settings) -> Network:
    """The network with its warnings summed up, and a note on each pipe that they concern."""
    if not network.pipes:
        return network
    pipes, units = network.pipes, settings.units
    reaches = Segments([pipe.vertices for pipe in pipes])
    root = np.sqrt(np.maximum(-reaches.direction[:, 2], 1e-9))
    full = np.array([full_velocity(pipe.size, 1.0) for pipe in pipes])[reaches.line] * root
    load = np.array([pipe.flow_lps / full_flow(pipe.size, 1.0) for pipe in pipes])[reaches.line] / root
    actual = full * np.interp(load, _FLOW_SHARE, _VELOCITY_SHARE)
    notes, warnings = [""] * len(pipes), list(network.warnings)
    for found, note, text in (
        (
            full < settings.min_velocity,
            SLOW_NOTE,
            f"slower than {VELOCITY.show(settings.min_velocity, units, 2)} even when full, so silt may settle. "
            "Use a filter envelope, or raise min_grade",
        ),
        (
            actual > settings.max_velocity,
            FAST_NOTE,
            f"faster than {VELOCITY.show(settings.max_velocity, units, 2)} at design flow, which can wash soil away "
            "from the perforations. Wrap the pipe there, or lay it unperforated",
        ),
    ):
        if found.any():
            concerned = np.unique(reaches.line[found])
            length = LENGTH.show(reaches.length[found].sum(), units, 0)
            warnings.append(f"{length} of pipe ({some_of([pipes[index].id for index in concerned])}) flows {text}.")
            for index in concerned:
                notes[index] = f"{notes[index]} {note}".strip()
    for outlet in network.outlets:
        for pipe in pipes if outlet.max_diameter_mm else ():
            if pipe.drains_to == outlet.id and pipe.size.inside_mm > (outlet.max_diameter_mm or 0) + SAME_SIZE_MM:
                warnings.append(
                    f"{pipe.id} is {DIAMETER.show(pipe.size.inside_mm, units, 0)} inside, but the existing main at "
                    f"{outlet.id} is only {DIAMETER.show(outlet.max_diameter_mm or 0, units, 0)}. Unless that main is "
                    "steeper or smoother, it will hold the water back. Replace it, or add an outlet."
                )
    noted = tuple(replace(pipe, note=note) if note else pipe for pipe, note in zip(pipes, notes, strict=True))
    return replace(network, pipes=noted, warnings=tuple(warnings))
