"""The search for a dry field at the least cost, step by step."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from random import Random

import numpy as np

from ..network.build import build_network
from ..network.lines import chainage
from ..network.model import Kind, Network
from ..progress import Progress
from ..site.limits import MAX_PIPES, refuse_beyond
from ..site.model import Block, Site
from ..units import HECTARE
from .drawing.blocks import blocks_of
from .drawing.ends import Ends
from .drawing.lines import Drawing
from .drawing.routes import routes_of
from .effort import ONE_BLOCK, Effort, efforts
from .interceptors.laying import given_lines, left_out, with_interceptors
from .interceptors.seepage import find_seeps
from .laterals.placing import place_rows
from .laterals.sides import banks_of
from .mains.given import with_one_pipe, with_own_mains
from .mains.growth import grown, hollows_first, start
from .mains.herringbone import as_herringbone
from .mains.sketch import LEFT_FOR_GOOD, Sketch
from .plots import Plots
from .rows.zoning import zonings
from .standing import Standing
from .ways.reach import Reach

OPENING, CLOSING = (6.0, 3.0), 1.7
"""Mains count for this many times their price at first, so that the land which is cheap to drain shapes the tree."""


RESERVES = (1.3, 1.8)
"""Where sizing finds a main overloaded, the mains are routed again with cover for this many times their flow."""


@dataclass(frozen=True)
class Undrawn:
    """A sketch, by how it compares with that of a plan at the same stage."""

    rows: str
    times_the_cost: float
    more_wet_ha: float


@dataclass(frozen=True)
class Candidate:
    network: Network
    blocks: list[Block]
    warnings: list[str]
    wet_ha: float  # By the quick water table.
    untidiness: float  # In money.
    whole: bool = True  # Grading and sizing cut none of it back.
    runner_up: Undrawn | None = None


class Search:
    def __init__(self, reach: Reach, standing: Standing, whole: Site | None = None) -> None:
        """Give the `whole` site where the search has only a part of it to lay."""
        self.ground, self.router, self.standing = reach.ground, reach.router, standing
        self.site, self.plots, self.seeps = whole or self.ground.site, Plots(reach), find_seeps(self.ground)
        count = self.plots.laterals.sum() / self.ground.settings.max_lateral_length
        refuse_beyond(MAX_PIPES, count, "The plan would have at least {} pipes", "Design the land as several fields.")

    def plans(self, progress: Progress, with_a_runner_up: bool = False) -> list[Candidate]:
        """Each with its own bearing or its own mains. None, if no pipe can reach the land.

        Where only one is drawn, the next sketch is its `runner_up`, unless that is asked for as a plan too.
        """
        if not self.plots.count:
            return []
        tries = efforts(self.ground.settings.search, self.plots.hectares) if self.ground.within is None else [ONE_BLOCK]
        plans, steps = [], _shares(progress, [sum(effort.closing) for effort in tries])
        for seed, (effort, step) in enumerate(zip(tries, steps, strict=True)):
            opened, warnings = self._opened(effort, seed, step.part(0, 0.4))
            alone = len(tries) == len(effort.closing) == 1 and len(opened) > 1
            closing = effort.closing * (2 if alone and with_a_runner_up else 1)
            for (sketch, random), rounds, part in zip(
                opened, closing, _shares(step.part(0.4, 1), closing), strict=False
            ):
                plan = self._closed(sketch, random, rounds, effort.ends, part)
                runner_up = _compared(opened[1][0], opened[0][0]) if alone and not with_a_runner_up else None
                plans.append(replace(plan, warnings=[*warnings, *plan.warnings], runner_up=runner_up))
        return plans

    def _opened(self, effort: Effort, seed: int, progress: Progress) -> tuple[list[tuple[Sketch, Random]], list[str]]:
        """A rough tree of mains for each promising bearing, the best first, and the warnings about own mains."""
        progress(0.0, "Choosing bearings")
        receiving = [each for each in self.standing.collectors if each.kind is Kind.MAIN]
        starts = [start(self.plots, zoning, receiving) for zoning in zonings(self.plots, receiving, effort.bearings)]
        given, warnings = with_own_mains(starts[0], self.router)
        given = with_one_pipe(given) if self.plots.too_small_for_rows else given
        given, opened = with_interceptors(given, self.router, self.seeps, first=True), []
        for number, step in enumerate(_shares(progress, [1] * max(len(starts), len(effort.closing)))):
            step(0.0, "Routing mains")
            random = Random(100 * seed + number)
            sketch = hollows_first(replace(starts[number % len(starts)], tree=given.tree), self.router, random)
            for thrift, part in zip(OPENING, _shares(step, OPENING), strict=True):
                sketch = grown(sketch, self.router, random, thrift, effort.opening, part)
            opened.append((sketch, random))
        return sorted(opened, key=lambda each: each[0].promise), warnings

    def _closed(self, sketch: Sketch, random: Random, rounds: int, passes: int, progress: Progress) -> Candidate:
        progress(0.0, "Drawing a plan")
        sketch = as_herringbone(sketch) if self.ground.settings.pattern == "herringbone" else sketch
        sketch = grown(sketch, self.router, random, CLOSING, rounds, progress.part(0, 0.3))
        sketch = with_interceptors(sketch, self.router, self.seeps, first=False)
        sketch = grown(sketch, self.router, random, 1.0, rounds, progress.part(0.3, 0.6))
        plan = self._drawn(sketch, passes, progress.part(0.6, 1))
        for reserve in RESERVES:
            if not plan.whole:
                sketch = grown(sketch.with_reserve(reserve), self.router, random, 1.0, rounds, progress.part(1, 1))
                plan = self._drawn(sketch, passes, progress.part(1, 1))
        return plan

    def _drawn(self, sketch: Sketch, passes: int, progress: Progress) -> Candidate:
        """Rows at their spacings, their ends by the water table, and then every pipe graded and sized."""
        ground, standing = self.ground, self.standing
        banks = banks_of(sketch, given_lines(ground, self.seeps), standing.collectors)
        drawing = Drawing(ground, banks.collectors, place_rows(self.plots, banks))
        ends = Ends(drawing, self.plots.table)
        ends.improve(passes, progress.part(0.1, 0.7))
        blocks, names = blocks_of(drawing, ends.length)
        routes, outlets = routes_of(drawing, ends.length, names, standing)
        site, objective = replace(self.site, outlets=tuple(outlets)), ground.objective
        network = build_network(
            routes,
            outlets,
            site,
            ground.demand,
            ground.settings,
            objective.catalogue,
            trim=True,
            progress=progress.part(0.7, 1),
            former=standing.former,
            prices=objective.prices,
        )
        drawn, built = sum(chainage(route.xy)[-1] for route in routes), sum(pipe.length for pipe in network.pipes)
        warnings = left_out(ground, sketch.tree, self.seeps)
        return Candidate(
            network, blocks, warnings, ends.wet_ha, drawing.untidiness(ends.length), built > drawn - ground.step * 4
        )


def _compared(other: Sketch, chosen: Sketch) -> Undrawn:
    """Each is taken to drain later the same part of what it has left."""
    zones, more = other.zones, float(other.left.sum() - chosen.left.sum())
    wet = LEFT_FOR_GOOD * more
    cost = (other.promise - chosen.promise - wet) / max(chosen.promise - LEFT_FOR_GOOD * chosen.left.sum(), 1e-9)
    return Undrawn(
        zones.surveys[0].pattern.name, 1 + float(cost), wet / max(zones.ground.objective.wet * HECTARE, 1e-9)
    )


def _shares(progress: Progress, weights: Sequence[float]) -> list[Progress]:
    edges = np.cumsum([0, *weights]) / max(sum(weights), 1)
    return [progress.part(*each) for each in pairwise(edges.tolist())]
