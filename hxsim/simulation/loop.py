"""One closed loop of a scenario: all that decides its signals, and nothing else."""

from dataclasses import dataclass, replace

from hxsim.control.controller import Controller, Output
from hxsim.control.feed_forward import FeedForward
from hxsim.control.load import LoadPath
from hxsim.control.loop import Signals, closed_loop, open_loop
from hxsim.control.margins import Margins, margins
from hxsim.control.processes import Process
from hxsim.control.sensor import Sensor
from hxsim.control.tuning import Tuning, controller_of
from hxsim.control.valve import Valve
from hxsim.inputs.arrays import Floats
from hxsim.inputs.parameters import Changes
from hxsim.scenario.parts import load_path_of, model_of, output_of, plant_of
from hxsim.scenario.scenario import Scenario
from hxsim.simulation.time_grid import Grid


@dataclass(frozen=True)
class Loop:
    plant: Process
    controller: Controller
    feed_forward: FeedForward | None
    dt: float
    output: Output
    pv0: float
    sp: Changes
    load: Changes
    load_path: LoadPath
    resolution: float
    valve_band: float
    valve_slip: float

    @staticmethod
    def of(scenario: Scenario, tuning: Tuning) -> "Loop":
        model, path, dt = model_of(scenario), load_path_of(scenario), tuning.dt or scenario.dt
        return Loop(
            plant=plant_of(scenario),
            controller=controller_of(tuning, model),
            feed_forward=None if tuning.ff == "off" else FeedForward.of(tuning.ff, model, path, dt),
            dt=dt,
            output=output_of(scenario),
            pv0=scenario.pv0,
            sp=scenario.sp,
            load=scenario.load,
            load_path=path,
            resolution=scenario.resolution,
            valve_band=scenario.valve_band,
            valve_slip=scenario.valve_slip,
        )

    @property
    def margins(self) -> Margins | None:
        """Of the linear loop: without limits, zone, valve or sensor steps."""
        return margins(self.plant.sampled(self.dt), self.controller)

    @property
    def with_ideal_valve(self) -> "Loop":
        return replace(self, valve_band=0.0, valve_slip=0.0)

    @property
    def linear(self) -> "Loop":
        """As far as its limits allow."""
        controller = replace(self.controller, zone=None)
        return replace(self.with_ideal_valve, controller=controller, resolution=0.0)

    def coff(self, grid: Grid) -> Floats | None:
        if not self.feed_forward:
            return None
        return self.feed_forward.outputs(grid.signal(self.load, 0.0), self.dt)

    def signals(self, grid: Grid, noise: Floats | None = None) -> Signals:
        """With the whole PV, but without its noise."""
        from_load = load_effect(self.load_path, self.plant, self.load, grid) if self.load else None
        upsets = [each for each in (from_load, noise) if each is not None]
        band, slip = self.valve_band, self.valve_slip
        signals = closed_loop(
            self.plant.sampled(self.dt),
            self.controller,
            self.output,
            grid.stretches(self.sp, self.pv0),
            upsets=sum(upsets[1:], upsets[0]) if upsets else None,
            feed_forward=self.coff(grid),
            sensor=Sensor(self.resolution, self.pv0) if self.resolution else None,
            valve=Valve(band, slip, position=self.output.rest) if band else None,
        )
        deviation = signals.pv if from_load is None else signals.pv + from_load
        return signals._replace(pv=self.pv0 + deviation)


def load_effect(path: LoadPath, plant: Process, load: Changes, grid: Grid) -> Floats:
    """What the load adds to PV. The plant is linear, so that does not depend on the output."""
    return open_loop(path.beside(plant).sampled(grid.dt), grid.signal(load, 0.0))
