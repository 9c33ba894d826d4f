"""The table of scores and margins, a row per tuning."""

import re
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any, NamedTuple

from dash import html
from dash.development.base_component import Component

from hxsim.inputs.errors import InputError
from hxsim.scenario.controller_form import form_of
from hxsim.scenario.units import Units
from hxsim.simulation import scores
from hxsim.simulation.run import ControlledRun, has_derivative
from hxsim.simulation.time_grid import Step
from hxsim.vendor.settings import settings_of
from hxsim.web.bridge.markup import elements
from hxsim.web.controls import heading, swatched, table, verdict_mark

# A number, or words on why there is none.
Cell = float | str
_NONE, _RISEN = "–", "at 90 %"


class Column(NamedTuple):
    title: str
    unit: str
    cell: Callable[[ControlledRun], Cell]
    decides: bool = True  # a choice between tunings; the others are shown on request


def _timed(run: ControlledRun, time: float | None, missed: str, steps: list[Step]) -> Cell:
    if missed != _RISEN and run.failure:
        return "never"
    if time is not None:
        return time
    if missed != _RISEN and (offset := run.lasting_offset(steps[0])):
        size = Units.of(run.scenario).quantity(abs(offset), "{pv}", 2)
        return _two_lines("never: offset", size)
    following = run.interruption(steps[0])
    until = Units.of(run.scenario).duration(following.time if following else run.grid.duration)
    return _two_lines(f"not {missed}", f"by {until}")


def _two_lines(*lines: str) -> str:
    return " ".join(line.replace(" ", "\u00a0") for line in lines)  # it may break only between


def _overshoot(run: ControlledRun) -> Cell:
    return round(step.overshoot_pct, 1) if (step := run.step_scores) else "no step"


def _rise(run: ControlledRun) -> Cell:
    step = run.step_scores
    return _timed(run, step.rise_time, _RISEN, run.setpoint_steps) if step else "no step"


def _settling(run: ControlledRun) -> Cell:
    step = run.step_scores
    return _timed(run, step.settling_time, "settled", run.setpoint_steps) if step else "no step"


def _peak(run: ControlledRun) -> Cell:
    return load.peak_deviation if (load := run.load_scores) else "no load"


def _recovery(run: ControlledRun) -> Cell:
    load = run.load_scores
    return _timed(run, load.recovery_time, "back", run.load_steps) if load else "no load"


def _margin(name: str) -> Callable[[ControlledRun], Cell]:
    def cell(run: ControlledRun) -> Cell:
        if not run.margins:
            return _NONE
        value: float | None = getattr(run.margins, name)
        return "no limit" if value is None else value  # the loop's gain is below 1 throughout

    return cell


def _setting(index: int, run: ControlledRun) -> Cell:
    try:
        return settings_of(run.scenario, run.tuning)[index] or _NONE
    except InputError as fault:
        return "cannot hold it" if fault.field == "form" else "needs a span"


def _direction(run: ControlledRun) -> Cell:
    return re.split("[,:]", form_of(run.scenario).direction(run.controller.kc))[0]


@lru_cache(maxsize=16)
def _setting_columns(names: tuple[str, ...], units: tuple[str, ...]) -> list[Column]:
    """A name's last word is its symbol."""
    return [
        Column(name.split()[-1], unit, partial(_setting, index))
        for index, (name, unit) in enumerate(zip(names, units, strict=True))
    ]


_DIRECTION = Column("Direction", "", _direction)
_NOISE_GAIN = Column("Noise gain", "{co}/{pv}", lambda run: run.noise_gain, decides=False)
_STEP = [
    Column("Overshoot", "%", _overshoot),
    Column("Rise", "{time}", _rise, decides=False),
    Column("Settling", "{time}", _settling),
]
_LOAD = [
    Column("Load peak", "{pv}", _peak),
    Column("Recovery", "{time}", _recovery),
]
_WHOLE_RUN = [
    Column("IAE", "{pv}·{time}", lambda run: run.iae, decides=False),
    Column("CO travel", "{co}", lambda run: scores.travel(run.co)),
    Column("Gain margin", "×", _margin("gain"), decides=False),
    Column("Phase margin", "°", _margin("phase_deg"), decides=False),
    Column("Delay margin", "{time}", _margin("delay_s"), decides=False),
    Column("Ms", "", _margin("ms")),
]


def score_table(runs: list[ControlledRun]) -> Component:
    units, form = Units.of(runs[0].scenario), form_of(runs[0].scenario)
    columns = [
        *_setting_columns(form.names, form.units)[: 3 if has_derivative(runs) else 2],
        *([] if form.has_signs else [_DIRECTION]),
        *(_STEP if any(run.step_scores for run in runs) else []),
        *(_LOAD if any(run.load_scores for run in runs) else []),
        *_WHOLE_RUN,
        *([_NOISE_GAIN] if has_derivative(runs) or runs[0].scenario.noise else []),
    ]
    columns = [each for each in columns if each.decides or runs[0].scenario.scores == "all"]
    rows = [
        [
            html.Th(swatched(run), scope="row"),
            html.Td(verdict_mark(run)),
            *(_cell(column.cell(run), column.unit, units) for column in columns),
        ]
        for run in runs
    ]
    return table("Scores", _head(tuple(columns), units), rows)


@lru_cache(maxsize=16)  # the same at every edit, and components are slow to build
def _head(columns: tuple[Column, ...], units: Units) -> Any:
    head = [heading(column.title, units.label(column.unit)) for column in columns]
    return elements([heading("Tuning"), heading("Verdict"), *head])


def _cell(cell: Cell, unit: str, units: Units) -> Any:
    return _drawn(cell, "absent") if isinstance(cell, str) else _drawn(units.number(cell, unit))


@lru_cache(maxsize=1024)  # an edit leaves most cells as they were
def _drawn(text: str, class_name: str | None = None) -> Any:
    return elements(html.Td(text, className=class_name))
