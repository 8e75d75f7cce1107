"""The rules of construction that are not settings, and the settings that depend on the kind of pipe."""

from ..settings.pipes import PipeSettings
from .model import Kind

OUTLET_ZONE = 10.0  # metres around an outlet, in which cover, depth and the boundary are waived
RIGHT_OF_WAY = 100.0  # metres from the field to the furthest outlet that needs no easement
CLEAR_OF_EXISTING_MAIN = 1.0  # metres in plan
BOUNDARY_TOLERANCE = 0.98  # metres that a pipe may stray over the boundary
JOINT = 0.1  # metres in plan: ends this close together meet
RISER_DROP = 0.5  # metres: a pipe that arrives higher than this above its receiver's invert needs a riser
RIGID_LENGTH = 6.0  # metres of rigid, sealed pipe at an open outlet
MAX_TURN = {Kind.LATERAL: (30.0, 10.0), Kind.MAIN: (100.0, 20.0), Kind.INTERCEPTOR: (100.0, 20.0)}  # degrees in metres
ID_PREFIX = {Kind.LATERAL: "L", Kind.MAIN: "M", Kind.INTERCEPTOR: "I"}


def greatest_depth(kind: Kind, settings: PipeSettings) -> float:
    return settings.max_lateral_depth if kind is Kind.LATERAL else settings.max_main_depth
