"""The rules of construction that are not settings, and the settings that depend on the kind of pipe."""

from ..settings.pipes import PipeSettings
from .model import Kind

OUTLET_ZONE = 10.0  # metres around an outlet, in which cover, depth and the boundary are waived
RIGHT_OF_WAY = 100.0  # metres from the field to the furthest outlet that needs no easement
CLEAR_OF_EXISTING_MAIN = 1.0  # metres in plan: any nearer, a pipe must pass over or under it
CROSSING_CLEARANCE = 0.15  # metres between the walls of the two pipes
WALL_SHARE = 0.08  # A pipe's wall or its corrugation, as a share of its inside diameter.
ON_THE_MAIN = 2.0  # metres from an existing main to an outlet that ties into it
BOUNDARY_TOLERANCE = 0.98  # metres that a pipe may stray over the boundary
JOINT = 0.1  # metres in plan: ends this close together meet
RISER_DROP = 0.5  # metres: a pipe that arrives higher than this above its receiver's invert needs a riser
RIGID_LENGTH = 6.0  # metres of rigid, sealed pipe at an open outlet
MAX_TURN = {Kind.LATERAL: (30.0, 10.0), Kind.MAIN: (100.0, 20.0), Kind.INTERCEPTOR: (100.0, 20.0)}  # degrees in metres
ID_PREFIX = {Kind.LATERAL: "L", Kind.MAIN: "M", Kind.INTERCEPTOR: "I"}

# Rules of the trade. A breach can be built, but a contractor would draw it otherwise.
SHORTEST_LATERAL = 30.0  # metres that are worth setting the machine in
STRAIGHT_MOUTH = 15.0  # metres at the mouth of a lateral in which it runs straight,
MOUTH_TURN = 15.0  # to within this many degrees
SIDE_BY_SIDE = 0.4  # of the soil's spacing: pipes that are closer than this,
SIDE_BY_SIDE_ANGLE = 20.0  # and parallel to within this many degrees,
SIDE_BY_SIDE_LENGTH = 30.0  # for more than this many metres, do the work of one
TEES_APART = 1.0  # metres along a receiver that two fittings need
SHORTEST_GRADE = 10.0  # metres in which a machine settles on a grade
STEEPEST_DIVE = 0.05  # A pipe that falls this much more steeply than the ground,
LEAST_DIVE = 0.2  # and so gains this many metres of depth, needs a drop structure.
NECK = 10.0  # metres: a main may pass through the setback where the field is narrower than this


def greatest_depth(kind: Kind, settings: PipeSettings) -> float:
    return settings.max_lateral_depth if kind is Kind.LATERAL else settings.max_main_depth
