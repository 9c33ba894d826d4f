"""Files of CODESYS, Home Assistant and Artisan, beyond those in quirks/."""

import pytest

from hxsim import InputError
from tests.support.trends import CO, PV, ROWS, TIME, assert_is_the_bump, lines, read


def trace(flags, ticks):
    def block(index, name, values):
        samples = (f"; {t * ticks + 7:.0f}; {v}" for t, v in zip(TIME, values, strict=True))
        return lines(f"{index}.Variable; {name}", f"{index}.Class; 14", f"{index}.Data; ", *samples)

    signals = {"PID.ACTUAL": PV, "PID.MANUAL": ["TRUE"] * len(TIME), "PID.Y": CO}
    blocks = (block(index, *signal) for index, signal in enumerate(signals.items()))
    return lines("[key]; [value]", "Version; 0x03050000", f"Flags; {flags}", *blocks)


@pytest.mark.parametrize(("flags", "ticks"), [(16, 1e3), (32, 1e6), (36, 1e6), (1, 1e3)])
def test_a_traces_flags_give_its_time_unit(flags, ticks):
    trend = read(trace(flags, ticks))[1]
    assert_is_the_bump(trend)
    assert any("ms were assumed" in note for note in trend.notes) == (flags == 1)


@pytest.mark.parametrize("separator", [",", "\t"])
def test_a_trace_that_a_spreadsheet_saved_again(separator):
    assert_is_the_bump(read(trace(16, 1e3).replace(";", separator))[1])


HISTORY = "entity_id,state,last_changed,current_temperature,hvac_action,temperature"


def test_a_thermostat_alone_gives_its_action_as_co():
    rows = (f"climate.den,heat,{t},{y},{'heating' if u > 50 else 'idle'},21" for t, u, y in ROWS)
    source, trend = read(lines(HISTORY, *rows))
    assert list(trend.co) == [100 * (u > 50) for u in CO]
    assert source.pv.name == "climate.den current_temperature"
    assert source.sp.name == "climate.den temperature"
    assert "hvac_action was read as 100 % while it says heating" in " ".join(trend.notes)


def test_each_thermostat_has_its_own_attributes():
    hall = (f"climate.hall,off,{t},{18 + t.second % 3},off,7" for t, _, _ in ROWS)
    den = (f"climate.den,heat,{t},{y},heating,21" for t, _, y in ROWS)
    valve = (f"sensor.den_valve,{u},{t}" for t, u, _ in (ROWS[0], ROWS[20]))
    source, trend = read(lines(HISTORY, *hall, *den, *valve))
    assert_is_the_bump(trend)
    assert source.sp.name == "climate.den temperature"


PROFILE = {
    "mode": "F",
    "title": "Tom's [first] roast",
    "etypes": ["Air", "Drum", "Damper", "Power", "--"],
    "timex": TIME.tolist(),
    "temp1": [-1.0] * len(TIME),
    "temp2": PV.tolist(),
}


def test_artisans_slider_events_are_a_signal():
    """Artisan's events_internal_to_external_value reads 5.0 as 40 and 6.5 as 55."""
    events = {
        "specialevents": [0, 3, 20],
        "specialeventstype": [3, 4, 3],
        "specialeventsvalue": [5.0, 0.0, 6.5],
    }
    source, trend = read(repr(PROFILE | events))
    assert (source.co.name, source.pv.name) == ("Power slider (%)", "BT (°F)")
    assert (list(trend.co_time), list(trend.co)) == ([0, 200], [40, 55])


def test_an_extra_device_may_be_named_after_a_slider():
    extra = {"extraname1": ["{3}"], "extratemp1": [CO.tolist()]}
    source, trend = read(repr(PROFILE | extra))
    assert source.co.name == "Power"
    assert_is_the_bump(trend)


@pytest.mark.parametrize("fault", [{"timex": []}, {"temp2": ["hot"]}])
def test_a_profile_that_cannot_be_read_is_named(fault):
    with pytest.raises(InputError, match=r"Artisan profile.*export it as CSV"):
        read(repr(PROFILE | fault))
