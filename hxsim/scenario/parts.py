"""The parts of a loop that a scenario describes."""

from __future__ import annotations

from dataclasses import replace
from itertools import product
from typing import TYPE_CHECKING, Any

from hxsim.control.controller import Output
from hxsim.control.load import LoadPath
from hxsim.control.processes import PROCESSES, Process

if TYPE_CHECKING:
    from hxsim.scenario.scenario import Scenario


def model_of(scenario: Scenario) -> Process:
    """The process that the rules tune for."""
    kind = PROCESSES[scenario.process]
    return kind(**{key: getattr(scenario, key) for key in kind.parameters()})


def plant_of(scenario: Scenario) -> Process:
    """The process that is simulated. It has the model's type."""
    model = model_of(scenario)
    own = {key: getattr(scenario, f"plant_{key}") for key in vars(model)}
    differences = {key: value for key, value in own.items() if value is not None}
    return replace(model, **differences) if differences else model


def plausible_plants(scenario: Scenario) -> list[Process]:
    """The plant at the ends of what its fit leaves open. Without a fit there are none.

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
    """What makes this process a scenario's model."""
    return {"process": model.key, **vars(model)}


def output_of(scenario: Scenario) -> Output:
    return Output(scenario.co0, scenario.co_min, scenario.co_max)


def load_path_of(scenario: Scenario) -> LoadPath:
    return LoadPath(scenario.load_kp, scenario.load_tp, scenario.load_theta)


def has_load_path(scenario: Scenario) -> bool:
    """Whether there is a load, and it is more than an offset at the process's input."""
    return bool(scenario.load) and load_path_of(scenario) != LoadPath()


def unused_schedule(scenario: Scenario) -> str:
    return "co" if scenario.mode == "closed" else "sp"


def change_times(scenario: Scenario) -> list[float]:
    """When the changes that apply in the scenario's mode are scheduled."""
    driving = scenario.sp if scenario.mode == "closed" else scenario.co
    return [time for time, _ in driving + scenario.load]
