"""One way to explain a record: a process, and a story of what else moved PV.

    PV(t) = level + slope·(the shape's response to CO) + Σ size·(each effect in the story)

The level, the slope and the sizes enter linearly, so they are solved for exactly at each trial of
the shape and of the effects' times.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hxsim.fitting.models.least_squares import descend
from hxsim.fitting.models.noise import slow_share
from hxsim.fitting.models.process_types import ProcessType
from hxsim.fitting.models.record import Record
from hxsim.fitting.models.transfer_function import Dynamics
from hxsim.inputs.arrays import Floats

LONGEST_DELAY = 0.9  # of the time watched


class Story(NamedTuple):
    """What happened besides the logged moves of CO. The plain story is that nothing did."""

    # How the record starts, if not at rest:
    stepped: float | None = None  # CO had just been stepped: this share of the delay was yet to run
    moving: bool = False  # PV was already on its way somewhere
    # What the model handed to the user leaves out:
    drift: bool = False
    loads: tuple[float, ...] = ()  # the times of load steps
    zero: bool = False  # the process has a factor (1 + lead·s); an inverse response if lead < 0

    @property
    def start(self) -> "Story":
        return Story(self.stepped, self.moving)

    @property
    def kind(self) -> tuple[int, ...]:
        """The story without its times."""
        return self.stepped is not None, self.moving, self.drift, len(self.loads), self.zero

    @property
    def is_upset(self) -> bool:
        return self.drift or bool(self.loads)

    @property
    def times(self) -> list[float]:
        """The unknowns that do not enter linearly."""
        return [*([] if self.stepped is None else [self.stepped]), *self.loads]

    def at(self, times: Floats) -> "Story":
        if self.stepped is None:
            return self._replace(loads=tuple(times))
        return self._replace(stepped=times[0], loads=tuple(times[1:]))


def effects(record: Record, shape: Dynamics, story: Story) -> dict[str, Floats]:
    """What each linear unknown adds to PV, for a size of 1."""
    time, elapsed = record.time, record.time - record.time[0]
    moves = record.move_times, record.levels
    found = {"level": np.ones(len(time)), "slope": shape.response(*moves, time)}
    if story.stepped is not None:
        found["stepped"] = shape.step(elapsed - story.stepped * shape.delay)
    if story.moving:  # with the level, these two make up any free response
        found["unbalanced"] = shape.step(elapsed)
        if shape.lag:
            found["coasting"] = shape.impulse(elapsed)
    if story.drift:
        found["drift"] = elapsed
    for number, onset in enumerate(story.loads):
        found[f"load {number}"] = shape.step(time - onset)
    if story.zero:  # s·G(s), as a difference over a hundredth of a sample
        moment = record.period / 100
        found["zero"] = (shape.response(*moves, time + moment) - found["slope"]) / moment
    return found


def regress(columns: Floats, target: Floats) -> Floats:
    """Least squares for target ≈ sizes @ columns. Columns that are alike share their part."""
    products = columns @ columns.T
    norms = np.sqrt(np.diag(products)) + 1e-150
    correlations = products / np.outer(norms, norms) + 1e-13 * np.eye(len(norms))
    return np.asarray(np.linalg.solve(correlations, columns @ target / norms) / norms)


@dataclass(frozen=True, eq=False)
class Candidate:
    record: Record
    family: ProcessType
    shape: Dynamics
    story: Story

    @cached_property
    def _solution(self) -> tuple[dict[str, float], Floats]:
        named = effects(self.record, self.shape, self.story)
        columns, mean = np.array(list(named.values())), self.record.pv.mean()
        sizes = regress(columns, self.record.pv - mean)
        sizes[0] += mean
        return dict(zip(named, sizes.tolist(), strict=True)), self.record.pv - sizes @ columns

    @property
    def sizes(self) -> dict[str, float]:
        return self._solution[0]

    @property
    def residuals(self) -> Floats:
        return self._solution[1]

    @property
    def slope(self) -> float:
        return self.sizes["slope"]

    @property
    def is_backwards(self) -> bool:
        """Whether the gain has the sign of the controller's inverse, not the process's."""
        return self.slope * self.record.sign < 0

    @property
    def fitted(self) -> Floats:
        return self.record.pv - self.residuals

    @cached_property
    def rmse(self) -> float:
        return float(np.sqrt(np.mean(self.residuals**2)))

    @cached_property
    def misfit(self) -> float:
        return slow_share(self.residuals, self.fitted)

    @property
    def unknowns(self) -> int:
        shaping = len(self.family.coordinates(self.shape)) + 1
        return len(self.sizes) + shaping + len(self.story.times)

    def part(self, *names: str) -> Floats:
        """What the effects whose names start so add to PV."""
        total = np.zeros(len(self.record.time))
        for name, effect in effects(self.record, self.shape, self.story).items():
            if name.startswith(names):
                total += self.sizes[name] * effect
        return total

    @cached_property
    def response(self) -> Floats:
        """What CO's logged moves do to PV."""
        return self.part("slope", "zero")

    @cached_property
    def start_effect(self) -> Floats:
        """What PV does because it was not at rest."""
        return self.part("stepped", "unbalanced", "coasting")

    def refined(self, tolerance: float = 1e-4) -> "Candidate":
        """The least-squares fit nearest to this one, with the same type and kind of story."""
        record, family, story = self.record, self.family, self.story
        coordinates = family.coordinates(self.shape)
        count = len(coordinates)

        def at(point: Floats) -> Candidate:
            shape = family.shape(point[:count], float(point[count]))
            return Candidate(record, family, shape, story.at(point[count + 1 :]))

        def residuals(point: Floats) -> Floats:
            trial = at(point)
            return record.pv - record.pv.mean() if trial.is_backwards else trial.residuals

        # A time may move by about as long as the response takes.
        pace = min(self.shape.slow_time, record.watched / 4) + self.shape.delay + record.period
        is_stepped, loads = story.stepped is not None, len(story.loads)
        bounds = [
            *family.bounds(record),
            (0, LONGEST_DELAY * record.watched),
            *[(0, 1)] * is_stepped,
            *[(record.time[0], record.time[-1])] * loads,
        ]
        strides = [*[1] * count, pace, *[1] * is_stepped, *[pace] * loads]
        low, high = np.array(bounds, float).T
        start = np.array([*coordinates, self.shape.delay, *story.times])
        return at(descend(residuals, start, (low, high), np.array(strides), tolerance))
