"""Changing the type of process, so that what is on the page stays valid and recognisable."""

from dataclasses import replace
from typing import Any

from hxsim.control.processes import PROCESSES, Process
from hxsim.control.tuning import FOR_ANY_PROCESS
from hxsim.editing.tunings import nearest_valid
from hxsim.inputs.numerals import rounded
from hxsim.inputs.parameters import kinds, replace_valid
from hxsim.scenario.parts import model_of, plant_of
from hxsim.scenario.scenario import Scenario

PLANT_AS_MODELLED: dict[str, Any] = {k: None for k in kinds(Scenario) if k.startswith("plant_")}
_DIGITS = 4


def with_type(scenario: Scenario, key: str) -> Scenario:
    """Change the type. The model, the plant and the loads become their likenesses in it."""
    if key == scenario.process:
        return scenario
    old = model_of(scenario)
    model, plant = (_likeness(each, key) for each in (old, plant_of(scenario)))
    earlier = PROCESSES[key](**{name: getattr(scenario, name) for name in vars(model)})
    is_way_back = _likeness(earlier, old.key) == old == plant_of(scenario)
    if is_way_back and earlier.gain_key != old.gain_key:  # a rate cannot hold both Kp and Tp
        model = plant = earlier
    changes = vars(model) | {
        f"plant_{name}": value for name, value in vars(plant).items() if value != vars(model)[name]
    }
    if model.load_unit != old.load_unit:  # it takes the same output to cancel it
        ratio = old.steady_output(0, 1) / model.steady_output(0, 1)
        if scenario.load_unit or scenario.load_kp != 1:  # it has a unit of its own
            changes["load_kp"] = rounded(scenario.load_kp * ratio, _DIGITS)
        else:
            changes["load"] = [(at, rounded(load * ratio, _DIGITS)) for at, load in scenario.load]
    # A likeness beyond a parameter's range is left out. Not every rule suits every type.
    blank = replace(scenario, process=key, tunings=(FOR_ANY_PROCESS,), **PLANT_AS_MODELLED)
    switched, _ = replace_valid(blank, changes)
    return replace(switched, tunings=tuple(nearest_valid(switched, t) for t in scenario.tunings))


def _likeness(process: Process, key: str) -> Process:
    likeness = PROCESSES[key].resembling(process.outline)
    derived = {
        name: rounded(value, _DIGITS)
        for name, value in vars(likeness).items()
        if value != vars(process).get(name)
    }
    return replace(likeness, **derived)
