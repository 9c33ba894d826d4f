"""Feed-forward: the output that cancels a measured load before PV shows it. Times are seconds."""

import math
from typing import NamedTuple

from hxsim.control.load import LoadPath
from hxsim.control.loop import open_loop
from hxsim.control.processes import FirstOrder, Process
from hxsim.control.sampling import delayed, periods
from hxsim.inputs.arrays import Floats

KINDS = {"off": "Off", "static": "Static", "dynamic": "Dynamic"}


class FeedForward(NamedTuple):
    """COff = gain·(lead·s + 1)/(lag·s + 1)·exp(−delay·s)·load"""

    gain: float
    lead: float = 0.0
    lag: float = 0.0
    delay: float = 0.0

    @staticmethod
    def of(kind: str, model: Process, path: LoadPath, dt: float) -> "FeedForward":
        """The load's path over the process, negated, as nearly as this kind can be."""
        gain = model.steady_output(0, load=path.gain)
        if kind == "static":
            return FeedForward(gain)
        delay = dt * math.floor(periods(max(path.head_start(model), 0), dt) + 0.5)
        return FeedForward(gain, *path.lead_and_lag(model), delay)

    def outputs(self, loads: Floats, dt: float) -> Floats:
        """COff at each sample."""
        final = self.gain * delayed(loads, round(self.delay / dt), 0.0)
        if not self.lag:
            return final + 0.0  # turns −0.0 into 0.0
        lagged = open_loop(FirstOrder(1.0, self.lag, 0.0).sampled(dt), final)
        at_once = self.lead / self.lag
        return at_once * final + (1 - at_once) * lagged + 0.0
