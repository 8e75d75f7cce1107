"""Where the mains lie when one is dragged by a bend or by a straight stretch. Regrading then mends the laterals."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ....core.arrays import Floats

_JOINT = 0.05  # Ends this near are one point, in metres or feet.
_STRAIGHT = np.radians(1.0)  # A vertex that turns less is a grade break or a change of size, and no bend.


@dataclass(frozen=True, eq=False)
class Line:
    """A main or an interceptor, drawn downstream."""

    xy: Floats
    drains_to: str


class MainDrag:
    """`lines` are by id. A press within `reach` of a bend takes hold of that, and any other of the stretch."""

    def __init__(self, lines: Mapping[str, Line], held: str, press: Floats, reach: float) -> None:
        self._lines, self._press = lines, np.asarray(press, dtype=float)
        self._run = _Run(lines, held)
        bends, at = self._run.bends, self._run.locate(self._press)
        gaps = np.hypot(*(self._run.points(bends[:-1]) - self._press).T)  # The mouth stays on its receiver.
        self._bend = int(gaps.argmin()) if gaps.min() <= reach else None
        self._stretch = int(np.clip(np.searchsorted(bends, at), 1, len(bends) - 1)) - 1

    def moved(self, to: Floats) -> dict[str, Floats]:
        """The new course of each line that moves."""
        shift, bends = np.asarray(to, dtype=float) - self._press, self._run.bends
        held = [self._bend]
        if self._bend is None:
            held = [self._stretch, self._stretch + 1]
            along = np.subtract(*self._run.points(bends[held]))
            shift = shift - along * (shift @ along) / (along @ along)
            if held[1] == len(bends) - 1:  # A new bend leads back to the mouth.
                link = min(1.5 * float(np.hypot(*shift)), (bends[-1] - bends[-2]) / 2)
                bends = np.insert(bends, -1, bends[-1] - max(link, 2 * _JOINT))
        shifts = np.zeros((len(bends), 2))
        shifts[held] = shift
        return self._carried(self._run, bends, shifts)

    def _carried(self, run: "_Run", bends: Floats, shifts: Floats) -> dict[str, Floats]:
        """A run with its bends shifted, and the branches whose mouths go with it."""

        def shift_at(distances: Floats) -> Floats:
            return np.column_stack([np.interp(distances, bends, axis) for axis in shifts.T])

        moved = {}
        for name, own in run.distances.items():
            new = [at for at in bends if own[0] < at < own[-1] and np.abs(own - at).min() > _JOINT]
            distances = np.sort(np.r_[own, new])
            if shift_at(distances).any():
                moved[name] = run.points(distances) + shift_at(distances)
        for name, line in self._lines.items():
            if line.drains_to in moved and name not in run.distances:
                branch = _Run(self._lines, name, mouth=name)
                at_mouth = np.zeros((len(branch.bends), 2))
                at_mouth[-1] = shift_at(np.array([run.locate(line.xy[-1])]))[0]
                moved = self._carried(branch, branch.bends, at_mouth) | moved
        return moved


class _Run:
    """The pieces that follow each other end to end, through `held`. At a fork it takes the straighter way."""

    def __init__(self, lines: Mapping[str, Line], held: str, mouth: str = "") -> None:
        names = [held]
        while names[-1] != mouth and (lower := lines[names[-1]].drains_to) in lines and lower not in names:
            if not _meets(lines[names[-1]], lines[lower]):
                break
            names.append(lower)
        while uppers := [n for n, line in lines.items() if _feeds(line, names[0], lines) and n not in names]:
            names.insert(0, min(uppers, key=lambda n: _turns(np.r_[lines[n].xy[-2:], lines[names[0]].xy[1:2]])[0]))
        self._xy = np.concatenate([lines[names[0]].xy[:1], *(lines[name].xy[1:] for name in names)])
        self._along = np.r_[0.0, np.hypot(*np.diff(self._xy, axis=0).T).cumsum()]
        starts = np.cumsum([0, *(len(lines[name].xy) - 1 for name in names)])
        self.distances = {name: self._along[a : b + 1] for name, a, b in zip(names, starts, starts[1:], strict=False)}
        self.bends = self._along[np.r_[True, _turns(self._xy) > _STRAIGHT, True]]

    def points(self, distances: Floats) -> Floats:
        return np.column_stack([np.interp(distances, self._along, axis) for axis in self._xy.T])

    def locate(self, point: Floats) -> float:
        """How far from the upper end the nearest place is."""
        starts, steps = self._xy[:-1], np.diff(self._xy, axis=0)
        shares = np.clip(((point - starts) * steps).sum(axis=1) / np.maximum((steps**2).sum(axis=1), 1e-12), 0, 1)
        nearest = np.hypot(*(starts + shares[:, None] * steps - point).T).argmin()
        return float(self._along[nearest] + shares[nearest] * np.hypot(*steps[nearest]))


def _meets(upper: Line, lower: Line) -> bool:
    return bool(np.hypot(*(upper.xy[-1] - lower.xy[0])) <= _JOINT)


def _feeds(upper: Line, lower: str, lines: Mapping[str, Line]) -> bool:
    return upper.drains_to == lower and _meets(upper, lines[lower])


def _turns(xy: Floats) -> Floats:
    """The angle at each inner vertex."""
    east, north = np.diff(xy, axis=0).T
    return np.abs((np.diff(np.arctan2(north, east)) + np.pi) % (2 * np.pi) - np.pi)
