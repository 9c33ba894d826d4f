"""Clocks that start again, overflow or lack digits, and what a file's first row means."""

import numpy as np
import pytest

from hxsim import InputError
from tests.support.trends import CO, CO0, PV, STAMPS, TIME, assert_is_the_bump, csv, lines, read

IDLE_PV = PV[0] + np.arange(300) % 3 / 10


def rows(time, co, pv):
    return csv(time, co, pv).partition("\n")[2]


def idle(size, first=0):
    return rows(first + 10.0 * np.arange(size), [CO0] * size, IDLE_PV[:size])


HEADER, TEST = csv().split("\n", 1)
SEVERAL = {
    "idle, and then the test": ([idle(20), TEST], 2),
    "the header again": ([idle(20), HEADER, TEST], 2),
    "the idle one is longer": ([idle(300), TEST, idle(300)], 2),
    "the test, and then idle": ([TEST, idle(300)], 1),
    "a test that was cut short": ([rows(TIME[:60], CO[:60], PV[:60]), TEST], 2),
    "it starts again, but not from 0": ([idle(100), rows(TIME + 305, CO, PV)], 2),
    "the first was under way": ([idle(20, first=9000), TEST], 2),
}


@pytest.mark.parametrize("case", SEVERAL)
def test_the_record_with_the_test_is_used(case):
    parts, number = SEVERAL[case]
    trend = read(lines(HEADER, *parts))[1]
    assert_is_the_bump(trend)
    assert f"Record {number} (24.8 min) was used" in trend.notes[0]


def test_another_record_can_be_chosen():
    file = lines(HEADER, TEST, rows(TIME, CO, 2 * PV))
    assert read(file, record=2)[1].pv == pytest.approx(2 * PV)
    with pytest.raises(InputError, match="no record 3: the file has 2 records") as caught:
        read(file, record=3)
    assert caught.value.field == "record"


def test_rows_left_from_before_a_reset_are_counted():
    trend = read(lines(HEADER, idle(3, first=7000), TEST))[1]
    assert_is_the_bump(trend)
    assert trend.notes == ["The clock starts again: left out 3 rows before or after the record."]


def test_exports_that_overlap_are_one_record():
    header, *stamped = csv(STAMPS).split("\n")
    trend = read(lines(header, *stamped[:90], *stamped[70:]))[1]
    assert list(np.unique(trend.time)) == list(TIME)


def test_tags_that_take_turns_are_cut_together():
    def by_tag(text):
        cells = (row.split(",") for row in text.split("\n"))
        return lines(*(f"{t},OP,{u}\n{t},PV,{y}" for t, u, y in cells))

    assert_is_the_bump(read(lines("Time (s),Tag,Value", by_tag(idle(30)), by_tag(TEST)))[1])


@pytest.mark.parametrize(("wrap", "first"), [(2**32, 2**32 - 400_007), (86_400_000, 86_000_000)])
def test_a_counter_that_overflows_is_one_record(wrap, first):
    trend = read(csv((first + 1000 * TIME) % wrap, header="millis,CO,PV"))[1]
    assert_is_the_bump(trend)
    assert "overflows" in trend.notes[0]


def test_times_with_three_digits_are_evened_out():
    time = 0.1 + np.arange(1500)
    file = csv([f"{t:.2E}" for t in time], np.repeat(CO, 10), np.repeat(PV, 10))
    assert read(file)[1].time == pytest.approx(time - 0.1, abs=0.2)


@pytest.mark.parametrize("zeros", [1, 2])
def test_a_co_of_0_at_the_start_is_the_state_before_the_step(zeros):
    trend = read(csv(co=[0] * zeros + list(CO[zeros:])))[1]
    assert (list(trend.co[: zeros + 1]), trend.notes) == ([0] * zeros + [CO0], [])


def test_a_first_row_of_nothing_but_zeros_is_a_dropout():
    trend = read(csv(co=[0, *CO[1:]], pv=[0, *PV[1:]]))[1]
    assert (trend.co[0], trend.pv[0]) == (CO0, PV[0])
