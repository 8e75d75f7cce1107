"""The search for a dry field at the least cost, step by step."""

from dataclasses import dataclass, replace
from random import Random

import numpy as np

from ..network.build import build_network
from ..network.model import Kind, Network
from ..progress import Progress
from ..site.limits import MAX_PIPES, refuse_beyond
from ..site.model import Block, Site
from .drawing import Drawing
from .effort import Effort, efforts
from .interceptors.laying import given_lines, left_out, with_interceptors
from .interceptors.seepage import find_seeps
from .laterals.banks import banks_of
from .laterals.blocks import blocks_of
from .laterals.ends import Ends
from .laterals.herringbone import as_herringbone
from .laterals.rows import place_rows
from .laterals.zoning import zonings
from .mains.given import with_own_mains
from .mains.growth import grown, hollows_first, start
from .mains.sketch import Sketch
from .outlets.reach import Reach
from .plots import Plots
from .routes import routes_of
from .standing import Standing

OPENING, CLOSING = (6.0, 3.0), (1.7, 1.0)
"""Mains count for this many times their price at first, so that the land which is cheap to drain shapes the tree."""


@dataclass(frozen=True)
class Plan:
    network: Network
    blocks: list[Block]
    warnings: list[str]
    wet_ha: float  # By the quick water table.


class Search:
    def __init__(self, reach: Reach, standing: Standing, whole: Site | None = None) -> None:
        """Give the `whole` site where the search has only a part of it to lay."""
        self.site = whole or reach.ground.site
        self.ground, self.router, self.standing = reach.ground, reach.router, standing
        self.plots, self.seeps = Plots(reach), find_seeps(reach.ground)
        count = self.plots.laterals.sum() / self.ground.settings.max_lateral_length
        refuse_beyond(MAX_PIPES, count, "The plan would have at least {} pipes", "Design the land as several fields.")

    def plans(self, progress: Progress) -> list[Plan]:
        """Several, each with its own bearing or its own mains. None, if no pipe can reach the land."""
        if not self.plots.count:
            return []
        tries = efforts(self.ground.settings.search, self.plots.count * self.plots.area / 1e4)
        shares = np.cumsum([0, *(effort.plans * effort.closing for effort in tries)])
        parts = (progress.part(*each / shares[-1]) for each in np.c_[shares[:-1], shares[1:]])
        return [plan for seed, effort in enumerate(tries) for plan in self._plans(effort, seed, next(parts))]

    def _plans(self, effort: Effort, seed: int, progress: Progress) -> list[Plan]:
        plots, router, opened = self.plots, self.router, list[tuple[Sketch, Random]]()
        progress(0.0, "Choosing bearings")
        receiving = [each for each in self.standing.collectors if each.kind is Kind.MAIN]
        starts = [start(plots, zoning, receiving) for zoning in zonings(plots, receiving, effort.bearings)]
        given, warnings = with_own_mains(starts[0], router)
        given = with_interceptors(given, router, self.seeps, first=True)
        for number, sketch in enumerate(starts):
            step, random = (
                progress.part(*0.4 * np.array([number, number + 1]) / len(starts)),
                Random(100 * seed + number),
            )
            step(0.0, "Routing mains")
            sketch = hollows_first(replace(sketch, tree=given.tree), router, random)
            opened.append((grown(sketch, router, random, OPENING, effort.opening, step), random))
        opened.sort(key=lambda each: each[0].promise)
        plans = []
        for number, (sketch, random) in enumerate(opened[: effort.plans]):
            step = progress.part(*(0.4 + 0.6 * np.array([number, number + 1]) / effort.plans))
            step(0.0, f"Drawing plan {number + 1}")
            sketch = as_herringbone(sketch) if self.ground.settings.pattern == "herringbone" else sketch
            sketch = grown(sketch, router, random, CLOSING[:-1], effort.closing, step.part(0, 0.3))
            sketch = with_interceptors(sketch, router, self.seeps, first=False)
            sketch = grown(sketch, router, random, CLOSING[-1:], effort.closing, step.part(0.3, 0.6))
            plans.append(self._drawn(sketch, effort, warnings, step.part(0.6, 1)))
        return plans

    def _drawn(self, sketch: Sketch, effort: Effort, warnings: list[str], progress: Progress) -> Plan:
        ground, objective = self.ground, self.ground.objective
        banks = banks_of(sketch, given_lines(ground, self.seeps))
        banks = replace(
            banks,
            collectors=[*(each for each in self.standing.collectors if each.kind is not Kind.MAIN), *banks.collectors],
        )
        drawing = Drawing(ground, banks.collectors, place_rows(self.plots, banks))
        ends = Ends(drawing, self.plots.table)
        ends.improve(effort.ends, progress.part(0.1, 0.7))
        blocks, names = blocks_of(drawing, ends.length)
        routes, outlets = routes_of(drawing, ends.length, names, self.standing)
        site = replace(self.site, outlets=tuple(outlets))
        step = progress.part(0.7, 1)
        network = build_network(
            routes,
            outlets,
            site,
            ground.demand,
            ground.settings,
            objective.catalogue,
            trim=True,
            progress=step,
            former=self.standing.former,
        )
        return Plan(network, blocks, [*warnings, *left_out(ground, sketch.tree, self.seeps)], ends.wet_ha)
