"""The parts of a loop that a scenario describes."""

from dataclasses import replace
from itertools import product
from typing import Any

from hxsim.control.controller import Output
from hxsim.control.load import LoadPath
from hxsim.control.processes import PROCESSES, Process
from hxsim.control.tuning import MAX_TUNINGS
from hxsim.scenario.values import Values


def model_of(scenario: Values) -> Process:
    """Build the process that the rules tune for."""
    kind = PROCESSES[scenario.process]
    return kind(**{key: getattr(scenario, key) for key in kind.parameters()})


def plant_of(scenario: Values) -> Process:
    """Build the process that is simulated: the model, with the real plant's own values."""
    model = model_of(scenario)
    given = {key: getattr(scenario, f"plant_{key}") for key in vars(model)}
    differences = {key: value for key, value in given.items() if value is not None}
    return replace(model, **differences) if differences else model


def plausible_plants(scenario: Values) -> list[Process]:
    """List the plants at the corners of the fit's uncertainty. Without a fit there are none.

    The gain and the first slope are given apart, as a short record fixes only the slope, and a
    slow log only the gain. A gentler start or less dead time is no danger.
    """
    if not (scenario.source_gain or scenario.source_slope > 1 or scenario.source_delay):
        return []
    plant = plant_of(scenario)
    plant = replace(plant, theta=plant.theta + scenario.source_delay)
    ends = product(scenario.source_gain or (1,), (1, scenario.source_slope))
    return [plant.scaled(gain=gain, lags=gain / slope) for gain, slope in ends]


def keywords_of(model: Process) -> dict[str, Any]:
    """Return the keywords that make this process a scenario's model."""
    return {"process": model.key, **vars(model)}


def output_of(scenario: Values) -> Output:
    return Output(scenario.co0, scenario.co_min, scenario.co_max)


def load_path_of(scenario: Values) -> LoadPath:
    return LoadPath(scenario.load_kp, scenario.load_tp, scenario.load_theta)


def has_load_path(scenario: Values) -> bool:
    """Tell whether there is a load, and it is more than an offset at the process's input."""
    return bool(scenario.load) and load_path_of(scenario) != LoadPath()


def unused_schedule(scenario: Values) -> str:
    """Name the schedule that the mode ignores: the manual output, or else the setpoint."""
    return "co" if scenario.mode == "closed" else "sp"


def change_times(scenario: Values) -> list[float]:
    """List the times, in seconds, of the changes that apply in the scenario's mode."""
    driving = scenario.sp if scenario.mode == "closed" else scenario.co
    return [time for time, _ in driving + scenario.load]


def is_heat_exchanger(scenario: Values) -> bool:
    """Tell whether this is still the front page's example, give or take a few values."""
    is_alike = scenario.kp < 0 and (scenario.pv0, scenario.pv_unit) == (Values.pv0, Values.pv_unit)
    return is_alike and scenario.process in ("first-order", "two-lags") and not scenario.source


def colours_of(scenario: Values) -> list[int]:
    """List each tuning's place in the palette, from 0: as the link says, or the first one free."""
    said = [int(colour) - 1 for colour in scenario.colours]
    free = [colour for colour in range(MAX_TUNINGS) if colour not in said]
    return [*said, *free][: len(scenario.tunings)]
