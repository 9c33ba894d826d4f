"""Which stretch of a run is looked at. Times are seconds."""

import math
from dataclasses import replace

import numpy as np

from hxsim.inputs.numerals import decade, rounded
from hxsim.inputs.parameters import Span
from hxsim.scenario.parts import change_times
from hxsim.scenario.scenario import Scenario
from hxsim.scenario.units import Units
from hxsim.simulation.run import Run, controlled
from hxsim.simulation.scores import SETTLING_BAND


def time_window(scenario: Scenario) -> Span:
    """Return the user's zoom, or else the run from a little before its first change."""
    if scenario.zoom and _overlaps(scenario.zoom, (0, scenario.duration)):
        return max(scenario.zoom[0], 0), min(scenario.zoom[1], scenario.duration)
    first = _first_change(scenario)
    lead = (scenario.duration - first) / 10
    mark = Units.of(scenario).seconds
    mark *= decade(10 * lead / mark) / 2
    return max(math.floor((first - lead) / mark) * mark, 0), scenario.duration


def response_window(scenario: Scenario, runs: list[Run]) -> Span:
    """Find the stretch from just before the first change until every run has come to rest."""
    first = _first_change(scenario)
    later = (time for time in change_times(scenario) if time > first)
    end = min([scenario.duration, *later])
    length = min(1.3 * max(_moving_until(run, first, end) - first for run in runs), end - first)
    length = max(length, 10 * max(run.grid.dt for run in runs))
    return rounded(max(first - length / 12, 0), 9), rounded(first + length, 9)


def _moving_until(run: Run, start: float, end: float) -> float:
    time = run.grid.times()
    inside = (time >= start) & (time <= end)
    pv = run.true_pv[inside]
    if not pv.size:
        return start
    moving = np.abs(pv - pv[-1]) > SETTLING_BAND * np.ptp(pv)
    return float(time[inside][moving].max(initial=start))


def without_empty_zooms(scenario: Scenario, runs: list[Run]) -> Scenario:
    """Drop any zoom that an edit has left without data, as it would look like a broken plot."""
    if not (scenario.zoom or scenario.zoom_pv or scenario.zoom_co):
        return scenario
    if scenario.zoom and not _overlaps(scenario.zoom, (0, scenario.duration)):
        scenario = replace(scenario, zoom=None)
    start, end = time_window(scenario)

    def holds(zoom: Span, signals: list[tuple[Run, str]]) -> bool:
        for run, name in signals:
            shown = getattr(run, name)[int(start / run.grid.dt) : math.ceil(end / run.grid.dt) + 1]
            if shown.size and _overlaps(zoom, (shown.min(), shown.max())):
                return True
        return False

    loops = controlled(runs)
    upper = [*((run, "pv") for run in runs), *((run, "sp") for run in loops)]
    lower = [*((run, "co") for run in runs), *((run, "coi") for run in loops)]
    if scenario.zoom_pv and not holds(scenario.zoom_pv, upper):
        scenario = replace(scenario, zoom_pv=None)
    if scenario.zoom_co and not holds(scenario.zoom_co, lower):
        scenario = replace(scenario, zoom_co=None)
    return scenario


def _first_change(scenario: Scenario) -> float:
    return min((time for time in change_times(scenario) if time < scenario.duration), default=0)


def _overlaps(zoom: Span, data: Span) -> bool:
    return bool(zoom[0] < data[1] and zoom[1] > data[0])
