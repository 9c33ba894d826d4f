"""One simulated run of a scenario: its signals, scores and margins."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from hxsim.control import margins as robustness
from hxsim.control.controller import Controller
from hxsim.control.processes import Process
from hxsim.control.sampling import delayed, periods
from hxsim.control.sensor import Sensor
from hxsim.control.tuning import Tuning
from hxsim.inputs.arrays import Floats
from hxsim.scenario.parts import plant_of, plausible_plants
from hxsim.scenario.scenario import Scenario
from hxsim.simulation import scores
from hxsim.simulation.limit_cycles import Failure, failure_of
from hxsim.simulation.loop import Loop
from hxsim.simulation.time_grid import Grid, Step


@dataclass(frozen=True, eq=False)
class Run:
    """What open and closed loop have in common."""

    scenario: Scenario
    name: str
    colour: int  # its place in the page's palette
    grid: Grid
    true_pv: Floats
    co: Floats
    valve: Floats  # its position, which is CO itself for an ideal valve

    @cached_property
    def plant(self) -> Process:
        return plant_of(self.scenario)

    @property
    def pv(self) -> Floats:
        """What the sensor reports."""
        scenario, pv = self.scenario, self.true_pv
        if scenario.noise:
            pv = pv + sensor_noise(scenario, self.grid)
        return Sensor(scenario.resolution, pv0=0.0).read(pv) if scenario.resolution else pv

    @property
    def co_delayed(self) -> Floats:
        """The output in force at t − θ, as the valve passed it on."""
        samples = math.ceil(periods(self.plant.theta, self.grid.dt))
        return delayed(self.valve, samples, self.scenario.co0)

    def columns(self) -> dict[str, Floats]:
        """Give every signal, under its name in data.csv. NaN marks those that do not apply."""
        absent = np.full(self.grid.size, np.nan)
        return {
            "time_s": self.grid.times(),
            "sp": absent,
            "pv": self.pv,
            "co": self.co,
            "cop": absent,
            "coi": absent,
            "co_delayed": self.co_delayed,
        }


@dataclass(frozen=True, eq=False)
class ControlledRun(Run):
    tuning: Tuning  # as it is stored; `controller` has any maker's law laid over it
    loop: Loop
    coi: Floats
    cod: Floats

    @property
    def controller(self) -> Controller:
        return self.loop.controller

    @property
    def coff(self) -> Floats:
        coff = self.loop.coff(self.grid)
        return np.zeros(self.grid.size) if coff is None else coff

    @cached_property
    def sp(self) -> Floats:
        return self.grid.signal(self.scenario.sp, self.scenario.pv0)

    @property
    def cop(self) -> Floats:
        unanswered = (1 - self.controller.wp) * (self.sp - self.scenario.pv0)
        return self.controller.kc * (self.sp - unanswered - self.pv) + 0.0  # turns −0.0 into 0.0

    def columns(self) -> dict[str, Floats]:
        return super().columns() | {"sp": self.sp, "cop": self.cop, "coi": self.coi}

    @cached_property
    def margins(self) -> robustness.Margins | None:
        return self.loop.margins

    @cached_property
    def worst_ms(self) -> float:
        """The highest Ms within the fit's uncertainty, or 0 without a fit."""
        return robustness.worst_ms(plausible_plants(self.scenario), self.grid.dt, self.controller)

    @property
    def is_stranded(self) -> bool:
        """Whether a ramping PV has passed the setpoint for good.

        The output that would bring it back is beyond a limit, as in a heater that cannot cool.
        """
        scenario, error = self.scenario, float(self.sp[-1] - self.true_pv[-1])
        limit = scenario.co_max if error * self.plant.gain > 0 else scenario.co_min
        step = self.last_step if self.last_step in self.setpoint_steps else None
        if self.plant.lag or scenario.load or not step or limit != scenario.co0:
            return False
        return error * (step.after - step.before) < 0 and abs(error) > self.final_band

    @cached_property
    def failure(self) -> Failure | None:
        return None if self.has_wrong_sign else failure_of(self.loop)

    @cached_property
    def saturated(self) -> NDArray[np.bool_]:
        """The samples at a limit, other than those at rest there."""
        limited = (self.co >= self.scenario.co_max) | (self.co <= self.scenario.co_min)
        if limited.any():
            limited &= (self.cop != 0) | (self.cod != 0) | (self.coi != self.co)
            changes = self.setpoint_steps + self.load_steps
            limited[: min((step.sample for step in changes), default=0)] = False  # mere noise
        return limited

    @property
    def noise_gain(self) -> float:
        return self.controller.noise_gain(self.grid.dt)

    @property
    def has_wrong_sign(self) -> bool:
        return self.controller.kc * self.plant.gain < 0

    @cached_property
    def iae(self) -> float:
        return scores.iae(self.sp - self.true_pv, self.grid.dt)

    @cached_property
    def step_scores(self) -> scores.StepScores | None:
        """The scores of the first setpoint change."""
        if not self.setpoint_steps:
            return None
        step = self.setpoint_steps[0]
        after = self._samples_after(step)
        found = scores.step_scores(step, self.grid.times()[after], self.true_pv[after])
        # An unstable loop has not settled, even if the run ends as it crosses the setpoint.
        return found if self.margins else replace(found, settling_time=None)

    @cached_property
    def load_scores(self) -> scores.LoadScores | None:
        """The scores of the first load change."""
        if not self.load_steps:
            return None
        step = self.load_steps[0]
        after = self._samples_after(step)
        error = (self.sp - self.true_pv)[after]
        found = scores.load_scores(
            step, self.grid.times()[after], error, self._uncontrolled_shift(step)
        )
        return found if self.margins else replace(found, recovery_time=None)

    def _uncontrolled_shift(self, load_step: Step) -> float | None:
        """Compute how far a load step would move PV with CO held; None if PV would run away."""
        return self.plant.steady_pv(
            0.0, self.scenario.load_kp * (load_step.after - load_step.before)
        )

    @property
    def last_step(self) -> Step | None:
        return max(self.setpoint_steps + self.load_steps, key=lambda s: s.sample, default=None)

    @property
    def final_band(self) -> float:
        """How near the setpoint counts as settled, after the last change."""
        step = self.last_step
        if step is None:
            return 0.0
        size = (
            step.after - step.before
            if step in self.setpoint_steps
            else self._uncontrolled_shift(step)
        )
        if size is None:
            size = float(np.abs(self.sp - self.true_pv)[step.sample :].max())
        return scores.SETTLING_BAND * abs(size)

    def offset(self, sample: int = -1) -> float:
        """Compute the SP − PV that would remain for good at this sample's setpoint and load.

        Without an integral term, the output needed must come from Kc·(wp·r − y) and COff.
        """
        if self.controller.ti:
            return 0.0
        r = float(self.sp[sample]) - self.scenario.pv0
        load = float(self.grid.signal(self.scenario.load, 0.0)[sample])
        kc, steady_output = self.controller.kc, self.plant.steady_output
        unmet = steady_output(0, self.scenario.load_kp * load)
        if self.loop.feed_forward:
            unmet -= self.loop.feed_forward.gain * load
        if kc + steady_output(1, 0) == 0:  # With Kc·Kp = −1, PV ramps away and never rests.
            return 0.0
        return r - (kc * self.controller.wp * r - unmet) / (kc + steady_output(1, 0))

    @cached_property
    def setpoint_steps(self) -> list[Step]:
        return self.grid.steps(self.scenario.sp, self.scenario.pv0)

    @cached_property
    def load_steps(self) -> list[Step]:
        return self.grid.steps(self.scenario.load, 0.0)

    def lasting_offset(self, step: Step) -> float | None:
        """Give the offset after this step, if it keeps PV out of the settling band for good."""
        offset = self.offset(step.sample) if self.margins else 0.0
        size = (
            step.after - step.before
            if step in self.setpoint_steps
            else self._uncontrolled_shift(step)
        )
        return offset if abs(offset) > scores.SETTLING_BAND * abs(size or 0) else None

    def interruption(self, step: Step) -> Step | None:
        """Find the next change of either kind, which ends this step's scores."""
        later = (s for s in self.setpoint_steps + self.load_steps if s.sample > step.sample)
        return min(later, key=lambda other: other.sample, default=None)

    def _samples_after(self, step: Step) -> slice:
        following = self.interruption(step)
        return slice(step.sample, following.sample if following else None)


def controlled(runs: Sequence[Run]) -> list[ControlledRun]:
    """Pick the runs that have a controller: all in closed loop, and none in open loop."""
    return [run for run in runs if isinstance(run, ControlledRun)]


def sensor_noise(scenario: Scenario, grid: Grid) -> Floats:
    # RandomState is the one generator whose stream numpy promises never to change.
    return np.random.RandomState(scenario.seed).normal(0.0, scenario.noise, grid.size)


def has_derivative(runs: Sequence[Run]) -> bool:
    return any(run.controller.td is not None for run in controlled(runs))


def has_feed_forward(runs: Sequence[Run]) -> bool:
    return any(run.loop.feed_forward for run in controlled(runs))


def tables(runs: list[Run]) -> Iterator[dict[str, Floats]]:
    """Give each run's columns in data.csv. The last three are there only if some run has them."""
    for run in runs:
        columns = run.columns()
        if isinstance(run, ControlledRun) and has_derivative(runs):
            columns["cod"] = run.cod + 0.0
        if run.scenario.valve_band:
            columns["valve"] = run.valve
        if isinstance(run, ControlledRun) and has_feed_forward(runs):
            columns["coff"] = run.coff
        yield columns
