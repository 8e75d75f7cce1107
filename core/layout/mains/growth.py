"""Growing a tree of mains: to the hollows first, and then by branches and small changes for as long as they pay."""

from collections.abc import Sequence
from random import Random

import numpy as np

from ...arrays import Floats
from ...progress import Progress
from ..laterals.survey import RowSurvey
from ..laterals.zones import Zones
from ..laterals.zoning import Zoning
from ..objective import ANOTHER_MAIN
from ..plots import Plots
from .appraisal import Appraiser
from .branches import USUAL_DETOUR, Branches
from .collector import Collector
from .moves import Moves
from .router import Router
from .sketch import Sketch
from .tree import OUTLET, Change, Node, Tree

TARGETS = 20  # The points to which branches are tried in a round.
MOVES, MOVES_A_LEG = 96, 4  # Those that are appraised at once, and how many a round tries for each leg.
USUAL_FIELD = 100e4  # m2. A larger one gets more rounds and more targets.
NO_DEPTH_TO_SPARE = 0.25  # Metres. Land is a hollow where a main can lie less than this below the drain depth.
SPARE_DEPTH = 0.3  # Metres below the drain depth at which a branch aims to arrive.
MOST_HOLLOWS = 6
SETTLED = 0.005  # Of the price of the mains. A round that saves less is the last at its thrift.


def start(plots: Plots, zoning: Zoning, standing: Sequence[Collector]) -> Sketch:
    """With nothing but the outlets."""
    outlets = plots.ground.site.outlets
    zones = Zones([RowSurvey(plots, pattern, zone) for pattern, zone in zoning])
    appraiser = Appraiser(zones, np.array([outlet.invert for outlet in outlets]), standing)
    return Sketch(appraiser, Tree([Node(outlet.x, outlet.y, OUTLET) for outlet in outlets]))


def hollows_first(sketch: Sketch, router: Router, random: Random) -> Sketch:
    """Only the deepest way reaches a hollow, and a main that is laid for other land may bar it."""
    zones, ground = sketch.appraiser.zones, router.ground
    spare = ground.aim_at(zones.x, zones.y) - zones.plots.reach.deepest_at(zones.x, zones.y)
    for _ in range(round(MOST_HOLLOWS * np.sqrt(_size(router)))):
        before, targets = sketch, sketch.wanting(random, TARGETS, (spare < NO_DEPTH_TO_SPARE) & (spare > -ground.cover))
        if (sketch := _branched(sketch, router, random, targets, 10 * USUAL_DETOUR, 1.0)) is before:
            break
    return sketch


def grown(
    sketch: Sketch, router: Router, random: Random, thrifts: Sequence[float], rounds: int, progress: Progress
) -> Sketch:
    """Mains count for each of `thrifts` times their price in turn. A round tries branches, then small changes."""
    ground, size = router.ground, _size(router)
    turns = [thrift for thrift in thrifts for _ in range(round(rounds * np.sqrt(size)))]
    east, north = sketch.appraiser.zones.surveys[0].pattern.heading(np.zeros(1))
    settled, pumps, rows = None, ground.settings.pumps != "never", float(np.arctan2(north, east)[0])
    for done, thrift in enumerate(turns):
        if thrift == settled:
            continue
        before = sketch.total_at(thrift)
        if sketch.left.sum() > thrift * ANOTHER_MAIN * ground.objective.lateral:
            targets = sketch.wanting(random, round(TARGETS * np.sqrt(size)))
            sketch = _branched(sketch, router, random, targets, USUAL_DETOUR * (10 if done % 2 else 1), thrift)
        for _ in range(2 + round(MOVES_A_LEG * len(sketch.tree.legs) / MOVES / np.sqrt(size))):
            progress(done / len(turns))
            moves = Moves(sketch.tree, random, ground.step, sketch.wanting(random, 40), pumps, rows)
            sketch = sketch.best_of(moves.some(MOVES), thrift)
        settled = thrift if before - sketch.total_at(thrift) < SETTLED * sketch.appraisal.mains[0] else None
    return sketch


def _size(router: Router) -> float:
    """How many times as large as USUAL_FIELD the land is, if it is larger."""
    return max(router.ground.extent.area / USUAL_FIELD, 1.0)


def _branched(sketch: Sketch, router: Router, random: Random, targets: Floats, detour: float, thrift: float) -> Sketch:
    """Each branch is tried as it is, and with one more leg to other wet land."""
    if not len(targets):
        return sketch
    ground, wanting, changes = router.ground, sketch.wanting(random, 5 * len(targets)), list[Change]()
    levels = ground.aim_at(*targets.T) - SPARE_DEPTH
    for pumped in (False, True) if ground.settings.pumps != "never" else (False,):
        for _, branch in Branches(sketch, router, detour, pumped).to(targets, levels):
            head = max(branch)
            away = np.hypot(*(wanting - branch[head][:2]).T)
            ends = (min(random.choices(range(len(wanting)), k=among), key=away.__getitem__) for among in (1, 4, 12))
            changes += [branch, *(branch | {head + 1: Node.at(wanting[end], head)} for end in ends)]
    return sketch.best_of(changes, thrift)
