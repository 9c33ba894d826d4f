"""Rows of scheduled changes: setpoint, manual output and load."""

from dash import html
from dash.development.base_component import Component

from hxsim.editing.entries import SCHEDULE_COLUMNS
from hxsim.inputs.parameters import MAX_CHANGES, Schedule, kinds
from hxsim.scenario.scenario import Scenario
from hxsim.scenario.units import Units
from hxsim.web.bridge.markup import Markup
from hxsim.web.controls import button, field, icon_button, shown_if
from hxsim.web.view import View

SCHEDULES = {key: kind for key, kind in kinds(Scenario).items() if isinstance(kind, Schedule)}


def layout(key: str) -> Component:
    label = f"+ Add {SCHEDULES[key].label.lower()} change"
    add = button(label, "add-change", key, className="quiet", **shown_if(f"room:{key}"))
    return html.Div([Markup(id=f"{key}-rows"), add])


def rows(scenario: Scenario, key: str) -> list[Component]:
    return [_row(SCHEDULES[key], index) for index in range(len(getattr(scenario, key)))]


def _row(schedule: Schedule, index: int) -> Component:
    row, owner = f"{schedule.key}{index}", f"{schedule.label.lower()} change {index + 1}"
    controls = [
        field(kind, f"{row}-{column}", label=label, owner=owner)
        for kind, column, label in zip(
            schedule.columns, SCHEDULE_COLUMNS, ("at", "to"), strict=True
        )
    ]
    remove = icon_button("remove", f"Remove {owner}", "remove", row)
    return html.Div([*controls, remove], className="change")


def fill(view: View, scenario: Scenario) -> None:
    units = Units.of(scenario)
    for key, schedule in SCHEDULES.items():
        changes = getattr(scenario, key)
        view.flag(f"room:{key}", len(changes) < MAX_CHANGES)
        columns = list(zip(schedule.columns, SCHEDULE_COLUMNS, strict=True))
        for index, change in enumerate(changes):
            for (kind, column), value in zip(columns, change, strict=True):
                view.values[f"{key}{index}-{column}"] = units.entry(value, kind)
