"""The before-and-after sheet: what the controller has now, and what to type in its place."""

from functools import lru_cache
from typing import Any

from dash import html

from hxsim.advice.improvement import improvement
from hxsim.advice.likeness import differences
from hxsim.inputs.errors import InputError
from hxsim.inputs.numerals import exact, readable, rounded
from hxsim.study import faceplate
from hxsim.study.before_after import Change
from hxsim.study.own_form import form_of, missing_span
from hxsim.study.runs import ControlledRun
from hxsim.study.scenario import Scenario
from hxsim.study.suiting import period_origin
from hxsim.study.units import Units
from hxsim.web.bridge.markup import elements
from hxsim.web.controls import attributes, button, live_text, revealer, swatched, verdict_mark


def sheet(scenario: Scenario, runs: list[ControlledRun]) -> list[Any]:
    """Only the question while a span is missing, as a sheet with gaps would still be used."""
    if fault := missing_span(scenario):
        span = exact(rounded(scenario.co_max - scenario.co_min, 12))
        confirm = button(f"Its full range is {limits_in_words(scenario)}", "co_span", span)
        question = [html.P(fault.reason), confirm if fault.field == "co_span" else None]
        return [html.Div(question, className="notice")]
    change = Change.among(runs)
    roles = {role: run for role, run in zip(("Now", "Proposed"), change, strict=True) if run}
    try:
        columns = [{line.name: line for line in faceplate.lines(run)} for run in roles.values()]
    except InputError:
        return []
    names = dict.fromkeys(name for column in columns for name in column)
    head = [html.Th([role, " ", swatched(run)]) for role, run in roles.items()]
    verdicts = [html.Td(verdict_mark(run)) for run in roles.values()]
    rows = [_row(name, tuple(column.get(name) for column in columns)) for name in names]
    table = [
        html.Thead(html.Tr([html.Th(form_of(scenario).label), *head])),
        html.Tbody([*rows, html.Tr([html.Th("Verdict", scope="row"), *verdicts])]),
    ]
    remarks = [_heading(change.now is not None), *map(html.P, _remarks(change))]
    if origin := period_origin(scenario):
        remarks.append(_period(origin, form_of(scenario).period.is_fixed))
    return [html.Table(table, **attributes(aria_label="Before and after")), html.Div(remarks)]


def limits_in_words(scenario: Scenario) -> str:
    high = Units.of(scenario).quantity(scenario.co_max, "{co}", 8)
    return f"{readable(scenario.co_min, 8)} to {high}"


@lru_cache(maxsize=2)
def _heading(has_now: bool) -> Any:
    title = "Before and after, " if has_now else "Proposed settings, "
    return elements(html.H2([title, live_text("today")]))


@lru_cache(maxsize=256)  # an edit leaves most rows as they were, and components are slow to build
def _row(name: str, lines: tuple[faceplate.Line | None, ...]) -> Any:
    """What is the same before and after is said once, so that the changes stand out."""
    is_same = len(set(lines)) < len(lines)
    cells = [
        html.Td([html.B(line.value), " ", html.Small(line.unit)] if line else "off")
        for line in (lines[:1] if is_same else lines)
    ]
    if is_same:
        cells.append(html.Td("the same", className="absent"))
    return elements(html.Tr([html.Th(name, scope="row"), *cells]))


def _remarks(change: Change) -> list[str]:
    now, proposed = change
    remarks = [improvement(now, proposed)] if now and proposed else []
    for run in filter(None, change):
        remarks += [f"{run.name} has the wrong direction for this process."] * run.has_wrong_sign
    remarks += [differences(proposed)] if proposed else []
    return [remark for remark in remarks if remark]


@lru_cache(maxsize=8)
def _period(origin: str, is_fixed: bool) -> Any:
    change = None if is_fixed else revealer("Set it", "#dt")
    return elements(html.P([f"The sample period is {origin}. ", change], className="help"))
