"""The mains that the designer drew."""

import numpy as np
import shapely

from ..network import lines
from ..network.connect import connect_lines
from ..network.model import Kind
from ..units import LENGTH
from .ground import count_leading, stations
from .joining import JOIN_LENGTH
from .links import start_for
from .mains import Main, first_sharp_bend
from .sketch import Sketch


def lay_own_mains(sketch: Sketch) -> list[str]:
    """Returns a warning for each main that could not be used whole."""
    ground = sketch.board.ground
    site, drawn = ground.site, [shapely.get_coordinates(line) for line in ground.site.own_mains]
    found = connect_lines(drawn, [Kind.MAIN] * len(drawn), site.outlets, site.terrain)
    warnings = []
    for route, source in zip([*found.routes, *found.stranded], found.sources, strict=True):
        xy, name = route.xy[::-1], f"Own main {source + 1}"
        start = start_for(sketch, xy[0], xy, JOIN_LENGTH)
        if start is None:
            warnings.append(f"{name} is left out: its water cannot get to an outlet by gravity.")
            continue
        xy = np.vstack([start.xy, xy[1:]])
        line, from_outlet = stations(xy), start.heading is None
        lowest, possible = ground.main_levels(line, start.level, sketch.board.clearance(0), from_outlet, drawn=True)
        count = count_leading(possible & (line.chainage < first_sharp_bend(xy)))
        if count < len(possible):
            cause = (
                "it bends too sharply there. Round the corner."
                if possible[count]
                else "beyond that it leaves the field, or cannot keep its cover and grade. Move it to follow the fall."
            )
            where = LENGTH.show(line.chainage[count], ground.settings.units, 0)
            warnings.append(f"{name} is cut off {where} from its lower end: {cause}")
        if count > JOIN_LENGTH:
            kept = lines.part(xy, 0, line.chainage[count - 1])
            sketch.add(Main(kept, start.parent, line[:count], lowest[:count], kept_whole=True))
    return warnings
