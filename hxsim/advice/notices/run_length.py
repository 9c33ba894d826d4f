"""Notices on runs that end away from the setpoint, and on whether waiting would help."""

import math
from collections.abc import Iterator
from dataclasses import replace

from hxsim.advice.notices.notice import Notice, Remedy, adjusting
from hxsim.advice.wording import listed
from hxsim.control.margins import slowest_decay
from hxsim.control.tuning import with_integral
from hxsim.design.run_defaults import is_ill_suited
from hxsim.inputs.errors import InputError
from hxsim.inputs.numerals import decade, exact, rounded
from hxsim.scenario.parts import change_times, plant_of
from hxsim.scenario.scenario import Scenario
from hxsim.scenario.units import Units
from hxsim.simulation.run import ControlledRun
from hxsim.simulation.running import without_noise


def offsets(runs: list[ControlledRun]) -> Iterator[Notice]:
    for index, run in enumerate(runs):
        if run.controller.ti or run.has_wrong_sign or not _can_settle(run):
            continue
        if abs(offset := run.offset()) <= 1e-6 * run.final_band:
            continue
        size = Units.of(run.scenario).quantity(abs(offset), "{pv}")
        yield Notice(
            f"{run.name} has no integral term, so PV settles with an offset, {size} "
            f"{'below' if offset > 0 else 'above'} the setpoint. A longer run will not cure it.",
            adjusting("Add integral action", index, "terms", with_integral(run.tuning.terms)),
        )


def ill_suited(scenario: Scenario) -> Iterator[Notice]:
    if is_ill_suited(scenario):
        yield Notice(
            "The setpoint step or the length of the run does not suit this process.",
            Remedy("Choose them for this process", "suit"),
        )


def past_the_end(scenario: Scenario) -> Iterator[Notice]:
    last, units = max(change_times(scenario), default=0), Units.of(scenario)
    if last >= scenario.duration:
        yield _longer_run(
            f"The change at {units.duration(last, 4)} lies at or past the end of the run, "
            f"{units.duration(scenario.duration, 4)}, so its effect is not seen.",
            scenario,
            last + (16 * plant_of(scenario).natural_time or last),
        )


def unsettled(scenario: Scenario, runs: list[ControlledRun]) -> Iterator[Notice]:
    """Where waiting would help: PV is still on its way to where it will stay."""
    waits = {
        run: run.last_step.time + 4 * slowest_decay(run.plant, run.controller, run.margins)
        for run in runs
        if run.margins and run.last_step and _is_on_its_way(run)
    }
    if not waits:
        return
    end = Units.of(scenario).duration(scenario.duration, 4)
    text = f"Not settled by {end}: {listed([run.name for run in waits])}."
    slowest = max(waits, key=lambda run: waits[run])
    if scenario.valve_band:
        yield Notice(f"{text} The output must cross the valve's dead band before PV moves again.")
    elif _is_on_its_way(without_noise(slowest)):
        yield _longer_run(text, scenario, max(waits[slowest], 1.5 * scenario.duration))
    elif scenario.noise:
        yield Notice(f"{text} Noise keeps PV moving. A gentler tuning passes less of it on.")
    else:
        yield Notice(f"{text} The sensor's steps are too coarse to hold PV that close.")


def _is_on_its_way(run: ControlledRun) -> bool:
    is_off = abs(run.sp[-1] - run.true_pv[-1] - run.offset()) > run.final_band
    return bool(is_off and _can_settle(run) and not run.is_stranded)


def _can_settle(run: ControlledRun) -> bool:
    """The loop is stable, something has changed, and the output called for is within limits."""
    if run.failure or not (run.margins and run.last_step):
        return False
    scenario, load = (
        run.scenario,
        run.scenario.load_kp * run.grid.signal(run.scenario.load, 0.0)[-1],
    )
    needed = scenario.co0 + run.plant.steady_output(run.sp[-1] - run.offset() - scenario.pv0, load)
    return bool(scenario.co_min < needed < scenario.co_max or needed == scenario.co0 != run.co[-1])


def _longer_run(text: str, scenario: Scenario, needed: float) -> Notice:
    units = Units.of(scenario)
    half_decade = units.seconds * decade(needed / units.seconds) / 2
    duration = rounded(math.ceil(needed / half_decade) * half_decade, 6)
    try:
        replace(scenario, duration=duration)
    except InputError:
        return Notice(f"{text} A run of {units.duration(duration)} needs a longer sample period T.")
    return Notice(
        text, Remedy(f"Lengthen the run to {units.duration(duration)}", "lengthen", exact(duration))
    )
