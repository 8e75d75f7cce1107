"""Growing a tree of mains: to the hollows first, and then by branches and small changes for as long as they pay."""

from collections.abc import Sequence
from random import Random

import numpy as np

from ...arrays import Floats
from ...progress import Progress
from ..land.collectors import Collector
from ..objective import ANOTHER_MAIN
from ..plots import Plots
from ..rows.row_survey import RowSurvey
from ..rows.zones import Zones
from ..rows.zoning import Zoning
from ..ways.router import Router
from .appraisal import Appraiser
from .branches import USUAL_DETOUR, Branches
from .moves import Moves
from .sketch import Sketch
from .tree import OUTLET, Change, MainsTree, Node

TARGETS = 20  # The points to which branches are tried in a round.
MOVES, MOVES_A_LEG = 96, 4  # Those that are appraised at once, and how many a round tries for each leg.
USUAL_FIELD = 100e4  # m2. A larger one gets more rounds and more targets.
NO_DEPTH_TO_SPARE = 0.25  # Metres. Land is a hollow where a main can lie less than this below the drain depth.
SPARE_DEPTH = 0.3  # Metres below the drain depth at which a branch aims to arrive.
MOST_HOLLOWS = 6
NEXT_TO_NOTHING, MUCH = 0.0005, 0.01  # Of the total.
MOST_OVERTIME = 4


def start(plots: Plots, zoning: Zoning, standing: Sequence[Collector]) -> Sketch:
    """With nothing but the outlets."""
    outlets = plots.ground.site.outlets
    zones = Zones([RowSurvey(plots, pattern, zone) for pattern, zone in zoning])
    return Sketch(Appraiser(zones, standing), MainsTree([Node(outlet.x, outlet.y, OUTLET) for outlet in outlets]))


def hollows_first(sketch: Sketch, router: Router, random: Random) -> Sketch:
    """Only the deepest way reaches a hollow, and a main that is laid for other land may bar it."""
    zones, ground = sketch.zones, router.ground
    spare = ground.aim_at(zones.x, zones.y) - zones.plots.reach.deepest_at(zones.x, zones.y)
    for _ in range(round(MOST_HOLLOWS * np.sqrt(_size(router)))):
        before, targets = sketch, sketch.wanting(random, TARGETS, (spare < NO_DEPTH_TO_SPARE) & (spare > -ground.cover))
        if (sketch := _branched(sketch, router, random, targets, 10 * USUAL_DETOUR, 1.0)) is before:
            break
    return sketch


def grown(sketch: Sketch, router: Router, random: Random, thrift: float, rounds: int, progress: Progress) -> Sketch:
    """Mains count for `thrift` times their price. A round tries new branches, and then many small changes.

    It stops sooner if a round saves next to nothing. At their true price, it goes on while a round saves much.
    """
    ground, size = router.ground, np.sqrt(_size(router))
    east, north = sketch.zones.surveys[0].pattern.heading(np.zeros(1))
    least_batches, rounds, rows = rounds, round(rounds * size), float(np.arctan2(north, east)[0])
    for done in range(rounds * (MOST_OVERTIME if thrift == 1 else 1)):
        before = sketch.total_at(thrift)
        if sketch.left.sum() > thrift * ANOTHER_MAIN * ground.objective.lateral:
            targets = sketch.wanting(random, round(TARGETS * size))
            sketch = _branched(sketch, router, random, targets, USUAL_DETOUR * (10 if done % 2 else 1), thrift)
        for _ in range(max(least_batches, 2 + round(MOVES_A_LEG * len(sketch.tree.legs) / MOVES / size))):
            progress(min(done / rounds, 1))
            moves = Moves(sketch.tree, random, ground, sketch.wanting(random, 2 * TARGETS), rows)
            sketch = sketch.best_of(moves.some(MOVES), thrift)
        saved = (before - sketch.total_at(thrift)) / max(sketch.total_at(thrift), 1e-9)
        if saved < (MUCH if done + 1 >= rounds else NEXT_TO_NOTHING):
            break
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
