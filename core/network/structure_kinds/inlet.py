"""The inlet in a closed hollow: its flow, and the size of its gravel bed or its intake."""

import math
from collections.abc import Iterator, Mapping

from ...settings import Settings
from ...settings.structures import WATER_DEPTH
from ...units import AREA, DIAMETER, FOOT, INCH, LENGTH, RATE, SECONDS_PER_DAY
from .declaration import GRAVITY, SURFACE, VOLUME, Charge, Figure, StructureKind

DAYS_TO_EMPTY = {"open": 1.0, "blind": 2.0}
BED_CONDUCTIVITY = 20 * FOOT  # m/day, of a blind inlet's sand and gravel once some silt has settled in it
ORIFICE_COEFFICIENT = 0.6
INTAKE_HEAD = 0.3  # metres
SMALLEST_INTAKE = 6 * INCH  # metres; a narrower one is soon blocked by crop residue

CATCHMENT = Figure("catchment_ha", "catchment", AREA, 1, "The land that sheds water into the hollow.")
POND = Figure("pond_m3", "pond", VOLUME, 0, "What stands in the hollow after the design storm.")
BED = Figure("bed_m2", "gravel bed", SURFACE, 0, "The area of a blind inlet.")
BED_DEPTH = Figure(
    "bed_depth_m", "bed depth", LENGTH, 2, "Of a blind inlet, from the ground down to the pipe's invert."
)
BED_VOLUME = Figure("bed_m3", "sand and gravel", VOLUME, 0, "What a blind inlet is filled with.")
INTAKE = Figure("intake_mm", "intake", DIAMETER, 0, "The inside diameter of an open inlet.")


def inlet_flow(pond_m3: float, catchment_m2: float, settings: Settings) -> float:
    """In l/s, the greater of the pond emptied in time and the drainage coefficient on the whole catchment."""
    daily_m3 = max(pond_m3 / DAYS_TO_EMPTY[settings.inlets], catchment_m2 * settings.inlet_coefficient / 1000)
    return 1000 * daily_m3 / SECONDS_PER_DAY


def bed_area(flow_lps: float) -> float:
    """The m2 of a blind inlet: Q / K, by Darcy's law with a gradient of one."""
    return flow_lps / 1000 * SECONDS_PER_DAY / BED_CONDUCTIVITY


def orifice_flow(diameter_m: float, head_m: float) -> float:
    """In l/s: 0.6 A sqrt(2 g h)."""
    return 1000 * ORIFICE_COEFFICIENT * math.pi * diameter_m**2 / 4 * math.sqrt(2 * GRAVITY * head_m)


def intake_mm(flow_lps: float) -> float:
    """The diameter of an open inlet."""
    return 1000 * max(math.sqrt(flow_lps / orifice_flow(1.0, INTAKE_HEAD)), SMALLEST_INTAKE)


def inlet_size(variant: str, flow_lps: float, depth_m: float) -> dict[str, float]:
    """The figures of an inlet over a pipe whose invert lies this deep."""
    if variant == "open":
        return {INTAKE.name: intake_mm(flow_lps)}
    area = bed_area(flow_lps)
    return {BED.name: area, BED_DEPTH.name: depth_m, BED_VOLUME.name: area * depth_m}


def _assumptions(figures: Mapping[str, float], settings: Settings) -> Iterator[str]:
    units = settings.units
    hours = 24 * DAYS_TO_EMPTY["blind" if BED.name in figures else "open"]
    yield (
        f"An inlet empties in {hours:g} hours the pond that {WATER_DEPTH.show(settings.storm_runoff, units, 1)} of "
        f"runoff leaves, and takes at least {RATE.show(settings.inlet_coefficient, units, 1)} from its catchment."
    )
    if BED.name in figures:
        yield f"A blind inlet's bed reaches down to the pipe, and passes {LENGTH.show(BED_CONDUCTIVITY, units)} a day."
    else:
        yield f"An open inlet is an orifice under {LENGTH.show(INTAKE_HEAD, units, 1)} of water."


INLET = StructureKind(
    "inlet",
    "Inlet",
    "N",
    "diamond",
    "#1b9e77",
    True,
    (CATCHMENT, POND, BED, BED_DEPTH, BED_VOLUME, INTAKE),
    (Charge("blind_inlet", BED, "blind"), Charge("open_inlet", variant="open")),
    brings_water=True,
    assumptions=_assumptions,
)
