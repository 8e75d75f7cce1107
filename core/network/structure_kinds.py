"""Each kind of structure, described once. The design file, its styles, the prices and every export are built from this.

To add a kind, describe it in `STRUCTURE_KINDS`, place it in `structures.py` and give it an example price.
The plugin imports this module as it loads, so it imports nothing numerical.
"""

from dataclasses import dataclass

from ..units import AREA, DIAMETER, FOOT, LENGTH, Quantity

POWER = Quantity("kW", "hp", {"kW": 1.0, "hp": 0.7457})
ENERGY = Quantity("kWh", "kWh", {"kWh": 1.0})
VOLUME = Quantity("m3", "ft3", {"m3": 1.0, "ft3": FOOT**3})
SURFACE = Quantity("m2", "ft2", {"m2": 1.0, "ft2": FOOT**2})


@dataclass(frozen=True, eq=False)
class Figure:
    """A measure of a structure. `name` is its column in the design file."""

    name: str
    label: str
    quantity: Quantity
    decimals: int
    help: str


@dataclass(frozen=True)
class Charge:
    """An item of the price list that a structure takes: once, or as much of it as one of its figures says."""

    item: str
    per: Figure | None = None
    variant: str = ""  # Only this variant takes it.


@dataclass(frozen=True)
class StructureKind:
    name: str
    title: str
    prefix: str  # Of its ids.
    marker: str  # square, diamond, triangle or circle
    colour: str
    labelled: bool  # False for what is too common and too small to name on a plan.
    figures: tuple[Figure, ...]
    charges: tuple[Charge, ...]


LIFT = Figure("lift_m", "lift", LENGTH, 2, "From the sump's lower switch level up to the discharge.")
PUMP_POWER = Figure("power_kw", "power", POWER, 2, "What the pump takes at the design flow.")
SUMP = Figure("sump_m3", "sump", VOLUME, 1, "Storage between the switch levels, below the incoming pipe.")
YEARLY_ENERGY = Figure("energy_kwh", "yearly energy", ENERGY, 0, "What the pump takes in a year.")
CATCHMENT = Figure("catchment_ha", "catchment", AREA, 1, "The land that sheds water into the hollow.")
POND = Figure("pond_m3", "pond", VOLUME, 0, "What stands in the hollow after the design storm.")
BED = Figure("bed_m2", "gravel bed", SURFACE, 0, "The area of a blind inlet.")
INTAKE = Figure("intake_mm", "intake", DIAMETER, 0, "The inside diameter of an open inlet.")
DROP = Figure("drop_m", "drop", LENGTH, 2, "From the pipe's invert down to its receiver's.")
RIGID_LENGTH = Figure("length_m", "length", LENGTH, 1, "The rigid, sealed pipe that ends in an animal guard.")

LIFT_STATION = StructureKind(
    "lift_station",
    "Lift station",
    "P",
    "square",
    "#d95f02",
    True,
    (LIFT, PUMP_POWER, SUMP, YEARLY_ENERGY),
    (Charge("lift_station"), Charge("pump", PUMP_POWER), Charge("pumping", YEARLY_ENERGY)),
)
INLET = StructureKind(
    "inlet",
    "Inlet",
    "N",
    "diamond",
    "#1b9e77",
    True,
    (CATCHMENT, POND, BED, INTAKE),
    (Charge("blind_inlet", BED, "blind"), Charge("open_inlet", variant="open")),
)
RISER = StructureKind("riser", "Riser", "R", "circle", "#7570b3", False, (DROP,), (Charge("riser", DROP),))
OUTLET_PIPE = StructureKind(
    "outlet_pipe",
    "Rigid outlet pipe with guard",
    "G",
    "triangle",
    "#555555",
    False,
    (RIGID_LENGTH,),
    (Charge("outlet_pipe"),),
)

STRUCTURE_KINDS = {kind.name: kind for kind in (LIFT_STATION, INLET, RISER, OUTLET_PIPE)}
FIGURES = tuple(dict.fromkeys(figure for kind in STRUCTURE_KINDS.values() for figure in kind.figures))
