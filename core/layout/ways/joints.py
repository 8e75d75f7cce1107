"""The points of a tree at which a new main may begin."""

from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Floats, Ints, Mask
from ..land.collectors import turn_between
from ..land.ground import Ground
from .legs import COST, LEVEL, RIDGE, SPARE, Legs, along_legs, survey_legs

LEAST_JOIN = np.radians(33)
SHARPEST_JOIN = np.radians(110)  # Beyond this a branch would discharge against the flow.
JOIN_LENGTH = 8.0  # Metres from its joint within which a branch is still beside its main.
SHORTEST_LEG = 5.0


@dataclass(frozen=True)
class Joints:
    """By joint: the node on whose leg it lies, the share of the way up that, and its heading. An outlet has none."""

    node: Ints
    share: Floats
    xy: Floats
    heading: Floats
    state: Floats
    at_head: Mask
    taken: Mask | None = None  # The fine cells of all the pipes.

    @staticmethod
    def at_outlets(xy: Floats, levels: Floats) -> "Joints":
        state = np.zeros((5, len(xy)))
        state[LEVEL] = state[RIDGE] = levels
        state[SPARE] = np.inf
        return Joints(np.arange(len(xy)), np.ones(len(xy)), xy, 0 * xy, state, np.zeros(len(xy), dtype=bool))

    def followed_by(self, more: "Joints") -> "Joints":
        return Joints(
            np.r_[self.node, more.node],
            np.r_[self.share, more.share],
            np.r_[self.xy, more.xy],
            np.r_[self.heading, more.heading],
            np.c_[self.state, more.state],
            np.r_[self.at_head, more.at_head],
            more.taken,
        )

    @property
    def at_outlet(self) -> Mask:
        return ~self.heading.any(axis=1)

    def with_pumps(self, ground: Ground) -> "Joints":
        """Each with a lift station, above which a main may lie as deep as any."""
        state = self.state.copy()
        state[LEVEL] = np.fmin(state[LEVEL], ground.height(*self.xy.T) - ground.main_depth)
        state[RIDGE] = np.fmin(state[RIDGE], ground.aim_at(*self.xy.T))
        return replace(self, state=state)

    def arrive(self, ground: Ground, joint: Ints, end: Floats, upsizing: float) -> tuple[Floats, Legs]:
        """The state after a first leg from each of these joints. Its cost is infinite where none can be laid."""
        at_outlet = self.at_outlet[joint]
        legs = survey_legs(ground, self.xy[joint], end, np.where(at_outlet[:, None], self.xy[joint], np.nan))
        state = along_legs(ground, self.state[:, joint], legs, np.arange(len(joint)), upsizing)
        turn = turn_between(self.heading[joint], legs.heading)
        fair = at_outlet | np.where(self.at_head[joint], turn < np.pi / 2, (turn > LEAST_JOIN) & (turn < SHARPEST_JOIN))
        fair &= legs.open & (legs.length >= min(SHORTEST_LEG, ground.step))
        if self.taken is not None:
            fair &= ~legs.any(self.taken.take(ground.fine.index(legs.x, legs.y)) & (legs.along > JOIN_LENGTH))
        state[COST, ~fair] = np.inf
        return state, legs
