"""Which of a scenario's values the page chose, and which the user did."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

from hxsim.scenario.parts import unused_schedule

if TYPE_CHECKING:
    from hxsim.scenario.scenario import Scenario

# The values that the page may choose while the user has not, and what it calls them.
GUESSABLE = {
    "sp": "setpoint step",
    "co": "output step",
    "duration": "duration",
    "dt": "sample period",
    "time_unit": "time unit",
    "co_min": "lower limit",
    "co_max": "upper limit",
    "co_span": "output span",
    "pv_unit": "PV unit",
    "co_unit": "output unit",
    "noise": "noise",
    "resolution": "sensor resolution",
    "valve_band": "valve dead band",
    "valve_slip": "valve slip",
}
LIMITS = ("co_min", "co_max")


def _is_default(scenario: Scenario, key: str) -> bool:
    return bool(getattr(scenario, key) == getattr(type(scenario), key))


def is_chosen(scenario: Scenario, key: str) -> bool:
    """Whether the user set this value, so that the page must leave it alone."""
    return key in scenario.own or not (_is_default(scenario, key) or key in scenario.auto)


def guessed_keys(scenario: Scenario) -> list[str]:
    """Those whose values the page chose, and that are in use."""
    return [key for key in scenario.auto if key not in (unused_schedule(scenario), "co_span")]


def has_guessed_limits(scenario: Scenario) -> bool:
    return any(key in scenario.auto for key in LIMITS)


def as_chosen(scenario: Scenario, keys: Iterable[str]) -> Scenario:
    """The user set these, so the page leaves them alone from now on."""
    chosen = {key for key in keys if key in GUESSABLE}
    if not chosen:
        return scenario
    at_default = {key for key in chosen if _is_default(scenario, key)}
    return replace(
        scenario,
        auto=tuple({*scenario.auto} - chosen),
        own=tuple({*scenario.own} - chosen | at_default),
    )


def as_guessed(scenario: Scenario, keys: Collection[str]) -> Scenario:
    """The page chose these. One that is at its default needs no mark, unless it would then pass
    for a span, or it is a log's period that only happens to be the default.
    """
    always = ["co_max", "co_span", *(["dt"] if scenario.source_dt else [])]
    marked = {key for key in keys if key in always or not _is_default(scenario, key)}
    return replace(
        scenario,
        auto=tuple({*scenario.auto} - {*keys} | marked),
        own=tuple({*scenario.own} - {*keys}),
    )
