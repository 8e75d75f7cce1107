"""Each kind of structure, declared once. Grading, the water table, the design file, prices and exports work from this.

To add a kind, declare it, list it in `STRUCTURE_KINDS` and give it an example price.
The plugin imports this folder as it loads, so it imports nothing numerical.
"""

from ...units import AREA, DIAMETER, LENGTH
from .declaration import SURFACE, VOLUME, Charge, Duty, Figure, StructureKind
from .lift_station import LIFT_STATION

__all__ = ["LIFT_STATION", "Charge", "Duty", "Figure", "StructureKind"]

CATCHMENT = Figure("catchment_ha", "catchment", AREA, 1, "The land that sheds water into the hollow.")
POND = Figure("pond_m3", "pond", VOLUME, 0, "What stands in the hollow after the design storm.")
BED = Figure("bed_m2", "gravel bed", SURFACE, 0, "The area of a blind inlet.")
INTAKE = Figure("intake_mm", "intake", DIAMETER, 0, "The inside diameter of an open inlet.")
DROP = Figure("drop_m", "drop", LENGTH, 2, "From the pipe's invert down to its receiver's.")
RIGID_LENGTH = Figure("length_m", "length", LENGTH, 1, "The rigid, sealed pipe that ends in an animal guard.")

INLET = StructureKind(
    "inlet",
    "Inlet",
    "N",
    "diamond",
    "#1b9e77",
    True,
    (CATCHMENT, POND, BED, INTAKE),
    (Charge("blind_inlet", BED, "blind"), Charge("open_inlet", variant="open")),
    brings_water=True,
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
