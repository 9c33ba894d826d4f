"""Rows of scheduled changes: setpoint, manual output and load."""

from dash import html
from dash.development.base_component import Component

from hxsim.editing.actions import Rows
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


def changes(rows: Rows, key: str) -> list[Component]:
    return [_change(SCHEDULES[key], rows, place) for place in range(len(rows.identities[key]))]


def _change(schedule: Schedule, rows: Rows, place: int) -> Component:
    row, owner = rows.name(schedule.key, place), f"{schedule.label.lower()} change {place + 1}"
    controls = [
        field(
            kind, f"{row}-{column}", id=f"{schedule.key}{place}-{column}", label=label, owner=owner
        )
        for kind, column, label in zip(
            schedule.columns, SCHEDULE_COLUMNS, ("at", "to"), strict=True
        )
    ]
    remove = icon_button("remove", f"Remove {owner}", f"{row}-remove")
    return html.Div([*controls, remove], className="change", key=row)


def fill(view: View, scenario: Scenario, rows: Rows) -> None:
    units = Units.of(scenario)
    for key, schedule in SCHEDULES.items():
        scheduled = getattr(scenario, key)
        view.flag(f"room:{key}", len(scheduled) < MAX_CHANGES)
        columns = list(zip(schedule.columns, SCHEDULE_COLUMNS, strict=True))
        for place, change in enumerate(scheduled):
            for (kind, column), value in zip(columns, change, strict=True):
                view.values[f"{rows.name(key, place)}-{column}"] = units.entry(value, kind)
