"""Where a sticking valve stands, for a whole record of CO and for many valves at once."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hxsim.inputs.arrays import Floats


class Friction(NamedTuple):
    band: float  # how far CO must reverse before it moves, in CO's units
    slip: float = 0.0  # the jump that it then makes, from 0 to `band`
    slack: float = 0.0  # at the start: −1 if it last moved up, 1 if down, or anything between
    slides: bool = True  # on with CO after a jump, as in Kano's model; else it sticks again


def positions(co: Floats, valves: Sequence[Friction]) -> Floats:
    """A row for each valve, by the rule of `control.valve`."""
    band, slip, slack, slides = np.array(valves, float).T
    breakaway, trail = (band + slip) / 2, (band - slip) / 2
    position, direction = co[0] + slack * trail, np.zeros(len(valves))
    found = np.empty((len(co), len(valves)))
    moves = np.diff(co, prepend=co[0])
    for row, (level, move) in enumerate(zip(co.tolist(), moves.tolist(), strict=True)):
        push = level - position
        direction = np.sign(push) * ((np.abs(push) > breakaway) | (direction * move > 0))
        position = found[row] = np.where(direction, level - direction * trail, position)
        direction *= slides
    return found.T
