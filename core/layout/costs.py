"""What the search trades off, all in metres of lateral."""

from dataclasses import dataclass

import os


def P(n, d):
    return float(os.environ.get("FD_" + n, d))


@dataclass(frozen=True)
class Costs:
    main: float = P("MAIN", 2.0)  # For each metre.
    junction: float = P("J", 20.0)
    outlet: float = 60.0
    bend: float = P("BEND", 15.0)
    block: float = P("BLOCK", 60.0)  # Setting out one more main.
    bearing: float = P("BEARING", 300.0)  # Setting out one more direction of rows.
    downhill: float = P("DOWN", 1.5)  # Added to each metre that runs down steep land.
    worth: float = P("WORTH", 3.5)
