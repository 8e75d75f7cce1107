"""Seeded chance, so that a plan can be repeated."""

from collections.abc import Iterator, Sequence
from typing import TypeVar

import numpy as np

from ...arrays import Floats, Ints

Item = TypeVar("Item")


class Dice:
    def __init__(self, seed: int) -> None:
        self._generator = np.random.default_rng(seed)
        self._throws = self._endless()

    def _endless(self) -> Iterator[float]:
        while True:  # One at a time would take longer than the moves that they choose.
            yield from self._generator.random(1024).tolist()

    def chance(self, probability: float) -> bool:
        return next(self._throws) < probability

    def between(self, low: float, high: float) -> float:
        return low + (high - low) * next(self._throws)

    def pick(self, items: Sequence[Item]) -> Item:
        return items[int(len(items) * next(self._throws))]

    def by_weight(self, weights: Floats, count: int) -> Ints:
        """Indices, each as likely as its weight. None if all weights are zero."""
        running = np.cumsum(weights)
        if not running.size or running[-1] <= 0:
            return np.zeros(0, dtype=np.intp)
        return running.searchsorted(running[-1] * self._generator.random(count), "right")

    def near(self, points: Floats, place: Sequence[float], among: int) -> Floats:
        """The nearest to `place` of so many points, drawn by chance."""
        drawn = points[[int(len(points) * next(self._throws)) for _ in range(among)]]
        return drawn[np.hypot(*(drawn - place).T).argmin()]
