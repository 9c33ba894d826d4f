"""What older links said through names and flags, and newer ones say outright.

A link without `role` or `origin` marked the present settings by the name "As found" or by a
typed gain, and the search's result by its name. Only this module reads meaning into a name.
"""

import re
from dataclasses import replace

from hxsim.control.tuning import Tuning, present_among
from hxsim.scenario.provenance import Origin, is_given, with_origin
from hxsim.scenario.values import LIMITS, AnyScenario, Values

_AS_FOUND = "as found"
_ESTIMATED = "Estimated from the trend"
_BEST = re.compile(r"Best for (setpoint|load), Ms [\d.]+")
_STATED_BY_A_PRINTER = (*LIMITS, "co_span", "sp")


def upgraded(scenario: AnyScenario) -> AnyScenario:
    """Spell out the roles and origins that an older link implies. No number changes."""
    tunings = [_with_implied_origin(scenario, tuning) for tuning in scenario.tunings]
    present = [index for index, each in enumerate(scenario.tunings) if _implies_present(each)]
    if present and not present_among(tunings):
        first = min(present, key=lambda index: tunings[index].name.lower() != _AS_FOUND)
        tunings[first] = replace(tunings[first], role="now")
    if tuple(tunings) != scenario.tunings:
        scenario = replace(scenario, tunings=tuple(tunings))
    if "printer" in scenario.source_flags and not scenario.stated:
        stated = [key for key in _STATED_BY_A_PRINTER if is_given(scenario, key)]
        scenario = with_origin(scenario, stated, Origin.FILE)
    return scenario


def unambiguous(scenario: AnyScenario) -> AnyScenario:
    """Prepare a scenario for its link, so that `upgraded` reads nothing more into it.

    The two flags of older links stay true, for the scripts that look at them.
    """
    flags = {*scenario.source_flags} - {"found"}
    if any(tuning.origin == "fitted" and tuning.role == "now" for tuning in scenario.tunings):
        flags.add("found")
    if not {*scenario.stated} & {*_STATED_BY_A_PRINTER}:
        flags.discard("printer")
    if flags != {*scenario.source_flags}:
        scenario = replace(scenario, source_flags=tuple(flags))
    tunings = tuple(
        replace(tuning, origin="typed") if _would_be_misread(scenario, tuning) else tuning
        for tuning in scenario.tunings
    )
    return scenario if tunings == scenario.tunings else replace(scenario, tunings=tunings)


def _would_be_misread(scenario: Values, tuning: Tuning) -> bool:
    return _implies_present(tuning) or _with_implied_origin(scenario, tuning) != tuning


def _implies_present(tuning: Tuning) -> bool:
    if tuning.rule != "manual" or tuning.origin or tuning.role:
        return False
    return tuning.gain is not None or tuning.name.lower() == _AS_FOUND


def _with_implied_origin(scenario: Values, tuning: Tuning) -> Tuning:
    if tuning.rule != "manual" or tuning.origin:
        return tuning
    was_found = tuning.name.lower() == _AS_FOUND and "found" in scenario.source_flags
    if was_found or tuning.name == _ESTIMATED:
        return replace(tuning, origin="fitted")
    return replace(tuning, origin="best") if _BEST.fullmatch(tuning.name) else tuning
