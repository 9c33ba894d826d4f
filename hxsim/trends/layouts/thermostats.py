"""Home Assistant's history of a thermostat, whose signals are attributes beside its state.

entity_id,state,last_changed,current_temperature,hvac_action,temperature
climate.attic,heat,2031-05-06T09:20:00.000Z,17.5,heating,24
number.attic_valve,20,2031-05-06T09:20:00.000Z
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from hxsim.trends.cells import text_of
from hxsim.trends.layouts.tags import tag_rows
from hxsim.trends.names import words
from hxsim.trends.table import Column, Table
from hxsim.trends.times import clocks

# Each attribute that is a signal, and what else to call it where its name misleads.
_ATTRIBUTES = {
    "current_temperature": (),
    "temperature": ("setpoint",),
    "target_temp_high": (),
    "target_temp_low": (),
    "current_humidity": (),
    "humidity": ("setpoint",),
}
_ACTIONS = ("hvac_action", "action")
_AT_WORK = ("heating", "cooling", "humidifying", "drying")


def by_entity(table: Table) -> Table | None:
    """The table with a column for each entity's state, and for each of its attributes."""
    named = {
        words(c.header).removeprefix("attributes ").replace(" ", "_"): c for c in table.columns
    }
    if not ({"entity_id", "state"} <= named.keys() and named.keys() & _ATTRIBUTES.keys()):
        return None
    columns = [column for column in clocks.time_columns(table) if column.kind == "stamp"]
    signals = (
        signal
        for rows in tag_rows([named["entity_id"]])
        for signal in _signals(text_of(named["entity_id"].cells[rows[0]]), rows, named)
    )
    first = table.columns[-1].number + 1
    numbered = [replace(signal, number=number) for number, signal in enumerate(signals, first)]
    return replace(table, columns=[*sorted(columns, key=lambda c: c.number), *numbered])


def _signals(entity: str, rows: NDArray[np.intp], named: dict[str, Column]) -> Iterator[Column]:
    def part(key: str, header: str, aliases: tuple[str, ...] = ()) -> Column:
        filled = rows[named[key].filled[rows]]
        return Column(header, 0, named[key].cells[filled], aliases=aliases, rows=filled)

    states = [part("state", entity)]
    attributes = [
        part(key, f"{entity} {key}", _ATTRIBUTES[key]) for key in named if key in _ATTRIBUTES
    ]
    yield from (column for column in states + attributes if column.kind == "number")
    for key in filter(named.__contains__, _ACTIONS):
        action = part(key, f"{entity} {key} (%)")
        is_on = np.array([cell in _AT_WORK for cell in action.cells], bool)
        if is_on.any() and not is_on.all():
            doing = " or ".join(dict.fromkeys(action.cells[is_on]))
            remark = f"{key} was read as 100 % while it says {doing}, and 0 % otherwise."
            yield replace(action, cells=(100.0 * is_on).astype(object), remark=remark)
