"""The search for every explanation of a record that deserves a hearing."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

import numpy as np

from hxsim.fitting.models.candidate import Candidate, Story
from hxsim.fitting.models.process_types import (
    FIRST_ORDER,
    INTEGRATING,
    OSCILLATING,
    PROCESS_TYPES,
    TWO_LAGS,
    ProcessType,
    lag_limits,
)
from hxsim.fitting.models.record import Record
from hxsim.fitting.models.transfer_function import Dynamics
from hxsim.fitting.search.starting_points import DelayScan, likeliest_load, strongest_frequency
from hxsim.inputs.arrays import Floats

Progress = Callable[[float, str], None]
_HEAD = 0.4  # of the time after the bump


def condense(record: Record) -> Record:
    """The record at the coarsest resolution that a rough first-order fit says it can bear."""
    if record.is_short:
        return record
    shapes = [Dynamics(1 / lag, 0, 0) for lag in _time_constants(record, apart=4)]
    rough = DelayScan(record).starts(shapes, moving=not record.knows_earlier_co)[0]
    lag = min(rough.slow_time, record.watched)
    return record.condensed(min(max(rough.delay / 5, lag / 50), lag / 3))


def _time_constants(record: Record, apart: float) -> Floats:
    shortest, longest = lag_limits(record)
    count = max(round(math.log(longest / shortest / 100, apart)), 2)
    return np.geomspace(5 * shortest, longest / 20, count)


class Search:
    """Fits each type under each story."""

    def __init__(self, record: Record) -> None:
        self._record, self._scan = record, DelayScan(record)
        self._found: list[Candidate] = []

    def run(self, progress: Progress) -> list[Candidate]:
        # The simple types go first, as their fits are where the others start from.
        for done, family in enumerate((FIRST_ORDER, INTEGRATING, TWO_LAGS, OSCILLATING)):
            progress(done / (len(PROCESS_TYPES) + 1), f"Fitting the {family.key} model")
            starts = list(self._starts(family))
            self._found += starts
            # An upset can pass for an unsettled start, so it is also tried on a start at rest.
            for fit in dict.fromkeys((starts[0], _closest(starts))):
                self._found += self._with_more(fit)
            self._found += self._upset_later(family)
        progress(len(PROCESS_TYPES) / (len(PROCESS_TYPES) + 1), "Looking for other explanations")
        self._found += self._afterthoughts()
        # With too few rows for its unknowns, a story fits whatever happened.
        most = len(self._record.time) / 2
        return _distinct([f for f in self._found if f.story == Story() or f.unknowns <= most])

    def _starts(self, family: ProcessType) -> Iterator[Candidate]:
        """The plain story first, then the other ways in which the record may start."""
        record, shapes = self._record, self._trial_shapes(family)

        def scanned(moving: bool) -> list[Dynamics]:
            return self._scan.starts(shapes, moving=moving)[:3]

        at_rest = self._fit(family, scanned(moving=False), [Story()], descents=2)
        yield at_rest
        if record.knows_earlier_co and record.bump_time <= record.time[2]:
            return  # the response to that step could not be told from any other start
        moving = self._fit(family, [at_rest.shape, *scanned(moving=True)], [Story(moving=True)])
        yield moving
        if record.knows_earlier_co:
            return
        likely = [at_rest.shape, moving.shape]
        for supposed in record.stepped_from_its_extremes():
            likely += DelayScan(supposed).starts(shapes, moving=False)[:2]
        shares = (0.3, 0.7, 1.0)
        stepped = self._fit(family, likely, [Story(share) for share in shares], descents=2)
        yield stepped
        stories = [Story(share, moving=True) for share in shares]
        yield self._fit(family, [stepped.shape, moving.shape], stories)

    def _trial_shapes(self, family: ProcessType) -> list[Dynamics]:
        """Without their delays, which the scan finds."""
        if family is FIRST_ORDER:
            return [Dynamics(1 / lag, 0, 0) for lag in _time_constants(self._record, apart=2)]
        times = _time_constants(self._record, apart=3)
        if family is INTEGRATING:
            return [Dynamics(0, lag, 0) for lag in times[times < self._record.watched]]
        pairs = [(time, 1.2 if family is TWO_LAGS else 0.5) for time in times]
        if family is OSCILLATING:
            # Light damping needs the frequency nearly right. It shows in what simpler types miss.
            for simpler in (self._found[0], _closest(self._found)):
                frequency = strongest_frequency(self._record, simpler.residuals)
                pairs += [(1 / frequency, zeta) for zeta in (0.02, 0.08, 0.25)]
        return [family.shape(np.log(pair), 0) for pair in pairs]

    def _fit(
        self, family: ProcessType, shapes: list[Dynamics], stories: list[Story], descents: int = 1
    ) -> Candidate:
        """Descends from the most promising of these trials, and of simpler types' fits."""
        trials = [
            Candidate(self._record, family, shape, story) for shape in shapes for story in stories
        ]
        trials += self._borrowed(family, stories[0])
        trials.sort(key=_rank)
        return _closest(trial.refined() for trial in trials[:descents])

    def _borrowed(self, family: ProcessType, like: Story) -> Iterator[Candidate]:
        """Two lags border on every other type, so each can start from its neighbour's fit."""
        for fit in self._found:
            if fit.story.kind != like.kind:
                continue
            leak, lag, delay = fit.shape
            if family is TWO_LAGS:
                leak = leak or 0.05 / self._record.duration
                for share in (0.05, 0.5):
                    moved = min(share * max(delay, self._record.period), 0.2 / leak)
                    shape = Dynamics(leak, lag + moved, max(delay - moved, 0))
                    yield Candidate(self._record, family, shape, fit.story)
            elif family is OSCILLATING and fit.family is TWO_LAGS:
                yield Candidate(self._record, family, fit.shape, fit.story)

    def _with_more(self, fit: Candidate) -> Iterator[Candidate]:
        """The fit with each further thing that may have happened."""
        yield self._fit(fit.family, [fit.shape], [_with_a_load(fit).story])
        if fit.family is not INTEGRATING:  # where a drift is an unbalanced start
            yield self._fit(fit.family, [fit.shape], [fit.story._replace(drift=True)])
        if fit.family in (TWO_LAGS, INTEGRATING):
            # So far an inverse response has passed for delay, and a lead for a shorter lag.
            leak, lag, delay = fit.shape
            shapes = [
                Dynamics(leak, lag + delay / 3, delay / 3),
                Dynamics(leak / 2, 2 * lag + delay, delay),
            ]
            story = fit.story._replace(zero=True)
            yield _closest(Candidate(fit.record, fit.family, s, story).refined() for s in shapes)

    def _upset_later(self, family: ProcessType) -> list[Candidate]:
        """A large upset leads a fit to the whole record astray, so start from before it."""
        head = self._record.head(_HEAD)
        shapes = DelayScan(head).starts(self._trial_shapes(family), moving=False)[:3]
        early = _closest(Candidate(head, family, shape, Story()) for shape in shapes).refined()
        begun = _with_a_load(Candidate(self._record, family, early.shape, Story()))
        return [begun.refined(), _with_a_load(begun).refined()]

    def _afterthoughts(self) -> Iterator[Candidate]:
        """A second load, as when the first one ends, and a delay half a cycle away."""
        upset = _closest(fit for fit in self._found if len(fit.story.loads) == 1)
        plain = _closest(fit for fit in self._found if fit.story == fit.story.start)
        echo = self._scan.echo(plain.shape, moving=plain.story.moving)
        yield _with_a_load(upset).refined()
        if echo:
            yield Candidate(self._record, plain.family, echo, plain.story).refined()


def _with_a_load(fit: Candidate) -> Candidate:
    return replace(fit, story=fit.story._replace(loads=(*fit.story.loads, likeliest_load(fit))))


def _distinct(fits: list[Candidate]) -> list[Candidate]:
    """An explanation that was found twice must not count twice."""

    def is_same(one: Candidate, other: Candidate) -> bool:
        is_alike = one.family is other.family and one.story.kind == other.story.kind
        return is_alike and bool(np.std(one.response - other.response) < 0.1 * one.rmse)

    kept: list[Candidate] = []
    for fit in sorted(fits, key=_rank):
        if not any(is_same(fit, other) for other in kept):
            kept.append(fit)
    return kept


def _rank(fit: Candidate) -> tuple[bool, float]:
    return fit.is_backwards, fit.rmse


def _closest(fits: Iterable[Candidate]) -> Candidate:
    return min(fits, key=_rank)
