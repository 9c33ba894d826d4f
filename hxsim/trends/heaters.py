"""In a printer's log each heater's CO, PV and SP are known. Which heater is meant, and when?"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hxsim.inputs.errors import InputError
from hxsim.trends.cells import counted
from hxsim.trends.firmware import Firmware, Heater
from hxsim.trends.limits import MIN_ROWS
from hxsim.trends.records import Record
from hxsim.trends.roles.guessing import Roles
from hxsim.trends.table import Column, Table

_CALIBRATION_SWING = 5  # °C by which PID_CALIBRATE lowers and raises the target, at each switch
_FEWEST_SWITCHES = 4
_LEAST_RISE = 5  # °C; less is a heater that holds its target


class _Heating(NamedTuple):
    """What one heater did in one record."""

    heater: Heater
    record: Record
    is_calibration: bool
    rise: float  # the span of its temperature
    drive: float  # the standard deviation of its power: large in a test, small in a long hold


def best_heating(table: Table, records: list[Record], given: Roles) -> tuple[Heater, Record] | None:
    """The last calibration, or else the last real test. None if no heater is meant."""
    heaters = _meant(table, given)
    if not heaters:
        return None
    heatings = [heating for heater in heaters for heating in _heatings(table, heater, records)]
    if not heatings:
        if any(given):
            return heaters[0], records[-1]  # the fit will say what it lacks
        raise InputError(
            "file",
            "No heater is on in this log. Set a target temperature, wait until it is reached and "
            "held, and take the log again.",
        )
    heatings = [heating for heating in heatings if heating.is_calibration] or heatings
    warm_ups = [h for h in heatings if h.rise >= _LEAST_RISE and not h.record.is_print]
    heatings = warm_ups or heatings
    # Beside the other records, a false start is small and a long hold is quiet.
    rises = {h.heater: h.rise for h in sorted(heatings, key=lambda h: h.rise)}  # the greatest
    heatings = [heating for heating in heatings if heating.rise >= rises[heating.heater] / 2]
    most_drive = max(heating.drive for heating in heatings)
    tests = [heating for heating in heatings if heating.drive >= most_drive / 2]
    best = max(tests, key=lambda heating: (heating.record.number, heating.drive))
    return best.heater, best.record


def _meant(table: Table, given: Roles) -> list[Heater]:
    if given.co:
        return [heater for heater in table.heaters if heater.power == given.co.header]
    named = {column.header for column in given if column}
    own = [heater for heater in table.heaters if named & {heater.temperature, heater.target}]
    return own or [heater for heater in table.heaters if not heater.is_copy]


def _heatings(table: Table, heater: Heater, records: list[Record]) -> Iterator[_Heating]:
    columns = [table.headed(header) for header in (heater.power, heater.temperature, heater.target)]
    for record in records:
        power, temperature, target = (record.values(c) if c else np.empty(0) for c in columns)
        if np.count_nonzero(power) >= MIN_ROWS and len(temperature) >= MIN_ROWS:
            switches = int(np.sum(np.abs(np.diff(target)) == _CALIBRATION_SWING))
            is_calibration = switches >= _FEWEST_SWITCHES and not record.is_print
            yield _Heating(heater, record, is_calibration, np.ptp(temperature), float(power.std()))


def heater_roles(
    table: Table, heater: Heater, given: Roles, notes: list[str], *, has_step: bool
) -> tuple[Column | None, Column, Column | None, Firmware | None]:
    """CO, PV and SP, and the firmware if its gains for this heater act on that CO and PV."""
    power, temperature = table.find("co", heater.power), table.find("pv", heater.temperature)
    pv = given.pv or temperature
    sp = given.sp or (table.headed(heater.target) if pv is temperature else None)
    if has_step:
        notes += [f"PV was taken to be {pv.name}. Check that this is right."] * (not given.pv)
        return None, pv, sp, None
    if not (given.co and given.pv):
        notes.append(_which(table, heater, power, pv))
    notes += _gaps_in_power(heater, power, temperature)
    if pv is not temperature:
        return power, pv, sp, None
    notes += filter(None, [heater.remark])
    return power, pv, sp, heater.firmware


def _which(table: Table, heater: Heater, power: Column, pv: Column) -> str:
    others = [other for other in table.heaters if other is not heater and not other.is_copy]
    pairs = ", or ".join(f"“{other.power}” and “{other.temperature}”" for other in others[:8])
    hint = f" For another, choose {pairs}." if others else ""
    return f"The heater is {heater.name}: CO is “{power.name}”, and PV “{pv.name}”.{hint}"


def _gaps_in_power(heater: Heater, power: Column, temperature: Column) -> list[str]:
    notes = []
    is_klipper = heater.firmware and heater.firmware.form == "klipper"
    if is_klipper and power.values[0] == 0 < power.values[1]:
        notes.append(
            "Klipper logs nothing while its heaters are off, so CO was taken to start at 0."
        )
    if (unknown := np.count_nonzero(temperature.filled & ~power.filled)) >= MIN_ROWS:
        notes.append(
            f"The power is missing from {counted(unknown, 'report')}, and was taken to stay as it "
            "was. Older firmware leaves it out while M109 or M190 waits: use M104 or M140."
        )
    return notes
